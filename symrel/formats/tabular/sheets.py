"""A workbook's cells as text, read with openpyxl. A formula counts as the value saved with it."""

from __future__ import annotations

import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from symrel.errors import InputError
from symrel.formats.source import Source, check_size
from symrel.formats.tabular.cells import Row
from symrel.formats.values import Field, Numeral

_MOST_REMARKS = 200
# In its read-only mode, which alone is quick and lean, openpyxl passes over these.
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_HIDDEN_ROW = re.compile(
    rb"""<(?:\w+:)?row\b(?=[^<>]*\shidden=["'](?:1|true))[^<>]*?\sr=["'](\d+)"""
)
_TO_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcOnSave=["'](?:0|false)""")


@dataclass
class Sheet:
    """A row's `named` are its formulas that were never calculated."""

    is_hidden: bool
    rows: list[Row] = field(default_factory=list)
    remarks: list[tuple[int, str]] = field(default_factory=list)
    marked: dict[str, set[int]] = field(default_factory=dict)
    """The rows that look as if they did not count, by how they look."""


def read_sheets(source: Source, count_cells: Callable[[int], None]) -> dict[str, Sheet]:
    """By name. `count_cells` is told how many cells have been met, and may refuse them."""
    try:
        _check_archive(source)
        with warnings.catch_warnings(action="ignore"):  # of styles and the like that it drops
            return _read(source, count_cells)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes it raise
        raise source.error(
            None, f"cannot read this workbook ({error!s:.80}); save it again, or as CSV"
        ) from None


def _check_archive(source: Source) -> None:
    with ZipFile(BytesIO(source.archive)) as archive:
        parts = archive.infolist()
        if not any(part.filename.endswith("workbook.xml") for part in parts):
            raise source.error(
                None, "this zip archive is no Excel workbook; unpack it, or save it as .xlsx or CSV"
            )
        check_size(source, sum(part.file_size for part in parts), "unpacked workbook")
        for part in parts:
            with archive.open(part) as file:
                if b"<!ENTITY" in file.read(part.file_size).replace(b"\0", b""):
                    raise source.error(
                        None, "the workbook defines entities, which are never expanded; save as CSV"
                    )


def _read(source: Source, count_cells: Callable[[int], None]) -> dict[str, Sheet]:
    from openpyxl import load_workbook

    with ZipFile(BytesIO(source.archive)) as archive:
        settings = [archive.read(x) for x in archive.namelist() if x.endswith("workbook.xml")]
    # Programs that cannot calculate, such as XlsxWriter, save 0 and ask for it to be done later.
    is_stale = any(map(_TO_CALCULATE.search, settings))
    count = 0

    def spend(cells: int) -> None:
        nonlocal count
        count_cells(count := count + cells)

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
            sheet.rows.append(Row(line, texts, lacking))
        if any(cell.value is not None and cell.has_style and cell.font.strike for cell in cells):
            struck.add(line)
    _fill_merged(sheet.rows, _MERGED.findall(markup), spend)
    return sheet


def _text(value: object) -> str:
    if isinstance(value, float):
        return Numeral(value)
    return "" if value is None else str(value).strip()


def _fill_merged(rows: list[Row], ranges: list[bytes], spend: Callable[[int], None]) -> None:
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
        if value := next(iter(rows[first].cells[left - 1 :]), ""):
            for row in rows[first:last]:
                spend(right - min(left - 1, len(row.cells)))
                row.cells.extend([""] * (right - len(row.cells)))
                row.cells[left - 1 : right] = [value] * (right - left + 1)
