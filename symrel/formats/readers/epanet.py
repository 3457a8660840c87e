"""EPANET's input file: junctions, reservoirs and tanks, joined by pipes, pumps and valves."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias, TypeVar

from symrel.formats.builder import Network, NetworkBuilder
from symrel.formats.readers.numbered import length_in_km, number, numbers, with_supply
from symrel.formats.source import Source
from symrel.formats.values import Field, FileRow, ValueReader, shown
from symrel.support.text import counted, listing

_Sections: TypeAlias = dict[str, list[FileRow]]
_Named = TypeVar("_Named")

_WORD = re.compile(r'"([^"]*)"?|(\S+)')
# Sections go by their first four letters, as they do in EPANET.
_NODES = {"JUNC": "junction", "RESE": "reservoir", "TANK": "tank"}
_SKIPPED = {
    "the hydraulic data": ("JUNC", "RESE", "TANK", "CURV", "ENER", "ROUG"),
    "the patterns and controls": ("PATT", "CONT", "RULE"),
    "the emitters and leaks": ("EMIT", "LEAK"),
    "the water quality": ("QUAL", "SOUR", "REAC", "MIXI"),
    "the tags": ("TAGS",),
}
_KNOWN = {
    *("PIPE", "PUMP", "VALV", "STAT", "DEMA", "COOR", "OPTI"),
    *("TITL", "TIME", "REPO", "VERT", "LABE", "BACK"),
    *(name for names in _SKIPPED.values() for name in names),
}
_FOOT, _METRE = Fraction("0.0003048"), Fraction("0.001")
_FLOW_UNITS = dict.fromkeys(("CFS", "GPM", "MGD", "IMGD", "AFD"), _FOOT)
_FLOW_UNITS |= dict.fromkeys(("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI"), _METRE)
_VALVES = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")


@dataclass
class _WaterLink:
    """A pipe, pump or valve. Its state is OPEN, CLOSED, or ACTIVE for a valve that regulates."""

    row: FileRow
    kind: str
    state: str
    fields: list[Field] = field(default_factory=list)
    later: set[str] = field(default_factory=set)
    """The states into which a control, a rule or a pattern can put it."""

    @property
    def can_open(self) -> bool:
        return bool({self.state, *self.later} - {"CLOSED"})

    @property
    def is_one_way(self) -> bool:
        """A pressure valve closes against reverse flow only while it regulates."""
        if self.kind in ("PRV", "PSV"):
            return "OPEN" not in {self.state, *self.later}
        return self.kind in ("pump", "check valve")


def parse(source: Source, directed: bool | None) -> Network:
    sections = _sections(source)
    builder, values = NetworkBuilder(source, directed=False), ValueReader(source)
    _add_nodes(source, sections, builder, values)
    links = _links(source, sections)
    _set_states(source, sections, links)
    for name, link in links.items():
        line, cells, _ = link.row
        fields = [Field(line, "label", name), Field(line, "kind", link.kind), *link.fields]
        fields += [] if link.can_open else [Field(line, "in_service", "false")]
        found = values.attributes(fields) | {"directed": link.is_one_way}
        builder.add_link(line, cells[1], cells[2], found)
    if opened := [name for name, it in links.items() if it.state == "CLOSED" and it.can_open]:
        source.note(
            None,
            "links that start closed count as in service where a control, a rule or a pattern "
            f"can open them: {listing(opened)}",
        )
    if directed is None and (names := [name for name, it in links.items() if it.is_one_way]):
        source.note(
            None,
            "pumps, check valves and pressure valves allow no reverse flow, and were read as "
            f"{counted(len(names), 'one-way link')} ({listing(names)}); "
            "give --undirected to make them two-way",
        )
    return builder.graph(directed)


def _sections(source: Source) -> _Sections:
    sections: _Sections = defaultdict(list)
    heading = ""
    for line, text in source.lines():
        if not (text := text.partition(";")[0].strip()):
            continue
        if text.upper().startswith("[END]"):
            break
        if match := re.match(r"\[ *([A-Za-z][\w -]*)\]", text):
            heading = match[1].upper()
        elif heading[:4] in _KNOWN:
            cells = [quoted or plain for quoted, plain in _WORD.findall(text)]
            sections[heading[:4]].append(FileRow(line, cells))
        elif heading:
            source.skip(f"the section [{heading:.40}]")
    else:
        source.note(None, "the file has no [END]; check that it is complete")
    for part, names in _SKIPPED.items():
        if any(sections[name] for name in names):
            source.skip(part)
    return sections


def _rows(source: Source, rows: list[FileRow], example: str) -> Iterator[tuple[int, list[str]]]:
    """The rows of a section, each of which must have as many words as the example."""
    for row in rows:
        if len(row.cells) < len(example.split()):
            raise source.error(row.line, f"{shown(row)} is too short", f"write it like {example!r}")
        yield row.line, row.cells


def _known(source: Source, line: int, name: str, among: Mapping[str, _Named], what: str) -> _Named:
    if name not in among:
        raise source.error(
            line, f"no {what} has the id {name!r:.60}", f"correct it, or add the {what}"
        )
    return among[name]


def _add_nodes(
    source: Source, sections: _Sections, builder: NetworkBuilder, values: ValueReader
) -> None:
    demands = {
        cells[0]: [number(source, line, "the demand", text) for text in cells[2:3]]
        for line, cells, _ in sections["JUNC"]
    }
    nodes = [(row, kind) for name, kind in _NODES.items() for row in sections[name]]
    fields = {row.cells[0]: [Field(row.line, "kind", kind)] for row, kind in nodes}
    categories: dict[str, list[Fraction]] = defaultdict(list)
    for line, (name, text, *_) in _rows(source, sections["DEMA"], "J1 5"):
        if name in fields or not name.upper().startswith("MULT"):
            _known(source, line, name, fields, "node")
            categories[name].append(number(source, line, "the demand", text))
    # [DEMANDS] replaces what [JUNCTIONS] gives.
    demands |= {name: amounts for name, amounts in categories.items() if name in demands}
    for line, (name, *place) in _rows(source, sections["COOR"], "J1 20 70"):
        if name in fields:  # EPANET, too, passes over the place of a node that is gone
            fields[name][1:] = numbers(source, line, "xy", place)
    for (line, (name, *_), _), kind in nodes:
        amounts = demands.get(name, [])
        supplies = kind != "junction" or any(amount < 0 for amount in amounts)
        load = sum(amount for amount in amounts if amount > 0)
        found = with_supply(source, values, line, fields[name], supplies=supplies, load=load)
        builder.add_vertex(line, name, found)


def _length_unit(source: Source, options: list[FileRow]) -> Fraction:
    """The unit of flow decides, and is gallons a minute unless the file names another."""
    unit = _FOOT
    for line, (name, *value), _ in options:
        if name.upper().startswith("UNIT") and value:
            if value[0].upper() not in _FLOW_UNITS:
                raise source.error(
                    line, f"Units is {value[0]!r:.60}", f"give one of {', '.join(_FLOW_UNITS)}"
                )
            unit = _FLOW_UNITS[value[0].upper()]
    return unit


def _links(source: Source, sections: _Sections) -> dict[str, _WaterLink]:
    unit, links = _length_unit(source, sections["OPTI"]), []
    for line, cells in _rows(source, sections["PIPE"], "P1 J1 J2"):
        fields = [length_in_km(source, line, text, unit) for text in cells[3:4]]
        fields += numbers(source, line, ["diameter"], cells[4:5])
        # The status may stand in the place of the minor loss.
        written = [cell for cell in cells[6:8] if cell[:1].isalpha()] or cells[7:8] or ["OPEN"]
        if (state := written[-1].upper()) not in ("OPEN", "CLOSED", "CV"):
            raise source.error(
                line, f"the status is {written[-1]!r:.60}", "write Open, Closed or CV"
            )
        kind, state = ("check valve", "OPEN") if state == "CV" else ("pipe", state)
        links.append(_WaterLink(FileRow(line, cells), kind, state, fields))
    for line, cells in _rows(source, sections["PUMP"], "U1 J1 J2"):
        links.append(_WaterLink(FileRow(line, cells), "pump", "OPEN"))
    for line, cells in _rows(source, sections["VALV"], "V1 J1 J2 12 PRV"):
        if cells[4].upper() not in _VALVES:
            raise source.error(
                line, f"the valve's type is {cells[4]!r:.60}", f"give one of {', '.join(_VALVES)}"
            )
        fields = numbers(source, line, ["diameter"], cells[3:4])
        links.append(_WaterLink(FileRow(line, cells), cells[4].upper(), "ACTIVE", fields))
    named: dict[str, _WaterLink] = {}
    for link in sorted(links, key=lambda it: it.row.line):
        if named.setdefault(name := link.row.cells[0], link) is not link:
            raise source.error(
                link.row.line, f"a second link has the id {name!r:.60}", "give each its own"
            )
    return named


def _state(source: Source, line: int, link: _WaterLink, text: str) -> str:
    """The state that a status or a setting gives. A pump's setting is its speed."""
    if text.upper() in ("OPEN", "CLOSED", "ACTIVE"):
        return text.upper()
    setting = number(source, line, "a status other than Open or Closed", text)
    return "ACTIVE" if link.kind in _VALVES else "OPEN" if setting else "CLOSED"


