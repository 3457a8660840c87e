"""The definitions of a working system and of its delay, as Boolean functions in dd."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from fractions import Fraction
from functools import cached_property, reduce
from heapq import merge
from itertools import groupby
from operator import attrgetter, or_
from typing import TypeAlias

from symrel.errors import BudgetError, Limit
from symrel.model.components import Component, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import Part
from symrel.model.requirements import Clause, Quorum, members_of
from symrel.model.system import System
from symrel.model.ticks import Ticks
from symrel.model.traffic import TrafficSystem
from symrel.model.validation import whole_number
from symrel.support.run import Run
from symrel.symbolic.manager import MAX_VARIABLES, DdLimits, Function, choose_backend, new_manager
from symrel.symbolic.ordering import component_order, vertex_order
from symrel.symbolic.reachability import Arc, Arrival, Exit, arrivals, reached

MAX_ELEMENTS = 50_000
"""Limit on vertices and links together, perfect ones included."""

_TIME = attrgetter("time")

_Reaches: TypeAlias = Callable[[Hashable, Clause], Mapping[int, Function]]
"""For a source of a clause, the condition that it reaches each target."""


class Variables:
    """A manager with a variable for each of a system's components, true if it works."""

    def __init__(
        self,
        system: System,
        run: Run,
        backend: str = "auto",
        order: Iterable[Hashable] | None = None,
        max_nodes: int | None = None,
    ) -> None:
        if max_nodes is not None:
            max_nodes = whole_number("max_nodes", max_nodes, 1)
        self.system, self.backend = system, choose_backend(backend)
        check_size(system, self.backend)
        self.vertices = vertex_order(system, order)
        ordered = component_order(system, self.vertices)
        self.components = {f"x{i}": item for i, item in enumerate(ordered)}
        self.manager = new_manager(self.backend, list(self.components))
        self.of = {item: self.manager.var(name) for name, item in self.components.items()}
        self.limits = DdLimits(self.backend, max_nodes, run)

    @cached_property
    def up(self) -> dict[Component, Function]:
        """The condition that each element works: neither it nor a risk to it has failed."""
        up = {
            item: self.of.get(item, self.manager.false if p.always_fails else self.manager.true)
            for item, p in self.system.probabilities.items()
        }
        for risk, members in self.system.risks.items():
            for member in members:
                up[member] &= up[risk]
        return up

    def all(self, conditions: Iterable[Function]) -> Function:
        result = self.manager.true
        for condition in conditions:
            self.limits.check_time()
            result &= condition
        return result

    def any(self, conditions: Iterable[Function]) -> Function:
        return reduce(or_, conditions, self.manager.false)

    def limited(self) -> AbstractContextManager[None]:
        """All building goes in this block, so that even a single operation can be stopped."""
        return self.limits.imposed_on(self.manager)


dd_function: Part[[Variables], Function] = Part("dd function")
"""The function that is true in the states where the system works."""


@contextmanager
def advising(result: str, call: str) -> Iterator[None]:
    """Make a refusal name the result that was being built, and the public call to try again."""
    try:
        yield
    except BudgetError as error:
        remedy = f"try a smaller network, or give {call} another order, max_nodes or max_seconds"
        raise error.reworded(f"{error.cause} for {result}", remedy) from None


@dd_function.register(TrafficSystem)
def _meets_demand(system: TrafficSystem, variables: Variables) -> Function:
    """Path by path, the condition for each set of working paths so far.

    Where capacities add up, one set stands for all those with the same total, up to the demand.
    """
    capacity, manager = system.capacity, variables.manager
    conditions: dict[frozenset[Hashable], Function] = {frozenset(): manager.true}
    for name, needed in reversed(system.paths.items()):
        works = variables.all(variables.up[item] for item in needed)
        following: dict[frozenset[Hashable], Function] = {}
        standing_for: dict[object, frozenset[Hashable]] = {}
        for working, condition in conditions.items():
            for paths, now in (
                (working, condition & ~works),
                (working | {name}, condition & works),
            ):
                variables.limits.check_time()
                if now != manager.false:
                    key = paths if capacity.each is None else min(capacity.of(paths), system.demand)
                    chosen = standing_for.setdefault(key, paths)
                    following[chosen] = following.get(chosen, manager.false) | now
        conditions = following
    enough = (now for paths, now in conditions.items() if capacity.of(paths) >= system.demand)
    return variables.any(enough)


