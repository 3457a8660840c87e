"""The map, with names that can be read at the size of the page."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from matplotlib.axes import Axes

from symrel.errors import BudgetError
from symrel.model.components import Link, Vertex
from symrel.present.plots.network import MOST_NAMED, marked_terminals, plot_network
from symrel.present.report.findings import MAP, Findings
from symrel.present.report.markup import Html, picture, tag

# The room that style.css gives a picture, in pixels.
_WIDTH, _HEIGHT = 992, 832
_LEAST_LETTER = 10.5


def network_map(found: Findings) -> Iterator[Html]:
    if not (size := len(found.system.vertices)):
        return
    try:
        whole = _drawn(found, None) if size <= MOST_NAMED else None
        shown = whole if whole and _is_legible(whole) else _drawn(found, _chief_vertices(found))
    except BudgetError as error:
        found.omitted[MAP] = str(error)
        return
    yield picture(shown, "A map of the network")
    words = ["The darker a component, the more downtime it accounts for."] * bool(found.importance)
    if shown is not whole:
        words.append("Only terminals and the weakest are named, as room allows.")
    if words:
        yield tag("p", " ".join(words), kind="quiet")
    if whole and shown is not whole:
        enlarged = tag("div", picture(whole, "The map, enlarged"), kind="enlarged")
        yield tag("details", tag("summary", "A larger map, with the other names"), enlarged)


def _drawn(found: Findings, labels: list[Hashable] | None) -> Axes:
    if found.importance is None:
        ax = plot_network(found.system, by=None, labels=labels)
    else:
        ax = plot_network(found.importance, labels=labels)
    ax.set_title("")
    return ax


def _is_legible(ax: Axes) -> bool:
    width, height = ax.figure.figure.get_size_inches() * 72
    pixels_a_point = min(_WIDTH / width, _HEIGHT / height)
    return all(float(name.get_fontsize()) * pixels_a_point >= _LEAST_LETTER for name in ax.texts)


def _chief_vertices(found: Findings) -> list[Hashable]:
    chief = marked_terminals(found.system)
    for row in found.weakest:
        if isinstance(component := row.component, Link):
            chief += [component.u, component.v]
        elif isinstance(component, Vertex):
            chief.append(component.name)
    return [vertex for vertex in dict.fromkeys(chief) if vertex in found.system.vertices]
