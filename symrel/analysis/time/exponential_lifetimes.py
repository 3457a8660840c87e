"""Closed forms for exponential lifetimes: R(t) = Σ c·exp(−k·t), so its integral is Σ c/k."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import sympy

from symrel.analysis.reliability import reliability
from symrel.engine import EngineOptions, Stats
from symrel.errors import BudgetError, InputError
from symrel.model.components import Component
from symrel.model.numbers import Exact, exact_value
from symrel.model.probability import Probability
from symrel.model.replace import with_probabilities
from symrel.model.system import System

_T = sympy.Symbol("t")


class ExponentialSum(NamedTuple):
    expr: sympy.Expr
    mttf: Any
    method: str
    stats: Stats

    def at(self, times: list[float]) -> tuple[list[sympy.Expr], list[sympy.Expr]]:
        """The reliability and the unreliability at each time, as formulas in the rates."""
        points = (sympy.oo if t == math.inf else sympy.Rational(exact_value(t)) for t in times)
        works = [self.expr.xreplace({_T: point}) for point in points]
        return works, [1 - value for value in works]


def exponential_sum(
    system: System, rates: Mapping[Component, Exact], engine: EngineOptions
) -> ExponentialSum:
    chances, rate_of = _survivals(set(rates.values()))
    if any(symbol.name == "t" for rate in rate_of.values() for symbol in rate.free_symbols):
        raise InputError("a rate holds the symbol t, which is the time", "rates must be constant")
    try:
        survivals = {component: chances[rate] for component, rate in rates.items()}
        found = reliability(with_probabilities(system, survivals), exact=True, **engine)
    except BudgetError as error:
        raise error.reworded(
            f"the closed form is over budget: with a symbol for each rate, {error.cause}",
            f"{error.remedy}; or for floats, give every rate as a number and leave out exact "
            "(--exact)",
        ) from None

    terms: dict[sympy.Expr, sympy.Expr] = defaultdict(int)
    for product, factor in sympy.sympify(found.reliability).as_coefficients_dict().items():
        powers = product.as_powers_dict().items()
        terms[sympy.Add(*(rate_of.get(base, 0) * power for base, power in powers))] += factor
    expr = sympy.Add(*(factor * sympy.exp(-rate * _T) for rate, factor in terms.items()))
    lasting = terms.pop(sympy.S.Zero, 0)
    mttf = sympy.oo if lasting else sympy.Add(*(factor / rate for rate, factor in terms.items()))
    if all(isinstance(rate, Fraction) for rate in rates.values()):
        mttf = math.inf if lasting else exact_value(mttf)
    return ExponentialSum(expr, mttf, found.method, found.stats)


def _survivals(rates: set[Exact]) -> tuple[dict[Exact, Probability], dict[sympy.Dummy, sympy.Expr]]:
    """Each rate's exp(−rate·t) as a power of a symbol, and the rate that each symbol stands for.

    Rates in rational proportion share a symbol, so that terms with equal exponents merge.
    """
    multiples: dict[sympy.Expr, dict[Exact, sympy.Rational]] = defaultdict(dict)
    for rate in rates:
        multiple, unit = sympy.sympify(rate, strict=True).as_coeff_Mul()
        multiples[unit][rate] = multiple
    chances: dict[Exact, Probability] = {}
    rate_of = {}
    for unit, group in multiples.items():
        symbol, common = sympy.Dummy(), reduce(sympy.gcd, map(abs, group.values()))
        rate_of[symbol] = common * unit
        chances |= {rate: Probability(symbol ** (n / common)) for rate, n in group.items()}
    return chances, rate_of
