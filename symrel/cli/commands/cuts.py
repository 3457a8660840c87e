"""`symrel cuts`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from itertools import islice

import click

from symrel.analysis.minimal_sets import MinimalSets, minimal_cuts
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import (
    integer,
)
from symrel.cli.options import Options
from symrel.cli.request import Request, note

_LISTED, _LISTED_IN_JSON = 50, 10_000

SET_OPTIONS = (
    integer("--max-size", metavar="K", least=0, help="Leave out sets of more than K."),
    options.limit(
        f"List the N smallest; by default {_LISTED}, or {_LISTED_IN_JSON:,} with --json."
    ),
    options.ANALYSIS,
)


@command(SET_OPTIONS)
def cuts(given: Options, max_size: int | None, limit: int | None) -> None:
    """The minimal sets of components whose failure brings the network down.

    They are counted by size, and listed smallest first. Probabilities only say which components
    can fail.

    \b
    Examples:
      symrel cuts backbone.gml --max-size 3
      symrel cuts grid:4x4 --node-p 0.9 --perfect-terminals
    """
    show_sets(Request(given), minimal_cuts, max_size, limit)


def show_sets(
    request: Request, find: Callable[..., MinimalSets], max_size: int | None, limit: int | None
) -> None:
    usual = _LISTED_IN_JSON if request.given.as_json else _LISTED
    most = usual if limit is None else min(limit, sys.maxsize)
    with request.engine() as engine:
        found = find(request.system, max_size=max_size, **engine)
    # A list for JSON or LaTeX is made in one piece, so a dry run shows that there is time for it.
    if request.given.has("max_seconds") and not request.given.wants_text:
        for _ in islice(found, most):
            request.run.check()
    request.show(found, limit=0 if request.given.wants_text else most)
    if found and most and request.given.wants_text:  # as they come, since there may be billions
        click.echo("\nSize  Components")
        for components in islice(found, most):
            request.run.check()
            click.echo(f"{len(components):<6}{found.describe(components)}")
    if found.count > most and limit is None:
        note(f"only the first {most:,} are listed; for more give --limit")
