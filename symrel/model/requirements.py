"""What a network must do to count as working."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from copy import copy
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias, TypeVar

from symrel.errors import InputError
from symrel.model.components import Graph
from symrel.model.delays import Deadline
from symrel.model.names import VertexNames
from symrel.support.text import counted, listing, printable

Namer: TypeAlias = Callable[[Hashable], object]
R = TypeVar("R", bound="Requirement")

_MOST_DESCRIBED = 6


@dataclass(frozen=True)
class Quorum:
    """At least `need` of the vertices `members`. Made by `all_of`, `any_of` and `at_least`."""

    need: int
    members: tuple[Hashable, ...]
    spelled: str | None = field(default=None, compare=False, repr=False)
    """The text whose letters are the members, if they were given so."""
    is_counted: bool = field(default=False, compare=False, repr=False)
    """Whether `need` was asked for, and so must hold if two members prove to be one vertex."""

    @property
    def needs_all(self) -> bool:
        return self.need == len(self.members)

    def resolved(self, names: VertexNames) -> Quorum:
        """The same group, by its members' ids."""
        self.check_spelling(names)
        members = list(map(names.resolve, self.members))
        if self.needs_all and not self.is_counted:
            return all_of(members)
        return at_least(self.need, members)

    def check_spelling(self, names: VertexNames) -> None:
        """Refuse one vertex's name where a collection belongs."""
        if self.spelled and names.meant_by(self.spelled):
            raise InputError(
                f"{self.spelled!r} is a vertex, but as a group it means its letters",
                f"write a list, such as [{self.spelled!r}]",
            )

    def describe(self, name: Namer) -> str:
        names = listing(map(name, self.members))
        if len(self.members) == 1:
            return names
        share = "all" if self.needs_all else "any" if self.need == 1 else f"at least {self.need}"
        return f"{share} of {names}"


def at_least(count: int, vertices: Iterable[Hashable]) -> Quorum:
    """A group of vertices of which `count` are needed.

    Parameters
    ----------
    count : int
        How many are needed.
    vertices : iterable
        The members, by id or label. One that is listed twice counts once.

    Returns
    -------
    Quorum
        To use as a side of `Reach`.

    Raises
    ------
    InputError
        If the group is empty, or `count` is no whole number from 1 to its size.

    Examples
    --------
    >>> print(Reach("s", at_least(2, ["a", "b", "c"])))
    s reaches at least 2 of a, b and c
    """
    members = _members(vertices)
    if not isinstance(count, Integral) or isinstance(count, bool) or not 1 <= count <= len(members):
        raise InputError(
            f"cannot need {count!r} of a group of {len(members)} ({listing(members)})",
            f"ask for a whole number from 1 to {len(members)}, or add vertices to the group",
        )
    return Quorum(int(count), members, _spelled(vertices), is_counted=True)


def all_of(vertices: Iterable[Hashable]) -> Quorum:
    """A group of vertices that are all needed.

    Parameters
    ----------
    vertices : iterable
        The members, by id or label. One that is listed twice counts once.

    Returns
    -------
    Quorum
        To use as a side of `Reach`.

    Raises
    ------
    InputError
        If the group is empty, or is no collection.

    Examples
    --------
    >>> print(Reach("s", all_of(["a", "b"])))
    s reaches all of a and b
    """
    members = _members(vertices)
    return Quorum(len(members), members, _spelled(vertices))


def any_of(vertices: Iterable[Hashable]) -> Quorum:
    """A group of vertices of which one is enough.

    Parameters
    ----------
    vertices : iterable
        The members, by id or label. One that is listed twice counts once.

    Returns
    -------
    Quorum
        To use as a side of `Reach`.

    Raises
    ------
    InputError
        If the group is empty, or is no collection.

    Examples
    --------
    >>> print(Reach("s", any_of(["a", "b"])))
    s reaches any of a and b
    """
    return Quorum(1, _members(vertices), _spelled(vertices))


def members_of(groups: Iterable[Quorum]) -> list[Hashable]:
    """The vertices in any of these groups, each once, in order."""
    return list(dict.fromkeys(member for group in groups for member in group.members))


Side: TypeAlias = Hashable | Quorum | list[Quorum]


class Clause(NamedTuple):
    """The one definition behind every requirement.

    A working source is *served* when it reaches, over working links and vertices, the quorum of
    every target group. The clause holds when every source group has its quorum of served sources.
    With a `deadline`, a source reaches a target only by a path that meets it.
    """

    sources: tuple[Quorum, ...]
    targets: tuple[Quorum, ...]
    deadline: Deadline | None = None


