"""Finding a good order, with effort in proportion to the sweep that it will save."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from itertools import compress, count, islice
from typing import NamedTuple, TypeAlias

import networkx as nx

from symrel.engine.graph.indexed import Group, IndexedClause, IndexedGraph, members
from symrel.engine.ordering.heuristics import (
    GROWTH,
    breadth_first,
    depth_first,
    expected_states,
    greedy,
)
from symrel.engine.ordering.outline import RISK, Outline, outline_of
from symrel.errors import InputError
from symrel.model.system import System
from symrel.support.run import Run
from symrel.support.text import listing

Order: TypeAlias = str | Iterable[Hashable]
"""'auto', 'breadth-first' from the first source, or the vertices in the order to take them."""

# Effort is counted in the time that a sweep takes for one state, never read off a clock: the
# same network must always get the same order.
_SHARE_OF_SWEEP = 0.1
_HEURISTICS_EFFORT = 600  # for each vertex, and each end of each link
_LEAST_BEAM_EFFORT = 40  # for each vertex of each beginning
_TRUNCATED_COST = 10  # for each state of a truncated sweep, whose keys are long
_MOST_EFFORT = 5e8
_HOPELESS_STATES = 1e11
_MOST_EFFORT_IF_HOPELESS = 5e7
_FIRST_STARTS, _MOST_STARTS = 3, 24
_TREE_LIKE_DEGREE = 2.8
_MOST_BEAM_VERTICES = 3000
_MOST_PARTS = 6
# On Gabriel graphs of 200 to 400 vertices, no beam wider than 256 found a better order.
_BEAM_WIDTHS, _USUAL_BEAM_WIDTH = (16, 64, 256, 1024), 64


class Rated(NamedTuple):
    """An order, after the states that it is forecast to give."""

    states: float
    order: list[int]


def unknown_order(order: object) -> InputError:
    remedy = "give 'auto', 'breadth-first' or a list of the vertices"
    return InputError(f"unknown order {order!r}", remedy)


def checked_order(system: System, order: Order | None) -> str | list[Hashable] | None:
    """The name of an order as it is, or a list of all the vertices by their ids."""
    if order is None or (isinstance(order, str) and order in ("auto", "breadth-first")):
        return order
    if isinstance(order, str) or not isinstance(order, Iterable):
        raise unknown_order(order)
    vertices = list(map(system.names.resolve, order))
    listed = set(vertices)
    if missing := [vertex for vertex in system.vertices if vertex not in listed]:
        raise InputError(f"the order lacks {listing(missing)}", "list every vertex once")
    if len(listed) < len(vertices):
        raise InputError("the order repeats a vertex", "list every vertex once")
    return vertices


def vertex_order(
    graph: IndexedGraph, order: str | list[Hashable] | None, run: Run, max_states: float = math.inf
) -> Rated:
    """The graph's vertices in the order asked for, with the states to expect.

    A sweep that keeps only `max_states` on each level is worth less effort.
    """
    outline = outline_of(graph)
    if order == "auto":
        best = _Search(outline, run, max_states * len(graph.links)).best()
        if graph.hub is not None:
            parts = (
                numbers[vertex]
                for numbers, part in _parts_around_hub(graph, graph.hub)
                for vertex in vertex_order(part, order, run, max_states).order
            )
            best = min(best, _placed(outline, dict(zip(parts, count()))))
    elif order is None:
        best = _placed(outline, dict(zip(_as_listed(graph), count())))
    elif order == "breadth-first":
        sources = members(graph.clauses[0].sources) or {0}
        best = _rated(outline, breadth_first(outline, min(map(outline.originals.index, sources))))
    else:
        position = {name: index for index, name in enumerate(order)}
        others = ((v, names) for v, names in enumerate(graph.names) if v != graph.hub)
        best = _placed(outline, {v: min(map(position.__getitem__, names)) for v, names in others})
    originals = map(outline.originals.__getitem__, best.order)
    return Rated(best.states, list(filter(RISK.__ne__, originals)))


class _Search:
    """Tries ways of ordering for as long as they cost little beside the best sweep so far."""

    def __init__(self, outline: Outline, run: Run, ceiling: float) -> None:
        self._outline, self._run, self._ceiling = outline, run, ceiling
        self._size = len(outline.originals)
        self._heuristics_effort = _HEURISTICS_EFFORT * (self._size + len(outline.neighbours))
        self._tried: list[list[int]] = []
        self._best = Rated(math.inf, [])
        self._spent = 0.0

    def best(self) -> Rated:
        starts = _starts(self._outline)
        self._try_heuristics(next(starts))
        for start in self._affordable(starts, _FIRST_STARTS - 1):
            self._try_heuristics(start)
        for width in _BEAM_WIDTHS:
            self._try_beams([self._best.order[0], self._best.order[-1]], width)
        for start in self._affordable(starts, None):
            self._try_heuristics(start)
            self._try_beams([start], _USUAL_BEAM_WIDTH)
        return self._best

    def _affordable(self, starts: Iterator[int], most: int | None) -> Iterator[int]:
        # Finding a start takes a search, so the allowance is asked first.
        tickets = iter(lambda: self._affords(self._heuristics_effort), False)
        return (start for _, start in zip(islice(tickets, most), starts, strict=False))

    def _try_heuristics(self, start: int) -> None:
        self._consider(breadth_first(self._outline, start))
        for newest_first in (False, True):
            self._consider(greedy(self._outline, start, newest_first))
        if len(self._outline.neighbours) < _TREE_LIKE_DEGREE * self._size:
            self._consider(depth_first(self._outline, start))

    def _try_beams(self, starts: list[int], width: int) -> None:
        # A beginning tries the frontier's neighbours, and each try looks at that one's own.
        frontier = math.log(max(1.0, self._best.states / self._size), GROWTH)
        degree = len(self._outline.neighbours) / self._size
        each = max(_LEAST_BEAM_EFFORT, frontier * degree * (degree + 8) / 12)
        effort = len(starts) * (each * self._size * width + self._heuristics_effort / 4)
        if self._size <= _MOST_BEAM_VERTICES and self._affords(effort):
            from symrel.engine.ordering.beam import beam_search

            for start in starts:
                self._consider(beam_search(self._outline, start, width))

    def _consider(self, order: list[int]) -> None:
        self._run.check()
        if order not in self._tried:
            self._tried.append(order)
            rated = _rated(self._outline, order)
            if rated.states < self._best.states or not self._best.order:
                self._best = rated

    def _affords(self, effort: float) -> bool:
        """Whether the effort is within the allowance; if so, it is counted as spent."""
        states = self._best.states
        most = _MOST_EFFORT_IF_HOPELESS if states > _HOPELESS_STATES else _MOST_EFFORT
        allowed = min(_SHARE_OF_SWEEP * min(states, _TRUNCATED_COST * self._ceiling), most)
        if self._spent + effort > allowed:
            return False
        self._run.report("Ordering", int(self._spent), int(allowed))
        self._spent += effort
        return True


def _parts_around_hub(graph: IndexedGraph, hub: int) -> Iterator[tuple[list[int], IndexedGraph]]:
    """The largest parts that are left without the hub, then the rest; each with its vertices.

    A hub puts distant vertices two links apart, which hides a long network's shape from the
    search for an order. These parts have that shape, and serve for nothing else.
    """
    links = list(zip(graph.ends[::2], graph.ends[1::2], strict=True))
    rest: nx.Graph[int] = nx.empty_graph(len(graph.vertices))
    rest.add_edges_from(links)
    terminals = members(graph.groups).union(*(ends for ends in links if hub in ends))
    rest.remove_node(hub)
    parts = sorted(nx.connected_components(rest), key=len, reverse=True)
    parts[_MOST_PARTS:] = [set().union(*parts[_MOST_PARTS:])]
    for part in filter(terminals.intersection, parts):
        side = (Group.of_all(sorted(part & terminals)),)
        alone = replace(graph, clauses=[IndexedClause(side, side)])
        yield sorted(part), alone.keeping([vertex in part for vertex in range(len(graph.vertices))])


def _as_listed(graph: IndexedGraph) -> list[int]:
    """Breadth-first from the first source, with ties as the vertices are listed."""
    simple: nx.Graph[int] = nx.empty_graph(len(graph.vertices))
    simple.add_edges_from(zip(graph.ends[::2], graph.ends[1::2], strict=True))
    order: dict[int, None] = {}
    for start in [*graph.clauses[0].sources[0].weights, *simple]:
        if start not in order:
            order |= dict.fromkeys(nx.bfs_tree(simple, start, sort_neighbors=sorted))
    return list(order)


def _rated(outline: Outline, order: list[int]) -> Rated:
    return Rated(expected_states(outline, order) * outline.tallies, order)


def _placed(outline: Outline, places: dict[int, int]) -> Rated:
    """The graph's vertices by their places; then the hub and the shared risks, which have none."""
    keys = [places.get(vertex, math.inf) for vertex in outline.originals]
    return _rated(outline, sorted(range(len(keys)), key=keys.__getitem__))


def _starts(outline: Outline) -> Iterator[int]:
    """Vertices to start from: the far ends of the network, its terminals, then a spread."""
    real = len(outline.originals) - outline.originals.count(RISK)
    terminals = list(compress(count(), outline.terminals))
    terminals.sort(key=lambda vertex: outline.starts[vertex + 1] - outline.starts[vertex])
    far = breadth_first(outline, terminals[0])[real - 1]
    yield far
    spread = breadth_first(outline, far)[:real][:: -max(1, real // _MOST_STARTS)]
    yield from (
        start for start in dict.fromkeys([spread[0], *terminals[:4], *spread]) if start != far
    )
