"""Shrinking a core without changing its structure function."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress, count
from operator import and_, not_, or_

from networkx.utils import UnionFind

from symrel.engine.frontier.distance_bounds import links_in_time
from symrel.engine.graph.indexed import SAFE, Exposure, IndexedGraph, members
from symrel.engine.graph.passes import Incidence, Ints, graph_pass
from symrel.engine.graph.pooling import pooled


def reduced(core: IndexedGraph) -> IndexedGraph | None:
    """The part of a core that needs a diagram; None if the system can never work."""
    core = pooled(core)
    core = _on_routes(_contracted(core.with_links(links_in_time(core))))
    if any(group.spare < 0 for group in core.groups):
        return None
    return _contracted(_between_terminals(core))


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
