"""The definitions that the one-word kernel is held to. They take nothing from its source."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import z3

from symrel.engine.levels import Outcome
from symrel.engine.rules.kernel import UNSETTLED
from verify.kernels.integers import Term

SLOTS = 14
NONE = z3.BitVecVal(15, 4)
"""The label of a vertex that has failed, and of a slot that is not in use."""


class MarkedPartition(NamedTuple):
    labels: list[Term]
    """For each slot, the lowest slot of its block."""
    marked: list[Term]
    """For each slot, whether it is the label of a block that holds a terminal."""
    cut_off: Term
    """The marked blocks that have left: 0, 1, or 2 for more."""


def entered(old: MarkedPartition, slot: int, terminal: bool) -> MarkedPartition:
    """A new block takes `slot`, and the later slots move up."""
    labels = [z3.If(z3.And(z3.UGE(it, slot), it != NONE), it + 1, it) for it in old.labels]
    return MarkedPartition(
        [*labels[:slot], slot, *labels[slot:-1]],
        [*old.marked[:slot], terminal, *old.marked[slot:-1]],
        old.cut_off,
    )


def joined(old: MarkedPartition, tail: int, head: int) -> MarkedPartition:
    """If both ends work, their blocks become one, which is marked if either was."""
    first, second = old.labels[tail], old.labels[head]
    lower = z3.If(z3.ULT(first, second), first, second)

    def is_joined(label: Term) -> Term:
        return z3.And(first != NONE, second != NONE, z3.Or(first == label, second == label))

    either = z3.Or([z3.And(is_joined(label), mark) for label, mark in enumerate(old.marked)])
    return MarkedPartition(
        [z3.If(is_joined(label), lower, label) for label in old.labels],
        [
            z3.If(is_joined(label), z3.And(lower == label, either), mark)
            for label, mark in enumerate(old.marked)
        ],
        old.cut_off,
    )


def failed(old: MarkedPartition, slot: int) -> MarkedPartition:
    """A terminal that fails can never be connected, like two marked blocks that are cut off."""
    return _without(old, slot, z3.If(old.marked[slot], 2, old.cut_off))


def left(old: MarkedPartition, slot: int) -> MarkedPartition:
    """The last slot is a block's label only if it is all of the block, which is then cut off."""
    lost = z3.And(old.marked[slot], old.cut_off != 2)
    return _without(old, slot, z3.If(lost, old.cut_off + 1, old.cut_off))


def outcome(state: MarkedPartition, all_seen: bool) -> Term:
    """It works once every terminal is in one block, and else fails once a block is cut off."""
    blocks = sum((z3.If(mark, z3.BitVecVal(1, 8), 0) for mark in state.marked), state.cut_off)
    works, fails, unsettled = (
        z3.BitVecVal(int(code), 32) for code in (Outcome.WORKS, Outcome.FAILS, UNSETTLED)
    )
    return z3.If(z3.And(all_seen, blocks == 1), works, z3.If(state.cut_off != 0, fails, unsettled))


def is_alone(state: MarkedPartition, slot: int) -> Term:
    """Whether no other vertex has this slot for its label."""
    return z3.And([label != slot for other, label in enumerate(state.labels) if other != slot])


def _without(old: MarkedPartition, slot: int, cut_off: Term) -> MarkedPartition:
    labels, marked = list(old.labels), list(old.marked)
    labels[slot], marked[slot] = NONE, False
    return MarkedPartition(labels, marked, cut_off)


def same(first: MarkedPartition, second: MarkedPartition) -> Term:
    fields = ([*state.labels, *state.marked, state.cut_off] for state in (first, second))
    return z3.And([one == other for one, other in zip(*fields, strict=True)])


# How a word stands for a state: a cell of four bits for each slot, and a count in the top byte.
FAILED, PLAIN, MARKED, POINTER = range(4)


def _cells(word: Term) -> list[Term]:
    return [z3.Extract(4 * slot + 3, 4 * slot, word) for slot in range(SLOTS)]


@lru_cache(maxsize=16)
def is_valid(word: Term, slots: int) -> Term:
    """Each pointer names a lower slot that heads a block, and only `slots` cells are in use."""
    cells = _cells(word)
    heads = [z3.Or(cell == PLAIN, cell == MARKED) for cell in cells]
    allowed = [
        z3.Or(cell == FAILED, heads[i], *(z3.And(cell == POINTER + j, heads[j]) for j in range(i)))
        for i, cell in enumerate(cells[:slots])
    ]
    unused = [cell == FAILED for cell in cells[slots:]]
    return z3.And(*allowed, *unused, z3.ULE(z3.Extract(63, 56, word), 3))


@lru_cache(maxsize=16)
def meaning(word: Term) -> MarkedPartition:
    cells, count = _cells(word), z3.Extract(63, 56, word)
    return MarkedPartition(
        [
            z3.If(cell == FAILED, NONE, z3.If(z3.UGE(cell, POINTER), cell - POINTER, slot))
            for slot, cell in enumerate(cells)
        ],
        [cell == MARKED for cell in cells],
        z3.If(z3.UGE(count, 2), 2, count),
    )
