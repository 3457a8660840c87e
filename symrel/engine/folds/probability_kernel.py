"""The float folds, compiled: for one probability vector, and for many cases at once.

For one vector, weights are plain floats while none is near underflow. From then on each has a
*depth* too, and stands for float × 2^(−256 × depth). The depth is each state's own: on a long
network, the state that decides the answer may be 1e-1000 times its neighbour.
"""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import accumulate, islice

import numpy as np

from symrel.engine.folds.plain import Factors
from symrel.engine.jit import Array, inline, kernel, outer_kernel
from symrel.engine.levels import Level, Outcome, Stretch

_DEPTH_BITS = 256
_TINY = 2.0**-_DEPTH_BITS
_LEAST_PLAIN = 2.0**-1000
_VALUE, _DEPTH = range(2)
# The outcomes gather millions of terms; summing them in runs keeps the rounding small.
_RUN = 512


def scaled_factors(q: Decimal, p: Decimal) -> bytes:
    """A component's q and p as plain floats, then each with its depth; packed, to join quickly."""
    return struct.pack("6d", q, p, *_scaled(q), *_scaled(p))


def push_floats(stretches: Iterable[Stretch], scaled: Iterator[bytes]) -> list[Decimal]:
    """The weights of the states left after the last level, then those of FAILS and WORKS."""
    weights, outcomes = np.array([1.0, 0, 0]), np.zeros((2, 2))
    floor = 1.0  # no plain weight is smaller
    for stretch in stretches:
        factors = np.frombuffer(b"".join(islice(scaled, stretch.length))).reshape(-1, 6)
        children, done = _end_to_end(stretch.levels), 0
        if weights.ndim == 1:
            weights, floor, done = _push_plain(weights, *children, factors, floor, outcomes)
            if done < len(factors):
                weights, outcomes = _with_depths(weights), _with_depths(outcomes[:, _VALUE].copy())
        if weights.ndim == 2:
            weights = _push_deep(weights, *children, factors, done, outcomes)
    left = weights[:-2] if weights.ndim == 2 else [(weight, 0) for weight in weights[:-2]]
    return [_unscaled(*weight) for weight in (*left, *outcomes)]


def _end_to_end(levels: list[Level]) -> tuple[Array, Array, Array]:
    """All the down children, all the up children, and each level's start, end and next width."""
    if len(levels) == 1:
        _, down, up, width, _ = levels[0]
        spans = [(0, len(down), width)]
    else:
        _, downs, ups, widths, _ = zip(*levels, strict=True)
        down, up, ends = np.concatenate(downs), np.concatenate(ups), [*accumulate(map(len, downs))]
        spans = list(zip([0, *ends], ends, widths, strict=False))
    return np.asarray(down, np.int32), np.asarray(up, np.int32), np.array(spans, np.int64)


def _scaled(factor: Decimal) -> tuple[float, float]:
    depth = 0.0
    while factor < _TINY:
        factor, depth = factor * 2**_DEPTH_BITS, depth + 1
    return float(factor), depth


def _unscaled(value: float, depth: float) -> Decimal:
    return Decimal(float(value)) / Decimal(2) ** (_DEPTH_BITS * int(depth))


@inline
def _add(weights: Array, index: int, value: float, depth: float) -> None:
    if value < _TINY:
        value, depth = value / _TINY, depth + 1
    held, held_depth = weights[index, _VALUE], weights[index, _DEPTH]
    if depth == held_depth:
        weights[index, _VALUE] = held + value
    elif held == 0 or depth < held_depth:
        weights[index, _VALUE] = value + held * _TINY ** abs(held_depth - depth)
        weights[index, _DEPTH] = depth
    else:
        weights[index, _VALUE] = held + value * _TINY ** (depth - held_depth)


