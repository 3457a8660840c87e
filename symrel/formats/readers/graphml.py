"""GraphML, read with expat. No entity is defined and nothing is fetched."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import suppress

from symrel.errors import InputError
from symrel.formats.builder import Network, NetworkBuilder, check_defaults
from symrel.formats.readers.xml_parser import XmlElement, XmlParser
from symrel.formats.source import Source
from symrel.formats.values import (
    MODEL_NAMES,
    NO_VALUE,
    Attributes,
    Field,
    ValueReader,
    attribute_name,
    flag,
)
from symrel.model.numbers import parse_number

NAMESPACE = "urn:symrel:graphml"
GRAPHML_VERSION = 2
"""Written only where a value does not fit its key's type; any other file stays at version 1."""

_CHILDREN = {
    "graphml": {"key", "graph", "data", "desc"},
    "key": {"default", "desc"},
    "graph": {"node", "edge", "data", "desc"},
    "node": {"data", "port", "desc"},
    "edge": {"data", "desc"},
}
_REFUSED = {
    "hyperedge": ("a hyperedge joins more than a link can", "replace it with a node and edges"),
    "graph": ("this graph is nested in another element", "ungroup it into one flat graph"),
    "locator": ("a locator points to another file, which is never fetched", "include its content"),
}
_STRUCTURAL = {"id", "source", "target", "sourceport", "targetport"}


def parse(source: Source, directed: bool | None) -> Network:
    root = _GraphmlParser(source).root()
    graphs = root.all("graph")
    if len(graphs) != 1:
        raise source.error(
            graphs[1].line if graphs else root.line,
            f"the file holds {len(graphs)} graphs",
            "give a file with exactly one",
        )
    graph = graphs[0]
    keys = _Keys(source, root.all("key"), len(graph.children))
    builder = NetworkBuilder(source, directed=_edge_default(source, graph, directed))
    builder.note_unused(keys.data(graph))
    _read_own_data(source, {found.name: found for found in keys.data(graph)})
    for node in graph.all("node"):
        builder.add_vertex(node.line, node.required(source, "id"), keys.attributes(node))
    for edge in graph.all("edge"):
        u, v = edge.required(source, "source"), edge.required(source, "target")
        key = edge.attributes.get("id") or None
        arrowheads = next(filter(None, (data.arrowheads for data in edge.children)), None)
        builder.add_link(edge.line, u, v, keys.attributes(edge), key=key, arrowheads=arrowheads)
    return builder.graph(directed)


def _read_own_data(source: Source, data: dict[str, Field]) -> None:
    if version := data.get("symrel.version"):
        source.check_version(version.line, version.text, newest=GRAPHML_VERSION)
        source.is_literal = True
    if terminals := data.get("symrel.terminals"):
        try:
            names = json.loads(terminals.text)
        except (ValueError, RecursionError):
            names = None
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise source.error(
                terminals.line,
                f"symrel.terminals is {terminals.text!r:.60}",
                'list ids, as in ["a", "b"]',
            )
        source.terminals = names


def _edge_default(source: Source, graph: XmlElement, asked: bool | None) -> bool | None:
    default = graph.attributes.get("edgedefault")
    if default is None:
        if asked is None:
            source.note(graph.line, "the graph has no edgedefault, and was read as undirected")
        return asked
    if default.strip().lower() not in ("directed", "undirected"):
        raise source.error(
            graph.line, f"edgedefault is {default!r:.60}", "write 'directed' or 'undirected'"
        )
    return default.strip().lower() == "directed"


class _Boolean(Field):
    """The value of a boolean key. Another key may have the same name and another type."""


