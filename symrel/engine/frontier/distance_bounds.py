"""Lower bounds from the whole network's shortest paths, by which states drop what cannot help."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from heapq import heapify, heappop, heappush
from itertools import islice
from typing import NamedTuple

from symrel.engine.frontier.goals import Goals, PathGoal
from symrel.engine.frontier.moves import Outlook
from symrel.engine.graph.indexed import IndexedGraph, members
from symrel.engine.graph.lengths import NEVER

# A search for the gaps from one vertex stops here; whatever is farther counts as this far.
_NEARBY = 150


class Distances:
    """Shortest paths in one metric, when nothing has failed."""

    def __init__(self, core: IndexedGraph, metric: int) -> None:
        self._core, self._metric = core, metric

    def outward(
        self, starts: Iterable[tuple[int, int]], backwards: bool
    ) -> Iterator[tuple[int, int]]:
        """Dijkstra's search: each (distance, vertex) in turn, from starting pairs."""
        core, waiting, seen = self._core, list(starts), set()
        ends, first_arc, arcs = core.graph
        heapify(waiting)
        while waiting:
            distance, vertex = heappop(waiting)
            if vertex in seen:
                continue
            seen.add(vertex)
            yield distance, vertex
            for arc in arcs[first_arc[vertex] : first_arc[vertex + 1]]:
                if arc & 1 == backwards or not core.one_way[arc >> 1]:
                    heappush(
                        waiting, (distance + core.lengths[arc >> 1][self._metric], ends[arc ^ 1])
                    )

    def from_terminals(self, terminals: Iterable[int], backwards: bool) -> list[int]:
        """Each vertex's distance from the nearest of the terminals, with its handicap."""
        distances = [NEVER] * len(self._core.vertices)
        starts = [(self._core.handicaps[vertex][self._metric], vertex) for vertex in terminals]
        for distance, vertex in self.outward(starts, backwards):
            distances[vertex] = distance
        return distances


def links_in_time(core: IndexedGraph) -> Sequence[int]:
    """The links that lie on a path within some clause's deadline."""
    useful: set[int] = set()
    for sources, targets, timing, _ in core.clauses:
        if timing is None or timing.limit is None:
            return range(len(core.links))
        distances = Distances(core, timing.metric)
        so_far = distances.from_terminals(members(sources), backwards=False)
        to_go = distances.from_terminals(members(targets), backwards=True)
        for arc, tail in enumerate(core.ends):
            total = so_far[tail] + core.lengths[arc >> 1][timing.metric] + to_go[core.ends[arc ^ 1]]
            if total <= timing.limit and not arc & core.one_way[arc >> 1]:
                useful.add(arc >> 1)
    return sorted(useful)


class View(NamedTuple):
    """The frontier at one moment: each slot's vertex and whether it is decided; each phase."""

    frontier: tuple[tuple[int, bool], ...]
    phases: tuple[tuple[bool, bool], ...]


class Horizon:
    """Follows the frontier through a plan, to give the outlooks at the end of each step."""

    def __init__(self, core: IndexedGraph, goals: Goals) -> None:
        self._lookouts = [_Lookout(core, goals, *timed) for timed in goals.timed]
        self._frontier: list[tuple[int, bool]] = []

    def enter(self, vertex: int, slot: int) -> None:
        self._frontier.insert(slot, (vertex, False))
        for lookout in self._lookouts:
            lookout.note_entry(vertex)

    def decide(self, slot: int) -> None:
        self._frontier[slot] = (self._frontier[slot][0], True)

    def leave(self) -> None:
        self._frontier.pop()

    def view(self) -> View:
        return View(tuple(self._frontier), tuple(lookout.phase() for lookout in self._lookouts))

    def outlooks(self, view: View) -> tuple[Outlook, ...]:
        pairs = zip(self._lookouts, view.phases, strict=True)
        return tuple(lookout.outlook(view.frontier, phase) for lookout, phase in pairs)


class _Lookout:
    """Gives one timed goal its `Outlook` for any frontier."""

    def __init__(self, core: IndexedGraph, goals: Goals, goal: PathGoal, sources: set[int]) -> None:
        assert goal.timing
        self._goal, self._has_deadline = goal, goal.timing.limit is not None
        self._distances = Distances(core, goal.timing.metric)
        self._targets = [goals.groups[quorum.place] for quorum in goal.quorums]
        self._so_far = self._distances.from_terminals(sources, goal.backwards)
        self._to_go = self._distances.from_terminals(members(self._targets), not goal.backwards)
        self._many_sources = len(sources) > 1
        self._sources_left, self._any_target_seen = set(sources), False
        self._nearby = lru_cache(maxsize=512)(self._search)

    def note_entry(self, vertex: int) -> None:
        self._sources_left.discard(vertex)
        self._any_target_seen |= any(vertex in group.weights for group in self._targets)

    def phase(self) -> tuple[bool, bool]:
        """Whether distances from the sources, and to the targets, can prune anything yet.

        Until they can they are left out, since they would keep a long network's steps apart.
        """
        return (
            bool(self._sources_left) and (self._has_deadline or self._many_sources),
            self._has_deadline or self._any_target_seen,
        )

    def outlook(self, frontier: Sequence[tuple[int, bool]], phase: tuple[bool, bool]) -> Outlook:
        gaps = []
        for vertex, decided in frontier:
            near, beyond = self._nearby(vertex)
            own = NEVER if decided else 0
            gaps.append(tuple(own if v == vertex else near.get(v, beyond) for v, _ in frontier))
        so_far, to_go = (
            tuple(distances[vertex] if wanted else 0 for vertex, _ in frontier)
            for distances, wanted in zip((self._so_far, self._to_go), phase, strict=True)
        )
        return Outlook(tuple(gaps), so_far, to_go)

    def _search(self, start: int) -> tuple[dict[int, int], int]:
        found = list(islice(self._distances.outward([(0, start)], self._goal.backwards), _NEARBY))
        beyond = found[-1][0] if len(found) == _NEARBY else NEVER
        return {vertex: distance for distance, vertex in found}, beyond
