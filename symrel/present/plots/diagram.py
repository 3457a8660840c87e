"""The engine's diagram, level by level, with each state's label and probability."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple
from unicodedata import east_asian_width

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from symrel.engine import Order
from symrel.errors import BudgetError, InputError, Limit
from symrel.model.system import System
from symrel.model.validation import checks_flags
from symrel.present.explain.drawing import Box, DiagramRow
from symrel.present.explain.explanation import Explanation, explain
from symrel.present.explain.solution import FAILS, WORKS
from symrel.present.plots.canvas import (
    BLUE,
    GREY,
    INK,
    VERMILION,
    axes_or_new,
    literal,
    with_safe_settings,
)

MAX_WIDTH, MAX_LEVELS = 20, 40
"""Limits on the states of one level and on the levels, past which a picture cannot be read."""

# Lengths are in points, at the picture's natural size.
_FONT, _LINE, _PADDING, _APART, _KEY = 10.0, 13.0, 6.0, 16.0, 170.0
_MAX_INCHES = 40
_COLOURS = {WORKS: (BLUE, "#DCECF7"), FAILS: (VERMILION, "#FBE6D6")}
_BRANCHES: dict[str, dict[str, Any]] = {
    "down": {"color": VERMILION, "linestyle": (0, (4, 2))},
    "up": {"color": BLUE, "linestyle": "solid"},
}


class _Place(NamedTuple):
    """Where a box lies, in points. Distances run rightwards and downwards."""

    centre: float
    top: float
    width: float
    height: float


@checks_flags
@with_safe_settings
def plot_diagram(
    system: System | Explanation,
    *,
    method: str = "auto",
    order: Order | None = None,
    exact: bool = False,
    ax: Axes | None = None,
    max_seconds: float | None = None,
) -> Axes:
    """Draw the diagram of a small system, or of an `Explanation` by the engine.

    Parameters
    ----------
    system : System or Explanation
        With at most 40 levels, and 20 states on one.
    method, order, exact, max_seconds
        As for `explain`, if a system is given.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure. The picture shrinks or grows to fit.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the method is a textbook one, which has no levels.
    BudgetError
        If the diagram is too large to explain or to draw, or the time is up.

    Examples
    --------
    >>> import symrel as sr
    >>> ax = sr.plot_diagram(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9))
    >>> "R = 0.97848" in [text.get_text() for text in ax.texts]
    True
    """
    if not isinstance(system, Explanation):
        system = explain(system, method, order=order, exact=exact, max_seconds=max_seconds)
    elif method != "auto" or order is not None or exact:
        raise InputError("an explanation is worked out already", "give these options to explain")
    rows = system.diagram_rows()
    widest = max((len(level.states) for level in system.levels), default=0)
    if widest > MAX_WIDTH or len(system.levels) > MAX_LEVELS:
        raise BudgetError(
            f"the diagram is too large to draw: it has {len(system.levels):,} levels and "
            f"{widest:,} states on the widest, and the limits are {MAX_LEVELS} and {MAX_WIDTH}",
            "write it as DOT, or use a smaller system",
            limit=Limit("states", MAX_WIDTH) if widest > MAX_WIDTH else Limit("levels", MAX_LEVELS),
        )

    margin = max(_width(row.caption) for row in rows) + _APART
    width = max(margin + max(_row_width(row) for row in rows), 2 * _KEY)
    title = textwrap.wrap(f"{system.title}: {system.question}", int(width / (0.65 * _FONT)))
    places = _layout(rows, margin, width, top=(len(title) + 1) * _LINE)
    last = next(iter(places[-1].values()))
    height = last.top + max(last.height, len(rows[-1].caption) * _LINE) + 2.5 * _LINE
    width = max(width, _width(title))

    inch = max(72, max(width, height) / _MAX_INCHES)
    ax = axes_or_new(ax, ((width + 3 * _PADDING) / inch, (height + 3 * _PADDING) / inch))
    ax.set(xlim=(-_PADDING, width + _PADDING), ylim=(height + _PADDING, -_PADDING), aspect="equal")
    ax.set_axis_off()
    _write(ax, title, width / 2, 0)
    for row, placed in zip(rows, places, strict=True):
        _draw_row(ax, row, placed)
    for row, (above, below) in zip(rows, pairwise(places), strict=False):
        _draw_branches(ax, row, above, below)
    for x, (name, style) in zip((0, _KEY), _BRANCHES.items(), strict=True):
        _arrow(ax, (x, height - _LINE / 2), (x + 30, height - _LINE / 2), style)
        _write(ax, [f"the component is {name}"], x + 36, height - _LINE, ha="left")
    return ax


def _layout(
    rows: Sequence[DiagramRow], left: float, right: float, top: float
) -> list[dict[str, _Place]]:
    """Place each row's boxes. They are equally tall, so that no arrow between rows crosses one."""
    gap = max(36, (right - left) / 14)
    places = []
    for row in rows:
        height = max(len(box.lines) for box in row.boxes) * _LINE + _PADDING
        spare = (right - left - _row_width(row)) / (len(row.boxes) + 1)
        x, placed = left + spare + _APART / 2, {}
        for box in row.boxes:
            width = _box_width(box)
            placed[box.name] = _Place(x + width / 2, top, width, height)
            x += width + _APART + spare
        places.append(placed)
        top += max(height + gap, (len(row.caption) + 1) * _LINE)
    return places


