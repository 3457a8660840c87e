"""A batch's rows, and the table that they make."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from symrel.errors import BudgetError, SymrelError
from symrel.support.document import Block, Line, Record, Table, as_text
from symrel.support.text import counted, printable

OK, BAD_INPUT, OVER_BUDGET, FAILED = "ok", "bad-input", "over-budget", "failed"

Value: TypeAlias = float | Fraction | str | None
"""A float, a fraction, or a formula as text."""

_MOST_SHOWN = 20
_MAIN_COLUMNS = ("network", "question", "p", "q", "reliability", "unreliability")


class Answer(NamedTuple):
    """The cells of a row that a worker finds."""

    reliability: Value = None
    unreliability: Value = None
    nines: float | None = None
    log10_reliability: float | None = None
    status: str = OK
    error: str | None = None

    @classmethod
    def of_error(cls, error: Exception) -> Answer:
        if isinstance(error, MemoryError):
            error = BudgetError("the system ran out of memory", "try a smaller --max-memory")
        if not isinstance(error, SymrelError):
            return cls(status=FAILED, error=printable(f"{type(error).__name__}: {error}"))
        status = OVER_BUDGET if isinstance(error, BudgetError) else BAD_INPUT
        return cls(status=status, error=printable(error))


@dataclass(frozen=True, slots=True)
class BatchRow:
    """One question and its answer. What does not apply, or is infinite, is None."""

    network: Hashable
    nodes: int | None = None
    links: int | None = None
    question: str | None = None
    source: Hashable = None
    target: Hashable = None
    p: Value = None
    q: Value = None
    reliability: Value = None
    unreliability: Value = None
    nines: float | None = None
    log10_reliability: float | None = None
    """Finite even where the float has underflowed to 0."""
    status: str = OK
    """'ok', 'bad-input', 'over-budget' or 'failed'."""
    error: str | None = None


Row = BatchRow
"""The released name, which pickles hold."""


@dataclass(frozen=True, repr=False)
class Batch(Record):
    """What `batch` returns. It can be iterated and indexed, and prints its first 20 rows.

    Attributes
    ----------
    rows : tuple of BatchRow
        In the order in which they were asked for.
    columns : tuple of str
        The fields of a row that this batch uses.
    resumed : int
        How many rows an earlier run had finished.
    notes : tuple of str
        Warnings from reading the files.
    """

    rows: tuple[BatchRow, ...]
    columns: tuple[str, ...]
    resumed: int = 0
    notes: tuple[str, ...] = ()

    @property
    def errors(self) -> tuple[BatchRow, ...]:
        """The rows that have no answer."""
        return tuple(row for row in self.rows if row.status != OK)

    def records(self) -> list[dict[str, Any]]:
        """A dictionary for each row, as `pandas.DataFrame` takes them."""
        return [{name: getattr(row, name) for name in self.columns} for row in self.rows]

    def summary(self) -> str:
        """How many rows there are, and how many were kept or have an error."""
        parts = [counted(len(self), "row")]
        parts += [f"{self.resumed:,} kept from an earlier run"] if self.resumed else []
        parts += [f"{len(self.errors):,} with an error"] if self.errors else []
        return ", ".join(parts)

    def __iter__(self) -> Iterator[BatchRow]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> BatchRow:
        return self.rows[index]

    def __repr__(self) -> str:
        return f"<Batch: {self.summary()}>"

    def __str__(self) -> str:
        return "\n".join(as_text([block]) for block in self.document())  # with no empty line

    def document(self) -> list[Block]:
        names = [name for name in self.columns if name in _MAIN_COLUMNS]
        names += ["error"] if self.errors else []
        shown = [[_brief(getattr(row, name)) for name in names] for row in self.rows[:_MOST_SHOWN]]
        return [Table(names, shown), Line(self.summary())]


def _brief(value: object) -> str:
    if isinstance(value, float | Fraction):
        return f"{float(value):.12g}"
    return "" if value is None else printable(value)
