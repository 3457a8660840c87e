"""Documents as HTML."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

from symrel.support.document.blocks import (
    Block,
    Bullets,
    Facts,
    Heading,
    Line,
    Remark,
    Table,
    Text,
    for_reading,
    spelled,
)


def as_html(blocks: Iterable[Block]) -> str:
    """For a notebook."""
    body = "".join(map(_block_html, for_reading(blocks)))
    # The classes keep a notebook from reading dollar signs in names as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _block_html(block: Block) -> str:
    match block:
        case Heading(text, is_title):
            return _tag("h3" if is_title else "h4", text)
        case Line(text, True):
            return f"<p>{_tag('strong', text)}</p>"
        case Line(text) | Remark(text):
            return _tag("p", text)
        case Bullets(items):
            return f"<ul>{''.join(_tag('li', item) for item in items)}</ul>"
        case Table(headings, rows):
            top = [[_cell("th", heading) for heading in headings]] if headings else []
            return _table(top + [[_cell("td", cell) for cell in row] for row in rows])
        case Facts(facts):
            return _table([_cell("th", label), _cell("td", value)] for label, value in facts())
    return _tag("p", block)


def _table(rows: Iterable[list[str]]) -> str:
    return f"<table><tr>{'</tr><tr>'.join(map(''.join, rows))}</tr></table>"


def _cell(name: str, text: Text) -> str:
    return _tag(name, text, ' style="text-align:left"')


def _tag(name: str, text: Text, attributes: str = "") -> str:
    return f"<{name}{attributes}>{escape(spelled(text, str, lambda value: value.pretty))}</{name}>"
