"""The prime, and the bound on a false agreement."""

from math import log
from random import Random

import sympy

from symrel.potts import primes


def test_a_prime_follows_its_seed_and_divides_no_denominator():
    found = [primes.random_prime(Random(seed)) for seed in (0, 1, 0)]
    assert all(sympy.isprime(it) and it.bit_length() == 62 for it in found)
    assert found[0] == found[2] != found[1]
    assert primes.random_prime(Random(0), [10, 3 * found[0]]) != found[0]


def test_the_bound_holds_for_the_number_with_the_most_prime_factors():
    # x / ln x < pi(x) < 1.25506 x / ln x gives a count that is sure to be too low.
    fewest = 2**62 / log(2**62) - 1.25506 * 2**61 / log(2**61)
    worst, prime = 1, 2**61
    for factors in range(1, 30):
        worst *= (prime := sympy.nextprime(prime))
        assert factors / fewest <= primes.chance_of_missing(worst.bit_length()) < 1e-15
    assert primes.chance_of_missing(1, degree=2**31) > 2**31 / 2**61
