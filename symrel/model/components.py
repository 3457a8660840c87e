"""The things that can fail."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from symrel.model.validation import check_flags
from symrel.support.text import counted, listing, printable

if TYPE_CHECKING:
    import networkx as nx

Graph: TypeAlias = "nx.Graph[Any]"
"""A networkx graph of any of the four classes."""


@dataclass(frozen=True, slots=True, eq=False)
class Link:
    """A link, as a component. A two-way link equals its reverse.

    Parameters
    ----------
    u, v : hashable
        The ids of its ends.
    key : hashable, optional
        The edge's key in a multigraph; None in a simple graph.
    directed : bool, default False
        Whether it carries messages from `u` to `v` only.

    Examples
    --------
    >>> print(Link("a", "b", directed=True))
    link a -> b
    >>> Link("a", "b") == Link("b", "a")
    True
    """

    u: Hashable
    v: Hashable
    key: Hashable = None
    directed: bool = False

    def __post_init__(self) -> None:
        if type(self.directed) is not bool:  # quick, since there may be millions
            check_flags(directed=self.directed)

    @property
    def ways(self) -> list[tuple[Hashable, Hashable]]:
        """The tail and head of each way that it can be crossed."""
        return [(self.u, self.v)] if self.directed else [(self.u, self.v), (self.v, self.u)]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Link):
            return NotImplemented
        if (self.key, self.directed) != (other.key, other.directed):
            return False
        ends = (self.u, self.v)
        return ends == (other.u, other.v) or (not self.directed and ends == (other.v, other.u))

    def __hash__(self) -> int:
        return hash((frozenset((self.u, self.v)), self.key))

    def _json_fields(self) -> dict[str, Any]:
        return {"link": [self.u, self.v], "key": self.key}

    def __str__(self) -> str:
        ends = f"{printable(self.u)} {'->' if self.directed else '--'} {printable(self.v)}"
        return f"link {ends}" + (f" (key {printable(self.key)})" if self.key else "")


@dataclass(frozen=True, slots=True)
class Vertex:
    """A vertex, as a component. The wrapper tells the vertex (0, 1) from a link from 0 to 1.

    Parameters
    ----------
    name : hashable
        Its id in the graph.

    Examples
    --------
    >>> print(Vertex("a"))
    vertex a
    """

    name: Hashable

    def _json_fields(self) -> dict[str, Any]:
        return {"vertex": self.name}

    def __str__(self) -> str:
        return f"vertex {printable(self.name)}"


@dataclass(frozen=True, slots=True)
class SharedRisk:
    """A common cause, such as a duct. When it fails, so do all the members of its group.

    Parameters
    ----------
    name : hashable
        Its name, as the `srlg` of a `System` gives it.

    Examples
    --------
    >>> print(SharedRisk("duct"))
    shared risk duct
    """

    name: Hashable

    def _json_fields(self) -> dict[str, Any]:
        return {"srlg": self.name}

    def __str__(self) -> str:
        return f"shared risk {printable(self.name)}"


@dataclass(frozen=True, slots=True)
class Element:
    """Anything that a traffic path depends on, known only by its name.

    Parameters
    ----------
    name : hashable
        Its name, as the paths of `traffic_system` list it.

    Examples
    --------
    >>> print(Element("router A"))
    element router A
    """

    name: Hashable

    def _json_fields(self) -> dict[str, Any]:
        return {"element": self.name}

    def __str__(self) -> str:
        return f"element {printable(self.name)}"


Component: TypeAlias = Link | Vertex | SharedRisk | Element

_KINDS = {
    Link: ("link", None),
    Vertex: ("vertex", "vertices"),
    SharedRisk: ("shared risk", None),
    Element: ("element", None),
}


def counted_by_kind(components: Iterable[Component]) -> str:
    """Such as '5 links and 1 vertex', or 'nothing'."""
    kinds = Counter(map(type, components))
    return listing(counted(count, *_KINDS[kind]) for kind, count in kinds.items()) or "nothing"
