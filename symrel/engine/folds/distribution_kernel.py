"""Pairs of a state and a total shift, compiled: the twin of `distribution._PlainPairs`.

A state's totals mostly fill a narrow span, so each possible pair gets a cell of its own and no
hashing is needed. The pairs stay sorted, which keeps every pass over them sequential.
"""

from __future__ import annotations

import numpy as np

from symrel.engine.jit import WORD_NEVER as NEVER
from symrel.engine.jit import Array, outer_kernel
from symrel.engine.levels import Level, Outcome

_WORKS, _FAILS = int(Outcome.WORKS), int(Outcome.FAILS)
_MOST_CELLS_PER_PAIR = 16


class PairTable:
    def __init__(self) -> None:
        self._states, self._totals = np.zeros(1, np.int32), np.zeros(1, np.int64)

    def totals(self) -> list[int]:
        return [int(total) for total in self._totals]

    def advance(self, level: Level) -> tuple[Array, Array, int]:
        # One more column, at the index WORKS, lets what already works stay as it is.
        children = np.full((2, len(level.down) + 1), _WORKS, np.int32)
        shifts = np.zeros(children.shape, np.int64)
        children[:, :-1], shifts[:, :-1] = (level.down, level.up), level.shifts or 0
        pairs = self._states, self._totals
        lowest, spans = _spans(*pairs, children, shifts, level.next_width)
        if spans.sum(dtype=float) <= _MOST_CELLS_PER_PAIR * len(self._states):
            found = _by_cells(*pairs, children, shifts, lowest, spans)
        else:
            found = _by_sorting(*pairs, children, shifts)
        numbers, self._states, self._totals = found
        return numbers[0], numbers[1], len(self._states)


def _by_sorting(
    states: Array, totals: Array, children: Array, shifts: Array
) -> tuple[Array, Array, Array]:
    states, totals = children[:, states].ravel(), (totals + shifts[:, states]).ravel()
    [alive] = np.nonzero(states != _FAILS)
    order = alive[np.lexsort((totals[alive], states[alive]))]
    numbers = np.full(len(states), _FAILS, np.int32)
    states, totals = states[order], totals[order]
    is_new = np.ones(len(order), bool)
    is_new[1:] = (states[1:] != states[:-1]) | (totals[1:] != totals[:-1])
    numbers[order] = np.cumsum(is_new) - 1
    return numbers.reshape(2, -1), states[is_new], totals[is_new]


@outer_kernel
def _spans(
    states: Array, totals: Array, children: Array, shifts: Array, width: int
) -> tuple[Array, Array]:
    """The lowest total of each child, with WORKS last, and how many totals its span holds."""
    lowest, highest = np.full(width + 1, NEVER, np.int64), np.full(width + 1, -1, np.int64)
    first = 0
    for pair in range(len(states)):
        state = states[pair]
        if pair + 1 < len(states) and states[pair + 1] == state:
            continue
        for branch in range(2):
            child = children[branch, state]
            if child != _FAILS:
                lowest[child] = min(lowest[child], totals[first] + shifts[branch, state])
                highest[child] = max(highest[child], totals[pair] + shifts[branch, state])
        first = pair + 1
    return lowest, np.maximum(0, highest - lowest + 1)


@outer_kernel
def _by_cells(
    states: Array, totals: Array, children: Array, shifts: Array, lowest: Array, spans: Array
) -> tuple[Array, Array, Array]:
    ends = np.cumsum(spans)
    origins = ends - spans - lowest
    cells, numbers = np.zeros(ends[-1], np.int32), np.full((2, len(states)), _FAILS, np.int32)
    for branch in range(2):
        for pair in range(len(states)):
            child = children[branch, states[pair]]
            if child != _FAILS:
                cells[origins[child] + totals[pair] + shifts[branch, states[pair]]] = 1

    count = np.count_nonzero(cells)
    new_states, new_totals = np.empty(count + 1, np.int32), np.empty(count + 1, np.int64)
    number = 0
    for child in range(len(spans)):
        state = child if child + 1 < len(spans) else _WORKS
        for cell in range(ends[child] - spans[child], ends[child]):
            new_states[number], new_totals[number] = state, cell - origins[child]
            cells[cell], number = number, number + cells[cell]

    for branch in range(2):
        for pair in range(len(states)):
            child = children[branch, states[pair]]
            if child != _FAILS:
                cell = origins[child] + totals[pair] + shifts[branch, states[pair]]
                numbers[branch, pair] = cells[cell]
    return numbers, new_states[:count], new_totals[:count]
