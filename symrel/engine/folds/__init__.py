"""Folds push weights through levels: they know arithmetic and no model.

A module that ends in `_kernel` holds the loops of the fold beside it, compiled by Numba.
"""
