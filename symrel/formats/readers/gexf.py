"""GEXF, Gephi's format, read with expat. No entity is defined and nothing is fetched."""

from __future__ import annotations

from symrel.formats.builder import Network, NetworkBuilder, check_defaults
from symrel.formats.readers.numbered import check_stated, whole
from symrel.formats.readers.xml_parser import XmlElement, XmlParser
from symrel.formats.source import Source
from symrel.formats.values import MODEL_NAMES, Attributes, Field, ValueReader, attribute_name, flag
from symrel.support.text import listing

_PARENTS = {
    "graph": ("gexf",),
    "nodes": ("graph", "node"),
    "edges": ("graph", "node"),
    "node": ("nodes",),
    "edge": ("edges",),
    "attribute": ("attributes",),
    "attvalue": ("attvalues",),
    "attvalues": ("graph", "node", "edge"),
}
# Gephi has written "mixed" for a graph whose edges each have their own type.
_ONE_WAY = {"directed": True, "undirected": False, "mutual": False, "mixed": False}
_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}
_STRUCTURAL = {"id", "pid", "source", "target", "type", *_TIMES}
_DRAWING = ("color", "position", "size", "shape", "thickness")


def parse(source: Source, directed: bool | None) -> Network:
    parser = _GexfParser(source)
    parser.run()
    graphs, nodes, edges = (parser.found[tag] for tag in ("graph", "node", "edge"))
    if len(graphs) != 1:
        raise source.error(
            None, f"the file holds {len(graphs)} graphs", "give one with exactly one"
        )
    one_way = _is_one_way(source, graphs[0], "defaultedgetype")
    builder = NetworkBuilder(source, directed=bool(directed) if one_way is None else one_way)
    of_nodes = _Declared(source, graphs[0], "node", len(nodes))
    of_edges = _Declared(source, graphs[0], "edge", len(edges))
    ends = [(it.required(source, "source"), it.required(source, "target")) for it in edges]
    mere_groups = _mere_groups(source, nodes, {end for link in ends for end in link})
    for node in nodes:
        if (name := node.required(source, "id")) not in mere_groups:
            builder.add_vertex(node.line, name, of_nodes.attributes(node, []))
    for edge, (u, v) in zip(edges, ends, strict=True):
        fields = []
        if (one_way := _is_one_way(source, edge, "type")) is not None:
            fields.append(Field(edge.line, "directed", str(one_way)))
        attributes = of_edges.attributes(edge, fields)
        if (name := edge.attributes.get("id", "").strip()) and not name.isdigit():
            attributes.setdefault("label", name)  # most programs only number the edges
        builder.add_link(edge.line, u, v, attributes)
    return builder.graph(directed)


def _is_one_way(source: Source, element: XmlElement, name: str) -> bool | None:
    if (text := element.attributes.get(name)) is None:
        return None
    if (one_way := _ONE_WAY.get(text.strip().lower())) is None:
        raise source.error(
            element.line, f"{name} is {text!r:.60}", "write directed, undirected or mutual"
        )
    return one_way


def _mere_groups(source: Source, nodes: list[XmlElement], linked: set[str]) -> set[str]:
    """The nodes that hold others and have no edge. As vertices, they would always be cut off."""
    parents = {node.attributes.get("pid") for node in nodes}
    parents |= {it.attributes.get("for") for node in nodes for it in node.all("parents", "parent")}
    groups = [
        name
        for node in nodes
        if (name := node.required(source, "id")) in parents or any(node.all("nodes", "node"))
    ]
    if mere := [name for name in groups if name not in linked]:
        source.note(None, f"the nodes that only group others were left out: {listing(mere)}")
    if others := [name for name in groups if name in linked]:
        source.note(
            None,
            f"no link joins a node to the nodes that it holds ({listing(others)}); "
            "add edges if they are joined",
        )
    return set(mere)


