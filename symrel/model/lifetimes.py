"""Failure rates, Weibull shapes and repair times, and the system that they make of another."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from symrel.errors import InputError
from symrel.model.assignment import Assignment
from symrel.model.components import Component, Link, Vertex
from symrel.model.numbers import Exact, exact_value
from symrel.model.probability import PERFECT, Probability
from symrel.model.replace import lacks_probabilities, with_probabilities
from symrel.model.system import System, component_name
from symrel.model.validation import amount
from symrel.support.text import listing

Values: TypeAlias = dict[Component, Exact]

RATE_ATTRIBUTE = "failure_rate"
"""Not `rate`, which on a link is as likely to be a bit rate."""

# Within these limits, every time that the integration of R(t) needs fits a float.
_SHAPES = (Fraction(1, 20), Fraction(100))


class ByKind(NamedTuple):
    """What the user gave for one quantity: as `name`, as `node_name` and as `srlg_name`."""

    links: Any = None
    vertices: Any = None
    risks: Any = None

    def paired_with(self, system: System) -> Iterator[tuple[str, Assignment[Any], Any]]:
        """For each kind: how its arguments' names start, its components, and what was given."""
        kinds: list[Assignment[Any]] = [system.of_links, system.of_vertices, system.of_risks]
        return zip(("", "node_", "srlg_"), kinds, self, strict=True)


def read_values(
    system: System, name: str, given: ByKind, *, attribute: str | None = None
) -> dict[Component, Exact]:
    """Each component's value of `name`, if it has one: from the arguments, or else `attribute`."""
    if given.risks is not None and not system.risks and not system.of_risks.out:
        raise InputError(
            f"srlg_{name} is given but there are no shared risks",
            "list them in an srlg column or attribute, or give srlg=",
        )
    if given.vertices is not None and not system.vertices:
        raise InputError(
            f"node_{name} is given but there are only elements", f"give {name} instead"
        )
    values: dict[Component, Exact] = {}
    for _, kind, argument in given.paired_with(system):
        found = kind.values((attribute or name) if argument is None else name, argument, amount)
        values |= {c: x for c, x in zip(kind.components, found, strict=True) if x is not None}
    return values


def timed_system(
    system: System, probabilities: Mapping[Component, Probability], lack: str
) -> System:
    """The system with these `probabilities`, which come from times, in place of its own.

    What has failed for certain stays so, and perfect terminals stay perfect. Any other component
    that can fail needs a value, and `lack` names it. The exception mirrors `System`: where no
    probability was given, the links are perfect if none of them has a value.
    """
    revised = {
        c: new for c, new in probabilities.items() if not system.probabilities[c].always_fails
    }
    if system.perfect_terminals:
        revised |= dict.fromkeys(map(Vertex, system.terminals), PERFECT)
    if lacks_probabilities(system) and not any(isinstance(item, Link) for item in probabilities):
        revised |= dict.fromkeys(system.links, PERFECT)
    if lacking := [component for component in system.components if component not in revised]:
        raise InputError(
            f"no {lack} for {listing(map(partial(component_name, system), lacking))}",
            "every component that can fail needs its own, unless you make it perfect with p = 1",
        )
    return with_probabilities(system, revised)


def rates_and_shapes(system: System, rate: ByKind, shape: ByKind) -> tuple[Values, Values]:
    """The components' rates and shapes. With no rate anywhere, each that can fail has `lambda`."""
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
    """The shapes of the kinds of component that wear out: elsewhere a shape may be a drawing's."""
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
