"""Restating each clause as what a rule has to track, and choosing the method."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from symrel.engine.graph.indexed import SAFE, Group, IndexedClause, IndexedGraph, Timing, members
from symrel.errors import InputError

METHODS = ("auto", "obdd-h", "obdd-a", "obdd-hp", "obdd-ap")

# Up to this many sources that are all needed are followed one by one, on the tuned path.
_FEW_SOURCES = 4


class Tally(NamedTuple):
    """A group as the states see it.

    `place` is its index in the plan's `Enter.member` and `Ahead.unseen`. A group that needs
    `every` member is not counted down, so that its steps repeat along a long network.
    """

    place: int
    need: int
    every: bool


class BlockGoal(NamedTuple):
    """For OBDD-H: the marked blocks must hold every one of `quorums`.

    With `anchors`, a block is marked when it holds one, and all marked blocks must join up.
    Without, a block is marked once it holds every one of `triggers`, and need join no other.
    """

    anchors: Tally | None
    quorums: tuple[Tally, ...]
    triggers: tuple[Tally, ...] = ()


class PathGoal(NamedTuple):
    """For OBDD-A: the sources between them reach every one of `quorums`."""

    sources: Tally
    quorums: tuple[Tally, ...]
    backwards: bool = False
    timing: Timing | None = None
    """If it is given, the states keep lengths too, and the remaining fields apply."""
    bounds_index: int = 0
    """The goal's index in `Ahead.distance_bounds`."""
    symmetric: bool = False
    """Whether one length serves both ways between two frontier vertices, as in OBDD-Hp."""
    relative: bool = False
    """Whether a state's lengths count from its nearest vertex, the rest being its shift."""


class ManyToManyGoal(NamedTuple):
    """For OBDD-A: each of `sources` has enough members that each meet the goal `each`."""

    sources: tuple[Tally, ...]
    each: PathGoal
    """The goal of one source, which is passed as one more group, after all the others."""


Goal = BlockGoal | PathGoal | ManyToManyGoal


def chosen_method(graph: IndexedGraph, method: str) -> str:
    """OBDD-A where links have directions, sources are pooled or only vertices fail; else OBDD-H.

    The names that end in p stand for the same two; which is run depends on the lengths alone.
    """
    method = method.removesuffix("p")
    if method == "obdd-h" and graph.directed:
        raise InputError("obdd-h cannot follow one-way links", "use the method obdd-a or auto")
    if method != "auto":
        return method
    if graph.directed or graph.metrics:
        return "obdd-a" if graph.directed else "obdd-h"
    only_vertices_fail = any(vertex.component for vertex in graph.vertices) and not any(
        link != SAFE for link in graph.links
    )
    has_pool = any(clause.pooled for clause in graph.clauses)
    is_tuned = all(c.anchors or c.pooled or _any_one(c.targets) for c in graph.clauses)
    return "obdd-a" if (only_vertices_fail or has_pool) and is_tuned else "obdd-h"


def distinguishing_groups(graph: IndexedGraph) -> list[Group]:
    """The groups that tell vertices apart. With no directions, any anchor can be the source."""
    directed = graph.directed
    groups = []
    for clause in graph.clauses:
        if not directed and clause.anchors and _is_symmetric(clause):
            groups += [Group.of_all(clause.anchors), *_with_spares(clause)]
        else:
            groups += clause.sources + clause.targets
    return groups


