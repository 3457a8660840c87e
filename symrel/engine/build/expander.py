"""What a sweep asks of the plain rules and of the kernels alike."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Generic, NamedTuple, Protocol, TypeAlias, TypeVar

from symrel.engine.frontier.moves import Step
from symrel.engine.levels import Children, Level, Shifts
from symrel.model.components import Component

States = TypeVar("States")

Watch: TypeAlias = Callable[[int, int], None]
"""Called while a level grows, with its states so far and the bytes in use. It may raise."""


class Expansion(NamedTuple, Generic[States]):
    down: Children
    up: Children
    states: States
    width: int
    shifts: Shifts | None

    def level(self, component: Component) -> Level:
        return Level(component, self.down, self.up, self.width, self.shifts)


class Expander(Protocol[States]):
    """Holds a level's states in its own way: as Python objects, or as packed keys."""

    def root(self) -> States: ...

    def expand(self, states: States, step: Step, watch: Watch) -> Expansion[States]: ...

    def subset(self, states: States, kept: Sequence[int]) -> States: ...

    def digest(self, states: States) -> Hashable:
        """Small, and equal for states that `aligned` would accept."""

    def aligned(self, latest: Expansion[States], earlier: States) -> Expansion[States] | None:
        """The latest expansion with `earlier` as its states; None if they are not the same."""

    def size(self, states: States) -> int:
        """In bytes."""
