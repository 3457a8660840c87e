"""Shrinking a core without changing its structure function."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, count
from operator import and_, not_, or_

import networkx as nx
from networkx.utils import UnionFind

from symrel.engine.graph.indexed import (
    SAFE,
    CoreClause,
    Distances,
    Exposure,
    Group,
    IndexedGraph,
    Timing,
    members,
)
from symrel.engine.graph.passes import Incidence, Ints, graph_pass, ints

_MOST_PARTS = 6


def reduced(core: IndexedGraph) -> IndexedGraph | None:
    """The part of a core that needs a diagram; None if the system can never work."""
    core = pooled(core)
    core = _on_routes(_contracted(core.with_links(_links_in_time(core))))
    if any(group.spare < 0 for group in core.groups):
        return None
    return _contracted(_between_terminals(core))


def _links_in_time(core: IndexedGraph) -> Sequence[int]:
    """The links that lie on a path within some clause's deadline."""
    useful: set[int] = set()
    for sources, targets, timing, _ in core.clauses:
        if timing is None or timing.limit is None:
            return range(len(core.links))
        distances = Distances(core, timing.metric)
        so_far = distances.from_terminals(members(sources), backwards=False)
        to_go = distances.from_terminals(members(targets), backwards=True)
        for arc, tail in enumerate(core.ends):
            total = so_far[tail] + core.lengths[arc >> 1][timing.metric] + to_go[core.ends[arc ^ 1]]
            if total <= timing.limit and not arc & core.one_way[arc >> 1]:
                useful.add(arc >> 1)
    return sorted(useful)


def _contracted(core: IndexedGraph) -> IndexedGraph:
    """Merge the vertices that are always connected, unless the way between them takes time."""
    if core.metrics or all(core.link_exposures):
        return core
    merged: UnionFind[int] = UnionFind()
    for link in compress(count(), map(not_, core.link_exposures)):
        tail, head = core.ends[2 * link], core.ends[2 * link + 1]
        if not core.one_way[link] and core.vertices[tail] == core.vertices[head] == SAFE:
            merged.union(tail, head)
    if not list(merged):
        return core
    numbers: dict[int, int] = {}
    return core.renumbered(
        [numbers.setdefault(merged[vertex], len(numbers)) for vertex in range(len(core.vertices))]
    )


def _on_routes(core: IndexedGraph) -> IndexedGraph:
    """Keep the vertices that a source reaches and that reach a target."""
    useful = [False] * len(core.vertices)
    for clause in core.clauses:
        reached = _reachable(core.graph, core.one_way, list(members(clause.sources)), 0)
        reaching = _reachable(core.graph, core.one_way, list(members(clause.targets)), 1)
        useful = list(map(or_, useful, map(and_, reached, reaching)))
    return core.keeping(useful)


@graph_pass
def _reachable(graph: Incidence, one_way: Ints, roots: Ints, backwards: int) -> list[bool]:
    ends, starts, arcs = graph
    seen = [False] * (len(starts) - 1)
    waiting = list(roots)
    while waiting:
        vertex = waiting.pop()
        if not seen[vertex]:
            seen[vertex] = True
            for arc in arcs[starts[vertex] : starts[vertex + 1]]:
                if arc & 1 == backwards or not one_way[arc >> 1]:
                    waiting.append(ends[arc ^ 1])
    return seen


def _between_terminals(core: IndexedGraph) -> IndexedGraph:
    """Drop the branches that hold no terminal, and move what is indispensable into `series`.

    The anchors are indispensable, and so is any cut vertex or bridge between two of them. Taking
    these out makes a tree no work at all, however wide it is.
    """
    anchors = core.clauses[0].anchors
    roots = [*anchors, *members(core.groups)]
    kept, needed_vertices, needed_links = _branches(core.graph, roots, len(anchors))
    series = []

    def hoisted(exposures: list[Exposure], needed: list[bool]) -> list[Exposure]:
        exposures = list(exposures)
        for index in compress(count(), needed):
            if component := exposures[index].component:
                series.append(component)
                exposures[index] = Exposure(None, exposures[index].risks)
        return exposures

    vertices, links = hoisted(core.vertices, needed_vertices), hoisted(core.links, needed_links)
    if series:
        core = replace(core, vertices=vertices, links=links, series=tuple(series))
    return core.keeping(kept)


@graph_pass
def _branches(
    graph: Incidence, terminals: Ints, anchors: int
) -> tuple[list[bool], list[bool], list[bool]]:
    """The vertices worth keeping, and the vertices and links that the anchors cannot do without.

    The first `anchors` terminals are the anchors. This is Hopcroft and Tarjan's depth-first
    search for cut vertices, ignoring directions, and rooted at terminals.
    """
    ends, starts, arcs = graph
    size = len(starts) - 1
    has_terminal, has_anchor = [False] * size, [False] * size
    for index, terminal in enumerate(terminals):
        has_terminal[terminal] = True
        has_anchor[terminal] |= index < anchors
    kept, needed, needed_links = [True] * size, has_anchor.copy(), [False] * (len(ends) // 2)

    depth, low, came_by, cursor = [0] * size, [0] * size, [-1] * size, list(starts)
    discovered = []
    for root in terminals:
        if depth[root]:
            continue
        depth[root] = low[root] = 1
        vertex = root
        while vertex != root or cursor[root] < starts[root + 1]:
            if cursor[vertex] < starts[vertex + 1]:
                arc = arcs[cursor[vertex]]
                cursor[vertex] += 1
                other = ends[arc ^ 1]
                if not depth[other]:
                    depth[other] = low[other] = depth[vertex] + 1
                    came_by[other], vertex = arc, other
                    discovered.append(other)
                elif arc ^ 1 != came_by[vertex]:
                    low[vertex] = min(low[vertex], depth[other])
                continue
            parent = ends[came_by[vertex]]
            low[parent] = min(low[parent], low[vertex])
            has_terminal[parent] |= has_terminal[vertex]
            has_anchor[parent] |= has_anchor[vertex]
            if low[vertex] >= depth[parent]:  # only `parent` leads to this branch
                kept[vertex] = has_terminal[vertex]
                needed[parent] |= has_anchor[vertex]
                needed_links[came_by[vertex] >> 1] = (
                    has_anchor[vertex] and low[vertex] > depth[parent]
                )
            vertex = parent
    for vertex in discovered:
        kept[vertex] &= kept[ends[came_by[vertex]]]
    return kept, needed, needed_links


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
