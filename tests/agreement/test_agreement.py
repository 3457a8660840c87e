"""Kernels, plain states, dd and enumeration agree; and identities hold beyond enumeration."""

import random
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.engine.build.diagram import Diagram
from symrel.engine.graph import passes
from symrel.methods.enumeration import enumerate_states
from tests.networks import BOTH, LINKS, VERTICES, grid
from tests.strategies import systems


def methods_for(system):
    return ["obdd-a"] if any(link.directed for link in system.links) else ["obdd-a", "obdd-h"]


def levels_of(system, **options):
    diagram = Diagram(system, **options)
    return diagram.root, [(x.component, list(x.down), list(x.up)) for x in diagram.levels()]


@settings(max_examples=400)
@given(st.one_of(systems(simple=True), systems()))
def test_every_road_gives_the_same_answers(system):
    states = enumerate_states(system)
    exact = states.reliability()
    assert sr.structure_function(system).reliability() == exact
    for method in methods_for(system):
        for backend in ("python", "numba"):
            options = {"method": method, "backend": backend}
            assert sr.polynomial(system, **options).counts == states.counts()
            assert sr.reliability(system, exact=True, **options).reliability == exact
            floats = sr.reliability(system, **options)
            assert floats.reliability == pytest.approx(float(exact), rel=1e-13, abs=0)
            assert floats.unreliability == pytest.approx(float(1 - exact), rel=1e-13, abs=0)


@settings(max_examples=200)
@given(systems(max_components=20), st.randoms(use_true_random=False))
def test_in_any_order_the_kernels_give_the_plain_states_levels(system, rng):
    order = rng.sample(system.vertices, len(system.vertices))
    for method in methods_for(system):
        plain = levels_of(system, method=method, order=order, backend="python")
        assert levels_of(system, method=method, order=order, backend="numba") == plain
        assert sr.verify(system, method=method, order=order).rows[0].agrees


@settings(max_examples=150)
@given(systems(max_components=20))
def test_compiled_passes_give_what_interpreted_ones_do(system):
    interpreted = levels_of(system)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(passes, "COMPILE_FROM", 0)
        assert levels_of(system) == interpreted


def mesh(seed, size=16, directed=False):
    graph = nx.gnm_random_graph(size, (3 if directed else 2) * size - 4, seed, directed=directed)
    rng = random.Random(seed)
    return graph, lambda count: rng.sample(range(size), count)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("directed", [False, True])
def test_dd_agrees_on_quorums_too_large_to_enumerate(seed, directed):
    graph, pick = mesh(seed, 11, directed)
    sources = [sr.at_least(1 + seed % 3, pick(3))] if seed % 2 else pick(1)[0]
    requirement = sr.Reach(sources, [sr.at_least(2 + seed % 4, pick(7)), sr.any_of(pick(3))])
    risks = {name: random.Random(name).sample(list(graph.edges), 3) for name in "xy"}
    system = sr.System(
        graph, requirement, srlg=risks, srlg_q=0.1, **[LINKS, VERTICES, BOTH][seed % 3]
    )
    expected = sr.structure_function(system, max_seconds=600).reliability()
    assert sr.reliability(system, exact=True, backend="numba").reliability == expected


def exactly(graph, requirement, method="auto", **options):
    system = sr.System(graph, requirement, **options)
    return sr.reliability(system, exact=True, method=method).reliability


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("failing", [LINKS, VERTICES, BOTH])
class TestIdentities:
    def test_both_diagrams_agree(self, seed, failing):
        graph, pick = mesh(seed)
        for requirement in sr.Reach(0), sr.Reach(0, [sr.at_least(3, pick(6)), sr.any_of(pick(2))]):
            by_paths = exactly(graph, requirement, method="obdd-a", **failing)
            assert by_paths == exactly(graph, requirement, method="obdd-h", **failing)

    def test_a_link_is_as_good_as_two_independent_arcs(self, seed, failing):
        graph, _ = mesh(seed)
        expected = exactly(graph, sr.Reach(0, 1), **failing)
        assert 0 < expected == exactly(graph.to_directed(), sr.Reach(0, 1), **failing)

    def test_quorums_run_from_a_super_sink_down_to_multicast(self, seed, failing):
        graph, pick = mesh(seed)
        targets = pick(5)
        values = [
            exactly(graph, sr.Reach(0, sr.at_least(c, targets)), **failing) for c in range(1, 6)
        ]
        assert all(more > fewer for more, fewer in pairwise(values))
        assert values[-1] == exactly(graph, sr.Connected([0, *targets]), **failing)

        with_sink = nx.DiGraph()
        with_sink.add_nodes_from(graph, p=failing.get("node_p", 1))
        with_sink.add_edges_from(graph.edges, p=failing.get("p", 1), directed=False)
        with_sink.add_edges_from([(target, "sink") for target in targets], p=1)
        assert values[0] == exactly(with_sink, sr.Reach(0, "sink"))

    def test_many_to_one_is_one_to_many_backwards(self, seed, failing):
        graph, pick = mesh(seed, 13, directed=True)
        group = sr.at_least(2, pick(5))
        expected = exactly(graph.reverse(), sr.Reach(0, group), **failing)
        assert exactly(graph, sr.Reach(group, 0), **failing) == expected


@pytest.mark.parametrize(
    ("directed", "routes"), [(False, 20), (False, 70), (True, 20), (True, 40), (True, 70)]
)
def test_frontiers_wider_than_one_key_word(directed, routes):
    # Parallel routes, all begun before any is finished. A risk stops the first links being merged.
    graph = nx.DiGraph() if directed else nx.Graph()
    for middle in range(routes):
        graph.add_edge("s", middle, p=0.5 if middle < 5 else 1, srlg="duct")
        graph.add_edge(middle, "t", p=0.5)
    system = sr.System(graph, sr.Reach("s", "t"), srlg_q=0.5)
    answer = sr.reliability(system, exact=True, order=["s", *range(routes), "t"], backend="numba")
    assert answer.stats.frontier == routes
    assert answer.reliability == (1 - Fraction(3, 4) ** 5 * Fraction(1, 2) ** (routes - 5)) / 2


def test_a_risk_that_takes_down_more_terminals_than_a_short_integer_counts():
    graph = nx.path_graph(2**15)
    system = sr.System(graph, sr.Connected(), p=1, srlg={"power": list(graph)}, srlg_q=0.1)
    assert sr.reliability(system, backend="numba").reliability == pytest.approx(0.9)


@pytest.mark.parametrize("backend", ["python", "numba"])
def test_repeated_levels_are_reused_and_right(backend):
    levels = list(Diagram(grid(3, 200), backend=backend).levels())
    assert len({id(level.down) for level in levels}) < len(levels) / 10
    expected = sr.structure_function(grid(3, 60), max_seconds=600).reliability()
    assert sr.reliability(grid(3, 60), exact=True, backend=backend).reliability == expected
