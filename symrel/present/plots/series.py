"""What the charts share: several named things, a line for each, and the frame round them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes

from symrel.errors import BudgetError, InputError, Limit
from symrel.model.validation import as_mapping
from symrel.present.plots.canvas import (
    FAINT,
    PALETTE,
    Floats,
    SafeFigure,
    axes_or_new,
    literal,
    set_heading,
    shortened,
)

Named: TypeAlias = list[tuple[str | None, Any]]
"""Things to draw, each with its name in the legend. One on its own needs none."""

MAX_SERIES = 12
_DASHES = ("-", "--", "-.", ":")


def named(given: Sequence[Any], *kinds: type) -> Named:
    """Name a plot's arguments: some things, one list of them, or one mapping from their names."""
    given = list(map(as_mapping, given))
    pairs: Named = [(None, item) for item in given]
    if len(given) == 1 and isinstance(given[0], Mapping):
        pairs = [(str(name), item) for name, item in given[0].items()]
    elif len(given) == 1 and isinstance(given[0], list | tuple):
        pairs = [(None, item) for item in given[0]]
    wanted = " or ".join(kind.__name__ for kind in kinds)
    if not pairs:
        raise InputError("there is nothing to draw", f"give at least one {wanted}")
    for _, item in pairs:
        if not isinstance(item, kinds):
            raise InputError(f"cannot draw a {type(item).__name__}", f"give a {wanted}")
    if len(pairs) > MAX_SERIES:
        raise BudgetError(
            f"{len(pairs)} curves cannot be told apart, and the limit is {MAX_SERIES}",
            "draw fewer",
            limit=Limit("curves", MAX_SERIES),
        )
    if len(pairs) == 1:
        return pairs
    return [(name or f"{n}: {item.question}", item) for n, (name, item) in enumerate(pairs, 1)]


def add_curve(ax: Axes, x: Floats, y: Floats, name: str | None, **style: Any) -> None:
    """Add a curve that differs from those before it in its dashes as well as its colour."""
    count = sum(line.get_gid() == "curve" for line in ax.lines)
    if ax.get_yscale() == "log":
        y = np.where(y > 1e-300, y, np.nan)
        if np.isnan(y).all():
            name = f"{name}: 0 throughout" if name else "0 throughout"
    # A legend would skip a name that starts with an underscore.
    label = name and literal(shortened(name, 48)).replace("_", "\u200b_", name.startswith("_"))
    colour, dashes = PALETTE[count % len(PALETTE)], _DASHES[count % len(_DASHES)]
    ax.plot(x, y, color=colour, linestyle=dashes, linewidth=2, label=label, gid="curve", **style)


def chart(ax: Axes | None, x_name: str, y_name: str, *, log: str = "") -> Axes:
    """Empty axes with their titles and a grid. `log` names the logarithmic ones: 'y' or 'xy'."""
    ax = axes_or_new(ax)
    ax.set(xlabel=x_name, ylabel=y_name, axisbelow=True)
    ax.grid(visible=True, color=FAINT, linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)
    if log:
        ax.set(**{f"{axis}scale": "log" for axis in log})
    if ax.get_yscale() == "linear":
        ax.ticklabel_format(axis="y", useOffset=False)
    return ax


def finish(ax: Axes, items: Named) -> Axes:
    """Add the question as the title, if there is just one, and a legend if anything is named."""
    questions = {item.question for _, item in items}
    if len(questions) == 1:
        set_heading(ax, *questions)
    if ax.get_yscale() == "log" and not any(
        np.isfinite(line.get_ydata()).any() for line in ax.lines if line.get_gid() == "curve"
    ):
        ax.set_ylim(1e-3, 1)  # a logarithmic axis cannot scale itself to nothing
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize=9, framealpha=0.9, edgecolor=FAINT, loc="best")
    return ax


def two_panels() -> tuple[Axes, Axes]:
    left, right = SafeFigure((11, 4.4)).subplots(1, 2)
    return left, right


def on_both_scales(plot: Callable[..., Axes], *subjects: Any) -> Axes:
    """One figure with `plot` on the left, and the same with `log` on the right."""
    left, right = two_panels()
    plot(*subjects, ax=left)
    return plot(*subjects, ax=right, log=True)


def with_difference(plot: Callable[..., Axes], *subjects: Any) -> Axes:
    """As `on_both_scales`, above a third panel with the curves' difference."""
    panels = SafeFigure((11, 7.4)).subplot_mosaic("ab;cc", height_ratios=(3, 2))
    plot(*subjects, ax=panels["a"])
    plot(*subjects, ax=panels["b"], log=True)
    below = plot(*subjects, ax=panels["c"], difference=True)
    below.set_title("")
    return below
