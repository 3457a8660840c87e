"""`symrel report`."""

from __future__ import annotations

from pathlib import PurePath

import click

import symrel as sr
from symrel.cli import DISAGREED, OVER_BUDGET, options
from symrel.cli.command import command
from symrel.cli.commands.verify import note_idle_delays
from symrel.cli.option_types import (
    text,
)
from symrel.cli.options import Options
from symrel.cli.provenance import origin_of
from symrel.cli.request import Request, note
from symrel.present.report import MAX_SECONDS, check_page_name, report_from
from symrel.support.document import Facts, as_text
from symrel.support.text import listing, printable

_OWN = (
    text("-o", "--output", metavar="FILE", required=True, help="An .html file, or - to print it."),
    text("--title", metavar="TEXT", help="By default, from the network's name."),
    options.time_limit("The time that the analyses share", MAX_SECONDS),
)


@command(_OWN, options.SYSTEM, options.Engine)
def report(given: Options, output: str, title: str | None) -> None:
    """One HTML page with the answer, a map, the weak spots and the checks.

    The page needs no other file and no network access. A part that is over budget is left out
    with its reason, and bounds stand in for an exact answer. Exits with 1 if a check disagrees,
    and with 3 if there are not even bounds; the page is written all the same.

    \b
    Examples:
      symrel report backbone.gml -q 1e-4 -o report.html
      symrel report backbone.gml --cuts-per-1000km 3 --repair-hours 12 -o report.html
    """
    request = Request(given, limits_time=False)
    if output != "-":
        check_page_name(output)
        request.check_output(output)
    if title is None and request.name != "-":
        title = f"Reliability of {PurePath(request.name).name}"
    seconds = given.seconds_or(MAX_SECONDS)
    with request.engine() as engine:
        system = request.system
        made = report_from(origin_of(request, _OWN), system, title, seconds, engine)
    note_idle_delays(request, "the page's figures")
    if made.assumed_p:
        note(f"no probability is given, so the page assumes p = {made.assumed_p}; give -p or -q")
    if made.omitted:
        note(f"over budget, so left out: {listing(made.omitted, most=7)}; the page says why")
    if output == "-":
        click.echo(made.html.encode(), nl=False)
    else:
        made.save(output)
        click.echo(as_text([Facts(lambda: [*_summary(made), ("Report", printable(output))])]))
    if made.answer is None:
        click.get_current_context().exit(OVER_BUDGET)
    if made.verification is not None and made.verification.disagrees:
        click.get_current_context().exit(DISAGREED)


def _summary(made: sr.Report) -> list[tuple[str, str]]:
    rows = made.answer.rows()[:3] if made.answer else [("Question", made.question)]
    if made.assumed_p:
        rows.insert(1, ("Assumed", f"p = {made.assumed_p}"))
    checks = "Not verified." if made.verification is None else made.verification.verdict
    return [*rows, ("Checks", checks)]
