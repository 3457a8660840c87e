"""Files of traffic paths, as a table or JSON. Both are format version 1."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from symrel.formats.builder import note_twins
from symrel.formats.loading import load
from symrel.formats.readers import csv as table
from symrel.formats.readers.xlsx import sheet_rows
from symrel.formats.source import Readable, Source
from symrel.formats.tabular.summary_rows import without_summaries
from symrel.formats.values import FORMULA_ERRORS, Field, FileRow, ValueReader, decimal_marks, shown
from symrel.support.text import listing

VERSION = 1

_OF_PATHS = {"path": "path", "name": "path", "capacity": "capacity"}
_OF_PATHS |= {"elements": "elements", "route": "elements"}
_OF_ELEMENTS = {"element": "element", "p": "p", "q": "q"}
_JSON_KEYS = ("version", "paths", "capacity", "ceiling", "demand", "p", "q")
_SEPARATOR = re.compile(r"[;,|\u2192\n]|(?:--?|=)?>")
# pandas writes a list in a cell as Python spells it.
_PYTHON_LIST = re.compile(r"\[[^\[\]]*\]|\([^()]*,[^(),]*\)")

_Record = tuple[int, dict[str, str]]


class Routes(NamedTuple):
    paths: dict[str, list[str]]
    settings: dict[str, Any]
    """Whichever of capacity, ceiling, demand, p and q the file gives."""
    notes: list[str]


def read_routes(path: Readable, encoding: str | None = None) -> Routes:
    """Each path's elements, or its vertices. All names are text."""
    source = load(path, encoding)
    if source.suffix == ".json" or source.text.lstrip().startswith(("{", "[")):
        return _from_json(source)
    records, values = _records(source, _OF_PATHS, "elements", "path,capacity,elements")
    paths: dict[str, list[str]] = {}
    capacities = {}
    lines: dict[str, int] = {}
    for (line, record), listed in zip(records, _lists(source, records), strict=True):
        name = record.get("path") or str(len(paths) + 1)
        if name in paths:
            raise source.error(
                line, f"the path {name!r:.60} is listed twice", "give each its own name"
            )
        paths[name] = listed
        lines |= {element: line for element in listed if element not in lines}
        if record.get("capacity"):
            capacities[name] = values.amount(line, "capacity", record["capacity"])
    note_twins(source, lines, "elements")
    return Routes(paths, {"capacity": capacities} if capacities else {}, source.notes)


def read_element_probabilities(path: Readable, encoding: str | None = None) -> Routes:
    """A table with the columns element, and p or q, as the setting of that name."""
    source = load(path, encoding, overrule=False)
    records, values = _records(source, _OF_ELEMENTS, "element", "element,p")
    sides: dict[str, dict[str, Any]] = {}
    for line, record in records:
        if not (element := record.pop("element")):
            raise source.error(line, "this row names no element", "name one, or delete the row")
        for side, value in values.attributes(Field(line, *item) for item in record.items()).items():
            if sides.setdefault(side, {}).setdefault(element, value) != value:
                raise source.error(line, f"{element!r:.60} has a second value", "keep one")
    if len(sides) != 1:
        raise source.error(None, "give the probabilities in one column, named p or q")
    return Routes({}, sides, source.notes)


def _records(
    source: Source, meanings: dict[str, str], required: str, example: str
) -> tuple[list[_Record], ValueReader]:
    """Each row's line and its cells by their meaning; and the reader for the table's numbers."""

    def fit(row: FileRow) -> int:
        """How many columns a row names. A title such as 'Route' names fewer than the header."""
        found = {meanings[key] for key in map(_heading, row.cells) if key in meanings}
        return len(found) if required in found else 0

    samples = {mark: table.sample(source, mark, with_comments=True) for mark in table.DELIMITERS}
    delimiter = max(samples, key=lambda mark: max(map(fit, samples[mark]), default=0))
    comments: list[FileRow] = []
    if source.archive:
        rows = sheet_rows(source, of_links=False)
    else:
        rows = list(table.rows_of(source, delimiter, comments))
    if not any(map(fit, rows + comments)):
        raise source.error(
            None, f"there is no column named {required}", f"start with the row {example}"
        )
    header = max(rows if any(map(fit, rows)) else comments, key=fit)
    for row in comments:
        if row.line > header.line and not re.match(r"#+(?:\s|$)", row.cells[0]):
            raise source.error(
                row.line,
                f"{shown(row)} may be a row or a comment",
                "quote its first cell to keep it, or put a space after the # to skip it",
            )
    if any(row.line < header.line and all(row.cells[:2]) and row.cells[1:] for row in rows):
        source.note(header.line, "skipped what stands above this header")
    rows = [row for row in rows if row.line > header.line and row.cells != header.cells]
    columns = _columns(source, header, rows, meanings)
    # A path or an element may be called Total, so only a row without one can be a summary.
    if not all(row.cell(columns[required]) for row in rows):
        rows = without_summaries(source, header, rows, [columns[required]])
    records = [(row.line, {name: row.cell(i) for name, i in columns.items()}) for row in rows]
    numbers = (cells.get(name, "") for _, cells in records for name in ("capacity", "p", "q"))
    return records, ValueReader(source, decimal_marks(numbers, delimiter))


