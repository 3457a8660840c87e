"""Turning the rows of a table or an edge list into links, as the comments above them direct."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

import networkx as nx

from symrel.formats.builder import Network, NetworkBuilder, note_twins
from symrel.formats.source import Source
from symrel.formats.tabular.headers import end_columns
from symrel.formats.tabular.layout import PROBABILITY, TableLayout
from symrel.formats.values import (
    FORMULA_ERRORS,
    NO_VALUE,
    PROBABILITY_NAMES,
    Field,
    FileRow,
    ValueReader,
    attribute_name,
    may_be_list,
    shown,
)
from symrel.support.text import listing

_GEPHI_TYPES = {"directed": "true", "undirected": "false"}

_MOST_LINES = 200
_KONECT = re.compile(r"(a?sym|bip)(?: (?:\w*(?:weighted|signed)|positive|dynamic))?")
_NOUN = r"(?:multi)?(?:graph|network|edges?|links?|arcs?|edge ?list)"
_KIND = re.compile(
    rf"(?:(?:{_NOUN} )?(?:type|kind)|{_NOUN})? ?[:=]? ?(?:an? |the )?(?:(?:un)?weighted,? )?"
    rf"(?:(un)?directed(?:,? (?:un)?weighted)?(?: {_NOUN})?|digraph)"
    r"(?: ?[.,;(].*|: (?!(?:0|no|false)$).*| (?:of|from|for|with) .*)?"
)
_SETTING = re.compile(r"(?:is_?)?directed ?[:=]? ?(?:(true|yes|1)|false|no|0)")
_MENTION = re.compile(r"\b(?:directed|digraph|one-? ?way|unidirectional|arcs|asymmetric)\b")
_TWO_SETS = re.compile(r"\b(?:bipartite|two-mode|2-mode)\b")


def graph_of_rows(
    source: Source, layout: TableLayout, directed: bool | None, *, delimiter: str = " "
) -> Network:
    """The graph with one link for each row, and its other cells as attributes."""
    ends = [_ends(source, layout, row) for row in layout.links]
    preamble = Preamble(source, layout.links[0].line)
    if preamble.has_two_sets(ends):
        ends = [[f"left{u}", f"right{v}"] for u, v in ends]
    vertices: dict[str, int] = {}
    for row, pair in zip(layout.links, ends, strict=True):
        for end in pair:
            vertices.setdefault(end, row.line)
    names = _column_names(source, layout)
    types = _gephi_column(layout, names)
    values = ValueReader.of_table(source, names, layout.links, delimiter)

    if directed is None and not source.listed_twice and "directed" not in names.values():
        preamble.note_direction(layout.header and layout.header.line)
    builder = NetworkBuilder(source, directed=preamble.directed if directed is None else directed)
    for name, line in vertices.items():
        builder.add_vertex(line, name, {})
    for (line, cells, named), (u, v) in zip(layout.links, ends, strict=True):
        fields = [
            Field(line, names[i], cell, is_text=may_be_list(cell, delimiter))
            for i, cell in enumerate(cells)
            if i in names
        ]
        if types is not None:
            fields.append(Field(line, "directed", _GEPHI_TYPES[cells[types].lower()]))
            source.interpreted.add(("link", names[types]))
        builder.add_link(line, u, v, values.attributes([*fields, *named]))
    _note_odd_names(source, vertices)
    _note_second_header(source, layout)
    return builder.graph(directed)


def _ends(source: Source, layout: TableLayout, row: FileRow) -> list[str]:
    ends = [str(row.cells[column]) for column in layout.ends if column < len(row.cells)]
    if len(ends) < 2 or not all(ends):
        raise source.error(
            row.line, f"{shown(row)} does not name two ends", "complete the link, or delete the row"
        )
    for name in FORMULA_ERRORS.intersection(ends):
        raise source.error(row.line, f"an end of this link is {name}", "correct its formula")
    if "\n" in ends[0] or "\n" in ends[1]:
        raise source.error(row.line, f"a name in {shown(row)} runs over lines", "check its quotes")
    if ends[0].lower() in ("node", "vertex", "id", "name") and ends[1].lower() in PROBABILITY_NAMES:
        raise source.error(
            row.line,
            f"{shown(row)} starts a table of vertices",
            "give it as a file of its own (--nodes)",
        )
    if layout.header and any(row.cells[len(layout.header.cells) :]):
        raise source.error(
            row.line,
            f"{shown(row)} has more cells than the header's {len(layout.header.cells)}",
            'name every column, and quote cells that hold the separator, as in "0,9"',
        )
    return ends


def _column_names(source: Source, layout: TableLayout) -> dict[int, str]:
    """The attribute's name for each column that holds something other than an end."""
    header = layout.header or FileRow(0, [])
    used = {i for row in layout.links for i, cell in enumerate(row.cells) if cell}
    given = {i: attribute_name(cell) for i, cell in enumerate(header.cells) if cell}
    names = {i: given.get(i, f"column{i + 1}") for i in sorted(used - set(layout.ends))}
    for name, count in Counter(names.values()).items():
        if count > 1:
            raise source.error(header.line, f"{count} columns are named {name!r:.60}", "rename one")
    unnamed = [i for i in names if i not in given and names[i] not in source.columns]
    if layout.header and any(min(layout.ends) < i < max(layout.ends) for i in unnamed):
        raise source.error(
            header.line,
            "a column between the two ends has values but no name",
            "name it, and put just one separator between cells",
        )
    # An unnamed column left of the ends is the row number that pandas and R write.
    if kept := [names[i] for i in unnamed if i > min(layout.ends)]:
        row = layout.links[0]
        u, v = (row.cells[column] for column in layout.ends)
        source.note(
            row.line,
            f"this link joins {u!r:.60} and {v!r:.60}; unnamed columns are kept as "
            f"{listing(kept)}, and not used unless named, as in -p {kept[0]}",
        )
    return names


