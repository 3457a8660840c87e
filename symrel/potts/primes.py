"""A random prime, and how likely it is to hide a difference."""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction
from random import Random

BITS = 62
"""The sum of two residues then fits a signed word."""

WORD = 2**64

_FEWEST_PRIMES = 2**55
"""There are more primes of 62 bits than this: about 2^61 / 42.7, or 1.5 times as many."""


def random_prime(draw: Random, denominators: Collection[int] = ()) -> int:
    """Uniform among the primes of `BITS` bits that divide none of the denominators."""
    from flint import fmpz

    while True:
        number = draw.randrange(2 ** (BITS - 1), 2**BITS)
        if fmpz(number).is_prime() and all(it % number for it in denominators):
            return number


def residue(value: Fraction, prime: int) -> int:
    return value.numerator * pow(value.denominator, -1, prime) % prime


def word_inverse(prime: int) -> int:
    """The signed word whose product with the prime is 1 modulo `WORD`, for Montgomery's method."""
    return (pow(prime, -1, WORD) + WORD // 2) % WORD - WORD // 2


def chance_of_missing(bits: int, degree: int = 0) -> float:
    """At most how likely a random prime, and a random point, are to make a difference vanish.

    The difference is a whole number of at most `bits` bits, or a polynomial with such coefficients.
    A number has at most one prime factor of `BITS` bits for each `BITS` − 1 of its own, and a
    polynomial that is not 0 modulo the prime has at most `degree` roots.
    """
    return max(1, bits // (BITS - 1)) / _FEWEST_PRIMES + degree / (1 << BITS - 1)
