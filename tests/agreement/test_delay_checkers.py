"""Delays and deadlines by dd and by enumeration: published, by hand, and against each other."""

from fractions import Fraction
from importlib.util import find_spec

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.methods.enumeration import delay_in_state, enumerate_delays, enumerate_states
from symrel.symbolic.delays import delay_distribution
from symrel.symbolic.structure import structure_function
from tests.strategies import systems

pytestmark = pytest.mark.usefixtures("without_textbook_rows")

BACKENDS = ["cudd", "python"] if find_spec("dd.cudd") else ["python"]
P = sympy.Symbol("p")
Q = 1 - P


@pytest.fixture(params=[*BACKENDS, "enumeration"])
def solve(request):
    if request.param == "enumeration":
        return enumerate_delays
    return lambda system, **measure: delay_distribution(system, backend=request.param, **measure)


def weighted(*links, kind=nx.MultiGraph):
    graph = kind()
    graph.add_weighted_edges_from(links, "delay")
    return graph


def mean(distribution):
    return sum(d * chance for d, chance in distribution.items()) / sum(distribution.values())


def test_herrmanns_ten_vertices(solve):
    links = ["011", "022", "033", "141", "252", "363", "452", "471", "561", "682", "792", "892"]
    graph = weighted(*(map(int, link) for link in links))
    found = solve(sr.System(graph, sr.Reach(0, 9), node_p=0.9, node_delay=1))
    assert list(found.items()) == [
        (8, Fraction("0.59049")),
        (13, Fraction("0.1845222201")),
        (14, Fraction("0.0004782969")),
        (17, Fraction("0.0004782969")),
    ]
    assert float(mean(found)) == pytest.approx(9.198225414919603, rel=1e-14)


@pytest.mark.parametrize("backend", BACKENDS)
def test_herrmanns_5x5_grid(backend):
    graph = sr.network("grid:5x5")
    waits = dict(graph.degree) | {0: 0, 24: 0}
    delays = {(u, v): waits[u] + waits[v] for u, v in graph.edges}
    system = sr.System(graph, sr.Reach(0, 24), node_p=0.9, delay=delays, node_delay=waits)
    hops = delay_distribution(system, in_hops=True, backend=backend, max_seconds=600)
    assert float(sum(hops.values())) == pytest.approx(0.7870516674742223, rel=1e-12)
    assert round(mean(hops), 4) == Fraction("8.0008")
    assert round(hops[8], 5) == Fraction("0.78675")
    assert round(hops[14], 8) == Fraction("1.6e-7")
    delay = delay_distribution(system, backend=backend, max_seconds=600)
    assert float(mean(delay)) == pytest.approx(62.50127892350949, rel=1e-12)
    assert float(delay[60]) == pytest.approx(0.5895389591148159, rel=1e-12)


STAR = weighted((0, 1, 1), (0, 2, 2), (0, 3, 4))
DETOUR = weighted((0, 1, 0.1), (1, 2, 0.2), (0, 2, 5))
TIE = weighted((0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.3))
ZEROS = weighted((0, 1, 0), (1, 2, 0), (2, 1, 0), (2, 2, 0), (2, 3, 1), kind=nx.DiGraph)
QUICK = Fraction(3, 10)


