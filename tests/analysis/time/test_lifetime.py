import math
from fractions import Fraction

import mpmath
import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import given, settings

import symrel as sr
from symrel.methods.enumeration import enumerate_states
from tests.strategies import systems

BACKENDS = ["python", "numba"]


def bridge(**probabilities):
    return sr.System(sr.network("bridge"), sr.Reach(0, 3), **probabilities)


def parallel(count):
    return sr.System(nx.MultiGraph([(0, 1)] * count), sr.Reach(0, 1))


def by_markov_chain(system, rates):
    """From each state: the wait for the next failure, and then the time from where it leads."""
    table, times = enumerate_states(system).table, {}
    if table[-1]:
        return math.inf
    for state in reversed(range(len(table))):
        alive = [(rate, state | 1 << i) for i, rate in enumerate(rates) if not state >> i & 1]
        times[state] = table[state] and (
            1 + sum(rate * times[following] for rate, following in alive)
        ) / sum(rate for rate, _ in alive)
    return times[0]


def test_the_bridge_lasts_49_over_60_lambda():
    rate, t = sympy.symbols("λ t")
    found = sr.lifetime(bridge(), rate=rate, times=[2])
    p = sympy.exp(-rate * t)
    assert found.mttf == 49 / (60 * rate)
    assert found.expr == 2 * p**5 - 5 * p**4 + 2 * p**3 + 2 * p**2
    assert found.reliability == (found.expr.subs(t, 2),) == (found(2),)
    assert sr.lifetime(bridge(), rate=0.001, exact=True).mttf == Fraction(49_000, 60)


def test_each_rate_may_have_its_own_symbol():
    a, b = sympy.symbols("a b")
    found = sr.lifetime(parallel(2), rate={(0, 1, 0): a, (0, 1, 1): 2 * b})
    assert found.mttf == 1 / a + 1 / (2 * b) - 1 / (a + 2 * b)


@settings(max_examples=50)
@given(systems(max_components=7))
def test_mttf_is_that_of_the_markov_chain(system):
    rates = {c: Fraction(2 + i % 3, 30 ** (i % 4)) for i, c in enumerate(system.components)}
    given = {
        name: {c: rate for c, rate in rates.items() if isinstance(c, kind)} or None
        for name, kind in (
            ("rate", sr.Link),
            ("node_rate", sr.Vertex),
            ("srlg_rate", sr.SharedRisk),
        )
    }
    expected = by_markov_chain(system, list(rates.values()))
    assert sr.lifetime(system, exact=True, **given).mttf == expected
    for backend in BACKENDS:
        found = sr.lifetime(system, backend=backend, **given)
        assert found.mttf == pytest.approx(float(expected), rel=1e-12, abs=0)


@pytest.mark.parametrize("shape", [0.05, 0.5, 3, 100])
@pytest.mark.parametrize("rate", [1e-50, 0.01, 1e50])
def test_weibull_mttf_is_a_sum_of_gamma_terms(rate, shape):
    terms = sum(c * k ** (-1 / shape) for k, c in {2: 2, 3: 2, 4: -5, 5: 2}.items())
    expected = terms * math.gamma(1 + 1 / shape) / rate
    found = sr.lifetime(bridge(), rate=rate, shape=shape)
    assert found.mttf == pytest.approx(expected, rel=1e-11, abs=0)


def test_mixed_shapes_agree_with_quadrature():
    laws = {(0, 1, 0): (1, 0.6), (0, 1, 1): (0.02, 8)}
    rate, shape = ({link: law[i] for link, law in laws.items()} for i in (0, 1))
    expected = mpmath.quad(
        lambda t: 1 - mpmath.fprod(-mpmath.expm1(-((r * t) ** s)) for r, s in laws.values()),
        [0, 1, 10, 40, 60, 100, 2000],
    )
    found = sr.lifetime(parallel(2), rate=rate, shape=shape)
    assert found.mttf == pytest.approx(float(expected), rel=1e-11)


@pytest.mark.parametrize("backend", BACKENDS)
def test_both_ends_of_the_curve_keep_their_digits(backend):
    times = np.geomspace(1e-9, 100, 300)
    found = sr.lifetime(bridge(), rate=1, times=times, backend=backend)

    def self_dual(p):
        return 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5

    np.testing.assert_allclose(found.reliability, self_dual(np.exp(-times)), rtol=1e-13)
    np.testing.assert_allclose(found.unreliability, self_dual(-np.expm1(-times)), rtol=1e-13)
    assert found(times.reshape(3, 100)).ravel().tolist() == list(found.reliability)
    assert (found(0), found(math.inf)) == (1, 0)


def test_rates_on_vertices_alone_leave_the_links_perfect():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, 2, "failure_rate")
    nx.set_edge_attributes(graph, "curved", "shape")
    found = sr.lifetime(sr.System(graph, sr.Reach(0, 2)), exact=True)
    assert (found.mttf, found.components) == (Fraction(1, 6), tuple(map(sr.Vertex, graph)))


def test_perfect_terminals_do_not_wear_out():
    system = sr.System(nx.path_graph(3), sr.Reach(0, 2), perfect_terminals=True)
    assert sr.lifetime(system, node_rate=2, exact=True).mttf == Fraction(1, 2)


def test_mtbf_gives_the_rate():
    graph = nx.Graph([(0, 1, {"mtbf": 300, "mttr": 1})])
    assert sr.lifetime(sr.System(graph, sr.Connected()), exact=True).mttf == 300


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"rate": -1}, "negative"),
        ({"rate": 1e-60}, "another unit"),
        ({"rate": {(0, 1): 1}}, "no rate for link s -- b"),
        ({"node_rate": 1}, "no rate for link"),
        ({"rate": 1, "shape": 0}, "no shape"),
        ({"rate": 1, "node_shape": 2}, "give node_rate"),
        ({"rate": 1, "shape": 2, "exact": True}, "exponential"),
        ({"rate": 1, "srlg_rate": 1}, "no shared risks"),
        ({"rate": sympy.Symbol("t")}, "the time"),
        ({"rate": 1, "times": [-1]}, "times: -1 is negative"),
        ({"rate": 1, "times": sympy.Symbol("t")}, "must be a number"),
    ],
)
def test_bad_input_is_refused(given, message):
    with pytest.raises(sr.InputError, match=message):
        sr.lifetime(bridge(p=0.9), **given)
