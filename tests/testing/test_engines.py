"""`symrel.testing`, on engines such as its users write."""

import subprocess
import sys
from fractions import Fraction
from itertools import product
from math import nan, prod

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.methods.enumeration import enumerate_states
from symrel.model.requirements import Clause, Requirement
from symrel.testing import Disagreement, as_graph, check_engine, shrinking, systems

TWO_TERMINAL = systems(two_terminal=True, failing="links", max_components=5)


def brute_force(system, network=lambda graph: graph):
    """For two terminals and perfect vertices."""
    graph, total = network(as_graph(system)), Fraction(0)
    links = list(graph.edges(data=True))
    for state in product(*([0, 1] if 0 < it["p"] < 1 else [it["p"]] for *_, it in links)):
        left = nx.empty_graph(graph, nx.DiGraph)
        for (u, v, it), up in zip(links, state, strict=True):
            if up:
                one_way = it.get("directed", graph.is_directed())
                left.add_edges_from([(u, v), (v, u)][: 2 - one_way])
        if nx.has_path(left, system.terminals[0], system.terminals[-1]):
            chances = zip((it["p"] for *_, it in links), state, strict=True)
            total += prod(p if up else 1 - p for p, up in chances)
    return total


def caught(engine, strategy=TWO_TERMINAL, **options):
    with pytest.raises(Disagreement) as raised:
        check_engine(engine, strategy, **options)
    return raised.value


def size(system):
    return len(system.vertices), len(system.links)


def test_right_engines_pass():
    assert check_engine(brute_force, TWO_TERMINAL, max_examples=40) == 40
    assert check_engine(sr.reliability, max_examples=40) == 40


@pytest.mark.parametrize("seed", range(3))
def test_a_fault_is_shrunk_to_the_smallest_network_that_shows_it(seed):
    def without_parallel_links(system):
        return brute_force(system, lambda g: (nx.DiGraph if g.is_directed() else nx.Graph)(g))

    assert size(caught(without_parallel_links, seed=seed).system) == (2, 2)
    two_way = caught(lambda system: brute_force(system, nx.MultiGraph), seed=seed)
    assert size(two_way.system) == (2, 1)
    assert (two_way.system.vertices, two_way.expected, two_way.found) == ((0, 1), 0, 1)


def test_a_fault_that_needs_a_bridge_is_found():
    def series_parallel_only(system):
        graph = nx.Graph(as_graph(system))
        graph.add_edge(system.terminals[0], system.terminals[-1])
        graph.remove_edges_from(list(nx.selfloop_edges(graph)))
        # With one terminal, the smallest such network would be K4, which is no bridge.
        has_bridge = system.terminals[1:] and nx.approximation.treewidth_min_degree(graph)[0] > 2
        return -1 if has_bridge else sr.reliability(system)

    strategy = systems(two_terminal=True, direction="undirected", failing="links")
    assert size(caught(series_parallel_only, strategy).system) == (4, 5)


def test_a_crash_is_shrunk_and_chained():
    found = caught(lambda system: brute_force(system) + 0 / (len(system.links) < 3))
    assert len(found.system.links) == 3
    assert isinstance(found.__cause__, ZeroDivisionError)
    assert isinstance(found, AssertionError)


@pytest.mark.parametrize(
    "change", [lambda r: r + Fraction(1, 10**30), lambda r: r + 1e-9, lambda r: nan, lambda r: None]
)
def test_near_misses_and_nonsense_are_wrong(change):
    assert size(caught(lambda system: change(brute_force(system))).system) == (1, 0)


def test_an_engine_may_decline_some_systems_but_not_all():
    def undirected_only(system):
        if any(link.directed for link in system.links):
            raise NotImplementedError
        return brute_force(system)

    def nothing(system):
        raise NotImplementedError

    assert 0 < check_engine(undirected_only, TWO_TERMINAL, max_examples=30) < 30
    with pytest.raises(sr.InputError, match="nothing was checked"):
        check_engine(nothing, max_examples=5)


