"""A verdict holds for the very figures that are shown: faults planted past the checked diagram."""

from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from itertools import count
from random import Random

import networkx as nx
import pytest
import sympy

import symrel as sr
from symrel.check import comparisons, subject, values
from symrel.engine.build.diagram import Diagram
from symrel.engine.compile import connectivity as blueprint
from symrel.engine.graph import series_parallel as merging
from symrel.methods import weights
from symrel.model.probability import Probability
from symrel.present.report import findings
from symrel.support import run as clock
from symrel.symbolic import sums
from tests.command import answer, run
from tests.present.report.test_report import refuse, words

pytestmark = pytest.mark.usefixtures("without_textbook_rows", "no_evidence")

RELIABILITY = import_module("symrel.analysis.reliability")
BY_TEXTBOOK = dict(comparisons.EXACT_METHODS)
BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
X = sympy.Symbol("x")


def subdivided(side, pieces=2):
    """A grid with each link cut into pieces, which merging joins again."""
    graph = nx.Graph()
    for u, v in sr.network(f"grid:{side}x{side}").edges:
        nx.add_path(graph, [u, *(f"{u}-{v}-{i}" for i in range(1, pieces)), v])
    return graph


def corners(side, pieces=2, digits=2):
    """Unequal probabilities, so that no invariant pins the reliability down."""
    graph = subdivided(side, pieces)
    for i, link in enumerate(graph.edges):
        graph.edges[link]["p"] = Fraction(80 + i % 19, 100) + Fraction(1, 10**digits)
    return sr.System(graph, sr.Reach(0, side * side - 1))


@pytest.fixture
def eager_merging(monkeypatch):
    monkeypatch.setattr(merging, "FEWEST_CYCLES", 0)
    monkeypatch.setattr(merging, "FEWEST_OF_LOW_DEGREE", 0)


def spoil_merging(monkeypatch):
    def merged(*arguments):
        found = merging.reduced(*arguments)
        chances = {item: it.p * Fraction(99, 100) for item, it in found.stand_ins.items()}
        return found._replace(stand_ins={item: Probability(p) for item, p in chances.items()})

    monkeypatch.setattr(blueprint, "reduced", merged)


def spoil(monkeypatch, owner, name, change):
    real = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args, **options: change(real(*args, **options)))


def unhurried(method, system):
    return BY_TEXTBOOK[method](system, clock.Run())


def objectors(found):
    return {row.method for row in found.rows if row.kind == "method" and row.agrees is False}


@pytest.mark.usefixtures("eager_merging")
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(("side", "pieces"), [(2, 2), (3, 3), (6, 2)])
def test_a_fault_in_merging_is_caught(monkeypatch, side, pieces, exact):
    monkeypatch.setattr(comparisons, "MAX_Z3_STATES", 20)
    system = corners(side, pieces)
    assert sr.verify(system, exact=exact, max_seconds=300).agrees
    spoil_merging(monkeypatch)
    found = sr.verify(system, exact=exact, max_seconds=300)
    assert found.rows[0].agrees  # the whole diagram is right, which proves nothing of the figure
    assert {"dd float value", "dd exact value"} <= objectors(found)
    assert found.verdict.startswith("DISAGREEMENT")


@pytest.mark.parametrize(
    ("exact", "digits", "bits"), [(False, 510, weights.MAX_BITS), (True, 2, 9)]
)
def test_a_value_too_long_for_dds_fractions_is_still_compared(monkeypatch, exact, digits, bits):
    monkeypatch.setattr(weights, "MAX_BITS", bits)
    system = corners(6, digits=digits)
    assert Diagram(system, series_parallel=True).is_reduced
    with pytest.raises(sr.BudgetError):
        weights.Weights(system)
    monkeypatch.setattr(comparisons, "MAX_Z3_STATES", 0)
    monkeypatch.setattr(subject, "polynomial", refuse)
    assert sr.verify(system, exact=exact, max_seconds=300).agrees
    spoil_merging(monkeypatch)
    found = sr.verify(system, exact=exact, max_seconds=300)
    assert ("dd exact value" if exact else "dd float value") in objectors(found)


@pytest.mark.usefixtures("eager_merging")
@pytest.mark.parametrize("exact", [False, True])
def test_a_fault_in_merging_is_not_verified_whenever_the_time_runs_out(monkeypatch, exact):
    spoil_merging(monkeypatch)
    system, verdicts = corners(2), set()
    for ticks in range(1, 90, 2):
        monkeypatch.setattr(clock, "monotonic", count(step=100).__next__)
        found = sr.verify(system, exact=exact, max_seconds=100 * ticks)
        assert not found.agrees
        verdicts.add(found.verdict.partition(":")[0].partition(" in ")[0])
    assert verdicts == {"Not verified", "DISAGREEMENT"}


