"""Service status: what has the attribute `in_service=False` is no part of the network."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from symrel.errors import InputError
from symrel.model.attributes import Attributes, edges_of, truth
from symrel.model.components import Graph, Link, Vertex

_STATUS = "in_service"


def in_service(graph: Graph) -> Graph:
    """The graph less its out-of-service links, and its out-of-service vertices with their links.

    Parameters
    ----------
    graph
        Any networkx graph. It is never changed.

    Returns
    -------
    Graph
        A copy, or `graph` itself if nothing is out of service.

    Raises
    ------
    InputError
        If a status is none of true, false, yes, no, 1, 0 and no value.
    """
    vertices = vertices_out(graph)
    edges: list[Any] = [
        (u, v) if key is None else (u, v, key)
        for u, v, key, attributes in edges_of(graph)
        if _STATUS in attributes and _is_out(Link(u, v, key, graph.is_directed()), attributes)
    ]
    if not vertices and not edges:
        return graph
    left = graph.copy()
    left.remove_edges_from(edges)
    left.remove_nodes_from(vertices)
    return left


def vertices_out(graph: Graph) -> frozenset[Hashable]:
    """The vertices that are out of service."""
    return frozenset(
        vertex
        for vertex, attributes in graph.nodes(data=True)
        if _STATUS in attributes and _is_out(Vertex(vertex), attributes)
    )


def links_out(
    links: Sequence[Link], attributes: Sequence[Attributes], vertices: frozenset[Hashable]
) -> list[Link]:
    """The links that are out of service, or that end at one of these `vertices`, which are."""
    return [
        link
        for link, found in zip(links, attributes, strict=True)
        if (_STATUS in found and _is_out(link, found))
        or (vertices and (link.u in vertices or link.v in vertices))
    ]


def _is_out(owner: Link | Vertex, attributes: Attributes) -> bool:
    try:
        return truth(attributes[_STATUS]) is False
    except InputError as error:
        raise error.reworded(f"{owner}: {_STATUS} {error.cause}", error.remedy) from None
