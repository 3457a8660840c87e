"""`symrel expression`."""

from __future__ import annotations

import click

import symrel as sr
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import (
    choice,
    flag,
)
from symrel.cli.options import Options
from symrel.cli.request import note
from symrel.cli.symbols import SymbolicRequest
from symrel.errors import InputError


@command(
    flag("--each", help="One symbol for each component: p1, p2, ..."),
    choice(
        "--form",
        ["auto", "expanded", "nested", "steps"],
        help="By default expanded where that is readable, and otherwise nested.",
    ),
    flag("--sympy", help="Print a SymPy script."),
    flag("--numpy", help="Print the source of a NumPy function."),
    options.ANALYSIS,
)
def expression(given: Options, each: bool, form: str | None, sympy: bool, numpy: bool) -> None:
    """The reliability as a formula in your own symbols.

    Here X may also be a symbol's name, such as r or p_fibre, and so may the cells of a column
    that X names. Numbers are always kept exact.

    \b
    Examples:
      symrel expression bridge -p p --node-p r
      symrel expression bridge -q q --node-p 0.99 --latex
      symrel expression grid:5x5 --each --numpy > grid.py
    """
    if given.as_json + given.latex + sympy + numpy > 1:
        raise InputError("--json, --latex, --sympy and --numpy are different outputs", "keep one")
    request = SymbolicRequest(given)
    with request.engine() as engine:
        answer = sr.formula(request.system, each=each, form=form or "auto", **engine)
    if request.system.components and not answer.symbols:
        note("every probability is a number; for symbols give --each, or a name as in -p a")
    if sympy or numpy:
        click.echo(answer.sympy_source() if sympy else answer.numpy_source(), nl=False)
        return
    if form != "steps":
        answer.expr  # noqa: B018  (refuses a formula that is only steps, which can run to pages)
    request.show(answer)
