"""Node-link JSON, as networkx and D3 write it."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

from symrel.formats.builder import Network, NetworkBuilder
from symrel.formats.conventions import may_matter
from symrel.formats.source import Source
from symrel.formats.values import MODEL_NAMES, Attributes, Field, ValueReader

PREFIX = "symrel."
"""Written before an attribute whose name, such as id, the format keeps for itself."""

_BRACKET = re.compile(r'"(?:[^"\\]++|\\.?)*+"?|[\[\]{}]')
_KEYS = ("nodes", "links", "edges", "graph")
_SHAPE = 'write it like {"nodes": [{"id": "a"}, ...], "links": [{"source": "a", "target": ...}]}'


class _Number(NamedTuple):
    """A number as it is written, which a float would round."""

    text: str

    def __repr__(self) -> str:
        return self.text


class _Object(dict[str, Any]):
    line = 0


def parse(source: Source, directed: bool | None) -> Network:
    root = _load(source)
    lists = [name for name in ("links", "edges") if isinstance(root, _Object) and name in root]
    if not lists and isinstance(root, _Object) and "paths" in root:
        raise source.error(
            1, "this JSON lists traffic paths, and no links", "give it to symrel traffic"
        )
    if len(lists) != 1:
        raise source.error(1, "this JSON needs one list of links, or of edges", _SHAPE)
    nodes, links = _objects(source, root, "nodes"), _objects(source, root, lists[0])
    whole = root.get("graph")
    if isinstance(whole, _Object) and "directed" not in root and "directed" in whole:
        root["directed"] = whole.pop("directed")
    one_way = root.get("directed", directed)
    if "directed" in root and not isinstance(one_way, bool):
        raise source.error(root.line, f"directed is {one_way!r:.60}", "write true or false")
    builder, values = NetworkBuilder(source, directed=one_way), _Values(source)
    builder.note_unused(Field(root.line, x, str(root[x])) for x in root if x != "directed")
    if isinstance(whole, _Object):
        builder.note_unused(Field(whole.line, name, str(value)) for name, value in whole.items())
        _read_own_keys(source, whole)
    for node, name in zip(nodes, _vertex_names(source, nodes, links), strict=True):
        builder.add_vertex(node.line, name, values.of(node, but=("id",)))
    structural = ("source", "target", "key") if root.get("multigraph") else ("source", "target")
    for link in links:
        u, v = (_identifier(source, link.line, link.get(end), end) for end in structural[:2])
        key = None if root.get("multigraph") is False else link.get("key")
        attributes = values.of(link, but=structural)
        builder.add_link(link.line, u, v, attributes, key=None if key is None else str(key))
    for name, part in root.items():
        if name not in _KEYS and part and isinstance(part, list | dict):
            source.skip(f"the part {name!r:.40}")
    graph = builder.graph(directed)
    if root.get("multigraph") is False and any(key for *_, key in source.links):
        source.note(None, "multigraph is false, but repeated links were read as parallel links")
    return graph


def _load(source: Source) -> Any:
    lines = iter(list(_object_lines(source)))

    def make_object(pairs: list[tuple[str, Any]]) -> _Object:
        found = _Object(pairs)
        found.line = next(lines)
        if len(found) < len(pairs):
            [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
            raise source.error(found.line, f"this object has {name!r:.60} twice", "keep one")
        return found

    try:
        return json.loads(
            source.text,
            object_pairs_hook=make_object,
            parse_float=_Number,
            parse_int=_Number,
            parse_constant=_Number,
        )
    except json.JSONDecodeError as error:
        found = source.text[error.pos : error.pos + 30].partition("\n")[0]
        raise source.error(
            error.lineno, f"this is not JSON ({error.msg}: {found!r})", "correct or complete it"
        ) from None


def _object_lines(source: Source) -> Iterator[int]:
    """The line on which each object opens, in the order in which they close and json makes them."""
    opened = []
    for line, token in source.matches(_BRACKET):
        if token in ("{", "["):
            opened.append(line)
            source.check_nesting(line, len(opened))
        elif token == "]" and opened:
            opened.pop()
        elif token == "}" and opened:
            yield opened.pop()


def _objects(source: Source, root: _Object, name: str) -> list[_Object]:
    found = root.get(name)
    if not isinstance(found, list) or not all(isinstance(item, _Object) for item in found):
        raise source.error(root.line, f"{name} is not a list of objects", _SHAPE)
    return found


def _vertex_names(source: Source, nodes: list[_Object], links: list[_Object]) -> list[Hashable]:
    """The ids. Where no node has one, D3's links give names, or else places in the list."""
    key = "id"
    if not any("id" in node for node in nodes):
        key = "name"
        if all(isinstance(link.get("source"), _Number) for link in links):
            if any(isinstance(node.get("name"), _Number) for node in nodes):
                raise source.error(
                    nodes[0].line, "links may give names or places", "give nodes ids"
                )
            for node in nodes:
                node.setdefault("label", node.get("name"))
            return list(range(len(nodes)))
    return [_identifier(source, node.line, node.get(key), key) for node in nodes]


