"""Numbers and formulas, spelled for each kind of output."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any, TypeAlias

from symrel.support.latex import formula_latex
from symrel.support.text import exact_text, probability_text

Spelling: TypeAlias = str | Callable[[], str]
"""A function is called only if its spelling is wanted, since SymPy is slow to print."""


class Value:
    """A number or a formula. `pretty` has raised exponents, for notebooks and pictures."""

    def __init__(
        self, text: Spelling, latex: Spelling, pretty: Spelling = "", *, is_sum: bool = False
    ) -> None:
        self._text, self._latex, self._pretty, self.is_sum = text, latex, pretty or text, is_sum

    @property
    def text(self) -> str:
        return _spelled(self._text)

    @property
    def latex(self) -> str:
        """Its spelling for math mode."""
        return _spelled(self._latex)

    @property
    def pretty(self) -> str:
        return _spelled(self._pretty)


def _spelled(spelling: Spelling) -> str:
    return spelling if isinstance(spelling, str) else spelling()


class OutOfRange(Enum):
    """A value that no float can hold, and whose digits are not known. As text, and as LaTeX."""

    TINY = "< 1e-308", r"< 10^{-308}"
    HUGE = "> 1e308", r"> 10^{308}"


def number(value: Any, digits: int = 15) -> Value:
    """What `number_text` and `number_latex` give, for a document."""
    return Value(lambda: number_text(value, digits), lambda: number_latex(value, digits))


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
    """What `number_text` gives, for LaTeX's math mode."""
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
