"""`symrel paths`."""

from __future__ import annotations

from symrel.analysis.minimal_sets import minimal_paths
from symrel.cli.command import command
from symrel.cli.commands.cuts import SET_OPTIONS, show_sets
from symrel.cli.options import Options
from symrel.cli.request import Request


@command(SET_OPTIONS)
def paths(given: Options, max_size: int | None, limit: int | None) -> None:
    """The minimal sets of components whose working keeps the network up.

    They are counted by size, and listed smallest first. Probabilities only say which components
    can fail.

    \b
    Examples:
      symrel paths bridge
      symrel paths grid:7x7 --limit 0
    """
    show_sets(Request(given), minimal_paths, max_size, limit)
