"""Asynchronous updates, by solving their Markov chain."""
