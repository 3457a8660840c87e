"""The chain and its solvers, with coverage from the user."""

import math
import re
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
import sympy

import symrel as sr
from symrel.markov.long_run import long_run
from symrel.markov.transient import by_runge_kutta, by_squaring
from symrel.support.run import Run
from verify.markov_references import errors, fifty_digits

RATES = {"failure_rate": 1e-4, "restoration_rate": 3600, "repair_rate": 0.25}
SHARES = [0.9, 0.04, 0.03, 0.01, 0.01, 0.01]
lam, theta, mu, c = sympy.symbols("lambda Theta mu c", positive=True)


def solved(**changes):
    return sr.survivability(**{"links": 23, "coverage": SHARES, **RATES, **changes})


def test_the_papers_model_has_the_states_of_its_tables():
    found = solved()
    assert (found.full.states, found.reduced.states) == (30, 19)
    assert found.full.chain.reachable == found.full.chain.states


@pytest.mark.parametrize("stages", [1, 2, 3, 5, 8])
@pytest.mark.parametrize("bands", [1, 2, 4, 7])
def test_state_counts_and_generator_rows(stages, bands):
    found = solved(coverage=[Fraction(1, bands + 2)] * (bands + 2), stages=stages)
    assert found.full.states == bands * (2 * stages - 1) + 3 * stages + 1
    assert found.reduced.states == bands * stages + 2 * stages + 1
    if stages * bands < 15:
        for model in (found.full, found.reduced):
            assert {sum(row) for row in model.chain.generator().tolist()} == {0}
    # The diagonal is minus the other rates by construction, so check what those add up to.
    for state in found.full.chain.states:
        leaving = sum(r for (source, _), r in found.full.chain.rates.items() if source == state[0])
        if state.kind == "working":
            stage = int(state.name[1])
            assert leaving == Fraction(23 - stage, 10_000) + Fraction(stage > 0, 4)
        else:
            assert leaving == (3600 if state.kind == "restoring" else Fraction(1, 4))


def test_one_stage_by_hand():
    # A cycle is S0, its restoration, and 1/mu in stage 1, whether or not it moves on to F1 there.
    found = sr.survivability(links=5, coverage=c, stages=1)
    before = 1 / (5 * lam) + 1 / theta
    served = c / (4 * lam + mu)
    cycle = before + 1 / mu
    mttf = (before + served) / (1 - mu * served)
    for value, right in (
        (found.full.availability, (1 / (5 * lam) + served) / cycle),
        (found.full.unavailability, (1 / theta + 1 / mu - served) / cycle),
        (found.full.mttf, mttf),
        (found.reduced.availability, (before + served) / cycle),
        (found.reduced.mttf, mttf),
        (found.error.availability, (1 / theta) / (1 / (5 * lam) + served)),
    ):
        assert sympy.cancel(value - right) == 0


def test_merging_adds_the_means():
    rates = solved(coverage=1, failure_rate=2, restoration_rate=3).reduced.chain.rates
    assert 1 / rates["S0", "S1"] == Fraction(1, 46) + Fraction(1, 3)


def test_bands_are_rewarded_with_their_midpoints():
    rewards = {state.name: state.reward for state in solved(threshold=0.2).full.chain.states}
    names = ["S1", "K1,1", "K1,2", "K1,3", "K1,4", "F1", "Q(S1)"]
    assert [10 * rewards[name] for name in names] == [10, 9, 7, 5, 3, 0, 0]


