"""Systems as plain graphs, made smaller one step at a time, and written out as code.

Hypothesis shrinks the choices that drew a system. It cannot drop a vertex from the middle of a
network or contract a link, so these steps work on the network itself.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from fractions import Fraction
from itertools import combinations
from typing import Any

import networkx as nx

from symrel.check.verification import has_delays
from symrel.errors import InputError
from symrel.model.components import Link, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.delays import deadline_arguments
from symrel.model.kinds import Part
from symrel.model.requirements import (
    Both,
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

simpler_systems: Part[[], Iterator[System]] = Part("way to shrink")
"""The systems that are one step simpler. A kind that has none is reported as it was drawn."""


def smallest(system: System, is_wrong: Callable[[System], bool]) -> System:
    """A system that is still wrong, but is not after any one further step."""
    while simpler_systems.supports(system) and (
        smaller := next(filter(is_wrong, simpler_systems(system)), None)
    ):
        system = smaller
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
    arguments = f"graph, {_requirement_code(system.requirement)}"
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


@simpler_systems.register(ConnectivitySystem)
def _simpler_networks(system: ConnectivitySystem) -> Iterator[System]:
    for vertex in system.vertices:
        if len(system.vertices) > 1 and vertex not in _named(system.requirement):
            yield _rebuilt(system, without=Vertex(vertex))
    for first, second in combinations(system.vertices, 2):
        yield _rebuilt(system, names={second: first})
        yield _rebuilt(system, names={first: second})
    for element in (*system.links, *system.risks):
        yield _rebuilt(system, without=element)
    if isinstance(system.requirement, Both):
        for part in system.requirement.parts:
            yield _rebuilt(system, requirement=part)
    for element, chance in system.probabilities.items():
        if not chance.always_works:
            yield _rebuilt(system, chances={element: Fraction(1)})
        if not chance.decided and chance.p != _HALF:
            yield _rebuilt(system, chances={element: _HALF})
    if system.vertices != tuple(range(len(system.vertices))):
        yield _rebuilt(system, names={name: i for i, name in enumerate(system.vertices)})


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


def _named(requirement: Requirement) -> set[Hashable]:
    """The vertices that it names, which leaves out those of "every vertex"."""
    if isinstance(requirement, Both):
        return set().union(*map(_named, requirement.parts))
    if isinstance(requirement, Connected):
        return set(requirement.terminals or ())
    if isinstance(requirement, Fed):
        return {*(requirement.sources or ()), *(requirement.loads or ())}
    assert isinstance(requirement, Reach)
    return set(members_of(requirement.sources + (requirement.targets or ())))


def _renamed(requirement: Requirement, name: Mapping[Hashable, Hashable]) -> Requirement:
    def group(old: Quorum) -> Quorum:
        members = dict.fromkeys(name[member] for member in old.members)
        return at_least(min(old.need, len(members)), members)

    if isinstance(requirement, Both):
        return Both(tuple(_renamed(part, name) for part in requirement.parts))
    if isinstance(requirement, Connected):
        return Connected(requirement.terminals and [name[v] for v in requirement.terminals])
    if isinstance(requirement, Fed):
        sides = (requirement.sources or (), requirement.loads or ())
        sources, loads = (tuple(dict.fromkeys(name[v] for v in side)) for side in sides)
        return changed(requirement, sources=sources, loads=loads)
    assert isinstance(requirement, Reach)
    targets = list(map(group, requirement.targets)) if requirement.targets else None
    return Reach(
        list(map(group, requirement.sources)), targets, **deadline_arguments(requirement.deadline)
    )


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
