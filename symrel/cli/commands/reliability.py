"""`symrel reliability`."""

from __future__ import annotations

from typing import Any

import click

import symrel as sr
from symrel.cli import helping, options
from symrel.cli.plot_option import plot_option, plot_system
from symrel.cli.request import Request, note
from symrel.engine import METHODS
from symrel.errors import InputError


@helping.command()
@options.together(options.system, options.engine, options.output)
@click.option("--steps", is_flag=True, help="Show the working of a textbook --method.")
@plot_option("the network, coloured by criticality")
def reliability(**given: Any) -> None:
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
    if given["steps"]:
        _show_steps(request)
    else:
        _show_answer(request)
    plot_system(request)


def _show_answer(request: Request) -> None:
    with request.engine() as engine:
        answer = sr.reliability(request.system, exact=request.given["exact"], **engine)
    if answer.nines is None:
        note("no probability is given, so the answer is a formula in p; for a number give -p or -q")
    request.show(answer, rows=answer.rows, latex=answer.latex)


def _show_steps(request: Request) -> None:
    from symrel.analysis.textbook import refuse_engine_options

    if (request.given["method"] or "auto") in METHODS:
        raise InputError("--steps is for the textbook methods", "add one, as in --method factoring")
    with request.engine() as engine:
        refuse_engine_options(engine)
        working = sr.steps(request.system, engine["method"], progress=engine["run"].progress)
    request.show(working, rows=lambda: [("Question", request.system.question)], latex=working.latex)
    if request.wants_text:
        click.echo(f"\n{working}")
