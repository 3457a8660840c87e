"""Documents as HTML: a fragment for a notebook, or a page that stands alone."""

from __future__ import annotations

import re
import shlex
from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from symrel.support.document.blocks import (
    Block,
    Bullets,
    Cards,
    Command,
    Facts,
    FlatBlock,
    Heading,
    Line,
    Notation,
    Panel,
    Paragraph,
    Picture,
    Powers,
    Remark,
    Section,
    Share,
    Strong,
    Table,
    Text,
    for_reading,
    spelled,
)
from symrel.support.document.values import Value
from symrel.support.text import printable

# The policy makes the browser itself refuse any script or request.
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<header>{header}</header><main>{main}</main></body>
</html>
"""
_ENDS_A_LINE = {"section", "h1", "h2", "p", "tr", "div", "details"}


def as_html(blocks: Iterable[Block]) -> str:
    """A fragment, which takes its look from the notebook around it."""
    body = "".join(map(_block_html, for_reading(blocks)))
    # The classes keep a notebook from reading dollar signs in names as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _block_html(block: FlatBlock) -> str:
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


def as_page(title: str, blocks: Sequence[Block]) -> str:
    """One file that needs no other. The blocks before the first section are its header."""
    first = next((n for n, block in enumerate(blocks) if isinstance(block, Section)), len(blocks))
    style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    header, main = _laid_out(blocks[:first]), _laid_out(blocks[first:])
    return _PAGE.format(title=_inline(title), style=style, header=header, main=main)


def _laid_out(blocks: Iterable[Block]) -> str:
    return "".join(map(_page_block, blocks))


def _page_block(block: Block) -> str:
    match block:
        case Heading(text, is_title):
            return _element("h1" if is_title else "h2", _inline(text))
        case Section(title, inner, is_folded):
            outside, top = ("details", "summary") if is_folded else ("section", "h2")
            return _element(outside, _element(top, _inline(title)) + _laid_out(inner))
        case Panel(inner, style):
            return _element("div", _laid_out(inner), style)
        case Paragraph(text, style):
            return _element("p", _inline(text), style)
        case Line(text, is_strong):
            return _element("p", _element("strong", _inline(text)) if is_strong else _inline(text))
        case Bullets(items):
            return _element("ul", "".join(_element("li", _inline(item)) for item in items))
        case Cards(rows):
            cards = (_element("div", _inline([label, Strong(figure)])) for label, figure in rows)
            return _element("div", "".join(cards), "cards")
        case Picture(description, svg):
            # As an image, so that no two pictures share their ids or styles.
            source = f"data:image/svg+xml;base64,{b64encode(svg).decode()}"
            return f'<img alt="{escape(printable(description))}" src="{source}">'
        case Table():
            return _page_table(block)
        case Facts(facts):
            return _page_table(Table((), list(facts())))
        case Remark():
            return ""
    return _element("p", _inline(block))


def _page_table(table: Table) -> str:
    """A table that scrolls within the page if it is too wide."""

    def row(name: str, cells: Sequence[Text]) -> str:
        written = (
            _element(name, _inline(cell), "number" if column in table.numeric else None)
            for column, cell in enumerate(cells)
        )
        return _element("tr", "".join(written))

    head = _element("thead", row("th", table.headings)) if table.headings else ""
    body = _element("tbody", "".join(row("td", cells) for cells in table.rows))
    return _element("div", _element("table", head + body), "scroll")


def _inline(text: Text) -> str:
    return spelled(text, _page_words, _page_value)


def _page_words(words: str) -> str:
    safe = escape(printable(words))
    match words:
        case Strong():
            return _element("strong", safe)
        case Notation():
            return _element("code", safe)
        case Command():
            arguments = map(shlex.quote, shlex.split(words))
            return _element("code", " ".join(_element("span", _inline(x)) for x in arguments))
        case Powers():
            return re.sub(r"\^(\d+)", r"<sup>\1</sup>", safe)
    return safe


def _page_value(value: Value) -> str:
    bar = f'<meter value="{value.fraction:.3f}"></meter>' if isinstance(value, Share) else ""
    return _inline(value.pretty) + bar


def _element(name: str, markup: str, style: str | None = None) -> str:
    start = f'{name} class="{style}"' if style else name
    return f"<{start}>{markup}</{name}>" + "\n" * (name in _ENDS_A_LINE)
