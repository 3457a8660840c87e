"""Checks on the numbers that cannot be negative: times, rates, capacities, counts and limits."""

from __future__ import annotations

from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from symrel.errors import InputError
from symrel.model.numbers import Exact, exact_value

_MOST_SECONDS = 10**9


def amount(value: Any) -> Exact:
    """A time or a rate: a number from 0 up, or a SymPy expression that may be one."""
    number = exact_value(value)
    if number < 0 if isinstance(number, Fraction) else number.is_negative:
        raise InputError(f"{value!s:.60} is negative", "give a number from 0 up")
    return number


def rational_amount(what: str, value: Any) -> Fraction:
    """A number from 0 up, where a formula will not do. `what` names it in a refusal."""
    try:
        number = exact_value(value)
    except InputError as error:
        raise error.at(what) from None
    if not isinstance(number, Fraction) or number < 0:
        raise InputError(f"{what} is {value!s:.60}", "give a decimal or a fraction from 0 up")
    return number


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r:.60}", f"give a whole number from {least} up")
    return int(value)


def time_limit(max_seconds: Any) -> float:
    """In seconds. An infinite one becomes some thirty years, which a clock can count."""
    is_number = isinstance(max_seconds, Real) and not isinstance(max_seconds, bool)
    if not (is_number and max_seconds > 0):
        raise InputError(f"max_seconds is {max_seconds!r:.60}", "give a positive number")
    return float(min(max_seconds, _MOST_SECONDS))
