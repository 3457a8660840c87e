"""A graph's content as CSV, GraphML and JSON.

Each writer yields its spellings, the plainest first, and `writing` keeps the first that reads back.
"""

from __future__ import annotations

import csv
import json
import re
import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from io import StringIO
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias
from xml.sax.saxutils import escape, quoteattr

from symrel.errors import InputError
from symrel.formats.readers.graphml import GRAPHML_VERSION, NAMESPACE
from symrel.formats.readers.marked_csv import BOOLEANS, DIRECTED, MARK, TERMINALS
from symrel.formats.readers.node_link import PREFIX
from symrel.formats.source import VERSION
from symrel.formats.values import FORMULA, INNER_FORMULA, MODEL_NAMES
from symrel.model.components import Graph, Link, Vertex
from symrel.model.numbers import exact_value, parse_number
from symrel.support.text import decimal_text

Value: TypeAlias = "bool | Fraction | str | tuple[Value, ...]"
Values: TypeAlias = "dict[str, Value]"

_TEXTS = ("label", "srlg")

_PLAIN_TEXT = re.compile(r"[^\W\d].*", re.DOTALL)


class Content(NamedTuple):
    """What a file must hold of a graph, in a form that can be written and compared.

    Only a two-way link in a directed network has the value `directed`.
    """

    directed: bool
    vertices: dict[Hashable, Values]
    links: list[tuple[Hashable, Hashable, Values]]
    terminals: list[Hashable]

    def facts(self) -> Counter[tuple[str, Hashable]]:
        """Its parts, each with its name for a message, for comparing. True and 1 differ here."""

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
    """A graph's content. If `flat`, vertices are named by text, and lists are joined by ';'."""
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


def csv_texts(content: Content) -> Iterator[str]:
    elements = [*(values for *_, values in content.links), *content.vertices.values()]
    names = list(dict.fromkeys(name for values in elements for name in values))
    if content.directed and "directed" not in names:
        names.append("directed")
    one_way: Values = {"directed": True} if content.directed else {}
    links = [(u, v, one_way | values) for u, v, values in content.links]
    texts = [*map(str, content.vertices), *names]
    texts += [value for values in elements for value in values.values() if isinstance(value, str)]
    if hidden := next(filter(INNER_FORMULA.search, texts), None):
        raise InputError(f"a spreadsheet could run part of {hidden!r:.60}", "write JSON or GraphML")
    if not any(map(FORMULA.match, texts)):
        rows = ([u, v, *(_text(values.get(name, "")) for name in names)] for u, v, values in links)
        yield _csv([["from", "to", *names], *rows])

    def row(u: object, v: object, values: Values) -> list[str]:
        cells = (_marked(values[name]) if name in values else "" for name in names)
        return [_marked_name(u), "" if v is None else _marked_name(v), *cells]

    yield _csv(
        [
            [f"{MARK} {VERSION}"],
            *([[DIRECTED]] if content.directed else []),
            *([[TERMINALS, *map(_marked_name, content.terminals)]] if content.terminals else []),
            ["from", "to", *map(_marked, names)],
            *(row(vertex, None, values) for vertex, values in content.vertices.items()),
            *(row(*link) for link in links),
        ]
    )


def _csv(rows: Iterable[Iterable[object]]) -> str:
    text = StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _marked(value: Value) -> str:
    if isinstance(value, str) and (not _PLAIN_TEXT.fullmatch(value) or value.lower() in BOOLEANS):
        return f"'{value}"
    return _text(value)


def _marked_name(name: object) -> str:
    return str(name) if re.fullmatch(r"0|[1-9][0-9]{0,14}", str(name)) else _marked(str(name))


