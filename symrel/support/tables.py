"""Numbers and tables, as text, HTML and LaTeX."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import TypeAlias

from symrel.support.latex import escaped_latex as escaped_latex

Table: TypeAlias = Sequence[Sequence[str]]
"""The headings, then the rows."""

_ROWS_ON_A_PAGE = 40
NEXT_TABLE = "\n\\medskip\\newline\n"
"""Between two tables. Unlike an empty line, it is allowed in math mode too."""


def text_table(rows: Sequence[tuple[str, str]]) -> str:
    """Labels and values in two columns."""
    width = max(len(label) for label, _ in rows) + 2
    return "\n".join(f"{label:<{width}}{value}" for label, value in rows)


def html_table(rows: Iterable[tuple[str, str]]) -> str:
    """The same for a notebook."""
    return _html(_html_cell("th", label) + _html_cell("td", value) for label, value in rows)


def text_columns(table: Table) -> str:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)


def html_columns(table: Table) -> str:
    return _html(
        "".join(_html_cell("td" if number else "th", cell) for cell in cells)
        for number, cells in enumerate(table)
    )


def latex_columns(table: Table) -> str:
    """The cells are LaTeX already. A tabular cannot run over pages, so a long one is split."""
    headings, *rows = (" & ".join(cells) + r" \\" for cells in table)
    start = rf"\begin{{tabular}}{{{'l' * len(table[0])}}}"
    pages = (rows[i : i + _ROWS_ON_A_PAGE] for i in range(0, len(rows) or 1, _ROWS_ON_A_PAGE))
    return NEXT_TABLE.join(
        "\n".join([start, headings, r"\hline", *page, r"\end{tabular}"]) for page in pages
    )


def _html(rows: Iterable[str]) -> str:
    return f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>"


def _html_cell(tag: str, text: str) -> str:
    return f'<{tag} style="text-align:left">{escape(text)}</{tag}>'