class Requirement(ABC):
    """A condition on a network. `first & second` asks for both."""

    @abstractmethod
    def clauses(self, vertices: tuple[Hashable, ...], directed: bool) -> tuple[Clause, ...]:
        """The requirement spelled out on one network.

        Parameters
        ----------
        vertices : tuple
            The ids of the network's vertices.
        directed : bool
            Whether its graph is a directed one.

        Returns
        -------
        tuple of Clause
            They must all hold.
        """

    @abstractmethod
    def describe(self, name: Namer) -> str:
        """The requirement in words.

        Parameters
        ----------
        name : callable
            Gives the name to print for a vertex.

        Returns
        -------
        str
        """

    def resolved(self, graph: Graph, names: VertexNames) -> Requirement:
        """The same requirement by its vertices' ids, with any that it leaves to the graph.

        Parameters
        ----------
        graph : networkx.Graph
            The network, whose attributes may mark sources and loads.
        names : VertexNames
            Finds a vertex by its id or label.

        Returns
        -------
        Requirement
        """
        return self

    def check_has_sources(self, vertices: tuple[Hashable, ...]) -> None:  # noqa: B027
        """Refuse a requirement that does not say where messages start, as a delay must know.

        Parameters
        ----------
        vertices : tuple
            The ids of the network's vertices.

        Raises
        ------
        InputError
            If there is no source to measure from.
        """

    def __and__(self, other: Requirement) -> Requirement:
        if not isinstance(other, Requirement):
            return NotImplemented
        sides = (side.parts if isinstance(side, Both) else (side,) for side in (self, other))
        return Both(sum(sides, ()))

    def __str__(self) -> str:
        return self.describe(printable)


def changed(requirement: R, **fields: object) -> R:
    """A copy of a frozen requirement, with other values for some of its fields."""
    revised = copy(requirement)
    vars(revised).update(fields)
    return revised


@dataclass(frozen=True, init=False)
class Reach(Requirement):
    """Messages get from the sources to the targets.

    A working source is *served* if it reaches the quorum of every target group. The requirement
    holds if every source group has its quorum of served sources. `first & second` asks for both.

    Parameters
    ----------
    sources : vertex, quorum or list of quorums
        A vertex goes by its id or label. `all_of`, `any_of` and `at_least` make quorums.
    targets : vertex, quorum or list of quorums, optional
        Left out, every vertex.
    within : number, optional
        Only paths of at most this delay count.
    max_hops : int, optional
        Only paths of at most this many links count.

    Raises
    ------
    InputError
        If a side does not say how many are needed, or both `within` and `max_hops` are given.

    References
    ----------
    Herrmann, *Efficient Calculation of Reliability and Performability of Large Computer Networks*.

    Examples
    --------
    >>> print(Reach("s", at_least(2, ["a", "b", "c"]), max_hops=3))
    s reaches at least 2 of a, b and c within 3 hops
    """

    sources: tuple[Quorum, ...]
    targets: tuple[Quorum, ...] | None
    deadline: Deadline | None

    def __init__(
        self,
        sources: Side,
        targets: Side | None = None,
        *,
        within: Any = None,
        max_hops: int | None = None,
    ) -> None:
        object.__setattr__(self, "deadline", Deadline.of(within, max_hops))
        object.__setattr__(self, "sources", _groups(sources, "sources"))
        object.__setattr__(
            self, "targets", None if targets is None else _groups(targets, "targets")
        )

    def resolved(self, graph: Graph, names: VertexNames) -> Reach:
        sources, targets = (
            side and tuple(group.resolved(names) for group in side)
            for side in (self.sources, self.targets)
        )
        return changed(self, sources=sources, targets=targets)

    def clauses(self, vertices: tuple[Hashable, ...], directed: bool) -> tuple[Clause, ...]:
        return (Clause(self.sources, self.targets or (all_of(vertices),), self.deadline),)

    def describe(self, name: Namer) -> str:
        def side(groups: tuple[Quorum, ...]) -> str:
            return ", and ".join(group.describe(name) for group in groups)

        verb = "reaches" if sum(group.need for group in self.sources) == 1 else "each reach"
        targets = side(self.targets) if self.targets else "every vertex"
        words = f"{side(self.sources)} {verb} {targets}"
        return f"{words} within {self.deadline.describe()}" if self.deadline else words


