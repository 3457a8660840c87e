"""The parts of a document. They hold no markup: each writer escapes what it is given."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TypeAlias

from symrel.support.document.values import Value


class Notation(str):
    """Text whose brackets and stars mean something, such as a state's label."""


Piece: TypeAlias = str | Value
Text: TypeAlias = Piece | list[Piece]
"""As a block, a paragraph."""


@dataclass(frozen=True)
class Heading:
    text: Text
    is_title: bool = False


@dataclass(frozen=True)
class Line:
    """A paragraph that is never wrapped, such as a verdict that a script may search for."""

    text: Text
    is_strong: bool = False


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Text]


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    """Empty if it has none."""
    rows: Sequence[Sequence[Text]]
    in_snippet: bool = True
    """False for working that is shown beside an answer, but is not pasted into a paper with it."""

    def cells(self, write: Callable[[Text], str]) -> list[list[str]]:
        """The headings, if there are any, and then the rows."""
        return [list(map(write, row)) for row in [self.headings, *self.rows] if row]


@dataclass(frozen=True)
class Facts:
    """An answer as labels and values, and what stands for them in a paper.

    Both are functions, since either can be slow to write and only one is wanted at a time.
    """

    rows: Callable[[], Iterable[tuple[str, str]]]
    typeset: Callable[[], str | Table] | None = None
    """A formula for math mode, or a table. With none, the facts are for the screen alone."""


@dataclass(frozen=True)
class Remark:
    """For whoever reads LaTeX's source, where it is a comment. Other writers leave it out."""

    text: str


Block: TypeAlias = Heading | Line | Bullets | Table | Facts | Remark | Text


def spelled(text: Text, words: Callable[[str], str], value: Callable[[Value], str]) -> str:
    pieces = text if isinstance(text, list) else [text]
    return "".join(value(piece) if isinstance(piece, Value) else words(piece) for piece in pieces)


def for_reading(blocks: Iterable[Block]) -> Iterator[Block]:
    """Without remarks, and with each run of facts as one block, so that its columns line up."""
    shown = (block for block in blocks if not isinstance(block, Remark))
    for are_facts, run in groupby(shown, lambda block: isinstance(block, Facts)):
        if not are_facts:
            yield from run
        elif rows := [row for facts in run if isinstance(facts, Facts) for row in facts.rows()]:
            yield Facts(rows.copy)
