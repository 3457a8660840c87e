"""What every plain rule offers: the states of one model, in plain Python."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from symrel.engine.frontier.moves import Ahead, Move, Step
from symrel.engine.levels import Outcome

State = TypeVar("State", bound=Hashable)


@dataclass(frozen=True, slots=True)
class Shifted:
    """A child, WORKS included, with a length to add to the total on the way there."""

    child: Any
    shift: int


def unshifted(child: Any) -> tuple[Any, int]:
    """Any child as a state or an outcome, and its shift."""
    return (child.child, child.shift) if isinstance(child, Shifted) else (child, 0)


class PlainRule(ABC, Generic[State]):
    """A state is what the decided components leave for the undecided ones to know."""

    @abstractmethod
    def root(self) -> State:
        """The state before anything has entered the frontier."""

    @abstractmethod
    def moved(self, state: State, move: Move) -> State:
        """The state after one move."""

    @abstractmethod
    def settled(self, state: State, ahead: Ahead) -> State | Outcome | Shifted:
        """The outcome if it is already certain; otherwise the state, rid of needless detail."""

    def child(self, state: State, step: Step, up: bool) -> State | Outcome | Shifted:
        for move in step.moves(up):
            state = self.moved(state, move)
        return self.settled(state, step.ahead)
