"""The options that choose the cases, for `check-engine` and `cases` alike."""

from __future__ import annotations

from typing import Any

from symrel.cli.option_types import Declared, choice, flag, integer, names_of
from symrel.cli.options import Options
from symrel.cli.request import note
from symrel.testing.drawing import DIRECTIONS, FAILING, SystemChoice
from symrel.testing.suite import MEDIUM, RARE, SMALL

_MOST = f"At most N can fail in a small or rare case; by default {SystemChoice.max_components}."

SUITE: Declared = (
    flag("--two-terminal", help="Only whether one vertex reaches another."),
    flag("--simple", help="Undirected, every terminal needed, no shared risks."),
    choice("--direction", DIRECTIONS, help="Only such networks."),
    choice("--failing", FAILING, help="Only such failures."),
    flag("--delays", help="Add delays and deadlines."),
    integer("--max-components", metavar="N", least=0, help=_MOST),
    flag("--no-meshes", help="Small and rare cases are odd multigraphs, never rings with chords."),
    integer("--small", metavar="N", least=0, help=f"Of up to 6 vertices; by default {SMALL}."),
    integer("--rare", metavar="N", least=0, help=f"The same, failing rarely; by default {RARE}."),
    integer("--medium", metavar="N", least=0, help=f"Of 15 to 28 vertices; by default {MEDIUM}."),
    integer("--seed", metavar="N", help="Of the draws; by default 0."),
)


def suite_keywords(given: Options, *more: Declared) -> dict[str, Any]:
    """The library's keywords for these options and any `more`, as far as they were given."""
    keywords = given.values(filter(given.has, names_of(SUITE, *more)))
    if given.has("delays") and given.has("simple", "two_terminal"):
        note("--delays adds no deadlines to --simple or --two-terminal, so no answer depends on it")
    meshes = not keywords.pop("no_meshes", False)
    return keywords | {"meshes": meshes}