@kernel
def _with_depths(plain: Array) -> Array:
    weights = np.zeros((len(plain), 2))
    for state in range(len(plain)):
        value, depth = plain[state], 0
        while 0 < value < _TINY:
            value, depth = value / _TINY, depth + 1
        weights[state, _VALUE], weights[state, _DEPTH] = value, depth
    return weights


@kernel
def push_level(
    weights: Array, down: Array, up: Array, width: int, q: float, p: float, outcomes: Array
) -> Array:
    # With two cells before the states, no index is negative, which spares Numba's check.
    cells = np.zeros(width + 4)
    for start in range(0, len(down), _RUN):
        for state in range(np.uint64(start), np.uint64(min(start + _RUN, len(down)))):
            weight = weights[state]
            cells[np.uint64(down[state] + 2)] += weight * q
            cells[np.uint64(up[state] + 2)] += weight * p
        for outcome in range(2):
            outcomes[outcome, _VALUE] += cells[outcome]
            cells[outcome] = 0
    return cells[2:]


@outer_kernel
def _push_plain(
    weights: Array,
    down: Array,
    up: Array,
    spans: Array,
    factors: Array,
    floor: float,
    outcomes: Array,
) -> tuple[Array, float, int]:
    """Go through the levels until a weight might underflow, and say how many were done."""
    for done in range(len(factors)):
        start, end, width = spans[done % len(spans)]
        q, p = factors[done, 0], factors[done, 1]
        if floor * min(q, p) < _LEAST_PLAIN:
            floor = 1.0
            for state in range(end - start):
                floor = min(floor, weights[state])
            if floor * min(q, p) < _LEAST_PLAIN:
                return weights, floor, done
        weights = push_level(weights, down[start:end], up[start:end], width, q, p, outcomes)
        floor *= min(q, p)
    return weights, floor, len(factors)


@kernel
def _push_deep(
    weights: Array, down: Array, up: Array, spans: Array, factors: Array, done: int, outcomes: Array
) -> Array:
    for level in range(done, len(factors)):
        first, end, width = spans[level % len(spans)]
        q, q_depth, p, p_depth = factors[level, 2:]
        following = np.zeros((width + 2, 2))
        for start in range(first, end, _RUN):
            for place in range(start, min(start + _RUN, end)):
                value, depth = weights[place - first, _VALUE], weights[place - first, _DEPTH]
                _add(following, down[place], value * q, depth + q_depth)
                _add(following, up[place], value * p, depth + p_depth)
            for outcome in (-2, -1):
                if following[outcome, _VALUE]:
                    _add(outcomes, outcome, following[outcome, _VALUE], following[outcome, _DEPTH])
                    following[outcome, _VALUE] = following[outcome, _DEPTH] = 0
        weights = following
    return weights


def push_cases(
    levels: Iterable[Level], factors: Iterable[Factors], cases: int
) -> tuple[Array, Array]:
    """The weights that end in WORKS and in FAILS, with a plain float for each case."""
    weights, outcomes = np.ones((1, cases)), np.zeros((2, cases))
    for (_, down, up, width, _), (q, p) in zip(levels, factors, strict=False):
        following = np.zeros((width + 2, cases))
        children = np.asarray(down, np.int32), np.asarray(up, np.int32)
        _push_cases(weights, children, (q, p), following, outcomes)
        weights = following
    return outcomes[Outcome.WORKS], outcomes[Outcome.FAILS]


@kernel
def _push_cases(
    weights: Array,
    children: tuple[Array, Array],
    factors: tuple[Array, Array],
    following: Array,
    outcomes: Array,
) -> None:
    states, cases = len(children[0]), weights.shape[1]
    for start in range(0, states, _RUN):
        for branch in range(2):
            factor = factors[branch]
            for state in range(start, min(start + _RUN, states)):
                parent, child = weights[state], following[children[branch][state]]
                for case in range(cases):
                    child[case] += parent[case] * factor[case]
        for outcome in (-2, -1):
            for case in range(cases):
                outcomes[outcome, case] += following[outcome, case]
                following[outcome, case] = 0
