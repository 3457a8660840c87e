"""A float fold that keeps only the most probable states, and accounts for all that it loses."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from symrel.engine.build.diagram import Diagram
from symrel.engine.folds.probability import decimal_factors
from symrel.engine.levels import Level, Outcome

_WEIGHT_BYTES = 64
_ROUNDING = Fraction(1, 2**53)
# A product that underflows is out by half of this at most, and so is a factor that does.
_UNDERFLOW = Fraction(1, 2**1074)


class Mass(NamedTuple):
    """A probability that is certainly from `least` to `most`."""

    least: Fraction
    most: Fraction


class Endings(NamedTuple):
    """The three ways for a truncated sweep to end, whose probabilities add up to 1."""

    works: Mass
    fails: Mass
    dropped: Mass
    dropped_states: int


def truncated_fold(diagram: Diagram, max_states: int) -> Endings:
    """Sweep with at most `max_states` on a level."""
    zero, one = Mass(Fraction(0), Fraction(0)), Mass(Fraction(1), Fraction(1))
    if diagram.root != 0:
        works, fails = (one, zero) if diagram.root == Outcome.WORKS else (zero, one)
        return Endings(works, fails, zero, 0)
    fold = _Fold(max_states)
    factors = cache(lambda probability: tuple(map(float, decimal_factors(probability))))
    levels = diagram.levels(_WEIGHT_BYTES, f"Sweeping {max_states:,} wide", fold.truncate)
    for level, probability in zip(levels, diagram.probabilities, strict=False):
        fold.push(level, *factors(probability))
    return fold.endings()


class _Fold:
    """Floats for the states that are kept, with a bound on their rounding error.

    Weights are sums of products, with nothing negative to cancel. So each is out by no more than
    one relative rounding for each operation on the longest chain that leads to it.
    """

    def __init__(self, max_states: int) -> None:
        self._max_states = max_states
        self._weights: NDArray[np.float64] = np.ones(1)
        self._ended = np.zeros(2)  # in FAILS and in WORKS
        self._ended_children = np.zeros(2, np.int64)
        self._dropped, self._dropped_states = 0.0, 0
        self._chain = self._longest_sum = self._products = 0

    def push(self, level: Level, q: float, p: float) -> None:
        places = np.concatenate([level.down, level.up], dtype=np.intp) - Outcome.FAILS
        terms = np.concatenate([self._weights * q, self._weights * p])
        sums = np.bincount(places, terms, level.next_width + 2)
        self._ended += sums[:2]
        self._weights = sums[2:].astype(np.float64, copy=False)
        counts = np.bincount(places, minlength=2)
        self._ended_children += counts[:2]
        # Two roundings for the factor, one for the product, one for adding to a running total.
        self._chain += 4 + int(counts[2:].max(initial=0))
        self._longest_sum = max(self._longest_sum, len(terms))
        self._products += len(terms)

    def truncate(self) -> Sequence[int] | None:
        """Drop the lightest states, and give the numbers of the others; None if all fit."""
        weights = self._weights
        surplus = len(weights) - self._max_states
        if surplus <= 0:
            return None
        lightest_kept = np.partition(weights, surplus)[surplus]
        keep = weights > lightest_kept
        room = self._max_states - np.count_nonzero(keep)
        keep[np.flatnonzero(weights == lightest_kept)[:room]] = True
        self._dropped += float(weights[~keep].sum())
        self._dropped_states += surplus
        kept = np.flatnonzero(keep)
        self._weights = weights[kept]
        return cast(Sequence[int], kept)

    def endings(self) -> Endings:
        error = (self._chain + self._longest_sum) * _ROUNDING
        slack = 4 * self._products * _UNDERFLOW

        def mass(total: float, terms: int) -> Mass:
            value, lost = Fraction(total), slack if terms else 0
            return Mass((value - lost) * (1 - error), (value + lost) / (1 - error))

        fails, works = map(mass, self._ended.tolist(), self._ended_children.tolist())
        dropped = mass(self._dropped, self._dropped_states)
        return Endings(works, fails, dropped, self._dropped_states)
