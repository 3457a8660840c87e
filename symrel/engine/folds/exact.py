"""The reliability as a fraction: whole numbers all the way, and one division at the end."""

from __future__ import annotations

from fractions import Fraction
from math import log10

from symrel.engine.build.diagram import Diagram
from symrel.engine.folds.plain import Factors, push
from symrel.errors import BudgetError

MAX_DIGITS = 200_000


def exact_fold(diagram: Diagram) -> Fraction:
    """The probability of WORKS, where every probability is a fraction."""
    factors, weight_bytes = whole_factors(diagram)
    works, fails = push(diagram.root, diagram.levels(weight_bytes), factors)
    return Fraction(works, works + fails)


def is_too_long(diagram: Diagram) -> bool:
    return _most_digits(diagram) > MAX_DIGITS


def _most_digits(diagram: Diagram) -> float:
    """Of the answer's denominator."""
    return sum(log10(chance.p.as_integer_ratio()[1]) for chance in diagram.probabilities)


def whole_factors(diagram: Diagram) -> tuple[list[Factors], int]:
    """Each component's q and p without their denominator, and the bytes that a weight can take."""
    digits = _most_digits(diagram)
    if digits > MAX_DIGITS:
        raise BudgetError(
            f"the exact fraction could have {digits:,.0f} digits, and the limit is {MAX_DIGITS:,}",
            "ask for floats instead, which keep their precision however small the answer",
        )
    ratios = (probability.p.as_integer_ratio() for probability in diagram.probabilities)
    return [Factors(whole - part, part) for part, whole in ratios], 80 + int(digits / 2)