class _Declared:
    """The declared attributes of the nodes, or of the edges: their titles, types and defaults."""

    def __init__(self, source: Source, graph: XmlElement, tag: str, count: int) -> None:
        self._source, self._values = source, ValueReader(source)
        self._declared: dict[str, XmlElement] = {}
        self._defaults: dict[str, XmlElement] = {}
        for block in graph.all("attributes"):
            for it in block.all("attribute") if block.attributes.get("class") == tag else ():
                key = it.required(source, "id")
                if self._declared.setdefault(key, it).attributes != it.attributes:
                    raise source.error(
                        it.line, f"a second attribute has the id {key!r:.60}", "give each its own"
                    )
                for default in it.all("default"):
                    self._defaults[key] = default
        check_defaults(source, None, count * len(self._defaults), "the defaults", "attributes")

    def attributes(self, element: XmlElement, fields: list[Field]) -> Attributes:
        """An element's own values, and the defaults of the rest."""
        given = [(self._key(it), it) for it in element.all("attvalues", "attvalue")]
        texts = [(key, it.line, it.attributes.get("value", "")) for key, it in given]
        own = {name: it for name, it in element.attributes.items() if name not in _STRUCTURAL}
        fields += (Field(element.line, name, it) for name, it in own.items() if " " not in name)
        taken = {key for key, _ in given}
        taken_names = {found.name for found in fields}
        texts += (
            (key, default.line, "".join(default.text))
            for key, default in self._defaults.items()
            if key not in taken and self._title(key) not in taken_names
        )
        flags = {}
        declared = []
        for key, line, text in texts:
            name = self._title(key)
            kind = self._declared[key].attributes.get("type", "") if key in self._declared else ""
            meaning = attribute_name(self._source.meaning(name))
            if kind == "boolean" and meaning not in MODEL_NAMES and text.strip():
                flags[meaning] = flag(self._source, line, text, name)
            else:
                text = text.strip().strip("[]") if kind.startswith("list") else text
                declared.append(Field(line, name, text, "string" in kind))
        # A declared label or weight outweighs the element's own, which programs fill in unasked.
        return self._values.attributes(fields) | self._values.attributes(declared) | flags

    def _key(self, value: XmlElement) -> str:
        # Version 1.0 says id where later ones say for. The weight needs no declaration.
        key = value.attributes.get("id") or value.required(self._source, "for")
        if key not in self._declared and key != "weight":
            raise self._source.error(
                value.line,
                f"no attribute {key!r:.60} is declared",
                "add an <attribute> with that id",
            )
        return key

    def _title(self, key: str) -> str:
        title = self._declared[key].attributes.get("title") if key in self._declared else None
        return attribute_name(title or key)


class _GexfParser(XmlParser):
    """Builds the tree, and lists the graphs, nodes and edges at any depth."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.found: dict[str, list[XmlElement]] = {"graph": [], "node": [], "edge": []}
        self._open = [XmlElement(0, "", {})]
        self._is_dynamic = False

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        source, tag, parent = self._source, name.rpartition(" ")[2], self._open[-1]
        source.check_nesting(self._line, len(self._open))
        if not parent.tag and tag != "gexf":
            raise source.error(
                self._line, f"this is XML with the root {tag!r:.60}, not GEXF", "leave out --format"
            )
        is_unknown = tag not in _PARENTS
        if parent.tag in ("nodes", "edges") if is_unknown else parent.tag not in _PARENTS[tag]:
            raise source.error(
                self._line,
                f"<{tag:.60}> does not belong in <{parent.tag:.60}>",
                "correct or move it",
            )
        if tag in _DRAWING:
            source.skip("the drawing")
        elif tag == "attvalues" and parent.tag == "graph":
            source.skip("the values of the whole graph")
        elif tag != "graph" and not self._is_dynamic and not _TIMES.isdisjoint(attributes):
            self._is_dynamic = True
            source.note(self._line, "times are ignored: all is present at once")
        element = XmlElement(self._line, tag, attributes)
        parent.children.append(element)
        self._open.append(element)
        self.found.get(tag, []).append(element)

    def _end(self, name: str) -> None:
        closed = self._open.pop()
        if closed.tag in ("nodes", "edges") and "count" in closed.attributes:
            stated = whole(self._source, closed.line, "the count", closed.attributes["count"])
            if stated != len(self.found[closed.tag[:-1]]):  # it may take in the nested ones
                check_stated(
                    self._source, closed.line, stated, len(closed.children), closed.tag[:-1]
                )

    def _characters(self, text: str) -> None:
        if self._open[-1].tag == "default":
            self._open[-1].text.append(text)
