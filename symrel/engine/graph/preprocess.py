"""Shrinking the indexed graph without changing its structure function."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, count
from operator import and_, not_, or_

from networkx.utils import UnionFind

from symrel.engine.graph.indexed import (
    SAFE,
    Distances,
    Exposure,
    Group,
    IndexedClause,
    IndexedGraph,
    Timing,
    members,
)
from symrel.engine.graph.passes import Incidence, Ints, graph_pass, ints
from symrel.support.run import Run


def preprocessed(graph: IndexedGraph, run: Run) -> IndexedGraph | None:
    """The part of a graph that needs a diagram; None if the system can never work."""
    graph = _pooled(graph)
    graph = _on_routes(_contracted(graph.with_links(_links_in_time(graph, run))), run)
    if any(group.spare < 0 for group in graph.groups):
        return None
    return _contracted(_between_terminals(graph))


def _links_in_time(graph: IndexedGraph, run: Run) -> Sequence[int]:
    """The links that lie on a path within some clause's deadline."""
    useful: set[int] = set()
    for sources, targets, timing, _ in graph.clauses:
        if timing is None or timing.limit is None:
            return range(len(graph.links))
        run.check()
        distances = Distances(graph, timing.metric)
        so_far = distances.from_terminals(members(sources), backwards=False)
        to_go = distances.from_terminals(members(targets), backwards=True)
        for arc, tail in enumerate(graph.ends):
            total = (
                so_far[tail] + graph.lengths[arc >> 1][timing.metric] + to_go[graph.ends[arc ^ 1]]
            )
            if total <= timing.limit and not arc & graph.one_way[arc >> 1]:
                useful.add(arc >> 1)
    return sorted(useful)


def _contracted(graph: IndexedGraph) -> IndexedGraph:
    """Merge the vertices that are always connected, unless the way between them takes time."""
    if graph.metrics or all(graph.link_exposures):
        return graph
    merged: UnionFind[int] = UnionFind()
    for link in compress(count(), map(not_, graph.link_exposures)):
        tail, head = graph.ends[2 * link], graph.ends[2 * link + 1]
        if not graph.one_way[link] and graph.vertices[tail] == graph.vertices[head] == SAFE:
            merged.union(tail, head)
    if not list(merged):
        return graph
    numbers: dict[int, int] = {}
    return graph.renumbered(
        [numbers.setdefault(merged[vertex], len(numbers)) for vertex in range(len(graph.vertices))]
    )


def _on_routes(graph: IndexedGraph, run: Run) -> IndexedGraph:
    """Keep the vertices that a source reaches and that reach a target."""
    useful = [False] * len(graph.vertices)
    for clause in graph.clauses:
        run.check()
        reached = _reachable(graph.incidence, graph.one_way, list(members(clause.sources)), 0)
        reaching = _reachable(graph.incidence, graph.one_way, list(members(clause.targets)), 1)
        useful = list(map(or_, useful, map(and_, reached, reaching)))
    return graph.keeping(useful)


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


def _between_terminals(graph: IndexedGraph) -> IndexedGraph:
    """Drop the branches that hold no terminal, and move what is indispensable into `series`.

    The anchors are indispensable, and so is any cut vertex or bridge between two of them. Taking
    these out makes a tree no work at all, however wide it is.
    """
    anchors = graph.clauses[0].anchors
    roots = [*anchors, *members(graph.groups)]
    kept, needed_vertices, needed_links = _branches(graph.incidence, roots, len(anchors))
    series = []

    def hoisted(exposures: list[Exposure], needed: list[bool]) -> list[Exposure]:
        exposures = list(exposures)
        for index in compress(count(), needed):
            if component := exposures[index].component:
                series.append(component)
                exposures[index] = Exposure(None, exposures[index].risks)
        return exposures

    vertices, links = hoisted(graph.vertices, needed_vertices), hoisted(graph.links, needed_links)
    if series:
        graph = replace(graph, vertices=vertices, links=links, series=tuple(series))
    return graph.keeping(kept)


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


def _pooled(graph: IndexedGraph) -> IndexedGraph:
    """One clause in place of all those in which any of the same sources must reach one target."""
    clauses: list[IndexedClause] = []
    loads: dict[tuple[frozenset[int], Timing | None], tuple[int, list[int]]] = {}
    for clause in graph.clauses:
        match clause:
            case IndexedClause([Group(1, sources)], [Group(1, targets)], timing) if (
                len(targets) == 1
            ):
                place, fed = loads.setdefault((frozenset(sources), timing), (len(clauses), []))
                fed += targets
                if place < len(clauses):
                    continue
        clauses.append(clause)
    if len(clauses) == len(graph.clauses):
        return graph
    for place, fed in loads.values():
        if fed[1:]:
            several = len(clauses[place].sources[0].weights) > 1
            clauses[place] = clauses[place]._replace(targets=(Group.of_all(fed),), pooled=several)
    graph = replace(graph, clauses=clauses)
    # Another clause's paths could take a short cut through a hub, and lengths keep vertices apart.
    return (
        _with_hub(graph) if clauses[0].pooled and not clauses[1:] and not graph.metrics else graph
    )


def _with_hub(graph: IndexedGraph) -> IndexedGraph:
    """One new source, with a safe link to each of the others.

    On an undirected network that is the K-terminal question, with all its reductions.
    """
    [clause], hub = graph.clauses, len(graph.vertices)
    sources = list(clause.sources[0].weights)
    return replace(
        graph,
        names=[*graph.names, ()],
        vertices=[*graph.vertices, SAFE],
        links=[*graph.links, *[SAFE] * len(sources)],
        ends=ints([*graph.ends, *(end for source in sources for end in (hub, source))]),
        one_way=ints([*graph.one_way, *[0] * len(sources)]),
        clauses=[IndexedClause((Group.of_all([hub]),), clause.targets)],
        hub=hub,
    )
