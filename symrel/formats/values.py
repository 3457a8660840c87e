"""A file's cells and attributes: their text, their exact values, and the model's checks on them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from symrel.errors import InputError
from symrel.formats.source import Source
from symrel.model.attributes import NoValue
from symrel.model.numbers import parse_number
from symrel.model.probability import ProbabilityReader

PROBABILITY_NAMES = frozenset({"p", "q", "mtbf", "mttr"})
NUMBER_NAMES = PROBABILITY_NAMES | {"delay", "failure_rate"}
MODEL_NAMES = NUMBER_NAMES | {"directed", "in_service", "srlg", "label"}

FLAGS = dict.fromkeys(["true", "yes", "y", "t", "on", "1", "wahr", "ja", "vrai", "oui"], True)
FLAGS |= dict.fromkeys(
    ["false", "no", "n", "f", "off", "0", "falsch", "nein", "faux", "non"], False
)

NO_VALUE = re.compile(
    r"(?i)n[./]?a\.?|#n/a|#nv|<na>|-?nan|nat|none|null|nil|missing|undefined|unknown|\\N"
    r"|\((?:blank|none|null|empty)\)|-{1,3}|[\u2013\u2014?.]"
)
"""How R, pandas, igraph, databases, spreadsheets and people write that there is no value."""

Attributes = dict[str, Any]

_TEXTS = frozenset({"srlg", "label"})
_SINGLE = MODEL_NAMES - _TEXTS
_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?(?:\s*%|/\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_LIST = re.compile(r"[1-9]\d*,\d+")
_CODE = re.compile(r"0\d+")
# Unlike 1,2 or 1.2, these are no list of ducts and no version's number.
_SURELY_DECIMAL = re.compile(r"[+-]?0?[.,]\d+|.*[eE%].*")

# A spreadsheet runs a cell that starts so; where semicolons delimit, a cell starts after one.
FORMULA = re.compile(r"(?!-\d+(?:\.\d+)?\Z)[=+\-@\uff1d\uff0b\uff0d\uff20]")
INNER_FORMULA = re.compile(r"[;\t\n][\s\"]*(?!-\d+(?:\.\d+)?(?:;|\Z))[=+\-@]")

FORMULA_ERRORS = frozenset(
    {"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A", "#SPILL!", "#CALC!"}
)


class Numeral(str):
    """A number that a file stores as a number, so that its point is a decimal point."""

    __slots__ = ()


class FileToken(NamedTuple):
    """A word or a mark of a language such as DOT or MATLAB, whose reader names the kinds."""

    line: int
    kind: str
    text: str


class Field(NamedTuple):
    """An attribute as the file has it. `is_text` if the file marks it as no number."""

    line: int
    name: str
    text: str
    is_text: bool = False


class FileRow(NamedTuple):
    """One row of a table or one line of a list, as trimmed cells that are not all empty.

    `named` are further attributes that carry their own names.
    """

    line: int
    cells: list[str]
    named: tuple[Field, ...] = ()

    @property
    def filled(self) -> int:
        """How many cells are not empty."""
        return len(self.cells) - self.cells.count("")

    def cell(self, column: int) -> str:
        """The text in a column, which is empty where the row is too short."""
        return self.cells[column] if column < len(self.cells) else ""


def shown(row: FileRow) -> str:
    """A row, for a message."""
    return f"{' | '.join(row.cells)!r:.70}"


def attribute_name(name: str) -> str:
    """The model's names in lower case, and any other as it is written."""
    name = name.strip()
    return name.lower() if name.lower() in MODEL_NAMES else name


def is_number(text: str) -> bool:
    """Whether text looks like a number, with either decimal mark."""
    return _NUMBER.fullmatch(text) is not None


