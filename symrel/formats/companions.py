"""The files that go with a network: its vertices' values, its terminals, its probabilities."""

from __future__ import annotations

import re
from collections.abc import Hashable

from symrel.errors import InputError
from symrel.formats.builder import take_vertex_columns
from symrel.formats.listed_links import ListedVertex
from symrel.formats.readers import edgelist
from symrel.formats.readers.csv import plain_rows
from symrel.formats.source import Source, heading_key
from symrel.formats.tabular.summary_rows import TOTAL, without_summaries
from symrel.formats.values import (
    Field,
    FileRow,
    ValueReader,
    decimal_marks,
    may_be_list,
    no_risk,
    shown,
)
from symrel.model.components import Graph
from symrel.model.names import VertexNames
from symrel.support.text import counted, listing

_KEY = re.compile(r"(?i)(?:node|vertex|bus|site)?[ _]?id|node|vertex|bus|site")
_NAME = re.compile(r"(?i)(?:node|vertex|bus|site)?[ _]?name|label|city")


def add_vertex_values(graph: Graph, source: Source) -> None:
    """From a table with a header, and one row for each vertex that has values."""
    rows, delimiter = _table(source)
    names = VertexNames(graph)
    start, key = _header(source, rows, names)
    header, rows = rows[start], rows[start + 1 :]
    if not any(TOTAL.fullmatch(names.display(vertex)) for vertex in graph):
        rows = without_summaries(source, header, rows, [key])
    headings = {i: name or f"column{i + 1}" for i, name in enumerate(header.cells) if i != key}
    values = ValueReader.of_table(source, headings, rows, delimiter)
    listed: dict[Hashable, ListedVertex] = {}
    for row in rows:
        is_short = len(row.cells) < (len(header.cells) if delimiter == " " else key + 1)
        if is_short or any(row.cells[len(header.cells) :]):
            raise source.error(
                row.line,
                f"{shown(row)} does not fit the header's {len(header.cells)} columns",
                "fill each, and quote cells that hold the separator",
            )
        vertex = _find(source, row.line, names, row.cells[key])
        if vertex in listed:
            raise source.error(row.line, f"{row.cells[key]!r:.60} has a second row", "keep one")
        fields = (
            Field(row.line, headings[i], cell, may_be_list(cell, delimiter))
            for i, cell in enumerate(row.cells)
            if i in headings
        )
        listed[vertex] = ListedVertex(row.line, values.attributes(fields))
    take_vertex_columns(source, list(listed.values()))
    if blank := source.blanks.get("srlg"):
        source.note(blank[0], no_risk(blank[1], "srlg"))
    replaced: dict[str, None] = {}
    columns: set[str] = set()
    for vertex, (_, found) in listed.items():
        own = graph.nodes[vertex]
        replaced |= {name: None for name in found if own.get(name, found[name]) != found[name]}
        own.update(found)
        columns.update(found)
    if replaced:
        source.note(None, f"this table replaces the network's own {listing(replaced)}")
    # A table may only fill gaps, such as the places of the vertices that lack one.
    lacking = (v for v in graph if v not in listed and not columns <= graph.nodes[v].keys())
    if unlisted := list(map(names.display, lacking)):
        source.note(None, f"there is no row for {listing(unlisted)}")


def terminals_in(graph: Graph, source: Source) -> list[Hashable]:
    """From TdZdd's terminal file: the vertices that must be connected."""
    rows, names = _lines(source), VertexNames(graph)
    if len(rows) > 1 and any(len(row.cells) > 1 for row in rows):
        raise source.error(
            rows[1].line,
            "these lines may be one set of terminals or several",
            "put one set on one line, or ask for several with -k and --and",
        )
    found = (_find(source, row.line, names, cell) for row in rows for cell in row.cells)
    return list(dict.fromkeys(found))


def add_probabilities(graph: Graph, network: Source, source: Source) -> None:
    """From TdZdd's probability file: each link's p, in the order of the network's file."""
    fields = [Field(row.line, "p", cell) for row in _lines(source) for cell in row.cells]
    if len(fields) != len(network.links):
        raise source.error(
            None,
            f"there are {counted(len(fields), 'value')} for {counted(len(network.links), 'link')}",
            "give one probability for each link, in the order of the links",
        )
    values = ValueReader(source, decimal_marks(found.text for found in fields))
    for link, found in zip(network.links, fields, strict=True):
        attributes = graph.edges[link]  # type: ignore[index]
        if own := sorted(attributes.keys() & {"p", "q"}):
            raise source.error(
                None, f"the links have their own {own[0]}", "remove it, or leave out this file"
            )
        if not (value := values.attributes([found])):
            raise source.error(
                found.line, f"p: {found.text!r} is not a number", "give one such as 0.9"
            )
        attributes.update(value)


def _lines(source: Source) -> list[FileRow]:
    if not (rows := edgelist.rows_of(source)[0]):
        raise source.error(None, "the file lists nothing", "give a text with values between spaces")
    return rows


def _table(source: Source) -> tuple[list[FileRow], str]:
    if not source.archive:
        return plain_rows(source)
    from symrel.formats.readers.xlsx import sheet_rows

    return sheet_rows(source, of_links=False), "\t"


def _header(source: Source, rows: list[FileRow], names: VertexNames) -> tuple[int, int]:
    """The header's place among the rows, and the column that names the vertices."""
    heading = source.heading("node")
    for index, row in enumerate(rows[:-1]):
        cells = row.cells
        if heading:
            keys = [i for i, cell in enumerate(cells) if heading_key(cell) == heading]
        else:
            keys = [i for i, cell in enumerate(cells) if _KEY.fullmatch(cell)]
            keys = keys or [i for i, cell in enumerate(cells) if _NAME.fullmatch(cell)]
        if len(keys) == 1 and row.filled > 1:
            source.meaning(cells[keys[0]])
            return index, keys[0]
        if keys or any(_is_vertex(names, cell) for cell in cells):
            break
    raise source.error(
        rows[0].line if rows else None,
        "the vertices need one column headed node, id or name, and rows below it",
        "add a header such as node,p, or give --column node=NAME",
    )


def _is_vertex(names: VertexNames, text: str) -> bool:
    return text in names or (text.isdecimal() and len(text) < 20 and int(text) in names)


def _find(source: Source, line: int, names: VertexNames, text: str) -> Hashable:
    try:
        return names.find(text)
    except InputError as error:
        raise source.located(line, error) from None
