"""Labels, Unicode forms, pandas objects and lists as text name what they seem to."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import symrel as sr

COMPOSED, APART = "M\u00e1laga", "Ma\u0301laga"


def line(*labels, kind=nx.Graph):
    graph = nx.path_graph(len(labels), kind)
    nx.set_node_attributes(graph, dict(enumerate(labels)), "label")
    return graph


def value(system, **engine):
    return pytest.approx(sr.reliability(system, **engine).reliability)


def test_a_label_names_its_vertex_everywhere():
    system = sr.System(
        line("Lyon", APART, "Oslo"),
        sr.Reach("Lyon", sr.any_of(["Oslo"])) & sr.Connected([0, "Lyon", COMPOSED]),
        p={("Lyon", COMPOSED): 0.9, sr.Link("Oslo", 1): 0.8},
        node_p={COMPOSED: 0.7, sr.Vertex("Oslo"): 0.6},
        srlg={"storm": ["Lyon", (1, "Oslo")]},
        srlg_q=0.5,
    )
    assert system.requirement == sr.Reach(0, 2) & sr.Connected([0, 1])
    assert system.risks == {sr.SharedRisk("storm"): (sr.Vertex(0), sr.Link(1, 2))}
    expected = 0.9 * 0.8 * 0.7 * 0.6 * 0.5
    assert value(system, order=["Oslo", COMPOSED, 0]) == expected
    assert value(sr.routed_system(system, routes=[["Lyon", 1, "Oslo"]], demand=1)) == expected
    assert sr.importance(system)["Oslo"].birnbaum == pytest.approx(expected / 0.6)


def test_an_id_wins_and_a_shared_label_is_refused():
    graph = nx.path_graph([APART, "b", "c", "d"])
    nx.set_node_attributes(graph, {"b": COMPOSED, "c": "Hub", "d": "Hub"}, "label")
    assert sr.System(graph, sr.Reach(COMPOSED, "b")).terminals == (APART, "b")
    assert sr.System(graph, sr.Reach("b", APART)).question.startswith(f"b ({COMPOSED}) reaches")
    for arguments in ({"node_p": {"Hub": 0.9}}, {"p": {("b", "Hub"): 0.9}}):
        with pytest.raises(sr.InputError, match=r"'Hub' names several vertices.* ids c and d"):
            sr.System(graph, sr.Connected(), **arguments)
    with pytest.raises(sr.InputError, match="ids c and d"):
        sr.System(graph, sr.Reach("Hub"))


def test_a_number_or_a_groups_letters_are_not_taken_for_a_label():
    with pytest.raises(sr.InputError, match="no vertex 3; use its id, 2"):
        sr.System(line(1, 2, 3), sr.Reach(1, 3))
    with pytest.raises(sr.InputError, match="as a group it means its letters"):
        sr.System(line("a", "b", "ab"), sr.Connected("ab"))


def test_a_shared_risks_name_wins_over_a_label():
    system = sr.System(line("mast", "b"), sr.Reach(0, 1), p=0.9, srlg={"mast": [0]}, srlg_q=0.5)
    assert sr.importance(system)["mast"].birnbaum == pytest.approx(0.9)


def test_both_forms_of_a_name_are_one_risk_or_element():
    graph = nx.MultiGraph([(0, 1, {"srlg": APART}), (0, 1, {"srlg": COMPOSED})])
    assert value(sr.System(graph, sr.Connected(), srlg_q={COMPOSED: 0.25})) == 0.75
    risks = {COMPOSED: [(0, 1, 0)], APART: [(0, 1, 1)]}
    assert value(sr.System(graph, sr.Connected(), srlg=risks, srlg_q={APART: 0.25})) == 0.75
    paths = {APART: [APART], "other": [sr.Element(COMPOSED)]}
    capacity = {COMPOSED: 1, "other": 1}
    assert value(sr.traffic_system(paths, demand=1, capacity=capacity, p={COMPOSED: 0.75})) == 0.75


def test_a_series_is_a_mapping():
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 2)])
    by_key = pd.Series({(0, 1, 0): 0.5, (0, 1, 1): 0.5, (1, 2, 0): 0.8})
    system = sr.System(
        graph,
        sr.Reach(0, 2, within=3),
        p=by_key,
        node_q=pd.Series([0.1, None, pd.NA], dtype="Float64"),
        delay=pd.Series({(1, 0): 1, (1, 2): 2}),
        srlg=pd.Series({"duct": [(1, 2)]}),
        srlg_p=pd.Series({"duct": 0.5}),
    )
    assert value(system) == 0.75 * 0.8 * 0.9 * 0.5
    series = sr.System(line("a", "b", "c"), sr.Reach(0, 2))
    assert sr.lifetime(series, rate=pd.Series({("a", "b"): 1, ("b", "c"): 3})).mttf == 0.25
    routed = sr.routed_system(series, routes=pd.Series({"main": [0, 1]}), demand=1)
    assert list(routed.paths) == ["main"]
    traffic = sr.traffic_system(
        pd.Series({"main": ["a"], "spare": ["b"]}),
        capacity=pd.Series({"main": 2, "spare": 1}),
        p=pd.Series({"a": 0.9, "b": 0.5}),
        demand=2,
    )
    assert value(traffic) == 0.9


@pytest.mark.parametrize("nothing", [np.nan, np.float32("nan"), pd.NA, pd.NaT])
def test_what_pandas_fills_a_gap_with_is_no_value(nothing):
    gaps = dict.fromkeys(["q", "srlg", "directed", "label", "delay"], nothing)
    graph = nx.Graph([(0, 1, gaps | {"p": 0.9})])
    graph.add_nodes_from(graph, **gaps)
    system = sr.System(graph, sr.Reach(0, 1))
    assert (system.question, value(system)) == ("0 reaches 1", 0.9)


def test_a_named_attribute_is_found_in_any_case():
    graph = nx.Graph([(0, 1, {"P_up": 0.9, "Duct": "d", "MS": 2, "Faults": 4})])
    graph.nodes[0]["Avail"] = 0.8
    named = {"p": "p_up", "node_p": "AVAIL", "srlg": "duct", "delay": "ms", "srlg_q": 0.5}
    assert value(sr.System(graph, sr.Reach(0, 1, within=2), **named)) == 0.9 * 0.8 * 0.5
    assert sr.lifetime(sr.System(graph, sr.Reach(0, 1)), rate="faults").mttf == 0.25


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("['x', 'y']", ["x", "y"]),
        ('["x","y, z",null]', ["x", "y, z"]),
        ("{a, duct b}", ["a", "duct b"]),
        ("(1, 2)", ["1", "2"]),
        ("('x',)", ["x"]),
        ('c("x", NA, "y (old)")', ["x", "y (old)"]),
        ('"x", "y"', ["x", "y"]),
        ("['x' 'y']", ["x", "y"]),
        ("[1 2]", ["1", "2"]),
        ("[np.int64(1), np.str_('x')]", ["1", "x"]),
        ("[St John's, O'Hare]", ["St John's", "O'Hare"]),
        ("[]", []),
        ("set()", []),
        ("character(0)", []),
        ("(old) duct (east); b", ["(old) duct (east)", "b"]),
        ("St John's; O'Hare", ["St John's", "O'Hare"]),
    ],
)
def test_a_list_written_as_text_loses_its_brackets_and_quotes(text, names):
    system = sr.System(nx.Graph([(0, 1, {"srlg": text})]), sr.Connected())
    assert [risk.name for risk in system.risks] == names


def test_text_is_no_flag():
    with pytest.raises(sr.InputError, match="perfect_terminals is 'no'"):
        sr.System(line("a", "b"), sr.Connected(), perfect_terminals="no")
    system = sr.System(line("a", "b"), sr.Reach(0, 1), delay=1)
    with pytest.raises(sr.InputError, match="by_delay is 'no'"):
        sr.routed_system(system, demand=1, shortest=1, by_delay="no")
