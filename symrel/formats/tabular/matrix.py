"""Recognising a matrix, whose rows would otherwise pass for links."""

from __future__ import annotations

import re
from collections.abc import Sequence

from symrel.errors import InputError
from symrel.formats.source import Source
from symrel.formats.values import is_number

Grid = Sequence[Sequence[str]]

NO_LINK = re.compile(r"(?i)|0(?:[.,]0*)?(?:e[+-]?0+)?|-|x|inf|nan?")
_BIT = re.compile(r"-?[01](?:[.,]0*)?")
# A list of this many links with just as many numeric columns is rarer than a matrix.
_SURELY_SQUARE = 6


class MatrixError(InputError):
    """The rows that were taken for links have the shape of a matrix."""


def matrix_error(source: Source, line: int) -> MatrixError:
    message = (
        "this looks like a matrix; give --format matrix if it is an adjacency matrix, "
        "or else put a row above the links that heads their ends with from and to"
    )
    return MatrixError(*source.error(line, message).args)


def is_labelled_matrix(grid: Grid) -> bool:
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


def is_bare_matrix(grid: Grid) -> bool:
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
