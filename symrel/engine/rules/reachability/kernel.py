"""OBDD-A for a batch of states: the twin of `PathRule`.

The parts are `frontier`, `needs`, and the `targets` of each quorum, padded with zeros.
"""

from __future__ import annotations

import numpy as np

from symrel.engine.frontier.goals import PathGoal
from symrel.engine.frontier.moves import Ahead, Carry, Close, Decide, Enter, Leave, Move, Step
from symrel.engine.jit import Array, inline, integers_for, kernel
from symrel.engine.levels import Outcome
from symrel.engine.rules.kernel import UNSETTLED, Shape, with_row
from symrel.engine.rules.reachability.plain import REACHED, arcs, lead

_WORKS, _FAILS = int(Outcome.WORKS), int(Outcome.FAILS)


class PathKernel:
    def __init__(self, goal: PathGoal, slots: int) -> None:
        self._goal = goal
        self._dtype = integers_for(slots + 1)

    def root(self) -> list[Array]:
        quorums = self._goal.quorums
        needs = np.array([[0 if quorum.every else quorum.need] for quorum in quorums], np.int32)
        no_rows = np.empty((0, 1), self._dtype)
        return [no_rows, needs, *(no_rows for _ in quorums)]

    def shapes(self, step: Step, rows: list[int]) -> list[Shape]:
        entering = [move.member for move in step.moves(True) if isinstance(move, Enter)]
        leads = (step.width + 1,)
        needs, targets = [], []
        for quorum, in_use in zip(self._goal.quorums, rows[2:], strict=True):
            most = in_use + sum(member[quorum.place] for member in entering)
            needs.append((most if quorum.every else quorum.need).bit_length())
            targets.append(Shape(self._dtype, leads * (min(most, 1) if quorum.need == 1 else most)))
        return [Shape(self._dtype, leads * step.width), Shape(np.int32, tuple(needs)), *targets]

    def move(self, parts: list[Array], move: Move) -> None:
        frontier = self._sets(parts[0])
        match move:
            case Enter(slot, member):
                self._enter(parts, slot, member)
            case Decide(slot, up=True):
                self._extend_all(parts, slot, frontier[slot].copy())
            case Decide(slot, up=False):
                self._drop_lead(parts, slot)
                frontier[slot] = 0
            case Carry():
                for tail, head in arcs(move, self._goal.backwards):
                    self._cross(parts, tail, head, move.undecided)
            case Close(slot, inward) if inward != self._goal.backwards:
                self._drop_lead(parts, slot)
            case Close(slot):
                frontier[slot] = 0
            case Leave(slot):
                parts[0] = self._without_last(parts[0])
                self._drop_lead(parts, slot)

    def settle(self, parts: list[Array], ahead: Ahead, outcomes: Array) -> None:
        frontier, needs, *targets = parts
        quorums = self._goal.quorums
        more_to_come = any(quorum.every and ahead.unseen[quorum.place] for quorum in quorums)
        sources_to_come = ahead.unseen[self._goal.sources.place] > 0
        _settle_sources(self._first_limbs(frontier), sources_to_come, outcomes)
        for index, quorum in enumerate(quorums):
            to_come = 0 if quorum.every else ahead.unseen[quorum.place]
            self._keep_remaining(targets[index], needs[index], to_come, outcomes)
        if not more_to_come:
            _settle_needs(needs, outcomes)

    def _enter(self, parts: list[Array], slot: int, member: tuple[int, ...]) -> None:
        own = REACHED if member[self._goal.sources.place] else lead(slot)
        for part in _with_leads(parts):
            self._make_room(part, lead(slot))
        parts[0] = self._inserted(parts[0], slot, own)
        for index, quorum in enumerate(self._goal.quorums):
            for _ in range(member[quorum.place]):
                parts[2 + index] = self._inserted(parts[2 + index], 0, lead(slot))
                parts[1][index] += quorum.every

    def _extend_all(self, parts: list[Array], slot: int, more: Array) -> None:
        for part in _with_leads(parts):
            self._extend(part, lead(slot), more)

    def _cross(self, parts: list[Array], tail: int, head: int, undecided: int) -> None:
        frontier = self._sets(parts[0])
        more = self._filled(parts[0], lead(tail)) if tail == undecided else frontier[tail].copy()
        if head == undecided:
            self._unite(frontier[head], more)
        else:
            self._extend_all(parts, head, more)

    def _drop_lead(self, parts: list[Array], slot: int) -> None:
        for part in _with_leads(parts):
            self._drop(part, lead(slot))

    # The rest knows that a set of leads is one row, and `WidePathKernel` replaces it.

    def _sets(self, part: Array) -> Array:
        return part

    def _first_limbs(self, part: Array) -> Array:
        return part

    def _filled(self, part: Array, leads: int) -> Array:
        return np.full(part.shape[1], leads, part.dtype)

    def _inserted(self, part: Array, place: int, leads: int) -> Array:
        return with_row(part, place, leads)

    def _without_last(self, part: Array) -> Array:
        return part[:-1]

    def _make_room(self, part: Array, bit: int) -> None:
        _make_room(part, bit)

    def _drop(self, part: Array, bit: int) -> None:
        part &= ~bit

    def _unite(self, leads: Array, more: Array) -> None:
        _unite(leads, more)

    def _extend(self, part: Array, bit: int, more: Array) -> None:
        _extend(part, bit, more)

    def _keep_remaining(self, part: Array, needs: Array, unseen: int, outcomes: Array) -> None:
        _keep_remaining(part, needs, unseen, outcomes)


