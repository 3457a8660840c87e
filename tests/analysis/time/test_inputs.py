"""Where the times come from, and systems that are no plain network."""

import json
import math
from fractions import Fraction

import networkx as nx
import pytest
import sympy
from click.testing import CliRunner

import symrel as sr
from symrel.cli import main


def run(command, text=None):
    return CliRunner().invoke(main, command.split(), input=text, catch_exceptions=False)


def answer(command, text):
    return json.loads(run(f"{command} --exact --json", text).stdout)


def one_link(**attributes):
    return sr.System(nx.Graph([(0, 1, attributes)]), sr.Connected())


def test_a_rate_attribute_is_a_failure_rate_only_if_named():
    link = one_link(rate=1000, mtbf=10, mttr=1)
    assert sr.lifetime(link, exact=True).mttf == 10
    assert sr.lifetime(link, rate="rate", exact=True).mttf == Fraction(1, 1000)
    assert sr.lifetime(one_link(rate=1000, failure_rate=4), exact=True).mttf == Fraction(1, 4)
    assert "give --rate rate" in run("lifetime -", "from,to,rate\na,b,1000\n").stderr
    assert not run("lifetime - --rate rate", "from,to,rate\na,b,1000\n").stderr


@pytest.mark.parametrize("shape", [0.5, 1, 2])
def test_mtbf_is_the_mean_life_whatever_the_shape(shape):
    assert sr.lifetime(one_link(mtbf=100, mttr=1), shape=shape).mttf == pytest.approx(100)


def test_a_lone_mtbf_leaves_decided_links_decided():
    assert answer("lifetime -", "from,to,p,mtbf\na,b,0,10\na,b,,10\n")["mttf"] == "10"
    assert answer("lifetime -", "from,to,p,mtbf\na,b,1,\nb,c,,10\n")["mttf"] == "10"
    assert "no rate for link b -- c" in run("lifetime -", "from,to,mtbf\na,b,10\nb,c,\n").stderr


def test_a_shared_risk_with_times_needs_no_probability():
    link = "from,to,mtbf,mttr,srlg\na,b,9,1,duct\n"
    assert answer("availability - --srlg-mtbf 1 --srlg-mttr 1", link)["availability"] == "9/20"
    assert answer("lifetime - --srlg-rate 8/9", link)["mttf"] == "1"


def test_the_users_own_symbol_p_is_a_probability():
    p, r = sympy.symbols("p r")
    system = sr.System(nx.path_graph(2), sr.Connected(), p=p, node_p=r)
    assert sr.availability(system).availability == p * r**2
    with pytest.raises(sr.InputError, match="no rate for link 0 -- 1"):
        sr.lifetime(system, node_rate=1)


def test_formulas_say_how_they_are_ranked():
    assert "p = 1/2" in run("importance bridge --symbolic --by criticality").stderr


def test_a_traffic_system_may_name_links_and_vertices():
    system = sr.traffic_system({"y": [sr.Link(1, 2), sr.Vertex(3), "duct"]}, demand=1, p=0.5)
    ranking = sr.importance(system)
    assert ranking["duct"].birnbaum == ranking[sr.Vertex(3)].birnbaum == 0.25
    assert "link 1 -- 2" in str(ranking)
    assert "link 1 -- 2, vertex 3, element duct" in str(sr.minimal_paths(system))


def test_a_traffic_system_has_no_vertices_to_give_times_to():
    system = sr.traffic_system({"y": ["a", "b"]}, demand=1)
    assert math.isclose(sr.lifetime(system, rate=1).mttf, 1 / 2)
    with pytest.raises(sr.InputError, match="node_rate is given"):
        sr.lifetime(system, rate=1, node_rate=1)


def test_a_cut_may_be_written_with_pairs():
    cuts = sr.minimal_cuts(sr.System(sr.network("bridge"), sr.Reach(0, 3)))
    assert [(1, 0), (0, 2)] in cuts
    assert [(0, 1), (1, 2)] not in cuts
    assert cuts.describe([(0, 2), (1, 0)]) == "link s -- a, link s -- b"
    assert [("s", "a"), ("s", "b")] in cuts
    with pytest.raises(sr.InputError, match="names no component"):
        assert [("s", "t")] in cuts


def test_too_many_sets_for_len():
    doubled = nx.MultiGraph([*nx.path_graph(65).edges] * 2)
    paths = sr.minimal_paths(sr.System(doubled, sr.Connected()))
    assert paths.count == 2**64
    with pytest.raises(sr.BudgetError, match=r"use \.count"):
        list(paths)


def test_one_of_a_unit_is_singular():
    assert "8760 hours (1 year)" in run("availability bridge -p 0").stdout


def test_writing_the_formulas_reports_progress():
    reports = []
    bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3))
    sr.importance(bridge, symbolic=True, progress=lambda *report: reports.append(report))
    assert reports[-1] == ("Working out the measures", 5, 5)
