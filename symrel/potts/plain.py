"""Filling a table in plain Python. Small ones are done before Numba would have loaded."""

from __future__ import annotations

from collections.abc import Sequence

from symrel.potts.colouring import DOWN, SPARE
from symrel.potts.tables import TableShape, Weighing
from symrel.support.run import Run

Entries = dict[tuple[int, ...], int]


class PlainTables:
    """A table maps each pattern to its residue."""

    def __init__(self, prime: int, run: Run) -> None:
        self._prime, self._run = prime, run

    def table(self, shape: TableShape, residues: Sequence[int]) -> Entries:
        return dict(zip(shape.patterns(), residues, strict=True))

    def scalar(self, table: Entries) -> int:
        return table[()]

    def summed(
        self, shape: TableShape, weighing: Weighing, factors: Sequence[tuple[TableShape, Entries]]
    ) -> Entries:
        """The product of the factors, summed over the colours of the last vertex of each."""
        places = [[*map(shape.scope.index, it.scope[:-1]), -1] for it, _ in factors]
        table = {}
        for pattern in shape.patterns():
            self._run.check()
            total, choices = 0, shape.choices(pattern, weighing.fallible)
            for colour in choices:
                term = (weighing.if_new if colour == choices[-1] else weighing.by_colour)[colour]
                colours = (*pattern, colour)
                for (its_shape, entries), at in zip(factors, places, strict=True):
                    term *= entries[_pattern([colours[it] for it in at], its_shape.marked)]
                total += term
            table[pattern] = total % self._prime
        return table


def _pattern(colours: list[int], marked: bool) -> tuple[int, ...]:
    """The same matches, with the colours that have no name numbered as they appear."""
    numbers = {DOWN: DOWN, SPARE: SPARE} if marked else {DOWN: DOWN}
    return tuple([numbers.setdefault(colour, len(numbers)) for colour in colours])
