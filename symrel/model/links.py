"""Reading a graph's edges as links, one-way or two-way."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx

from symrel.errors import InputError
from symrel.model.attributes import Attributes, copied
from symrel.model.components import Graph, Link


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
