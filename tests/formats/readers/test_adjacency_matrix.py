"""Adjacency matrices and graph6."""

import networkx as nx
import pytest


def links(graph):
    return [(u, v, weight) for u, v, weight in graph.edges(data="weight")]


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,0.9,0\nb,0.9,0,0.5\nc,0,0.5,0\n",
        "Backbone\nsite;a;b;c\na;-;0,9;\nb;0,9;-;0,5\nc;;0,5;x\n",
        "a b c\na 0 0.9 inf\nb 0.9 0 0.5\nc inf 0.5 0\n",
        "a\tb\tc\n0\t0.9\t0\n0.9\t0\t0.5\n0\t0.5\t0\n",
        "a 0 0,9 0\nb 0,9 0 0,5\nc 0 0,5 0\n",
        ",c,b,a\na,0,90%,0\nb,0.5,0,9/10\nc,0,0.5,0\n",
    ],
)
def test_spellings_of_one_matrix(load, text):
    graph = load(text)
    assert [(u, v, float(w)) for u, v, w in links(graph)] == [("a", "b", 0.9), ("b", "c", 0.5)]
    assert graph.graph["symrel"]["format"] == "matrix"
    assert "-p weight" in graph.graph["symrel"]["notes"][-1]


def test_a_matrix_without_names_keeps_its_isolated_vertices(load):
    graph = load("0 1 0 0\n1 1 1 0\n0 1 0 0\n0 0 0 0\n")
    assert list(graph) == ["1", "2", "3", "4"]
    assert links(graph) == [("1", "2", None), ("2", "2", None), ("2", "3", None)]


def test_the_first_row_of_a_symmetric_matrix_is_no_header(load):
    assert links(load("0 5 7\n5 0 2\n7 2 0\n")) == [("1", "2", 5), ("1", "3", 7), ("2", "3", 2)]


def test_a_numbered_border(load):
    graph = load("0,1,2,3,4\n1,0,7,0,0\n2,7,0,0,0\n3,0,0,0,8\n4,0,0,8,0\n")
    assert links(graph) == [("1", "2", 7), ("3", "4", 8)]
    assert "gave the names 1, 2, 3 and 4" in graph.graph["symrel"]["notes"][0]


def test_direction_is_the_users_to_say(load, refusal):
    triangle = ",a,b,c\na,0,1,0\nb,0,0,1\nc,0,0,0\n"
    assert "give --undirected for two-way links, or --directed" in refusal(triangle)
    for directed in (True, False):
        graph = load(triangle, directed=directed)
        assert (graph.is_directed(), list(graph.edges())) == (directed, [("a", "b"), ("b", "c")])


def test_cells_as_probabilities(load):
    graph = load(",a,b\na,0,0.9\nb,0.9,0\n", columns={"p": "weight"})
    assert list(graph.edges(data=True)) == [("a", "b", {"p": 0.9})]


def test_a_matrix_with_a_misspelt_name_is_no_list(refusal):
    assert "give --format matrix" in refusal(",a,b,c\na,0,1,1\nb,1,0,1\nC,1,1,0\n")


def test_a_given_format_settles_doubt(load, refusal):
    assert "give --format matrix" in refusal("0 1\n1 0\n")
    assert links(load("0 1\n1 0\n", format="matrix")) == [("1", "2", None)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b,c\na,0,7,5\nb,7,0,0\nc,5,4,0\n", "line 4: the matrix is not symmetric: (c, b) is 4"),
        (",a,b,c\na,0,7,5\nb,8,0,0\nc,5,0,0\n", "(a, b) is 7 but (b, a) is 8;"),
        (",a,b\na,,x\nb,x,\n", "the cell from 'a' to 'b' is 'x'"),
        (",a,b\na,0,-1\nb,-1,0\n", "is '-1'; write a positive number"),
        (",a,b,c\na,0,0,inf\nb,0,0,1\nc,inf,1,0\n", "both 0 and inf"),
        (",a,b\na,0,1\nc,1,0\n", "name each vertex once in both"),
        ("0 1 1\n1 0\n1 1 0\n", "line 2: '1 | 0' has 2 cells"),
        ("0 1\n1 0\n1 1\n1 1\n", "4 rows of 2 cells"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text, format="matrix")


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("size", [2, 28, 60, 70])  # 28 starts with [, and 60 with {
def test_graph6(load, size, header):
    written = nx.gnp_random_graph(size, 0.3, seed=size)
    graph = load(nx.to_graph6_bytes(written, header=header))
    assert (list(graph), list(graph.edges())) == (list(written), list(written.edges))


def test_graph6_by_hand(load, refusal):
    assert sorted(load("DQc\n").edges()) == [(0, 2), (0, 4), (1, 3), (3, 4)]
    assert "holds 2 graphs" in refusal("DQc\nDQc\n")
    assert "is not graph6" in refusal("~~~~~~~~", "net.g6")
