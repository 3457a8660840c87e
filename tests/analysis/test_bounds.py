"""Bounds hold the true value, however few states are kept."""

from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.methods.enumeration import enumerate_states
from tests.command import answer, run
from tests.networks import BOTH, grid
from tests.strategies import systems


def holds(found, reliability):
    """Compared as fractions, so that the last bit counts."""
    ends = (found.lower, found.upper, found.unreliability_lower, found.unreliability_upper)
    lower, upper, least, most = map(Fraction, ends)
    return lower <= reliability <= upper and least <= 1 - reliability <= most


@settings(max_examples=200)
@given(st.one_of(systems(), systems(delays=True)), st.integers(1, 6))
def test_both_backends_bound_what_enumeration_gives(system, max_states):
    plain = sr.bounds(system, max_states=max_states, backend="python")
    assert holds(plain, enumerate_states(system).reliability())
    assert plain.stats.widest_level <= max_states
    assert sr.bounds(system, max_states=max_states, backend="numba") == plain


@pytest.mark.parametrize("backend", ["python", "numba"])
def test_one_state_on_a_level_follows_the_likeliest_course(backend):
    # Two parallel links: the first works with 0.9, and nothing is dropped on the way to the second.
    pair = sr.System(nx.MultiGraph([(0, 1), (0, 1)]), sr.Reach(0, 1), p=0.9)
    assert sr.bounds(pair, max_states=1, backend=backend).lower == pytest.approx(0.99)
    # A triangle, from 1: its first link has failed (0.1) is dropped, and then one of two must work.
    triangle = sr.System(nx.cycle_graph(3), sr.Connected(), p=0.9)
    found = sr.bounds(triangle, max_states=1, backend=backend)
    assert found.dropped_states > 0
    assert found.lower <= 0.9 * 0.99 < 0.972 <= found.upper


def test_more_states_close_in_on_the_published_value():
    gaps = []
    for max_states in (10, 100, 1000, 4000):
        found = sr.bounds(grid(8, 8), max_states=max_states)
        assert found.lower - 1e-15 <= 0.9756612644820715 <= found.upper + 1e-15  # Graphillion
        gaps.append(found.gap)
    assert gaps == sorted(gaps, reverse=True)
    assert (found.dropped_states, gaps[-1] < 1e-10) == (0, True)


@pytest.mark.parametrize("q", ["1e-9", "1e-160", "1e-400", "0.999999", "0.5"])
@pytest.mark.parametrize("max_states", [3, 10_000])
def test_rounding_and_underflow_are_allowed_for(q, max_states):
    system = grid(3, 4, q=q)
    assert holds(
        sr.bounds(system, max_states=max_states), sr.structure_function(system).reliability()
    )


def test_a_long_network_is_thinned_in_spite_of_its_repeated_levels():
    system = grid(3, 40, **BOTH)
    found = sr.bounds(system, max_states=14, backend="numba")
    assert found.dropped_states > 0
    assert holds(found, sr.structure_function(system).reliability())


def test_a_traffic_system():
    paths = {"a": [1, 6], "b": [1, 5, 7, 8], "c": [3, 4, 7, 8]}
    system = sr.traffic_system(paths, demand=1, p=0.9)
    assert holds(sr.bounds(system, max_states=1), Fraction("0.9471249"))


@pytest.mark.parametrize(("side", "directed"), [(52, False), (64, True)])
def test_a_tolerance_is_met_on_a_frontier_of_fifty_and_more(side, directed):
    graph = sr.network(f"grid:{side}x{side}", directed=directed)
    found = sr.bounds(sr.System(graph, sr.Reach(0, side**2 - 1), q=1e-6), tolerance=0.01)
    assert found.stats.frontier == side
    assert found.gap <= 0.01
    # The smallest cuts are the two links at each terminal.
    assert found.unreliability_lower == pytest.approx(2e-12, rel=0.01, abs=0)


def test_a_tolerance_that_is_out_of_reach_gives_the_best_bounds_in_its_error():
    with pytest.raises(sr.BudgetError, match=r"certainly from 0\.02\d+ to 0\.\d+, with 300 states"):
        sr.bounds(grid(12, 12), tolerance=1e-6, max_states=300)
    with pytest.raises(sr.BudgetError, match=r"certainly from .*--max-memory"):
        sr.bounds(grid(12, 12), tolerance=1e-9, max_memory="1MB")
    with pytest.raises(sr.BudgetError, match="floats can do no better"):
        sr.bounds(grid(3, 3), tolerance=1e-20)


@pytest.mark.parametrize(
    "options",
    [{"max_states": 0}, {"max_states": 2.5}, {"tolerance": 0}, {"tolerance": float("nan")}],
)
def test_bad_options(options):
    with pytest.raises(sr.InputError, match=str(*options)):
        sr.bounds(grid(2, 2), **options)


def test_symbols_are_refused():
    with pytest.raises(sr.InputError, match="give p or q"):
        sr.bounds(sr.System(sr.network("bridge"), sr.Connected()))


def test_the_budget_error_points_to_bounds():
    result = run("reliability grid:11x11 -p 0.9 --max-memory 2MB")
    assert (result.exit_code, "symrel bounds" in result.stderr) == (3, True)


def test_the_command():
    found = answer("bounds grid:10x10 -p 0.9 --tolerance 1%")
    assert found["lower"] < 0.9756616231415566 < found["upper"]  # Graphillion
    assert found["gap"] <= 0.01
    assert r"\le R \le" in run("bounds bridge -p 0.9 --latex").stdout
    assert run("bounds bridge -p 0.9 --tolerance tight").exit_code == 2
