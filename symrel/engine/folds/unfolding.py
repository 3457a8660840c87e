"""From levels with shifts to ordinary levels, so that every fold can give a distribution.

A state of the new levels is an old state with the total shift that led to it. What has reached
WORKS stays on as a state too, so the last level holds one state for each possible total.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from symrel.engine.build.diagram import Diagram
from symrel.engine.levels import Level, Outcome

if TYPE_CHECKING:
    from symrel.engine.folds.kernels.unfolding import PairTable

_PLAIN_PAIR_BYTES = 250
_KERNEL_PAIR_BYTES = 50
_RESULT_BYTES = 800  # for each value of a distribution, in the tables that lead to its record


class Unfolding:
    def __init__(self, diagram: Diagram, weight_bytes: int) -> None:
        self._diagram = diagram
        self._pairs: _PlainPairs | PairTable = _PlainPairs(diagram.root)
        self._bytes = weight_bytes + _PLAIN_PAIR_BYTES
        if diagram.backend == "numba":
            from symrel.engine.folds.kernels import unfolding as pairs

            self._pairs, self._bytes = pairs.PairTable(), weight_bytes + _KERNEL_PAIR_BYTES

    def levels(self) -> Iterator[Level]:
        width = 1
        for level in self._diagram.levels():
            self._diagram.require_memory(3 * width * self._bytes)
            down, up, width = self._pairs.advance(level)
            yield Level(level.component, down, up, width)
        if self._diagram.components:
            self._diagram.require_memory(width * _RESULT_BYTES)

    def totals(self) -> list[int]:
        """Of each state that is left after the last level."""
        return [self._diagram.root_shift + total for total in self._pairs.totals()]


class _PlainPairs:
    def __init__(self, root: int) -> None:
        self._pairs = [] if root == Outcome.FAILS else [(root, 0)]

    def totals(self) -> list[int]:
        return [total for _, total in self._pairs]

    def advance(self, level: Level) -> tuple[list[int], list[int], int]:
        numbers: dict[tuple[int, int], int] = {}

        def number(pair: tuple[int, int], branch: int) -> int:
            state, total = pair
            if state != Outcome.WORKS:
                total += level.shifts[branch][state] if level.shifts else 0
                state = (level.down, level.up)[branch][state]
            return (
                state
                if state == Outcome.FAILS
                else numbers.setdefault((state, total), len(numbers))
            )

        down, up = ([number(pair, branch) for pair in self._pairs] for branch in range(2))
        self._pairs = list(numbers)
        return down, up, len(numbers)
