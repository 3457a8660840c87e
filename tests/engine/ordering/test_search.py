"""The automatic order, the override, and the parts that need no diagram."""

import random
from fractions import Fraction

import networkx as nx
import pytest

import symrel as sr
from tests.networks import BOTH, LINKS, VERTICES, grid


def disguised(graph, seed):
    rng = random.Random(seed)
    names = dict(zip(graph, map(str, rng.sample(range(10**6), len(graph))), strict=True))
    other = type(graph)()
    other.add_nodes_from(rng.sample(sorted(names.values()), len(names)))
    other.add_edges_from(
        (names[u], names[v]) for u, v in rng.sample(list(graph.edges), graph.size())
    )
    return other, names


@pytest.mark.parametrize("failing", [LINKS, VERTICES, BOTH])
@pytest.mark.parametrize(
    "graph",
    [
        sr.network("grid:5x7"),
        sr.network("ring:3x6"),
        sr.network("petersen"),
        nx.random_regular_graph(3, 26, seed=1),
        nx.connected_watts_strogatz_graph(24, 4, 0.2, seed=2),
    ],
)
def test_names_and_listing_do_not_change_the_diagram(graph, failing):
    sizes = set()
    for seed in range(4):
        other, names = disguised(graph, seed)
        terminals = random.Random(seed).sample([names[v] for v in (0, 5, 9)], 3)
        asked = sr.Connected(), sr.Connected(terminals), sr.Reach(names[1], names[8])
        sizes.add(tuple(sr.reliability(sr.System(other, r, **failing)).stats for r in asked))
    assert len(sizes) == 1


@pytest.mark.parametrize(
    ("graph", "frontier"),
    [
        (nx.wheel_graph(300), 3),
        (nx.complete_bipartite_graph(3, 200), 4),
        (nx.circular_ladder_graph(100), 4),
        (nx.balanced_tree(3, 7), 0),
    ],
)
def test_narrow_orders_are_found(graph, frontier):
    system = sr.System(disguised(graph, 0)[0], sr.Connected(), p=0.9)
    assert sr.reliability(system).stats.frontier <= frontier


def test_a_tree_with_a_quorum_is_taken_branch_by_branch():
    system = sr.System(nx.balanced_tree(3, 4), sr.Reach(0, sr.at_least(60, range(40, 121))), p=0.95)
    assert sr.reliability(system).stats.frontier <= 4


def test_an_order_of_ones_own_is_followed():
    by_rows = sr.reliability(grid(8, 3), order=range(24), exact=True)
    by_columns = sr.reliability(
        grid(8, 3), order=sorted(range(24), key=lambda v: v % 3), exact=True
    )
    assert (by_rows.stats.frontier, by_columns.stats.frontier) == (3, 8)
    assert by_rows.reliability == by_columns.reliability


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ([0, 1, 2], "lacks 3"),
        ([0, 1, 2, 3, 3], "repeats"),
        ([7], "no vertex 7"),
        ("best", "unknown"),
    ],
)
def test_bad_orders(order, message):
    with pytest.raises(sr.InputError, match=message):
        sr.reliability(grid(2, 2), order=order)


def test_a_wide_part_that_cannot_matter_is_dropped():
    graph = nx.complete_graph(60)
    graph.add_edges_from([(0, "a"), ("a", "b"), ("b", 0)])
    answer = sr.reliability(sr.System(graph, sr.Reach("a", "b"), p=0.5), exact=True)
    assert (answer.reliability, answer.stats.levels) == (Fraction(5, 8), 3)


def test_a_dense_network_whose_vertices_fail():
    graph = nx.complete_graph(40)
    graph.remove_edge(0, 1)
    answer = sr.reliability(sr.System(graph, sr.Reach(0, 1), node_p=0.5), exact=True)
    assert answer.reliability == (1 - Fraction(1, 2**38)) / 4
