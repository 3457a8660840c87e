"""The probability of each outcome, in floats or as a fraction.

In floats, reliability and unreliability are each summed on their own, so that neither loses
digits. A fraction is made of whole numbers all the way, with one division at the end.
"""

from __future__ import annotations

from collections.abc import Iterable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction
from functools import cache
from math import log10

from symrel.engine.build.diagram import Diagram
from symrel.engine.folds.plain import Factors, last_weights, push
from symrel.engine.levels import Level, Outcome, Stretch
from symrel.errors import BudgetError, Limit
from symrel.model.probability import Probability

WIDE = Context(prec=34, Emin=MIN_EMIN, Emax=MAX_EMAX)
"""Decimals that never underflow, with digits to spare over a float."""

MAX_DIGITS = 200_000


def float_fold(diagram: Diagram) -> tuple[Decimal, Decimal]:
    """The probabilities of WORKS and of FAILS, good to a float's precision however small."""
    if diagram.backend == "numba":
        weights = _compiled_weights(diagram, diagram.stretches(weight_bytes(diagram)))
    else:
        weights = float_weights(diagram, diagram.root, diagram.levels(weight_bytes(diagram)))
    return weights[Outcome.WORKS], weights[Outcome.FAILS]


def float_weights(diagram: Diagram, root: int, levels: Iterable[Level]) -> list[Decimal]:
    """The weights of the states left after the last of these levels, then of FAILS and WORKS."""
    if diagram.backend == "numba":
        return _compiled_weights(diagram, (Stretch([level], 1) for level in levels))
    with localcontext(WIDE):
        factors = map(cache(decimal_factors), diagram.probabilities)
        return list(map(Decimal, last_weights(root, levels, factors)))


def _compiled_weights(diagram: Diagram, stretches: Iterable[Stretch]) -> list[Decimal]:
    from symrel.engine.folds.probability_kernel import push_floats, scaled_factors

    with localcontext(WIDE):
        scaled = cache(lambda probability: scaled_factors(*decimal_factors(probability)))
        return push_floats(stretches, map(scaled, diagram.probabilities))


def weight_bytes(diagram: Diagram) -> int:
    """What the float fold keeps for each state."""
    return 16 if diagram.backend == "numba" else 120


def as_decimal(value: object) -> Decimal:
    """A `WIDE` decimal for a decimal, a fraction, or a SymPy number such as exp(-1/10)."""
    if isinstance(value, Decimal):
        return value
    if isinstance(value, Fraction):
        return WIDE.divide(value.numerator, value.denominator)
    return Decimal(str(value.evalf(WIDE.prec, maxn=5000)))  # type: ignore[attr-defined]


def decimal_factors(probability: Probability) -> Factors:
    return Factors(as_decimal(probability.q), as_decimal(probability.p))


def exact_fold(diagram: Diagram) -> Fraction:
    """The probability of WORKS, where every probability is a fraction."""
    factors, weight_bytes = integer_factors(diagram)
    works, fails = push(diagram.root, diagram.levels(weight_bytes), factors)
    return Fraction(works, works + fails)


def is_too_long(diagram: Diagram) -> bool:
    """Whether `exact_fold` would refuse the diagram for the length of its answer."""
    return most_digits(diagram.probabilities) > MAX_DIGITS


def most_digits(probabilities: Iterable[Probability]) -> float:
    """How many digits the denominator of an exact answer can have."""
    return sum(log10(probability.p.as_integer_ratio()[1]) for probability in probabilities)


def integer_factors(diagram: Diagram) -> tuple[list[Factors], int]:
    """Each component's q and p without their denominator, and the bytes that a weight can take."""
    digits = most_digits(diagram.probabilities)
    if digits > MAX_DIGITS:
        raise BudgetError(
            f"the exact fraction could have {digits:,.0f} digits, and the limit is {MAX_DIGITS:,}",
            "ask for floats instead, which keep their precision however small the answer",
            limit=Limit("digits", MAX_DIGITS),
        )
    ratios = (probability.p.as_integer_ratio() for probability in diagram.probabilities)
    return [Factors(scale - up, up) for up, scale in ratios], 80 + int(digits / 2)
