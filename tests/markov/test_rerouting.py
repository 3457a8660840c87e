"""Coverage from rerouting over spare capacity."""

import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

import symrel as sr
from symrel.markov.rerouting import Mesh
from verify.markov_references import errors, performance_by_paths, unlumped

RATES = {"failure_rate": 0.01, "restoration_rate": 50, "repair_rate": 1}


def loaded(graph, seed=0):
    draw = random.Random(seed)
    for *_, link in graph.edges(data=True):
        link.update(working=draw.randint(3, 10), spare=draw.randint(4, 9))
    return graph


def performance(graph, *failed, **capacities):
    [found] = Mesh(graph, **capacities).performances([frozenset(failed)])
    return found


@pytest.mark.parametrize("size", [1, 2, 3])
def test_flows_agree_with_a_program_over_paths(size):
    graph = loaded(nx.wheel_graph(5), size)
    links = list(graph.edges)
    sets = list(combinations(range(len(links)), size))
    right = [performance_by_paths(graph, [links[i] for i in failed]) for failed in sets]
    assert list(Mesh(graph).performances(sets)) == pytest.approx(right, abs=1e-9)


def test_parallel_links_loops_idle_links_and_directions():
    graph = nx.MultiGraph([(0, 1), (0, 1), (0, 1), (1, 1)])
    assert performance(graph, 0, working=5, spare=2) == Fraction(4, 5)
    assert performance(graph, 0, 1, working=5, spare=2) == Fraction(1, 5)
    assert performance(graph, 3, working=5, spare=0) == 1
    assert performance(graph, 0, working={(0, 1): 0, (1, 1): 1}, spare=0) == 1
    arcs = nx.DiGraph([(0, 1), (0, 2), (2, 1)])
    assert [performance(arcs, link, working=1, spare=1) for link in range(3)] == [1, 0, 0]


@pytest.mark.parametrize("unit", [Fraction(1, 10**20), 1, 10**20])
@pytest.mark.parametrize(("spare", "grade"), [(80, 0), (79, 1), (70, 1), (69, 2), (40, 4), (39, 5)])
def test_a_band_includes_its_lower_end_in_any_unit(spare, grade, unit):
    ring = nx.cycle_graph(4)
    found = sr.survivability(ring, working=80 * unit, spare=spare * unit, stages=1, **RATES)
    assert found.coverage.splits[0][0][grade] == 1


def test_a_ring_agrees_with_its_unlumped_chain_at_all_times():
    ring = loaded(nx.cycle_graph(6))
    found = sr.survivability(ring, times=2, **RATES)
    assert sum(share > 0 for share in found.coverage.splits[0][0]) > 2
    assert max(errors(found.full, unlumped(ring, 3, 0.5, (0.01, 50, 1), 2)).values()) < 1e-10


@pytest.mark.parametrize(("stages", "threshold"), [(1, 0.9), (2, 0.5), (3, 0.6), (3, 0)])
def test_lumping_keeps_the_steady_state_of_any_network(stages, threshold):
    graph = loaded(nx.complete_graph(4), stages)
    found = sr.survivability(graph, stages=stages, threshold=threshold, times=2, **RATES)
    misses = errors(found.full, unlumped(graph, stages, threshold, (0.01, 50, 1), 2))
    assert max(misses["unavailability"], misses["reward"]) < 1e-10
    assert max(misses.values()) < 0.01


def test_coverage_is_reused_and_progress_is_reported():
    graph, calls = loaded(nx.complete_graph(4)), []
    found = sr.survivability(graph, **RATES, progress=lambda *call: calls.append(call))
    assert ("Rerouting stage 2 of 3", 15, 15) in calls
    assert sr.survivability(coverage=found.coverage, **RATES) == found
    with pytest.raises(sr.InputError, match="leave out stages"):
        sr.survivability(coverage=found.coverage, stages=2, **RATES)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"working": 1}, "no spare capacity for link 0 -- 1"),
        ({"working": 1, "spare": {(0, 1): -2}}, "link 0 -- 1: spare capacity -2 is negative"),
        ({"working": "load", "spare": 1}, "'load' is neither a number nor an attribute"),
        ({"working": 0, "spare": 1}, "every working capacity is 0"),
        ({"working": "1e400", "spare": 1}, "working capacity 1e400 cannot be used"),
        ({"coverage": 0.9}, "leave out network"),
        ({"links": 3}, "leave out links"),
    ],
)
def test_bad_capacities_are_named(given, message):
    with pytest.raises(sr.InputError, match=message):
        sr.survivability(nx.cycle_graph(3), **given, **RATES)


