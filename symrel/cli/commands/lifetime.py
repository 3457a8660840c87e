"""`symrel lifetime` and `symrel availability`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import click

import symrel as sr
from symrel.analysis.time.availability import UNITS
from symrel.cli import helping, options
from symrel.cli.plot_option import plot_on_both_scales, plot_option
from symrel.cli.request import Request, by_risk, note
from symrel.formats.values import PROBABILITY_NAMES
from symrel.model.probability import HALF, PERFECT
from symrel.model.replace import with_probabilities

_PROBABILITIES = ("p", "q", "node_p", "node_q", "srlg_p", "srlg_q")
_STAND_IN = "1/2"


def _for_each_kind(name: str, meaning: str) -> options.Decorator:
    return options.together(
        options.once(f"--{name}", metavar="X", help=f"A link's {meaning}."),
        options.once(f"--node-{name}", metavar="X", help="The same for a vertex."),
        options.repeatable(f"--srlg-{name}", metavar="[NAME=]X", help="For a shared risk."),
    )


@helping.command()
@options.together(
    options.system,
    _for_each_kind("rate", "failures per unit of time"),
    _for_each_kind("shape", "Weibull shape; by default 1, exponential"),
    options.times("R(t)"),
    plot_option("R(t) and the unreliability"),
    options.engine,
    options.output,
)
def lifetime(**given: Any) -> None:
    """The mean time to failure, and the reliability over time, with no repairs.

    A component survives to t with probability exp(-(rate * t)^shape). Left out, the columns
    failure_rate, or else mtbf, and shape are used. With no rate anywhere, the answers are formulas
    in lambda.

    \b
    Examples:
      symrel lifetime bridge
      symrel lifetime grid:4x4 --rate 1/5000 --shape 1.5 --time 100,1000
    """
    request = _request(given)
    _note_unused_rates(request)
    times = request.times
    values = _values(given, "rate", "shape")
    with request.engine() as engine:
        found = sr.lifetime(request.system, times=times, exact=given["exact"], **values, **engine)
    if getattr(found.mttf, "free_symbols", None):
        note("no rate is given, so the answers are formulas in lambda; for numbers give --rate")
    _note_probabilities(given, "rates")
    # The heading counts what can fail, which is now up to the rates.
    ageing = dict.fromkeys(found.components, HALF)
    chances = dict.fromkeys(request.system.components, PERFECT) | ageing
    request.system = with_probabilities(request.system, chances)
    request.show(found, rows=found.rows, latex=found.latex)
    if times and request.wants_text:
        click.echo(f"\n{found.table()}")
    plot_on_both_scales(given, "plot_lifetime", found)


@helping.command()
@options.together(
    options.system,
    _for_each_kind("mtbf", "mean time between failures, repair excluded"),
    _for_each_kind("mttr", "mean time to repair"),
    options.once("--unit", type=click.Choice(UNITS), help="Of all times; by default hours."),
    plot_option("A(t), from a start with all working"),
    options.engine,
    options.output,
)
def availability(**given: Any) -> None:
    """The share of time that the network is up, its downtime, and how often it fails.

    Left out, the columns mtbf and mttr are used. Probabilities alone give the availability and
    the downtime.

    \b
    Examples:
      symrel availability petersen --mtbf 8760 --mttr 12
      symrel availability backbone.csv --mtbf 400 --mttr 0.5 --unit days
    """
    request = _request(given)
    values = _values(given, "mtbf", "mttr")
    values["unit"] = given["unit"] or "hours"
    with request.engine() as engine:
        found = sr.availability(request.system, exact=given["exact"], **values, **engine)
    if found.failure_frequency is not None:
        _note_probabilities(given, "mtbf and mttr")
    elif not given["mtbf"]:
        note("there are only probabilities; for the failure frequency give --mtbf and --mttr")
    request.system = found.system
    request.show(found, rows=found.rows, latex=found.latex)
    plot_on_both_scales(given, "plot_availability", found)


def _request(given: dict[str, Any]) -> Request:
    """Where times will take the place of a probability that is missing, 1/2 stands in for it."""
    request = Request(dict(given))
    links, vertices = _attributes(request)
    if any(map(_has_lone_time, links)):
        for attributes in links:
            if not PROBABILITY_NAMES & attributes.keys():
                attributes["p"] = _STAND_IN
    for attributes in filter(_has_lone_time, [*links, *vertices]):
        attributes["p"] = _STAND_IN
    has_probabilities = any(given[name] for name in _PROBABILITIES) or any(
        PROBABILITY_NAMES & attributes.keys() for attributes in [*links, *vertices]
    )
    risks_have_times = given.get("srlg_rate") or given.get("srlg_mtbf")
    if has_probabilities and risks_have_times and not (given["srlg_p"] or given["srlg_q"]):
        request.given["srlg_p"] = (_STAND_IN,)
    return request


def _attributes(request: Request) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Of each link, and of each vertex."""
    links = [found for *_, found in request.graph.edges(data=True)]
    return links, [found for _, found in request.graph.nodes(data=True)]


def _has_lone_time(attributes: Mapping[str, Any]) -> bool:
    return PROBABILITY_NAMES & attributes.keys() in ({"mtbf"}, {"mttr"})


def _note_unused_rates(request: Request) -> None:
    for option, elements in zip(("rate", "node_rate"), _attributes(request), strict=True):
        if request.given[option] is None and any("rate" in found for found in elements):
            flag = "--" + option.replace("_", "-")
            note(f"the column rate is not used; if it holds failure rates, give {flag} rate")


def _values(given: dict[str, Any], *names: str) -> dict[str, Any]:
    values = {prefix + name: given[prefix + name] for name in names for prefix in ("", "node_")}
    return values | {f"srlg_{n}": by_risk(f"--srlg-{n}", given[f"srlg_{n}"]) for n in names}


def _note_probabilities(given: dict[str, Any], replacement: str) -> None:
    if any(given[name] for name in _PROBABILITIES):
        note(f"{replacement} take the place of the probabilities that you gave")
