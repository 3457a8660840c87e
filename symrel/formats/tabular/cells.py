"""One row of cells, as every reader of a table or a list has it."""

from __future__ import annotations

from typing import NamedTuple

from symrel.formats.values import Field


class Row(NamedTuple):
    """Trimmed cells, not all empty. `named` are attributes that carry their own names."""

    line: int
    cells: list[str]
    named: tuple[Field, ...] = ()

    @property
    def filled(self) -> int:
        """How many cells are not empty."""
        return len(self.cells) - self.cells.count("")


def shown(row: Row) -> str:
    """A row, for a message."""
    return f"{' | '.join(row.cells)!r:.70}"
