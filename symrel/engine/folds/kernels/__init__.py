"""The folds' loops, compiled by Numba."""
