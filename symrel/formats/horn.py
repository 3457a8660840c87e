"""Horn clauses that can be satisfied in just the states in which a system fails.

Every helper variable has only clauses that force it to be true, such as "a working link from a
reached vertex reaches its head", and a last clause forbids the system to work. A solver may set
more helpers than are forced, but that never helps it. So a cycle cannot support itself, as it could
if "reached" were defined by an equivalence and the system were required to work.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, count
from math import lcm
from typing import TypeAlias

import networkx as nx

from symrel.errors import BudgetError, InapplicableError, Limit
from symrel.model.components import Component, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.delays import Deadline
from symrel.model.kinds import Part
from symrel.model.requirements import Clause, Quorum, members_of
from symrel.model.rule import RuleSystem
from symrel.model.system import System
from symrel.model.ticks import Ticks
from symrel.model.traffic import TrafficSystem
from symrel.support.run import Run

MAX_CLAUSES = 2_000_000
MAX_FUNCTION_PATHS = 12
"""A capacity function is tried on every set of paths."""

Condition: TypeAlias = tuple[int, ...] | None
"""The variables that must all be true. None never holds, and () always does."""


class HornFormula:
    """Variables 1, 2, ... say that the system's components work. The helpers follow them."""

    def __init__(self, system: System, run: Run) -> None:
        self.run, self._probabilities = run, system.probabilities
        self._variable = dict(zip(system.components, count(1)))
        self.variables = len(self._variable)
        self.clauses: list[tuple[int, ...]] = []
        self._risks: dict[Component, list[Component]] = defaultdict(list)
        for risk, members in system.risks.items():
            for member in members:
                self._risks[member].append(risk)

    def up(self, component: Component) -> Condition:
        """It works, and none of its shared risks has struck."""
        causes = [component, *self._risks.get(component, ())]
        if any(self._probabilities[cause].always_fails for cause in causes):
            return None
        return tuple(self._variable[cause] for cause in causes if cause in self._variable)

    def helper(self) -> int:
        self.variables += 1
        return self.variables

    def force(self, condition: Condition, helper: int) -> None:
        if condition is not None:
            self._add((*(-variable for variable in condition), helper))

    def forbid(self, condition: Condition) -> None:
        if condition == ():  # not every counter reads an empty clause
            self.force((), always := self.helper())
            condition = (always,)
        if condition is not None:
            self._add(tuple(-variable for variable in condition))

    def either(self, conditions: Iterable[Condition]) -> Condition:
        possible = list(dict.fromkeys(it for it in conditions if it is not None))
        if not possible[1:] or () in possible:
            return min(possible, default=None)
        helper = self.helper()
        for condition in possible:
            self.force(condition, helper)
        return (helper,)

    def at_least(self, need: int, terms: Iterable[tuple[int, Condition]]) -> Condition:
        """The weights of the conditions that hold add up to `need`, by running totals."""
        useful = [(weight, it) for weight, it in terms if weight and it is not None]
        to_come = sum(weight for weight, _ in useful)
        if need == to_come:
            return together(it for _, it in useful)
        if need and all(weight >= need for weight, _ in useful):
            return self.either(it for _, it in useful)
        totals: dict[int, Condition] = {0: ()}
        for weight, condition in sorted(useful, key=lambda term: -term[0]):
            to_come -= weight
            ways: dict[int, list[Condition]] = defaultdict(list)
            for total, so_far in totals.items():
                ways[total].append(so_far)
                if total < need:
                    ways[min(need, total + weight)].append(together([so_far, condition]))
            totals = {x: self._short(self.either(ways[x])) for x in ways if x + to_come >= need}
        return totals.get(need)

    def _short(self, condition: Condition) -> Condition:
        if condition is None or len(condition) < 2:
            return condition
        self.force(condition, helper := self.helper())
        return (helper,)

    def _add(self, clause: tuple[int, ...]) -> None:
        self.clauses.append(clause)
        if len(self.clauses) % 1000 == 0:
            self.run.check()
        if len(self.clauses) > MAX_CLAUSES:
            raise BudgetError(
                f"the CNF would have more than {MAX_CLAUSES:,} clauses",
                "ask about fewer sources, or round the delays or the capacities",
                limit=Limit("clauses", MAX_CLAUSES),
            )


def together(conditions: Iterable[Condition]) -> Condition:
    variables: dict[int, None] = {}
    for condition in conditions:
        if condition is None:
            return None
        variables |= dict.fromkeys(condition)
    return tuple(variables)


working_condition: Part[[HornFormula], Condition] = Part("CNF")
"""A condition that the clauses force in just the states in which the system works."""


def failure_formula(system: System, run: Run) -> HornFormula:
    encode = working_condition.of(system)
    formula = HornFormula(system, run)
    formula.forbid(encode(system, formula))
    return formula


