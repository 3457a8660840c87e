"""OBDD-Ap and OBDD-Hp: the states of `PathRule`, with a length on every lead.

A *column* says how soon one vertex is reached: first straight from a source, then from each slot
of the frontier. The vertex's delay is the least of these, once the frontier's own are known.
"""

from __future__ import annotations

from collections.abc import Callable
from operator import add, ge, le
from typing import NamedTuple

from symrel.engine.frontier.goals import PathGoal
from symrel.engine.frontier.moves import (
    Ahead,
    Carry,
    Close,
    Decide,
    DistanceBounds,
    Enter,
    Leave,
    Move,
)
from symrel.engine.graph.lengths import NEVER
from symrel.engine.levels import Outcome
from symrel.engine.rules.plain import PlainRule, Shifted
from symrel.engine.rules.reachability.plain import arcs

Column = tuple[int, ...]


class DistanceTable(NamedTuple):
    """A column for each frontier vertex, and for each target that is still pending.

    With slot 0 at 5 from the source, and a path of length 2 from slot 1 to slot 2, the frontier is
    ((5, 0, ∞, ∞), (∞, ∞, 0, ∞), (∞, ∞, 2, 0)).
    """

    frontier: tuple[Column, ...]
    targets: tuple[tuple[Column, ...], ...]
    """For each quorum, the members that may still decide the delay."""
    needs: tuple[int, ...]
    floor: int
    """The delay is at least this, so a target reached by then is simply counted off. For a
    requirement with a deadline, it is the deadline."""

    def mapped(self, change: Callable[[Column], Column]) -> DistanceTable:
        targets = tuple(tuple(map(change, group)) for group in self.targets)
        return DistanceTable(tuple(map(change, self.frontier)), targets, self.needs, self.floor)

    def with_column(self, slot: int, column: Column) -> DistanceTable:
        return self._replace(frontier=(*self.frontier[:slot], column, *self.frontier[slot + 1 :]))


class DistanceRule(PlainRule[DistanceTable]):
    def __init__(self, goal: PathGoal) -> None:
        assert goal.timing
        self._goal, self._timing = goal, goal.timing

    def root(self) -> DistanceTable:
        needs = tuple(0 if quorum.every else quorum.need for quorum in self._goal.quorums)
        return DistanceTable((), ((),) * len(needs), needs, self._timing.first_floor)

    def moved(self, state: DistanceTable, move: Move) -> DistanceTable:
        never = (NEVER,) * (len(state.frontier) + 1)
        match move:
            case Enter():
                return self._entered(state, move)
            case Decide(slot, up=True):
                return _extended(state, slot, state.frontier[slot])
            case Decide(slot, up=False):
                return _without_lead(state, slot).with_column(slot, never)
            case Carry():
                length = move.lengths[self._timing.metric]
                for tail, head in arcs(move, self._goal.backwards):
                    state = _crossed(state, tail, head, length, move.undecided)
            case Close(slot, inward):
                no_way_in = inward != self._goal.backwards
                return _without_lead(state, slot) if no_way_in else state.with_column(slot, never)
            case Leave():
                return state._replace(frontier=state.frontier[:-1]).mapped(lambda c: c[:-1])
        return state

    def settled(self, state: DistanceTable, ahead: Ahead) -> DistanceTable | Outcome | Shifted:
        goal, timing = self._goal, self._timing
        bounds, sources_to_come = (
            ahead.distance_bounds[goal.bounds_index],
            ahead.unseen[goal.sources.place],
        )
        soonest = _soonest(state, bounds, bool(sources_to_come))
        known = [column[0] for column in state.frontier]
        newcomer = 0 if sources_to_come else min(map(add, known, bounds.to_go), default=NEVER)

        floor = state.floor
        for quorum, group, need in zip(goal.quorums, state.targets, state.needs, strict=True):
            earliest = [min(map(add, (0, *soonest), column)) for column in group]
            unseen = ahead.unseen[quorum.place]
            floor = max(floor, _nth(earliest + [newcomer] * unseen, need + unseen * quorum.every))
        if floor >= timing.too_late:
            return Outcome.FAILS

        targets, needs, useless_from = [], [], 0
        for quorum, group, need in zip(goal.quorums, state.targets, state.needs, strict=True):
            unseen = ahead.unseen[quorum.place]
            pending = [column for column in group if column[0] > floor]
            need = max(0, need - len(group) + len(pending))
            bound = min(_nth([column[0] for column in pending], need), timing.too_late)
            useless_from = max(useless_from, timing.too_late if quorum.every and unseen else bound)
            # A target just at the bound stays, since it is what sets the bound.
            pruned = [_pruned(c, soonest, min(bound + 1, timing.too_late), bound) for c in pending]
            remaining = _without_dominated(
                pruned if need else [], need, 0 if quorum.every else unseen
            )
            targets.append(remaining[0])
            needs.append(remaining[1])
        if not useless_from:
            return Shifted(Outcome.WORKS, floor) if timing.measured else Outcome.WORKS

        frontier = [
            _pruned(column, soonest, useless_from - to_go, useless_from - to_go)
            for column, to_go in zip(state.frontier, bounds.to_go, strict=True)
        ]
        state = DistanceTable(
            _tidied(frontier, goal.symmetric), tuple(targets), tuple(needs), floor
        )
        return _lowered(state) if goal.relative and not sources_to_come else state

    def _entered(self, state: DistanceTable, move: Enter) -> DistanceTable:
        slot, handicap = move.slot, move.handicaps[self._timing.metric]
        state = state.mapped(lambda column: (*column[: slot + 1], NEVER, *column[slot + 1 :]))
        own = _only_from(slot, 0, len(state.frontier) + 1)
        if move.member[self._goal.sources.place]:
            own = (handicap, *own[1:])
        target = _only_from(slot, handicap, len(state.frontier) + 1)
        targets, needs = list(state.targets), list(state.needs)
        for index, quorum in enumerate(self._goal.quorums):
            targets[index] += (target,) * move.member[quorum.place]
            needs[index] += quorum.every * move.member[quorum.place]
        frontier = (*state.frontier[:slot], own, *state.frontier[slot:])
        return DistanceTable(frontier, tuple(targets), tuple(needs), state.floor)


