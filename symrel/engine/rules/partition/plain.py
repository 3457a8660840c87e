"""OBDD-H: on an undirected network, a state is a partition of the frontier into blocks."""

from __future__ import annotations

from typing import NamedTuple

from symrel.engine.frontier.goals import BlockGoal
from symrel.engine.frontier.moves import Ahead, Carry, Decide, Enter, Leave, Move
from symrel.engine.levels import Outcome
from symrel.engine.rules.plain import PlainRule

FAILED = -1
"""The label of a vertex that has failed."""


class Blocks(NamedTuple):
    """Which of the frontier's vertices are connected so far, and what each block holds.

    A block's label is its lowest slot, so [0 2]* [1] is labels (0, 1, 0) with marked {0}. That
    slot is the last of the block to leave, so leaving never changes a label.
    """

    labels: tuple[int, ...]
    marked: frozenset[int]
    held: tuple[tuple[int, ...], ...]
    """For each quorum and then each trigger, the members in each block, at its label."""
    needs: tuple[int, ...]
    """For each quorum, how many more members the marked blocks must gather."""
    cut_off: int = 0
    """Marked blocks that have left the frontier in this step."""


class BlockRule(PlainRule[Blocks]):
    def __init__(self, goal: BlockGoal) -> None:
        self._goal = goal
        self._counted = goal.quorums + goal.triggers

    def root(self) -> Blocks:
        needs = tuple(quorum.need for quorum in self._goal.quorums)
        return Blocks((), frozenset(), ((),) * len(self._counted), needs)

    def moved(self, state: Blocks, move: Move) -> Blocks:
        match move:
            case Enter(slot, member):
                return self._entered(state, slot, member)
            case Decide(slot, up=False):
                return _failed(state, slot)
            case Carry(tail, head):
                return _joined(state, state.labels[tail], state.labels[head])
            case Leave():
                return _left(self._gathered(state))
        return state

    def settled(self, state: Blocks, ahead: Ahead) -> Blocks | Outcome:
        goal, state = self._goal, self._gathered(state)
        if goal.anchors:
            joined_up = (
                not ahead.unseen[goal.anchors.place] and len(state.marked) + state.cut_off == 1
            )
            if joined_up and not any(state.needs):
                return Outcome.WORKS
            if state.cut_off:
                return Outcome.FAILS
        elif not any(state.needs):
            return Outcome.WORKS

        held, needs = list(state.held), list(state.needs)
        for index, quorum in enumerate(goal.quorums):
            smallest = capped(held[index], needs[index], ahead.unseen[quorum.place])
            if smallest is None:
                return Outcome.FAILS
            held[index], needs[index] = smallest
        for index, trigger in enumerate(goal.triggers, len(needs)):
            if not state.marked and sum(held[index]) + ahead.unseen[trigger.place] < trigger.need:
                return Outcome.FAILS
            held[index] = tuple(min(count, trigger.need) for count in held[index])
        return Blocks(state.labels, state.marked, tuple(held), tuple(needs))

    def _entered(self, state: Blocks, slot: int, member: tuple[int, ...]) -> Blocks:
        labels = [label + (label >= slot) for label in state.labels]
        labels.insert(slot, slot)
        marked = {label + (label >= slot) for label in state.marked}
        if self._goal.anchors and member[self._goal.anchors.place]:
            marked.add(slot)
        held = tuple(
            (*counts[:slot], member[group.place], *counts[slot:])
            for counts, group in zip(state.held, self._counted, strict=True)
        )
        return Blocks(tuple(labels), frozenset(marked), held, state.needs, state.cut_off)

    def _gathered(self, state: Blocks) -> Blocks:
        """Mark the blocks that meet the triggers, and count off what the marked blocks hold."""
        if not self._counted:
            return state
        quorums = len(state.needs)
        marked = state.marked
        if triggers := list(zip(self._goal.triggers, state.held[quorums:], strict=True)):
            marked |= {
                label
                for label in range(len(state.labels))
                if all(counts[label] >= trigger.need for trigger, counts in triggers)
            }
        needs = tuple(
            max(0, need - sum(counts[label] for label in marked))
            for need, counts in zip(state.needs, state.held, strict=False)
        )
        held = tuple(
            tuple(0 if label in marked else count for label, count in enumerate(counts))
            for counts in state.held
        )
        return Blocks(state.labels, marked, held, needs, state.cut_off)


def _failed(state: Blocks, slot: int) -> Blocks:
    """The vertex has only just entered, so its block holds nothing else."""
    # An anchor that fails is as bad as two marked blocks that can never meet.
    cut_off = 2 if slot in state.marked else state.cut_off
    held = tuple(_with(counts, slot, 0) for counts in state.held)
    return Blocks(
        _with(state.labels, slot, FAILED), state.marked - {slot}, held, state.needs, cut_off
    )


def _joined(state: Blocks, first: int, second: int) -> Blocks:
    kept, dropped = sorted((first, second))
    if kept in (FAILED, dropped):
        return state
    labels = tuple(kept if label == dropped else label for label in state.labels)
    marked = state.marked - {dropped} | {kept} if dropped in state.marked else state.marked
    held = tuple(
        _with(_with(counts, kept, counts[kept] + counts[dropped]), dropped, 0)
        for counts in state.held
    )
    return Blocks(labels, marked, held, state.needs, state.cut_off)


def _left(state: Blocks) -> Blocks:
    last = len(state.labels) - 1
    cut_off = state.cut_off + (last in state.marked)
    held = tuple(counts[:last] for counts in state.held)
    return Blocks(state.labels[:last], state.marked - {last}, held, state.needs, cut_off)


def capped(counts: tuple[int, ...], need: int, unseen: int) -> tuple[tuple[int, ...], int] | None:
    """The same quorum in the smallest numbers; None if it is out of reach.

    To hold more than is needed is worth no more. Nor does it matter by how much the loss of a
    block would overdraw what can be spared: that excess comes off the block and off the need.
    """
    counts = tuple(min(count, need) for count in counts)
    spare = sum(counts) + unseen - need
    if spare < 0:
        return None
    smaller = tuple(min(count, spare + 1) for count in counts)
    return smaller, need - sum(counts) + sum(smaller)


def _with(values: tuple[int, ...], index: int, value: int) -> tuple[int, ...]:
    return (*values[:index], value, *values[index + 1 :])
