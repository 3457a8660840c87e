"""What a report says: the question and the answer, then a section for each finding."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import islice

import networkx as nx
from matplotlib.axes import Axes

from symrel.analysis.bounds import Bounds
from symrel.analysis.formulas.polynomial import Polynomial
from symrel.analysis.reliability import Reliability
from symrel.check.records import Check
from symrel.errors import BudgetError, InapplicableError
from symrel.model.components import Component, Graph, Link, Vertex, counted_by_kind
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.cut_off import cut_off
from symrel.model.kinds import Part
from symrel.model.rule import RuleSystem
from symrel.model.system import System, component_name
from symrel.model.traffic import TrafficSystem
from symrel.present.plots.canvas import axes_or_new, rendered
from symrel.present.plots.curves import plot_reliability
from symrel.present.plots.network import MOST_NAMED, marked_terminals, plot_network
from symrel.present.report.figures import DOWN, UP, downtime, percentage, rounded
from symrel.present.report.findings import (
    ASSUMED_P,
    BOUNDS,
    CHECKS,
    CUTS,
    EXACT,
    MAP,
    MOST_ROWS,
    POLYNOMIAL,
    WEAKEST,
    ReportFindings,
)
from symrel.present.report.origin import Origin
from symrel.support.document import (
    Block,
    Bullets,
    Cards,
    Heading,
    Panel,
    Paragraph,
    Picture,
    Piece,
    Powers,
    Section,
    Share,
    Strong,
    Style,
    Table,
    Text,
)
from symrel.support.text import counted, decimal_text, listing, polynomial_text, probability_text
from symrel.version import __version__

_MOST_RANKED_CUTS = 20_000
_MOST_OPEN_CHARACTERS, _MOST_CHARACTERS = 500, 100_000
_WHAT_IF = ("0.1", "0.01", "0.001", "0.0001", "0.00001")
# In pixels: the room that the page's style gives a picture, and the smallest legible letter.
_WIDTH, _HEIGHT, _LEAST_LETTER = 992, 832, 10.5

_ALONE = "These figures come from the engine alone: no independent method compared them."
_UNCOMPARED = Paragraph([Strong("Not verified. "), _ALONE], "notice")
_NEVER_WORKS = "It never works, even if nothing fails. "
_CHECK_THE_INPUT = "Check the links' directions, any deadline or demand, and what has p = 0."
_CHECK_THE_RULE = "It never works, whatever fails. Check the rule, and what has p = 0 or p = 1."

_never_works_notice = Part[[], str]("advice for when it never works")
_never_works_notice.register(TrafficSystem)(lambda _: _NEVER_WORKS + _CHECK_THE_INPUT)
_never_works_notice.register(RuleSystem)(lambda _: _CHECK_THE_RULE)


def page_blocks(found: ReportFindings, origin: Origin, title: str) -> Iterator[Block]:
    """The whole report. A section that was left out gives the reason in its place."""
    yield Heading(title, is_title=True)
    yield from _head(found, origin)
    for part, heading, blocks in (
        (MAP, "The network", _map(found)),
        (WEAKEST, "The weakest components", _weakest(found, origin)),
        (CUTS, "The smallest cuts", _cuts(found, origin)),
        (POLYNOMIAL, "If all components were alike", _polynomial(found, origin)),
        (CHECKS, "What was verified", _checks(found)),
        ("", "Method", _method(found, origin)),
    ):
        body = list(blocks)
        if part in found.omitted:
            start = "Nothing was verified" if part == CHECKS else "Left out"
            body = [Paragraph(f"{start}: {found.omitted[part]}.", "notice")]
        if body:
            yield Section(heading, body)


def _head(found: ReportFindings, origin: Origin) -> Iterator[Block]:
    system, answer = found.system, found.answer
    yield Paragraph(["How likely is it that ", Strong(system.question), "?"], "question")
    if found.verification is not None and found.verification.disagrees:
        yield Paragraph("A check disagrees, so trust no figure on this page.", "alarm")
    if origin.notes:
        lead = Strong("The figures depend on how the input was read:")
        yield Panel([lead, Bullets(origin.notes)], "notice")
    if found.is_assumed:
        words = (
            f"The figures are an illustration, in which whatever can fail works "
            f"{decimal_text(100 * ASSUMED_P)}% of the time. For your own, give -p or -q, or "
            "--outages-per-year and --repair-hours."
        )
        yield Paragraph([Strong("No probabilities were given. "), words], "notice")
    if found.never_works:
        yield Paragraph(_never_works_notice(system), "notice")
    if answer is None:
        words = f"There is no answer. Even bounds were out of reach: {found.omitted[BOUNDS]}."
        yield Paragraph(words, "alarm")
    else:
        if isinstance(answer, Bounds):
            words = "These are guaranteed bounds. The exact answer was out of reach; see Method."
            yield Paragraph(words, "notice")
        proviso = f", if p = {decimal_text(ASSUMED_P)}" * found.is_assumed
        labels = [name + proviso for name in ("Reliability", "Unreliability", "Downtime per year")]
        figures = _bounded(answer) if isinstance(answer, Bounds) else _exact(answer)
        yield Cards(list(zip(labels, figures, strict=True)))
    if isinstance(answer, Reliability) and not found.is_compared("reliability"):
        yield _UNCOMPARED
    if origin.premise:
        yield origin.premise
    yield Paragraph(_inventory(system), "quiet")


def _exact(answer: Reliability) -> tuple[str, str, str]:
    """The reliability, the unreliability and the downtime."""
    works, fails = answer.reliability, answer.unreliability
    # A float that has underflowed must not pass for a certainty.
    if not fails and (tiny := probability_text(fails, answer.log10_unreliability)) != "0":
        return f"1 − {tiny}", tiny, "almost none"
    if not works and (tiny := probability_text(works, answer.log10_reliability)) != "0":
        return tiny, f"1 − {tiny}", downtime(fails)
    return percentage(works, fails), rounded(fails), downtime(fails)


def _bounded(answer: Bounds) -> tuple[str, str, str]:
    """The same three figures as ranges, rounded outwards."""
    least, most = answer.unreliability_lower, answer.unreliability_upper
    return (
        f"{percentage(answer.lower, most, DOWN)} to {percentage(answer.upper, least, UP)}",
        f"{rounded(least, towards=DOWN)} to {rounded(most, towards=UP)}",
        f"{downtime(least, DOWN)} to {downtime(most, UP)}",
    )


def _inventory(system: System) -> str:
    """The size of the network, and what can fail in it."""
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


@_never_works_notice.register(ConnectivitySystem)
def _what_is_cut_off(system: ConnectivitySystem) -> str:
    if (found := cut_off(system)) is None:
        return _NEVER_WORKS + _CHECK_THE_INPUT
    graph: Graph = nx.empty_graph(system.vertices)
    graph.add_edges_from(
        (x.u, x.v) for x in system.links if not system.probabilities[x].always_fails
    )
    parts, terminals = list(nx.connected_components(graph)), set(system.terminals)
    main = max(parts, key=lambda part: (len(part & terminals), len(part)), default=set())
    outside = [vertex for vertex in system.terminals if vertex not in main]
    if set(outside) != set(found.vertices):
        return f"Even if nothing fails, {found}."
    return (
        f"{_NEVER_WORKS}The network is in {len(parts):,} separate parts, and no link leads from "
        f"the main one to {listing(map(system.names.display, outside), most=12)}. Add the missing "
        "links, or ask about the vertices of one part, with -k or with -s and -t."
    )


def _map(found: ReportFindings) -> Iterator[Block]:
    """The network, with only as many names as can be read at the size of the page."""
    if not (size := len(found.system.vertices)):
        return
    try:
        whole = _drawn(found, None) if size <= MOST_NAMED else None
        shown = whole if whole and _is_legible(whole) else _drawn(found, _chief_vertices(found))
    except (BudgetError, InapplicableError) as error:
        found.omitted[MAP] = str(error)
        return
    yield _picture(shown, "A map of the network")
    words = []
    if found.has_harmful_components:
        words.append("A red component adds to the downtime by failing, and a blue one by working.")
    elif found.importance:
        words.append("The darker a component, the more downtime it accounts for.")
    if shown is not whole:
        words.append("Only terminals and the weakest are named, as room allows.")
    if words:
        yield Paragraph(" ".join(words), "quiet")
    if whole and shown is not whole:
        enlarged = Panel([_picture(whole, "The map, enlarged")], "enlarged")
        yield Section("A larger map, with the other names", [enlarged], is_folded=True)


def _drawn(found: ReportFindings, labels: list[Hashable] | None) -> Axes:
    if found.importance is None:
        return plot_network(found.system, by=None, labels=labels)
    return plot_network(found.importance, labels=labels)


def _is_legible(ax: Axes) -> bool:
    width, height = ax.figure.figure.get_size_inches() * 72
    pixels_a_point = min(_WIDTH / width, _HEIGHT / height)
    return all(float(name.get_fontsize()) * pixels_a_point >= _LEAST_LETTER for name in ax.texts)


def _chief_vertices(found: ReportFindings) -> list[Hashable]:
    """The terminals, and the vertices at the weakest components."""
    chief = marked_terminals(found.system)
    for row in found.weakest:
        if isinstance(component := row.component, Link):
            chief += [component.u, component.v]
        elif isinstance(component, Vertex):
            chief.append(component.name)
    return [vertex for vertex in dict.fromkeys(chief) if vertex in found.system.vertices]


def _picture(ax: Axes, description: str) -> Picture:
    ax.set_title("")  # the question heads the page already
    return Picture(description, rendered(ax, "svg"))


def _weakest(found: ReportFindings, origin: Origin) -> Iterator[Block]:
    if (ranked := found.importance) is None:
        return
    system, shown = found.system, found.weakest
    yield (
        "A component's share, its criticality, is the part of the downtime that would go if it "
        "never failed. Shares can add up to more than 100%, since an outage may take several "
        "failures at once."
        + " A share is negative if the downtime would grow instead."
        * found.has_harmful_components
    )
    cells: list[list[Text]] = []
    for row in shown:
        percent = rounded(100 * row.criticality, 3)
        cells.append(
            [
                component_name(system, row.component),
                rounded(float(system.probabilities[row.component].q)),
                Share(f"{percent}%", rf"{percent}\%", row.criticality),
                downtime(row.criticality * ranked.unreliability),
            ]
        )
    headings = ("Component", "Probability of failure", "Share", "Saved per year if perfect")
    yield Table(headings, cells, numeric=(1, 2, 3))
    listed = {row.component for row in shown}
    if shown and (rest := [row for item, row in ranked.items() if item not in listed]):
        ties = sum(
            math.isclose(row.criticality, shown[-1].criticality, rel_tol=1e-3) for row in rest
        )
        words = f"Not listed: {counted(len(rest), 'more component')}"
        words += f", {ties:,} of them with about the same share as the last" * bool(ties)
        yield Paragraph([f"{words}. For all of them, ", *_ranking_advice(found, origin)], "quiet")


def _ranking_advice(found: ReportFindings, origin: Origin) -> list[Piece]:
    """How to get the whole table. By default `importance` takes another measure, and another p."""
    p, assumed = decimal_text(ASSUMED_P), []
    if found.is_assumed:
        has_risks = any(risk in found.system.components for risk in found.system.risks)
        assumed = ["-p", p, *["--srlg-p", p] * has_risks]
    call = 'importance(system).table("criticality")'
    advice = origin.advice("importance", *assumed, "--by", "criticality", call=call)
    return [*advice, f" with p = {p}" * (found.is_assumed and not origin.arguments)]


def _cuts(found: ReportFindings, origin: Origin) -> Iterator[Block]:
    if (cuts := found.cuts) is None:
        return

    def log_chance(cut: Iterable[Component]) -> float:
        return math.fsum(math.log(float(found.system.probabilities[x].q) or 5e-324) for x in cut)

    least = min(cuts.by_size)
    lead = "One failure is enough to bring it down. "
    if least > 1:
        fewer = f"{least - 1} failures" if least > 2 else "single failure"
        lead = f"It survives any {fewer}, but {least} at once can bring it down. "
    counts = (f"{counted(count, 'cut')} of size {size}" for size, count in cuts.by_size.items())
    yield [
        Strong(lead),
        "A cut is a set of components whose failure brings the network down, with none to spare. "
        f"It has {listing(counts)}; larger ones are not counted here.",
    ]
    listed = sorted(islice(cuts, _MOST_RANKED_CUTS), key=lambda cut: (len(cut), -log_chance(cut)))
    rows = [
        (str(len(cut)), cuts.describe(cut), rounded(Decimal(log_chance(cut)).exp()))
        for cut in listed[:MOST_ROWS]
    ]
    yield Table(("Size", "Components", "Probability that all have failed"), rows, numeric=(2,))
    if cuts.count > MOST_ROWS:
        order = ", and the likeliest of their size" * (cuts.count <= _MOST_RANKED_CUTS)
        most = str(max(cuts.by_size))
        call = f"minimal_cuts(system, max_size={most})"
        advice = origin.advice("cuts", "--max-size", most, "--limit", str(cuts.count), call=call)
        yield Paragraph([f"These are the smallest{order}. For the rest, ", *advice], "quiet")


def _polynomial(found: ReportFindings, origin: Origin) -> Iterator[Block]:
    if (curve := found.polynomial) is None:
        return
    yield (
        "Here every component that can fail works with one probability p, and has failed with "
        "q = 1 − p. That shows the strength of the topology alone."
    )
    if not found.is_compared("polynomial"):
        yield _UNCOMPARED
    charts = [
        _picture(plot_reliability(curve, log=log, ax=axes_or_new(None, (5.2, 3.6))), words)
        for log, words in ((False, "Reliability against p"), (True, "Unreliability against q"))
    ]
    yield Panel(charts, "charts")
    rows = []
    for q in map(Fraction, _WHAT_IF):
        fails = curve.unreliability(q=q)
        works = percentage(float(1 - fails), float(fails)) if float(fails) else "almost 100%"
        rows.append((percentage(float(1 - q), float(q)), works, downtime(float(fails))))
    yield Table(("p", "Reliability", "Downtime per year"), rows, numeric=(0, 1, 2))
    yield _formula(curve, origin)


def _formula(curve: Polynomial, origin: Origin) -> Block:
    """The polynomial: in the open if it is short, folded if it is long, and left out if huge."""
    text = polynomial_text(curve.coefficients)
    name = f"The reliability polynomial, of degree {curve.poly.degree():,}"
    if len(text) > _MOST_CHARACTERS:
        advice = origin.advice("polynomial", call="polynomial(system)")
        return Paragraph([f"{name}, is too long to print here; ", *advice], "quiet")
    powers = text.replace("**", "^").replace("*", "").replace("-", "−")
    formula = Paragraph(Powers(f"R(p) = {powers}"), "formula")
    is_short = len(text) <= _MOST_OPEN_CHARACTERS
    return formula if is_short else Section(name, [formula], is_folded=True)


def _checks(found: ReportFindings) -> Iterator[Block]:
    if (checked := found.verification) is None:
        return
    style: Style | None = "alarm" if checked.disagrees else None if checked.agrees else "notice"
    yield Paragraph(Strong(checked.verdict), style)
    if checked.counterexample:
        yield from checked.counterexample.document()
    if ran := [row for row in checked.rows if row.ran]:
        yield _check_table(ran, "What was compared")
    if skipped := [row for row in checked.rows if not row.ran]:
        name = f"{counted(len(skipped), 'check')} did not run"
        yield Section(name, [_check_table(skipped, "Why")], is_folded=True)
    unchecked = ["shares", "the savings"] * bool(found.importance)
    unchecked += ["the cuts" if unchecked else "cuts"] * bool(found.cuts)
    yield (
        f"The {listing(unchecked)} come from the engine alone, unchecked. "
        * bool(unchecked)
        + "No check can tell whether the input was read as it was meant, the probabilities are "
        "right, or the failures independent."
    )


def _check_table(rows: list[Check], last_heading: str) -> Table:
    return Table(("Check", "Result", last_heading), [(x.method, x.result, x.detail) for x in rows])


def _method(found: ReportFindings, origin: Origin) -> Iterator[Block]:
    if EXACT in found.omitted:
        yield f"The exact answer was given up, since {found.omitted[EXACT]}."
    if (answer := found.answer) is not None:
        words = (
            "The answer is exact but for the rounding of floats: nothing was sampled or dropped."
        )
        if isinstance(answer, Bounds):
            words = (
                f"Each level kept at most its {answer.max_states:,} most probable states. The rest "
                "count as failing for one bound, and as working for the other."
            )
        yield f"An augmented decision diagram decides one component at each level. {words}"
        yield Table(("Quantity", "In full"), answer.rows()[1:])
    if origin.arguments:
        yield "To make this page again, run this in a folder with its input:"
        yield origin.command("report", *origin.own_arguments)
    yield Paragraph(f"Made by symrel {__version__}.", "quiet")
