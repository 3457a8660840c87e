"""Node-link JSON."""

import json
from decimal import Decimal

import networkx as nx
import pytest


def network(link, rest=""):
    return (
        f'{{{rest}"nodes": [{{"id": "a"}}, {{"id": 1}}],\n'
        f'"links": [{{"source": "a", "target": 1{link}}}]}}'
    )


@pytest.mark.parametrize("word", ["links", "edges"])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_what_networkx_writes(load, kind, word):
    links = [((0, 1), "é", {"p": 0.9, "up": True, "srlg": ["x"]}), ("é", 2, {"code": "7"})]
    graph = load(json.dumps(nx.node_link_data(kind(links), edges=word)))
    assert list(graph.edges(data=True)) == links
    assert graph.is_directed() == kind().is_directed()


def test_numbers_keep_their_digits(load):
    graph = load(network(', "p": 0.99999999999999999999, "q": null'))
    assert graph.edges["a", 1, 0] == {"p": Decimal("0.99999999999999999999")}


@pytest.mark.parametrize(("ends", "expected"), [((1, 0), (1, 0)), (("y", "x"), ("y", "x"))])
def test_d3_links_give_places_or_names(load, ends, expected):
    link = dict(zip(("source", "target"), ends, strict=True))
    text = json.dumps({"nodes": [{"name": "x"}, {"name": "y"}], "links": [link]})
    assert list(load(text, directed=True).edges()) == [expected]


def test_nested_probabilities_are_pointed_out(load):
    assert "inside 'data'" in load(network(', "data": {"p": 0.9}')).graph["symrel"]["notes"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (network(', "p": 2'), "line 2: p: '2' is not a probability"),
        (network(', "p": NaN'), "'NaN' is not a number"),
        (network(', "p": true'), "'True' is not a number"),
        (network(', "p": [0.9]'), "p is [0.9]; give a plain value"),
        (network(', "p": 0.9, "p": 0.5'), "line 2: this object has 'p' twice"),
        (network(".5"), "the target is 1.5"),
        (network("0"), "names 10, which is no node's id"),
        (network(","), "line 2: this is not JSON"),
        (network("", '"edges": [], '), "one list of links, or of edges"),
        (network("", '"directed": "no", '), "directed is 'no'"),
        (network("", '"graph": {"symrel": {"version": 2}}, '), "version '2' of symrel's format"),
        ("[" * 100_000, "nested over 100 deep"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)
