"""The definitions of a working system and of its delay, as Boolean functions in dd."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from heapq import merge
from itertools import groupby
from operator import attrgetter
from typing import TypeAlias

from symrel.errors import BudgetError
from symrel.model.components import Component, Link, Vertex
from symrel.model.requirements import Clause, Quorum, members_of
from symrel.model.system import System, check_system
from symrel.model.ticks import Ticks
from symrel.model.traffic import TrafficSystem
from symrel.model.validation import time_limit, whole_number
from symrel.support.run import Progress
from symrel.symbolic.arrivals import Arrival, Exit, arrivals
from symrel.symbolic.manager import MAX_VARIABLES, Budget, Function, choose_backend, new_manager
from symrel.symbolic.ordering import component_order, vertex_order
from symrel.symbolic.reachability import Arc, reached
from symrel.symbolic.traffic import meets_demand

MAX_ELEMENTS = 50_000
"""Limit on vertices and links together, perfect ones included."""

_TIME = attrgetter("time")

_Reaches: TypeAlias = Callable[[Hashable, Clause], Mapping[int, Function]]
"""For a source of a clause, the condition that it reaches each target."""


class Builder:
    """A manager for one system, and a method per sentence of the definitions.

    Vertices go by position.
    """

    def __init__(
        self,
        system: System,
        backend: str,
        order: Iterable[Hashable] | None,
        max_nodes: int | None,
        max_seconds: float,
        progress: Progress | None,
    ) -> None:
        check_system(system)
        if max_nodes is not None:
            max_nodes = whole_number("max_nodes", max_nodes, 1)
        max_seconds = time_limit(max_seconds)
        self.backend = choose_backend(backend)
        check_size(system, self.backend)
        vertices = vertex_order(system, order)
        components = component_order(system, vertices)
        clauses = () if isinstance(system, TrafficSystem) else system.clauses
        sources = sum(len(members_of(clause.sources)) for clause in clauses)
        self.variables = {f"x{i}": item for i, item in enumerate(components)}
        self.manager = new_manager(self.backend, list(self.variables))
        self._system, self._progress = system, progress
        self._budget = Budget(self.backend, max_nodes, max_seconds)
        self._position = {name: i for i, name in enumerate(vertices)}
        self._steps = len(vertices) * sources
        self._done = 0
        self._up: dict[Component, Function] = {}
        self._arcs: list[tuple[Link, Arc]] = []

    @contextmanager
    def within_budget(self, result: str, call: str) -> Iterator[None]:
        """All building goes in here. A refusal names the result, and the call to try again."""
        try:
            with self._budget.imposed_on(self.manager):
                self._up = up = self._working()
                self._arcs = [
                    (link, Arc(self._position[u], self._position[v], up[link] & up[Vertex(v)]))
                    for link in self._system.links
                    for u, v in link.ways
                ]
                yield
        except BudgetError as error:
            raise BudgetError(
                f"{error} for {result}",
                f"try a smaller network, or give {call} another order, max_nodes or max_seconds",
            ) from None

    def works(self) -> Function:
        """Every clause holds, or the traffic paths meet their demand."""
        if isinstance(system := self._system, TrafficSystem):
            function = meets_demand(system, self.manager, self._up, self._budget)
        else:
            function = self._all(self._conditions(system.clauses))
        if len(function) > self._budget.max_nodes:
            raise self._budget.too_many_nodes()
        return function

    def by_delay(self, *, in_hops: bool) -> dict[Fraction, Function]:
        """For each delay that can occur, the condition that the system works and has that delay."""
        ticks = Ticks(self._system.lengths(in_hops=in_hops))
        waiting = self.works()
        functions, size = {}, 0
        for time, arrived in self._arrives_within(ticks):
            if (now := waiting & arrived) != self.manager.false:
                functions[time * ticks.unit] = now
                waiting &= ~arrived
                if (size := size + len(now)) > self._budget.max_nodes:
                    raise self._budget.too_many_nodes()
            if waiting == self.manager.false:
                break
        return functions

    def _arrives_within(self, ticks: Ticks) -> Iterator[tuple[int, Function]]:
        """Times in order, each with the condition that paths no longer than it meet all quorums."""
        clauses = self._system.clauses
        sources = members_of(group for clause in clauses for group in clause.sources)
        targets = [group for clause in clauses for group in clause.targets]
        streams = [self._arrivals(source, targets, ticks, None) for source in sources]
        so_far = {self._position[source]: self._nowhere() for source in sources}

        def reaches(source: Hashable, _: Clause) -> dict[int, Function]:
            return so_far[self._position[source]]

        # No shortest path is longer than all the links and vertices together.
        longest = max(1, sum(ticks.of.values()))
        for time, batch in groupby(merge(*streams, key=_TIME), _TIME):
            if self._progress:
                self._progress("Building a function for each delay", 1000 * time // longest, 1000)
            for _, source, target, condition in batch:
                so_far[source][target] = condition
            yield time, self._all(self._holds(clause, reaches) for clause in clauses)

    def _working(self) -> dict[Component, Function]:
        """An element works if it has not failed, and nor has any risk that it shares."""
        up = {
            component: self.manager.false if chance.always_fails else self.manager.true
            for component, chance in self._system.probabilities.items()
        }
        up |= {component: self.manager.var(name) for name, component in self.variables.items()}
        for risk, members in self._system.risks.items():
            for member in members:
                up[member] &= up[risk]
        return up

    def _conditions(self, clauses: Iterable[Clause]) -> Iterator[Function]:
        """Single targets that any of the same sources must reach share one set of equations."""
        loads: dict[Quorum, list[Quorum]] = defaultdict(list)
        for clause in clauses:
            [sources, *others], targets = clause.sources, members_of(clause.targets)
            if others or clause.deadline or sources.need > 1 or sources.needs_all or targets[1:]:
                yield self._holds(clause, self._reaches)
            else:
                loads[sources] += clause.targets
        for sources, groups in loads.items():
            start, fed = len(self._position), self._positions(groups)
            feeds = [Arc(start, self._position[v], self._up[Vertex(v)]) for v in sources.members]
            conditions = reached(
                start + 1,
                [*feeds, *(arc for _, arc in self._arcs)],
                source=start,
                source_works=self.manager.true,
                targets=fed,
                required=fed,
                budget=self._budget,
                on_vertex=lambda: self._report(0),
            )
            yield self._all(conditions.values())

    def _holds(self, clause: Clause, reaches: _Reaches) -> Function:
        """Every source group has its quorum of served sources."""
        served = {
            self._position[source]: self._quorums(clause.targets, reaches(source, clause))
            for source in members_of(clause.sources)
        }
        return self._quorums(clause.sources, served)

    def _reaches(self, source: Hashable, clause: Clause) -> dict[int, Function]:
        """The source works and reaches each target, by the deadline if there is one."""
        if clause.deadline is None:
            return reached(
                len(self._position),
                [arc for _, arc in self._arcs],
                source=self._position[source],
                source_works=self._up[Vertex(source)],
                targets=self._positions(clause.targets),
                required=self._positions(group for group in clause.targets if group.needs_all),
                budget=self._budget,
                on_vertex=lambda: self._report(1),
            )
        ticks = Ticks(self._system.lengths(in_hops=clause.deadline.in_hops))
        until = ticks.within(clause.deadline.at_most)
        conditions = self._nowhere()
        self._report(0)
        for arrival in self._arrivals(source, clause.targets, ticks, until):
            conditions[arrival.target] = arrival.condition
        self._report(len(self._position))
        return conditions

    def _arrivals(
        self, source: Hashable, groups: Sequence[Quorum], ticks: Ticks, until: int | None
    ) -> Iterator[Arrival]:
        self._budget.check_time()
        exits: list[list[Exit]] = [[] for _ in self._position]
        for link, (tail, head, usable) in self._arcs:
            exits[tail].append(Exit(head, usable, ticks.of[link]))
        return arrivals(
            exits,
            [ticks.of[Vertex(name)] for name in self._position],
            source=self._position[source],
            source_works=self._up[Vertex(source)],
            targets=self._positions(groups),
            until=until,
            budget=self._budget,
        )

    def _nowhere(self) -> dict[int, Function]:
        """A source's conditions before anything has arrived."""
        false = self.manager.false
        return defaultdict(lambda: false)

    def _quorums(self, groups: Iterable[Quorum], conditions: Mapping[int, Function]) -> Function:
        return self._all(self._quorum(group, conditions) for group in groups)

    def _quorum(self, group: Quorum, conditions: Mapping[int, Function]) -> Function:
        # Last vertex first: a diagram is cheapest to extend at its top.
        members = sorted((self._position[name] for name in group.members), reverse=True)
        at_least = [self.manager.true] + [self.manager.false] * group.need
        for seen, member in enumerate(members, 1):
            too_few = max(0, group.need - (len(members) - seen) - 1)
            for count in range(min(seen, group.need), too_few, -1):
                self._budget.check_time()
                at_least[count] |= conditions[member] & at_least[count - 1]
        return at_least[group.need]

    def _all(self, conditions: Iterable[Function]) -> Function:
        result = self.manager.true
        for condition in conditions:
            self._budget.check_time()
            result &= condition
        return result

    def _positions(self, groups: Iterable[Quorum]) -> set[int]:
        return {self._position[name] for name in members_of(groups)}

    def _report(self, steps: int) -> None:
        self._done += steps
        if self._progress:
            self._progress("Building the structure function", self._done, self._steps)


def check_size(system: System, backend: str) -> None:
    """Refuse, before any work, a system that the back end cannot take."""
    if (size := len(system.components)) > MAX_VARIABLES[backend]:
        raise BudgetError(
            f"{size:,} components can fail, and dd ({backend}) takes at most "
            f"{MAX_VARIABLES[backend]:,}",
            "try a smaller network",
        )
    if (size := len(system.vertices) + len(system.links)) > MAX_ELEMENTS:
        raise BudgetError(
            f"there are {size:,} vertices and links, and dd takes at most {MAX_ELEMENTS:,}",
            "try a smaller network",
        )