def test_what_is_no_network_or_too_large_is_refused():
    for network in ("ring.csv", nx.empty_graph(3)):
        with pytest.raises(sr.InputError, match="networkx graph with links"):
            sr.survivability(network, **RATES)
    with pytest.raises(sr.BudgetError, match="fewer stages"):
        sr.survivability(nx.complete_graph(20), working=1, spare=1, **RATES)


@pytest.mark.parametrize("ends", [(0, 1), (1, 0)])
def test_a_two_way_link_among_arcs_is_rerouted_both_ways_however_it_is_listed(ends):
    def rerouted(graph, **capacities):
        graph.add_edge(*ends, directed=False)
        return performance(graph, list(graph.edges).index(ends), **capacities)

    there, back = [(0, 2), (2, 1)], [(1, 3), (3, 0)]
    assert rerouted(nx.DiGraph(there), working=4, spare=9) == Fraction(1, 2)
    assert rerouted(nx.DiGraph(there + back), working=4, spare=2) == 1
    assert rerouted(nx.DiGraph(there + back), working=4, spare=1) == Fraction(1, 2)


def test_an_arc_among_two_way_links_is_rerouted_its_own_way():
    graph = nx.DiGraph([(0, 1), (0, 2)])
    graph.add_edge(1, 2, directed=False)
    found = Mesh(graph, working=4, spare=3).performances([frozenset([i]) for i in range(3)])
    assert list(found) == [Fraction(3, 4), Fraction(3, 4), 0]


@pytest.mark.parametrize(
    ("graph", "stages", "threshold", "is_lumped"),
    [
        (nx.cycle_graph(5), 3, 0.5, False),
        (nx.complete_graph(4), 1, 0.9, False),
        (nx.complete_graph(4), 3, 0, False),
        (nx.complete_graph(4), 2, 0.6, True),
        (nx.complete_graph(4), 3, 0.6, True),
    ],
)
def test_the_mttf_is_marked_just_where_lumping_changes_it(graph, stages, threshold, is_lumped):
    found = sr.survivability(loaded(graph), stages=stages, threshold=threshold, times=2, **RATES)
    misses = errors(found.full, unlumped(graph, stages, threshold, (0.01, 50, 1), 2))
    assert (max(misses.values()) > 1e-9) == is_lumped
    assert found.full.approximate == ("mttf", "moments") * is_lumped
    for text in (str(found), found.latex(), found._repr_html_()):
        assert ("Mean time to failure (approximate)" in text) == is_lumped
        assert ("Reliability at 2 (approximate)" in text) == is_lumped
        assert "Availability (approximate)" not in text
        assert "Reduced model (approximate)" in text
    again = sr.survivability(coverage=found.coverage, exact=True, **RATES)
    assert ("Mean time to failure (approximate)" in str(again)) == is_lumped
    assert "mttf" in repr(again.reduced).partition("approximate=")[2]


def test_a_reward_from_a_rounded_performance_is_marked():
    found = sr.survivability(nx.cycle_graph(3), working=10_007, spare=9_000, exact=True, **RATES)
    assert found.coverage.rewards[1][1] != Fraction(9_000, 10_007)
    assert found.full.approximate == ("reward",)
    assert "Expected reward (approximate)" in str(found)


def test_what_is_out_of_service_is_left_out():
    graph = nx.Graph([(9, 0), (0, 1), (1, 2), (2, 3), (3, 0), (0, 2)])
    graph.nodes[9]["in_service"] = graph.edges[0, 2]["in_service"] = False
    given = {"working": 4, "spare": 3, "exact": True, **RATES}
    assert sr.survivability(graph, **given) == sr.survivability(nx.cycle_graph(4), **given)
    with pytest.raises(sr.InputError, match="every link is out of service"):
        sr.survivability(graph.subgraph([0, 2]), **given)
