"""Finds fixed points, trap spaces, cycles and terminal sets, without weighing them."""
