"""OBDD-Ap and OBDD-Hp for a batch of states. It gives the same levels as `plain` beside it.

The parts are `frontier`, the `targets` of each quorum, and `counters`: the shift, the floor and
the needs. Columns lie end to end in their part, and a *table* is a view of it, indexed by column,
lead and state. Between steps a length is stored as one more than itself and NEVER as 0, and
OBDD-Hp stores only one triangle of the frontier's table.
"""

from __future__ import annotations

from functools import lru_cache
from math import isqrt

import numpy as np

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
    Resume,
    Step,
)
from symrel.engine.jit import WORD_NEVER as NEVER
from symrel.engine.jit import Array, kernel
from symrel.engine.levels import Outcome
from symrel.engine.rules.kernel import UNSETTLED, FieldOverflowError, Shape
from symrel.engine.rules.reachability.plain import arcs

_SHIFT, _FLOOR, _FIRST_NEED = range(3)
_UNSEEN, _EVERY = range(2)
_WORKS, _FAILS = int(Outcome.WORKS), int(Outcome.FAILS)


class DistanceKernel:
    def __init__(self, goal: PathGoal) -> None:
        assert goal.timing
        self._goal, self._timing = goal, goal.timing
        self._bits = 1  # for a length; it grows as the sweep meets longer ones
        self._as_arrays = lru_cache(maxsize=4)(_as_arrays)

    def root(self) -> list[Array]:
        needs = [0 if quorum.every else quorum.need for quorum in self._goal.quorums]
        counters = np.array([[0], [self._timing.first_floor], *([need] for need in needs)])
        return [*(np.empty((0, 1), np.int64) for _ in range(1 + len(needs))), counters]

    def shapes(self, step: Step, rows: list[int]) -> list[Shape]:
        moves = step.moves(True)
        entering = [move.member for move in moves if isinstance(move, Enter)]
        old_width = step.width - len(entering) + sum(isinstance(move, Leave) for move in moves)
        targets, needs = [], []
        for quorum, in_use in zip(self._goal.quorums, rows[1:], strict=False):
            most = -(-in_use // (old_width + 1)) + sum(member[quorum.place] for member in entering)
            needs.append((most if quorum.every else quorum.need).bit_length())
            columns = min(most, 1) if quorum.need == 1 else most
            targets.append((self._bits,) * (columns * (step.width + 1)))
        frontier = tuple(
            1 if lead == head else 0 if lead > head and self._goal.symmetric else self._bits
            for head in range(step.width)
            for lead in range(-1, step.width)
        )
        counters = (0, max(self._bits, self._timing.first_floor.bit_length()), *needs)
        return [Shape(np.int64, bits) for bits in (frontier, *targets, counters)]

    def move(self, parts: list[Array], move: Move) -> None:
        tables = _tables(parts)
        frontier = tables[0]
        match move:
            case Resume():
                for part in parts[:-1]:
                    _decode(part)
                if self._goal.symmetric:
                    _mirror(frontier)
            case Enter():
                self._enter(parts, move)
            case Decide(slot, up=True):
                _extend_all(tables, slot, frontier[slot].copy())
            case Decide(slot, up=False):
                _drop_lead(tables, slot)
                frontier[slot] = NEVER
            case Carry():
                for tail, head in arcs(move, self._goal.backwards):
                    _cross(tables, tail, head, move.lengths[self._timing.metric], move.undecided)
            case Close(slot, inward) if inward != self._goal.backwards:
                _drop_lead(tables, slot)
            case Close(slot):
                frontier[slot] = NEVER
            case Leave():
                _store(parts, [table[:, :-1] for table in (frontier[:-1], *tables[1:])])

    def settle(self, parts: list[Array], ahead: Ahead, outcomes: Array) -> None:
        goal, timing, (frontier, *groups) = self._goal, self._timing, _tables(parts)
        sizes = np.cumsum([0, *map(len, groups)])
        targets = np.concatenate(groups)
        quorums = np.array([(ahead.unseen[quorum.place], quorum.every) for quorum in goal.quorums])
        sources_to_come = ahead.unseen[goal.sources.place] > 0
        flags = (sources_to_come, goal.symmetric, goal.relative and not sources_to_come)
        largest = _settle(
            frontier,
            targets,
            sizes,
            parts[-1],
            quorums,
            *self._as_arrays(ahead.distance_bounds[goal.bounds_index]),
            min(timing.too_late, NEVER),
            flags,
            outcomes,
        )
        for group, start in zip(groups, sizes, strict=False):
            group[:] = targets[start : start + len(group)]
        if largest.bit_length() > self._bits:
            self._bits = largest.bit_length()
            raise FieldOverflowError

    def _enter(self, parts: list[Array], move: Enter) -> None:
        slot, handicap = move.slot, move.handicaps[self._timing.metric]
        frontier, *groups = (np.insert(table, slot + 1, NEVER, axis=1) for table in _tables(parts))
        frontier = np.insert(frontier, slot, NEVER, axis=0)
        frontier[slot, slot + 1] = 0
        if move.member[self._goal.sources.place]:
            frontier[slot, 0] = handicap
        for index, quorum in enumerate(self._goal.quorums):
            for _ in range(move.member[quorum.place]):
                groups[index] = np.insert(groups[index], 0, NEVER, axis=0)
                groups[index][0, slot + 1] = handicap
                parts[-1][_FIRST_NEED + index] += quorum.every
        _store(parts, [frontier, *groups])


def _tables(parts: list[Array]) -> list[Array]:
    """Views of the parts that hold columns, indexed by column, lead and state."""
    rows, states = parts[0].shape
    leads = isqrt(rows) + 1
    return [part.reshape(len(part) // leads, leads, states) for part in parts[:-1]]


def _store(parts: list[Array], tables: list[Array]) -> None:
    parts[:-1] = [np.ascontiguousarray(table).reshape(-1, table.shape[2]) for table in tables]


def _as_arrays(bounds: DistanceBounds) -> tuple[Array, Array, Array]:
    width = len(bounds.gaps)
    gaps, so_far, to_go = (
        np.minimum(np.array(values, object), NEVER).astype(np.int64) for values in bounds
    )
    return gaps.reshape(width, width), so_far, to_go


def _extend_all(tables: list[Array], slot: int, more: Array) -> None:
    for table in tables:
        _extend(table, slot, more)


def _cross(tables: list[Array], tail: int, head: int, length: int, undecided: int) -> None:
    frontier = tables[0]
    more = frontier[tail] + length
    if tail == undecided:
        more[:], more[tail + 1] = NEVER, length
    _extend_all([frontier[head : head + 1]] if head == undecided else tables, head, more)


def _drop_lead(tables: list[Array], slot: int) -> None:
    for table in tables:
        table[:, slot + 1] = NEVER


@kernel
def _decode(part: Array) -> None:
    values = part.reshape(-1)
    for index in range(len(values)):
        values[index] = values[index] - 1 if values[index] else NEVER


@kernel
def _mirror(frontier: Array) -> None:
    for head in range(len(frontier)):
        for tail in range(head):
            for state in range(frontier.shape[2]):
                frontier[tail, head + 1, state] = frontier[head, tail + 1, state]


@kernel
def _extend(table: Array, slot: int, more: Array) -> None:
    for column in range(len(table)):
        onward = table[column, slot + 1].copy()
        for lead in range(len(more)):
            old, new = table[column, lead], more[lead]
            for state in range(len(old)):
                old[state] = min(old[state], new[state] + onward[state])


@kernel
def _settle(
    frontier: Array,
    targets: Array,
    starts: Array,
    counters: Array,
    quorums: Array,
    gaps: Array,
    so_far: Array,
    to_go: Array,
    too_late: int,
    flags: tuple[bool, bool, bool],
    outcomes: Array,
) -> int:
    """Settle and encode each state, and give the largest value stored.

    Quorum g's targets are the columns from `starts[g]` up to `starts[g + 1]`.
    """
    sources_to_come, symmetric, relative = flags
    width, groups, largest = len(frontier), len(quorums), 0
    own, pending = np.empty(frontier.shape[:2], np.int64), np.empty(targets.shape[:2], np.int64)
    soonest, scratch = np.zeros(width + 1, np.int64), np.empty(len(targets), np.int64)
    for state in range(len(outcomes)):
        _copy_out(frontier, state, own)
        _copy_out(targets, state, pending)
        newcomer = 0 if sources_to_come else NEVER
        for slot in range(width):
            newcomer = min(newcomer, own[slot, 0] + to_go[slot])
            soonest[slot + 1] = so_far[slot] if sources_to_come else NEVER
            for other in range(width):
                soonest[slot + 1] = min(soonest[slot + 1], own[other, 0] + gaps[other, slot])

        floor = counters[_FLOOR, state]
        for group in range(groups):
            first, size = starts[group], starts[group + 1] - starts[group]
            for column in range(size):
                scratch[column] = NEVER
                for lead in range(width + 1):
                    arrival = soonest[lead] + pending[first + column, lead]
                    scratch[column] = min(scratch[column], arrival)
            unseen = quorums[group, _UNSEEN]
            need = counters[_FIRST_NEED + group, state] + unseen * quorums[group, _EVERY]
            floor = max(floor, _nth(scratch, size, need, newcomer, unseen))
        if floor >= too_late:
            outcomes[state], counters[_SHIFT, state] = _FAILS, 0
            continue

        useless_from = 0
        for group in range(groups):
            unseen, every = quorums[group, _UNSEEN], quorums[group, _EVERY]
            need, bound = _keep_remaining(
                pending[starts[group] : starts[group + 1]],
                counters[_FIRST_NEED + group, state],
                0 if every else unseen,
                floor,
                too_late,
                soonest,
                scratch,
            )
            counters[_FIRST_NEED + group, state] = need
            useless_from = max(useless_from, too_late if every and unseen else bound)
        if not useless_from:
            outcomes[state], counters[_SHIFT, state] = _WORKS, floor
            continue

        shift = floor if relative else 0
        for slot in range(width):
            _prune(own, slot, soonest, useless_from - to_go[slot], useless_from - to_go[slot])
            shift = min(shift, own[slot, 0])
        _tidy(own, symmetric)
        outcomes[state], counters[_SHIFT, state] = UNSETTLED, shift
        counters[_FLOOR, state] = floor - shift
        largest = max(largest, floor - shift, _copy_in(own, shift, frontier, state))
        largest = max(largest, _copy_in(pending, shift, targets, state))
    return largest


@kernel
def _copy_out(table: Array, state: int, columns: Array) -> None:
    for column in range(len(columns)):
        for lead in range(columns.shape[1]):
            columns[column, lead] = table[column, lead, state]


@kernel
def _copy_in(columns: Array, shift: int, table: Array, state: int) -> int:
    largest = 0
    for column in range(len(columns)):
        for lead in range(columns.shape[1]):
            length = columns[column, lead]
            stored = 0 if length == NEVER else length + 1 - (0 if lead else shift)
            table[column, lead, state] = stored
            largest = max(largest, stored)
    return largest


@kernel
def _nth(lengths: Array, size: int, need: int, newcomer: int, newcomers: int) -> int:
    """When `need` have arrived, of the first `size` lengths and the newcomers."""
    earliest = NEVER if need else 0
    for candidate in range(size + 1):
        time = lengths[candidate] if candidate < size else newcomer
        arrived = newcomers * (newcomer <= time)
        for other in range(size):
            arrived += lengths[other] <= time
        if arrived >= need:
            earliest = min(earliest, time)
    return earliest


@kernel
def _prune(columns: Array, column: int, soonest: Array, known_below: int, leads_below: int) -> None:
    to_beat = min(columns[column, 0], leads_below)
    if columns[column, 0] >= known_below:
        columns[column, 0] = NEVER
    for lead in range(1, len(soonest)):
        if soonest[lead] + columns[column, lead] >= to_beat:
            columns[column, lead] = NEVER


@kernel
def _tidy(own: Array, symmetric: bool) -> None:
    for head in range(len(own)):
        own[head, head + 1] = NEVER if own[head, head + 1] else 0
        for tail in range(head if symmetric else 0):
            own[head, tail + 1] = min(own[head, tail + 1], own[tail, head + 1])
            own[tail, head + 1] = NEVER


@kernel
def _keep_remaining(
    columns: Array,
    need: int,
    unseen: int,
    floor: int,
    too_late: int,
    soonest: Array,
    scratch: Array,
) -> tuple[int, int]:
    """Count off and prune one quorum's targets; give its need, and when it is met at the latest."""
    for column in range(len(columns)):
        if columns[column, 0] <= floor:
            need, columns[column] = max(0, need - 1), NEVER
        scratch[column] = columns[column, 0]
    bound = min(_nth(scratch, len(columns), need, NEVER, 0), too_late)
    size = 0
    for column in range(len(columns) if need else 0):
        _prune(columns, column, soonest, min(bound + 1, too_late), bound)
        if columns[column].min() < NEVER:
            _insert_sorted(columns, size, column)
            size += 1
    if size > 1:
        size, need = _drop_dominated(columns, size, need, unseen)
    columns[size:] = NEVER
    return need, bound


@kernel
def _swap(columns: Array, first: int, second: int) -> None:
    for lead in range(columns.shape[1]):
        columns[first, lead], columns[second, lead] = columns[second, lead], columns[first, lead]


@kernel
def _insert_sorted(columns: Array, size: int, column: int) -> None:
    _swap(columns, size, column)
    for place in range(size, 0, -1):
        lead = 0
        while lead + 1 < columns.shape[1] and columns[place, lead] == columns[place - 1, lead]:
            lead += 1
        if columns[place, lead] >= columns[place - 1, lead]:
            return
        _swap(columns, place, place - 1)


@kernel
def _count_beyond(columns: Array, size: int, column: int, sign: int) -> int:
    """How many columns are nowhere later than this one (sign 1), or nowhere sooner (sign −1)."""
    count = 0
    for other in range(size):
        beyond = True
        for lead in range(columns.shape[1]):
            beyond &= sign * (columns[column, lead] - columns[other, lead]) >= 0
        count += beyond
    return count


@kernel
def _drop_dominated(columns: Array, size: int, need: int, unseen: int) -> tuple[int, int]:
    column = 0
    while column < size:
        if _count_beyond(columns, size, column, 1) > need:
            size = _remove(columns, size, column)
        else:
            column += 1
    spare = size + unseen - need
    for column in range(size - 1, -1, -1):
        if _count_beyond(columns, size, column, -1) > spare + 1:
            size, need = _remove(columns, size, column), need - 1
    if need == 1:
        for other in range(1, size):
            for lead in range(columns.shape[1]):
                columns[0, lead] = min(columns[0, lead], columns[other, lead])
        size = 1
    return size, need


@kernel
def _remove(columns: Array, size: int, column: int) -> int:
    for later in range(column + 1, size):
        _swap(columns, later - 1, later)
    return size - 1
