"""Filling a table, compiled. A table is a dense array, with its patterns in lexicographic order.

The patterns are counted through like an odometer, and each factor's place in its own table is kept
up to date as they turn, so nothing is hashed. Residues are held times 2^64 (Montgomery's form),
which lets a product be reduced without dividing.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from symrel.potts.colouring import DOWN, SPARE
from symrel.potts.primes import WORD, word_inverse
from symrel.potts.tables import TableShape, Weighing, completions
from symrel.support.jit import Array, high_word, inline, kernel
from symrel.support.run import Run

_ENTRIES_BETWEEN_CHECKS = 2**18
_UNSEEN = -1


class DenseTables:
    """Gives what `PlainTables` does."""

    def __init__(self, prime: int, run: Run) -> None:
        self._prime, self._run = prime, run
        self._modulus = prime, word_inverse(prime)

    def table(self, shape: TableShape, residues: Sequence[int]) -> Array:
        return np.array([it * WORD % self._prime for it in residues], np.int64)

    def scalar(self, table: Array) -> int:
        return int(table[0]) * pow(WORD, -1, self._prime) % self._prime

    def summed(
        self, shape: TableShape, weighing: Weighing, factors: Sequence[tuple[TableShape, Array]]
    ) -> Array:
        width = len(shape.scope)
        # Each factor's strides, at the places that its vertices have in `shape`; 0 elsewhere.
        strides = np.zeros((width, len(factors), width + 3), np.int64)
        for number, (its_shape, _) in enumerate(factors):
            places = list(map(shape.scope.index, its_shape.scope[:-1]))
            strides[places, number] = _strides(its_shape.fallible, width + 3)[:-1]
        entries = np.concatenate([np.zeros(0, np.int64), *(table for _, table in factors)])
        starts = np.cumsum([0, *(len(table) for _, table in factors)], dtype=np.int64)[:-1]
        first_new = np.array([it.first_new for it, _ in factors], np.int64)
        lowest = np.where([*shape.fallible, weighing.fallible], DOWN, SPARE).astype(np.int64)
        own = _strides(shape.fallible, width + 3), lowest, shape.first_new
        weights = self.table(shape, weighing.by_colour), self.table(shape, weighing.if_new)
        table = np.empty(shape.size, np.int64)
        for start in range(0, len(table), _ENTRIES_BETWEEN_CHECKS):
            self._run.check()
            part = table[start : start + _ENTRIES_BETWEEN_CHECKS]
            _fill(part, start, *own, entries, starts, strides, first_new, *weights, *self._modulus)
        return table


@lru_cache(4096)
def _strides(fallible: tuple[bool, ...], colours: int) -> Array:
    """By place and next new colour: how far apart the entries for one colour and the next are."""
    strides = np.zeros((len(fallible), colours), np.int64)
    for place in range(len(fallible)):
        rest = fallible[place + 1 :]
        for new in range(SPARE, min(colours, SPARE + place + 2)):
            strides[place, new] = completions(sum(rest), rest.count(False), new)
    return strides


@inline
def _product(first: int, second: int, prime: int, inverse: int) -> int:
    """first × second / 2^64 modulo the prime. Each lies between −prime and prime."""
    high: int = high_word(first, second) - high_word(first * second * inverse, prime)
    return high


@kernel
def _fill(
    table: Array,
    start: int,
    own_strides: Array,
    lowest: Array,
    own_first_new: int,
    entries: Array,
    starts: Array,
    strides: Array,
    first_new: Array,
    by_colour: Array,
    if_new: Array,
    prime: int,
    inverse: int,
) -> None:
    width, factors, colours = strides.shape
    # Row i of these three holds what the colours before place i have led to.
    own_new = np.full(width + 1, own_first_new)
    new, at = np.empty((width + 1, factors), np.int64), np.empty((width + 1, factors), np.int64)
    # The number that each factor knows each colour by.
    known_as = np.full((factors, colours), _UNSEEN)
    for factor in range(factors):
        new[0, factor], at[0, factor] = first_new[factor], starts[factor]
        for colour in range(first_new[factor]):
            known_as[factor, colour] = colour

    pattern, terms = np.empty(width, np.int64), np.empty(colours, np.int64)
    for place in range(width):
        stride = own_strides[place, own_new[place]]
        pattern[place] = min(lowest[place] + start // stride, own_new[place])
        start -= (pattern[place] - lowest[place]) * stride
        own_new[place + 1] = max(own_new[place], pattern[place] + 1)

    turned, low = 0, lowest[width]
    for entry in range(len(table)):
        for place in range(turned, width):
            colour = pattern[place]
            own_new[place + 1] = max(own_new[place], colour + 1)
            for factor in range(factors):
                its_new, its_at = new[place, factor], at[place, factor]
                stride = strides[place, factor, its_new]
                if stride:
                    if known_as[factor, colour] == _UNSEEN:
                        known_as[factor, colour] = its_new
                        its_new += 1
                    its_at += (known_as[factor, colour] - lowest[place]) * stride
                new[place + 1, factor], at[place + 1, factor] = its_new, its_at

        last = own_new[width]
        for colour in range(low, last):
            terms[colour] = by_colour[colour]
        terms[last] = if_new[last]
        for factor in range(factors):
            its_new, its_at = new[width, factor], at[width, factor] - low
            for colour in range(low, last + 1):
                # As an unsigned number, `_UNSEEN` is the largest.
                number = min(np.uint64(known_as[factor, colour]), np.uint64(its_new))
                weight = entries[np.uint64(its_at) + number]
                terms[colour] = _product(terms[colour], weight, prime, inverse)
        total = 0
        for colour in range(low, last + 1):
            term = terms[colour]
            total += term + (prime if term < 0 else 0)
            total -= prime if total >= prime else 0
        table[entry] = total

        for place in range(width - 1, -1, -1):
            turned, colour = place, pattern[place]
            for factor in range(factors):
                if new[place + 1, factor] > new[place, factor]:
                    known_as[factor, colour] = _UNSEEN
            if colour < own_new[place]:
                pattern[place] = colour + 1
                break
            pattern[place] = lowest[place]
