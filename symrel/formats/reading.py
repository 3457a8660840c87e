"""From a file and the user's options to a graph."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, islice

from symrel.errors import InputError
from symrel.formats import foreign
from symrel.formats.builder import Network
from symrel.formats.registry import REGISTRY
from symrel.formats.source import FileFindings, Source, heading_key
from symrel.formats.tabular.layout import MatrixError
from symrel.formats.tabular.units import check_same_time, percent_doubt
from symrel.formats.values import attribute_name
from symrel.support.text import listing

_TABLES = ("csv", "edgelist", "xlsx")
_SAMPLE_LINES = 200


def meanings(columns: Mapping[str, str] | None) -> dict[str, str]:
    """From the user's heading for each meaning to the meaning of each heading."""
    columns = {} if columns is None else columns
    if not isinstance(columns, Mapping) or not all(
        isinstance(text, str) and text.strip() for pair in columns.items() for text in pair
    ):
        raise InputError(
            "columns gives a heading for each meaning", "write it like {'p': 'Uptime'}"
        )
    found = {}
    for meaning, heading in columns.items():
        plain = meaning.strip().lower()
        is_role = plain in ("from", "to", "node")
        found[heading_key(heading)] = plain if is_role else attribute_name(meaning)
    if len(set(found.values())) < len(columns):
        raise InputError("a column or a meaning is given twice", "give each once")
    if ("from" in found.values()) != ("to" in found.values()):
        raise InputError("name the columns of both ends: --column from=NAME --column to=NAME")
    return found


def parse(source: Source, format: str | None, directed: bool | None) -> Network:
    """The graph in a source, with what was found out about it under `graph.graph["symrel"]`."""
    refuse_foreign(source, format)
    found = format or _recognised(source)
    if found == "xlsx" and not source.archive:
        raise source.error(None, "this is text, and no workbook", "leave out --format")
    if found != "xlsx" and source.archive:
        raise source.error(
            None, f"this is a workbook or an archive, not {found}", "leave out --format"
        )
    if source.sheet is not None and found != "xlsx":
        raise source.error(None, f"this is {found}, which has no sheets", "leave out --sheet")
    if source.heading("from") and found not in _TABLES:
        raise source.error(None, f"{found} names the ends itself", "leave out --column from and to")
    try:
        graph: Network = REGISTRY[found].parse(source, directed)
    except MatrixError:
        if format:
            raise
        from symrel.formats.readers import adjacency_matrix

        found, graph = "matrix", adjacency_matrix.parse(source, directed, guessed=True)
    graph.graph["symrel"] = findings = FileFindings(format=found, notes=source.notes)
    if source.skipped:
        findings["skipped"] = source.skipped
    if source.terminals:
        findings["terminals"] = source.terminals
    findings.origin = replace(source, text="", archive=b"", remarks=[])
    return graph


def refuse_foreign(source: Source, format: str | None) -> None:
    """Refuse a file that is in another format. A named `format` overrules all but certain signs."""
    if REGISTRY["csv"].is_recognised(source):
        return
    foreign.refuse_text(source, _first_lines(source, ("#",)), only_sure=format is not None)
    if format in ("csv", "edgelist", "matrix"):
        for name in ("matrix-market", "dimacs"):  # their lines would pass for links
            if REGISTRY[name].is_recognised(source):
                raise source.error(None, f"this is {name}, not {format}", "leave out --format")


def _recognised(source: Source) -> str:
    """The format's name. Content that can only be one format outweighs the file's suffix."""
    rows = sorted(REGISTRY.values(), key=lambda row: row.rank)
    lines = _first_lines(source, ("#", "%", "//"))
    head = "\n".join(lines)
    fitting = chain(
        (row for row in rows if row.is_recognised(source)),
        (row for row in rows if row.opening and re.search(row.opening, head)),
        (row for row in rows if source.suffix in row.suffixes),
    )
    if found := next(fitting, None):
        return found.name
    from symrel.formats.readers.csv import is_table

    return "csv" if is_table(source, lines) else "edgelist"


def _first_lines(source: Source, comments: tuple[str, ...]) -> list[str]:
    """Trimmed, and without those that are empty or start with one of the marks of `comments`."""
    lines = (match[0].strip()[:2000] for match in re.finditer(".+", source.text))
    kept = (line for line in lines if line and not line.startswith(comments))
    return list(islice(kept, _SAMPLE_LINES))


def check_columns(source: Source, graph: Network) -> None:
    """Refuse a heading that the user gave and no file has, or whose unit does not fit."""
    check_same_time(source.heading("mtbf"), source.heading("mttr"))
    for side in "pq":
        values = (x.get(side) for held in (graph.edges, graph.nodes) for x in held.values())
        if doubt := percent_doubt(source.heading(side), values):
            source.note(None, doubt)
    if absent := [heading for heading in source.columns if heading not in source.columns_found]:
        elements = [*graph.nodes.values(), *graph.edges.values()]
        known = dict.fromkeys(name for attributes in elements for name in attributes)
        raise source.error(
            None,
            f"no column {absent[0]!r:.60} has values",
            f"the others are {listing(known, most=20)}" if known else "leave out --column",
        )
