"""Pajek, SNDlib and RelNet."""

import pytest

NATIVE = """?SNDlib native format; type: network; version: 1.0
META (
  granularity = 6month
)
NODES (
  A ( 18.60 54.20 )  # a comment
  r#1 (17.9 53.1)
  C
)
LINKS (
  L1 ( A r#1 ) 40.00 0.00 0.00 156.00 ( 155.00 156.00 )
)
DEMANDS (
  D1 ( A C ) 1 195.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 L1 )
  )
)"""
XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure>
<nodes coordinatesType="geographical">
<node id="A"><coordinates><x>18.60</x><y>54.20</y></coordinates></node>
<node id="r#1"/><node id="C"/></nodes>
<links><link id="L1"><source>A</source><target> r#1 </target>
<preInstalledModule><capacity>40.0</capacity></preInstalledModule>
<additionalModules><addModule><capacity>9</capacity></addModule></additionalModules></link></links>
</networkStructure>
<demands><demand id="D1"><source>A</source><target>C</target></demand></demands></network>"""


@pytest.mark.parametrize("text", [NATIVE, XML], ids=["native", "xml"])
def test_sndlib_demands_are_no_links(load, text):
    graph = load(text)
    assert (list(graph), list(graph.edges(data="capacity"))) == (
        ["A", "r#1", "C"],
        [("A", "r#1", 40)],
    )
    assert graph.nodes["A"] == {"longitude": 18.6, "latitude": 54.2}


def test_sndlib_pixels_are_no_place_on_earth(load):
    assert load(XML.replace("geographical", "pixel")).nodes["A"] == {"x": 18.6, "y": 54.2}


@pytest.mark.parametrize(
    ("sections", "arcs", "edges"),
    [
        ("*Arcs\n*Edges\n1 2\n2 3 1\n", [], [(1, 2), (2, 3)]),
        ("*arcs\n2 1 -1\n*edges\n2 3\n*ARCS\n3 3\n", [(2, 1), (3, 3)], [(2, 3)]),
        ("*Arcslist\n1 2 3\n2\n*Edgeslist\n2 3 3\n", [(1, 2), (1, 3)], [(2, 3), (2, 3)]),
        ("*Matrix\n0 1 0.000\n0 0 2\n0e0 0 0\n", [(1, 2), (2, 3)], []),
        ('*Edges :1 "a"\n1 2\n*Edges\n2: 2 3\n', [], [(1, 2), (2, 3)]),
        ("*Edges\n1 2\n*Partition x\n*Vertices 3\n1\n2\n2\n", [], [(1, 2)]),
    ],
)
def test_pajek_sections(load, sections, arcs, edges):
    graph = load(f'% a comment\n*Network x\n*Vertices 3\n2 "Новый город" 0.1 0.2 box\n{sections}')
    assert dict(graph.nodes(data="label")) == {1: None, 2: "Новый город", 3: None}
    found = list(graph.edges(data="directed", default=graph.is_directed()))
    assert [(u, v) for u, v, one_way in found if one_way] == arcs
    assert [(u, v) for u, v, one_way in found if not one_way] == edges


def test_pajek_two_mode_matrix(load):
    assert list(load("*Vertices 3 1\n*Matrix\n1 1\n").edges()) == [(1, 2), (1, 3)]


def test_pajek_drawing_parameters_are_no_probabilities(load):
    graph = load('*Vertices 2\n1 a 0 0 diamond q 0.5\n*Edges\n1 2 3 p Dashed l "east"\n')
    assert (graph.nodes[1], graph.edges[1, 2, 0]) == (
        {"label": "a"},
        {"weight": 3, "label": "east"},
    )
    assert "line 2: q is taken for a drawing parameter" in graph.graph["symrel"]["notes"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("*Vertices 2\n*Edges\n0 1\n", "line 3: '0 | 1' has '0' for a vertex"),
        ("*Vertices 2\n*Edges\n1\n", "has '' for a vertex"),
        ("*Vertices 2\n*Edges 2\n1 2\n", "check that the file is complete"),
        ("*Vertices 2\n*Matrix\n0 1\n", "give it 2 rows of 2"),
        ('*Vertices 2\n1 "a\n', "never closed"),
        ("*Vertices 2\n*Vertices 2\n", "a second network"),
        ("*Vertices 999999999999\n", "over 5,000,000 vertices"),
        ("*Edges\n1 2\n", "start with a line like *Vertices 5"),
        (NATIVE[:-1], "line 16: ADMISSIBLE_PATHS is never closed"),
        (NATIVE.replace("A r#1", "A B"), "line 11: an edge names 'B'"),
        (NATIVE.replace("A r#1", "A"), "line 11: cannot read"),
        (NATIVE.replace("LINKS", "LYNX"), "where a section"),
        (
            XML.replace("<source>A</source><target> r", "<target> r"),
            "line 6: this link has no source",
        ),
        (XML.replace("<links>", "").replace("</links>", ""), "<link> is out of place"),
        (XML.replace("<network ", '<!DOCTYPE n [<!ENTITY a "b">]><network '), "never expanded"),
        ("p g\nT 1 2\ne 1 2\n", "line 3: cannot read 'e 1 2'"),
        ("p g\nT 1 2\nT 3\ne 1 2 1\n", "line 3: cannot read 'T 3'"),
        ("p g\nT 1 3\ne 1 2 1\n", "the terminal '3' is no vertex"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)
