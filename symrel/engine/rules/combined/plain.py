"""Rules made of other rules: several goals at once, shared risks, and many sources."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from operator import add
from typing import Any, NamedTuple

from symrel.engine.frontier.goals import BlockGoal, Goal, ManyToManyGoal, Tally
from symrel.engine.frontier.moves import Ahead, Enter, Move, SetRisk, Unless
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
    from symrel.engine.rules.combined.plain import ManyToManyRule
    from symrel.engine.rules.distance.plain import DistanceRule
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
    """Several goals that must all be met."""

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


class Senders(NamedTuple):
    """The network as each source sees it. Sources that see the same are counted, not named."""

    views: tuple[tuple[Any, tuple[int, ...]], ...]
    """Each distinct view, with the weight in each source group of the sources that have it."""
    newcomer: Any
    """What a source that has yet to enter would see; None if no such source can be served."""
    served: tuple[tuple[int, ...], ...]
    """For each source group, the least lengths of its served members; 0 where none is measured."""


class ManyToManyRule(PlainRule[Senders]):
    """Many sources under OBDD-A: the single-source rule, once for each distinct view."""

    def __init__(self, sources: Sequence[Tally], each: PlainRule[Any]) -> None:
        self._sources, self._rule = sources, each

    def root(self) -> Senders:
        return Senders((), self._rule.root(), ((),) * len(self._sources))

    def moved(self, state: Senders, move: Move) -> Senders:
        added = []
        if isinstance(move, Enter):
            weights = tuple(move.member[group.place] for group in self._sources)
            if any(weights) and state.newcomer:
                as_source = replace(move, member=(*move.member, 1))
                added.append((self._rule.moved(state.newcomer, as_source), weights))
            move = replace(move, member=(*move.member, 0))
        views = [(self._rule.moved(view, move), weights) for view, weights in state.views]
        newcomer = state.newcomer and self._rule.moved(state.newcomer, move)
        return Senders((*views, *added), newcomer, state.served)

    def settled(self, state: Senders, ahead: Ahead) -> Senders | Outcome | Shifted:
        groups = self._sources
        merged: dict[Any, tuple[int, ...]] = defaultdict(lambda: (0,) * len(groups))
        served = state.served
        for view, weights in state.views:
            child, length = unshifted(self._rule.settled(view, _with_own_source(ahead, 0)))
            if child is Outcome.WORKS:
                served = tuple(
                    tuple(sorted(lengths + (length,) * weight)[: group.need])
                    for lengths, weight, group in zip(served, weights, groups, strict=True)
                )
            elif child is not Outcome.FAILS:
                merged[child] = tuple(map(add, merged[child], weights))
        # How many more sources could still make a difference: nothing improves on a length of 0.
        wanted = [
            group.need - lengths.count(0) for group, lengths in zip(groups, served, strict=True)
        ]
        capped = ((view, tuple(map(min, merged[view], wanted))) for view in sorted(merged))
        views = tuple((view, weights) for view, weights in capped if any(weights))

        to_come = [ahead.unseen[group.place] for group in groups]
        newcomer = state.newcomer and self._rule.settled(state.newcomer, _with_own_source(ahead, 1))
        if newcomer in (None, Outcome.FAILS) or not any(map(min, to_come, wanted)):
            newcomer, to_come = None, [0] * len(groups)
        for index, group in enumerate(groups):
            hopeful = sum(weights[index] for _, weights in views) + to_come[index]
            if len(served[index]) + hopeful < group.need:
                return Outcome.FAILS
        if not views and not newcomer:
            return Shifted(Outcome.WORKS, max(lengths[-1] for lengths in served))
        return Senders(views, newcomer, served)


def _with_own_source(ahead: Ahead, unseen: int) -> Ahead:
    return Ahead((*ahead.unseen, unseen), ahead.distance_bounds)
