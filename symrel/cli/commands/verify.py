"""`symrel verify`, and what the other checking commands share with it."""

from __future__ import annotations

from typing import Any

import click

import symrel as sr
from symrel.check.comparisons import MAX_SECONDS
from symrel.check.records import named
from symrel.cli import DISAGREED, OVER_BUDGET, helping, options
from symrel.cli.request import Request, note


@helping.command()
@options.once(
    "--expect",
    metavar="FIGURE",
    help="Check this too, to the digits given: 0.978, U=2.15e-2, or a polynomial in p and q.",
)
@options.max_seconds("The time that the checks share", MAX_SECONDS)
@click.option("--hops", is_flag=True, help="Check the distribution of the hop count too.")
@options.together(options.system, options.engine, options.output)
def verify(**given: Any) -> None:
    """The reliability and polynomial, checked by independent methods.

    If there are delays, their distribution is checked too. Exits with 1 if a method, an
    invariant or the expected figure disagrees, and with 3 unless an independent method compared
    every figure that is printed.

    \b
    Examples:
      symrel verify grid:4x4 -p 0.9 --node-p 0.99
      symrel verify bridge --expect '2p^2 + 2p^3 - 5p^4 + 2p^5'
      symrel verify grid:3x3 -p 0.9 --delay 2 --node-delay 0.5 --hops
    """
    show_verification(Request(given))


def show_verification(request: Request) -> None:
    given = request.given
    with request.engine() as engine:
        found = sr.verify(
            request.system,
            expect=given.get("expect"),
            hops=given.get("hops", False),
            exact=given["exact"],
            max_seconds=request.max_seconds(MAX_SECONDS),
            **engine,
        )
    answer, formula = found.reliability, found.polynomial
    distributions = filter(None, [found.delay, found.hops])
    alone = f"{named(found.uncompared)}, from the engine alone"
    reasons = {row.method: row.detail for row in found.rows}
    for flag, measure in (("delay", "delay"), ("node_delay", "delay"), ("hops", "hops")):
        if given.get(flag) and getattr(found, measure) is None:
            why = reasons.get(f"dd {measure}", "this system has no delays")
            note(f"--{flag.replace('_', '-')} gives no distribution to check: {why}")
    request.show(
        found,
        rows=lambda: [
            *answer.rows(),
            ("Polynomial", str(formula or "over budget")),
            *(row for it in distributions for row in it.rows() if row[0].startswith("Mean")),
            *[("Not compared", alone)] * bool(found.uncompared),
        ],
        latex=lambda: "\n".join(
            [answer.latex(), *([r"\\ " + formula.latex()] if formula else []), f"% {found.verdict}"]
        ),
    )
    if request.wants_text:
        click.echo(f"\n{found}")
    if not found.agrees:
        click.get_current_context().exit(DISAGREED if found.disagrees else OVER_BUDGET)


def note_idle_delays(request: Request, answer: str) -> None:
    """For an answer that gives no distribution, on which delays bear only through a deadline."""
    if (request.given["delay"] or request.given["node_delay"]) and not any(
        it.deadline and not it.deadline.in_hops for it in request.system.clauses
    ):
        note(f"delays have no part in {answer}; for a deadline give --within")
