"""Finding the tables of a MATPOWER case, and any code that would change them."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NoReturn

from symrel.formats.readers import matlab
from symrel.formats.source import Source
from symrel.formats.tabular.cells import Row

# MATPOWER's names for each table's columns, up to the last that is read.
COLUMNS = {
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


@dataclass
class Case:
    tables: dict[str, list[Row]] = field(default_factory=dict)
    bus_names: list[str] = field(default_factory=list)


def read_case(source: Source) -> Case:
    """Version 2 returns a struct, and version 1 each table as a variable of its own."""
    case, struct, depth = Case(), "", 0
    unrun = []
    for place, statement in enumerate(matlab.statements(source)):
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
    return not set(re.findall(r"\w+", code)).isdisjoint([struct] if struct else COLUMNS)


def _assign(
    source: Source, case: Case, statement: matlab.Statement, struct: str, *, is_certain: bool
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
    if name == "bus_name" and not subscripts and (names := matlab.texts(statement)) is not None:
        case.bus_names = names
    elif name not in COLUMNS:
        if name.endswith("cost"):
            source.skip("the costs")
        elif struct and name not in _ELECTRICAL:
            source.skip(f"{struct:.40}.{name:.40}")
    elif not subscripts:
        if not is_certain or (rows := matlab.table(source, statement)) is None:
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
    known = dict(enumerate(COLUMNS[name].split(), 1))
    words = (word.rpartition(".")[2] for word in re.findall(r"[\w.]+", match[1] or match[2] or ""))
    names = (known.get(int(it), "") if re.fullmatch(r"[0-9]{1,9}", it) else it for it in words)
    return set(names) - _UNREAD - {""}


def _refuse(source: Source, statement: matlab.Statement) -> NoReturn:
    raise source.error(
        statement.line,
        f"{statement.target!r:.60} is set by code, which may change the network and is never run; "
        + _remedy(source),
    )


def _remedy(source: Source) -> str:
    name = source.name.replace("'", "''")
    return f"save the case from MATLAB or Octave: savecase('plain.m', loadcase('{name}'))"