@pytest.mark.usefixtures("eager_merging")
def test_the_diagram_and_the_polynomial_do_not_verify_the_reliability(monkeypatch):
    spoil_merging(monkeypatch)
    monkeypatch.setattr(sums, "decimals", refuse)
    monkeypatch.setattr(sums, "probabilities", refuse)
    found = sr.verify(corners(3))
    assert [row.agrees for row in found.rows[:5]] == [True, True, None, None, None]
    assert (found.agrees, found.disagrees, found.uncompared) == (False, False, ["reliability"])
    assert found.verdict.startswith("Not verified: no independent method compared the reliability;")


def test_a_fault_in_merging_beyond_every_method_is_not_verified(monkeypatch, tmp_path):
    spoil_merging(monkeypatch)
    monkeypatch.setattr(subject, "polynomial", refuse)
    nx.write_edgelist(subdivided(6, 170), path := tmp_path / "long.edgelist", data=False)
    result = run(f"verify {path} -s 0 -t 35 -q 1e-4")
    assert (result.exit_code, "Verified" in result.stdout) == (3, False)
    assert "Not compared   the reliability, from the engine alone" in result.stdout


@pytest.mark.parametrize(
    ("exact", "fold", "change"),
    [
        (False, "float_fold", lambda pair: (pair[0], pair[1] * 2)),
        (True, "exact_fold", lambda value: value + Fraction(1, 10**40)),
        (True, "logarithms", lambda pair: (pair[0], pair[1] - 1)),
    ],
)
def test_a_textbook_method_alone_compares_the_returned_figure(monkeypatch, exact, fold, change):
    factoring = {"factoring": lambda system, _: unhurried("factoring", system)}
    monkeypatch.setattr(comparisons, "EXACT_METHODS", factoring)
    monkeypatch.setattr(comparisons, "main_comparisons", lambda *_: {})
    found = sr.verify(BRIDGE, exact=exact)
    assert found.compared_by == {"reliability": ["factoring"], "polynomial": ["factoring"]}
    spoil(monkeypatch, RELIABILITY, fold, change)
    assert objectors(sr.verify(BRIDGE, exact=exact)) == {"factoring"}


@pytest.mark.parametrize("method", sorted(comparisons.EXACT_METHODS.keys() - {"traffic-factoring"}))
def test_a_polynomial_out_of_dds_reach_is_compared_by_a_textbook_method(monkeypatch, method):
    def by_method(system, _):
        return unhurried(method, system)

    monkeypatch.setattr(comparisons, "EXACT_METHODS", {method: by_method})
    monkeypatch.setattr(comparisons, "main_comparisons", lambda *_: {})
    assert sr.verify(BRIDGE).agrees
    spoil(monkeypatch, subject, "polynomial", lambda it: replace(it, counts=(0, 0, 1, 8, 5, 1)))
    assert objectors(sr.verify(BRIDGE)) == {f"{method} polynomial"}


def test_an_uncompared_polynomial_leaves_it_partly_verified(monkeypatch):
    monkeypatch.setattr(sums, "coefficients", refuse)
    monkeypatch.setattr(sums, "residue", refuse)
    result = run("verify grid:4x4 -p 0.9")
    assert (result.exit_code, "Verified" in result.stdout) == (3, False)
    assert "Partly verified: no independent method compared the polynomial;" in result.stdout


def test_a_right_float_does_not_verify_the_fraction_that_is_printed(monkeypatch):
    spoil(monkeypatch, RELIABILITY, "exact_fold", lambda value: value + Fraction(1, 10**40))
    assert run("verify bridge -p 0.9 --exact").exit_code == 1
    monkeypatch.setattr(weights, "MAX_BITS", 1)
    monkeypatch.setattr(sums, "residue", refuse)
    result = run("verify bridge -p 0.9 --exact")
    assert (result.exit_code, "Not verified" in result.stdout) == (3, True)
    assert answer("verify bridge -p 0.9")["uncompared"] == []


