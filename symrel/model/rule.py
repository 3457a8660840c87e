"""A model of the user's own: a rule for frontier-based search, and its plain definition."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, fields, is_dataclass
from enum import Enum
from os import urandom
from pathlib import Path
from typing import Any, ClassVar

import networkx as nx

from symrel.errors import InputError, SymrelError
from symrel.model.components import Graph, Vertex
from symrel.model.definition import Definition
from symrel.model.system import System
from symrel.model.validation import check_flags
from symrel.support.text import printable

_SURVIVING_GRAPH_COST = 25  # for each link and vertex: networkx builds the graph, then searches it


class Verdict(Enum):
    """What a rule returns in place of a state, once the outcome is certain."""

    WORKS = True
    FAILS = False


@dataclass(frozen=True, slots=True)
class _Decided:
    """A vertex or link as a rule is told of it."""

    up: bool
    _own: tuple[Any, Mapping[str, Any]] | None = field(repr=False)
    """Its name and attributes; None where one step must serve every cell of a family."""

    @property
    def name(self) -> Any:
        return self._known()[0]

    @property
    def attributes(self) -> Mapping[str, Any]:
        return self._known()[1]

    def _known(self) -> tuple[Any, Mapping[str, Any]]:
        if self._own is None:
            raise InputError(
                "a closed form needs a rule that treats every cell alike, and this one reads a "
                "name or an attribute",
                "tell vertices apart by is_source and is_target, or ask for one member",
            )
        return self._own


@dataclass(frozen=True, slots=True)
class FrontierVertex(_Decided):
    """What `Rule.enter` and `Rule.leave` are told."""

    place: int
    is_source: bool
    is_target: bool


@dataclass(frozen=True, slots=True)
class FrontierLink(_Decided):
    """What `Rule.link` is told."""

    places: tuple[int, int]
    directed: bool


class Rule(ABC):
    """A model of your own, which `System` takes in place of a requirement.

    The engine decides the vertices and links one at a time, in an order that it chooses. The
    *frontier* is the list of the vertices that have entered and not yet left. A *state* is all
    that you need to remember of what has been decided: any hashable value but None, such as a
    tuple with an item for each place on the frontier. Equal states merge, so the less a state
    remembers, the larger the networks that can be solved.

    Write `start`, `finish` and `works`, and those of `enter`, `link` and `leave` that change the
    state. They must not change the rule itself. Any that returns a state may return `WORKS` or
    `FAILS` instead, once nothing still undecided can change the outcome.

    Attributes
    ----------
    monotone : bool, default False
        Set it if no repair can bring the system down. Minimal cuts, lifetimes and the like hold
        only then, and are refused otherwise. `verify` tests the claim.
    directed : bool, default False
        Set it if the rule heeds one-way links. Otherwise a network that has any is refused.
    sources, targets : sequence of vertices, default ()
        The terminals, by id or label. The system's copy of the rule has them by id. In a `Family`
        a source lies in the first cell, and a target in the last.
    WORKS, FAILS
        The two outcomes.

    See Also
    --------
    System, verify, closed_form

    References
    ----------
    Iwashita's library TdZdd takes a user's model in the same way, as a *spec*.

    Examples
    --------
    >>> import symrel as sr
    >>> class AtMostOneLinkDown(sr.Rule):
    ...     monotone = True
    ...
    ...     def start(self):
    ...         return 0  # the links that are down
    ...
    ...     def link(self, state, link):
    ...         return state if link.up else self.FAILS if state else 1
    ...
    ...     def finish(self, state):
    ...         return True
    ...
    ...     def works(self, graph):
    ...         return graph.number_of_edges() >= 4
    >>> bridge = sr.System(sr.network("bridge"), AtMostOneLinkDown())
    >>> sr.polynomial(bridge).expr
    -4*p**5 + 5*p**4
    """

    WORKS: ClassVar[Verdict] = Verdict.WORKS
    FAILS: ClassVar[Verdict] = Verdict.FAILS

    monotone: bool = False
    directed: bool = False
    sources: Sequence[Hashable] = ()
    targets: Sequence[Hashable] = ()

    @abstractmethod
    def start(self) -> Hashable:
        """The state before anything is decided, when the frontier is empty.

        Returns
        -------
        state
        """

    def enter(self, state: Any, vertex: FrontierVertex) -> Hashable:
        """A vertex is decided, and joins the end of the frontier before any of its links.

        Parameters
        ----------
        state
            The state so far.
        vertex
            Has `up` (whether it works), `place` (its index on the frontier), `is_source`,
            `is_target`, `name` and `attributes`. A failed vertex takes a place too.

        Returns
        -------
        state, WORKS or FAILS
        """
        return state  # type: ignore[no-any-return]

    def link(self, state: Any, link: FrontierLink) -> Hashable:
        """A link is decided. Both its ends are on the frontier.

        Parameters
        ----------
        state
            The state so far.
        link
            Has `up` (whether it and both its ends work), `places` (its ends' indexes on the
            frontier: tail and head if it is `directed`, and equal for a loop), `name` (the
            `Link`) and `attributes`.

        Returns
        -------
        state, WORKS or FAILS
        """
        return state  # type: ignore[no-any-return]

    def leave(self, state: Any, vertex: FrontierVertex) -> Hashable:
        """A vertex has no undecided link, and leaves. Those after it move down one place.

        Parameters
        ----------
        state
            The state so far.
        vertex
            As for `enter`, with the `place` that it has now.

        Returns
        -------
        state, WORKS or FAILS
        """
        return state  # type: ignore[no-any-return]

    @abstractmethod
    def finish(self, state: Any) -> bool:
        """Whether the system works, once every vertex has left.

        Parameters
        ----------
        state
            The last state.

        Returns
        -------
        bool
        """

    @abstractmethod
    def works(self, graph: Graph) -> bool:
        """The plain definition. The engine never calls it: `verify` checks the states against it.

        Parameters
        ----------
        graph : networkx.Graph
            The vertices that work, and the working links between them, with their attributes. It
            has the class of the system's graph, and may be empty. In a directed one, a two-way
            link is an arc each way.

        Returns
        -------
        bool
        """

    def __str__(self) -> str:
        return type(self).__name__


class RuleError(InputError):
    """A user's rule has raised an exception, or returned what it may not."""


