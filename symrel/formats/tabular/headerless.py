"""Rows with no header: their first two columns are the ends, unless something says otherwise."""

from __future__ import annotations

import re
from collections import Counter
from operator import eq

from symrel.formats.source import Source
from symrel.formats.tabular.cells import Row, shown
from symrel.formats.tabular.matrix import is_bare_matrix, matrix_error
from symrel.formats.values import MODEL_NAMES, is_number
from symrel.support.text import counted

PROBABILITY = re.compile(r"0[.,]\d+")

_ADD_HEADER = (
    "name the columns in a first row, with from and to for a link's ends, "
    "or give --column from=NAME --column to=NAME"
)

_SYMBOLIC = re.compile(r"[^\W\d]|.*\d.*")


def unnamed_links(source: Source, rows: list[Row], *, spaced: bool) -> list[Row]:
    """The rows that are links. `spaced` is true of an edge list."""
    links = _without_preamble(source, rows, spaced)
    _check_unnamed(source, links, spaced)
    return links


def _without_preamble(source: Source, rows: list[Row], spaced: bool) -> list[Row]:
    """Drop a title, and the counts of vertices and links with which some lists begin."""
    start = next((index for index, row in enumerate(rows) if row.filled > 1), 0)
    links = rows[start:]
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in links)
    if margin:
        links = [row._replace(cells=row.cells[margin:]) for row in links]
    first, rest = links[0], links[1:]
    if rest and first.filled == 2 and all(map(_is_count, first.cells[:2])):
        vertex_count, link_count = map(int, first.cells[:2])
        if link_count == len(rest) and vertex_count >= len(_vertices(rest)):
            if vertex_count > len(_vertices(rest)) or len(rest[0].cells) == len(first.cells):
                raise source.error(
                    first.line,
                    f"{shown(first)} may be a link or the counts of vertices and links; "
                    f"delete the counts, or {_ADD_HEADER}",
                )
            links = rest
    vertices = _vertices(links) if start else set()
    for row in rows[:start]:
        text = "".join(row.cells)
        if _is_count(text) and int(text) in (len(vertices), len(links)):
            continue
        if spaced or is_number(text) or text in vertices:
            raise source.error(
                row.line,
                f"{text!r:.60} is neither a link nor the count of the vertices or links below; "
                "correct it, or start it with '# '",
            )
    if titles := [row for row in rows[:start] if not _is_count("".join(row.cells))]:
        source.note(titles[0].line, f"skipped {counted(len(titles), 'row')} as a title")
    return links


def _is_count(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 12


def _vertices(rows: list[Row]) -> set[str]:
    return {cell for row in rows for cell in row.cells[:2]}


def _check_unnamed(source: Source, rows: list[Row], spaced: bool) -> None:
    """With no header the first two columns are the ends; refuse whatever speaks against that."""
    width = max(max(i for i, cell in enumerate(row.cells, 1) if cell) for row in rows)
    is_ragged = any(len(row.cells) < width for row in rows)
    if not is_ragged and is_bare_matrix([row.cells[:width] for row in rows]):
        raise matrix_error(source, rows[0].line)
    if _may_be_header(rows, spaced):
        if len(rows[0].cells) >= len(rows) - 1 > 1 and any(map(is_number, rows[1].cells[1:2])):
            raise source.error(
                rows[0].line,
                f"{shown(rows[0])} may be a title or a header, of links or of a matrix whose names "
                f"or cells do not fit; give --format matrix to see which, or {_ADD_HEADER}",
            )
        raise source.error(
            rows[0].line,
            f"{shown(rows[0])} may be a title or a header, and names no ends that symrel knows; "
            + _ADD_HEADER,
        )
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    if is_ragged:
        odd = next(row for row in rows if len(row.cells) != usual)
        raise source.error(
            odd.line,
            f"{shown(odd)} has {counted(len(odd.cells), 'field')} where other rows have {usual}; "
            "give each row one link and the same fields, and quote names with spaces or commas",
        )
    if _starts_with_link_names(rows) or _starts_with_row_numbers(rows, spaced):
        raise source.error(
            rows[0].line,
            f"the first column of {shown(rows[0])} may name the link or its end; {_ADD_HEADER}",
        )
    _check_cells(source, rows)
    first = rows[0].cells[:2]
    if rows[1:] and not any(map(is_number, first)) and _vertices(rows[1:]).isdisjoint(first):
        source.note(rows[0].line, f"{shown(rows[0])} was read as a link, and not as a header")


def _starts_with_link_names(rows: list[Row]) -> bool:
    """Whether the first column never repeats, and the second shares names only with the third."""
    firsts, seconds, thirds = ({c for row in rows for c in row.cells[i : i + 1]} for i in range(3))
    return len(firsts) == len(rows) > 1 and not firsts & seconds and bool(seconds & thirds)


def _starts_with_row_numbers(rows: list[Row], spaced: bool) -> bool:
    """Whether the first column counts the rows, as in pandas, and the next two may be the ends."""
    if len(rows) < 3 or len(rows[0].cells) < 3:
        return False
    firsts, seconds, thirds = ([row.cells[i] for row in rows] for i in range(3))
    is_counting = any(firsts == [str(n + i) for i in range(len(rows))] for n in (0, 1))
    if not is_counting or not all(map(_is_count, thirds)):
        return is_counting and not any(map(is_number, seconds + thirds))
    # A weighted path or ring counts its rows too, but has no loop.
    return any(map(eq, firsts, seconds)) or not (spaced or any(map(eq, seconds, thirds)))


def _check_cells(source: Source, rows: list[Row]) -> None:
    vertices = _vertices(rows)
    for row in rows:
        for cell in row.cells[:2]:
            if cell.startswith(("(", "[")) and not {")", "]"}.intersection(cell):
                raise source.error(
                    row.line,
                    f"{cell!r:.60} is only the start of a name; "
                    'list one link a row, and quote names that hold the separator, as in "(0, 1)"',
                )
            if PROBABILITY.fullmatch(cell):
                raise source.error(
                    row.line,
                    f"{cell!r:.60} looks like a probability but stands where a vertex should; "
                    f"list one link a row, or {_ADD_HEADER}",
                )
        for cell in row.cells[2:]:
            if cell and cell in vertices and not is_number(cell):
                raise source.error(
                    row.line,
                    f"the vertex {cell!r:.60} also appears after the second column, which leaves "
                    f"the ends unclear; quote names with spaces, or {_ADD_HEADER}",
                )


def _may_be_header(rows: list[Row], spaced: bool) -> bool:
    first, rest = rows[0].cells, rows[1:]
    if any(cell.lower() in MODEL_NAMES for cell in first[2:]):
        return True
    if not rest or len(first) < 2:
        return False
    numeric = {i for row in rest for i, cell in enumerate(row.cells) if is_number(cell)}
    worded = {i for row in rest for i, cell in enumerate(row.cells) if cell and not is_number(cell)}
    is_word = [bool(cell) and not is_number(cell) for cell in first]
    if any(is_word[i] for i in numeric - worded if 2 <= i < len(first)):
        return True
    if not _vertices(rest).isdisjoint(first[:2]):
        return False
    # A link that touches no other is rare, and is believed only if it looks like the others.
    if not any(is_word[:2]):
        return not {0, 1} & numeric
    if any(map(is_number, first[2:])):
        return False
    return not (spaced and all(map(_SYMBOLIC.fullmatch, first[:2])) and {0, 1} <= worded)
