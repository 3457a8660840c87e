import math
import sys
from fractions import Fraction
from itertools import product

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings

import symrel as sr
from symrel.analysis.importance import MEASURES
from symrel.methods.enumeration import enumerate_states
from tests.strategies import systems

BACKENDS = ["python", "numba"]


def by_definition(system):
    """Each component's five measures, from the truth table."""
    table, components = enumerate_states(system).table, system.components

    def unreliability(chances):
        sums = [1 - works for works in table]
        for p in chances:
            sums = [p * up + (1 - p) * down for up, down in zip(sums[::2], sums[1::2], strict=True)]
        return Fraction(sums[0])

    def given_state(chances, index):
        return [unreliability([*chances[:index], p, *chances[index + 1 :]]) for p in (0, 1)]

    def ratio(above, below):
        return above / below if below else math.inf if above else None

    chances = [system.probabilities[component].p for component in components]
    total, measures = unreliability(chances), {}
    for index, component in enumerate(components):
        failed, works = given_state(chances, index)
        failed_at_half, works_at_half = given_state([Fraction(1, 2)] * len(chances), index)
        measures[component] = [
            failed - works,
            ratio((failed - works) * (1 - chances[index]), total),
            ratio(failed, total),
            ratio(total, works),
            failed_at_half - works_at_half,
        ]
    return measures


def measures_of(found):
    return {key: [getattr(row, name) for name in MEASURES] for key, row in found.items()}


def assert_close(found, expected):
    assert found.keys() == expected.keys()
    for component, values in measures_of(found).items():
        for value, exact in zip(values, expected[component], strict=True):
            if exact is None:
                assert value is None
            else:
                rounded = math.inf if exact > sys.float_info.max else float(exact)
                assert value == pytest.approx(rounded, rel=2e-14, abs=1e-322)


@settings(max_examples=60)
@given(systems(max_components=8))
def test_measures_are_those_of_the_definition(system):
    expected = by_definition(system)
    assert measures_of(sr.importance(system, exact=True)) == expected
    for backend in BACKENDS:
        assert_close(sr.importance(system, backend=backend), expected)


@pytest.mark.parametrize(
    ("side", "value"), list(product("pq", ["0.1", "1e-4", "1e-9", "1e-30", "1e-120", "1e-320"]))
)
def test_floats_keep_their_digits(side, value):
    system = sr.System(sr.network("grid:4x4"), sr.Reach(0, 15), **{side: value})
    expected = measures_of(sr.importance(system, exact=True))
    for backend in BACKENDS:
        assert_close(sr.importance(system, backend=backend), expected)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_link_in_the_shadow_of_a_weak_one_keeps_its_digits(backend):
    # In every state, both children share the far greater chance that the last pair fails.
    graph = nx.MultiGraph([(0, 1)] * 12 + [(1, 2)] * 2)
    q = Fraction(1, 10**9)
    system = sr.System(graph, sr.Reach(0, 2), q=q)
    for order in ([0, 1, 2], [2, 1, 0]):
        found = sr.importance(system, backend=backend, order=order)[0, 1, 5].birnbaum
        assert found == pytest.approx(float(q**11 * (1 - q**2)), rel=1e-14, abs=0)


def test_birnbaum_is_the_derivative_of_the_expression():
    graph = sr.network("bridge", directed=True)
    p = dict(zip(graph.edges, sympy.symbols("p:5"), strict=True))
    system = sr.System(
        graph,
        sr.Reach(0, sr.at_least(2, [1, 2, 3])),
        p=p,
        node_p={1: sympy.Symbol("r")},
        srlg={"duct": [(0, 2), (1, 3)]},
        srlg_p=sympy.Symbol("s"),
    )
    expression = sr.reliability(system).reliability
    found = sr.importance(system)
    assert len(found) == 7
    for component, row in found.items():
        symbol = system.probabilities[component].p
        assert row.birnbaum == sympy.expand(expression.diff(symbol))
        reduction = (1 - expression) / (1 - expression.subs(symbol, 1))
        assert sympy.cancel(row.risk_reduction_worth - reduction) == 0


def test_symbolic_puts_p_for_every_probability():
    p = sympy.Symbol("p")
    pair = sr.System(nx.MultiGraph([(0, 1), (0, 1)]), sr.Reach(0, 1), p=0.9)
    row = sr.importance(pair, symbolic=True)[0, 1, 0]
    assert (row.birnbaum, row.criticality, row.risk_reduction_worth) == (1 - p, 1, sympy.oo)


def test_short_keys_work_where_they_are_unambiguous():
    graph = nx.MultiGraph([("a", "b"), ("b", "c"), ("b", "c"), ("c", ("a", "b"))])
    system = sr.System(graph, sr.Connected(), p=0.9, node_p={"c": 0.9})
    found = sr.importance(system)
    assert found["b", "a"].component == sr.Link("a", "b", 0)
    assert found["c", "b", 1].component == sr.Link("b", "c", 1)
    assert found["c"].component == sr.Vertex("c")
    assert "a" not in found
    with pytest.raises(KeyError, match=r"\(u, v, key\)"):
        found["b", "c"]
    with pytest.raises(sr.InputError, match="names link a -- b and vertex"):
        sr.importance(sr.System(graph, sr.Connected(), p=0.9, node_p=0.9))["a", "b"]


def test_names_stay_text():
    found = sr.importance(sr.System(nx.Graph([("<b>", r"\x_")]), sr.Connected(), p=0.9))
    assert "&lt;b&gt;" in found._repr_html_()
    assert r"\textbackslash{}x\_" in found.latex()


def test_the_whole_diagram_counts_against_the_budget():
    system = sr.System(sr.network("grid:9x9"), sr.Reach(0, 80), p=0.9)
    assert sr.reliability(system, max_memory="4MB").reliability > 0.9
    with pytest.raises(sr.BudgetError, match="whole diagram"):
        sr.importance(system, max_memory="4MB")
