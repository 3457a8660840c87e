"""Adjacency matrices, with or without the vertices' names."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from symrel.formats.builder import Network, NetworkBuilder
from symrel.formats.readers.csv import plain_rows
from symrel.formats.source import Source
from symrel.formats.tabular.layout import NO_LINK, has_empty_diagonal
from symrel.formats.tabular.links import Preamble
from symrel.formats.values import (
    Field,
    FileRow,
    Numeral,
    ValueReader,
    decimal_marks,
    is_number,
    shown,
)
from symrel.support.text import counted, listing

# With fewer rows than this, a border of 0, 1, 2, ... may well be weights.
_SURELY_NUMBERED = 5


class _NamedMatrix(NamedTuple):
    row_names: list[str]
    column_names: list[str]
    rows: list[FileRow]


class _Cell(NamedTuple):
    line: int
    weight: Any


_Cells = dict[tuple[str, str], _Cell]


def parse(source: Source, directed: bool | None, *, guessed: bool = False) -> Network:
    rows, delimiter = plain_rows(source)
    return graph_of_matrix(source, rows, directed, guessed=guessed, delimiter=delimiter)


def graph_of_matrix(
    source: Source,
    rows: list[FileRow],
    directed: bool | None,
    *,
    guessed: bool,
    delimiter: str = " ",
) -> Network:
    """A link for each cell that is not 0. `guessed` is true if only the shape says 'matrix'."""
    matrix = _split(source, _trimmed(source, rows))
    grid = [row.cells for row in matrix.rows]
    if guessed and matrix.rows[0].line == rows[0].line and _may_be_links(grid):
        raise source.error(
            rows[0].line,
            "this may be a matrix or a list of links",
            "give --format matrix, "
            "or put a row above the links that heads their ends with from and to",
        )
    marks = decimal_marks((cell for row in grid for cell in row), delimiter)
    cells = _cells(source, matrix, ValueReader(source, marks))
    if directed is None:
        directed = Preamble(source, rows[0].line).directed
    if not directed:
        cells = _one_half(source, matrix.row_names, cells, is_undirected=directed is False)
    is_weighted = any(cell.weight != 1 for cell in cells.values())
    name = source.meaning("weight")
    if is_weighted and name == "weight":
        remedy = "unless named, as in -p weight"
        if all(cell.weight == int(cell.weight) for cell in cells.values()):
            remedy += "; if it counts parallel links, give --column parallel=weight"
        source.doubt(
            None,
            name,
            f"each cell that is not 0 is one link; its value is kept as weight, "
            f"and not used {remedy}",
        )
    builder = NetworkBuilder(source, directed=bool(directed))
    for row, vertex in zip(matrix.rows, matrix.row_names, strict=True):
        builder.add_vertex(row.line, vertex, {})
    for (u, v), (line, weight) in cells.items():
        builder.add_link(line, u, v, {name: weight} if is_weighted or name != "weight" else {})
    return builder.graph(directed)


def _may_be_links(grid: list[list[str]]) -> bool:
    is_symmetric = grid == [list(column) for column in zip(*grid, strict=True)]
    return len(grid) < 3 or not (is_symmetric or has_empty_diagonal(grid))


def _trimmed(source: Source, rows: list[FileRow]) -> list[FileRow]:
    """The rows without a title or a count above, and without empty columns at either side."""
    start = next((i for i, row in enumerate(rows) if row.filled > 1), None)
    if start is None:
        raise source.error(None, "there is no matrix", "give one row of cells for each vertex")
    titles, rows = rows[:start], rows[start:]
    for title in titles:
        if is_number(text := "".join(title.cells)) and text != str(len(rows)):
            raise source.error(
                title.line,
                f"{text!r:.60} is not the count of rows below",
                "fill empty cells with 0",
            )
    if titles:
        source.note(titles[0].line, f"skipped {counted(start, 'row')} above the matrix")
    used = {column for row in rows for column, cell in enumerate(row.cells) if cell}
    left, right = min(used), max(used) + 1
    return [FileRow(row.line, row.cells[left:right]) for row in rows]


def _split(source: Source, rows: list[FileRow]) -> _NamedMatrix:
    """The names, from the first row, the first column, both or neither; and the cells."""
    top, side, width = rows[0].cells, [row.cells[0] for row in rows], len(rows[-1].cells)
    lacks_corner = len(top) + 1 == width == len(rows)
    for row in rows[lacks_corner:]:
        if len(row.cells) != width:
            raise source.error(
                row.line,
                f"{shown(row)} has {counted(len(row.cells), 'cell')} where the matrix's last row "
                f"has {width}",
                "fill every row, with 0 for no link",
            )
    inner = [FileRow(row.line, row.cells[1:]) for row in rows]
    if lacks_corner:
        matrix, place = _NamedMatrix(side[1:], top, inner[1:]), "row and column"
    elif len(rows) == width + 1:
        matrix, place = _NamedMatrix(top, top, rows[1:]), "row"
    elif len(rows) == width - 1:
        matrix, place = _NamedMatrix(side, side, inner), "column"
    elif len(rows) != width:
        raise source.error(
            rows[0].line,
            f"this matrix has {len(rows)} rows of {width} cells",
            "an adjacency matrix is square",
        )
    elif _has_border(top, side):
        matrix, place = _NamedMatrix(side[1:], top[1:], inner[1:]), "row and column"
    else:
        source.note(
            rows[0].line,
            f"this was read as a matrix with no names, on the vertices 1 to {width}; "
            "if its first row and column are names, put a word in their corner",
        )
        names = [str(number) for number in range(1, width + 1)]
        return _NamedMatrix(names, names, rows)
    names = matrix.row_names
    if not all(names) or len(set(names)) < len(names) or set(names) != set(matrix.column_names):
        raise source.error(
            rows[0].line,
            f"the matrix has the rows {listing(names)}, and the columns "
            f"{listing(matrix.column_names)}",
            "name each vertex once in both",
        )
    if all(map(is_number, names)) and (is_number(top[0]) or not _is_numbering(names)):
        source.note(rows[0].line, f"the matrix's first {place} gave the names {listing(names)}")
    return matrix


def _has_border(top: list[str], side: list[str]) -> bool:
    """Whether the first row and column are names. In a symmetric matrix they are equal too."""
    corner, names = top[0], top[1:]
    if not all(is_number(cell) or NO_LINK.fullmatch(cell) for cell in top + side):
        return True
    if len(set(names)) < len(names) or sorted(names) != sorted(side[1:]):
        return False
    if not corner:
        return all(map(str.isdigit, names))
    return _is_numbering(names) and len(top) >= _SURELY_NUMBERED


def _is_numbering(names: list[str]) -> bool:
    return any(names == [str(first + i) for i in range(len(names))] for first in (0, 1))


def _cells(source: Source, matrix: _NamedMatrix, values: ValueReader) -> _Cells:
    cells: _Cells = {}
    blanks: set[str] = set()
    for u, (line, texts, _) in zip(matrix.row_names, matrix.rows, strict=True):
        for v, text in zip(matrix.column_names, texts, strict=True):
            # Off the diagonal, an x marks a link as often as the lack of one.
            if NO_LINK.fullmatch(text) and (u == v or text.lower() != "x"):
                if u != v:
                    blanks.add("0" if is_number(text) else text.lower())
                continue
            number = text if isinstance(text, Numeral) else re.sub(r"^0+\B", "", text)
            weight = next(iter(values.attributes([Field(line, "weight", number)]).values()), text)
            if isinstance(weight, str) or weight < 0:
                raise source.error(
                    line,
                    f"the cell from {u!r:.60} to {v!r:.60} is {text!r:.60}",
                    "write a positive number for a link, and 0 for none",
                )
            if weight:
                cells[u, v] = _Cell(line, weight)
    if {"0", "inf"} <= blanks:
        raise source.error(None, "both 0 and inf may mean no link here", "use only one of them")
    return cells


def _one_half(source: Source, names: list[str], cells: _Cells, *, is_undirected: bool) -> _Cells:
    """Each two-way link once, from a symmetric matrix or from one triangle."""
    place = {name: index for index, name in enumerate(names)}
    odd = [
        (u, v)
        for (u, v), cell in cells.items()
        if (v, u) not in cells or cells[v, u].weight != cell.weight
    ]
    if not odd:
        return {(u, v): cell for (u, v), cell in cells.items() if place[u] <= place[v]}
    line = cells[odd[0]].line
    if len({place[u] < place[v] for u, v in cells if u != v}) == 1:
        if is_undirected:
            return cells
        raise source.error(
            line,
            "only one triangle of the matrix is filled",
            "give --undirected for two-way links, or --directed for one-way links",
        )
    if is_undirected and all((v, u) not in cells for u, v in odd):
        source.note(line, f"{counted(len(odd), 'cell')} with no mirror gave a two-way link too")
        return {
            (u, v): x for (u, v), x in cells.items() if place[u] <= place[v] or (v, u) not in cells
        }
    pairs = (
        f"({u:.60}, {v:.60}) is {cells[u, v].weight} but ({v:.60}, {u:.60}) is "
        f"{cells[v, u].weight if (v, u) in cells else 0}"
        for u, v in odd
        if (v, u) not in cells or place[u] < place[v]
    )
    raise source.error(
        line,
        f"the matrix is not symmetric: {listing(pairs, most=4)}",
        "correct these cells, or give --directed to read each cell as a one-way link"
        + (", or --undirected" if all((v, u) not in cells for u, v in odd) else ""),
    )
