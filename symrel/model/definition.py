"""The definitions of a working system and of its delay, applied to one failure state.

Enumeration and most textbook methods rest on these. The engine never calls them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from itertools import product
from math import inf
from typing import NamedTuple, TypeAlias

from symrel.errors import InputError
from symrel.model.components import Component, Link, SharedRisk, Vertex
from symrel.model.delays import Lengths
from symrel.model.probability import Probability
from symrel.model.requirements import Clause, Quorum
from symrel.model.risks import Groups
from symrel.model.ticks import Ticks

_Groups: TypeAlias = list[tuple[int, set[int]]]
"""Each group's need and members."""


class _Clause(NamedTuple):
    sources: _Groups
    targets: _Groups
    deadline: tuple[list[int], int] | None
    """The lengths that it is measured in, and the most that a path may have."""


class Definition(ABC):
    """Whether a system works in one state. A state is the set of the numbers of what is down."""

    cost: int
    """About how many steps it takes to tell."""

    def __init__(self, probabilities: Mapping[Component, Probability], risks: Groups) -> None:
        self._probabilities, self._risks = probabilities, risks
        self._number = {component: i for i, component in enumerate(probabilities)}
        self._always_down = self.taken_down(
            component
            for component, probability in probabilities.items()
            if probability.always_fails
        )

    @abstractmethod
    def works(self, down: set[int]) -> bool:
        """Whether it works with these down, and with the components that are certain to fail."""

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
                down.update(self._number[member] for member in self._risks.get(component, ()))
        return down

    def every_state(self) -> Iterator[set[int]]:
        """What is down in state 0, 1, 2, ..."""
        effects: list[tuple[set[int], set[int]]] = [
            (set(), self.taken_down([item]))
            for item, probability in reversed(list(self._probabilities.items()))
            if not probability.decided
        ]
        return (set().union(*choice) for choice in product(*effects))


class ClauseDefinition(Definition):
    """Connectivity and delay, by plain searches of what survives."""

    def __init__(
        self,
        probabilities: Mapping[Component, Probability],
        risks: Groups,
        clauses: Sequence[Clause],
        lengths: Callable[..., Lengths],
    ) -> None:
        super().__init__(probabilities, risks)
        self._lengths, numbered = lengths, self._number.items()
        self._vertex = {item.name: number for item, number in numbered if isinstance(item, Vertex)}
        self._exits: dict[int, list[tuple[int, int]]] = {v: [] for v in self._vertex.values()}
        for link, number in numbered:
            for tail, head in link.ways if isinstance(link, Link) else ():
                self._exits[self._vertex[tail]].append((number, self._vertex[head]))
        self._clauses = list(map(self._numbered_clause, clauses))
        searches = sum(len(group.members) for clause in clauses for group in clause.sources)
        self.cost = searches * (len(probabilities) - len(risks))

    def works(self, down: set[int]) -> bool:
        down = down | self._always_down
        return all(self._holds(clause, down) for clause in self._clauses)

    def delays(self, states: Iterable[set[int]], *, in_hops: bool) -> Iterator[Fraction | None]:
        """The system's delay in each of these states; None where it fails."""
        ticks = Ticks(self._lengths(in_hops=in_hops))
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
        """The system's delay in a state that works."""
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
            ticks = Ticks(self._lengths(in_hops=clause.deadline.in_hops))
            deadline = self._numbered_lengths(ticks), ticks.within(clause.deadline.at_most)
        return _Clause(self._numbered(clause.sources), self._numbered(clause.targets), deadline)

    def _numbered_lengths(self, ticks: Ticks) -> list[int]:
        return [ticks.of[item] if isinstance(item, Link | Vertex) else 0 for item in self._number]

    def _numbered(self, groups: tuple[Quorum, ...]) -> _Groups:
        return [(group.need, {self._vertex[name] for name in group.members}) for group in groups]


def _members(groups: _Groups) -> set[int]:
    return {member for _, members in groups for member in members}


def _has_quorums(present: set[int], groups: _Groups) -> bool:
    return all(len(present & members) >= need for need, members in groups)


def _quorum_delay(delays: Mapping[int, float], groups: _Groups) -> float:
    """The c-th smallest delay in each group, and the largest of these."""
    return max(
        sorted(delays.get(member, inf) for member in members)[need - 1] for need, members in groups
    )
