"""Hypothesis strategies for small systems of every kind."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TypeVar

from hypothesis import strategies as st

from symrel.model.requirements import Quorum, Requirement
from symrel.model.system import System
from symrel.model.validation import check_flags
from symrel.testing.drawing import SystemChoice, draw_quorum, draw_requirement, draw_small

_Item = TypeVar("_Item")


class _HypothesisDraws:
    def __init__(self, draw: st.DrawFn) -> None:
        self._draw = draw

    def one(self, options: Sequence[_Item]) -> _Item:
        return self._draw(st.sampled_from(options))

    def some(
        self, options: Sequence[_Item], least: int, most: int, *, unique: bool = False
    ) -> list[_Item]:
        each = st.sampled_from(options)
        return self._draw(st.lists(each, min_size=least, max_size=most, unique=unique))

    def shuffled(self, options: Sequence[_Item]) -> list[_Item]:
        return self._draw(st.permutations(options))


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
    return draw_quorum(_HypothesisDraws(draw), vertices)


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
    >>> from symrel import Reach
    >>> one_way = requirements([0, 1], directed=True, simple=True)
    >>> isinstance(find(one_way, lambda _: True), Reach)
    True
    """
    check_flags(directed=directed, simple=simple, deadlines=deadlines)
    return draw_requirement(
        _HypothesisDraws(draw), vertices, directed=directed, simple=simple, deadlines=deadlines
    )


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
    choice = SystemChoice(
        max_components=max_components,
        simple=simple,
        delays=delays,
        two_terminal=two_terminal,
        direction=direction,
        failing=failing,
        meshes=meshes,
    )
    return draw_small(_HypothesisDraws(draw), choice)
