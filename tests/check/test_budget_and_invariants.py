"""`verify`: its time budget, its invariants, an expected figure, and further methods."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import count

import networkx as nx
import pytest
import sympy

import symrel as sr
from symrel.analysis import textbook
from symrel.check import comparisons, invariants, subject
from symrel.check.expectation import read_polynomial
from symrel.engine.folds import probability as floats
from symrel.methods.enumeration import enumerate_states
from symrel.support import run as clock
from tests.command import run
from tests.networks import grid

P, X = sympy.symbols("p x")
BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
BRIDGE_FORMULA = P**2 * (2 + 2 * P - 5 * P**2 + 2 * P**3)
K4 = sr.System(sr.network("complete:4"), sr.Connected(), p=0.9)  # counts 0 0 0 16 15 6 1


def rows(system, **options):
    return {row.method: row for row in sr.verify(system, **options).rows}


@pytest.fixture
def no_methods(monkeypatch):
    monkeypatch.setattr(comparisons, "main_comparisons", lambda *_: {})
    monkeypatch.setattr(comparisons, "further_comparisons", lambda *_: {})


def test_a_spent_budget_skips_rows_and_verifies_nothing():
    found = sr.verify(BRIDGE, max_seconds=1e-9)
    assert (found.agrees, found.disagrees, found.reliability.reliability) == (False, False, 0.97848)
    assert all("time budget" in row.detail for row in found.rows)
    assert run("verify bridge -p 0.9 --max-seconds 1e-9").exit_code == 3


def test_the_budget_stops_a_method_that_is_under_way(monkeypatch):
    def endless(system, limits):
        monkeypatch.setattr(clock, "monotonic", lambda: 1e30)
        for step in count():
            limits.report("Working", step, 0)

    monkeypatch.setitem(comparisons.EXACT_METHODS, "endless", endless)
    found = rows(BRIDGE)
    assert (found["endless"].ran, found["enumeration"].agrees) == (False, True)


def test_every_textbook_method_gets_a_row():
    found = rows(BRIDGE, max_seconds=6000)
    for method in set(textbook.EXACT_METHODS) - {"dd", "traffic-factoring"}:
        assert (found[method].agrees, found[method].value) == (True, 0.97848)


def test_a_textbook_method_cannot_vouch_for_itself():
    with pytest.raises(sr.InputError, match="one of the checks"):
        sr.verify(BRIDGE, method="factoring")


def test_a_slow_polynomial_starves_only_the_invariants_that_need_it(monkeypatch):
    def endless(system, run, **_):
        monkeypatch.setattr(clock, "monotonic", lambda: 1e30)
        run.report("Counting", 0, 1)

    monkeypatch.setattr(comparisons, "main_comparisons", lambda *_: {})
    monkeypatch.setattr(subject, "polynomial", endless)
    found = rows(BRIDGE)
    assert (found["Z3"].ran, found["R + U = 1"].ran) == (True, True)
    assert not found["count bounds"].ran


def test_the_verdict_says_if_no_figure_was_compared(monkeypatch):
    assert "not the figures" not in sr.verify(BRIDGE).verdict
    monkeypatch.setattr(comparisons, "main_comparisons", lambda *_: {})
    monkeypatch.setattr(comparisons, "EXACT_METHODS", {})
    found = sr.verify(BRIDGE)
    assert [row.method for row in found.rows if row.agrees and row.kind == "method"] == ["Z3"]
    assert (found.agrees, found.disagrees) == (False, False)
    assert found.verdict.startswith("Not verified")
    assert "not the figures" in found.verdict


def test_a_run_of_skipped_rows_gives_its_reason_once():
    assert str(sr.verify(BRIDGE, max_seconds=1e-9)).count("time budget") == 1


def test_a_larger_budget_lets_more_run(monkeypatch):
    monkeypatch.setattr(comparisons, "MAX_Z3_STATES", 5)
    assert not rows(BRIDGE)["Z3"].ran
    assert rows(BRIDGE, max_seconds=300)["Z3"].agrees


@pytest.mark.parametrize("slip", [0, Fraction(1, 10**30)])
def test_a_further_method_gets_a_row(monkeypatch, slip):
    def method(system, limits):
        return enumerate_states(system, progress=limits.report).reliability() + slip

    monkeypatch.setitem(comparisons.EXACT_METHODS, "further", method)
    row = rows(BRIDGE)["further"]
    assert (row.kind, row.agrees, row.value) == ("method", not slip, 0.97848)


@pytest.mark.usefixtures("no_methods")
class TestInvariants:
    def test_they_never_verify(self):
        found = sr.verify(K4, expect="0.996")
        assert [row.agrees for row in found.rows] == [True] * 6
        assert (found.agrees, found.disagrees) == (False, False)
        assert found.verdict.startswith("Not verified")

    @pytest.mark.parametrize(
        ("counts", "objector"),
        [
            ((0, 0, 0, 16, 16, 6, 1), "count bounds"),
            ((0, 0, 0, 16, 15, 6, 0), "count bounds"),
            ((0, 0, 0, 16, 15, 6), "count bounds"),
            ((0, 0, 0, 16, 11, 6, 1), "monotonicity"),
            ((0, 0, 0, 16, 14, 6, 1), "value bounds"),
            ((0, 0, 0, 17, 15, 6, 1), "Kirchhoff"),
            ((0, 0, 1, 16, 15, 6, 1), "Kirchhoff"),
        ],
    )
    def test_wrong_counts_are_refuted(self, monkeypatch, counts, objector):
        wrong = replace(sr.polynomial(K4), counts=counts)
        monkeypatch.setattr(subject, "polynomial", lambda *_, **__: wrong)
        assert rows(K4)[objector].agrees is False
        assert sr.verify(K4).verdict.startswith("DISAGREEMENT")

    def test_a_fold_that_loses_weight_is_refuted(self, monkeypatch):
        real = floats.decimal_factors
        monkeypatch.setattr(
            floats, "decimal_factors", lambda p: real(p)._replace(up=Decimal("0.8"))
        )
        assert rows(K4)["R + U = 1"].agrees is False

    @pytest.mark.parametrize("seed", range(10))
    def test_kirchhoff_covers_mixed_multigraphs(self, seed):
        graph = nx.MultiDiGraph(nx.gnm_random_graph(6, 9 + seed, seed, directed=True))
        graph.add_edges_from([(0, 1), (2, 2)])
        graph.add_edges_from([(3, 0, "a"), (4, 5, "b")], directed=False)
        assert rows(sr.System(graph, sr.Reach(seed % 6), p=0.9))["Kirchhoff"].agrees

    def test_kirchhoff_says_when_it_does_not_apply(self, monkeypatch):
        assert "all-terminal" in rows(BRIDGE)["Kirchhoff"].detail
        assert not rows(grid(2, 2, sr.Connected(), p=0.9, node_p=0.9))["Kirchhoff"].ran
        monkeypatch.setattr(invariants, "MAX_KIRCHHOFF_VERTICES", 3)
        assert not rows(K4)["Kirchhoff"].ran


@pytest.mark.usefixtures("no_methods")
class TestExpect:
    @pytest.mark.parametrize(
        "expect",
        [
            *["0.97848", "0.9785", "0.98", "0.978480000000000000000", "97.8%", "12231/12500"],
            *["U=2.15e-2", "R = .978", "0.9784800000000002", 0.978, Decimal("0.9785")],
            *[Fraction(12231, 12500), sympy.Float("0.978"), sympy.Rational(12231, 12500)],
            *["R(p) = 2p² + 2p³ − 5p⁴ + 2p⁵", "2*p**5 - 5*p**4 + 2*p**3 + 2*p**2"],
            *["p^5 + 5p^4q + 8p^{3}(1-p)^2 + 2p²q³", "U = 2q^2 + 2q^3 - 5q^4 + 2q^5"],
            *["U=2.15×10⁻²", "U = 2.15 x 10^-2", "9.8*10^{-1}", sympy.Float("0.978", 3)],
            *[BRIDGE_FORMULA, sympy.Poly(BRIDGE_FORMULA)],
        ],
    )
    def test_right_figures(self, expect):
        assert rows(BRIDGE, expect=expect)["expected"].agrees

    @pytest.mark.parametrize(
        ("expect", "words"),
        [
            ("0.979", "is 0.97848, not 0.979"),
            ("0.9784", "cut short"),
            ("0.980", "not 0.980"),
            ("0.97848000000000000001", "not"),
            ("0.02152", "complement"),
            ("1", "not 1"),
            (0, "not 0"),
            (Fraction(489, 500), "not 0.978"),
            ("2p^2 + 2p^3 - 4p^4 + 2p^5", "p^4 is -5, not -4"),
            ("2p^2 + 2p^3 - 5p^4 + 2p^5 + p^9", "p^9 is 0, not 1"),
            (P**2, "another formula"),
            (BRIDGE_FORMULA + P**5000, "another formula"),
            ("0e5", "not 0e5"),
        ],
    )
    def test_wrong_figures(self, expect, words):
        found = sr.verify(BRIDGE, expect=expect)
        assert found.disagrees
        assert found.verdict.startswith("NOT AS EXPECTED")
        assert words in found.verdict

    def test_figures_beyond_floats(self):
        tiny = sr.System(sr.network("bridge"), sr.Reach(0, 3), q=1e-200)
        assert rows(tiny, expect="U=2.0e-400")["expected"].agrees
        assert "is 2e-400, not 3e-400" in rows(tiny, expect="U=3e-400")["expected"].detail
        assert "is 1 - 2e-400, not 1" in rows(tiny, expect=1)["expected"].detail

    def test_a_float_in_full_is_not_said_to_be_right_to_its_digits(self):
        assert "relative 1e-14" in rows(BRIDGE, expect="0.9784800000000050")["expected"].detail

    @pytest.mark.parametrize("chance", [{"q": sympy.Symbol("q")}, {"p": X}, {"p": sympy.exp(-X)}])
    def test_a_polynomial_is_right_whatever_the_symbols_are_called(self, chance):
        bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), **chance)
        for right in ("U=2q^2 + 2q^3 - 5q^4 + 2q^5", BRIDGE_FORMULA):
            assert rows(bridge, expect=right)["expected"].agrees
        assert not rows(bridge, expect="U=2q^2")["expected"].agrees

    def test_symbols_are_matched_by_name(self):
        p, q = sympy.symbols("p q", positive=True)
        pair = sr.System(nx.path_graph(3), sr.Reach(0, 2), p={(0, 1): p, (1, 2): q})
        assert rows(pair, expect=P * q)["expected"].agrees
        with pytest.raises(sr.InputError, match="its own p and q"):
            sr.verify(pair, expect="pq")

    def test_a_system_with_symbols_is_held_to_its_own_formula(self):
        pair = sr.System(nx.path_graph(3), sr.Reach(0, 2), p={(0, 1): P, (1, 2): 0.5})
        assert rows(pair, expect="0.5p")["expected"].agrees
        assert not rows(pair, expect="p^2")["expected"].agrees
        assert not rows(pair, expect=X / 2)["expected"].agrees
        with pytest.raises(sr.InputError, match="is a formula"):
            sr.verify(pair, expect=0.45)
        with pytest.raises(sr.InputError, match="no such symbols"):
            sr.verify(BRIDGE, expect=X)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "2x",
        "p^",
        "p^-1",
        "p^p",
        "(p",
        "p)",
        "p 2",
        "9^9^9",
        "p^99999999",
        "(" * 9999,
        "print(1)",
    ],
)
def test_what_is_no_polynomial_is_refused(text):
    with pytest.raises(sr.InputError, match="cannot read"):
        read_polynomial(text)


def test_a_long_polynomial_is_read_back():
    formula = sr.polynomial(grid(2, 400))
    assert tuple(read_polynomial(str(formula).removeprefix("R(p) ="))) == formula.coefficients


@pytest.mark.parametrize(("figure", "status"), [("0.978", 0), ("0.979", 1), ("high", 2)])
def test_the_commands_status(figure, status):
    assert run(f"verify bridge -p 0.9 --expect {figure}").exit_code == status