def _only_from(slot: int, length: int, width: int) -> Column:
    return (NEVER, *(length if other == slot else NEVER for other in range(width)))


def _by_way_of(column: Column, slot: int, more: Column) -> Column:
    onward = column[slot + 1]
    if onward == NEVER:
        return column
    return tuple(min(old, length + onward) for old, length in zip(column, more, strict=True))


def _extended(state: DistanceTable, slot: int, more: Column) -> DistanceTable:
    """`more` is a new way to reach the vertex in `slot`, and so all that it leads to."""
    return state.mapped(lambda column: _by_way_of(column, slot, more))


def _crossed(
    state: DistanceTable, tail: int, head: int, length: int, undecided: int
) -> DistanceTable:
    """A path may start or end at an undecided vertex, but not yet pass through it."""
    start = _only_from(tail, 0, len(state.frontier)) if tail == undecided else state.frontier[tail]
    more = tuple(so_far + length for so_far in start)
    if head == undecided:
        return state.with_column(head, _by_way_of(state.frontier[head], head, more))
    return _extended(state, head, more)


def _without_lead(state: DistanceTable, slot: int) -> DistanceTable:
    return state.mapped(lambda column: (*column[: slot + 1], NEVER, *column[slot + 2 :]))


def _soonest(state: DistanceTable, bounds: DistanceBounds, sources_to_come: bool) -> list[int]:
    """For each slot, a bound on when a path that is not yet known could arrive there."""
    soonest = list(bounds.so_far) if sources_to_come else [NEVER] * len(state.frontier)
    for column, gaps in zip(state.frontier, bounds.gaps, strict=True):
        soonest = [min(old, column[0] + gap) for old, gap in zip(soonest, gaps, strict=True)]
    return soonest


def _nth(lengths: list[int], need: int) -> int:
    """When `need` of these have arrived."""
    return 0 if need == 0 else sorted(lengths)[need - 1] if need <= len(lengths) else NEVER


def _pruned(column: Column, soonest: list[int], known_below: int, leads_below: int) -> Column:
    """Without what comes too late, and the leads that cannot beat the distance already known."""
    to_beat = min(column[0], leads_below)
    leads = zip(soonest, column[1:], strict=True)
    known = column[0] if column[0] < known_below else NEVER
    return (known, *(length if start + length < to_beat else NEVER for start, length in leads))


def _without_dominated(
    group: list[Column], need: int, unseen: int
) -> tuple[tuple[Column, ...], int]:
    """The same quorum with the fewest targets, for the reasons that `PathRule` has."""
    targets = sorted(column for column in group if min(column) < NEVER)
    for column in tuple(targets):
        if sum(all(map(le, other, column)) for other in targets) > need:
            targets.remove(column)
    spare = len(targets) + unseen - need
    for column in reversed(tuple(targets)):
        if sum(all(map(ge, other, column)) for other in targets) > spare + 1:
            targets.remove(column)
            need -= 1
    if need == 1 and targets:
        targets = [tuple(map(min, zip(*targets, strict=True)))]
    return tuple(targets), need


def _tidied(frontier: list[Column], symmetric: bool) -> tuple[Column, ...]:
    """Drop the cycles. OBDD-Hp keeps one length for both ways, if either way is of use."""

    def length(tail: int, head: int) -> int:
        forward = frontier[head][tail + 1]
        if tail == head:
            return NEVER if forward else 0
        return min(forward, frontier[tail][head + 1]) if symmetric else forward

    slots = range(len(frontier))
    return tuple((frontier[head][0], *(length(tail, head) for tail in slots)) for head in slots)


def _lowered(state: DistanceTable) -> Shifted:
    """Measure from the nearest vertex, so that states that differ only by an offset are one."""
    shift = min([state.floor, *(column[0] for column in state.frontier)])
    state = state.mapped(lambda c: c if c[0] == NEVER else (c[0] - shift, *c[1:]))
    return Shifted(state._replace(floor=state.floor - shift), shift)
