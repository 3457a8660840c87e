"""Traffic paths taken from a network: given routes, all within a hop limit, or the k shortest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import islice, pairwise
from numbers import Integral
from typing import Any

import networkx as nx

from symrel.errors import BudgetError, InputError, Limit
from symrel.model.components import Component, Graph, Link, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import require_kind
from symrel.model.system import System
from symrel.model.traffic import MAX_PATHS, TrafficSystem
from symrel.model.validation import as_mapping, check_flags
from symrel.support.run import Run
from symrel.support.text import printable

Route = list[Vertex | Link]
"""Vertices and links by turns."""

_MOST_SEARCH_STEPS = 3_000_000


def routed_system(
    system: System,
    *,
    demand: Any,
    routes: Mapping[Any, Sequence[Hashable]] | Iterable[Sequence[Hashable]] | None = None,
    max_hops: int | None = None,
    shortest: int | None = None,
    by_delay: bool = False,
    capacity: Any = 1,
    ceiling: Any = None,
    max_seconds: float | None = None,
) -> TrafficSystem:
    """A traffic system whose elements are the links, vertices and shared risks of a network.

    Give one of `routes`, `max_hops` and `shortest`. The last two need a system with one source and
    one target. Routes without a name are named by their vertices: 's > a > t'.

    Parameters
    ----------
    system : System
        A network with a requirement, which gives the probabilities.
    demand : number or str
        The least capacity with which the system works. Text such as '50%' is a share of the full
        capacity.
    routes : list of lists of vertices, or a mapping from names to such lists, optional
        The paths to use.
    max_hops : int, optional
        Use all routes of at most this many links.
    shortest : int, optional
        Use this many of the shortest routes.
    by_delay : bool, default False
        Whether `shortest` ranks routes by delay, not by hops.
    capacity : number, mapping or callable, default 1
        One number for every path, or one for each by its name; those of the working paths are
        added up. Or a monotone function of the frozenset of the working paths' names.
    ceiling : number, optional
        The most that the capacity can be, however many paths work.
    max_seconds : float, optional
        The time limit on the search for routes. By default there is none.

    Returns
    -------
    TrafficSystem

    Raises
    ------
    InputError
        If a route does not follow the links, there is none, or `system` is of another kind.
    BudgetError
        If there are over 2,000 routes, or the search for them takes too long.

    References
    ----------
    Koizumi and Hayashi, *BDD Method for Evaluating Reliability of Traffic-Path-Based Network
    Model*.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    >>> list(sr.routed_system(bridge, max_hops=2, demand=2).paths)
    ['s > a > t', 's > b > t']
    """
    system = require_kind(system, ConnectivitySystem, "routing")
    check_flags(by_delay=by_delay)
    run = Run(max_seconds)
    routes = as_mapping(routes)
    if sum(choice is not None for choice in (routes, max_hops, shortest)) != 1:
        raise InputError(
            "give one of routes, max_hops and shortest (--routes, --max-hops, --shortest)"
        )
    if by_delay and shortest is None:
        raise InputError("by_delay (--by-delay) ranks the shortest routes", "give shortest too")
    if any(clause.deadline for clause in system.clauses):
        raise InputError("traffic paths take no deadline", "choose the routes that meet it instead")
    if routes is not None and not isinstance(routes, Iterable):
        raise InputError(f"{routes!r:.60} is no list of routes", "give lists of vertices")
    if isinstance(routes, Mapping):
        named = {name: _along(system, stops) for name, stops in routes.items()}
    elif routes is not None:
        named = _named(system, (_along(system, stops) for stops in routes))
    else:
        named = _named(system, _found(system, max_hops, shortest, by_delay, run))
    threats: dict[Component, list[Component]] = {}
    for risk, members in system.risks.items():
        for member in members:
            threats.setdefault(member, []).append(risk)
    paths = {
        name: tuple(
            dict.fromkeys(need for item in route for need in (*threats.get(item, ()), item))
        )
        for name, route in named.items()
    }
    return TrafficSystem(paths, system, demand=demand, capacity=capacity, ceiling=ceiling)


def _along(system: System, stops: Sequence[Hashable]) -> Route:
    if isinstance(stops, str) or not isinstance(stops, Iterable) or not (stops := list(stops)):
        raise InputError(f"{stops!r:.60} is no route", "give a list of vertices")
    stops = list(map(system.names.resolve, stops))
    route: Route = [Vertex(stops[0])]
    for u, v in pairwise(stops):
        links = system.of_links.find((u, v))
        if not links and system.of_links.is_out((u, v)):
            raise InputError(
                f"the link from {printable(u)} to {printable(v)} is out of service",
                "leave out the routes that cross it",
            )
        if len(links) != 1:
            raise InputError(
                f"{len(links) or 'no'} links lead from {printable(u)} to {printable(v)}",
                "a route needs exactly one at each step, so correct it, or name its elements",
            )
        route += [links[0], Vertex(v)]
    return route


def _found(
    system: ConnectivitySystem, max_hops: Any, shortest: Any, by_delay: bool, run: Run
) -> list[Route]:
    """The routes of at most `max_hops` links, or else the `shortest` few."""
    limit = shortest if max_hops is None else max_hops
    if not isinstance(limit, Integral) or int(limit) < 1:
        raise InputError(f"cannot choose routes by {limit!r:.60}", "give a whole number from 1 up")
    ends = [[m for group in side for m in group.members] for side in system.clauses[0][:2]]
    if len(system.clauses) > 1 or list(map(len, ends)) != [1, 1]:
        raise InputError("routes need one source and one target", "write Reach(s, t) (-s S -t T)")
    elements: list[Vertex | Link] = [*map(Vertex, system.vertices), *system.links]
    number = {element: index for index, element in enumerate(elements)}
    graph = _subdivided(system, number, in_hops=not by_delay)
    source, target = (number[Vertex(side[0])] for side in ends)
    found: list[list[int]] = []
    if max_hops is not None:
        found = list(islice(_within(graph, source, target, 2 * max_hops, run), MAX_PATHS + 1))
    elif shortest <= MAX_PATHS and nx.has_path(graph, source, target):
        weight = "weight" if by_delay else None
        for path in islice(nx.shortest_simple_paths(graph, source, target, weight), shortest):
            run.check()
            found.append(path)
    if max(len(found), shortest or 0) > MAX_PATHS:
        raise BudgetError(
            f"that is more than {MAX_PATHS:,} routes",
            "ask for fewer or shorter ones",
            limit=Limit("paths", MAX_PATHS),
        )
    if not found:
        raise InputError("no such route leads from the source to the target", "allow more hops")
    return [
        [elements[index] for index in path]
        for path in (sorted(found, key=len) if max_hops else found)
    ]


def _subdivided(system: System, number: Mapping[Vertex | Link, int], *, in_hops: bool) -> Graph:
    """Links become vertices of the search's graph, so that parallel ones give distinct routes."""
    lengths = system.lengths(in_hops=in_hops)
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(number.values())
    for link in system.links:
        for u, v in link.ways:
            graph.add_edge(number[Vertex(u)], number[link], weight=lengths[link])
            graph.add_edge(number[link], number[Vertex(v)], weight=lengths[Vertex(v)])
    return graph


def _within(graph: Graph, source: int, target: int, most: int, run: Run) -> Iterator[list[int]]:
    """The simple paths of at most `most` arcs. Unlike networkx, it turns back once too far away."""
    to_go = nx.shortest_path_length(graph, target=target)
    paths = [[source]]
    for _ in range(_MOST_SEARCH_STEPS):
        run.check()
        if not paths:
            return
        if (path := paths.pop())[-1] == target:
            yield path
            continue
        onward = [v for v in graph[path[-1]] if len(path) + to_go.get(v, most) <= most]
        paths += ([*path, vertex] for vertex in reversed(onward) if vertex not in path)
    raise BudgetError(
        "the search for routes takes too long",
        "ask for fewer hops",
        limit=Limit("steps", _MOST_SEARCH_STEPS),
    )


def _named(system: System, routes: Iterable[Route]) -> dict[Hashable, Route]:
    named: dict[Hashable, Route] = {}
    uses: Counter[str] = Counter()
    for route in routes:
        name = " > ".join(system.names.display(x.name) for x in route if isinstance(x, Vertex))
        uses[name] += 1
        named[name if uses[name] == 1 else f"{name} ({uses[name]})"] = route
    return named
