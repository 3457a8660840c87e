"""The order finds the narrow trees that are known to exist."""

import random

import networkx as nx
import pytest

import symrel as sr
from symrel.potts import elimination, ordering
from symrel.potts.colouring import colouring_of
from symrel.potts.elimination import PottsSum
from symrel.support.run import Run


def shuffled(graph):
    links = list(graph.edges)
    random.Random(0).shuffle(links)
    return nx.Graph(links)


def test_a_k_tree_has_tables_of_k_vertices_wherever_its_terminals_are():
    draw, graph, cliques = random.Random(0), nx.complete_graph(4), [(0, 1, 2, 3)]
    for vertex in range(4, 500):
        base = draw.choice(cliques)
        graph.add_edges_from((vertex, it) for it in base)
        cliques += [(vertex, *draw.sample(base, 3))]
    system = sr.System(shuffled(graph), sr.Connected([17, 250, 499]), p=0.9)
    assert PottsSum(system, Run()).width == 4


@pytest.mark.parametrize(("rows", "columns"), [(10, 10), (8, 30)])
def test_a_shuffled_grid_costs_no_more_than_sweeping_it_by_columns(rows, columns, monkeypatch):
    graph = shuffled(nx.grid_2d_graph(columns, rows))
    system = sr.System(graph, sr.Reach((0, 0), (columns - 1, rows - 1)), p=0.9)
    found = PottsSum(system, Run())
    by_columns = sorted(range(len(graph)), key=system.vertices.__getitem__)
    monkeypatch.setattr(elimination, "elimination_order", lambda *_: by_columns)
    swept = PottsSum(system, Run())
    assert swept.width == rows
    assert found.products <= swept.products


def test_annealing_lowers_the_cost_and_always_gives_the_same_order(monkeypatch):
    system = sr.System(sr.network("grid:10x10"), sr.Connected(), p=0.9)
    first, second = (ordering.elimination_order(colouring_of(system), Run()) for _ in range(2))
    assert first == second
    assert sorted(first) == list(range(100))
    annealed = PottsSum(system, Run()).products
    monkeypatch.setattr(ordering, "_MOST_ROTATIONS", 0)
    assert annealed < PottsSum(system, Run()).products
