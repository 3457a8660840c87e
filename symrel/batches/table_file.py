"""The file that a batch writes, in CSV or JSON Lines. It gains each row as that is finished.

Each line has a `resume` cell: the format's version, the row's key, and a check on its answer.
A later run keeps the rows whose cells it would write again itself.
"""

from __future__ import annotations

import errno
import json
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from symrel.batches.planning import PendingRow, digest
from symrel.batches.rows import OK, Answer, BatchRow
from symrel.errors import InputError
from symrel.formats.files import replace_file
from symrel.formats.values import FORMULA, INNER_FORMULA
from symrel.support.text import counted, exact_text, printable

VERSION = 1
FORMATS = ("csv", "jsonl")

_RESUME = re.compile(r"v(\d{1,9})-(\w*)[-\w]*")
_JSON_START = '{"resume": "v'
_NAMES = {field.name for field in fields(BatchRow)}
_TEXTS = {"network", "question", "source", "target", "error"}
# What a spreadsheet would strip, or read as a number, a date or a truth value.
_NOT_AS_TYPED = re.compile(
    r"['\"\s].*|(?!(0|[1-9]\d{0,14})\Z)[\d.][\d\s.,:/%e+-]*|true|false", re.I
)
# The csv module refuses a cell as long as an exact answer can be.
_CELL = re.compile(r'(?:^|,)(?:"([^"]*(?:""[^"]*)*)"|([^,]*))')


class StoredRow(NamedTuple):
    """What a line of an existing table says."""

    version: int
    key: str
    cells: Mapping[str, Any]


@dataclass(frozen=True)
class TableFormat:
    """How a row is spelled as one line, and read back."""

    format: str
    columns: tuple[str, ...]
    exact: bool

    @property
    def header(self) -> str:
        return ",".join([*self.columns, "resume"]) + "\n" if self.format == "csv" else ""

    def line(self, key: str, case: PendingRow, answer: Answer) -> str:
        cells = {name: getattr(case.row, name) for name in self.columns} | answer._asdict()
        cells["network"] = printable(case.row.network)
        if case.ends:
            cells["source"], cells["target"] = case.ends
        resume = f"v{VERSION}-{key}-{digest(key, answer)[:8]}"
        if self.format == "jsonl":
            return json.dumps({"resume": resume} | cells, default=exact_text) + "\n"
        return ",".join([*(_csv_cell(name, value) for name, value in cells.items()), resume]) + "\n"

    def answer_in(self, stored: StoredRow) -> Answer | None:
        """The answer in a stored row, or None. Trust it only if `line` gives that row again."""
        try:
            works, fails, *logs = (stored.cells[name] for name in Answer._fields[:4])
            nines, log_works = (None if log in ("", None) else float(log) for log in logs)
            if nines is None and log_works is None:  # a formula: a number has one or the other
                return Answer(works.removeprefix("'"), fails.removeprefix("'"))
            number = _fraction if self.exact else float
            return Answer(number(works), number(fails), nines, log_works)
        except (KeyError, TypeError, ValueError, ArithmeticError, AttributeError):
            return None


def _header_columns(header: str) -> list[str] | None:
    """None unless the line is the header of a batch's CSV table."""
    *names, last = columns = header.split(",")
    return columns if last == "resume" and {"network", "status"} <= {*names} <= _NAMES else None


def _starts_json_row(text: str) -> bool:
    return text.startswith(_JSON_START) or _JSON_START.startswith(text)


def _stored_row(line: str, columns: list[str] | None) -> StoredRow | None:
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
    return StoredRow(int(match[1]), match[2], cells) if match else None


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


class TableFile:
    """Locked while it is open. A file that is not a batch's table is refused, and left as it is."""

    def __init__(self, path: str | os.PathLike[str], format: TableFormat) -> None:
        self._path, self._format = Path(path), format
        with self._reporting():
            if self._path.exists() and not self._path.is_file():
                raise self._error("this is no ordinary file", "name one, or leave the output out")
            self._file = self._opened()
            try:
                self._stored = self._read()
            except BaseException:
                self.close()
                raise

    def resume(self, cases: Mapping[str, PendingRow], *, overwrite: bool) -> dict[str, Answer]:
        """The answers that still hold, which are then all that the file has. Errors never do."""
        finished, stale = {}, []
        for line, stored in self._stored:
            case, answer = cases.get(stored.key), self._format.answer_in(stored)
            if case and answer and self._format.line(stored.key, case, answer) == line + "\n":
                finished[stored.key] = answer
            elif stored.cells.get("status", OK) == OK:
                stale.append(stored)
        if stale and not overwrite:
            raise self._error(
                f"it has {counted(len(stale), 'finished row')} that this run would not give, the "
                f"first for {stale[0].cells.get('network')!s:.100}: the question, the input or the "
                "table has changed, or else the row rests on a rule or function of your own, which "
                "may have",
                "Write to another file, or give overwrite (--overwrite) to drop those rows and "
                "keep the rest",
            )
        self._stored = []
        self.rewrite(cases, finished)
        with self._reporting():
            self._file = self._opened()
        return finished

    def append(self, key: str, case: PendingRow, answer: Answer) -> None:
        with self._reporting():
            data = self._format.line(key, case, answer).encode()
            while data:
                data = data[self._file.write(data) :]

    def rewrite(self, cases: Mapping[str, PendingRow], answers: Mapping[str, Answer]) -> None:
        """Put the rows in order, in one step that cannot be left half done, and close the file."""
        line = self._format.line
        lines = (line(key, case, answers[key]) for key, case in cases.items() if key in answers)
        data = "".join([self._format.header, *lines]).encode()
        if sys.platform == "win32":  # where an open file cannot be replaced
            self.close()
        with self._reporting():
            replace_file(self._path, data)
        self.close()

    def close(self) -> None:
        self._file.close()

    def _opened(self) -> BinaryIO:
        file = self._path.open("a+b", buffering=0)
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:  # some file systems have no locks, and are used without
                if error.errno in (errno.EACCES, errno.EAGAIN):
                    file.close()
                    raise self._error("another batch is writing it", "wait for that one") from None
        return file

    def _read(self) -> list[tuple[str, StoredRow]]:
        self._file.seek(0)
        start = self._file.read(1000).decode(errors="replace")
        columns = _header_columns(start.partition("\n")[0].removesuffix("\r"))
        if columns is None and not _starts_json_row(start):
            raise self._error("it exists, and is not a batch's table", "write to another file")
        self._file.seek(0)
        # What follows the last line feed is a row that an interruption tore.
        *lines, _ = self._file.read().decode(errors="replace").replace("\r\n", "\n").split("\n")
        rows = []
        for number, line in enumerate(lines, 1):
            if not line or (columns and number == 1):
                continue
            if (stored := _stored_row(line, columns)) is None:
                raise self._error(
                    f"line {number} is not a batch's row", "remove it, or write to another file"
                )
            if stored.version != VERSION:
                raise self._error(
                    f"it is in version {stored.version} of the batch format, and this symrel "
                    f"resumes version {VERSION}",
                    "upgrade symrel, or write to another file",
                )
            rows.append((line, stored))
        return rows

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            reason = error.strerror or error
            raise self._error(f"cannot write it ({reason})", "mend that and run again") from None

    def _error(self, cause: str, remedy: str) -> InputError:
        return InputError(printable(f"{self._path}: {cause}"), remedy)
