from collections import Counter
from itertools import islice

import flint
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import symrel as sr
from symrel.methods.enumeration import enumerate_states
from tests.strategies import systems


def corners(side):
    return sr.System(sr.network(f"grid:{side}x{side}"), sr.Reach(0, side * side - 1), p=0.9)


def by_definition(system):
    """The minimal cuts and the minimal paths, from the truth table."""
    truth = enumerate_states(system)
    bits = [1 << index for index in range(len(system.components))]
    cuts, paths = set(), set()
    for state, works in enumerate(truth.table):
        if not works and all(truth.table[state ^ bit] for bit in bits if state & bit):
            cuts.add(truth.failed(state))
        if works and not any(truth.table[state | bit] for bit in bits if not state & bit):
            paths.add(frozenset(system.components) - truth.failed(state))
    return cuts, paths


@given(systems(), st.none() | st.integers(0, 4), st.sampled_from(["python", "numba"]))
def test_sets_are_those_of_the_definition(system, max_size, backend):
    cuts, paths = by_definition(system)
    for find, every in ((sr.minimal_cuts, cuts), (sr.minimal_paths, paths)):
        expected = {found for found in every if max_size is None or len(found) <= max_size}
        answer = find(system, max_size=max_size, backend=backend)
        listed = list(answer)
        assert set(listed) == expected
        assert list(map(len, listed)) == sorted(map(len, expected))
        assert (answer.count, answer.by_size) == (len(expected), Counter(map(len, expected)))
        for candidate in cuts | paths:
            assert (candidate in answer) == (candidate in expected)


@pytest.mark.parametrize(("side", "count"), [(5, 8512), (7, 575_780_564)])
def test_corner_paths_are_those_of_oeis_a007764(side, count):
    assert sr.minimal_paths(corners(side)).count == count


def test_tantsiura_has_three_paths():
    graph = nx.DiGraph([("S", 3), ("S", 2), (2, 4), (3, 4), (4, "T"), (2, "T")])
    assert sr.minimal_paths(sr.System(graph, sr.Reach("S", "T"), p=0.9)).by_size == {2: 1, 3: 2}


def test_all_terminal_paths_are_kirchhoffs_spanning_trees():
    graph = sr.network("grid:8x8")
    laplacian = [
        [graph.degree(u) if u == v else -graph.has_edge(u, v) for v in range(63)] for u in range(63)
    ]
    trees = sr.minimal_paths(sr.System(graph, sr.Connected(), p=0.9))
    assert trees.by_size == {63: int(flint.fmpz_mat(laplacian).det())}
    assert trees
    for tree in islice(trees, 3):
        assert nx.is_tree(nx.Graph((link.u, link.v) for link in tree))


@pytest.mark.parametrize("max_size", [7, 8, 10, 13])
def test_a_size_limit_keeps_the_short_routes(max_size):
    routes = nx.all_simple_paths(sr.network("grid:5x5"), 0, 24, cutoff=max_size)
    expected = {frozenset(map(sr.Link, route, route[1:])) for route in routes}
    assert set(sr.minimal_paths(corners(5), max_size=max_size)) == expected


def test_a_long_ring_needs_no_recursion():
    cuts = sr.minimal_cuts(sr.System(nx.cycle_graph(990), sr.Connected(), p=0.9))
    assert cuts.by_size == {2: 990 * 989 // 2}
    assert len(next(iter(cuts))) == 2


@pytest.mark.parametrize("max_size", [-1, 2.5, "3", True])
def test_a_bad_size_is_refused(max_size):
    with pytest.raises(sr.InputError, match="whole number"):
        sr.minimal_cuts(corners(2), max_size=max_size)


def test_the_sets_count_against_the_budget():
    assert sr.minimal_cuts(corners(8), max_size=3, max_memory="5MB").by_size == {2: 2, 3: 4}
    with pytest.raises(sr.BudgetError, match="max_size"):
        sr.minimal_cuts(corners(8), max_memory="5MB")
