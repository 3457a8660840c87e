"""A stored diagram: all its levels at once, for the folds that need a backward pass."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Unpack

from symrel.engine.build.diagram import Diagram
from symrel.engine.levels import Level
from symrel.engine.options import EngineOptions
from symrel.errors import BudgetError, Limit
from symrel.model.system import System
from symrel.support.memory import MemoryLimit

_LEVEL_BYTES = 400
# What the sweep itself holds for each state of its current level.
_SWEEP_BYTES = 64


class Allowance:
    """The memory budget for what is kept beyond a sweep's two levels. `remedy` is its advice."""

    def __init__(self, limit: MemoryLimit, remedy: str) -> None:
        self._limit, self._remedy = limit, remedy
        self._kept = 0

    def keep(self, size: int) -> None:
        """Count bytes that stay in use to the end."""
        self.require(size)
        self._kept += size

    def require(self, size: int) -> None:
        """Refuse unless these bytes fit beside those that are kept."""
        size += self._kept
        if self._limit.is_below(size):
            raise BudgetError(
                f"this analysis keeps a whole diagram, and needs more than the {self._limit} "
                "allowed",
                f"Try {self._limit.remedy}, {self._remedy}",
                limit=Limit("max_memory", self._limit.size),
            )


class StoredDiagram:
    """All the levels of one sweep, within the memory budget. `remedy` is the advice if not."""

    def __init__(self, system: System, remedy: str, **engine: Unpack[EngineOptions]) -> None:
        self.diagram = Diagram(system, **engine)
        self.allowance = Allowance(self.diagram.run.memory, remedy)
        self.levels = list(self._charged(self.diagram.levels()))
        self.states = self.diagram.stats.states
        self.widest = self.diagram.stats.widest_level

    def forwards(self, task: str) -> Iterator[Level]:
        """The levels from the first to the last, with progress reported."""
        for index, level in enumerate(self.levels):
            self.report(task, index, len(self.levels))
            yield level

    def backwards(self, task: str) -> Iterator[tuple[int, Level]]:
        """The levels and their numbers from the last to the first, with progress reported."""
        for done, index in enumerate(reversed(range(len(self.levels)))):
            self.report(task, done, len(self.levels))
            yield index, self.levels[index]

    def report(self, task: str, done: int, total: int) -> None:
        """Pass on that the step after the first `done` is under way, unless the time is up."""
        self.diagram.run.report(task, done + 1, total)

    def _charged(self, levels: Iterable[Level]) -> Iterator[Level]:
        seen = set()  # the repeated levels of a long network share their children
        for level in levels:
            child_bytes = 0 if id(level.up) in seen else 40 if isinstance(level.up, list) else 4
            seen.add(id(level.up))
            self.allowance.keep(_LEVEL_BYTES + 2 * child_bytes * len(level.up))
            self.allowance.require(_SWEEP_BYTES * level.next_width)
            yield level
