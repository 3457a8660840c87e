"""Named columns, links listed twice, the files that go with a network, and outages."""

import math
from fractions import Fraction
from io import StringIO

import networkx as nx
import pytest

import symrel as sr
from symrel.formats.outages import with_outages

PATH = "from,to\na,b\nb,c\n"


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Titel\nNach;Von;Zeit (h)\nb;a;5\n", {"from": "von", "to": "Nach", "MTTR": "Zeit (h)"}),
        ("x y t\na b 5\n", {"from": "x", "to": "y", "mttr": "t"}),
        ("5,a,b\n", {"from": "column2", "to": "column3", "mttr": "column1"}),
        ("from,to,P\na,b,5\n", {"mttr": "p"}),
        ("graph { a -- b [t=5] }", {"mttr": "t"}),
    ],
)
def test_columns_that_the_user_names(load, text, columns):
    graph = load(text, columns=columns)
    assert (list(graph), list(graph.edges(data=True))) == (["a", "b"], [("a", "b", {"mttr": 5})])


def test_links_listed_twice(load):
    graph = load("from,to,km\na,b,1\na,b,2\nb,a,2\nb,a,1\nb,b,3\n", listed_twice=True)
    assert list(graph.edges(data="km")) == [("a", "b", 1), ("a", "b", 2), ("b", "b", 3)]
    assert not load("digraph { a -> b -> a }", listed_twice=True).is_directed()


@pytest.mark.parametrize(
    "table",
    ["node,p\na,0.9\nb,\n", "Sites\nP;Name\n0,9;a\n;b\n", "id p\na 0.9\n", "p,Bus ID\n0.9,a\n"],
)
def test_vertex_values(load, table):
    graph = load(PATH, nodes=StringIO(table))
    assert dict(graph.nodes(data="p")) == {"a": 0.9, "b": None, "c": None}
    assert "there is no row for" in graph.graph["symrel"]["notes"][0]


def test_a_table_that_fills_the_gaps_lacks_no_row(load):
    graph = load("graph { a [x=1]; a -- b }", nodes=StringIO("node,x\nb,2\n"))
    assert not [note for note in graph.graph["symrel"]["notes"] if "no row" in note]


def test_vertex_values_by_label(load):
    table = StringIO("Ort,q\nOslo,0.1\n2,0.2\n")
    graph = load("*Vertices 2\n1 Oslo\n", nodes=table, columns={"node": "Ort"})
    assert dict(graph.nodes(data="q")) == {1: 0.1, 2: 0.2}


def test_probabilities_follow_the_files_order_and_not_the_graphs(load):
    graph = load("1 2\n3 4\n1 3\n2 1\n", probability_file=StringIO("0.1 0.2\n0.3 0.4"))
    expected = [("1", "2", 0.1), ("1", "2", 0.4), ("1", "3", 0.3), ("3", "4", 0.2)]
    assert list(graph.edges(data="p")) == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (PATH, {"columns": {"from": "x", "to": "y"}}, "no row has the headings 'x' and 'y'"),
        (PATH, {"columns": {"from": "to"}}, "both ends"),
        (PATH, {"columns": {"p": "up"}}, "no column 'up' has values"),
        (PATH, {"sheet": "A"}, "leave out --sheet"),
        ("from,to,p\na,b,1\nb,a,0\n", {"listed_twice": True}, "line 2: .* has no reverse"),
        (PATH, {"listed_twice": True}, "line 2: .* has no reverse, nor has any other"),
        (PATH, {"nodes": "node,p\nd,1\n"}, "line 2: the network has no vertex 'd'"),
        (PATH, {"nodes": "node,p\na,1\na,1\n"}, "line 3: 'a' has a second row"),
        (PATH, {"nodes": "node,p\na,0,9\n"}, "does not fit the header"),
        (PATH, {"nodes": "a,0.9\nb,0.9\n"}, "add a header such as node,p"),
        (PATH, {"terminal_file": "a d"}, "no vertex 'd'"),
        (PATH, {"terminal_file": "a b\nc\n"}, "one set of terminals or several"),
        (PATH, {"probability_file": "0.9"}, "1 value for 2 links"),
        (PATH, {"probability_file": "0.9\n9"}, "line 2: p: '9' is not a probability"),
        ("from,to,q\na,b,0\n", {"probability_file": "1"}, "their own q"),
    ],
)
def test_refusals(load, text, options, message):
    files = {"nodes", "terminal_file", "probability_file"} & options.keys()
    with pytest.raises(sr.InputError, match=message):
        load(text, **options | {name: StringIO(options[name]) for name in files})


def test_outages_a_year(load):
    graph = load("from,to,rate a year,hours,p\na,b,0.5,10,0.1\nb,c,0,10,0.1\n")
    timed = with_outages(graph, outages_per_year="rate a year", repair_hours="hours")
    answer = sr.reliability(sr.System(timed, sr.Connected()), exact=True)
    assert answer.unreliability == Fraction(10, 2 * 8760 + 10)
    assert graph.edges["a", "b", 0]["p"] == 0.1


def test_cuts_with_lengths_from_coordinates():
    graph = nx.Graph([("a", "b"), ("c", "d")])
    places = {"a": (0, 179), "b": (0, -179), "c": (60, 0), "d": (60, 180)}
    for vertex, (latitude, longitude) in places.items():
        graph.add_node(vertex, Latitude=latitude, lon=longitude)
    timed = with_outages(graph, cuts_per_1000km=3, repair_hours=12)
    for link, degrees in [(("a", "b"), 2), (("c", "d"), 60)]:  # over the date line, and the pole
        km = 6371 * math.radians(degrees)
        assert timed.edges[link]["km"] == pytest.approx(km, abs=0.0005)
        assert timed.edges[link]["mtbf"] == pytest.approx(8760 / (3 * km / 1000), rel=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "with one of outages_per_year"),
        ({"outages_per_year": "rate"}, "no link has 'rate'; give a number, or one of n"),
        ({"outages_per_year": "n"}, "n of link b -- c is missing"),
        ({"outages_per_year": -1}, "from 0 up"),
        ({"cuts_per_1000km": 1}, "no latitude and longitude for a, b and c"),
    ],
)
def test_outage_refusals(load, options, message):
    with pytest.raises(sr.InputError, match=message):
        with_outages(load("from,to,n\na,b,1\nb,c,\n"), repair_hours=1, **options)
