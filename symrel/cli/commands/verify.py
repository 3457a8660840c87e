"""`symrel verify`."""

from __future__ import annotations

import sys
from typing import cast

import click

import symrel as sr
from symrel.check.comparisons import MAX_SECONDS
from symrel.cli import DISAGREED, OVER_BUDGET, options
from symrel.cli.command import command
from symrel.cli.option_types import (
    argument,
    flag,
    integer,
    text,
)
from symrel.cli.options import Options
from symrel.cli.request import Request, note, show
from symrel.errors import InputError
from symrel.model.connectivity import ConnectivitySystem
from symrel.present.progress_bar import progress_bar
from symrel.support.text import listing

_OWN = (
    text(
        "--expect",
        metavar="FIGURE",
        help="Check this too: 0.978 or U=2.15e-2, to the digits given; a polynomial in p and q; "
        "or its counts, as in 0,0,2,8,5,1.",
    ),
    flag("--hops", help="Check the distribution of the hop count too."),
    integer("--seed", metavar="N", help="Of the checks' random choices; by default a fresh one."),
)
_BESIDE_A_RECORD = ("--json", "--latex", "--max-seconds", "--max-memory")


@command(
    argument("network", required=False),
    _OWN,
    options.time_limit("The time that the checks share", MAX_SECONDS),
    text("--recheck", metavar="RECORD", help="Repeat what --json recorded, in place of NETWORK."),
    options.ANALYSIS,
)
def verify(
    given: Options, expect: str | None, hops: bool, seed: int | None, recheck: str | None
) -> None:
    """The reliability and polynomial, checked by independent methods.

    If there are delays, their distribution is checked too. Exits with 1 if any check
    disagrees, and with 3 unless an independent method compared every figure that is printed.
    Evidence, such as states followed through the diagram, reaches further but is no proof.

    \b
    Examples:
      symrel verify grid:4x4 -p 0.9 --node-p 0.99
      symrel verify bridge --expect '2p^2 + 2p^3 - 5p^4 + 2p^5'
      symrel verify grid:3x3 -p 0.9 --delay 2 --node-delay 0.5 --hops
      symrel verify bridge -p 0.9 --json > record.json
      symrel verify --recheck record.json
    """
    if recheck is not None:
        _show_recheck(given, recheck)
    elif not given.has("network"):
        raise click.UsageError("Missing argument 'NETWORK', or --recheck RECORD.")
    else:
        show_verification(Request(given, limits_time=False), expect, hops=hops, seed=seed)


def _show_recheck(given: Options, path: str) -> None:
    flags = [it for it in given.flags_among(options.ANALYSIS, _OWN) if it not in _BESIDE_A_RECORD]
    if flags := [it if it.startswith("-") else it.upper() for it in flags]:
        raise InputError(
            f"--recheck takes the system and the options from the record, so it takes no "
            f"{listing(flags).replace(' and ', ' or ')}",
            f"give only {listing(_BESIDE_A_RECORD).replace(' and ', ' or ')} with it",
        )
    given.check_one_output()
    with progress_bar() as progress:
        found = sr.recheck(
            sys.stdin.buffer if path == "-" else path,
            max_seconds=given.max_seconds,
            max_memory=given.max_memory,
            progress=progress,
        )
    show(given, found, found.verification.reliability.question)
    _exit_by(found)


def show_verification(
    request: Request, expect: str | None = None, *, hops: bool = False, seed: int | None = None
) -> None:
    given, seconds = request.given, request.given.seconds_or(MAX_SECONDS)
    with request.engine() as engine:
        found = sr.verify(
            request.system,
            expect=expect,
            hops=hops,
            exact=given.exact,
            max_seconds=seconds,
            seed=seed,
            **engine,
        )
    reasons = {row.method: row.detail for row in found.rows}
    for name, measure in (("delay", "delay"), ("node_delay", "delay"), ("hops", "hops")):
        if given.has(name) and getattr(found, measure) is None:
            why = reasons.get(f"dd {measure}", "this system has no delays")
            note(f"--{name.replace('_', '-')} gives no distribution to check: {why}")
    request.show(found, **({} if given.as_json else {"with_figures": True}))
    _exit_by(found)


def _exit_by(found: sr.Verification | sr.Recheck) -> None:
    if not found.agrees:
        click.get_current_context().exit(DISAGREED if found.disagrees else OVER_BUDGET)


def note_idle_delays(request: Request, answer: str) -> None:
    """For an answer that gives no distribution, on which delays bear only through a deadline."""
    has_deadline = cast(ConnectivitySystem, request.system).has_delay_deadline
    if request.given.has("delay", "node_delay") and not has_deadline:
        note(f"delays have no part in {answer}; for a deadline give --within")
