"""Which vertices a source reaches, and when, as Boolean functions of the components.

The conditions for being reached are the least fixed point of one equation per vertex,

    reached(v) = OR over the arcs u -> v of: reached(u) AND the arc and v work,

where the source also counts as reached if it works. Iterating the equations passes through
functions such as "by a path of at most k links", far larger than the answer. So they are solved
as linear equations are, by substituting one vertex after another (Gaussian elimination). A term
that leads from a vertex back to itself is dropped, which is what makes the fixed point the least.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

import networkx as nx

from symrel.symbolic.manager import DdLimits, Function

_GIVEN = -1
"""Stands for a vertex that is always reached, and so marks an equation's constant term."""


class Arc(NamedTuple):
    """One direction of a link; `usable` is the condition that the link and its head work."""

    tail: int
    head: int
    usable: Function


def reached(
    size: int,
    arcs: Iterable[Arc],
    *,
    source: int,
    source_works: Function,
    targets: Collection[int],
    required: Collection[int],
    limits: DdLimits,
    on_vertex: Callable[[], None],
) -> dict[int, Function]:
    """The condition that the source reaches each target, among the vertices 0 to `size` − 1.

    A target's condition takes it for granted that the `required` targets with lower numbers are
    reached, which keeps it small. So it is right only in conjunction with those of all the
    required targets; by induction on their numbers, that conjunction is exact.
    """
    equations = _Equations()
    equations.add(source, _GIVEN, source_works)
    for tail, head, usable in arcs:
        equations.add(head, tail, usable)
    # A target's own equation is used up when it is substituted, so its answer has another.
    for target in targets:
        equations.add(size + target, target, source_works.bdd.true)

    for vertex in reversed(range(size)):
        limits.check_time()
        on_vertex()
        terms, uses = equations.remove(vertex)
        for user, onward in uses.items():
            if vertex in required and user > size + vertex:
                equations.add(user, _GIVEN, onward)
                continue
            for origin, inward in terms.items():
                limits.check_time()
                equations.add(user, origin, inward & onward)
    false = source_works.bdd.false
    return {target: equations.terms[size + target].get(_GIVEN, false) for target in targets}


class _Equations:
    """reached(v) = OR over u of: reached(u) AND `terms[v][u]`."""

    def __init__(self) -> None:
        self.terms: dict[int, dict[int, Function]] = defaultdict(dict)
        self._users: dict[int, set[int]] = defaultdict(set)

    def add(self, vertex: int, origin: int, condition: Function) -> None:
        if origin != vertex:
            terms = self.terms[vertex]
            terms[origin] = terms[origin] | condition if origin in terms else condition
            self._users[origin].add(vertex)

    def remove(self, vertex: int) -> tuple[dict[int, Function], dict[int, Function]]:
        """Take out a vertex's equation, and its terms in the equations of others."""
        terms = self.terms.pop(vertex, {})
        for origin in terms:
            self._users[origin].remove(vertex)
        return terms, {user: self.terms[user].pop(vertex) for user in self._users.pop(vertex, ())}


class Exit(NamedTuple):
    """A way out of a vertex; `usable` is the condition that the link and its head work."""

    head: int
    usable: Function
    length: int


class Arrival(NamedTuple):
    """`condition` says that `source` reaches `target` by a path no longer than `time`."""

    time: int
    source: int
    target: int
    condition: Function


def arrivals(
    exits: Sequence[Sequence[Exit]],
    waits: Sequence[int],
    *,
    source: int,
    source_works: Function,
    targets: Collection[int],
    until: int | None,
    limits: DdLimits,
) -> Iterator[Arrival]:
    """Each growth of a target's condition, in order of time, up to and including `until`.

    `waits` holds each vertex's own length, which only a path through it pays.

    This is Dijkstra's algorithm, run on all failure states at once. A message is the condition
    under which it exists, and messages are delivered in order of time. A vertex passes one on only
    if it is the first to arrive in some state, so cycles die out, those of zero delay too, and
    only times that can occur are visited.
    """
    false = source_works.bdd.false
    latest = _latest(exits, waits, targets, until)
    reached: dict[int, Function] = {}
    messages = {(0, source): source_works}
    agenda = list(messages)
    while agenda:
        time, vertex = due = heappop(agenda)
        limits.check_time()
        before = reached.get(vertex, false)
        reached[vertex] = condition = before | messages.pop(due)
        if condition == before:
            continue
        if vertex in targets:
            yield Arrival(time, source, vertex, condition)
        leaving = time + (0 if vertex == source else waits[vertex])
        for head, usable, length in exits[vertex]:
            if leaving + length <= latest.get(head, -1):
                limits.check_time()
                if (due := (leaving + length, head)) not in messages:
                    heappush(agenda, due)
                messages[due] = messages.get(due, false) | (condition & usable)


def _latest(
    exits: Sequence[Sequence[Exit]],
    waits: Sequence[int],
    targets: Collection[int],
    until: int | None,
) -> Mapping[int, float]:
    """When a message must be at each vertex to reach a target in time, even if nothing fails."""
    backwards: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    backwards.add_nodes_from(targets)
    backwards.add_weighted_edges_from(
        (head, tail, waits[tail] + length)
        for tail, ways in enumerate(exits)
        for head, _, length in ways
    )
    to_go = nx.multi_source_dijkstra_path_length(backwards, set(targets))
    return {vertex: inf if until is None else until - rest for vertex, rest in to_go.items()}
