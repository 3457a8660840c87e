"""The bare graph that orders are sought on, numbered so that the user's names play no part.

The numbering is canonical. Colour refinement splits the vertices into classes by what their
neighbours are. Where it stalls, distances are tried, and then one vertex of a class is singled out.
That choice makes no difference when the class's vertices are symmetric, which fails only on such
rarities as strongly regular graphs; there the speed may vary with the input, but not the answer.
"""

from __future__ import annotations

from heapq import heapify, heappop
from math import prod
from typing import NamedTuple

from symrel.engine.frontier.goals import distinguishing_groups
from symrel.engine.graph.indexed import IndexedGraph, members
from symrel.engine.graph.passes import Incidence, Ints, graph_pass, incidence, ints, pass_helper
from symrel.model.components import SharedRisk

OUTWARD, INWARD = 1, 2
RISK = -1
_MOST_TALLIES = 1000

# Comparing distances takes a search from every vertex of a class, so it has a ration of steps.
_DISTANCE_STEPS = 400_000
_PRIME = 2**31 - 1

Keyed = list[tuple[int, int, int]]
"""Vertices to split classes by, as (class, key, vertex)."""


class Outline(NamedTuple):
    """A simple graph. Vertex v's neighbours are `neighbours[starts[v] : starts[v + 1]]`, sorted.

    A shared risk is one more vertex, next to its members: it too stays on the frontier.
    """

    starts: Ints
    neighbours: Ints
    ways: Ints
    """For each neighbour: OUTWARD if a link leads to it, plus INWARD if one leads back."""
    originals: Ints
    """Each vertex's number in the indexed graph, or RISK."""
    terminals: Ints
    """1 for each terminal."""
    has_lengths: bool
    tallies: int
    """About how many times more states the quorums' counts make."""


