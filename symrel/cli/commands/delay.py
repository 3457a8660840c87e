"""`symrel delay`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import symrel as sr
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import (
    flag,
    text,
)
from symrel.cli.options import Options
from symrel.cli.plot_option import (
    plot_on_both_scales,
    plot_option,
)
from symrel.cli.request import Request
from symrel.errors import InputError

DISTRIBUTION_OPTIONS = (
    flag("--polynomial", help="Give each probability as a polynomial in p."),
    plot_option("the distribution and its tail"),
    options.ANALYSIS,
)


@command(
    text("--resolution", metavar="D", help="Round each delay to a multiple of this."),
    DISTRIBUTION_OPTIONS,
)
def delay(given: Options, resolution: str | None, polynomial: bool, plot: str | None) -> None:
    """The distribution of the time that messages take.

    \b
    Examples:
      symrel delay bridge -p 0.9 --delay 2 --node-delay 0.5
      symrel delay backbone.csv -s Seattle -t Atlanta --delay km --resolution 50
    """
    show_distribution(Request(given), partial(sr.delay, resolution=resolution), polynomial, plot)


def show_distribution(
    request: Request, find: Callable[..., sr.Delay], polynomial: bool, plot: str | None
) -> None:
    if plot and (polynomial or request.system.needs_formulas(exact=False)):
        raise InputError("--plot needs numbers", "give -p or -q, and leave out --polynomial")
    with request.engine() as engine:
        answer = find(request.system, exact=request.given.exact, polynomial=polynomial, **engine)
    request.show(answer)
    plot_on_both_scales(plot, "plot_delay", answer)
