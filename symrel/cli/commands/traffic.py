"""`symrel traffic`."""

from __future__ import annotations

import symrel as sr
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.commands.verify import show_verification
from symrel.cli.option_types import (
    choice,
)
from symrel.cli.options import Options
from symrel.cli.request import Request
from symrel.cli.traffic_paths import traffic_system_of
from symrel.support.document import Summary

_ANSWERS = ("reliability", "distribution", "polynomial", "verification")


@command(
    options.Traffic,
    choice("--show", _ANSWERS, help="What to give; by default the first."),
    options.ANALYSIS,
)
def traffic(given: Options, show: str | None) -> None:
    """Whether the surviving traffic paths meet a demand.

    With --max-hops, --shortest or --routes, the paths run through NETWORK. Otherwise NETWORK is a
    CSV or JSON file of paths and their elements.

    \b
    Examples:
      symrel traffic paths.csv --demand 200 -p 0.9
      symrel traffic complete:8 -s 0 -t 7 --max-hops 3 --demand 50% -q 1e-5 --node-q 1e-5
    """
    request = Request(given, limits_time=show != "verification")
    request.system = system = traffic_system_of(request)
    if show == "verification":
        show_verification(request)
        return
    with request.engine() as engine:
        answer: Summary
        if show == "distribution":
            answer = sr.surviving_capacity(system, exact=given.exact, **engine)
        elif show == "polynomial":
            answer = sr.polynomial(system, **engine)
        else:
            answer = sr.reliability(system, exact=given.exact, **engine)
    request.show(answer)
