"""`symrel convert`."""

from __future__ import annotations

import sys

from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import (
    argument,
    choice,
)
from symrel.cli.options import Options
from symrel.cli.request import Request, note
from symrel.formats import WRITTEN_FORMATS, write
from symrel.support.text import listing, printable


@command(
    (Options.network, argument("output"), options.Files, options.Outages),
    choice("--to", WRITTEN_FORMATS, help="If OUTPUT's name does not say."),
)
def convert(given: Options, output: str, to: str | None) -> None:
    """Write a network as CSV, GraphML or JSON.

    OUTPUT is a file, or - for standard output. It reads back as the same network, with its values
    and terminals, or else nothing is written.

    \b
    Examples:
      symrel convert backbone.gml backbone.csv
      symrel convert links.xlsx backbone.json --nodes sites.csv
      symrel convert grid:3x3 - --to graphml
    """
    request = Request(given)
    if output != "-":
        request.check_output(output)
    write(request.graph, sys.stdout.buffer if output == "-" else output, to)
    if skipped := request.graph.graph.get("symrel", {}).get("skipped"):
        note(f"not read from {printable(request.name)}, and so not written: {listing(skipped)}")
