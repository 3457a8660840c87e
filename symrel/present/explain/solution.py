"""What a worked solution holds: the engine's levels or a method's steps, and the answer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from symrel.methods.work import MethodStep
from symrel.model.components import Component
from symrel.model.numbers import Exact
from symrel.present.explain.arithmetic import ExactArithmetic
from symrel.support.document import Block, Heading

WORKS, FAILS = "works", "fails"


@dataclass(frozen=True)
class Branch:
    """Where a state goes: the name of a state on the next level, 'works' or 'fails'."""

    to: str
    probability: Any
    """The state's probability, times that of the component being down or up."""


@dataclass(frozen=True)
class ExplainedState:
    """A state of the diagram, with the probability of reaching it and its two children."""

    name: str
    label: str
    probability: Any
    down: Branch
    up: Branch
    _lines: tuple[str, ...]

    @property
    def lines(self) -> tuple[str, ...]:
        """The parts of the label, one for each line of a picture."""
        return self._lines


@dataclass(frozen=True)
class ExplainedLevel:
    """The states before `component` is decided, and what they become."""

    component: Component
    frontier: tuple[str, ...]
    states: tuple[ExplainedState, ...]

    def arrivals(self) -> dict[str, list[Any]]:
        """The probabilities that each state of the next level, and each end, is given."""
        found: dict[str, list[Any]] = {}
        for state in self.states:
            for branch in (state.down, state.up):
                found.setdefault(branch.to, []).append(branch.probability)
        return found

    def converted(self, convert: Callable[[Any], Any]) -> ExplainedLevel:
        """A copy in which `convert` has been applied to every probability."""

        def branch(old: Branch) -> Branch:
            return Branch(old.to, convert(old.probability))

        states = (
            replace(x, probability=convert(x.probability), down=branch(x.down), up=branch(x.up))
            for x in self.states
        )
        return replace(self, states=tuple(states))


class WorkedSolution(NamedTuple):
    """What a method hands to `explain`. Its probabilities are still exact."""

    method: str
    blocks: list[Block]
    reliability: Exact | None
    """None from a method that only bounds or estimates it."""
    levels: Sequence[ExplainedLevel] | None = None
    """None from a method that sweeps none."""
    steps: Sequence[MethodStep] = ()


def conclusion(
    arithmetic: ExactArithmetic, works: Exact, terms: Iterable[Exact] = ()
) -> list[Block]:
    """The answer. The reliability `works` is shown as the sum of any `terms`."""
    return [
        Heading("Answer"),
        ["Reliability: R = ", *arithmetic.added_up(terms, works)],
        ["Unreliability: 1 - R = ", arithmetic.shown(1 - works)],
    ]
