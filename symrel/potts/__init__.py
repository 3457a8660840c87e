"""Reliability as a Potts sum modulo a prime: a check that tracks no connectivity.

`colouring` restates a system as a sum over colourings, `ordering` chooses the order in which its
vertices are summed out, `elimination` forecasts and does that, and `primes` draws the modulus.
"""
