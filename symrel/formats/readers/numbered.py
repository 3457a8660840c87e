"""What the benchmark formats share: numbered vertices, stated counts, and sources and loads."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction

from symrel.errors import InputError
from symrel.formats.builder import check_count
from symrel.formats.source import Source
from symrel.formats.values import Attributes, Field, ValueReader
from symrel.model.numbers import parse_number
from symrel.support.text import counted, decimal_text

WHOLE = re.compile(r"[0-9]{1,18}")


def lines_of(source: Source, comment: str) -> Iterator[tuple[int, list[str]]]:
    """The words of each line that has any before the mark that starts a comment."""
    for line, text in source.lines():
        if words := text.partition(comment)[0].split():
            yield line, words


def whole(source: Source, line: int, name: str, text: str) -> int:
    if not WHOLE.fullmatch(text):
        raise source.error(line, f"{name} is {text!r:.60}", "give a whole number, in digits alone")
    return int(text)


def number(source: Source, line: int, name: str, text: str) -> Fraction:
    """The exact value of a number of either sign, whose decimal mark is the point."""
    if WHOLE.fullmatch(text):  # most are, and this is several times quicker
        return Fraction(int(text))
    try:
        value = parse_number(text)
    except InputError as error:
        raise source.located(line, error.at(name)) from None
    if value is None:
        raise source.error(line, f"{name} is {text!r:.60}", "give a plain number, such as 2.5")
    return value


def numbers(source: Source, line: int, names: Iterable[str], texts: Iterable[str]) -> list[Field]:
    """Values that can only be numbers, for as many of the names as there are texts."""
    fields = [Field(line, *pair) for pair in zip(names, texts, strict=False)]
    for field in fields:
        number(source, line, field.name, field.text)
    return fields


def length_in_km(source: Source, line: int, text: str, unit: Fraction) -> Field:
    """A length as the attribute km. `unit` is the file's unit of length, in kilometres."""
    return Field(line, "km", decimal_text(number(source, line, "the length", text) * unit))


def size(source: Source, line: int, things: str, text: str) -> int:
    """A stated count, which is refused if it is too large, before anything is made."""
    count = whole(source, line, f"the count of {things}", text)
    check_count(source, line, count, things)
    return count


def vertex(source: Source, line: int, text: str, count: int) -> int:
    """One of the vertices 1 to `count`."""
    if not WHOLE.fullmatch(text) or not 1 <= int(text) <= count:
        raise source.error(
            line,
            f"{text!r:.60} is not a vertex",
            f"give a number from 1 to {count:,}, or correct the count of vertices",
        )
    return int(text)


def check_stated(source: Source, line: int, stated: int, found: int, thing: str) -> None:
    if stated != found:
        raise source.error(
            line,
            f"this states {counted(stated, thing)}, but the file has {found:,}",
            "check that it is complete, or correct the count",
        )


def with_supply(
    source: Source,
    values: ValueReader,
    line: int,
    fields: Iterable[Field],
    *,
    supplies: bool,
    load: Fraction | int = 0,
) -> Attributes:
    """A vertex's attributes, with `source` if it supplies and `load` if it consumes."""
    demand = [Field(line, "load", decimal_text(load))] if load > 0 else []
    attributes = values.attributes([*fields, *demand])
    return attributes | {source.meaning("source"): True} if supplies else attributes
