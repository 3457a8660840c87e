"""The engine's short cuts change no answer. Small cases take them here, by lower thresholds."""

import random
import threading
from fractions import Fraction

import networkx as nx
import numba
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.engine.build import kernel_expander as expander
from symrel.engine.build.diagram import Diagram
from symrel.engine.frontier import plan
from symrel.engine.graph import passes, series_parallel
from symrel.engine.rules.combined import kernel as combined
from symrel.methods.enumeration import enumerate_states
from tests.networks import BOTH, LINKS, VERTICES, grid
from tests.strategies import systems


def levels_of(system, **options):
    return [(list(x.down), list(x.up)) for x in Diagram(system, **options).levels()]


def by_dd(system):
    return sr.structure_function(system).reliability()


@settings(max_examples=150)
@given(systems(max_components=20), st.integers(1, 4), st.randoms(use_true_random=False))
def test_the_kernels_for_wide_frontiers_give_the_plain_levels(system, lead_bits, rng):
    order = rng.sample(system.vertices, len(system.vertices))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(combined, "LEAD_BITS", lead_bits)
        patch.setattr(combined, "MOST_SLOTS", 0)
        for method in ("obdd-a", "auto"):
            plain = levels_of(system, method=method, order=order, backend="python")
            assert levels_of(system, method=method, order=order, backend="numba") == plain


@pytest.mark.parametrize("side", [13, 14])
@pytest.mark.parametrize("failing", [{"p": 0.5}, {"p": 0.6, "node_p": 0.6}])
def test_the_last_frontier_that_fits_one_word_and_the_first_that_does_not(side, failing):
    system = grid(side, side, sr.Connected([0, 50, 90, side**2 - 1]), **failing)
    options = {"max_states": 25, "order": "breadth-first"}
    found = sr.bounds(system, backend="numba", **options)
    assert Diagram(system, order="breadth-first")._plan.slots == side + 1
    assert found == sr.bounds(system, backend="python", **options)


@pytest.mark.parametrize(
    "analysis",
    [
        lambda: (
            sr.reliability(
                grid(6, 6, sr.Reach(0, sr.at_least(2, [5, 30, 35])), **BOTH), backend="numba"
            ).unreliability
        ),
        lambda: sr.reliability(grid(7, 7), method="obdd-a", backend="numba").unreliability,
        lambda: sr.hops(grid(5, 5), backend="numba").distribution,  # its fields overflow
    ],
)
def test_the_number_of_threads_changes_no_bit(analysis, monkeypatch):
    monkeypatch.setattr(expander, "_MOST_BATCH_STATES", 64)
    monkeypatch.setattr("symrel.engine.build.kernel_expander._FEWEST_ITEMS", 2)
    in_order, working = expander.in_order, set()

    def watched(task, *rest):
        return in_order(lambda batch: working.add(threading.get_ident()) or task(batch), *rest)

    monkeypatch.setattr(expander, "in_order", watched)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    alone = analysis()
    assert len(working) == 1
    for threads in (2, 4):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        assert analysis() == alone
    assert len(working) > 1


def test_a_refusal_in_the_middle_of_a_level_leaves_no_thread(monkeypatch):
    monkeypatch.setattr(expander, "_MOST_BATCH_STATES", 64)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 2)
    with pytest.raises(sr.BudgetError):
        sr.reliability(grid(9, 9), method="obdd-a", max_memory="500kB")
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("symrel")]


@pytest.mark.parametrize("method", ["obdd-h", "obdd-a"])
def test_states_that_come_again_in_another_order_are_not_built_again(method, monkeypatch):
    rng, graph = random.Random(0), sr.network("grid:4x12")
    chances = {link: Fraction(rng.randint(1, 9), 10) for link in graph.edges}
    system = sr.System(graph, sr.Connected(), p=chances)
    expand, built = expander.KernelExpander.expand, []
    monkeypatch.setattr(expander.KernelExpander, "expand", lambda *a: built.append(1) or expand(*a))
    counts = []
    for least in (10**9, 0):
        monkeypatch.setattr(expander, "_ANY_ORDER_FROM", least)
        found = sr.reliability(system, exact=True, method=method, backend="numba")
        assert found.reliability == by_dd(system)
        counts.append(len(built))
        built.clear()
    assert counts[1] < counts[0]


@pytest.mark.parametrize("failing", [["p"], ["node_p"], ["p", "node_p"]])
@pytest.mark.parametrize("values", [["0.9", "0.99", "0.7"], ["0.5", "1e-30", "0.1", "1e-400"]])
def test_a_stretch_of_repeated_levels_takes_each_components_own_probability(failing, values):
    rng, graph = random.Random(1), sr.network("grid:3x120")
    items = {"p": graph.edges, "node_p": graph}
    given = {side: {item: rng.choice(values) for item in items[side]} for side in failing}
    system = sr.System(graph, sr.Reach(0, 359), **given)
    assert max(times for _, times in Diagram(system, backend="numba").stretches(16)) > 50
    plain = sr.reliability(system, backend="python")  # in decimals, one level at a time
    found = sr.reliability(system, backend="numba")
    assert found.log10_reliability == pytest.approx(plain.log10_reliability, rel=1e-12)
    assert found.stats == plain.stats


