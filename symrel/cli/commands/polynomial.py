"""`symrel polynomial`."""

from __future__ import annotations

import click

import symrel as sr
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import (
    text,
    texts,
)
from symrel.cli.options import Options
from symrel.cli.plot_option import (
    plot_on_both_scales,
    plot_option,
)
from symrel.cli.request import Request
from symrel.cli.workers import executor_for
from symrel.present.polynomial_views import VIEWS, PolynomialViews


@command(
    options.Workers,
    texts(
        "--view",
        "views",
        metavar=None,
        type=click.Choice([*VIEWS, "all"]),
        help="Also show it in q, factored, or as failed counts, smallest cuts or signature.",
    ),
    text("--solve", metavar="R", help="Find the p at which the reliability reaches R."),
    plot_option("R(p), and the unreliability on log axes"),
    options.ANALYSIS,
)
def polynomial(given: Options, views: tuple[str, ...], solve: str | None, plot: str | None) -> None:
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
    request.show(PolynomialViews(answer, views, solve, exact=given.exact))
    plot_on_both_scales(plot, "plot_reliability", answer)