@dataclass(frozen=True, init=False)
class Connected(Requirement):
    """The terminals, or else all the vertices, work and are connected. For undirected networks.

    Parameters
    ----------
    terminals : iterable of vertices, optional
        By id or label, for K-terminal reliability. Left out, it is all-terminal reliability.

    Raises
    ------
    InputError
        If `terminals` is empty, or is a quorum.

    Examples
    --------
    >>> print(Connected(["a", "b", "c"]))
    a, b and c are connected
    """

    terminals: tuple[Hashable, ...] | None
    _group: Quorum | None = field(repr=False)

    def __init__(self, terminals: Iterable[Hashable] | None = None) -> None:
        if isinstance(terminals, Quorum):
            raise InputError(
                "Connected takes a list of vertices", "for a quorum write Reach(s, quorum)"
            )
        group = None if terminals is None else all_of(terminals)
        object.__setattr__(self, "_group", group)
        object.__setattr__(self, "terminals", group and group.members)

    def resolved(self, graph: Graph, names: VertexNames) -> Connected:
        group = self._group and self._group.resolved(names)
        return changed(self, _group=group, terminals=group and group.members)

    def clauses(self, vertices: tuple[Hashable, ...], directed: bool) -> tuple[Clause, ...]:
        if directed:
            raise InputError(
                "being connected has no single meaning on a directed network",
                "write Reach(s) (-s S) for a broadcast from S, or Reach(all_of(K), all_of(K)) "
                "(each of K as both -s and -t) for every pair in K, both ways; or let every link "
                "lead both ways (--undirected)",
            )
        group = self._group or all_of(vertices)
        return (Clause((all_of(group.members[:1]),), (group,)),)

    def check_has_sources(self, vertices: tuple[Hashable, ...]) -> None:
        if len(self.terminals or vertices) > 2:
            raise InputError(
                "being connected has no source to measure from",
                "write Reach(s) (-s S) for a broadcast from S, Reach(s, t), or Reach(all_of(K), "
                "all_of(K)) for the slowest pair",
            )

    def describe(self, name: Namer) -> str:
        if self.terminals is None:
            return "all vertices are connected"
        verb = "works" if len(self.terminals) == 1 else "are connected"
        return f"{listing(map(name, self.terminals))} {verb}"


@dataclass(frozen=True)
class Both(Requirement):
    """Several requirements at once, as `first & second` gives."""

    parts: tuple[Requirement, ...]

    def resolved(self, graph: Graph, names: VertexNames) -> Both:
        return Both(tuple(part.resolved(graph, names) for part in self.parts))

    def clauses(self, vertices: tuple[Hashable, ...], directed: bool) -> tuple[Clause, ...]:
        return tuple(clause for part in self.parts for clause in part.clauses(vertices, directed))

    def check_has_sources(self, vertices: tuple[Hashable, ...]) -> None:
        for part in self.parts:
            part.check_has_sources(vertices)

    def describe(self, name: Namer) -> str:
        words = [part.describe(name) for part in self.parts[:_MOST_DESCRIBED]]
        if more := self.parts[_MOST_DESCRIBED:]:
            words.append(counted(len(more), "more requirement"))
        return "; and ".join(words)


def _members(vertices: Iterable[Hashable]) -> tuple[Hashable, ...]:
    try:
        members = tuple(dict.fromkeys(vertices))
    except TypeError:
        raise InputError(
            f"{vertices!r:.60} is not a collection of vertices", "write a list such as ['a', 'b']"
        ) from None
    if not members:
        raise InputError(
            "a group of vertices is empty", "name at least one, or leave the group out"
        )
    return members


def _spelled(vertices: object) -> str | None:
    return vertices if isinstance(vertices, str) and len(vertices) > 1 else None


def _groups(side: Side, role: str) -> tuple[Quorum, ...]:
    if isinstance(side, Quorum):
        return (side,)
    if isinstance(side, list | tuple) and side and all(isinstance(item, Quorum) for item in side):
        return tuple(side)
    if isinstance(side, list) and not side:
        raise InputError(
            f"the list of {role} is empty", "give a vertex, all_of(...) or any_of(...)"
        )
    if not isinstance(side, Hashable):
        raise InputError(
            f"the {role} {side!r:.60} do not say how many are needed",
            "write all_of(...), any_of(...) or at_least(c, ...), or a list of these",
        )
    return (all_of([side]),)
