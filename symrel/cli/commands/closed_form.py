"""`symrel closed-form`."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import click

import symrel as sr
from symrel.cli import helping, options
from symrel.cli.request import Request
from symrel.cli.requirement import requirement_from
from symrel.errors import InputError
from symrel.model.families import USAGES, Family
from symrel.model.probability import ProbabilityReader
from symrel.model.requirements import Requirement
from symrel.model.system import System
from symrel.present.progress_bar import progress_bar
from symrel.support.document import number_text, plain_data

if TYPE_CHECKING:
    from symrel.analysis.closed_form.record import ClosedForm

_FAMILY_HELP = (
    f"FAMILY is one of {', '.join(USAGES)}, with any width for the 3. A cell's vertices V are 0, "
    "1, ..., and a fan or wheel also has hub. A source lies in the first cell and a target in the "
    "last. X is 0.9, 9/10, 99.9% or 1e-5."
)

_PROBABILITIES = ("p", "q", "node_p", "node_q")
_LABELS = {
    "polynomial": "R({n})",
    "reliability": "R({n})",
    "decay": "Decay",
    "loss": "1 - decay",
}


class _FamilyRequest(Request):
    @cached_property
    def family(self) -> Family:
        return Family.named(self.name, directed=self.given["directed"])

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
        for prefix, flag in (("", "-"), ("node_", "--node-")):
            for side in "pq":
                if (value := self.given[prefix + side]) is not None:
                    if prefix + "p" in point:
                        raise InputError(f"both {flag}p and {flag}q are given", "give one")
                    point[prefix + "p"] = ProbabilityReader().from_value(side, value).p
        return point

    @cached_property
    def fail(self) -> str:
        implied = {("p",): "links", ("node_p",): "vertices", ("p", "node_p"): "both"}
        asked, given = self.given["fail"], implied.get(tuple(self.point))
        if asked and given and asked != given:
            raise InputError(
                f"--fail {asked} does not match the probabilities, which are for {given}",
                "give -p or -q if links fail, and --node-p or --node-q if vertices do",
            )
        return asked or given or "links"

    def _heading(self) -> list[tuple[str, str]]:
        return []


@helping.command(epilog=_FAMILY_HELP)
@click.argument("network", metavar="FAMILY")
@click.option("--directed", is_flag=True, help="Each link leads to the later vertex only.")
@options.requirement
@options.once("--fail", type=click.Choice(["links", "vertices", "both"]), help="By default links.")
@click.option("--perfect-terminals", is_flag=True, help="Sources and targets never fail.")
@options.once("-n", type=int, metavar="N", help="Give member N too: its polynomial, or its value.")
@options.once("-p", metavar="X", help="Evaluate with links that work with this probability.")
@options.once("-q", metavar="X", help="Or that have failed with this one.")
@options.once("--node-p", metavar="X", help="The same for vertices that work.")
@options.once("--node-q", metavar="X", help="Or that have failed.")
@options.output
def closed_form(**given: Any) -> None:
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
    request = _FamilyRequest(given)
    if given["n"] is not None:
        request.family.check_member(given["n"])
    with progress_bar() as progress:
        form = sr.closed_form(
            request.family,
            request.requirement,
            fail=request.fail,
            perfect_terminals=given["perfect_terminals"],
            progress=progress,
        )
    values = _values(form, given["n"], request.point, given["exact"])
    extra = [
        (_LABELS[key].format(n=given["n"]), number_text(value)) for key, value in values.items()
    ]
    if at := [f"{name} = {given[name].strip()}" for name in _PROBABILITIES if given[name]]:
        extra.insert(0, ("Evaluated at", ", ".join(at)))
    request.show(
        plain_data(form) | values | {"n": given["n"]} if given["as_json"] else form,
        rows=lambda: [*form.heading(), *form.rows(), *extra],
        latex=lambda: "\n".join([form.latex(), *(f"% {label}: {text}" for label, text in extra)]),
    )


def _values(form: ClosedForm, n: int | None, point: dict[str, Any], exact: bool) -> dict[str, Any]:
    if not point:
        return {} if n is None else {"polynomial": form.expr(n)}
    member = {} if n is None else {"reliability": form(n, **point, exact=exact)}
    return member | {"decay": form.decay(**point), "loss": form.loss(**point)}
