"""`symrel prove`."""

from __future__ import annotations

from typing import Any

import click

from symrel.check import proof
from symrel.cli import DISAGREED, OVER_BUDGET, helping, options
from symrel.cli.commands.verify import note_idle_delays
from symrel.cli.request import Request
from symrel.errors import InputError
from symrel.formats.files import write_whole


@helping.command()
@options.once("--survives", type=click.IntRange(0), metavar="K", help="Any K components may fail.")
@options.max_seconds("Then the result is unknown", proof.MAX_SECONDS)
@options.once("--smtlib", metavar="FILE", help="Write the claim there too, for another solver.")
@options.together(options.system, options.engine, options.as_json, options.latex)
@click.option("--exact", is_flag=True, hidden=True)  # only to say why it has no use here
def prove(**given: Any) -> None:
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
    if given["exact"]:
        raise InputError("a proof has no probabilities to give as fractions", "leave out --exact")
    request, script = Request(given), given["smtlib"]
    if script is not None:
        request.check_output(script)
    with request.engine() as engine:
        found = proof.prove(
            request.system,
            survives=given["survives"],
            max_seconds=request.max_seconds(proof.MAX_SECONDS),
            **engine,
        )
    note_idle_delays(request, "this proof")
    request.show(found, rows=found.rows, latex=found.latex)
    if script is not None:
        write_whole(script, found.smtlib().encode(errors="backslashreplace"))
    if not found.proved:
        click.get_current_context().exit(DISAGREED if found.refuted else OVER_BUDGET)
