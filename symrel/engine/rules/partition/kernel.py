"""OBDD-H for a batch of states: the twin of `BlockRule`.

The parts are `cells`, `counters` (row 0 is `cut_off`, then the needs) and `held` for each group.
A cell is 2 × (label + 1) + mark, or 0 for a failed vertex: [0 2]* [1] is (3, 4, 3).
"""

from __future__ import annotations

import numpy as np

from symrel.engine.frontier.goals import BlockGoal
from symrel.engine.frontier.moves import Ahead, Carry, Decide, Enter, Leave, Move, Step
from symrel.engine.jit import Array, inline, integers_for, kernel
from symrel.engine.levels import Outcome
from symrel.engine.rules.kernel import UNSETTLED, Shape, with_row

_WORKS, _FAILS = int(Outcome.WORKS), int(Outcome.FAILS)


class BlockKernel:
    def __init__(self, goal: BlockGoal, slots: int, heaviest_group: int) -> None:
        self._goal = goal
        self._counted = goal.quorums + goal.triggers
        largest = max(2 * slots + 1, heaviest_group if self._counted else 0)
        self._dtype = integers_for(largest.bit_length())

    def root(self) -> list[Array]:
        counters = np.array([[0], *([quorum.need] for quorum in self._goal.quorums)], self._dtype)
        no_rows = np.empty((0, 1), self._dtype)
        return [no_rows, counters, *(no_rows for _ in self._counted)]

    def shapes(self, step: Step, rows: list[int]) -> list[Shape]:
        cells = tuple((2 * slot + 3).bit_length() for slot in range(step.width))
        counters = (0, *(quorum.need.bit_length() for quorum in self._goal.quorums))
        held = [(group.need.bit_length(),) * step.width for group in self._counted]
        return [Shape(self._dtype, bits) for bits in (cells, counters, *held)]

    def move(self, parts: list[Array], move: Move) -> None:
        cells, counters, *held = parts
        match move:
            case Enter(slot, member):
                anchors = self._goal.anchors
                parts[0] = _entered(cells, slot, int(bool(anchors and member[anchors.place])))
                for index, group in enumerate(self._counted):
                    parts[2 + index] = with_row(held[index], slot, member[group.place])
            case Decide(slot, up=False):
                _fail(cells[slot], counters[0])
                for counts in held:
                    counts[slot] = 0
            case Carry(tail, head):
                for counts in held:
                    _join_counts(cells, counts, tail, head)
                _join(cells, tail, head)
            case Leave():
                self._gather(parts)
                _count_cut_off(cells, counters[0])
                parts[:] = [cells[:-1], counters, *(counts[:-1] for counts in held)]

    def settle(self, parts: list[Array], ahead: Ahead, outcomes: Array) -> None:
        self._gather(parts)
        cells, counters, *held = parts
        goal, marked_blocks = self._goal, _marked_blocks(cells)
        if goal.anchors:
            _settle_anchors(marked_blocks, counters, not ahead.unseen[goal.anchors.place], outcomes)
        else:
            outcomes[:] = np.where(counters[1:].any(axis=0), UNSETTLED, _WORKS)
        for index, quorum in enumerate(goal.quorums):
            cap(held[index], counters[1 + index], ahead.unseen[quorum.place], outcomes)
        for counts, trigger in zip(held[len(goal.quorums) :], goal.triggers, strict=True):
            too_few = counts.sum(axis=0) + ahead.unseen[trigger.place] < trigger.need
            outcomes[too_few & (marked_blocks == 0) & (outcomes == UNSETTLED)] = _FAILS
            np.minimum(counts, trigger.need, out=counts)
        counters[0] = 0

    def _gather(self, parts: list[Array]) -> None:
        if not self._counted:
            return
        cells, counters, *held = parts
        quorums = len(self._goal.quorums)
        if triggers := list(zip(self._goal.triggers, held[quorums:], strict=True)):
            _mark(cells, np.all([counts >= trigger.need for trigger, counts in triggers], axis=0))
            for _, counts in triggers:
                counts *= ~cells & 1
        for index in range(quorums):
            _count_off(cells, held[index], counters[1 + index])


@inline
def _label(cell: int) -> int:
    return (cell >> 1) - 1


