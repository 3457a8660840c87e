"""Building one level from the last: what a sweep asks for, and how a plain rule gives it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from sys import getsizeof
from typing import Any, Generic, NamedTuple, Protocol, TypeAlias, TypeVar

from symrel.engine.frontier.moves import Step
from symrel.engine.levels import Children, Level, Outcome, Shifts
from symrel.engine.rules.plain import PlainRule, unshifted
from symrel.model.components import Component

States = TypeVar("States")

Watch: TypeAlias = Callable[[int, int], None]
"""Called while a level grows, with its states so far and the bytes in use. It may raise."""

PlainStates: TypeAlias = tuple[Hashable, ...]

_WATCH_EVERY = 256  # states; a user's rule may take milliseconds for each


class Expansion(NamedTuple, Generic[States]):
    """A level's children, and the `width` distinct states that they number."""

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
        """A hash, equal for any two levels' states that `aligned` would find the same."""

    def aligned(self, latest: Expansion[States], earlier: States) -> Expansion[States] | None:
        """The latest expansion with `earlier` as its states; None if they are not the same."""

    def size(self, states: States) -> int:
        """The bytes that these states take."""


class PlainExpander:
    """The `Expander` for a plain rule. If that `measures`, its levels have shifts."""

    def __init__(self, rule: PlainRule[Any], measures: bool = False) -> None:
        self._rule, self._measures = rule, measures

    def root(self) -> PlainStates:
        return (self._rule.root(),)

    def subset(self, states: PlainStates, kept: Sequence[int]) -> PlainStates:
        return tuple(map(states.__getitem__, kept))

    def digest(self, states: PlainStates) -> Hashable:
        return hash(states)

    def aligned(
        self, latest: Expansion[PlainStates], earlier: PlainStates
    ) -> Expansion[PlainStates] | None:
        return latest._replace(states=earlier) if latest.states == earlier else None

    def size(self, states: PlainStates) -> int:
        return len(states) * _footprint(states[-1]) if states else 0

    def expand(self, states: PlainStates, step: Step, watch: Watch) -> Expansion[PlainStates]:
        numbers = {state: index for index, state in enumerate(states)} if step.only_adds else {}

        children: tuple[list[int], list[int]] = ([], [])
        shifts: tuple[list[int], list[int]] = ([], [])
        for done, state in enumerate(states, 1):
            for up in (False, True):
                is_own_child = step.only_adds and not up
                child, shift = unshifted(
                    state if is_own_child else self._rule.child(state, step, up)
                )
                is_outcome = isinstance(child, Outcome)
                children[up].append(
                    child if is_outcome else numbers.setdefault(child, len(numbers))
                )
                shifts[up].append(shift)
            if done % _WATCH_EVERY == 0:
                watch(len(numbers), (len(states) + len(numbers)) * _footprint(state))
        return Expansion(
            *children, tuple(numbers), len(numbers), shifts if self._measures else None
        )


def _footprint(state: object) -> int:
    """About how many bytes a state and its place in a level take."""
    size, parts = 150, [state]
    while parts:
        part = parts.pop()
        size += getsizeof(part) if not isinstance(part, int) or part > 256 else 0
        if isinstance(part, tuple | frozenset):
            parts += part
    return size
