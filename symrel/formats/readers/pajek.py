"""Pajek: numbered vertices, then sections of arcs and edges as pairs, lists or a matrix."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from symrel.formats.builder import Network, NetworkBuilder, check_count
from symrel.formats.conventions import may_matter
from symrel.formats.readers.numbered import WHOLE
from symrel.formats.source import Source
from symrel.formats.values import PROBABILITY_NAMES, Field, FileRow, ValueReader, is_number, shown
from symrel.support.text import listing

_WORD = re.compile(r'"([^"]*)"|\S+')
_LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
# The parts of a project file that follow its network. Each has a *Vertices of its own.
_OTHER_PARTS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


class _Section(NamedTuple):
    head: FileRow
    rows: list[FileRow]

    @property
    def kind(self) -> str:
        return self.head.cells[0].lower()


def parse(source: Source, directed: bool | None) -> Network:
    sections = _sections(source)
    if not sections or sections[0].kind != "*vertices":
        line = sections[0].head.line if sections else None
        raise source.error(
            line, "the vertices are not counted", "start with a line like *Vertices 5"
        )
    reader = _PajekReader(source, sections[0])
    for section in sections[1:]:
        reader.add_links(section)
    return reader.graph(directed)


def _sections(source: Source) -> list[_Section]:
    """The network's sections, without the other parts of a project."""
    sections: list[_Section] = []
    skipping = False
    for line, text in source.lines():
        if not text or text.startswith(("%", "#")):
            continue
        matches = list(_WORD.finditer(text))
        row = FileRow(line, [match[0] if match[1] is None else match[1] for match in matches])
        kind = matches[0][0].lower()
        if kind == "*network" or kind in _OTHER_PARTS:
            if skipping := kind != "*network":
                source.skip(f"the {kind[1:]}")
        elif skipping and kind not in _LINKS:
            continue
        elif kind == "*vertices" and sections:
            raise source.error(line, "a second network starts here", "give a file with only one")
        elif kind == "*vertices" or kind in _LINKS:
            sections.append(_Section(row, []))
            skipping = False
        elif kind.startswith("*") or not sections:
            raise source.error(
                line, f"found {shown(row)} where *Vertices, *Edges or *Arcs should be", "correct it"
            )
        elif any(match[0].startswith('"') and match[1] is None for match in matches):
            raise source.error(line, f"a quote in {shown(row)} is never closed", "close it")
        else:
            sections[-1].rows.append(row)
    return sections


def _parameters(line: int, cells: list[str]) -> list[Field]:
    """networkx writes attributes among the drawing's parameters, each as a name and a value."""
    return [
        Field(line, name, value)
        for name, value in pairwise(cells[2:])
        if may_matter(name) and name.lower() not in {*PROBABILITY_NAMES, "directed"}
    ]


