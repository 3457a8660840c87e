"""The distribution, mean and variance of what a diagram measures."""

from __future__ import annotations

from collections.abc import Callable
from decimal import localcontext
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

from symrel.analysis.reliability import logarithms
from symrel.engine import WIDE, Diagram, Masses, as_decimal, exact_masses, float_masses, ring_masses
from symrel.model.probability import default_probability
from symrel.model.system import System


class Moments(NamedTuple):
    by_value: dict[Fraction, Any]
    works: Any
    fails: Any
    mean: Any = None
    variance: Any = None
    shares: tuple[Any, ...] = ()
    """The distribution given that the system works."""
    logarithms: tuple[float | None, float | None] = (None, None)
    """Of `works` and `fails`."""

    @property
    def distribution(self) -> dict[Any, Any]:
        """With the keys that users look up."""
        distribution: dict[Any, Any] = {}
        for value, mass in self.by_value.items():
            if mass != 0:  # a float may have underflowed, or two values may round to one float
                key = as_key(value, exact=not isinstance(mass, float))
                distribution[key] = distribution.get(key, 0) + mass
        return distribution


def moments(system: System, diagram: Diagram, *, exact: bool, polynomial: bool) -> Moments:
    if polynomial or system.needs_formulas(exact=exact):
        return _formulas(diagram, polynomial)
    if exact:
        return _numbers(exact_masses(diagram), Fraction, Fraction)
    with localcontext(WIDE):
        return _numbers(float_masses(diagram), as_decimal, float)


def as_key(value: Fraction, *, exact: bool) -> int | float | Fraction:
    """A whole value is an int, so that distribution[8] finds it; likewise distribution[0.3]."""
    if value.denominator == 1:
        return value.numerator
    return value if exact else float(value)


def _numbers(
    masses: Masses, convert: Callable[[Any], Any], finish: Callable[[Any], Any]
) -> Moments:
    """`convert` brings a value to the masses' type, and `finish` gives the type to return."""
    works = sum(masses.by_value.values())
    if not works:
        return Moments({}, finish(0), finish(1), logarithms=(-inf, 0.0))
    total = works + masses.fails  # 1, but for the rounding of floats
    shares = [(convert(value), mass / works) for value, mass in masses.by_value.items()]
    mean = sum(value * share for value, share in shares)
    variance = sum((value - mean) ** 2 * share for value, share in shares)
    return Moments(
        {value: finish(mass / total) for value, mass in masses.by_value.items()},
        works=finish(works / total),
        fails=finish(masses.fails / total),
        mean=finish(mean),
        variance=finish(variance),
        shares=tuple(finish(share) for _, share in shares),
        logarithms=logarithms(*(as_decimal(mass / total) for mass in (works, masses.fails))),
    )


def _formulas(diagram: Diagram, polynomial: bool) -> Moments:
    import sympy

    from symrel.engine import SymbolRing, checked_terms

    chances = diagram.probabilities
    if polynomial:
        chances = (default_probability(),) * len(chances)
    ring = SymbolRing(chances)
    factors = map(ring.factors.__getitem__, chances)
    found = ring_masses(diagram, factors, ring.weight_bytes, checked_terms).by_value
    masses = {value: ring.element(mass) for value, mass in found.items()}
    if not masses:
        return Moments({}, sympy.S.Zero, sympy.S.One)
    works, first, second = (
        sum(mass * ring.element(value**power) for value, mass in masses.items())
        for power in range(3)
    )
    return Moments(
        {value: ring.expression(mass) for value, mass in masses.items()},
        ring.expression(works),
        ring.expression(1 - works),
        ring.ratio(first, works),
        ring.ratio(second * works - first**2, works**2),
    )
