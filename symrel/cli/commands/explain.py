"""`symrel explain`."""

from __future__ import annotations

import json
from pathlib import Path

import click

import symrel as sr
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import (
    flag,
    integer,
    names_of,
    text,
)
from symrel.cli.options import Options
from symrel.cli.plot_option import (
    plot_if_asked,
)
from symrel.cli.symbols import SymbolicRequest
from symrel.cli.traffic_paths import traffic_system_of
from symrel.errors import InputError
from symrel.formats.files import write_whole
from symrel.present.explain.explanation import MAX_ROWS
from symrel.support.text import printable

_OUTPUTS = {"as_json": "--json", "latex": "--latex", "markdown": "--markdown", "dot": "--dot"}
_PICTURES, _DOT = (".svg", ".png", ".pdf"), (".dot", ".gv")


@command(
    text("--method", metavar="NAME", help="One of those above; by default auto."),
    integer(
        "--max-rows",
        metavar="N",
        least=1,
        help=f"The most states, events or steps; by default {MAX_ROWS}.",
    ),
    options.approximating(samples=100),
    options.Traffic,
    flag("--fragment", help="With --latex: leave out the preamble."),
    flag("--markdown", help="Print Markdown."),
    flag("--dot", help="Print the diagram as DOT."),
    text("--plot", metavar="FILE", help="Draw the diagram: .svg, .png, .pdf or .dot."),
    (options.SYSTEM, options.Output, Options.order, Options.max_seconds),
)
def explain(
    given: Options,
    max_rows: int | None,
    fragment: bool,
    markdown: bool,
    dot: bool,
    plot: str | None,
) -> None:
    """A worked solution of a small system.

    A probability may be a symbol, such as r. With none given, links work with the symbol p. With
    --demand, it explains traffic paths, which are given as for `symrel traffic`.

    \b
    Methods:
      the engine  auto, obdd-h, obdd-a, obdd-hp, obdd-ap
      by hand     enumeration, tie-sets, cut-sets, disjoint-products,
                  transformation, factoring, traffic-factoring
      diagrams    bdd-factoring, bdd-paths, bdd-cuts, bdd-traversal, dd
      bounds      failures, subset, truncated-cut-sets, truncated-tie-sets
      sampling    monte-carlo

    \b
    Examples:
      symrel explain bridge -p 0.9
      symrel explain bridge --method obdd-a --plot bridge.svg
      symrel explain bridge -p 0.9 --method tie-sets --latex > handout.tex
      symrel explain bridge --max-hops 3 --demand 2
    """
    _check_outputs(given, fragment, plot)
    request = SymbolicRequest(given)
    if given.has(*names_of(options.Traffic)):
        request.system = traffic_system_of(request)
    with request.engine() as engine:
        order = engine["order"] if given.order else None
    explanation = sr.explain(
        request.system,
        given.method or "auto",
        order=order,
        max_rows=max_rows or MAX_ROWS,
        **given.values(("exact", "up_to", "samples", "seed", "max_seconds")),
    )
    if plot is not None:
        explanation.diagram_rows()  # a method with no diagram is refused before any output
    if given.as_json:
        click.echo(json.dumps(explanation.as_dict()))
    elif given.latex:
        click.echo(explanation.latex(fragment=fragment))
    else:
        click.echo(
            explanation.markdown() if markdown else explanation.dot() if dot else explanation
        )
    if plot and Path(plot).suffix.lower() in _DOT:
        write_whole(plot, f"{explanation.dot()}\n".encode())
    else:
        plot_if_asked(plot, lambda: sr.plot_diagram(explanation))


def _check_outputs(given: Options, fragment: bool, plot: str | None) -> None:
    flags = [_OUTPUTS[name] for name in filter(given.has, _OUTPUTS)]
    if flags[1:]:
        raise InputError(f"{flags[0]} and {flags[1]} are different outputs", "keep one")
    if fragment and not given.latex:
        raise InputError("--fragment is for --latex", "add that, or leave it out")
    if plot is not None and Path(plot).suffix.lower() not in _PICTURES + _DOT:
        raise InputError(
            f"cannot draw to {printable(plot)}", "end its name with .svg, .png, .pdf or .dot"
        )
