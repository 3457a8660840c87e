"""`symrel prove`."""

from __future__ import annotations

import click

from symrel.check import proof
from symrel.cli import DISAGREED, OVER_BUDGET, options
from symrel.cli.command import command
from symrel.cli.commands.verify import note_idle_delays
from symrel.cli.option_types import (
    flag,
    integer,
    text,
)
from symrel.cli.options import Options
from symrel.cli.request import Request
from symrel.errors import InputError
from symrel.formats.files import write_whole


@command(
    integer("--survives", metavar="K", least=0, help="Any K components may fail."),
    options.time_limit("Then the result is unknown", proof.MAX_SECONDS),
    text("--smtlib", metavar="FILE", help="Write the claim there too, for another solver."),
    flag("--exact", help="Offered only to say why it has no use here.", hidden=True),
    options.ANALYSIS,
)
def prove(given: Options, survives: int | None, smtlib: str | None) -> None:
    """A proof that any K failures are survived, or a smallest set that is not.

    The network may be far too wide for a diagram. Probabilities only say which components can fail.
    Without --survives, a proof that the engine's diagram equals the requirement in every state.
    Exits with 0 if the claim is proved, 1 if it is refuted, and 3 if Z3 runs out of time.

    \b
    Examples:
      symrel prove grid:30x30 --survives 1
      symrel prove backbone.gml --survives 2 --node-p 0.99 --smtlib claim.smt2
      symrel prove bridge
    """
    if given.exact:
        raise InputError("a proof has no probabilities to give as fractions", "leave out --exact")
    request, seconds = Request(given, limits_time=False), given.seconds_or(proof.MAX_SECONDS)
    if smtlib is not None:
        request.check_output(smtlib)
    with request.engine() as engine:
        found = proof.prove(request.system, survives=survives, max_seconds=seconds, **engine)
    note_idle_delays(request, "this proof")
    request.show(found)
    if smtlib is not None:
        write_whole(smtlib, found.smtlib().encode(errors="backslashreplace"))
    if not found.proved:
        click.get_current_context().exit(DISAGREED if found.refuted else OVER_BUDGET)
