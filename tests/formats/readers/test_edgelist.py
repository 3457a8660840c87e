"""Whitespace edge lists."""

import networkx as nx
import pytest

from symrel.formats import read


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n",
        "  1\t2  \n\n2   3",
        "# from Oslo to Bergen\n% sym\n// c\n1 2 # east, west\n2 3 # north, south\n",
        "3\n2\n1 2\n2 3\n",
        "source target\n1 2\n2 3\n",
        "1 2 {}\n2 3 {}\n",
    ],
)
def test_spellings_of_one_list(load, text):
    graph = load(text)
    assert list(graph.edges(data=True)) == [("1", "2", {}), ("2", "3", {})]
    assert graph.graph["symrel"] == {"format": "edgelist", "notes": []}


def test_names(load):
    graph = load('Perth,+AU r#1 7\nr#1 "New York" 2\n01 1 4\n')
    assert list(graph) == ["Perth,+AU", "r#1", "New York", "01", "1"]


def test_a_weighted_triangle_is_no_matrix(load):
    graph = load("0 1 0.9\n1 2 0.8\n2 0 0.7\n", directed=True)
    assert list(graph.edges(data="column3")) == [("0", "1", 0.9), ("1", "2", 0.8), ("2", "0", 0.7)]


def test_counts_on_one_line(load):
    assert list(load("3 2\n1 2 50\n2 3 60\n").edges()) == [("1", "2"), ("2", "3")]


def test_a_header_in_a_comment(load):
    assert load("# u v Q\na b 1e-5\n").edges["a", "b", 0] == {"q": 1e-5}


def test_a_lone_first_link_is_pointed_out(load):
    graph = load("a b\nc d\n")
    assert list(graph.edges()) == [("a", "b"), ("c", "d")]
    assert "'a | b' was read as a link" in graph.graph["symrel"]["notes"][0]


def test_what_networkx_writes(tmp_path):
    links = [("a", "b", {"p": 0.9, "label": "it's #1, east"}), ("b", "c", {"q": 1e-20})]
    nx.write_edgelist(nx.Graph(links), tmp_path / "net")
    assert list(read(tmp_path / "net").edges(data=True)) == links


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b\nb\n", "line 2: 'b' has 1 field"),
        ("a b\nb c\nc New York\n", "line 3: 'c | New | York' has 3 fields"),
        ("from to label\na b\n", "where the header has 3"),
        ("Router 1 Router 2\nRouter 2 Router 3\n", "also appears after the second column"),
        ("My network\na b\nb c\n", "may be a title or a header"),
        ("x y\n1 2\n2 3\n", "may be a title or a header"),
        ("a -> b\n", "'->' does not look like a vertex"),
        ("1: 2 3\n1: 4 5\n", "'1:' does not look like a vertex"),
        ("0.9 0.8 0.7 0.6", "looks like a probability"),
        ("5\n1 2\n2 3\n", "'5' is neither a link nor the count"),
        ("3 2\n1 2\n2 3\n", "may be a link or the counts"),
        ("1 1 0\n1 0 1\n0 1 1\n0 1 1\n", "matrix"),
        ("a b {'p': abs(-1)}\n", "cannot read the attributes"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)
