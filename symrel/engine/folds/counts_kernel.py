"""The counting fold, compiled: each state holds a polynomial's coefficients modulo one number.

A state is only ever reached with a narrow span of working components, so the states of a level
keep just those coefficients, end to end in one array.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import repeat

import numpy as np

from symrel.engine.jit import Array, inline, kernel
from symrel.engine.levels import Level, Outcome

_WORKS = int(Outcome.WORKS)
_LOWEST, _END, _START = range(3)
"""A span is its lowest power, the power after its highest, and its place in the array."""


def push_counts(
    levels: Iterable[Level], modulus: int, strides: Iterable[int] | None = None
) -> list[int]:
    """How many ways lead to WORKS with 0, 1, 2, ... components working, modulo `modulus`.

    With `strides`, each level's component counts as that many.
    """
    counts, spans = np.ones(1, np.int64), np.array([[0, 1, 0]], np.int64)
    works = np.zeros(1, np.int64)
    for level, stride in zip(levels, repeat(1) if strides is None else strides, strict=False):
        down, up = np.asarray(level.down, np.int32), np.asarray(level.up, np.int32)
        next_spans = np.zeros((level.next_width, 3), np.int64)
        following = np.zeros(_lay_out(spans, down, up, next_spans, stride), np.int64)
        works = _push(counts, spans, down, up, following, next_spans, works, stride, modulus)
        counts, spans = following, next_spans
    return [int(remainder) for remainder in works]


@kernel
def _lay_out(spans: Array, down: Array, up: Array, next_spans: Array, stride: int) -> int:
    for state in range(len(down)):
        for gain in (0, stride):
            child = up[state] if gain else down[state]
            if child >= 0:
                lowest, end = spans[state, _LOWEST] + gain, spans[state, _END] + gain
                if next_spans[child, _END]:
                    lowest = min(lowest, next_spans[child, _LOWEST])
                next_spans[child, _LOWEST] = lowest
                next_spans[child, _END] = max(end, next_spans[child, _END])
    size = 0
    for child in range(len(next_spans)):
        next_spans[child, _START] = size
        size += next_spans[child, _END] - next_spans[child, _LOWEST]
    return size


@inline
def _add(totals: Array, at: int, terms: Array, start: int, length: int, modulus: int) -> None:
    # Unsigned indices spare the check for negative ones, which would keep the loop scalar.
    to, source = np.uint64(at), np.uint64(start)
    for offset in range(np.uint64(length)):
        total = totals[to + offset] + terms[source + offset]
        totals[to + offset] = total - modulus if total >= modulus else total


@kernel
def _push(
    counts: Array,
    spans: Array,
    down: Array,
    up: Array,
    following: Array,
    next_spans: Array,
    works: Array,
    stride: int,
    modulus: int,
) -> Array:
    next_works = np.zeros(len(works) + stride, np.int64)
    for gain in (0, stride):  # what already works goes on working, whatever this component does
        _add(next_works, gain, works, 0, len(works), modulus)
    for state in range(len(down)):
        lowest, start = spans[state, _LOWEST], spans[state, _START]
        length = spans[state, _END] - lowest
        for gain in (0, stride):
            child = up[state] if gain else down[state]
            if child == _WORKS:
                _add(next_works, lowest + gain, counts, start, length, modulus)
            elif child >= 0:
                at = next_spans[child, _START] + lowest + gain - next_spans[child, _LOWEST]
                _add(following, at, counts, start, length, modulus)
    return next_works
