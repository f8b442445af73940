"""Synchronous updates, by decision diagrams."""
