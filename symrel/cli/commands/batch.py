"""`symrel batch`."""

from __future__ import annotations

import re
from collections.abc import Hashable
from contextlib import ExitStack
from functools import cached_property, partial
from typing import Any

import click

from symrel.batches import rows
from symrel.batches.networks import check_options
from symrel.batches.planning import BatchPlan, ProbabilitySweep
from symrel.batches.processes import LocalProcesses
from symrel.batches.running import BatchRunner
from symrel.batches.solving import UNDECIDED, Settings
from symrel.batches.table_file import FORMATS
from symrel.cli import BAD_INPUT, OVER_BUDGET, options
from symrel.cli.command import command
from symrel.cli.option_types import (
    argument,
    choice,
    flag,
    text,
)
from symrel.cli.options import Options
from symrel.cli.request import Request, note
from symrel.cli.workers import executor_for
from symrel.errors import InputError
from symrel.formats.files import is_same_file
from symrel.model.numbers import parse_number
from symrel.model.requirements import Reach, Requirement
from symrel.model.service import in_service
from symrel.model.system import System
from symrel.present.progress_bar import progress_bar
from symrel.support.run import Run
from symrel.support.text import printable

_MOST_ERRORS_SHOWN = 5


@command(
    argument("networks", metavar="NETWORK...", nargs=-1, required=True),
    flag("--pairs", help="A row for each pair of vertices."),
    text("--sweep-p", metavar="VALUES", help="A row for each -p: 0.9,0.99 or START:STOP:STEP."),
    text("--sweep-q", metavar="VALUES", help="The same for -q."),
    text("-o", "--output", metavar="FILE", help="The table, which a second run resumes."),
    choice("--to", FORMATS, help="If the table's name does not say."),
    flag("--overwrite", help="Drop the table's rows that this run would not give."),
    options.time_limit("The time limit for each row", "none"),
    (options.Workers, options.OF_NETWORK, options.Engine, Options.exact),
)
def batch(
    given: Options,
    networks: tuple[str, ...],
    pairs: bool,
    output: str | None,
    to: str | None,
    overwrite: bool,
) -> None:
    """Many files, pairs or values of p, into one table.

    The work runs on every core. A network that is bad or over budget gives a row with its error,
    and the rest go on. With -o, each row is saved as it is finished, and the same command again
    goes on from there; without it, the table goes to standard output.

    \b
    Examples:
      symrel batch networks/*.gml -q 1e-4 -o table.csv
      symrel batch backbone.csv --pairs -p 0.999 -o pairs.jsonl
      symrel batch grid:8x8 --sweep-p 0.9:1:0.01
      symrel batch networks/*.gml -p 0.99 -o table.csv --scheduler tcp://127.0.0.1:8786
    """
    output = None if output == "-" else output
    plan = _plan(given, networks, pairs)
    run = BatchRunner(plan, output, to, overwrite=overwrite)
    loaders: dict[Hashable, Any] = {
        name: partial(_system, given, plan, name)
        for name in networks
        if not is_same_file(name, output)  # as *.csv gives it, from the second run on
    }
    try:
        with ExitStack() as cleanup:
            executor = cleanup.enter_context(executor_for(given))
            executor = executor or cleanup.enter_context(LocalProcesses())
            progress = cleanup.enter_context(progress_bar())
            table = run.finish(loaders, executor, Run(progress=progress), are_files=True)
    except KeyboardInterrupt:
        if output:
            note(f"the same command again goes on from the rows in {printable(output)}")
        raise
    if output is None:
        for line in run.lines():
            click.echo(line, nl=False)
    _report(table, output)


class _PairRequest(Request):
    @cached_property
    def requirement(self) -> Requirement:
        """A stand-in that carries the deadline. Each pair of vertices will take its place."""
        first = next(iter(in_service(self.graph)), None)
        return Reach(first, within=self.given.within, max_hops=self.given.max_hops)


def _system(given: Options, plan: BatchPlan, name: str) -> System:
    given = given.but(network=name, p=UNDECIDED if plan.sweep else given.p)
    request = _PairRequest(given.but(perfect_terminals=False)) if plan.pairs else Request(given)
    system = request.system
    request.note_unused()
    return system


def _refuse_several(side: str, typed: str | None) -> None:
    """Refuse a list given to -p or -q. A decimal comma, as in 0,9, gets another error."""
    values: list[Any] = [parse_number(part) for part in re.split("[,:]", typed or "")]
    if values[1:] and all(value is not None and 0 <= value <= 1 for value in values):
        raise InputError(
            f"-{side} takes one value", f"for a row for each, give --sweep-{side} {typed}"
        )


def _plan(given: Options, networks: tuple[str, ...], pairs: bool) -> BatchPlan:
    for side in "pq":
        _refuse_several(side, given.value(side))
    check_options(given.values(("p", "q", "node_p", "node_q")))
    sweep = ProbabilitySweep.of(given.value("sweep_p"), given.value("sweep_q"))
    if sweep and given.has("p", "q", "outages_per_year", "cuts_per_1000km"):
        raise InputError(
            "the sweep gives the links their probability", "leave out -p, -q and outages"
        )
    if pairs and given.has(*set(options.QUESTION_NAMES) - {"within", "max_hops"}):
        raise InputError("--pairs asks about every pair", "leave out -s, -t, -k and the like")
    # Only an --order of vertices has the first network read here, for their names.
    with Request(given.but(network=networks[0])).engine() as engine:
        settings = Settings(
            given.exact,
            engine["method"],
            engine["backend"],
            engine["order"],
            engine["run"].memory.requested,
            given.max_seconds,
        )
    if not isinstance(settings.order, str) and len(set(networks)) > 1:
        raise InputError("an --order of vertices is for one network", "leave it out, or give one")
    return BatchPlan(settings, sweep, pairs, perfect_pairs=pairs and given.perfect_terminals)


def _report(table: rows.Batch, output: str | None) -> None:
    if any(isinstance(row.reliability, str) for row in table):
        note(
            "where no probability is given, the answer is a formula in p; for numbers give -p or -q"
        )
    errors = table.errors
    for row in errors[:_MOST_ERRORS_SHOWN]:
        name, error = printable(row.network), str(row.error)
        place = "" if error.startswith(name) else f"{name}: "
        click.echo(f"Error: {place}{error}", err=True)
    if output or errors:
        click.echo(f"{printable(output or 'The table')}: {table.summary()}", err=True)
    if errors:
        is_budget = all(row.status == rows.OVER_BUDGET for row in errors)
        click.get_current_context().exit(OVER_BUDGET if is_budget else BAD_INPUT)
