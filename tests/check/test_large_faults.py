"""Faults that small systems never show are caught by the checks that reach large ones.

The sizes from which the engine's tuned code runs are lowered, to keep these quick.
"""

import networkx as nx
import numpy as np
import pytest

import symrel as sr
from symrel.check import evidence, subject
from symrel.engine.build import hash_table, kernel_expander
from symrel.engine.build.hash_table import Layout, StateTable
from symrel.engine.build.kernel_expander import KernelExpander
from symrel.engine.folds import counts
from symrel.engine.graph.series_parallel import _Reduction
from tests.present.report.test_report import refuse

pytestmark = pytest.mark.usefixtures("no_methods")

BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.7)


def corners(name, **options):
    graph = sr.network(name, **options)
    return sr.System(graph, sr.Reach(0, len(graph) - 1), p=0.7)


def sparse():
    """A grid in which each link is two paths of two links, through vertices that can fail."""
    graph = nx.Graph()
    for u, v in sr.network("grid:4x4").edges:
        nx.add_cycle(graph, [u, f"{u}-{v}", v, f"{v}-{u}"])
    return sr.System(graph, sr.Reach(0, 15), p=0.7, node_p=0.95)


def in_the_level_cache(monkeypatch):
    """A level whose states come in another order is renumbered, but two of them change places."""
    real = StateTable.places_in

    def places_in(table, keys):
        if (places := real(table, keys)) is not None:
            places[[0, 1]] = places[[1, 0]]
        return places

    monkeypatch.setattr(kernel_expander, "_ANY_ORDER_FROM", 30)
    monkeypatch.setattr(StateTable, "places_in", places_in)
    return corners("grid:5x12")


def in_the_hash_tables_growth(monkeypatch):
    """As a large table grows, one key is copied to the wrong place."""
    real = StateTable.reserve

    def reserve(table, more):
        before = table._keys
        real(table, more)
        if table._keys is not before and table.count > 200:
            table._keys[table.count // 2] = table._keys[0]

    monkeypatch.setattr(StateTable, "reserve", reserve)
    return corners("grid:6x6")


def in_the_threads(monkeypatch):
    """Two batches are handed over in each other's place."""
    real = kernel_expander.in_order

    def in_order(task, items, threads):
        results = list(real(task, items, threads))
        if threads > 1 and len(items) >= kernel_expander._FEWEST_ITEMS:
            results[1], results[2] = results[2], results[1]
        yield from results

    monkeypatch.setattr(kernel_expander, "thread_count", lambda: 2)
    monkeypatch.setattr(kernel_expander, "_MOST_BATCH_STATES", 64)
    monkeypatch.setattr(kernel_expander, "_FEWEST_ITEMS", 4)
    monkeypatch.setattr(kernel_expander, "in_order", in_order)
    return corners("grid:9x9", directed=True)


def in_a_wide_key(monkeypatch):
    """The second word of a key loses its lowest bit."""
    real = Layout.pack

    def pack(layout, parts, keys):
        real(layout, parts, keys)
        keys[1:2] &= ~np.int64(1)

    system = sr.System(sr.network("grid:5x5").to_directed(), sr.Reach(0, 24), p=0.7)
    right = sr.reliability(system, backend="numba")
    monkeypatch.setattr(hash_table, "_WORD_BITS", 30)
    assert sr.reliability(system, backend="numba") == right  # shorter words alone do no harm
    monkeypatch.setattr(Layout, "pack", pack)
    return system


def in_a_merged_probability(monkeypatch):
    """Links in parallel are taken to fail a little less often than they do."""
    real = _Reduction._connect

    def connect(reduction, u, v, piece):
        beside = v in reduction._around[u]
        real(reduction, u, v, piece._replace(p=piece.p + beside * (1 - piece.p) / 10**9))

    monkeypatch.setattr(_Reduction, "_connect", connect)
    return sparse()


def in_a_merged_link(monkeypatch):
    """A link that stands for others gets a wrong end."""
    real = _Reduction._connect

    def connect(reduction, u, v, piece):
        is_merged = bool(reduction._merges)
        ends = [reduction._graph.names[end] for end in (u, v)]
        if is_merged and sorted(ends, key=str) == [(5,), (6,)]:
            v = reduction._graph.names.index((10,))
        real(reduction, u, v, piece)

    monkeypatch.setattr(_Reduction, "_connect", connect)
    return sparse()


@pytest.mark.parametrize(
    ("plant", "has_wrong_state"),
    [
        (in_the_level_cache, True),
        (in_the_hash_tables_growth, True),
        (in_the_threads, True),
        (in_a_wide_key, True),
        (in_a_merged_link, True),
        (in_a_merged_probability, False),
    ],
)
def test_a_fault_in_the_sweep(monkeypatch, plant, has_wrong_state):
    monkeypatch.setattr(subject, "polynomial", refuse)
    monkeypatch.setattr(evidence, "_SAMPLES_PER_SECOND", 10)
    with monkeypatch.context() as planted:
        system = plant(planted)
        small = sr.reliability(BRIDGE, backend="numba", method="obdd-a")
        assert small.reliability == pytest.approx(0.80164)
        wrong = sr.reliability(system, backend="numba").reliability
        found = sr.verify(system, backend="numba", seed=1)
    right = sr.reliability(system, backend="python").reliability
    assert found.reliability.reliability == wrong != pytest.approx(right, rel=1e-11)
    assert found.verdict.startswith("DISAGREEMENT")
    objectors = {row.method for row in found.rows if row.agrees is False}
    assert {"followed states", "another order"} <= objectors
    assert (found.counterexample is not None) == has_wrong_state
    if has_wrong_state:
        failed, left = found.counterexample.failed, nx.DiGraph()
        left.add_nodes_from(system.vertices)
        left.add_edges_from(way for it in system.links if it not in failed for way in it.ways)
        left.remove_nodes_from(it.name for it in failed if isinstance(it, sr.Vertex))
        source, target = system.terminals
        works = source in left and target in left and nx.has_path(left, source, target)
        assert found.counterexample.really_works == works != found.counterexample.engine_works


def test_a_fault_in_one_kind_of_diagram(monkeypatch):
    real = KernelExpander._children

    def children(expander, *arguments):
        keys, outcomes = real(expander, *arguments)
        outcomes[-1, 40:41] = -2
        return keys, outcomes

    monkeypatch.setattr(KernelExpander, "_children", children)  # the word kernel does not use it
    found = sr.verify(corners("grid:5x5"), backend="numba", seed=1)
    assert [row.method for row in found.rows if row.agrees is False] == ["other diagram"]


@pytest.mark.parametrize("is_uniform", [True, False])
def test_a_fault_in_one_modulus(monkeypatch, is_uniform):
    graph, real = sr.network("grid:4x12"), counts.count_pass
    for number, link in enumerate(graph.edges):
        graph.edges[link]["p"] = 0.7 if is_uniform else (50 + number % 40) / 100
    system = sr.System(graph, sr.Reach(0, 47))

    def count_pass(diagram, modulus, *arguments):
        remainders = real(diagram, modulus, *arguments)
        remainders[len(remainders) // 2] += modulus != 2**62 - 1
        return remainders

    right = sr.polynomial(system, backend="python").counts
    monkeypatch.setattr(counts, "count_pass", count_pass)
    assert sr.polynomial(BRIDGE, backend="numba").counts == (0, 0, 2, 8, 5, 1)
    found = sr.verify(system, backend="numba", seed=1)
    assert found.polynomial.counts != right
    assert found.verdict.startswith("DISAGREEMENT")
    assert "another modulus" in {row.method for row in found.rows if row.agrees is False}