@dd_function.register(ConnectivitySystem)
def _every_clause_holds(system: ConnectivitySystem, variables: Variables) -> Function:
    return ClauseBuilder(system, variables).works()


class ClauseBuilder:
    """The definitions of connectivity and delay, with a method for each of their sentences.

    Vertices are numbered by their positions in the order of the variables.
    """

    def __init__(self, system: ConnectivitySystem, variables: Variables) -> None:
        self._system, self._manager, self._limits = system, variables.manager, variables.limits
        self._up, self._all = variables.up, variables.all
        self._position = position = {name: i for i, name in enumerate(variables.vertices)}
        self._arcs = [
            (link, Arc(position[u], position[v], self._up[link] & self._up[Vertex(v)]))
            for link in system.links
            for u, v in link.ways
        ]
        self._steps = len(position) * sum(len(members_of(it.sources)) for it in system.clauses)
        self._done = 0

    def works(self) -> Function:
        return self._all(self._conditions(self._system.clauses))

    def by_delay(self, *, in_hops: bool) -> dict[Fraction, Function]:
        """For each delay that can occur, the condition that the system works and has that delay."""
        ticks = Ticks(self._system.lengths(in_hops=in_hops))
        waiting = self.works()
        functions, size = {}, 0
        for time, arrived in self._arrives_within(ticks):
            if (now := waiting & arrived) != self._manager.false:
                functions[time * ticks.unit] = now
                waiting &= ~arrived
                if (size := size + len(now)) > self._limits.max_nodes:
                    raise self._limits.too_many_nodes()
            if waiting == self._manager.false:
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
            done = 1000 * time // longest
            self._limits.run.report("Building a function for each delay", done, 1000)
            for _, source, target, condition in batch:
                so_far[source][target] = condition
            yield time, self._all(self._holds(clause, reaches) for clause in clauses)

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
                source_works=self._manager.true,
                targets=fed,
                required=fed,
                limits=self._limits,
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
                limits=self._limits,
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
        self._limits.check_time()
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
            limits=self._limits,
        )

    def _nowhere(self) -> dict[int, Function]:
        """A source's conditions before anything has arrived."""
        false = self._manager.false
        return defaultdict(lambda: false)

    def _quorums(self, groups: Iterable[Quorum], conditions: Mapping[int, Function]) -> Function:
        return self._all(self._quorum(group, conditions) for group in groups)

    def _quorum(self, group: Quorum, conditions: Mapping[int, Function]) -> Function:
        # Last vertex first: a diagram is cheapest to extend at its top.
        members = sorted((self._position[name] for name in group.members), reverse=True)
        at_least = [self._manager.true] + [self._manager.false] * group.need
        for seen, member in enumerate(members, 1):
            too_few = max(0, group.need - (len(members) - seen) - 1)
            for count in range(min(seen, group.need), too_few, -1):
                self._limits.check_time()
                at_least[count] |= conditions[member] & at_least[count - 1]
        return at_least[group.need]

    def _positions(self, groups: Iterable[Quorum]) -> set[int]:
        return {self._position[name] for name in members_of(groups)}

    def _report(self, steps: int) -> None:
        self._done += steps
        self._limits.run.report("Building the structure function", self._done, self._steps)


def check_size(system: System, backend: str) -> None:
    """Refuse, before any work, a system that the back end cannot take."""
    if (size := len(system.components)) > MAX_VARIABLES[backend]:
        raise BudgetError(
            f"{size:,} components can fail, and dd ({backend}) takes at most "
            f"{MAX_VARIABLES[backend]:,}",
            "try a smaller network",
            limit=Limit("variables", MAX_VARIABLES[backend]),
        )
    if (size := len(system.vertices) + len(system.links)) > MAX_ELEMENTS:
        raise BudgetError(
            f"there are {size:,} vertices and links, and dd takes at most {MAX_ELEMENTS:,}",
            "try a smaller network",
            limit=Limit("elements", MAX_ELEMENTS),
        )
