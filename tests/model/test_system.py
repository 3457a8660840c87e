"""Every way to describe a system, and what is said when the description is wrong."""

import copy
import pickle
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from operator import and_

import networkx as nx
import numpy as np
import pytest
import sympy

import symrel as sr


def chain(kind=nx.Graph, first=None, second=None, middle=None):
    graph = kind([("s", "a", first or {}), ("a", "t", second or {})])
    graph.nodes["a"].update(middle or {})
    return graph


def exactly(graph, requirement=None, **options):
    system = sr.System(graph, requirement or sr.Reach("s", "t"), **options)
    return sr.reliability(system, exact=True).reliability


@pytest.mark.parametrize(
    "value",
    [0.9, Fraction(9, 10), Decimal("0.9"), np.float64(0.9), np.float32(0.9), sympy.Float(0.9),
     sympy.Rational(9, 10), "90%", "9/10"],
)  # fmt: skip
def test_every_kind_of_number_is_read_exactly(value):
    assert exactly(chain(), p=value) == Fraction(81, 100)
    assert exactly(chain(), q=value) == Fraction(1, 100)


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (chain(first={"p": 0.5}, second={"q": 0.25}), {}),
        (chain(first={"mtbf": 1, "mttr": 1}, second={"mtbf": 30, "mttr": 10}), {}),
        (chain(first={"p": 0.5, "q": 0.5}, second={"p": 0.75}), {}),
        (chain(first={"up": 0.5, "p": 0}, second={"up": 0.75}), {"p": "up"}),
        (chain(first={"down": 0.5}, second={"down": 0.25}), {"q": "down"}),
        (chain(), {"p": {("a", "s"): 0.5, sr.Link("t", "a"): 0.75}}),
        (chain(nx.MultiGraph), {"p": {("s", "a", 0): 0.5, ("a", "t"): 0.75}}),
        (chain(middle={"p": 0.375}), {}),
        (chain(middle={"down": 0.625}), {"node_q": "down"}),
        (chain(), {"node_p": {"s": 0.5, "t": 0.75}}),
        (chain(), {"p": defaultdict(lambda: 0.5, {("s", "a"): 0.75})}),
        (chain(), {"node_p": 0.375, "perfect_terminals": True}),
        (chain(), {"p": np.int64(1), "node_q": {"a": 0.625}}),
        (
            chain(first={"srlg": "duct; pole"}, second={"srlg": ["duct"]}),
            {"srlg_q": {"duct": 0.5, "pole": 0.25}},
        ),
        (chain(), {"srlg": {"duct": [("s", "a"), "t"]}, "srlg_p": 0.375}),
    ],
)
def test_every_way_to_give_probabilities(graph, options):
    assert exactly(graph, **options) == Fraction(3, 8)


def test_with_no_probability_links_work_with_the_symbol_p():
    assert exactly(chain()) == sympy.Symbol("p") ** 2


def test_symbols_and_irrational_numbers():
    r, t = sympy.symbols("r t")
    assert exactly(chain(), q=r, node_p={"a": 0.5}) == sympy.expand((1 - r) ** 2 / 2)
    assert exactly(chain(), p=sympy.exp(-t)) == sympy.exp(-2 * t)
    system = sr.System(chain(), sr.Reach("s", "t"), p=1 / sympy.sqrt(2))
    assert sr.reliability(system).reliability == pytest.approx(0.5, rel=1e-15)
    assert sr.reliability(system, exact=True).reliability == sympy.Rational(1, 2)


def test_decided_components_are_no_variables_but_loops_are():
    graph = nx.MultiGraph([("s", "t", {"p": p}) for p in (0, 0.5)] + [("t", "t", {"p": 0.5})])
    graph.add_edge("t", "u", p=1)
    system = sr.System(graph, sr.Reach("s", "u"))
    assert system.components == (sr.Link("s", "t", 1), sr.Link("t", "t", 0))
    assert sr.polynomial(system).counts == (0, 1, 1)


def test_edge_cases_of_the_definition():
    graph = chain()
    graph.add_node("island")
    assert exactly(graph, sr.Reach("s", "island"), p=0.9) == 0
    assert exactly(graph, sr.Connected(), p=0.9) == 0
    assert exactly(graph, sr.Connected(["island"]), node_p=0.7) == Fraction(7, 10)
    assert exactly(graph, sr.Reach("a", "a"), p=0.9) == 1
    assert exactly(graph, sr.Reach("s", sr.at_least(2, ["s", "t", "island"])), p=0.5) == Fraction(
        1, 4
    )


def test_directions():
    assert exactly(chain(nx.DiGraph), sr.Reach("t", "s"), p=0.5) == 0
    two_way = chain(nx.DiGraph, {"directed": False}, {"directed": False})
    assert exactly(two_way, sr.Reach("s", "t") & sr.Reach("t", "s"), p=0.5) == Fraction(1, 4)
    arcs = chain().to_directed()
    assert exactly(arcs, sr.Reach("s", "t") & sr.Reach("t", "s"), p=0.5) == Fraction(1, 16)


def test_a_shared_risk_is_one_component():
    graph = nx.MultiGraph([("s", "t", {"srlg": "duct"})] * 2)
    system = sr.System(graph, sr.Reach("s", "t"), p=0.9, srlg_q=0.1)
    assert sr.SharedRisk("duct") in system.components
    assert sr.reliability(system, exact=True).reliability == Fraction(9, 10) * Fraction(99, 100)
    assert sr.polynomial(system).counts == (0, 0, 2, 1)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (np.array(["duct", "x"]), {"duct": 1, "y": 2}.keys(), Fraction(891, 1000)),
        (np.float32(7), 7, Fraction(9, 10)),
        ("duct", np.float32("nan"), 1),
    ],
)
def test_the_names_of_shared_risks_in_any_container(first, second, expected):
    graph = nx.MultiGraph([("s", "t", {"srlg": first}), ("s", "t", {"srlg": second})])
    assert exactly(graph, p=1, srlg_q=0.1) == expected


