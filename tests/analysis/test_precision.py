"""Tiny answers keep their digits."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import sympy

import symrel as sr
from tests.networks import grid

pytestmark = pytest.mark.parametrize("backend", ["python", "numba"])


@pytest.mark.parametrize("q", [1e-9, 1e-20, 1e-150])
def test_a_tiny_unreliability(q, backend):
    bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), q=q)
    answer = sr.reliability(bridge, backend=backend)
    # The bridge is its own dual.
    expected = 2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5
    assert answer.unreliability == pytest.approx(expected, rel=1e-14, abs=0)
    assert answer.log10_reliability == pytest.approx(-expected / math.log(10), rel=1e-14, abs=0)
    assert answer.reliability == 1


def test_a_probability_below_the_smallest_float(backend):
    bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), q="1e-400")
    answer = sr.reliability(bridge, backend=backend)
    assert answer.nines == pytest.approx(800 - math.log10(2), rel=1e-15)
    assert "2.0000000e-800" in str(answer)


def test_a_long_chain_does_not_underflow(backend):
    graph = nx.MultiGraph([(vertex, vertex + 1) for vertex in range(5000)] * 2)
    answer = sr.reliability(sr.System(graph, sr.Reach(0, 5000), p=0.5), backend=backend)
    assert answer.log10_reliability == pytest.approx(5000 * math.log10(0.75), rel=1e-14)


def test_a_state_far_less_likely_than_its_neighbour_can_decide(backend):
    # Two routes: one is awful at first and then good, the other good and then worse still.
    graph = nx.Graph()
    for route, chances in {
        "a": ["1e-100"] * 5 + [0.5] * 5,
        "b": [0.5] * 5 + ["1e-200"] * 5,
    }.items():
        stops = ["s", *((route, stop) for stop in range(9)), "t"]
        graph.add_edges_from((stops[i], stops[i + 1], {"p": p}) for i, p in enumerate(chances))
    system = sr.System(graph, sr.Reach("s", "t"))
    answer = sr.reliability(system, order="breadth-first", backend=backend)
    assert answer.log10_reliability == pytest.approx(-500 - math.log10(32), rel=1e-15)


def test_calling_a_polynomial(backend):
    system = grid(3, 40)
    formula = sr.polynomial(system, backend=backend)
    expected = sr.structure_function(system, max_seconds=600).reliability()
    assert formula(Fraction(9, 10)) == expected
    assert formula(0.9) == float(expected)
    assert list(formula(np.array([0, 0.9, 1]))) == [0, float(expected), 1]
    assert formula(sympy.Symbol("x")).subs("x", sympy.Rational(9, 10)) == expected
