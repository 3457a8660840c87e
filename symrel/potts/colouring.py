"""A system restated as a sum over the colourings of its vertices (Fortuin and Kasteleyn).

A link weighs 1 if its ends have one colour, and q if not. As q + p × [they match], that is a
choice between a failed link and a working one that forces a match. So the sum over all colourings
is the mean, over the failure states, of the product of the number of colours open to each
connected piece. That is a polynomial in the numbers of colours, so these may be anything:

- Terminals choose among no ordinary colours, so a piece that holds one weighs 0.
- Other vertices may also take one `SPARE` colour, so a piece without a terminal weighs 1.
- One terminal, the root, has its colour fixed, so its piece weighs 1.

What is left is the probability that every terminal is in the root's piece. A vertex that can fail
may also be `DOWN`, which puts no weight on its links.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import networkx as nx

from symrel.errors import InapplicableError
from symrel.model.components import Component, Link, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import require_kind
from symrel.model.requirements import Clause
from symrel.model.system import System

DOWN, SPARE = 0, 1
"""The two colours that have names. Ordinary ones are numbered on from them as they appear."""

_ANOTHER = "choose another method"


@dataclass(frozen=True)
class Colouring:
    """The vertices to colour, numbered from 0, and the links between them."""

    vertices: tuple[Vertex, ...]
    links: tuple[dict[int, list[Link]], ...]
    """For each vertex, its links to each neighbour."""
    terminals: frozenset[int]
    """Empty if a terminal is certain to fail, and then there are no vertices either."""
    fallible: frozenset[int]
    """The vertices that may be `DOWN`. A terminal must work, so it is none of them."""

    @property
    def barred(self) -> frozenset[int]:
        """The terminals that must be kept from `SPARE`. If all are terminals, it is never used."""
        return self.terminals if len(self.terminals) < len(self.vertices) else frozenset()


def colouring_of(system: System) -> Colouring:
    """Refuses a system that is not about connecting one set of terminals by two-way links."""
    system = require_kind(system, ConnectivitySystem, "a Potts sum")
    terminals, down = _terminals(system.clauses), _certain_failures(system)
    vertices = tuple(it for it in map(Vertex, system.vertices) if it not in down)
    number = {vertex.name: place for place, vertex in enumerate(vertices)}
    links: tuple[dict[int, list[Link]], ...] = tuple({} for _ in vertices)
    for link in system.links:
        if link.u != link.v and link.u in number and link.v in number and link not in down:
            if link.directed:
                raise InapplicableError("a Potts sum needs every link to be two-way", _ANOTHER)
            u, v = number[link.u], number[link.v]
            links[v][u] = links[u].setdefault(v, [])
            links[u][v].append(link)
    if not terminals <= number.keys():
        return Colouring((), (), frozenset(), frozenset())
    fallible = (
        number[it.name]
        for it in vertices
        if it.name not in terminals and not system.probabilities[it].always_works
    )
    return Colouring(
        vertices, links, frozenset(map(number.__getitem__, terminals)), frozenset(fallible)
    )


def _certain_failures(system: System) -> set[Component]:
    down = {item for item, chance in system.probabilities.items() if chance.always_fails}
    for risk, members in system.risks.items():
        if risk in down:
            down.update(members)
        elif members and not system.probabilities[risk].always_works:
            raise InapplicableError("a Potts sum cannot take shared risks", _ANOTHER)
    return down


def _terminals(clauses: Sequence[Clause]) -> set[Hashable]:
    """The set whose being connected both follows from the clauses and is enough for them."""
    if any(clause.deadline for clause in clauses):
        raise InapplicableError("a Potts sum cannot take a deadline", _ANOTHER)
    joined: nx.Graph[Hashable] = nx.Graph()
    for clause in filter(lambda it: it.sources, clauses):  # with no source, nothing is asked
        sources, targets = (
            [member for group in side if group.needs_all for member in group.members]
            for side in (clause.sources, clause.targets)
        )
        joined.add_nodes_from(sources + targets)
        if targets:
            nx.add_path(joined, sources + targets)
    terminals = set(joined)
    groups = (group for clause in clauses for group in clause.sources + clause.targets)
    is_enough = all(len(terminals.intersection(it.members)) >= it.need for it in groups)
    if not (terminals and is_enough and nx.is_connected(joined)):
        raise InapplicableError(
            "a Potts sum needs one set of terminals that must all be connected", _ANOTHER
        )
    return terminals
