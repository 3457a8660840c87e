"""`symrel polynomial`."""

from __future__ import annotations

from typing import Any

import click

import symrel as sr
from symrel.cli import helping, options
from symrel.cli.plot_option import plot_on_both_scales, plot_option
from symrel.cli.request import Request
from symrel.cli.workers import executor_for
from symrel.present.polynomial_views import VIEWS, solution_view
from symrel.support.document import plain_data
from symrel.support.latex import latex_stack


@helping.command()
@options.together(options.system, options.engine, options.workers, options.output)
@click.option(
    "--view",
    "views",
    type=click.Choice([*VIEWS, "all"]),
    multiple=True,
    help="Also show it in q, factored, or as failed counts, smallest cuts or signature.",
)
@options.once("--solve", metavar="R", help="Find the p at which the reliability reaches R.")
@plot_option("R(p), and the unreliability on log axes")
def polynomial(**given: Any) -> None:
    """The reliability as a polynomial in p.

    Every component that can fail works with the same p; the probabilities given only say which
    components those are. The polynomial is always exact.

    \b
    Examples:
      symrel polynomial petersen --latex
      symrel polynomial grid:4x4 --node-p 0.9
      symrel polynomial bridge --view cuts --view signature --solve 99.9%
      symrel polynomial grid:12x12 --workers 5
    """
    request = Request(given)
    system = request.system
    with executor_for(given) as executor, request.engine() as engine:
        answer = sr.polynomial(system, executor=executor, **engine)
    views = [view(answer) for name, view in VIEWS.items() if {name, "all"} & {*given["views"]}]
    if given["solve"] is not None:
        views.append(solution_view(answer, given["solve"], exact=given["exact"]))
    data = plain_data(answer) if given["as_json"] else {}
    request.show(
        data | {key: value for view in views for key, value in view.data.items()},
        rows=lambda: [*answer.rows(), *((view.label, view.text) for view in views)],
        latex=lambda: latex_stack(answer.latex(), *(view.latex for view in views)),
    )
    plot_on_both_scales(given, "plot_reliability", answer)
