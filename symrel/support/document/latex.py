"""Documents as LaTeX: a snippet to paste into a paper, or whole pages."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from symrel.support.document.blocks import (
    Block,
    Bullets,
    Facts,
    FlatBlock,
    Heading,
    Line,
    Remark,
    Table,
    Text,
    flattened,
    for_reading,
    spelled,
)
from symrel.support.document.values import Value
from symrel.support.latex import breakable, escaped_latex, latex_stack
from symrel.support.text import printable

_ROWS_ON_A_PAGE = 40
_NEXT_TABLE = "\n\\medskip\\newline\n"  # unlike an empty line, it is allowed in math mode too
_TEX_LINE = 100  # about this many characters of small type fit across the page
# Or else a table that starts on a new page would leave its heading behind.
_NEEDS_ROOM = r"\vspace{7\baselineskip}\penalty0\vspace{-7\baselineskip}" + "\n"
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,amssymb,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}"""
_FRAGMENT_START = r"""% Needs the packages amsmath and amssymb, and longtable to run over pages.
\begingroup
\ifdefined\longtable\else
\newenvironment{longtable}[2][]{\def\endhead{}\begin{tabular}{#2}}{\end{tabular}}
\fi"""


def as_snippet(blocks: Sequence[Block]) -> str:
    """The formulas and tables alone, between the remarks that stand before and after them.

    Formulas are for math mode. With a table among them, the snippet suits either mode.
    """
    before: list[str] = []
    after: list[str] = []
    parts: list[str | Table] = []
    for block in (blocks := list(flattened(blocks))):
        if isinstance(block, Remark):
            (after if parts else before).append(f"% {printable(block.text)}")
        elif isinstance(block, Table) and block.in_snippet:
            parts.append(block)
        elif isinstance(block, Facts) and block.typeset:
            parts.append(block.typeset())
    if not parts:  # an answer in words
        parts += [Table((), list(x.rows())) for x in blocks if isinstance(x, Facts)][-1:]
    return "\n".join([*before, _stacked(parts), *after])


def _stacked(parts: list[str | Table]) -> str:
    if all(isinstance(part, str) for part in parts):
        return latex_stack(*map(str, parts)) if parts else ""
    tables = (x if isinstance(x, Table) else Table((), [[Value("", x)]]) for x in parts)
    return _NEXT_TABLE.join(map(_tabulars, tables))


def _tabulars(table: Table) -> str:
    """A table as tabulars. One cannot run over pages, so a long table is split."""
    cells = table.cells(lambda text: spelled(text, escaped_latex, lambda x: f"${x.latex}$"))
    rows = [" & ".join(row) + r" \\" for row in cells]
    top = [rf"\begin{{tabular}}{{{'l' * len(cells[0])}}}"]
    top += [rows.pop(0), r"\hline"] if table.headings else []
    pages = (rows[i : i + _ROWS_ON_A_PAGE] for i in range(0, len(rows) or 1, _ROWS_ON_A_PAGE))
    return _NEXT_TABLE.join("\n".join([*top, *page, r"\end{tabular}"]) for page in pages)


def as_latex(blocks: Iterable[Block], *, fragment: bool) -> str:
    """A whole article, or as a `fragment` the pages of one."""
    body = "\n\n".join(map(_block_latex, for_reading(blocks)))
    if fragment:
        return f"{_FRAGMENT_START}\n\n{body}\n\n\\endgroup"
    return f"{_PREAMBLE}\n\n{body}\n\n\\end{{document}}"


def _block_latex(block: FlatBlock) -> str:
    match block:
        case Heading(text, is_title):
            start = r"\section*" if is_title else _NEEDS_ROOM + r"\subsection*"
            return f"{start}{{{_tex(text)}}}"
        case Line(text) | Remark(text):
            return _block_latex(text)
        case Bullets(items):
            lines = (rf"\item {_tex(item)}" for item in items)
            return "\n".join([r"\begin{itemize}\raggedright", *lines, r"\end{itemize}"])
        case Table():
            return "\n".join(_tex_table(block))
        case Facts(rows):
            return _block_latex(Table((), list(rows())))
    return rf"{{\raggedright {_tex(block)}\par}}"


def _tex(text: Text, room: int = _TEX_LINE // 2) -> str:
    """Text for LaTeX's text mode. `room` is the most digits that may stand with no break."""
    written = spelled(text, escaped_latex, lambda value: f"${breakable(value.latex, room)}$")
    return written.replace(" -- ", "~--~")  # a link's name stays on one line


def _about_as_long(text: Text) -> str:
    """Text as long as this is when typeset, with powers of ten and code points spelled out."""
    plain = spelled(text, str, lambda value: re.sub(r"e(?=-\d)", " x  10", value.pretty))
    return re.sub(r"[^\0-\u03ff\u2070-\u2212]", "< U + 0000 >", plain)


def _tex_table(table: Table) -> Iterator[str]:
    """A table that may run over pages. If it is too wide, its widest columns wrap."""
    texts = table.cells(_about_as_long)
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    room, widest = _TEX_LINE - 3 * len(widths), min(max(widths), _TEX_LINE)
    while widest > 9 and sum(min(width, widest) for width in widths) > room:
        widest -= 1
    wrapped = rf"\parbox[t]{{{widest / _TEX_LINE:.2f}\linewidth}}{{\raggedright %s\strut}}"
    shapes = ["%s" if width <= widest else wrapped for width in widths]
    columns = "l" * len(widths)
    cells = [
        [shape % cell for shape, cell in zip(shapes, row, strict=True)]
        for row in table.cells(lambda text: _tex(text, widest))
    ]
    rows = [" & ".join(row) + r" \\" for row in cells]
    rows[1:1] = [r"\hline\endhead"] if table.headings else []
    yield rf"{{\small\renewcommand{{\arraystretch}}{{1.3}}\begin{{longtable}}[l]{{{columns}}}"
    yield from (*rows, r"\end{longtable}}")
