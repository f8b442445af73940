"""The compiled inner loops. numba is imported only when one of them has to be compiled."""
