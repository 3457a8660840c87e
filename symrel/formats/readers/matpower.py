"""MATPOWER cases: buses, with their generators and loads, joined by branches and DC lines."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from fractions import Fraction
from typing import Any

import networkx as nx

from symrel.formats.builder import Builder
from symrel.formats.readers.matpower_case import COLUMNS, Case, read_case
from symrel.formats.readers.numbered import number, with_supply
from symrel.formats.source import Source
from symrel.formats.tabular.cells import Row, shown
from symrel.formats.values import Field, ValueReader
from symrel.support.text import decimal_text, listing

_REFERENCE, _ISOLATED = 3, 4
_UNLIMITED = Fraction(10**30)
"""Stands for Inf."""
_PLACES = {table: {name: i for i, name in enumerate(it.split())} for table, it in COLUMNS.items()}


class _Entry:
    """A row of one of the tables, whose cells go by MATPOWER's names."""

    def __init__(self, source: Source, table: str, row: Row) -> None:
        self._source, self._table, self._row = source, table, row
        self.line = row.line

    def value(self, column: str, default: int | None = None) -> Fraction:
        """`default` stands in where the row is too short, or its table has no such column."""
        place = _PLACES[self._table].get(column, len(self._row.cells))
        if place < len(self._row.cells):
            text = self._row.cells[place]
            if text.lstrip("+-").lower() == "inf" and column in ("PMAX", "PMIN", "RATE_A"):
                return -_UNLIMITED if text[0] == "-" else _UNLIMITED
            return number(self._source, self.line, column, text)
        if default is None:
            raise self._source.error(
                self.line, f"{shown(self._row)} has no {column}; give it in column {place + 1}"
            )
        return Fraction(default)

    def bus(self, column: str) -> Hashable:
        """The three-phase buses are numbered apart from the others, so 2 among them is '3p2'."""
        if (value := self.value(column)).denominator != 1 or abs(value) > 10**18:
            raise self._source.error(self.line, f"{column} is no bus number; give a whole number")
        is_three_phase = self._table.endswith("3p") or (self._table, column) == ("buslink", "T_BUS")
        return f"3p{value}" if is_three_phase else int(value)


def parse(source: Source, directed: bool | None) -> nx.MultiGraph[Any]:
    case = read_case(source)
    for table in ("bus", "branch"):
        if table not in case.tables:
            raise source.error(
                None,
                f"there is no table mpc.{table} = [...]; give a MATPOWER case, "
                "and check that it is complete",
            )
    source.skip("the electrical data")
    builder, values = Builder(source, directed=False), ValueReader(source)
    _add_buses(source, case, builder, values)
    for entry in _entries(source, case, "branch", "line3p", "xfmr3p", "buslink"):
        found = values.attributes(_link_fields(entry, entry.value("RATE_A", 0)))
        builder.add_link(entry.line, entry.bus("F_BUS"), entry.bus("T_BUS"), found)
    _add_dc_lines(source, case, builder, values, directed)
    return builder.graph(directed)


def _entries(source: Source, case: Case, *tables: str) -> Iterator[_Entry]:
    return (_Entry(source, table, row) for table in tables for row in case.tables.get(table, []))


def _link_fields(entry: _Entry, capacity: Fraction | int) -> list[Field]:
    fields = [] if entry.value("BR_STATUS", 1) else [Field(entry.line, "in_service", "false")]
    if 0 < capacity < _UNLIMITED:
        fields.append(Field(entry.line, "capacity", decimal_text(capacity)))
    return fields


def _add_dc_lines(
    source: Source, case: Case, builder: Builder, values: ValueReader, directed: bool | None
) -> None:
    one_way_lines = []
    for entry in _entries(source, case, "dcline"):
        u, v = entry.bus("F_BUS"), entry.bus("T_BUS")
        least, most = entry.value("PMIN", 0), entry.value("PMAX", 0)
        fields = [Field(entry.line, "kind", "DC line"), *_link_fields(entry, max(most, -least))]
        one_way = (least < 0) != (most > 0) and entry.value("BR_STATUS")
        if one_way:
            u, v = (u, v) if most > 0 else (v, u)
            one_way_lines.append(f"{u} to {v}")
        builder.add_link(entry.line, u, v, values.attributes(fields) | {"directed": bool(one_way)})
    if one_way_lines and directed is None:
        source.note(
            None,
            "DC lines whose limits allow power in one direction only were read as one-way links "
            f"({listing(one_way_lines)}); give --undirected to make them two-way",
        )


def _add_buses(source: Source, case: Case, builder: Builder, values: ValueReader) -> None:
    buses = [(entry.bus("BUS_I"), entry) for entry in _entries(source, case, "bus", "bus3p")]
    if case.bus_names and len(case.bus_names) != len(case.tables["bus"]):
        raise source.error(
            None,
            f"bus_name has {len(case.bus_names):,} names, and bus {len(case.tables['bus']):,} "
            "rows; give one name for each bus",
        )
    types = {bus: entry.value("BUS_TYPE", 1) for bus, entry in buses}
    loads = {bus: entry.value("PD", 0) for bus, entry in buses}
    sources = _sources(source, case, types, loads)
    labels = iter(case.bus_names)
    for bus, entry in buses:
        line = entry.line
        fields = [Field(line, "label", next(labels, ""))]
        fields += [Field(line, "in_service", "false")] if types[bus] == _ISOLATED else []
        found = with_supply(source, values, line, fields, supplies=bus in sources, load=loads[bus])
        builder.add_vertex(line, bus, found)


def _sources(
    source: Source, case: Case, types: dict[Hashable, Fraction], loads: dict[Hashable, Fraction]
) -> set[Hashable]:
    """The buses that supply real power. Generators and tables that consume are added to `loads`."""

    def known(entry: _Entry, column: str) -> Hashable:
        if (bus := entry.bus(column)) not in types:
            raise source.error(
                entry.line, f"there is no bus {bus}; correct {column}, or add the bus"
            )
        return bus

    for entry in _entries(source, case, "load3p"):
        if entry.value("LOAD_STATUS") > 0:
            kilowatts = sum(entry.value(f"PD{phase}") for phase in "123")
            loads[known(entry, "LOAD_BUS")] += kilowatts / Fraction(1000)
    inflows = [bus for bus, load in loads.items() if load < 0]
    loads |= dict.fromkeys(inflows, Fraction())
    sources, idle = set(), []
    for entry in _entries(source, case, "gen", "gen3p"):
        bus = known(entry, "GEN_BUS")
        if entry.value("GEN_STATUS", 1) <= 0:
            continue
        most, least = entry.value("PMAX", 1), entry.value("PMIN", 0)
        if -_UNLIMITED < least < most == 0:  # MATPOWER's way to write a dispatchable load
            loads[bus] -= least
        elif most > 0 or entry.value("PG") > 0 or types[bus] == _REFERENCE:
            sources.add(bus)
        else:
            idle.append(bus)
    if "gen" not in case.tables:
        sources |= {bus for bus, kind in types.items() if kind == _REFERENCE}
    for buses, remark in (
        (idle, "generators that give no real power, such as condensers, are not sources"),
        (inflows, "a negative demand makes a bus a source"),
    ):
        if named := [bus for bus in dict.fromkeys(buses) if bus not in sources]:
            source.note(None, f"{remark}: at {listing(named)}")
    return sources | set(inflows)
