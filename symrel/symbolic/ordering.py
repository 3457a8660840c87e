"""The order of the variables. It changes the size of a function, never its meaning."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeAlias

from symrel.errors import InputError
from symrel.model.components import Component, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import Part
from symrel.model.rule import RuleSystem
from symrel.model.system import System
from symrel.model.traffic import TrafficSystem

_Neighbours: TypeAlias = list[set[int]]

_EFFORT = 20_000
"""The number of starting vertices tried, times the number of vertices and links."""
_FEW_PATHS = 3

component_order: Part[[Sequence[Hashable]], list[Component]] = Part("order of dd variables")
"""The components from the top level down, given the order of the vertices."""


def vertex_order(system: System, hint: Iterable[Hashable] | None) -> list[Hashable]:
    """All the vertices, with neighbours close together; those of `hint` keep their order."""
    number = {name: i for i, name in enumerate(system.vertices)}
    neighbours: _Neighbours = [set() for _ in number]
    for link in system.links:
        if (u := number[link.u]) != (v := number[link.v]):
            neighbours[u].add(v)
            neighbours[v].add(u)
    if not number:
        return []
    if hinted := _checked(system, hint):
        order = _completed(neighbours, [number[name] for name in hinted])
    else:
        tries = max(1, _EFFORT // (len(system.vertices) + len(system.links)))
        starts = sorted(number.values(), key=lambda v: len(neighbours[v]))[:tries]
        _, order = min(_greedy(neighbours, start) for start in starts)
    return [system.vertices[v] for v in order]


@component_order.register(TrafficSystem)
def _path_by_path(system: TrafficSystem, _: Sequence[Hashable]) -> list[Component]:
    """Elements that lie on more than a few paths come first; the rest stay with their paths."""
    uses = Counter(item for needed in system.paths.values() for item in needed)
    place = {item: (count <= _FEW_PATHS, index) for index, (item, count) in enumerate(uses.items())}
    return sorted(system.components, key=lambda item: place.get(item, (True, len(place))))


@component_order.register(ConnectivitySystem)
@component_order.register(RuleSystem)
def _vertex_by_vertex(system: System, vertices: Sequence[Hashable]) -> list[Component]:
    """Each vertex, then its links to later vertices; a shared risk before its first member."""
    position = {name: i for i, name in enumerate(vertices)}
    place: dict[Component, tuple[int, ...]] = {
        Vertex(name): (i, -1) for name, i in position.items()
    }
    for link in system.links:
        place[link] = tuple(sorted((position[link.u], position[link.v])))
    for risk, members in system.risks.items():
        place[risk] = (min((place[member][0] for member in members), default=0), -2)
    return sorted(system.components, key=place.__getitem__)


def _checked(system: System, hint: Iterable[Hashable] | None) -> list[Hashable]:
    if hint is None:
        return []
    if isinstance(hint, str) or not isinstance(hint, Iterable):
        raise InputError(f"order: {hint!r:.60} is no list of vertices", "give one, or leave it out")
    names = list(hint)
    for name in names:
        if not isinstance(name, Hashable):
            raise InputError(f"order: {name!r:.60} is no vertex", "list the vertices by their ids")
    return list(dict.fromkeys(map(system.names.resolve, names)))


def _completed(neighbours: _Neighbours, hinted: list[int]) -> list[int]:
    """Each vertex that the hint lacks goes after the first hinted vertex that leads to it."""
    order: list[int] = []
    seen = set(hinted)

    def place(start: int) -> None:
        group = [start]
        for vertex in group:
            group += sorted(neighbours[vertex] - seen)
            seen.update(neighbours[vertex], [vertex])
        order.extend(group)

    for vertex in hinted:
        place(vertex)
    for vertex in range(len(neighbours)):
        if vertex not in seen:
            place(vertex)
    return order


def _greedy(neighbours: _Neighbours, start: int) -> tuple[int, list[int]]:
    """An order's cost, and the order: always the waiting vertex that makes fewest others wait."""
    order: list[int] = []
    cost = 0
    unseen = [len(around) for around in neighbours]
    seen: set[int] = set()
    waiting: list[int] = []

    def meet(vertex: int) -> None:
        if vertex not in seen:
            seen.add(vertex)
            waiting.append(vertex)
            for other in neighbours[vertex]:
                unseen[other] -= 1

    for first in (start, *range(len(neighbours))):
        meet(first)
        while waiting:
            # Looking at the oldest only keeps a hub's thousands of neighbours cheap.
            vertex = min(waiting[:32], key=unseen.__getitem__)
            waiting.remove(vertex)
            order.append(vertex)
            for other in sorted(neighbours[vertex]):
                meet(other)
            cost += 3 ** min(len(waiting), 64)
    return cost, order