def outline_of(graph: IndexedGraph) -> Outline:
    ties, risks = _ties_to_risks(graph)
    size = len(graph.vertices) + risks
    with_ties = incidence(size, [*graph.ends, *ties]) if ties else graph.incidence
    one_way = [*graph.one_way, *[0] * (len(ties) // 2)] if ties else graph.one_way
    kinds = [(exposure ^ 1) + 1 for exposure in graph.link_exposures]
    if graph.metrics:
        ranks = {lengths: rank for rank, lengths in enumerate(sorted(set(graph.lengths)))}
        kinds = [kind + 16 * ranks[own] for kind, own in zip(kinds, graph.lengths, strict=True)]
    kinds += [0] * (len(ties) // 2)

    groups = distinguishing_groups(graph)
    terminals = members(groups)
    roles = {v: tuple([group.weights.get(v, 0) for group in groups]) for v in terminals}
    ranks = {role: rank for rank, role in enumerate(sorted(set(roles.values())), 1)}
    colours = [~exposure & 1 for exposure in graph.vertex_exposures] + [RISK] * risks
    for vertex, role in roles.items():
        colours[vertex] += 2 * ranks[role]

    by_number = _canonical_numbers(with_ties, one_way, kinds, colours)
    starts, neighbours, ways = _simplified(with_ties, one_way, by_number)
    originals = by_number
    if risks:
        originals = ints([v if v < len(graph.vertices) else RISK for v in by_number])
    return Outline(
        starts,
        neighbours,
        ways,
        originals,
        ints(map(terminals.__contains__, by_number)),
        bool(graph.metrics),
        min(_MOST_TALLIES, prod(min(group.need, group.spare + 1) ** 2 for group in groups)),
    )


def _ties_to_risks(graph: IndexedGraph) -> tuple[list[int], int]:
    """The ends of a link from each risk to each vertex that it touches, and how many risks."""
    if not graph.has_risks:
        return [], 0
    exposed = [(vertex, risks) for vertex, (_, risks) in enumerate(graph.vertices) if risks]
    for link, (_, risks) in enumerate(graph.links):
        if risks:
            exposed += [(graph.ends[2 * link], risks), (graph.ends[2 * link + 1], risks)]
    numbers: dict[SharedRisk, int] = {}
    ties = []
    for vertex, risks in exposed:
        for risk in risks:
            ties += [vertex, numbers.setdefault(risk, len(graph.vertices) + len(numbers))]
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


class _Classes(NamedTuple):
    """Class c is `vertices[first[c] : end[c]]`. Classes are numbered as they arise."""

    vertices: list[int]
    place: list[int]
    class_of: list[int]
    first: list[int]
    end: list[int]


@graph_pass
def _canonical_numbers(graph: Incidence, one_way: Ints, kinds: Ints, colours: Ints) -> Ints:
    """The vertices in an order that follows from their colours and their links' kinds."""
    size = len(colours)
    classes = _Classes(list(range(size)), list(range(size)), [0] * size, [0], [size])
    vertices, _, _, first, end = classes
    totals = [0] * size
    splitter = unsplit = 0
    steps_left, measured = _DISTANCE_STEPS, -1
    keyed = [(0, colours[vertex], vertex) for vertex in range(size)]
    while True:
        _split(classes, keyed)
        if len(first) == size:
            return ints([vertices[index] for index in first])
        if splitter < len(first):
            keyed = _by_links_to(splitter, classes, graph, one_way, kinds, totals)
            splitter += 1
            continue
        if measured == len(first):  # distances told nothing, so they are less likely to next time
            steps_left //= 16
        while end[unsplit] - first[unsplit] == 1:
            unsplit += 1
        steps = (end[unsplit] - first[unsplit]) * (size + len(graph.arcs))
        if measured != len(first) and steps <= steps_left:
            steps_left, measured = steps_left - steps, len(first)
            tied = vertices[first[unsplit] : end[unsplit]]
            keyed = [(unsplit, _distance_profile(graph, vertex), vertex) for vertex in tied]
        else:
            keyed = [(unsplit, 0, vertices[first[unsplit]])]


@pass_helper
def _split(classes: _Classes, keyed: Keyed) -> None:
    """Split classes by key; the members that have none make one more piece."""
    vertices, place, class_of, first, end = classes
    heapify(keyed)
    while keyed:
        number = keyed[0][0]
        cuts, free = [end[number]], end[number]
        while keyed and keyed[0][0] == number:
            _, key, vertex = heappop(keyed)
            free -= 1
            other = vertices[free]
            vertices[place[vertex]], place[other] = other, place[vertex]
            vertices[free], place[vertex] = vertex, free
            if not keyed or keyed[0][:2] != (number, key):
                cuts.append(free)
        if free > first[number]:
            cuts.append(first[number])
        # The largest piece keeps the number and need not split others again, as Hopcroft showed.
        largest = 0
        for piece in range(len(cuts) - 1):
            if cuts[piece] - cuts[piece + 1] > cuts[largest] - cuts[largest + 1]:
                largest = piece
        first[number], end[number] = cuts[largest + 1], cuts[largest]
        for piece in range(len(cuts) - 1):
            if piece != largest:
                for moved in range(cuts[piece + 1], cuts[piece]):
                    class_of[vertices[moved]] = len(first)
                first.append(cuts[piece + 1])
                end.append(cuts[piece])


@pass_helper
def _by_links_to(
    splitter: int,
    classes: _Classes,
    graph: Incidence,
    one_way: Ints,
    kinds: Ints,
    totals: list[int],
) -> Keyed:
    """Key the neighbours of a class by their links to it. `totals` is scratch space, all zero."""
    vertices, _, class_of, first, end = classes
    touched = []
    for member in vertices[first[splitter] : end[splitter]]:
        for arc in graph.arcs[graph.starts[member] : graph.starts[member + 1]]:
            other = graph.ends[arc ^ 1]
            if end[class_of[other]] - first[class_of[other]] > 1:
                if not totals[other]:
                    touched.append(other)
                kind = (3 * kinds[arc >> 1] + (one_way[arc >> 1] << (arc & 1))) % 10**5 + 1000
                totals[other] += kind**3 % _PRIME * kind % _PRIME  # such sums rarely collide
    keyed = [(class_of[other], totals[other], other) for other in touched]
    for other in touched:
        totals[other] = 0
    return keyed


@pass_helper
def _distance_profile(graph: Incidence, start: int) -> int:
    """A digest of how many vertices and links lie at each distance from a vertex."""
    ends, starts, arcs = graph
    distance, queue, digest = [0] * len(starts), [start], 0
    distance[start] = 1
    for near in queue:
        for arc in arcs[starts[near] : starts[near + 1]]:
            far = ends[arc ^ 1]
            if not distance[far]:
                distance[far] = distance[near] + 1
                queue.append(far)
                digest += distance[far] ** 2 << 20
            digest = (digest + (distance[near] + distance[far]) ** 2) % 2**60
    return digest
