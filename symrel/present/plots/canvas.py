"""What all pictures share: axes, colours, users' text and files.

Nothing here imports pyplot, so no window opens and Matplotlib's settings stay as they were.
"""

from __future__ import annotations

import io
import os
import textwrap
import warnings
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeAlias

import numpy as np
from matplotlib import rc_context, rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.typing import NDArray

from symrel.errors import InputError
from symrel.formats.files import check_writable, write_whole
from symrel.support.text import printable

Floats: TypeAlias = NDArray[np.float64]
_Arguments = ParamSpec("_Arguments")

# From Okabe and Ito, "Color Universal Design". Their yellow is too faint on white.
BLUE, VERMILION, GREEN = "#0072B2", "#D55E00", "#009E73"
ORANGE, PURPLE, SKY = "#E69F00", "#CC79A7", "#56B4E9"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
INK, GREY, FAINT = "#222222", "#777777", "#DDDDDD"

# With no date in it, the same picture is the same file.
_METADATA: dict[str, dict[str, None]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "png": {},
    "pdf": {"CreationDate": None},
}
# Text stays text, to be searched and copied.
_SETTINGS: Any = {"svg.fonttype": "none", "svg.hashsalt": "symrel", "pdf.fonttype": 42}
_SETTINGS |= {"savefig.bbox": None, "savefig.transparent": False}
# TeX may be missing and would choke on names; the others garble text, or fail to write a file.
_SAFE: Any = {
    "text.usetex": False,
    "text.parse_math": True,
    "pdf.use14corefonts": False,
    "ps.useafm": False,
    "svg.image_inline": True,
}
# The palette is made for dark ink on white, which a dark style would turn only half of.
_ON_WHITE: Any = {name: value for name, value in rcParamsDefault.items() if name.endswith("color")}


class SafeFigure(Figure):
    """A figure that survives the user's settings, whenever it is drawn or saved."""

    def __init__(self, size: tuple[float, float]) -> None:
        super().__init__(figsize=size, layout="constrained", facecolor="white")

    def add_subplot(self, *arguments: Any, **keywords: Any) -> Any:
        with rc_context(_SAFE | _ON_WHITE):
            return super().add_subplot(*arguments, **keywords)

    def draw(self, renderer: RendererBase) -> None:
        with rc_context(_SAFE | _ON_WHITE):  # ticks are made only now
            super().draw(renderer)

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with rc_context(_SAFE | _ON_WHITE):
            super().savefig(*arguments, **keywords)


def with_safe_settings(plot: Callable[_Arguments, Axes]) -> Callable[_Arguments, Axes]:
    """Shield a plot from the user's settings. Their own axes keep their colours, but not TeX."""

    @wraps(plot)
    def safely(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> Axes:
        ax = keywords.get("ax")
        is_foreign = isinstance(ax, Axes) and not isinstance(ax.figure, SafeFigure)
        with rc_context(_SAFE if is_foreign else _SAFE | _ON_WHITE):
            return plot(*arguments, **keywords)

    return safely


class _NotebookAxes(Axes):
    """Axes that a notebook shows, though pyplot does not know of them."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=100)


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (6.4, 4.2)) -> Axes:
    """The axes given, or the only ones of a new figure of `size` inches."""
    if ax is None:
        new: Axes = SafeFigure(size).add_subplot(axes_class=_NotebookAxes)
        return new
    if not isinstance(ax, Axes):
        raise InputError(
            f"ax is a {type(ax).__name__}", "give one Matplotlib Axes, or leave it out"
        )
    for text in (ax.title, *ax.xaxis.findobj(Text), *ax.yaxis.findobj(Text)):
        text.set(usetex=False, parse_math=True)
    return ax


def literal(text: object) -> str:
    r"""A user's text, as Matplotlib must be given it so as not to read mathtext in it.

    >>> print(literal("$5 to $6"))
    \$5 to \$6
    """
    return printable(text).replace("$", r"\$")


def shortened(text: object, most: int) -> str:
    """A name cut to `most` characters. Names often differ at their ends, so the middle goes.

    >>> shortened("Llanfairpwllgwyngyll 2", 12)
    'Llanfai…ll 2'
    """
    whole, end = printable(text), most // 3
    return whole if len(whole) <= most else f"{whole[: most - end - 1]}…{whole[-end:]}"


def size_in_points(ax: Axes) -> Floats:
    return np.array([side * 72 / ax.figure.dpi for side in ax.bbox.size])


def set_heading(ax: Axes, text: str) -> None:
    """A user's text as the title, in lines that fit over the axes."""
    width = max(20, int(size_in_points(ax)[0] / 6.5))
    lines = textwrap.wrap(printable(text), width, max_lines=3, placeholder=" …")
    ax.set_title("\n".join(map(literal, lines)), fontsize=11, color=INK)


def picture_format(path: str | os.PathLike[str]) -> str:
    """The format that a file's suffix asks for, once it is known that it can be written."""
    check_writable(path)
    if (format := Path(path).suffix[1:].lower()) not in _METADATA:
        raise InputError(f"cannot draw to {printable(path)}: end its name with .svg, .png or .pdf")
    return format


def rendered(ax: Axes, format: str, *, dpi: float = 150) -> bytes:
    """The whole figure that holds these axes, as the contents of a file."""
    figure, buffer = ax.figure.figure, io.BytesIO()
    with rc_context(_SETTINGS), warnings.catch_warnings():
        if format == "svg":  # the viewer's fonts will draw the letters
            warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(buffer, format=format, dpi=dpi, metadata=_METADATA[format])
    return buffer.getvalue()


def save(ax: Axes, path: str | os.PathLike[str]) -> None:
    """Write the figure as SVG, PNG or PDF. A failure leaves what was there."""
    write_whole(path, rendered(ax, picture_format(path)))