@working_condition.register(ConnectivitySystem)
def _of_clauses(system: ConnectivitySystem, formula: HornFormula) -> Condition:
    reached = cache(_Searches(system, formula).reached)

    def holds(clause: Clause) -> Iterator[Condition]:
        def served(*sources: Hashable) -> Condition:
            found = reached(sources, clause.deadline)
            return together(
                quorum(group, map(found.get, group.members)) for group in clause.targets
            )

        needs_one_target = [group.need for group in clause.targets] == [1]
        for group in clause.sources:
            if group.need == 1 and needs_one_target:  # then one search can start from them all
                yield served(*group.members)
            else:
                yield quorum(group, map(served, group.members))

    def quorum(group: Quorum, members: Iterable[Condition]) -> Condition:
        return formula.at_least(group.need, ((1, member) for member in members))

    return together(condition for clause in system.clauses for condition in holds(clause))


class _Searches:
    """A search has a helper for each vertex and each time at which a message can get there."""

    def __init__(self, system: ConnectivitySystem, formula: HornFormula) -> None:
        self._system, self._formula = system, formula
        self._targets = set(members_of(x for clause in system.clauses for x in clause.targets))
        self._exits: dict[Hashable, list[tuple[Component, Hashable, Condition]]]
        self._exits = {vertex: [] for vertex in system.vertices}
        for link in system.links:
            for tail, head in link.ways if link.u != link.v else ():
                needs = together([formula.up(link), formula.up(Vertex(head))])
                if needs is not None:
                    self._exits[tail].append((link, head, needs))
        self._timing = cache(self._timing_of)

    def reached(
        self, sources: Sequence[Hashable], deadline: Deadline | None
    ) -> dict[Hashable, Condition]:
        """For each target, that a working source reaches it in time."""
        formula, starts = self._formula, set(sources)
        lengths, latest = self._timing(deadline)
        pending = [(source, 0) for source in sources]
        helpers = {arrival: formula.helper() for arrival in pending}
        for source in sources:
            formula.force(formula.up(Vertex(source)), helpers[source, 0])
        for tail, time in pending:
            leaving = time + (0 if tail in starts else lengths[Vertex(tail)])
            for link, head, needs in self._exits[tail]:
                arrival = head, leaving + lengths[link]
                if head not in starts and arrival[1] <= latest.get(head, -1):
                    if arrival not in helpers:
                        helpers[arrival] = formula.helper()
                        pending.append(arrival)
                    formula.force(together([(helpers[tail, time],), needs]), helpers[arrival])
        times: dict[Hashable, list[Condition]] = defaultdict(list)
        for (vertex, _), helper in helpers.items():
            if vertex in self._targets:
                times[vertex].append((helper,))
        return {vertex: formula.either(times[vertex]) for vertex in times}

    def _timing_of(
        self, deadline: Deadline | None
    ) -> tuple[dict[Component, int], dict[Hashable, int]]:
        """The lengths, and for each vertex the last arrival that may still be of use."""
        lengths: dict[Component, int] = defaultdict(int)
        limit = 0
        if deadline is not None:
            ticks = Ticks(self._system.lengths(in_hops=deadline.in_hops))
            longest = len(self._exits) - 1 if deadline.in_hops else sum(ticks.of.values())
            if ticks.within(deadline.at_most) < longest:  # otherwise no path can be late
                lengths.update(ticks.of.items())
                limit = ticks.within(deadline.at_most)
        backwards: nx.MultiDiGraph[Hashable] = nx.MultiDiGraph()
        backwards.add_nodes_from(self._exits)
        for tail, exits in self._exits.items():
            backwards.add_weighted_edges_from((head, tail, lengths[x]) for x, head, _ in exits)
        to_go = nx.multi_source_dijkstra_path_length(backwards, self._targets)
        return lengths, {vertex: limit - int(length) for vertex, length in to_go.items()}


@working_condition.register(TrafficSystem)
def _of_paths(system: TrafficSystem, formula: HornFormula) -> Condition:
    works = {name: together(map(formula.up, needed)) for name, needed in system.paths.items()}
    if (capacities := system.capacity.each) is None:
        return formula.either(together(map(works.get, it)) for it in _least_sufficient(system))
    if system.full_capacity < system.demand:  # as it is under too low a ceiling
        return None
    unit = Fraction(1, lcm(*(x.denominator for x in (system.demand, *capacities.values()))))
    terms = ((capacities[name] // unit, works[name]) for name in works)
    return formula.at_least(system.demand // unit, terms)


def _least_sufficient(system: TrafficSystem) -> Iterator[tuple[Hashable, ...]]:
    if len(system.paths) > MAX_FUNCTION_PATHS:
        raise BudgetError(
            f"a capacity function of more than {MAX_FUNCTION_PATHS} paths has no CNF",
            "give each path a capacity",
            limit=Limit("paths", MAX_FUNCTION_PATHS),
        )
    for size in range(len(system.paths) + 1):
        for names in combinations(system.paths, size):
            paths = frozenset(names)
            # `between` refuses a function that is not monotone, for which the clauses are wrong.
            without = [system.capacity.between(paths - {name}, paths)[0] for name in names]
            if max(without, default=-1) < system.demand <= system.capacity.of(paths):
                yield names


@working_condition.register(RuleSystem)
def _of_rule(system: RuleSystem, formula: HornFormula) -> Condition:
    raise InapplicableError(
        f"the rule {type(system.requirement).__name__} is code, and has no CNF",
        "state it with Reach, Connected or Fed if you can",
    )