class _Keys:
    """The declared attributes: their names, types and defaults."""

    def __init__(self, source: Source, keys: list[XmlElement], element_count: int) -> None:
        self._source, self._values = source, ValueReader(source)
        self._keys: dict[tuple[str, str], XmlElement] = {}
        self._any: dict[str, XmlElement] = {}
        self._defaults: dict[str, list[Field]] = {"node": [], "edge": []}
        for key in keys:
            self._declare(key)
        most = element_count * max(map(len, self._defaults.values()))
        check_defaults(source, None, most, "the keys' defaults", "keys")

    def attributes(self, element: XmlElement) -> Attributes:
        """A node's or an edge's own values, and the defaults of the rest."""
        fields = [*self.data(element)]
        for name, text in element.attributes.items():
            if name not in _STRUCTURAL and " " not in name:  # a space follows a namespace
                fields.append(Field(element.line, name, text))
        given = {found.name for found in fields}
        fields += (default for default in self._defaults[element.tag] if default.name not in given)
        attributes = self._values.attributes(fields)
        for line, name, text, _ in (found for found in fields if isinstance(found, _Boolean)):
            if name in attributes and name not in MODEL_NAMES and not NO_VALUE.fullmatch(text):
                attributes[name] = flag(self._source, line, text, name)
        for data in element.children:
            if data.drawn_label:
                attributes.setdefault("label", data.drawn_label)
        return attributes

    def data(self, element: XmlElement) -> Iterator[Field]:
        for data in element.all("data"):
            identifier = data.required(self._source, "key")
            # Cytoscape declares an edge's keys for nodes.
            if key := self._keys.get((element.tag, identifier)) or self._any.get(identifier):
                yield self._field(key, data)
            elif element.tag != "graph":
                raise self._source.error(
                    data.line,
                    f"no key {identifier!r:.60} is declared for {element.tag}s",
                    f'add a <key> with that id and for="{element.tag}"',
                )

    def _declare(self, key: XmlElement) -> None:
        identifier = key.required(self._source, "id")
        domain = key.attributes.get("for", "all").strip()
        for tag in ("graph", "node", "edge") if domain == "all" else (domain,):
            self._any.setdefault(identifier, key)
            if (first := self._keys.setdefault((tag, identifier), key)) is not key:
                if _declaration(first) == _declaration(key):
                    continue
                raise self._source.error(
                    key.line, f"a second key has the id {identifier!r:.60}", "give each its own"
                )
            if tag in self._defaults:
                self._defaults[tag] += [self._field(key, value) for value in key.all("default")]

    def _field(self, key: XmlElement, holder: XmlElement) -> Field:
        name = _name(key)
        if holder.has_markup and name in MODEL_NAMES - {"label"}:
            raise self._source.error(holder.line, f"{name} holds markup", "give a plain value")
        text = "" if holder.has_markup else "".join(holder.text)
        kind = key.attributes.get("attr.type")
        if exact := _exact(holder.attributes.get(f"{NAMESPACE} exact"), text):
            text, kind = exact, "boolean" if exact in ("true", "false") else None
        return (_Boolean if kind == "boolean" else Field)(holder.line, name, text, kind == "string")


def _exact(stated: str | None, text: str) -> str | None:
    """The value that its key's type cannot hold, unless the text has been edited since."""
    if stated is None or stated == text.strip():
        return stated
    with suppress(InputError, OverflowError):
        if (number := parse_number(stated)) and repr(float(number)) == text.strip():
            return stated
    return None


def _declaration(key: XmlElement) -> object:
    defaults = ["".join(default.text) for default in key.all("default")]
    return _name(key), key.attributes.get("attr.type"), defaults


def _name(key: XmlElement) -> str:
    return attribute_name(key.attributes.get("attr.name") or key.attributes["id"])


class _GraphmlParser(XmlParser):
    """Builds the tree of GraphML's own elements, which is five deep at most."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._open = [XmlElement(0, "", {})]
        self._namespace = ""
        self._foreign: list[str] = []
        """The open elements that are not GraphML's, such as yEd's drawings."""
        self._label: list[str] = []

    def root(self) -> XmlElement:
        self.run()
        return self._open[0].children[0]

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        namespace, _, tag = name.rpartition(" ")
        parent = self._open[-1]
        if not parent.tag:
            self._namespace = namespace
            if tag != "graphml":
                raise self._source.error(
                    self._line,
                    f"this is XML with the root {tag!r:.60}, and not GraphML",
                    "convert it to CSV, an edge list, GraphML or GML",
                )
        elif (
            self._foreign
            or parent.tag not in _CHILDREN
            or (namespace != self._namespace and tag not in ("node", "edge", "data", *_REFUSED))
        ):
            parent.has_markup = True
            self._foreign.append(tag)
            if parent.tag == "data":
                self._source.skip(
                    "the drawing" if "yworks" in namespace else "the markup in <data>"
                )
            if tag == "Arrows":
                ends = [attributes.get(end, "none") != "none" for end in ("source", "target")]
                parent.arrowheads = ends[0], ends[1]
            return
        elif tag not in _CHILDREN[parent.tag]:
            unexpected = f"<{tag:.60}> does not belong in <{parent.tag}>", "correct or remove it"
            raise self._source.error(self._line, *_REFUSED.get(tag, unexpected))
        parent.children.append(XmlElement(self._line, tag, attributes))
        self._open.append(parent.children[-1])

    def _end(self, name: str) -> None:
        if not self._foreign:
            self._open.pop()
        elif self._foreign.pop() == "NodeLabel":
            self._open[-1].drawn_label = self._open[-1].drawn_label or "".join(self._label).strip()
            self._label = []

    def _characters(self, text: str) -> None:
        if self._foreign[-1:] == ["NodeLabel"]:
            self._label.append(text)
        elif self._open[-1].tag in ("data", "default"):
            self._open[-1].text.append(text)
