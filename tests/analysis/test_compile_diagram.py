import itertools
import pickle
import tracemalloc
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import sympy

import symrel as sr
from symrel.model.probability import Probability
from symrel.model.replace import with_probabilities
from tests.networks import grid


def bridge(**options):
    return sr.System(sr.network("bridge"), sr.Reach(0, 3), **options)


def bridge_by_hand(sa, sb, ab, at, bt):
    joined = (1 - (1 - sa) * (1 - sb)) * (1 - (1 - at) * (1 - bt))
    return ab * joined + (1 - ab) * (1 - (1 - sa * at) * (1 - sb * bt))


def with_useless_links():
    graph = nx.MultiGraph([(9, 9), (1, 7), (0, 1), (0, 1), (1, 2), (2, 3), (1, 3), (3, 4), (5, 6)])
    return sr.System(graph, sr.Reach(0, 4), p=0.9)


SYSTEMS = {
    "dropped components": with_useless_links,
    "vertices": lambda: grid(2, 3, p=0.9, node_p=0.8),
    "all-terminal": lambda: grid(2, 3, sr.Connected()),
    "directed": lambda: sr.System(sr.network("grid:2x3", directed=True), sr.Reach(0), p=0.5),
    "quorums": lambda: grid(2, 3, sr.Reach(sr.any_of([0, 3]), sr.at_least(2, [1, 2, 5]))),
    "deadline": lambda: grid(2, 3, sr.Reach(0, 2, max_hops=2) & sr.Reach(3, 5)),
    "risks": lambda: bridge(p=0.9, srlg={"duct": [(0, 1), (0, 2)]}, srlg_q=0.1),
    "traffic": lambda: sr.traffic_system({"a": [1, 2], "b": [2, 3], "c": [4]}, demand=2, p=0.9),
    "series": lambda: sr.System(nx.path_graph(4), sr.Reach(0, 3)),
    "never": lambda: sr.System(nx.Graph([(0, 1), (2, 3)]), sr.Reach(0, 3)),
    "always": lambda: sr.System(nx.path_graph(3), sr.Reach(0, 0)),
}


@pytest.mark.parametrize("backend", ["python", "numba"])
@pytest.mark.parametrize("name", SYSTEMS)
def test_every_kind_of_system_agrees_with_enumeration(name, backend):
    system = SYSTEMS[name]()
    compiled = pickle.loads(pickle.dumps(sr.compile_diagram(system, backend=backend)))
    assert compiled.components == system.components
    tenths = np.random.default_rng(1).integers(0, 11, (4, len(system.components)))
    found = compiled.evaluate(tenths / 10)
    for row, works, fails in zip(tenths.tolist(), *found, strict=True):
        chances = [Probability(Fraction(value, 10)) for value in row]
        revised = with_probabilities(system, dict(zip(system.components, chances, strict=True)))
        expected = sr.reliability(revised, method="enumeration", exact=True).reliability
        assert (works, fails) == pytest.approx((expected, 1 - expected), rel=1e-13, abs=0)


def test_the_answers_take_the_shape_of_the_points():
    compiled = sr.compile_diagram(bridge())
    p = np.random.default_rng(2).random((3, 4, 5))
    assert compiled(p).reliability == pytest.approx(bridge_by_hand(*np.moveaxis(p, -1, 0)))
    assert compiled(p[0, 0]).reliability == pytest.approx(bridge_by_hand(*p[0, 0]))
    assert isinstance(compiled(p[0, 0]).reliability, float)
    assert compiled(np.empty((0, 5))).reliability.shape == (0,)
    corners = np.array(list(itertools.product([0, 1], repeat=5)))
    assert compiled(corners).reliability.tolist() == bridge_by_hand(*corners.T).tolist()


def test_one_value_for_all():
    compiled = sr.compile_diagram(bridge())
    p = np.linspace(0, 1, 5)
    assert compiled.sweep(p).reliability == pytest.approx(bridge_by_hand(*[p] * 5))
    assert compiled(p[:, None]).reliability == pytest.approx(bridge_by_hand(*[p] * 5))
    assert compiled(0.9).reliability == pytest.approx(0.97848)


def test_a_mapping_varies_some_components_and_keeps_the_others():
    compiled = sr.compile_diagram(bridge(p=0.9))
    middle = np.array([0, 0.3, 1])
    found = compiled({(2, 1): middle, sr.Link(0, 1): 0.5})
    assert found.reliability == pytest.approx(bridge_by_hand(0.5, 0.9, middle, 0.9, 0.9))


