"""Estimates from random runs: one driver, over a simulator for each update scheme."""
