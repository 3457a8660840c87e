"""The units that a column's heading states, as in 'Distance (km)' or 'Repair (days)'."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from symrel.errors import InputError

HOURS_A_YEAR = 8760

_HOURS = {
    r"s|secs?|seconds?": Fraction(1, 3600),
    r"mins?|minutes?": Fraction(1, 60),
    r"h|hrs?|hours?": Fraction(1),
    r"d|days?": Fraction(24),
    r"weeks?": Fraction(168),
    r"y|yrs?|years?": Fraction(HOURS_A_YEAR),
}
_KILOMETRES = {
    r"kms?|kilomet(?:er|re)s?": Fraction(1),
    r"m|met(?:er|re)s?": Fraction(1, 1000),
    r"mi|miles?": Fraction("1.609344"),
    r"ft|feet": Fraction("0.0003048"),
}
_WHAT = r"(?:(?:route|fib(?:er|re)|cable|span|link|line|total) ?)?"
_LENGTH = r"(?:distance|dist|length|len|länge|longueur)"


def kilometres_in(heading: str) -> Fraction | None:
    """The size in km of the unit in a heading such as 'Length (mi)'; None if it has none."""
    words = _words(heading)
    for unit, size in _KILOMETRES.items():
        # Alone, m is as likely to mean anything else.
        if len(words) > 1 and re.fullmatch(rf"{_WHAT}(?:{_LENGTH} ?)?(?:in )?(?:{unit})", words):
            return size
    return None


def length_columns(headings: Iterable[Any]) -> tuple[list[str], list[str]]:
    """The headings that give a length with its unit, and those that give one without."""
    texts = [heading for heading in headings if isinstance(heading, str)]
    with_unit = ["km"] if "km" in texts else list(filter(kilometres_in, texts))
    return with_unit, [x for x in texts if re.fullmatch(_WHAT + _LENGTH, _words(x))]


def hours_in(heading: str) -> Fraction | None:
    """The size in hours of the unit of time that a heading ends in; None if it has none."""
    *before, last = ["", *_words(heading).split()]
    if before[-1:] == ["per"] or "/" in heading or (len(last) == 1 and not any(before)):
        return None
    return next((size for unit, size in _HOURS.items() if re.fullmatch(unit, last)), None)


def check_same_time(mtbf: str | None, mttr: str | None) -> None:
    """Refuse the headings of mtbf and mttr if they state different units."""
    if len({hours_in(heading or "") for heading in (mtbf, mttr)} - {None}) > 1:
        raise InputError(
            f"mtbf is {mtbf!r:.60} and mttr is {mttr!r:.60}", "give both in the same unit"
        )


def percent_doubt(heading: str | None, values: Iterable[Any]) -> str | None:
    """A warning if plain numbers stand under a heading that speaks of percentages.

    It cannot be an error: a spreadsheet stores 0.5% as 0.005, where people type 0.5.
    """
    if not heading or not re.search(r"(?i)%|percent|pct", heading):
        return None
    plain = next((x for x in values if isinstance(x, float | int) and x), None)
    if plain is None:
        return None
    return (
        f"{heading!r:.60} speaks of percentages, but {plain} was read as a share of 1; "
        f"for a percentage write {plain}%"
    )


def _words(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", heading.lower()))
