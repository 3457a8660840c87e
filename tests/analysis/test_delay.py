"""Delay and hop count: published values, enumeration, and the record."""

import math
from fractions import Fraction

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.engine.build.diagram import Diagram
from symrel.methods.enumeration import enumerate_delays, enumerate_states
from symrel.symbolic.delays import delay_distribution
from tests.command import answer, run
from tests.networks import VERTICES, grid
from tests.strategies import systems
from verify.delays import with_degree_delays


def methods_for(system):
    return ["obdd-ap"] if any(link.directed for link in system.links) else ["obdd-ap", "obdd-hp"]


@pytest.mark.parametrize("backend", ["python", "numba"])
@pytest.mark.parametrize("method", ["obdd-ap", "obdd-hp"])
def test_herrmanns_worked_example(method, backend):
    graph = nx.Graph()
    links = "011 022 033 141 252 363 452 471 561 682 792 892"
    graph.add_weighted_edges_from((tuple(map(int, link)) for link in links.split()), "delay")
    system = sr.System(graph, sr.Reach(0, 9), node_p=0.9, node_delay=1)
    found = sr.delay(system, method=method, backend=backend)
    assert found.distribution == pytest.approx(
        {8: 0.59049, 13: 0.1845222201, 14: 0.0004782969, 17: 0.0004782969}, rel=1e-13
    )
    assert found.reliability == pytest.approx(0.7759688139, rel=1e-13)
    assert found.mean == pytest.approx(9.198225414919603, rel=1e-13)  # the thesis prints 9.21
    assert found.method == method


def test_herrmanns_grid():
    by_hops = sr.hops(grid(5, 5, **VERTICES))
    assert by_hops.mean == pytest.approx(8.0008, abs=5e-5)
    assert by_hops.distribution[14] == pytest.approx(1.6e-7, abs=5e-9)
    assert by_hops.distribution[8] == pytest.approx(0.78675, abs=5e-6)
    # The thesis prints 62.76 and 0.3874; these are from all 2^23 states.
    by_degree = sr.delay(with_degree_delays("grid:5x5", **VERTICES))
    assert by_degree.mean == pytest.approx(62.50127892350949, rel=1e-12)
    assert by_degree.distribution[60] == pytest.approx(0.5895389591148159, rel=1e-12)


def test_a_long_strip_against_a_separate_frontier_program():
    strip = with_degree_delays("grid:3x100", **VERTICES)
    assert sr.hops(strip).mean == pytest.approx(108.338872998353, rel=1e-13)
    by_degree = sr.delay(strip)
    assert by_degree.mean == pytest.approx(1027.32960399497, rel=1e-13)
    assert sum(by_degree.distribution.values()) == pytest.approx(0.400073956917542, rel=1e-13)


@settings(max_examples=250)
@given(systems(max_components=8, delays=True), st.booleans())
def test_the_distribution_is_that_of_enumeration(system, in_hops):
    expected = enumerate_delays(system, in_hops=in_hops)
    states = enumerate_states(system)
    analysis = sr.hops if in_hops else sr.delay
    for method in methods_for(system):
        for backend in ("python", "numba"):
            options = {"method": method, "backend": backend}
            found = analysis(system, exact=True, **options)
            assert found.distribution == expected
            assert sum(expected.values()) == found.reliability == states.reliability()
            floats = analysis(system, **options).distribution
            assert list(floats.values()) == pytest.approx(list(expected.values()), rel=1e-13, abs=0)
            assert sr.polynomial(system, **options).counts == states.counts()


@settings(max_examples=100)
@given(systems(max_components=14, delays=True), st.randoms(use_true_random=False))
def test_in_any_order_the_kernel_gives_the_plain_states_levels(system, rng):
    order, measure = (
        rng.sample(system.vertices, len(system.vertices)),
        system.lengths(in_hops=False),
    )

    def levels(**options):
        diagram = Diagram(system, order=order, measure=measure, **options)
        return [list(map(list, (x.down, x.up, *(x.shifts or ())))) for x in diagram.levels()]

    for method in methods_for(system):
        assert levels(method=method, backend="numba") == levels(method=method, backend="python")


