"""Graph transformation: redraw a part of the network as a simpler one that is just as reliable."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations, count
from typing import TypeAlias

from symrel.errors import InapplicableError
from symrel.methods.network import Edge, Network, Numbers
from symrel.methods.work import MethodStep, Work
from symrel.model.numbers import Exact
from symrel.model.system import System
from symrel.support.text import counted

Rule: TypeAlias = Callable[[Network, int], bool]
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


def simplify(network: Network, rules: Sequence[Rule], work: Work) -> None:
    """Apply rules until none applies. Parallel edges merge as they are added."""
    _drop_unreached(network)
    pending = list(reversed(network.vertices))
    while pending and not network.solved:
        work.check_time()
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
