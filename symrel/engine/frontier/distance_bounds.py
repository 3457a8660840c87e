"""Lower bounds from the whole network's shortest paths, by which states drop what cannot help."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from symrel.engine.frontier.goals import Goals, PathGoal
from symrel.engine.frontier.moves import DistanceBounds
from symrel.engine.graph.indexed import Distances, IndexedGraph, members
from symrel.engine.graph.lengths import NEVER
from symrel.support.run import Run

# A search for the gaps from one vertex stops here; whatever is farther counts as this far.
_NEARBY = 150


class Snapshot(NamedTuple):
    """The frontier at one moment: each slot's vertex, whether it is decided, and the phases."""

    frontier: tuple[tuple[int, bool], ...]
    phases: tuple[tuple[bool, bool], ...]


class BoundsTracker:
    """Follows the frontier through a plan, to give the distance bounds at the end of each step."""

    def __init__(self, graph: IndexedGraph, goals: Goals, run: Run) -> None:
        self._of_goals: list[_GoalBounds] = []
        for goal, sources in goals.timed:
            run.check()
            self._of_goals.append(_GoalBounds(graph, goals, goal, sources))
        self._frontier: list[tuple[int, bool]] = []

    def enter(self, vertex: int, slot: int) -> None:
        self._frontier.insert(slot, (vertex, False))
        for of_goal in self._of_goals:
            of_goal.note_entry(vertex)

    def decide(self, slot: int) -> None:
        self._frontier[slot] = (self._frontier[slot][0], True)

    def leave(self) -> None:
        self._frontier.pop()

    def snapshot(self) -> Snapshot:
        return Snapshot(tuple(self._frontier), tuple(of_goal.phase() for of_goal in self._of_goals))

    def distance_bounds(self, snapshot: Snapshot) -> tuple[DistanceBounds, ...]:
        pairs = zip(self._of_goals, snapshot.phases, strict=True)
        return tuple(of_goal.bounds(snapshot.frontier, phase) for of_goal, phase in pairs)


class _GoalBounds:
    """Gives one timed goal its `DistanceBounds` for any frontier."""

    def __init__(
        self, graph: IndexedGraph, goals: Goals, goal: PathGoal, sources: set[int]
    ) -> None:
        assert goal.timing
        self._goal, self._has_deadline = goal, goal.timing.limit is not None
        self._distances = Distances(graph, goal.timing.metric)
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

    def bounds(
        self, frontier: Sequence[tuple[int, bool]], phase: tuple[bool, bool]
    ) -> DistanceBounds:
        gaps = []
        for vertex, decided in frontier:
            near, beyond = self._nearby(vertex)
            own = NEVER if decided else 0
            gaps.append(tuple(own if v == vertex else near.get(v, beyond) for v, _ in frontier))
        so_far, to_go = (
            tuple(distances[vertex] if wanted else 0 for vertex, _ in frontier)
            for distances, wanted in zip((self._so_far, self._to_go), phase, strict=True)
        )
        return DistanceBounds(tuple(gaps), so_far, to_go)

    def _search(self, start: int) -> tuple[dict[int, int], int]:
        found = list(islice(self._distances.outward([(0, start)], self._goal.backwards), _NEARBY))
        beyond = found[-1][0] if len(found) == _NEARBY else NEVER
        return {vertex: distance for distance, vertex in found}, beyond
