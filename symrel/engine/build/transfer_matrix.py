"""A family's transfer matrix, as the levels that the engine repeats for each cell."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, TypeAlias

from symrel.engine.build.expander import PlainStates
from symrel.engine.build.sweep import plain_levels
from symrel.engine.compile import CompileOptions, FrontierSearch, compile_system
from symrel.engine.frontier.plan import Plan
from symrel.engine.levels import Level, Outcome
from symrel.errors import BudgetError, InputError, Limit, SymrelError
from symrel.model.system import System
from symrel.support.run import Run

MAX_SIZE = 300
"""Limit on the states between two cells."""
_MOST_STATES_IN_A_LEVEL = 10 * MAX_SIZE

ProbabilityByKind: TypeAlias = Mapping[type, Any]
"""The probability of working for each kind of component, in any ring."""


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
    run: Run = field(compare=False, repr=False)

    @property
    def size(self) -> int:
        """The rows of the matrix: the states between two cells, and one for WORKS."""
        return len(self.cell[0].down) + 1

    def series(
        self, probabilities: ProbabilityByKind, times: Sequence[Any] = (1,), modulus: Any = None
    ) -> Iterator[Any]:
        """The coefficients of Σ R(base + k) z^k, multiplied by the polynomial `times` in z."""
        start = _pushed([1, 0, 0], self.head, probabilities, modulus)
        weights: list[Any] = [0] * len(start)
        for power in count():
            self.run.check()
            if power < len(times):
                weights = [w + times[power] * s for w, s in zip(weights, start, strict=True)]
            yield _pushed(weights, self.tail, probabilities, modulus)[Outcome.WORKS]
            weights = _pushed(weights, self.cell, probabilities, modulus)


def transfer(member: Callable[[int], System], span: int, run: Run) -> Transfer:
    """The transfer matrix of the members, whose links span at most `span` cells.

    The members list their vertices cell by cell. A step depends only on the cells within twice
    `span` of its own, so in a member this long the middle cell sees neither end, and every
    further cell puts the same steps there.
    """
    base = 4 * span + 4
    searches = [_compiled(member(base + k), run) for k in range(3)]
    (plan, rule, *_), plans = searches[1], [search.plan for search in searches]
    if len(plans[0].components) == len(plan.components):
        raise InputError("nothing in the family's cell can fail", "add a link, or let more fail")
    start, end = _repeated(plans)

    def swept(states: PlainStates, part: slice) -> tuple[list[Level], PlainStates]:
        levels, components = [], plan.components[part]
        stretch = plan._replace(components=components, sequence=plan.sequence[part])
        for _, level, children in plain_levels(stretch, rule, run, states):
            if level.next_width > _MOST_STATES_IN_A_LEVEL:
                raise _too_wide()
            levels.append(level)
            states = children
        return levels + [Level(late, [], [], 0) for late in components[len(levels) :]], states

    head, entering = swept((rule.root(),), slice(start))
    states = entering
    while True:
        if len(states) >= MAX_SIZE:
            raise _too_wide()
        cell, leaving = swept(states, slice(start, end))
        if set(leaving) <= set(states):
            break
        states = tuple(dict.fromkeys(states + leaving))
    head[-1] = _leading_to(states, head[-1], entering)
    cell[-1] = _leading_to(states, cell[-1], leaving)
    return Transfer(base, head, cell, swept(states, slice(end, None))[0], run)


def _compiled(system: System, run: Run) -> FrontierSearch:
    """Compile a member with no reductions: they see the whole network, and hide the period."""
    options = CompileOptions(run, order=system.vertices, as_given=True, cells_alike=True)
    search = compile_system(system, options).search
    assert search is not None  # every vertex of a member can work
    return search


def _repeated(plans: Sequence[Plan]) -> tuple[int, int]:
    """Where the second of three successive members has the steps that each adds to the last."""
    members = [[plan.steps[index] for index in plan.sequence] for plan in plans]
    # Moves are equal only within one plan, so steps are compared by their spelling.
    short, long, longer = (
        list(zip(map(type, plan.components), map(repr, steps), strict=True))
        for plan, steps in zip(plans, members, strict=True)
    )
    period = len(long) - len(short)
    # Any place will do. A narrow frontier gives a small matrix, and a short tail less work.
    for start in sorted(range(len(short), 0, -1), key=lambda at: members[1][at - 1].width):
        head, cell, tail = short[:start], long[start : start + period], short[start:]
        if long == head + cell + tail and longer == head + 2 * cell + tail:
            return start, start + period
    raise SymrelError(
        "the family's levels do not repeat", "this is a bug in symrel, please report it"
    )


def _leading_to(states: PlainStates, level: Level, children: PlainStates) -> Level:
    """The level with its `children` numbered as they are in `states`."""
    places = {state: place for place, state in enumerate(states)}
    numbers = [*map(places.__getitem__, children), Outcome.FAILS, Outcome.WORKS]
    down, up = ([numbers[child] for child in side] for side in (level.down, level.up))
    return Level(level.component, down, up, len(states))


def _pushed(
    weights: list[Any], levels: list[Level], probabilities: ProbabilityByKind, modulus: Any
) -> list[Any]:
    """The weights of the states after the levels; then FAILS, which is left at 0, and WORKS."""
    for level in levels:
        probability = probabilities[type(level.component)]
        following = [0] * (level.next_width + 1) + weights[Outcome.WORKS :]
        for weight, down, up in zip(weights, level.down, level.up, strict=False):
            if down == up:
                following[up] += weight
            elif weight:
                share = weight * probability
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
        limit=Limit("states", MAX_SIZE),
    )
