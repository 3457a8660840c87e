"""An answer that is known only to lie between two values."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from symrel.support.document import Summary, number_latex, number_text, scientific_latex


@dataclass(frozen=True, repr=False)
class Interval(Summary):
    lower: Any
    upper: Any
    unreliability_lower: Any
    unreliability_upper: Any
    question: str
    method: str

    def rows(self) -> list[tuple[str, str]]:
        return [
            ("Question", self.question),
            ("Reliability", f"{_text(self.lower)} to {_text(self.upper)}"),
            (
                "Unreliability",
                f"{_text(self.unreliability_lower)} to {_text(self.unreliability_upper)}",
            ),
        ]

    def latex(self) -> str:
        return (
            rf"{_latex(self.lower)} \le R \le {_latex(self.upper)}, \quad "
            rf"{_latex(self.unreliability_lower)} \le 1 - R \le {_latex(self.unreliability_upper)}"
        )

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.question}; R from {self.lower} to {self.upper}>"


def rounded_outwards(bound: Fraction, direction: int) -> float:
    """A probability rounded down (−1) or up (1), so it is a bound as a float and as printed."""
    return rounded_towards(min(max(bound, Fraction(0)), Fraction(1)), direction)


def rounded_towards(bound: Fraction, direction: int) -> float:
    """The same for any number."""
    result = float(bound)
    while any(direction * (Fraction(x) - bound) < 0 for x in (result, repr(result))):
        result = math.nextafter(result, direction * math.inf)
    return result


def _text(value: Any) -> str:
    """Every digit of a float, since rounding it again could move a bound inwards."""
    return repr(value).removesuffix(".0") if isinstance(value, float) else number_text(value)


def _latex(value: Any) -> str:
    return scientific_latex(_text(value)) if isinstance(value, float) else number_latex(value)
