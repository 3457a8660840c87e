"""OBDD-H with a whole state in one word: the twin of `BlockRule` for its commonest goal.

That goal is to connect some terminals, with nothing to count. Each slot has a four-bit cell. The
lowest slot of a block says whether it is marked, and the others point to it: [0 2]* [1] is
(MARKED, PLAIN, POINTER + 0). Above the cells, the word counts the blocks that were cut off.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from symrel.engine.frontier.goals import Tally
from symrel.engine.frontier.moves import Ahead, Carry, Decide, Enter, Leave, Move, Step
from symrel.engine.jit import Array, inline, kernel, outer_kernel
from symrel.engine.levels import Outcome
from symrel.engine.rules.kernel import UNSETTLED, Branches, Shape

MOST_SLOTS = 14

_WORKS, _FAILS = int(Outcome.WORKS), int(Outcome.FAILS)
_FAILED, _PLAIN, _MARKED, _POINTER = range(4)
_CUT_OFF = 1 << 4 * MOST_SLOTS
_CELLS = _CUT_OFF - 1
_ONES = _CELLS // 0xF
"""A 1 in every cell."""
_EVEN_ONES = _CELLS // 0xFF
_JOIN, _ENTER, _CLEAR = range(3)
_RUN = 1024  # words that stay in the nearest cache through all the moves


class WordKernel:
    """Its one part has one row. Each state's cells are kept clear above its last slot."""

    def __init__(self, anchors: Tally) -> None:
        self._anchors = anchors.place
        self._program = cache(self._translated)

    def root(self) -> list[Array]:
        return [np.zeros((1, 1), np.int64)]

    def shapes(self, step: Step, rows: list[int]) -> list[Shape]:
        return [Shape(np.int64, (4 * MOST_SLOTS,))]

    def move(self, parts: list[Array], move: Move) -> None:
        _run(parts[0][0], self._program((move,)))

    def settle(self, parts: list[Array], ahead: Ahead, outcomes: Array) -> None:
        _settle(parts[0][0], not ahead.unseen[self._anchors], outcomes)

    def children(self, keys: Array, step: Step, branches: Branches) -> tuple[Array, Array]:
        """Each branch's keys and outcomes in one call. It suits a goal on its own, whose words
        are the keys."""
        first, last = (self._program(branches[end] + step.after) for end in (0, -1))
        all_seen = not step.ahead.unseen[self._anchors]
        return _children(
            keys[:, 0], self._program(step.before), (first, last), len(branches), all_seen
        )

    def _translated(self, moves: tuple[Move, ...]) -> Array:
        """A row of an operation and its two arguments for each move that does anything."""
        rows = []
        for move in moves:
            match move:
                case Carry(tail, head):
                    rows.append((_JOIN, tail, head))
                case Enter(slot, member):
                    rows.append((_ENTER, slot, _MARKED if member[self._anchors] else _PLAIN))
                case Leave(slot):
                    rows.append((_CLEAR, slot, 1))
                case Decide(slot, up=False):
                    # An anchor that fails is as bad as two marked blocks that can never meet.
                    rows.append((_CLEAR, slot, 2))
        return np.array(rows, np.int64).reshape(-1, 3)


@inline
def _cell(word: int, slot: int) -> int:
    return word >> (4 * slot & 63) & 0xF


@inline
def _with_cell(word: int, slot: int, cell: int) -> int:
    return word ^ (_cell(word, slot) ^ cell) << (4 * slot & 63)


@inline
def _label(word: int, slot: int) -> int:
    cell = _cell(word, slot)
    return cell - _POINTER if cell >= _POINTER else slot


@inline
def _where_equal(word: int, cell: int) -> int:
    """A 1 in each cell that holds `cell`."""
    different = word ^ cell * _ONES
    different |= different >> 2
    return ~(different | different >> 1) & _ONES


@inline
def _where_at_least(word: int, cell: int) -> int:
    """A 1 in each cell that holds `cell` or more.

    Every other cell is taken at a time, so that a sum can carry into the gap.
    """
    lift, alternate = (16 - cell) * _EVEN_ONES, 0xF * _EVEN_ONES
    even, odd = (word & alternate) + lift, (word >> 4 & alternate) + lift
    return even >> 4 & _EVEN_ONES | odd & _EVEN_ONES << 4


@kernel
def _enter(words: Array, slot: int, cell: int) -> None:
    below = (1 << 4 * slot) - 1
    for state in range(len(words)):
        word = words[state] + _where_at_least(words[state], _POINTER + slot)
        moved = word & _CELLS & ~below
        words[state] = word - moved + (moved << 4) + (cell << (4 * slot & 63))


@kernel
def _join(words: Array, tail: int, head: int) -> None:
    for state in range(len(words)):
        word = words[state]
        first, second = _label(word, tail), _label(word, head)
        kept, dropped = min(first, second), max(first, second)
        ours, theirs = _cell(word, kept), _cell(word, dropped)
        # No cell lies above the highest slot to point to it, nor could one hold that pointer.
        followers = _where_equal(word, _POINTER + dropped) if dropped < MOST_SLOTS - 1 else 0
        joined = word - (dropped - kept) * followers
        joined = _with_cell(_with_cell(joined, dropped, _POINTER + kept), kept, max(ours, theirs))
        words[state] = word if (kept == dropped) | (min(ours, theirs) == _FAILED) else joined


@kernel
def _clear(words: Array, slot: int, cut_off_if_marked: int) -> None:
    """Empty a cell that no other points to."""
    lost = cut_off_if_marked * _CUT_OFF
    for state in range(len(words)):
        word = words[state]
        word += lost if (_cell(word, slot) == _MARKED) & (word < 2 * _CUT_OFF) else 0
        words[state] = _with_cell(word, slot, _FAILED)


@kernel
def _settle(words: Array, all_seen: bool, outcomes: Array) -> None:
    if not all_seen:
        for state in range(len(words)):
            outcomes[state] = _FAILS if words[state] >= _CUT_OFF else UNSETTLED
        return
    for state in range(len(words)):
        marked, cut_off = _where_equal(words[state], _MARKED), words[state] >> 4 * MOST_SLOTS
        blocks = (marked != 0) + (marked & (marked - 1) != 0)  # two stands for more
        outcomes[state] = _WORKS if blocks + cut_off == 1 else _FAILS if cut_off else UNSETTLED


@kernel
def _run(words: Array, program: Array) -> None:
    for row in range(len(program)):
        operation, slot, argument = program[row, 0], program[row, 1], program[row, 2]
        if operation == _JOIN:
            _join(words, slot, argument)
        elif operation == _ENTER:
            _enter(words, slot, argument)
        else:
            _clear(words, slot, argument)


@inline
def _copy(words: Array, into: Array) -> None:
    for state in range(len(words)):  # a slice assignment compiles and runs far more slowly
        into[state] = words[state]


@outer_kernel
def _children(
    parents: Array, before: Array, programs: tuple[Array, Array], branches: int, all_seen: bool
) -> tuple[Array, Array]:
    keys = np.empty((branches, 1, len(parents)), np.int64)
    outcomes = np.empty((branches, len(parents)), np.int32)
    for start in range(0, len(parents), _RUN):
        shared = keys[branches - 1, 0, start : start + _RUN]
        _copy(parents[start : start + _RUN], shared)
        _run(shared, before)
        for branch in range(branches):
            words = keys[branch, 0, start : start + _RUN]
            if branch < branches - 1:
                _copy(shared, words)
            _run(words, programs[branch])
            _settle(words, all_seen, outcomes[branch, start : start + _RUN])
    return keys, outcomes
