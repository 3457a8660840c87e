"""The options that give components rates or mean times, in place of probabilities."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from symrel.cli.option_types import (
    Declared,
    text,
    texts,
)
from symrel.cli.options import Options
from symrel.cli.request import Request, by_risk, note
from symrel.formats.values import PROBABILITY_NAMES

_PROBABILITIES = ("p", "q", "node_p", "node_q", "srlg_p", "srlg_q")
_STAND_IN = "1/2"


def for_each_kind(name: str, meaning: str) -> Declared:
    return (
        text(f"--{name}", metavar="X", help=f"A link's {meaning}."),
        text(f"--node-{name}", metavar="X", help="The same for a vertex."),
        texts(f"--srlg-{name}", metavar="[NAME=]X", help="For a shared risk."),
    )


class TimedRequest(Request):
    """Where times will take the place of a probability that is missing, 1/2 stands in for it."""

    def __init__(self, given: Options) -> None:
        super().__init__(given)
        self._was_given_probabilities = given.has(*_PROBABILITIES)
        links = [found for *_, found in self.graph.edges(data=True)]
        vertices = [found for _, found in self.graph.nodes(data=True)]
        self.attributes = links, vertices
        if any(map(_has_lone_time, links)):
            for attributes in links:
                if not PROBABILITY_NAMES & attributes.keys():
                    attributes["p"] = _STAND_IN
        for attributes in filter(_has_lone_time, [*links, *vertices]):
            attributes["p"] = _STAND_IN
        has_probabilities = self._was_given_probabilities or any(
            PROBABILITY_NAMES & attributes.keys() for attributes in [*links, *vertices]
        )
        risks_have_times = given.has("srlg_rate", "srlg_mtbf")
        if has_probabilities and risks_have_times and not given.has("srlg_p", "srlg_q"):
            self.given = given.but(srlg_p=(_STAND_IN,))

    def values(self, *names: str) -> dict[str, Any]:
        """The keyword arguments for these options of `for_each_kind`."""
        values = self.given.values(prefix + name for name in names for prefix in ("", "node_"))
        for name in names:
            values[f"srlg_{name}"] = by_risk(f"--srlg-{name}", self.given.value(f"srlg_{name}"))
        return values

    def note_replaced(self, replacement: str) -> None:
        if self._was_given_probabilities:
            note(f"{replacement} take the place of the probabilities that you gave")


def _has_lone_time(attributes: Mapping[str, Any]) -> bool:
    return PROBABILITY_NAMES & attributes.keys() in ({"mtbf"}, {"mttr"})
