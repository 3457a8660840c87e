"""The engine's view of a system: numbered vertices, and only what can still matter."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from heapq import heapify, heappop, heappush
from itertools import chain, count, islice
from operator import attrgetter, eq
from typing import NamedTuple

from symrel.engine.graph.lengths import NEVER, Metric, metric_of
from symrel.engine.graph.passes import Incidence, Ints, incidence, ints
from symrel.model.components import Component, SharedRisk
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.delays import Lengths
from symrel.model.requirements import Clause, Quorum
from symrel.model.system import System


class Exposure(NamedTuple):
    """How a link or vertex can go down: by itself, as `component`, or through shared risks."""

    component: Component | None
    risks: tuple[SharedRisk, ...] = ()


SAFE = Exposure(None)
_ENDS = attrgetter("u", "v")


class Group(NamedTuple):
    """A quorum of numbered vertices. A vertex made by merging weighs as many as it stands for."""

    need: int
    weights: dict[int, int]

    @classmethod
    def of_all(cls, vertices: Sequence[int]) -> Group:
        weights = dict.fromkeys(vertices, 1)
        return cls(len(weights), weights)

    @property
    def spare(self) -> int:
        """How many members can be lost; negative if the quorum is out of reach."""
        return sum(self.weights.values()) - self.need

    def renumbered(self, numbers: Sequence[int | None]) -> Group:
        weights: dict[int, int] = {}
        for vertex, weight in self.weights.items():
            if (number := numbers[vertex]) is not None:
                weights[number] = min(self.need, weights.get(number, 0) + weight)
        group = Group(self.need, weights)
        if 0 <= group.spare < min(weights.values(), default=0):
            return Group.of_all(list(weights))
        return group


class Timing(NamedTuple):
    """How a clause treats lengths: it may have a `limit`, and its length may be `measured`."""

    metric: int
    limit: int | None
    measured: bool

    @property
    def too_late(self) -> int:
        return NEVER if self.limit is None else self.limit + 1

    @property
    def first_floor(self) -> int:
        """The length up to which all arrivals are alike."""
        return 0 if self.measured or self.limit is None else self.limit


class IndexedClause(NamedTuple):
    """A `Clause` on numbered vertices."""

    sources: tuple[Group, ...]
    targets: tuple[Group, ...]
    timing: Timing | None = None
    pooled: bool = False
    """Whether the sources act as one, so that each target may be reached from another of them."""

    @classmethod
    def connecting(cls, terminals: Sequence[int]) -> IndexedClause:
        """The clause that the first of these reaches them all."""
        return cls((Group.of_all(terminals[:1]),), (Group.of_all(terminals),))

    @property
    def anchors(self) -> list[int]:
        """Vertices that must all work and lie in one connected part for the clause to hold."""
        needed_sources, needed_targets = _all_needed(self.sources), _all_needed(self.targets)
        if (needed_targets and not self.pooled) or len(members(self.sources)) == 1:
            return list(dict.fromkeys(needed_sources + needed_targets))
        return []


@dataclass(frozen=True)
class IndexedGraph:
    """A network and its clauses. The system works if they hold and all of `series` works."""

    names: list[tuple[Hashable, ...]]
    """The user's vertices that each numbered vertex stands for."""
    vertices: list[Exposure]
    links: list[Exposure]
    ends: Ints
    """The tail and the head of each link in turn."""
    one_way: Ints
    clauses: list[IndexedClause]
    series: tuple[Component, ...] = ()
    metrics: tuple[Metric, ...] = ()
    """The ways of measuring paths. The one that the diagram measures, if any, is the first."""
    lengths: Sequence[tuple[int, ...]] = ()
    """Each link's length in each metric; empty if there is no metric."""
    handicaps: Sequence[tuple[int, ...]] = ()
    """What it costs to start or end a path at each vertex, in each metric."""
    hub: int | None = None
    """A vertex that stands for many sources, and so stays on the frontier for most of the sweep."""

    @property
    def groups(self) -> list[Group]:
        return [group for clause in self.clauses for group in clause.sources + clause.targets]

    @cached_property
    def directed(self) -> bool:
        return any(self.one_way)

    @cached_property
    def incidence(self) -> Incidence:
        return incidence(len(self.vertices), self.ends)

    @cached_property
    def link_exposures(self) -> Ints:
        """For each link, 1 if it fails by itself, plus 2 for each risk; so 0 if it is safe."""
        return _exposure_codes(self.links)

    @cached_property
    def vertex_exposures(self) -> Ints:
        return _exposure_codes(self.vertices)

    @cached_property
    def has_risks(self) -> bool:
        return max(chain(self.link_exposures, self.vertex_exposures), default=0) > 1

    def with_links(self, kept: Sequence[int]) -> IndexedGraph:
        if len(kept) == len(self.links):
            return self
        return replace(
            self,
            links=[self.links[link] for link in kept],
            ends=ints(self.ends[2 * link + end] for link in kept for end in (0, 1)),
            one_way=ints(self.one_way[link] for link in kept),
            lengths=[self.lengths[link] for link in kept] if self.metrics else (),
        )

    def renumbered(self, numbers: Sequence[int | None]) -> IndexedGraph:
        """Drop the vertices whose new number is None, and merge those that share one."""
        size = max((number + 1 for number in numbers if number is not None), default=0)
        names: list[list[Hashable]] = [[] for _ in range(size)]
        vertices = [SAFE] * size
        for vertex, number in enumerate(numbers):
            if number is not None:
                names[number] += self.names[vertex]
                vertices[number] = self.vertices[vertex]
        ends = [numbers[end] for end in self.ends]
        pairs = enumerate(zip(ends[::2], ends[1::2], strict=True))
        graph = self.with_links([link for link, (u, v) in pairs if u != v and None not in (u, v)])
        # Thousands of loads may share one group of sources, which is then renumbered once.
        distinct = {id(group): group for group in self.groups}
        renumbered = {key: group.renumbered(numbers) for key, group in distinct.items()}

        def new(groups: tuple[Group, ...]) -> tuple[Group, ...]:
            return tuple(renumbered[id(group)] for group in groups)

        clauses = [
            clause._replace(sources=new(clause.sources), targets=new(clause.targets))
            for clause in self.clauses
        ]
        return replace(
            graph,
            names=list(map(tuple, names)),
            vertices=vertices,
            ends=ints(numbers[end] or 0 for end in graph.ends),
            clauses=clauses,
            hub=None if self.hub is None else numbers[self.hub],
            # With a metric nothing is merged, so the vertices that stay keep their order.
            handicaps=[
                own for own, n in zip(self.handicaps, numbers, strict=False) if n is not None
            ],
        )

    def keeping(self, kept: Sequence[int]) -> IndexedGraph:
        """The subgraph on the vertices whose flag in `kept` is set."""
        if all(kept):
            return self
        numbers = iter(range(len(kept)))
        return self.renumbered([next(numbers) if keep else None for keep in kept])


