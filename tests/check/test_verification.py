"""`verify` passes a sound engine, catches seeded faults, and says when it could check nothing."""

import math
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from importlib.util import find_spec

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings

import symrel as sr
from symrel.check import comparisons, subject
from symrel.check.verification import verify
from symrel.engine.build.diagram import Diagram
from symrel.engine.levels import Outcome
from tests.strategies import systems

pytestmark = pytest.mark.usefixtures("without_textbook_rows")

BACKENDS = ["cudd", "python"] if find_spec("dd.cudd") else ["python"]
X, Y = sympy.symbols("x y")
POLYNOMIAL = import_module("symrel.analysis.formulas.polynomial")
RELIABILITY = import_module("symrel.analysis.reliability")


def corners(name="bridge", **probabilities):
    graph = sr.network(name)
    return sr.System(graph, sr.Reach(0, len(graph) - 1), **probabilities)


def methods(result):
    return [row for row in result.rows if row.kind == "method"]


def objectors(result):
    assert result.disagrees
    assert not result.agrees
    assert not result
    return {row.method for row in methods(result) if row.agrees is False}


def corrupt(monkeypatch, owner, name, change):
    real = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args, **options: change(real(*args, **options)))


def corrupt_level(monkeypatch, index, change):
    def changed(levels):
        levels = list(levels)
        levels[index] = change(levels[index])
        return iter(levels)

    corrupt(monkeypatch, Diagram, "levels", changed)


def swapped_child(level):
    down, up = list(level.down), list(level.up)
    state = next(i for i in range(len(down)) if down[i] != up[i])
    down[state], up[state] = up[state], down[state]
    return level._replace(down=down, up=up)


def early_works(level):
    return level._replace(down=[Outcome.WORKS, *level.down[1:]])


def early_fails(level):
    return level._replace(up=[Outcome.FAILS, *level.up[1:]])


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(systems(max_components=8))
def test_every_check_runs_and_agrees_on_small_systems(system):
    result = verify(system, backend="python")
    assert [row.agrees for row in methods(result)] == [True] * 6, str(result)
    assert result.agrees, str(result)


@pytest.mark.parametrize("dd_backend", BACKENDS)
def test_the_bridge(dd_backend):
    result = verify(corners(p=0.9), dd_backend=dd_backend)
    p = sympy.Symbol("p")
    assert (result.agrees, result.disagrees, result.counterexample) == (True, False, None)
    assert result.polynomial.counts == (0, 0, 2, 8, 5, 1)
    assert [row.value for row in methods(result)] == [
        None,
        2 * p**5 - 5 * p**4 + 2 * p**3 + 2 * p**2,
        *[0.97848] * 3,
        None,
    ]
    assert str(result).splitlines()[-1] == (
        "Verified: the engine agrees with 1 independent method (dd) "
        "on the reliability and the polynomial, in 6 checks."
    )


@pytest.mark.parametrize(
    "probabilities",
    [
        {},
        {"p": 1},
        {"p": 0},
        {"q": 1e-200},
        {"p": Fraction(1, 10**3000)},
        {"p": X, "node_p": 0.9},
        {"p": X / (X + Y), "node_q": Y},
        {"p": sympy.exp(-X * Y)},
        {"p": sympy.Function("r")(X), "node_q": X**Y},
        {"p": sympy.sqrt(2) / 2},
        {"p": sympy.exp(-sympy.Rational(1, 10**30))},
    ],
)
def test_unusual_probabilities(probabilities):
    result = verify(corners(**probabilities))
    assert result.agrees, str(result)
    assert {row.method for row in methods(result) if not row.ran} <= {"dd float value"}
    assert result.verdict in result._repr_html_()


@pytest.mark.parametrize("dd_backend", BACKENDS)
@pytest.mark.parametrize("fault", [swapped_child, early_works, early_fails])
@pytest.mark.parametrize(("name", "index"), [("grid:3x3", 1), ("grid:3x3", 7), ("grid:4x4", 15)])
def test_a_faulty_level_gives_a_true_counterexample(monkeypatch, dd_backend, fault, name, index):
    corrupt_level(monkeypatch, index, fault)
    system = corners(name, p=0.9)
    result = verify(system, dd_backend=dd_backend)
    provers = {"dd function", "Z3"} | ({"enumeration"} if name == "grid:3x3" else set())
    assert provers <= objectors(result)
    levels = list(Diagram(system).levels())

    def answers(failed):
        graph = sr.network(name)
        graph.remove_edges_from((link.u, link.v) for link in failed)
        state = 0
        for level in levels:
            if state >= 0:
                state = (level.down if level.component in failed else level.up)[state]
        return state == Outcome.WORKS, nx.has_path(graph, 0, len(graph) - 1)

    for found in (row.counterexample for row in result.rows if row.method in provers):
        assert answers(found.failed) == (found.engine_works, found.really_works)
        assert found.engine_works != found.really_works
        assert all(len(set(answers(found.failed - {link}))) == 1 for link in found.failed)


