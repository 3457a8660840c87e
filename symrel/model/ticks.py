"""Delays as whole numbers of a common unit, which add exactly and quickly."""

from __future__ import annotations

from fractions import Fraction
from math import lcm

from symrel.errors import BudgetError, Limit
from symrel.model.delays import Lengths

MAX_BITS = 20_000
"""Limit on the delays' common denominator."""


class Ticks:
    """Each link and vertex is `of[it]` ticks long, and a tick is a delay of `unit`."""

    def __init__(self, lengths: Lengths) -> None:
        denominator = 1
        for length in lengths.values():
            denominator = lcm(denominator, length.denominator)
            if denominator.bit_length() > MAX_BITS:
                raise BudgetError(
                    f"the delays' common denominator has more than {MAX_BITS:,} bits",
                    "round them",
                    limit=Limit("bits", MAX_BITS),
                )
        self.unit = Fraction(1, denominator)
        self.of = {element: int(length * denominator) for element, length in lengths.items()}

    def within(self, delay: Fraction) -> int:
        """The most ticks that take no longer than this."""
        return delay // self.unit
