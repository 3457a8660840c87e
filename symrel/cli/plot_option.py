"""`--plot FILE`. Matplotlib loads only if it is given."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

import symrel as sr
from symrel.cli.option_types import Option, text
from symrel.cli.request import Request, note
from symrel.engine import METHODS
from symrel.errors import BudgetError
from symrel.support.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _PictureFile(click.ParamType):  # type: ignore[type-arg]
    """Checked as the options are read, so that a slip does not wait for a long sweep."""

    name = "file"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from symrel.present.plots.canvas import picture_format

        picture_format(value)
        return value


def plot_option(what: str) -> Option[str | None]:
    """`what` ends the sentence "Draw ..."."""
    return text(
        "--plot", type=_PictureFile(), metavar="FILE", help=f"Draw {what}: .svg, .png or .pdf."
    )


def plot_if_asked(file: str | None, draw: Callable[[], Axes]) -> None:
    """Call this after printing the answer, which then survives a picture that fails."""
    if file is None:
        return
    from symrel.present.plots.canvas import save

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        save(draw(), file)
    told = dict.fromkeys(str(warning.message) for warning in caught)
    if lacking := [message for message in told if "missing from" in message]:
        note("the font lacks some letters of the names; an .svg leaves them to the viewer's fonts")
    for message in told:
        if message not in lacking:
            note(printable(message))


def plot_on_both_scales(file: str | None, call: str, subject: object) -> None:
    """If asked, a chart beside its logarithmic twin. `call` is a name such as 'plot_delay'."""

    def draw() -> Axes:
        from symrel.present.plots.series import on_both_scales

        return on_both_scales(getattr(sr, call), subject)

    plot_if_asked(file, draw)


def plot_comparison(file: str | None, curves: dict[str, sr.Polynomial]) -> None:
    """If asked, the curves on both scales, and their difference."""

    def draw() -> Axes:
        from symrel.present.plots.series import with_difference

        return with_difference(sr.plot_reliability, curves)

    plot_if_asked(file, draw)


def plot_system(file: str | None, request: Request) -> None:
    """If asked, the network by criticality, or plain where that is over budget."""

    def draw() -> Axes:
        try:
            with request.engine() as engine:
                if engine["method"] not in METHODS:  # a textbook method gives no importance
                    del engine["method"]
                return sr.plot_network(request.system, **engine)
        except BudgetError:
            plain = sr.plot_network(request.system, by=None)
            note("the importance is over budget, so the picture has no colours")
            return plain

    plot_if_asked(file, draw)