@pytest.mark.parametrize("seed", range(4))
def test_dd_agrees_beyond_enumeration(seed):
    graph = nx.gnm_random_graph(11, 20 + 6 * (seed % 2), seed, directed=bool(seed % 2))
    delays = {link: (3 * link[0] + link[1]) % 4 for link in graph.edges}
    requirement = sr.Reach(0, [sr.at_least(2, [4, 5, 6, 7]), sr.all_of([9, 10])])
    system = sr.System(graph, requirement, p=0.9, delay=delays, node_delay={3: 0.5, 5: 1})

    expected = delay_distribution(system, max_seconds=600)
    assert len(expected) > 3
    assert sr.delay(system, exact=True, backend="numba").distribution == expected


def test_a_tight_deadline_is_much_cheaper_than_the_distribution():
    whole = sr.hops(grid(5, 5), exact=True)
    tight = sr.reliability(grid(5, 5, sr.Reach(0, 24, max_hops=8)), exact=True)
    one_way = sr.System(sr.network("grid:5x5", directed=True), sr.Reach(0, 24), p=0.9)
    assert tight.reliability == whole.at_most(8) == sr.reliability(one_way, exact=True).reliability
    assert tight.stats.states * 10 < whole.stats.states


def parallel(*delays, **options):
    graph = nx.MultiGraph([("s", "t", {"delay": delay}) for delay in delays])
    return sr.System(graph, sr.Reach("s", "t"), **options)


def test_the_record():
    found = sr.delay(parallel(1, 2.5, p=0.5), exact=True)
    assert found.distribution == {1: Fraction(1, 2), Fraction(5, 2): Fraction(1, 4)}
    assert (found.mean, found.variance) == (Fraction(3, 2), Fraction(1, 2))
    assert [found.at_most(d) for d in (0.9, 1, 2.5)] == [0, Fraction(1, 2), Fraction(3, 4)]
    assert [found.quantile(x) for x in (0, Fraction(2, 3), 0.67, 1)] == [1, 1, 2.5, 2.5]
    assert "P(delay = 2.5)" in str(found)


def test_quantiles_of_floats_at_a_tie_and_far_in_the_tail():
    assert sr.delay(parallel(1, 2, p={("s", "t", 0): 0.9, ("s", "t", 1): 1})).quantile(0.9) == 1
    rare = sr.delay(parallel(1, 2, 3, q=1e-10))
    assert [rare.quantile(1 - Fraction(1, 10**n)) for n in (9, 19, 21)] == [1, 2, 3]


def test_delays_add_exactly():
    graph = nx.Graph(
        [("s", "a", {"delay": 0.1}), ("a", "t", {"delay": 0.2}), ("s", "t", {"delay": 0.3})]
    )
    found = sr.delay(sr.System(graph, sr.Reach("s", "t"), p=0.5))
    assert found.distribution == {0.3: 0.625}
    assert found.at_most(0.3) == 0.625
    assert (
        sr.reliability(sr.System(graph, sr.Reach("s", "t", within=0.3), p=0.5)).reliability == 0.625
    )


def test_delays_with_all_the_digits_of_a_float():
    graph = sr.network("grid:3x3")
    delays = {(u, v): (1 + u + 2 * v) ** 0.5 / 7 for u, v in graph.edges}
    system = sr.System(graph, sr.Reach(0, 8, within=2.5), p=0.9, delay=delays)
    found = sr.delay(system, exact=True, backend="numba")
    assert len(found.distribution) > 3
    assert found.distribution == enumerate_delays(system)


def test_formulas():
    p, r = sympy.symbols("p r")
    found = sr.delay(parallel(1, 2, p=0.9), polynomial=True)
    assert found.distribution == {1: p, 2: p - p**2}
    assert sympy.simplify(found.mean - (3 - 2 * p) / (2 - p)) == 0
    assert sympy.simplify(found.variance - (1 - p) / (2 - p) ** 2) == 0
    assert sr.delay(parallel(1, 2, p=r)).at_most(5) == 2 * r - r**2


