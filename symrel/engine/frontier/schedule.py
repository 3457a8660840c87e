"""From an order of the vertices to events: what enters, is decided and leaves, and where."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heapify, heappop
from typing import NamedTuple

from symrel.engine.graph.indexed import IndexedGraph
from symrel.engine.graph.passes import Incidence, Ints, graph_pass, ints, pass_helper

ENTER, VERTEX, LINK, NO_WAY_IN, NO_WAY_OUT, LEAVE = range(6)

Event = tuple[int, int, int, int, int]
"""The kind, the vertex or link, and three slots: its own or its tail's, its head's, and that of
an end that is still undecided. A slot that does not apply is -1."""


@dataclass(frozen=True)
class Events:
    fields: Ints
    """The five fields of each `Event`, end to end."""

    def __iter__(self) -> Iterator[Event]:
        fields = iter(self.fields)
        return zip(fields, fields, fields, fields, fields, strict=True)


def schedule(graph: IndexedGraph, order: Ints, *, decide_late: bool) -> Events:
    """Take each vertex in turn and decide all the links that it has left, as Herrmann does.

    A vertex is decided as it enters. With `decide_late`, one whose links cannot fail waits for
    its own turn, so that the states need not tell which of the frontier's vertices work.
    """
    order, exposure = ints(order), graph.link_exposures
    may_wait = graph.vertex_exposures if decide_late else [0] * len(graph.vertices)
    arcs = _arcs_in_order(graph.incidence, graph.one_way, order, exposure)
    sequence = _sequence(graph.incidence._replace(arcs=arcs), order, may_wait, exposure)
    return Events(_in_slots(graph.incidence, graph.one_way, sequence))


@graph_pass
def _arcs_in_order(graph: Incidence, one_way: Ints, order: Ints, exposure: Ints) -> Ints:
    """Each vertex's arcs by their heads' order; parallel ones by direction and how they fail."""
    ends, starts, arcs = graph
    free, in_order = list(starts), [0] * len(arcs)
    for head in order:
        inward = [
            (exposure[arc >> 1], one_way[arc >> 1] << (arc & 1), arc ^ 1)
            for arc in arcs[starts[head] : starts[head + 1]]
        ]
        heapify(inward)
        while inward:
            arc = heappop(inward)[2]
            in_order[free[ends[arc]]] = arc
            free[ends[arc]] += 1
    return ints(in_order)


_OUTSIDE, _ENTERED, _DECIDED = range(3)


class _SoFar(NamedTuple):
    stages: list[int]
    links_done: list[bool]
    events: list[int]


@graph_pass
def _sequence(graph: Incidence, order: Ints, may_wait: Ints, exposure: Ints) -> Ints:
    """The kind of each ENTER, VERTEX and LINK event, each followed by its vertex or link."""
    ends, starts, arcs = graph
    waits = list(may_wait)
    for arc, vertex in enumerate(ends):
        if exposure[arc >> 1]:
            waits[vertex] = 0
    so_far = _SoFar([_OUTSIDE] * len(order), [False] * len(exposure), [0][:0])
    for vertex in order:
        _admit(graph, exposure, so_far, vertex, _DECIDED)
        for widen in (False, True):  # links within the frontier come first
            for arc in arcs[starts[vertex] : starts[vertex + 1]]:
                other = ends[arc ^ 1]
                if widen or so_far.stages[other] != _OUTSIDE:
                    _admit(graph, exposure, so_far, other, _ENTERED if waits[other] else _DECIDED)
                    _decide_link(so_far, arc >> 1)
    return ints(so_far.events)


@pass_helper
def _admit(graph: Incidence, exposure: Ints, so_far: _SoFar, vertex: int, stage: int) -> None:
    """Bring a vertex up to `stage`."""
    before = so_far.stages[vertex]
    so_far.stages[vertex] = max(before, stage)
    if before == _OUTSIDE:
        so_far.events.extend((ENTER, vertex))
    if stage == _DECIDED and before != _DECIDED:
        so_far.events.extend((VERTEX, vertex))
        # A link that cannot fail only ever makes states equal, so it goes in at once.
        for arc in graph.arcs[graph.starts[vertex] : graph.starts[vertex + 1]]:
            if so_far.stages[graph.ends[arc ^ 1]] == _DECIDED and not exposure[arc >> 1]:
                _decide_link(so_far, arc >> 1)


@pass_helper
def _decide_link(so_far: _SoFar, link: int) -> None:
    if not so_far.links_done[link]:
        so_far.links_done[link] = True
        so_far.events.extend((LINK, link))


@graph_pass
def _in_slots(graph: Incidence, one_way: Ints, sequence: Ints) -> Ints:
    """The fields of each `Event`, end to end."""
    ends, starts, _ = graph
    size = len(starts) - 1
    last_needed, ways_in, ways_out = [0] * size, [0] * size, [0] * size
    for time in range(0, len(sequence), 2):
        kind, index = sequence[time], sequence[time + 1]
        if kind == LINK:
            last_needed[ends[2 * index]] = last_needed[ends[2 * index + 1]] = time
        else:
            last_needed[index] = time
    for arc, tail in enumerate(ends):
        if not arc & one_way[arc >> 1]:
            ways_out[tail] += 1
            ways_in[ends[arc ^ 1]] += 1

    decided, closed_in, closed_out = [False] * size, [False] * size, [False] * size
    frontier, events = [0][:0], [0][:0]
    for time in range(0, len(sequence), 2):
        kind, index = sequence[time], sequence[time + 1]
        if kind == ENTER:
            slot = 0
            while slot < len(frontier) and last_needed[frontier[slot]] >= last_needed[index]:
                slot += 1
            frontier.insert(slot, index)
            events.extend((ENTER, index, slot, -1, -1))
            continue
        if kind == VERTEX:
            first, second = index, index
            decided[index] = True
            events.extend((VERTEX, index, frontier.index(index), -1, -1))
        else:
            first, second = ends[2 * index], ends[2 * index + 1]
            tail, head = frontier.index(first), frontier.index(second)
            if tail < head and not one_way[index]:  # how the user wrote it must not change the step
                first, second, tail, head = second, first, head, tail
            undecided = tail if not decided[first] else -1 if decided[second] else head
            events.extend((LINK, index, tail, head, undecided))
            for arc in range(2 * index, 2 * index + 2 - one_way[index]):
                ways_out[ends[arc]] -= 1
                ways_in[ends[arc ^ 1]] -= 1
        for vertex in (first, second):
            if decided[vertex] and last_needed[vertex] > time:
                if not ways_in[vertex] and not closed_in[vertex]:
                    closed_in[vertex] = True
                    events.extend((NO_WAY_IN, vertex, frontier.index(vertex), -1, -1))
                if not ways_out[vertex] and not closed_out[vertex]:
                    closed_out[vertex] = True
                    events.extend((NO_WAY_OUT, vertex, frontier.index(vertex), -1, -1))
        while frontier and last_needed[frontier[-1]] == time:
            events.extend((LEAVE, frontier.pop(), -1, -1, -1))
    return ints(events)
