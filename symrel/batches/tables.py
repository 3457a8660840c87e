"""A row as one line of CSV or JSON Lines, and back.

Each line has a `resume` cell: the format's version, the row's key, and a check on its answer.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from symrel.batches.fingerprints import digest
from symrel.batches.planning import Case
from symrel.batches.rows import Answer, Row
from symrel.formats.tabular.spreadsheets import FORMULA, INNER_FORMULA
from symrel.support.text import exact_text, printable

VERSION = 1
FORMATS = ("csv", "jsonl")

_RESUME = re.compile(r"v(\d{1,9})-(\w*)[-\w]*")
_JSON_START = '{"resume": "v'
_NAMES = {field.name for field in fields(Row)}
_TEXTS = {"network", "question", "source", "target", "error"}
# What a spreadsheet would strip, or read as a number, a date or a truth value.
_NOT_AS_TYPED = re.compile(
    r"['\"\s].*|(?!(0|[1-9]\d{0,14})\Z)[\d.][\d\s.,:/%e+-]*|true|false", re.I
)
# The csv module refuses a cell as long as an exact answer can be.
_CELL = re.compile(r'(?:^|,)(?:"([^"]*(?:""[^"]*)*)"|([^,]*))')


class Stored(NamedTuple):
    """What a line of an existing table says."""

    version: int
    key: str
    cells: Mapping[str, Any]


@dataclass(frozen=True)
class Layout:
    format: str
    columns: tuple[str, ...]
    exact: bool

    @property
    def header(self) -> str:
        return ",".join([*self.columns, "resume"]) + "\n" if self.format == "csv" else ""

    def line(self, key: str, case: Case, answer: Answer) -> str:
        cells = {name: getattr(case.row, name) for name in self.columns} | answer._asdict()
        cells["network"] = printable(case.row.network)
        if case.ends:
            cells["source"], cells["target"] = case.ends
        resume = f"v{VERSION}-{key}-{digest(key, answer)[:8]}"
        if self.format == "jsonl":
            return json.dumps({"resume": resume} | cells, default=exact_text) + "\n"
        return ",".join([*(_csv_cell(name, value) for name, value in cells.items()), resume]) + "\n"

    def answer_in(self, stored: Stored) -> Answer | None:
        """None if the cells cannot be read. Only `line` can show that they were read rightly."""
        try:
            works, fails, *logs = (stored.cells[name] for name in Answer._fields[:4])
            nines, log_works = (None if log in ("", None) else float(log) for log in logs)
            if nines is None and log_works is None:  # a formula: a number has one or the other
                return Answer(works.removeprefix("'"), fails.removeprefix("'"))
            number = _fraction if self.exact else float
            return Answer(number(works), number(fails), nines, log_works)
        except (KeyError, TypeError, ValueError, ArithmeticError, AttributeError):
            return None


def columns_in(header: str) -> list[str] | None:
    """None unless the line is the header of a batch's CSV table."""
    *names, last = columns = header.split(",")
    return columns if last == "resume" and {"network", "status"} <= {*names} <= _NAMES else None


def starts_json_row(text: str) -> bool:
    return text.startswith(_JSON_START) or _JSON_START.startswith(text)


def stored_in(line: str, columns: list[str] | None) -> Stored | None:
    """None unless the line is a batch's row: in CSV with these columns, or else in JSON."""
    try:
        if columns is None:
            cells = json.loads(line)
        else:
            texts = (quoted.replace('""', '"') or bare for quoted, bare in _CELL.findall(line))
            cells = dict(zip(columns, texts, strict=True))
        match = _RESUME.fullmatch(cells["resume"])
    except (ValueError, TypeError, KeyError, RecursionError):
        return None
    return Stored(int(match[1]), match[2], cells) if match else None


def _csv_cell(name: str, value: object) -> str:
    if isinstance(value, Fraction):
        return exact_text(value)
    if not isinstance(value, str):
        return "" if value is None else str(value)
    is_name = name in _TEXTS
    if FORMULA.match(value) or (is_name and _NOT_AS_TYPED.fullmatch(value)):
        value = f"'{value}"
    if is_name:
        value = INNER_FORMULA.sub(lambda found: f"{found[0][0]}'{found[0][1:]}", value)
    return '"' + value.replace('"', '""') + '"' if re.search('[,;"]', value) else value


def _fraction(text: str) -> Fraction:
    """`Fraction` itself refuses more than 4,300 digits."""
    if not re.fullmatch(r"\d+(/\d+)?", text):
        raise ValueError(text)
    return Fraction(*(int(Decimal(part)) for part in text.split("/")))
