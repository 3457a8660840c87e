"""Headings, paragraphs and tables, written once and given as text, Markdown, LaTeX or HTML."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import TypeAlias

from symrel.present.explain.tex import breakable
from symrel.present.explain.values import Value
from symrel.support.latex import escaped_latex
from symrel.support.tables import html_columns, text_columns

_LINE = 100
_TEX_LINE = 100  # about this many characters of small type fit across the page
# Or else a table that starts on a new page would leave its heading behind.
_NEEDS_ROOM = r"\vspace{7\baselineskip}\penalty0\vspace{-7\baselineskip}" + "\n"
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,amssymb,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}"""
_FRAGMENT_START = r"""% Needs the packages amsmath and amssymb, and longtable to run over pages.
\begingroup
\ifdefined\longtable\else
\newenvironment{longtable}[2][]{\def\endhead{}\begin{tabular}{#2}}{\end{tabular}}
\fi"""


class Notation(str):
    """Text whose brackets and stars mean something, such as a state's label."""


Piece: TypeAlias = str | Value
Text: TypeAlias = Piece | list[Piece]
"""Never markup: each format escapes it."""


@dataclass(frozen=True)
class Heading:
    text: Text
    is_title: bool = False


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[Text]]

    def cells(self, write: Callable[[Text], str]) -> list[list[str]]:
        return [list(map(write, row)) for row in [self.headings, *self.rows]]


@dataclass(frozen=True)
class Points:
    items: Sequence[Text]


Block: TypeAlias = Heading | Table | Points | Text


def added_up(terms: Iterable[Value], total: Value) -> list[Piece]:
    """'a + b = c', or just the total if there is nothing to add."""
    pieces: list[Piece] = []
    for term in (terms := list(terms)):
        pieces += [" + ", "(", term, ")"] if term.is_sum else [" + ", term]
    return [*pieces[1:], " = ", total] if terms[1:] else [total]


def _joined(text: Text, words: Callable[[str], str], value: Callable[[Value], str]) -> str:
    pieces = text if isinstance(text, list) else [text]
    return "".join(value(piece) if isinstance(piece, Value) else words(piece) for piece in pieces)


def _plain(text: Text) -> str:
    return _joined(text, str, lambda value: value.text)


def as_text(blocks: Iterable[Block]) -> str:
    def filled(text: Text, first: str = "") -> str:
        wrapper = textwrap.TextWrapper(_LINE, first, " " * len(first))
        wrapper.break_long_words = wrapper.break_on_hyphens = False
        # No line breaks inside a formula, where a leading minus would read as a bullet.
        glued = _joined(text, str, lambda value: value.text.replace(" ", "\0"))
        return wrapper.fill(glued).replace("\0", " ")

    def written(block: Block) -> str:
        match block:
            case Heading(text, is_title):
                return f"{_plain(text)}\n{'-='[is_title] * min(_LINE, len(_plain(text)))}"
            case Table():
                return text_columns(block.cells(_plain))
            case Points(items):
                return "\n".join(filled(item, "- ") for item in items)
        return filled(block)

    return "\n\n".join(map(written, blocks))


def as_markdown(blocks: Iterable[Block]) -> str:
    """GitHub's dialect, with formulas between dollar signs."""

    def words(text: str) -> str:
        if isinstance(text, Notation) and text and not re.search(r"[`|\\$]", text):
            return f"`{text}`"
        return re.sub(r"[\\`*_\[\]<|&$~#@]|(?<!-)>|:(?=\S)|(?<=www)\.", r"\\\g<0>", text)

    def value(shown: Value) -> str:
        is_safe = not re.search(r"\\mbox|\|", shown.latex)
        is_number = re.fullmatch(r"-?[\d.]+", shown.latex)
        return f"${shown.latex}$" if is_safe and not is_number else words(shown.text)

    def write(text: Text) -> str:
        return _joined(text, words, value)

    def written(block: Block) -> str:
        match block:
            case Heading(text, is_title):
                return f"{'#' if is_title else '##'} {write(text)}"
            case Table():
                headings, *rows = (f"| {' | '.join(row)} |" for row in block.cells(write))
                return "\n".join([headings, "|" + "---|" * len(block.headings), *rows])
            case Points(items):
                return "\n".join(f"- {write(item)}" for item in items)
        return write(block)

    return "\n\n".join(map(written, blocks))


def as_html(blocks: Iterable[Block]) -> str:
    def pretty(text: Text) -> str:
        return _joined(text, str, lambda value: value.pretty)

    def written(block: Block) -> str:
        match block:
            case Heading(text, is_title):
                tag = "h3" if is_title else "h4"
                return f"<{tag}>{escape(pretty(text))}</{tag}>"
            case Table():
                return html_columns(block.cells(pretty))
            case Points(items):
                return f"<ul>{''.join(f'<li>{escape(pretty(item))}</li>' for item in items)}</ul>"
        return f"<p>{escape(pretty(block))}</p>"

    # The classes keep a notebook from reading dollar signs in names as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(written, blocks))}</div>'


def as_latex(blocks: Iterable[Block], *, fragment: bool) -> str:
    def written(block: Block) -> str:
        match block:
            case Heading(text, is_title):
                start = r"\section*" if is_title else _NEEDS_ROOM + r"\subsection*"
                return f"{start}{{{_tex(text)}}}"
            case Table():
                return "\n".join(_tex_table(block))
            case Points(items):
                lines = (rf"\item {_tex(item)}" for item in items)
                return "\n".join([r"\begin{itemize}\raggedright", *lines, r"\end{itemize}"])
        return rf"{{\raggedright {_tex(block)}\par}}"

    body = "\n\n".join(map(written, blocks))
    if fragment:
        return f"{_FRAGMENT_START}\n\n{body}\n\n\\endgroup"
    return f"{_PREAMBLE}\n\n{body}\n\n\\end{{document}}"


def _tex(text: Text, room: int = _TEX_LINE // 2) -> str:
    """`room` is the most digits that may stand with no break."""
    written = _joined(text, escaped_latex, lambda value: f"${breakable(value.latex, room)}$")
    return written.replace(" -- ", "~--~")  # a link's name stays on one line


def _about_as_long(text: Text) -> str:
    """As it is when typeset, where powers of ten and code points are spelled out."""
    plain = _joined(text, str, lambda value: re.sub(r"e(?=-\d)", " x  10", value.pretty))
    return re.sub(r"[^\0-\u03ff\u2070-\u2212]", "< U + 0000 >", plain)


def _tex_table(table: Table) -> Iterator[str]:
    """It may run over pages. If it is too wide, its widest columns wrap."""
    texts = table.cells(_about_as_long)
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    room, widest = _TEX_LINE - 3 * len(widths), min(max(widths), _TEX_LINE)
    while widest > 9 and sum(min(width, widest) for width in widths) > room:
        widest -= 1
    wrapped = rf"\parbox[t]{{{widest / _TEX_LINE:.2f}\linewidth}}{{\raggedright %s\strut}}"
    shapes = ["%s" if width <= widest else wrapped for width in widths]
    columns = "l" * len(widths)
    cells = [
        [shape % cell for shape, cell in zip(shapes, row, strict=True)]
        for row in table.cells(lambda text: _tex(text, widest))
    ]
    headings, *rows = (" & ".join(row) + r" \\" for row in cells)
    yield rf"{{\small\renewcommand{{\arraystretch}}{{1.3}}\begin{{longtable}}[l]{{{columns}}}"
    yield from (headings, r"\hline\endhead", *rows, r"\end{longtable}}")
