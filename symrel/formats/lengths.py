"""A link's length in kilometres, from where its ends are."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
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


def plain_number(place: str, value: Any) -> Fraction:
    """`place` names the value in a refusal."""
    if is_missing(value):
        raise InputError(f"{place} is missing", "give a number")
    try:
        if isinstance(value, str):  # a reader keeps 1.200 as text where it may be 1200
            refuse_thousands(value)
        number = exact_value(value)
    except InputError as error:
        raise error.at(place) from None
    if not isinstance(number, Fraction):
        raise InputError(f"{place} is {value}", "give a plain number")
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
                f"{place}, latitude {given[0]} and longitude {given[1]}, is not on the globe",
                "give degrees, or the links' lengths with km (--km)",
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
