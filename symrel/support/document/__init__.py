"""One document model, through which every result becomes text, Markdown, HTML, LaTeX and JSON."""

from symrel.support.document.blocks import (
    Block,
    Bullets,
    Facts,
    Heading,
    Line,
    Notation,
    Piece,
    Remark,
    Table,
    Text,
)
from symrel.support.document.html import as_html
from symrel.support.document.latex import as_latex, as_snippet
from symrel.support.document.record import Record, Summary, plain_data
from symrel.support.document.text import as_markdown, as_text
from symrel.support.document.values import (
    OutOfRange,
    Value,
    number,
    number_latex,
    number_text,
    probability_latex,
    scientific_latex,
)

__all__ = [
    "Block",
    "Bullets",
    "Facts",
    "Heading",
    "Line",
    "Notation",
    "OutOfRange",
    "Piece",
    "Record",
    "Remark",
    "Summary",
    "Table",
    "Text",
    "Value",
    "as_html",
    "as_latex",
    "as_markdown",
    "as_snippet",
    "as_text",
    "number",
    "number_latex",
    "number_text",
    "plain_data",
    "probability_latex",
    "scientific_latex",
]
