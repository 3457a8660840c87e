"""`symrel survival-signature`."""

from __future__ import annotations

import symrel as sr
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import (
    text,
)
from symrel.cli.options import Options
from symrel.cli.request import Request


@command(
    text("--classes", metavar="COLUMN", help="Where each component's class is named."),
    options.ANALYSIS,
)
def survival_signature(given: Options, classes: str | None) -> None:
    """The reliability, given how many of each class work.

    By default, components share a class if they are of one kind and have one probability.

    \b
    Example:
      symrel survival-signature bridge -p 0.9 --node-p 0.99 --exact
    """
    request = Request(given)
    with request.engine() as engine:
        answer = sr.survival_signature(request.system, classes=classes, **engine)
    request.show(answer, exact=given.exact)