def is_count(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 12


def may_be_list(cell: str, delimiter: str) -> bool:
    """Where commas separate cells, "1,2" is more likely two ducts than a decimal."""
    return delimiter == "," and _LIST.fullmatch(cell) is not None


def decimal_marks(cells: Iterable[str], delimiter: str = " ") -> set[str]:
    """The decimal marks that these cells prove to be in use: '0,9' does, and '1,234' does not.

    If they prove none, it is the comma where semicolons separate the cells, and else the point.
    """
    return _proved_marks(cells) or {"," if delimiter == ";" else "."}


def _proved_marks(cells: Iterable[str]) -> set[str]:
    texts = {cell for cell in cells if not isinstance(cell, Numeral)}
    clear = (cell for cell in texts if is_number(cell) and not _MAYBE_THOUSANDS.fullmatch(cell))
    return {mark for cell in clear for mark in ".," if mark in cell}


def refuse_thousands(text: str, marks: Iterable[str] = ()) -> None:
    """Refuse 1,234 or 1.234, unless its mark is the file's only decimal mark."""
    if (match := _MAYBE_THOUSANDS.fullmatch(text)) and set(marks) != {match[1]}:
        whole, part = text.split(match[1])
        raise InputError(
            f"{text!r} may be a decimal or a count of thousands", f"write {whole}{part} or {text}0"
        )


def no_risk(text: str, attribute: str) -> str:
    """The note on a word such as NA, which may have been meant as a shared risk's name."""
    return f"{text!r} in {attribute} was read as no shared risk; if it is one, give it another name"


def flag(source: Source, line: int, text: str, name: str = "directed") -> bool:
    """The value of an attribute that is true or false."""
    if (value := FLAGS.get(text.strip().lower().removesuffix(".0"))) is None:
        raise source.error(
            line, f"{name:.60} is {text!r:.60}", "write true or false, yes or no, or 1 or 0"
        )
    return value


class ValueReader:
    """Reads the attributes of one file, each distinct value once.

    `marks` are the file's decimal marks, which settle whether 1,234 and 1.234 are above a thousand.
    """

    def __init__(self, source: Source, marks: Iterable[str] = ".") -> None:
        self._source, self._marks = source, set(marks)
        self._own_marks: dict[str, set[str]] = {}
        self._seen: dict[tuple[str, str, bool, bool], Any] = {}
        self._doubted: set[str] = set()
        self._probabilities = ProbabilityReader()

    @classmethod
    def of_table(
        cls, source: Source, headings: Mapping[int, str], rows: Sequence[FileRow], delimiter: str
    ) -> ValueReader:
        """For a table, where a column that may hold lists proves a decimal mark only for itself."""
        columns = {
            attribute_name(source.meaning(heading)): cells
            for i, heading in headings.items()
            if (cells := {row.cells[i] for row in rows if i < len(row.cells)} - {""})
        }
        columns = {name: cells for name, cells in columns.items() if name not in _TEXTS}
        proofs = [
            cell
            for name, cells in columns.items()
            for cell in cells
            if name in NUMBER_NAMES or _SURELY_DECIMAL.fullmatch(cell)
        ]
        reader, shared = cls(source, decimal_marks(proofs, delimiter)), _proved_marks(proofs)
        for name, cells in columns.items():
            if own := _proved_marks(cell for cell in cells if not may_be_list(cell, delimiter)):
                reader._own_marks[name] = own | shared
        return reader

    def attributes(self, fields: Iterable[Field]) -> Attributes:
        """The attributes of one vertex or link. An empty field gives none."""
        found: dict[str, list[Any]] = {}
        for line, written, cell, is_text in fields:
            name = attribute_name(self._source.meaning(written))
            if not (text := cell.strip()):
                continue
            if (key := (name, text, is_text, isinstance(cell, Numeral))) not in self._seen:
                self._seen[key] = self._value(Field(line, name, text, is_text), is_numeral=key[3])
            if self._seen[key] is None:
                continue
            values = found.setdefault(name, [])
            values.append(self._seen[key])
            if values[-1] != values[0] and name in _SINGLE:
                raise self._source.error(
                    line, f"{name} has a second value, {text!r:.60}", "keep one"
                )
        if "p" in found and "q" in found and "p" not in self._doubted:
            self._compare(line, found["p"][0], found["q"][0])
        return {
            name: values[0] if len(values) == 1 or name in _SINGLE or name == "label" else values
            for name, values in found.items()
        }

    def amount(self, line: int, name: str, text: str) -> Any:
        """A value that can only be a number."""
        try:
            number = _number(text, "." if isinstance(text, Numeral) else self._marks)
        except InputError as error:
            raise self._source.located(line, error.at(name)) from None
        if number is None or number < 0:
            raise self._source.error(
                line, f"{name} is {text!r:.60}", "give a plain number from 0 up"
            )
        return number

    def _compare(self, line: int, p: Any, q: Any) -> None:
        try:
            self._probabilities.from_attributes({"p": p, "q": q})
        except InputError:
            self._doubted.add("p")
            self._source.note(
                line,
                f"p = {p!s:.60} and q = {q!s:.60} do not add up to 1; correct one, or name the one "
                "to use: -p p or -q q (for vertices, --node-p p or --node-q q)",
            )

    def _value(self, field: Field, *, is_numeral: bool) -> Any:
        """A field's number, flag or text; None where one of the model's attributes has no value."""
        line, name, text, is_text = field
        is_name = name == "label" or (name == "srlg" and self._source.is_literal)
        is_none = NO_VALUE.fullmatch(text) or (name == "srlg" and text.lower() in ("no", "false"))
        if is_none and not is_name:
            if name not in MODEL_NAMES - {"in_service"}:
                return NoValue(text)
            self._source.blanks.setdefault(name, (line, text))
            return None
        if name == "directed":
            return flag(self._source, line, text)
        if not is_name and name in MODEL_NAMES and text in FORMULA_ERRORS:
            raise self._source.error(line, f"{name} is {text}", "correct its formula")
        if name in _TEXTS or (name not in MODEL_NAMES and (is_text or _CODE.fullmatch(text))):
            return text
        try:
            number = _number(text, "." if is_numeral else self._own_marks.get(name, self._marks))
            if name in PROBABILITY_NAMES:
                _check(name, text, number)
        except InputError as error:
            if name in MODEL_NAMES:
                raise self._source.located(line, error.at(name)) from None
            if name not in self._doubted:
                self._doubted.add(name)
                self._source.note(line, f"{name:.60} is kept as text, as {error}")
            return text
        return text if number is None else number


def _number(text: str, marks: Iterable[str]) -> int | float | Decimal | Fraction | None:
    refuse_thousands(text, marks)
    text = text.replace(",", ".")
    if (exact := parse_number(text)) is None:
        return None
    if "%" in text or "/" in text:
        return exact
    if text.lstrip("+-").isdigit():
        return int(exact)
    return float(text) if Decimal(repr(float(text))) == Decimal(text) else Decimal(text)


def _check(name: str, text: str, number: float | Decimal | Fraction | None) -> None:
    if name in ("mtbf", "mttr"):
        if number is None or number < 0:
            raise InputError(
                f"{text!r:.60} is not a time", "give a plain number from 0 up, as in 8760"
            )
    elif number is None:
        raise InputError(f"{text!r:.60} is not a number", "write it like 0.9, 9/10, 99.9% or 1e-5")
    elif not 0 <= number <= 1:
        is_percentage = 1 < number <= 100 and "%" not in text
        remedy = f"for a percentage write {text:.60}%" if is_percentage else "give one such as 0.9"
        raise InputError(
            f"{text!r:.60} is not a probability between 0 and 1",
            f"{remedy}, or rename {name} if it means something else (--column other={name})",
        )
