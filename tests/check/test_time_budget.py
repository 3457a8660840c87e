"""`verify`: its time budget, and further methods."""

from fractions import Fraction
from itertools import count

import pytest

import symrel as sr
from symrel.analysis import textbook
from symrel.check import comparisons, potts, subject
from symrel.methods.enumeration import enumerate_states
from symrel.support import run as clock
from tests.command import run

BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)


def rows(system, **options):
    return {row.method: row for row in sr.verify(system, **options).rows}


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
    monkeypatch.setattr(potts, "CHECKS", {})
    monkeypatch.setattr(subject, "polynomial", endless)
    found = rows(BRIDGE)
    assert (found["Z3"].ran, found["R + U = 1"].ran) == (True, True)
    assert not found["count bounds"].ran


def test_the_verdict_says_if_no_figure_was_compared(monkeypatch):
    assert "not the figures" not in sr.verify(BRIDGE).verdict
    monkeypatch.setattr(comparisons, "main_comparisons", lambda *_: {})
    monkeypatch.setattr(comparisons, "EXACT_METHODS", {})
    monkeypatch.setattr(potts, "CHECKS", {})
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
