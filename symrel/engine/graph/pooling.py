"""Loads that any of the same sources can feed are one question, however many they are."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import networkx as nx

from symrel.engine.graph.indexed import SAFE, CoreClause, Group, IndexedGraph, Timing, members
from symrel.engine.graph.passes import ints

_MOST_PARTS = 6


def pooled(core: IndexedGraph) -> IndexedGraph:
    """One clause in place of all those in which any of the same sources must reach one target."""
    clauses: list[CoreClause] = []
    loads: dict[tuple[frozenset[int], Timing | None], tuple[int, list[int]]] = {}
    for clause in core.clauses:
        match clause:
            case CoreClause([Group(1, sources)], [Group(1, targets)], timing) if len(targets) == 1:
                place, fed = loads.setdefault((frozenset(sources), timing), (len(clauses), []))
                fed += targets
                if place < len(clauses):
                    continue
        clauses.append(clause)
    if len(clauses) == len(core.clauses):
        return core
    for place, fed in loads.values():
        if fed[1:]:
            several = len(clauses[place].sources[0].weights) > 1
            clauses[place] = clauses[place]._replace(targets=(Group.of_all(fed),), pooled=several)
    core = replace(core, clauses=clauses)
    # Another clause's paths could take a short cut through a hub, and lengths keep vertices apart.
    return _with_hub(core) if clauses[0].pooled and not clauses[1:] and not core.metrics else core


def _with_hub(core: IndexedGraph) -> IndexedGraph:
    """One new source, with a safe link to each of the others.

    On an undirected network that is the K-terminal question, with all its reductions.
    """
    [clause], hub = core.clauses, len(core.vertices)
    sources = list(clause.sources[0].weights)
    return replace(
        core,
        names=[*core.names, ()],
        vertices=[*core.vertices, SAFE],
        links=[*core.links, *[SAFE] * len(sources)],
        ends=ints([*core.ends, *(end for source in sources for end in (hub, source))]),
        one_way=ints([*core.one_way, *[0] * len(sources)]),
        clauses=[CoreClause((Group.of_all([hub]),), clause.targets)],
        hub=hub,
    )


def parts_around_hub(core: IndexedGraph, hub: int) -> Iterator[tuple[list[int], IndexedGraph]]:
    """The largest parts that are left without the hub, then the rest; each with its vertices.

    A hub puts distant vertices two links apart, which hides a long network's shape from the
    search for an order. These parts have that shape, and serve for nothing else.
    """
    links = list(zip(core.ends[::2], core.ends[1::2], strict=True))
    rest: nx.Graph[int] = nx.empty_graph(len(core.vertices))
    rest.add_edges_from(links)
    terminals = members(core.groups).union(*(ends for ends in links if hub in ends))
    rest.remove_node(hub)
    parts = sorted(nx.connected_components(rest), key=len, reverse=True)
    parts[_MOST_PARTS:] = [set().union(*parts[_MOST_PARTS:])]
    for part in filter(terminals.intersection, parts):
        side = (Group.of_all(sorted(part & terminals)),)
        alone = replace(core, clauses=[CoreClause(side, side)])
        yield sorted(part), alone.keeping([vertex in part for vertex in range(len(core.vertices))])
