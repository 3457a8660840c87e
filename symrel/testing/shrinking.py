"""Systems as plain graphs, made smaller one step at a time, and written out as code.

Hypothesis shrinks the choices that drew a system. It cannot drop a vertex from the middle of a
network or contract a link, so these steps work on the network itself.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any, TypeAlias

import networkx as nx

from symrel.check.verification import has_delays
from symrel.errors import InputError
from symrel.model.components import Link, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.delays import deadline_arguments
from symrel.model.kinds import Part
from symrel.model.requirements import (
    Both,
    Clause,
    Connected,
    Quorum,
    Reach,
    Requirement,
    at_least,
    changed,
    members_of,
)
from symrel.model.supply import Fed
from symrel.model.system import System, check_system
from symrel.model.traffic import TrafficSystem

_HALF = Fraction(1, 2)


def as_graph(system: System) -> nx.MultiGraph[Any]:
    """The system's network, as a `MultiGraph`, or a `MultiDiGraph` if any link is one-way.

    Parameters
    ----------
    system : System
        One that has a network. For its shared risks, see `system.risks`.

    Returns
    -------
    networkx.MultiGraph or networkx.MultiDiGraph
        Links and vertices have their exact `p`, and `delay` if the system has delays, but no other
        attribute. In a digraph, two-way links have `directed=False`.

    Raises
    ------
    InputError
        If it is a traffic system with no network.

    Examples
    --------
    >>> import symrel as sr
    >>> graph = as_graph(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9))
    >>> graph.number_of_edges(), graph.edges[0, 1, 0]["p"]
    (5, Fraction(9, 10))
    """
    check_system(system)
    if not system.vertices:
        raise InputError("this traffic system has no network", "read its paths from system.paths")
    one_way = any(link.directed for link in system.links)
    graph: nx.MultiGraph[Any] = nx.MultiDiGraph() if one_way else nx.MultiGraph()
    delays = {}
    if isinstance(system, ConnectivitySystem) and has_delays(system):
        delays = system.lengths(in_hops=False)

    def attributes(element: Link | Vertex) -> dict[str, Any]:
        found = {"p": system.probabilities[element].p}
        return found | {"delay": delays[element]} if delays else found

    graph.add_nodes_from((name, attributes(Vertex(name))) for name in system.vertices)
    for link in system.links:
        two_way = {"directed": False} if one_way and not link.directed else {}
        graph.add_edge(link.u, link.v, _key(link), **attributes(link), **two_way)
    return graph


written_out: Part[[], str] = Part("written form")
"""A system as a failure report shows it."""

Simplification: TypeAlias = Callable[[], System | None]
"""Builds a system that is one step simpler; None if the requirement cannot do with it."""

simplifications: Part[[], Iterator[Simplification]] = Part("way to shrink")
"""The steps that can be tried. A kind that has none is reported as it was drawn."""


def smallest(system: System, is_wrong: Callable[[System], bool]) -> System:
    """A system that is still wrong, but is not after any one further step."""
    if not simplifications.supports(system):
        return system
    steps, place, refused = list(simplifications(system)), 0, 0
    # Going on from the step that worked, and not from the first, saves most trials on a large one.
    while refused < len(steps):
        place %= len(steps)
        if (smaller := steps[place]()) is not None and is_wrong(smaller):
            system, steps, refused = smaller, list(simplifications(smaller)), 0
        else:
            place, refused = place + 1, refused + 1
    return system


@written_out.register(System)
def _with_probabilities(system: System) -> str:
    chances = (f"{item}: p = {chance.p}" for item, chance in system.probabilities.items())
    return "\n".join([repr(system), *chances])


@written_out.register(TrafficSystem)
def _with_paths(system: TrafficSystem) -> str:
    return f"{system!r}\n{system.paths}"


@written_out.register(ConnectivitySystem)
def as_code(system: ConnectivitySystem) -> str:
    """Python that builds the system."""
    graph = as_graph(system)
    lines = [
        "from fractions import Fraction",
        "import networkx as nx",
        "import symrel as sr",
        f"graph = nx.{type(graph).__name__}()",
        *(f"graph.add_node({v!r}, {_keywords(found)})" for v, found in graph.nodes(data=True)),
        *(
            f"graph.add_edge({u!r}, {v!r}, {key!r}, {_keywords(found)})"
            for u, v, key, found in graph.edges(keys=True, data=True)
        ),
    ]
    requirement = system.requirement
    if _is_users_own(requirement):
        lines.append("# The requirement is written as its clauses.")
        requirement = Both(tuple(map(_as_reach, system.clauses)))
    arguments = f"graph, {_requirement_code(requirement)}"
    if risks := {
        risk.name: [(m.u, m.v, _key(m)) if isinstance(m, Link) else m for m in members]
        for risk, members in system.risks.items()
        if members  # perfect terminals can leave a risk with none
    }:
        lines.insert(3, "from symrel import Vertex")
        chances = {r.name: system.probabilities[r].p for r in system.risks if r.name in risks}
        arguments += f", srlg={risks!r}, srlg_p={chances!r}"
    return "\n".join([*lines, f"system = sr.System({arguments})"])


def _key(link: Link) -> Any:
    return 0 if link.key is None else link.key


@simplifications.register(ConnectivitySystem)
def _simpler_networks(system: ConnectivitySystem) -> Iterator[Simplification]:
    def step(**change: Any) -> Simplification:
        return partial(_if_valid, system, **change)

    named = _named(system.requirement)
    for vertex in system.vertices:
        if len(system.vertices) > 1 and vertex not in named:
            yield step(without=Vertex(vertex))
    for element in (*system.links, *system.risks):
        yield step(without=element)
    for first, second in combinations(system.vertices, 2):
        yield step(names={second: first})
        yield step(names={first: second})
    if isinstance(system.requirement, Both):
        for part in system.requirement.parts:
            yield step(requirement=part)
    for element, chance in system.probabilities.items():
        if not chance.always_works:
            yield step(chances={element: Fraction(1)})
        if not chance.decided and chance.p != _HALF:
            yield step(chances={element: _HALF})
    if system.vertices != tuple(range(len(system.vertices))):
        yield step(names={name: i for i, name in enumerate(system.vertices)})


def _if_valid(system: ConnectivitySystem, **change: Any) -> System | None:
    try:
        return _rebuilt(system, **change)
    except Exception:
        # Only trying tells which vertices and attributes a user's own requirement needs.
        if _is_users_own(system.requirement):
            return None
        raise


def _rebuilt(
    system: ConnectivitySystem,
    *,
    without: object = None,
    names: Mapping[Hashable, Hashable] | None = None,
    chances: Mapping[Any, Fraction] | None = None,
    requirement: Requirement | None = None,
) -> System:
    """The system with one change. Vertices given one name merge, and the links between them go."""
    name = {vertex: vertex for vertex in system.vertices} | dict(names or {})
    p = {element: chance.p for element, chance in system.probabilities.items()} | {
        **(chances or {})
    }
    old = as_graph(system)
    graph = type(old)()
    kept: dict[Link | Vertex, Hashable] = {}
    for vertex in map(Vertex, system.vertices):
        if vertex != without:
            kept[vertex] = Vertex(new := name[vertex.name])
            if new not in graph or new == vertex.name:
                graph.add_node(new, **old.nodes[vertex.name] | {"p": p[vertex]})
    for key, link in enumerate(system.links):
        u, v = name[link.u], name[link.v]
        if link != without and u in graph and v in graph and (u != v or link.u == link.v):
            attributes = old.edges[link.u, link.v, _key(link)]
            graph.add_edge(u, v, key, **attributes | {"p": p[link]})
            kept[link] = (u, v, key)
    risks = {
        risk: left
        for risk, members in system.risks.items()
        if risk != without and (left := [kept[member] for member in members if member in kept])
    }
    return System(
        graph,
        _renamed(requirement or system.requirement, name),
        srlg={risk.name: members for risk, members in risks.items()},
        srlg_p={risk.name: p[risk] for risk in risks} or None,
    )


def _is_users_own(requirement: Requirement) -> bool:
    """Whether any part is of a class that cannot be taken apart here, as even a subclass cannot."""
    if type(requirement) is Both:
        return any(map(_is_users_own, requirement.parts))
    return type(requirement) not in (Connected, Fed, Reach)


def _named(requirement: Requirement) -> set[Hashable]:
    """The vertices that it is known to name, which leaves out those of "every vertex"."""
    if type(requirement) is Both:
        return set().union(*map(_named, requirement.parts))
    if type(requirement) is Connected:
        return set(requirement.terminals or ())
    if type(requirement) is Fed:
        return {*(requirement.sources or ()), *(requirement.loads or ())}
    if type(requirement) is Reach:
        return set(members_of(requirement.sources + (requirement.targets or ())))
    return set()


def _renamed(requirement: Requirement, name: Mapping[Hashable, Hashable]) -> Requirement:
    def group(old: Quorum) -> Quorum:
        members = dict.fromkeys(name[member] for member in old.members)
        return at_least(min(old.need, len(members)), members)

    if type(requirement) is Both:
        return Both(tuple(_renamed(part, name) for part in requirement.parts))
    if type(requirement) is Connected:
        return Connected(requirement.terminals and [name[v] for v in requirement.terminals])
    if type(requirement) is Fed:
        sides = (requirement.sources or (), requirement.loads or ())
        sources, loads = (tuple(dict.fromkeys(name[v] for v in side)) for side in sides)
        return changed(requirement, sources=sources, loads=loads)
    if type(requirement) is not Reach:
        return requirement  # the engine under test may know a user's own by its class
    targets = list(map(group, requirement.targets)) if requirement.targets else None
    return Reach(
        list(map(group, requirement.sources)), targets, **deadline_arguments(requirement.deadline)
    )


def _as_reach(clause: Clause) -> Reach:
    return changed(Reach(0), **clause._asdict())


def _requirement_code(requirement: Requirement) -> str:
    def side(groups: tuple[Quorum, ...]) -> str:
        if len(groups) == len(groups[0].members) == 1:
            return repr(groups[0].members[0])
        return f"[{', '.join(f'sr.at_least({g.need}, {list(g.members)!r})' for g in groups)}]"

    if isinstance(requirement, Both):
        return " & ".join(map(_requirement_code, requirement.parts))
    if isinstance(requirement, Connected):
        return f"sr.Connected({list(requirement.terminals) if requirement.terminals else ''})"
    if isinstance(requirement, Fed):
        sides = [repr(list(named or ())) for named in (requirement.sources, requirement.loads)]
    else:
        assert isinstance(requirement, Reach)
        sides = list(map(side, filter(None, [requirement.sources, requirement.targets])))
    limit = _keywords(deadline_arguments(requirement.deadline))
    return f"sr.{type(requirement).__name__}({', '.join(filter(None, [*sides, limit]))})"


def _keywords(values: Mapping[str, Any]) -> str:
    def plain(value: Any) -> Any:
        return int(value) if isinstance(value, Fraction) and value.denominator == 1 else value

    return ", ".join(f"{key}={plain(value)!r}" for key, value in values.items())
