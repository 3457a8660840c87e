"""Excel workbooks, read with openpyxl. A formula counts as the value that was saved with it."""

from __future__ import annotations

import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from symrel.errors import InputError, Limit
from symrel.formats.builder import Network
from symrel.formats.readers.adjacency_matrix import graph_of_matrix
from symrel.formats.source import Source, heading_key
from symrel.formats.tabular.headers import named_ends
from symrel.formats.tabular.layout import MatrixError, find_layout
from symrel.formats.tabular.links import graph_of_rows
from symrel.formats.tabular.summary_rows import TOTAL
from symrel.formats.values import Field, FileRow, Numeral
from symrel.support.text import listing

MAX_CELLS = 20_000_000
"""Limit on a workbook's cells, with the empty ones above and to the left of the filled."""

_HEADER_ROWS = 200

_MOST_REMARKS = 200
# In its read-only mode, which alone is quick and lean, openpyxl passes over these.
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_HIDDEN_ROW = re.compile(
    rb"""<(?:\w+:)?row\b(?=[^<>]*\shidden=["'](?:1|true))[^<>]*?\sr=["'](\d+)"""
)
_TO_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcOnSave=["'](?:0|false)""")


def parse(source: Source, directed: bool | None) -> Network:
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


def sheet_rows(source: Source, *, of_links: bool) -> list[FileRow]:
    """The sheet asked for, or the only one, or the only one that has (or lacks) a link's ends."""
    rows = _rows(source, of_links=of_links)
    _check_formulas(source, rows)
    return rows


def _rows(source: Source, *, of_links: bool) -> list[FileRow]:
    sheets = {name: sheet for name, sheet in _sheets(source).items() if sheet.rows}
    if not sheets:
        raise source.error(None, "the workbook is empty", "give one that lists a network's links")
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
    _check_cells(source, width * len(sheet.rows))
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
        raise source.error(None, f"the sheets with data are {listing(names, most=20)}", remedy)
    if source.sheet is None and len(names) > 1:
        source.note(None, f"of the sheets {listing(names)}, only {fitting[0]!r} was read")
    return fitting[0]


def _check_formulas(source: Source, rows: Iterable[FileRow]) -> None:
    for row in rows:
        for formula in row.named[:1]:
            raise source.error(
                row.line,
                f"the formula {formula.text!r:.60} has no saved value",
                "open the workbook in a "
                "spreadsheet program, recalculate it (Ctrl+Shift+F9 in LibreOffice), and save it",
            )


def _has_ends(source: Source, rows: list[FileRow]) -> bool:
    return any(named_ends(source, row.cells) for row in rows[:_HEADER_ROWS])


def _check_cells(source: Source, count: int) -> None:
    if count > MAX_CELLS:
        cause = f"the workbook spans over {MAX_CELLS:,} cells"
        raise source.error(None, cause, "save it as CSV", Limit("cells", MAX_CELLS))


@dataclass
class Sheet:
    """A worksheet as text. A row's `named` holds its formulas that were never calculated."""

    is_hidden: bool
    rows: list[FileRow] = field(default_factory=list)
    remarks: list[tuple[int, str]] = field(default_factory=list)
    marked: dict[str, set[int]] = field(default_factory=dict)
    """The rows that look as if they did not count, by how they look."""


def _sheets(source: Source) -> dict[str, Sheet]:
    """The workbook's sheets, by name."""
    try:
        _check_archive(source)
        with warnings.catch_warnings(action="ignore"):  # of styles and the like that it drops
            return _read(source)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes it raise
        raise source.error(
            None, f"cannot read this workbook ({error!s:.80})", "save it again, or as CSV"
        ) from None


