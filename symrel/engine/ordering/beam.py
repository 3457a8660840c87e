"""A compiled beam search over orders, for networks whose sweep is dear enough to repay it."""

from __future__ import annotations

from heapq import heapify, heappop
from typing import NamedTuple

import numpy as np

from symrel.engine.jit import Array, inline, kernel
from symrel.engine.ordering.heuristics import GROWTH, MOST_FRONTIER
from symrel.engine.ordering.outline import Outline

# A frontier is charged as if it lasted this many more levels.
_LOOKAHEAD = 30
_OUTSIDE, _FRONTIER, _PLACED = range(3)


class _Beam(NamedTuple):
    """Beginnings of orders, one in each row."""

    stages: Array
    frontiers: Array
    sizes: Array
    """How many vertices each frontier has."""
    costs: Array
    codes: Array
    """The sum of the placed vertices' salts, which tells one set of them from another."""


def beam_search(outline: Outline, start: int, width: int) -> list[int]:
    """Extend the `width` most promising beginnings by one vertex at a time."""
    size = len(outline.originals)

    def beam() -> _Beam:
        stages, frontiers = np.zeros((width, size), np.uint8), np.empty((width, size), np.int16)
        sizes, codes = np.zeros((2, width), np.int64)
        return _Beam(stages, frontiers, sizes, np.zeros(width), codes)

    starts, neighbours = np.asarray(outline.starts), np.asarray(outline.neighbours)
    powers = GROWTH ** np.minimum(np.arange(size + 1), MOST_FRONTIER)
    salts = np.random.PCG64(0).random_raw(size).view(np.int64)
    parents, vertices = np.zeros((2, size, width), np.int32)
    _search(starts, neighbours, start, powers, salts, beam(), beam(), parents, vertices)
    order, row = [], 0
    for depth in reversed(range(size)):
        order.append(int(vertices[depth, row]))
        row = parents[depth, row]
    return order[::-1]


@inline
def _effect(starts: Array, neighbours: Array, stages: Array, vertex: int) -> tuple[int, int]:
    """How much placing a vertex widens the frontier, and how many links it decides."""
    growth, links = -int(stages[vertex] == _FRONTIER), 0
    for index in range(starts[vertex], starts[vertex + 1]):
        growth += stages[neighbours[index]] == _OUTSIDE
        links += stages[neighbours[index]] != _PLACED
    return growth, links


@kernel
def _choices(starts: Array, neighbours: Array, stages: Array, frontier: Array, found: Array) -> int:
    """Write the vertices worth placing next into `found`, and say how many there are."""
    count = len(frontier)
    for index in range(count):
        found[index] = frontier[index]
    if not count:  # on to another connected part
        while stages[count] == _PLACED:
            count += 1
        found[0] = count
        return 1
    index = 0
    while index < count:  # the frontier, then its neighbours
        vertex = found[index]
        if _effect(starts, neighbours, stages, vertex)[0] <= 0:
            found[0] = vertex  # it costs nothing, so there is no need to choose
            return 1
        for place in range(starts[vertex], starts[vertex + (index < len(frontier))]):
            if stages[neighbours[place]] == _OUTSIDE:
                found[count] = neighbours[place]
                count += 1
        index += 1
    return count


@kernel
def _place(
    starts: Array, neighbours: Array, vertex: int, old: _Beam, parent: int, new: _Beam, row: int
) -> None:
    stages, frontier, size = new.stages[row], new.frontiers[row], 0
    earlier = old.stages[parent]
    for other in range(len(stages)):
        stages[other] = earlier[other]
    stages[vertex] = _PLACED
    for index in range(old.sizes[parent]):
        frontier[size] = old.frontiers[parent, index]
        size += frontier[size] != vertex
    for index in range(starts[vertex], starts[vertex + 1]):
        if stages[neighbours[index]] == _OUTSIDE:
            stages[neighbours[index]], frontier[size] = _FRONTIER, neighbours[index]
            size += 1
    new.sizes[row] = size


@kernel
def _search(
    starts: Array,
    neighbours: Array,
    start: int,
    powers: Array,
    salts: Array,
    old: _Beam,
    new: _Beam,
    parents: Array,
    vertices: Array,
) -> None:
    """Write, for each depth and row, the vertex placed and the row that it extends."""
    size, width = parents.shape
    found, rows = np.empty(size + len(neighbours), np.int64), 1
    for depth in range(size):
        waiting = [(0.0, 0.0, 0, start)][: 0 if depth else 1]  # promise, cost, parent, vertex
        for parent in range(rows if depth else 0):
            stages, frontier = old.stages[parent], old.frontiers[parent, : old.sizes[parent]]
            for index in range(_choices(starts, neighbours, stages, frontier, found)):
                growth, links = _effect(starts, neighbours, stages, found[index])
                states = powers[len(frontier) + growth]
                cost = old.costs[parent] + states * links
                waiting.append((cost + _LOOKAHEAD * states, cost, parent, found[index]))
        heapify(waiting)
        taken, rows = {0}, 0
        while waiting and rows < width:
            _, cost, parent, vertex = heappop(waiting)
            code = old.codes[parent] + salts[vertex]
            if code not in taken:
                taken.add(code)
                _place(starts, neighbours, vertex, old, parent, new, rows)
                new.costs[rows], new.codes[rows] = cost, code
                parents[depth, rows], vertices[depth, rows] = parent, vertex
                rows += 1
        old, new = new, old