def test_reliability_with_no_coverage_is_hypoexponential():
    found = solved(links=1, coverage=0, failure_rate=1, restoration_rate=3, times=[0, 0.5, 400])
    for moment in found.full.moments:
        right = (3 * math.exp(-moment.time) - math.exp(-3 * moment.time)) / 2
        assert moment.reliability == pytest.approx(right, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("failure", "restoration", "repair", "time"),
    [(1e-4, 3600, 0.25, 100), (1e-9, 1e5, 1, 1e7), (1e-6, 1e4, 1, 1e-6), (2, 3, 0.5, 3)],
)
def test_fifty_digits_agree(failure, restoration, repair, time):
    found = solved(
        coverage=[[0.9, 0.1, 0], [0.5, 0.5, 0]],
        failure_rate=failure,
        restoration_rate=restoration,
        repair_rate=repair,
        times=time,
    )
    for model in (found.full, found.reduced):
        assert max(errors(model, fifty_digits(model.chain, time)).values()) < 1e-12


def test_formulas_fractions_and_floats_agree():
    shares = [c, (1 - c) / 2, (1 - c) / 4, (1 - c) / 4]
    formulas = sr.survivability(links=23, coverage=shares, stages=2)
    numbers = {"coverage": [0.6, 0.2, 0.1, 0.1], "stages": 2}
    exact, floats = solved(**numbers, exact=True), solved(**numbers)
    point = {lam: Fraction(1, 10_000), theta: 3600, mu: Fraction(1, 4), c: Fraction(3, 5)}
    for model in ("full", "reduced"):
        for name in ("mttf", "availability", "unavailability", "reward"):
            formula, fraction, rounded = (
                getattr(getattr(found, model), name) for found in (formulas, exact, floats)
            )
            assert formula.subs(point) == fraction
            assert rounded == float(fraction)


def test_runge_kutta_agrees_and_the_reduced_model_takes_far_fewer_steps():
    given = {"restoration_rate": 250, "times": [100, 0, 7]}
    squared, stepped = solved(**given), solved(**given, solver="runge-kutta")
    assert stepped.full.steps > 100 * stepped.reduced.steps
    for right, near in zip(squared.full.moments, stepped.full.moments, strict=True):
        assert vars(near) == pytest.approx(vars(right), rel=1e-5)


def test_without_repair_the_network_ends_failed():
    found = solved(links=3, coverage=1, stages=2, repair_rate=0, exact=True).full
    assert (found.availability, found.unavailability) == (0, 1)
    assert found.mttf == 10_000 * Fraction(11, 6) + Fraction(2, 3600)


@pytest.mark.parametrize("repair", [0, 1])
def test_a_network_that_survives_everything_never_fails(repair):
    found = solved(links=2, coverage=1, repair_rate=repair, times=5)
    assert (found.full.mttf, found.error.mttf) == (math.inf, None)
    assert found.full.moments[0].unreliability == 0


def test_arrays_and_rounded_shares_are_read():
    thirds = solved(coverage=[Fraction(1, 3)] * 3, stages=2, times=[1, 2])
    assert solved(coverage=np.full((2, 3), 1 / 3), times=np.array([1, 2])) == thirds


