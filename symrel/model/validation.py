"""Checks on the arguments that public calls share: flags, mappings, amounts and counts."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import wraps
from numbers import Integral
from typing import Any, ParamSpec, TypeVar

from symrel.errors import InputError
from symrel.model.numbers import Exact, exact_value

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def check_flags(**flags: object) -> None:
    """Refuse anything but True and False, 1 and 0, or None: to Python, the text 'no' is true."""
    for name, value in flags.items():
        # A comparison with an array gives an array, so NumPy's scalars are told by their shape.
        if getattr(value, "shape", ()) != () or value not in (True, False, None):
            raise InputError(f"{name} is {value!r:.60}", "give True or False")


def checks_flags(call: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Apply `check_flags` to each keyword-only argument that is annotated as `bool`.

    An argument that may be something else too is left for the call itself to check.
    """
    flags = {
        name
        for name, parameter in inspect.signature(call).parameters.items()
        if parameter.annotation in ("bool", bool)
    }

    @wraps(call)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        check_flags(**{name: value for name, value in keywords.items() if name in flags})
        return call(*arguments, **keywords)

    return checked


def as_mapping(given: Any) -> Any:
    """A pandas Series as a dictionary, less its missing values; anything else as it is."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(given, pandas.Series):
        return given
    if not given.index.is_unique:
        repeated = given.index[given.index.duplicated()][0]
        raise InputError(f"the Series has {repeated!r:.60} twice in its index", "keep one")
    present = given.dropna()
    found: Mapping[Any, Any] = dict(zip(present.index.tolist(), present.array, strict=True))
    return found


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
