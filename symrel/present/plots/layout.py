"""Where each vertex and link is drawn. The same network always gets the same layout."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree

from symrel.errors import InputError
from symrel.formats.outages import LATITUDES, LONGITUDES
from symrel.model.components import Graph
from symrel.model.system import System
from symrel.model.validation import as_mapping
from symrel.present.plots.canvas import Floats

Points: TypeAlias = dict[Hashable, tuple[float, float]]

# Past this latitude a map would be squeezed to a sliver.
_MOST_LATITUDE = 70

_MOST_FOR_SPRINGS = 400
_PIVOTS = 40
_ROUNDS = 60
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))

_ARROWHEAD = Path([(0.6, 0), (-0.6, 0.42), (-0.35, 0), (-0.6, -0.42), (0.6, 0)], closed=True)
_STEPS = np.linspace(0, 1, 17)[:, None]
_POINTS_BETWEEN_BOWS = 9
_MOST_SWERVING = 500


def own_points(system: System) -> Points:
    """The vertices' places from longitude and latitude, `pos`, or `x` and `y`, as most have."""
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
    """The places that a caller has given as `pos`, checked."""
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
    """Degrees in the equirectangular projection, with true shapes at the middle latitude."""
    latitudes = [latitude for _, latitude in places.values()]
    if not places or any(abs(y) > 90 or not -180 <= x <= 360 for x, y in places.values()):
        return places  # no degrees: SNDlib's text files give pixels under the same names
    middle = (min(latitudes) + max(latitudes)) / 2
    scale = math.cos(math.radians(min(abs(middle), _MOST_LATITUDE)))
    ends = [(places[x.u][0], places[x.v][0]) for x in system.links if {x.u, x.v} <= places.keys()]
    # A network round the Pacific is cut in the Atlantic instead.
    edge = min((-180, -30), key=lambda edge: _east_west_extent(ends, edge))
    return {v: ((x - edge) % 360 * scale, y) for v, (x, y) in places.items()}


def _east_west_extent(ends: Sequence[tuple[float, float]], edge: float) -> int:
    """The links' total extent from west to east, on a map whose left edge is this longitude."""
    return round(sum(abs((u - edge) % 360 - (v - edge) % 360) for u, v in ends))


def layout(system: System, known: Points) -> Floats:
    """An (x, y) for each vertex, keeping those `known`. The whole is about 1 across."""
    index = {vertex: number for number, vertex in enumerate(system.vertices)}
    graph: Graph = nx.empty_graph(len(index))
    graph.add_edges_from((index[x.u], index[x.v]) for x in system.links if x.u != x.v)
    points = np.full((len(index), 2), np.nan)
    if known:
        points[[index[vertex] for vertex in known]] = _fitted(np.array(list(known.values())))
        _place_among_neighbours(graph, points)
    parts = [sorted(part) for part in nx.connected_components(graph)]
    _place_in_rows(graph, [part for part in parts if np.isnan(points[part[0], 0])], points)
    if not known:
        _face(points, index, system.terminals)
    return _fitted(points)


def parted(points: Floats, gap: float) -> Floats:
    """Vertices that would hide each other, such as two in one city, are nudged `gap` apart."""
    points = points + gap * 1e-3 * _directions(len(points))
    for _ in range(_ROUNDS):
        distances, nearest = KDTree(points).query(points, k=[2], distance_upper_bound=0.98 * gap)
        distances, nearest = np.ravel(distances), np.ravel(nearest)
        if not (close := np.isfinite(distances)).any():
            break
        apart = np.maximum(distances[close, None], 1e-12)
        points[close] += (points[close] - points[nearest[close]]) * (gap / apart - 1) / 2
    return points


def _fitted(points: Floats) -> Floats:
    """The points moved and scaled into the unit square."""
    return np.asarray((points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1))


def _directions(count: int) -> Floats:
    """Unit vectors, spread so that no two are alike."""
    angles = _GOLDEN_ANGLE * np.arange(count)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _place_among_neighbours(graph: Graph, points: Floats) -> None:
    """Each vertex with no place goes near the middle of its neighbours."""
    placed = np.flatnonzero(~np.isnan(points[:, 0])).tolist()
    lacking = [vertex for layer in list(nx.bfs_layers(graph, placed))[1:] for vertex in layer]
    for _ in range(_ROUNDS):
        for vertex, direction in zip(lacking, _directions(len(lacking)), strict=True):
            # The step aside keeps a leaf off its neighbour, and a detour off the direct link.
            aside = 0.05 / len(graph[vertex]) ** 2 * direction
            points[vertex] = np.nanmean(points[list(graph[vertex])], axis=0) + aside


def _place_in_rows(graph: Graph, parts: list[list[int]], points: Floats) -> None:
    """Set out the connected parts that have no known place, largest first, beneath the rest."""
    shapes = [(part, _shape(graph, part)) for part in sorted(parts, key=len, reverse=True)]
    sizes = [np.ptp(shape, axis=0) + 1 for _, shape in shapes]
    room = max([math.sqrt(1.5 * sum(map(np.prod, sizes))), *(width for width, _ in sizes)])
    scale = 1.0 if np.isnan(points).all() else min(0.08, 1 / max(room, 1))
    left = top = bottom = 0.0
    for (part, shape), (width, height) in zip(shapes, sizes, strict=True):
        if left + width > room:
            left, top = 0.0, bottom
        points[part] = scale * (shape - shape.min(axis=0) + (left, top - height))
        left, bottom = left + width, min(bottom, top - height)


