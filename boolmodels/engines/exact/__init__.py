"""Weights and curves that are counted, or solved with a proved error."""
