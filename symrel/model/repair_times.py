"""Failure rates and repair times: reading them, and the system that they make of another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

from symrel.errors import InputError
from symrel.model.assignment import Assignment
from symrel.model.component_names import component_name
from symrel.model.components import Component, Link, Vertex
from symrel.model.numbers import Exact
from symrel.model.probability import PERFECT, Probability
from symrel.model.replace import lacks_probabilities, with_probabilities
from symrel.model.system import System
from symrel.model.validation import amount
from symrel.support.text import listing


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
    """Of the components that have one: from arguments, or else `attribute`, by default `name`."""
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


def timed_system(system: System, chances: Mapping[Component, Probability], lack: str) -> System:
    """The system in which `chances`, which come from times, take the place of probabilities.

    What has failed for certain stays so, and perfect terminals stay perfect. Any other component
    that can fail needs a value, and `lack` names it. The exception mirrors `System`: where no
    probability was given, the links are perfect if none of them has a value.
    """
    revised = {c: new for c, new in chances.items() if not system.probabilities[c].always_fails}
    if system.perfect_terminals:
        revised |= dict.fromkeys(map(Vertex, system.terminals), PERFECT)
    if lacks_probabilities(system) and not any(isinstance(item, Link) for item in chances):
        revised |= dict.fromkeys(system.links, PERFECT)
    if lacking := [component for component in system.components if component not in revised]:
        raise InputError(
            f"no {lack} for {listing(map(partial(component_name, system), lacking))}",
            "every component that can fail needs its own, unless you make it perfect with p = 1",
        )
    return with_probabilities(system, revised)
