"""The network, with its terminals marked and its components coloured by importance."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any, Unpack

import networkx as nx
import numpy as np
from matplotlib.axes import Axes

from symrel.analysis.importance import MEASURES, Importance, importance
from symrel.engine import EngineOptions, takes_engine_options
from symrel.errors import BudgetError, InputError
from symrel.model.components import Graph
from symrel.model.probability import HALF
from symrel.model.replace import with_probabilities
from symrel.model.requirements import Reach
from symrel.model.service import in_service
from symrel.model.system import System, check_system
from symrel.model.validation import check_flags
from symrel.present.plots.canvas import (
    axes_or_new,
    set_heading,
    with_safe_settings,
)
from symrel.present.plots.coordinates import given_points, own_points
from symrel.present.plots.drawing import Drawing
from symrel.present.plots.layout import layout
from symrel.present.plots.shading import Shading

MAX_DRAWN = 25_000

_PAGE_INCHES = (10, 8.5)


@takes_engine_options
@with_safe_settings
def plot_network(
    network: System | Importance | Graph,
    *,
    by: str | None = "criticality",
    pos: Mapping[Any, Any] | None = None,
    labels: bool | Iterable[Hashable] | None = None,
    ax: Axes | None = None,
    **engine: Unpack[EngineOptions],
) -> Axes:
    """Draw a system, the result of `importance`, or a bare graph.

    What can fail is coloured `by` a measure of `importance`: the structural one if the
    probabilities are symbols, and none for None. `pos` maps vertices to (x, y); left out, their
    longitude and latitude, `pos`, or `x` and `y` are used, or else a layout is made. `labels` says
    whether to name the vertices, or lists those to name; by default, up to 250 are named. A name
    that would cover another is left out. The other options are those of `reliability`.

    >>> import symrel as sr
    >>> ax = sr.plot_network(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9))
    >>> sorted(label.get_text() for label in ax.texts)
    ['a', 'b', 's', 't']
    """
    if by is not None and by not in MEASURES:
        raise InputError(
            f"unknown measure {by!r:.60}", f"choose None, or from {', '.join(MEASURES)}"
        )
    if labels is not None and not isinstance(labels, Iterable):
        check_flags(labels=labels)
    is_bare = isinstance(network, nx.Graph)
    system = _system_of(network)
    known = own_points(system) if pos is None else given_points(system, pos)
    named = _listed(system, labels) if isinstance(labels, Iterable) else labels
    shading = None
    if by and system.components:
        shading = _shading(network if isinstance(network, Importance) else system, by, engine)
    points = layout(system, known)
    width, height = _figure_size(points)
    if isinstance(named, list):  # only a crowd of names needs more than a page
        shrink = min(1, _PAGE_INCHES[0] / width, _PAGE_INCHES[1] / height)
        width, height = max(6.0, width * shrink), max(3.4, height * shrink)
    ax = axes_or_new(ax, (width, height))
    drawing = Drawing(ax, system, points, shading, is_bare)
    drawing.add_links()
    drawing.add_vertices(guessed={*system.vertices} - known.keys() if known else set())
    drawing.add_names(named)
    drawing.add_key()
    if not is_bare:
        set_heading(ax, system.question)
    return ax


def _system_of(network: Any) -> System:
    if isinstance(network, nx.Graph):
        source = next(iter(in_service(network)), None)
        network = System(network, Reach(source), p=1, node_p=1, srlg={})
    system: System = network.system if isinstance(network, Importance) else network
    check_system(system)
    if not system.vertices:
        raise InputError("these traffic paths have no network to draw", "make a routed_system")
    if (size := max(len(system.vertices), len(system.links))) > MAX_DRAWN:
        raise BudgetError(
            f"the network has {size:,} vertices or links, and the limit for a picture is "
            f"{MAX_DRAWN:,}",
            "draw a part of it",
        )
    return system


def _listed(system: System, labels: Iterable[Hashable]) -> list[Hashable]:
    if isinstance(labels, str):
        raise InputError("labels is one text", "give a list of vertices, True or False")
    return list(dict.fromkeys(map(system.names.resolve, labels)))


def _shading(subject: System | Importance, by: str, engine: EngineOptions) -> Shading | None:
    if isinstance(subject, Importance):
        found, has_numbers = subject, isinstance(subject.unreliability, float | Fraction)
    else:
        has_numbers = not subject.needs_formulas(exact=False)
        if not has_numbers:
            halves = dict.fromkeys(subject.components, HALF)
            subject = with_probabilities(subject, halves)
        try:
            found = importance(subject, **engine)
        except BudgetError as error:
            raise BudgetError(f"{error}. With by=None the picture needs no importance") from None
    if not any(row.structural or row.birnbaum for row in found.values()):
        return None  # it never works, or never fails
    return Shading(found, by if has_numbers else "structural")


def _figure_size(points: Any) -> tuple[float, float]:
    width, height = np.ptp(points, axis=0) + 0.08
    area = min(90.0, 13 + 0.45 * len(points))
    scale = min(
        math.sqrt(area / (width * height)), min(13, 3 + 0.55 * area**0.75) / width, 10 / height
    )
    return max(6.0, width * scale + 1.8), max(3.4, height * scale + 0.7)
