"""MaBoSS's networks (`.bnd`) and their settings (`.cfg`)."""
