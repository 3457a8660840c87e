"""Numbers and tables, as text, HTML and LaTeX."""

from __future__ import annotations

import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from html import escape
from typing import Any, TypeAlias

from symrel.support.latex import escaped_latex as escaped_latex
from symrel.support.latex import formula_latex
from symrel.support.text import exact_text, probability_text

Table: TypeAlias = Sequence[Sequence[str]]
"""The headings, then the rows."""

_ROWS_ON_A_PAGE = 40
NEXT_TABLE = "\n\\medskip\\newline\n"
"""Between two tables. Unlike an empty line, it is allowed in math mode too."""


class OutOfRange(Enum):
    """A value that no float can hold, and whose digits are not known. As text, and as LaTeX."""

    TINY = "< 1e-308", r"< 10^{-308}"
    HUGE = "> 1e308", r"> 10^{308}"


class Labelled(ABC):
    """A record that prints, and shows in a notebook, as its labels and text."""

    @abstractmethod
    def rows(self) -> list[tuple[str, str]]:
        """The record as labels and text."""

    def __str__(self) -> str:
        return text_table(self.rows())

    def _repr_html_(self) -> str:
        return html_table(self.rows())


def number_text(value: Any, digits: int = 15) -> str:
    """A float, decimal, fraction or formula; None is a quantity with no meaning."""
    if value is None:
        return "undefined"
    if isinstance(value, OutOfRange):
        return value.value[0]
    if isinstance(value, Decimal):
        is_in_range = not value or sys.float_info.min <= value <= sys.float_info.max
        return number_text(float(value), digits) if is_in_range else f"{value:.7e}"
    if value in (math.inf, -math.inf):  # SymPy's too
        return "infinite"
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    return exact_text(value) if isinstance(value, Fraction) else str(value)


def number_latex(value: Any, digits: int = 15) -> str:
    """The same for LaTeX's math mode."""
    if isinstance(value, OutOfRange):
        return value.value[1]
    if isinstance(value, Decimal):
        return scientific_latex(number_text(value, digits))
    if value is None or value == math.inf:
        return r"\infty" if value else r"\mbox{undefined}"
    if isinstance(value, float):
        return probability_latex(float(number_text(value, digits)), 0.0)
    if isinstance(value, Fraction):
        return exact_text(value) if value.denominator == 1 else probability_latex(value, 0.0)
    return formula_latex(value)


def probability_latex(value: Any, log10: float | None) -> str:
    """What `probability_text` gives, for math mode."""
    if log10 is None:
        return formula_latex(value)
    if isinstance(value, Fraction) and value.denominator > 1:
        return rf"\frac{{{exact_text(value.numerator)}}}{{{exact_text(value.denominator)}}}"
    return scientific_latex(probability_text(value, log10))


def scientific_latex(number: str) -> str:
    """A number's text, with any exponent as a power of ten."""
    digits, _, exponent = number.partition("e")
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits


def latex_lines(environment: str, lines: Iterable[str], columns: str = "") -> str:
    """Lines of LaTeX in an environment such as `aligned`, or in an `array` with its columns."""
    start = rf"\begin{{{environment}}}" + (f"{{{columns}}}" if columns else "")
    return "\n".join([start, " \\\\\n".join(lines), rf"\end{{{environment}}}"])


def latex_stack(*parts: str) -> str:
    """Formulas and tables, one under another, for math mode."""
    return latex_lines("gathered", parts) if parts[1:] else parts[0]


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
