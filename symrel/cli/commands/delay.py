"""`symrel delay` and `symrel hops`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

import symrel as sr
from symrel.cli import helping, options
from symrel.cli.plot_option import plot_on_both_scales, plot_option
from symrel.cli.request import Request
from symrel.errors import InputError

_shared = options.together(
    options.system,
    click.option("--polynomial", is_flag=True, help="Give each probability as a polynomial in p."),
    plot_option("the distribution and its tail"),
    options.engine,
    options.output,
)


@helping.command()
@options.once("--resolution", metavar="D", help="Round each delay to a multiple of this.")
@_shared
def delay(**given: Any) -> None:
    """The distribution of the time that messages take.

    \b
    Examples:
      symrel delay bridge -p 0.9 --delay 2 --node-delay 0.5
      symrel delay backbone.csv -s Seattle -t Atlanta --delay km --resolution 50
    """
    _answer(Request(given), sr.delay, resolution=given["resolution"])


@helping.command()
@_shared
def hops(**given: Any) -> None:
    """The distribution of the number of links that messages cross.

    \b
    Example:
      symrel hops grid:5x5 --node-p 0.9
    """
    _answer(Request(given), sr.hops)


def _answer(request: Request, analysis: Callable[..., sr.Delay], **own: Any) -> None:
    kind = {name: request.given[name] for name in ("exact", "polynomial")}
    if request.given["plot"] and (kind["polynomial"] or request.system.needs_formulas(exact=False)):
        raise InputError("--plot needs numbers", "give -p or -q, and leave out --polynomial")
    with request.engine() as engine:
        answer = analysis(request.system, **kind, **own, **engine)
    request.show(answer, rows=answer.rows, latex=answer.latex)
    plot_on_both_scales(request.given, "plot_delay", answer)