def test_a_counterexample_is_printed_with_its_names_escaped(monkeypatch):
    corrupt_level(monkeypatch, 0, early_works)
    result = verify(sr.System(nx.Graph([("<s>", "t\x1b")]), sr.Connected(), p=0.9))
    assert (
        "Counterexample: with link <s> -- t\\x1b failed, "
        "the engine says that the system works, but it fails."
    ) in str(result)
    for record in (result, result.rows[0], result.counterexample):
        assert "&lt;s&gt;" in record._repr_html_()
        assert "<s>" not in record._repr_html_()


@pytest.mark.parametrize(
    "fault",
    [
        lambda level: level._replace(up=[-3] * len(level.up)),
        lambda level: level._replace(component=sr.Vertex(0)),
    ],
)
def test_a_malformed_diagram_is_a_disagreement(monkeypatch, fault):
    system = corners(p=0.9)
    answer = RELIABILITY.reliability(system)
    counts = POLYNOMIAL.polynomial(system)
    monkeypatch.setattr(subject, "reliability", lambda *_, **__: answer)
    monkeypatch.setattr(subject, "polynomial", lambda *_, **__: counts)
    corrupt_level(monkeypatch, 1, fault)
    rows = {row.method: row for row in verify(system).rows}
    for method in ("dd function", "enumeration", "Z3"):
        assert rows[method].agrees is False
        assert "malformed" in rows[method].detail


def test_a_wrong_count(monkeypatch):
    corrupt(monkeypatch, POLYNOMIAL, "count_fold", lambda counts: [*counts[:-1], counts[-1] + 1])
    result = verify(corners(p=0.9))
    assert objectors(result) == {"dd polynomial", "enumeration"}
    assert result.counterexample is None


def test_a_wrong_formula_from_right_counts(monkeypatch):
    monkeypatch.setattr(POLYNOMIAL.Polynomial, "coefficients", (0, 0, 2, 2, -4, 1))
    assert objectors(verify(corners(p=0.9))) == {"dd polynomial", "enumeration"}


def test_a_wrong_exact_value(monkeypatch):
    corrupt(monkeypatch, RELIABILITY, "exact_fold", lambda value: value + Fraction(1, 10**40))
    assert objectors(verify(corners(p=0.9))) == {"dd exact value", "enumeration"}


@pytest.mark.parametrize(
    ("q", "field", "change"),
    [
        (0.1, "reliability", lambda value: value * (1 + 1e-11)),
        (0.1, "reliability", lambda _: math.nan),
        (1e-9, "unreliability", lambda value: 1 - (1 - value)),
        (1e-200, "log10_unreliability", lambda _: -math.inf),
    ],
)
def test_a_wrong_float(monkeypatch, q, field, change):
    def changed(answer):
        if isinstance(answer.reliability, Fraction):
            return answer
        return replace(answer, **{field: change(getattr(answer, field))})

    corrupt(monkeypatch, subject, "reliability", changed)
    assert objectors(verify(corners(q=q))) == {"dd float value", "enumeration"}


@pytest.mark.parametrize("p", [X, sympy.exp(-X), X / (X + Y)])
def test_formulas_are_compared_by_meaning(monkeypatch, p):
    system = corners(p=p, node_p=Y)
    corrupt(monkeypatch, subject, "reliability", lambda answer: rewritten(answer, sympy.factor))
    assert verify(system).agrees
    slip = X * Y / 10**20
    corrupt(monkeypatch, subject, "reliability", lambda answer: rewritten(answer, slip.__add__))
    assert objectors(verify(system)) == {"dd exact value", "enumeration"}


def rewritten(answer, change):
    return replace(answer, reliability=change(answer.reliability))


def test_a_fault_in_dd_is_not_blamed_on_the_engine(monkeypatch):
    corrupt(
        monkeypatch, comparisons, "structure_function", lambda s: replace(s, function=~s.function)
    )
    result = verify(corners(p=0.9))
    assert "enumeration" not in objectors(result)
    assert result.counterexample is None
    assert "plain search" in result.rows[0].detail


def test_nothing_checked_is_not_agreement():
    result = verify(sr.System(nx.path_graph(10_002), sr.Reach(0, 10_001), p=0.9))
    assert (result.agrees, result.disagrees, result.polynomial) == (False, False, None)
    assert [(row.ran, row.agrees) for row in methods(result)] == [(False, None)] * 6
    assert all("10,001" in row.detail for row in methods(result))
    assert result.verdict.startswith("Not verified")


def test_the_engines_own_budget_error_propagates():
    with pytest.raises(sr.BudgetError):
        verify(corners("grid:6x6", p=0.9), max_memory=1000, backend="python")