class Distances:
    """Shortest paths in one metric, when nothing has failed."""

    def __init__(self, graph: IndexedGraph, metric: int) -> None:
        self._graph, self._metric = graph, metric

    def outward(
        self, starts: Iterable[tuple[int, int]], backwards: bool
    ) -> Iterator[tuple[int, int]]:
        """Dijkstra's search: each (distance, vertex) in turn, from starting pairs."""
        graph, waiting, seen = self._graph, list(starts), set()
        ends, first_arc, arcs = graph.incidence
        heapify(waiting)
        while waiting:
            distance, vertex = heappop(waiting)
            if vertex in seen:
                continue
            seen.add(vertex)
            yield distance, vertex
            for arc in arcs[first_arc[vertex] : first_arc[vertex + 1]]:
                if arc & 1 == backwards or not graph.one_way[arc >> 1]:
                    heappush(
                        waiting, (distance + graph.lengths[arc >> 1][self._metric], ends[arc ^ 1])
                    )

    def from_terminals(self, terminals: Iterable[int], backwards: bool) -> list[int]:
        """Each vertex's distance from the nearest of the terminals, with its handicap."""
        distances = [NEVER] * len(self._graph.vertices)
        starts = [(self._graph.handicaps[vertex][self._metric], vertex) for vertex in terminals]
        for distance, vertex in self.outward(starts, backwards):
            distances[vertex] = distance
        return distances


