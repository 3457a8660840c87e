"""GML."""

import networkx as nx
import pytest

from symrel.formats import read


def document(edge="", rest=""):
    return f"graph [\nnode [ id 1 ] node [ id 2 ]\nedge [ source 1 target 2 {edge} ]\n{rest} ]"


def test_ids_keep_their_type_and_labels_may_repeat(load):
    graph = load(
        'graph [ node [ id 1 label "A" ] node [ id "1" label "A" ] node [ id B Label 7 ] ]'
    )
    assert list(graph.nodes(data="label")) == [(1, "A"), ("1", "A"), ("B", "7")]


def test_text(load):
    graph = load(document('label "Łódź &quot;&#252;&#xFC;&uuml;&quot; R&reg [#1]" # a "comment\n'))
    assert graph.edges[1, 2, 0] == {"label": 'Łódź "üüü" R&reg [#1]'}


def test_values(load):
    graph = load(document('Q 1e-5 srlg 7 srlg "duct" km 12 zone "12" Source "map" mtbf "8760"'))
    assert graph.edges[1, 2, 0] == {
        "q": 1e-5,
        "srlg": ["7", "duct"],
        "km": 12,
        "zone": "12",
        "Source": "map",
        "mtbf": 8760,
    }


def test_deep_blocks_are_skipped(load):
    graph = load(document("graphics [ p 7 " * 5000 + "] " * 5000, "stats [ nodes 9 ]"))
    assert list(graph.edges(data=True)) == [(1, 2, {})]


def test_direction(load, refusal):
    graph = load(document(rest="edge [ source 2 target 1 directed 0 ] directed 1"))
    assert type(graph) is nx.MultiDiGraph
    assert list(graph.edges(data=True)) == [(1, 2, {}), (2, 1, {"directed": False})]
    assert "says that the network is undirected" in refusal(document(), directed=True)


def test_a_probability_on_the_graph_is_reported(load):
    (note,) = load(document(rest="p 0.9")).graph["symrel"]["notes"]
    assert "line 4: p of the whole graph is not used" in note


def test_what_networkx_writes(tmp_path):
    nx.write_gml(nx.Graph([("ü", "b", {"q": 1e-20, "srlg": ["x"]})]), tmp_path / "net")
    graph = read(tmp_path / "net")
    assert list(graph.nodes(data="label")) == [(0, "ü"), (1, "b")]
    assert graph.edges[0, 1, 0] == {"q": 1e-20, "srlg": "x"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (document("p 1.5"), "net.gml, line 3: p: '1.5' is not a probability"),
        (document("p 1 P 0"), "p has a second value"),
        (document("p [ value 1 ]"), "p is a block"),
        (document("p"), "'p' has no value"),
        (document("q 1 e-5"), "found 'e-5' where a GML key should be"),
        (document("target 1"), "more than one target"),
        (document('label "x'), "never closed"),
        (document()[:-1], "line 1: the block 'graph' is never closed"),
        (document(rest="edge [ source 1 target 3 ]"), "line 4: an edge names 3"),
        (document(rest="node [ id 1 ]"), "a second node has the id 1"),
        (document(rest="node [ ]"), "has no id"),
        (document(rest="node [ id 3 isGroup 1 ]"), "group"),
        (document(rest="node [ id 3 graph [ ] ]"), "this graph is inside 'node'"),
        (document(rest="] edge [ source 1 target 2"), "this edge is outside the graph"),
        (document(rest="directed 2"), "directed is '2'"),
        (document() * 2, "holds 2 graphs"),
        ("graph [ ]", "no vertices"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text, "net.gml")
