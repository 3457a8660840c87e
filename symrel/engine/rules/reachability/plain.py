"""OBDD-A: a state is the reached vertices, and the conditional paths between the others."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce
from operator import or_
from typing import NamedTuple

from symrel.engine.frontier.goals import PathGoal, Tally
from symrel.engine.frontier.moves import Ahead, Carry, Close, Decide, Enter, Leave, Move
from symrel.engine.levels import Outcome
from symrel.engine.rules.plain import PlainRule

REACHED = 1
"""The leads of whatever a source has reached: how else it could be reached no longer matters."""


def lead(slot: int) -> int:
    """The bit that stands for a frontier vertex in a set of leads."""
    return 2 << slot


def arcs(link: Carry, backwards: bool) -> Iterator[tuple[int, int]]:
    """The slots of tail and head for each way that a link can be crossed."""
    if not link.directed or not backwards:
        yield link.tail, link.head
    if not link.directed or backwards:
        yield link.head, link.tail


class Paths(NamedTuple):
    """Each vertex is known by its *leads*: the frontier vertices with a working path to it.

    With slot 0 reached and a path from slot 1 to slot 2, the frontier is
    (REACHED, lead(1), lead(1) | lead(2)). A target is kept by its leads alone, never by name.
    """

    frontier: tuple[int, ...]
    targets: tuple[tuple[int, ...], ...]
    """For each quorum, the leads of its members that may yet be reached."""
    needs: tuple[int, ...]
    """For each quorum, how many more members must be reached; if all, of those seen so far."""

    def mapped(self, change: Callable[[int], int]) -> Paths:
        targets = tuple(tuple(map(change, group)) for group in self.targets)
        return Paths(tuple(map(change, self.frontier)), targets, self.needs)

    def with_leads(self, slot: int, leads: int) -> Paths:
        frontier = (*self.frontier[:slot], leads, *self.frontier[slot + 1 :])
        return Paths(frontier, self.targets, self.needs)


class PathRule(PlainRule[Paths]):
    def __init__(self, goal: PathGoal) -> None:
        self._goal = goal

    def root(self) -> Paths:
        needs = tuple(0 if quorum.every else quorum.need for quorum in self._goal.quorums)
        return Paths((), ((),) * len(needs), needs)

    def moved(self, state: Paths, move: Move) -> Paths:
        match move:
            case Enter(slot, member):
                return self._entered(state, slot, member)
            case Decide(slot, up=True):
                return _extended(state, slot, state.frontier[slot])
            case Decide(slot, up=False):
                return _without_lead(state, slot).with_leads(slot, 0)
            case Carry():
                for tail, head in arcs(move, self._goal.backwards):
                    state = _crossed(state, tail, head, move.undecided)
            case Close(slot, inward):
                no_way_in = inward != self._goal.backwards
                return _without_lead(state, slot) if no_way_in else state.with_leads(slot, 0)
            case Leave():
                state = _without_lead(state, len(state.frontier) - 1)
                return Paths(state.frontier[:-1], state.targets, state.needs)
        return state

    def settled(self, state: Paths, ahead: Ahead) -> Paths | Outcome:
        targets, needs, all_met = [], [], True
        for quorum, group, need in zip(self._goal.quorums, state.targets, state.needs, strict=True):
            remaining = _remaining(group, need, 0 if quorum.every else ahead.unseen[quorum.place])
            if remaining is None:
                return Outcome.FAILS
            targets.append(remaining[0])
            needs.append(remaining[1])
            all_met &= not needs[-1] and not (quorum.every and ahead.unseen[quorum.place])
        if all_met:
            return Outcome.WORKS
        if REACHED not in state.frontier and not ahead.unseen[self._goal.sources.place]:
            return Outcome.FAILS
        return Paths(state.frontier, tuple(targets), tuple(needs))

    def _entered(self, state: Paths, slot: int, member: tuple[int, ...]) -> Paths:
        below = lead(slot) - 1
        state = state.mapped(lambda leads: leads & below | (leads & ~below) << 1)
        own = REACHED if member[self._goal.sources.place] else lead(slot)
        quorums: list[tuple[Tally, int]] = [(q, member[q.place]) for q in self._goal.quorums]
        return Paths(
            (*state.frontier[:slot], own, *state.frontier[slot:]),
            tuple(
                group + (lead(slot),) * weight
                for group, (_, weight) in zip(state.targets, quorums, strict=True)
            ),
            tuple(
                need + weight * quorum.every
                for need, (quorum, weight) in zip(state.needs, quorums, strict=True)
            ),
        )


def _union(leads: int, more: int) -> int:
    return REACHED if (leads | more) & REACHED else leads | more


def _extended(state: Paths, slot: int, more: int) -> Paths:
    """Whatever the vertex in `slot` leads to is now led to by `more` as well."""
    bit = lead(slot)
    return state.mapped(lambda leads: _union(leads, more) if leads & bit else leads)


def _crossed(state: Paths, tail: int, head: int, undecided: int) -> Paths:
    """A path may start or end at an undecided vertex, but not yet pass through it."""
    more = lead(tail) if tail == undecided else state.frontier[tail]
    if head == undecided:
        return state.with_leads(head, _union(state.frontier[head], more))
    return _extended(state, head, more)


def _without_lead(state: Paths, slot: int) -> Paths:
    others = ~lead(slot)
    return state.mapped(lambda leads: leads & others)


def _remaining(
    group: tuple[int, ...], need: int, unseen: int
) -> tuple[tuple[int, ...], int] | None:
    """The same quorum with the fewest targets; None if it is out of reach."""
    need -= group.count(REACHED)
    if need <= 0:
        return (), 0
    targets = sorted(leads for leads in group if leads > REACHED)
    if len(targets) + unseen < need:
        return None
    for leads in tuple(targets):
        # The count includes this target. Whenever it is reached, enough others are too.
        if sum(leads & other == leads for other in targets) > need:
            targets.remove(leads)
    spare = len(targets) + unseen - need
    for leads in reversed(tuple(targets)):
        # Whenever it is lost, too many others are too; so it may as well count as reached.
        if sum(leads & other == other for other in targets) > spare + 1:
            targets.remove(leads)
            need -= 1
    if need == 1 and targets:
        targets = [reduce(or_, targets)]
    return tuple(targets), need
