"""A traffic system's states in a batch: the twin of `BundleRule`.

The parts are `surviving`, and `counters`: the shift, then the need.
"""

from __future__ import annotations

import numpy as np

from symrel.engine.frontier.moves import Ahead, Begin, Cut, Move, Rebundle, Step
from symrel.engine.jit import Array, integers_for, kernel
from symrel.engine.levels import Outcome
from symrel.engine.rules.kernel import UNSETTLED, Shape
from symrel.engine.rules.partition.kernel import cap

_SHIFT, _NEED = range(2)


class BundleKernel:
    def __init__(self, need: int | None, total: int) -> None:
        self._need, self._dtype = need, integers_for(total.bit_length())

    def root(self) -> list[Array]:
        return [np.empty((0, 1), self._dtype), np.array([[0], [self._need or 0]], self._dtype)]

    def shapes(self, step: Step, rows: list[int]) -> list[Shape]:
        [rebundle] = step.after
        assert isinstance(rebundle, Rebundle)
        surviving = tuple(min(most, self._need or most).bit_length() for most in rebundle.most)
        return [
            Shape(self._dtype, surviving),
            Shape(self._dtype, (0, (self._need or 0).bit_length())),
        ]

    def move(self, parts: list[Array], move: Move) -> None:
        surviving, counters = parts
        match move:
            case Begin(capacities) if capacities:
                new = np.array(capacities, self._dtype)[:, None].repeat(surviving.shape[1], axis=1)
                parts[0] = np.concatenate([surviving, new])
            case Cut(rows):
                surviving[list(rows)] = 0
            case Rebundle(rows, most):
                merged = _added_into(surviving, np.array(rows, np.int64), len(most) + 1)
                parts[0] = merged[:-1]
                counters[_NEED] -= merged[-1]

    def settle(self, parts: list[Array], ahead: Ahead, outcomes: Array) -> None:
        (surviving, counters), [unseen] = parts, ahead.unseen
        if self._need is None:
            counters[_SHIFT], counters[_NEED] = -counters[_NEED], 0
            goes_on = surviving.any(axis=0) | (unseen > 0)
        else:
            goes_on = np.maximum(counters[_NEED], 0, out=counters[_NEED]) > 0
        outcomes[:] = np.where(goes_on, UNSETTLED, Outcome.WORKS.value)
        if self._need is not None:
            cap(surviving, counters[_NEED], unseen, outcomes)


@kernel
def _added_into(part: Array, rows: Array, size: int) -> Array:
    totals = np.zeros((size, part.shape[1]), part.dtype)
    for row in range(len(rows)):
        total, values = totals[rows[row]], part[row]
        for state in range(len(total)):
            total[state] += values[state]
    return totals
