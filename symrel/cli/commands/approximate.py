"""`symrel approximate`."""

from __future__ import annotations

from symrel.analysis import approximation
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import (
    choice,
    flag,
    real,
)
from symrel.cli.options import Options
from symrel.cli.request import Request, note
from symrel.errors import InputError
from symrel.methods.work import MAX_SECONDS
from symrel.present.progress_bar import progress_bar

_SAMPLING = "monte-carlo"
_FOR_SAMPLING, _FOR_BOUNDS = ("samples", "seed", "confidence"), ("up_to", "exact")


@command(
    choice("--method", [*approximation.BOUNDING_METHODS, _SAMPLING], help="By default failures."),
    options.approximating(samples=100_000),
    real("--confidence", metavar="C", help="By default 0.95."),
    options.time_limit("The time limit", MAX_SECONDS),
    flag("--steps", help="Show the working."),
    options.SYSTEM,
    options.Output,
)
def approximate(given: Options, steps: bool) -> None:
    """Guaranteed bounds on the reliability, or a Monte Carlo estimate.

    \b
    Examples:
      symrel approximate grid:8x8 -q 1e-4
      symrel approximate petersen -p 0.99 --method subset --up-to 3 --steps
      symrel approximate grid:12x12 -p 0.9 --method monte-carlo --samples 20000
    """
    request, is_sampling = Request(given), given.method == _SAMPLING
    own, foreign = (_FOR_SAMPLING, _FOR_BOUNDS) if is_sampling else (_FOR_BOUNDS, _FOR_SAMPLING)
    for name in filter(given.has, foreign):
        raise InputError(
            f"--{name.replace('_', '-')} is {'not' if is_sampling else 'only'} for --method "
            f"{_SAMPLING}",
            "leave it out, or change the method",
        )
    chosen = given.values(filter(given.has, own if is_sampling else (*own, "method")))
    chosen |= {"steps": steps, "max_seconds": given.seconds_or(MAX_SECONDS)}
    find = approximation.monte_carlo if is_sampling else approximation.approximate
    with progress_bar() as progress:
        answer = find(request.system, progress=progress, **chosen)
    if not given.exact and not isinstance(answer.lower, float):
        note("no probability is given, so the bounds are formulas in p; for numbers give -p or -q")
    request.show(answer)
