"""Reading a graph's links and attributes, whichever tool wrote them."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import networkx as nx

from symrel.errors import InputError
from symrel.model.components import Graph, Link

Attributes: TypeAlias = Mapping[str, Any]
NO_ATTRIBUTES: Attributes = {}

_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_PLAIN = frozenset({str, int, bool, float})


class NoValue(str):
    """Text such as NA, by which a file says that it has no value. It is kept, and never used."""

    __slots__ = ()


def is_missing(value: Any) -> bool:
    """Whether a value stands for no value: None, NaN, a `NoValue`, or pandas' NA or NaT."""
    if type(value) in _PLAIN or isinstance(value, Real | Decimal):
        return bool(value != value)
    if isinstance(value, NoValue):
        return True
    pandas = sys.modules.get("pandas")
    return value is None or (pandas is not None and (value is pandas.NA or value is pandas.NaT))


def copied(attributes: Attributes) -> Attributes:
    """A copy of a link's or vertex's attributes, with no NaN or NA."""
    if not attributes:
        return NO_ATTRIBUTES
    copy = dict(attributes)
    for name, value in attributes.items():
        # Plain values are told apart here, since a call for each would slow a long network.
        if value != value if type(value) in _PLAIN else value is not None and is_missing(value):
            del copy[name]
    return copy


def truth(value: Any) -> bool | None:
    """The meaning of a bool, 0 or 1, or text such as 'Yes'; None if there is no value."""
    if is_missing(value):
        return None
    if isinstance(value, str):
        if (text := value.strip().lower()) in _TRUTHS or not text:
            return _TRUTHS.get(text)
    elif getattr(value, "shape", ()) == () and value in (True, False):
        return bool(value)
    raise InputError(f"is {value!r:.60}", "write true or false, yes or no, or 1 or 0")


def edges_of(graph: Graph) -> Iterable[tuple[Hashable, Hashable, Hashable, Attributes]]:
    """Each edge's ends, key and attributes. Outside a multigraph, the key is None."""
    if isinstance(graph, nx.MultiGraph):
        return graph.edges(keys=True, data=True)
    return ((u, v, None, attributes) for u, v, attributes in graph.edges(data=True))


def links_of(graph: Graph) -> tuple[tuple[Link, ...], list[Attributes]]:
    """The links, and a copy of each one's attributes."""
    directed = graph.is_directed()
    links, copies = [], []
    two_way: set[Link] = set()
    for u, v, key, found in edges_of(graph):
        copies.append(attributes := copied(found))
        link = Link(u, v, key, directed)
        if (one_way := attributes.get("directed")) is not None:
            link = Link(u, v, key, _is_one_way(link, one_way))
        if directed and not link.directed:
            if link in two_way:
                raise InputError(
                    f"{link} is listed in both directions with directed=False",
                    "list a two-way link once, or give parallel links different keys in a "
                    "MultiDiGraph",
                )
            two_way.add(link)
        links.append(link)
    return tuple(links), copies


def _is_one_way(link: Link, flag: Any) -> bool:
    if flag not in (True, False):
        raise InputError(f"{link} has directed={flag!r}", "write True or False")
    if flag and not link.directed:
        raise InputError(
            f"{link} has directed=True in an undirected graph, which forgets its direction",
            "use a DiGraph, with directed=False on its two-way links",
        )
    return bool(flag)
