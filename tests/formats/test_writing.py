"""Writing networks."""

import csv
import json
import os
import warnings
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from io import StringIO

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.formats import WRITTEN_FORMATS

AWKWARD = [
    "01",
    "1",
    "NA",
    "r#1",
    "# x",
    "=1+1",
    "-x",
    "@a",
    "'",
    'a"b',
    "a,b",
    "from",
    "to",
    "é<&",
]
AWKWARD += ["true", "0.9", "1,234", "a;b", "a b", "p", "# symrel-csv 2", "graph {", "*Edges"]
TEXTS = st.sampled_from(AWKWARD) | st.text("ab1,.'\"#<= ", min_size=1).map(str.strip).filter(bool)
CHANCES = st.fractions(0, 1, max_denominator=30) | st.floats(0, 1) | st.just(Decimal("1e-400"))
OTHERS = TEXTS | st.booleans() | st.integers() | st.fractions() | st.just(1.234)
RESERVED = {name: st.just(7) for name in ("id", "key", "source", "symrel.id")}
VALUES = st.fixed_dictionaries(
    {}, optional={"p": CHANCES, "label": TEXTS, "Length km": OTHERS, "=Type": OTHERS} | RESERVED
)


@st.composite
def graphs(draw):
    graph = draw(st.sampled_from([nx.MultiGraph, nx.MultiDiGraph]))()
    names = draw(st.lists(TEXTS, min_size=1, max_size=5, unique=True))
    ends = st.sampled_from(names)
    for u, v, values in draw(st.lists(st.tuples(ends, ends, VALUES), min_size=1, max_size=5)):
        two_way = {"directed": False} if graph.is_directed() and draw(st.booleans()) else {}
        graph.edges[u, v, graph.add_edge(u, v)].update(values | two_way)
    if draw(st.booleans()):
        graph.add_nodes_from((name, draw(VALUES)) for name in names)
        graph.graph["symrel"] = {"terminals": draw(st.lists(ends, unique=True))}
    return graph


def meaning(graph):
    def exact(values):
        return frozenset(
            (name, repr(value) if isinstance(value, str | bool) else Fraction(str(value)))
            for name, value in values.items()
        )

    links = Counter(
        ((u, v) if graph.is_directed() else frozenset((u, v)), exact(values))
        for u, v, values in graph.edges(data=True)
    )
    vertices = {vertex: exact(values) for vertex, values in graph.nodes(data=True)}
    return graph.is_directed(), vertices, links, graph.graph.get("symrel", {}).get("terminals", [])


def written(graph, format):
    file = StringIO()
    sr.write(graph, file, format)
    return file.getvalue()


@settings(derandomize=True, deadline=None, database=None, max_examples=80)
@given(graphs())
def test_write_then_read_is_the_identity(graph):
    for format in WRITTEN_FORMATS:
        assert meaning(sr.read(StringIO(written(graph, format)))) == meaning(graph)


def test_other_programs_read_what_is_written():
    links = [("a", "é<", {"p": 0.9, "n": 3, "up": True}), ("a", "é<", {"p": 1e-20})]
    graph = nx.MultiGraph(links)
    assert list(nx.parse_graphml(written(graph, "graphml")).edges(data=True)) == links
    data = json.loads(written(graph, "json"))
    assert list(nx.node_link_graph(data, edges="edges").edges(data=True)) == links
    assert data["graph"] == {"symrel": {"version": 1}}


def test_no_cell_is_a_formula():
    graph = nx.Graph([("=1+1", "@a", {"+x": "-y", "n": -5})])
    rows = list(csv.reader(StringIO(written(graph, "csv"))))
    assert rows[:2] == [["# symrel-csv 1"], ["from", "to", "'+x", "n"]]
    assert rows[-1] == ["'=1+1", "'@a", "'-y", "-5"]


def test_version_1_as_a_spreadsheet_saves_it(load, refusal):
    text = "# symrel-csv 1;;\n# terminals;'=a;b\nfrom;to;p\n'=a;;0,5\nb;;\nc;;\n'=a;b;0,9\n"
    graph = load(text)
    assert dict(graph.nodes(data="p")) == {"=a": 0.5, "b": None, "c": None}
    assert list(graph.edges(data="p")) == [("=a", "b", 0.9)]
    assert graph.graph["symrel"]["terminals"] == ["=a", "b"]
    assert "upgrade symrel" in refusal(text.replace("csv 1", "csv 2"))


