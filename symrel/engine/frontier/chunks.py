"""A long network's events in chunks, so that the planner need follow like chunks only once."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from operator import attrgetter
from typing import Any

from symrel.engine.frontier.goals import Goals
from symrel.engine.frontier.schedule import LINK, VERTEX, Events
from symrel.engine.graph.indexed import IndexedGraph
from symrel.model.components import Component

CHUNK_EVENTS = 64
_FIELDS = 5
_KIND, _INDEX = range(2)


def chunks_of(core: IndexedGraph, goals: Goals, events: Events) -> Iterator[tuple[bytes, Events]]:
    """Each chunk after its *pattern*: its events, which name only the sort of a vertex or link."""
    import numpy as np

    of_links = np.asarray(core.link_exposures) + 2 * np.asarray(core.one_way)
    of_vertices = np.array(core.vertex_exposures)
    for group in goals.groups:
        weights = np.zeros_like(of_vertices)
        weights[list(group.weights)] = list(group.weights.values())
        combined = of_vertices * (weights.max() + 1) + weights
        of_vertices = np.unique(combined, return_inverse=True)[1]
    rows = np.array(events.fields).reshape(-1, _FIELDS)
    places = rows[:, _INDEX] + len(of_vertices) * (rows[:, _KIND] == LINK)
    rows[:, _INDEX] = np.concatenate([of_vertices, of_links])[places]
    for start in range(0, len(rows), CHUNK_EVENTS):
        end = start + CHUNK_EVENTS
        yield rows[start:end].tobytes(), Events(events.fields[_FIELDS * start : _FIELDS * end])


def decided_by(core: IndexedGraph, events: Events) -> list[Component]:
    """The vertices and links that can fail, as the events come to them."""
    import numpy as np

    kinds, indices = np.asarray(events.fields).reshape(-1, _FIELDS)[:, :2].T
    exposed = np.concatenate([core.vertex_exposures, core.link_exposures]) > 0
    places = indices + len(core.vertices) * (kinds == LINK)
    places = places[((kinds == LINK) | (kinds == VERTEX)) & exposed[places]]
    components: list[Any] = [*map(attrgetter("component"), chain(core.vertices, core.links))]
    return list(map(components.__getitem__, places.tolist()))
