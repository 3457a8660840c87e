"""`symrel availability`."""

from __future__ import annotations

import symrel as sr
from symrel.analysis.time.availability import UNITS
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.component_times import TimedRequest, for_each_kind
from symrel.cli.option_types import (
    choice,
)
from symrel.cli.options import Options
from symrel.cli.plot_option import (
    plot_on_both_scales,
    plot_option,
)
from symrel.cli.request import note


@command(
    for_each_kind("mtbf", "mean time between failures, repair excluded"),
    for_each_kind("mttr", "mean time to repair"),
    choice("--unit", UNITS, help="Of all times; by default hours."),
    plot_option("A(t), from a start with all working"),
    options.ANALYSIS,
)
def availability(given: Options, mtbf: str | None, unit: str | None, plot: str | None) -> None:
    """The share of time that the network is up, its downtime, and how often it fails.

    Left out, the columns mtbf and mttr are used. Probabilities alone give the availability and
    the downtime.

    \b
    Examples:
      symrel availability petersen --mtbf 8760 --mttr 12
      symrel availability backbone.csv --mtbf 400 --mttr 0.5 --unit days
    """
    request = TimedRequest(given)
    values = request.values("mtbf", "mttr")
    values["unit"] = unit or "hours"
    with request.engine() as engine:
        found = sr.availability(request.system, exact=given.exact, **values, **engine)
    if found.failure_frequency is not None:
        request.note_replaced("mtbf and mttr")
    elif not mtbf:
        note("there are only probabilities; for the failure frequency give --mtbf and --mttr")
    request.system = found.system
    request.show(found)
    plot_on_both_scales(plot, "plot_availability", found)
