import itertools
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.analysis.formulas.expression import formula
from symrel.methods.enumeration import enumerate_states
from tests.strategies import systems

p, q, r, t = sympy.symbols("p q r t")


def corners(name, **probabilities):
    graph = sr.network(name)
    return sr.System(graph, sr.Reach(0, len(graph) - 1), **probabilities)


def run(source):
    namespace = {}
    exec(source, namespace)
    return namespace


def test_tantsiuras_equation_4_term_for_term():
    p1, p2, p3, p4, p5, p6 = symbols = sympy.symbols("p1:7")
    arcs = [("S", 3), ("S", 2), (2, 4), (3, 4), (4, "T"), (2, "T")]
    system = sr.System(
        nx.DiGraph(arcs), sr.Reach("S", "T"), p=dict(zip(arcs, symbols, strict=True))
    )
    printed = (
        p1 * p4 * p5
        + p2 * p6
        + p2 * p3 * p5
        - p1 * p2 * p4 * p5 * p6
        - p1 * p2 * p3 * p4 * p5
        - p2 * p3 * p5 * p6
        + p1 * p2 * p3 * p4 * p5 * p6
    )
    assert sr.expression(system) == printed
    each = formula(system, each=True)
    hers = {ours: system.probabilities[link].p for ours, [link] in each.symbols.items()}
    assert each.expr.xreplace(hers) == printed


@settings(max_examples=60)
@given(systems(max_components=7), st.sampled_from(["expanded", "nested", "steps"]))
def test_every_form_and_export_agrees_with_enumeration(system, form):
    expected = enumerate_states(system).reliability()
    found = formula(system, each=True, form=form)
    values = {symbol: system.probabilities[item].p for symbol, [item] in found.symbols.items()}
    exact = {symbol: sympy.Rational(value) for symbol, value in values.items()}
    assert found.expr.xreplace(exact) == expected
    assert run(found.sympy_source())["R"].xreplace(exact) == expected
    assert found.function()(*map(float, values.values())) == pytest.approx(expected, 1e-12, 0)
    assert sr.expression(system, form=form) == expected


@pytest.mark.parametrize("backend", ["python", "numba"])
@pytest.mark.parametrize("form", ["expanded", "nested"])
@pytest.mark.parametrize(
    "given",
    [
        {"p": p, "node_p": r},
        {"p": p, "node_p": p},
        {"q": q, "node_p": 0.9},
        {"p": p / 3, "node_p": {1: r / 2, 2: Fraction(1, 7), 3: 0}},
        {"p": p / 3, "node_q": r / 2},
        {"p": sympy.exp(-t), "node_p": sympy.exp(-2 * t)},
        {"p": sympy.sqrt(2) / 2},
        {"p": p, "srlg": {"duct": [(0, 1), (0, 2)]}, "srlg_q": q},
    ],
)
def test_classes_of_symbols_and_numbers(given, form, backend):
    system = sr.System(sr.network("bridge"), sr.Reach(0, 2), **given)
    found = sr.expression(system, form=form, backend=backend)
    assert sympy.expand(found - enumerate_states(system).reliability()) == 0


def test_the_form_follows_the_size():
    assert formula(corners("bridge"), each=True).form == "expanded"
    assert formula(corners("grid:4x4", p=p, node_p=r)).form == "expanded"
    assert formula(corners("grid:5x5"), each=True).form == "steps"
    nested = formula(corners("grid:4x4"), each=True)
    assert nested.form == "nested"
    # OEIS A373037 counts the working states.
    assert nested.expr.xreplace(dict.fromkeys(nested.symbols, sympy.S.Half)) * 2**24 == 3329245


def test_a_long_system_nests_without_deep_recursion():
    parallel = sr.System(nx.MultiGraph([(0, 1)] * 150), sr.Reach(0, 1))
    found = formula(parallel, each=True, form="nested")
    halves = dict.fromkeys(found.symbols, sympy.S.Half)
    assert run(found.sympy_source())["R"].xreplace(halves) == 1 - Fraction(1, 2**150)


def test_what_is_too_large_is_refused():
    with pytest.raises(sr.BudgetError, match="NumPy function"):
        sr.expression(corners("grid:6x6"), each=True)
    with pytest.raises(sr.BudgetError, match="20,000 terms"):
        formula(corners("grid:5x5"), each=True, form="expanded")
    with pytest.raises(sr.BudgetError, match="too large to nest"):
        formula(corners("grid:10x10"), each=True)
    with pytest.raises(sr.InputError, match="unknown form"):
        formula(corners("bridge"), form="short")


def test_steps_give_a_function_where_one_expression_is_too_long():
    function = formula(corners("grid:6x6"), each=True).function()
    assert function(*[0.5] * 60) == pytest.approx(140386491543732211 / 2**60, 1e-14)  # A373037


def test_a_function_from_a_high_degree_expansion_does_not_cancel():
    found = formula(corners("grid:10x10"))
    assert "TERMS" in found.numpy_source()
    values = found.function()(np.array([[0.9, 0], [1, np.nan]]))
    np.testing.assert_allclose(values, [[0.9756616231415566, 0], [1, np.nan]], 1e-14)  # Graphillion


def test_a_function_broadcasts_over_symbols_that_do_not_matter():
    graph = nx.Graph([(0, 1), (1, 2)])
    function = formula(sr.System(graph, sr.Reach(0, 1), p={(0, 1): p, (1, 2): r})).function()
    assert function(r=[0.1, 0.2], p=0.5).tolist() == [0.5, 0.5]


def test_a_function_of_time():
    function = formula(corners("grid:1x3", p=sympy.exp(-t / 2))).function()
    np.testing.assert_allclose(function(t=[0, 3]), np.exp([0, -3]))


def test_indexed_symbols():
    x = sympy.IndexedBase("x")
    found = formula(corners("grid:1x3", p={(0, 1): x[1], (1, 2): x[2]}))
    assert run(found.sympy_source())["R"] == x[1] * x[2]
    assert found.function()(0.5, 0.25) == 0.125


def test_a_value_that_numpy_lacks():
    found = formula(corners("bridge", p=sympy.Function("wear out")(t)))
    assert run(found.sympy_source())["R"] == found.expr
    with pytest.raises(sr.InputError, match="NumPy cannot compute"):
        found.function()


ODD_NAMES = ["E", "I", "lambda", "numpy", "R", "R1", "x1", "New York", "a\nb = 1 / 0", "it's"]


@pytest.mark.parametrize("form", ["expanded", "nested", "steps"])
def test_names_stay_names(form):
    graph = nx.path_graph(ODD_NAMES)
    symbols = {name: sympy.Symbol(name, positive=True) for name in ODD_NAMES}
    system = sr.System(graph, sr.Connected(), node_p=symbols)
    found = formula(system, form=form)
    assert run(found.sympy_source())["R"] == sympy.Mul(*symbols.values())
    assert found.function()(*[0.5] * 10) == 0.5**10
    each = formula(system, each=True, form=form)
    assert run(each.sympy_source())["R"] == sympy.Mul(*sympy.symbols("p1:11"))
    assert all(line.isprintable() for line in itertools.chain(*found.rows(), *each.rows()))


def test_text_and_latex():
    found = formula(corners("grid:1x3", q=q), form="steps")
    assert found.equations() == ["R1 = (1 - q)", "R = (1 - q)*R1"]
    assert r"R &= (1 - q) \, R_{1}" in found.latex()
    assert formula(corners("grid:1x3"), each=True)._repr_latex_() == "$R = p_{1} p_{2}$"
