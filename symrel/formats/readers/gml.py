"""GML: keys, each with a number, a quoted text or a block of further keys in brackets."""

from __future__ import annotations

import re
import sys
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from html.entities import html5

from symrel.formats.builder import Network, NetworkBuilder
from symrel.formats.source import Source
from symrel.formats.values import MODEL_NAMES, Field, ValueReader, flag

_TOKEN = re.compile(r'#.*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d]\w*")
_INTEGER = re.compile(r"[+-]?[0-9]{1,1000}")
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|(\w+;))(?:(?<=;)|;)")
_PARENTS = {"graph": "", "node": "graph", "edge": "graph"}
_YED = re.compile(r'(?i)\bcreator\s+"y(?:files|ed)')
_LIST_START = "_networkx_list_start"  # how networkx marks a list of one item


@dataclass(slots=True)
class _Block:
    line: int
    kind: str
    fields: list[Field] = field(default_factory=list)
    drawing: _Block | None = None

    def take(self, name: str) -> list[Field]:
        """Remove the fields of this name; another letter case serves if this one is absent."""
        exact = any(found.name == name for found in self.fields)
        taken: list[Field] = []
        kept: list[Field] = []
        for found in self.fields:
            (taken if (found.name if exact else found.name.lower()) == name else kept).append(found)
        self.fields = kept
        return taken


def parse(source: Source, directed: bool | None) -> Network:
    blocks = _blocks(source)
    graphs = [block for block in blocks if block.kind == "graph"]
    if len(graphs) != 1:
        raise source.error(
            graphs[1].line if graphs else None,
            f"the file holds {len(graphs)} graphs",
            "give a file with exactly one 'graph [ ... ]'",
        )
    stated = {flag(source, found.line, found.text) for found in graphs[0].take("directed")}
    if len(stated) > 1:
        raise source.error(graphs[0].line, "the graph has both directed 0 and 1", "keep one")
    builder, values = NetworkBuilder(source, directed=any(stated)), ValueReader(source)
    builder.note_unused(graphs[0].fields)
    is_multigraph = any(found.text == "1" for found in graphs[0].take("multigraph"))
    is_yed = _YED.search(source.text, 0, 200) is not None
    for block in blocks:
        if block.kind == "node":
            if any(found.text == "1" for found in block.take("isgroup")):
                raise source.error(block.line, "this node is a group of others", "ungroup them")
            name = _identifier(source, block, "id")
            builder.add_vertex(block.line, name, values.attributes(block.fields))
        elif block.kind == "edge":
            u, v = _identifier(source, block, "source"), _identifier(source, block, "target")
            keys = (found.text for found in block.fields if found.name == "key" and is_multigraph)
            given, arrowheads = values.attributes(block.fields), _arrowheads(block, is_yed)
            builder.add_link(block.line, u, v, given, key=next(keys, None), arrowheads=arrowheads)
    if is_multigraph:
        source.interpreted.add(("link", "key"))
    return builder.graph(directed)


def _arrowheads(edge: _Block, is_yed: bool) -> tuple[bool, bool] | None:
    """Whether one is drawn at the source, and at the target. yEd omits those that are absent."""
    if edge.drawing is None:
        return None
    drawn = {found.name.lower(): found.text.lower() for found in edge.drawing.fields}
    if (arrow := drawn.get("arrow")) in ("none", "first", "last", "both"):
        return arrow in ("first", "both"), arrow in ("last", "both")
    tail, head = (drawn.get(f"{end}_arrow", "0") != "0" for end in ("source", "target"))
    if tail or head:  # Cytoscape, which by default draws none on any edge
        return tail, head
    if is_yed or drawn.keys() & {"sourcearrow", "targetarrow"}:
        tail, head = (drawn.get(f"{end}arrow", "none") != "none" for end in ("source", "target"))
        return tail, head
    return None


def _identifier(source: Source, block: _Block, name: str) -> Hashable:
    found = block.take(name)
    if len(found) != 1:
        amount = "more than one" if found else "no"
        raise source.error(block.line, f"this {block.kind} has {amount} {name}", "give it one")
    _, _, text, is_text = found[0]
    return int(text) if not is_text and _INTEGER.fullmatch(text) else text


def _blocks(source: Source) -> list[_Block]:
    """The graph, node and edge blocks. Others are checked and, but for drawings, dropped."""
    blocks = []
    stack = [_Block(0, "")]
    tokens = _tokens(source)
    for line, key in tokens:
        parent, kind = stack[-1], key.lower()
        if key == "]" and len(stack) > 1:
            stack.pop()
            continue
        if not _KEY.fullmatch(key):
            raise source.error(
                line,
                f"found {key!r:.60} where a GML key should be",
                "check the value, quotes and brackets before it",
            )
        _, value = next(tokens, (line, "]"))
        if value == "]":
            raise source.error(line, f"the key {key!r:.60} has no value", "give one, or remove it")
        if value == "[":
            stack.append(_Block(line, kind))
            _check_place(source, stack[-1], parent)
            if kind in _PARENTS:
                blocks.append(stack[-1])
            elif kind in ("graphics", "labelgraphics"):
                parent.drawing = stack[-1] if kind == "graphics" else parent.drawing
                source.skip("the drawing")
            elif parent.kind in ("node", "edge"):
                source.skip(f"the values inside {key!r:.40}")
        elif (kind, parent.kind) in (("directed", ""), ("node", "graph"), ("edge", "graph")):
            raise source.error(line, f"{key} {value:.60} is out of place", "check the brackets")
        elif value.startswith('"'):
            if (text := _ENTITY.sub(_character, value[1:-1])) != _LIST_START:
                parent.fields.append(Field(line, key, text, is_text=True))
        else:
            parent.fields.append(Field(line, key, value))
    if len(stack) > 1:
        raise source.error(
            stack[-1].line,
            f"the block {stack[-1].kind!r:.60} is never closed",
            "add its ']', or check that the file is complete",
        )
    return blocks


def _check_place(source: Source, block: _Block, parent: _Block) -> None:
    if _PARENTS.get(block.kind, parent.kind) != parent.kind:
        place = f"inside {parent.kind!r:.60}" if parent.kind else "outside the graph"
        raise source.error(
            block.line, f"this {block.kind} is {place}", "check the brackets, and nest no graphs"
        )
    if parent.kind in _PARENTS and block.kind in MODEL_NAMES - {"label"}:
        raise source.error(block.line, f"{block.kind} is a block", "give a plain value")


def _tokens(source: Source) -> Iterator[tuple[int, str]]:
    for line, token in source.matches(_TOKEN):
        if token[0] == '"' and token.count('"') == 1:
            raise source.error(line, f"the text {token!r:.40} is never closed", "add its quote")
        if token[0] != "#":
            yield line, token


def _character(entity: re.Match[str]) -> str:
    """`html.unescape` would also change text such as 'R&reg', which has no entity."""
    decimal, hexadecimal, name = entity.groups()
    if name:
        return html5.get(name, entity[0])
    code = int(decimal) if decimal else int(hexadecimal, 16)
    return entity[0] if code > sys.maxunicode or 0xD800 <= code <= 0xDFFF else chr(code)
