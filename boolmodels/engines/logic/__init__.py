"""Rules as decisions, subspaces and their percolation, and SAT."""