def _identifier(source: Source, line: int, value: Any, role: str) -> Hashable:
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return tuple(_identifier(source, line, item, role) for item in value)
    if isinstance(value, _Number) and re.fullmatch(r"-?\d{1,1000}", value.text):
        return int(value.text)
    found = "missing" if value is None else f"{value!r:.60}"
    raise source.error(line, f"the {role} is {found}", "give a text or a whole number")


def _read_own_keys(source: Source, whole: _Object) -> None:
    if isinstance(own := whole.get("symrel"), _Object):
        # networkx also writes out what `read` left there, which has terminals but no version.
        if "version" in own:
            source.check_version(own.line, str(own["version"]))
            source.is_literal = True
        if not isinstance(terminals := own.get("terminals", []), list):
            raise source.error(own.line, f"terminals is {terminals!r:.60}", "give a list of ids")
        source.terminals = [_identifier(source, own.line, name, "terminal") for name in terminals]


class _Values:
    def __init__(self, source: Source) -> None:
        self._source, self._reader = source, ValueReader(source)
        self._has_noted = False

    def of(self, element: _Object, but: tuple[str, ...]) -> Attributes:
        """A node's or a link's attributes. Nested objects are skipped, as drawings are in GML."""
        line, fields = element.line, []
        kept: Attributes = {}
        for name, value in element.items():
            if name in but or value is None:
                continue
            name = name.removeprefix(PREFIX)
            meaning = self._source.meaning(name).strip()
            if isinstance(value, dict) and may_matter(meaning):
                value = value.get("value", value)  # as NetBox writes a status
            is_used = meaning.lower() in MODEL_NAMES
            if isinstance(value, bool) and not is_used:
                kept[meaning] = value
            elif found := _field(line, name, value):
                fields.append(found)
            elif isinstance(value, list) and (not is_used or meaning.lower() == "srlg"):
                items = filter(None, (_field(line, name, item) for item in value))
                for item in items:
                    for key, read in self._reader.attributes([item]).items():
                        kept.setdefault(key, []).append(read)
            elif is_used:
                raise self._source.error(line, f"{name} is {value!r:.60}", "give a plain value")
            else:
                self._source.skip(f"the values inside {name!r:.40}")
                if any(map(may_matter, [meaning, *value])) and not self._has_noted:
                    self._has_noted = True
                    self._source.note(
                        line, f"the values inside {name!r:.60} are not used; move them up"
                    )
        return self._reader.attributes(fields) | kept


def _field(line: int, name: str, value: Any) -> Field | None:
    match value:
        case _Number(text):
            return Field(line, name, text)
        case {"fraction": str(text)}:
            return Field(line, name, text)
        case str() | bool():
            return Field(line, name, str(value), is_text=True)
    return None