class RuleSystem(System, takes=Rule):
    """What `System` makes of a network and a `Rule`."""

    kind = "a system with a rule of your own"
    requirement: Rule
    """A copy of the rule, with its terminals named by their ids."""

    def _take(self, requirement: Rule, graph: Graph) -> None:
        name = type(requirement).__name__
        check_flags(**{f"{name}.{x}": getattr(requirement, x) for x in ("monotone", "directed")})
        if not requirement.directed and any(link.directed for link in self.links):
            raise InputError(
                f"the network has one-way links, and {name} does not say that it heeds them",
                "set directed = True on the rule, and read link.directed; or make them two-way",
            )
        sides = (list(map(self.names.resolve, side)) for side in terminals_of(requirement))
        self.requirement = rule = with_terminals(requirement, *sides)
        self.terminals = tuple(dict.fromkeys([*rule.sources, *rule.targets]))
        self.monotone = bool(rule.monotone)
        self._graph_class = _CLASSES[graph.is_directed(), graph.is_multigraph()]

    @property
    def question(self) -> str:
        return printable(self.requirement)

    def definition(self) -> Definition:
        return _RuleDefinition(self)

    def fingerprint(self) -> list[object]:
        """Nothing shows whether the user's code is still the same, so it never matches."""
        return [urandom(16).hex()]


_CLASSES: dict[tuple[bool, bool], Any] = {
    (False, False): nx.Graph,
    (False, True): nx.MultiGraph,
    (True, False): nx.DiGraph,
    (True, True): nx.MultiDiGraph,
}


class _RuleDefinition(Definition):
    def __init__(self, system: RuleSystem) -> None:
        super().__init__(system.probabilities, system.risks)
        self._rule, self._graph_class = system.requirement, system._graph_class
        number = self._number
        vertices = zip(system.vertices, system.of_vertices.attributes, strict=True)
        self._vertices = [(number[Vertex(name)], name, found) for name, found in vertices]
        is_directed = self._graph_class().is_directed()
        self._edges = []
        for link, found in zip(system.links, system.of_links.attributes, strict=True):
            needs = {number[link], number[Vertex(link.u)], number[Vertex(link.v)]}
            key = () if link.key is None or (not link.directed and is_directed) else (link.key,)
            for ends in dict.fromkeys(link.ways if is_directed else link.ways[:1]):
                self._edges.append((needs, (*ends, *key, dict(found))))
        # Arcs with keys go in first, so that those without are given keys that are free.
        self._edges.sort(key=lambda edge: -len(edge[1]))
        self.cost = _SURVIVING_GRAPH_COST * len(number)

    def works(self, down: set[int]) -> bool:
        down = down | self._always_down
        graph = self._graph_class()
        graph.add_nodes_from((name, found) for i, name, found in self._vertices if i not in down)
        graph.add_edges_from(edge for needs, edge in self._edges if down.isdisjoint(needs))
        return decision(self._rule, "works", graph)


def terminals_of(rule: Rule) -> Iterator[list[Hashable]]:
    """A rule's sources, then its targets."""
    for role in ("sources", "targets"):
        if not isinstance(side := getattr(rule, role), list | tuple | set | frozenset | range):
            raise InputError(
                f"{type(rule).__name__}.{role} is {side!r:.60}", "give a list of vertices"
            )
        yield list(side)


