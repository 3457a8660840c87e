"""OBDD-Ap and OBDD-Hp for a batch of states: the twin of `states.distances`.

The parts are `frontier`, the `targets` of each quorum, and `counters`: the shift, the floor and
the needs. Columns lie end to end in their part. Between steps a length is stored as one more than
itself and NEVER as 0, and OBDD-Hp stores only one triangle of the frontier's table.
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
    Enter,
    Leave,
    Move,
    Outlook,
    Resume,
    Step,
)
from symrel.engine.jit import WORD_NEVER as NEVER
from symrel.engine.jit import Array
from symrel.engine.rules.distance import kernel_loops as steps
from symrel.engine.rules.kernel import FieldOverflowError, Shape
from symrel.engine.rules.reachability.plain import arcs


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
                    steps.decode(part)
                if self._goal.symmetric:
                    steps.mirror(frontier)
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
        largest = steps.settle(
            frontier,
            targets,
            sizes,
            parts[-1],
            quorums,
            *self._as_arrays(ahead.outlooks[goal.outlook]),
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
                parts[-1][steps.FIRST_NEED + index] += quorum.every
        _store(parts, [frontier, *groups])


def _tables(parts: list[Array]) -> list[Array]:
    """Views of the parts that hold columns, indexed by column, lead and state."""
    rows, states = parts[0].shape
    leads = isqrt(rows) + 1
    return [part.reshape(len(part) // leads, leads, states) for part in parts[:-1]]


def _store(parts: list[Array], tables: list[Array]) -> None:
    parts[:-1] = [np.ascontiguousarray(table).reshape(-1, table.shape[2]) for table in tables]


def _as_arrays(outlook: Outlook) -> tuple[Array, Array, Array]:
    width = len(outlook.gaps)
    gaps, so_far, to_go = (
        np.minimum(np.array(values, object), NEVER).astype(np.int64) for values in outlook
    )
    return gaps.reshape(width, width), so_far, to_go


def _extend_all(tables: list[Array], slot: int, more: Array) -> None:
    for table in tables:
        steps.extend(table, slot, more)


def _cross(tables: list[Array], tail: int, head: int, length: int, undecided: int) -> None:
    frontier = tables[0]
    more = frontier[tail] + length
    if tail == undecided:
        more[:], more[tail + 1] = NEVER, length
    _extend_all([frontier[head : head + 1]] if head == undecided else tables, head, more)


def _drop_lead(tables: list[Array], slot: int) -> None:
    for table in tables:
        table[:, slot + 1] = NEVER
