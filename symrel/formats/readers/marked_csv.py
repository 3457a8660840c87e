"""CSV that starts with `# symrel-csv 1`, and so can hold what a plain list of links cannot.

Rows such as `# directed` and `# terminals,a,b` come first, and then a header that starts with from
and to. A row with no `to` describes a vertex. An apostrophe before a cell makes the rest text.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from io import StringIO

from symrel.formats.builder import Network, NetworkBuilder
from symrel.formats.source import Source
from symrel.formats.values import (
    MODEL_NAMES,
    Attributes,
    Field,
    FileRow,
    ValueReader,
    decimal_marks,
    shown,
)

MARK, DIRECTED, TERMINALS = "# symrel-csv", "# directed", "# terminals"
BOOLEANS = {"true": True, "false": False}

_FIRST_LINE = re.compile(rf'(?im)^[ "]*{MARK} +(\w+)')
_HEADER = re.compile(r'(?im)^[ "]*from[ "]*([,;\t|])')


def is_marked(source: Source) -> bool:
    return _FIRST_LINE.search(source.text, 0, 2000) is not None


def parse(source: Source, directed: bool | None) -> Network:
    rows, source.is_literal = list(_rows(source)), True
    start = next((i for i, row in enumerate(rows) if not row.cells[0].startswith("#")), 0)
    one_way = False
    for line, (setting, *cells), _ in rows[:start]:
        if mark := _FIRST_LINE.match(setting):
            source.check_version(line, mark[1])
        elif setting.lower() == TERMINALS:
            source.terminals = [cell.removeprefix("'") for cell in cells if cell]
        one_way |= setting.lower() == DIRECTED
    header, *rows = rows[start:]
    if [cell.lower() for cell in header.cells[:2]] != ["from", "to"]:
        raise source.error(
            header.line, f"{shown(header)} is no header", "start it with from and to"
        )
    marks = decimal_marks(cell for row in rows for cell in row.cells[2:])
    builder, values = NetworkBuilder(source, directed=one_way), ValueReader(source, marks)
    described, ends = set(), {}
    for row in rows:
        first, second = row.cell(0), row.cell(1)
        if first.startswith("# "):
            continue
        if not first or any(row.cells[len(header.cells) :]):
            raise source.error(row.line, f"{shown(row)} does not fit the header", "correct it")
        u, v = first.removeprefix("'"), second.removeprefix("'")
        if second:
            ends.update({u: row.line, v: row.line})
            builder.add_link(row.line, u, v, _attributes(values, header, row))
        else:
            described.add(u)
            builder.add_vertex(row.line, u, _attributes(values, header, row))
    for name, line in ends.items():
        if name not in described:
            if described:
                raise source.error(
                    line, f"{name!r:.60} has no row of its own", "add one, with no to"
                )
            builder.add_vertex(line, name, {})
    return builder.graph(directed)


def _attributes(values: ValueReader, header: FileRow, row: FileRow) -> Attributes:
    fields, flags = [], {}
    for heading, cell in zip(header.cells[2:], row.cells[2:], strict=False):
        name = heading.removeprefix("'")
        if cell.lower() in BOOLEANS and name.lower() not in MODEL_NAMES:
            flags[name] = BOOLEANS[cell.lower()]
        else:
            fields.append(Field(row.line, name, cell.removeprefix("'"), cell.startswith("'")))
    return values.attributes(fields) | flags


def _rows(source: Source) -> Iterator[FileRow]:
    """A spreadsheet may have saved the file again, with another delimiter."""
    header = _HEADER.search(source.text)
    reader = csv.reader(StringIO(source.text), delimiter=header[1] if header else ",", strict=True)
    try:
        for record in reader:
            if any(cells := [cell.strip() for cell in record]):
                yield FileRow(reader.line_num, cells)
    except csv.Error as error:
        raise source.error(
            reader.line_num, f"cannot split this row ({error})", "close each quote"
        ) from None
