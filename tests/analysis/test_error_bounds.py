"""A bound on an error still holds once it is a float, and once it is printed."""

import random
import re
from fractions import Fraction

import networkx as nx
import pytest

import symrel as sr
from tests.networks import grid


def figure(pattern, text):
    return Fraction(re.search(pattern, text)[1])


@pytest.mark.parametrize("exact", [False, True])
def test_the_error_of_a_mean_is_never_understated(exact):
    """A lone path arrives after the sum of its delays, so with one error for all it is tight."""
    draw = random.Random(0)
    for _ in range(100):
        length, links = Fraction(draw.randint(1, 9999), 997), draw.randint(1, 3)
        graph = nx.path_graph(links + 1)
        graph.add_edge(0, "spur")
        delays = dict.fromkeys(graph.edges, length)
        system = sr.System(graph, sr.Reach(0, links), p=0.9, delay=delays)
        found = sr.delay(system, resolution="0.3", exact=exact)
        step = Fraction(3, 10)
        error = links * abs(round(length / step) * step - length)
        assert Fraction(found.mean_error) >= error
        assert Fraction(repr(found.mean_error)) >= error
        assert error <= figure(r"off by (\S+)", str(found)) <= 2.02 * error


def test_a_rounded_delay_says_so_wherever_it_is_shown():
    found = sr.delay(sr.System(nx.path_graph(2), sr.Reach(0, 1), p=0.9, delay=1.3), resolution=1)
    assert found.mean_error == 0.30000000000000004  # the float 0.3 is below 3/10
    assert "off by 0.3\n" in str(found)
    assert "off by $0.3$" in found.latex()
    assert "rounded" in repr(found)
    assert "rounded" in sr.plot_delay(found).get_xlabel()


@pytest.mark.parametrize("max_states", range(2, 12))
def test_the_gap_between_bounds_is_never_understated(max_states):
    found = sr.bounds(grid(5, 5, q=0.1), max_states=max_states)
    gap = Fraction(found.unreliability_upper) / Fraction(found.unreliability_lower) - 1
    assert gap <= Fraction(found.gap) <= gap * (1 + Fraction(1, 10**15))
    assert gap <= figure(r"(\S+)% of", str(found)) / 100 <= 1.01 * gap


@pytest.mark.parametrize("q", [Fraction(1, 3), Fraction(1, 7), Fraction(1, 7000), Fraction(6, 7)])
def test_a_worked_solution_rounds_its_bounds_outwards(q):
    """Two links in parallel fail with q², and the states with two failures are all of them."""
    system = sr.System(nx.MultiGraph([(0, 1), (0, 1)]), sr.Reach(0, 1), q=q)
    text = sr.explain(system, "failures", up_to=2).text()
    lower, upper = (
        1 - Fraction(x[4:]) if x.startswith("1 - ") else Fraction(x)
        for x in re.search(r"at least (.*) and at most (.*)\.", text).groups()
    )
    assert lower < 1 - q**2 < upper < lower + 2e-10


def test_an_integrated_mean_time_to_failure_is_marked():
    system = sr.System(nx.path_graph(3), sr.Connected())
    integrated, exact = (sr.lifetime(system, rate=1, exact=x) for x in (False, True))
    assert "approximate" in str(integrated)
    assert r"\approx 0.5" in integrated.latex()
    assert "approx" not in str(exact) + exact.latex()
