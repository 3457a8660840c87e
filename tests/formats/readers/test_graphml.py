"""GraphML."""

import networkx as nx
import pytest

from symrel.formats import builder, read

EDGE = '<edge source="a" target="b"/>'
P_KEY = '<key id="d" for="edge" attr.name="P" attr.type="double"><default>0.9</default></key>'


def document(body=EDGE, keys="", default="undirected", prolog=""):
    return (
        f'{prolog}<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}\n'
        f'<graph edgedefault="{default}">\n{body}\n<node id="a"/><node id="b"/></graph></graphml>'
    )


def edge(value):
    return f'<edge source="a" target="b"><data key="d">{value}</data></edge>'


def test_a_default_and_its_override(load):
    graph = load(document(EDGE + edge(" 5e-1 "), P_KEY))
    assert list(graph.edges(data=True)) == [("a", "b", {"p": 0.9}), ("a", "b", {"p": 0.5})]
    assert dict(graph.nodes(data=True)) == {"a": {}, "b": {}}


def test_a_key_without_a_domain_is_for_all(load):
    graph = load(document(keys=P_KEY.replace('for="edge"', "")))
    assert dict(graph.nodes(data="p")) == {"a": 0.9, "b": 0.9}


@pytest.mark.parametrize(
    ("default", "flag", "links"),
    [
        ("undirected", "true", [("a", "b", {"directed": False}), ("b", "a", {})]),
        ("directed", "false", [("a", "b", {}), ("b", "a", {"directed": False})]),
    ],
)
def test_direction_per_edge(load, default, flag, links):
    graph = load(document(f'{EDGE}<edge source="b" target="a" directed="{flag}"/>', "", default))
    assert type(graph) is nx.MultiDiGraph
    assert list(graph.edges(data=True)) == links


def test_direction_can_be_dropped_but_not_invented(load, refusal):
    assert load(document(default="directed"), directed=True).is_directed()
    assert "says that the network is undirected" in refusal(document(), directed=True)
    assert not load(document(default="directed"), directed=False).is_directed()


def test_a_missing_edgedefault_is_reported(load):
    graph = load(document().replace(' edgedefault="undirected"', ""))
    assert not graph.is_directed()
    assert "no edgedefault" in graph.graph["symrel"]["notes"][0]


def test_what_networkx_writes(tmp_path):
    written = nx.DiGraph()
    written.add_node("01", label="R&D <ü>", q=1e-20, core=True, zone="12")
    written.add_edge("01", "1", directed=False, srlg="7", km=12)
    nx.write_graphml(written, tmp_path / "net")
    graph = read(tmp_path / "net")
    assert dict(graph.nodes(data=True)) == dict(written.nodes(data=True))
    assert list(graph.edges(data=True)) == list(written.edges(data=True))


def test_a_declared_encoding(load):
    text = document('<node id="Łódź"/>', prolog='<?xml version="1.0" encoding="ISO-8859-2"?>')
    assert list(load(text.encode("iso-8859-2"))) == ["Łódź", "a", "b"]


def test_drawings_give_only_their_label(load):
    drawing = "<y:Shape xmlns:y='urn:y'>" + "<y:g>" * 5000 + "<y:NodeLabel>Oslo</y:NodeLabel>"
    drawing += "</y:g>" * 5000 + "</y:Shape>"
    body = f'<node id="n"><port name="east"/><data key="g">{drawing}</data></node>'
    assert load(document(body, '<key id="g" for="node"/>')).nodes["n"] == {"label": "Oslo"}


def test_limit_on_defaults(monkeypatch, refusal):
    monkeypatch.setattr(builder, "MAX_DEFAULTS", 2)
    assert "defaults make over 2 values" in refusal(document(keys=P_KEY))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (document()[:-12], "line 4: this is not well-formed XML"),
        (document(edge("NaN"), P_KEY, prolog="\n"), "line 4: p: 'NaN' is not a number"),
        (document(edge("<b>1</b>"), P_KEY), "p holds markup"),
        (document(edge("1")), "no key 'd' is declared for edges"),
        (document(keys=P_KEY + P_KEY.replace("0.9", "0.8")), "a second key"),
        (document(edge('1</data><data key="d">0'), P_KEY), "p has a second value"),
        (document('<edge source="a" target="z"/>'), "line 3: an edge names 'z'"),
        (document('<edge source="a"/>'), "has no target"),
        (document('<Edge source="a" target="b"/>'), "<Edge> does not belong"),
        (document('<node id="a"/>'), "a second node has the id 'a'"),
        (document(default="both"), "edgedefault is 'both'"),
        (document("<hyperedge/>"), "hyperedge"),
        (document("<locator/>"), "never fetched"),
        (document('<node id="n"><graph/></node>'), "nested"),
        (document(keys="<graph/>"), "holds 2 graphs"),
        (document(prolog='<!DOCTYPE graphml [<!ENTITY e "a">]>'), "never expanded"),
        (
            document('<node id="x&e;"/>', prolog='<!DOCTYPE graphml SYSTEM "g.dtd">'),
            "never expanded",
        ),
        (document(prolog='<?xml version="1.0" encoding="rot13"?>'), "'rot13' is unknown"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)
