"""`symrel expression`, `symrel compare` and `symrel survival-signature`."""

from __future__ import annotations

import shlex
from pathlib import PurePath
from typing import Any

import click

import symrel as sr
from symrel.cli import helping, options
from symrel.cli.plot_option import plot_comparison, plot_option
from symrel.cli.request import Request, note
from symrel.cli.symbols import SymbolicRequest
from symrel.errors import InputError
from symrel.support.document import plain_data
from symrel.support.tables import text_table
from symrel.support.text import printable


@helping.command()
@options.together(options.system, options.engine, options.output)
@click.option("--each", is_flag=True, help="One symbol for each component: p1, p2, ...")
@options.once(
    "--form",
    type=click.Choice(["auto", "expanded", "nested", "steps"]),
    help="By default expanded where that is readable, and otherwise nested.",
)
@click.option("--sympy", is_flag=True, help="Print a SymPy script.")
@click.option("--numpy", is_flag=True, help="Print the source of a NumPy function.")
def expression(**given: Any) -> None:
    """The reliability as a formula in your own symbols.

    Here X may also be a symbol's name, such as r or p_fibre, and so may the cells of a column
    that X names. Numbers are always kept exact.

    \b
    Examples:
      symrel expression bridge -p p --node-p r
      symrel expression bridge -q q --node-p 0.99 --latex
      symrel expression grid:5x5 --each --numpy > grid.py
    """
    from symrel.analysis.formulas.expression import formula

    if sum(given[output] for output in ("as_json", "latex", "sympy", "numpy")) > 1:
        raise InputError("--json, --latex, --sympy and --numpy are different outputs", "keep one")
    request = SymbolicRequest(given)
    with request.engine() as engine:
        answer = formula(request.system, each=given["each"], form=given["form"] or "auto", **engine)
    if request.system.components and not answer.symbols:
        note("every probability is a number; for symbols give --each, or a name as in -p a")
    if given["sympy"] or given["numpy"]:
        click.echo(answer.sympy_source() if given["sympy"] else answer.numpy_source(), nl=False)
        return
    # Steps can run to many thousands of lines, so only those who ask for them get them.
    written = {"steps": answer.equations()} if given["form"] == "steps" else {"expr": answer.expr}
    legend = [f"% {symbol}: {meaning}" for symbol, meaning in answer.legend()]
    request.show(
        {"form": answer.form, "symbols": answer.symbols, **written},
        rows=answer.rows,
        latex=lambda: "\n".join([*legend, answer.latex()]),
    )


@helping.command()
@options.together(options.system, options.engine, options.output)
@click.argument("other", metavar="NETWORK")
@options.once("--second", metavar="OPTIONS", help="The second network's own: '-s a -t b'.")
@plot_option("both curves, their crossings and their difference")
def compare(**given: Any) -> None:
    """Which of two networks is the more reliable, and for which p.

    Every component that can fail works with the same p. The options hold for both networks,
    unless --second gives the second its own format, requirement and probabilities.

    \b
    Examples:
      symrel compare petersen ring:2x5
      symrel compare bridge complete:2 --exact
      symrel compare grid:3x3 grid:3x3 -s 0 -t 8 --second '-s 1 -t 7'
    """
    if given["network"] == given["other"] == "-":
        raise InputError("standard input holds only one network", "give a file for the other")
    requests = [Request(given), Request(given | _second(given["other"], given["second"]))]
    for label, request in zip(("first", "second"), requests, strict=True):
        try:
            request.system  # noqa: B018  (a slip in the second should not wait for the first's sweep)
        except InputError as error:
            raise error.at(f"the {label} network") from None
    answer = sr.compare(*map(_polynomial, requests))
    _show_comparison(requests, answer)
    names = [PurePath(request.name).name for request in requests]
    curves = {f"first: {names[0]}": answer.first, f"second: {names[1]}": answer.second}
    plot_comparison(given, curves)


def _show_comparison(requests: list[Request], answer: sr.Comparison) -> None:
    given = requests[0].given
    names = " and ".join(printable(request.name) for request in requests)
    if requests[0].wants_text:
        click.echo(text_table([("Networks", names), *answer.rows(exact=given["exact"])]))
        return
    against = f"against: {answer.second.question}"
    requests[0].show(
        {"question": f"{answer.first.question}; {against}"} | plain_data(answer),
        rows=answer.rows,
        latex=lambda: f"% {against}\n{answer.latex(exact=given['exact'])}",
    )


@helping.command()
@options.together(options.system, options.engine, options.output)
@options.once("--classes", metavar="COLUMN", help="Where each component's class is named.")
def survival_signature(**given: Any) -> None:
    """The reliability, given how many of each class work.

    By default, components share a class if they are of one kind and have one probability.

    \b
    Example:
      symrel survival-signature bridge -p 0.9 --node-p 0.99 --exact
    """
    request, exact = Request(given), given["exact"]
    with request.engine() as engine:
        answer = sr.survival_signature(request.system, classes=given["classes"], **engine)
    table = [
        {"working": cell, "count": answer.counts[cell], "probability": p if exact else float(p)}
        for cell, p in answer.probabilities.items()
    ]
    request.show(
        {"classes": answer.classes, "table": table},
        rows=lambda: answer.rows(exact=exact),
        latex=lambda: answer.latex(exact=exact),
    )


def _second(network: str, text: str | None) -> dict[str, Any]:
    """The options in which the second network differs from the first."""
    if text is None:
        return {"network": network}
    parser = options.parser(options.system)
    try:
        return parser.make_context("--second", [*shlex.split(text), "--", network]).params
    except (click.UsageError, ValueError) as error:
        raise InputError(
            f"--second {text!r}: {error}", "write it like --second '-s a -t b'"
        ) from None


def _polynomial(request: Request) -> sr.Polynomial:
    with request.engine() as engine:
        return sr.polynomial(request.system, **engine)
