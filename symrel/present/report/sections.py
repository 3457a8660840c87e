"""The sections beneath the answer. One that is out of reach says so in its place."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from symrel.analysis.bounds import Bounds
from symrel.analysis.formulas.polynomial import Polynomial
from symrel.check.records import Check
from symrel.model.components import Component
from symrel.model.system import component_name
from symrel.present.plots.canvas import axes_or_new
from symrel.present.plots.curves import plot_reliability
from symrel.present.report.figures import downtime, percentage, rounded
from symrel.present.report.findings import (
    ASSUMED_P,
    CHECKS,
    CUTS,
    EXACT,
    MAP,
    MOST_ROWS,
    POLYNOMIAL,
    WEAKEST,
    Findings,
)
from symrel.present.report.markup import Html, joined, picture, table, tag
from symrel.present.report.network_map import network_map
from symrel.present.report.origin import Origin
from symrel.support.text import counted, decimal_text, listing, polynomial_text
from symrel.version import __version__

_MOST_RANKED_CUTS = 20_000
_MOST_OPEN_CHARACTERS, _MOST_CHARACTERS = 500, 100_000
_WHAT_IF = ("0.1", "0.01", "0.001", "0.0001", "0.00001")

UNCOMPARED = tag(
    "p",
    tag("strong", "Not verified. "),
    "These figures come from the engine alone: no independent method compared them.",
    kind="notice",
)


def sections(found: Findings, origin: Origin) -> Iterator[Html]:
    for part, heading, pieces in (
        (MAP, "The network", network_map(found)),
        (WEAKEST, "The weakest components", _weakest(found, origin)),
        (CUTS, "The smallest cuts", _cuts(found, origin)),
        (POLYNOMIAL, "If all components were alike", _polynomial(found, origin)),
        (CHECKS, "What was verified", _checks(found)),
        ("", "Method", _method(found, origin)),
    ):
        body = list(pieces)
        if part in found.omitted:
            start = "Nothing was verified" if part == CHECKS else "Left out"
            body = [tag("p", f"{start}: {found.omitted[part]}.", kind="notice")]
        if body:
            yield tag("section", tag("h2", heading), *body)


def _weakest(found: Findings, origin: Origin) -> Iterator[Html]:
    if (ranked := found.importance) is None:
        return
    system, rows = found.system, ranked.ranked("criticality")
    shown = found.weakest
    yield tag(
        "p",
        "A component's share, its criticality, is the part of the downtime that would go if it "
        "never failed. Shares can add up to more than 100%, since an outage may take several "
        "failures at once.",
    )
    yield table(
        ("Component", "Probability of failure", "Share", "Saved per year if perfect"),
        (
            (
                component_name(system, row.component),
                rounded(float(system.probabilities[row.component].q)),
                joined(
                    f"{rounded(100 * row.criticality, 3)}%",
                    Html(f'<meter value="{row.criticality:.3f}"></meter>'),
                ),
                downtime(row.criticality * ranked.unreliability),
            )
            for row in shown
        ),
        numbers=(1, 2, 3),
    )
    if shown and (rest := rows[len(shown) :]):
        ties = sum(
            math.isclose(row.criticality, shown[-1].criticality, rel_tol=1e-3) for row in rest
        )
        words = f"Not listed: {counted(len(rest), 'more component')}"
        words += f", {ties:,} of them with about the same share as the last" * bool(ties)
        yield tag("p", f"{words}. For all of them, ", _ranking(found, origin), kind="quiet")


def _ranking(found: Findings, origin: Origin) -> Html:
    """Left to itself, `importance` ranks by another measure, and assumes another p."""
    p, assumed = decimal_text(ASSUMED_P), []
    if found.is_assumed:
        has_risks = any(risk in found.system.components for risk in found.system.risks)
        assumed = ["-p", p, *["--srlg-p", p] * has_risks]
    call = 'importance(system).table("criticality")'
    advice = origin.advice("importance", *assumed, "--by", "criticality", call=call)
    return joined(advice, f" with p = {p}" * (found.is_assumed and not origin.arguments))


def _cuts(found: Findings, origin: Origin) -> Iterator[Html]:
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
    yield tag(
        "p",
        tag("strong", lead),
        "A cut is a set of components whose failure brings the network down, with none to spare. "
        f"It has {listing(counts)}; larger ones are not counted here.",
    )
    listed = sorted(islice(cuts, _MOST_RANKED_CUTS), key=lambda cut: (len(cut), -log_chance(cut)))
    yield table(
        ("Size", "Components", "Probability that all have failed"),
        (
            (str(len(cut)), cuts.describe(cut), rounded(Decimal(log_chance(cut)).exp()))
            for cut in listed[:MOST_ROWS]
        ),
        numbers=(2,),
    )
    if cuts.count > MOST_ROWS:
        order = ", and the likeliest of their size" * (cuts.count <= _MOST_RANKED_CUTS)
        most = str(max(cuts.by_size))
        call = f"minimal_cuts(system, max_size={most})"
        advice = origin.advice("cuts", "--max-size", most, "--limit", str(cuts.count), call=call)
        yield tag("p", f"These are the smallest{order}. For the rest, ", advice, kind="quiet")


def _polynomial(found: Findings, origin: Origin) -> Iterator[Html]:
    if (curve := found.polynomial) is None:
        return
    yield tag(
        "p",
        "Here every component that can fail works with one probability p, and has failed with "
        "q = 1 − p. That shows the strength of the topology alone.",
    )
    if not found.is_compared("polynomial"):
        yield UNCOMPARED
    charts = []
    for log, words in ((False, "Reliability against p"), (True, "Unreliability against q")):
        ax = plot_reliability(curve, log=log, ax=axes_or_new(None, (5.2, 3.6)))
        ax.set_title("")
        charts.append(picture(ax, words))
    yield tag("div", *charts, kind="charts")
    rows = []
    for q in map(Fraction, _WHAT_IF):
        fails = curve.unreliability(q=q)
        works = percentage(float(1 - fails), float(fails)) if float(fails) else "almost 100%"
        rows.append((percentage(float(1 - q), float(q)), works, downtime(float(fails))))
    yield table(("p", "Reliability", "Downtime per year"), rows, numbers=(0, 1, 2))
    yield _formula(curve, origin)


def _formula(curve: Polynomial, origin: Origin) -> Html:
    text = polynomial_text(curve.coefficients)
    name = f"The reliability polynomial, of degree {curve.poly.degree():,}"
    if len(text) > _MOST_CHARACTERS:
        advice = origin.advice("polynomial", call="polynomial(system)")
        return tag("p", f"{name}, is too long to print here; ", advice, kind="quiet")
    powers = re.sub(r"p\*\*(\d+)", r"p<sup>\1</sup>", text).replace("*", "").replace("-", "−")
    formula = tag("p", Html(f"R(p) = {powers}"), kind="formula")
    if len(text) <= _MOST_OPEN_CHARACTERS:
        return formula
    return tag("details", tag("summary", name), formula)


def _checks(found: Findings) -> Iterator[Html]:
    if (checked := found.verification) is None:
        return
    kind = "alarm" if checked.disagrees else "" if checked.agrees else "notice"
    yield tag("p", tag("strong", checked.verdict), kind=kind)
    if checked.counterexample:
        yield tag("p", f"Counterexample: {checked.counterexample}.")
    if ran := [row for row in checked.rows if row.ran]:
        yield _check_table(ran, "What was compared")
    if skipped := [row for row in checked.rows if not row.ran]:
        name = f"{counted(len(skipped), 'check')} did not run"
        yield tag("details", tag("summary", name), _check_table(skipped, "Why"))
    words = (
        "No check can tell whether the input was read as it was meant, the probabilities are "
        "right, or the failures independent."
    )
    if found.importance or found.cuts:
        words = (
            f"The shares, the savings and the cuts come from the engine alone, unchecked. {words}"
        )
    yield tag("p", words)


def _check_table(rows: list[Check], last_heading: str) -> Html:
    cells = ((row.method, row.result, row.detail) for row in rows)
    return table(("Check", "Result", last_heading), cells, numbers=())


def _method(found: Findings, origin: Origin) -> Iterator[Html]:
    if EXACT in found.omitted:
        yield tag("p", f"The exact answer was given up, since {found.omitted[EXACT]}.")
    if (answer := found.answer) is not None:
        words = (
            "The answer is exact but for the rounding of floats: nothing was sampled or dropped."
        )
        if isinstance(answer, Bounds):
            words = (
                f"Each level kept at most its {answer.max_states:,} most probable states. The rest "
                "count as failing for one bound, and as working for the other."
            )
        yield tag("p", "An augmented decision diagram decides one component at each level. ", words)
        yield table(("Quantity", "In full"), answer.rows()[1:], numbers=())
    if origin.arguments:
        yield tag("p", "To make this page again, run this in a folder with its input:")
        yield tag("p", origin.command("report", *origin.own_arguments))
    yield tag("p", f"Made by symrel {__version__}.", kind="quiet")