def _width(lines: Sequence[str]) -> float:
    font = FontProperties(size=_FONT)

    def width(line: str) -> float:
        # The font may lack wide letters, which the viewer of an SVG then supplies.
        sample = "".join("W" if east_asian_width(letter) in "WF" else letter for letter in line)
        return text_to_path.get_text_width_height_descent(sample, font, ismath=False)[0]

    return 1.04 * max(map(width, lines), default=0.0)  # a screen's letters can be a little wider


def _box_width(box: Box) -> float:
    return _width(box.lines) + 2 * _PADDING


def _row_width(row: DiagramRow) -> float:
    return sum(_box_width(box) + _APART for box in row.boxes)


def _draw_row(ax: Axes, row: DiagramRow, places: dict[str, _Place]) -> None:
    for box in row.boxes:
        centre, top, width, height = places[box.name]
        edge, face = _COLOURS.get(box.name, (GREY, "white"))
        corner, shape = (centre - width / 2, top), "round,pad=0,rounding_size=4"
        ax.add_artist(FancyBboxPatch(corner, width, height, shape, edgecolor=edge, facecolor=face))
        _write(ax, box.lines, centre, top + (height - len(box.lines) * _LINE) / 2, is_headed=True)
    _write(ax, row.caption, 0, top + _PADDING / 2, ha="left", is_headed=True)


def _draw_branches(
    ax: Axes, row: DiagramRow, above: dict[str, _Place], below: dict[str, _Place]
) -> None:
    """Arrows arrive side by side, so that those which merge can be counted."""
    arriving: dict[str, list[tuple[tuple[float, float], str]]] = {}
    for box in row.boxes:
        if box.down and box.up:
            centre, top, width, height = above[box.name]
            offset = width / 6 * (-1 if below[box.down].centre > below[box.up].centre else 1)
            for child, x, name in ((box.down, -offset, "down"), (box.up, offset, "up")):
                arriving.setdefault(child, []).append(((centre + x, top + height), name))
    for child, starts in arriving.items():
        centre, top, width, _ = below[child]
        for number, (start, name) in enumerate(sorted(starts), 1):
            end = centre + width * (number / (len(starts) + 1) - 0.5), top
            _arrow(ax, start, end, _BRANCHES[name])


def _arrow(
    ax: Axes, start: tuple[float, float], end: tuple[float, float], style: dict[str, Any]
) -> None:
    head = "-|>,head_length=4,head_width=2"
    ax.add_artist(FancyArrowPatch(start, end, arrowstyle=head, shrinkA=0, shrinkB=0, **style))


def _write(
    ax: Axes,
    lines: Sequence[str],
    x: float,
    top: float,
    *,
    ha: str = "center",
    is_headed: bool = False,
) -> None:
    for number, line in enumerate(lines):
        weight = "bold" if is_headed and number == 0 else "normal"
        text = _ScaledText(x, top + (number + 0.78) * _LINE, literal(line), color=INK)
        text.set(ha=ha, fontsize=_FONT, weight=weight, in_layout=False)
        ax.add_artist(text)


class _ScaledText(Text):
    """Text that keeps its size in proportion to the boxes, whatever the size of the axes."""

    def draw(self, renderer: RendererBase) -> None:
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (_FONT, 0)])
        size = round(float(abs(right - left) / renderer.points_to_pixels(1)), 2)
        if max(size, 1) != self.get_fontsize():  # or else a window would redraw without end
            self.set_fontsize(max(size, 1))
        super().draw(renderer)
