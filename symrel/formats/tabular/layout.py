"""Finding which rows of a table or an edge list are links, and which columns are their ends.

With no header the first two columns are the ends, unless something speaks against that: the rows
may be a matrix, for one.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from operator import eq
from typing import NamedTuple

from symrel.errors import InputError
from symrel.formats.source import Source
from symrel.formats.tabular.headers import Ends, end_columns, end_role, named_ends
from symrel.formats.tabular.summary_rows import without_summaries
from symrel.formats.values import MODEL_NAMES, FileRow, is_count, is_number, shown
from symrel.support.text import counted, listing

_BESIDE_PATHS = ("path", "name", "capacity")

PROBABILITY = re.compile(r"0[.,]\d+")

_ADD_HEADER = (
    "name the columns in a first row, with from and to for a link's ends, "
    "or give --column from=NAME --column to=NAME"
)

_SYMBOLIC = re.compile(r"[^\W\d]|.*\d.*")

Grid = Sequence[Sequence[str]]

NO_LINK = re.compile(r"(?i)|0(?:[.,]0*)?(?:e[+-]?0+)?|-|x|inf|nan?")
_BIT = re.compile(r"-?[01](?:[.,]0*)?")
# A list of this many links with just as many numeric columns is rarer than a matrix.
_SURELY_SQUARE = 6


class TableLayout(NamedTuple):
    header: FileRow | None
    ends: tuple[int, int]
    links: list[FileRow]


def find_layout(
    source: Source, rows: list[FileRow], comment: FileRow | None, *, spaced: bool
) -> TableLayout:
    """The header, the columns of the ends, and the rows that are links.

    `comment` is the last comment above the rows. `spaced` is true of an edge list.
    """
    header, ends, links = _layout(source, rows, comment, spaced)
    return TableLayout(
        header, ends, without_summaries(source, header, links, ends) if header else links
    )


def _layout(
    source: Source, rows: list[FileRow], comment: FileRow | None, spaced: bool
) -> TableLayout:
    if not rows:
        raise source.error(None, "the file has no links", "list one link a row")
    if source.heading("from"):
        return _as_told(source, rows, comment)
    wide = [row for row in rows if row.filled > 1]
    if _is_labelled_matrix([row.cells for row in wide]):
        raise _matrix_error(source, wide[0].line)
    if layout := _under_header(source, rows):
        return layout
    _refuse_paths(source, [comment, *rows[:3]] if comment else rows[:3])
    if comment and len(comment.cells) == len(rows[0].cells):
        ends = end_columns(comment.cells)
        # Prose such as 'from Oslo to Bergen' has both words too, but apart.
        if (
            len(ends) == 1
            and abs(ends[0].first - ends[0].second) == 1
            and _is_named(comment, ends[0])
        ):
            return TableLayout(comment, ends[0][:2], rows)
    return TableLayout(None, (0, 1), _unnamed_links(source, rows, spaced=spaced))


def _refuse_paths(source: Source, rows: list[FileRow]) -> None:
    """Under the heading of a file of traffic paths, A;B is a path and no link."""
    for row in rows:
        words = {word for cell in row.cells for word in re.split("[,;|\t]", cell.lower()) if word}
        if words & {"elements", "route"} and words <= {"elements", "route", *_BESIDE_PATHS}:
            raise source.error(
                row.line,
                f"{shown(row)} heads traffic paths, and no links",
                "give this file to symrel "
                "traffic, as with --demand 1, or if its rows are links, head them from and to",
            )


def _is_named(row: FileRow, ends: Ends) -> bool:
    """Whether a row reads as names, and not as a link such as 'u, v, 0.9'."""
    return not (ends.may_be_vertices and any(map(is_number, row.cells)))


def _as_told(source: Source, rows: list[FileRow], comment: FileRow | None) -> TableLayout:
    """The layout in which the ends are the columns that the user has named."""
    headings = [source.heading("from") or "", source.heading("to") or ""]
    source.columns_found.update(headings)
    for index, row in enumerate(rows):
        if len(found := named_ends(source, row.cells)) > 1:
            raise source.error(row.line, f"{shown(row)} has an end's heading twice", "rename one")
        if found:
            if layout := _checked_header(source, rows, index, found[0]):
                return layout
            break
    if comment and len(found := named_ends(source, comment.cells)) == 1:
        return TableLayout(comment, found[0][:2], rows)
    unnamed = [f"column{number}" for number in range(1, len(rows[0].cells) + 1)]
    if found := named_ends(source, unnamed):
        source.note(rows[0].line, f"{shown(rows[0])} was read as a link, and not as a header")
        return TableLayout(None, found[0][:2], rows)
    raise source.error(
        rows[0].line,
        f"no row has the headings {headings[0]!r:.60} and {headings[1]!r:.60}; the first is "
        f"{shown(rows[0])}",
        "With no header, the columns are column1, column2 and so on",
    )


def _under_header(source: Source, rows: list[FileRow]) -> TableLayout | None:
    words = set(filter(end_role, {cell for row in rows for cell in row.cells}))
    for index, row in enumerate(rows):
        if len(words.intersection(row.cells)) < 2 or not (found := end_columns(row.cells)):
            continue
        ends = found[0]
        if not _is_named(row, ends):
            continue
        if len(found) > 1:
            names = dict.fromkeys(row.cells[column] for pair in found for column in pair[:2])
            raise source.error(
                row.line,
                f"the columns {listing(names)} could each be a link's end",
                "name the two that are, with --column from=NAME --column to=NAME",
            )
        return _checked_header(source, rows, index, ends)
    return None


def _checked_header(
    source: Source, rows: list[FileRow], index: int, ends: Ends
) -> TableLayout | None:
    """The layout under the header at `index`; None if that row is a link among others."""
    header = rows[index]
    above = [row for row in rows[:index] if row.filled > 1]
    below = [row for row in rows[index + 1 :] if row.cells != header.cells or row.filled == 2]
    names = {header.cells[ends.first], header.cells[ends.second]}
    vertices = {
        row.cells[column] for row in below for column in ends[:2] if column < len(row.cells)
    }
    are_vertices = not names.isdisjoint(vertices.union(*(row.cells for row in above)))
    if are_vertices and not any(cell.lower() in MODEL_NAMES for cell in header.cells):
        if above and all(row.cells != header.cells for row in below):
            return None
        if ends.may_be_vertices or any(row.cells == header.cells for row in below):
            raise source.error(
                header.line,
                f"{shown(header)} may be a header or a link, as its names come again below",
                "keep one header, at the top, that says from and to",
            )
        source.note(header.line, f"{shown(header)} was read as the header, and not as a link")
    for row in above:
        if not vertices.isdisjoint(filter(None, row.cells[:2])):
            raise source.error(
                row.line,
                f"{shown(row)} names a vertex but stands above the header in line {header.line}",
                "move it down, or start it with '# '",
            )
    if above:
        source.note(header.line, f"skipped {counted(index, 'row')} above this header")
    if not below:
        raise source.error(header.line, "there are no links under this header", "list one a row")
    return TableLayout(header, ends[:2], below)


def _unnamed_links(source: Source, rows: list[FileRow], *, spaced: bool) -> list[FileRow]:
    """The rows that are links. `spaced` is true of an edge list."""
    links = _without_preamble(source, rows, spaced)
    _check_unnamed(source, links, spaced)
    return links


def _without_preamble(source: Source, rows: list[FileRow], spaced: bool) -> list[FileRow]:
    """Drop a title, and the counts of vertices and links with which some lists begin."""
    start = next((index for index, row in enumerate(rows) if row.filled > 1), 0)
    links = rows[start:]
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in links)
    if margin:
        links = [row._replace(cells=row.cells[margin:]) for row in links]
    first, rest = links[0], links[1:]
    if rest and first.filled == 2 and all(map(is_count, first.cells[:2])):
        vertex_count, link_count = map(int, first.cells[:2])
        if link_count == len(rest) and vertex_count >= len(_vertices(rest)):
            if vertex_count > len(_vertices(rest)) or len(rest[0].cells) == len(first.cells):
                raise source.error(
                    first.line,
                    f"{shown(first)} may be a link or the counts of vertices and links",
                    f"delete the counts, or {_ADD_HEADER}",
                )
            links = rest
    vertices = _vertices(links) if start else set()
    for row in rows[:start]:
        text = "".join(row.cells)
        if is_count(text) and int(text) in (len(vertices), len(links)):
            continue
        if spaced or is_number(text) or text in vertices:
            raise source.error(
                row.line,
                f"{text!r:.60} is neither a link nor the count of the vertices or links below",
                "correct it, or start it with '# '",
            )
    if titles := [row for row in rows[:start] if not is_count("".join(row.cells))]:
        source.note(titles[0].line, f"skipped {counted(len(titles), 'row')} as a title")
    return links


def _vertices(rows: list[FileRow]) -> set[str]:
    return {cell for row in rows for cell in row.cells[:2]}


def _check_unnamed(source: Source, rows: list[FileRow], spaced: bool) -> None:
    """With no header the first two columns are the ends; refuse whatever speaks against that."""
    width = max(max(i for i, cell in enumerate(row.cells, 1) if cell) for row in rows)
    is_ragged = any(len(row.cells) < width for row in rows)
    if not is_ragged and _is_bare_matrix([row.cells[:width] for row in rows]):
        raise _matrix_error(source, rows[0].line)
    if _may_be_header(rows, spaced):
        if len(rows[0].cells) >= len(rows) - 1 > 1 and any(map(is_number, rows[1].cells[1:2])):
            raise source.error(
                rows[0].line,
                f"{shown(rows[0])} may be a title or a header, of links or of a matrix whose names "
                f"or cells do not fit",
                f"give --format matrix to see which, or {_ADD_HEADER}",
            )
        raise source.error(
            rows[0].line,
            f"{shown(rows[0])} may be a title or a header, and names no ends that symrel knows",
            _ADD_HEADER,
        )
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    if is_ragged:
        odd = next(row for row in rows if len(row.cells) != usual)
        raise source.error(
            odd.line,
            f"{shown(odd)} has {counted(len(odd.cells), 'field')} where other rows have {usual}",
            "give each row one link and the same fields, and quote names with spaces or commas",
        )
    if _starts_with_link_names(rows) or _starts_with_row_numbers(rows, spaced):
        raise source.error(
            rows[0].line,
            f"the first column of {shown(rows[0])} may name the link or its end",
            _ADD_HEADER,
        )
    _check_cells(source, rows)
    first = rows[0].cells[:2]
    if rows[1:] and not any(map(is_number, first)) and _vertices(rows[1:]).isdisjoint(first):
        source.note(rows[0].line, f"{shown(rows[0])} was read as a link, and not as a header")


def _starts_with_link_names(rows: list[FileRow]) -> bool:
    """Whether the first column never repeats, and the second shares names only with the third."""
    firsts, seconds, thirds = ({c for row in rows for c in row.cells[i : i + 1]} for i in range(3))
    return len(firsts) == len(rows) > 1 and not firsts & seconds and bool(seconds & thirds)


def _starts_with_row_numbers(rows: list[FileRow], spaced: bool) -> bool:
    """Whether the first column counts the rows, as in pandas, and the next two may be the ends."""
    if len(rows) < 3 or len(rows[0].cells) < 3:
        return False
    firsts, seconds, thirds = ([row.cells[i] for row in rows] for i in range(3))
    is_counting = any(firsts == [str(n + i) for i in range(len(rows))] for n in (0, 1))
    if not is_counting or not all(map(is_count, thirds)):
        return is_counting and not any(map(is_number, seconds + thirds))
    # A weighted path or ring counts its rows too, but has no loop.
    return any(map(eq, firsts, seconds)) or not (spaced or any(map(eq, seconds, thirds)))


def _check_cells(source: Source, rows: list[FileRow]) -> None:
    vertices = _vertices(rows)
    for row in rows:
        for cell in row.cells[:2]:
            if cell.startswith(("(", "[")) and not {")", "]"}.intersection(cell):
                raise source.error(
                    row.line,
                    f"{cell!r:.60} is only the start of a name",
                    'list one link a row, and quote names that hold the separator, as in "(0, 1)"',
                )
            if PROBABILITY.fullmatch(cell):
                raise source.error(
                    row.line,
                    f"{cell!r:.60} looks like a probability but stands where a vertex should",
                    f"list one link a row, or {_ADD_HEADER}",
                )
        for cell in row.cells[2:]:
            if cell and cell in vertices and not is_number(cell):
                raise source.error(
                    row.line,
                    f"the vertex {cell!r:.60} also appears after the second column, which leaves "
                    f"the ends unclear",
                    f"quote names with spaces, or {_ADD_HEADER}",
                )


def _may_be_header(rows: list[FileRow], spaced: bool) -> bool:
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


class MatrixError(InputError):
    """The rows that were taken for links have the shape of a matrix."""


def _matrix_error(source: Source, line: int) -> MatrixError:
    remedy = (
        "give --format matrix if it is an adjacency matrix, "
        "or else put a row above the links that heads their ends with from and to"
    )
    return source.located(line, MatrixError("this looks like a matrix", remedy))


def _is_labelled_matrix(grid: Grid) -> bool:
    """Whether the first row repeats the first column, with or without a corner cell."""
    if len(grid) < 3 or len(grid[0]) < len(grid) - 1:
        return False
    labels = sorted(row[0] for row in grid[1:])
    top = list(grid[0])
    while top and not top[-1]:
        top.pop()
    if labels != sorted(top[1:]) and (labels != sorted(top) or len(grid[-1]) <= len(top)):
        return False
    return _has_only_entries([row[1:] for row in grid[1:]])


def _is_bare_matrix(grid: Grid) -> bool:
    """Whether rows of one width, with no header of link ends, have the shape of a matrix."""
    size = len(grid)
    if size < 2:
        return False
    if len(grid[0]) > 2 and all(_BIT.fullmatch(cell) for row in grid for cell in row):
        return any(row[0] == row[1] for row in grid)
    if _is_square(grid):
        is_symmetric = all(grid[i][j] == grid[j][i] for i in range(size) for j in range(i))
        return has_empty_diagonal(grid) or size >= _SURELY_SQUARE or (size > 2 and is_symmetric)
    without_labels = (grid[1:], [row[1:] for row in grid])
    return any(
        len(part) > 2 and _is_square(part) and has_empty_diagonal(part) for part in without_labels
    )


def _is_square(grid: Grid) -> bool:
    return all(len(row) == len(grid) for row in grid) and _has_only_entries(grid)


def _has_only_entries(grid: Grid) -> bool:
    return all(is_number(cell) or NO_LINK.fullmatch(cell) for row in grid for cell in row)


def has_empty_diagonal(grid: Grid) -> bool:
    return all(NO_LINK.fullmatch(row[index]) for index, row in enumerate(grid))
