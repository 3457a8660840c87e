"""`verify` on delays, hop counts and deadlines: its rows, and the faults that they catch."""

from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings

import symrel as sr
from symrel.check import subject
from tests import command
from tests.strategies import systems

pytestmark = pytest.mark.usefixtures("without_textbook_rows")

DELAY_ROWS = ["dd delay", "enumeration delay"]
HOPS_ROWS = ["dd hops", "enumeration hops"]
DELAYS = {(0, 1): 0.1, (0, 2): 0.3, (1, 2): 0.2, (1, 3): 2, (2, 3): 0.7}
X, Y = sympy.symbols("x y")


def bridge(**options):
    return sr.System(sr.network("bridge"), sr.Reach(0, 3), **options)


def further_rows(result):
    return {row.method: row for row in result.rows if row.method in DELAY_ROWS + HOPS_ROWS}


@settings(max_examples=60)
@given(systems(max_components=6, delays=True))
def test_every_check_runs_and_agrees_on_small_systems(system):
    result = sr.verify(system, hops=True, backend="python")
    assert [row.agrees for row in result.rows if row.kind == "method"] == [True] * 10
    assert result.agrees, str(result)


def test_rows_appear_with_delays_and_on_request():
    assert not further_rows(sr.verify(bridge(p=0.9)))
    assert not further_rows(sr.verify(sr.System(nx.empty_graph(1), sr.Connected(), node_p=0.9)))
    assert not further_rows(sr.verify(sr.System(nx.path_graph(3), sr.Reach(0, max_hops=2))))
    assert list(further_rows(sr.verify(bridge(p=0.9, delay=0)))) == DELAY_ROWS
    assert list(further_rows(sr.verify(bridge(p=0.9, node_delay=1)))) == DELAY_ROWS
    result = sr.verify(bridge(p=0.9), hops=True)
    assert (list(further_rows(result)), result.delay) == (HOPS_ROWS, None)
    mean = 2 + 2 * 0.9**3 * 0.1**2 / 0.97848
    assert [row.value for row in further_rows(result).values()] == pytest.approx(
        [mean, mean], rel=1e-14
    )
    assert result.hops.mean == pytest.approx(mean, rel=1e-14)


@pytest.mark.parametrize(
    ("value", "reason"), [(1, "no delay for"), (-1, "is no delay"), ("slow", "not a number")]
)
def test_unusable_delays_skip_their_rows(value, reason):
    graph = sr.network("bridge")
    graph.edges[0, 1]["delay"] = value
    result = sr.verify(sr.System(graph, sr.Reach(0, 3), p=0.9), hops=True)
    assert [row.agrees for row in result.rows[:9]] == [True] * 5 + [None, None, True, True]
    assert all(reason in further_rows(result)[name].detail for name in DELAY_ROWS)
    assert (result.agrees, result.delay) == (True, None)


def test_being_connected_has_no_delay_to_check():
    result = sr.verify(sr.System(sr.network("bridge"), sr.Connected(), p=0.9, delay=1), hops=True)
    assert [row.agrees for row in result.rows[:9]] == [True] * 5 + [None] * 4
    assert all("no source" in row.detail for row in further_rows(result).values())


def test_the_engine_is_not_asked_for_what_nothing_can_check(monkeypatch):
    monkeypatch.setattr(subject, "delay", lambda *_, **__: pytest.fail("the engine was asked"))
    system = sr.System(nx.path_graph(800), sr.Reach(0, 799), p=0.5, delay=1)
    result = sr.verify(system, dd_backend="python")
    assert ([row.ran for row in further_rows(result).values()], result.delay) == (
        [False, False],
        None,
    )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"p": 0},
        {"p": 1},
        {"q": 1e-200},
        {"p": 1e-200},
        {"p": X / (X + Y), "node_q": Y},
        {"p": sympy.exp(-X)},
        {"p": sympy.sqrt(2) / 2},
        {"p": sympy.exp(-sympy.Rational(1, 10**40))},
        {"delay": 0},
        {"p": 0.9, "delay": 10**400},
        {"p": 0.9, "delay": Fraction(1, 3), "node_delay": 10**6},
    ],
)
def test_unusual_values(options):
    result = sr.verify(bridge(**{"delay": DELAYS} | options), hops=True)
    assert [row.agrees for row in further_rows(result).values()] == [True] * 4, str(result)


def moved_mass(answer):
    (first, here), (second, there), *_ = answer.distribution.items()
    moved = {first: here - there / 10**9, second: there + there / 10**9}
    return replace(answer, distribution={**answer.distribution, **moved})


def late_tail(answer):
    *rest, (last, chance) = answer.distribution.items()
    return replace(answer, distribution=dict([*rest, (last + 1, chance)]))


def lost_tail(answer):
    return replace(answer, distribution=dict(list(answer.distribution.items())[:-1]))


def descending(answer):
    return replace(answer, distribution=dict(reversed(list(answer.distribution.items()))))


def slip_in(field):
    return lambda it: replace(it, **{field: getattr(it, field) * Fraction(10**9 + 1, 10**9)})


FAULTS = [
    (moved_mass, "probability of"),
    (late_tail, "cannot occur"),
    (lost_tail, "probability of"),
    (descending, "out of order"),
    (lambda answer: replace(answer, mean=None), "mean"),
    *((slip_in(name), name) for name in ("mean", "variance", "reliability", "unreliability")),
]


@pytest.mark.parametrize(("fault", "words"), FAULTS)
@pytest.mark.parametrize(
    ("call", "p", "in_exact"),
    [("delay", 0.9, True), ("delay", 0.9, False), ("hops", 0.9, False), ("hops", X, False)],
)
def test_a_faulty_distribution_is_caught(monkeypatch, fault, words, call, p, in_exact):
    real = getattr(subject, call)

    def faulty(system, *, exact, **options):
        answer = real(system, exact=exact, **options)
        return fault(answer) if exact == in_exact else answer

    monkeypatch.setattr(subject, call, faulty)
    result = sr.verify(bridge(p=p, delay=DELAYS), hops=True)
    objections = {row.method: row.detail for row in result.rows if row.agrees is False}
    assert list(objections) == [f"dd {call}", f"enumeration {call}"]
    assert all(words in detail for detail in objections.values())
    assert result.disagrees


def test_a_distribution_over_the_engines_budget_skips_its_rows(monkeypatch):
    def refuse(*_, **__):
        raise sr.BudgetError("too many states", "round the delays")

    monkeypatch.setattr(subject, "delay", refuse)
    result = sr.verify(bridge(p=0.9, delay=1))
    assert [row.detail for row in further_rows(result).values()] == ["engine: too many states"] * 2


def test_a_missed_deadline_gives_a_counterexample(monkeypatch):
    def within(limit):
        return sr.System(sr.network("bridge"), sr.Reach(0, 3, max_hops=limit), p=0.9)

    real = subject.Diagram
    monkeypatch.setattr(subject, "Diagram", lambda _, **options: real(within(3), **options))
    found = sr.verify(within(2)).counterexample
    assert (len(found.failed), found.engine_works, found.really_works) == (2, True, False)


def test_the_command():
    found = command.answer("verify bridge -p 0.9 --delay 0.5 --hops --exact")
    assert found["agrees"]
    assert [row["method"] for row in found["rows"][5:9]] == DELAY_ROWS + HOPS_ROWS
    assert found["hops"]["distribution"] == {"2": "9639/10000", "3": "729/50000"}
    assert found["delay"]["distribution"] == {"1": "9639/10000", "3/2": "729/50000"}
