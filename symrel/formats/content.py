"""What a file must hold of a graph, in a form that can be written and compared."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from fractions import Fraction
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

from symrel.errors import InputError
from symrel.formats.values import MODEL_NAMES
from symrel.model.components import Graph, Link, Vertex
from symrel.model.numbers import exact_value, parse_number

Value: TypeAlias = "bool | Fraction | str | tuple[Value, ...]"
Values: TypeAlias = "dict[str, Value]"

_TEXTS = ("label", "srlg")


class Content(NamedTuple):
    """Only a two-way link in a directed network has the value `directed`."""

    directed: bool
    vertices: dict[Hashable, Values]
    links: list[tuple[Hashable, Hashable, Values]]
    terminals: list[Hashable]

    def facts(self) -> Counter[tuple[str, Hashable]]:
        """Each part with its name for a message, in no order. True and 1 differ here."""

        def frozen(values: Values) -> str:
            return repr(sorted(values.items()))

        facts: Counter[tuple[str, Hashable]] = Counter()
        facts.update((str(Vertex(v)), (v, frozen(found))) for v, found in self.vertices.items())
        for u, v, found in self.links:
            one_way = self.directed and "directed" not in found
            first, second = (u, v) if one_way else sorted((u, v), key=repr)
            facts[str(Link(first, second, None, one_way)), (first, second, frozen(found))] += 1
        facts.update([("the direction", self.directed), ("the terminals", tuple(self.terminals))])
        return facts


def content_of(graph: Graph, *, flat: bool) -> Content:
    """If `flat`, vertices are named by text, and a list is one text with semicolons."""
    names = {vertex: str(vertex) if flat else _name(vertex) for vertex in graph}
    for name, count in Counter(names.values()).items():
        if count > 1:
            raise InputError(f"{count} vertices would be written as {name!r:.60}", "rename one")
    vertices = {names[v]: _values(Vertex(v), found, flat) for v, found in graph.nodes(data=True)}
    links = []
    for u, v, attributes in graph.edges(data=True):
        values = _values(Link(u, v), attributes, flat)
        one_way = values.pop("directed", graph.is_directed())
        if one_way not in (False, graph.is_directed()):
            raise InputError(
                f"{Link(u, v)} has directed={one_way!r:.60}", "write True or False, in a DiGraph"
            )
        if graph.is_directed() and not one_way:
            values["directed"] = False
        links.append((names[u], names[v], values))
    terminals = graph.graph.get("symrel", {}).get("terminals", [])
    for terminal in terminals:
        if terminal not in names:
            raise InputError(
                f"the terminal {terminal!r:.60} is no longer a vertex",
                "correct graph.graph['symrel']['terminals']",
            )
    return Content(graph.is_directed(), vertices, links, [names[vertex] for vertex in terminals])


def _name(vertex: Hashable) -> Hashable:
    if isinstance(vertex, tuple):
        return tuple(map(_name, vertex))
    return int(vertex) if isinstance(vertex, Integral) else str(vertex)


def _values(owner: Link | Vertex, attributes: Mapping[Any, Any], flat: bool) -> Values:
    values = {}
    for name, given in attributes.items():
        try:
            value = "" if given is None else _value(str(name), given, flat)
        except InputError:
            raise InputError(
                f"cannot write {name!r:.60} of {owner}, which is {given!r:.60}",
                "keep to finite numbers, text, true or false, and lists of these",
            ) from None
        if value not in ("", ()):
            values[str(name)] = value
    return values


def _value(name: str, given: Any, flat: bool) -> Value:
    given = given.tolist() if hasattr(given, "tolist") and not _is_scalar_float(given) else given
    if isinstance(given, list | tuple | set | frozenset):
        items = sorted(given, key=str) if isinstance(given, set | frozenset) else given
        if flat:
            return ";".join(map(str, items))
        return tuple(_value(name, item, flat) for item in items)
    if name in _TEXTS:
        return str(given).strip()
    if isinstance(given, str):
        number = parse_number(given) if name in MODEL_NAMES else None
        return given.strip() if number is None else number
    if isinstance(given, bool):
        return given
    if not isinstance(exact := exact_value(given), Fraction):
        raise InputError("a symbol is no number")
    return exact


def _is_scalar_float(given: Any) -> bool:
    """NumPy's float32 0.9 spells itself 0.9, and would lose that as a Python float."""
    return bool(given.shape == () and given.dtype.kind == "f")