@pytest.mark.parametrize(
    ("graph", "requirement", "expected"),
    [
        (STAR, sr.Reach(0, 0), {0: 1}),
        (STAR, sr.Reach(0), {4: P**3}),
        (STAR, sr.Reach(0, sr.any_of([1, 2, 3])), {1: P, 2: Q * P, 4: Q**2 * P}),
        (STAR, sr.Reach(0, sr.at_least(2, [1, 2, 3])), {2: P**2, 4: 2 * P**2 * Q}),
        (STAR, sr.Reach(0, [sr.any_of([1, 3]), sr.any_of([2])]), {2: P**2, 4: P**2 * Q}),
        (STAR, sr.Reach(sr.any_of([1, 2]), 3), {5: P**2, 6: P**2 * Q}),
        (STAR, sr.Reach(sr.all_of([1, 2]), sr.any_of([1, 3])), {3: P**2, 6: P**2 * Q}),
        (STAR, sr.Reach(1, 2) & sr.Reach(0, 3), {4: P**3}),
        (TIE, sr.Reach(0, 2), {QUICK: P + Q * P**2}),
        (TIE, sr.Reach(0, 2, within=0.3), {QUICK: P + Q * P**2}),
        (TIE, sr.Reach(0, 2, within=0.299), {}),
        (ZEROS, sr.Reach(0, 3), {1: P**3}),
        (ZEROS, sr.Reach(3, 0), {}),
        (DETOUR, sr.Reach(0, 2), {QUICK: P**2, 5: P - P**3}),
        (DETOUR, sr.Reach(0, 2, within=4), {QUICK: P**2}),
        # The direct link meets the deadline, but the detour is still the quickest path.
        (DETOUR, sr.Reach(0, 2, max_hops=1), {QUICK: P**3, 5: P - P**3}),
    ],
)
def test_delays_by_hand(solve, graph, requirement, expected):
    found = solve(sr.System(graph, requirement))
    assert list(found.items()) == [(d, sympy.expand(chance)) for d, chance in expected.items()]


def test_hops_under_a_deadline_in_delay(solve):
    system = sr.System(DETOUR, sr.Reach(0, 2, within=1))
    assert solve(system, in_hops=True) == {1: P**3, 2: P**2 - P**3}


def test_only_interior_vertices_are_paid_for(solve):
    def found(requirement):
        waits = {0: 100, 1: 10, 2: 1000}
        return solve(sr.System(nx.path_graph(3), requirement, p=1, delay=1, node_delay=waits))

    assert found(sr.Reach(0, 1)) == {1: 1}
    assert found(sr.Reach(0)) == found(sr.Reach(0, 2, within=12)) == {12: 1}
    assert found(sr.Reach(0, 2, within=11)) == {}


def test_single_states():
    system = sr.System(DETOUR, sr.Reach(0, 2, within=1), p=0.9)
    direct, first = sr.Link(0, 2, 0), sr.Link(0, 1, 0)
    assert (system.works([direct]), system.works([first])) == (True, False)
    assert (delay_in_state(system), delay_in_state(system, in_hops=True)) == (QUICK, 1)
    assert delay_in_state(system, [direct], in_hops=True) == 2
    assert delay_in_state(system, [first]) is None
    assert delay_in_state(system, [first], in_hops=True) is None


@settings(max_examples=200)
@given(systems(max_components=6, delays=True), st.booleans(), st.data())
def test_dd_equals_enumeration(system, in_hops, data):
    states = enumerate_states(system)
    expected = enumerate_delays(system, in_hops=in_hops)
    assert sum(expected.values()) == states.reliability()
    hint = data.draw(st.none() | st.lists(st.sampled_from(system.vertices)))
    for backend in BACKENDS:
        structure = structure_function(system, backend=backend, order=hint)
        assert structure.counts() == states.counts()
        assert structure.reliability() == states.reliability()
        found = delay_distribution(system, in_hops=in_hops, backend=backend, order=hint)
        assert list(found.items()) == list(expected.items())


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_tight_deadline_on_a_network_too_large_without_one(backend):
    system = sr.System(sr.network("grid:15x15"), sr.Reach(0, 16, max_hops=3))
    assert structure_function(system, backend=backend).reliability() == 2 * P**2 - P**4


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_limits_hold_for_all_delays_together(backend):
    # One function has at most 41 nodes, and all of them have over 800.
    system = sr.System(weighted(*((0, 1, d) for d in range(40))), sr.Reach(0, 1), p=0.9)
    with pytest.raises(sr.BudgetError, match="more than 400 nodes for the distribution"):
        delay_distribution(system, backend=backend, max_nodes=400)
    with pytest.raises(sr.BudgetError, match="seconds"):
        delay_distribution(system, backend=backend, max_seconds=1e-9)


def test_refusals(solve):
    with pytest.raises(sr.InputError, match="no delay for link"):
        solve(sr.System(sr.network("bridge"), sr.Reach(0, 3)))
    fine = weighted(*((0, 1, Fraction(1, prime**5000)) for prime in (3, 5, 7)))
    with pytest.raises(sr.BudgetError, match="common denominator"):
        solve(sr.System(fine, sr.Reach(0, 1)))
