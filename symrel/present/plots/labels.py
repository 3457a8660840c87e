"""Labels beside points, placed so that none covers another."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation, Text

from symrel.present.plots.canvas import GREY, INK, Floats, literal

# Where a label may lie, in its own half widths and half heights; the earlier the better.
_SIDES = np.array(
    [
        *[(0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)],
        *[(0.6, 1), (-0.6, 1), (0.6, -1), (-0.6, -1)],
    ]
)
_CROSSINGS_FOR_A_MARK = 12
_FURTHER = (10, 20, 32, 46, 62)  # in points
_ALONG = np.linspace(0, 1, 24)[:, None]
_LEADER = {"arrowstyle": "-", "color": GREY, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 2}
_BACKING = {"boxstyle": "square,pad=0.05", "facecolor": "white", "alpha": 0.75, "linewidth": 0}


class Labels(Artist):
    """Places its labels at each drawing, since only then is the size of the axes known.

    The earlier labels choose first, and one that finds no room is hidden.
    """

    def __init__(self, ax: Axes, marks: Floats, radii: Floats, lines: Floats) -> None:
        """No label covers `marks`, whose `radii` are in points. `lines` are points to avoid."""
        super().__init__()
        self._ax, self._marks, self._radii, self._lines = ax, marks, radii, lines
        self._labels: list[tuple[int, Annotation]] = []
        self.set_zorder(-1)  # before the labels themselves are drawn
        self.set_in_layout(False)
        ax.add_artist(self)

    def add(self, mark: int, text: str, *, may_stray: bool = False, **style: Any) -> None:
        """Label a mark. If it `may_stray`, it can stand further off, with a line back."""
        x, y = self._marks[mark]
        label = self._ax.annotate(
            literal(text),
            (x, y),
            xytext=(0, 0),
            textcoords="offset points",
            horizontalalignment="center",
            verticalalignment="center",
            color=INK,
            bbox=_BACKING,
            arrowprops=dict(_LEADER) if may_stray else None,
            zorder=6,
            in_layout=False,
            **style,
        )
        self._labels.append((mark, label))

    def draw(self, renderer: RendererBase) -> None:
        point = float(np.asarray(renderer.points_to_pixels(1.0)))
        marks, lines = map(self._ax.transData.transform, (self._marks, self._lines))
        radii = self._radii[:, None] * point
        taken = np.hstack([marks - radii, marks + radii])
        if legend := self._ax.get_legend():
            taken = np.vstack([taken, legend.get_window_extent(renderer).extents])
        for mark, label in self._labels:
            label.set_visible(True)
            label.update_positions(renderer)
            half = np.asarray(Text.get_window_extent(label, renderer).size) / 2 + point
            for gap in (0, *_FURTHER) if label.arrow_patch else (0,):
                centres = marks[mark] + _SIDES * (half + radii[mark] + (gap + 0.5) * point)
                boxes = np.hstack([centres - half, centres + half])
                # No line back may run through another label, now or later.
                leaders = [np.tile(marks[mark] + _ALONG * (x - marks[mark]), 2) for x in centres]
                others = taken[len(marks) :]
                sides = [
                    n for n, x in enumerate(leaders) if not gap or not _overlaps(x, others).any()
                ]
                if (best := self._clearest(boxes[sides], taken, lines)) is not None:
                    side = sides[best]
                    label.xyann = tuple((centres[side] - marks[mark]) / point)
                    taken = np.vstack([taken, boxes[side], *[leaders[side]] * (gap > 0)])
                    break
            else:
                label.set_visible(False)
            if label.arrow_patch:
                label.arrow_patch.set_visible(gap > 0)

    def _clearest(self, boxes: Floats, taken: Floats, lines: Floats) -> int | None:
        """The index of the free box that crosses the fewest lines; None if no box is free."""
        frame = self._ax.bbox.extents
        inside = (boxes[:, :2] >= frame[:2]).all(axis=1) & (boxes[:, 2:] <= frame[2:]).all(axis=1)
        free = np.flatnonzero(inside & ~_overlaps(boxes, taken).any(axis=1))
        if not len(free):
            return None
        crossed = _overlaps(boxes[free], np.hstack([lines, lines])).sum(axis=1)
        # A label that almost touches another mark could be taken for that one's.
        reach = (boxes[0, 3] - boxes[0, 1]) * np.array([-0.5, -0.5, 0.5, 0.5])
        near = _overlaps(boxes[free] + reach, taken[: len(self._marks)]).sum(axis=1)
        return int(free[(crossed + _CROSSINGS_FOR_A_MARK * near).argmin()])


def points_along(lines: Sequence[Floats], spacing: float) -> Floats:
    """Points about `spacing` apart on some polylines."""
    found = [np.empty((0, 2))]
    for line in lines:
        lengths = np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]
        at = np.arange(0, lengths[-1], spacing)
        found.append(np.column_stack([np.interp(at, lengths, axis) for axis in line.T]))
    return np.vstack(found)


def _overlaps(boxes: Floats, others: Floats) -> Any:
    """Whether each of `boxes` overlaps each of `others`. A box is left, bottom, right and top."""
    left, bottom, right, top = boxes.T[:, :, None]
    return (
        (left < others[:, 2])
        & (others[:, 0] < right)
        & (bottom < others[:, 3])
        & (others[:, 1] < top)
    )
