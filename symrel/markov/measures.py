"""What a solved chain tells."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, ClassVar

from symrel.markov.chain import Chain


@dataclass(frozen=True)
class Moment:
    """At one time, after a start with every link working."""

    time: float
    reliability: Any
    """The probability that the network has not failed yet."""
    unreliability: Any
    availability: Any
    """The probability that it is working now: neither failed nor restoring."""
    unavailability: Any
    reward: Any
    """Its expected performance."""


@dataclass(frozen=True)
class Measures:
    """The mean time to failure, the steady state, and a moment for each time that was asked for."""

    mttf: Any
    availability: Any
    unavailability: Any
    reward: Any
    moments: tuple[Moment, ...]


@dataclass(frozen=True)
class Solution(Measures):
    """The measures of one chain."""

    steps: int | None
    """How many steps Runge-Kutta took, if it ran."""
    _chain: Chain = field(repr=False, compare=False)
    approximate: tuple[str, ...] = ()
    """The names of the fields above whose values are approximations, even as fractions."""

    derived_fields: ClassVar = ("states",)

    @property
    def chain(self) -> Chain:
        return self._chain

    @property
    def states(self) -> int:
        return len(self._chain.states)
