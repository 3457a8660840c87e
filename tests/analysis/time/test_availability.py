import math
from fractions import Fraction

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings

import symrel as sr
from symrel.methods.enumeration import enumerate_states
from tests.strategies import systems

FIELDS = ("availability", "unavailability", "failure_frequency", "mean_up_time", "mean_down_time")
PAIR = sr.System(nx.MultiGraph([(0, 1)] * 2), sr.Reach(0, 1))


def flow_into_failure(system, up_times):
    """The long-run rate of the transitions from a working state to a failed one."""
    table, flow = enumerate_states(system).table, 0
    chances = [system.probabilities[component] for component in system.components]
    for state in filter(table.__getitem__, range(len(table))):
        share = math.prod(c.q if state >> i & 1 else c.p for i, c in enumerate(chances))
        flow += share * sum(1 / up for i, up in enumerate(up_times) if not table[state | 1 << i])
    return flow


@settings(max_examples=50)
@given(systems(max_components=7).filter(lambda system: system.components))
def test_frequency_is_the_flow_into_failed_states(system):
    times, up_times = {}, []
    for cycle, component in enumerate(system.components, 10):
        prefix = {sr.Link: "", sr.Vertex: "node_", sr.SharedRisk: "srlg_"}[type(component)]
        chance = system.probabilities[component]
        times.setdefault(prefix + "mtbf", {})[component] = chance.p * cycle
        times.setdefault(prefix + "mttr", {})[component] = chance.q * cycle
        up_times.append(chance.p * cycle)
    exact = sr.availability(system, exact=True, **times)
    assert exact.availability == enumerate_states(system).reliability()
    assert exact.failure_frequency == flow_into_failure(system, up_times)
    for backend in ("python", "numba"):
        found = sr.availability(system, backend=backend, **times)
        for name in FIELDS:
            value, expected = getattr(found, name), getattr(exact, name)
            assert value == expected or math.isclose(value, expected, rel_tol=1e-13)


def test_a_pair_is_down_for_half_a_repair():
    found = sr.availability(PAIR, mtbf=98, mttr=2, unit="days", exact=True)
    assert found.downtime_per_year == Fraction(365, 2500)
    assert (found.mean_up_time, found.mean_down_time) == (2499, 1)
    assert found.failures_per_year == Fraction(365, 2500)
    assert "(3.504 hours)" in str(found)
    assert sr.reliability(found.system, exact=True).unreliability == Fraction(1, 2500)


def test_times_may_be_symbols():
    up, down = sympy.symbols("up down", positive=True)
    assert sympy.cancel(sr.availability(PAIR, mtbf=up, mttr=down).mean_down_time) == down / 2


def test_probabilities_alone_give_no_frequency():
    found = sr.availability(sr.System(nx.path_graph(2), sr.Connected(), p=0.999))
    assert (found.downtime_per_year, found.failure_frequency) == (pytest.approx(8.76), None)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "give mtbf and mttr"),
        ({"mtbf": 5}, "no mttr for link"),
        ({"mtbf": 0, "mttr": 0}, "impossible"),
        ({"mtbf": {(0, 1, 0): 5}, "mttr": {(0, 1, 0): 1}}, r"no mtbf and mttr for .*key 1"),
        ({"mtbf": 5, "mttr": 1, "unit": "ages"}, "unknown unit"),
    ],
)
def test_bad_input_is_refused(given, message):
    with pytest.raises(sr.InputError, match=message):
        sr.availability(PAIR, **given)
