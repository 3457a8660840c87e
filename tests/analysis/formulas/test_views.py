import itertools
from collections import Counter
from fractions import Fraction
from math import comb, factorial

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.analysis.formulas.polynomial import SmallestCuts
from symrel.methods.enumeration import enumerate_states
from tests.strategies import systems

p, q = sympy.symbols("p q")
BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3))


def all_terminal(graph):
    return sr.polynomial(sr.System(graph, sr.Connected()))


def test_petersen_and_k5():
    petersen, k5 = all_terminal(nx.petersen_graph()), all_terminal(nx.complete_graph(5))
    assert petersen.counts == (*[0] * 9, 2000, 2172, 1230, 445, 105, 15, 1)  # Sage
    assert k5.counts == (0, 0, 0, 0, 125, 222, 205, 120, 45, 10, 1)  # OEIS A062734
    # In both, the smallest cuts are those around one vertex.
    assert (petersen.smallest_cuts, k5.smallest_cuts) == (SmallestCuts(3, 10), SmallestCuts(4, 5))


@pytest.mark.parametrize("seed", range(12))
def test_all_terminal_polynomials_follow_from_tuttes(seed):
    graph = nx.MultiGraph(nx.random_labeled_tree(3 + seed % 4, seed=seed))
    graph.add_edges_from(nx.gnm_random_graph(len(graph), 2 + seed % 3, seed=seed).edges)
    n, m = len(graph), graph.number_of_edges()
    x, y = sympy.symbols("x y")
    tutte = nx.tutte_polynomial(graph).subs({x: 1, y: 1 / q})
    expected = sympy.expand((1 - q) ** (n - 1) * q ** (m - n + 1) * tutte)
    found = all_terminal(graph)
    assert found.in_q == expected
    assert found.expr == sympy.expand(expected.subs(q, 1 - p)) == sympy.expand(found.factored)


def test_the_factors_of_a_triangle():
    assert all_terminal(nx.cycle_graph(3)).factored == p**2 * (3 - 2 * p)


@settings(max_examples=40)
@given(systems(max_components=5))
def test_cuts_and_signature_by_their_definitions(system):
    found, size = sr.polynomial(system), len(system.components)
    subsets = (itertools.combinations(system.components, k) for k in range(size + 1))
    cuts = {frozenset(cut) for cut in itertools.chain(*subsets) if not system.works(cut)}
    by_size = Counter(map(len, cuts))
    assert found.failed_counts == tuple(by_size[k] for k in range(size + 1))
    assert found.smallest_cuts == (SmallestCuts(*min(by_size.items())) if cuts else None)
    fatal = Counter(
        next((k for k in range(size + 1) if frozenset(order[:k]) in cuts), None)
        for order in itertools.permutations(system.components)
    )
    assert found.signature == tuple(Fraction(fatal[k + 1], factorial(size)) for k in range(size))
    assert sympy.expand(found.factored) == found.expr


def test_floats_stay_accurate_at_degree_200():
    ring = all_terminal(nx.cycle_graph(200))
    parallel = all_terminal(nx.MultiGraph([(0, 1)] * 200))
    for x in (0.01, 0.5, 0.9, 0.999):
        assert ring(x) == pytest.approx(x**200 + 200 * x**199 * (1 - x), 1e-12, 0)
        assert parallel(x) == pytest.approx(1 - (1 - x) ** 200, 1e-12)
    assert parallel.unreliability(q=0.1) == 1e-200
    assert ring.unreliability(q=[1e-20]) == pytest.approx([comb(200, 2) * 1e-40], 1e-15, 0)


def test_solving_for_a_target():
    series = all_terminal(nx.path_graph(3))
    root = series.solve(0.5)
    assert float(root) == 0.5**0.5
    assert root.lower**2 < Fraction(1, 2) < root.upper**2
    assert series.solve("4/9").lower == series.solve("4/9").upper == Fraction(2, 3)
    assert (series.solve(0).p, series.solve(1).p) == (0, 1)
    assert sr.polynomial(BRIDGE).solve(1).q == 0
    assert all_terminal(nx.MultiGraph([(0, 1)] * 2)).solve(1 - Fraction(1, 10**60)).q == 1e-30
    assert all_terminal(nx.MultiGraph([(0, 0)])).solve(1).p == 0


@pytest.mark.parametrize("target", [1.5, -1, "high", p, None])
def test_a_target_that_is_no_probability(target):
    with pytest.raises(sr.InputError, match="target"):
        sr.polynomial(BRIDGE).solve(target)


def test_a_target_out_of_reach():
    with pytest.raises(sr.InputError, match="no p reaches"):
        all_terminal(nx.empty_graph(2)).solve(0.5)


@pytest.mark.parametrize("backend", ["python", "numba"])
@settings(max_examples=30)
@given(st.data())
def test_survival_signature_agrees_with_enumeration(backend, data):
    system = data.draw(systems(max_components=8, simple=backend == "numba"))
    classes = {item: data.draw(st.sampled_from("abc")) for item in system.components}
    found = sr.survival_signature(system, classes=classes, backend=backend)
    states, all_states, working = enumerate_states(system), Counter(), Counter()
    for state, is_working in enumerate(states.table):
        alive = Counter(classes[item] for item in set(classes) - states.failed(state))
        cell = tuple(alive[name] for name in found.classes)
        all_states[cell] += 1
        working[cell] += is_working
    assert found.counts == dict(working)
    assert found.probabilities == {c: Fraction(working[c], n) for c, n in all_states.items()}


def test_classes_by_default_by_attribute_and_by_mapping():
    graph = nx.Graph([(0, 1, {"kind": "radio"}), (1, 2), (0, 2)])
    system = sr.System(graph, sr.Reach(0, 1), p={(0, 1): 0.5, (1, 2): p, (0, 2): p}, node_p={2: p})
    assert list(sr.survival_signature(system).classes) == ["links at 1/2", "links at p", "vertices"]
    for classes in ("kind", {(1, 0): "radio"}):
        found = sr.survival_signature(system, classes=classes)
        assert list(found.classes) == ["radio", "links", "vertices"]
        assert (found[1, 0, 0], found[0, 2, 1], found[0, 2, 0]) == (1, 1, 0)
    with pytest.raises(sr.InputError, match=r"radio \(1\)"):
        found[2, 0, 0]


@pytest.mark.parametrize("classes", ["colour", {(0, 3): "a"}, {(0, 1): "a", (1, 0): "b"}, [1]])
def test_bad_classes(classes):
    with pytest.raises(sr.InputError, match="classes"):
        sr.survival_signature(BRIDGE, classes=classes)


def test_too_many_classes():
    grid = sr.System(sr.network("grid:4x4"), sr.Connected())
    with pytest.raises(sr.BudgetError, match="fewer classes"):
        sr.survival_signature(grid, classes={link: str(link) for link in grid.links})
