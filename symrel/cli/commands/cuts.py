"""`symrel cuts` and `symrel paths`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from itertools import islice
from typing import Any

import click

from symrel.analysis.minimal_sets import MinimalSets, minimal_cuts, minimal_paths
from symrel.cli import helping, options
from symrel.cli.request import Request, note
from symrel.support.document import plain_data

_LISTED, _LISTED_IN_JSON = 50, 10_000

_options = options.together(
    options.system,
    options.once(
        "--max-size", type=click.IntRange(0), metavar="K", help="Leave out sets of more than K."
    ),
    options.limit(
        f"List the N smallest; by default {_LISTED}, or {_LISTED_IN_JSON:,} with --json."
    ),
    options.engine,
    options.output,
)


@helping.command()
@_options
def cuts(**given: Any) -> None:
    """The minimal sets of components whose failure brings the network down.

    They are counted by size, and listed smallest first. Probabilities only say which components
    can fail.

    \b
    Examples:
      symrel cuts backbone.gml --max-size 3
      symrel cuts grid:4x4 --node-p 0.9 --perfect-terminals
    """
    _answer(Request(given), minimal_cuts)


@helping.command()
@_options
def paths(**given: Any) -> None:
    """The minimal sets of components whose working keeps the network up.

    They are counted by size, and listed smallest first. Probabilities only say which components
    can fail.

    \b
    Examples:
      symrel paths bridge
      symrel paths grid:7x7 --limit 0
    """
    _answer(Request(given), minimal_paths)


def _answer(request: Request, find: Callable[..., MinimalSets]) -> None:
    given = request.given
    with request.engine() as engine:
        found = find(request.system, max_size=given["max_size"], **engine)
    limit = given["limit"]
    if limit is None:
        limit = _LISTED_IN_JSON if given["as_json"] else _LISTED
    limit = min(limit, sys.maxsize)
    listed = islice(found, limit)
    data = plain_data(found) | {"sets": list(listed)} if given["as_json"] else None
    request.show(data, rows=found.rows, latex=lambda: found.latex(limit))
    if found and limit and request.wants_text:
        click.echo("\nSize  Components")
        for components in listed:
            click.echo(f"{len(components):<6}{found.describe(components)}")
    if found.count > limit and given["limit"] is None:
        note(f"only the first {limit:,} are listed; for more give --limit")
