"""The coordinates that a network's vertices carry, as points on a plane."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, TypeAlias

from symrel.errors import InputError
from symrel.formats.lengths import LATITUDES, LONGITUDES
from symrel.model.system import System
from symrel.model.validation import as_mapping

Points: TypeAlias = dict[Hashable, tuple[float, float]]

# Past this latitude a map would be squeezed to a sliver.
_MOST_LATITUDE = 70


def own_points(system: System) -> Points:
    """From longitude and latitude, `pos`, or `x` and `y`: whichever most vertices have."""
    attributes = {
        vertex: {str(name).lower(): value for name, value in found.items()}
        for vertex, found in zip(system.vertices, system.of_vertices.attributes, strict=True)
    }

    def read(pair: Callable[[dict[str, Any]], Any]) -> Points:
        return {v: point for v, found in attributes.items() if (point := _point(pair(found)))}

    def degrees(found: dict[str, Any]) -> list[Any]:
        return [
            next((found[x] for x in axis if x in found), None) for axis in (LONGITUDES, LATITUDES)
        ]

    choices = [
        _projected(read(degrees), system),
        read(lambda found: found.get("pos")),
        read(lambda found: (found.get("x"), found.get("y"))),
    ]
    best = max(choices, key=len)
    # Some files give every vertex the same place, and a few places make no map.
    return best if len(set(best.values())) > 1 and 3 * len(best) >= len(attributes) else {}


def given_points(system: System, pos: Any) -> Points:
    if not isinstance(pos := as_mapping(pos), Mapping):
        raise InputError(f"pos is a {type(pos).__name__}", "give a mapping from vertex to (x, y)")
    points = {}
    for name, pair in pos.items():
        vertex = system.names.resolve(name)
        if (point := _point(pair)) is None:
            raise InputError(f"pos of {name!r:.60} is {pair!r:.60}", "give two numbers, (x, y)")
        points[vertex] = point
    return points


def _point(pair: Any) -> tuple[float, float] | None:
    if isinstance(pair, str):  # as DOT writes it
        pair = pair.strip("()[]!").split(",")
    try:
        x, y = map(float, pair)
    except (TypeError, ValueError, OverflowError):
        return None
    return (x, y) if abs(x) < 1e100 and abs(y) < 1e100 else None


def _projected(places: Points, system: System) -> Points:
    """Equirectangular, with true shapes at the middle latitude."""
    latitudes = [latitude for _, latitude in places.values()]
    if not places or any(abs(y) > 90 or not -180 <= x <= 360 for x, y in places.values()):
        return places  # no degrees: SNDlib's text files give pixels under the same names
    middle = (min(latitudes) + max(latitudes)) / 2
    scale = math.cos(math.radians(min(abs(middle), _MOST_LATITUDE)))
    ends = [(places[x.u][0], places[x.v][0]) for x in system.links if {x.u, x.v} <= places.keys()]
    # A network round the Pacific is cut in the Atlantic instead.
    edge = min((-180, -30), key=lambda edge: _length(ends, edge))
    return {v: ((x - edge) % 360 * scale, y) for v, (x, y) in places.items()}


def _length(ends: Sequence[tuple[float, float]], edge: float) -> int:
    """Of the links from west to east, on a map whose left edge is at this longitude."""
    return round(sum(abs((u - edge) % 360 - (v - edge) % 360) for u, v in ends))
