"""The compiled loops of `kernels.distances`. Each helper is the twin of one in `states.distances`.

A *table* is indexed by column, lead and state. Settling copies out one state at a time, as
`columns` indexed by column and lead.
"""

from __future__ import annotations

import numpy as np

from symrel.engine.jit import WORD_NEVER as NEVER
from symrel.engine.jit import Array, kernel
from symrel.engine.levels import Outcome
from symrel.engine.rules.kernel import UNSETTLED

SHIFT, FLOOR, FIRST_NEED = range(3)
_UNSEEN, _EVERY = range(2)
_WORKS, _FAILS = int(Outcome.WORKS), int(Outcome.FAILS)


@kernel
def decode(part: Array) -> None:
    values = part.reshape(-1)
    for index in range(len(values)):
        values[index] = values[index] - 1 if values[index] else NEVER


@kernel
def mirror(frontier: Array) -> None:
    for head in range(len(frontier)):
        for tail in range(head):
            for state in range(frontier.shape[2]):
                frontier[tail, head + 1, state] = frontier[head, tail + 1, state]


@kernel
def extend(table: Array, slot: int, more: Array) -> None:
    for column in range(len(table)):
        onward = table[column, slot + 1].copy()
        for lead in range(len(more)):
            old, new = table[column, lead], more[lead]
            for state in range(len(old)):
                old[state] = min(old[state], new[state] + onward[state])


@kernel
def settle(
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

        floor = counters[FLOOR, state]
        for group in range(groups):
            first, size = starts[group], starts[group + 1] - starts[group]
            for column in range(size):
                scratch[column] = NEVER
                for lead in range(width + 1):
                    arrival = soonest[lead] + pending[first + column, lead]
                    scratch[column] = min(scratch[column], arrival)
            unseen = quorums[group, _UNSEEN]
            need = counters[FIRST_NEED + group, state] + unseen * quorums[group, _EVERY]
            floor = max(floor, _nth(scratch, size, need, newcomer, unseen))
        if floor >= too_late:
            outcomes[state], counters[SHIFT, state] = _FAILS, 0
            continue

        useless_from = 0
        for group in range(groups):
            unseen, every = quorums[group, _UNSEEN], quorums[group, _EVERY]
            need, bound = _keep_remaining(
                pending[starts[group] : starts[group + 1]],
                counters[FIRST_NEED + group, state],
                0 if every else unseen,
                floor,
                too_late,
                soonest,
                scratch,
            )
            counters[FIRST_NEED + group, state] = need
            useless_from = max(useless_from, too_late if every and unseen else bound)
        if not useless_from:
            outcomes[state], counters[SHIFT, state] = _WORKS, floor
            continue

        shift = floor if relative else 0
        for slot in range(width):
            _prune(own, slot, soonest, useless_from - to_go[slot], useless_from - to_go[slot])
            shift = min(shift, own[slot, 0])
        _tidy(own, symmetric)
        outcomes[state], counters[SHIFT, state] = UNSETTLED, shift
        counters[FLOOR, state] = floor - shift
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
        size, need = _thin_out(columns, size, need, unseen)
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
def _thin_out(columns: Array, size: int, need: int, unseen: int) -> tuple[int, int]:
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
