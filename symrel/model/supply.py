"""The question that a utility asks: is every load fed by some source?"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any

from symrel.errors import InputError
from symrel.model.attributes import truth
from symrel.model.components import Graph, Vertex
from symrel.model.delays import Deadline
from symrel.model.names import VertexNames, attribute_named
from symrel.model.numbers import exact_value
from symrel.model.requirements import Clause, Namer, Quorum, Requirement, all_of, any_of, changed
from symrel.model.service import vertices_out
from symrel.model.validation import as_mapping
from symrel.support.text import listing


@dataclass(frozen=True, init=False)
class Fed(Requirement):
    """Every load works, and is reached from some working source, which need not be the same.

    Parameters
    ----------
    sources : vertex or collection of vertices, optional
        Left out, those whose attribute `source` is true.
    loads : vertex or collection of vertices, optional
        Left out, those whose attribute `load` is positive, or true.
    within : number, optional
        Only paths of at most this delay count.
    max_hops : int, optional
        Only paths of at most this many links count.

    Raises
    ------
    InputError
        If a side is empty or is no list of vertices, or both `within` and `max_hops` are given.

    Examples
    --------
    >>> print(Fed(["G1", "G2"], ["L1", "L2"]))
    every load (L1 and L2) is fed by some source (G1 and G2)
    """

    sources: tuple[Hashable, ...] | None
    loads: tuple[Hashable, ...] | None
    deadline: Deadline | None

    def __init__(
        self,
        sources: Hashable | Iterable[Hashable] | None = None,
        loads: Hashable | Iterable[Hashable] | None = None,
        *,
        within: Any = None,
        max_hops: int | None = None,
    ) -> None:
        object.__setattr__(self, "sources", _side("sources", sources))
        object.__setattr__(self, "loads", _side("loads", loads))
        object.__setattr__(self, "deadline", Deadline.of(within, max_hops))

    def resolved(self, graph: Graph, names: VertexNames) -> Fed:
        sources, loads = self.sources or sources_of(graph), self.loads or loads_of(graph)
        if not sources:
            raise InputError(
                "no vertex in service has the attribute source set to true",
                "name the sources, as in Fed(sources, loads) (-s V for each)",
            )
        if not loads:
            raise InputError(
                "no vertex in service has a positive attribute load",
                "name the loads, as in Fed(sources, loads) (-t V for each)",
            )
        sides = (
            [side] if side in graph and not all(x in graph for x in side) else side
            for side in (sources, loads)
        )
        sources, loads = (all_of(map(names.resolve, side)).members for side in sides)
        return changed(self, sources=sources, loads=loads)

    def clauses(self, vertices: tuple[Hashable, ...], directed: bool) -> tuple[Clause, ...]:
        if not self.sources or not self.loads:
            raise InputError("only a System knows a graph's sources and loads", "name them in Fed")
        sources = (any_of(self.sources),)
        served_together = zip(self.loads) if self.sources[1:] else [self.loads]
        return tuple(Clause(sources, (all_of(loads),), self.deadline) for loads in served_together)

    def describe(self, name: Namer) -> str:
        loads, sources = (
            f" ({listing(map(name, side))})" if side else "" for side in (self.loads, self.sources)
        )
        words = f"every load{loads} is fed by some source{sources}"
        return f"{words} within {self.deadline.describe()}" if self.deadline else words


def sources_of(graph: Graph) -> tuple[Hashable, ...]:
    """The vertices in service whose attribute `source` is true."""
    return _marked(graph, "source", truth)


def loads_of(graph: Graph) -> tuple[Hashable, ...]:
    """The vertices in service whose attribute `load` is positive, or true."""
    return _marked(graph, "load", _is_load)


def has_supply(graph: Graph) -> bool:
    """Whether `Fed()` can be asked. Attributes with those names may also mean something else."""
    try:
        return bool(sources_of(graph) and loads_of(graph))
    except InputError:
        return False


def _marked(graph: Graph, name: str, is_marked: Callable[[Any], Any]) -> tuple[Hashable, ...]:
    attribute = attribute_named(name, chain.from_iterable(graph.nodes.values()))
    if attribute is None:
        return ()
    out, marked = vertices_out(graph), []
    for vertex, attributes in graph.nodes(data=True):
        try:
            if vertex not in out and is_marked(attributes.get(attribute)):
                marked.append(vertex)
        except InputError as error:
            raise error.reworded(f"{Vertex(vertex)}: {name} {error.cause}", error.remedy) from None
    return tuple(marked)


def _is_load(value: Any) -> bool:
    with suppress(InputError):
        return bool(truth(value))
    with suppress(InputError, TypeError):  # a symbol has no sign
        return bool(exact_value(value) > 0)
    raise InputError(f"is {value!r:.60}", "write a number, or yes or no")


def _side(role: str, given: Any) -> tuple[Hashable, ...] | None:
    if given is None:
        return None
    if isinstance(given, Quorum):
        if given.need != (1 if role == "sources" else len(given.members)):
            raise InputError(
                "Fed needs any one of its sources and all its loads",
                f"give the {role} as a list, or for other quorums write Reach(sources, targets)",
            )
        return given.members
    if isinstance(as_mapping(given), Mapping):
        raise InputError(
            f"the {role} may be this mapping's keys or its values", "list the vertices themselves"
        )
    if isinstance(given, tuple) and given:
        return given  # only the graph can tell whether it is one vertex, such as (0, 1)
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    members = all_of([given] if is_one else given).members
    # True would be taken for the vertex 1.
    if any(type(member).__name__ in ("bool", "bool_") for member in members):
        raise InputError(f"the {role} are given as true and false", "list the vertices themselves")
    return members
