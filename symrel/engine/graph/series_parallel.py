"""Series and parallel reductions, which keep the reliability but not the structure function.

One of the merged components stands for them all, with a new probability. That is worked out in
fractions, so nothing is rounded and bounds stay guaranteed.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from operator import sub
from typing import Literal, NamedTuple

from symrel.engine.graph.indexed import SAFE, Exposure, IndexedClause, IndexedGraph, members
from symrel.engine.graph.passes import ints
from symrel.model.components import Component
from symrel.model.probability import Probability
from symrel.support.run import Run

# With fewer cycles a sweep is quick anyway. With fewer vertices of degree 1 or 2, little is gained.
FEWEST_CYCLES = FEWEST_OF_LOW_DEGREE = 20
# Fractions grow as they are merged, and their cost with the square of that.
_MOST_BITS = 4000


class Merge(NamedTuple):
    """One reduction, after which the first of `components` stands for them together.

    In series it works if they all do, and in parallel if any does. Of a terminal's two links, the
    first then works if both did, and the second if either did.
    """

    kind: Literal["series", "parallel", "terminal"]
    components: tuple[Component, ...]


class Reduced(NamedTuple):
    graph: IndexedGraph
    stand_ins: Mapping[Component, Probability] = {}
    """The new probability of each component that may stand for others."""
    merges: Sequence[Merge] = ()


class _Piece(NamedTuple):
    """A component that stands for one or more, and the probability that they work together."""

    component: Component
    p: Fraction


def reduced(
    graph: IndexedGraph, probabilities: Mapping[Component, Probability], run: Run
) -> Reduced:
    """A smaller graph that works with the same probability, if there is much to gain."""
    if graph.metrics or len(graph.links) - len(graph.vertices) + 1 < FEWEST_CYCLES:
        return Reduced(graph)
    degrees = list(map(sub, graph.incidence.starts[1:], graph.incidence.starts))
    if degrees.count(1) + degrees.count(2) < FEWEST_OF_LOW_DEGREE:
        return Reduced(graph)
    return _Reduction(graph, probabilities).result(run)


class _Reduction:
    def __init__(self, graph: IndexedGraph, probabilities: Mapping[Component, Probability]) -> None:
        self._graph, self._probabilities = graph, probabilities
        self._terminals = members(graph.groups)
        self._only_connects = (
            len(graph.clauses) == 1
            and not graph.directed
            and all(group.spare == 0 for group in graph.groups)
        )
        self._kept = [True] * len(graph.vertices)
        self._around: list[dict[int, _Piece]] = [{} for _ in graph.vertices]
        self._series: list[_Piece] = []
        self._others: list[tuple[int, int, Exposure, int]] = []
        """The links that cannot be merged: ends, exposure and whether they are one-way."""
        self._pinned: set[int] = set()
        """The ends of those links, which cannot be bypassed."""
        self._finished: list[_Piece] = []
        """The links that were merged until their fractions grew too long."""
        self._merges: list[Merge] = []
        self._waiting = list(range(len(graph.vertices)))

    def result(self, run: Run) -> Reduced:
        graph = self._graph
        for link, exposure in enumerate(graph.links):
            u, v = graph.ends[2 * link], graph.ends[2 * link + 1]
            if not graph.one_way[link] and (piece := self._piece(exposure)):
                self._connect(u, v, piece)
            else:
                self._pin(u, v, exposure, graph.one_way[link])
        while self._waiting:
            run.check()
            vertex = self._waiting.pop()
            around = self._around[vertex]
            is_free = self._kept[vertex] and vertex not in self._pinned
            if is_free and len(around) <= 2 and all(map(_is_short, around.values())):
                (self._bypass_terminal if vertex in self._terminals else self._bypass)(vertex)
        return self._rebuilt()

    def _piece(self, exposure: Exposure) -> _Piece | None:
        component, risks = exposure
        if component and not risks and isinstance(p := self._probabilities[component].p, Fraction):
            return _Piece(component, p)
        return None

    def _pin(self, u: int, v: int, exposure: Exposure, one_way: int) -> None:
        self._others.append((u, v, exposure, one_way))
        self._pinned |= {u, v}

    def _connect(self, u: int, v: int, piece: _Piece) -> None:
        """Add a link, by parallel reduction if there is one already."""
        beside = self._around[u].get(v)
        if beside and not _is_short(beside):
            self._pin(u, v, Exposure(beside.component), one_way=False)
            self._finished.append(beside)
        elif beside:
            self._merges.append(Merge("parallel", (piece.component, beside.component)))
            piece = piece._replace(p=1 - (1 - piece.p) * (1 - beside.p))
        self._around[u][v] = self._around[v][u] = piece

    def _remove(self, vertex: int) -> list[tuple[int, _Piece]]:
        self._kept[vertex] = False
        for other in self._around[vertex]:
            del self._around[other][vertex]
            self._waiting.append(other)
        return list(self._around[vertex].items())

    def _bypass(self, vertex: int) -> None:
        """Series reduction: a path needs a vertex of degree two and both its links, or none."""
        own = self._piece(self._graph.vertices[vertex])
        if not own and self._graph.vertices[vertex] != SAFE:
            return
        match self._remove(vertex):
            case [(u, first), (v, second)]:
                pieces = (first, second, own) if own else (first, second)
                self._merges.append(Merge("series", tuple(it.component for it in pieces)))
                through = first.p * second.p * (own.p if own else 1)
                self._connect(u, v, first._replace(p=through))

    def _bypass_terminal(self, vertex: int) -> None:
        """A terminal between terminals needs one of its links. Given that, both make one link."""
        around = self._around[vertex]
        if not (self._only_connects and around and self._terminals.issuperset(around)):
            return
        if self._graph.vertices[vertex] != SAFE:  # only through a shared risk
            return
        self._terminals.remove(vertex)
        match self._remove(vertex):
            case [(u, first), (v, second)]:
                self._merges.append(Merge("terminal", (first.component, second.component)))
                attached = 1 - (1 - first.p) * (1 - second.p)
                self._connect(u, v, first._replace(p=first.p * second.p / attached))
                self._require(second._replace(p=attached))
            case [(_, only)]:
                self._require(only)

    def _require(self, piece: _Piece) -> None:
        if self._series and _is_short(self._series[-1]):
            self._merges.append(Merge("series", (piece.component, self._series[-1].component)))
            piece = piece._replace(p=piece.p * self._series.pop().p)
        self._series.append(piece)

    def _rebuilt(self) -> Reduced:
        links, pieces = list(self._others), [*self._series, *self._finished]
        for u, around in enumerate(self._around):
            for v, piece in around.items():
                if u < v and self._kept[u]:
                    links.append((u, v, Exposure(piece.component), 0))
                    pieces.append(piece)
        clauses = self._graph.clauses
        if self._only_connects:
            clauses = [IndexedClause.connecting(sorted(self._terminals))]
        graph = replace(
            self._graph,
            links=[exposure for _, _, exposure, _ in links],
            ends=ints(end for link in links for end in link[:2]),
            one_way=ints(link[3] for link in links),
            clauses=clauses,
            series=(*self._graph.series, *(piece.component for piece in self._series)),
        )
        shared = {p: Probability(p) for _, p in pieces}
        stand_ins = {component: shared[p] for component, p in pieces}
        return Reduced(graph.keeping(self._kept), stand_ins, self._merges)


def _is_short(piece: _Piece) -> bool:
    return piece.p.denominator.bit_length() <= _MOST_BITS