def _heading(cell: str) -> str:
    """A heading in lower case, without the # of a header that is written as a comment."""
    return cell.lstrip("# ").lower()


def _columns(
    source: Source, header: FileRow, rows: list[FileRow], meanings: dict[str, str]
) -> dict[str, int]:
    """The place of each column that is used."""
    if not rows:
        raise source.error(header.line, "there is nothing under this header", "add the rows")
    named = {i: _heading(cell) or cell for i, cell in enumerate(header.cells) if cell}
    used = [(meanings[cell], i) for i, cell in named.items() if cell in meanings]
    if len(dict(used)) < len(used):
        raise source.error(header.line, "two columns have the same meaning", "keep one")
    first = min(named)  # left of it, pandas and R write the row's number
    for row in rows:
        if any(cell and i > first and i not in named for i, cell in enumerate(row.cells)):
            raise source.error(
                row.line,
                "there are more cells than named columns",
                "put a list, or a number with a comma, in double quotes",
            )
    if unused := [cell for cell in named.values() if cell not in meanings]:
        source.note(header.line, f"only {listing(meanings)} are read, and not {listing(unused)}")
    return dict(used)


def _lists(source: Source, records: list[_Record]) -> list[list[str]]:
    """Each path's elements. Spaces split only a cell that has no separator and is no name."""
    lists = [_separated(source, line, record["elements"]) for line, record in records]
    known = {name for names in lists if names for name in names}
    found = []
    doubt = None
    for (line, record), names in zip(records, lists, strict=True):
        cell = record["elements"]
        found.append(names or ([cell] if cell in known else cell.split()))
        if not names and len(found[-1]) > 1 and not known.issuperset(found[-1]):
            doubt = doubt or (line, cell)
        for name in FORMULA_ERRORS.intersection(found[-1]):
            raise source.error(line, f"an element of this path is {name}", "correct its formula")
    if doubt:
        source.note(
            doubt[0], f"{doubt[1]!r:.60} was split at its spaces; if it is one name, end it with ;"
        )
    return found


def _separated(source: Source, line: int, cell: str) -> list[str] | None:
    """The names between separators, or None if there is no separator."""
    is_python = _PYTHON_LIST.fullmatch(cell)
    cell = cell[1:-1] if is_python else cell
    separators = set(_SEPARATOR.findall(cell))
    if len(marks := sorted(separators - {"\n"})) > 1:
        raise source.error(
            line,
            f"{cell!r:.60} may be split at {marks[0]!r} or at {marks[1]!r}",
            "keep one, or give names that hold these marks in JSON",
        )
    names: Iterable[str] = map(str.strip, _SEPARATOR.split(cell))
    if is_python:
        names = (name.strip("'\"") for name in names)
    if not (listed := list(filter(None, names))):
        raise source.error(line, "the path has no elements", "list them like a;b;c")
    return listed if separators or (is_python and cell[0] in "'\"") else None


def _from_json(source: Source) -> Routes:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(pairs)) < len(pairs):
            raise ValueError("a key is repeated")
        return dict(pairs)

    example = 'write it like {"paths": {"main": ["a", "b"]}}'
    try:
        content = json.loads(source.text, parse_float=Decimal, object_pairs_hook=unique)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise source.error(None, f"this is not usable JSON ({error})", example) from None
    if not isinstance(content, dict) or not isinstance(paths := content.pop("paths", None), dict):
        raise source.error(None, "there are no paths", example)
    if (version := str(content.pop("version", VERSION)).removesuffix(".0")) != str(VERSION):
        raise source.error(
            None, f"this is format version {version:.20}", "upgrade symrel to read it"
        )
    if unknown := [key for key in content if key not in _JSON_KEYS]:
        raise source.error(
            None, f"{unknown[0]!r:.60} is unknown", f"the keys are {', '.join(_JSON_KEYS)}"
        )
    for name, listed in paths.items():
        if not isinstance(listed, list) or not all(type(item) in (str, int) for item in listed):
            raise source.error(
                None, f"the path {name!r:.60} is no list of texts and whole numbers", example
            )
    paths = {name: list(map(str, listed)) for name, listed in paths.items()}
    elements = (element for listed in paths.values() for element in listed)
    note_twins(source, dict.fromkeys(elements), "elements")
    return Routes(paths, content, source.notes)
