"""DOT, by Graphviz's grammar. pydot's parser takes time exponential in the nesting, and prints."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product

from symrel.formats.builder import Network, NetworkBuilder, check_count, check_defaults
from symrel.formats.source import Source
from symrel.formats.values import Field, FileToken, ValueReader

_Fields = dict[str, Field]
_POINTS = ("pos", "lp", "xlp", "head_lp", "tail_lp")  # 27,162 is x and y

_ID, _QUOTED, _END = "a name", "a quoted name", "the end of the file"

_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_LETTER = r"[\w\x80-\U0010ffff]"
# Graphviz splits 1e-5 and sw-1 into several words. Here one is a number, and the other refused.
_TOKEN = re.compile(
    rf"""(?P<skip> \s+ | //.* | \#.* | /\*[\s\S]*?\*/ )
    | "(?P<quoted> (?:[^"\\]++|\\[\s\S])*+ )"
    | (?P<mark> -- | -> | [{{}}\[\];,=:+<] )
    | (?P<word> -?(?>\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)? | (?!\d){_LETTER}++ )
      (?! {_LETTER} | \. | -[\d.] )
    """,
    re.VERBOSE,
)
_ESCAPES = {'\\"': '"', "\\\n": ""}
_ANGLE = re.compile("[<>]")


@dataclass
class _Scope:
    """A graph or subgraph. One with a name may be opened again, and keeps what it had."""

    members: dict[str, None] = field(default_factory=dict)
    defaults: dict[str, _Fields] = field(default_factory=lambda: {"node": {}, "edge": {}})
    named: dict[str, _Scope] = field(default_factory=dict)


def parse(source: Source, directed: bool | None) -> Network:
    parser = _DotParser(source)
    parser.read()
    builder, values = NetworkBuilder(source, directed=parser.arrow == "->"), ValueReader(source)
    builder.note_unused(parser.graph_fields)
    for name, (line, fields) in parser.vertices.items():
        if label := fields.pop("label", None):
            text = label.text.replace("\\N", name)
            fields["label"] = label._replace(text="" if text == name else text)
        builder.add_vertex(line, name, values.attributes(fields.values()))
    for line, u, v, fields in parser.links.values():
        arrowheads = _arrowheads(source, fields, parser.arrow == "->")
        builder.add_link(line, u, v, values.attributes(fields.values()), arrowheads=arrowheads)
    return builder.graph(directed)


def _arrowheads(source: Source, fields: _Fields, is_digraph: bool) -> tuple[bool, bool]:
    """Whether Graphviz draws one at the tail, and one at the head. Takes `dir` from the fields."""
    way = "forward" if is_digraph else "none"
    if "dir" in fields and fields["dir"].text in ("forward", "back", "both", "none"):
        way = fields.pop("dir").text
    tail, head = (
        name not in fields or fields[name].text != "none" for name in ("arrowtail", "arrowhead")
    )
    source.interpreted |= {("link", "arrowtail"), ("link", "arrowhead")}
    return tail and way in ("back", "both"), head and way in ("forward", "both")


class _DotParser:
    def __init__(self, source: Source) -> None:
        self.arrow = "--"
        self.vertices: dict[str, tuple[int, _Fields]] = {}
        self.links: dict[Hashable, tuple[int, str, str, _Fields]] = {}
        self.graph_fields: list[Field] = []
        self._source, self._tokens = source, _tokens(source)
        self._next = next(self._tokens)
        self._open: list[_Scope] = []
        self._is_strict = self._has_merged = False
        self._link_count = self._value_count = 0

    def read(self) -> None:
        self._is_strict = bool(self._accept("strict"))
        self.arrow = "->" if self._expect("graph", "digraph").kind == "digraph" else "--"
        if self._next.kind != "{":
            self._name()
        self._block(_Scope())
        self._expect(_END)

    def _block(self, scope: _Scope) -> None:
        self._open.append(scope)
        self._source.check_nesting(self._expect("{").line, len(self._open))
        while not self._accept("}"):
            if not self._accept(";"):
                self._statement()
        self._open.pop()

    def _statement(self) -> None:
        if keyword := self._accept("graph", "node", "edge"):
            if self._next.kind != "[":
                self._expect("[")
            if keyword.kind == "graph":
                self.graph_fields += self._attributes().values()
            else:
                self._open[-1].defaults[keyword.kind] |= self._attributes()
            return
        line = self._next.line
        name = None if self._next.kind in ("subgraph", "{") else self._name()
        if name is not None and self._accept("="):
            self.graph_fields.append(Field(line, name, self._name()))
            return
        groups = [self._group(name)]
        while self._next.kind in ("--", "->"):
            self._expect(self.arrow)
            groups.append(self._group(None))
        fields = self._attributes()
        for tails, heads in pairwise(groups):
            self._link_count += len(tails) * len(heads)
            check_count(self._source, line, self._link_count, "links")
            for u, v in product(tails, heads) if tails and heads else ():
                self._add_link(line, u, v, fields)
        if len(groups) == 1 and name is None:
            self.graph_fields += fields.values()  # Graphviz gives these to no vertex
        elif len(groups) == 1:
            self._spend(len(groups[0]) * len(fields))
            for vertex in groups[0]:
                self.vertices[vertex][1].update(fields)

    def _group(self, name: str | None) -> dict[str, None] | list[str]:
        """The vertices at one end of a link. `name` is the first, if it has been read."""
        if name is None and self._next.kind in ("subgraph", "{"):
            scope = _Scope()
            if self._accept("subgraph") and self._next.kind != "{":
                scope = self._open[-1].named.setdefault(self._name(), scope)
            self._block(scope)
            return scope.members
        names = [self._vertex(self._name() if name is None else name)]
        while self._accept(","):
            names.append(self._vertex(self._name()))
        return names

    def _vertex(self, name: str) -> str:
        while self._accept(":"):  # a port is a place on the same vertex
            self._name()
        if name not in self.vertices:
            self.vertices[name] = self._next.line, self._defaults("node")
        self._spend(len(self._open) - 1)
        for scope in self._open[1:]:
            scope.members[name] = None
        return name

    def _add_link(self, line: int, u: str, v: str, fields: _Fields) -> None:
        """A link is an earlier one if it has the same ends, and the same key or none is allowed."""
        ends = (u, v) if self.arrow == "->" else frozenset((u, v))
        key = fields["key"].text if "key" in fields else len(self.links)
        identity = ends if self._is_strict else (ends, key)
        if identity not in self.links:
            self.links[identity] = line, u, v, self._defaults("edge")
        elif not self._has_merged:
            self._has_merged = True
            reason = "the graph is strict" if self._is_strict else "its key is the same"
            self._source.note(
                line, f"{u!r:.60} {self.arrow} {v!r:.60} comes again, and is one link as {reason}"
            )
        self._spend(len(fields))
        self.links[identity][3].update(item for item in fields.items() if item[0] != "key")

    def _defaults(self, kind: str) -> _Fields:
        """The defaults of this moment: later ones do not reach what already exists."""
        self._spend(sum(len(scope.defaults[kind]) for scope in self._open))
        return {name: found for s in self._open for name, found in s.defaults[kind].items()}

    def _spend(self, values: int) -> None:
        self._value_count += values
        makers = "defaults and subgraphs"
        check_defaults(self._source, self._next.line, self._value_count, makers, "ones")

    def _attributes(self) -> _Fields:
        fields = {}
        while self._accept("["):
            while not self._accept("]"):
                line, name = self._next.line, self._name()
                self._expect("=")
                fields[name] = Field(line, name, self._name(), is_text=name in _POINTS)
                self._accept(",", ";")
        return fields

    def _name(self) -> str:
        pieces = [self._expect(_ID, _QUOTED)]
        while pieces[0].kind == _QUOTED and self._accept("+"):
            pieces.append(self._expect(_QUOTED))
        return "".join(piece.text for piece in pieces)

    def _accept(self, *kinds: str) -> FileToken | None:
        if self._next.kind not in kinds:
            return None
        token, self._next = self._next, next(self._tokens)
        return token

    def _expect(self, *kinds: str) -> FileToken:
        if token := self._accept(*kinds):
            return token
        line, kind, text = self._next
        raise self._source.error(
            line,
            f"found {_END if kind == _END else repr(text[:60])} where DOT needs "
            f"{' or '.join(kinds)}",
            "correct it, and put names with punctuation in quotes",
        )


def _tokens(source: Source) -> Iterator[FileToken]:
    """The tokens, then `_END` for ever. A keyword's or a punctuation mark's kind is itself."""
    text, line, position = source.text, 1, 0
    while position < len(text):
        if (match := _TOKEN.match(text, position)) is None:
            found = text[position : position + 40].partition("\n")[0]
            raise source.error(
                line, f"cannot read {found!r}", "put names in quotes, and close quotes and comments"
            )
        end = match.end()
        if match["mark"] == "<":
            end = _end_of_html(source, line, position)
            yield FileToken(line, _ID, text[position + 1 : end - 1])
        elif match["mark"]:
            yield FileToken(line, match[0], match[0])
        elif match["word"]:
            yield FileToken(
                line, match[0].lower() if match[0].lower() in _KEYWORDS else _ID, match[0]
            )
        elif match["quoted"] is not None:
            plain = re.sub(
                r"\\[\s\S]", lambda pair: _ESCAPES.get(pair[0], pair[0]), match["quoted"]
            )
            yield FileToken(line, _QUOTED, plain)
        line += text.count("\n", position, end)
        position = end
    while True:
        yield FileToken(line, _END, "")


def _end_of_html(source: Source, line: int, start: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(source.text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise source.error(line, "this < is never closed", "add its >, or put the text in quotes")