class Goals:
    """The goals that must all be met, and the groups that they track."""

    def __init__(self, graph: IndexedGraph, method: str, order: Sequence[int]) -> None:
        self.goals: list[Goal] = []
        self.groups: list[Group] = []
        self.tallies: list[Tally] = []
        self.timed: list[tuple[PathGoal, set[int]]] = []
        """Each goal that has distance bounds, with all its sources."""
        self._order, self._symmetric = order, method == "obdd-h"
        directed = graph.directed
        for clause in graph.clauses:
            if method == "obdd-h" and not clause.timing:
                self._add_for_blocks(clause)
            elif not directed and (anchors := clause.anchors) and _is_symmetric(clause):
                # Any anchor can play the source; the first to be met gives the fewest states.
                first = self._first_of(set(anchors))
                others = Group.of_all([v for v in anchors if v not in first.weights] or anchors)
                self._add_paths(clause, first, [others, *_with_spares(clause)])
            else:
                self._add_for_paths(clause)
        match self.goals:
            case [PathGoal(timing=Timing(limit=None, measured=True)) as only]:
                self.goals = [only._replace(relative=True)]

    @property
    def decide_late(self) -> bool:
        """Whether every state can hold a vertex that is not yet decided; blocks cannot."""
        return not any(isinstance(goal, BlockGoal) for goal in self.goals)

    def _add_for_blocks(self, clause: IndexedClause) -> None:
        if anchors := clause.anchors:
            goal = BlockGoal(
                self._track(Group.of_all(anchors)), self._counted(_with_spares(clause))
            )
        elif clause.pooled:
            goal = BlockGoal(None, self._counted(clause.targets), self._counted(clause.sources))
        else:
            goal = BlockGoal(None, self._counted(clause.sources), self._counted(clause.targets))
        self.goals.append(goal)

    def _add_for_paths(self, clause: IndexedClause) -> None:
        sources, targets = members(clause.sources), members(clause.targets)
        all_sources = all(group.spare == 0 for group in clause.sources)
        all_targets = all(group.spare == 0 for group in clause.targets)
        if len(sources) == 1 or clause.pooled:
            self._add_paths(clause, clause.sources[0], clause.targets)
        elif _any_one(clause.targets):
            self._add_paths(clause, clause.targets[0], clause.sources, backwards=True)
        elif all_sources and all_targets and sources & targets and not clause.timing:
            # Every route can go by way of one vertex that is on both sides.
            hub = self._first_of(sources & targets)
            self._add_paths(clause, hub, clause.targets)
            self._add_paths(clause, hub, clause.sources, backwards=True)
        elif all_sources and len(sources) <= _FEW_SOURCES:
            for source in sources:
                self._add_paths(clause, Group.of_all([source]), clause.targets)
        else:
            each = self._path_goal(clause, Tally(-1, 1, every=True), sources, clause.targets, False)
            self.goals.append(ManyToManyGoal(self._counted(clause.sources), each))

    def _add_paths(
        self,
        clause: IndexedClause,
        sources: Group,
        targets: Sequence[Group],
        backwards: bool = False,
    ) -> None:
        pooled = self._track(Group.of_all(list(sources.weights)))
        self.goals.append(self._path_goal(clause, pooled, set(sources.weights), targets, backwards))

    def _path_goal(
        self,
        clause: IndexedClause,
        tally: Tally,
        sources: set[int],
        targets: Sequence[Group],
        backwards: bool,
    ) -> PathGoal:
        quorums = tuple(map(self._track, targets))
        goal = PathGoal(tally, quorums, backwards, clause.timing, len(self.timed), self._symmetric)
        if clause.timing:
            self.timed.append((goal, sources))
        return goal

    def _first_of(self, vertices: set[int]) -> Group:
        return Group.of_all([next(vertex for vertex in self._order if vertex in vertices)])

    def _counted(self, groups: Sequence[Group]) -> tuple[Tally, ...]:
        return tuple(self._track(group, counted=True) for group in groups)

    def _track(self, group: Group, counted: bool = False) -> Tally:
        self.tallies.append(Tally(len(self.groups), group.need, group.spare == 0 and not counted))
        self.groups.append(group)
        return self.tallies[-1]


def _is_symmetric(clause: IndexedClause) -> bool:
    """A length depends on which anchor is the source, unless there are only two terminals."""
    return not clause.timing or len(members(clause.sources)) == len(members(clause.targets)) == 1


def _with_spares(clause: IndexedClause) -> list[Group]:
    return [group for group in clause.sources + clause.targets if group.spare > 0]


def _any_one(groups: Sequence[Group]) -> bool:
    """Whether any single member is enough for all these groups."""
    everyone = members(groups)
    return all(group.weights.get(v, 0) >= group.need for group in groups for v in everyone)
