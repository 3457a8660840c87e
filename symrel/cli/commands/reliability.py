"""`symrel reliability`."""

from __future__ import annotations

import symrel as sr
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import (
    flag,
)
from symrel.cli.options import Options
from symrel.cli.plot_option import (
    plot_option,
    plot_system,
)
from symrel.cli.request import Request, note
from symrel.engine import METHODS
from symrel.errors import InputError
from symrel.support.document import Facts


@command(
    flag("--steps", help="Show the working of a textbook --method."),
    plot_option("the network, coloured by criticality"),
    options.ANALYSIS,
)
def reliability(given: Options, steps: bool, plot: str | None) -> None:
    """The probability that the network does its job.

    --method also takes the textbook methods: enumeration, tie-sets, cut-sets, disjoint-products,
    transformation, factoring, bdd-factoring, bdd-paths, bdd-cuts, bdd-traversal and dd.

    \b
    Examples:
      symrel reliability bridge -p 0.9 --exact
      symrel reliability grid:8x8 --all -q 1e-6 --node-q 1e-9
      symrel reliability bridge -p 0.9 --method factoring --steps
    """
    request = Request(given)
    if steps:
        _show_steps(request)
    else:
        with request.engine() as engine:
            answer = sr.reliability(request.system, exact=given.exact, **engine)
        if answer.nines is None:
            note(
                "no probability is given, so the answer is a formula in p; "
                "for a number give -p or -q"
            )
        request.show(answer)
    plot_system(plot, request)


def _show_steps(request: Request) -> None:
    from symrel.analysis.textbook import refuse_engine_options

    if (request.given.method or "auto") in METHODS:
        raise InputError("--steps is for the textbook methods", "add one, as in --method factoring")
    with request.engine() as engine:
        refuse_engine_options(engine)
        steps = sr.steps(request.system, engine["method"], progress=engine["run"].report)
    request.show(steps, Facts(lambda: [("Question", request.system.question)]))
