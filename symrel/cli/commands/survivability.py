"""`symrel survivability`."""

from __future__ import annotations

import json
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import click

import symrel as sr
from symrel.analysis.survivability import SOLVERS, read_coverage
from symrel.cli import helping, options
from symrel.cli.plot_option import plot_if_asked, plot_option
from symrel.cli.request import Request, note
from symrel.errors import InputError
from symrel.markov.model import mesh_chain, read_rates
from symrel.model.builtin import USAGES
from symrel.model.components import Graph
from symrel.present.progress_bar import progress_bar
from symrel.support.document import plain_data
from symrel.support.run import Run
from symrel.support.text import listing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RATES = ("failure_rate", "restoration_rate", "repair_rate")
_MODEL = ("working", "spare", "links", "stages", "threshold", "bands")
_OF_NETWORK = options.names_of(options.reading)
_OF_ANSWERS = ("times", "solver", "exact", "as_json", "latex", "plot")
_UNUSED_COLUMNS = {"p", "q", "mtbf", "mttr", "failure_rate", "srlg"}


@helping.command(
    epilog=f"NETWORK is a file, - for standard input, or a built-in: {', '.join(USAGES)}. "
    "X is a number or a column's name. Rates and times share one unit, such as hours."
)
@options.together(
    click.argument("network", required=False),
    options.reading,
    options.once("--working", metavar="X", help="A link's traffic; by default column working."),
    options.once("--spare", metavar="X", help="A link's spare capacity; by default column spare."),
    options.once("--links", type=int, metavar="E", help="With --coverage: how many links."),
    options.repeatable(
        "--coverage",
        metavar="C,C",
        help="The chance of full recovery, or the shares of full service, each band and failure. "
        "Once, or once for each stage. One chance may be a letter.",
    ),
    options.once("--failure-rate", metavar="RATE", help="Of one link (lambda)."),
    options.once("--restoration-rate", metavar="RATE", help="1 / mean time to reroute (Theta)."),
    options.once("--repair-rate", metavar="RATE", help="1 / mean time to repair (mu)."),
    options.once("--stages", type=int, metavar="L", help="Failed links to follow; by default 3."),
    options.once("--threshold", metavar="H", help="Least working performance; by default 0.5."),
    options.once("--bands", type=int, metavar="M", help="Of partial service; by default 4."),
    options.times("R(t) and A(t)"),
    options.once("--solver", type=click.Choice(SOLVERS), help="For --time; by default squaring."),
    options.once(
        "--dot",
        type=click.Choice(["full", "reduced"]),
        is_flag=False,
        flag_value="full",
        help="Print the chain as DOT; by default the full one.",
    ),
    plot_option("R(t) and the unavailability"),
    options.output,
)
def survivability(**given: Any) -> None:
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
    request = Request(given | {"network": given["network"] or ""})
    if given["network"] is None:
        _refuse(given, _OF_NETWORK, "is for a NETWORK; give one, or leave it out")
    if given["dot"]:
        _refuse(given, _OF_ANSWERS, "is for the answers, and --dot prints the chain; keep one")
    if not given["times"]:
        _refuse(given, ("solver",), "solves over time; give --time, such as 100")
    graph = None if given["network"] is None else _graph(request)
    rows = [_shares(text) for text in given["coverage"]]
    model = {name: given[name] for name in _MODEL}
    model["coverage"] = rows[0] if len(rows) == 1 else rows or None
    if rows and all(len(row) <= 2 for row in rows) and given["threshold"] is not None:
        note("--threshold has no effect, since --coverage gives no share to partial service")
    rates = {name: given[name] for name in _RATES}
    if given["dot"]:
        read = read_rates(*rates.values())
        with progress_bar() as progress:
            coverage = read_coverage(graph, **model, run=Run(progress=progress))
        click.echo(mesh_chain(coverage, read, reduced=given["dot"] == "reduced").dot())
        return
    with progress_bar() as progress:
        found = sr.survivability(
            graph,
            **model,
            **rates,
            times=request.times,
            exact=given["exact"],
            solver=given["solver"] or "squaring",
            progress=progress,
        )
    if missing := [f"--{name.replace('_', '-')}" for name in _RATES if given[name] is None]:
        note(f"the answers are formulas; for numbers give {', '.join(missing)}")
    if given["exact"] and given["times"]:
        note("--exact does not apply to the results at --time, which are always floats")
    if given["as_json"]:
        click.echo(json.dumps(plain_data(found)))
    elif given["latex"]:
        click.echo(f"% {found.question}\n{found.latex()}")
    else:
        click.echo(found)
    plot_if_asked(given, lambda: _picture(found))


def _picture(found: sr.Survivability) -> Axes:
    from symrel.present.plots.series import two_panels

    left, right = two_panels()
    sr.plot_lifetime(found, ax=left)
    return sr.plot_availability(found, ax=right, log=True)


def _refuse(given: dict[str, Any], names: Collection[str], reason: str) -> None:
    for option in survivability.params:
        if option.name in names and given[option.name]:
            raise InputError(f"{option.opts[0]} {reason}")


def _graph(request: Request) -> Graph:
    graph = request.graph
    columns = {name for held in (*graph.edges.values(), *graph.nodes.values()) for name in held}
    if unused := columns & _UNUSED_COLUMNS - {request.given["working"], request.given["spare"]}:
        note(
            f"this model has no use for the network's {listing(sorted(unused))}: "
            "links fail independently at --failure-rate, and vertices never do"
        )
    return graph


def _shares(text: str) -> list[Any]:
    if len(text) == 1 and text.isascii() and text.isalpha():
        import sympy

        return [sympy.Symbol(text, positive=True)]
    return list(text.split(","))
