"""`symrel lifetime`."""

from __future__ import annotations

import symrel as sr
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.component_times import TimedRequest, for_each_kind
from symrel.cli.options import Options
from symrel.cli.plot_option import (
    plot_on_both_scales,
    plot_option,
)
from symrel.cli.request import note
from symrel.model.probability import HALF, PERFECT
from symrel.model.replace import with_probabilities


@command(
    for_each_kind("rate", "failures per unit of time"),
    for_each_kind("shape", "Weibull shape; by default 1, exponential"),
    options.times("R(t)"),
    plot_option("R(t) and the unreliability"),
    options.ANALYSIS,
)
def lifetime(given: Options, times: tuple[str, ...], plot: str | None) -> None:
    """The mean time to failure, and the reliability over time, with no repairs.

    A component survives to t with probability exp(-(rate * t)^shape). Left out, the columns
    failure_rate, or else mtbf, and shape are used. With no rate anywhere, the answers are formulas
    in lambda.

    \b
    Examples:
      symrel lifetime bridge
      symrel lifetime grid:4x4 --rate 1/5000 --shape 1.5 --time 100,1000
    """
    request = TimedRequest(given)
    for option, elements in zip(("rate", "node-rate"), request.attributes, strict=True):
        if not given.has(option.replace("-", "_")) and any("rate" in x for x in elements):
            note(f"the column rate is not used; if it holds failure rates, give --{option} rate")
    values = request.values("rate", "shape")
    with request.engine() as engine:
        found = sr.lifetime(request.system, times=times, exact=given.exact, **values, **engine)
    if getattr(found.mttf, "free_symbols", None):
        note("no rate is given, so the answers are formulas in lambda; for numbers give --rate")
    request.note_replaced("rates")
    # The heading counts what can fail, which is now up to the rates.
    ageing = dict.fromkeys(found.components, HALF)
    chances = dict.fromkeys(request.system.components, PERFECT) | ageing
    request.system = with_probabilities(request.system, chances)
    request.show(found)
    plot_on_both_scales(plot, "plot_lifetime", found)
