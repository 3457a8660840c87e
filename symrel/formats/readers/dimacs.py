"""DIMACS and PACE: a line such as `p edge 4 5` that states the problem and its size, then links."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from fractions import Fraction
from typing import NamedTuple

from symrel.formats.builder import Network, NetworkBuilder, check_count
from symrel.formats.readers.numbered import check_stated, number, numbers, size, vertex, with_supply
from symrel.formats.source import Source
from symrel.formats.values import Field, ValueReader

_ARC_VALUES = {
    "sp": ("length",),
    "max": ("capacity",),
    "min": ("lower_bound", "capacity", "cost"),
    "asn": ("cost",),
}
"""The problems that have arcs, with the values that follow an arc's ends."""
_SIMPLE_GRAPHS = ("edge", "edges", "col")
_PACE_PROBLEMS = ("tw", "td", "tdp", "cep", "tww", "ocr", "ds")

_GAP = r"(?:[^\S\n]++)"
_PROBLEMS = "|".join((*_ARC_VALUES, *_PACE_PROBLEMS, *_SIMPLE_GRAPHS))
_SIGNATURE = re.compile(
    rf"(?:\s*+[c#%].*+)*+\s*+p\s++(?:(?i:{_PROBLEMS})(?:{_GAP}\d++){{2,4}}{_GAP}?(?:\n|\Z)"
    rf"|\w++{_GAP}\d++{_GAP}\d++\s*?\n\s*+(?:e{_GAP})?\d++{_GAP}\d++{_GAP}?\n)"
)


class _DimacsLink(NamedTuple):
    line: int
    u: int
    v: int
    values: tuple[str, ...]


def is_dimacs(source: Source) -> bool:
    """Whether the file starts with a known problem's line, or with another's and a link."""
    return _SIGNATURE.match(source.text) is not None


def parse(source: Source, directed: bool | None) -> Network:
    rows = ((line, text.split()) for line, text in source.lines() if text and text[0] not in "c#%")
    reader = _DimacsReader(source, *next(rows, (1, [])))
    for line, words in rows:
        reader.add(line, words)
    return reader.graph(directed)


class _DimacsReader:
    def __init__(self, source: Source, line: int, words: list[str]) -> None:
        self._source, self._line = source, line
        match words:
            # Crossing minimisation counts its two sides apart, and may add the cutwidth.
            case ["p", "ocr", first, second, links] | ["p", "ocr", first, second, links, _]:
                self._size = sum(size(source, line, "vertices", text) for text in (first, second))
                check_count(source, line, self._size, "vertices")
            case ["p", _, vertices, links]:
                self._size = size(source, line, "vertices", vertices)
            case _:
                raise source.error(
                    line,
                    f"found {' '.join(words)!r:.60} where the problem should be stated",
                    "start with the counts of vertices and links, as in 'p edge 4 5'",
                )
        self._problem, self._stated = words[1].lower(), size(source, line, "links", links)
        self._has_order = len(words) == 6
        self._names = _ARC_VALUES.get(self._problem, ("weight",))
        self._links: list[_DimacsLink] = []
        self._fields: dict[int, list[Field]] = defaultdict(list)
        self._supplies: dict[int, Fraction] = {}

    def add(self, line: int, words: list[str]) -> None:
        has_arcs = self._problem in _ARC_VALUES
        match words:
            case ["a", u, v, *values] if has_arcs and len(values) == len(self._names):
                self._add_link(line, u, v, values)
            case ["e", u, v, *values] if not has_arcs and len(values) < 2:
                self._add_link(line, u, v, values)
            case [u, v] if not has_arcs and u[0].isdigit():
                self._add_link(line, u, v, [])
            case ["n", name, value] if self._problem == "min":
                self._set_supply(line, name, number(self._source, line, "the supply", value))
            case ["n", name, "s" | "t" as role] if self._problem == "max":
                self._set_supply(line, name, Fraction(1 if role == "s" else -1))
            case ["n", name, value] if not has_arcs:
                found = vertex(self._source, line, name, self._size)
                self._fields[found] += numbers(self._source, line, ["weight"], [value])
            case ["n", _] if self._problem == "asn":
                self._source.skip("the vertices' sides")
            case ["d" | "v" | "x", _, *_] if not has_arcs:
                self._source.skip("the geometry")
            case [_] if self._has_order and not self._links:
                self._source.skip("the order of the vertices")
            case _:
                form = f"'a FROM TO {' '.join(self._names).upper()}'" if has_arcs else "'e 1 2'"
                raise self._source.error(
                    line,
                    f"cannot read {' '.join(words)!r:.60}",
                    f"write a link as {repr('1 2') if self._problem in _PACE_PROBLEMS else form}, "
                    "and start a comment with c",
                )

    def graph(self, directed: bool | None) -> Network:
        source, values = self._source, ValueReader(self._source)
        builder = NetworkBuilder(source, directed=self._problem in _ARC_VALUES)
        links = self._counted_links(merge=not (directed or source.listed_twice))
        for name in range(1, self._size + 1):
            supply, fields = self._supplies.get(name, 0), self._fields.get(name, [])
            found = with_supply(
                source, values, self._line, fields, supplies=supply > 0, load=-supply
            )
            builder.add_vertex(self._line, name, found)
        for line, u, v, texts in links:
            builder.add_link(
                line, u, v, values.attributes(numbers(source, line, self._names, texts))
            )
        if self._problem == "min" and any(supply > 0 for supply in self._supplies.values()):
            source.skip("the amounts supplied")
        return builder.graph(directed)

    def _add_link(self, line: int, u: str, v: str, values: list[str]) -> None:
        first, second = (vertex(self._source, line, end, self._size) for end in (u, v))
        self._links.append(_DimacsLink(line, first, second, tuple(values)))
        check_count(self._source, line, len(self._links), "links")

    def _set_supply(self, line: int, text: str, supply: Fraction) -> None:
        name = vertex(self._source, line, text, self._size)
        if self._supplies.setdefault(name, supply) != supply:
            raise self._source.error(line, f"vertex {name} has a second n line", "keep one")

    def _counted_links(self, *, merge: bool) -> list[_DimacsLink]:
        """Colouring benchmarks often list each edge both ways, and count it once or twice."""
        source, links = self._source, self._links
        is_simple = self._problem in _SIMPLE_GRAPHS
        listed = Counter(link[1:] for link in links if is_simple and link.u != link.v)
        is_mirrored = listed and all(listed[v, u, it] == n for (u, v, it), n in listed.items())
        once = [link for link in links if link.u <= link.v] if is_mirrored else links
        if self._stated != len(once):
            check_stated(source, self._line, self._stated, len(links), "link")
        if is_mirrored and merge:
            source.note(None, "every edge is listed twice, once each way, and was read as one link")
            return once
        repeats = listed.total() - len({frozenset(link[:2]) for link in listed})
        if repeats and not is_mirrored:
            source.note(
                None,
                f"edges that repeat another ({repeats:,}) were read as parallel links; "
                "remove them if they are not",
            )
        return links
