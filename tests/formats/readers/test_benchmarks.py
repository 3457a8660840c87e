"""DIMACS, PACE, SteinLib, Matrix Market, GEXF, sparse6 and digraph6."""

from collections import Counter
from io import BytesIO

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import symrel as sr
from tests.command import answer
from tests.formats.readers.test_utilities import marked, notes


def pairs(graph, shift=0):
    order = tuple if graph.is_directed() else sorted
    return Counter(tuple(order((u + shift, v + shift))) for u, v in graph.edges())


@pytest.mark.parametrize(
    "text",
    [
        "c a path\n" * 300 + "p edge 4 2\ne 1 2\n\nc-----\ne 3 2\n",
        "p col 4 2\nd 2 L2\nv 1 0 0\nn 1 7\ne 1 2 5\ne 2 3 5",
        "p edge 4 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
        "p edge 4 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
        *(
            f"p {problem} 4 2\n1 2\n2 3\n"
            for problem in ("tw", "td", "tdp", "cep", "tww", "ds", "x")
        ),
        "p ocr 2 2 2\n1 2\n2 3\n",
        "p ocr 2 2 2 1\n1\n3\n2\n4\n1 2\n2 3\n",
    ],
)
def test_dimacs_and_pace_graphs(load, text):
    graph = load(text)
    assert (list(graph), list(graph.edges())) == ([1, 2, 3, 4], [(1, 2), (2, 3)])
    assert (graph.is_directed(), graph.graph["symrel"]["format"]) == (False, "dimacs")
    assert ("read as one link" in notes(graph)) == ("e 2 1" in text)


def test_dimacs_repeated_edges(load):
    graph = load("p edge 3 3\ne 1 2\ne 2 1\ne 2 3\n")
    assert graph.number_of_edges() == 3
    assert "(1) were read as parallel links" in notes(graph)
    assert load("p edge 2 2\ne 1 2\ne 2 1\n", listed_twice=True).number_of_edges() == 1


def test_dimacs_flows(load, tmp_path):
    written = igraph.Graph([(0, 1), (1, 2), (0, 2), (2, 3)], directed=True)
    written.write_dimacs(str(path := tmp_path / "net.max"), 0, 2, capacity=[4, 2.5, 1, 0])
    graph = sr.read(path)
    assert list(graph.edges(data="capacity")) == [(1, 2, 4), (1, 3, 1), (2, 3, 2.5), (3, 4, 0)]
    assert (marked(graph, "source"), marked(graph, "load")) == ({1: True}, {3: 1})
    assert answer(f"reliability {path} -p 0.9")["reliability"] == pytest.approx(0.981)

    graph = load("p min 3 1\nn 1 4\nn 3 -4\na 1 3 1 9 -2\n")
    assert graph.edges[1, 3, 0] == {"lower_bound": 1, "capacity": 9, "cost": -2}
    assert (marked(graph, "source"), marked(graph, "load")) == ({1: True}, {3: 4})
    assert list(load("p sp 2 1\na 2 1 803\n").edges(data=True)) == [(2, 1, {"length": 803})]
    assert load("p asn 2 1\nn 1\na 1 2 3\n", columns={"km": "cost"}).edges[1, 2, 0] == {"km": 3}


STEINER = """33D32945 STP File, STP Format Version 1.0

SECTION Comment
Name "Triangle # with a tail"
END
Section Graph
Nodes 4
Edges 4
E 1 2 3
E 2 3 1.5  # a comment
E 1 3 2
e 3 4 1
End
SECTION Terminals
Terminals 2
T 3
T 1
END
SECTION Coordinates
DD 1 80 -50
END
SECTION Tree Decomposition
s td 1 4 4
b 1 1 2 3 4
END
EOF
"""


def test_steinlib(load, tmp_path):
    graph = load(STEINER, "net.gr")
    assert list(graph.edges(data="weight")) == [(1, 2, 3), (1, 3, 2), (2, 3, 1.5), (3, 4, 1)]
    assert graph.nodes[1] == {"x": 80, "y": -50}
    assert graph.graph["symrel"]["terminals"] == [3, 1]
    assert graph.graph["symrel"]["skipped"] == ["the section 'Tree Decomposition'"]
    assert answer(f"reliability {tmp_path}/net.gr -p 0.9")["reliability"] == pytest.approx(0.981)


@pytest.mark.parametrize("count", ["Arcs", "Edges"])
def test_steinlib_arcs_from_a_root(load, count):
    graph = load(
        f"SECTION Graph\nNodes 3\n{count} 2\nA 2 1 1\nA 2 3 1\nEND\n"
        "SECTION Terminals\nTerminals 2\nRoot 2\nT 2\nTP 3 7\nEND\n"
    )
    assert (graph.is_directed(), list(graph.edges())) == (True, [(2, 1), (2, 3)])
    assert dict(graph.nodes(data=True)) == {1: {}, 2: {"source": True}, 3: {"prize": 7, "load": 1}}
    assert "line 11: every vertex with a prize was read as a terminal" in notes(graph)


