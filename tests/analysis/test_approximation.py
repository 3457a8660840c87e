"""Bounds bracket the exact value, and confidence intervals cover it."""

from fractions import Fraction

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

import symrel as sr
from symrel.analysis.approximation import BOUNDING_METHODS
from symrel.methods.enumeration import enumerate_states
from symrel.methods.sampling import interval
from tests.command import answer, run
from tests.networks import grid
from tests.strategies import systems

SURVEY = nx.Graph(["ab", "bc", "ad", "de", "ec", "dc"])
every_method = pytest.mark.parametrize("method", BOUNDING_METHODS)


def survey(**options):
    return sr.System(SURVEY, sr.Reach("a", "c"), **options)


@settings(max_examples=120)
@given(
    st.one_of(systems(max_components=8), systems(max_components=8, delays=True)),
    st.integers(1, 3),
)
def test_every_bound_brackets_the_exact_value(system, up_to):
    works = enumerate_states(system).reliability()
    for method in BOUNDING_METHODS:
        for exact in (True, False):
            found = sr.approximate(system, method=method, up_to=up_to, exact=exact)
            assert 0 <= found.lower <= works <= found.upper <= 1
            assert 0 <= found.unreliability_lower <= 1 - works <= found.unreliability_upper <= 1


@pytest.mark.parametrize("p", [Fraction(1, 20), Fraction(1, 2), Fraction(99, 100)])
@pytest.mark.parametrize("up_to", [1, 2, 3])
def test_bounds_that_leave_much_out_still_bracket(p, up_to):
    system = grid(3, 3, p=p)
    works = enumerate_states(system).reliability()
    found = {m: sr.approximate(system, method=m, up_to=up_to, exact=True) for m in BOUNDING_METHODS}
    assert all(bounds.lower < works < bounds.upper for bounds in found.values())
    assert found["failures"].lower <= found["subset"].lower
    assert found["subset"].upper <= found["failures"].upper


@every_method
def test_bounds_meet_when_nothing_is_left_out(method):
    found = sr.approximate(survey(p=0.9), method=method, up_to=10**9, exact=True)
    assert found.lower == found.upper == Fraction("0.977751")


def test_formulas_are_the_surveys_partial_sums():
    p = sympy.Symbol("p")
    found = sr.approximate(survey(), method="truncated-tie-sets")
    assert (found.upper, found.lower) == (2 * p**2 + p**3, 2 * p**2 + p**3 - 2 * p**4 - p**5)
    found = sr.approximate(survey(), method="failures")
    assert found.lower == sympy.expand(p**6 + 6 * p**5 * (1 - p) + 13 * p**4 * (1 - p) ** 2)
    assert found.unreliability_lower == sympy.expand(2 * p**4 * (1 - p) ** 2)


@pytest.mark.parametrize("method", ["failures", "subset", "truncated-cut-sets"])
@pytest.mark.parametrize("q", [1e-20, 1 - sympy.exp(sympy.Rational(-1, 10**20))])
def test_a_tiny_unreliability_keeps_its_digits(method, q):
    found = sr.approximate(survey(q=q), method=method)
    for bound in (found.unreliability_lower, found.unreliability_upper):
        assert bound == pytest.approx(2e-40, rel=1e-14, abs=0)
    assert found.lower < found.upper == 1


def test_printed_bounds_are_bounds():
    found = sr.approximate(survey(p=Fraction(1, 3)), up_to=6)
    lower, upper = dict(found.rows())["Reliability"].split(" to ")
    assert Fraction(lower) < enumerate_states(survey(p=Fraction(1, 3))).reliability()
    assert Fraction(upper) > enumerate_states(survey(p=Fraction(1, 3))).reliability()


def test_sampling_is_seeded_and_covers_the_exact_value():
    chances = dict(zip(SURVEY.edges, [0.5, 0.6, 0.7, 0.8, 0.9, 0.95], strict=True))
    system = survey(p=chances, node_p=0.98, srlg={"duct": [("a", "b"), "e"]}, srlg_q=0.2)
    works = enumerate_states(system).reliability()
    runs = [sr.monte_carlo(system, samples=2000, seed=seed) for seed in range(60)]
    assert sum(found.lower <= works <= found.upper for found in runs) >= 53
    assert all(found.upper - found.lower < 0.05 for found in runs)
    assert len({found.failures for found in runs}) > 10
    assert sr.monte_carlo(system, samples=2000, seed=7) == runs[7]


@pytest.mark.parametrize("q", [1e-6, 0.001, 0.03, 0.07, 0.5, 0.99])
def test_the_interval_covers_as_often_as_it_says(q):
    ends = {failures: interval(failures, 50, 0.95) for failures in range(51)}
    assert sum(binom.pmf(k, 50, q) for k, (low, high) in ends.items() if low <= q <= high) >= 0.95


def test_no_failure_drawn_is_no_proof():
    found = sr.monte_carlo(survey(q=1e-9), samples=500)
    assert (found.failures, found.unreliability_lower, found.upper) == (0, 0, 1)
    assert found.lower == pytest.approx(0.025 ** (1 / 500))
    assert found.unreliability_upper == pytest.approx(1 - 0.025 ** (1 / 500))


def test_sampling_with_nothing_that_can_fail():
    assert sr.monte_carlo(survey(p=0), samples=10).failures == 10


def test_the_command():
    found = answer("approximate bridge -p 0.9 --up-to 1 --exact --steps")
    assert (found["lower"], found["upper"]) == ("45927/50000", "1")  # p⁵ + 5p⁴q
    assert len(found["steps"]["steps"]) == 4
    found = answer("approximate bridge -p 0.9 --method monte-carlo --seed 3 --confidence 0.999")
    assert found["lower"] < 0.97848 < found["upper"]
    assert r"\le R \le" in run("approximate bridge -q 1e-9 --latex").stdout
    assert "minimal cut set" in run("approximate bridge --method subset --steps").stdout


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("bridge --method monte-carlo", 2, "needs numbers"),
        ("bridge -p 0.9 --seed 0", 2, "only for --method monte-carlo"),
        ("bridge -p 0.9 --method monte-carlo --exact", 2, "not for --method"),
        ("bridge -p 0.9 --method monte-carlo --samples 0", 2, "from 1 up"),
        ("bridge -p 0.9 --method monte-carlo --confidence 95", 2, "such as 0.95"),
        ("bridge -p 0.9 --method truncated-cut-sets --up-to 0", 2, "from 1 up"),
        ("bridge -p 0.9 --max-seconds nan", 2, "positive"),
        ("grid:9x9 -p 0.9 --up-to 6", 3, "would take more than 60 seconds; lower up_to"),
        ("grid:9x9 -p 0.9 --method monte-carlo --samples 1000000000", 3, "fewer samples"),
    ],
)
def test_refusals(arguments, status, words):
    result = run(f"approximate {arguments}")
    assert (result.exit_code, words in result.stderr) == (status, True)