class _PajekReader:
    def __init__(self, source: Source, vertices: _Section) -> None:
        self._source, self._values = source, ValueReader(source)
        self._builder = NetworkBuilder(source, directed=False)
        self._relations: dict[str, None] = {}
        self._doubts: dict[str, int] = {}
        head = vertices.head
        counts = [int(cell) for cell in head.cells[1:] if WHOLE.fullmatch(cell)]
        if len(counts) not in (1, 2) or counts[-1] > counts[0]:
            raise source.error(head.line, f"cannot read {shown(head)}", "write it like *Vertices 5")
        self._size = counts[0]
        self._first_mode = counts[1] if counts[1:] else 0
        check_count(source, head.line, self._size, "vertices")
        described: dict[int, FileRow] = {}
        for row in vertices.rows:
            if described.setdefault(self._vertex(row, 0), row) is not row:
                raise source.error(row.line, f"{shown(row)} describes a vertex again", "keep one")
            self._check_parameters(row)
            if row.cells[2:]:
                source.skip("the drawing")
        for vertex in range(1, self._size + 1):
            line, cells, _ = described.get(vertex, FileRow(head.line, []))
            labels = [Field(line, "label", label) for label in cells[1:2]]
            attributes = self._values.attributes([*labels, *_parameters(line, cells)])
            self._builder.add_vertex(line, vertex, attributes)

    def add_links(self, section: _Section) -> None:
        title = " ".join(section.head.cells[1:])
        if WHOLE.fullmatch(title) and int(title) != len(section.rows):
            raise self._source.error(
                section.head.line,
                f"{shown(section.head)} is followed by {len(section.rows)} lines",
                "correct the count, or check that the file is complete",
            )
        numbered = re.match(r": ?(\d+)", title)
        is_two_mode_matrix = section.kind == "*matrix" and self._first_mode
        one_way = not (section.kind.startswith("*edges") or is_two_mode_matrix)
        for line, u, v, fields in self._links(section):
            if numbered and all(found.name != "relation" for found in fields):
                fields.append(Field(line, "relation", numbered[1]))
            self._relations.update({f.text: None for f in fields if f.name == "relation"})
            attributes = self._values.attributes(fields)
            self._builder.add_link(line, u, v, attributes | {"directed": one_way})

    def graph(self, directed: bool | None) -> Network:
        for doubt, line in self._doubts.items():
            self._source.note(line, doubt)
        if len(self._relations) > 1:
            self._source.note(
                None, f"the relations {listing(self._relations)} were all read as links"
            )
        return self._builder.graph(directed)

    def _links(self, section: _Section) -> Iterator[tuple[int, int, int, list[Field]]]:
        if section.kind == "*matrix":
            yield from self._matrix(section)
            return
        for row in section.rows:
            fields = []
            if row.cells[0].endswith(":"):
                fields.append(Field(row.line, "relation", row.cells[0][:-1]))
                row = FileRow(row.line, row.cells[1:])
            u = self._vertex(row, 0)
            if section.kind.endswith("list"):
                for column in range(1, len(row.cells)):
                    yield row.line, u, self._vertex(row, column), [*fields]
                continue
            fields += [Field(row.line, "weight", c) for c in row.cells[2:3] if is_number(c)]
            if "l" in row.cells[2:-1]:
                fields.append(Field(row.line, "label", row.cells[row.cells.index("l", 2) + 1]))
            self._check_parameters(row)
            fields += _parameters(row.line, row.cells)
            if len(row.cells) > 2 + sum(2 - (found.name == "weight") for found in fields):
                self._source.skip("the links' other parameters")
            yield row.line, u, self._vertex(row, 1), fields

    def _matrix(self, section: _Section) -> Iterator[tuple[int, int, int, list[Field]]]:
        """A two-mode matrix has a row for each vertex of one mode, and a column for the others."""
        height, width = self._first_mode or self._size, self._size - self._first_mode
        cells = [(row.line, cell) for row in section.rows for cell in row.cells]
        if len(cells) != height * width:
            raise self._source.error(
                section.head.line,
                f"the matrix has {len(cells):,} cells",
                f"give it {height:,} rows of {width:,}",
            )
        for index, (line, cell) in enumerate(cells):
            if not is_number(cell):
                raise self._source.error(line, f"{cell!r:.60} is no number", "write 0 for no link")
            if re.match(r"[^1-9eE]*[1-9]", cell):
                u, v = divmod(index, width)
                yield line, u + 1, self._first_mode + v + 1, [Field(line, "weight", cell)]

    def _vertex(self, row: FileRow, column: int) -> int:
        text = row.cell(column)
        if not WHOLE.fullmatch(text) or not 1 <= int(text) <= self._size:
            raise self._source.error(
                row.line,
                f"{shown(row)} has {text!r:.60} for a vertex",
                f"give a number from 1 to {self._size:,}, or correct *Vertices",
            )
        return int(text)

    def _check_parameters(self, row: FileRow) -> None:
        """To Pajek, p is a line's pattern and q a diamond's shape."""
        cells = row.cells[2:]
        for name, value in pairwise(cells):
            if name.lower() in PROBABILITY_NAMES and is_number(value):
                doubt = f"{name} is taken for a drawing parameter, and is not used as a probability"
                self._doubts.setdefault(doubt, row.line)
        if any(re.match(r"\[\d", cell) for cell in cells):
            self._doubts.setdefault("time intervals are ignored: all is present at once", row.line)