def _with_leads(parts: list[Array]) -> list[Array]:
    return [part for part in (parts[0], *parts[2:]) if len(part)]


@inline
def _union(leads: int, more: int) -> int:
    return REACHED if (leads | more) & REACHED else leads | more


@kernel
def _make_room(part: Array, bit: int) -> None:
    from_bit_up = part.dtype.type(-bit)
    for row in range(len(part)):
        leads = part[row]
        for state in range(len(leads)):
            leads[state] += leads[state] & from_bit_up


@kernel
def _unite(leads: Array, more: Array) -> None:
    for state in range(len(leads)):
        leads[state] = _union(leads[state], more[state])


@kernel
def _extend(part: Array, bit: int, more: Array) -> None:
    through = part.dtype.type(bit)
    for row in range(len(part)):
        leads = part[row]
        for state in range(len(leads)):
            leads[state] = _union(leads[state], more[state] * (leads[state] & through != 0))


@kernel
def _settle_sources(frontier: Array, more_to_come: bool, outcomes: Array) -> None:
    alive = np.full(len(outcomes), more_to_come, frontier.dtype)
    for slot in range(len(frontier)):
        for state in range(len(outcomes)):
            alive[state] |= frontier[slot, state]
    for state in range(len(outcomes)):
        outcomes[state] = UNSETTLED if alive[state] & REACHED else _FAILS


@kernel
def _settle_needs(needs: Array, outcomes: Array) -> None:
    unmet = np.zeros(len(outcomes), np.int32)
    for quorum in range(len(needs)):
        for state in range(len(outcomes)):
            unmet[state] |= needs[quorum, state]
    for state in range(len(outcomes)):
        outcomes[state] = outcomes[state] if unmet[state] else _WORKS


@inline
def _insert_sorted(targets: Array, size: int, leads: int) -> None:
    while size and targets[size - 1] > leads:
        targets[size] = targets[size - 1]
        size -= 1
    targets[size] = leads


@inline
def _remove(targets: Array, size: int, index: int) -> None:
    for later in range(index + 1, size):
        targets[later - 1] = targets[later]


@kernel
def _drop_dominated(targets: Array, size: int, need: int, unseen: int) -> tuple[int, int]:
    """Drop the targets that cannot change the outcome; give the new size and need."""
    index = 0
    while index < size and size > need:
        reached_with_it = 0
        for other in range(size):
            reached_with_it += targets[index] & targets[other] == targets[index]
        if reached_with_it > need:
            _remove(targets, size, index)
            size -= 1
        else:
            index += 1
    spare = size + unseen - need
    for index in range(size - 1, spare, -1):
        lost_with_it = 0
        for other in range(size):
            lost_with_it += targets[index] & targets[other] == targets[other]
        if lost_with_it > spare + 1:
            _remove(targets, size, index)
            size, need = size - 1, need - 1
    if need == 1:
        for other in range(1, size):
            targets[0] |= targets[other]
        size = 1
    return size, need


@kernel
def _keep_remaining(part: Array, needs: Array, unseen: int, outcomes: Array) -> None:
    targets = np.empty(len(part), part.dtype)
    for state in range(len(needs)):
        size, need = 0, needs[state]
        for row in range(len(part)):
            leads = part[row, state]
            need -= leads == REACHED
            if leads > REACHED:
                _insert_sorted(targets, size, leads)
                size += 1
        if need <= 0:
            size, need = 0, 0
        elif size + unseen < need:
            outcomes[state] = _FAILS
        elif size > 1:
            size, need = _drop_dominated(targets, size, need, unseen)
        needs[state] = need
        for row in range(len(part)):
            part[row, state] = targets[row] if row < size else 0
