"""Finding which rows of a table or an edge list are links, and what their columns mean."""

from __future__ import annotations

import re
from typing import NamedTuple

from symrel.formats.source import Source
from symrel.formats.tabular.cells import Row, shown
from symrel.formats.tabular.headerless import unnamed_links
from symrel.formats.tabular.headers import Ends, end_columns, end_role, named_ends
from symrel.formats.tabular.matrix import is_labelled_matrix, matrix_error
from symrel.formats.tabular.summary_rows import without_summaries
from symrel.formats.values import MODEL_NAMES, is_number
from symrel.support.text import counted, listing

_BESIDE_PATHS = ("path", "name", "capacity")


class Layout(NamedTuple):
    header: Row | None
    ends: tuple[int, int]
    links: list[Row]


def find_layout(source: Source, rows: list[Row], comment: Row | None, *, spaced: bool) -> Layout:
    """`comment` is the last comment above the rows. `spaced` is true of an edge list."""
    header, ends, links = _layout(source, rows, comment, spaced)
    return Layout(header, ends, without_summaries(source, header, links, ends) if header else links)


def _layout(source: Source, rows: list[Row], comment: Row | None, spaced: bool) -> Layout:
    if not rows:
        raise source.error(None, "the file has no links; list one link a row")
    if source.heading("from"):
        return _as_told(source, rows, comment)
    wide = [row for row in rows if row.filled > 1]
    if is_labelled_matrix([row.cells for row in wide]):
        raise matrix_error(source, wide[0].line)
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
            return Layout(comment, ends[0][:2], rows)
    return Layout(None, (0, 1), unnamed_links(source, rows, spaced=spaced))


def _refuse_paths(source: Source, rows: list[Row]) -> None:
    """Under the heading of a file of traffic paths, A;B is a path and no link."""
    for row in rows:
        words = {word for cell in row.cells for word in re.split("[,;|\t]", cell.lower()) if word}
        if words & {"elements", "route"} and words <= {"elements", "route", *_BESIDE_PATHS}:
            raise source.error(
                row.line,
                f"{shown(row)} heads traffic paths, and no links; give this file to symrel "
                "traffic, as with --demand 1, or if its rows are links, head them from and to",
            )


def _is_named(row: Row, ends: Ends) -> bool:
    """Whether a row reads as names, and not as a link such as 'u, v, 0.9'."""
    return not (ends.may_be_vertices and any(map(is_number, row.cells)))


def _as_told(source: Source, rows: list[Row], comment: Row | None) -> Layout:
    """The layout in which the ends are the columns that the user has named."""
    headings = [source.heading("from") or "", source.heading("to") or ""]
    source.columns_found.update(headings)
    for index, row in enumerate(rows):
        if len(found := named_ends(source, row.cells)) > 1:
            raise source.error(row.line, f"{shown(row)} has an end's heading twice; rename one")
        if found:
            if layout := _checked_header(source, rows, index, found[0]):
                return layout
            break
    if comment and len(found := named_ends(source, comment.cells)) == 1:
        return Layout(comment, found[0][:2], rows)
    unnamed = [f"column{number}" for number in range(1, len(rows[0].cells) + 1)]
    if found := named_ends(source, unnamed):
        source.note(rows[0].line, f"{shown(rows[0])} was read as a link, and not as a header")
        return Layout(None, found[0][:2], rows)
    raise source.error(
        rows[0].line,
        f"no row has the headings {headings[0]!r:.60} and {headings[1]!r:.60}; the first is "
        f"{shown(rows[0])}. With no header, the columns are column1, column2 and so on",
    )


def _under_header(source: Source, rows: list[Row]) -> Layout | None:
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
                f"the columns {listing(names)} could each be a link's end; "
                "name the two that are, with --column from=NAME --column to=NAME",
            )
        return _checked_header(source, rows, index, ends)
    return None


def _checked_header(source: Source, rows: list[Row], index: int, ends: Ends) -> Layout | None:
    """None if the row that looks like a header is a link among others."""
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
                f"{shown(header)} may be a header or a link, as its names come again below; "
                "keep one header, at the top, that says from and to",
            )
        source.note(header.line, f"{shown(header)} was read as the header, and not as a link")
    for row in above:
        if not vertices.isdisjoint(filter(None, row.cells[:2])):
            raise source.error(
                row.line,
                f"{shown(row)} names a vertex but stands above the header in line {header.line}; "
                "move it down, or start it with '# '",
            )
    if above:
        source.note(header.line, f"skipped {counted(index, 'row')} above this header")
    if not below:
        raise source.error(header.line, "there are no links under this header; list one a row")
    return Layout(header, ends[:2], below)