def test_python_values():
    graph = nx.Graph([((0, 1), np.int64(2), {"p": np.float32(0.9), "srlg": ["x", "y"]})])
    found = list(sr.read(StringIO(written(graph, "json"))).edges(data=True))
    assert found == [((0, 1), 2, {"p": 0.9, "srlg": ["x", "y"]})]
    assert written(graph, "csv") == 'from,to,p,srlg\n"(0, 1)",2,0.9,x;y\n'


@pytest.mark.parametrize(
    ("link", "name", "message"),
    [
        ((1, "1", {}), "a.csv", "2 vertices would be written as '1'"),
        (("a\x1b", "b", {}), "a.graphml", "control character"),
        (("a;=1", "b", {}), "a.csv", "a spreadsheet could run"),
        (("a", "b", {"P": 0.5}), "a.json", "link a -- b would change"),
        (("a", "b", {"p": 2}), "a.csv", "not a probability"),
        (("a", "b", {"x": object()}), "a.json", "cannot write 'x' of link a -- b"),
        (("a", "b", {}), "a.gml", "symrel writes csv, graphml, json"),
        (("a", "b", {}), "absent/a.csv", "cannot write it"),
    ],
)
def test_refusals_write_nothing(tmp_path, link, name, message):
    with pytest.raises(sr.InputError, match=message):
        sr.write(nx.Graph([link]), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_failure_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "net.csv.gz"
    sr.write(nx.Graph([("a", "b")]), path)

    def fail(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(sr.InputError, match="No space left"):
        sr.write(nx.Graph([("c", "d")]), path)
    assert (list(tmp_path.iterdir()), list(sr.read(path))) == ([path], ["a", "b"])


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(graphs())
def test_igraph_and_networkx_read_the_graphml(tmp_path_factory, graph):
    sr.write(graph, path := tmp_path_factory.getbasetemp() / "theirs.graphml")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Could not add .* ids")  # one attribute is named id
        theirs = igraph.Graph.Read_GraphML(str(path))
    theirs_too = nx.read_graphml(path, force_multigraph=True)
    size = len(graph), graph.number_of_edges()
    assert (theirs.vcount(), theirs.ecount()) == (len(theirs_too), theirs_too.size()) == size
    chances = sorted(float(p) for *_, p in graph.edges(data="p") if p is not None)
    read = [Fraction(p) for *_, p in theirs_too.edges(data="p") if p is not None]
    assert sorted(map(float, read)) == chances


def test_whole_numbers_and_fractions_share_a_key(tmp_path):
    graph = nx.Graph([(0, 1, {"p": 1}), (1, 2, {"p": 0.5}), (2, 3, {"p": Fraction(1, 3)})])
    sr.write(graph, path := tmp_path / "net.graphml")
    assert igraph.Graph.Read_GraphML(str(path)).es["p"] == [1, 0.5, 1 / 3]
    assert sr.read(path).edges["2", "3", 0] == {"p": Fraction(1, 3)}
    edited = path.read_text().replace(str(1 / 3), "0.25")
    assert sr.read(StringIO(edited)).edges["2", "3", 0] == {"p": 0.25}


def test_graphml_of_version_1_has_a_key_for_each_type(load):
    keys = '<key id="a" for="edge" attr.name="p" attr.type="long"/>'
    keys += '<key id="b" for="edge" attr.name="p"/>'
    edges = '<edge source="x" target="y" directed="false"><data key="a">1</data></edge>'
    edges += '<edge source="y" target="x"><data key="b">1/3</data></edge>'
    body = f'<graph edgedefault="directed"><node id="x"/><node id="y"/>{edges}</graph>'
    assert list(load(f"<graphml>{keys}{body}</graphml>").edges(data=True)) == [
        ("x", "y", {"p": 1, "directed": False}),
        ("y", "x", {"p": Fraction(1, 3)}),
    ]


@pytest.mark.parametrize("format", WRITTEN_FORMATS)
def test_other_tools_words_mean_nothing_in_what_is_written(format):
    graph = nx.MultiGraph([("e\u0301", "\xe9", {"parallel": 2, "oneway": "yes", "srlg": "NA"})])
    graph.add_edge("a", "\xe9", status="down")
    graph.add_node("a", name="Alpha")
    assert meaning(sr.read(StringIO(written(graph, format)))) == meaning(graph)


@pytest.mark.parametrize("format", WRITTEN_FORMATS)
def test_what_a_file_meant_survives_its_conversion(load, format):
    graph = load("from,to,circuits,status,oneway\na,b,2,up,-1\nb,a,1,planned,no\n")
    again = sr.read(StringIO(written(graph, format)))
    assert sr.reliability(sr.System(again, sr.Reach("b", "a"), p=0.9)).reliability == 0.99
    assert sr.reliability(sr.System(again, sr.Reach("a", "b"), p=0.9)).reliability == 0
