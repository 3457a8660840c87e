"""What in a file a command uses, what it leaves out, and what it might have been meant to use."""

from __future__ import annotations

import shlex
from collections.abc import Collection, Iterable, Iterator, Mapping
from numbers import Number
from typing import Any

from symrel.cli.options import Options
from symrel.formats.source import FileFindings
from symrel.formats.tabular.units import check_same_time, percent_doubt
from symrel.formats.values import PROBABILITY_NAMES, no_risk
from symrel.model.attributes import NoValue
from symrel.model.components import Graph
from symrel.model.names import attribute_named
from symrel.support.text import listing, printable

_MOST_LISTED = 20

# The options that may name an attribute, and the attributes that each then takes the place of.
# For vertices, their names start with node_.
_REPLACED: dict[str, Collection[str]] = {
    "p": PROBABILITY_NAMES,
    "q": PROBABILITY_NAMES,
    "rate": ("failure_rate", "mtbf"),
    **{name: (name,) for name in ("delay", "mtbf", "mttr", "shape", "working", "spare")},
}
_OF_BOTH = ("srlg", "classes")
_OF_LINKS = ("outages_per_year", "cuts_per_1000km", "km", "default_km", "repair_hours")
_SYMBOLIC = ("expression", "explain")
_OF_TIME = {
    "lifetime": ("failure_rate", "mtbf", "shape"),
    "availability": ("mtbf", "mttr"),
    "survivability": ("working", "spare"),
    "delay": ("delay",),
    "verify": ("delay",),
}


def names_in(elements: Iterable[Mapping[str, Any]]) -> list[str]:
    return sorted({name for attributes in elements for name in attributes})


def column_or_symbol(text: str | None, columns: list[str]) -> str | None:
    """The column that a text names, or else the text. To a formula, r and R are two symbols."""
    return attribute_named(text, columns) or text if text and text[1:] else text


