"""Each method is right on a user's rule, or refuses it by name."""

from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import strategies as st

import symrel as sr
from symrel.analysis.approximation import BOUNDING_METHODS
from symrel.analysis.textbook import EXACT_METHODS
from symrel.errors import InapplicableError
from symrel.methods.enumeration import delay_in_state, enumerate_delays
from symrel.model.rule import RuleError
from symrel.symbolic.delays import delay_distribution
from symrel.testing import Disagreement, as_graph, check_engine
from tests.rules import EvenWeight, Reaches, ResidualConnectedness, residual_reliability

P, BRIDGE = Fraction(9, 10), sr.network("bridge")
REACHES = sr.System(BRIDGE, Reaches(0, 3), p=P)
RESIDUAL = sr.System(BRIDGE, ResidualConnectedness(), p=P, node_p=P)
EVEN = sr.System(nx.cycle_graph(4), EvenWeight(), p=P)
BY_DEFINITION = {"enumeration", "failures"}
IF_MONOTONE = {
    "tie-sets",
    "cut-sets",
    "disjoint-products",
    "bdd-factoring",
    "bdd-paths",
    "bdd-cuts",
}
IF_MONOTONE |= {"subset", "truncated-cut-sets", "truncated-tie-sets"}

every_rule = pytest.mark.parametrize(
    ("system", "expected"),
    [
        (REACHES, Fraction("0.97848")),
        (RESIDUAL, residual_reliability(BRIDGE, P, P)),
        (EVEN, (1 + (1 - 2 * P) ** 4) / 2),
    ],
)


def applies(system, method):
    return method in BY_DEFINITION or (system.monotone and method in IF_MONOTONE)


def refused(method):
    cause = "needs a monotone system" if method in IF_MONOTONE else "a rule of your own"
    return pytest.raises(InapplicableError, match=f"^{method} does not apply: .*{cause}")


@every_rule
@pytest.mark.parametrize("method", EXACT_METHODS)
@pytest.mark.parametrize(
    "solve",
    [
        lambda system, method: sr.reliability(system, method=method, exact=True).reliability,
        lambda system, method: sr.polynomial(system, method=method)(P),
        lambda system, method: sr.steps(system, method).steps[-1].value,
    ],
)
def test_an_exact_method(solve, method, system, expected):
    if applies(system, method):
        assert solve(system, method) == expected
    else:
        with refused(method):
            solve(system, method)


@every_rule
@pytest.mark.parametrize("method", BOUNDING_METHODS)
@pytest.mark.parametrize("up_to", [1, 2, 99])
def test_a_bound(method, up_to, system, expected):
    if applies(system, method):
        found = sr.approximate(system, method=method, up_to=up_to, exact=True)
        assert found.lower <= expected <= found.upper
        assert up_to < 99 or found.lower == found.upper
    else:
        with refused(method):
            sr.approximate(system, method=method, up_to=up_to)


@every_rule
def test_sampling_covers_the_exact_value(system, expected):
    found = sr.monte_carlo(system, samples=20_000, confidence=0.999)
    assert found.lower < expected < found.upper < found.lower + 0.03


@pytest.mark.parametrize("system", [REACHES, RESIDUAL])
@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (sr.structure_function, "has no dd function"),
        (sr.prove, "has no Z3 encoding"),
        (lambda system: sr.prove(system, survives=1), "has no Z3 encoding"),
        *(
            (call, "a delay needs")
            for call in (delay_in_state, enumerate_delays, delay_distribution)
        ),
    ],
)
def test_what_cannot_read_a_rule_says_so(call, cause, system):
    with pytest.raises(InapplicableError, match=cause):
        call(system)


def test_an_engine_is_checked_on_rules():
    drawn = st.sampled_from([REACHES, RESIDUAL, EVEN])
    assert check_engine(sr.reliability, drawn) == 3
    with pytest.raises(Disagreement, match="link 0 -- 1: p = 9/10"):
        check_engine(lambda _: 0.5, drawn)
    assert as_graph(sr.System(nx.Graph([(0, 1, {"delay": 1})]), EvenWeight())).has_edge(0, 1)


class Raises(Reaches):
    def works(self, graph):
        raise ValueError("NULL")


@pytest.mark.parametrize(
    "call",
    [
        *(lambda it, name=name: sr.steps(it, name) for name in ("enumeration", "bdd-cuts")),
        lambda system: sr.approximate(system, method="subset"),
        sr.monte_carlo,
        lambda system: check_engine(sr.reliability, st.just(system)),
    ],
)
def test_a_rule_that_raises_is_named(call):
    with pytest.raises(RuleError, match=r"^Raises\.works"):
        call(sr.System(BRIDGE, Raises(0, 3), p=P))
