"""From a file and the user's options to a graph."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

import networkx as nx

from symrel.errors import InputError
from symrel.formats.detection import recognise, refuse_foreign
from symrel.formats.source import Findings, Source, heading_key
from symrel.formats.tabular.matrix import MatrixError
from symrel.formats.tabular.units import check_same_time, percent_doubt
from symrel.formats.values import attribute_name
from symrel.support.text import listing

_TABLES = ("csv", "edgelist", "xlsx")


def meanings(columns: Mapping[str, str] | None) -> dict[str, str]:
    """The user's `columns`, turned round as `Source.columns` has them."""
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


def parse(
    source: Source, modules: Mapping[str, str], format: str | None, directed: bool | None
) -> nx.MultiGraph[Any]:
    """The graph in a source, with what was found out about it under `graph.graph["symrel"]`."""
    refuse_foreign(source, by_name=format is None, format=format)
    found = format or recognise(source)
    if found == "xlsx" and not source.archive:
        raise source.error(None, "this is text, and no workbook; leave out --format")
    if found != "xlsx" and source.archive:
        raise source.error(
            None, f"this is a workbook or an archive, not {found}; leave out --format"
        )
    if source.sheet is not None and found != "xlsx":
        raise source.error(None, f"this is {found}, which has no sheets; leave out --sheet")
    if source.heading("from") and found not in _TABLES:
        raise source.error(None, f"{found} names the ends itself; leave out --column from and to")
    graph: nx.MultiGraph[Any]
    try:
        graph = import_module(f"{__package__}.readers.{modules[found]}").parse(source, directed)
    except MatrixError:
        if format:
            raise
        from symrel.formats.readers import adjacency_matrix

        found, graph = "matrix", adjacency_matrix.parse(source, directed, guessed=True)
    graph.graph["symrel"] = findings = Findings(format=found, notes=source.notes)
    if source.skipped:
        findings["skipped"] = source.skipped
    findings.origin = replace(source, text="", archive=b"", remarks=[])
    return graph


def check_columns(source: Source, graph: nx.MultiGraph[Any]) -> None:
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
            f"no column {absent[0]!r:.60} has values; "
            + (f"the others are {listing(known, most=20)}" if known else "leave out --column"),
        )
