"""Pieces of HTML. Plain strings are always escaped, so that users' names stay text."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.axes import Axes

from symrel.present.plots.canvas import rendered
from symrel.support.text import printable


class Html(str):
    """Text that is markup already."""


def joined(*parts: str) -> Html:
    return Html(
        "".join(part if isinstance(part, Html) else escape(printable(part)) for part in parts)
    )


def tag(name: str, *children: str, kind: str = "") -> Html:
    """`kind` is its class in the style sheet."""
    start = f'{name} class="{kind}"' if kind else name
    return Html(f"<{start}>{joined(*children)}</{name}>" + "\n" * (name in _BLOCKS))


_BLOCKS = {"section", "h1", "h2", "p", "tr", "div", "details"}


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], numbers: Sequence[int]) -> Html:
    """The columns in `numbers` are set to the right. A wide table scrolls within the page."""

    def line(name: str, cells: Sequence[str]) -> Html:
        kinds = ("number" if column in numbers else "" for column in range(len(cells)))
        return tag("tr", *(tag(name, x, kind=kind) for x, kind in zip(cells, kinds, strict=True)))

    body = tag("tbody", *(line("td", cells) for cells in rows))
    return tag("div", tag("table", tag("thead", line("th", headings)), body), kind="scroll")


def picture(ax: Axes, description: str) -> Html:
    """As an image, so that no two pictures share their ids or styles."""
    data = b64encode(rendered(ax, "svg")).decode()
    return Html(f'<img alt="{joined(description)}" src="data:image/svg+xml;base64,{data}">')
