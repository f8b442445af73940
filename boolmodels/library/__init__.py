"""Tools for a library of models under version control."""
