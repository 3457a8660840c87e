"""A family's transfer matrix, as the levels that the engine repeats for each cell."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, TypeAlias

from symrel.engine.build.plain_expander import PlainExpander
from symrel.engine.frontier.goals import Goals, chosen_method
from symrel.engine.frontier.moves import Step
from symrel.engine.frontier.plan import plan
from symrel.engine.frontier.schedule import schedule
from symrel.engine.graph.indexed import core_of
from symrel.engine.levels import Level, Outcome
from symrel.engine.rules.combined.plain import rule_for
from symrel.errors import BudgetError, InputError, SymrelError
from symrel.model.components import Component
from symrel.model.system import System

MAX_SIZE = 300
"""Limit on the states between two cells."""
_MOST_STATES_IN_A_LEVEL = 10 * MAX_SIZE

Chances: TypeAlias = Mapping[type, Any]
"""The probability of working for each kind of component, in any ring."""

_States: TypeAlias = tuple[Hashable, ...]
_Stretch: TypeAlias = Sequence[tuple[Component, Step]]


@dataclass(frozen=True)
class Transfer:
    """Member `base` + k has the levels of `head`, then those of `cell` k times, then `tail`'s.

    `cell` ends on the states that it starts from, so it is a square matrix, held as a product of
    sparse ones.
    """

    base: int
    head: list[Level]
    cell: list[Level]
    tail: list[Level]

    @property
    def size(self) -> int:
        """The rows of the matrix: the states between two cells, and one for WORKS."""
        return len(self.cell[0].down) + 1

    def series(
        self, chances: Chances, times: Sequence[Any] = (1,), modulus: Any = None
    ) -> Iterator[Any]:
        """The coefficients of Σ R(base + k) z^k, multiplied by the polynomial `times` in z."""
        start = _pushed([1, 0, 0], self.head, chances, modulus)
        weights: list[Any] = [0] * len(start)
        for power in count():
            if power < len(times):
                weights = [w + times[power] * s for w, s in zip(weights, start, strict=True)]
            yield _pushed(weights, self.tail, chances, modulus)[Outcome.WORKS]
            weights = _pushed(weights, self.cell, chances, modulus)


def transfer(member: Callable[[int], System], span: int) -> Transfer:
    """The transfer matrix of the members, whose links span at most `span` cells.

    The members list their vertices cell by cell. A step depends only on the cells within twice
    `span` of its own, so in a member this long the middle cell sees neither end, and every
    further cell puts the same steps there.
    """
    base = 4 * span + 4
    (_, short), (expander, long), (_, longer) = (_planned(member(base + k)) for k in range(3))
    if len(long) == len(short):
        raise InputError("nothing in the family's cell can fail", "add a link, or let more fail")
    start, end = _repeated(short, long, longer)

    head, entering = _swept(expander, expander.root(), long[:start])
    states = entering
    while True:
        if len(states) >= MAX_SIZE:
            raise _too_wide()
        cell, leaving = _swept(expander, states, long[start:end])
        if set(leaving) <= set(states):
            break
        states = tuple(dict.fromkeys(states + leaving))
    head[-1] = _leading_to(states, head[-1], entering)
    cell[-1] = _leading_to(states, cell[-1], leaving)
    return Transfer(base, head, cell, _swept(expander, states, long[end:])[0])


def _planned(system: System) -> tuple[PlainExpander, _Stretch]:
    """Planned without reductions, which look at the whole network and would hide the period."""
    core = core_of(system)
    order = list(range(len(core.vertices)))
    goals = Goals(core, chosen_method(core, "auto"), order)
    planned = plan(core, goals, schedule(core, order, decide_late=goals.decide_late))
    steps = (planned.steps[index] for index in planned.sequence)
    expander = PlainExpander(rule_for(goals.goals, risks=False))
    return expander, list(zip(planned.components, steps, strict=False))


def _repeated(*members: _Stretch) -> tuple[int, int]:
    """Where the second of three successive members has the steps that each adds to the last."""
    # Moves are equal only within one plan, so steps are compared by their spelling.
    short, long, longer = ([(type(c), repr(step)) for c, step in steps] for steps in members)
    period = len(long) - len(short)
    # Any place will do. A narrow frontier gives a small matrix, and a short tail less work.
    for start in sorted(range(len(short), 0, -1), key=lambda at: members[1][at - 1][1].width):
        head, cell, tail = short[:start], long[start : start + period], short[start:]
        if long == head + cell + tail and longer == head + 2 * cell + tail:
            return start, start + period
    raise SymrelError(
        "the family's levels do not repeat", "this is a bug in symrel, please report it"
    )


def _swept(
    expander: PlainExpander, states: _States, stretch: _Stretch
) -> tuple[list[Level], _States]:
    levels = []
    for component, step in stretch:
        down, up, states, width, _ = expander.expand(states, step, lambda *_: None)
        if width > _MOST_STATES_IN_A_LEVEL:
            raise _too_wide()
        levels.append(Level(component, down, up, width))
    return levels, states


def _leading_to(states: _States, level: Level, children: _States) -> Level:
    """The level with its `children` numbered as they are in `states`."""
    places = {state: place for place, state in enumerate(states)}
    numbers = [*map(places.__getitem__, children), Outcome.FAILS, Outcome.WORKS]
    down, up = ([numbers[child] for child in side] for side in (level.down, level.up))
    return Level(level.component, down, up, len(states))


def _pushed(weights: list[Any], levels: list[Level], chances: Chances, modulus: Any) -> list[Any]:
    """The weights of the states after the levels; then FAILS, which is left at 0, and WORKS."""
    for level in levels:
        chance = chances[type(level.component)]
        following = [0] * (level.next_width + 1) + weights[Outcome.WORKS :]
        for weight, down, up in zip(weights, level.down, level.up, strict=False):
            if down == up:
                following[up] += weight
            elif weight:
                share = weight * chance
                following[up] += share
                following[down] += weight - share
        following[Outcome.FAILS] = 0
        weights = following
    return [weight % modulus for weight in weights] if modulus else weights


def _too_wide() -> BudgetError:
    return BudgetError(
        f"the family is too wide for a closed form: it has over {MAX_SIZE} states between two "
        f"cells, or {_MOST_STATES_IN_A_LEVEL:,} on one level",
        "Try a narrower one, list the cell's vertices so that neighbours are close, or ask for "
        "one member's polynomial",
    )
