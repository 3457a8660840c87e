"""Graph transformation: redraw a part of the network as a simpler one that is just as reliable."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from fractions import Fraction
from itertools import combinations, count
from typing import Any, NamedTuple, TypeAlias

from symrel.errors import InapplicableError
from symrel.methods.weights import MAX_BITS, MAX_TERMS, too_many_bits, too_many_terms
from symrel.methods.work import FactorStep, MethodStep, Work
from symrel.model.components import Component, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import Part
from symrel.model.numbers import Exact
from symrel.model.system import System
from symrel.support.text import counted, printable

_MAX_TERMS_IN_QUOTIENT = 300
"""Quotients are cancelled at every operation, which is slow with many symbols."""

_terminals: Part[[], tuple[Any, list[Any]]] = Part("series-parallel reductions")
"""The one source of the network to redraw, and the targets that it must all reach."""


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
                raise too_many_bits()
        elif self._dividing:
            if len(number.numer) + len(number.denom) > _MAX_TERMS_IN_QUOTIENT:
                raise too_many_terms(_MAX_TERMS_IN_QUOTIENT)
        elif len(number) > MAX_TERMS:
            raise too_many_terms(MAX_TERMS)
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
        """The steps so far. Their values are still of `numbers`; `Numbers.step` converts them."""
        number = {name: i for i, name in enumerate(system.vertices)}
        self.names = [printable(system.names.display(name)) for name in number]
        self.vertices = {i: numbers.of(Vertex(name)) for name, i in number.items()}
        self.edges: dict[int, dict[Edge, Any]] = {i: {} for i in self.vertices}
        """The edges at each vertex, each with its probability."""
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
        """Whether nothing is left to connect, or the network cannot work: then R is `factor`."""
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


@_terminals.register(ConnectivitySystem)
def _source_and_targets(system: ConnectivitySystem) -> tuple[Any, list[Any]]:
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


Reduction: TypeAlias = Callable[[Network, int], bool]
"""Redraws the network at a vertex if it can, and says whether it did."""


def by_transformation(system: System, work: Work) -> Exact:
    """Apply the rules until nothing is left. Delta-star comes last, as it adds a vertex."""
    if any(risk in system.risks for risk in system.components):
        raise InapplicableError(
            "its rules need independent links and vertices, and these share risks"
        )
    work.expect(100 * (len(system.vertices) + len(system.links)), "a network of this size")
    numbers = Numbers(system, dividing=True)
    struck = [risk for risk in system.risks if system.probabilities[risk].always_fails]
    network = Network(system, numbers, (item for risk in struck for item in system.risks[risk]))
    while True:
        simplify(network, [degree_one, series, degree_two], work)
        work.report(
            "Transforming", max(0, len(system.vertices) - len(network.edges)), len(system.vertices)
        )
        if network.solved:
            break
        if not any(delta_star(network, vertex) for vertex in list(network.vertices)):
            left = counted(sum(map(len, network.edges.values())) // 2, "link")
            raise InapplicableError(f"its rules leave {left} that only factoring can take further")
    for entry in network.log:
        work.note(numbers.step, entry)
    return numbers.value(network.factor)


def simplify(network: Network, rules: Sequence[Reduction], work: Work) -> None:
    """Apply rules until none applies. Parallel edges merge as they are added."""
    _drop_unreached(network)
    pending = list(reversed(network.vertices))
    while pending and not network.solved:
        work.run.check()
        if (vertex := pending.pop()) in network.vertices:
            neighbours = [edge.other(vertex) for edge in network.edges[vertex]]
            if any(rule(network, vertex) for rule in rules):
                pending += neighbours
        if not pending:
            pending = _drop_unreached(network)


def _drop_unreached(network: Network) -> list[int]:
    """Take out what the source cannot reach. Gives the vertices to look at again."""
    reached, pending = {network.source}, [network.source]
    while pending:
        for edge in network.edges[vertex := pending.pop()]:
            head = edge.other(vertex)
            if edge.leaves(vertex) and head not in reached and network.vertices[head]:
                reached.add(head)
                pending.append(head)
    if not network.targets <= reached:
        network.log.append(MethodStep("A target is cut off, so the system fails."))
        network.scale(0)
    unreached = network.vertices.keys() - reached
    for vertex in unreached:
        network.drop(vertex)
    return list(network.vertices) if unreached else []


def degree_one(network: Network, vertex: int) -> bool:
    """A dead end is no use. A terminal at one needs its edge, and its neighbour takes its place."""
    edges, name = network.edges[vertex], network.names[vertex]
    if not network.is_terminal(vertex):
        ways_on = (edge for edge in edges if edge.leaves(vertex))
        if len(edges) > 1 and any(edge.other(vertex) != network.source for edge in ways_on):
            return False
        network.log.append(MethodStep(f"{name} is a dead end, and is removed."))
        network.drop(vertex)
        return True
    if len(edges) != 1:
        return False
    [(edge, p)] = edges.items()
    usable = edge.leaves(vertex) if vertex == network.source else edge.enters(vertex)
    verdict = "so it must work" if usable else "and it leads the wrong way"
    network.multiply(f"{name} has one link left, {network.name(edge)}, {verdict}", p * int(usable))
    network.drop(vertex)
    if vertex == network.source:
        network.source = edge.other(vertex)
        network.targets.discard(network.source)
    network.require(edge.other(vertex))
    return True


def series(network: Network, vertex: int) -> bool:
    """Two edges and the vertex between them, if it is no terminal, are one edge."""
    if network.is_terminal(vertex) or len(network.edges[vertex]) != 2:
        return False
    (first, p1), (second, p2) = network.edges[vertex].items()
    u, v, p = first.other(vertex), second.other(vertex), p1 * network.vertices[vertex] * p2
    forward = first.enters(vertex) and second.leaves(vertex)
    backward = second.enters(vertex) and first.leaves(vertex)
    network.drop(vertex)
    both = f"{network.name(first)} and {network.name(second)}"
    if forward or backward:
        network.log.append(
            MethodStep(f"{both} are in series, and become one link with probability", p)
        )
        network.add(*((u, v) if forward else (v, u)), forward != backward, p)
    else:
        network.log.append(MethodStep(f"{both} give no way through, and are removed."))
    return True


def degree_two(network: Network, vertex: int) -> bool:
    """A target between two terminals needs one of its two edges, and joins them if it has both."""
    edges = network.edges[vertex]
    if vertex not in network.targets or len(edges) != 2:
        return False
    if any(edge.one_way or not network.is_terminal(edge.other(vertex)) for edge in edges):
        return False
    (first, p1), (second, p2) = edges.items()
    if not (either := p1 + p2 - p1 * p2):
        return False
    network.multiply(f"{network.names[vertex]} has two links left, so one must work", either)
    network.drop(vertex)
    network.log.append(
        MethodStep("Given that, a new link joins its neighbours with probability", p1 * p2 / either)
    )
    network.add(first.other(vertex), second.other(vertex), False, p1 * p2 / either)
    return True


def delta_star(network: Network, vertex: int) -> bool:
    """A triangle of two-way edges between perfect vertices is a star whose centre can fail.

    A triangle joins all its corners, one of three pairs, or none: four free probabilities. Three
    arms alone cannot match them, but three arms and a centre do. The centre's value may exceed 1;
    the answer is linear in it, and so still exact.
    """
    around = [edge.other(vertex) for edge in network.edges[vertex] if not edge.one_way]
    for pair in combinations(around, 2):
        a, b, c = corners = sorted([vertex, *pair])
        opposite = [Edge(b, c, False), Edge(a, c, False), Edge(a, b, False)]
        if not all(map(network.is_perfect, corners)) or not all(
            edge in network.edges[edge.tail] for edge in opposite
        ):
            continue
        x, y, z = (network.edges[edge.tail][edge] for edge in opposite)
        joined = network.numbers.checked(x * y + x * z + y * z - 2 * x * y * z)
        left_out = [x * (1 - y) * (1 - z), y * (1 - x) * (1 - z), z * (1 - x) * (1 - y)]
        if not joined or not all(joined + alone for alone in left_out):
            continue
        arms = [network.numbers.checked(joined / (joined + alone)) for alone in left_out]
        p = network.numbers.checked(joined / (arms[0] * arms[1] * arms[2]))
        names, centre = network.names, len(network.names)
        taken = set(names)
        names.append(next(name for n in count(1) if (name := f"centre{n}") not in taken))
        network.vertices[centre], network.edges[centre] = p, {}
        triangle = f"{names[a]}, {names[b]}, {names[c]}"
        network.log.append(
            MethodStep(
                f"The triangle {triangle} becomes a star around {names[centre]}, with value", p
            )
        )
        for corner, edge, arm in zip(corners, opposite, arms, strict=True):
            network.remove(edge)
            network.log.append(
                MethodStep(
                    f"A new link joins {names[corner]} to {names[centre]} with probability", arm
                )
            )
            network.add(corner, centre, False, arm)
        return True
    return False
