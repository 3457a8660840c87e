"""TNTP's road networks: metadata in angle brackets, then a one-way link on each line."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection
from fractions import Fraction

from symrel.formats.builder import Network, NetworkBuilder
from symrel.formats.readers.numbered import check_stated, length_in_km, numbers, size, whole
from symrel.formats.source import Source
from symrel.formats.tabular.units import kilometres_in
from symrel.formats.values import Field, FileRow, ValueReader, shown
from symrel.support.text import counted, listing

_COLUMNS = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
_HEADING = re.compile("init|from|tail|capacity")
_METADATA = re.compile(r"<([^<>]*)>([^~]*)")


def parse(source: Source, directed: bool | None) -> Network:
    stated, heading, rows = _parts(source)
    if "TOTAL OD FLOW" in stated or "NUMBER OF NODES" not in stated or not rows:
        raise source.error(
            None,
            "TNTP's network is in the file whose name ends in _net, with <NUMBER OF NODES> and "
            "a link on each line",
            "give that one, and not the trips, nodes or flows",
        )
    if links := stated.get("NUMBER OF LINKS"):
        count = size(source, links.line, "links", links.text)
        check_stated(source, links.line, count, len(rows), "link")
    builder, values = NetworkBuilder(source, directed=True), ValueReader(source)
    columns = _columns(heading, len(rows[0].cells))
    ends = []
    for row in rows:
        if len(row.cells) != max(len(rows[0].cells), 2):
            raise source.error(
                row.line,
                f"{shown(row)} is not a whole link",
                "give each its ends and the same values",
            )
        u, v = (whole(source, row.line, "a node", cell) for cell in row.cells[:2])
        ends.append((u, v))
        builder.add_link(row.line, u, v, values.attributes(_fields(source, row, columns)))
    nodes = stated["NUMBER OF NODES"]
    names = _vertices(source, nodes, {end for link in ends for end in link})
    zones, first_through = (
        whole(source, *stated[key][:3]) if key in stated else 0
        for key in ("NUMBER OF ZONES", "FIRST THRU NODE")
    )
    for place, name in enumerate(names):
        marks = {source.meaning("zone"): True} if place < zones else {}
        marks |= {source.meaning("transit"): False} if name < first_through else {}
        builder.add_vertex(nodes.line, name, marks)
    if shortcuts := _shortcuts(ends, first_through):
        source.note(
            stated["FIRST THRU NODE"].line,
            f"no route may pass through a node below {first_through}, but routes are counted "
            f"through {counted(len(shortcuts), 'such node')} ({listing(shortcuts)}), so a "
            "reliability may be too high; remove the links that leave them, except the source's",
        )
    return builder.graph(directed)


def _parts(source: Source) -> tuple[dict[str, Field], str, list[FileRow]]:
    """The metadata by name, the last comment above the links, and the links."""
    stated, heading = {}, ""
    rows: list[FileRow] = []
    for line, text in source.lines():
        if text.startswith("~"):
            heading = heading if rows else text[1:]
        elif not rows and (match := _METADATA.match(text)):
            name = " ".join(match[1].upper().split())
            stated[name] = Field(line, f"<{name}>", match[2].strip())
        else:
            records = map(str.split, text.partition("~")[0].split(";"))
            rows += (FileRow(line, cells) for cells in records if cells)
    return stated, heading, rows


def _columns(heading: str, width: int) -> list[tuple[str, Fraction | None]]:
    """Each value's name and unit: from the comment above the links, if that heads them."""
    heading = heading.lower().replace(";", "")
    for cells in (heading.split("\t"), heading.split()):
        headings = [cell.strip() for cell in cells if cell.strip()]
        if len(headings) == width and any(map(_HEADING.match, headings)):
            names = ("_".join(cell.partition("(")[0].split()) for cell in headings[2:])
            return list(zip(names, map(kilometres_in, headings[2:]), strict=True))
    usual = [*_COLUMNS, *(f"column{place}" for place in range(len(_COLUMNS) + 3, width + 1))]
    return [(name, None) for name in usual[: max(width - 2, 0)]]


def _fields(
    source: Source, row: FileRow, columns: list[tuple[str, Fraction | None]]
) -> list[Field]:
    fields = []
    for (name, unit), text in zip(columns, row.cells[2:], strict=True):
        if name == "length" and unit:
            fields.append(length_in_km(source, row.line, text, unit))
        elif name in ("capacity", "length"):
            fields += numbers(source, row.line, [name], [text])
        else:
            fields.append(Field(row.line, name, text))
    return fields


def _vertices(source: Source, stated: Field, used: set[int]) -> Collection[int]:
    """The nodes count from 1, except in a few networks that keep a planning model's numbers."""
    count = size(source, stated.line, "vertices", stated.text)
    if min(used) >= 1 and max(used) <= count:
        return range(1, count + 1)
    check_stated(source, stated.line, count, len(used), "node")
    return sorted(used)


def _shortcuts(ends: list[tuple[int, int]], first_through: int) -> list[int]:
    """The nodes that no route may pass through, and that lead from one node to another."""
    before, after = defaultdict(set), defaultdict(set)
    for u, v in ends:
        if u != v:
            after[u].add(v)
            before[v].add(u)
    closed = (name for name in before.keys() & after.keys() if name < first_through)
    return sorted(name for name in closed if len(before[name] | after[name]) > 1)
