"""Hypothesis strategies for small systems of every kind."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import pairwise, permutations
from typing import Any

import networkx as nx
from hypothesis import strategies as st

from symrel.errors import InputError
from symrel.model.components import Vertex
from symrel.model.requirements import Connected, Quorum, Reach, Requirement, all_of, at_least
from symrel.model.system import System
from symrel.model.validation import check_flags

# Names that SymPy, a parser or a careless comparison would take for something else.
_NAMES: list[Hashable] = ["E", "I", 0, "0", "New York", (0, 1), 1, "p", frozenset({2})]

_UNDECIDED = st.sampled_from([0.9, 0.5, Fraction(1, 3), 0.999, Fraction(1, 10**12)])
_DELAYS = st.sampled_from([0, 1, 1, 2, 3, 0.1, 0.2, Fraction(1, 3)])
_CHANCES = st.one_of(_UNDECIDED, _UNDECIDED, _UNDECIDED, st.sampled_from([1, 1, 1, 0]))


@st.composite
def quorums(draw: st.DrawFn, vertices: Sequence[Hashable]) -> Quorum:
    """A strategy for quorums: at least some number of up to five vertices.

    Parameters
    ----------
    vertices : sequence
        Those to choose from.

    Returns
    -------
    hypothesis strategy

    Raises
    ------
    hypothesis.errors.InvalidArgument
        When it is drawn from, if there are no vertices.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(quorums("abc"), lambda quorum: quorum.need == 3).needs_all
    True
    """
    members = draw(st.lists(st.sampled_from(vertices), min_size=1, max_size=5, unique=True))
    return at_least(draw(st.integers(1, len(members))), members)


@st.composite
def requirements(
    draw: st.DrawFn,
    vertices: Sequence[Hashable],
    *,
    directed: bool,
    simple: bool = False,
    deadlines: bool = False,
) -> Requirement:
    """A strategy for requirements of every model.

    Parameters
    ----------
    vertices : sequence
        Those to choose the terminals from.
    directed : bool
        Whether the network has one-way links, which rules out `Connected`.
    simple : bool, default False
        Keep to one source or `Connected`, with no quorums.
    deadlines : bool, default False
        Add limits on the delay or the hops.

    Returns
    -------
    hypothesis strategy

    Raises
    ------
    InputError
        When it is drawn from, if a flag is neither true nor false.

    Examples
    --------
    >>> from hypothesis import find
    >>> one_way = requirements([0, 1], directed=True, simple=True)
    >>> isinstance(find(one_way, lambda _: True), Reach)
    True
    """
    check_flags(directed=directed, simple=simple, deadlines=deadlines)
    vertex = st.sampled_from(vertices)
    several = st.lists(vertex, min_size=1, max_size=4, unique=True)
    choices: list[st.SearchStrategy[Requirement]] = [
        st.builds(Reach, vertex, vertex),
        st.builds(Reach, vertex, several.map(all_of)),
        st.builds(Reach, vertex),
    ]
    if not directed:
        choices += [st.builds(Connected, several), st.builds(Connected)]
    if simple:
        return draw(st.one_of(choices))
    groups = st.lists(quorums(vertices), min_size=1, max_size=2)
    limits: st.SearchStrategy[dict[str, Any]] = st.one_of(
        st.just({}),
        st.builds(dict, within=st.sampled_from([0, 0.3, 1, 2, 3, 4, 6])),
        st.builds(dict, max_hops=st.integers(0, 3)),
    )
    single = st.one_of(
        st.builds(Reach, groups, groups),
        st.builds(Reach, vertex, groups),
        st.builds(Reach, groups, vertex),
        st.one_of(choices),
    )
    if deadlines:
        sides = st.tuples(st.one_of(vertex, groups), st.one_of(vertex, groups, st.none()))
        single = st.builds(lambda ends, limit: Reach(*ends, **limit), sides, limits)
    first = draw(single)
    return first & draw(single) if draw(st.integers(0, 4)) == 4 else first


@st.composite
def systems(
    draw: st.DrawFn,
    *,
    max_components: int = 10,
    simple: bool = False,
    delays: bool = False,
    two_terminal: bool = False,
    direction: str | None = None,
    failing: str | None = None,
    meshes: bool = True,
) -> System:
    """A strategy for networks of up to six vertices with odd names, under any requirement.

    About half are multigraphs with loops, isolated vertices and components that are certain to work
    or fail. The others are rings with chords, which resist reduction.

    Parameters
    ----------
    max_components : int, default 10
        At most this many can fail.
    simple : bool, default False
        Keep to undirected networks, with every terminal needed and no shared risks.
    delays : bool, default False
        Add delays, with zeros and ties, and deadlines.
    two_terminal : bool, default False
        Keep to `Reach(s, t)`, with no shared risks or deadline.
    direction : {'undirected', 'directed', 'mixed'}, optional
        Keep to such networks.
    failing : {'links', 'vertices', 'both'}, optional
        Keep to such failures.
    meshes : bool, default True
        Include the rings with chords.

    Returns
    -------
    hypothesis strategy

    Raises
    ------
    InputError
        When it is drawn from, if an option is bad.

    Examples
    --------
    >>> from hypothesis import find
    >>> found = find(systems(max_components=0, meshes=False), lambda _: True)
    >>> found.components
    ()
    """
    check_flags(simple=simple, delays=delays, two_terminal=two_terminal, meshes=meshes)
    is_mesh = meshes and draw(st.booleans())
    sizes = [4, 5, 6] if is_mesh else [4, 5, 3, 6, 2, 1]
    vertices = draw(st.permutations(_NAMES))[: draw(st.sampled_from(sizes))]
    direction = direction or ("undirected" if simple else None)
    kind = _chosen(draw, "direction", direction, ["undirected", "directed", "mixed"])
    failing = _chosen(draw, "failing", failing, ["links", "vertices", "both"])
    budget = max_components

    def chance(can_fail: bool) -> Any:
        nonlocal budget
        value = draw(_UNDECIDED if is_mesh else _CHANCES) if can_fail and budget else 1
        budget -= value not in (0, 1)
        return value

    risks = (
        {}
        if simple or two_terminal
        else {name: chance(True) for name in draw(st.sampled_from(["", "", "x", "xy"]))}
    )
    graph: nx.MultiGraph[Any] = nx.MultiGraph() if kind == "undirected" else nx.MultiDiGraph()
    for vertex in vertices:
        graph.add_node(vertex, p=chance(failing != "links"))
    ends = st.tuples(st.sampled_from(vertices), st.sampled_from(vertices))
    if is_mesh:
        ends = st.sampled_from(list(permutations(vertices, 2)))
        ring = draw(st.permutations(vertices))
        links = [*pairwise([*ring, ring[0]]), *draw(st.lists(ends, min_size=2, max_size=6))]
    else:
        links = draw(st.lists(ends, min_size=len(vertices), max_size=12))
    for key, (u, v) in enumerate(links):
        graph.add_edge(u, v, key, p=chance(failing != "vertices"))
        if kind == "mixed" and draw(st.booleans()):
            graph.edges[u, v, key]["directed"] = False
    if delays:
        for *_, attributes in [*graph.edges(data=True), *graph.nodes(data=True)]:
            attributes["delay"] = draw(_DELAYS)
    members: st.SearchStrategy[Hashable] = st.sampled_from(
        [*graph.edges(keys=True), *map(Vertex, vertices)]
    )
    requirement = (
        Reach(*draw(ends))
        if two_terminal
        else draw(
            requirements(vertices, directed=kind != "undirected", simple=simple, deadlines=delays)
        )
    )
    return System(
        graph,
        requirement,
        perfect_terminals=draw(st.integers(0, 4)) == 4,
        srlg={name: draw(st.lists(members, min_size=1, max_size=3)) for name in risks},
        srlg_p=risks or None,
    )


def _chosen(draw: st.DrawFn, option: str, given: str | None, choices: list[str]) -> str:
    if given is not None and given not in choices:
        raise InputError(f"unknown {option} {given!r:.60}", f"choose from {', '.join(choices)}")
    return given or draw(st.sampled_from(choices))
