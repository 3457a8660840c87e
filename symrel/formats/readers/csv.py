"""CSV and TSV: one link a row."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from symrel.errors import InputError
from symrel.formats.builder import Network
from symrel.formats.readers import edgelist, marked_csv
from symrel.formats.source import Source
from symrel.formats.tabular.headers import end_columns, named_ends
from symrel.formats.tabular.layout import TableLayout, find_layout
from symrel.formats.tabular.links import graph_of_rows
from symrel.formats.values import FileRow, is_number, shown

DELIMITERS = "\t;,|"
_SAMPLE_ROWS = 200
_RULE = re.compile(r"(?::?-{3,}:?|={3,})?")


def parse(source: Source, directed: bool | None) -> Network:
    if marked_csv.is_marked(source):
        return marked_csv.parse(source, directed)
    delimiter = _delimiter_of_header(source) or _delimiter_of_links(source)
    comments: list[FileRow] = []
    rows = list(rows_of(source, delimiter, comments))
    rows, comment = _settle_comments(source, rows, comments)
    layout = find_layout(source, rows, comment, spaced=False)
    _check_delimiters(source, layout, delimiter)
    return graph_of_rows(source, layout, directed, delimiter=delimiter)


def plain_rows(source: Source) -> tuple[list[FileRow], str]:
    """The rows and the delimiter of a table that is no list of links. Spaces may delimit it."""
    if not (found := _delimiters_in_use(source)) or all(_is_decimal_mark(source, d) for d in found):
        return edgelist.rows_of(source)[0], " "
    comments: list[FileRow] = []
    rows = list(rows_of(source, found[0], comments))
    return _settle_comments(source, rows, comments)[0], found[0]


def _is_decimal_mark(source: Source, delimiter: str) -> bool:
    """Whether the commas stand inside numbers that spaces separate, as in '0 0,9 0'."""
    cells = (cell for row in sample(source, delimiter) for cell in row.cells)
    return delimiter == "," and any(re.fullmatch(r"\d+(?: +\d+)+", cell) for cell in cells)


def sample(source: Source, delimiter: str, *, with_comments: bool = False) -> list[FileRow]:
    """The first rows, as far as they can be read with this delimiter."""
    rows: list[FileRow] = []
    with suppress(InputError):
        rows.extend(islice(rows_of(source, delimiter, rows if with_comments else []), _SAMPLE_ROWS))
    return rows


def _delimiter_of_header(source: Source) -> str | None:
    """The delimiter that makes a header of one of the first rows, and splits the next row too."""
    for delimiter in DELIMITERS:
        rows = sample(source, delimiter)
        for index, row in enumerate(rows):
            if named_ends(source, row.cells) and len(rows[min(index + 1, len(rows) - 1)].cells) > 1:
                return delimiter
    return None


def _delimiters_in_use(source: Source) -> list[str]:
    """The delimiters that split at least half of the first rows."""
    found = []
    for delimiter in DELIMITERS:
        splits = [row.filled > 1 for row in sample(source, delimiter)]
        if splits and 2 * sum(splits) >= len(splits):
            found.append(delimiter)
    return found


def _delimiter_of_links(source: Source) -> str:
    """With no header, the delimiter is the one that leaves no other in the vertices' names."""
    found = _delimiters_in_use(source)
    if len(found) < 2:
        return found[0] if found else ","
    for delimiter in found:
        names = "".join(cell for row in sample(source, delimiter) for cell in row.cells[:2])
        if not any(other in names for other in found):
            return delimiter
    cells = (cell for row in sample(source, ";") for cell in row.cells)
    if found == [";", ","] and all(is_number(cell) for cell in cells if "," in cell):
        return ";"
    if "\t" in found:
        return "\t"
    raise source.error(
        None,
        f"the cells may be separated by {found[0]!r} or by {found[1]!r}",
        f"add a first row such as from{found[0]}to",
    )


def _check_delimiters(source: Source, layout: TableLayout, delimiter: str) -> None:
    """Refuse mixed delimiters: under from,to,p the row a;b;0,9 would link 'a;b;0' to '9'."""
    width = len(layout.header.cells) if layout.header else 0
    for row in layout.links:
        if len(row.cells) < width:
            for other in DELIMITERS.replace(delimiter, ""):
                if other in row.cells[0]:
                    raise source.error(
                        row.line,
                        f"{shown(row)} is short of cells and holds {other!r}",
                        f"separate all cells by {delimiter!r}, as the header does",
                    )


