"""`symrel bounds`."""

from __future__ import annotations

from fractions import Fraction

import symrel as sr
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import (
    integer,
    text,
)
from symrel.cli.options import Options
from symrel.cli.request import Request
from symrel.errors import InputError
from symrel.model.numbers import parse_number


@command(
    integer(
        "--max-states",
        metavar="N",
        least=1,
        help="On a level; by default 10,000, or 1,000,000 with --tolerance.",
    ),
    text(
        "--tolerance", metavar="GAP", help="Widen until the unreliability is this close: 1%, 0.01."
    ),
    (options.SYSTEM, options.Engine, Options.as_json, Options.latex),
)
def bounds(given: Options, max_states: int | None, tolerance: str | None) -> None:
    """Guaranteed bounds, for a network too wide to solve.

    Each level of the diagram keeps only its most probable states. The rarer failures are, the
    closer the bounds.

    \b
    Examples:
      symrel bounds grid:30x30 -q 0.001 --tolerance 1%
      symrel bounds grid:16x16 --all -p 0.99 --max-states 50000
    """
    request, gap = Request(given), None if tolerance is None else _gap(tolerance)
    with request.engine() as engine:
        answer = sr.bounds(request.system, max_states=max_states, tolerance=gap, **engine)
    request.show(answer)


def _gap(tolerance: str) -> float:
    number = parse_number(tolerance)
    if not isinstance(number, Fraction) or not 0 < number < 10**300:
        raise InputError(
            f"--tolerance is {tolerance!r:.60}", "give a number above 0, such as 1% or 0.01"
        )
    return float(number)
