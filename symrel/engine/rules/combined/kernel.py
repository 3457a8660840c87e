"""Kernel rules made of other rules: the twins of those in `plain`."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from symrel.engine.frontier.goals import BlockGoal, Goal, Goals, PathGoal
from symrel.engine.frontier.moves import Ahead, Move, SetRisk, Step, Unless
from symrel.engine.frontier.plan import Plan
from symrel.engine.jit import Array
from symrel.engine.levels import Outcome
from symrel.engine.rules.distance.kernel import DistanceKernel
from symrel.engine.rules.kernel import UNSETTLED, KernelRule, Shape
from symrel.engine.rules.partition.kernel import BlockKernel
from symrel.engine.rules.partition.word_kernel import MOST_SLOTS, WordKernel
from symrel.engine.rules.reachability.kernel import PathKernel
from symrel.engine.rules.reachability.wide_kernel import WidePathKernel

LEAD_BITS = 63
"""How many leads a signed word holds."""


def kernel_for(goals: Goals, plan: Plan) -> KernelRule:
    heaviest = max(sum(group.weights.values()) for group in goals.groups)
    rules = [_kernel_of(goal, plan.slots, heaviest) for goal in goals.goals]
    rule = rules[0] if len(rules) == 1 else AllKernel(rules)
    return RiskKernel(rule, plan.flags) if plan.flags else rule


def _kernel_of(goal: Goal, slots: int, heaviest_group: int) -> KernelRule:
    if isinstance(goal, BlockGoal):
        if goal.anchors and not goal.quorums and slots <= MOST_SLOTS:
            return WordKernel(goal.anchors)
        return BlockKernel(goal, slots, heaviest_group)
    assert isinstance(goal, PathGoal)
    if goal.timing:
        return DistanceKernel(goal)
    return PathKernel(goal, slots) if slots < LEAD_BITS else WidePathKernel(goal, slots, LEAD_BITS)


class AllKernel:
    """Several goals at once. The first part flags those already met, whose own parts are zero."""

    def __init__(self, rules: Sequence[KernelRule]) -> None:
        ends = accumulate((len(rule.root()) for rule in rules), initial=1)
        self._rules = [
            (rule, slice(*span)) for rule, span in zip(rules, pairwise(ends), strict=True)
        ]

    def root(self) -> list[Array]:
        met = np.zeros((len(self._rules), 1), np.int16)
        return [met, *(part for rule, _ in self._rules for part in rule.root())]

    def shapes(self, step: Step, rows: list[int]) -> list[Shape]:
        inner = [shape for rule, span in self._rules for shape in rule.shapes(step, rows[span])]
        return [Shape(np.int16, (1,) * len(self._rules)), *inner]

    def move(self, parts: list[Array], move: Move) -> None:
        for rule, span in self._rules:
            own = parts[span]
            rule.move(own, move)
            parts[span] = own

    def settle(self, parts: list[Array], ahead: Ahead, outcomes: Array) -> None:
        failed = np.zeros(len(outcomes), bool)
        for met, (rule, span) in zip(parts[0], self._rules, strict=True):
            rule.settle(parts[span], ahead, outcomes)
            met |= outcomes == Outcome.WORKS.value
            pending = met == 0
            failed |= pending & (outcomes == Outcome.FAILS.value)
            for part in parts[span]:
                part *= pending
        outcomes[:] = np.where(parts[0].all(axis=0), Outcome.WORKS.value, UNSETTLED)
        outcomes[failed] = Outcome.FAILS


class RiskKernel:
    """Any rule, with a first part that flags the shared risks that have struck."""

    def __init__(self, rule: KernelRule, flags: int) -> None:
        self._rule, self._flags = rule, flags

    def root(self) -> list[Array]:
        return [np.zeros((self._flags, 1), np.int16), *self._rule.root()]

    def shapes(self, step: Step, rows: list[int]) -> list[Shape]:
        return [Shape(np.int16, (1,) * self._flags), *self._rule.shapes(step, rows[1:])]

    def move(self, parts: list[Array], move: Move) -> None:
        struck, *inner = parts
        if isinstance(move, SetRisk):
            struck[move.flag] = move.struck
        elif isinstance(move, Unless):
            hit = struck[list(move.flags)].any(axis=0)
            otherwise = [part.copy() for part in inner]
            self._rule.move(inner, move.move)
            if move.instead:
                self._rule.move(otherwise, move.instead)
            for part, other in zip(inner, otherwise, strict=True):
                np.copyto(part, other, where=hit)
        else:
            self._rule.move(inner, move)
            parts[1:] = inner

    def settle(self, parts: list[Array], ahead: Ahead, outcomes: Array) -> None:
        self._rule.settle(parts[1:], ahead, outcomes)
