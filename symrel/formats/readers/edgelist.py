"""Edge lists: one link a line, its fields separated by spaces or tabs."""

from __future__ import annotations

import re

from symrel.formats.builder import Network
from symrel.formats.source import Source
from symrel.formats.tabular.layout import TableLayout, find_layout
from symrel.formats.tabular.links import graph_of_rows
from symrel.formats.values import Field, FileRow, shown
from symrel.support.text import counted

_COMMENT_MARKS = ("#", "%", "//")
# networkx writes a grid's vertices as (0, 1).
_WORD = re.compile(r'"([^"]*)"(?!\S)|\([^()]*,[^(),]*\)(?!\S)|\S+')
# networkx ends each line with a dictionary, as in {'p': 0.9, 'label': 'east'}.
_ENTRY = re.compile(
    r"""\s*(?:'([^'\\]*)'|"([^"\\]*)")\s*:\s*(?:'([^'\\]*)'|"([^"\\]*)"|"""
    r"(?:np\.(?:float|int)\d+\(([\w.+-]+)\)|([\w.+-]+)))\s*(?:,|$)"
)
_PUNCTUATION = re.compile(r"[-=<>|,;:\u2013\u2014\u2190-\u2194]+|.*[,;]|[^:]*:|\".*|\{}")


def parse(source: Source, directed: bool | None) -> Network:
    layout = find_layout(source, *rows_of(source), spaced=True)
    _check_fields(source, layout)
    return graph_of_rows(source, layout, directed)


def rows_of(source: Source) -> tuple[list[FileRow], FileRow | None]:
    """The lines in fields, and the last comment above them."""
    rows: list[FileRow] = []
    comment = None
    for number, line in source.lines():
        if not line.startswith(_COMMENT_MARKS):
            words, dictionary = split(line)
            if any(words):
                rows.append(FileRow(number, words, entries(source, number, dictionary)))
        elif not rows and (words := line.lstrip("#%/").split()):
            comment = FileRow(number, words)
    return rows, comment


def split(line: str) -> tuple[list[str], str]:
    """A line's fields up to any comment, and the dictionary that ends it, if there is one."""
    words: list[str] = []
    for match in _WORD.finditer(line):
        if match[0].startswith("#"):
            break
        if match[0].startswith("{") and len(words) >= 2:
            return words, line[match.start() :]
        words.append(match[0] if match[1] is None else match[1].strip())
    return words, ""


def entries(source: Source, line: int, dictionary: str) -> tuple[Field, ...]:
    """The attributes in the dictionary that ends a line of networkx's."""
    body = dictionary[1:].removesuffix("}").strip()
    fields = []
    position = 0
    while match := _ENTRY.match(body, position):
        name, text, bare = match[1] or match[2], match[3] or match[4], match[5] or match[6]
        if bare != "None":
            fields.append(Field(line, name or "", bare or text or "", is_text=not bare))
        position = match.end()
    if position < len(body) or (dictionary and not dictionary.endswith("}")):
        raise source.error(
            line,
            f"cannot read the attributes {dictionary!r:.60}",
            "keep to numbers and plain text, as in {'p': 0.9}, or save the graph as GraphML",
        )
    return tuple(fields)


def _check_fields(source: Source, layout: TableLayout) -> None:
    """No cell can be left empty here, so one field too few or too many shifts the others."""
    for row in layout.links:
        if layout.header and len(row.cells) != len(layout.header.cells):
            raise source.error(
                row.line,
                f"{shown(row)} has {counted(len(row.cells), 'field')} where the header has "
                f"{len(layout.header.cells)}",
                "fill every column, and quote names with spaces",
            )
        for column in layout.ends:
            if column < len(row.cells) and _PUNCTUATION.fullmatch(row.cells[column]):
                raise source.error(
                    row.line,
                    f"{row.cells[column]!r:.60} does not look like a vertex",
                    "separate the two ends by spaces only, or write the file as CSV",
                )
