"""Links and vertices that are out of service are no part of a system."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import symrel as sr
from symrel.model.names import attribute_named
from symrel.model.service import in_service
from tests.command import answer, run

P = Fraction(9, 10)
CLASSES = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


def triangle(status, kind=nx.Graph, **more):
    graph = kind([("s", "a"), ("a", "t")])
    graph.add_edge("s", "t", in_service=status, **more)
    return graph


def value(graph, requirement=sr.Reach("s", "t"), **given):  # noqa: B008
    return sr.reliability(sr.System(graph, requirement, **given), exact=True).reliability


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("status", [False, np.False_, 0, 0.0, "False", " NO ", "0"])
def test_a_link_out_of_service_is_left_out(status, kind):
    graph = triangle(status, kind)
    assert value(graph, p=P) == P**2
    assert list(in_service(graph).edges()) == [("s", "a"), ("a", "t")]
    assert graph.has_edge("s", "t")


@pytest.mark.parametrize("status", [True, np.True_, 1, "TRUE", "yes", None, np.nan, pd.NA])
def test_a_link_in_service_is_kept(status):
    graph = triangle(status)
    assert value(graph, p=P) == P + (1 - P) * P**2
    assert in_service(graph) is graph


@pytest.mark.parametrize("status", ["planned", 2, 0.5, [False], np.array([0, 1])])
def test_any_other_status_is_refused(status):
    for read in (in_service, value):
        with pytest.raises(sr.InputError, match=r"link s -- t: in_service is .*write true or"):
            read(triangle(status))


def test_one_of_two_parallel_links_is_out():
    graph = nx.MultiGraph([("s", "t", {"in_service": False}), ("s", "t", {})])
    assert value(graph, p={("s", "t"): P}) == P
    assert list(in_service(graph).edges) == [("s", "t", 1)]


def test_a_vertex_out_of_service_takes_its_links_along():
    graph = triangle(True)
    graph.nodes["a"].update(in_service="no", label="Depot")
    assert value(graph, sr.Connected(), p=P, node_p={"a": 0.5}) == P
    assert value(graph, p={("s", "a"): 0.5, ("s", "t"): P}) == P
    assert list(in_service(graph)) == ["s", "t"]
    with pytest.raises(sr.InputError, match="vertex Depot is out of service"):
        value(graph, sr.Reach("s", "a"))
    nx.set_node_attributes(graph, False, "in_service")
    with pytest.raises(sr.InputError, match="every vertex is out of service"):
        value(graph, sr.Connected())


def test_the_remedy_for_a_terminal_out_of_service_works(tmp_path):
    (links := tmp_path / "links.csv").write_text("from,to\ns,a\na,t\n")
    (sites := tmp_path / "sites.csv").write_text("node,in_service\ns,no\na,yes\nt,yes\n")
    asked, remedy = f"reliability {links} --nodes {sites} -p .9 -s s", "--column other=in_service"
    refusal = run(asked).stderr.splitlines()[-1]
    assert "vertex s is out of service" in refusal
    assert remedy in refusal
    assert answer(f"{asked} {remedy}")["reliability"] == pytest.approx(0.81)


def test_what_is_out_can_be_named_and_needs_no_value():
    graph = triangle(False, srlg="duct", wait=3, p="unknown")
    rest = {("s", "a"): P, ("a", "t"): P}
    assert value(graph, p=rest) == value(graph, p=rest | {("t", "s"): 0.5}) == P**2
    assert value(graph, p=P, srlg_q=0.5) == value(graph, p=P, srlg_q={"duct": 0.5}) == P**2
    assert value(graph, p=P, srlg={"duct": [("s", "t")]}, srlg_q=0.5) == P**2
    assert value(graph, p=P, srlg={"duct": [("s", "t"), ("s", "a")]}, srlg_q=0.5) == P**2 / 2
    with pytest.raises(sr.InputError, match="no delay for link s -- a"):
        value(graph, p=P, delay="wait")


def test_a_value_for_a_link_that_is_out_does_not_pass_to_its_neighbour():
    graph = nx.DiGraph([("s", "t", {"in_service": False}), ("t", "s", {"directed": False})])
    assert value(graph, p={("s", "t"): 0.5, ("t", "s"): P}) == P


@pytest.mark.parametrize(
    ("name", "known", "found"),
    [
        ("p_up", ["P_up", 7], "P_up"),
        ("km", ["KM", "km"], "km"),
        ("km", ["KM", "Km"], None),
        ("D\u00c9LAI", ["de\u0301lai"], "de\u0301lai"),
        ("p", ["q"], None),
    ],
)
def test_an_attribute_is_found_in_any_case_where_that_is_unambiguous(name, known, found):
    assert attribute_named(name, known) == found
