"""The structure function: equal to enumeration, well behaved, and within its limits."""

import subprocess
import sys
from importlib.util import find_spec

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.methods.enumeration import enumerate_states
from symrel.symbolic.structure import structure_function
from tests.strategies import systems

pytestmark = pytest.mark.usefixtures("without_textbook_rows")

BACKENDS = ["cudd", "python"] if find_spec("dd.cudd") else ["python"]
BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(systems(max_components=7), st.data())
def test_dd_equals_enumeration_in_every_state(system, data):
    states = enumerate_states(system)
    hint = data.draw(st.none() | st.lists(st.sampled_from(system.vertices)))
    for backend in BACKENDS:
        structure = structure_function(system, backend=backend, order=hint)
        manager, function, variables = structure
        assert sorted(map(repr, variables.values())) == sorted(map(repr, system.components))
        for state, works in enumerate(states.table):
            failed = states.failed(state)
            values = {name: item not in failed for name, item in variables.items()}
            value = manager.let(values, function) if values else function
            assert value == (manager.true if works else manager.false)
        assert structure.counts() == states.counts()
        assert structure.reliability() == states.reliability()


def test_names_reach_neither_variables_nor_html():
    graph = nx.Graph([("<b>", "TRUE"), ("TRUE", "a & b")])
    structure = structure_function(sr.System(graph, sr.Reach("<b>", "a & b")), backend="python")
    assert list(structure.variables) == ["x0", "x1"]
    assert str(structure) == "<b> reaches a & b: 2 variables, 3 nodes in dd (python)"
    assert "&lt;b&gt; reaches a &amp; b" in structure._repr_html_()


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("name", "limits", "message"),
    [
        ("grid:5x5", {"max_nodes": 100}, "more than 100 nodes"),
        ("grid:5x5", {"max_seconds": 1e-9}, "seconds"),
        ("ladder:3400", {}, "10,198 components"),
    ],
)
def test_refusals(backend, name, limits, message):
    with pytest.raises(sr.BudgetError, match=message):
        structure_function(sr.System(sr.network(name), sr.Connected()), backend=backend, **limits)


@pytest.mark.parametrize("backend", BACKENDS)
def test_an_exploding_function_is_stopped(backend):
    # With all the left ends before all the right ends, the diagram needs 2**40 nodes.
    graph = nx.Graph()
    for i in range(40):
        nx.add_path(graph, ["s", i, 40 + i, "t"])
    system = sr.System(graph, sr.Reach("s", "t"), node_p=0.9)
    with pytest.raises(sr.BudgetError, match="nodes"):
        structure_function(
            system, backend=backend, order=["s", *range(80), "t"], max_nodes=5000, max_seconds=600
        )


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_limits_end_with_the_call(backend):
    manager, _, _ = structure_function(BRIDGE, backend=backend, max_nodes=200)
    names = [f"y{i}" for i in range(300)]
    manager.declare(*names)
    assert len(manager.cube(dict.fromkeys(reversed(names), True))) == 301


def test_a_deep_caller_gets_a_budget_error():
    system = sr.System(nx.path_graph(600), sr.Reach(0, 599) & sr.Reach(0, 598), p=0.9)

    def descend(depth):
        return descend(depth - 1) if depth else structure_function(system, backend="python")

    with pytest.raises(sr.BudgetError, match="recurses"):
        descend(sys.getrecursionlimit() - 400)


@pytest.mark.parametrize("name", ["counts", "polynomial", "reliability"])
def test_a_sum_has_a_time_limit(name):
    with pytest.raises(sr.BudgetError) as refusal:
        getattr(structure_function(BRIDGE), name)(max_seconds=1e-9)
    assert refusal.value.limit == ("max_seconds", 1e-9)


def test_too_many_terms_are_refused():
    graph = nx.MultiGraph([(0, 1, {"p": symbol}) for symbol in sympy.symbols("p:40")])
    with pytest.raises(sr.BudgetError, match="terms"):
        structure_function(sr.System(graph, sr.Reach(0, 1))).reliability()


def test_enumeration_refuses_beforehand():
    reports = []
    with pytest.raises(sr.BudgetError, match="24 components can fail"):
        enumerate_states(
            sr.System(sr.network("grid:4x4"), sr.Connected()),
            progress=lambda *report: reports.append(report),
        )
    assert reports == []


@pytest.mark.parametrize(
    "options",
    [
        {"backend": "sylvan"},
        {"order": [7]},
        {"order": "auto"},
        {"max_nodes": 0},
        {"max_seconds": 0},
    ],
)
def test_bad_options(options):
    with pytest.raises(sr.InputError):
        structure_function(BRIDGE, **options)


def test_imports_are_lazy_and_exit_is_silent():
    script = f"""
import gc, sys
import symrel as sr
import symrel.check.verification
from symrel.symbolic.structure import structure_function
assert not {{"dd", "sympy", "numpy", "flint"}} & set(sys.modules)
def tangle(backend):
    system = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    structure = structure_function(system, backend=backend)
    cycle = [structure]
    cycle.append(cycle)
    return cycle
for backend in {BACKENDS}:
    tangle(backend)
    gc.collect()
kept = [tangle(backend) for backend in {BACKENDS}]
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
