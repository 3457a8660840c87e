"""The definitions of a working system and of its delay, applied to one failure state."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from heapq import heappop, heappush
from itertools import product
from math import inf
from typing import NamedTuple, TypeAlias

from symrel.errors import InputError
from symrel.methods.ticks import Ticks
from symrel.model.components import Component, Link, SharedRisk, Vertex
from symrel.model.requirements import Clause, Quorum
from symrel.model.system import System
from symrel.model.traffic import TrafficSystem

_Groups: TypeAlias = list[tuple[int, set[int]]]
"""Each group's need and members."""


class _Clause(NamedTuple):
    sources: _Groups
    targets: _Groups
    deadline: tuple[list[int], int] | None
    """The lengths that it is measured in, and the most that a path may have."""


class Search:
    """The network with its links, vertices and risks numbered: numbers are quicker to look up."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._number = {component: i for i, component in enumerate(system.probabilities)}
        self._vertex = {name: self._number[Vertex(name)] for name in system.vertices}
        self._exits: dict[int, list[tuple[int, int]]] = {v: [] for v in self._vertex.values()}
        for link in system.links:
            u, v = self._vertex[link.u], self._vertex[link.v]
            self._exits[u].append((self._number[link], v))
            if not link.directed:
                self._exits[v].append((self._number[link], u))
        self._traffic = system if isinstance(system, TrafficSystem) else None
        self._clauses = [] if self._traffic else list(map(self._numbered_clause, system.clauses))
        self._paths = {
            name: set(map(self._number.__getitem__, needed))
            for name, needed in (self._traffic.paths.items() if self._traffic else ())
        }
        self._always_down = self.taken_down(
            component for component, chance in system.probabilities.items() if chance.always_fails
        )

    def taken_down(self, failed: Iterable[Component]) -> set[int]:
        """These components, and the members of the risks among them."""
        down = set()
        for component in failed:
            if not isinstance(component, Component) or component not in self._number:
                raise InputError(
                    f"{component!r:.80} is no component of the system",
                    "take links, vertices and shared risks from system.components",
                )
            down.add(self._number[component])
            if isinstance(component, SharedRisk):
                down.update(
                    self._number[member] for member in self._system.risks.get(component, ())
                )
        return down

    def every_state(self) -> Iterator[set[int]]:
        """What is down in state 0, 1, 2, ..."""
        effects: list[tuple[set[int], set[int]]] = [
            (set(), self.taken_down([item])) for item in reversed(self._system.components)
        ]
        return (set().union(*choice) for choice in product(*effects))

    def works(self, down: set[int]) -> bool:
        down = down | self._always_down
        if self._traffic:
            working = frozenset(name for name, needed in self._paths.items() if not needed & down)
            return self._traffic.capacity.of(working) >= self._traffic.demand
        return all(self._holds(clause, down) for clause in self._clauses)

    def delays(self, states: Iterable[set[int]], *, in_hops: bool) -> Iterator[Fraction | None]:
        """The system's delay in each of these states; None where it fails."""
        ticks = Ticks(self._system, in_hops=in_hops)
        lengths = self._numbered_lengths(ticks)
        for down in states:
            if self.works(down):
                yield self._delay(down | self._always_down, lengths) * ticks.unit
            else:
                yield None

    def _holds(self, clause: _Clause, down: set[int]) -> bool:
        served = {
            source
            for source in _members(clause.sources) - down
            if _has_quorums(self._in_time(source, down, clause), clause.targets)
        }
        return _has_quorums(served, clause.sources)

    def _delay(self, down: set[int], lengths: list[int]) -> int:
        """Of a state that works."""
        slowest: float = 0
        for sources, targets, _ in self._clauses:
            of_sources = {
                source: _quorum_delay(self._distances(source, down, lengths), targets)
                for source in _members(sources) - down
            }
            slowest = max(slowest, _quorum_delay(of_sources, sources))
        return int(slowest)

    def _in_time(self, source: int, down: set[int], clause: _Clause) -> set[int]:
        if clause.deadline is None:
            return self._reached(source, down)
        lengths, at_most = clause.deadline
        distances = self._distances(source, down, lengths)
        return {vertex for vertex, distance in distances.items() if distance <= at_most}

    def _reached(self, source: int, down: set[int]) -> set[int]:
        reached, pending = {source}, [source]
        while pending:
            for link, head in self._exits[pending.pop()]:
                if head not in reached and link not in down and head not in down:
                    reached.add(head)
                    pending.append(head)
        return reached

    def _distances(self, source: int, down: set[int], lengths: list[int]) -> dict[int, int]:
        """Dijkstra's algorithm. A path pays for a vertex as it leaves, unless it began there."""
        distances: dict[int, int] = {}
        pending = [(0, source)]
        while pending:
            distance, vertex = heappop(pending)
            if vertex in distances:
                continue
            distances[vertex] = distance
            leaving = distance + (0 if vertex == source else lengths[vertex])
            for link, head in self._exits[vertex]:
                if head not in distances and link not in down and head not in down:
                    heappush(pending, (leaving + lengths[link], head))
        return distances

    def _numbered_clause(self, clause: Clause) -> _Clause:
        deadline = None
        if clause.deadline is not None:
            ticks = Ticks(self._system, in_hops=clause.deadline.in_hops)
            deadline = self._numbered_lengths(ticks), ticks.within(clause.deadline.at_most)
        return _Clause(self._numbered(clause.sources), self._numbered(clause.targets), deadline)

    def _numbered_lengths(self, ticks: Ticks) -> list[int]:
        return [ticks.of[item] if isinstance(item, Link | Vertex) else 0 for item in self._number]

    def _numbered(self, groups: tuple[Quorum, ...]) -> _Groups:
        return [(group.need, {self._vertex[name] for name in group.members}) for group in groups]


def search_cost(system: System) -> int:
    """About how many steps it takes to tell whether one state works."""
    if isinstance(system, TrafficSystem):
        return 8 * len(system.paths)
    searches = sum(len(group.members) for clause in system.clauses for group in clause.sources)
    return searches * (len(system.vertices) + len(system.links))


def _members(groups: _Groups) -> set[int]:
    return {member for _, members in groups for member in members}


def _has_quorums(present: set[int], groups: _Groups) -> bool:
    return all(len(present & members) >= need for need, members in groups)


def _quorum_delay(delays: Mapping[int, float], groups: _Groups) -> float:
    """The c-th smallest delay in each group, and the largest of these."""
    return max(
        sorted(delays.get(member, inf) for member in members)[need - 1] for need, members in groups
    )