MARKET = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize("layout", [np.asarray, scipy.sparse.coo_array])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("directed", [None, True])
def test_matrix_market_as_scipy_writes_it(load, layout, symmetry, directed):
    matrix = np.random.default_rng(1).choice([0, 0, 0.25, -3, 1e-7], (7, 7))
    matrix = {"symmetric": matrix + matrix.T, "skew-symmetric": matrix - matrix.T}.get(
        symmetry, matrix
    )
    scipy.io.mmwrite(file := BytesIO(), layout(matrix), symmetry=symmetry, precision=17)
    graph = load(file.getvalue(), directed=directed)
    assert graph.is_directed() == bool(directed or symmetry == "general")
    expected = nx.from_numpy_array(matrix, create_using=type(graph))
    assert pairs(graph) == pairs(expected, shift=1)
    for u, v, weight in graph.edges(data="weight"):
        i, j = (u, v) if graph.is_directed() else (max(u, v), min(u, v))
        assert float(weight) == pytest.approx(matrix[i - 1, j - 1])


def test_matrix_market_direction(load):
    mirrored = load(MARKET + "3 3 3\n1 2 0.5\n2 1 5D-1\n2 3 0\n")
    assert (mirrored.is_directed(), list(mirrored.edges(data="weight"))) == (False, [(1, 2, 0.5)])
    assert mirrored.graph["symrel"]["skipped"] == ["the entries that are 0"]
    text = MARKET + "3 3 3\n1 2 1\n2 1 2\n3 2 1\n"
    assert list(load(text).edges()) == [(1, 2), (2, 1), (3, 2)]
    assert "give --undirected" in notes(load(text))
    assert list(load(text, directed=False).edges()) == [(1, 2), (2, 3)]
    assert load(MARKET + "% kind: directed graph\n2 2 2\n1 2 1\n2 1 1\n").is_directed()


def test_matrix_market_with_two_sets_of_vertices(load):
    graph = load("%%MatrixMarket matrix coordinate pattern general\n1 2 2\n1 1\n1 2\n")
    assert list(graph.edges(data=True)) == [("r1", "c1", {}), ("r1", "c2", {})]
    assert "two sets of vertices" in notes(graph)
    assert list(load(MARKET + "% kind: bipartite graph\n1 1 1\n1 1 1\n")) == ["r1", "c1"]


def test_matrix_market_complex_and_in_both_triangles(load):
    graph = load("%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n2 1 0 1\n1 2 0 -1\n")
    assert list(graph.edges(data=True)) == [(1, 2, {})]


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("version", ["1.1draft", "1.2draft"])
def test_gexf_as_networkx_writes_it(load, kind, version):
    written = kind()
    written.add_node("a", label="Ås & co", source=True, viz={"size": 2})
    written.add_edge("a", "b", p=0.9, weight=2.0, code="007")
    written.add_edge("a", "b", p=0.5, in_service=False)
    written.add_edge("c", "b", label="spur")
    graph = load("\n".join(nx.generate_gexf(written, version=version)))
    assert type(graph) is kind
    assert graph.nodes["a"] == {"label": "Ås & co", "source": True}
    for link, attributes in written.edges.items():
        assert attributes.items() <= graph.edges[link].items()
    assert (graph.number_of_edges(), graph.graph["symrel"]["skipped"]) == (3, ["the drawing"])


def gexf(edges, nodes='<node id="a"/><node id="b"/>', default=""):
    return f"""<gexf xmlns="http://gexf.net/1.3"><graph {default}>
<attributes class="edge"><attribute id="0" title="P"><default>0.9</default></attribute>
<attribute id="1" title="srlg" type="liststring"/></attributes>
<nodes>{nodes}</nodes>
<edges>{edges}</edges></graph></gexf>"""


def test_gexf_mixed_edges_and_defaults(load):
    edges = (
        '<edge id="7" source="b" target="a"/><edge id="tie" source="a" target="b" type="mutual">'
        '<attvalues><attvalue for="0" value="0.5"/><attvalue for="1" value="[x, y]"/></attvalues>'
        "</edge>"
    )
    graph = load(gexf(edges, default='defaultedgetype="directed"'))
    assert list(graph.edges(data=True)) == [
        ("a", "b", {"p": 0.5, "srlg": "x, y", "label": "tie", "directed": False}),
        ("b", "a", {"p": 0.9}),
    ]
    assert not load(gexf(edges)).is_directed()


def test_gexf_times(load):
    edges = '<edge source="a" target="b"><spells><spell start="2009"/></spells></edge>'
    assert "line 5: times are ignored" in notes(load(gexf(edges)))


@pytest.mark.parametrize(
    "nodes",
    [
        '<node id="g"><nodes><node id="a"/><node id="b"/></nodes></node>',
        '<node id="g"/><node id="a" pid="g"/><node id="b" pid="g"/>',
        '<node id="g"/><node id="a"><parents><parent for="g"/></parents></node><node id="b"/>',
    ],
)
def test_gexf_groups(load, nodes):
    graph = load(gexf('<edge source="a" target="b"/>', nodes))
    assert list(graph) == ["a", "b"]
    assert "only group others were left out: g" in notes(graph)
    graph = load(gexf('<edge source="a" target="g"/>', nodes))
    assert list(graph) == ["g", "a", "b"]
    assert "the nodes that it holds (g)" in notes(graph)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("size", [2, 3, 4, 8, 16, 17, 63, 64, 300])  # powers of 2 pad differently
