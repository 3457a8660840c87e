"""Ratios of polynomials. SymPy reads and shows them, and FLINT cancels them far faster."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import flint
import sympy

from symrel.errors import BudgetError, Limit

MAX_TERMS = 3000


@dataclass(frozen=True)
class Ratio:
    """A quotient of two FLINT polynomials, in lowest terms."""

    top: Any
    bottom: Any

    def __post_init__(self) -> None:
        _check_size(self.top, self.bottom)

    def __add__(self, other: Ratio) -> Ratio:
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        top, rest = _cancelled(self.top * theirs + other.top * mine, common)
        return Ratio(top, rest * mine * theirs)

    def __mul__(self, other: Ratio) -> Ratio:
        my_top, their_bottom = _cancelled(self.top, other.bottom)
        their_top, my_bottom = _cancelled(other.top, self.bottom)
        return Ratio(my_top * their_top, my_bottom * their_bottom)

    def __truediv__(self, other: Ratio) -> Ratio:
        return self * Ratio(other.bottom, other.top)


class Formulas:
    """Converts to and from ratios in the symbols of `values`. A term like exp(x) counts as one."""

    def __init__(self, values: Iterable[Any]) -> None:
        found = set().union(*(_unknowns(sympy.sympify(value)) for value in values))
        self._unknowns = sorted(found, key=sympy.default_sort_key)
        self._ring = flint.fmpz_mpoly_ctx.get([f"x{i}" for i in range(len(found))], "lex")
        one = self._ring.constant(1)
        pairs = zip(self._unknowns, self._ring.gens(), strict=True)
        self._known = {unknown: Ratio(generator, one) for unknown, generator in pairs}

    def ratio(self, value: Any) -> Ratio:
        value = sympy.sympify(value)
        if value not in self._known:
            self._known[value] = self._built(value)
        return self._known[value]

    def expression(self, ratio: Ratio) -> Any:
        return self._factored(ratio.top) / self._factored(ratio.bottom)

    def _built(self, value: Any) -> Ratio:
        if value.is_Rational:
            return Ratio(self._ring.constant(value.p), self._ring.constant(value.q))
        if value.is_Pow:
            base, power = self.ratio(value.base), abs(int(value.exp))
            top, bottom = base.top**power, base.bottom**power
            return Ratio(top, bottom) if value.exp > 0 else Ratio(bottom, top)
        result, *others = map(self.ratio, value.args)
        for other in others:
            result = result + other if value.is_Add else result * other
        return result

    def _factored(self, polynomial: Any) -> Any:
        # Over the integers, python-flint 0.9 overflows as it sorts factors with large coefficients.
        rational = flint.fmpq_mpoly_ctx.get(self._ring.names(), "lex")
        constant, factors = rational.from_dict(polynomial.to_dict()).factor()
        return sympy.Mul(int(constant), *(self._expanded(f) ** int(n) for f, n in factors))

    def _expanded(self, polynomial: Any) -> Any:
        terms = (
            sympy.Mul(int(count), *map(pow, self._unknowns, map(int, powers)))
            for powers, count in polynomial.terms()
        )
        return sympy.Add(*terms)


def _unknowns(value: Any) -> set[Any]:
    if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
        return set().union(*map(_unknowns, value.args))
    return set() if value.is_Rational else {value}


def _cancelled(top: Any, bottom: Any) -> tuple[Any, Any]:
    _check_size(top, bottom)
    common = top.gcd(bottom)
    return top / common, bottom / common


def _check_size(top: Any, bottom: Any) -> None:
    if len(top) + len(bottom) > MAX_TERMS:
        raise BudgetError(
            f"a closed form grows past the limit of {MAX_TERMS:,} terms",
            "give numbers for the rates, or fewer stages or bands",
            limit=Limit("terms", MAX_TERMS),
        )
