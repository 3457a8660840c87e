"""The network, with its terminals marked and its components coloured by importance."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Unpack

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from symrel.analysis.importance import MEASURES, Importance, importance
from symrel.engine import EngineOptions, takes_engine_options
from symrel.errors import BudgetError, InapplicableError, InputError, Limit
from symrel.model.components import Graph, Link, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import Part
from symrel.model.probability import HALF
from symrel.model.replace import with_probabilities
from symrel.model.requirements import Connected, Reach, members_of
from symrel.model.rule import RuleSystem
from symrel.model.service import in_service
from symrel.model.system import System
from symrel.model.traffic import TrafficSystem
from symrel.model.validation import check_flags
from symrel.present.plots.canvas import (
    BLUE,
    GREEN,
    GREY,
    INK,
    SKY,
    axes_or_new,
    set_heading,
    shortened,
    size_in_points,
    with_safe_settings,
)
from symrel.present.plots.labels import Labels, points_along
from symrel.present.plots.layout import arrowhead, given_points, layout, own_points, parted, strokes
from symrel.present.plots.shading import Shading

MAX_DRAWN, MOST_NAMED = 25_000, 250
"""The most vertices or links in a picture, and the most vertices that are named unasked."""

_PAGE_INCHES = (10, 8.5)


_SIDE_MARGIN = 55
_MOST_TERMINALS_NAMED = 30
_PALE = "#BBBBBB"


class _Role(NamedTuple):
    name: str
    marker: str
    colour: str
    size: float


_OTHER = _Role("", "o", "white", 1.0)
_SOURCE, _TARGET = _Role("source", "s", BLUE, 1.5), _Role("target", "D", GREEN, 1.35)
_BOTH, _TERMINAL = _Role("source and target", "p", SKY, 1.7), _Role("terminal", "s", BLUE, 1.5)

_roles = Part[[], dict[Hashable, _Role]]("picture")
"""The vertices that a kind of system marks, and how."""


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

    Parameters
    ----------
    network : System, Importance or networkx.Graph
        What to draw. A system's terminals are marked.
    by : str or None, default 'criticality'
        The measure of `importance` that colours what can fail; None for no colours. If the
        probabilities are symbols, it is the structural one. Where a component does harm by working,
        as under a rule that is not monotone, it is blue.
    pos : mapping, optional
        An (x, y) for each vertex. Left out, the vertices' longitude and latitude, `pos`, or `x`
        and `y` are used, or else a layout is made.
    labels : bool or iterable of vertices, optional
        Whether to name the vertices, or those to name. By default up to 250 are named. A name that
        would cover another is left out.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If there is no network to draw, or an argument cannot be used.
    BudgetError
        If it has over 25,000 vertices or links, or the importance is over budget.

    Examples
    --------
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
    """The system to draw. A bare graph becomes one in which nothing fails."""
    if isinstance(network, nx.Graph):
        source = next(iter(in_service(network)), None)
        network = System(network, Reach(source), p=1, node_p=1, srlg={})
    system: System = network.system if isinstance(network, Importance) else network
    _roles(system)  # whatever cannot be drawn is refused before any work
    if (size := max(len(system.vertices), len(system.links))) > MAX_DRAWN:
        raise BudgetError(
            f"the network has {size:,} vertices or links, and the limit for a picture is "
            f"{MAX_DRAWN:,}",
            "draw a part of it",
            limit=Limit("size", MAX_DRAWN),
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
            remedy = ". ".join(
                filter(None, [error.remedy, "With by=None the picture needs no importance"])
            )
            raise error.reworded(error.cause, remedy) from None
    if not any(row.structural or row.birnbaum for row in found.values()):
        return None  # it never works, or never fails
    return Shading(found, by if has_numbers else "structural")


def _figure_size(points: Any) -> tuple[float, float]:
    """In inches: the shape of the layout, and larger the more vertices it has."""
    width, height = np.ptp(points, axis=0) + 0.08
    area = min(90.0, 13 + 0.45 * len(points))
    scale = min(
        math.sqrt(area / (width * height)), min(13, 3 + 0.55 * area**0.75) / width, 10 / height
    )
    return max(6.0, width * scale + 1.8), max(3.4, height * scale + 0.7)


class Drawing:
    """A network on some axes: its links, its vertices, their names and the key.

    With `is_bare`, the system only wraps a graph, so its question and probabilities mean nothing.
    """

    def __init__(
        self,
        ax: Axes,
        system: System,
        points: Any,
        shading: Shading | None,
        is_bare: bool,
    ) -> None:
        self.ax, self.system, self.shading, self.is_bare = ax, system, shading, is_bare
        self.roles = {} if is_bare else _roles(system)
        self.index = {vertex: number for number, vertex in enumerate(system.vertices)}
        # The margins hold the outermost names.
        room = np.maximum(size_in_points(ax) - (2 * _SIDE_MARGIN + 40, 50), 40)
        # One typographic point, 1/72 inch, in the units of the data.
        self.point = float(max(*np.ptp(points, axis=0) / room, 1e-3))
        self.diameter = min(9.0, max(1.5, 0.13 * math.sqrt(room.prod() / len(points))))
        self.points = parted(points, 1.5 * self.diameter * self.point)
        ends = [(self.index[link.u], self.index[link.v]) for link in system.links]
        self.lines = strokes(ends, self.points, self.point, self.diameter / 2)
        self.radii = np.zeros(len(points))
        self.key: dict[str, Line2D] = {}
        everything, margin = (
            np.vstack([self.points, *self.lines]),
            np.array([_SIDE_MARGIN, 22]) * self.point,
        )
        ax.update_datalim([everything.min(axis=0) - margin, everything.max(axis=0) + margin])
        ax.margins(0)
        ax.set_aspect("equal", adjustable="datalim")
        ax.set_axis_off()

    def add_links(self) -> None:
        links = self.system.links
        looks = [(GREY, 1.5, "-") if self.is_bare else self._look(link) for link in links]
        order = sorted(range(len(links)), key=lambda number: looks[number][1])  # widest on top
        if not order:
            return
        colours, widths, dashes = map(list, zip(*(looks[n] for n in order), strict=True))
        scaled = np.array(widths) * max(0.45, self.diameter / 9)
        lines = [self.lines[number] for number in order]
        self.ax.add_collection(
            LineCollection(lines, colors=colours, linewidths=scaled, linestyles=dashes, gid="links")
        )
        if arcs := [place for place, number in enumerate(order) if links[number].directed]:
            places, shapes = zip(*(arrowhead(lines[place]) for place in arcs), strict=True)
            heads = self.ax.scatter(
                *_columns(places),
                s=(0.7 * self.diameter + 2.2 * scaled[arcs]) ** 2,
                c=[colours[place] for place in arcs],
                linewidths=0,
                zorder=3,
                gid="arrows",
            )
            heads.set_paths(shapes)

    def add_vertices(self, guessed: set[Hashable]) -> None:
        """The `guessed` vertices had no coordinates, and get a pale outline."""
        for role in dict.fromkeys([_OTHER, *self.roles.values()]):
            members = [v for v in self.system.vertices if self.roles.get(v, _OTHER) == role]
            if not members:
                continue
            rows = [self.index[vertex] for vertex in members]
            fills = [self._fill(Vertex(vertex), role) for vertex in members]
            size = role.size * (self.diameter if role == _OTHER else max(6.0, self.diameter))
            self.radii[rows] = size * (0.7 if role == _TARGET else 0.5)
            self.ax.scatter(
                *_columns(self.points[rows]),
                s=size**2,
                c=fills,
                marker=role.marker,
                edgecolors=[_PALE if vertex in guessed else INK for vertex in members],
                linewidths=min(1.0, self.diameter / 7),
                zorder=4 if role == _OTHER else 5,
                gid=role.name or "vertices",
            )
            if role.name:
                self._explain_mark(
                    role.name, role.marker, role.colour if role.colour in fills else "white"
                )
        if guessed:
            self._explain_mark("no coordinates", "o", "white", edge=_PALE)
        if failed := [row for v, row in self.index.items() if self._has_failed(Vertex(v))]:
            self.ax.scatter(
                *_columns(self.points[failed]), s=self.diameter**2, c=INK, marker="x", zorder=5
            )
            self._explain_mark("failed vertex", "x", INK)

    def add_names(self, wanted: bool | Sequence[Hashable] | None) -> None:
        """Terminals choose their places first, and then the ends of what matters most."""
        named = wanted if isinstance(wanted, Sequence) else self.system.vertices
        if wanted is None and len(named) > MOST_NAMED:
            named = [] if self.is_bare else marked_terminals(self.system)
        if wanted is False or not named:
            return
        weight: dict[Hashable, float] = dict.fromkeys(self.system.vertices, 0.0)
        for item, value in self.shading.values.items() if self.shading else ():
            ends = (item.u, item.v) if isinstance(item, Link) else (item.name,)
            weight.update({end: max(weight[end], abs(value)) for end in ends if end in weight})
        spacing = max(2 * self.point, len(self.lines) * 1e-5)
        placed = Labels(self.ax, self.points, self.radii, points_along(self.lines, spacing))
        size = 10 if len(named) <= 20 else 8.5 if len(named) <= 80 else 7
        for vertex in sorted(named, key=lambda v: (v not in self.roles, -weight[v])):
            style = {"fontsize": max(9, size), "weight": "bold"} if vertex in self.roles else {}
            may_stray = isinstance(wanted, Sequence)  # each was asked for, and few compete
            name = self._name(vertex)
            placed.add(self.index[vertex], name, may_stray=may_stray, **{"fontsize": size} | style)

    def add_key(self) -> None:
        if self.shading:
            self.shading.add_scale(self.ax)
        if self.key:
            self.ax.legend(
                self.key.values(),
                self.key.keys(),
                title="Shared risks count, but are not drawn" if self.system.risks else None,
                title_fontsize=9,
                loc="upper center",
                bbox_to_anchor=(0.5, 0),
                ncols=min(3, len(self.key)),
                frameon=False,
                fontsize=9,
            )

    def _look(self, link: Link) -> tuple[str, float, str]:
        """A link's colour, width and dashes."""
        if self.shading and link in self.shading.values:
            return self.shading.colour(link), 1.6 + 3.4 * self.shading.strength(link), "-"
        if not self.system.probabilities[link].decided:
            return GREY, 1.5, "-"
        name, dashes = ("failed link", ":") if self._has_failed(link) else ("perfect link", "-")
        if name not in self.key:
            self.key[name] = Line2D([], [], color=_PALE, linewidth=1.3, linestyle=dashes)  # type: ignore[arg-type]
        return _PALE, 1.3, dashes

    def _fill(self, vertex: Vertex, role: _Role) -> str:
        if self.shading and vertex in self.shading.values:
            return self.shading.colour(vertex)
        return role.colour

    def _has_failed(self, component: Link | Vertex) -> bool:
        return self.system.probabilities[component].always_fails

    def _name(self, vertex: Hashable) -> str:
        """A vertex's name. topohub keeps it in `name`; the Topology Zoo calls junctions None."""
        attributes = self.system.of_vertices.attributes[self.index[vertex]]
        name = attributes.get("label", attributes.get("name"))
        return shortened(vertex if str(name) in ("", "None") else name, 26)

    def _explain_mark(self, name: str, marker: str, fill: str, edge: str = INK) -> None:
        self.key[name] = Line2D([], [], linestyle="", marker=marker, mfc=fill, mec=edge, ms=8)


