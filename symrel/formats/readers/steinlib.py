"""SteinLib's STP, which PACE also used: sections for the graph, its terminals and its places."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from symrel.formats.builder import Network, NetworkBuilder
from symrel.formats.readers.numbered import (
    check_stated,
    lines_of,
    numbers,
    size,
    vertex,
    with_supply,
)
from symrel.formats.source import Source
from symrel.formats.values import Field, ValueReader

_EXAMPLES = {
    "graph": "'Nodes 4', then 'Edges 5' or 'Arcs 5', then links such as 'E 1 2 7' or 'A 1 2 7'",
    "terminals": "'Terminals 2', and lines such as 'T 1' or 'Root 1'",
    "coordinates": "lines such as 'DD 1 80 50'",
}
_COUNTED = {"e": "edges", "a": "arcs"}


def parse(source: Source, directed: bool | None) -> Network:
    reader = _SteinLibReader(source)
    for line, section, words in _entries(source):
        reader.add(line, section, words)
    return reader.graph(directed)


def _entries(source: Source) -> Iterator[tuple[int, str, list[str]]]:
    """Each line of the sections that are read, with its section's name, all in lower case."""
    section, opened, ended, has_terminals = "", 0, False, False
    for line, written in lines_of(source, "#"):
        if ended:
            raise source.error(line, "the file goes on after EOF", "give one with a single network")
        match words := [word.lower() for word in written]:
            case ["end"] if section:
                has_terminals |= section == "terminals"
                section = ""
            case ["section", _, *_] if section:
                break
            case _ if section in _EXAMPLES:
                yield line, section, words
            case _ if section:
                if not section.startswith("comment"):
                    source.skip(f"the section {section.title()!r:.40}")
            case ["section", _, *_]:
                section, opened = " ".join(words[1:]), line
            case ["eof"]:
                ended = True
            case ["33d32945", *_] if not opened:
                pass
            case _:
                raise source.error(
                    line,
                    f"found {' '.join(written)!r:.60} where a line such as 'SECTION Graph' "
                    "should be",
                    "correct it, or start a comment with #",
                )
    if section:
        raise source.error(opened, "this section has no END", "check that the file is complete")
    if not (ended or has_terminals):
        raise source.error(None, "the file has no EOF", "check that it is complete")


class _SteinLibReader:
    def __init__(self, source: Source) -> None:
        self._source, self._values = source, ValueReader(source)
        self._builder = NetworkBuilder(source, directed=False)
        self._stated: dict[str, tuple[int, int]] = {}
        """The line and the value of each count."""
        self._found: Counter[str] = Counter()
        self._fields: dict[int, list[Field]] = defaultdict(list)
        self._terminals: list[int] = []
        self._roots: list[int] = []
        self._first_prize: int | None = None

    def add(self, line: int, section: str, words: list[str]) -> None:
        source = self._source
        match section, words:
            case ("graph", ["nodes" | "edges" | "arcs" as things, count]) | (
                "terminals",
                ["terminals" as things, count],
            ) if things not in self._stated:
                self._stated[things] = line, size(source, line, things, count)
            case "graph", ["e" | "a" as kind, u, v, *weight] if len(weight) < 2:
                self._found[_COUNTED[kind]] += 1
                found = self._values.attributes(numbers(source, line, ["weight"], weight))
                ends = self._vertex(line, u), self._vertex(line, v)
                self._builder.add_link(line, *ends, found | {"directed": kind == "a"})
            case "terminals", ["t" | "tp", name, *prize] if len(prize) < 2:
                self._found["terminals"] += 1
                self._terminals.append(self._vertex(line, name))
                self._fields[self._terminals[-1]] += numbers(source, line, ["prize"], prize)
                self._first_prize = self._first_prize or (line if prize else None)
            case "terminals", ["root" | "rootp", name]:
                self._roots.append(self._vertex(line, name))
            case "coordinates", [kind, name, *place] if place and kind == "d" * len(place):
                self._fields[self._vertex(line, name)] += numbers(source, line, "xyz", place)
                if place[3:]:
                    source.skip("the coordinates after the third")
            case _:
                raise source.error(
                    line, f"cannot read {' '.join(words)!r:.60}", f"write {_EXAMPLES[section]}"
                )

    def graph(self, directed: bool | None) -> Network:
        source, roots = self._source, set(self._roots)
        if "nodes" not in self._stated or self._stated.keys().isdisjoint(_COUNTED.values()):
            raise source.error(None, f"SECTION Graph needs {_EXAMPLES['graph']}", "add them")
        terminals = dict.fromkeys(self._roots + self._terminals)
        self._check_counts(len(terminals))
        if self._first_prize:
            source.note(self._first_prize, "every vertex with a prize was read as a terminal")
        line, count = self._stated["nodes"]
        for name in range(1, count + 1):
            # A root feeds the other terminals, whose demand the format does not give.
            load = int(bool(roots) and name in terminals and name not in roots)
            fields = self._fields.get(name, [])
            found = with_supply(
                source, self._values, line, fields, supplies=name in roots, load=load
            )
            self._builder.add_vertex(line, name, found)
        source.terminals = list(terminals)
        return self._builder.graph(directed)

    def _check_counts(self, terminals_with_root: int) -> None:
        found = self._found
        if "arcs" not in self._stated:  # some collections count their arcs as Edges
            found["edges"] += found["arcs"]
        for things, (line, stated) in self._stated.items():
            if things != "nodes" and (things, stated) != ("terminals", terminals_with_root):
                check_stated(self._source, line, stated, found[things], things[:-1])

    def _vertex(self, line: int, text: str) -> int:
        if "nodes" not in self._stated:
            raise self._source.error(
                line, "the vertices are not counted", "add a line like 'Nodes 4'"
            )
        return vertex(self._source, line, text, self._stated["nodes"][1])
