"""`symrel hops`."""

from __future__ import annotations

import symrel as sr
from symrel.cli.command import command
from symrel.cli.commands.delay import DISTRIBUTION_OPTIONS, show_distribution
from symrel.cli.options import Options
from symrel.cli.request import Request


@command(DISTRIBUTION_OPTIONS)
def hops(given: Options, polynomial: bool, plot: str | None) -> None:
    """The distribution of the number of links that messages cross.

    \b
    Example:
      symrel hops grid:5x5 --node-p 0.9
    """
    show_distribution(Request(given), sr.hops, polynomial, plot)
