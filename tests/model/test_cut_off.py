"""A system that is in pieces says what is cut off, and no other does."""

import networkx as nx
import pytest
from hypothesis import given, settings

import symrel as sr
from symrel.cli.option_types import parsed
from symrel.cli.options import OF_NETWORK, Options
from symrel.cli.request import Request
from symrel.cli.requirement import doubts_about
from symrel.methods.enumeration import enumerate_states
from tests.strategies import systems


@settings(max_examples=200)
@given(systems())
def test_something_is_cut_off_just_when_the_system_never_works(system):
    never, found = enumerate_states(system).reliability() == 0, sr.cut_off(system)
    if found or not any(clause.deadline for clause in system.clauses):
        assert never == bool(found)
    if found:
        up = nx.DiGraph()
        down = {item for item, chance in system.probabilities.items() if chance.always_fails}
        down.update(*(members for risk, members in system.risks.items() if risk in down))
        up.add_nodes_from(system.vertices)
        up.add_edges_from(way for link in system.links if link not in down for way in link.ways)
        up.remove_nodes_from(v for v in system.vertices if sr.Vertex(v) in down)
        starts = [v for v in found.sources if v in up] if found.sources else up
        reached = {v for start in starts for v in nx.dfs_preorder_nodes(up, start)}
        assert found.vertices
        assert reached.isdisjoint(found.vertices)


def chain(kind=nx.Graph, vertex=(), **middle):
    graph = kind([("s", "a"), ("a", "b", middle), ("b", "t")])
    graph.nodes["b"].update(vertex)
    return graph


@pytest.mark.parametrize(
    ("graph", "requirement", "words"),
    [
        (nx.Graph(["zz", "ab", "bc"]), sr.Connected(), "z is cut off from a; no links lead there"),
        (
            chain(in_service=False),
            sr.Reach("s", "t"),
            "t is cut off from s; on the way, link a -- b is out of service",
        ),
        (chain(vertex={"in_service": 0}), sr.Reach("s"), "on the way, vertex b is out of service"),
        (chain(p=0), sr.Reach("s"), "b and t are cut off from s; on the way, link a -- b is cert"),
        (chain(vertex={"p": 0}), sr.Connected(), "works: b is certain to have failed"),
        (chain(nx.DiGraph), sr.Reach("b", "a"), "on the way, link a -> b leads the other way"),
        (chain(nx.DiGraph), sr.Fed(["b", "t"], list("sat")), "s and a are cut off from b and t"),
        (
            nx.Graph(["ax", "by"]),
            sr.Reach(sr.any_of("ab"), sr.all_of("xy")),
            "y is cut off from a",
        ),
    ],
)
def test_it_names_what_is_cut_off_and_why(graph, requirement, words):
    for *_, link in graph.edges(data=True):
        link.setdefault("p", 0.9)
    assert words in str(sr.cut_off(sr.System(graph, requirement)))


def test_every_pair_of_a_long_one_way_ring_takes_one_search():
    ring = nx.cycle_graph(5000, nx.DiGraph)
    ring.add_edge(0, "sink")
    everyone = sr.all_of(ring)
    assert sr.cut_off(sr.System(ring, sr.Reach(everyone, everyone), p=0.9)).sources == ("sink",)


def doubts(path, arguments):
    request = Request(Options(network=str(path), **parsed(OF_NETWORK, "test", arguments)))
    return list(doubts_about(request.given, request.graph, request.names, request.system))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", ["pump and tank are cut off from east"]),
        ("-s east -t pump", ["pump is cut off from east"]),
        ("-s east -s west --source-need 1 -t mill -t town", ["give --fed"]),
        ("--source-group any:east,pump -t mill -t tank", ["cut off", "give --fed"]),
        ("-s east -s west --source-need 1 -t mill", []),
        ("-s east -s west --source-need 1 -t mill -t town --need 1", []),
        ("-s east -s west -t mill -t town", []),
        ("--fed -s east -s pump -t mill -t tank", []),
    ],
)
def test_the_notes_of_a_command(tmp_path, arguments, words):
    path = tmp_path / "net.csv"
    path.write_text("from,to\neast,mill\nmill,town\ntown,west\npump,tank\n")
    notes = doubts(path, f"-p .9 {arguments}")
    assert len(notes) == len(words)
    assert all(part in note for part, note in zip(words, notes, strict=True))
