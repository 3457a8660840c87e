"""In the analyses and pictures, a label names a vertex and a pandas Series is a mapping."""

import networkx as nx
import pytest

import symrel as sr

pd = pytest.importorskip("pandas")

BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)


def test_a_compiled_diagram_reads_a_series_by_its_index():
    triangle = sr.System(nx.complete_graph(3), sr.Reach(0, 1), p=0.5)
    diagram = sr.compile_diagram(triangle)
    by_link = pd.Series({(1, 2): 0.5, (0, 2): 0.4, (0, 1): 0.1})
    assert diagram(by_link).reliability == pytest.approx(0.1 + 0.9 * 0.2)
    assert diagram(by_link[:2]).reliability == pytest.approx(0.5 + 0.5 * 0.2)
    for index in (None, ["p1", "p2", "p3"]):  # which name nothing, and so are in order
        in_order = pd.Series([0.1, 0.4, 0.5], index)
        assert diagram(in_order).reliability == pytest.approx(0.1 + 0.9 * 0.2)


def test_classes_curves_and_batches_take_a_series():
    signature = sr.survival_signature(BRIDGE, classes=pd.Series({(1, 2): "middle"}))
    assert signature.classes["middle"] == (sr.Link(1, 2),)
    legend = sr.plot_reliability(pd.Series({"old": BRIDGE, "new": BRIDGE})).get_legend()
    assert [text.get_text() for text in legend.texts] == ["old", "new"]
    p = pd.Series({(0, 1): 0.5, (1, 2): 0.4})
    [row] = sr.batch(pd.Series({"line": "grid:1x3"}), p=p, workers=1)
    assert (row.network, row.reliability) == ("line", pytest.approx(0.2))
    [row] = sr.batch(pd.Series(["grid:1x3"]), p=0.5, workers=1)
    assert row.network == "grid:1x3"


def test_a_picture_takes_labels():
    pos = pd.Series({"s": (0, 0), "a": (1, 1), "b": (1, -1), "t": (2, 0)})
    left, right = sr.plot_network(BRIDGE, pos=pos, labels=["s", "t"]).texts
    assert (left.get_text(), right.get_text()) == ("s", "t")
    assert left.xy[0] < right.xy[0]
    assert left.xy[1] == pytest.approx(right.xy[1], abs=1e-3)


def test_a_family_takes_its_cell_s_labels():
    cell = nx.path_graph(2)
    nx.set_node_attributes(cell, {0: "top", 1: "foot"}, "label")
    ladder = sr.Family(cell, [(0, 0), (1, 1)], requirement=sr.Reach("top", "foot"))
    assert sr.closed_form(ladder)(2, 0.5) == 2 / 4 - 1 / 16


def test_a_series_that_may_go_by_order_or_by_name():
    line = nx.Graph([(1, 0), (0, 2)])
    diagram = sr.compile_diagram(sr.System(line, sr.Reach(1, 0), node_p=0.9))
    values = pd.Series([0.1, 0.5, 0.7])
    with pytest.raises(sr.InputError, match=r"\.to_numpy\(\).*\.to_dict\(\)"):
        diagram.evaluate(values.set_axis([2, 1, 0]))
    assert diagram.evaluate(values.set_axis([2, 1, 0]).to_dict()).reliability == pytest.approx(0.35)
    assert diagram.evaluate(values.set_axis([1, 2, 3])).reliability == pytest.approx(0.05)


def test_one_vertex_under_two_names_fills_no_quorum():
    with pytest.raises(sr.InputError, match="cannot need 2 of a group of 1"):
        sr.System(sr.network("bridge"), sr.Reach(0, sr.at_least(2, [3, "t"])))


def test_what_is_out_of_service_takes_a_value_but_no_route():
    graph = nx.Graph([(0, 1, {"in_service": False}), (0, 2), (2, 1)])
    system = sr.System(graph, sr.Reach(0, 1), p=0.9)
    found = sr.compile_diagram(system).evaluate({(0, 1): 0.5, (0, 2): 0.5})
    assert found.reliability == pytest.approx(0.45)
    with pytest.raises(sr.InputError, match="from 0 to 1 is out of service"):
        sr.routed_system(system, routes=[[0, 1]], demand=1)
