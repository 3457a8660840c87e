"""`symrel explain`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import click

import symrel as sr
from symrel.cli import helping, options
from symrel.cli.plot_option import plot_if_asked
from symrel.cli.symbols import SymbolicRequest
from symrel.cli.traffic_paths import asks_about_traffic, traffic_options, traffic_system_of
from symrel.errors import InputError
from symrel.formats.files import write_whole
from symrel.present.explain.explanation import MAX_ROWS
from symrel.support.document import plain_data
from symrel.support.text import printable

_OUTPUTS = {"as_json": "--json", "latex": "--latex", "markdown": "--markdown", "dot": "--dot"}
_PICTURES, _DOT = (".svg", ".png", ".pdf"), (".dot", ".gv")


@helping.command()
@options.together(
    options.system,
    options.once("--method", metavar="NAME", help="One of those above; by default auto."),
    options.order,
    options.once(
        "--max-rows",
        type=click.IntRange(1),
        metavar="N",
        help=f"The most states, events or steps; by default {MAX_ROWS}.",
    ),
    options.approximating(samples=100),
    traffic_options,
    options.output,
    click.option("--fragment", is_flag=True, help="With --latex: leave out the preamble."),
    click.option("--markdown", is_flag=True, help="Print Markdown."),
    click.option("--dot", is_flag=True, help="Print the diagram as DOT."),
    options.once("--plot", metavar="FILE", help="Draw the diagram: .svg, .png, .pdf or .dot."),
)
def explain(**given: Any) -> None:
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
    _check_outputs(given)
    request = SymbolicRequest(given | {"backend": None, "max_memory": None})
    if asks_about_traffic(given):
        request.system = traffic_system_of(request)
    with request.engine() as engine:
        order = engine["order"] if given["order"] else None
    explanation = sr.explain(
        request.system,
        given["method"] or "auto",
        order=order,
        max_rows=given["max_rows"] or MAX_ROWS,
        **{name: given[name] for name in ("exact", "up_to", "samples", "seed")},
    )
    if given["plot"] is not None:
        explanation.diagram_rows()  # a method with no diagram is refused before any output
    click.echo(_written(explanation, given))
    if given["plot"] and Path(given["plot"]).suffix.lower() in _DOT:
        write_whole(given["plot"], f"{explanation.dot()}\n".encode())
    else:
        plot_if_asked(given, lambda: sr.plot_diagram(explanation))


def _written(explanation: sr.Explanation, given: dict[str, Any]) -> str:
    if given["as_json"]:
        return json.dumps(plain_data(explanation))
    if given["latex"]:
        return explanation.latex(fragment=given["fragment"])
    if given["markdown"]:
        return explanation.markdown()
    return explanation.dot() if given["dot"] else explanation.text()


def _check_outputs(given: dict[str, Any]) -> None:
    flags = [flag for name, flag in _OUTPUTS.items() if given[name]]
    if flags[1:]:
        raise InputError(f"{flags[0]} and {flags[1]} are different outputs", "keep one")
    if given["fragment"] and not given["latex"]:
        raise InputError("--fragment is for --latex", "add that, or leave it out")
    if (file := given["plot"]) is None:
        return
    if Path(file).suffix.lower() not in _PICTURES + _DOT:
        raise InputError(
            f"cannot draw to {printable(file)}: end its name with .svg, .png, .pdf or .dot"
        )
