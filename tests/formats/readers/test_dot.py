"""DOT."""

import pytest

from symrel.formats import builder


def links(graph):
    return sorted((u, v, p) for u, v, p in graph.edges(data="p", default=0))


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("a -- b -- c [p=0.9]", [("a", "b", 0.9), ("b", "c", 0.9)]),
        ("a--b; edge [p=.9]; b--c; c--d [p=.5]", [("a", "b", 0), ("b", "c", 0.9), ("c", "d", 0.5)]),
        ("edge [p=.9] { edge [p=.5] a -- b } b -- c", [("a", "b", 0.5), ("b", "c", 0.9)]),
        ("subgraph s { edge [p=.5] } a--b subgraph s { b--c }", [("a", "b", 0), ("b", "c", 0.5)]),
        ("a -- { b c } [p=1]", [("a", "b", 1), ("a", "c", 1)]),
        ("a -- { b -- c } [p=1]", [("a", "b", 1), ("a", "c", 1), ("b", "c", 0)]),
        ("a, b -- c", [("a", "c", 0), ("b", "c", 0)]),
        ("a:x:n -- b:s [p=1e-5][color=red; w=1,]", [("a", "b", 1e-5)]),
        ('"a" + "//" -- "say \\"#\\"" // c -- d\n# e\n/* f -- g */', [("a//", 'say "#"', 0)]),
        ("01 -- 1; 1--Zürich", [("01", "1", 0), ("1", "Zürich", 0)]),
        ('EDGE [p=.9] a -- b [p=""] [label=<<b>x -- y</b>>]', [("a", "b", 0)]),
        ("a -- b [key=x]; b -- a [key=x, p=1]; a -- b", [("a", "b", 0), ("a", "b", 1)]),
    ],
)
def test_statements(load, body, expected):
    assert links(load(f"graph G {{\n{body}\n}}")) == expected


def test_vertex_defaults_reach_only_later_vertices(load):
    graph = load('digraph { a; node [p=0.9, label="\\N"]; a -> b; c [label="C"]; {a} [p=0.1] }')
    assert graph.is_directed()
    assert dict(graph.nodes(data=True)) == {"a": {}, "b": {"p": 0.9}, "c": {"p": 0.9, "label": "C"}}


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("strict graph { a -- b; b -- a }", "is one link as the graph is strict"),
        ("digraph { a -> b [dir=both] }", "the arrowheads, or their lack, direct 1 link"),
        ("graph { p = 0.9; a -- b }", "p of the whole graph is not used"),
    ],
)
def test_notes(load, text, note):
    graph = load(text)
    assert graph.number_of_edges() == 1
    assert note in graph.graph["symrel"]["notes"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph {\na -> b }", "line 2: found '->' where DOT needs --"),
        ("graph { a -- b", "found the end of the file"),
        ("graph { a -- b } graph { c }", "found 'graph' where DOT needs the end"),
        ("graph { 1a -- b }", "cannot read '1a"),
        ("graph { 10.0.0.1 -- b }", "cannot read '10.0.0.1"),
        ("graph { sw-1 -- b }", "cannot read 'sw-1"),
        ('graph { "a -- b }', "close quotes"),
        ("graph {\n\na -- b [p=2] }", "line 3: p: '2' is not a probability"),
        ("graph " + "{" * 500, "nested over 100 deep"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)


def test_limits_on_what_a_short_file_makes(refusal, monkeypatch):
    monkeypatch.setattr(builder, "MAX_LINKS", 8)
    assert "over 8 links" in refusal("graph { {a b c} -- {d e f} }")
    monkeypatch.setattr(builder, "MAX_DEFAULTS", 5)
    assert "over 5 values" in refusal("graph { node [x=1, y=2] a b c }")
