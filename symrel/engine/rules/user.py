"""A user's `Rule`, run as one of the engine's plain rules."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from symrel.engine.frontier.moves import Ahead, Move, Tell
from symrel.engine.levels import Outcome
from symrel.engine.rules.plain import PlainRule
from symrel.model.rule import Rule, Verdict, decision, next_state

_STATES_CHECKED_IN_DEPTH = 1_000


class UserState(NamedTuple):
    failed: int
    """A bit for each frontier vertex that has failed, whose links the rule then sees as down."""
    own: Hashable


class UserRule(PlainRule[UserState]):
    def __init__(self, rule: Rule) -> None:
        self._rule, self._calls = rule, 0

    def root(self) -> UserState:
        return UserState(0, next_state(self._rule, "start"))

    def moved(self, state: UserState, move: Move) -> UserState:
        assert isinstance(move, Tell)
        failed, own = state
        if isinstance(own, Verdict):
            return state
        if move.method == "finish":
            return UserState(0, Verdict(decision(self._rule, "finish", own)))
        up = move.works and not failed & move.needs
        if move.method == "enter" and not up:
            failed |= move.needs
        elif move.method == "leave":
            below = move.needs - 1
            failed = failed & below | failed >> 1 & ~below
        self._calls += 1
        in_depth = self._calls <= _STATES_CHECKED_IN_DEPTH
        own = next_state(self._rule, move.method, own, move.views[up], in_depth=in_depth)
        return UserState(failed, own)

    def settled(self, state: UserState, ahead: Ahead) -> UserState | Outcome:
        if isinstance(state.own, Verdict):
            return Outcome.WORKS if state.own is Verdict.WORKS else Outcome.FAILS
        return state