def _set_states(source: Source, sections: _Sections, links: dict[str, _WaterLink]) -> None:
    patterns: dict[str, list[Field]] = defaultdict(list)
    for line, (name, *factors), _ in sections["PATT"]:
        patterns[name] += (Field(line, "a pattern's factor", text) for text in factors)
    for line, (name, text, *more) in _rows(source, sections["STAT"], "P1 Closed"):
        if more:
            raise source.error(line, "this sets a range of links", "give each link its own line")
        link = _known(source, line, name, links, "link")
        link.state = _state(source, line, link, text)
    has_status = {row.cells[0] for row in sections["STAT"]}
    runs: dict[str, bool] = {}
    for line, (name, _, _, *words), _ in sections["PUMP"]:
        pump, given = links[name], dict(zip(map(str.upper, words[::2]), words[1::2], strict=False))
        if "SPEED" in given and name not in has_status:
            pump.state = _state(source, line, pump, given["SPEED"])
        if (pattern := given.get("PATTERN")) is not None:  # it sets the speed in every period
            if pattern not in runs:
                speeds = _known(source, line, pattern, patterns, "pattern")
                runs[pattern] = not speeds or any(number(source, *it[:3]) for it in speeds)
            pump.state = pump.state if runs[pattern] else "CLOSED"
            pump.later.add("OPEN" if runs[pattern] else "CLOSED")
    for line, name, text in _actions(source, sections):
        link = _known(source, line, name, links, "link")
        link.later.add(_state(source, line, link, text))


def _actions(source: Source, sections: _Sections) -> Iterator[tuple[int, str, str]]:
    """The line, the link and the status or setting of all that the controls and rules can do."""
    for line, cells in _rows(source, sections["CONT"], "LINK P1 OPEN AT TIME 6"):
        if cells[-1].upper() != "DISABLED":
            yield line, cells[1], cells[2]
    rules: list[list[FileRow]] = [[]]
    is_acting = False
    for row in sections["RULE"]:
        word = row.cells[0].upper()
        is_acting = word in ("THEN", "ELSE") or (is_acting and word == "AND")
        if word == "RULE":
            rules.append([])
        elif word == "DISABLED":
            rules[-1].clear()
        elif is_acting:
            rules[-1].append(row)
    for rule in rules:
        for line, cells in _rows(source, rule, "THEN PUMP U1 STATUS IS OPEN"):
            yield line, cells[2], cells[5]
