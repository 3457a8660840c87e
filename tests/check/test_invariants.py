"""The invariants refute a wrong answer, and never verify one."""

from dataclasses import replace
from decimal import Decimal

import networkx as nx
import pytest

import symrel as sr
from symrel.check import invariants, subject
from symrel.engine.folds import probability as floats
from tests.networks import grid

BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
K4 = sr.System(sr.network("complete:4"), sr.Connected(), p=0.9)  # counts 0 0 0 16 15 6 1


def rows(system, **options):
    return {row.method: row for row in sr.verify(system, **options).rows}


@pytest.mark.usefixtures("no_methods", "no_evidence")
class TestInvariants:
    def test_they_never_verify(self):
        found = sr.verify(K4, expect="0.996")
        assert [row.agrees for row in found.rows] == [True] * 6
        assert (found.agrees, found.disagrees) == (False, False)
        assert found.verdict.startswith("Not verified")

    @pytest.mark.parametrize(
        ("counts", "objector"),
        [
            ((0, 0, 0, 16, 16, 6, 1), "count bounds"),
            ((0, 0, 0, 16, 15, 6, 0), "count bounds"),
            ((0, 0, 0, 16, 15, 6), "count bounds"),
            ((0, 0, 0, 16, 11, 6, 1), "monotonicity"),
            ((0, 0, 0, 16, 14, 6, 1), "value bounds"),
            ((0, 0, 0, 17, 15, 6, 1), "Kirchhoff"),
            ((0, 0, 1, 16, 15, 6, 1), "Kirchhoff"),
        ],
    )
    def test_wrong_counts_are_refuted(self, monkeypatch, counts, objector):
        wrong = replace(sr.polynomial(K4), counts=counts)
        monkeypatch.setattr(subject, "polynomial", lambda *_, **__: wrong)
        assert rows(K4)[objector].agrees is False
        assert sr.verify(K4).verdict.startswith("DISAGREEMENT")

    def test_a_fold_that_loses_weight_is_refuted(self, monkeypatch):
        real = floats.decimal_factors
        monkeypatch.setattr(
            floats, "decimal_factors", lambda p: real(p)._replace(up=Decimal("0.8"))
        )
        assert rows(K4)["R + U = 1"].agrees is False

    @pytest.mark.parametrize("seed", range(10))
    def test_kirchhoff_covers_mixed_multigraphs(self, seed):
        graph = nx.MultiDiGraph(nx.gnm_random_graph(6, 9 + seed, seed, directed=True))
        graph.add_edges_from([(0, 1), (2, 2)])
        graph.add_edges_from([(3, 0, "a"), (4, 5, "b")], directed=False)
        assert rows(sr.System(graph, sr.Reach(seed % 6), p=0.9))["Kirchhoff"].agrees

    def test_kirchhoff_says_when_it_does_not_apply(self, monkeypatch):
        assert "all-terminal" in rows(BRIDGE)["Kirchhoff"].detail
        assert not rows(grid(2, 2, sr.Connected(), p=0.9, node_p=0.9))["Kirchhoff"].ran
        monkeypatch.setattr(invariants, "MAX_KIRCHHOFF_VERTICES", 3)
        assert not rows(K4)["Kirchhoff"].ran
