"""`symrel traffic`."""

from __future__ import annotations

from typing import Any

import click

import symrel as sr
from symrel.cli import helping, options
from symrel.cli.commands.verify import show_verification
from symrel.cli.request import Request
from symrel.cli.traffic_paths import traffic_options, traffic_system_of

_ANSWERS = ("reliability", "distribution", "polynomial", "verification")


@helping.command()
@options.together(
    traffic_options,
    options.once("--show", type=click.Choice(_ANSWERS), help="What to give; by default the first."),
    options.system,
    options.engine,
    options.output,
)
def traffic(**given: Any) -> None:
    """Whether the surviving traffic paths meet a demand.

    With --max-hops, --shortest or --routes, the paths run through NETWORK. Otherwise NETWORK is a
    CSV or JSON file of paths and their elements.

    \b
    Examples:
      symrel traffic paths.csv --demand 200 -p 0.9
      symrel traffic complete:8 -s 0 -t 7 --max-hops 3 --demand 50% -q 1e-5 --node-q 1e-5
    """
    request = Request(given)
    request.system = system = traffic_system_of(request)
    if given["show"] == "verification":
        show_verification(request)
        return
    with request.engine() as engine:
        answer: sr.Reliability | sr.Polynomial | sr.SurvivingCapacity
        if given["show"] == "distribution":
            answer = sr.surviving_capacity(system, exact=given["exact"], **engine)
        elif given["show"] == "polynomial":
            answer = sr.polynomial(system, **engine)
        else:
            answer = sr.reliability(system, exact=given["exact"], **engine)
    request.show(answer, rows=answer.rows, latex=answer.latex)