def test_a_system_that_never_works():
    found = sr.delay(parallel(1, p=0))
    assert (found.distribution, found.mean, found.reliability, found.at_most(9)) == ({}, None, 0, 0)
    with pytest.raises(sr.InputError, match="never works"):
        found.quantile(0.5)


def test_the_mean_outlasts_an_underflow():
    found = sr.hops(sr.System(nx.path_graph(2001), sr.Reach(0, 2000), p=0.5))
    assert (found.reliability, found.mean, found.quantile(0.5)) == (0, 2000, 2000)
    assert found.log10_reliability == pytest.approx(-2000 * math.log10(2))


@pytest.mark.parametrize("resolution", [1, 25, 400])
def test_a_resolution_rounds_says_so_and_bounds_the_error(resolution):
    graph = sr.network("grid:4x4")
    kilometres = {(u, v): 100 + (u * 37.3 + v * 11.71) % 90 for u, v in graph.edges}
    system = sr.System(
        graph, sr.Reach(0, 15), p=0.9, delay={k: round(x, 3) for k, x in kilometres.items()}
    )
    true, rounded = sr.delay(system), sr.delay(system, resolution=resolution)
    assert all(delay % resolution == 0 for delay in rounded.distribution)
    assert 0 < abs(rounded.mean - true.mean) <= rounded.mean_error <= 15 * resolution / 2
    assert f"multiples of {resolution}" in str(rounded)
    assert true.mean_error == 0


def test_a_distribution_with_too_many_values_is_over_budget():
    graph = nx.MultiGraph((v, v + 1, {"delay": d}) for v in range(15) for d in (0, 2**v))
    with pytest.raises(sr.BudgetError, match="resolution"):
        sr.delay(sr.System(graph, sr.Reach(0, 15), p=0.5), max_memory="15MB", backend="numba")


def test_the_budget_error_names_the_resolution():
    with pytest.raises(sr.BudgetError, match="resolution"):
        sr.delay(grid(7, 7, delay=1), max_memory="2MB")


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: sr.delay(parallel(1, -2)), r"link s -- t \(key 1\): -2 is no delay"),
        (lambda: sr.delay(parallel(1, None)), r"no delay for link s -- t \(key 1\)"),
        (lambda: sr.delay(parallel(float("inf"))), "not a finite"),
        (lambda: sr.delay(grid(2, 2)), "count hops instead"),
        (lambda: sr.delay(parallel(1), resolution=0), "above 0"),
        (lambda: sr.delay(parallel(1e-200, 1e200)), "round them"),
        (lambda: sr.hops(grid(2, 2, sr.Connected())), "no source"),
        (lambda: sr.Reach(0, 1, within=1, max_hops=2), "one of within and max_hops"),
        (lambda: sr.Reach(0, 1, max_hops=1.5), "whole number"),
        (lambda: grid(2, 2, sr.Reach(0, 3, within=5)), "no delay for"),
        (lambda: sr.delay(parallel(1)).quantile(0.5), "formula has no quantiles"),
    ],
)
def test_bad_input(attempt, message):
    with pytest.raises(sr.InputError, match=message):
        attempt()


def test_the_commands():
    found = answer("delay bridge -p 0.9 --delay 0.1 --node-delay 0.2 --exact")
    assert found["distribution"] == {"2/5": "9639/10000", "7/10": "729/50000"}
    assert answer("hops bridge -p 0.9")["distribution"] == {"2": 0.9639, "3": 0.01458}
    assert answer("hops bridge --polynomial -p 0.9")["distribution"]["2"] == "-p**4 + 2*p**2"
    assert answer("polynomial bridge --max-hops 2")["expr"] == "-p**4 + 2*p**2"
    table = "from,to,km\ns,t,104\ns,t,210\n"
    assert (
        answer("reliability - -s s -t t -p 0.5 --delay km --within 200", table)["reliability"]
        == 0.5
    )
    rounded = answer("delay - -s s -t t -p 0.5 --delay km --resolution 100", table)
    assert rounded["distribution"] == {"100": 0.5, "200": 0.25}
    assert "P(H = 3) &= 0.01458" in run("hops bridge -p 0.9 --latex").stdout
    assert "-s" in run("reliability petersen --max-hops 2").stderr
