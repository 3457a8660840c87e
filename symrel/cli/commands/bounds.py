"""`symrel bounds`."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import click

import symrel as sr
from symrel.cli import helping, options
from symrel.cli.request import Request
from symrel.errors import InputError
from symrel.model.numbers import parse_number


@helping.command()
@options.together(
    options.system,
    options.once(
        "--max-states",
        type=click.IntRange(1),
        metavar="N",
        help="On a level; by default 10,000, or 1,000,000 with --tolerance.",
    ),
    options.once(
        "--tolerance", metavar="GAP", help="Widen until the unreliability is this close: 1%, 0.01."
    ),
    options.engine,
    options.as_json,
    options.latex,
)
def bounds(**given: Any) -> None:
    """Guaranteed bounds, for a network too wide to solve.

    Each level of the diagram keeps only its most probable states. The rarer failures are, the
    closer the bounds.

    \b
    Examples:
      symrel bounds grid:30x30 -q 0.001 --tolerance 1%
      symrel bounds grid:16x16 --all -p 0.99 --max-states 50000
    """
    request, tolerance = Request(given), _tolerance(given["tolerance"])
    with request.engine() as engine:
        answer = sr.bounds(
            request.system, max_states=given["max_states"], tolerance=tolerance, **engine
        )
    request.show(answer, rows=answer.rows, latex=answer.latex)


def _tolerance(text: str | None) -> float | None:
    if text is None:
        return None
    number = parse_number(text)
    if not isinstance(number, Fraction) or not 0 < number < 10**300:
        raise InputError(
            f"--tolerance is {text!r:.60}", "give a number above 0, such as 1% or 0.01"
        )
    return float(number)