class Usage:
    """The attributes of a file's graph under one command; `info` stands for them all.

    `taken` are those that have been used already, each with its owner: 'link' or 'vertex'.
    """

    def __init__(
        self, graph: Graph, given: Options, command: str, taken: set[tuple[str, str]]
    ) -> None:
        self._given, self._command = given, command
        self._findings = graph.graph.get("symrel") or FileFindings()
        self._taken = taken | self._findings.origin.interpreted
        self._elements: dict[str, list[Mapping[str, Any]]] = {
            "link": list(graph.edges.values()),
            "vertex": list(graph.nodes.values()),
        }
        self.found = {owner: names_in(elements) for owner, elements in self._elements.items()}

    def used(self, owner: str) -> list[str]:
        used = {self._column(owner, name) for by, name in self._taken if by == owner}
        used |= self._named(owner)
        used |= self._by_default(owner) | {"label", "directed", "in_service"}
        return [name for name in self.found[owner] if name in used]

    def unused(self, owner: str) -> list[str]:
        used = self.used(owner)
        return [name for name in self.found[owner] if name not in used]

    def left_out(self) -> str:
        """All that is not used, on one line; empty if there is nothing."""
        origin = self._findings.origin
        parts = [
            f"the {owners} {listing(names, most=_MOST_LISTED)}"
            for owner, owners in (("link", "links'"), ("vertex", "vertices'"))
            if (names := [origin.heading(name) or name for name in self.unused(owner)])
        ]
        skipped = listing(self._findings.get("skipped", ()), most=_MOST_LISTED)
        return "; ".join(filter(None, [*parts, skipped]))

    def readers_notes(self) -> list[str]:
        """The reader's notes, without those that call an attribute unused if an option names it."""
        named, doubts = self._named("link") | self._named("vertex"), self._findings.origin.doubts
        return [text for text in self._findings.get("notes", ()) if doubts.get(text) not in named]

    def check(self) -> None:
        """Refuse times in two units, and a named attribute in which a link's listings differ."""
        for owner in self.found:
            check_same_time(
                *(self._column(owner, self._option(owner, x)) for x in ("mtbf", "mttr"))
            )
        origin = self._findings.origin
        for name in self._named("link").intersection(origin.two_valued):
            if name != self._column("link", self._given.srlg):  # both ways' risks count
                raise origin.error(
                    origin.two_valued[name],
                    f"this is a link's second listing, with another {name}",
                    "make the two agree",
                )

    def doubts(self) -> Iterator[str]:
        """Notes on the columns that may be probabilities, and on words such as NA for risks."""
        told = " ".join(self._findings.get("notes", ()))
        for owner, owners, flag in (("link", "links", "-"), ("vertex", "vertices", "--node-")):
            found = self._possible_probabilities(owner)
            if found := [name for name in found if f"{flag}p {name}" not in told]:
                example = "NAME" if found[1:] else printable(shlex.quote(found[0]))
                yield (
                    f"the {owners} have {listing(found)}, which may mean anything; for a "
                    f"probability give {flag}p {example} (works) or {flag}q {example} (has failed)"
                )
            for side in "pq":
                name = self._column(owner, self._option(owner, side))
                if doubt := percent_doubt(name, (x.get(name or "") for x in self._elements[owner])):
                    yield doubt
            if risks := self._column(owner, self._given.srlg):
                values = (attributes.get(risks) for attributes in self._elements[owner])
                if blank := next((x for x in values if isinstance(x, NoValue)), None):
                    yield printable(no_risk(blank, risks))

    def _option(self, owner: str, name: str) -> Any:
        return self._given.value(name if owner == "link" else f"node_{name}")

    def _column(self, owner: str, value: object) -> str | None:
        return attribute_named(value, self.found[owner]) if isinstance(value, str) else None

    def _named(self, owner: str) -> set[str]:
        values = [self._option(owner, name) for name in _REPLACED]
        if self._command in _SYMBOLIC:
            chances = {self._option(owner, side) for side in "pq"}
            found = self.found[owner]
            values = [x for x in values if x not in chances or column_or_symbol(x, found) in found]
        values += map(self._given.value, _OF_BOTH + (_OF_LINKS if owner == "link" else ()))
        return {name for value in values if (name := self._column(owner, value))}

    def _by_default(self, owner: str) -> set[str]:
        given, command, elements = self._given, self._command, self._elements[owner]
        if command == "survivability":
            return {name for name in _OF_TIME[command] if owner == "link" and not given.value(name)}
        used = set(PROBABILITY_NAMES)
        if all("p" in found or "q" in found for found in elements if "mtbf" in found):
            used -= {"mtbf", "mttr"}
        if not given.srlg:
            used.add("srlg")
        for option in ("p", "q"):
            if self._option(owner, option) is not None:
                used -= PROBABILITY_NAMES
        timed = {x for name, xs in _OF_TIME.items() if command in (name, "info") for x in xs}
        has_deadline = given.within or "--within" in " ".join(given.further)
        if has_deadline or given.by_delay:
            timed.add("delay")
        for option in _REPLACED.keys() - {"p", "q"}:
            if self._option(owner, option) is not None:
                timed.difference_update(_REPLACED[option])
        found = self.found[owner]
        if not self._option(owner, "rate") and {"failure_rate", "mtbf"}.isdisjoint(found):
            timed.discard("shape")  # it may be a drawing's
        has_times = command == "availability" and (self._option(owner, "mtbf") or "mtbf" in found)
        if has_times or command == "lifetime":
            used -= PROBABILITY_NAMES
        return used | (timed - {"working", "spare"})

    def _possible_probabilities(self, owner: str) -> list[str]:
        """The columns that may be probabilities, if none is given: `weight`, or all in [0, 1]."""
        options = [self._option(owner, name) for name in ("p", "q", "rate", "mtbf")]
        if any(options) or not {*PROBABILITY_NAMES, "failure_rate"}.isdisjoint(self.found[owner]):
            return []
        if owner == "vertex" and not self._given.nodes:
            return []  # a drawing's sizes and places are often below 1
        found = []
        for name in self.unused(owner):
            values = [x[name] for x in self._elements[owner] if name in x]
            values = [value for value in values if not isinstance(value, NoValue)]
            is_weight = owner == "link" and name.lower() == "weight" and any(x != 1 for x in values)
            is_other = name in ("delay", "x", "y") or name.lower().startswith(("lat", "lon"))
            if is_weight or (_are_chances(values) and not is_other):
                found.append(name)
        return found


def _are_chances(values: list[Any]) -> bool:
    numbers: list[Any] = [value for value in values if isinstance(value, Number)]
    is_within = len(numbers) == len(values) and all(0 <= number <= 1 for number in numbers)
    return is_within and any(0 < number < 1 for number in numbers)
