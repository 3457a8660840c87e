"""The one module that knows Z3: systems in SMT-LIB, from the model alone, and what it is asked."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from itertools import combinations, count
from math import ceil, lcm
from typing import NamedTuple, TypeAlias

from symrel.check.stored import CheckedDiagram
from symrel.errors import BudgetError, Limit
from symrel.model.components import Component, Link, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import Part
from symrel.model.requirements import Clause, Quorum, members_of
from symrel.model.system import System, component_name
from symrel.model.ticks import Ticks
from symrel.model.traffic import TrafficSystem
from symrel.support.run import Run

MAX_SIZE = 500_000
"""Limit on sources × (vertices + links)."""
MAX_PATHS_OF_A_FUNCTION = 12

_MOST_BITS = 10_000
_MOST_MILLISECONDS = 2**32 - 2

Term: TypeAlias = str
_Reaches: TypeAlias = Callable[[Hashable, Clause], Mapping[Hashable, Term]]


class _Arc(NamedTuple):
    tail: Hashable
    head: Hashable
    link: Link


def both(*terms: Term) -> Term:
    return _joined("and", terms, neutral="true")


def either(*terms: Term) -> Term:
    return _joined("or", terms, neutral="false")


def _joined(operator: str, terms: Iterable[Term], neutral: Term) -> Term:
    kept = [term for term in terms if term != neutral]
    return f"({operator} {' '.join(kept)})" if len(kept) > 1 else kept[0] if kept else neutral


class Encoding(ABC):
    """A script that grows as terms are asked for. What it asserts never restricts the state.

    Z3 has its own, quicker way to count true terms; a `portable` script does without it.
    """

    def __init__(self, system: System, portable: bool) -> None:
        self._portable, self._numbers = portable, count()
        self.has_integers = False
        self.variables = {item: f"x{i}" for i, item in enumerate(system.components)}
        self._lines = [
            f"(declare-const {name} Bool) ; {component_name(system, item)} works"
            for item, name in self.variables.items()
        ]
        self._up = {
            item: self.variables.get(item) or ("true" if chance.always_works else "false")
            for item, chance in system.probabilities.items()
        }
        for risk, members in system.risks.items():
            for member in members:
                self._up[member] = both(self._up[member], self._up[risk])

    @abstractmethod
    def works(self) -> Term:
        """Can be made true in just the states where the system works. Never negate it."""

    @abstractmethod
    def fails(self) -> Term:
        """Can be made true in just the states where the system fails. Never negate it."""

    def script(self, goal: Term) -> str:
        """A script that is satisfiable if some state makes the goal true."""
        return "\n".join([*self._lines, f"(assert {goal})"])

    def at_most_failed(self, most: int) -> Term:
        failures = [f"(not {name})" for name in self.variables.values()]
        return f"(not {self._at_least(most + 1, failures)})"

    def choice(self, component: Component, if_up: Term, if_down: Term) -> Term:
        """A node of a decision diagram."""
        if if_up == if_down:
            return if_up
        name = self._declared("node", "Bool")
        self._assert(f"(= {name} (ite {self.variables[component]} {if_up} {if_down}))")
        return name

    def _at_least(self, need: int, terms: Sequence[Term]) -> Term:
        if need > len(terms):
            return "false"
        if need == len(terms):
            return both(*terms)
        if need == 1:
            return either(*terms)
        if self._portable:
            return f"(>= (+ {' '.join(f'(ite {term} 1 0)' for term in terms)}) {need})"
        return f"((_ at-least {need}) {' '.join(terms)})"

    def _declared(self, stem: str, sort: str) -> Term:
        name = f"{stem}{next(self._numbers)}"
        self._lines.append(f"(declare-const {name} {sort})")
        return name

    def _assert(self, term: Term) -> None:
        self._lines.append(f"(assert {term})")


encoding_of: Part[[bool], Encoding] = Part("Z3 encoding")
"""A fresh encoding of a system, given whether it must be portable."""


@encoding_of.register(TrafficSystem)
class _TrafficEncoding(Encoding):
    """Paths have no cycles to guard against, so one term serves both questions."""

    def __init__(self, system: TrafficSystem, portable: bool) -> None:
        if system.capacity.each is None and len(system.paths) > MAX_PATHS_OF_A_FUNCTION:
            raise BudgetError(
                f"Z3 takes a capacity function of at most {MAX_PATHS_OF_A_FUNCTION} paths",
                "give each path a capacity instead",
                limit=Limit("paths", MAX_PATHS_OF_A_FUNCTION),
            )
        super().__init__(system, portable)
        self._system = system

    def fails(self) -> Term:
        return f"(not {self.works()})"

    def works(self) -> Term:
        system = self._system
        works = {name: both(*map(self._up.__getitem__, on)) for name, on in system.paths.items()}
        if system.demand > system.full_capacity:
            return "false"
        if (each := system.capacity.each) is None:
            sets = (some for size in range(len(works) + 1) for some in combinations(works, size))
            enough = (some for some in sets if system.capacity.of(frozenset(some)) >= system.demand)
            return either(*(both(*map(works.__getitem__, some)) for some in enough))
        self.has_integers = True
        scale = lcm(system.demand.denominator, *(value.denominator for value in each.values()))
        carried = (f"(ite {works[name]} {each[name] * scale} 0)" for name in works)
        return f"(>= (+ 0 {' '.join(carried)}) {system.demand * scale})"


@encoding_of.register(ConnectivitySystem)
class _ClauseEncoding(Encoding):
    """Reaching is said twice, each time soundly in one direction.

    "A vertex is reached if and only if a neighbour is" would let a cycle support itself. So:

    - `fails`: some set of vertices that no working link leaves is too small for the quorums.
    - `works`: enough vertices each have a working link from one that was reached strictly earlier.
    """

    def __init__(self, system: ConnectivitySystem, portable: bool) -> None:
        sources = sum(len(members_of(clause.sources)) for clause in system.clauses)
        if (size := sources * (len(system.vertices) + len(system.links))) > MAX_SIZE:
            raise BudgetError(
                f"sources × (vertices + links) is {size:,}, and Z3 is given at most {MAX_SIZE:,}",
                "ask about fewer sources at a time",
                limit=Limit("size", MAX_SIZE),
            )
        super().__init__(system, portable)
        self._system = system
        self._arcs = [_Arc(link.u, link.v, link) for link in system.links if link.u != link.v]
        self._arcs += [_Arc(v, u, link) for u, v, link in self._arcs if not link.directed]

    def fails(self) -> Term:
        return f"(not {self._requirement(self._closed)})"

    def works(self) -> Term:
        return self._requirement(self._founded)

    def _requirement(self, reaches: _Reaches) -> Term:
        holds = []
        for clause in self._system.clauses:
            served = {
                source: both(
                    self._up[Vertex(source)], self._quorums(clause.targets, reaches(source, clause))
                )
                for source in members_of(clause.sources)
            }
            holds.append(self._quorums(clause.sources, served))
        return both(*holds)

    def _quorums(self, groups: Sequence[Quorum], present: Mapping[Hashable, Term]) -> Term:
        return both(*(self._at_least(g.need, [present[v] for v in g.members]) for g in groups))

    def _closed(self, source: Hashable, clause: Clause) -> dict[Hashable, Term]:
        """Terms that hold at least for the vertices reached, with times no later than the true."""
        reached = self._for_each_vertex("inside", "Bool")
        self._assert(reached[source])
        for arc in self._arcs:
            self._assert(f"(=> {self._crossed(arc, reached)} {reached[arc.head]})")
        if clause.deadline is None:
            return reached
        time = self._for_each_vertex("earliest", "Int")
        lengths, limit = self._lengths(source, clause)
        self._assert(f"(<= {time[source]} 0)")
        for arc, length in zip(self._arcs, lengths, strict=True):
            no_later = f"(<= (- {time[arc.head]} {time[arc.tail]}) {length})"
            self._assert(f"(=> {self._crossed(arc, reached)} {no_later})")
        return {v: both(reached[v], f"(<= {time[v]} {limit})") for v in reached}

    def _founded(self, source: Hashable, clause: Clause) -> dict[Hashable, Term]:
        """Terms that hold at most for the vertices reached, with times no earlier than the true."""
        reached = self._for_each_vertex("reached", "Bool")
        time = self._for_each_vertex("time", "Int")
        lengths, limit = self._lengths(source, clause)
        # Every link adds one, so that time grows even round a cycle with no delay. A path has
        # fewer links than `scale`, so these never add up to a unit of real delay.
        scale = len(reached)
        ways_in: dict[Hashable, list[Term]] = {v: [] for v in reached if v != source}
        for arc, length in zip(self._arcs, lengths, strict=True):
            if arc.head != source:
                later = f"(> (- {time[arc.head]} {time[arc.tail]}) {length * scale})"
                ways_in[arc.head].append(both(self._crossed(arc, reached), later))
        for vertex, ways in ways_in.items():
            self._assert(f"(=> {reached[vertex]} {either(*ways)})")
        if clause.deadline is None:
            return reached
        self._assert(f"(>= {time[source]} 0)")
        return {v: both(reached[v], f"(< {time[v]} {(limit + 1) * scale})") for v in reached}

    def _crossed(self, arc: _Arc, reached: Mapping[Hashable, Term]) -> Term:
        return both(reached[arc.tail], self._up[arc.link], self._up[Vertex(arc.head)])

    def _lengths(self, source: Hashable, clause: Clause) -> tuple[list[int], int]:
        """Each arc's length, with its tail's unless that is the source; and the deadline."""
        if clause.deadline is None:
            return [0] * len(self._arcs), 0
        ticks = Ticks(self._system.lengths(in_hops=clause.deadline.in_hops))
        lengths = [
            ticks.of[link] + (0 if tail == source else ticks.of[Vertex(tail)])
            for tail, _, link in self._arcs
        ]
        limit = ticks.within(clause.deadline.at_most)
        if max([limit, *lengths]).bit_length() > _MOST_BITS:
            raise BudgetError(
                "the delays have too many digits for Z3",
                "round them",
                limit=Limit("bits", _MOST_BITS),
            )
        return lengths, limit

    def _for_each_vertex(self, stem: str, sort: str) -> dict[Hashable, Term]:
        self.has_integers |= sort == "Int"
        return {vertex: self._declared(stem, sort) for vertex in self._system.vertices}


Goal: TypeAlias = Callable[[Encoding], Term]
"""Says, in an encoding, what is looked for."""


def breakdown(most: int, encoding: Encoding) -> Term:
    """A state in which the system fails, with at most this many components failed."""
    return both(encoding.fails(), encoding.at_most_failed(most))


def difference(diagram: CheckedDiagram, encoding: Encoding) -> Term:
    """A state that the diagram gets wrong, either way."""
    claimed = diagram.rebuilt("false", "true", encoding.choice)
    return either(both(claimed, encoding.fails()), both(f"(not {claimed})", encoding.works()))


def _one_way(diagram: CheckedDiagram, says_works: bool, encoding: Encoding) -> Term:
    claimed = diagram.rebuilt("false", "true", encoding.choice)
    if says_works:
        return both(claimed, encoding.fails())
    return both(f"(not {claimed})", encoding.works())


def find_difference(
    system: System, diagram: CheckedDiagram, run: Run
) -> frozenset[Component] | None:
    """`difference` in two halves, since the first needs no integers and is far quicker alone."""
    for says_works in (True, False):
        failed = find_state(system, partial(_one_way, diagram, says_works), run)
        if failed is not None:
            return failed
    return None


def find_state(system: System, goal: Goal, run: Run) -> frozenset[Component] | None:
    """What has failed in a state that meets the goal; None if it is proved that none does.

    If Z3 settles neither before the run is out of time, it raises `BudgetError`.
    """
    import z3

    encoding = encoding_of(system, False)
    script = encoding.script(goal(encoding))
    context = z3.Context()  # the default one is global, and not safe between threads
    solver = (
        z3.SimpleSolver(ctx=context)
        if encoding.has_integers
        else z3.SolverFor("QF_FD", ctx=context)
    )
    solver.from_string(script)
    run.check()
    solver.set(timeout=min(ceil(1000 * run.seconds_left) or 1, _MOST_MILLISECONDS))
    result = solver.check()
    if result == z3.unsat:
        return None
    if result == z3.sat:
        model = solver.model()
        return frozenset(
            component
            for component, name in encoding.variables.items()
            if z3.is_false(model.eval(z3.Bool(name, context), model_completion=True))
        )
    reason = solver.reason_unknown()
    if "keyboard" in reason:  # Z3 takes Ctrl-C for itself
        raise KeyboardInterrupt
    if "timeout" in reason or "canceled" in reason:
        raise run.out_of_time("Z3 ran out of time")
    raise BudgetError(f"Z3 gave up: {reason}", "try a smaller network")


def smtlib(system: System, goal: Goal, claim: str) -> str:
    """A script for any SMT solver, which is unsatisfiable if and only if the claim is true."""
    encoding = encoding_of(system, True)
    script = encoding.script(goal(encoding))
    return (
        f"; Requirement: {system.question}\n; Claim: {claim}\n"
        "; unsat proves the claim. If sat, the x that are false have failed in a counterexample.\n"
        f"(set-logic QF_LIA)\n{script}\n(check-sat)\n"
    )
