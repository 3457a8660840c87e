"""`symrel survivability`."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import click

import symrel as sr
from symrel.analysis.survivability import SOLVERS, read_coverage
from symrel.cli import options
from symrel.cli.command import NETWORK_HELP, command
from symrel.cli.option_types import (
    argument,
    choice,
    integer,
    names_of,
    text,
    texts,
)
from symrel.cli.options import Options
from symrel.cli.plot_option import (
    plot_if_asked,
    plot_option,
)
from symrel.cli.request import Request, note, show
from symrel.errors import InputError
from symrel.markov.model import mesh_chain, read_rates
from symrel.model.components import Graph
from symrel.present.progress_bar import progress_bar
from symrel.support.text import listing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RATES = ("failure_rate", "restoration_rate", "repair_rate")
_MODEL = ("working", "spare", "links", "stages", "threshold", "bands")
_OF_ANSWERS = ("times", "solver", "exact", "as_json", "latex", "plot")
_UNUSED_COLUMNS = {"p", "q", "mtbf", "mttr", "failure_rate", "srlg"}


@command(
    argument("network", required=False),
    options.Reading,
    text("--working", metavar="X", help="A link's traffic; by default column working."),
    text("--spare", metavar="X", help="A link's spare capacity; by default column spare."),
    integer("--links", metavar="E", help="With --coverage: how many links."),
    texts(
        "--coverage",
        metavar="C,C",
        help="The chance of full recovery, or the shares of full service, each band and failure. "
        "Once, or once for each stage. One chance may be a letter.",
    ),
    text("--failure-rate", metavar="RATE", help="Of one link (lambda)."),
    text("--restoration-rate", metavar="RATE", help="1 / mean time to reroute (Theta)."),
    text("--repair-rate", metavar="RATE", help="1 / mean time to repair (mu)."),
    integer("--stages", metavar="L", help="Failed links to follow; by default 3."),
    text("--threshold", metavar="H", help="Least working performance; by default 0.5."),
    integer("--bands", metavar="M", help="Of partial service; by default 4."),
    options.times("R(t) and A(t)"),
    choice("--solver", SOLVERS, help="For --time; by default squaring."),
    choice(
        "--dot",
        ["full", "reduced"],
        is_flag=False,
        flag_value="full",
        help="Print the chain as DOT; by default the full one.",
    ),
    plot_option("R(t) and the unavailability"),
    (options.Output, Options.max_seconds),
    epilog=NETWORK_HELP
    + "X is a number or a column's name. Rates and times share one unit, such as hours.",
)
def survivability(
    given: Options,
    coverage: tuple[str, ...],
    times: tuple[str, ...],
    solver: str | None,
    dot: str | None,
    plot: str | None,
) -> None:
    """Reliability and availability of a self-healing mesh, by a Markov model.

    This is our reconstruction of Cankaya and Nair's model, beside their reduced one. Coverage
    comes from rerouting over the spare capacity of NETWORK, or from --coverage and --links. A
    rate that is left out stays a symbol.

    \b
    Examples:
      symrel survivability petersen --working 10 --spare 6 --time 100,8760 \\
          --failure-rate 1e-4 --restoration-rate 3600 --repair-rate 1/12
      symrel survivability --links 10 --coverage c --stages 1
    """
    request = Request(given.but(network=given.network or ""))
    if not given.has("network"):
        _refuse(given, names_of(options.Reading), "is for a NETWORK", "give one, or leave it out")
    if dot:
        _refuse(given, _OF_ANSWERS, "is for the answers, and --dot prints the chain", "keep one")
    if not times:
        _refuse(given, ("solver",), "solves over time", "give --time, such as 100")
    graph = _graph(request) if given.has("network") else None
    rows = list(map(_shares, coverage))
    model, rates = given.values(_MODEL), given.values(_RATES)
    model["coverage"] = rows[0] if len(rows) == 1 else rows or None
    if rows and all(len(row) <= 2 for row in rows) and given.has("threshold"):
        note("--threshold has no effect, since --coverage gives no share to partial service")
    if dot:
        read = read_rates(*rates.values())
        with request.engine() as engine:
            shares = read_coverage(graph, **model, run=engine["run"])
        click.echo(mesh_chain(shares, read, reduced=dot == "reduced").dot())
        return
    with progress_bar() as progress:
        found = sr.survivability(
            graph,
            **model,
            **rates,
            times=times,
            exact=given.exact,
            solver=solver or "squaring",
            max_seconds=given.max_seconds,
            progress=progress,
        )
    if missing := [f"--{name.replace('_', '-')}" for name in _RATES if not given.has(name)]:
        note(f"the answers are formulas; for numbers give {', '.join(missing)}")
    if given.exact and times:
        note("--exact does not apply to the results at --time, which are always floats")
    show(given, found, found.question)
    plot_if_asked(plot, lambda: _picture(found))


def _picture(found: sr.Survivability) -> Axes:
    from symrel.present.plots.series import two_panels

    left, right = two_panels()
    sr.plot_lifetime(found, ax=left)
    return sr.plot_availability(found, ax=right, log=True)


def _refuse(given: Options, names: Collection[str], reason: str, remedy: str) -> None:
    for option in survivability.params:
        if option.name in names and given.has(option.name):
            raise InputError(f"{option.opts[0]} {reason}", remedy)


def _graph(request: Request) -> Graph:
    graph = request.graph
    columns = {name for held in (*graph.edges.values(), *graph.nodes.values()) for name in held}
    if unused := columns & _UNUSED_COLUMNS - {*map(request.given.value, ("working", "spare"))}:
        note(
            f"this model has no use for the network's {listing(sorted(unused))}: "
            "links fail independently at --failure-rate, and vertices never do"
        )
    return graph


def _shares(typed: str) -> list[Any]:
    if len(typed) == 1 and typed.isascii() and typed.isalpha():
        import sympy

        return [sympy.Symbol(typed, positive=True)]
    return list(typed.split(","))
