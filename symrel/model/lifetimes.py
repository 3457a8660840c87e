"""How components wear out: each one's failure rate, and the shape of its Weibull law."""

from __future__ import annotations

import math
from collections.abc import Collection
from fractions import Fraction
from typing import Any, TypeAlias

from symrel.errors import InputError
from symrel.model.component_names import component_name
from symrel.model.components import Component
from symrel.model.numbers import Exact, exact_value
from symrel.model.repair_times import ByKind, read_values
from symrel.model.system import System

Values: TypeAlias = dict[Component, Exact]

RATE_ATTRIBUTE = "failure_rate"
"""Not `rate`, which on a link is as likely to be a bit rate."""

# Within these limits, every time that the integration of R(t) needs fits a float.
_SHAPES = (Fraction(1, 20), Fraction(100))


def rates_and_shapes(system: System, rate: ByKind, shape: ByKind) -> tuple[Values, Values]:
    """Of the components that have them. With no rate anywhere, all that can fail have `lambda`."""
    rates = read_values(system, "rate", rate, attribute=RATE_ATTRIBUTE)
    means = {c: x for c, x in read_values(system, "mtbf", ByKind()).items() if c not in rates}
    if not rates and not means:
        import sympy

        rates = dict.fromkeys(system.components, sympy.Symbol("lambda", positive=True))
    shapes = _shapes(system, shape, {*rates, *means})
    for component, mean in means.items():
        if mean == 0:
            name = component_name(system, component)
            raise InputError(f"{name} has mtbf = 0", "give a positive time, or a rate")
        # A Weibull law's mean is Γ(1 + 1/shape) / rate.
        rates[component] = Fraction(math.gamma(1 + 1 / shapes.get(component, 1))) / mean
    return rates, shapes


def _shapes(system: System, given: ByKind, wearing: Collection[Component]) -> Values:
    """Only for the kinds of component that wear out: elsewhere a shape may be a drawing's."""
    shapes: Values = {}
    for prefix, kind, argument in given.paired_with(system):
        if any(component in wearing for component in kind.components):
            found = zip(kind.components, kind.values("shape", argument, _shape), strict=True)
            shapes |= {component: shape for component, shape in found if shape is not None}
        elif argument is not None and (prefix or kind.components):  # a network may have no links
            raise InputError(f"{prefix}shape is given without a rate", f"give {prefix}rate too")
    return shapes


def _shape(value: Any) -> Exact:
    shape = exact_value(value)
    if not getattr(shape, "is_number", True) or not _SHAPES[0] <= shape <= _SHAPES[1]:
        raise InputError(
            f"{value!s:.60} is no shape", f"give one from {_SHAPES[0]} to {_SHAPES[1]}"
        )
    return shape
