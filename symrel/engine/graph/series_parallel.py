"""Series and parallel reductions, which keep the reliability but not the structure function.

One of the merged components stands for them all, with a new probability. That is worked out in
fractions, so nothing is rounded and bounds stay guaranteed.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from operator import sub
from typing import NamedTuple

from symrel.engine.graph.indexed import SAFE, CoreClause, Exposure, Group, IndexedGraph, members
from symrel.engine.graph.passes import ints
from symrel.model.components import Component
from symrel.model.probability import Probability

# A network with fewer cycles is swept, and one with fewer short cuts shrunk, too little to pay.
FEWEST_CYCLES = FEWEST_THIN_VERTICES = 20
# Fractions grow as they are merged, and their cost with the square of that.
_MOST_BITS = 4000


class Merged(NamedTuple):
    core: IndexedGraph
    probabilities: dict[Component, Probability]
    """Of the components that may stand for others."""


class _Piece(NamedTuple):
    component: Component
    p: Fraction


def merged(core: IndexedGraph, probabilities: Mapping[Component, Probability]) -> Merged:
    """A smaller core that works with the same probability, if there is much to gain."""
    if core.metrics or len(core.links) - len(core.vertices) + 1 < FEWEST_CYCLES:
        return Merged(core, {})
    degrees = list(map(sub, core.graph.starts[1:], core.graph.starts))
    if degrees.count(1) + degrees.count(2) < FEWEST_THIN_VERTICES:
        return Merged(core, {})
    return _Merger(core, probabilities).run()


class _Merger:
    def __init__(self, core: IndexedGraph, probabilities: Mapping[Component, Probability]) -> None:
        self._core, self._probabilities = core, probabilities
        self._terminals = members(core.groups)
        self._only_connects = (
            len(core.clauses) == 1
            and not core.directed
            and all(group.spare == 0 for group in core.groups)
        )
        self._kept = [True] * len(core.vertices)
        self._around: list[dict[int, _Piece]] = [{} for _ in core.vertices]
        self._series: list[_Piece] = []
        self._others: list[tuple[int, int, Exposure, int]] = []
        """The links that cannot be merged: ends, exposure and whether they are one-way."""
        self._pinned: set[int] = set()
        """Their ends."""
        self._finished: list[_Piece] = []
        """Those of them that were merged until their fractions grew too long."""
        self._waiting = list(range(len(core.vertices)))

    def run(self) -> Merged:
        core = self._core
        for link, exposure in enumerate(core.links):
            u, v = core.ends[2 * link], core.ends[2 * link + 1]
            if not core.one_way[link] and (piece := self._piece(exposure)):
                self._connect(u, v, piece)
            else:
                self._pin(u, v, exposure, core.one_way[link])
        while self._waiting:
            vertex = self._waiting.pop()
            around = self._around[vertex]
            is_free = self._kept[vertex] and vertex not in self._pinned
            if is_free and len(around) <= 2 and all(map(_is_short, around.values())):
                (self._bypass_terminal if vertex in self._terminals else self._bypass)(vertex)
        return self._result()

    def _piece(self, exposure: Exposure) -> _Piece | None:
        component, risks = exposure
        if component and not risks and isinstance(p := self._probabilities[component].p, Fraction):
            return _Piece(component, p)
        return None

    def _pin(self, u: int, v: int, exposure: Exposure, one_way: int) -> None:
        self._others.append((u, v, exposure, one_way))
        self._pinned |= {u, v}

    def _connect(self, u: int, v: int, piece: _Piece) -> None:
        beside = self._around[u].get(v)
        if beside and not _is_short(beside):
            self._pin(u, v, Exposure(beside.component), one_way=False)
            self._finished.append(beside)
        elif beside:
            piece = piece._replace(p=1 - (1 - piece.p) * (1 - beside.p))
        self._around[u][v] = self._around[v][u] = piece

    def _remove(self, vertex: int) -> list[tuple[int, _Piece]]:
        self._kept[vertex] = False
        for other in self._around[vertex]:
            del self._around[other][vertex]
            self._waiting.append(other)
        return list(self._around[vertex].items())

    def _bypass(self, vertex: int) -> None:
        """A path needs such a vertex and both its links, or none of them."""
        own = self._piece(self._core.vertices[vertex])
        if not own and self._core.vertices[vertex] != SAFE:
            return
        match self._remove(vertex):
            case [(u, first), (v, second)]:
                through = first.p * second.p * (own.p if own else 1)
                self._connect(u, v, first._replace(p=through))

    def _bypass_terminal(self, vertex: int) -> None:
        """Between terminals, one of its links must work. Given that, both join its neighbours."""
        around = self._around[vertex]
        if not (self._only_connects and around and self._terminals.issuperset(around)):
            return
        if self._core.vertices[vertex] != SAFE:  # only through a shared risk
            return
        self._terminals.remove(vertex)
        match self._remove(vertex):
            case [(u, first), (v, second)]:
                attached = 1 - (1 - first.p) * (1 - second.p)
                self._connect(u, v, first._replace(p=first.p * second.p / attached))
                self._require(second._replace(p=attached))
            case [(_, only)]:
                self._require(only)

    def _require(self, piece: _Piece) -> None:
        if self._series and _is_short(self._series[-1]):
            piece = piece._replace(p=piece.p * self._series.pop().p)
        self._series.append(piece)

    def _result(self) -> Merged:
        links, pieces = list(self._others), [*self._series, *self._finished]
        for u, around in enumerate(self._around):
            for v, piece in around.items():
                if u < v and self._kept[u]:
                    links.append((u, v, Exposure(piece.component), 0))
                    pieces.append(piece)
        clauses = self._core.clauses
        if self._only_connects:
            terminals = sorted(self._terminals)
            clauses = [CoreClause((Group.of_all(terminals[:1]),), (Group.of_all(terminals),))]
        core = replace(
            self._core,
            links=[exposure for _, _, exposure, _ in links],
            ends=ints(end for link in links for end in link[:2]),
            one_way=ints(link[3] for link in links),
            clauses=clauses,
            series=(*self._core.series, *(piece.component for piece in self._series)),
        )
        shared = {p: Probability(p) for _, p in pieces}
        return Merged(core.keeping(self._kept), {component: shared[p] for component, p in pieces})


def _is_short(piece: _Piece) -> bool:
    return piece.p.denominator.bit_length() <= _MOST_BITS
