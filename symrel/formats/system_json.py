"""A whole system as JSON: its network, its question and its exact probabilities.

The keys are flat, and each holds one entry for each vertex, link, shared risk or element, so that a
short program in any language can read them. docs/evidence.md describes them.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from itertools import count
from math import isclose
from typing import Any

import networkx as nx

from symrel.errors import InapplicableError, InputError
from symrel.formats.json_values import (
    UPGRADE,
    JsonObject,
    each,
    exact_as_data,
    names_as_data,
    of_type,
    read_exact,
    read_fraction,
    read_name,
    unexpected,
    whole,
)
from symrel.formats.requirement_json import read_requirement, requirement_as_data
from symrel.model.components import Component, Element, Link, SharedRisk, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import Part
from symrel.model.probability import Probability, ProbabilityReader
from symrel.model.replace import with_probabilities
from symrel.model.requirements import Reach, Requirement, all_of
from symrel.model.rule import RuleSystem
from symrel.model.system import System
from symrel.model.traffic import GivenProbabilities, TrafficSystem
from symrel.support.text import exact_text, listing

FORMAT = "symrel-system"
VERSION = 1

_GROUPS = ("link", "vertex", "risk", "element")
_FLOAT_KEYS = frozenset(f"{group}_{side}" for group in _GROUPS for side in "pq")

data_of_kind: Part[[], dict[str, Any]] = Part("JSON form")
"""The key `kind`, and those that follow from it. Each kind also has a row in `_READERS`."""


def system_as_data(system: System) -> dict[str, Any]:
    """A system as plain data, from which `system_from_data` makes it again.

    Parameters
    ----------
    system : System

    Returns
    -------
    dict
        Ready for `json.dumps`. Vertices, links and shared risks are numbered from 0.

    Raises
    ------
    InputError
        If the system holds code, as a `Rule` or a capacity function is.

    Examples
    --------
    >>> import symrel as sr
    >>> data = system_as_data(sr.System(nx.path_graph("abc"), sr.Reach("a", "c"), p=0.9))
    >>> data["link_from"], data["link_to"], data["link_exact_p"], data["link_q"]
    ([0, 1], [1, 2], ['9/10', '9/10'], [0.1, 0.1])
    """
    data = data_of_kind(system)
    return {"format": FORMAT, "version": VERSION, "question": system.question} | data


def system_from_data(data: Any) -> System:
    """The system that `system_as_data` described. No text in it is evaluated as code.

    Parameters
    ----------
    data : dict
        As `json.loads` gives it.

    Returns
    -------
    System

    Raises
    ------
    InputError
        If a key is missing or malformed, or the format's version is a later one.

    Examples
    --------
    >>> import symrel as sr
    >>> system_from_data(system_as_data(sr.System(sr.network("bridge"), sr.Reach(0, 3))))
    <System: s reaches t; 4 vertices, 5 links, 5 components that can fail>
    """
    keys = JsonObject(data)
    keys.check_version("system", FORMAT, VERSION)
    keys.get("question", of_type(str), "")  # for people; the system's own comes from its clauses
    if (kind := keys.get("kind", of_type(str))) not in _READERS:
        raise InputError(f"the kind {kind!r:.60} is none of {listing(_READERS)}", UPGRADE)
    return _READERS[kind](keys)


def digest_of(data: dict[str, Any]) -> str:
    """The SHA-256 of a system's data, less the floats, which other programs may spell otherwise.

    The reader holds each float to its exact value, so none can change unseen.
    """
    exact = {key: value for key, value in data.items() if key not in _FLOAT_KEYS}
    text = json.dumps(exact, sort_keys=True, separators=(",", ":"))
    return f"sha256:{hashlib.sha256(text.encode()).hexdigest()}"


@data_of_kind.register(ConnectivitySystem)
def _connectivity_as_data(system: ConnectivitySystem) -> dict[str, Any]:
    return {
        "kind": "connectivity",
        **_network_as_data(system),
        **_delays_as_data(system),
        **requirement_as_data(system),
    }


@data_of_kind.register(TrafficSystem)
def _traffic_as_data(system: TrafficSystem) -> dict[str, Any]:
    if (capacities := system.capacity.each) is None:
        raise InapplicableError(
            "a capacity function is code, and cannot be written as data",
            "give each path a capacity, or pass the function's source on yourself",
        )
    elements = [] if system.vertices else list(system.probabilities)
    place, ceiling = dict(zip(system.probabilities, count())), system.capacity.ceiling
    return {
        "kind": "traffic",
        **_network_as_data(system),
        "terminals": [place[Vertex(name)] - len(system.links) for name in system.terminals],
        "element_count": len(elements),
        "element_names": names_as_data(x.name if isinstance(x, Element) else x for x in elements),
        **_probabilities_as_data("element", system, elements),
        "path_names": names_as_data(system.paths),
        "path_needs": [[place[item] for item in needed] for needed in system.paths.values()],
        "path_capacities": [exact_text(capacities[name]) for name in system.paths],
        "ceiling": None if ceiling is None else exact_text(ceiling),
        "demand": exact_text(system.demand),
    }


@data_of_kind.register(RuleSystem)
def _rule_as_data(system: RuleSystem) -> dict[str, Any]:
    raise InapplicableError(
        f"the rule {type(system.requirement).__name__} is code, and cannot be written as data",
        "pass its source on yourself",
    )


def _network_as_data(system: System) -> dict[str, Any]:
    vertex, link = dict(zip(system.vertices, count())), dict(zip(system.links, count()))
    labels = (found.get("label") for found in system.of_vertices.attributes)
    groups = system.risks.values()
    return {
        "vertex_count": len(vertex),
        "vertex_names": names_as_data(vertex),
        "vertex_labels": [None if label is None else str(label) for label in labels],
        **_probabilities_as_data("vertex", system, list(map(Vertex, vertex))),
        "link_count": len(link),
        "link_from": [vertex[it.u] for it in link],
        "link_to": [vertex[it.v] for it in link],
        "link_directed": [it.directed for it in link],
        "link_keys": _keys_as_data(system.links),
        **_probabilities_as_data("link", system, system.links),
        "risk_count": len(groups),
        "risk_names": names_as_data(risk.name for risk in system.risks),
        "risk_links": [[link[x] for x in group if isinstance(x, Link)] for group in groups],
        "risk_vertices": [
            [vertex[x.name] for x in group if isinstance(x, Vertex)] for group in groups
        ],
        **_probabilities_as_data("risk", system, list(system.risks)),
    }


def _keys_as_data(links: Sequence[Link]) -> list[Any]:
    keys = list(dict.fromkeys(link.key for link in links))
    spelled = dict(zip(keys, names_as_data(keys), strict=True))
    return [spelled[link.key] for link in links]


def _probabilities_as_data(
    group: str, system: System, components: Sequence[Component]
) -> dict[str, Any]:
    chances = [system.probabilities[component] for component in components]
    spelled = {it: (exact_as_data(it.p), _float(it.p), _float(it.q)) for it in set(chances)}
    return {
        f"{group}_{key}": [spelled[chance][place] for chance in chances]
        for place, key in enumerate(("exact_p", "p", "q"))
    }


def _float(value: Any) -> float | None:
    return float(value) if isinstance(value, Fraction) or value.is_number else None


def _delays_as_data(system: ConnectivitySystem) -> dict[str, Any]:
    try:
        lengths = system.lengths(in_hops=False)
    except InputError:  # there are none, or too few to use
        return {"link_delays": None, "vertex_delays": None}
    return {
        "link_delays": [exact_text(lengths[link]) for link in system.links],
        "vertex_delays": [exact_text(lengths[Vertex(name)]) for name in system.vertices],
    }


def _read_connectivity(keys: JsonObject) -> System:
    vertices = _read_names(keys, "vertex")
    requirement, is_undirected = read_requirement(keys, vertices)
    return _read_network(keys, vertices, requirement, is_undirected=is_undirected)


def _read_traffic(keys: JsonObject) -> System:
    base: System | GivenProbabilities
    components: list[Component]
    if vertices := _read_names(keys, "vertex"):
        # A routed system takes only its terminals from the requirement.
        ends = [vertices[x] for x in keys.get("terminals", each(whole(0, len(vertices))))]
        group = all_of(ends or vertices[:1])
        base = _read_network(keys, vertices, Reach(group, group), is_undirected=False)
        own = {component: component for component in base.probabilities}
        listed: list[Component] = [*_read_links(keys, vertices), *map(Vertex, vertices)]
        components = [own[component] for component in (*listed, *base.risks)]
        chances, risks = base.probabilities, base.risks
    else:
        components = list(map(Element, _read_names(keys, "element")))
        chances, risks = _read_probabilities(keys, "element", components), {}
        base = GivenProbabilities({item: chance.p for item, chance in chances.items()}, None)
    needs = keys.get("path_needs", each(each(whole(0, len(components)))))
    names = _read_names(keys, "path", len(needs))
    paths = {
        name: tuple(dict.fromkeys(components[x] for x in needed))
        for name, needed in zip(names, needs, strict=True)
    }
    for needed in map(set, paths.values()):
        if any(risk not in needed and needed.intersection(risks[risk]) for risk in risks):
            raise InputError("path_needs: a path lacks a shared risk of its links or vertices")
    capacities = keys.get("path_capacities", each(read_fraction, len(needs)))
    system = TrafficSystem(
        paths,
        base,
        demand=keys.get("demand", read_fraction),
        capacity=dict(zip(names, capacities, strict=True)),
        ceiling=keys.get("ceiling", read_fraction, None),
    )
    if len(system.probabilities) != len(chances):
        raise InputError("element_names: two are the same text in different Unicode forms")
    return with_probabilities(system, chances)


_READERS: dict[str, Callable[[JsonObject], System]] = {
    "connectivity": _read_connectivity,
    "traffic": _read_traffic,
}


def _read_names(keys: JsonObject, group: str, size: int | None = None) -> list[Hashable]:
    size = keys.get(f"{group}_count", whole(0)) if size is None else size
    names = keys.get(f"{group}_names", each(read_name, size))
    if len(set(names)) < size or (group == "vertex" and None in names):
        raise InputError(f"{group}_names: a name is repeated, or is null")
    return names


def _read_links(keys: JsonObject, vertices: Sequence[Hashable]) -> list[Link]:
    size = keys.get("link_count", whole(0))
    tails, heads = (
        [vertices[x] for x in keys.get(key, each(whole(0, len(vertices)), size))]
        for key in ("link_from", "link_to")
    )
    names = keys.get("link_keys", each(read_name, size))
    if None in names and set(names) != {None}:
        raise InputError("link_keys: either every link has a key, or none has")
    return list(
        map(Link, tails, heads, names, keys.get("link_directed", each(of_type(bool), size)))
    )


def _read_network(
    keys: JsonObject, vertices: Sequence[Hashable], requirement: Requirement, *, is_undirected: bool
) -> System:
    links, risks = _read_links(keys, vertices), list(map(SharedRisk, _read_names(keys, "risk")))
    wrapped = list(map(Vertex, vertices))
    labels = keys.get("vertex_labels", each(read_name, len(vertices)))
    # A directed graph keeps each link's ends, and the links' order, as they are listed.
    graph: Any = nx.Graph() if is_undirected else nx.DiGraph()
    if any(link.key is not None for link in links):
        graph = nx.MultiGraph() if is_undirected else nx.MultiDiGraph()
    graph.add_nodes_from((v, {"label": label}) for v, label in zip(vertices, labels, strict=True))
    for link in links:
        key = () if link.key is None else (link.key,)
        graph.add_edge(link.u, link.v, *key, directed=link.directed)
    if graph.number_of_edges() < len(links):
        raise InputError("link_keys: two links have the same ends and key")

    def delays(key: str, owners: Sequence[Component]) -> dict[Component, Fraction] | None:
        found = keys.get(key, each(read_fraction, len(owners)), None)
        return None if found is None else dict(zip(owners, found, strict=True))

    def members(key: str, owners: Sequence[Link | Vertex]) -> list[list[Any]]:
        groups = keys.get(key, each(each(whole(0, len(owners))), len(risks)))
        return [[owners[place] for place in group] for group in groups]

    system = System(
        graph,
        requirement,
        p=1,
        delay=delays("link_delays", links),
        node_delay=delays("vertex_delays", wrapped),
        # `System` refuses a risk with no members, which perfect terminals can leave behind.
        srlg={risk.name: wrapped[:1] for risk in risks},
        srlg_p=1 if risks else None,
    )
    if list(system.risks) != risks:
        raise InputError("risk_names: two are the same text in different Unicode forms")
    # The engine knows components by identity, so the system's own objects must stay.
    own: dict[Component, Any] = {component: component for component in system.probabilities}
    groups = zip(members("risk_links", links), members("risk_vertices", wrapped), strict=True)
    system.risks = {
        risk: tuple(dict.fromkeys(own[member] for member in some + more))
        for risk, (some, more) in zip(system.risks, groups, strict=True)
    }
    return with_probabilities(
        system,
        _read_probabilities(keys, "link", links)
        | _read_probabilities(keys, "vertex", wrapped)
        | _read_probabilities(keys, "risk", risks),
    )


def _read_probabilities(
    keys: JsonObject, group: str, components: Sequence[Component]
) -> dict[Component, Probability]:
    reader, size = ProbabilityReader(), len(components)
    chances = keys.get(
        f"{group}_exact_p", each(lambda data: reader.from_value("p", read_exact(data)), size)
    )
    for side in "pq":
        due = {chance: _float(getattr(chance, side)) for chance in set(chances)}
        floats = keys.get(f"{group}_{side}", each(lambda value: value, size))
        for chance, found in zip(chances, floats, strict=True):
            if not _is_rounded(found, due[chance]):
                raise unexpected(found, f"{due[chance]}, by {group}_exact_p,").at(f"{group}_{side}")
    return dict(zip(components, chances, strict=True))


def _is_rounded(found: Any, due: float | None) -> bool:
    """Some programs write a float with 15 digits only."""
    if due is None or type(found) not in (int, float) or not 0 <= found <= 1:
        return found is None and due is None
    return isclose(found, due, rel_tol=1e-14)