@pytest.mark.parametrize("failing", [LINKS, VERTICES, BOTH])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("chunk", [1, 3, 8])
def test_planning_in_chunks_gives_the_same_levels(failing, directed, chunk, monkeypatch):
    graph = sr.network("grid:3x30", directed=directed)
    graph.add_edge(10, 41)
    for requirement in (
        sr.Reach(0, 89),
        sr.Reach(0),
        sr.Reach(0, sr.at_least(55, range(30, 90))),
        sr.Reach(0, sr.all_of(range(60, 80))) & sr.Reach(1, sr.any_of(range(50, 90, 3))),
    ):
        system = sr.System(graph, requirement, **failing)
        with monkeypatch.context() as patch:
            patch.setattr(passes, "COMPILE_FROM", 0)
            patch.setattr(plan, "CHUNK_EVENTS", chunk)
            chunked = Diagram(system, backend="numba")
        whole = Diagram(system, backend="numba")
        assert described(chunked._plan) == described(whole._plan)


def described(plan):
    """Moves are compared by identity, so by their text here."""
    return plan._replace(steps=repr(plan.steps))


@settings(max_examples=500)
@given(st.one_of(systems(simple=True), systems()), st.sampled_from([8, 4000]))
def test_series_parallel_reduction_keeps_the_reliability(system, most_bits):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(series_parallel, "FEWEST_CYCLES", -100)
        patch.setattr(series_parallel, "FEWEST_OF_LOW_DEGREE", 0)
        patch.setattr(series_parallel, "_MOST_BITS", most_bits)
        found = sr.reliability(system, exact=True)
    assert found.reliability == enumerate_states(system).reliability()


def rings_and_chains(seed):
    """A small mesh, grown by splitting links, doubling them, and hanging rings on vertices."""
    rng, graph = random.Random(seed), nx.MultiGraph(sr.network("grid:3x4"))
    while len(graph) < 70:
        (u, v), new = rng.choice(list(graph.edges())), len(graph)
        if (kind := rng.random()) < 0.4:
            graph.remove_edge(u, v)
        nx.add_path(graph, [u, new, v if kind < 0.9 else u])
    return graph, rng


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("failing", [LINKS, VERTICES, BOTH, {"q": 1e-12}])
def test_merged_and_unreduced_sweeps_agree_on_a_network_of_rings(seed, failing):
    graph, rng = rings_and_chains(seed)
    some = rng.sample(range(70), 40)
    for requirement in (
        sr.Connected(),
        sr.Connected(some),
        sr.Reach(0, 11),
        sr.Reach(0, sr.at_least(2, some[:4])),
    ):
        system = sr.System(graph, requirement, **failing)
        unreduced = Diagram(system)
        expected = sr.reliability(system, exact=True, order=unreduced_order(system, unreduced))
        assert sr.reliability(system, exact=True).reliability == expected.reliability
        floats, unreliability = sr.reliability(system), float(expected.unreliability)
        assert floats.unreliability == pytest.approx(unreliability, rel=1e-13, abs=0)


def unreduced_order(system, diagram):
    """An order of one's own turns series-parallel reduction off."""
    return list(dict.fromkeys([*diagram.vertex_order, *system.vertices]))


def test_series_parallel_reduction_takes_the_chains_out_of_a_diagram():
    graph = nx.Graph()
    for u, v in sr.network("grid:6x6").edges:
        nx.add_path(graph, [u, (u, v, 0), (u, v, 1), v])
    found = sr.reliability(sr.System(graph, sr.Reach(0, 35), p=0.9), exact=True)
    assert found.stats.levels <= 60
    assert found.reliability == sr.reliability(grid(6, 6, p=0.729), exact=True).reliability


def test_the_beam_search_orders_every_part_of_a_network():
    from symrel.engine.graph.indexed import indexed_graph
    from symrel.engine.ordering.beam import beam_search
    from symrel.engine.ordering.outline import outline_of

    graph = nx.disjoint_union_all([sr.network("grid:4x9"), nx.empty_graph(1), nx.cycle_graph(5)])
    outline = outline_of(indexed_graph(sr.System(graph, sr.Connected(), p=0.9)))
    order = [outline.originals[vertex] for vertex in beam_search(outline, 0, 16)]
    assert sorted(order) == list(graph)
    assert max(len(nx.node_boundary(graph, order[:n])) for n in range(len(order))) <= 8
