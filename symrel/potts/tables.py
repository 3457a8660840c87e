"""Tables over patterns of colours.

Ordinary colours are all alike, so a table need only know which of its vertices match. A *pattern*
gives each vertex `DOWN`, a colour that an earlier vertex has, or the next new one. Until a terminal
has been summed out, `SPARE` is like any other colour too; after that, the table is *marked*.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from symrel.potts.colouring import DOWN, SPARE


class TableShape(NamedTuple):
    """What a table is indexed by."""

    scope: tuple[int, ...]
    """Its vertices. Those that are summed out sooner come later."""
    fallible: tuple[bool, ...]
    """Whether each of them may be `DOWN`."""
    marked: bool

    @property
    def first_new(self) -> int:
        """The number of the first colour to appear in a pattern."""
        return SPARE + self.marked

    @property
    def size(self) -> int:
        return completions(sum(self.fallible), self.fallible.count(False), self.first_new)

    def patterns(self) -> Iterator[tuple[int, ...]]:
        """In lexicographic order, which is that of a table's entries."""
        patterns: list[tuple[int, ...]] = [()]
        for fallible in self.fallible:
            patterns = [(*it, x) for it in patterns for x in self.choices(it, fallible)]
        return iter(patterns)

    def choices(self, pattern: Sequence[int], fallible: bool) -> range:
        """The colours open to one more vertex. The last is a new one."""
        return range(DOWN if fallible else SPARE, max([self.first_new - 1, *pattern]) + 2)


class Bucket(NamedTuple):
    """One vertex summed out: the tables and links that hold it become one table that does not."""

    vertex: int
    shape: TableShape
    """Of the table that results."""
    children: tuple[int, ...]
    """The vertices whose buckets gave the tables."""
    neighbours: tuple[int, ...]
    """The other ends of the links."""


class Weighing(NamedTuple):
    """The weights of the vertex that a bucket sums out, modulo the prime."""

    fallible: bool
    by_colour: list[int]
    """Its weight if it takes a colour that the pattern has, by that colour."""
    if_new: list[int]
    """The weight of all the colours that the pattern lacks, by the number of the next new one."""


@cache
def completions(fallible: int, perfect: int, new: int) -> int:
    """The ways to colour so many more vertices, where `new` numbers the next new colour."""
    if not fallible + perfect:
        return 1
    rest = (fallible - 1, perfect) if fallible else (0, perfect - 1)
    return (new - (not fallible)) * completions(*rest, new) + completions(*rest, new + 1)