@settings(max_examples=30)
@given(systems(max_components=6, delays=True) | systems(max_components=6))
def test_printed_code_and_a_rebuilt_system_are_the_same_system(system):
    names = {}
    exec(shrinking.as_code(system), names)
    expected = enumerate_states(system).reliability()
    assert enumerate_states(names["system"]).reliability() == expected
    assert enumerate_states(shrinking._rebuilt(system)).reliability() == expected
    assert size(shrinking.smallest(system, lambda _: True)) == (1, 0)


@pytest.mark.parametrize(
    "call",
    [
        lambda: check_engine(0.9),
        lambda: check_engine(sr.reliability, systems),
        lambda: check_engine(sr.reliability, max_examples=0),
        lambda: check_engine(sr.reliability, tolerance=nan),
        lambda: check_engine(sr.reliability, systems(failing="edges")),
    ],
)
def test_bad_arguments(call):
    with pytest.raises(sr.InputError):
        call()


def test_only_testing_imports_hypothesis_and_only_a_proof_z3():
    code = (
        "import sys, symrel as sr; [getattr(sr, name) for name in sr.__all__];"
        "assert not {'hypothesis', 'z3'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_wrong_answer_on_traffic_paths_is_a_disagreement():
    traffic = sr.traffic_system({"main": ["cable", "router"]}, demand=1, p=0.9)
    with pytest.raises(Disagreement, match=r"(?s)81/100.*router"):
        check_engine(lambda _: 0.9, st.just(traffic))
    with pytest.raises(sr.InputError, match="no network"):
        as_graph(traffic)


def test_a_float_can_be_right_for_an_irrational_probability():
    pair = st.just(sr.System(nx.path_graph(2), sr.Reach(0, 1), p=sympy.exp(-1)))
    assert check_engine(lambda _: 0.36787944117144233, pair) == 1
    with pytest.raises(Disagreement):
        check_engine(lambda _: 0.3678794, pair)


def test_a_bad_seed_is_refused():
    with pytest.raises(sr.InputError, match="seed"):
        check_engine(sr.reliability, seed=[1])


def test_a_fault_in_feeding_loads_is_shrunk():
    def one_source_for_all(system):
        fed = system.requirement
        reach = sr.Reach(sr.any_of(fed.sources), sr.all_of(fed.loads))
        return sr.reliability(sr.System(as_graph(system), reach))

    line = sr.System(nx.path_graph(5), sr.Fed([0, 4], [1, 3]), p=0.9)
    found = caught(one_source_for_all, st.just(line))
    assert size(found.system) == (2, 0)
    assert "sr.Fed(" in str(found)


def test_the_check_has_a_time_limit():
    with pytest.raises(sr.BudgetError) as refusal:
        check_engine(sr.reliability, max_seconds=1e-9)
    assert refusal.value.limit == ("max_seconds", 1e-9)


class Hub(Requirement):
    """The hub reaches the last of at least three vertices."""

    def clauses(self, vertices, directed):
        return (Clause((sr.all_of(["hub"]),), (sr.all_of([vertices[2:][-1]]),)),)

    def describe(self, name):
        return "the hub reaches the last vertex"


class BothWays(sr.Reach):
    def clauses(self, vertices, directed):
        return Clause(self.sources, self.targets), Clause(self.targets, self.sources)


@pytest.mark.parametrize(
    ("requirement", "vertices"), [(Hub(), 3), (Hub() & sr.Reach(1, 2), 3), (BothWays(1, 2), 2)]
)
def test_a_requirement_of_the_users_own_is_shrunk_and_written_as_its_clauses(requirement, vertices):
    def wrong_with_any_link(system):
        parts = getattr(system.requirement, "parts", [system.requirement])
        is_own = isinstance(parts[0], Hub | BothWays)
        return -1 if is_own and system.links else sr.reliability(system)

    graph = nx.cycle_graph(["hub", 1, 2, 3, 4], nx.DiGraph)
    found = caught(wrong_with_any_link, st.just(sr.System(graph, requirement, p=0.9)))
    assert size(found.system) == (vertices, 1)
    names = {}
    exec(str(found).partition("\n\n")[2], names)
    assert sr.structure_function(names["system"]).reliability() == found.expected
