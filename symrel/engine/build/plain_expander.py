"""Building one level from the last with a plain-Python rule."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from sys import getsizeof
from typing import Any, TypeAlias

from symrel.engine.build.expander import Expansion, Watch
from symrel.engine.frontier.moves import Step
from symrel.engine.levels import Outcome
from symrel.engine.rules.plain import PlainRule, unshifted

PlainStates: TypeAlias = tuple[Hashable, ...]

_WATCH_EVERY = 1024


class PlainExpander:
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
