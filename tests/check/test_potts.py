"""The Potts rows verify right figures, and catch a fault in whatever stands behind one."""

import re
from dataclasses import replace
from fractions import Fraction
from importlib import import_module

import networkx as nx
import pytest
import sympy

import symrel as sr
from symrel.check import comparisons, following, potts, verification
from symrel.engine.build.diagram import Diagram
from symrel.engine.compile import connectivity
from symrel.model.probability import Probability
from symrel.potts.elimination import PottsSum
from tests.check.test_comparisons import corners, spoil
from tests.networks import grid
from tests.potts.test_elimination import random_system

RELIABILITY = import_module("symrel.analysis.reliability")
POLYNOMIAL = import_module("symrel.analysis.formulas.polynomial")
BACKENDS = pytest.mark.parametrize("backend", ["python", "numba"])


@pytest.fixture(autouse=True)
def potts_alone(monkeypatch, no_evidence):
    monkeypatch.setattr(comparisons, "main_comparisons", lambda *_: {})
    monkeypatch.setattr(comparisons, "further_comparisons", lambda *_: potts.CHECKS)
    monkeypatch.setattr(verification, "INVARIANTS", {})
    monkeypatch.setattr(following, "OPERATIONS_PER_SECOND", 0)


def rows(system, **options):
    """The row of the value, and that of the polynomial."""
    return sr.verify(system, **{"seed": 0, "max_seconds": 600} | options).rows[:2]


@BACKENDS
@pytest.mark.parametrize("exact", [False, True])
def test_random_systems_are_verified(backend, exact):
    for seed in range(40):
        found = sr.verify(random_system(seed), backend=backend, exact=exact, seed=seed)
        assert found.agrees, found
        assert found.compared_by == {"reliability": ["Potts"], "polynomial": ["Potts"]}


def test_a_grid_beyond_the_other_methods_needs_no_fraction_from_the_engine(monkeypatch):
    monkeypatch.setattr(RELIABILITY, "exact_fold", None)
    found = sr.verify(grid(9, 9, sr.Connected()), max_seconds=600)
    assert found.verdict.startswith("Verified")
    assert found.rows[0].figures == ("reliability",)
    for row in found.rows[:2]:
        assert 0 < float(re.search("false agreement under (.*)", row.detail)[1]) < 1e-14


@pytest.mark.parametrize("q", ["1e-9", "1e-100", "0.999999999"])
def test_extreme_probabilities_keep_their_digits(q):
    assert rows(grid(4, 12, q=q), backend="numba")[0].agrees


def test_floats_that_underflow_are_not_compared():
    value, _ = rows(grid(3, 3, q="1e-400"), backend="numba")
    assert (value.ran, "too far apart" in value.detail) == (False, True)


@BACKENDS
@pytest.mark.parametrize(
    "change",
    [
        lambda it: replace(it, reliability=it.reliability * (1 - 1e-11)),
        lambda it: replace(it, unreliability=it.unreliability * (1 + 1e-11)),
        lambda it: replace(it, log10_unreliability=it.log10_unreliability - 1e-9),
    ],
)
def test_a_wrong_float_over_right_levels(monkeypatch, backend, change):
    made = RELIABILITY.Reliability

    def wrong(*fields):
        return change(made(*fields)) if isinstance(fields[0], float) else made(*fields)

    monkeypatch.setattr(RELIABILITY, "Reliability", wrong)
    assert [row.agrees for row in rows(grid(4, 4, q=1e-6), backend=backend)] == [False, True]


@BACKENDS
@pytest.mark.parametrize("exact", [False, True])
def test_a_merged_probability_that_is_wrong_far_below_a_floats_precision(
    monkeypatch, backend, exact
):
    def wrong(found):
        item, chance = next(iter(found.stand_ins.items()))
        nudged = Probability(chance.p - Fraction(1, 10**60))
        return found._replace(stand_ins={**found.stand_ins, item: nudged})

    spoil(monkeypatch, connectivity, "reduced", wrong)
    value, _ = rows(corners(6), backend=backend, exact=exact)
    assert (value.agrees, "modulo" in value.detail) == (False, True)


def misdirect(monkeypatch, child):
    """Give one state of the widest level another child for when its component has failed."""

    def changed(stretches):
        stretches = list(stretches)
        widest = max(stretches, key=lambda it: len(it.levels[0].down))
        down = widest.levels[0].down.copy()
        down[-1] = child(down[-1])
        levels = [widest.levels[0]._replace(down=down), *widest.levels[1:]]
        return (it._replace(levels=levels) if it is widest else it for it in stretches)

    spoil(monkeypatch, Diagram, "_swept", changed)


def test_one_wrong_child_that_no_float_can_show(monkeypatch):
    system = grid(6, 6, q=1e-9)
    right = sr.reliability(system).unreliability
    misdirect(monkeypatch, lambda child: -1 if child == -2 else -2)
    found = sr.verify(system, backend="numba", max_seconds=600)
    assert found.reliability.unreliability == pytest.approx(right, rel=1e-14, abs=0)
    assert [row.agrees for row in found.rows[:2]] == [False, False]


def test_a_wrong_count(monkeypatch):
    spoil(monkeypatch, POLYNOMIAL, "count_fold", lambda it: [*it[:9], it[9] + 1, *it[10:]])
    assert [row.agrees for row in rows(grid(4, 4))] == [True, False]


def test_a_formula_is_compared_only_if_the_components_share_it(monkeypatch):
    x, graph = sympy.Symbol("x"), sr.network("bridge")
    shared = sr.System(graph, sr.Reach(0, 3), p=1 - x)
    assert sr.verify(shared).agrees
    mixed = sr.verify(sr.System(graph, sr.Reach(0, 3), p=x, node_p=0.9))
    assert (mixed.uncompared, mixed.rows[0].ran) == (["reliability"], False)
    spoil(monkeypatch, RELIABILITY, "_formula", lambda it: it + x**40)
    assert sr.verify(shared).disagrees


@BACKENDS
def test_the_prime_follows_the_seed(monkeypatch, backend):
    monkeypatch.setattr(PottsSum, "residue", lambda *_: 0)  # a disagreement shows the prime
    first, second, again = (rows(grid(2, 2), backend=backend, seed=it)[0] for it in (1, 2, 1))
    assert first.detail == again.detail != second.detail


@BACKENDS
def test_another_model_is_skipped_with_the_reason(backend):
    system = sr.System(nx.DiGraph([(0, 1), (1, 2), (0, 2)]), sr.Reach(0, 2), p=0.9)
    for row in rows(system, backend=backend):
        assert (row.ran, row.detail) == (False, "a Potts sum needs every link to be two-way")


def test_a_formula_is_not_judged_by_the_call_that_made_it(monkeypatch):
    x = sympy.Symbol("x")
    spoil(monkeypatch, POLYNOMIAL, "_evaluated", lambda it: it + x**40)
    found = sr.verify(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=x))
    assert sympy.degree(found.reliability.reliability) == 40
    assert found.disagrees


@BACKENDS
def test_each_printed_digit_of_a_figure_that_underflows_is_compared(monkeypatch, backend):
    system = sr.System(nx.cycle_graph(1001), sr.Connected(), p="1e-100")
    assert rows(system, backend=backend)[0].agrees
    right = sr.reliability(system).rows()[1]
    spoil(monkeypatch, RELIABILITY, "logarithms", lambda it: (it[0] + 5e-8, it[1]))
    assert sr.reliability(system).rows()[1] != right
    assert rows(system, backend=backend)[0].agrees is False
