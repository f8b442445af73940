"""Models to networks of lookup tables."""
