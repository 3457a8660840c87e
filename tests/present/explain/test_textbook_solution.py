"""The textbook methods' tables, and what `explain` refuses."""

import re
from fractions import Fraction

import networkx as nx
import pytest

import symrel as sr
from symrel.analysis.textbook import EXACT_METHODS
from tests.networks import grid

BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
FOR_NETWORKS = [method for method in EXACT_METHODS if method != "traffic-factoring"]


def table(explanation, heading):
    """The rows under a heading, without the columns' own."""
    lines = explanation.markdown().partition(f"## {heading}\n\n")[2].partition("\n\n")[0]
    return [line[2:-2].split(" | ") for line in lines.splitlines()[2:]]


@pytest.mark.parametrize("method", FOR_NETWORKS)
def test_each_method_gives_the_bridge_s_value_with_the_steps_that_it_takes(method):
    found = sr.explain(BRIDGE, method, exact=True)
    assert found.reliability == Fraction("0.97848")
    assert list(found.steps) == list(sr.steps(BRIDGE, method))[:-1]


def test_the_event_table_has_every_event_once_and_judges_it_rightly():
    links, rows = (
        list(sr.network("bridge").edges()),
        table(sr.explain(BRIDGE, "enumeration"), "Event table"),
    )
    assert len({tuple(row[1:6]) for row in rows}) == len(rows) == 32
    for _, *bits, verdict, probability, _ in rows:
        graph = nx.empty_graph(4)
        graph.add_edges_from(link for link, bit in zip(links, bits, strict=True) if bit == "1")
        assert verdict == ("works" if nx.has_path(graph, 0, 3) else "fails")
        assert Fraction(probability) == Fraction(9 ** bits.count("1"), 10**5)
    assert [row[-1] for row in rows if row[-1]][-1] == "0.97848"


def test_the_terms_are_those_of_tantsiura_s_equation_4():
    arcs = ["S3", "S2", "24", "34", "4T", "2T"]
    found = sr.explain(sr.System(nx.DiGraph(map(tuple, arcs)), sr.Reach("S", "T")), "tie-sets")
    number = {
        key: str(arcs.index(name[5] + name[-1]) + 1) for key, name, _ in table(found, "Components")
    }
    assert {
        "".join(sorted(number[key] for key in keys.split())): int(times)
        for _, keys, times, _ in table(found, "Terms")
    } == {"145": 1, "26": 1, "235": 1, "12456": -1, "12345": -1, "2356": -1, "123456": 1}


def test_factoring_adds_up_its_cases():
    contracted = 0.9 * (1 - 0.1 * (1 - 0.99 * 0.9))
    deleted = 0.1 * 0.9 * (1 - 0.1 * (1 - 0.81))
    assert f"R = {contracted:.5f} + {deleted:.5f} = 0.97848" in str(sr.explain(BRIDGE, "factoring"))


def test_a_diagram_s_values_lead_up_to_the_reliability():
    values = {"works": 1, "fails": 0}
    for name, _, down, up, value in table(sr.explain(BRIDGE, "bdd-paths"), "The diagram"):
        values[name] = Fraction(value)
        assert 10 * values[name] == values[down] + 9 * values[up]
    assert value == "0.97848"


def test_bounds_and_samples_claim_no_reliability():
    found = sr.explain(BRIDGE, "failures", up_to=1)
    assert found.reliability is None
    assert f"at least {0.9**5 + 5 * 0.9**4 * 0.1:.5f} and at most 1." in found.text()
    drawn = sr.explain(BRIDGE, "monte-carlo", samples=40, seed=1)
    assert drawn.reliability is None
    assert sum(map(int, re.findall(r"(\d+) × down", drawn.text()))) == 40


def test_a_near_certainty_is_not_rounded_to_one():
    text = sr.explain(sr.System(nx.path_graph(2), sr.Reach(0, 1), q=1e-20)).text()
    assert "R = 1 - 1e-20\n" in text


@pytest.mark.parametrize(
    ("system", "method", "limit"),
    [
        (grid(30, 30), "auto", "the limit is 120"),
        (grid(6, 6), "auto", "more than 512 states"),
        (grid(3, 3), "enumeration", "more than 512 rows"),
        (grid(4, 4), "factoring", "more than 512 rows"),
    ],
)
def test_a_large_system_is_refused_with_the_limit(system, method, limit):
    with pytest.raises(sr.BudgetError, match=f"too large to explain.*{limit}"):
        sr.explain(system, method)


@pytest.mark.parametrize(("method", "rows"), [("auto", 10), ("enumeration", 32)])
def test_the_limit_on_rows_is_exact(method, rows):
    assert sr.explain(BRIDGE, method, max_rows=rows).reliability == 0.97848
    with pytest.raises(sr.BudgetError, match="max_rows"):
        sr.explain(BRIDGE, method, max_rows=rows - 1)


@pytest.mark.parametrize(
    ("system", "options", "complaint"),
    [
        (sr.network("bridge"), {}, "System"),
        (BRIDGE, {"method": "guess"}, "there is no method.*monte-carlo"),
        (BRIDGE, {"method": "traffic-factoring"}, "does not apply"),
        (BRIDGE, {"method": "factoring", "order": "auto"}, "not for the method factoring"),
        (BRIDGE, {"seed": 1}, "not for the method auto"),
        (BRIDGE, {"max_rows": 0}, "whole number"),
        (BRIDGE, {"order": [0, 1]}, "order"),
    ],
)
def test_bad_arguments_are_named(system, options, complaint):
    with pytest.raises(sr.InputError, match=complaint):
        sr.explain(system, **options)


@pytest.mark.parametrize("method", ["auto", "factoring", "failures", "monte-carlo"])
def test_the_time_can_be_limited(method):
    with pytest.raises(sr.BudgetError, match="1e-09 seconds"):
        sr.explain(BRIDGE, method, max_seconds=1e-9)
    assert sr.explain(BRIDGE, method, max_seconds=60).text() == sr.explain(BRIDGE, method).text()
