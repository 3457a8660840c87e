"""Families of networks: one cell, repeated in a row or in a ring."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from itertools import chain, pairwise
from numbers import Integral
from typing import Any, TypeAlias

import networkx as nx

from symrel.errors import BudgetError, InputError, Limit
from symrel.model.builtin import MAX_LINKS
from symrel.model.components import Graph
from symrel.model.delays import deadline_arguments
from symrel.model.names import VertexNames
from symrel.model.requirements import Both, Connected, Quorum, Reach, Requirement, all_of, any_of
from symrel.model.rule import Rule, terminals_of, with_terminals
from symrel.model.service import in_service
from symrel.model.supply import Fed
from symrel.model.system import System
from symrel.model.validation import checks_flags
from symrel.support.text import counted, listing, printable

USAGES = ("ladder", "grid:3xn", "band:3xn", "fan", "wheel", "prism", "ring:3xn")

MAX_SPAN = 50
"""Limit on how many cells a join may span, and on the width of a built-in family."""

Piece: TypeAlias = "Graph | Iterable[tuple[Hashable, Hashable]]"

# These would change a system's answer, so a family must not drop them in silence.
_MEANINGFUL_ATTRIBUTES = ("p", "q", "mtbf", "mttr", "failure_rate", "delay", "srlg", "directed")


class Family:
    """The networks made of n copies of a cell, for every n.

    Parameters
    ----------
    cell : networkx.Graph or list of links
        What is repeated.
    joins : list of tuples
        (u, v) links each cell's u to the next cell's v, and (u, v, k) to the v that is k cells on,
        or back if k is negative.
    head, tail : networkx.Graph or list of links, optional
        Attached to the first cell, and to the last, by naming that cell's vertices.
    hubs : list of vertices, optional
        Those of the cell's vertices that all cells share.
    ring : bool, default False
        Whether the joins wrap round from the last cell to the first.
    directed : bool, default False
        Whether every link leads from its first vertex to its second, as it does anyway if the cell
        is a directed graph.
    requirement : Requirement or Rule, optional
        The family's usual question, by default that all vertices are connected. Of the cell's
        vertices, a source lies in the first cell and a target in the last.
    name : str, default 'family'
        What results call it.

    Attributes
    ----------
    first : int
        The smallest member: 1, or for a ring the first whose joins make no loop and no double link.
    span : int
        The most cells that a join spans.
    names : VertexNames
        The vertices that a requirement can name.

    Raises
    ------
    InputError
        If the parts do not fit together, or have attributes such as `p`, which a family would drop.

    See Also
    --------
    closed_form

    Examples
    --------
    >>> ladder = Family([("a", "b")], [("a", "a"), ("b", "b")], requirement=Reach("a", "b"))
    >>> print(ladder.member(5))
    MultiGraph with 10 nodes and 13 edges
    >>> ladder.system(5).question
    'a of the first cell reaches b of the last cell'
    """

    @checks_flags
    def __init__(
        self,
        cell: Piece,
        joins: Iterable[tuple[Any, ...]],
        *,
        head: Piece = (),
        tail: Piece = (),
        hubs: Iterable[Hashable] = (),
        ring: bool = False,
        directed: bool = False,
        requirement: Requirement | Rule | None = None,
        name: str = "family",
    ) -> None:
        self.name, self.ring = name, ring
        self.directed = directed or isinstance(cell, nx.DiGraph)
        cell_vertices, self._links = self._read("cell", cell)
        head_vertices, self._head = self._read("head", head)
        tail_vertices, self._tail = self._read("tail", tail)
        self._joins = [_join(join) for join in _items("joins", joins)]
        self._hubs = _items("hubs", hubs)
        if strays := [hub for hub in self._hubs if hub not in cell_vertices]:
            raise InputError(f"the cell has no link to the hub {listing(strays)}", "add one")
        joined = [end for u, v, _ in self._joins for end in (u, v)]
        if shared := [hub for hub in self._hubs if hub in joined]:
            raise InputError(f"a join names the hub {listing(shared)}", "put its links in the cell")
        self._cell = dict.fromkeys(v for v in (*cell_vertices, *joined) if v not in self._hubs)
        if not self._cell:
            raise InputError("the cell has no vertex of its own", "give it a link or a join")
        inner = {*self._cell, *self._hubs}
        self._before = [v for v in head_vertices if v not in inner]
        self._after = [v for v in tail_vertices if v not in inner and v not in self._before]
        self.names = self._checked_names(head, cell, tail)
        self.span = max((abs(span) for _, _, span in self._joins), default=0)
        self.first = 2 * self.span + 1 if ring else 1
        self.requirement = Connected() if requirement is None else requirement
        self._on_member(self.requirement, self.first)

    @classmethod
    @checks_flags
    def named(cls, name: str, *, directed: bool = False) -> Family:
        """A built-in family.

        Member n of a ladder, grid, band or ring is what `network` gives for that n. A cell's
        vertices are 0 to W − 1; a band, fan or wheel has only 0, and the last two also 'hub'.

        Parameters
        ----------
        name : str
            One of ladder, grid:Wxn, band:Wxn, fan, wheel, prism and ring:Wxn, for a width W.
        directed : bool, default False
            Whether the links are one-way.

        Returns
        -------
        Family

        Raises
        ------
        InputError
            If the name is unknown.
        BudgetError
            If the width is over 50.
        """
        if name in ("fan", "wheel"):
            spoke, ring = [("hub", 0)], name == "wheel"
            return cls(spoke, [(0, 0)], hubs=["hub"], ring=ring, directed=directed, name=name)
        kind, width = _parse(name)
        if kind == "band":
            joins = [(0, 0, span) for span in range(1, width)]
            return cls(
                nx.empty_graph(1), joins, directed=directed, requirement=Reach(0, 0), name=name
            )
        return cls(
            pairwise(range(width)),
            [(row, row) for row in range(width)],
            ring=kind == "ring",
            directed=directed,
            requirement=Connected() if kind == "ring" else Reach(0, width - 1),
            name=name,
        )

    def member(self, n: int) -> Graph:
        """The network of n cells.

        Parameters
        ----------
        n : int
            The number of cells.

        Returns
        -------
        networkx.MultiGraph or networkx.MultiDiGraph
            Vertex v of cell i is (i, v), with i from 1 to n. The vertices come in the order of a
            sweep: head, cells, tail, hubs.

        Raises
        ------
        InputError
            If the family has no such member, or it has over five million links or vertices.
        """
        self.check_member(n)
        if max(self.size(int(n))) > MAX_LINKS:
            raise InputError(
                f"member {n:,} has more than {MAX_LINKS:,} links or vertices",
                "choose a smaller one",
            )
        cells = range(1, n + 1)
        graph: Graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        in_cells = ((cell, vertex) for cell in cells for vertex in self._cell)
        graph.add_nodes_from(chain(self._before, in_cells, self._after, self._hubs))
        for cell, links in [(1, self._head), *((i, self._links) for i in cells), (n, self._tail)]:
            graph.add_edges_from((self._in(cell, u), self._in(cell, v)) for u, v in links)
        for cell in cells:
            for u, v, span in self._joins:
                if self.ring or cell + span in cells:
                    graph.add_edge((cell, u), ((cell + span - 1) % n + 1, v))
        for cell, place in ((n, "last"), (1, "first")):
            for vertex in self._cell:
                graph.nodes[cell, vertex]["label"] = f"{vertex} of the {place} cell"
        return graph

    def system(
        self, n: int, requirement: Requirement | Rule | None = None, **options: Any
    ) -> System:
        """Member n as a system.

        Parameters
        ----------
        n : int
            The number of cells.
        requirement : Requirement or Rule, optional
            In terms of the cell's vertices. By default the family's own.
        **options
            Those of `System`, such as `p`.

        Returns
        -------
        System

        Raises
        ------
        InputError
            If the family has no such member, or it has over five million links or vertices.
        """
        graph = self.member(n)
        asked = self.requirement if requirement is None else requirement
        return System(graph, self._on_member(asked, n), **options)

    def size(self, n: int) -> tuple[int, int]:
        """The size of member n, without building it.

        Parameters
        ----------
        n : int
            The number of cells.

        Returns
        -------
        links, vertices : int
        """
        joins = sum(n if self.ring else max(0, n - abs(span)) for _, _, span in self._joins)
        links = len(self._head) + n * len(self._links) + joins + len(self._tail)
        return links, len(self._before) + n * len(self._cell) + len(self._after) + len(self._hubs)

    def check_member(self, n: object) -> None:
        """Refuse a number of cells that no member has.

        Parameters
        ----------
        n : int
            The number of cells.

        Raises
        ------
        InputError
            Unless `n` is a whole number from `first` up.
        """
        if not isinstance(n, Integral) or isinstance(n, bool) or int(n) < self.first:
            raise InputError(
                f"{printable(self.name)} has no member {n!r:.30}",
                f"give a whole number of cells from {self.first} up",
            )

    def __str__(self) -> str:
        vertices = counted(len(self._cell), "vertex", "vertices")
        links = counted(len(self._links) + len(self._joins), "link")
        shape = "a ring" if self.ring else "a row"
        return f"{printable(self.name)}: {shape} of n cells, each with {vertices} and {links}"

    def __repr__(self) -> str:
        return f"<Family {self}>"

    def _in(self, cell: int, vertex: Hashable) -> Hashable:
        return (cell, vertex) if vertex in self._cell else vertex

    def _on_member(self, asked: object, n: int) -> Requirement | Rule:
        if not isinstance(asked, Rule):
            return self._placed(asked, n)
        sides = zip((1, n), terminals_of(asked), strict=True)
        placed = ([self._in(cell, self.names.resolve(v)) for v in side] for cell, side in sides)
        return with_terminals(asked, *placed)

    def _placed(self, requirement: object, n: int) -> Requirement:
        def placed(cell: int, groups: tuple[Quorum, ...]) -> list[Quorum]:
            found = (group.resolved(self.names) for group in groups)
            return [Quorum(g.need, tuple(self._in(cell, v) for v in g.members)) for g in found]

        match requirement:
            case Both(parts):
                return Both(tuple(self._placed(part, n) for part in parts))
            case Reach(sources, targets, deadline):
                limit = deadline_arguments(deadline)
                return Reach(placed(1, sources), placed(n, targets) if targets else None, **limit)
            case Fed(sources, loads, deadline):
                if not sources or not loads:
                    raise InputError("a family marks no sources or loads", "name both (-s and -t)")
                [first], [last] = placed(1, (any_of(sources),)), placed(n, (all_of(loads),))
                return Fed(first.members, last.members, **deadline_arguments(deadline))
            case Connected(terminals):
                found = list(map(self.names.resolve, terminals or ()))
                for vertex in found:
                    if vertex in self._cell:
                        raise InputError(
                            f"every cell has a vertex {vertex!r}",
                            "use Reach (-s and -t), whose sources lie in the first cell and whose "
                            "targets lie in the last",
                        )
                return Connected(found) if found else requirement
        raise InputError(
            f"{requirement!r:.60} is not a requirement",
            "write Reach(source, target) or Connected()",
        )

    def _read(self, role: str, part: Piece) -> tuple[list[Hashable], list[tuple[Any, Any]]]:
        if not isinstance(part, nx.Graph):
            links = _items(role, part)
            for link in links:
                if not _is_link(link, 2):
                    raise InputError(f"the {role} holds {link!r:.60}", "write each link as (u, v)")
            return list(dict.fromkeys(chain.from_iterable(links))), links
        if part.number_of_edges() and part.is_directed() != self.directed:
            raise InputError(
                f"the {role} and its family differ in being directed",
                "use one class of graph for the cell, head and tail, or lists of links",
            )
        if in_service(part) is not part:
            raise InputError(f"some of the {role} is out of service", "remove that from the graph")
        for *_, attributes in chain(part.nodes(data=True), part.edges(data=True)):
            if found := [key for key in _MEANINGFUL_ATTRIBUTES if key in attributes]:
                raise InputError(
                    f"the {role} has the attribute {listing(found)}, but a family treats all "
                    "links alike, and all vertices",
                    "remove it",
                )
        return list(part), list(part.edges())

    def _checked_names(self, *parts: Piece) -> VertexNames:
        vertices = [*self._before, *self._cell, *self._after, *self._hubs]
        for vertex in vertices:
            match vertex:
                case (int(), inner) if inner in self._cell and vertex not in self._cell:
                    raise InputError(f"{vertex!r} is also the name of a cell's vertex", "rename it")
        named = nx.empty_graph(vertices)
        for part in parts:
            if isinstance(part, nx.Graph):
                nx.set_node_attributes(named, nx.get_node_attributes(part, "label"), "label")
        return VertexNames(named)


def _items(role: str, given: Any) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"cannot use {given!r:.60} as the {role}", "give a list")
    return list(given)


def _is_link(link: Any, *lengths: int) -> bool:
    return (
        isinstance(link, tuple | list)
        and len(link) in lengths
        and all(isinstance(end, Hashable) and end is not None for end in link)
    )


def _join(join: Any) -> tuple[Hashable, Hashable, int]:
    if _is_link(join, 2, 3):
        u, v, span = (*join, 1)[:3]
        if isinstance(span, Integral) and 0 < abs(int(span)) <= MAX_SPAN:
            return u, v, int(span)
    raise InputError(
        f"cannot use {join!r:.60} as a join",
        "write (u, v) for a link to the next cell, or (u, v, k) for one that spans k cells, from "
        f"1 to {MAX_SPAN} either way",
    )


def _parse(name: str) -> tuple[str, int]:
    spelled = {"ladder": "grid:2", "ladder:n": "grid:2", "prism": "ring:2"}.get(name, name)
    match = re.fullmatch(r"(grid|band|ring):([1-9][0-9]{0,17})(?:[x×][nN])?", str(spelled))
    if match is None:
        raise InputError(
            f"there is no built-in family {name!r:.60}",
            f"try {', '.join(USAGES)}, with any width for the 3 and the letter n for the length",
        )
    if int(match[2]) > MAX_SPAN:
        raise BudgetError(
            f"{name} is far too wide for a closed form",
            "try a width of 5 or less",
            limit=Limit("width", MAX_SPAN),
        )
    return match[1], int(match[2])
