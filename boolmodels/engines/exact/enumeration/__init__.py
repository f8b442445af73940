"""Synchronous updates, by visiting every state."""
