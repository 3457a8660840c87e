"""Exact numbers, formulas and names as JSON, and strict readings of them. No text is evaluated."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable, Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import Any, TypeVar

from symrel.errors import InapplicableError, InputError
from symrel.model.numbers import Exact
from symrel.support.text import exact_text

_Value = TypeVar("_Value")

UPGRADE = "upgrade symrel"
"""The remedy for data that a later release may have written."""

_FRACTION = re.compile(r"(-?[0-9]+)(?:/(0*[1-9][0-9]*))?")
_OPERATIONS = {"sum": "Add", "product": "Mul", "power": "Pow", "exp": "exp"}
_CONSTANTS = {"pi": "pi", "e": "E"}
_MOST_DIGITS = 200_000
_LARGEST_EXPONENT = 1000
_REQUIRED: Any = object()


class JsonObject:
    """The keys of one JSON object, each read by a function. A refusal names its key."""

    def __init__(self, data: Any) -> None:
        if not isinstance(data, dict):
            raise unexpected(data, "a JSON object")
        self._data = data

    def get(self, key: str, read: Callable[[Any], _Value], default: _Value = _REQUIRED) -> _Value:
        """With a `default`, the key may be missing or null."""
        if self._data.get(key) is None and default is not _REQUIRED:
            return default
        if key not in self._data:
            raise InputError(f"{key} is missing")
        try:
            return read(self._data[key])
        except InputError as error:
            raise error.at(key) from None
        except RecursionError:
            raise InputError(f"{key} is nested too deeply") from None

    def check_version(self, what: str, name: str, latest: int, key: str = "version") -> None:
        """Refuse another format, or a version of this one that is too new."""
        if self._data.get("format") != name:
            raise InputError(f"this is no {what}: its format is not {name!r}")
        if (version := self.get(key, whole(1))) > latest:
            raise InputError(
                f"the {what} has format version {version}, and this symrel reads up to {latest}",
                UPGRADE,
            )


def unexpected(value: Any, wanted: str) -> InputError:
    return InputError(f"found {value!r:.60} where {wanted} belongs")


def each(read: Callable[[Any], _Value], size: int | None = None) -> Callable[[Any], list[_Value]]:
    """A reader of lists, of this size if there is one."""

    def read_all(values: Any) -> list[_Value]:
        if not isinstance(values, list):
            raise unexpected(values, "a list")
        if size is not None and len(values) != size:
            raise InputError(f"the list's length is {len(values):,}, not {size:,}")
        return list(map(read, values))

    return read_all


def whole(least: int, below: int | None = None) -> Callable[[Any], int]:
    def read(value: Any) -> int:
        if type(value) is not int or value < least or (below is not None and value >= below):
            end = "up" if below is None else f"to {below - 1}"
            raise unexpected(value, f"a whole number from {least} {end}")
        return value

    return read


def of_type(kind: type[_Value]) -> Callable[[Any], _Value]:
    words = {bool: "true or false", str: "text", dict: "a JSON object"}

    def read(value: Any) -> _Value:
        if not isinstance(value, kind):
            raise unexpected(value, words[kind])
        return value

    return read


def read_fraction(text: Any) -> Fraction:
    """The inverse of `exact_text`."""
    if not isinstance(text, str) or not (found := _FRACTION.fullmatch(text)):
        raise unexpected(text, "an exact number such as '9/10'")
    if len(text) > _MOST_DIGITS:
        raise InputError(f"a number has more than {_MOST_DIGITS:,} digits", "round it")
    return Fraction(int(Decimal(found[1])), int(Decimal(found[2] or 1)))


def exact_as_data(value: Exact) -> Any:
    """A fraction as text, and a formula as a tree.

    >>> import sympy
    >>> exact_as_data(Fraction(9, 10)), exact_as_data(sympy.Symbol("r") ** 2)
    ('9/10', {'power': [{'symbol': 'r'}, '2']})
    """
    if isinstance(value, Fraction):
        return exact_text(value)
    import sympy

    if value.is_Rational:
        return exact_text(Fraction(int(value.p), int(value.q)))
    if type(value) is sympy.Symbol:
        facts = dict(sorted(value.assumptions0.items()))
        del facts["commutative"]
        return {"symbol": value.name} | ({"assumptions": facts} if facts else {})
    for word, name in _CONSTANTS.items():
        if value is getattr(sympy, name):
            return {"constant": word}
    for word, name in _OPERATIONS.items():
        if type(value) is getattr(sympy, name) and not _is_too_large(word, value.args):
            return {word: list(map(exact_as_data, value.args))}
    raise InapplicableError(
        f"{value!s:.60} cannot be written as data",
        f"use numbers, symbols, sums, products, exp, and powers up to {_LARGEST_EXPONENT:,}",
    )


def read_exact(data: Any) -> Exact:
    """The inverse of `exact_as_data`."""
    return _read_formula(data) if isinstance(data, dict) else read_fraction(data)


def _read_formula(data: Any) -> Any:
    import sympy

    if not isinstance(data, dict):
        return sympy.Rational(*read_fraction(data).as_integer_ratio())
    node = JsonObject(data)
    try:
        if "symbol" in data:
            facts: dict[str, Any] = node.get("assumptions", of_type(dict), {})
            return sympy.Symbol(
                node.get("symbol", of_type(str)), **{x: of_type(bool)(facts[x]) for x in facts}
            )
        (word,) = data
        if word == "constant":
            return getattr(sympy, _CONSTANTS[data[word]])
        operation, parts = _OPERATIONS[word], each(_read_formula)(data[word])
        if not _is_too_large(word, parts):
            return getattr(sympy, operation)(*parts)
    except (KeyError, IndexError, TypeError, ValueError):
        pass
    raise unexpected(data, "a formula")


def _is_too_large(operation: str, parts: Any) -> bool:
    """SymPy works out a power of a number at once, however long that takes."""
    return operation == "power" and parts[1].is_Rational and abs(parts[1]) > _LARGEST_EXPONENT


def name_as_data(name: Hashable) -> Any:
    """Text, numbers and None as they are, collections by their items, the rest as its text."""
    if name is None or isinstance(name, bool):
        return name
    if isinstance(name, Integral):
        return int(name)
    if isinstance(name, float) and math.isfinite(name):
        return float(name)
    if isinstance(name, frozenset):
        return {"set": sorted(map(name_as_data, name), key=repr)}
    return list(map(name_as_data, name)) if isinstance(name, tuple) else str(name)


def names_as_data(names: Iterable[Hashable]) -> list[Any]:
    """Names that stay distinct, even if two objects have the same text."""
    found: dict[Hashable, Any] = {}
    for place, name in enumerate(names):
        data = name_as_data(name)
        while (key := read_name(data)) in found:
            data = f"{data} #{place}"
        found[key] = data
    return list(found.values())


def read_name(data: Any) -> Hashable:
    if isinstance(data, list):
        return tuple(map(read_name, data))
    if isinstance(data, dict) and list(data) == ["set"]:
        return frozenset(each(read_name)(data["set"]))
    if not isinstance(data, str | int | float | None) or data != data:
        raise unexpected(data, "a name")
    return data
