"""What every kernel rule offers: the twin of `PlainRule`, for a batch of states."""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from symrel.engine.frontier.moves import Ahead, Move, Step
from symrel.engine.jit import Array

UNSETTLED = 0
"""The outcome of a child that is a state."""

Branches: TypeAlias = list[tuple[Move, ...]]
"""The moves of a step's down and up branch, or of its up branch alone."""


class FieldOverflowError(Exception):
    """A state does not fit its shape. The rule has made its shapes wider: build the level again."""


class Shape(NamedTuple):
    """One part of a level's states: its integer type, and the bits that each row needs."""

    dtype: Any
    bits: tuple[int, ...]


class KernelRule(Protocol):
    """Several threads may call `move` and `settle` at once, each with a batch of its own."""

    def root(self) -> list[Array]:
        """The parts of the one first state."""

    def shapes(self, step: Step, rows: list[int]) -> list[Shape]:
        """The parts after a step, given how many rows of each were in use before it."""

    def move(self, parts: list[Array], move: Move) -> None:
        """Make a move. `Carry` and `Decide` work within the arrays; others may replace them."""

    def settle(self, parts: list[Array], ahead: Ahead, outcomes: Array) -> None:
        """Write each state's outcome, or UNSETTLED, and rid the states of needless detail."""


def with_row(part: Array, row: int, value: int) -> Array:
    """A part with one more row."""
    wider = np.empty((len(part) + 1, part.shape[1]), part.dtype)
    wider[:row], wider[row], wider[row + 1 :] = part[:row], value, part[row:]
    return wider
