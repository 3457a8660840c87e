"""A network that may be redrawn, for graph transformation and factoring."""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from fractions import Fraction
from typing import Any, NamedTuple

from symrel.errors import BudgetError, InapplicableError
from symrel.methods.weights import MAX_BITS, MAX_TERMS
from symrel.methods.work import FactorStep, MethodStep
from symrel.model.components import Component, Vertex
from symrel.model.numbers import Exact
from symrel.model.system import System
from symrel.model.traffic import TrafficSystem
from symrel.support.text import printable

_MAX_TERMS_IN_QUOTIENT = 300
"""Quotients are cancelled at every operation, which is slow with many symbols."""


class Numbers:
    """Probabilities as fractions, or as polynomials where there are symbols.

    With `dividing`, quotients of polynomials.
    """

    def __init__(self, system: System, *, dividing: bool) -> None:
        self._system, self._dividing = system, dividing
        given = (system.probabilities[item].p for item in system.components)
        self._symbols: dict[Exact, Any] = {p: None for p in given if not isinstance(p, Fraction)}
        self.one: Any = Fraction(1)
        if self._symbols:
            import sympy

            make = sympy.field if dividing else sympy.ring
            domain, *generators = make([sympy.Dummy() for _ in self._symbols], sympy.QQ)
            self._symbols = dict(zip(self._symbols, generators, strict=True))
            self.one = domain.one

    def of(self, component: Component) -> Any:
        p = self._system.probabilities[component].p
        return self._symbols[p] if p in self._symbols else self.one * p.numerator / p.denominator

    def checked(self, number: Any) -> Any:
        """Pass a number through, unless it has grown too long to work with."""
        if isinstance(number, Fraction):
            if number.denominator.bit_length() > MAX_BITS:
                raise BudgetError(f"the exact value needs numbers of more than {MAX_BITS:,} bits")
        elif (
            len(number.numer) + len(number.denom) > _MAX_TERMS_IN_QUOTIENT
            if self._dividing
            else len(number) > MAX_TERMS
        ):
            raise BudgetError("the symbolic value has too many terms")
        return number

    def value(self, number: Any) -> Exact:
        return number.as_expr(*self._symbols) if self._symbols else number

    def step(self, logged: MethodStep, opening: str = "") -> MethodStep:
        value = None if logged.value is None else self.value(logged.value)
        return type(logged)(opening + logged.text, value)


class Edge(NamedTuple):
    """A link, or what several have become. A two-way edge has its lower end as its tail."""

    tail: int
    head: int
    one_way: bool

    def other(self, end: int) -> int:
        return self.tail + self.head - end

    def leaves(self, end: int) -> bool:
        return end == self.tail or not self.one_way

    def enters(self, end: int) -> bool:
        return end == self.head or not self.one_way


class Network:
    """Stands for `factor` × the probability that the source reaches all the targets.

    Vertices are numbers. The terminals are perfect, their probabilities being in the factor.
    """

    def __init__(self, system: System, numbers: Numbers, down: Iterable[Component]) -> None:
        """The system's network, with the links and vertices `down` taken out."""
        source, targets = _terminals(system)
        self.numbers, self.factor = numbers, numbers.one
        self.log: list[MethodStep] = []
        """What was done to it, with the probability that resulted."""
        number = {name: i for i, name in enumerate(system.vertices)}
        self.names = [printable(system.names.display(name)) for name in number]
        self.vertices = {i: numbers.of(Vertex(name)) for name, i in number.items()}
        self.edges: dict[int, dict[Edge, Any]] = {i: {} for i in self.vertices}
        """At each vertex, with their probabilities."""
        self.source, self.targets = number[source], set[int]()
        down = set(down)
        for name, i in number.items():
            if Vertex(name) in down:
                self.vertices[i] *= 0
        for name in (source, *targets):
            self.require(number[name])
        for link in system.links:
            if link not in down:
                self.add(number[link.u], number[link.v], link.directed, numbers.of(link))

    def copy(self) -> Network:
        twin = copy(self)
        twin.vertices, twin.targets, twin.log = dict(self.vertices), set(self.targets), []
        twin.edges = {vertex: dict(edges) for vertex, edges in self.edges.items()}
        return twin

    @property
    def solved(self) -> bool:
        """Whether the factor is the answer."""
        return not self.targets or not self.factor

    def is_terminal(self, vertex: int) -> bool:
        return vertex == self.source or vertex in self.targets

    def is_perfect(self, vertex: int) -> bool:
        return bool(self.vertices[vertex] == self.numbers.one)

    def scale(self, by: Any) -> None:
        self.factor = self.numbers.checked(self.factor * by)

    def multiply(self, reason: str, by: Any) -> None:
        self.log.append(FactorStep(f"{reason}: multiply by", by))
        self.scale(by)

    def require(self, vertex: int) -> None:
        """Make a vertex a terminal."""
        if not self.is_perfect(vertex):
            reason = f"{self.names[vertex]} is a terminal, so it must work"
            self.multiply(reason, self.vertices[vertex])
            self.vertices[vertex] = self.numbers.one
        if vertex != self.source:
            self.targets.add(vertex)

    def add(self, tail: int, head: int, one_way: bool, p: Any) -> None:
        """Add an edge unless it is useless, merging it with a parallel one."""
        last = self.targets if len(self.targets) == 1 else ()
        if tail == head or not p or (one_way and (head == self.source or tail in last)):
            return
        # No path goes back into the source or on from a sole target, so there a way back is free.
        one_way = one_way and tail != self.source and head not in last
        edge = Edge(tail, head, True) if one_way else Edge(min(tail, head), max(tail, head), False)
        if edge in self.edges[tail]:
            p = 1 - (1 - p) * (1 - self.edges[tail][edge])
            words = f"Two links in parallel become one, {self.name(edge)}, with probability"
            self.log.append(MethodStep(words, p))
        self.edges[tail][edge] = self.edges[head][edge] = self.numbers.checked(p)

    def remove(self, edge: Edge) -> Any:
        """Take an edge out, and give its probability."""
        del self.edges[edge.tail][edge]
        return self.edges[edge.head].pop(edge)

    def drop(self, vertex: int) -> None:
        """Take a vertex out, with its edges."""
        for edge in list(self.edges[vertex]):
            self.remove(edge)
        del self.vertices[vertex], self.edges[vertex]
        self.targets.discard(vertex)

    def name(self, edge: Edge) -> str:
        return f"{self.names[edge.tail]} {'->' if edge.one_way else '--'} {self.names[edge.head]}"


def _terminals(system: System) -> tuple[Any, list[Any]]:
    """The one source, and the targets."""
    if isinstance(system, TrafficSystem):
        raise InapplicableError("it redraws a network, and this system has only traffic paths")
    if any(clause.deadline for clause in system.clauses):
        raise InapplicableError(
            "redrawing a network changes its delays, and this system has a deadline"
        )
    sources = {name for c in system.clauses for group in c.sources for name in group.members}
    groups = [group for clause in system.clauses for group in clause.targets]
    if len(sources) > 1 or not all(group.needs_all for group in groups):
        raise InapplicableError(
            "it needs one source that must reach all its targets, with no quorum"
        )
    return sources.pop(), [name for group in groups for name in group.members]