def with_terminals(rule: Rule, sources: list[Hashable], targets: list[Hashable]) -> Rule:
    """A copy of a rule, with other terminals."""
    revised = copy(rule)
    for role, side in (("sources", sources), ("targets", targets)):
        if list(getattr(rule, role)) != side:
            try:
                object.__setattr__(revised, role, tuple(side))  # a dataclass may be frozen
            except AttributeError:
                raise InputError(
                    f"{type(rule).__name__}.{role} cannot be set to the vertices' ids",
                    "make it a plain attribute",
                ) from None
    return revised


def next_state(rule: Rule, method: str, *arguments: Any, in_depth: bool = True) -> Hashable:
    """What one of the rule's methods returns, if that is a state or an outcome.

    `in_depth` checks the state's parts too, which is too slow to do for every state.
    """
    state = _called(rule, method, arguments)
    if state is None:
        raise _fault(rule, method, arguments, "returned None", "return a state, WORKS or FAILS")
    if type(state) is bool and arguments and type(arguments[0]) is not bool:
        remedy = "for an outcome return WORKS or FAILS; if it is a state, start from True or False"
        raise _fault(rule, method, arguments, f"returned {state}", remedy)
    try:
        hash(state)
        is_value = _is_value(state) and not (in_depth and any(map(_can_change, _parts(state))))
    except TypeError:
        is_value = False
    if not is_value:
        raise _fault(
            rule,
            method,
            arguments,
            f"returned {state!r:.80}, which is not hashable by its value",
            "build states of tuples, frozensets, numbers, text or frozen dataclasses",
        )
    return state  # type: ignore[no-any-return]


def _is_value(thing: object) -> bool:
    """An object that equals only itself could be changed in place, under another state's feet."""
    hashing: object = type(thing).__hash__
    return hashing is not object.__hash__ or isinstance(thing, Enum)


def _can_change(part: object) -> bool:
    """None, functions and bare `object()` markers equal only themselves too, but hold nothing."""
    holds_data = hasattr(part, "__dict__") or hasattr(part, "__slots__")
    return holds_data and not callable(part) and not _is_value(part)


def _parts(state: Any) -> Iterator[object]:
    pending = [state]
    while pending:
        yield (part := pending.pop())
        if isinstance(part, tuple | frozenset):
            pending += part
        elif is_dataclass(part) and not isinstance(part, type):
            pending += (getattr(part, x.name) for x in fields(part) if x.compare)


def decision(rule: Rule, method: str, argument: Any) -> bool:
    """What `finish` or `works` returns, if that is a yes or a no."""
    answer = _called(rule, method, (argument,))
    if isinstance(answer, Verdict):
        return answer is Verdict.WORKS
    if type(answer).__name__ not in ("bool", "bool_"):  # NumPy's too
        raise _fault(rule, method, (argument,), f"returned {answer!r:.80}", "return True or False")
    return bool(answer)


def _called(rule: Rule, method: str, arguments: tuple[Any, ...]) -> Any:
    try:
        return getattr(rule, method)(*arguments)
    except MemoryError:
        raise
    except SymrelError as error:
        raise RuleError(error.cause, error.remedy).at(_place(rule, method, error)) from error
    except Exception as error:
        deed = f"raised {type(error).__name__} ({printable(error):.200})"
        raise _fault(rule, method, arguments, deed, "mend the rule", error) from error


def _fault(
    rule: Rule,
    method: str,
    arguments: tuple[Any, ...],
    deed: str,
    remedy: str,
    error: Exception | None = None,
) -> RuleError:
    given = " and ".join(f"{_described(argument):.200}" for argument in arguments)
    when = f", given {given}" if given else ""
    return RuleError(f"{_place(rule, method, error)} {deed}{when}", remedy)


def _described(argument: object) -> str:
    if isinstance(argument, nx.Graph):
        return f"the surviving {argument}"
    if not isinstance(argument, _Decided):
        return f"the state {argument!r}"
    is_link = isinstance(argument, FrontierLink)
    name = argument._own and (argument.name if is_link else Vertex(argument.name))
    return f"{name or ('a link' if is_link else 'a vertex')} ({'up' if argument.up else 'down'})"


def _place(rule: Rule, method: str, error: Exception | None) -> str:
    """The method, with its file and the last line there that the error came through."""
    name = f"{type(rule).__name__}.{method}"
    if (code := getattr(getattr(rule, method), "__code__", None)) is None:
        return name
    line, trace = code.co_firstlineno, error and error.__traceback__
    while trace:
        if trace.tb_frame.f_code.co_filename == code.co_filename:
            line = trace.tb_lineno
        trace = trace.tb_next
    return f"{name} ({Path(code.co_filename).name}, line {line})"
