"""`symrel closed-form`."""

from __future__ import annotations

from functools import cached_property
from typing import Any, cast

import symrel as sr
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import (
    argument,
    choice,
    flag,
    integer,
    text,
)
from symrel.cli.options import Options
from symrel.cli.request import Request
from symrel.cli.requirement import requirement_from
from symrel.errors import InputError
from symrel.model.families import USAGES, Family
from symrel.model.probability import ProbabilityReader
from symrel.model.requirements import Requirement
from symrel.model.system import System
from symrel.present.progress_bar import progress_bar

_FAMILY_HELP = (
    f"FAMILY is one of {', '.join(USAGES)}, with any width for the 3. A cell's vertices V are 0, "
    "1, ..., and a fan or wheel also has hub. A source lies in the first cell and a target in the "
    "last. X is 0.9, 9/10, 99.9% or 1e-5."
)


class _FamilyRequest(Request):
    @cached_property
    def family(self) -> Family:
        return Family.named(self.name, directed=self.given.directed)

    @cached_property
    def requirement(self) -> Requirement:
        return requirement_from(
            self.given, self.family.names, cast(Requirement, self.family.requirement)
        )

    @cached_property
    def system(self) -> System:
        """A member with both a first and a last cell, which words the question."""
        return self.family.system(self.family.first + 1, self.requirement)

    @cached_property
    def point(self) -> dict[str, Any]:
        """The probabilities given, as p and node_p."""
        point = {}
        for prefix, dashes in (("", "-"), ("node_", "--node-")):
            for side in "pq":
                if (value := self.given.value(prefix + side)) is not None:
                    if prefix + "p" in point:
                        raise InputError(f"both {dashes}p and {dashes}q are given", "give one")
                    point[prefix + "p"] = ProbabilityReader().from_value(side, value).p
        return point

    def what_fails(self, asked: str | None) -> str:
        implied = {("p",): "links", ("node_p",): "vertices", ("p", "node_p"): "both"}
        given = implied.get(tuple(self.point))
        if asked and given and asked != given:
            raise InputError(
                f"--fail {asked} does not match the probabilities, which are for {given}",
                "give -p or -q if links fail, and --node-p or --node-q if vertices do",
            )
        return asked or given or "links"

    def _heading(self) -> list[tuple[str, str]]:
        return []


@command(
    argument("network", metavar="FAMILY"),
    flag("--directed", help="Each link leads to the later vertex only."),
    choice("--fail", ["links", "vertices", "both"], help="By default links."),
    integer("-n", metavar="N", help="Give member N too: its polynomial, or its value."),
    text("-p", metavar="X", help="Evaluate with links that work with this probability."),
    text("-q", metavar="X", help="Or that have failed with this one."),
    text("--node-p", metavar="X", help="The same for vertices that work."),
    text("--node-q", metavar="X", help="Or that have failed."),
    (options.Question, Options.perfect_terminals, options.Output, Options.max_seconds),
    epilog=_FAMILY_HELP,
)
def closed_form(given: Options, fail: str | None, n: int | None) -> None:
    """One formula for every member of a family of networks.

    It gives the shortest recurrence, the generating function, the formula in n where square roots
    are enough, and the decay per cell. Links work with p, and vertices with r.

    \b
    Examples:
      symrel closed-form ladder
      symrel closed-form wheel --latex
      symrel closed-form grid:3xn --all -q 1e-4 -n 1000000
      symrel closed-form band:3xn --fail both -n 5
    """
    from symrel.analysis.closed_form.record import EvaluatedForm

    request = _FamilyRequest(given)
    if n is not None:
        request.family.check_member(n)
    with progress_bar() as progress:
        form = sr.closed_form(
            request.family,
            request.requirement,
            fail=request.what_fails(fail),
            perfect_terminals=given.perfect_terminals,
            max_seconds=given.max_seconds,
            progress=progress,
        )
    typed = given.values(("p", "q", "node_p", "node_q"))
    at = ", ".join(f"{name} = {value.strip()}" for name, value in typed.items() if value)
    request.show(EvaluatedForm(form, n, request.point, at, exact=given.exact))
