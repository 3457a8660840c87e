"""A traced diagram with its states named, labelled and given their probabilities."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from symrel.engine import Outcome, Trace
from symrel.model.components import Component
from symrel.model.system import System
from symrel.model.traffic import TrafficSystem
from symrel.present.explain.labels import NetworkLabels
from symrel.present.explain.traffic_labels import TrafficLabels
from symrel.present.explain.values import Values

WORKS, FAILS = "works", "fails"

MOST_TREE_LEVELS = 10
"""Herrmann's numbers double at each level, so in a deeper diagram the states count from 0."""

_ENDS: dict[int, str] = {Outcome.WORKS: WORKS, Outcome.FAILS: FAILS}


@dataclass(frozen=True)
class Branch:
    """Where a state goes: the name of a state on the next level, 'works' or 'fails'."""

    to: str
    probability: Any
    """The state's, times that of the component being down or up."""


@dataclass(frozen=True)
class State:
    name: str
    label: str
    probability: Any
    down: Branch
    up: Branch
    _lines: tuple[str, ...]

    @property
    def lines(self) -> tuple[str, ...]:
        """The parts of the label."""
        return self._lines


@dataclass(frozen=True)
class Level:
    """The states before `component` is decided, and what they become."""

    component: Component
    frontier: tuple[str, ...]
    states: tuple[State, ...]

    def arrivals(self) -> dict[str, list[Any]]:
        """The probabilities that each state of the next level, and each end, is given."""
        found: dict[str, list[Any]] = {}
        for state in self.states:
            for branch in (state.down, state.up):
                found.setdefault(branch.to, []).append(branch.probability)
        return found

    def converted(self, convert: Callable[[Any], Any]) -> Level:
        def branch(old: Branch) -> Branch:
            return Branch(old.to, convert(old.probability))

        states = (
            replace(x, probability=convert(x.probability), down=branch(x.down), up=branch(x.up))
            for x in self.states
        )
        return replace(self, states=tuple(states))


def labelled_levels(system: System, trace: Trace, values: Values) -> tuple[list[Level], list[str]]:
    """The levels with exact probabilities, and the legend for their labels."""
    if not trace.levels:
        return [], []
    labels: Any = (
        TrafficLabels(system, trace)
        if isinstance(system, TrafficSystem)
        else NetworkLabels(system, trace)
    )
    serial = count(1) if len(trace.levels) > MOST_TREE_LEVELS else None
    levels, numbers, weights = [], {0: 0}, {0: values.tidied(1)}
    for depth, traced in enumerate(trace.levels):
        place = depth if isinstance(system, TrafficSystem) else traced.scene
        p = values.works(traced.component)
        states, next_numbers, next_weights = [], dict[int, int](), dict[int, Any]()
        for index, number in numbers.items():
            branches = []
            for up, child in enumerate((traced.down[index], traced.up[index])):
                share = values.tidied(weights[index] * (p if up else 1 - p))
                if child not in _ENDS:
                    if child not in next_numbers:
                        next_numbers[child] = _number(serial, number, up)
                    next_weights[child] = next_weights.get(child, 0) + share
                branches.append(Branch(_ENDS.get(child) or f"N{next_numbers[child]}", share))
            lines, (down, working) = labels.label(traced.states[index], place), branches
            states.append(
                State(f"N{number}", "; ".join(lines), weights[index], down, working, tuple(lines))
            )
        levels.append(Level(traced.component, tuple(labels.frontier(place)), tuple(states)))
        numbers, weights = next_numbers, next_weights
    return levels, labels.legend()


def _number(serial: Iterator[int] | None, parent: int, up: int) -> int:
    return next(serial) if serial else 2 * parent + 1 + up