@inline
def _marked_label(slot: int) -> int:
    """The cell of a vertex whose slot is the label of a marked block."""
    return 2 * slot + 3


@kernel
def _entered(cells: Array, slot: int, mark: int) -> Array:
    width, count = cells.shape
    wider = np.empty((width + 1, count), cells.dtype)
    own = cells.dtype.type(2 * (slot + 1))
    for row in range(width):
        old, new = cells[row], wider[row + (row >= slot)]
        for state in range(count):
            new[state] = old[state] + 2 * (old[state] >= own)
    for state in range(count):
        wider[slot, state] = own + mark
    return wider


@kernel
def _fail(cells: Array, cut_off: Array) -> None:
    for state in range(len(cells)):
        cut_off[state] = max(cut_off[state], 2 * (cells[state] & 1))
        cells[state] = 0


@kernel
def _join(cells: Array, tail: int, head: int) -> None:
    width, count = cells.shape
    first, second, joined = np.empty((3, count), cells.dtype)
    for state in range(count):
        a, b = cells[tail, state], cells[head, state]
        both_work = min(a, b) != 0
        first[state], second[state] = a * both_work, b * both_work
        joined[state] = (min(a, b) | (a | b) & 1) * both_work
    for slot in range(width):
        row = cells[slot]
        for state in range(count):
            cell, merged = row[state], joined[state]
            row[state] = merged if (cell == first[state]) | (cell == second[state]) else cell


@kernel
def _join_counts(cells: Array, counts: Array, tail: int, head: int) -> None:
    for state in range(cells.shape[1]):
        a, b = _label(cells[tail, state]), _label(cells[head, state])
        kept, dropped = min(a, b), max(a, b)
        if 0 <= kept < dropped:
            counts[kept, state] += counts[dropped, state]
            counts[dropped, state] = 0


@kernel
def _count_cut_off(cells: Array, cut_off: Array) -> None:
    last = len(cells) - 1
    for state in range(len(cut_off)):
        # Two is as bad as more, and one step can cut off more than the type could count.
        cut_off[state] = min(2, cut_off[state] + (cells[last, state] == _marked_label(last)))


@kernel
def _marked_blocks(cells: Array) -> Array:
    blocks = np.zeros(cells.shape[1], cells.dtype)
    for slot in range(len(cells)):
        row, own = cells[slot], cells.dtype.type(_marked_label(slot))
        for state in range(len(blocks)):
            blocks[state] += row[state] == own
    return blocks


@kernel
def _settle_anchors(blocks: Array, counters: Array, all_seen: bool, outcomes: Array) -> None:
    cut_off = counters[0]
    for state in range(len(outcomes)):
        joined_up = all_seen & (blocks[state] + cut_off[state] == 1)
        outcomes[state] = _WORKS if joined_up else _FAILS * (cut_off[state] != 0)
    for quorum in range(1, len(counters)):
        for state in range(len(outcomes)):
            if counters[quorum, state]:
                outcomes[state] = _FAILS * (cut_off[state] != 0)


@kernel
def _mark(cells: Array, triggered: Array) -> None:
    for slot in range(len(cells)):
        for state in range(cells.shape[1]):
            if cells[slot, state] and triggered[_label(cells[slot, state]), state]:
                cells[slot, state] |= 1


@kernel
def _count_off(cells: Array, counts: Array, needs: Array) -> None:
    for slot in range(len(cells)):
        for state in range(len(needs)):
            gathered = counts[slot, state] * (cells[slot, state] & 1)
            needs[state] = max(0, needs[state] - gathered)
            counts[slot, state] -= gathered


@kernel
def cap(counts: Array, needs: Array, unseen: int, outcomes: Array) -> None:
    """The twin of `plain.capped`. States whose quorum is out of reach get FAILS."""
    width, count = counts.shape
    spare = np.empty(count, np.int32)
    for state in range(count):
        spare[state] = unseen - needs[state]
    for slot in range(width):
        for state in range(count):
            counts[slot, state] = min(counts[slot, state], needs[state])
            spare[state] += counts[slot, state]
    for slot in range(width):
        for state in range(count):
            excess = max(0, counts[slot, state] - max(0, spare[state] + 1))
            counts[slot, state] -= excess
            needs[state] -= excess
    for state in range(count):
        if spare[state] < 0:
            outcomes[state] = _FAILS
