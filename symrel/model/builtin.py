"""The built-in networks, each with the question that the literature asks of it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from itertools import combinations
from typing import Any, NamedTuple

import networkx as nx

from symrel.errors import InputError
from symrel.model.components import Graph
from symrel.model.requirements import Connected, Reach, Requirement
from symrel.model.validation import checks_flags

MAX_LINKS = 5_000_000

Links = Iterable[tuple[int, int]]


class _Pattern(NamedTuple):
    """A built-in network, as functions of the sizes in its name."""

    usage: str
    vertex_count: Callable[..., int]
    link_count: Callable[..., int]
    links: Callable[..., Links]
    first_to_last: bool
    """Whether its usual question is two-terminal; otherwise it is all-terminal."""


def _grid(rows: int, columns: int) -> Links:
    for vertex in range(rows * columns):
        if vertex % columns < columns - 1:
            yield vertex, vertex + 1
        if vertex < (rows - 1) * columns:
            yield vertex, vertex + columns


def _ring(rows: int, columns: int) -> Links:
    if columns < 3:
        raise InputError("a ring is at least 3 vertices round", "write it like ring:2x6")
    yield from _grid(rows, columns)
    yield from ((first + columns - 1, first) for first in range(0, rows * columns, columns))


def _band(width: int, length: int) -> Links:
    return ((u, v) for u in range(length) for v in range(u + 1, min(u + width, length)))


_PATTERNS = {
    "bridge": _Pattern(
        "bridge", lambda: 4, lambda: 5, lambda: [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], True
    ),
    "petersen": _Pattern(
        "petersen", lambda: 10, lambda: 15, lambda: nx.petersen_graph().edges, False
    ),
    "grid": _Pattern("grid:5x5", lambda r, c: r * c, lambda r, c: 2 * r * c - r - c, _grid, True),
    "ladder": _Pattern(
        "ladder:10", lambda n: 2 * n, lambda n: 3 * n - 2, lambda n: _grid(2, n), True
    ),
    "complete": _Pattern(
        "complete:6",
        lambda n: n,
        lambda n: n * (n - 1) // 2,
        lambda n: combinations(range(n), 2),
        False,
    ),
    "band": _Pattern(
        "band:3x20",
        lambda w, n: n,
        lambda w, n: (min(w, n) - 1) * (2 * n - min(w, n)) // 2,
        _band,
        True,
    ),
    "ring": _Pattern("ring:2x6", lambda r, c: r * c, lambda r, c: 2 * r * c - c, _ring, False),
}

USAGES = tuple(pattern.usage for pattern in _PATTERNS.values())


def is_builtin(name: str) -> bool:
    """Whether a name starts like a built-in network's."""
    return name.partition(":")[0] in _PATTERNS


@checks_flags
def network(name: str, *, directed: bool = False) -> Graph:
    """A built-in network, on the vertices 0, 1, 2, ...

    Parameters
    ----------
    name : str
        One of `bridge`, `petersen`, `grid:RxC`, `ladder:N` (the 2×N grid), `complete:N`,
        `band:WxN` (N vertices, each linked to the next W − 1) and `ring:RxC` (a grid whose rows
        close into cycles). Grids are numbered row by row.
    directed : bool, default False
        Whether each link points to the higher number, except those that close a ring.

    Returns
    -------
    networkx.Graph or networkx.DiGraph
        It has no probabilities. The bridge's vertices are labelled s, a, b and t.

    Raises
    ------
    InputError
        If the name is unknown, or the network would have over five million links or vertices.

    Examples
    --------
    >>> print(network("grid:3x4"))
    Graph with 12 nodes and 17 edges
    """
    pattern, sizes = _parse(name)
    if max(pattern.link_count(*sizes), pattern.vertex_count(*sizes)) > MAX_LINKS:
        raise InputError(
            f"{name} has more than {MAX_LINKS:,} links or vertices", "choose a smaller one"
        )
    graph: nx.Graph[Any] = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(range(pattern.vertex_count(*sizes)))
    graph.add_edges_from(pattern.links(*sizes))
    if name == "bridge":
        nx.set_node_attributes(graph, dict(enumerate("sabt")), "label")
    return graph


def usual_requirement(name: str) -> Requirement:
    """First vertex to last for the bridge, grids, ladders and bands; otherwise all-terminal."""
    pattern, sizes = _parse(name)
    return Reach(0, pattern.vertex_count(*sizes) - 1) if pattern.first_to_last else Connected()


def _parse(name: str) -> tuple[_Pattern, list[int]]:
    if not is_builtin(name):
        raise InputError(f"there is no built-in network {name!r}", f"try {', '.join(USAGES)}")
    pattern = _PATTERNS[name.partition(":")[0]]
    match = re.fullmatch(
        re.sub(r"\d+", r"([1-9][0-9]{0,17})", pattern.usage), name.replace("×", "x")
    )
    if match is None:
        raise InputError(
            f"cannot read {name!r}", f"write it like {pattern.usage}, with sizes from 1 up"
        )
    return pattern, [int(size) for size in match.groups()]
