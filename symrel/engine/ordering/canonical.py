"""Numbering a graph's vertices by its structure alone.

Colour refinement splits the vertices into classes by what their neighbours are. Where it stalls,
distances are tried, and then one vertex of a class is singled out. That choice makes no
difference when the class's vertices are symmetric, which fails only on such rarities as strongly
regular graphs; there the numbering may vary with the input, and with it the speed, not the answer.
"""

from __future__ import annotations

from heapq import heapify, heappop
from typing import NamedTuple

from symrel.engine.graph.passes import Incidence, Ints, graph_pass, ints, pass_helper

# Comparing distances takes a search from every vertex of a class, so it has a ration of steps.
_DISTANCE_STEPS = 400_000
_PRIME = 2**31 - 1

Keyed = list[tuple[int, int, int]]
"""Vertices to split classes by, as (class, key, vertex)."""


class _Classes(NamedTuple):
    """Class c is `vertices[first[c] : end[c]]`. Classes are numbered as they arise."""

    vertices: list[int]
    place: list[int]
    class_of: list[int]
    first: list[int]
    end: list[int]


@graph_pass
def canonical_numbers(graph: Incidence, one_way: Ints, kinds: Ints, colours: Ints) -> Ints:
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
