"""Probabilities as whole numbers over a common denominator, so that exact sums need no gcd."""

from __future__ import annotations

from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

from symrel.errors import BudgetError, Limit
from symrel.model.components import Component
from symrel.model.numbers import Exact
from symrel.model.system import System

MAX_BITS = 200_000
"""Limit on the common denominator."""

MAX_TERMS = 5_000
"""Limit on the terms of one symbolic sum: with a symbol per component there can be 2**n."""

MAX_TERMS_IN_ALL = 3_000_000


class Weight(NamedTuple):
    """A component works with probability `up / total` and fails with `down / total`."""

    up: Any
    down: Any
    total: int


class Weights:
    """The weights of a system's components, for one sum over its states.

    They are integers. A probability that is no fraction is a generator of a polynomial ring, and
    gets its expression back at the end.
    """

    def __init__(self, system: System) -> None:
        self._p = {item: system.probabilities[item].p for item in system.components}
        denominators = [p.denominator for p in self._p.values() if isinstance(p, Fraction)]
        if sum(map(int.bit_length, denominators)) > MAX_BITS:
            raise too_many_bits()
        self.denominator = prod(denominators)
        self._terms = 0
        self._generators: dict[Exact, Any] = {}
        if others := dict.fromkeys(p for p in self._p.values() if not isinstance(p, Fraction)):
            import sympy

            self._ring, *generators = sympy.ring([sympy.Dummy() for _ in others], sympy.ZZ)
            self._generators = dict(zip(others, generators, strict=True))

    def of(self, component: Component) -> Weight:
        p = self._p[component]
        if isinstance(p, Fraction):
            return Weight(p.numerator, p.denominator - p.numerator, p.denominator)
        return Weight(self._generators[p], 1 - self._generators[p], 1)

    def charge(self, weight: Any) -> Any:
        """Pass a partial sum through, unless the symbolic work has outgrown its limits."""
        if not isinstance(weight, int):
            # A term holds an exponent for every generator.
            self._terms += len(weight) * (1 + len(self._generators) // 16)
            if len(weight) > MAX_TERMS or self._terms > MAX_TERMS_IN_ALL:
                raise too_many_terms(MAX_TERMS if len(weight) > MAX_TERMS else MAX_TERMS_IN_ALL)
        return weight

    def value(self, weight: Any) -> Exact:
        """The probability that a weight over the common denominator stands for."""
        if not self._generators:
            return Fraction(weight, self.denominator)
        return self._ring(weight).as_expr(*self._generators) / self.denominator


def too_many_bits() -> BudgetError:
    cause = f"the exact value needs numbers of more than {MAX_BITS:,} bits"
    return BudgetError(cause, "round the probabilities", limit=Limit("bits", MAX_BITS))


def too_many_terms(most: int) -> BudgetError:
    cause = "the symbolic value has too many terms"
    return BudgetError(cause, "use fewer symbols", limit=Limit("terms", most))