def _shape(graph: Graph, part: list[int]) -> Floats:
    """The layout of one connected part, with links of length about 1."""
    if len(part) <= 2:
        return np.array([(0.0, 0.0), (1.0, 0.0)][: len(part)])
    matrix = nx.to_scipy_sparse_array(graph, part)
    own: Graph = nx.from_scipy_sparse_array(matrix)
    if len(part) == 10 and set(own.edges) == set(nx.petersen_graph().edges):
        # Everyone knows it as a star in a pentagon, which springs never find.
        angles = 0.4 * np.pi * np.arange(10)
        points = np.column_stack([np.sin(angles), np.cos(angles)]) * np.repeat([[2], [1]], 5, 0)
    elif len(part) > 4 and nx.density(own) > 0.6:
        points = np.array(list(nx.circular_layout(own).values()), dtype=float)[:, ::-1]
    else:
        points = _by_distances(matrix, len(part))
        if len(part) <= _MOST_FOR_SPRINGS:
            start: Any = dict(enumerate(_fitted(points) + 0.01 * _directions(len(part))))
            points = np.array(list(nx.kamada_kawai_layout(own, pos=start).values()))
        points = _upright(points, np.array(own.edges))
    tails, heads = np.array(own.edges).T
    return np.asarray(points / np.hypot(*(points[tails] - points[heads]).T).mean())


def _by_distances(matrix: Any, count: int) -> Floats:
    """Brandes and Pich's pivot MDS, which takes time in proportion to the links."""
    rows, pivot = [], 0
    for _ in range(min(count, _PIVOTS)):
        rows.append(shortest_path(matrix.astype(float), unweighted=True, indices=pivot))
        pivot = int(np.min(rows, axis=0).argmax())
    squares = np.array(rows).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    return np.asarray(vectors[:, :2] * np.sqrt(values[:2]))


def _upright(points: Floats, links: Any) -> Floats:
    """Turn a layout so that a grid's links are level and upright, and it is wider than high."""
    plane = points @ np.array([1, 1j])
    plane -= plane.mean()
    squareness = np.exp(4j * np.angle(plane[links[:, 0]] - plane[links[:, 1]])).mean()
    is_grid = abs(squareness) > 0.6
    plane *= np.exp(-1j * (np.angle(squareness) / 4 if is_grid else np.angle(sum(plane**2)) / 2))
    x, y = plane.real, plane.imag
    return np.column_stack([x, y] if np.ptp(x) >= np.ptp(y) else [y, x])


def _face(points: Floats, index: dict[Hashable, int], terminals: tuple[Hashable, ...]) -> None:
    """Mirror a layout so that the first terminal is towards the top left, where reading starts."""
    x, y = points[index[terminals[0]] if terminals else 0] - points.mean(axis=0)
    points *= (-1 if x > 0 else 1, -1 if y < 0 else 1)


def strokes(
    ends: Sequence[tuple[int, int]], points: Floats, point: float, radius: float
) -> list[Floats]:
    """A polyline from each link's tail to its head: straight, bowed or looped.

    `point` is 1/72 inch in the data's units, and `radius` is that of a vertex, in points.
    """
    bundles = defaultdict(list)
    for number, pair in enumerate(ends):
        bundles[min(pair), max(pair)].append(number)
    lines = {}
    for (first, second), bundle in bundles.items():
        for place, number in enumerate(bundle):
            if first == second:
                line = _loop(points[first], (8 + 3 * place) * point)
            elif len(bundle) == 1 and len(ends) <= _MOST_SWERVING:
                others = np.delete(points, [first, second], axis=0)
                height = _swerve(points[first], points[second], others, (radius + 2) * point)
                line = _bow(points[first], points[second], height)
            else:
                length = np.hypot(*(points[second] - points[first]))
                step = min(_POINTS_BETWEEN_BOWS * point, length / len(bundle))
                line = _bow(points[first], points[second], (place - (len(bundle) - 1) / 2) * step)
            lines[number] = line if ends[number][0] == first else line[::-1]
    return [lines[number] for number in range(len(ends))]


def arrowhead(line: Floats) -> tuple[Floats, Path]:
    """An arrowhead's place and shape. It is just past the middle, where links seldom cross."""
    step, part = divmod(0.62 * (len(line) - 1), 1)
    start, end = line[int(step) : int(step) + 2]
    x, y = end - start
    return start + part * (end - start), _ARROWHEAD.transformed(Affine2D().rotate(np.arctan2(y, x)))


def _swerve(start: Floats, end: Floats, others: Floats, clearance: float) -> float:
    """The lowest bow that misses other vertices, since a link through one seems to end there."""
    x, y = along = end - start
    length = np.hypot(x, y)
    share, aside = (others - start) @ along / length**2, (others - start) @ (-y, x) / length
    between = (share > 0) & (share < 1)
    rise = (4 * share * (1 - share))[between]
    heights = [side * size * clearance for size in (0, 1, 2, 3) for side in (1, -1)]
    heights = [height for height in heights if abs(height) < length / 4]
    misses = (h for h in heights if (abs(aside[between] - h * rise) > clearance).all())
    return next(misses, 0.0)


def _bow(start: Floats, end: Floats, height: float) -> Floats:
    if not height:
        return np.array([start, end])
    x, y = along = end - start
    aside = np.array([-y, x]) * height / np.hypot(x, y)
    return np.asarray(start + _STEPS * along + 4 * _STEPS * (1 - _STEPS) * aside)


def _loop(foot: Floats, radius: float) -> Floats:
    angles = 2 * np.pi * _STEPS
    return np.asarray(foot + radius * np.hstack([np.sin(angles), 1 - np.cos(angles)]))
