"""`symrel compare`."""

from __future__ import annotations

from pathlib import PurePath

import symrel as sr
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import (
    argument,
    parsed,
    text,
)
from symrel.cli.options import Options
from symrel.cli.plot_option import (
    plot_comparison,
    plot_option,
)
from symrel.cli.request import Request, show
from symrel.errors import InputError
from symrel.support.document import Facts
from symrel.support.text import printable


@command(
    options.ANALYSIS,
    argument("other", metavar="NETWORK"),
    text("--second", metavar="OPTIONS", help="The second network's own: '-s a -t b'."),
    plot_option("both curves, their crossings and their difference"),
)
def compare(given: Options, other: str, second: str | None, plot: str | None) -> None:
    """Which of two networks is the more reliable, and for which p.

    Every component that can fail works with the same p. The options hold for both networks,
    unless --second gives the second its own format, requirement and probabilities.

    \b
    Examples:
      symrel compare petersen ring:2x5
      symrel compare bridge complete:2 --exact
      symrel compare grid:3x3 grid:3x3 -s 0 -t 8 --second '-s 1 -t 7'
    """
    if given.network == other == "-":
        raise InputError("standard input holds only one network", "give a file for the other")
    own = {} if second is None else parsed(options.OF_NETWORK, "--second", second)
    requests = [Request(given), Request(given.but(**own, network=other))]
    for label, request in zip(("first", "second"), requests, strict=True):
        try:
            request.system  # noqa: B018  (a slip in the second should not wait for the first's sweep)
        except InputError as error:
            raise error.at(f"the {label} network") from None
    answer = sr.compare(*map(_polynomial, requests))
    heading = [("Networks", f"{printable(given.network)} and {printable(other)}")]
    show(given, answer, answer.first.question, Facts(heading.copy), exact=given.exact)
    names = [PurePath(request.name).name for request in requests]
    plot_comparison(
        plot, {f"first: {names[0]}": answer.first, f"second: {names[1]}": answer.second}
    )


def _polynomial(request: Request) -> sr.Polynomial:
    with request.engine() as engine:
        return sr.polynomial(request.system, **engine)