def _gephi_column(layout: TableLayout, names: dict[int, str]) -> int | None:
    """Gephi writes each link's direction in a column named Type."""
    column = next((i for i, name in names.items() if name.lower() == "type"), None)
    if column is None:
        return None
    kinds = {row.cell(column).lower() for row in layout.links}
    return column if kinds <= _GEPHI_TYPES.keys() else None


def _note_second_header(source: Source, layout: TableLayout) -> None:
    """Tables that were joined end to end may spell their headers differently."""
    degrees = Counter(row.cells[column] for row in layout.links for column in layout.ends)
    for row in layout.links[1:]:
        ends = [row.cells[column] for column in layout.ends]
        if degrees[ends[0]] == degrees[ends[1]] == 1 and end_columns(ends):
            source.note(row.line, f"{shown(row)} was read as a link, and not as a second header")
            return


def _note_odd_names(source: Source, vertices: dict[str, int]) -> None:
    note_twins(source, vertices, "vertices")
    if blank := next(filter(NO_VALUE.fullmatch, vertices), None):
        source.note(vertices[blank], f"{blank!r} may mean none but was read as a vertex")
    if odd := next(filter(PROBABILITY.fullmatch, vertices), None):
        source.note(vertices[odd], f"{odd!r:.60} looks like a probability but was read as a vertex")


class Preamble:
    """What the comments and titles above `line` say of the links, as SNAP's and KONECT's do.

    `directed` is None unless one of them plainly says.
    """

    def __init__(self, source: Source, line: int) -> None:
        self._source = source
        self._lines = list(_remarks(source, line))
        self._said = {n: x for n, text in self._lines if (x := _direction(text)) is not None}
        kinds = set(self._said.values())
        self.directed = kinds.pop() if len(kinds) == 1 else None

    def note_direction(self, header: int | None) -> None:
        """Warn that a remark on direction was, or was not, followed. `header` is a line to skip."""
        mentions = (n for n, text in self._lines if n != header and _MENTION.search(text))
        if self.directed:
            self._source.note(
                min(self._said),
                "the links are one-way, as this line says; to overrule it give --undirected, "
                "or --listed-twice if each is listed once each way",
            )
        elif self.directed is None and (line := next(mentions, None)):
            self._source.note(
                line,
                "this line speaks of direction, and was not followed; "
                "if the links are one-way, give --directed",
            )

    def has_two_sets(self, ends: Sequence[Sequence[str]]) -> bool:
        """Whether the same name in the first and in the second column means two vertices."""
        konect = [n for n, text in self._lines if _KONECT.fullmatch(text) and text[:3] == "bip"]
        line = next(iter(konect or [n for n, text in self._lines if _TWO_SETS.search(text)]), None)
        if line is None or {u for u, _ in ends}.isdisjoint(v for _, v in ends):
            return False
        is_plain = any(_TWO_SETS.match(text.removeprefix("a ")) for _, text in self._lines)
        if konect or (is_plain and not nx.is_bipartite(nx.Graph([(u, v) for u, v in ends]))):
            self._source.note(
                line,
                "the two columns are separate sets of vertices, as this line says, so their names "
                "start with left and right, as in left1; if they are one set, delete the line",
            )
            return True
        self._source.note(
            line,
            "this line speaks of two sets of vertices, but a name in both columns was read as one "
            "vertex; if the columns are numbered apart, start the file with the line '# bip'",
        )
        return False


def _remarks(source: Source, end: int) -> Iterator[tuple[int, str]]:
    lines = (match[0] for match in re.finditer(r".*\n", source.text))
    for line, text in islice(source.remarks or enumerate(lines, 1), _MOST_LINES):
        if line < end:
            yield line, " ".join(text[:500].lower().split()).strip('#%/!*;,|" ')


def _direction(text: str) -> bool | None:
    if konect := _KONECT.fullmatch(text):
        return konect[1] == "asym"
    if setting := _SETTING.fullmatch(text):
        return bool(setting[1])
    return not kind[1] if (kind := _KIND.fullmatch(text)) else None
