"""MATPOWER cases: buses, with their generators and loads, joined by branches and DC lines.

A case is MATLAB code, which is never run. It is split into statements, the tables that are written
out are read, and code that could change them is refused.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NoReturn

from symrel.formats.builder import Network, NetworkBuilder
from symrel.formats.readers.matlab import Statement, cell_texts, matrix_rows, statements_of
from symrel.formats.readers.numbered import number, with_supply
from symrel.formats.source import Source
from symrel.formats.values import Field, FileRow, ValueReader, shown
from symrel.support.text import decimal_text, listing

_REFERENCE, _ISOLATED = 3, 4
_UNLIMITED = Fraction(10**30)
"""Stands for Inf."""

# MATPOWER's names for each table's columns, up to the last that is read.
_COLUMNS = {
    "bus": "BUS_I BUS_TYPE PD",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS",
    "dcline": "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX",
    "bus3p": "BUS_I BUS_TYPE",
    "gen3p": "ID GEN_BUS GEN_STATUS",
    "load3p": "ID LOAD_BUS LOAD_STATUS PD1 PD2 PD3",
    "line3p": "ID F_BUS T_BUS BR_STATUS",
    "xfmr3p": "ID F_BUS T_BUS BR_STATUS",
    "buslink": "ID F_BUS T_BUS BR_STATUS",
}
_PLACES = {table: {name: i for i, name in enumerate(it.split())} for table, it in _COLUMNS.items()}
_AMOUNTS = {"PD", "PD1", "PD2", "PD3", "PG", "PMAX", "PMIN", "RATE_A"}
_UNREAD = {
    *("QD", "GS", "BS", "BUS_AREA", "VM", "VA", "BASE_KV", "ZONE", "VMAX", "VMIN"),
    *("QG", "QMAX", "QMIN", "VG", "MBASE", "RAMP_AGC", "RAMP_10", "RAMP_30", "RAMP_Q", "APF"),
    *("BR_R", "BR_X", "BR_B", "RATE_B", "RATE_C", "TAP", "SHIFT", "ANGMIN", "ANGMAX"),
    *("PF", "PT", "QF", "QT", "VF", "VT", "QMINF", "QMAXF", "QMINT", "QMAXT", "LOSS0", "LOSS1"),
}
_ELECTRICAL = ("version", "baseMVA", "basekVA", "freq", "areas", "lc", "shunt3p")
_OPENERS = ("if", "for", "parfor", "while", "switch", "try")
_BRANCHES = ("else", "elseif", "case", "otherwise", "catch")
_HARMLESS = ("define_constants", "clear", "clc")
_TARGET = re.compile(r"(\w+)\s*(.*)", re.DOTALL)
_SUBSCRIPTS = re.compile(r"\(.*?,\s*+(?:\[([\w\s,.]*+)\]|([\w.]++))\s*+\)", re.DOTALL)


class _Entry:
    """A row of one of the tables, whose cells go by MATPOWER's names."""

    def __init__(self, source: Source, table: str, row: FileRow) -> None:
        self._source, self._table, self._row = source, table, row
        self.line = row.line

    def value(self, column: str, default: int | None = None) -> Fraction:
        """A cell's number, or `default` where the row is too short or has no such column."""
        place = _PLACES[self._table].get(column, len(self._row.cells))
        if place < len(self._row.cells):
            text = self._row.cells[place]
            if text.lstrip("+-").lower() == "inf" and column in ("PMAX", "PMIN", "RATE_A"):
                return -_UNLIMITED if text[0] == "-" else _UNLIMITED
            return number(self._source, self.line, column, text)
        if default is None:
            raise self._source.error(
                self.line, f"{shown(self._row)} has no {column}", f"give it in column {place + 1}"
            )
        return Fraction(default)

    def bus(self, column: str) -> Hashable:
        """The three-phase buses are numbered apart from the others, so 2 among them is '3p2'."""
        if (value := self.value(column)).denominator != 1 or abs(value) > 10**18:
            raise self._source.error(self.line, f"{column} is no bus number", "give a whole number")
        is_three_phase = self._table.endswith("3p") or (self._table, column) == ("buslink", "T_BUS")
        return f"3p{value}" if is_three_phase else int(value)


def parse(source: Source, directed: bool | None) -> Network:
    case = _read_case(source)
    for table in ("bus", "branch"):
        if table not in case.tables:
            raise source.error(
                None,
                f"there is no table mpc.{table} = [...]",
                "give a MATPOWER case, and check that it is complete",
            )
    source.skip("the electrical data")
    builder, values = NetworkBuilder(source, directed=False), ValueReader(source)
    _add_buses(source, case, builder, values)
    for entry in _entries(source, case, "branch", "line3p", "xfmr3p", "buslink"):
        found = values.attributes(_link_fields(entry, entry.value("RATE_A", 0)))
        builder.add_link(entry.line, entry.bus("F_BUS"), entry.bus("T_BUS"), found)
    _add_dc_lines(source, case, builder, values, directed)
    return builder.graph(directed)


def _entries(source: Source, case: _MatpowerCase, *tables: str) -> Iterator[_Entry]:
    return (_Entry(source, table, row) for table in tables for row in case.tables.get(table, []))


