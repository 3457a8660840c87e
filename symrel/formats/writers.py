"""A network's content as CSV, GraphML and JSON. Each yields its spellings, the plainest first."""

from __future__ import annotations

import csv
import json
import re
import sys
from collections.abc import Iterable, Iterator
from fractions import Fraction
from io import StringIO
from xml.sax.saxutils import escape, quoteattr

from symrel.errors import InputError
from symrel.formats.content import Content, Value, Values
from symrel.formats.readers.graphml import NAMESPACE
from symrel.formats.readers.node_link import PREFIX
from symrel.formats.tabular.marked_table import BOOLEANS, DIRECTED, MARK, TERMINALS
from symrel.formats.tabular.spreadsheets import FORMULA, INNER_FORMULA
from symrel.formats.version import GRAPHML_VERSION, VERSION
from symrel.support.text import decimal_text

_PLAIN_TEXT = re.compile(r"[^\W\d].*", re.DOTALL)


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
    """igraph takes only one key for each name, and networkx no edge that has its own direction."""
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
    return (
        "double"
        if types == {"long", "double"}
        else "string"
        if types - {min(types)}
        else min(types)
    )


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
    """json would round a number to a float."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(_json_value, value))}]"
    if isinstance(value, Fraction):
        return json.dumps({"fraction": text}) if "/" in (text := decimal_text(value)) else text
    return json.dumps(value)
