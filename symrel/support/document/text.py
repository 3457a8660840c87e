"""Documents as plain text and as Markdown."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable

from symrel.support.document.blocks import (
    Block,
    Bullets,
    Facts,
    FlatBlock,
    Heading,
    Line,
    Notation,
    Remark,
    Table,
    Text,
    for_reading,
    spelled,
)
from symrel.support.document.values import Value

_LINE = 100


def as_text(blocks: Iterable[Block]) -> str:
    parts: list[str] = []
    previous = None
    for block in for_reading(blocks):
        are_lines = isinstance(block, Line) and isinstance(previous, Line)
        parts += ["\n" if are_lines else "\n\n", _block_text(block)]
        previous = block
    return "".join(parts[1:])


def _block_text(block: FlatBlock) -> str:
    match block:
        case Heading(text, is_title):
            return f"{_plain(text)}\n{'-='[is_title] * min(_LINE, len(_plain(text)))}"
        case Line(text) | Remark(text):
            return _plain(text)
        case Bullets(items):
            return "\n".join(_filled(item, "- ") for item in items)
        case Table():
            return _columns(block.cells(_plain))
        case Facts(rows):
            return _columns(list(map(list, rows())))
    return _filled(block)


def _plain(text: Text) -> str:
    return spelled(text, str, lambda value: value.text)


def _filled(text: Text, first: str = "") -> str:
    wrapper = textwrap.TextWrapper(_LINE, first, " " * len(first))
    wrapper.break_long_words = wrapper.break_on_hyphens = False
    # No line breaks inside a formula, where a leading minus would read as a bullet.
    glued = spelled(text, str, lambda value: value.text.replace(" ", "\0"))
    return wrapper.fill(glued).replace("\0", " ")


def _columns(cells: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    widths[-1:] = [0]  # a formula in the last column can be megabytes long
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def as_markdown(blocks: Iterable[Block]) -> str:
    """GitHub's dialect, with formulas between dollar signs."""
    return "\n\n".join(map(_block_markdown, for_reading(blocks)))


def _block_markdown(block: FlatBlock) -> str:
    match block:
        case Heading(text, is_title):
            return f"{'#' if is_title else '##'} {_markdown(text)}"
        case Line(text) | Remark(text):
            return _markdown(text)
        case Bullets(items):
            return "\n".join(f"- {_markdown(item)}" for item in items)
        case Table(headings, rows):
            cells = Table(headings or [""] * len(rows[0]), rows).cells(_markdown)
            first, *others = (f"| {' | '.join(row)} |" for row in cells)
            return "\n".join([first, "|" + "---|" * len(cells[0]), *others])
        case Facts(facts):
            return _block_markdown(Table((), list(facts())))
    return _markdown(block)


def _markdown(text: Text) -> str:
    return spelled(text, _markdown_words, _markdown_value)


def _markdown_words(text: str) -> str:
    if isinstance(text, Notation) and text and not re.search(r"[`|\\$]", text):
        return f"`{text}`"
    return re.sub(r"[\\`*_\[\]<|&$~#@]|(?<!-)>|:(?=\S)|(?<=www)\.", r"\\\g<0>", text)


def _markdown_value(value: Value) -> str:
    is_safe = not re.search(r"\\mbox|\|", value.latex)
    is_number = re.fullmatch(r"-?[\d.]+", value.latex)
    return f"${value.latex}$" if is_safe and not is_number else _markdown_words(value.text)
