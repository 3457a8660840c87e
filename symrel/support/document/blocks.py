"""The parts of a document. They hold no markup: each writer escapes what it is given."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, TypeAlias

from symrel.support.document.values import Value

# Every command loads these classes, and each method that `dataclass` writes adds to its start-up.


class Notation(str):
    """Text whose brackets and stars mean something, such as a state's label."""


class Strong(str):
    """Words that stand out from their paragraph."""


class Command(str):
    """A line for the shell. A page breaks it only between its arguments."""


class Powers(str):
    """A formula in which a caret and digits are an exponent, which a page raises."""


class Share(Value):
    """A number that a page also draws as a bar, as long as `fraction` of its room."""

    def __init__(self, text: str, latex: str, fraction: float) -> None:
        super().__init__(text, latex)
        self.fraction = fraction


Piece: TypeAlias = str | Value
Text: TypeAlias = Piece | list[Piece]
"""As a block, a paragraph."""


@dataclass(eq=False, repr=False)
class Heading:
    text: Text
    is_title: bool = False


@dataclass(eq=False, repr=False)
class Line:
    """A paragraph that is never wrapped, such as a verdict that a script may search for."""

    text: Text
    is_strong: bool = False


@dataclass(eq=False, repr=False)
class Bullets:
    items: Sequence[Text]


@dataclass(eq=False, repr=False)
class Table:
    headings: Sequence[str]
    """Empty if it has none."""
    rows: Sequence[Sequence[Text]]
    in_snippet: bool = True
    """False for working that is shown beside an answer, but is not pasted into a paper with it."""
    numeric: Sequence[int] = ()
    """The columns that a page sets to the right."""

    def cells(self, write: Callable[[Text], str]) -> list[list[str]]:
        """The headings, if there are any, and then the rows."""
        return [list(map(write, row)) for row in [self.headings, *self.rows] if row]


@dataclass(eq=False, repr=False)
class Facts:
    """An answer as labels and values, and what stands for them in a paper.

    Both are functions, since either can be slow to write and only one is wanted at a time.
    """

    rows: Callable[[], Iterable[tuple[str, str]]]
    typeset: Callable[[], str | Table] | None = None
    """A formula for math mode, or a table. With none, the facts are for the screen alone."""


@dataclass(eq=False, repr=False)
class Remark:
    """For whoever reads LaTeX's source, where it is a comment. Other writers leave it out."""

    text: str


Style: TypeAlias = Literal["question", "quiet", "notice", "alarm", "formula", "charts", "enlarged"]
"""How a page sets something apart. Each is a class in page.css."""


@dataclass(eq=False, repr=False)
class Paragraph:
    """A paragraph that a page sets apart. For any other, plain text will do."""

    text: Text
    style: Style | None


@dataclass(eq=False, repr=False)
class Panel:
    """Blocks that a page sets apart together."""

    blocks: Sequence[Block]
    style: Style


@dataclass(eq=False, repr=False)
class Section:
    title: str
    blocks: Sequence[Block]
    is_folded: bool = False
    """Whether a page shows only the title, until the reader opens it."""


@dataclass(eq=False, repr=False)
class Cards:
    """Headline figures, each with its label."""

    rows: Sequence[tuple[str, str]]


@dataclass(eq=False, repr=False)
class Picture:
    description: str
    svg: bytes


FlatBlock: TypeAlias = Heading | Line | Bullets | Table | Facts | Remark | Text
"""What every writer can show. The other blocks have their own look only on a page."""

Block: TypeAlias = FlatBlock | Paragraph | Panel | Section | Cards | Picture


def spelled(text: Text, words: Callable[[str], str], value: Callable[[Value], str]) -> str:
    """A text with `words` applied to its strings, and `value` to its numbers and formulas."""
    pieces = text if isinstance(text, list) else [text]
    return "".join(value(piece) if isinstance(piece, Value) else words(piece) for piece in pieces)


def flattened(blocks: Iterable[Block]) -> Iterator[FlatBlock]:
    """The blocks with a page's layout taken out."""
    for block in blocks:
        match block:
            case Paragraph(text):
                yield text
            case Panel(inner):
                yield from flattened(inner)
            case Section(title, inner):
                yield from flattened([Heading(title), *inner])
            case Cards(rows):
                yield Facts(list(rows).copy)
            case Picture(description):
                yield f"[{description}]"
            case _:
                yield block


def for_reading(blocks: Iterable[Block]) -> Iterator[FlatBlock]:
    """Flat blocks without remarks. A run of facts is one block, so that its columns line up."""
    shown = (block for block in flattened(blocks) if not isinstance(block, Remark))
    for are_facts, run in groupby(shown, lambda block: isinstance(block, Facts)):
        if not are_facts:
            yield from run
        elif rows := [row for facts in run if isinstance(facts, Facts) for row in facts.rows()]:
            yield Facts(rows.copy)