@pytest.mark.parametrize("backend", ["python", "numba"])
def test_a_tiny_q_keeps_its_digits(backend):
    compiled = sr.compile_diagram(bridge(q=1e-30), backend=backend)
    tiny = pytest.approx(2e-60, rel=1e-14, abs=0)  # two cuts of two links
    assert compiled(q=[1e-30] * 5).unreliability == tiny
    # Without the middle link there are four such cuts.
    assert compiled({(1, 2): 0.5}).unreliability == pytest.approx(3e-60, rel=1e-14, abs=0)
    assert compiled([1 - Fraction(1, 10**30)] * 5).unreliability == tiny
    assert compiled.sweep("1e-30").reliability == tiny


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"p": [[0.5] * 5, [0.5, 0.5, np.nan, 0.5, 0.5]]}, r"p\[1, 2\] is nan"),
        ({"q": [0.5, 0.5, 0.5, 0.5, -1e-9]}, r"q\[4\] is -1e-09"),
        ({"p": 1.5}, "p is 1.5"),
        ({"p": np.full((5, 3), 0.5)}, r"shape \(5, 3\).*\(points, 5\)"),
        ({"p": [[0.5] * 5, [0.5]]}, "different lengths"),
        ({"p": [0.5, None, 0.5, 0.5, 0.5]}, r"p\[1\]: None is not a number"),
        ({"p": np.full(5, 0.5j)}, "not a number"),
        ({"p": np.ma.masked_equal([0.5, 0.1, 0.5, 0.5, 0.5], 0.1)}, "masked"),
        ({"p": sympy.Symbol("x")}, "symbol"),
        ({"p": 0.5, "q": 0.5}, "either p"),
        ({}, "either p"),
        ({"p": {(0, 3): 0.5}}, "no component"),
        ({"p": {(0, 1): 0.5, (1, 0): 0.6}}, "two values"),
        ({"p": {(0, 1): [0.5] * 2, (0, 2): [0.5] * 3}}, "shapes"),
        ({"p": {(0, 1): [0.5, 2]}}, r"p\[\(0, 1\)\]\[1\] is 2"),
        ({"p": {(0, 1): 0.5}}, "symbol p"),
    ],
)
def test_bad_points_are_refused(arguments, message):
    with pytest.raises(sr.InputError, match=message):
        sr.compile_diagram(bridge()).evaluate(**arguments)


def test_a_decided_component_is_never_passed_over_in_silence():
    p = dict.fromkeys(sr.network("bridge").edges, 0.9) | {(1, 2): 1}
    compiled = sr.compile_diagram(bridge(p=p))
    assert compiled.fixed[sr.Link(1, 2)] == 1
    assert "1 link and 4 vertices fixed" in repr(compiled)
    for points in ({(1, 2): 0.5}, [0.5] * 5, 0.5, [[0.5], [0.6]]):
        with pytest.raises(sr.InputError, match="link a -- b"):
            compiled(points)
    with pytest.raises(sr.InputError, match="vertex a had p = 1"):
        compiled({1: 0.5})
    with pytest.raises(sr.InputError, match="keep_fixed"):
        sr.compile_diagram(bridge(p=1)).sweep([0.5])
    assert compiled.sweep(0.5, keep_fixed=True).reliability == bridge_by_hand(0.5, 0.5, 1, 0.5, 0.5)


def test_perfect_terminals_are_meant_to_stay_fixed():
    compiled = sr.compile_diagram(bridge(node_p=0.9, perfect_terminals=True))
    assert compiled.sweep(0.5).reliability == 0.75


@pytest.mark.parametrize("backend", ["python", "numba"])
def test_many_points_stay_within_the_budget(backend):
    system, budget = grid(4, 4), 300_000
    p = np.random.default_rng(3).random((4000, 24))
    expected = sr.compile_diagram(system, backend=backend)(p)
    compiled = sr.compile_diagram(system, backend=backend, max_memory=budget)
    tracemalloc.start()
    try:
        found = compiled(p)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < budget + 16 * len(p)
    assert np.array_equal(found, expected)


def test_a_diagram_that_does_not_fit_is_refused():
    with pytest.raises(sr.BudgetError, match="max_memory"):
        sr.compile_diagram(grid(3, 200), max_memory="200kB")