def _link_fields(entry: _Entry, capacity: Fraction | int) -> list[Field]:
    fields = [] if entry.value("BR_STATUS", 1) else [Field(entry.line, "in_service", "false")]
    if 0 < capacity < _UNLIMITED:
        fields.append(Field(entry.line, "capacity", decimal_text(capacity)))
    return fields


def _add_dc_lines(
    source: Source,
    case: _MatpowerCase,
    builder: NetworkBuilder,
    values: ValueReader,
    directed: bool | None,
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


def _add_buses(
    source: Source, case: _MatpowerCase, builder: NetworkBuilder, values: ValueReader
) -> None:
    buses = [(entry.bus("BUS_I"), entry) for entry in _entries(source, case, "bus", "bus3p")]
    if case.bus_names and len(case.bus_names) != len(case.tables["bus"]):
        raise source.error(
            None,
            f"bus_name has {len(case.bus_names):,} names, and bus {len(case.tables['bus']):,} rows",
            "give one name for each bus",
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
    source: Source,
    case: _MatpowerCase,
    types: dict[Hashable, Fraction],
    loads: dict[Hashable, Fraction],
) -> set[Hashable]:
    """The buses that supply real power. Generators and tables that consume are added to `loads`."""

    def known(entry: _Entry, column: str) -> Hashable:
        if (bus := entry.bus(column)) not in types:
            raise source.error(
                entry.line, f"there is no bus {bus}", f"correct {column}, or add the bus"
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


@dataclass
class _MatpowerCase:
    tables: dict[str, list[FileRow]] = field(default_factory=dict)
    bus_names: list[str] = field(default_factory=list)


def _read_case(source: Source) -> _MatpowerCase:
    """The case's tables: a struct's fields in version 2, and separate variables in version 1."""
    case, struct, depth = _MatpowerCase(), "", 0
    unrun = []
    for place, statement in enumerate(statements_of(source)):
        word = re.split(r"\W", statement.target or statement.code, maxsplit=1)[0]
        if word == "function" and not place:
            returned = re.findall(r"\w+", statement.target)[1:]
            struct = returned[0] if len(returned) == 1 else ""
        elif word == "function" or (word == "return" and not depth):
            break
        elif word in _OPENERS or word in _BRANCHES:
            depth += word in _OPENERS
            if _names_the_case(statement.target, struct):  # as in `if (x) mpc.bus(1, 2) = 4`
                _refuse(source, statement)
        elif re.fullmatch(r"end(?:if|for|while|switch|function|_try_catch)?", word):
            depth = max(depth - 1, 0)
        elif statement.target:
            struct = struct or ("mpc" if word == "mpc" else "")  # a script has no function line
            _assign(source, case, statement, struct, is_certain=not depth)
        elif word not in _HARMLESS:
            unrun.append(statement)
    for first in unrun[:1]:
        source.note(first.line, f"code such as {first.code!r:.60} is not run")
    return case


def _names_the_case(code: str, struct: str) -> bool:
    return not set(re.findall(r"\w+", code)).isdisjoint([struct] if struct else _COLUMNS)


def _assign(
    source: Source, case: _MatpowerCase, statement: Statement, struct: str, *, is_certain: bool
) -> None:
    line, target, _ = statement
    if target.startswith("["):  # several results of one call
        if _names_the_case(target, struct):
            _refuse(source, statement)
        return
    if struct:
        variable, dot, target = map(str.strip, target.partition("."))
        if re.split(r"\W", variable)[0] != struct:
            return
        if not dot and re.fullmatch(r"struct(?:\(\s*\))?", statement.code) and not case.tables:
            return
    if (match := _TARGET.fullmatch(target)) is None:
        _refuse(source, statement)
    name, subscripts = match.groups()
    if name == "bus_name" and not subscripts and (names := cell_texts(statement)) is not None:
        case.bus_names = names
    elif name not in _COLUMNS:
        if name.endswith("cost"):
            source.skip("the costs")
        elif struct and name not in _ELECTRICAL:
            source.skip(f"{struct:.40}.{name:.40}")
    elif not subscripts:
        if not is_certain or (rows := matrix_rows(source, statement)) is None:
            _refuse(source, statement)
        case.tables[name] = rows
    elif (changed := _columns_set(name, subscripts)) - _AMOUNTS or statement.code == "[]":
        _refuse(source, statement)
    elif changed:
        source.note(
            line,
            f"the code that changes {' and '.join(sorted(changed))} is not run, so the values are "
            f"those in the table; to have it run, {_remedy(source)}",
        )


def _columns_set(name: str, subscripts: str) -> set[str]:
    """The columns that are read, among those that `(rows, columns)` sets. '?' may be any."""
    if (match := _SUBSCRIPTS.fullmatch(subscripts)) is None:
        return {"?"}
    known = dict(enumerate(_COLUMNS[name].split(), 1))
    words = (word.rpartition(".")[2] for word in re.findall(r"[\w.]+", match[1] or match[2] or ""))
    names = (known.get(int(it), "") if re.fullmatch(r"[0-9]{1,9}", it) else it for it in words)
    return set(names) - _UNREAD - {""}


def _refuse(source: Source, statement: Statement) -> NoReturn:
    raise source.error(
        statement.line,
        f"{statement.target!r:.60} is set by code, which may change the network and is never run",
        _remedy(source),
    )


def _remedy(source: Source) -> str:
    name = source.name.replace("'", "''")
    return f"save the case from MATLAB or Octave: savecase('plain.m', loadcase('{name}'))"