def _text(value: Value) -> str:
    if isinstance(value, Fraction):
        return decimal_text(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def graphml_texts(content: Content) -> Iterator[str]:
    """GraphML with one key for each name, as igraph needs, and one direction, as networkx does."""
    elements = [("node", values) for values in content.vertices.values()]
    elements += [("edge", values) for *_, values in content.links]
    kinds: dict[tuple[str, str], set[str]] = {}
    for tag, values in elements:
        for name, value in values.items():
            kinds.setdefault((tag, name), set()).add(_graphml_type(value))
    types = {key: _widest(found) for key, found in kinds.items()}
    is_exact = all(_fits(x, types[tag, n]) for tag, values in elements for n, x in values.items())
    own: Values = {"symrel.version": str(VERSION if is_exact else GRAPHML_VERSION)}
    if content.terminals:
        own["symrel.terminals"] = json.dumps(content.terminals)
    elif is_exact:
        yield _graphml(content, types, {})
    yield _graphml(content, {("graph", name): "string" for name in own} | types, own)


def _graphml(content: Content, types: dict[tuple[str, str], str], own: Values) -> str:
    keys = {key: f"d{number}" for number, key in enumerate(types)}

    def data(tag: str, values: Values) -> str:
        found = []
        for name, value in values.items():
            text, exact, kind = _text(value), "", types[tag, name]
            if not _fits(value, kind):
                exact = f' symrel:exact="{text}"'
                text = (
                    repr(float(value)) if isinstance(value, Fraction) and kind == "double" else text
                )
            found.append(f'<data key="{keys[tag, name]}"{exact}>{escape(text)}</data>')
        return "".join(found)

    body = [data("graph", own)] if own else []
    for vertex, values in content.vertices.items():
        body.append(f"<node id={quoteattr(str(vertex))}>{data('node', values)}</node>")
    for number, (u, v, values) in enumerate(content.links):
        ends = f"source={quoteattr(str(u))} target={quoteattr(str(v))}"
        # Without an id, networkx takes parallel links with the same value of key for one.
        identity = f'id="e{number}" ' if ("edge", "key") in keys else ""
        body.append(f"<edge {identity}{ends}>{data('edge', values)}</edge>")
    is_extended = own.get("symrel.version") == str(GRAPHML_VERSION)
    extension = f' xmlns:symrel="{NAMESPACE}"' if is_extended else ""
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns"{extension}>',
        *(
            f'  <key id="{key}" for="{tag}" attr.name={quoteattr(name)} '
            f'attr.type="{types[tag, name]}"/>'
            for (tag, name), key in keys.items()
        ),
        f'  <graph edgedefault="{"directed" if content.directed else "undirected"}">',
        *(f"    {line}" for line in body),
        "  </graph>",
        "</graphml>",
    ]
    return "\n".join(lines) + "\n"


def _graphml_type(value: Value) -> str:
    if not isinstance(value, Fraction):
        return "boolean" if isinstance(value, bool) else "string"
    if value.denominator == 1 and abs(value) < 2**63:
        return "long"
    is_double = sys.float_info.min <= abs(value) <= sys.float_info.max
    return "double" if is_double else "string"


def _widest(types: set[str]) -> str:
    """The one GraphML type that holds values of all these types."""
    if len(types) == 1:
        return min(types)
    return "double" if types == {"long", "double"} else "string"


def _fits(value: Value, kind: str) -> bool:
    """Whether the value's text reads back as that value under a key of this type."""
    if kind == "string":
        return isinstance(value, str)
    return "/" not in _text(value)


def json_texts(content: Content) -> Iterator[str]:
    own = {"version": VERSION} | ({"terminals": content.terminals} if content.terminals else {})
    nodes = [_json_object({"id": name}, values) for name, values in content.vertices.items()]
    links = [_json_object({"source": u, "target": v}, values) for u, v, values in content.links]
    between = ",\n    "
    yield (
        f'{{\n  "directed": {_text(content.directed)},\n  "multigraph": true,\n'
        f'  "graph": {json.dumps({"symrel": own})},\n'
        f'  "nodes": [\n    {between.join(nodes)}\n  ],\n'
        f'  "edges": [\n    {between.join(links)}\n  ]\n}}\n'
    )


def _json_object(names: dict[str, object], values: Values) -> str:
    pairs = [f'"{role}": {json.dumps(name)}' for role, name in names.items()]
    for name, value in values.items():
        is_taken = name in (*names, "key") or name.startswith(PREFIX)
        pairs.append(f"{json.dumps(PREFIX * is_taken + name)}: {_json_value(value)}")
    return f"{{{', '.join(pairs)}}}"


def _json_value(value: Value) -> str:
    """A value as JSON, with numbers exact: `json` would round them to floats."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(_json_value, value))}]"
    if isinstance(value, Fraction):
        return json.dumps({"fraction": text}) if "/" in (text := decimal_text(value)) else text
    return json.dumps(value)
