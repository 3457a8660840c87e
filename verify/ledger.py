"""`python -m verify ledger`: every published value, computed again."""

from __future__ import annotations

import sys

import click

from symrel.support.document import Table, as_text
from symrel.support.text import counted
from verify.entries import matches, shown
from verify.published import LEDGER


@click.command()
@click.option("--source", default="", metavar="TEXT", help="Only the sources that hold this text.")
def ledger(source: str) -> None:
    """Reproduce the published values, and mark the papers' errors; exit 1 if any differs."""
    entries = [entry for entry in LEDGER if source.casefold() in entry.source.casefold()]
    if not entries:
        raise click.BadParameter(f"no source holds {source!r}", param_hint="--source")
    table = [("source", "case", "published", "symrel", "result")]
    notes: list[str] = []
    differing = 0
    for entry in entries:
        found = entry.compute()
        result = "ok"
        if not matches(entry.expected, found):
            result, differing = "DIFFERS", differing + 1
        elif entry.erratum:
            result = f"paper's error [{len(notes) + 1}]"
            notes.append(f"[{len(notes) + 1}] {entry.source}: {entry.erratum.reason}")
        published = entry.erratum.printed if entry.erratum else entry.expected
        table.append((entry.source, entry.case, shown(published), shown(found), result))
    click.echo("\n".join([as_text([Table((), table)]), "", *notes]))
    values, errors = counted(len(entries), "value"), counted(len(notes), "error")
    click.echo(f"{values}, {errors} in the papers, {differing} differ")
    sys.exit(1 if differing else 0)