def _check_archive(source: Source) -> None:
    with ZipFile(BytesIO(source.archive)) as archive:
        parts = archive.infolist()
        if not any(part.filename.endswith("workbook.xml") for part in parts):
            raise source.error(
                None,
                "this zip archive is no Excel workbook",
                "unpack it, or save it as .xlsx or CSV",
            )
        source.check_size(sum(part.file_size for part in parts), "unpacked workbook")
        for part in parts:
            with archive.open(part) as file:
                if b"<!ENTITY" in file.read(part.file_size).replace(b"\0", b""):
                    raise source.error(
                        None,
                        "the workbook defines entities, which are never expanded",
                        "save as CSV",
                    )


def _read(source: Source) -> dict[str, Sheet]:
    from openpyxl import load_workbook

    with ZipFile(BytesIO(source.archive)) as archive:
        settings = [archive.read(x) for x in archive.namelist() if x.endswith("workbook.xml")]
    # Programs that cannot calculate, such as XlsxWriter, save 0 and ask for it to be done later.
    is_stale = any(map(_TO_CALCULATE.search, settings))
    count = 0

    def spend(cells: int) -> None:
        nonlocal count
        _check_cells(source, count := count + cells)

    def opened(as_values: bool) -> Any:
        file = BytesIO(source.archive)
        return closing(load_workbook(file, read_only=True, data_only=as_values, keep_links=False))

    with opened(True) as saved, opened(False) as written:
        pairs = zip(saved.worksheets, written.worksheets, strict=True)
        return {pair[0].title: _sheet(*pair, is_stale, spend) for pair in pairs}


def _sheet(saved: Any, written: Any, is_stale: bool, spend: Callable[[int], None]) -> Sheet:
    with saved._get_source() as file:
        markup = file.read()
    sheet = Sheet(saved.sheet_state != "visible")
    struck: set[int] = set()
    sheet.marked = {"hidden": set(map(int, _HIDDEN_ROW.findall(markup))), "struck out": struck}
    for view in (saved, written):
        view.reset_dimensions()  # some programs state too few rows, and the rest would be lost
    for line, (cells, formulas) in enumerate(zip(saved.rows, written.rows, strict=True), 1):
        spend(len(cells) + 1)
        texts = [_text(cell.value) for cell in cells]
        lacking = tuple(
            Field(line, "", str(formula.value))
            for cell, formula in zip(cells, formulas, strict=True)
            if formula.data_type == "f"
            and cell.data_type == "n"
            and (cell.value is None or (is_stale and cell.value == 0))
        )
        while texts and not texts[-1]:
            texts.pop()
        if texts and line <= _MOST_REMARKS:
            sheet.remarks.append((line, ",".join(texts)))
        if lacking or (texts and not texts[0].startswith("# ")):
            sheet.rows.append(FileRow(line, texts, lacking))
        if any(cell.value is not None and cell.has_style and cell.font.strike for cell in cells):
            struck.add(line)
    _fill_merged(sheet.rows, _MERGED.findall(markup), spend)
    return sheet


def _text(value: object) -> str:
    if isinstance(value, float):
        return Numeral(value)
    return "" if value is None else str(value).strip()


def _fill_merged(rows: list[FileRow], ranges: list[bytes], spend: Callable[[int], None]) -> None:
    """A merged cell's value stands in each row that it spans, though it is saved only in the first.

    A row with nothing of its own stays out, and a title that spans the columns stays one cell.
    """
    from openpyxl.utils import range_boundaries

    lines = [row.line for row in rows]
    is_title = [row.filled == 1 for row in rows]
    for merged in ranges:
        bounds: Any = range_boundaries(merged.decode())
        left, top, right, bottom = bounds
        first, last = bisect_left(lines, top), bisect_right(lines, bottom)
        if first == last or lines[first] != top or (is_title[first] and right > left):
            continue
        if value := rows[first].cell(left - 1):
            for row in rows[first:last]:
                spend(right - min(left - 1, len(row.cells)))
                row.cells.extend([""] * (right - len(row.cells)))
                row.cells[left - 1 : right] = [value] * (right - left + 1)