def test_an_expected_figure_is_only_as_good_as_the_one_it_was_held_to(monkeypatch):
    monkeypatch.setattr(weights, "MAX_BITS", 1)
    assert sr.verify(BRIDGE, expect="12231/12500").agrees
    monkeypatch.setattr(sums, "residue", refuse)
    assert sr.verify(BRIDGE, expect="0.978").agrees
    assert sr.verify(BRIDGE, expect="12231/12500").uncompared == ["exact reliability"]
    assert "no figure was compared" in sr.verify(BRIDGE, expect="0.5", max_seconds=1e-9).verdict


@pytest.mark.parametrize("degree", [0, 5])
@pytest.mark.parametrize("view", ["coefficients", "q_coefficients", "failed_counts"])
def test_every_form_of_the_polynomial_is_compared_at_any_degree(monkeypatch, view, degree):
    monkeypatch.setattr(sums, "MAX_DEGREE", degree)
    assert sr.verify(BRIDGE).rows[1].agrees
    *rest, last = getattr(sr.polynomial(BRIDGE), view)
    monkeypatch.setattr(sr.Polynomial, view, (*rest, last + 1))
    assert "dd polynomial" in objectors(sr.verify(BRIDGE))


@pytest.mark.parametrize("chances", [{}, {"p": sympy.exp(-X)}, {"p": X, "node_p": 0.9}])
def test_a_formula_too_long_for_dds_sums_is_still_compared(monkeypatch, chances):
    system = sr.System(sr.network("bridge"), sr.Reach(0, 3), **chances)
    monkeypatch.setattr(weights, "MAX_TERMS", 1)
    assert sr.verify(system).agrees
    spoil(monkeypatch, RELIABILITY, "_formula", lambda formula: formula * Fraction(99, 100))
    assert objectors(sr.verify(system))


@pytest.mark.parametrize(
    "change",
    [
        lambda it: replace(it, _shares=it._shares[::-1]),
        lambda it: replace(it, log10_unreliability=-9.0),
    ],
)
def test_a_distributions_quantiles_and_logarithms_are_compared(monkeypatch, change):
    spoil(monkeypatch, subject, "hops", change)
    assert objectors(sr.verify(BRIDGE, hops=True)) == {"dd hops", "enumeration hops"}


def test_traffic_is_verified_by_its_printed_figure(monkeypatch):
    command = "traffic complete:4 -s 0 -t 3 --max-hops 2 --demand 50% -p 0.9 --show verification"
    assert answer(command)["compared_by"] == {"reliability": ["dd"], "polynomial": ["dd"]}
    spoil(monkeypatch, RELIABILITY, "float_fold", lambda pair: (pair[0], pair[1] * 2))
    assert run(command).exit_code == 1


def test_a_report_shows_the_figures_that_were_checked(monkeypatch):
    spoil(monkeypatch, findings, "reliability", lambda it: replace(it, unreliability=0.03))
    spoil(monkeypatch, findings, "polynomial", lambda it: replace(it, counts=(0, 0, 1, 8, 5, 1)))
    text = words(sr.report(BRIDGE).html)
    assert "Unreliability 0.02152" in text
    assert "R(p) = 2p 5 − 5p 4 + 2p 3 + 2p 2" in text
    assert ("Verified" in text, "Not verified" in text) == (True, False)


def test_a_report_says_beside_a_figure_that_it_was_not_compared(monkeypatch):
    monkeypatch.setattr(subject, "polynomial", refuse)
    text = words(sr.report(BRIDGE).html)
    assert text.index("alike") < text.index("Not verified") < text.index("Partly verified")
    monkeypatch.setattr(findings, "polynomial", refuse)
    monkeypatch.setattr(comparisons, "main_comparisons", lambda *_: {})
    text = words(sr.report(BRIDGE).html)
    assert text.index("Not verified") < text.index("The weakest components")
    assert "Verified" not in text


def test_dd_does_not_judge_a_formula_by_the_call_that_made_it(monkeypatch):
    polynomials = import_module("symrel.analysis.formulas.polynomial")
    spoil(monkeypatch, polynomials, "_evaluated", lambda it: it + X**40)
    found = sr.verify(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=X))
    assert "dd polynomial" in objectors(found)


def test_the_points_at_which_formulas_are_compared_follow_the_seed(monkeypatch):
    point = values.residue_of(X, 1)
    assert point == values.residue_of(X, 1) != values.residue_of(X, 2)
    hidden = X - Random("1 formulas").getrandbits(128)  # which is 0 at the point of seed 1
    spoil(monkeypatch, RELIABILITY, "_formula", lambda it: it + hidden)
    system = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=X)
    assert [sr.verify(system, seed=seed).disagrees for seed in (1, 2)] == [False, True]