def test_sparse6(load, size, header):
    for seed in range(8):
        ends = np.random.default_rng(seed).integers(size - seed % 2, size=(seed + size // 2, 2))
        written = nx.empty_graph(size, nx.MultiGraph)
        written.add_edges_from(ends.tolist())
        graph = load(nx.to_sparse6_bytes(written, header=header))
        assert (len(graph), pairs(graph)) == (size, pairs(written))


def test_the_examples_in_nautys_description_of_its_formats(load):
    graph = load(":Fa@x^\n")
    assert (len(graph), list(graph.edges())) == (7, [(0, 1), (0, 2), (1, 2), (5, 6)])
    assert graph.graph["symrel"]["format"] == "sparse6"
    for text in ("&DI?AO?\n", ">>digraph6<<&DI?AO?"):
        graph = load(text)
        assert (len(graph), list(graph.edges())) == (5, [(0, 2), (0, 4), (3, 1), (3, 4)])
        assert (graph.is_directed(), graph.graph["symrel"]["format"]) == (True, "digraph6")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p edge 3 2\ne 1 2\n", "line 1: this states 2 links, but the file has 1"),
        ("My graph\np edge 2 1\ne 1 2\n", "line 1: found 'My graph' where the problem should be"),
        ("My graph\n" + STEINER, "line 1: found 'My graph' where a line such as"),
        ("p tw 3 1\n0 1\n", "line 2: '0' is not a vertex; give a number from 1 to 3"),
        ("p tw 999999999999 0\n", "over 5,000,000 vertices"),
        ("p max 2 1\na 1 2\n", "line 2: cannot read 'a 1 2'; write a link as 'a FROM TO CAPACITY'"),
        ("p sp 2 1\na 1 2 far\n", "line 2: length is 'far'"),
        ("p max 2 0\nn 1 s\nn 1 t\n", "line 3: vertex 1 has a second n line"),
        ("p edge 2 1\ne 1 2\np edge 2 1\n", "line 3: cannot read 'p edge 2 1'"),
        (STEINER.replace("Edges 4", "Edges 5"), "line 8: this states 5 edges"),
        (STEINER.replace("T 1\n", ""), "line 15: this states 2 terminals"),
        (STEINER.replace("T 1\n", "T 9\n"), "line 17: '9' is not a vertex"),
        (STEINER.replace("Nodes 4", "Nodes 99999999"), "over 5,000,000"),
        (STEINER.replace("End\n", ""), "line 6: this section has no END"),
        (STEINER[: STEINER.index("SECTION Terminals")], "no EOF"),
        (STEINER * 2, "line 27: the file goes on after EOF"),
        ("SECTION Graph\nNodes 3\nEND\nEOF", "SECTION Graph needs"),
        (MARKET + "2 2 2\n1 2 1\n", "line 2: this states 2 entry lines, but the file has 1"),
        (MARKET + "2 2 2\n1 2 1\n1 2 1\n", "line 4: row 1, column 2 has a second entry"),
        (MARKET + "2 2 1\n1 2\n", "line 3: '1 2' is no coordinate real entry"),
        (MARKET + "2 2 1\n1 3 1\n", "line 3: '3' is not a vertex"),
        (MARKET + "4000000 3000000 0\n", "over 5,000,000 vertices"),
        ("%%MatrixMarket matrix array real general\n1 1\n1\n1\n", "but the file has 2"),
        ("%%MatrixMarket matrix array real symmetric\n2 3\n", "is square"),
        (gexf('<edge source="a"/>'), "line 5: this <edge> has no target"),
        (gexf('<edge source="a" target="b" type="up"/>'), "line 5: type is 'up'"),
        (gexf('<link source="a" target="b"/>'), "line 5: <link> does not belong in <edges>"),
        (
            gexf("", '<node id="a"><attvalues><attvalue for="0"/></attvalues></node>'),
            "attribute '0'",
        ),
        (gexf("").replace("<nodes>", '<nodes count="3">'), "this states 3 nodes"),
        (gexf("")[:-9], "not well-formed"),
        ('<!DOCTYPE gexf [<!ENTITY a "b">]>' + gexf(""), "never expanded"),
        (":Fa@x^\n:Fa@x^\n", "holds 2 graphs"),
        (":~~~~~~~~\n", "over 5,000,000 vertices"),
        ("&DI?AO\n", "is not digraph6"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize("text", [STEINER, MARKET + "2 2 1\n1 2 1\n", "p tww 2 1\n1 2\n"])
def test_text_that_was_copied_from_a_web_page(load, text):
    assert nx.utils.graphs_equal(load(text.replace(" ", "\xa0")), load(text))
