"""The networks of a batch, by name, and how each becomes a system."""

from __future__ import annotations

import inspect
import os
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any

import networkx as nx

from symrel.errors import InputError
from symrel.formats import read
from symrel.model import builtin
from symrel.model.numbers import parse_number
from symrel.model.probability import ProbabilityReader
from symrel.model.requirements import Connected, Reach, Requirement
from symrel.model.rule import Rule
from symrel.model.service import in_service
from symrel.model.supply import Fed, has_supply
from symrel.model.system import System
from symrel.model.validation import as_mapping
from symrel.support.text import listing, printable

_OF_SYSTEMS = list(inspect.signature(System).parameters)[2:]


def named(networks: Any) -> dict[Hashable, Any]:
    """A file goes by its path, and anything else by its key in a mapping or its place in a list."""
    if isinstance(networks, System | nx.Graph | str | os.PathLike):
        networks = [networks]
    if not isinstance(networks, Iterable):
        raise InputError(f"expected networks, not {type(networks).__name__}", "give a list of them")
    if type(getattr(networks, "index", None)).__name__ != "RangeIndex":  # whose rows have no names
        networks = as_mapping(networks)
    found: dict[Hashable, Any] = (
        dict(networks)
        if isinstance(networks, Mapping)
        else {os.fsdecode(x) if is_path(x) else place: x for place, x in enumerate(networks)}
    )
    if not found:
        raise InputError("the batch has no networks", "give at least one")
    if len(set(map(printable, found))) < len(found):
        raise InputError("two of the networks' names are spelled alike", "give each its own")
    return found


def is_path(network: object) -> bool:
    return isinstance(network, str | os.PathLike)


def check_options(options: Mapping[str, Any]) -> None:
    """Refuse at once what would be wrong for every network."""
    if unknown := options.keys() - _OF_SYSTEMS:
        raise InputError(
            f"a batch has no option {listing(sorted(unknown))}",
            f"beside its own it takes {listing(_OF_SYSTEMS, most=20)}",
        )
    for kind in ("", "node_"):
        given = {side: x for side in "pq" if (x := options.get(kind + side)) is not None}
        if len(given) > 1:
            raise InputError(f"both {kind}p and {kind}q are given", "give one, which sets both")
        for side, value in given.items():
            is_column = isinstance(value, str) and parse_number(value) is None
            try:
                if not is_column and not isinstance(as_mapping(value), Mapping):
                    ProbabilityReader().from_value(side, value)
            except InputError as error:
                raise error.at(f"{kind}{side}") from None


def system_of(
    network: Any,
    requirement: Requirement | Rule | None,
    options: Mapping[str, Any],
    notes: list[str],
    *,
    pairs: bool,
) -> System:
    """With no requirement, the question is the one that the command would ask."""
    if isinstance(network, System):
        return network
    usual: Requirement = Connected()
    if isinstance(network, str) and builtin.is_builtin(network) and not Path(network).is_file():
        usual, network = builtin.usual_requirement(network), builtin.network(network)
    elif is_path(network):
        network = read(network)
        notes += network.graph["symrel"]["notes"]
    if isinstance(network, nx.Graph) and len(network):
        if pairs:
            usual = Reach(next(iter(in_service(network)), None))
        elif terminals := network.graph.get("symrel", {}).get("terminals"):
            usual = Connected(terminals)
        elif requirement is None and network.is_directed() and has_supply(network):
            usual = Fed()
    return System(network, usual if requirement is None else requirement, **options)
