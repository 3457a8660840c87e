"""The bare graph that orders are sought on, numbered so that the user's names play no part."""

from __future__ import annotations

from math import prod
from typing import NamedTuple

from symrel.engine.frontier.goals import distinguishing_groups
from symrel.engine.graph.indexed import IndexedGraph, members
from symrel.engine.graph.passes import Incidence, Ints, graph_pass, incidence, ints
from symrel.engine.ordering.canonical import canonical_numbers
from symrel.model.components import SharedRisk

OUTWARD, INWARD = 1, 2
RISK = -1
_MOST_TALLIES = 1000


class Outline(NamedTuple):
    """A simple graph. Vertex v's neighbours are `neighbours[starts[v] : starts[v + 1]]`, sorted.

    A shared risk is one more vertex, next to its members: it too stays on the frontier.
    """

    starts: Ints
    neighbours: Ints
    ways: Ints
    """For each neighbour: OUTWARD if a link leads to it, plus INWARD if one leads back."""
    originals: Ints
    """Each vertex's number in the core, or RISK."""
    terminals: Ints
    """1 for each terminal."""
    has_lengths: bool
    tallies: int
    """About how many times more states the quorums' counts make."""


def outline_of(core: IndexedGraph) -> Outline:
    ties, risks = _ties_to_risks(core)
    size = len(core.vertices) + risks
    graph = incidence(size, [*core.ends, *ties]) if ties else core.graph
    one_way = [*core.one_way, *[0] * (len(ties) // 2)] if ties else core.one_way
    kinds = [(exposure ^ 1) + 1 for exposure in core.link_exposures]
    if core.metrics:
        ranks = {lengths: rank for rank, lengths in enumerate(sorted(set(core.lengths)))}
        kinds = [kind + 16 * ranks[own] for kind, own in zip(kinds, core.lengths, strict=True)]
    kinds += [0] * (len(ties) // 2)

    groups = distinguishing_groups(core)
    terminals = members(groups)
    roles = {v: tuple([group.weights.get(v, 0) for group in groups]) for v in terminals}
    ranks = {role: rank for rank, role in enumerate(sorted(set(roles.values())), 1)}
    colours = [~exposure & 1 for exposure in core.vertex_exposures] + [RISK] * risks
    for vertex, role in roles.items():
        colours[vertex] += 2 * ranks[role]

    by_number = canonical_numbers(graph, one_way, kinds, colours)
    starts, neighbours, ways = _simplified(graph, one_way, by_number)
    originals = by_number
    if risks:
        originals = ints([v if v < len(core.vertices) else RISK for v in by_number])
    return Outline(
        starts,
        neighbours,
        ways,
        originals,
        ints(map(terminals.__contains__, by_number)),
        bool(core.metrics),
        min(_MOST_TALLIES, prod(min(group.need, group.spare + 1) ** 2 for group in groups)),
    )


def _ties_to_risks(core: IndexedGraph) -> tuple[list[int], int]:
    """The ends of a link from each risk to each vertex that it touches, and how many risks."""
    if not core.has_risks:
        return [], 0
    exposed = [(vertex, risks) for vertex, (_, risks) in enumerate(core.vertices) if risks]
    for link, (_, risks) in enumerate(core.links):
        if risks:
            exposed += [(core.ends[2 * link], risks), (core.ends[2 * link + 1], risks)]
    numbers: dict[SharedRisk, int] = {}
    ties = []
    for vertex, risks in exposed:
        for risk in risks:
            ties += [vertex, numbers.setdefault(risk, len(core.vertices) + len(numbers))]
    return ties, len(numbers)


@graph_pass
def _simplified(graph: Incidence, one_way: Ints, by_number: Ints) -> tuple[Ints, Ints, Ints]:
    """Renumber the vertices and merge parallel links."""
    ends, starts, arcs = graph
    # Meeting the heads in their new order leaves each tail's list sorted, with repeats adjacent.
    free, heads, ways = list(starts), [-1] * len(arcs), [0] * len(arcs)
    for number, head in enumerate(by_number):
        for back in arcs[starts[head] : starts[head + 1]]:
            tail = ends[back ^ 1]
            if free[tail] == starts[tail] or heads[free[tail] - 1] != number:
                heads[free[tail]] = number
                free[tail] += 1
            way = OUTWARD if back & 1 else INWARD
            ways[free[tail] - 1] |= way if one_way[back >> 1] else OUTWARD | INWARD
    new_starts, new_heads, new_ways = [0], heads[:0], ways[:0]
    for tail in by_number:
        for place in range(starts[tail], free[tail]):
            new_heads.append(heads[place])
            new_ways.append(ways[place])
        new_starts.append(len(new_heads))
    return ints(new_starts), ints(new_heads), ints(new_ways)
