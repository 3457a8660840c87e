"""Levels: what every rule produces and every fold consumes."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from symrel.model.components import Component

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Outcome(IntEnum):
    """A terminal node of the diagram: a child for which the system's fate is certain.

    The codes are negative, so that they index the last two cells of a list of weights.
    """

    WORKS = -1
    FAILS = -2


Children: TypeAlias = "list[int] | NDArray[np.int32]"
Shifts: TypeAlias = "tuple[Sequence[int], Sequence[int]]"


def as_list(children: Children) -> list[int]:
    """Python loops over a list much sooner than over an array."""
    return children if isinstance(children, list) else children.tolist()


class Level(NamedTuple):
    """One component decided.

    State i goes to `down[i]` if the component has failed and to `up[i]` if it works. Each is an
    `Outcome`, or the number of one of the `next_width` states of the next level.
    """

    component: Component
    down: Children
    up: Children
    next_width: int
    shifts: Shifts | None = None
    """In a diagram that measures lengths: what each down child, and each up child, adds."""


class Stretch(NamedTuple):
    """Levels that come `times` times over. Only their children repeat, not their components."""

    levels: list[Level]
    times: int

    @property
    def length(self) -> int:
        return len(self.levels) * self.times
