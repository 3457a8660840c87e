"""The benchmark is fair to its baselines, and notices when they disagree with us."""

from dataclasses import replace

import networkx as nx
import pytest

import symrel as sr
from verify import graphillion_ways, measure, peers, traffic
from verify.graphillion_ways import counts_by_size, links_by, symrels_order


def test_tasks_take_turns_for_the_same_rounds():
    calls = []
    _, answers = measure.race(lambda: calls.append("a") or 1, lambda: calls.append("b") or 2)
    assert ("".join(calls), answers) == ("ababab", [1, 2])


def test_a_baseline_gets_its_quickest_way(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(measure, "perf_counter", lambda: sum(clock))
    cold = [0.1, 0.1, 0.9]
    ways = {"steady": lambda: clock.append(0.5), "slow to start": lambda: clock.append(cold.pop())}
    assert measure.quickest(ways) == "slow to start"


def test_a_line_misses_if_it_is_slow_or_wrong():
    quick, slow = (measure.Finding.of_speed("case", "times", ratio, 100) for ratio in (120, 7.3))
    assert [quick.provided(True).met, quick.provided(False).met, slow.met] == [True, False, False]
    assert "7.3×" in str(slow)
    assert "MISSED" in str(slow)


def test_counts_from_a_dump():
    """A triangle is connected by any two of its links, or by all three."""
    triangle = "5 3 T T\n4 3 B T\n10 2 4 5\n12 2 B 4\n14 1 12 10\n.\n"
    assert counts_by_size(triangle, 3) == (0, 0, 3, 1)
    assert [counts_by_size(f"{leaf}\n.\n", 1) for leaf in "BT"] == [(0, 0), (1, 0)]


def test_vertices_that_symrel_prunes_do_not_widen_the_peers_frontier():
    graph = nx.ladder_graph(12)
    graph.add_edges_from([(vertex, vertex + 100) for vertex in graph])
    links = links_by(graph, symrels_order(graph, [0, 23]))
    assert len(links) == graph.size()
    for done in range(len(links)):
        assert len(set().union(*links[:done]) & set().union(*links[done:])) <= 4


def test_factoring_is_compared_with_the_engine(monkeypatch):
    assert not any("DIFFER" in line.measured for line in traffic.against_factoring(5))
    right = sr.reliability

    def wrong(system, **options):
        found = right(system, **options)
        return replace(found, reliability=0) if "method" in options else found

    monkeypatch.setattr(sr, "reliability", wrong)
    assert ["DIFFER" in line.measured for line in traffic.against_factoring(5)] == [True, True]


@pytest.mark.parametrize(
    ("case", "call", "wrong"),
    [
        (peers.Case("corners", "grid:3x4", False), "reliability", 0.97),
        (peers.Case("nearly certain", "complete:13", True), "reliability", 1.0),
        (peers.Case("polynomial", "grid:3x3", True, polynomial=True), "connected_counts", (0,)),
    ],
)
def test_graphillions_answer_is_compared(case, call, wrong, monkeypatch):
    pytest.importorskip("graphillion")
    if case.title != "nearly certain":  # which is too slow to be answered here
        assert peers.compare(case)[1].met
    monkeypatch.setattr(graphillion_ways, call, lambda *_: wrong)
    assert "ANSWERS DIFFER" in peers.compare(case)[1].measured
