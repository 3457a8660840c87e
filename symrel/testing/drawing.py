"""Random systems, from any source of choices: Hypothesis, or a seed alone."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, permutations, product
from random import Random
from typing import Any, Protocol, TypeVar

import networkx as nx

from symrel.errors import InputError
from symrel.model.components import Vertex
from symrel.model.requirements import Connected, Quorum, Reach, Requirement, all_of, at_least
from symrel.model.system import System
from symrel.model.validation import check_flags, whole_number

_Item = TypeVar("_Item")

DIRECTIONS = ("undirected", "directed", "mixed")
FAILING = ("links", "vertices", "both")

# Names that SymPy, a parser or a careless comparison would take for something else.
_NAMES: list[Hashable] = ["E", "I", 0, "0", "New York", (0, 1), 1, "p", frozenset({2})]

_UNDECIDED = [0.9, 0.5, Fraction(1, 3), 0.999, Fraction(1, 10**12)]
# In a larger network, smaller ones would leave a reliability too near 0 to tell from a wrong one.
_LIKELY = [0.9, 0.75, Fraction(6, 7), 0.95, 0.99]
# With the last of these, p is 1 as a double and only q tells that the component can fail.
_RARE_EXPONENTS = [6, 9, 12, 18]
_DEADLINES: list[tuple[str, list[Any]]] = [
    ("", []),
    ("within", [0, Fraction(3, 10), 1, 2, 3, 4, 6]),
    ("max_hops", [0, 1, 2, 3]),
]
_DELAYS = [0, 1, 1, 2, 3, 0.1, 0.2, Fraction(1, 3)]


class Draws(Protocol):
    """A source of random choices."""

    def one(self, options: Sequence[_Item]) -> _Item: ...

    def some(
        self, options: Sequence[_Item], least: int, most: int, *, unique: bool = False
    ) -> list[_Item]: ...

    def shuffled(self, options: Sequence[_Item]) -> list[_Item]: ...


class SeededDraws:
    """Choices made by `Random.random` alone, the one method that Python promises not to change."""

    def __init__(self, seed: str) -> None:
        self._random = Random(seed).random

    def one(self, options: Sequence[_Item]) -> _Item:
        return options[int(self._random() * len(options))]

    def some(
        self, options: Sequence[_Item], least: int, most: int, *, unique: bool = False
    ) -> list[_Item]:
        size = self.one(range(least, most + 1))
        return self.shuffled(options)[:size] if unique else [self.one(options) for _ in range(size)]

    def shuffled(self, options: Sequence[_Item]) -> list[_Item]:
        return sorted(options, key=lambda _: self._random())


@dataclass(frozen=True, kw_only=True)
class SystemChoice:
    """Which systems to draw. `systems` documents the fields."""

    max_components: int = 10
    simple: bool = False
    delays: bool = False
    two_terminal: bool = False
    direction: str | None = None
    failing: str | None = None
    meshes: bool = True

    def __post_init__(self) -> None:
        whole_number("max_components", self.max_components, 0)
        check_flags(
            simple=self.simple,
            delays=self.delays,
            two_terminal=self.two_terminal,
            meshes=self.meshes,
        )
        for name, known in ("direction", DIRECTIONS), ("failing", FAILING):
            if (given := getattr(self, name)) not in (None, *known):
                raise InputError(f"unknown {name} {given!r:.60}", f"choose from {', '.join(known)}")


def draw_quorum(draws: Draws, vertices: Sequence[Hashable]) -> Quorum:
    members = draws.some(vertices, 1, 5, unique=True)
    return at_least(draws.one(range(1, len(members) + 1)), members)


def draw_requirement(
    draws: Draws,
    vertices: Sequence[Hashable],
    *,
    directed: bool,
    simple: bool,
    deadlines: bool,
    is_medium: bool = False,
) -> Requirement:
    """A medium network gets longer deadlines, and one source, since several can take minutes."""

    def vertex() -> Hashable:
        return draws.one(vertices)

    def several() -> list[Hashable]:
        return draws.some(vertices, 1, 4, unique=True)

    def groups() -> list[Quorum]:
        return [draw_quorum(draws, vertices) for _ in range(draws.one([1, 2]))]

    def with_deadline() -> Requirement:
        sources = vertex() if is_medium else draws.one([vertex, groups])()
        targets = None if _one_in(draws, 3) else draws.one([vertex, groups])()
        name, values = draws.one(_DEADLINES)
        limit: dict[str, Any] = {name: (1 + is_medium) * draws.one(values)} if name else {}
        return Reach(sources, targets, **limit)

    plain: list[Callable[[], Requirement]] = [
        lambda: Reach(vertex(), vertex()),
        lambda: Reach(vertex(), all_of(several())),
        lambda: Reach(vertex()),
    ]
    if not directed:
        plain += [lambda: Connected(several()), Connected]
    if simple:
        return draws.one(plain)()
    kinds = [with_deadline] if deadlines else [lambda: Reach(vertex(), groups()), *plain]
    if is_medium:
        return draws.one(kinds)()
    if not deadlines:
        kinds = [lambda: Reach(groups(), groups()), lambda: Reach(groups(), vertex()), *kinds]
    first = draws.one(kinds)()
    return first & draws.one(kinds)() if _one_in(draws, 5) else first


def draw_small(draws: Draws, choice: SystemChoice, *, rare: bool = False) -> System:
    """Up to six vertices: an odd multigraph, or a ring with chords."""
    is_mesh = choice.meshes and _one_in(draws, 2)
    vertices = draws.shuffled(_NAMES)[: draws.one([4, 5, 6] if is_mesh else [4, 5, 3, 6, 2, 1])]
    if is_mesh:
        pairs, ring = list(permutations(vertices, 2)), draws.shuffled(vertices)
        links = [*pairwise([*ring, ring[0]]), *draws.some(pairs, 2, 6)]
    else:
        pairs = list(product(vertices, vertices))
        links = draws.some(pairs, len(vertices), 12)
    chances = _UNDECIDED if is_mesh else [*_UNDECIDED * 3, 1, 1, 1, 1, 0]
    shape = _Shape(vertices, links, pairs, _direction(draws, choice), choice.max_components)
    return _system(draws, choice, shape, _rare_chances(draws) if rare else chances)


def draw_medium(draws: Draws, choice: SystemChoice, *, rare: bool = False) -> System:
    """A grid of 15 to 28 vertices with a few diagonals, numbered along its length."""
    width, direction = draws.one([3, 4]), _direction(draws, choice)
    vertices = range(width * draws.one([5, 6, 7]))
    inner = [v for v in vertices if (v + 1) % width]
    links = [(v, v + 1) for v in inner] + [(v, v + width) for v in vertices[:-width]]
    links += draws.some([(v, v + width + 1) for v in inner if v + width in vertices], 0, 4)
    if direction != "undirected":
        links = [
            way
            for u, v in links
            for way in draws.one([[(u, v)], [(u, v)], [(v, u)], [(u, v), (v, u)]])
        ]
    pairs = list(product(vertices[:width], vertices[-width:]))
    shape = _Shape(vertices, links, pairs, direction, max_components=None, is_medium=True)
    return _system(draws, choice, shape, _rare_chances(draws) if rare else _LIKELY)


@dataclass
class _Shape:
    vertices: Sequence[Hashable]
    links: Sequence[tuple[Hashable, Hashable]]
    pairs: Sequence[tuple[Hashable, Hashable]]
    """The choices for the terminals of a two-terminal system."""
    direction: str
    max_components: int | None
    is_medium: bool = False


def _system(draws: Draws, choice: SystemChoice, shape: _Shape, chances: Sequence[Any]) -> System:
    failing, undecided = choice.failing or draws.one(FAILING), 0

    def chance(can_fail: bool) -> Any:
        nonlocal undecided
        value = draws.one(chances) if can_fail and undecided != shape.max_components else 1
        undecided += value not in (0, 1)
        return value

    names = "" if choice.simple or choice.two_terminal else draws.one(["", "", "x", "xy"])
    risks = {name: chance(True) for name in names}
    directed = shape.direction != "undirected"
    graph: nx.MultiGraph[Any] = nx.MultiDiGraph() if directed else nx.MultiGraph()
    for vertex in shape.vertices:
        graph.add_node(vertex, p=chance(failing != "links"))
    for key, (u, v) in enumerate(shape.links):
        graph.add_edge(u, v, key, p=chance(failing != "vertices"))
        if shape.direction == "mixed" and _one_in(draws, 2):
            graph.edges[u, v, key]["directed"] = False
    if choice.delays:
        for *_, attributes in [*graph.edges(data=True), *graph.nodes(data=True)]:
            attributes["delay"] = draws.one(_DELAYS)
    members: list[Hashable] = [*graph.edges(keys=True), *map(Vertex, shape.vertices)]
    requirement = (
        Reach(*draws.one(shape.pairs))
        if choice.two_terminal
        else draw_requirement(
            draws,
            shape.vertices,
            directed=directed,
            simple=choice.simple,
            deadlines=choice.delays,
            is_medium=shape.is_medium,
        )
    )
    return System(
        graph,
        requirement,
        perfect_terminals=_one_in(draws, 5),
        srlg={name: draws.some(members, 1, 3) for name in risks},
        srlg_p=risks or None,
    )


def _direction(draws: Draws, choice: SystemChoice) -> str:
    return choice.direction or ("undirected" if choice.simple else draws.one(DIRECTIONS))


def _rare_chances(draws: Draws) -> list[Fraction]:
    scale = 10 ** draws.one(_RARE_EXPONENTS)
    return [1 - Fraction(times, scale) for times in (1, 2, 3, 7)]


def _one_in(draws: Draws, count: int) -> bool:
    return draws.one(range(count)) == count - 1
