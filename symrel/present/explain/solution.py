"""What each kind of method hands to an explanation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from symrel.methods.work import MethodStep
from symrel.model.numbers import Exact
from symrel.present.explain.levels import Level
from symrel.present.explain.values import Values
from symrel.support.document import Block, Heading, Piece


class Solution(NamedTuple):
    method: str
    blocks: list[Block]
    reliability: Exact | None
    """None from a method that only bounds or estimates it."""
    levels: Sequence[Level] | None = None
    """None from a method that sweeps none."""
    steps: Sequence[MethodStep] = ()


def conclusion(values: Values, works: Exact, working: Sequence[Piece] = ()) -> list[Block]:
    """`working` leads up to the reliability, and ends with it."""
    return [
        Heading("Answer"),
        ["Reliability: R = ", *(working or [values.shown(works)])],
        ["Unreliability: 1 - R = ", values.shown(1 - works)],
    ]