def test_dot_has_every_state_and_keeps_names_as_text():
    found = solved(coverage=0.5, stages=1, bands=1, repair_rate=sympy.Symbol('a"]\n'))
    lines = found.full.chain.dot().splitlines()
    assert '  "Q(S0)" -> "F1" [label="1800"];' in lines
    assert r'  "K1,1" [label="K1,1\nreward 0.75", shape=ellipse, style=dotted];' in lines
    assert r'  "S1" -> "S0" [label="a\"]\\n"];' in lines
    assert sum("shape=" in line for line in lines) == 5
    assert "<b>" not in solved(repair_rate=sympy.Symbol("<b>"), stages=1)._repr_html_()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"failure_rate": -1}, "failure_rate: -1 is negative"),
        ({"repair_rate": "often"}, "repair_rate: 'often' is not a number"),
        ({"restoration_rate": 0}, "restoration_rate is 0"),
        ({"failure_rate": "1e999"}, "failure_rate: 1e999 is outside"),
        ({"coverage": [0.5, 0.2, 0.2]}, "coverage sums to 0.9, not 1"),
        ({"coverage": [[1], [0.5, 0.6]]}, "coverage of stage 2 sums to 1.1"),
        ({"coverage": [c, c]}, "coverage sums to 2\\*c"),
        ({"coverage": [1.5, -0.5]}, "coverage: 1.5 is outside 0..1"),
        ({"coverage": []}, "coverage has 0 shares"),
        ({"coverage": {"full": 1}}, "coverage: .* is not a number"),
        ({"coverage": [[1], [1]], "stages": 3}, "given for 2 stages"),
        ({"bands": 2}, "coverage has 6 shares; give 4"),
        ({"threshold": 1.5}, "threshold: 1.5 is outside 0..1"),
        ({"threshold": c}, "threshold: c is a formula"),
        ({"stages": 0}, "stages is 0"),
        ({"stages": 24}, "only 23 links can fail"),
        ({"links": None}, "the number of links"),
        ({"spare": 3}, "leave out spare"),
        ({"times": [-1]}, "time: -1 is negative"),
        ({"times": 1, "repair_rate": None}, "over time need numbers"),
        ({"times": 1, "coverage": c}, "coverage without symbols"),
        ({"times": np.array(3.0)}, "time: .* is not a number"),
        ({"solver": "euler"}, "unknown solver"),
        ({"solver": "runge-kutta"}, "give times"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(sr.InputError, match=message):
        solved(**changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"coverage": 1, "bands": 1000}, "5,010 states"),
        ({"solver": "runge-kutta", "times": 1e6}, "Runge-Kutta needs about"),
        ({"stages": 20, "repair_rate": None}, "217 reachable states"),
        ({"coverage": [[x, y, 1 - x - y] for x, y in sympy.symarray("c", (9, 2))]}, "3,000 terms"),
    ],
)
def test_limits_are_stated(changes, message):
    with pytest.raises(sr.BudgetError, match=message):
        solved(**changes)


def test_exact_fractions_have_a_limit():
    with pytest.raises(sr.BudgetError, match="leave out exact"):
        solved(coverage=[Fraction(1, 42)] * 42, failure_rate="1." + "3" * 900, exact=True)


def test_the_table_shows_no_digit_that_is_noise():
    def cells(label, **changes):
        found = solved(coverage=1, stages=2, links=10, repair_rate=1, times=2, **changes)
        [row] = (line for line in found.table().splitlines() if line.startswith(label))
        return re.split(r"\s\s+", row)[1:]

    # The two reliabilities differ by 2e-28, and their floats by a rounding error.
    assert cells("Reliability at", failure_rate=1e-9) == ["1", "1", "< 1e-12"]
    assert r"& $< 1 \times 10^{-12}$" in solved(times=0).latex()
    # Squaring gives 2.78e-12 and 2.77986e-07, and Runge-Kutta 2.10e-12 and 2.77984e-07.
    stepped = partial(cells, "Unavailability at", solver="runge-kutta")
    assert stepped(failure_rate=1e-9) == ["< 1e-10", "< 1e-10"]
    assert stepped(failure_rate=1e-4) == ["2.78e-07", "2e-10", "-0.999"]


def test_an_error_beyond_the_range_of_floats_is_infinite():
    found = solved(coverage=1, stages=5, failure_rate=1e90, restoration_rate=1e-90, exact=True)
    assert found.reduced.mttf > found.full.mttf * 10**309
    assert found.error.mttf == math.inf


@pytest.mark.parametrize("solve", [long_run, by_squaring, by_runge_kutta])
def test_each_solver_stops_when_its_run_is_out_of_time(solve):
    chain = sr.survivability(
        links=10, coverage=0.9, failure_rate=0.001, restoration_rate=100, repair_rate=1
    ).full.chain
    times = [] if solve is long_run else [[1.0]]
    with pytest.raises(sr.BudgetError) as refusal:
        solve(chain, *times, Run(max_seconds=1e-9))
    assert refusal.value.limit == ("max_seconds", 1e-9)
