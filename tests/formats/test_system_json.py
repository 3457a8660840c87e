"""A system comes back from its JSON as it was."""

import json
from fractions import Fraction

import networkx as nx
import pytest
import sympy
from hypothesis import Phase, given, settings

import symrel as sr
from symrel.formats.system_json import digest_of, system_as_data, system_from_data
from symrel.testing import systems

BRIDGE = sr.network("bridge")


def assert_travels(system):
    data = json.loads(json.dumps(system_as_data(system), allow_nan=False))
    back = system_from_data(data)
    assert system_as_data(back) == data
    assert (back.question, back.terminals) == (system.question, system.terminals)
    assert back.fingerprint() == system.fingerprint()
    assert [(c, x.p) for c, x in back.probabilities.items()] == [
        (c, x.p) for c, x in system.probabilities.items()
    ]
    assert {risk: set(group) for risk, group in back.risks.items()} == {
        risk: set(group) for risk, group in system.risks.items()
    }
    answers = [sr.reliability(it, exact=True).reliability for it in (back, system)]
    assert answers[0] == answers[1]
    return back


@settings(max_examples=100, phases=[Phase.generate], derandomize=True, deadline=None, database=None)
@given(systems() | systems(delays=True))
def test_random_systems_travel(system):
    assert_travels(system)


def test_the_common_case_is_flat():
    data = system_as_data(sr.System(nx.path_graph("abc"), sr.Reach("a", "c"), q="1e-20"))
    assert (data["vertex_names"], data["link_from"], data["link_to"]) == (
        ["a", "b", "c"],
        [0, 1],
        [1, 2],
    )
    assert data["link_exact_p"][0] == f"{10**20 - 1}/{10**20}"
    assert (data["link_p"], data["link_q"]) == ([1.0, 1.0], [1e-20, 1e-20])
    assert data["clauses"][0]["targets"] == [{"need": 1, "members": [2]}]


@pytest.mark.parametrize(
    "requirement",
    [
        sr.Connected(),
        sr.Connected([3, 1]) & sr.Reach(0, max_hops=2),
        sr.Fed([0, 1], [2, 3], within="5/2") & sr.Fed(0, [2, 3]),
    ],
)
def test_a_requirement_keeps_its_words(requirement):
    back = assert_travels(sr.System(BRIDGE, requirement, delay=0.1, node_delay={1: 2}))
    assert back.lengths(in_hops=False)[sr.Vertex(1)] == 2


def test_formulas_travel_as_trees():
    rate, t = sympy.Symbol("__import__('os')", positive=True), sympy.Symbol("t", positive=True)
    node_p = {1: 1 / sympy.sqrt(2), 2: sympy.pi / 4, 3: sympy.exp(-1)}
    assert_travels(sr.System(BRIDGE, sr.Reach(0, 3), p=sympy.exp(-rate * t), node_p=node_p))


def test_traffic_travels():
    paths = {"main": ["a", ("b", 1)], 7: ["c"], "free": []}
    p = {"idle": 0.5, "c": 0.9, "a": 1, ("b", 1): Fraction(1, 3)}
    assert_travels(sr.traffic_system(paths, demand="50%", capacity=0.1, ceiling=0.25, p=p))
    risks = {"duct": [(0, 1), 2], "site": [0]}
    base = sr.System(BRIDGE, sr.Reach(0, 3), p=0.9, srlg=risks, srlg_q=0.1, perfect_terminals=True)
    assert_travels(sr.routed_system(base, shortest=3, demand=2))


def test_names_that_json_lacks_stay_distinct():
    ends = Fraction(1, 2), "1/2", frozenset([1]), (0.5, ("x", None))
    system = sr.System(nx.path_graph(ends), sr.Reach(ends[0], ends[2]), p=0.5)
    back = system_from_data(json.loads(json.dumps(system_as_data(system))))
    assert back.vertices == ("1/2", "1/2 #1", *ends[2:])
    assert sr.reliability(back).reliability == 0.25


class Anything(sr.Rule):
    def start(self):
        return self.WORKS

    def link(self, state, link):
        return state

    def finish(self, state):
        return True

    def works(self, graph):
        return True


@pytest.mark.parametrize(
    ("system", "words"),
    [
        (sr.System(BRIDGE, Anything()), "the rule Anything is code"),
        (sr.traffic_system({"a": [1]}, demand=1, capacity=len), "a capacity function is code"),
        (sr.System(BRIDGE, sr.Reach(0), p=sympy.sin(sympy.Symbol("x"))), r"sin\(x\) cannot be"),
    ],
)
def test_code_is_refused_by_name(system, words):
    with pytest.raises(sr.InputError, match=words):
        system_as_data(system)


DATA = system_as_data(sr.System(BRIDGE, sr.Reach(0, 3), p=0.9, srlg={"d": [1]}, srlg_q=0.1))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 2}, "format version 2, and this symrel reads up to 1; upgrade"),
        ({"format": "other"}, "this is no system"),
        ({"kind": "flow"}, "the kind 'flow'"),
        ({"link_to": [1, 2, 2, 3, -1]}, "link_to: found -1"),
        ({"link_to": [1, 1, 2, 3, 3]}, "the same ends and key"),
        ({"link_exact_p": ["9/10"]}, "length is 1, not 5"),
        ({"link_exact_p": ["11/10"] * 5}, "not a probability"),
        ({"link_exact_p": ["exit()"] * 5}, "where an exact number"),
        ({"link_exact_p": [{"power": ["2", "10000000000"]}] * 5}, "where a formula"),
        ({"link_q": [0.2] * 5}, "link_q: found 0.2 where 0.1"),
        ({"vertex_names": [0, 1, 1, 3]}, "repeated"),
        ({"forms": [["all-terminal", 1]]}, "do not describe the clauses"),
    ],
)
def test_bad_data_is_refused_with_its_key(change, words):
    with pytest.raises(sr.InputError, match=words):
        system_from_data(DATA | change)


@pytest.mark.parametrize("key", DATA)
def test_no_wrong_type_gets_through(key):
    for value in (-1, {"x": 1}, [[[{}]]], 0.5, True):
        with pytest.raises(sr.InputError):
            system_from_data(DATA | {key: value})


def test_the_digest_ignores_spelling_but_not_meaning():
    respelled = dict(reversed(DATA.items())) | {"vertex_p": [1] * 4}
    assert digest_of(respelled) == digest_of(DATA) != digest_of(DATA | {"link_exact_p": ["1"] * 5})