def test_a_pair_names_two_way_links_however_they_were_listed():
    graph = nx.MultiDiGraph(
        [("s", "t", 0, {"directed": False}), ("t", "s", 1, {"directed": False})]
    )
    assert exactly(graph, p=1, srlg={"duct": [("s", "t")]}, srlg_q=0.1) == Fraction(9, 10)


def test_a_thousand_requirements_at_once():
    many = reduce(and_, [sr.Reach("s", "a"), sr.Reach("a", "t")] * 600)
    assert exactly(chain(), many, p=0.5) == Fraction(1, 4)


def test_the_graph_is_neither_changed_nor_watched():
    graph = chain(first={"p": 0.5}, second={"p": 0.5})
    before = copy.deepcopy(graph)
    system = sr.System(graph, sr.Connected())
    sr.verify(system)
    assert nx.utils.graphs_equal(graph, before)
    graph.add_edge("s", "t", p=1)
    graph.edges["s", "a"]["p"] = 1
    assert sr.reliability(pickle.loads(pickle.dumps(system))).reliability == 0.25


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (chain(), {"p": 1.5}, "between 0 and 1"),
        (chain(), {"q": -0.1}, "between 0 and 1"),
        (chain(), {"p": 99}, "write 99%"),
        (chain(), {"p": float("nan")}, "not a finite"),
        (chain(), {"p": sympy.I}, "not a finite real"),
        (chain(), {"delay": np.timedelta64(5, "ns")}, "not a number"),
        (chain(), {"p": True}, "not a number"),
        (chain(), {"p": [0.9]}, "not a number"),
        (chain(), {"p": "1e-999999999"}, "too long"),
        (chain(), {"p": 0.9, "q": 0.1}, "both p and q"),
        (chain(first={"km": 3}), {"p": "up"}, "neither a number nor an attribute.*km"),
        (chain(first={"p": 0.9}), {}, "no probability for link a -- t"),
        (chain(), {"p": {("s", "a"): 0.9}}, "no probability for link a -- t"),
        (chain(), {"p": {("s", "t"): 0.9}}, "no link of the network"),
        (chain(), {"p": {("s", "a"): 0.9, ("a", "s"): 0.8}}, "two values"),
        (chain(), {"node_p": {"x": 0.9}}, "no vertex of the network"),
        (chain(first={"p": 1}, second={"p": 2}), {}, "link a -- t: 2 is not a probability"),
        (chain(first={"p": 0.9, "q": 0.2}), {}, "do not add up"),
        (chain(first={"mtbf": 5}), {}, "only one of mtbf and mttr"),
        (chain(first={"mtbf": 5, "mttr": -1}), {}, "impossible"),
        (chain(first={"directed": True}), {}, "use a DiGraph"),
        (chain(first={"directed": False}).to_directed(), {}, "both directions"),
        (chain(first={"srlg": "duct"}), {"p": 0.9}, "no probability for shared risk duct"),
        (chain(), {"srlg_q": 0.1}, "there are none"),
        (chain(), {"srlg": {"duct": [("s", "t")]}}, "no link or vertex"),
        (nx.Graph(), {}, "no vertices"),
        ([("s", "t")], {}, "networkx graph"),
    ],
)
def test_bad_systems(graph, options, message):
    with pytest.raises(sr.InputError, match=message):
        sr.System(graph, sr.Reach("s", "t"), **options)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: sr.Reach("s", ["a", "t"]), "all_of.*any_of"),
        (lambda: sr.Reach({"s"}, "t"), "all_of.*any_of"),
        (lambda: sr.at_least(3, ["a", "t", "a"]), "from 1 to 2"),
        (lambda: sr.at_least(0, ["a"]), "from 1 to 1"),
        (lambda: sr.any_of([]), "empty"),
        (lambda: sr.Reach("s", []), "empty"),
        (lambda: sr.System(chain(nx.DiGraph), sr.Connected()), r"write Reach\(s\)"),
        (lambda: sr.System(nx.Graph([("Denver", "x")]), sr.Reach("denvr")), "mean 'Denver'"),
        (lambda: sr.System(nx.Graph([("0", "1")]), sr.Reach(0)), "use its id, '0'"),
        (lambda: sr.System(nx.Graph([("1", "2"), ("2", "12")]), sr.Connected("12")), "its letters"),
        (lambda: sr.reliability(chain()), "expected a System"),
        (lambda: sr.network("grid:5"), "like grid:5x5"),
        (lambda: sr.network("complete:99999"), "more than 5,000,000"),
    ],
)
def test_bad_requests(attempt, message):
    with pytest.raises(ValueError, match=message) as caught:
        attempt()
    assert isinstance(caught.value, sr.SymrelError)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("grid:3x4", nx.grid_2d_graph(3, 4)),
        ("ladder:5", nx.ladder_graph(5)),
        ("complete:6", nx.complete_graph(6)),
        ("band:3x9", nx.power(nx.path_graph(9), 2)),
        ("ring:2x6", nx.circular_ladder_graph(6)),
        ("bridge", nx.diamond_graph()),
    ],
)
def test_built_in_networks(name, expected):
    assert nx.is_isomorphic(sr.network(name), expected)


def test_every_public_name_exists():
    assert all(getattr(sr, name).__name__ == name for name in sr.__all__)
