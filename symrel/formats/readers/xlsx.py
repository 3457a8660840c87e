"""Excel workbooks: which sheet holds the table, and what the user should know of it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

import networkx as nx

from symrel.formats.readers.adjacency_matrix import graph_of_matrix
from symrel.formats.source import Source, heading_key
from symrel.formats.tabular.cells import Row
from symrel.formats.tabular.headers import named_ends
from symrel.formats.tabular.layout import find_layout
from symrel.formats.tabular.matrix import MatrixError
from symrel.formats.tabular.rows import graph_of_rows
from symrel.formats.tabular.sheets import Sheet, read_sheets
from symrel.formats.tabular.summary_rows import TOTAL
from symrel.support.text import listing

MAX_CELLS = 20_000_000
"""Limit on a workbook's cells, with the empty ones above and to the left of the filled."""

_HEADER_ROWS = 200


def parse(source: Source, directed: bool | None) -> nx.MultiGraph[Any]:
    rows = _rows(source, of_links=True)
    # A sum that was never calculated does no harm in a row that is skipped.
    _check_formulas(source, (row for row in rows if not any(map(TOTAL.fullmatch, row.cells))))
    try:
        layout = find_layout(source, rows, None, spaced=False)
    except MatrixError:
        _check_formulas(source, rows)
        return graph_of_matrix(source, rows, directed, guessed=True)
    _check_formulas(source, layout.links)
    return graph_of_rows(source, layout, directed)


def sheet_rows(source: Source, *, of_links: bool) -> list[Row]:
    """The sheet asked for, or the only one, or the only one that has (or lacks) a link's ends."""
    rows = _rows(source, of_links=of_links)
    _check_formulas(source, rows)
    return rows


def _rows(source: Source, *, of_links: bool) -> list[Row]:
    count_cells = partial(_check_cells, source)
    sheets = {name: sheet for name, sheet in read_sheets(source, count_cells).items() if sheet.rows}
    if not sheets:
        raise source.error(None, "the workbook is empty; give one that lists a network's links")
    name = _chosen(source, sheets, of_links)
    sheet = sheets[name]
    if sheet.is_hidden:
        other = "; for another, name it with --sheet" if of_links and len(sheets) > 1 else ""
        source.note(None, f"the sheet {name!r} that was read is hidden{other}")
    for look, lines in sheet.marked.items():
        if marked := [row.line for row in sheet.rows if row.line in lines]:
            source.note(
                marked[0],
                f"rows that are {look} are read like the rest, {len(marked):,} in all; "
                "to leave one out, delete it",
            )
    source.remarks = sheet.remarks
    width = max(len(row.cells) for row in sheet.rows)
    count_cells(width * len(sheet.rows))
    return [row._replace(cells=row.cells + [""] * (width - len(row.cells))) for row in sheet.rows]


def _chosen(source: Source, sheets: dict[str, Sheet], of_links: bool) -> str:
    names = fitting = list(sheets)
    if source.sheet is not None:
        fitting = [name for name in names if heading_key(name) == heading_key(source.sheet)]
    elif len(names) > 1:
        fitting = [name for name in names if _has_ends(source, sheets[name].rows) == of_links]
        fitting = [name for name in fitting if not sheets[name].is_hidden] or fitting
    if len(fitting) != 1:
        remedy = "name one with --sheet" if of_links else "save the vertices' sheet on its own"
        raise source.error(None, f"the sheets with data are {listing(names, most=20)}; {remedy}")
    if source.sheet is None and len(names) > 1:
        source.note(None, f"of the sheets {listing(names)}, only {fitting[0]!r} was read")
    return fitting[0]


def _check_formulas(source: Source, rows: Iterable[Row]) -> None:
    for row in rows:
        for formula in row.named[:1]:
            raise source.error(
                row.line,
                f"the formula {formula.text!r:.60} has no saved value; open the workbook in a "
                "spreadsheet program, recalculate it (Ctrl+Shift+F9 in LibreOffice), and save it",
            )


def _has_ends(source: Source, rows: list[Row]) -> bool:
    return any(named_ends(source, row.cells) for row in rows[:_HEADER_ROWS])


def _check_cells(source: Source, count: int) -> None:
    if count > MAX_CELLS:
        raise source.error(None, f"the workbook spans over {MAX_CELLS:,} cells; save it as CSV")
