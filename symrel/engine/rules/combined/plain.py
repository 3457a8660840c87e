"""Rules made of other rules: several goals at once, and shared risks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from symrel.engine.frontier.goals import BlockGoal, Goal, ManyToManyGoal
from symrel.engine.frontier.moves import Ahead, Move, SetRisk, Unless
from symrel.engine.levels import Outcome
from symrel.engine.rules.partition.plain import BlockRule
from symrel.engine.rules.plain import PlainRule, Shifted, unshifted


def rule_for(goals: Sequence[Goal], *, risks: bool) -> PlainRule[Any]:
    rules = [_rule_for_one(goal) for goal in goals]
    rule = rules[0] if len(rules) == 1 else AllRule(rules)
    return RiskRule(rule) if risks else rule


def _rule_for_one(goal: Goal) -> PlainRule[Any]:
    if isinstance(goal, BlockGoal):
        return BlockRule(goal)
    # The other rules load only now, which keeps the commonest questions quick to start.
    from symrel.engine.rules.distance.plain import DistanceRule
    from symrel.engine.rules.reachability.many_to_many import ManyToManyRule
    from symrel.engine.rules.reachability.plain import PathRule

    if isinstance(goal, ManyToManyGoal):
        return ManyToManyRule(goal.sources, _rule_for_one(goal.each))
    return DistanceRule(goal) if goal.timing else PathRule(goal)


class Several(NamedTuple):
    parts: tuple[Any, ...]
    """A state for each goal, or WORKS for one that is already met."""
    slowest: int
    """The greatest length among those that are met."""


class AllRule(PlainRule[Several]):
    def __init__(self, rules: Sequence[PlainRule[Any]]) -> None:
        self._rules = rules

    def root(self) -> Several:
        return Several(tuple(rule.root() for rule in self._rules), 0)

    def moved(self, state: Several, move: Move) -> Several:
        parts = tuple(
            part if part is Outcome.WORKS else rule.moved(part, move)
            for rule, part in zip(self._rules, state.parts, strict=True)
        )
        return Several(parts, state.slowest)

    def settled(self, state: Several, ahead: Ahead) -> Several | Outcome | Shifted:
        parts, slowest = [], state.slowest
        for rule, part in zip(self._rules, state.parts, strict=True):
            child, length = unshifted(part if part is Outcome.WORKS else rule.settled(part, ahead))
            if child is Outcome.FAILS:
                return Outcome.FAILS
            parts.append(child)
            slowest = max(slowest, length)
        if all(part is Outcome.WORKS for part in parts):
            return Shifted(Outcome.WORKS, slowest)
        return Several(tuple(parts), slowest)


class AtRisk(NamedTuple):
    struck: frozenset[int]
    """The flags of the shared risks that have struck and still have members to come."""
    inner: Any


class RiskRule(PlainRule[AtRisk]):
    """Any rule, with a memory of the shared risks."""

    def __init__(self, rule: PlainRule[Any]) -> None:
        self._rule = rule

    def root(self) -> AtRisk:
        return AtRisk(frozenset(), self._rule.root())

    def moved(self, state: AtRisk, move: Move) -> AtRisk:
        struck, inner = state
        if isinstance(move, SetRisk):
            return AtRisk(struck | {move.flag} if move.struck else struck - {move.flag}, inner)
        made = move
        if isinstance(move, Unless):
            if (chosen := move.move if struck.isdisjoint(move.flags) else move.instead) is None:
                return state
            made = chosen
        return AtRisk(struck, self._rule.moved(inner, made))

    def settled(self, state: AtRisk, ahead: Ahead) -> Shifted:
        inner, shift = unshifted(self._rule.settled(state.inner, ahead))
        return Shifted(inner if isinstance(inner, Outcome) else AtRisk(state.struck, inner), shift)
