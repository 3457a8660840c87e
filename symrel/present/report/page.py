"""The page as a whole, and its head: the question and the answer."""

from __future__ import annotations

from collections.abc import Iterator
from importlib.resources import files

import networkx as nx

from symrel.analysis.bounds import Bounds
from symrel.analysis.reliability import Reliability
from symrel.model.components import Graph, counted_by_kind
from symrel.model.cut_off import cut_off
from symrel.model.system import System
from symrel.present.report.figures import DOWN, UP, downtime, percentage, rounded
from symrel.present.report.findings import ASSUMED_P, BOUNDS, Findings
from symrel.present.report.markup import Html, joined, tag
from symrel.present.report.origin import Origin
from symrel.present.report.sections import UNCOMPARED, sections
from symrel.support.text import counted, decimal_text, listing, probability_text

# The policy makes the browser itself refuse any script or request.
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
{body}</body>
</html>
"""


def page(found: Findings, origin: Origin, title: str) -> str:
    style = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    body = joined(
        tag("header", *_head(found, origin, title)), tag("main", *sections(found, origin))
    )
    return _PAGE.format(title=joined(title), style=style, body=body)


def _head(found: Findings, origin: Origin, title: str) -> Iterator[Html]:
    system, answer = found.system, found.answer
    yield tag("h1", title)
    question = tag("strong", system.question)
    yield tag("p", "How likely is it that ", question, "?", kind="question")
    if found.verification is not None and found.verification.disagrees:
        yield tag("p", "A check disagrees, so trust no figure on this page.", kind="alarm")
    if origin.notes:
        lead = tag("strong", "The figures depend on how the input was read:")
        notes = tag("ul", *(tag("li", text) for text in origin.notes))
        yield tag("div", lead, notes, kind="notice")
    if found.is_assumed:
        yield tag(
            "p",
            tag("strong", "No probabilities were given. "),
            f"The figures are an illustration, in which whatever can fail works "
            f"{decimal_text(100 * ASSUMED_P)}% of the time. For your own, give -p or -q, or "
            "--outages-per-year and --repair-hours.",
            kind="notice",
        )
    if found.never_works:
        words = "It never works, even if nothing fails. " + _apart(system)
        yield tag("p", words, kind="notice")
    if isinstance(answer, Reliability):
        yield _cards(*_exact(answer), found.is_assumed)
        if not found.is_compared("reliability"):
            yield UNCOMPARED
    elif isinstance(answer, Bounds):
        words = "These are guaranteed bounds. The exact answer was out of reach; see Method."
        yield tag("p", words, kind="notice")
        yield _cards(*_bounded(answer), found.is_assumed)
    else:
        words = f"There is no answer. Even bounds were out of reach: {found.omitted[BOUNDS]}."
        yield tag("p", words, kind="alarm")
    if origin.premise:
        yield tag("p", origin.premise)
    yield tag("p", _inventory(system), kind="quiet")


def _cards(works: str, fails: str, lost: str, is_assumed: bool) -> Html:
    names = ("Reliability", "Unreliability", "Downtime per year")
    proviso = f", if p = {decimal_text(ASSUMED_P)}" * is_assumed
    cards = zip(names, (works, fails, lost), strict=True)
    return tag("div", *(tag("div", x + proviso, tag("strong", y)) for x, y in cards), kind="cards")


def _exact(answer: Reliability) -> tuple[str, str, str]:
    works, fails = answer.reliability, answer.unreliability
    # A float that has underflowed must not pass for a certainty.
    if not fails and (tiny := probability_text(fails, answer.log10_unreliability)) != "0":
        return f"1 − {tiny}", tiny, "almost none"
    if not works and (tiny := probability_text(works, answer.log10_reliability)) != "0":
        return tiny, f"1 − {tiny}", downtime(fails)
    return percentage(works, fails), rounded(fails), downtime(fails)


def _bounded(answer: Bounds) -> tuple[str, str, str]:
    least, most = answer.unreliability_lower, answer.unreliability_upper
    return (
        f"{percentage(answer.lower, most, DOWN)} to {percentage(answer.upper, least, UP)}",
        f"{rounded(least, towards=DOWN)} to {rounded(most, towards=UP)}",
        f"{downtime(least, DOWN)} to {downtime(most, UP)}",
    )


def _inventory(system: System) -> str:
    size = counted(len(system.vertices), "vertex", "vertices")
    size += f" and {counted(len(system.links), 'link')}"
    words = [f"The network has {size}."] if system.vertices else []
    if not system.components:
        return " ".join([*words, "Nothing is left to chance."])
    chances = {system.probabilities[component] for component in system.components}
    low, high = (rounded(extreme(float(x.q) for x in chances)) for extreme in (min, max))
    can_fail = counted_by_kind(system.components)
    span = low if low == high else f"from {low} to {high}"
    words.append(f"{can_fail} can fail, independently, each with probability {span}.")
    words.append("The downtime takes a probability as a share of the time, in a year of 365 days.")
    return " ".join(words)


def _apart(system: System) -> str:
    """Who is cut off from the largest part, if that is the cause."""
    if (found := cut_off(system)) is None:
        return "Check the links' directions, any deadline or demand, and what has p = 0."
    graph: Graph = nx.empty_graph(system.vertices)
    graph.add_edges_from(
        (x.u, x.v) for x in system.links if not system.probabilities[x].always_fails
    )
    parts, terminals = list(nx.connected_components(graph)), set(system.terminals)
    main = max(parts, key=lambda part: (len(part & terminals), len(part)), default=set())
    outside = [vertex for vertex in system.terminals if vertex not in main]
    if set(outside) != set(found.vertices):
        return f"The cause: {str(found).partition(': ')[2]}."
    return (
        f"The network is in {len(parts):,} separate parts, and no link leads from the main one to "
        f"{listing(map(system.names.display, outside), most=12)}. Add the missing links, or ask "
        "about the vertices of one part, with -k or with -s and -t."
    )
