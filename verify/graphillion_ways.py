"""The quickest ways that we know to ask Graphillion. It is loaded only when it is asked."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import networkx as nx

import symrel as sr
from symrel.engine.build.diagram import Diagram
from symrel.model.components import Graph

Links: TypeAlias = list[tuple[Any, Any]]
VertexKey: TypeAlias = Callable[[Any], Any]


def links_by(graph: Graph, key: VertexKey) -> Links:
    """Sorted by their earlier end, so that each vertex leaves the frontier as soon as it can."""
    links = [(u, v) if key(u) <= key(v) else (v, u) for u, v in graph.edges]
    return sorted(links, key=lambda link: tuple(map(key, link)))


def symrels_order(graph: Graph, terminals: Iterable[Any]) -> VertexKey:
    """A vertex that symrel's reductions remove goes just before the nearest one that they keep."""
    kept = Diagram(sr.System(graph, sr.Connected(terminals))).vertex_order or tuple(graph)[:1]
    place = {vertex: index for index, vertex in enumerate(kept)}
    ways = nx.multi_source_dijkstra_path(graph, set(kept))
    keys = {v: (place[way[0]], -len(way), index) for index, (v, way) in enumerate(ways.items())}
    return lambda vertex: keys.get(vertex, (-1, 0, 0))


def reliability(links: Links, chances: Mapping[Any, float], terminals: list[Any]) -> float:
    """Its own call takes a seventh to a tenth of the time of `graphs(...).probability(...)`."""
    from graphillion import GraphSet, Universe

    Universe.set_universe(links, traversal="as-is")
    return float(GraphSet.reliability(chances, terminals))


def connected_counts(links: Links, vertices: list[Any]) -> tuple[int, ...]:
    """The all-terminal polynomial's counts, by one search and one pass over its diagram."""
    from graphillion import GraphSet, Universe

    Universe.set_universe(links, traversal="as-is")
    return counts_by_size(GraphSet.graphs(vertex_groups=[vertices]).dumps(), len(links))


def counts_by_size(dump: str, elements: int) -> tuple[int, ...]:
    """From a ZDD, with a line 'node element without with' for each node and the root last.

    A node's counts are the digits of one long number, so that a single addition adds them all.
    """
    bits = elements + 1
    counts, node = {"B": 0, "T": 1}, dump[0]  # a diagram with no node is just B or T
    for fields in map(str.split, dump.splitlines()):
        if len(fields) == 4:
            node, _, absent, present = fields
            counts[node] = counts[absent] + (counts[present] << bits)
    return tuple(counts[node] >> bits * size & (1 << bits) - 1 for size in range(elements + 1))
