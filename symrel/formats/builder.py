"""Gathering what a reader finds into a graph, with the checks that all formats share."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias
from unicodedata import normalize

import networkx as nx

from symrel.errors import Limit
from symrel.formats.conventions import Columns, may_matter
from symrel.formats.listed_links import Directions, ListedLink, ListedVertex, once_for_each_key
from symrel.formats.source import Source
from symrel.formats.values import PROBABILITY_NAMES, Attributes, Field, no_risk
from symrel.model.attributes import NoValue
from symrel.model.builtin import MAX_LINKS
from symrel.model.risks import risk_names

Network: TypeAlias = "nx.MultiGraph[Any]"
"""What every reader returns: a `MultiGraph` or a `MultiDiGraph`."""

MAX_DEFAULTS = 20_000_000
"""Limit on the values that defaults supply, by which a small file could make a huge graph."""

_INVISIBLE = re.compile(r"[\xad\u200c-\u200f\u202a-\u202e\u2060-\u2069]")


def check_count(source: Source, line: int | None, count: int, things: str) -> None:
    """Refuse more vertices or links than a built-in network may have."""
    if count > MAX_LINKS:
        cause = f"there are over {MAX_LINKS:,} {things}"
        raise source.error(line, cause, "give a smaller network", Limit(things, MAX_LINKS))


def check_defaults(source: Source, line: int | None, count: int, makers: str, unused: str) -> None:
    """Refuse too many default values. `makers` supply them, and `unused` ones could be removed."""
    if count > MAX_DEFAULTS:
        cause = f"{makers} make over {MAX_DEFAULTS:,} values"
        raise source.error(line, cause, f"remove unused {unused}", Limit("defaults", MAX_DEFAULTS))


class NetworkBuilder:
    """Takes a reader's vertices and links in the file's order, and makes the graph.

    `directed` holds for links that do not say. It is None if the file as a whole does not either.
    """

    def __init__(self, source: Source, *, directed: bool | None) -> None:
        self._source, self._directed = source, directed
        self._vertices: dict[Hashable, ListedVertex] = {}
        self._spellings: dict[str, str] = {}
        self._links: list[ListedLink] = []

    def add_vertex(self, line: int, name: Hashable, attributes: Attributes) -> None:
        if (first := self._spelled(name)) != name and first in self._vertices:
            own = self._vertices[first].attributes
            if all(own.setdefault(key, value) == value for key, value in attributes.items()):
                self._source.note(
                    line, f"{first!a:.60} and {name!a:.60} are one name to Unicode, and one vertex"
                )
                return
        if first in self._vertices:
            raise self._source.error(
                line, f"a second node has the id {name!r:.60}", "give each node its own"
            )
        self._vertices[first] = ListedVertex(line, attributes)
        check_count(self._source, line, len(self._vertices), "vertices")

    def add_link(
        self,
        line: int,
        u: Hashable,
        v: Hashable,
        attributes: Attributes,
        *,
        key: Hashable = None,
        arrowheads: tuple[bool, bool] | None = None,
    ) -> None:
        """Add a link. `arrowheads` says whether a drawing has one at `u`, and one at `v`."""
        one_way = attributes.pop("directed", None)
        self._links.append(ListedLink(line, u, v, one_way, attributes, key, arrowheads))
        check_count(self._source, line, len(self._links), "links")

    def note_unused(self, fields: Iterable[Field]) -> None:
        """Warn of attributes of the whole graph that look as if they would be used."""
        for line, name, text, _ in fields:
            if may_matter(name) and text.strip():
                self._source.note(
                    line, f"{name} of the whole graph is not used; give it on each link or node"
                )

    def graph(self, asked: bool | None) -> Network:
        """The finished graph. `asked` is the caller's `directed`."""
        source = self._source
        if not self._vertices:
            raise source.error(None, "the network has no vertices", "list at least one link")
        self._check_names()
        self._check_values()
        take_vertex_columns(source, list(self._vertices.values()))
        self._label_by_name()
        self._links = once_for_each_key(source, self._links, bool(self._directed))
        columns = Columns(source, self._links, of_links=True)
        columns.take_service()
        columns.take_counts(self._links)
        column = columns.take_directions(self._links, default=self._directed, asked=asked)
        directions = Directions(source, self._links, column, default=self._directed, asked=asked)
        self._links = directions.links
        columns.note_the_rest(directed=directions.is_directed)
        if not directions.has_mirrors:
            columns.note_repeated_names(self._links, directions.is_directed)
        return self._assembled(directions.is_directed)

    def _spelled(self, name: Hashable) -> Hashable:
        """The first spelling of a name, where an accent may be part of its letter or follow it."""
        if not isinstance(name, str) or self._source.is_literal:
            return name
        composed = normalize("NFC", name)
        if composed.isascii():
            return composed
        return self._spellings.setdefault(composed, name)

    def _check_names(self) -> None:
        for link in self._links:
            link.u, link.v = self._spelled(link.u), self._spelled(link.v)
            for end in (link.u, link.v):
                if end not in self._vertices:
                    raise self._source.error(
                        link.line,
                        f"an edge names {end!r:.60}, which is no node's id",
                        "declare that node",
                    )
        self._source.terminals = list(map(self._spelled, self._source.terminals))
        for terminal in self._source.terminals:
            if terminal not in self._vertices:
                raise self._source.error(
                    None, f"the terminal {terminal!r:.60} is no vertex of the network", "correct it"
                )

    def _check_values(self) -> None:
        blanks = self._source.blanks
        if "srlg" in blanks:
            line, text = blanks["srlg"]
            self._source.note(line, no_risk(text, "srlg"))
        elements: list[ListedLink | ListedVertex] = [*self._links, *self._vertices.values()]
        listings = ((x.line, x.attributes["srlg"]) for x in elements if "srlg" in x.attributes)
        risks = {name: line for line, value in listings for name in risk_names(value)}
        note_twins(self._source, risks, "shared risks")
        # Probabilities that are all NaN are the trace of a calculation that went wrong.
        for name in sorted(blanks.keys() & {"p", "q"}):
            if all(PROBABILITY_NAMES.isdisjoint(element.attributes) for element in elements):
                line, text = blanks[name]
                raise self._source.error(
                    line,
                    f"{name}: {text!r} is not a number, and no other {name} is",
                    f"give probabilities there, or set them aside with --column other={name}",
                )

    def _label_by_name(self) -> None:
        """Use `name` as the label: igraph and Cytoscape number the vertices, and name them so."""
        vertices = [vertex.attributes for vertex in self._vertices.values()]
        if self._source.is_literal or any("label" in found for found in vertices):
            return
        for found in vertices:
            for key in found.keys() & {"name", "Name"}:
                if not isinstance(found[key], NoValue | list):
                    found["label"] = str(found[key])
                    self._source.interpreted.add(("vertex", key))

    def _assembled(self, directed: bool) -> Network:
        check_count(self._source, None, sum(link.count for link in self._links), "links")
        graph: Network = nx.MultiDiGraph() if directed else nx.MultiGraph()
        graph.add_nodes_from((name, vertex.attributes) for name, vertex in self._vertices.items())
        is_mixed = directed and not all(link.one_way for link in self._links)
        counts: Counter[Hashable] = Counter()
        for link in self._links:
            u, v = link.u, link.v
            # Two-way links a-b and b-a need different keys, or they are one link listed twice.
            pair = (u, v) if directed and not is_mixed else frozenset((u, v))
            for key in range(counts[pair], counts[pair] + link.count):
                graph.add_edge(u, v, key)
                self._source.links[u, v, key] = link.line
                graph.edges[u, v, key].update(link.attributes)
                if directed and not link.one_way:
                    graph.edges[u, v, key]["directed"] = False
            counts[pair] += link.count
        return graph


def take_vertex_columns(source: Source, vertices: list[ListedVertex]) -> None:
    """Honour the columns that take vertices out of service, and note those that may."""
    columns = Columns(source, vertices, of_links=False)
    columns.take_service()
    columns.note_the_rest()


def note_twins(source: Source, lines: Mapping[str, int | None], things: str) -> None:
    """Warn of two names that may be one. `lines` has the first line of each name."""
    if twins := _twins(lines):
        first, second = twins
        source.note(
            lines[second],
            f"{first!r:.60} and {second!r:.60} were read as two {things}; "
            "if they are one, spell them alike",
        )


def _twins(names: Iterable[str]) -> tuple[str, str] | None:
    """Two names that differ only as a slip of the hand or of a spreadsheet would make them."""
    seen: dict[str, str] = {}
    for name in names:
        visible = _INVISIBLE.sub("", name)
        plain = " ".join(unicodedata.normalize("NFKC", visible).casefold().split())
        twin = seen.setdefault(re.sub(r"(?<=\d)\.0$|\.$", "", plain), name)
        if unicodedata.normalize("NFC", twin) != unicodedata.normalize("NFC", name):
            return twin, name
    return None
