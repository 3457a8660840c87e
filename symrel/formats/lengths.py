"""Each link's length in kilometres: from a column, or from where its ends are."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from symrel.errors import InputError
from symrel.formats.values import refuse_thousands
from symrel.model.attributes import is_missing
from symrel.model.components import Graph
from symrel.model.names import VertexNames
from symrel.model.numbers import exact_value

EARTH_RADIUS_KM = 6371
LATITUDES, LONGITUDES = ("latitude", "lat"), ("longitude", "lon", "lng", "long")

_UNITS = {
    r"kms?|kilomet(?:er|re)s?": Fraction(1),
    r"m|met(?:er|re)s?": Fraction(1, 1000),
    r"mi|miles?": Fraction("1.609344"),
    r"ft|feet": Fraction("0.0003048"),
}
_WHAT = r"(?:(?:route|fib(?:er|re)|cable|span|link|line|total) ?)?"
_LENGTH = r"(?:distance|dist|length|len|länge|longueur)"


def kilometres_in(heading: str) -> Fraction | None:
    """What 1 is in a column with a heading such as 'Distance (km)'; None if it has no such unit."""
    words = _words(heading)
    for unit, size in _UNITS.items():
        # Alone, m is as likely to mean anything else.
        if len(words) > 1 and re.fullmatch(rf"{_WHAT}(?:{_LENGTH} ?)?(?:in )?(?:{unit})", words):
            return size
    return None


def length_columns(headings: Iterable[Any]) -> tuple[list[str], list[str]]:
    """Those that give a length with its unit, and those that give one without."""
    texts = [heading for heading in headings if isinstance(heading, str)]
    with_unit = ["km"] if "km" in texts else list(filter(kilometres_in, texts))
    return with_unit, [x for x in texts if re.fullmatch(_WHAT + _LENGTH, _words(x))]


def _words(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", heading.lower()))


def plain_number(place: str, value: Any) -> Fraction:
    """`place` names the value in a refusal."""
    if is_missing(value):
        raise InputError(f"{place} is missing; give a number")
    try:
        if isinstance(value, str):  # a reader keeps 1.200 as text where it may be 1200
            refuse_thousands(value)
        number = exact_value(value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if not isinstance(number, Fraction):
        raise InputError(f"{place} is {value}; give a plain number")
    return number


def places(graph: Graph) -> dict[Hashable, tuple[float, float]]:
    """The latitude and longitude, in radians, of each vertex that has them."""
    names, found = VertexNames(graph), {}
    for vertex, attributes in graph.nodes(data=True):
        given = [_coordinate(attributes, spellings) for spellings in (LATITUDES, LONGITUDES)]
        if any(map(is_missing, given)):
            continue
        place = f"the place of {names.display(vertex)}"
        latitude, longitude = (plain_number(place, value) for value in given)
        if abs(latitude) > 90 or not -180 <= longitude <= 360:
            raise InputError(
                f"{place}, latitude {given[0]} and longitude {given[1]}, is not on the globe; "
                "give degrees, or the links' lengths with km (--km)"
            )
        found[vertex] = math.radians(latitude), math.radians(longitude)
    return found


def _coordinate(attributes: Mapping[str, Any], spellings: tuple[str, ...]) -> Any:
    found = (value for name, value in attributes.items() if str(name).lower() in spellings)
    return next((value for value in found if not is_missing(value)), None)


def great_circle(first: tuple[float, float], second: tuple[float, float]) -> float:
    """To the metre, so that exact answers do not depend on a sine's last bit."""
    north, east = (math.sin((a - b) / 2) ** 2 for a, b in zip(first, second, strict=True))
    haversine = north + math.cos(first[0]) * math.cos(second[0]) * east
    return round(2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(1.0, haversine))), 3)
