"""Polynomials in the user's own symbols, as weights for a fold."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import flint
import sympy

from symrel.engine.folds.plain import Factors
from symrel.errors import BudgetError
from symrel.model.probability import Probability

MAX_TERMS = 20_000
_MOST_TERMS_IN_A_LEVEL = 2_000_000
REMEDY = "use fewer distinct symbols, or give numbers for some of them"


class SymbolRing:
    """Whatever is no polynomial, such as exp(-t), counts as one more symbol."""

    weight_bytes = 300
    """Of a short polynomial; `checked_terms` watches the long ones."""

    def __init__(self, probabilities: Sequence[Probability]) -> None:
        distinct = list(dict.fromkeys(probabilities))
        values = [sympy.sympify(probability.p, strict=True) for probability in distinct]
        # The extra symbol keeps the ring from being empty when every value is a number.
        ring, (_, *polynomials) = sympy.sring([sympy.Dummy(), *values], domain=sympy.QQ)
        self._symbols = ring.symbols
        self._context = flint.fmpq_mpoly_ctx.get(("x", ring.ngens))
        self.factors: dict[Probability, Factors] = {}
        for probability, polynomial in zip(distinct, polynomials, strict=True):
            works = self._context.from_dict({k: _rational(v) for k, v in polynomial.items()})
            self.factors[probability] = Factors(1 - works, works)

    def element(self, value: Any) -> Any:
        """A number or a weight, as a polynomial."""
        return self._context.constant(0) + (
            _rational(value) if isinstance(value, Fraction) else value
        )

    def expression(self, weight: Any) -> sympy.Expr:
        def term(powers: Sequence[Any], value: Any) -> sympy.Expr:
            factors = (base ** int(n) for base, n in zip(self._symbols, powers, strict=True) if n)
            return sympy.Mul(sympy.Rational(int(value.p), int(value.q)), *factors)

        return sympy.Add(*(term(*pair) for pair in self.element(weight).terms()))

    def ratio(self, numerator: Any, denominator: Any) -> sympy.Expr:
        """A quotient in its lowest terms."""
        common = denominator.gcd(numerator)
        return self.expression(numerator / common) / self.expression(denominator / common)


def checked_terms(weights: list[Any]) -> int:
    """How many terms these polynomials have, unless it is too many."""
    sizes = [len(weight) for weight in weights if not isinstance(weight, int)]
    if max(sizes, default=0) > MAX_TERMS or sum(sizes) > _MOST_TERMS_IN_A_LEVEL:
        raise BudgetError(
            f"the formula grows past {MAX_TERMS:,} terms, or {_MOST_TERMS_IN_A_LEVEL:,} on one "
            "level",
            REMEDY,
        )
    return sum(sizes)


def _rational(value: Any) -> flint.fmpq:
    return flint.fmpq(int(value.numerator), int(value.denominator))