def marked_terminals(system: System) -> list[Hashable]:
    """The terminals that are marked, up to as many as a crowded picture can name."""
    return list(_roles(system))[:_MOST_TERMINALS_NAMED]


@_roles.register(ConnectivitySystem)
def _roles_in_clauses(system: ConnectivitySystem) -> dict[Hashable, _Role]:
    """Where every vertex has the same role, marking them would say nothing."""
    if isinstance(system.requirement, Connected):
        return dict.fromkeys(system.requirement.terminals or (), _TERMINAL)
    sources = members_of(group for clause in system.clauses for group in clause.sources)
    targets = members_of(group for clause in system.clauses for group in clause.targets)
    return _sides(sources, targets if len(targets) < len(system.vertices) else [])


@_roles.register(RuleSystem)
def _roles_in_rule(system: RuleSystem) -> dict[Hashable, _Role]:
    return _sides(system.requirement.sources, system.requirement.targets)


@_roles.register(TrafficSystem)
def _roles_in_traffic(system: TrafficSystem) -> dict[Hashable, _Role]:
    if not system.vertices:
        raise InapplicableError(
            "these traffic paths have no network to draw", "make a routed_system"
        )
    return {}


def _sides(sources: Sequence[Hashable], targets: Sequence[Hashable]) -> dict[Hashable, _Role]:
    roles = dict.fromkeys(sources, _SOURCE)
    return roles | {vertex: _BOTH if vertex in roles else _TARGET for vertex in targets}


def _columns(points: Any) -> tuple[Any, Any]:
    x, y = np.transpose(points)
    return x, y
