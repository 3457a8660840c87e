"""Koizumi and Hayashi's traffic-path model: elements fail, paths need them, capacities add up."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import count
from os import urandom
from typing import Any, NamedTuple

import networkx as nx

from symrel.errors import InputError
from symrel.model.assignment import Assignment, all_given
from symrel.model.components import Component, Element, Link, SharedRisk, Vertex
from symrel.model.definition import Definition
from symrel.model.names import Spellings, VertexNames
from symrel.model.probability import default_probability
from symrel.model.system import System
from symrel.model.traffic.capacity import Capacity, read_capacity
from symrel.model.validation import as_mapping
from symrel.support.text import counted, decimal_text, printable

MAX_PATHS = 2000

# What a routed system shares with the system that its paths run through.
_OF_THE_NETWORK = (
    *("vertices", "links", "risks", "names", "terminals", "perfect_terminals", "probabilities"),
    *("of_links", "of_vertices", "of_risks"),
)


class GivenProbabilities(NamedTuple):
    p: Any
    q: Any


class TrafficSystem(System):
    """A system that works when the capacity of its working paths meets a demand.

    Make one with `traffic_system` or `routed_system`. Only a routed one has vertices and links.

    Attributes
    ----------
    paths : dict
        For each path's name, all that it needs, the shared risks of its links and vertices too.
    capacity : Capacity
        Its method `of` gives the capacity of a frozenset of paths' names.
    demand : Fraction
        The least capacity with which the system works.
    full_capacity : Fraction
        The capacity when every path works.

    Examples
    --------
    >>> system = traffic_system({"main": ["a", "b"], "spare": ["c"]}, demand="50%", capacity=10)
    >>> system.question
    'the capacity of 2 traffic paths is at least 10'
    """

    kind = "a traffic system"
    paths: dict[Hashable, tuple[Component, ...]]
    capacity: Capacity
    demand: Fraction
    full_capacity: Fraction

    def __init__(
        self,
        paths: dict[Hashable, tuple[Component, ...]],
        elements: System | GivenProbabilities,
        *,
        demand: Any,
        capacity: Any,
        ceiling: Any,
    ) -> None:
        """`elements` is the system that the paths run through, or else their own p and q."""
        if not 1 <= len(paths) <= MAX_PATHS:
            raise InputError(
                f"there are {len(paths):,} traffic paths", f"give from 1 to {MAX_PATHS:,}"
            )
        if isinstance(elements, System):
            vars(self).update({name: getattr(elements, name) for name in _OF_THE_NETWORK})
        else:
            self._name_elements(paths, *elements)
        self.paths, self.capacity = paths, Capacity(paths, capacity, ceiling)
        self.full_capacity = self.capacity.of(frozenset(paths))
        self.demand = read_capacity("the demand", demand, self.full_capacity)

    def _name_elements(self, paths: Mapping[Hashable, Iterable[Component]], p: Any, q: Any) -> None:
        """With no network, the elements take the place of its links."""
        # An element may have a probability and lie on no path; then it never matters.
        given = [name for values in (p, q) if isinstance(values, Mapping) for name in values]
        on_paths = (element for needed in paths.values() for element in needed)
        self._elements = {item: item for item in on_paths}
        for name in given:
            if not self._find_element(name):
                self._elements[_as_component(name)] = _as_component(name)
        elements: list[Any] = list(self._elements)
        self.vertices, self.links, self.risks, self.names = (), (), {}, VertexNames(nx.Graph())
        self.of_links = Assignment(
            "element", "", elements, [{}] * len(elements), self._find_element
        )
        self.of_vertices = Assignment("vertex", "node_", [], [], self._find_vertex)
        self.of_risks = Assignment("shared risk", "srlg_", [], [], self._find_risk)
        if p is None and q is None:
            self.probabilities = dict.fromkeys(elements, default_probability())
        else:
            probabilities = self.of_links.probabilities(p, q)
            self.probabilities = all_given(elements, probabilities, "give each one, or one for all")

    def _find_element(self, name: Hashable) -> list[Any]:
        if (item := _as_component(name)) not in self._elements and isinstance(item, Element):
            item = Element(self._element_names.find(item.name))
        return [self._elements[item]] if item in self._elements else []

    @cached_property
    def _element_names(self) -> Spellings:
        return Spellings(item.name for item in self._elements if isinstance(item, Element))

    def working_paths(self, failed: Collection[Component]) -> frozenset[Hashable]:
        """The paths that work in one state.

        Parameters
        ----------
        failed : collection of components
            Those that have failed, beside any with p = 0.

        Returns
        -------
        frozenset
            The paths' names.
        """
        return frozenset(
            name
            for name, needed in self.paths.items()
            if not any(item in failed or self.probabilities[item].always_fails for item in needed)
        )

    @property
    def question(self) -> str:
        paths = counted(len(self.paths), "traffic path")
        return f"the capacity of {paths} is at least {decimal_text(self.demand)}"

    def definition(self) -> Definition:
        return _TrafficDefinition(self)

    def fingerprint(self) -> list[object]:
        each, place = self.capacity.each, dict(zip(self.probabilities, count()))
        # Nothing shows whether a function is still the same, so it never matches.
        capacities = urandom(16).hex() if each is None else [each[name] for name in self.paths]
        paths = [sorted(map(place.__getitem__, needed)) for needed in self.paths.values()]
        return [paths, capacities, self.capacity.ceiling, self.demand]

    def __repr__(self) -> str:
        can_fail = counted(len(self.components), "component")
        return f"<TrafficSystem: {self.question}; {can_fail} that can fail>"


class _TrafficDefinition(Definition):
    def __init__(self, system: TrafficSystem) -> None:
        super().__init__(system.probabilities, system.risks)
        self._capacity, self._demand, number = system.capacity, system.demand, self._number
        self._paths = {name: {number[x] for x in needed} for name, needed in system.paths.items()}
        self.cost = 8 * len(self._paths)

    def works(self, down: set[int]) -> bool:
        down = down | self._always_down
        working = frozenset(name for name, needed in self._paths.items() if not needed & down)
        return self._capacity.of(working) >= self._demand


def traffic_system(
    paths: Mapping[Any, Iterable[Hashable]],
    *,
    demand: Any,
    capacity: Any = 1,
    ceiling: Any = None,
    p: Any = None,
    q: Any = None,
) -> TrafficSystem:
    """A system of traffic paths, each of which works when all its elements do.

    Parameters
    ----------
    paths : mapping
        From each path's name to the names of its elements.
    demand : number or str
        The least capacity with which the system works. Text such as '50%' is a share of the full
        capacity.
    capacity : number, mapping or callable, default 1
        One number for every path, or one for each by its name; those of the working paths are
        added up. Or a monotone function of the frozenset of the working paths' names.
    ceiling : number, optional
        The most that the capacity can be, however many paths work.
    p, q : number, SymPy expression or mapping, optional
        The probability that an element works, or that it has failed: one value for all, or one
        for each by its name. Left out, each works with the symbol p.

    Returns
    -------
    TrafficSystem

    Raises
    ------
    InputError
        If there are no paths or over 2,000, a value is missing, or the capacity is not monotone.

    References
    ----------
    Koizumi and Hayashi, *BDD Method for Evaluating Reliability of Traffic-Path-Based Network
    Model*.

    Examples
    --------
    >>> import symrel as sr
    >>> paths = {"y1": [1, 6], "y2": [1, 5, 7, 8], "y3": [3, 4, 7, 8]}
    >>> sr.reliability(sr.traffic_system(paths, demand=200, capacity=100, p=0.9)).reliability
    0.6967782
    """
    if not isinstance(paths := as_mapping(paths), Mapping):
        raise InputError("give the paths as a mapping, such as {'main': ['cable 1', 'router A']}")
    spellings = Spellings()
    needs = {name: _elements(name, listed, spellings) for name, listed in paths.items()}
    probabilities = GivenProbabilities(as_mapping(p), as_mapping(q))
    return TrafficSystem(needs, probabilities, demand=demand, capacity=capacity, ceiling=ceiling)


def _elements(
    path: Hashable, listed: Iterable[Hashable], spellings: Spellings
) -> tuple[Component, ...]:
    try:
        if not isinstance(listed, str):
            names = (item.name if isinstance(item, Element) else item for item in listed)
            return tuple(dict.fromkeys(_as_component(spellings.add(name)) for name in names))
    except TypeError:
        pass
    raise InputError(
        f"path {printable(path)}: give its elements as a list of names, such as ['a', 'b']"
    )


def _as_component(name: Hashable) -> Component:
    return name if isinstance(name, Element | Link | Vertex | SharedRisk) else Element(name)