def rows_of(source: Source, delimiter: str, comments: list[FileRow]) -> Iterator[FileRow]:
    """The rows. Those that start with # go to `comments`, and their quotes open nothing."""
    # csv refuses spaces after a closing quote. Each cell is matched whole, to spare those inside.
    quoted = ' *"(?:[^"]|"")*+'
    cell = re.compile(rf'({quoted}") +(?=[{delimiter}\n]|\Z)|({quoted}"?|[^{delimiter}]+)')
    indent = " \t".replace(delimiter, "")
    # networkx ends a line with a dictionary, whose commas separate no cells.
    with_dictionary = re.compile(
        rf"""((?:[^"{delimiter}]+[{delimiter}]){{2}})(\{{(?:'.*)?\}})\s*"""
    )
    start = 0  # the line on which the current row began, or 0 between rows
    dictionary = ""

    def lines() -> Iterator[str]:
        nonlocal start, dictionary
        for number, match in enumerate(re.finditer(r".*\n|.+", source.text), 1):
            line = match[0]
            if not start and line.lstrip(indent).startswith("#"):
                comments.append(FileRow(number, [cell.strip() for cell in line.split(delimiter)]))
                continue
            networkx = None if start else with_dictionary.fullmatch(line)
            line, dictionary = (networkx[1][:-1], networkx[2]) if networkx else (line, "")
            if '" ' in line:
                opening = '"' if start else ""  # a row goes on past a line's end only inside quotes
                line = cell.sub(r"\1\2", opening + line).removeprefix(opening)
            start = start or number
            yield line

    try:
        for record in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True):
            named = edgelist.entries(source, start, dictionary) if dictionary else ()
            row, start = FileRow(start, [cell.strip() for cell in record], named), 0
            if not all(map(_RULE.fullmatch, row.cells)):  # empty, or a line under the header
                yield row
    except csv.Error as error:
        raise source.error(
            start,
            f"cannot split this row into cells ({error})",
            'close each quote, and write a quote inside quotes as ""',
        ) from None


def _settle_comments(
    source: Source, rows: list[FileRow], comments: list[FileRow]
) -> tuple[list[FileRow], FileRow | None]:
    """The rows, with those whose # starts a name; and the last comment above them, less its #."""
    if not rows or not comments:
        return rows, None
    header = next((row for row in rows[:_SAMPLE_ROWS] if named_ends(source, row.cells)), None)
    names = {cell for row in rows + comments for cell in row.cells[1:]}
    kept, last = [], None
    for row in comments:
        mark, *others = row.cells
        if row.line < rows[0].line:
            # A first column may be headed '#'.
            is_column = mark == "#" and len(row.cells) == len(rows[0].cells)
            last = FileRow(row.line, [mark if is_column else mark.lstrip("# "), *others])
        if header and row.line < header.line:
            continue
        if re.match(r"#+(?:\s|$)", mark) or not any(others) or end_columns(row.cells):
            continue
        if mark in names and '"' not in "".join(others):
            kept.append(row)
        elif header or len(row.cells) == len(rows[0].cells):
            raise source.error(
                row.line,
                f"{shown(row)} may be a link or a comment",
                "quote its first cell to keep it, or put a space after the # to skip it",
            )
    return sorted(rows + kept), last


def is_table(source: Source, lines: list[str]) -> bool:
    """Whether a file with these first lines is CSV, and no edge list. Both readings are tried."""
    if _delimiter_of_header(source):
        return True
    delimiters = _delimiters_in_use(source)
    if not delimiters or not lines:
        return False
    if source.suffix in (".csv", ".tsv"):
        return True
    spaced = [edgelist.split(line)[0] for line in lines]
    if any(word[-1:] in (",", ";", "|") for words in spaced for word in words[:1]):
        return True
    ends = "".join(word for words in spaced for word in words[:2])
    if _is_regular(spaced) and not any(delimiter in ends for delimiter in delimiters):
        return False
    tables = [[row.cells for row in sample(source, delimiter)] for delimiter in delimiters]
    as_table, as_list = any(map(_is_regular, tables)), _is_regular(spaced)
    if (as_table and not as_list) or all(delimiters[0] + "{" in line for line in lines):
        return True
    if as_list and not as_table:
        # 'New York,Rome,fibre' has two words too, but not of one shape as in 'Paris,FR Rome,IT'.
        alike = all(u.count(d) == v.count(d) for u, v, *_ in spaced for d in delimiters)
        if (alike and lines[1:]) or all(len(set(map(len, rows))) > 1 for rows in tables):
            return False
    if spaced in tables or len({len(words) for words in spaced}) > 1 or len(spaced[0]) < 2:
        return True
    raise source.error(
        None,
        f"{lines[0]!r:.60} may be split at its spaces or at {delimiters[0]!r}",
        "give --format edgelist or --format csv",
    )


def _is_regular(rows: Sequence[Sequence[str]]) -> bool:
    """Whether every row is two names and the same count of numbers."""
    widths = {len(row) for row in rows}
    if len(widths) != 1 or min(widths) < 2:
        return False
    return all(is_number(cell) for row in rows for cell in row[2:])