def members(groups: Sequence[Group]) -> set[int]:
    """The vertices in any of these groups."""
    return {vertex for group in groups for vertex in group.weights}


def indexed_graph(system: ConnectivitySystem, measure: Lengths | None = None) -> IndexedGraph:
    """Number the vertices, and leave out loops and whatever is certain to have failed.

    With `measure`, the clauses also measure how long their paths are.
    """
    exposures = exposures_of(system)
    of_links, of_vertices = exposures[: len(system.links)], exposures[len(system.links) :]
    number = dict(zip(system.vertices, count()))

    numbered: dict[int, tuple[Group, ...]] = {}

    def groups(side: tuple[Quorum, ...]) -> tuple[Group, ...]:
        if id(side) not in numbered:
            numbered[id(side)] = tuple(
                Group(q.need, {number[name]: 1 for name in q.members}) for q in side
            )
        return numbered[id(side)]

    metrics, timed = _timed_clauses(system, measure)
    ends = ints([*map(number.__getitem__, chain.from_iterable(map(_ENDS, system.links)))])
    graph = IndexedGraph(
        names=list(zip(system.vertices)),
        vertices=[exposure or SAFE for exposure in of_vertices],
        links=[exposure or SAFE for exposure in of_links],
        ends=ends,
        one_way=ints([link.directed for link in system.links]),
        clauses=[
            IndexedClause(groups(c.sources), groups(c.targets), timing) for c, timing in timed
        ],
        metrics=metrics,
        lengths=list(zip(*(metric.links for metric in metrics), strict=True)),
        handicaps=list(zip(*(metric.handicaps for metric in metrics), strict=True)),
    )
    if not all(of_links) or any(map(eq, ends[::2], ends[1::2])):
        pairs = enumerate(zip(of_links, ends[::2], ends[1::2], strict=True))
        graph = graph.with_links([link for link, (exposure, u, v) in pairs if exposure and u != v])
    return graph.keeping(list(map(bool, of_vertices)))


def _timed_clauses(
    system: ConnectivitySystem, measure: Lengths | None
) -> tuple[tuple[Metric, ...], list[tuple[Clause, Timing | None]]]:
    """A clause that is measured one way and has a deadline in another counts as two."""
    # A system keeps one table for each way of measuring, so a table's identity tells the way.
    places = {id(measure): 0} if measure else {}
    metrics = [metric_of(system, measure)] if measure else []
    timed: list[tuple[Clause, Timing | None]] = []
    for clause in system.clauses:
        timing = Timing(0, None, measured=True) if measure else None
        if clause.deadline:
            lengths = system.lengths(in_hops=clause.deadline.in_hops)
            if (place := places.setdefault(id(lengths), len(metrics))) == len(metrics):
                metrics.append(metric_of(system, lengths))
            if timing and lengths is not measure:
                timed.append((clause, timing))
            timing = Timing(
                place, metrics[place].in_units(clause.deadline.at_most), lengths is measure
            )
        timed.append((clause, timing))
    return tuple(metrics), timed


def exposures_of(system: System) -> list[Exposure | None]:
    """How each link, then each vertex, can go down; None if it is certain to be down."""
    elements = islice(system.probabilities.items(), len(system.links) + len(system.vertices))
    exposures = [
        SAFE
        if probability.always_works
        else None
        if probability.always_fails
        else Exposure(element)
        for element, probability in elements
    ]
    places = dict(zip(system.probabilities, count())) if system.risks else {}
    for risk, exposed in system.risks.items():
        probability = system.probabilities[risk]
        for place in map(places.__getitem__, exposed):
            if probability.always_fails:
                exposures[place] = None
            elif (exposure := exposures[place]) and not probability.always_works:
                exposures[place] = Exposure(exposure.component, (*exposure.risks, risk))
    return exposures


def _exposure_codes(exposures: list[Exposure]) -> Ints:
    return ints([(component is not None) + 2 * len(risks) for component, risks in exposures])


def _all_needed(groups: Sequence[Group]) -> list[int]:
    return [vertex for group in groups if group.spare == 0 for vertex in group.weights]
