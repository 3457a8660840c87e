"""`symrel approximate`."""

from __future__ import annotations

from typing import Any

import click

from symrel.analysis import approximation
from symrel.cli import helping, options
from symrel.cli.request import Request, note
from symrel.errors import InputError
from symrel.methods.work import MAX_SECONDS
from symrel.present.progress_bar import progress_bar
from symrel.support.tables import NEXT_TABLE, latex_columns

_SAMPLING = "monte-carlo"
_FOR_SAMPLING, _FOR_BOUNDS = ("samples", "seed", "confidence"), ("up_to", "exact")


@helping.command()
@options.together(
    options.system,
    options.once(
        "--method",
        type=click.Choice([*approximation.BOUNDING_METHODS, _SAMPLING]),
        help="By default failures.",
    ),
    options.approximating(samples=100_000),
    options.once("--confidence", type=float, metavar="C", help="By default 0.95."),
    options.max_seconds("The time limit", MAX_SECONDS),
    click.option("--steps", is_flag=True, help="Show the working."),
    options.output,
)
def approximate(**given: Any) -> None:
    """Guaranteed bounds on the reliability, or a Monte Carlo estimate.

    \b
    Examples:
      symrel approximate grid:8x8 -q 1e-4
      symrel approximate petersen -p 0.99 --method subset --up-to 3 --steps
      symrel approximate grid:12x12 -p 0.9 --method monte-carlo --samples 20000
    """
    request = Request(given)
    chosen = {
        name: given[name]
        for name in (*_FOR_SAMPLING, *_FOR_BOUNDS, "method", "max_seconds", "steps")
        if given[name] is not None and given[name] is not False
    }
    is_sampling = given["method"] == _SAMPLING
    for name in _FOR_BOUNDS if is_sampling else _FOR_SAMPLING:
        if name in chosen:
            raise InputError(
                f"--{name.replace('_', '-')} is {'not' if is_sampling else 'only'} for --method "
                f"{_SAMPLING}",
                "leave it out, or change the method",
            )
    answer: approximation.Approximation | approximation.Estimate
    with progress_bar() as progress:
        if is_sampling:
            del chosen["method"]
            answer = approximation.monte_carlo(request.system, progress=progress, **chosen)
        else:
            answer = approximation.approximate(request.system, progress=progress, **chosen)
    if not given["exact"] and not isinstance(answer.lower, float):
        note("no probability is given, so the bounds are formulas in p; for numbers give -p or -q")
    request.show(answer, rows=answer.rows, latex=lambda: _latex(answer))
    if answer.steps and request.wants_text:
        click.echo(f"\n{answer.steps}")


def _latex(answer: approximation.Approximation | approximation.Estimate) -> str:
    if not answer.steps:
        return answer.latex()
    return latex_columns([[f"${answer.latex()}$"]]) + NEXT_TABLE + answer.steps.latex()
