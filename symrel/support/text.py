"""Names and numbers as text, for messages and for records that print themselves."""

import math
import sys
from collections.abc import Iterable, Sequence
from decimal import MIN_EMIN, ROUND_CEILING, Context, Decimal
from difflib import get_close_matches
from fractions import Fraction
from typing import Any


def printable(name: object) -> str:
    """A user's name with its control characters spelled out, so that it cannot drive a terminal."""
    text = str(name)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def listing(names: Iterable[object], most: int = 6) -> str:
    """The first few names, and how many more there are.

    >>> listing("abc"), listing(range(9), most=2)
    ('a, b and c', '0, 1 and 7 more')
    """
    items = list(names)
    shown = [printable(item) for item in items[:most]]
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """A count with its noun: '1 link', '1,200 links'."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def nearest(name: object, known: Iterable[object], most: int = 3) -> list[str]:
    """The known names that are spelled most like `name`, whatever their letter case."""
    spellings = {str(item).casefold(): str(item) for item in known}
    return [spellings[match] for match in get_close_matches(str(name).casefold(), spellings, most)]


def exact_text(value: int | Fraction) -> str:
    """All the digits of an exact number; `str` refuses integers of more than 4,300."""
    numerator = str(Decimal(value.numerator))
    return numerator if value.denominator == 1 else f"{numerator}/{Decimal(value.denominator)}"


def decimal_text(value: int | Fraction) -> str:
    """An exact number as a decimal if it has a finite one, or else as a fraction.

    >>> decimal_text(Fraction(3, 10)), decimal_text(Fraction(1, 3)), decimal_text(20)
    ('0.3', '1/3', '20')
    """
    places = value.denominator.bit_length()
    if 10**places % value.denominator:
        return exact_text(value)
    context = Context(prec=value.numerator.bit_length() + places)
    return f"{context.divide(value.numerator, value.denominator):f}"


def upper_text(bound: float | Fraction, digits: int = 3) -> str:
    """A bound on an error, rounded up so that it still holds.

    >>> upper_text(Fraction(1, 3)), upper_text(Fraction(3, 10)), upper_text(1.0001e-9)
    ('0.334', '0.3', '1.01e-09')
    """
    context = Context(prec=digits, rounding=ROUND_CEILING)
    return f"{float(context.divide(*Fraction(bound).as_integer_ratio())):.{digits}g}"


def formula_text(formula: Any) -> str:
    """As `str` gives a SymPy expression, but with numbers of any length."""
    from sympy.printing.str import StrPrinter

    class Printer(StrPrinter):  # type: ignore[misc]
        def _print_Rational(self, number: Any) -> str:  # noqa: N802
            return exact_text(Fraction(number.p, number.q))

        _print_Integer = _print_Rational  # noqa: N815

    return str(Printer().doprint(formula))


def probability_text(value: Any, log10: float | None) -> str:
    """A float, fraction or formula; its log10 stands in for a float that has underflowed."""
    if log10 is None:
        return formula_text(value)
    if -math.inf < log10 < sys.float_info.min_10_exp:
        rounded = f"{Context(Emin=MIN_EMIN).power(10, Decimal(log10)):.7e}"
    else:
        rounded = f"{float(value):.15g}"
    if isinstance(value, Fraction) and value.denominator > 1:
        return f"{exact_text(value)} ({rounded})"
    return rounded


def polynomial_text(coefficients: Sequence[int], *, latex: bool = False) -> str:
    """A polynomial in p, highest power first, from its coefficients of p**0, p**1, ...

    >>> polynomial_text([0, 2, -1]), polynomial_text([1, 0, 3], latex=True)
    ('-p**2 + 2*p', '3 p^{2} + 1')
    """
    terms = []
    for power, coefficient in reversed(list(enumerate(coefficients))):
        if coefficient == 0:
            continue
        factors = [exact_text(abs(coefficient))] if abs(coefficient) != 1 or power == 0 else []
        if power:
            factors.append("p" if power == 1 else f"p^{{{power}}}" if latex else f"p**{power}")
        terms.append(("- " if coefficient < 0 else "+ ") + (" " if latex else "*").join(factors))
    text = " ".join(terms) or "+ 0"
    return text[2:] if text[0] == "+" else "-" + text[2:]


def size_text(size: float) -> str:
    """A number of bytes in the unit that suits it."""
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} TB"
