"""Exact readings of the numbers that users give, as objects or as text."""

from __future__ import annotations

import re
import sys
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Rational, Real
from typing import TYPE_CHECKING, Any, TypeAlias

from symrel.errors import InputError

if TYPE_CHECKING:
    import sympy

Exact: TypeAlias = "Fraction | sympy.Expr"

MAX_DIGITS = 4000
"""Limit on a number's digits and on its exponent: 1e-999999999 would take hours to spell out."""
_KEEP_SHORT = f"keep its digits and exponent below {MAX_DIGITS:,}"

_DECIMAL = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"({_DECIMAL})\s*(?:(%)|/\s*({_DECIMAL}))?", re.ASCII)


def parse_number(text: str) -> Fraction | None:
    """The exact value of '0.9', '9/10', '90%' or '1e-5'; None if the text is no number."""
    match = _NUMBER.fullmatch(text.strip())
    if match is None:
        return None
    number, percent, denominator = match.groups()
    divisor = _from_decimal(denominator or ("100" if percent else "1"))
    return _from_decimal(number) / divisor if divisor else None


def exact_value(value: Any) -> Exact:
    """A value as a fraction, or as a SymPy expression if it is no rational number.

    A float means its shortest decimal spelling: 0.9 is 9/10.
    """
    if is_sympy(value):
        return _from_sympy(value)
    if isinstance(value, str) and (parsed := parse_number(value)) is not None:
        return parsed
    # NumPy counts a time with a unit among its integers.
    is_number = not isinstance(value, bool) and type(value).__name__ != "timedelta64"
    if isinstance(value, Rational) and is_number:
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Real | Decimal) and is_number:
        return _from_decimal(str(value))
    raise InputError(f"{value!r:.60} is not a number", "write it like 0.9, 9/10, 99.9% or 1e-5")


def is_sympy(value: object) -> bool:
    """Whether a value is a SymPy expression, found out without importing SymPy."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Expr)


def _from_decimal(text: str) -> Fraction:
    too_long = f"{text:.30} is too long a number", _KEEP_SHORT
    try:
        number = Decimal(text)
    except InvalidOperation:
        raise InputError(*too_long) from None
    if not number.is_finite():
        raise InputError(f"{text} is not a finite number", "give one such as 0.9")
    if len(text) > MAX_DIGITS or abs(number.adjusted()) > MAX_DIGITS:
        raise InputError(*too_long)
    return Fraction(number)


def _from_sympy(value: sympy.Expr) -> Exact:
    import sympy

    def spelled(number: sympy.Float) -> sympy.Rational:
        is_double = number == sympy.Float(float(number))
        return sympy.Rational(_from_decimal(str(float(number) if is_double else number)))

    value = value.xreplace({number: spelled(number) for number in value.atoms(sympy.Float)})
    if value.is_Rational:
        return Fraction(int(value.p), int(value.q))
    if value.has(sympy.nan, sympy.zoo) or (value.is_number and not value.is_real):
        raise InputError(f"{value} is not a finite real number", "give one such as 0.9")
    return value
