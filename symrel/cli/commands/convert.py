"""`symrel convert`."""

from __future__ import annotations

import sys

import symrel as sr
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import argument, choice, real
from symrel.cli.options import Options
from symrel.cli.request import Request, note
from symrel.cli.traffic_paths import traffic_system_of
from symrel.errors import InputError
from symrel.formats import WRITTEN_FORMATS, write
from symrel.formats.source import Source
from symrel.formats.writing import name_of
from symrel.support.text import listing, printable

_FORMATS = (*WRITTEN_FORMATS, "cnf")
_OF_CNF = (
    *(options.Question, options.Probabilities, options.Delays, options.Traffic),
    real("--max-seconds", metavar="S", help="The time limit for a CNF; by default none."),
)


@command(
    (Options.network, argument("output"), options.Files, options.Outages),
    choice("--to", _FORMATS, help="If OUTPUT's name does not say."),
    _OF_CNF,
)
def convert(given: Options, output: str, to: str | None) -> None:
    """Write a network as CSV, GraphML or JSON; or a question about it as a CNF.

    OUTPUT is a file, or - for standard output. It reads back as the same network, with its values
    and terminals, or else nothing is written.

    A CNF is for a model counter, whose weighted, projected count is the unreliability. Only a CNF
    takes the options for a question, probabilities, delays and traffic paths.

    \b
    Examples:
      symrel convert backbone.gml backbone.csv
      symrel convert links.xlsx backbone.json --nodes sites.csv
      symrel convert grid:3x3 - --to graphml
      symrel convert grid:4x4 grid.cnf --all -p 0.9
    """
    request = Request(given)
    if output != "-":
        request.check_output(output)
    file = sys.stdout.buffer if output == "-" else output
    target = Source(name_of(file))
    if (to := to or target.suffix[1:]) not in _FORMATS:
        raise target.error(
            None,
            f"symrel writes {', '.join(_FORMATS)}",
            "end the file's name with one of these, or give it as the format (--to)",
        )
    if to == "cnf":
        request.passes_on_all = False
        if given.flags_among(options.Traffic):
            request.system = traffic_system_of(request)
        sr.write_cnf(request.system, file, max_seconds=given.max_seconds)
        return
    if flags := given.flags_among(_OF_CNF):
        raise InputError(
            f"{listing(flags)} cannot be used with {to}, which holds the network as it was read",
            f"leave {'them' if flags[1:] else 'it'} out, or write a CNF (--to cnf)",
        )
    write(request.graph, file, to)
    if skipped := request.graph.graph.get("symrel", {}).get("skipped"):
        note(f"not read from {printable(request.name)}, and so not written: {listing(skipped)}")
