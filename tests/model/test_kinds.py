"""A kind of system has only its own attributes, and what needs another kind refuses it by name."""

import pytest

import symrel as sr
from symrel.errors import InapplicableError
from symrel.methods.enumeration import enumerate_delays
from symrel.symbolic.delays import delay_distribution
from tests.rules import Reaches

BRIDGE = sr.network("bridge")
TRAFFIC = sr.traffic_system({"main": [1, 2], "spare": [3]}, demand=1, p=0.9)
ROUTED = sr.routed_system(sr.System(BRIDGE, sr.Reach(0, 3), p=0.9, delay=1), demand=1, max_hops=2)
RULE = sr.System(BRIDGE, Reaches(0, 3), p=0.9)

NEEDS_A_REQUIREMENT = {
    "delay": sr.delay,
    "hops": sr.hops,
    "enumerated delays": enumerate_delays,
    "dd delays": delay_distribution,
    "lengths": lambda system: system.lengths(in_hops=True),
    "routes": lambda system: sr.routed_system(system, demand=1, max_hops=2),
    "factoring": lambda system: sr.reliability(system, method="factoring"),
    "traversal": lambda system: sr.reliability(system, method="bdd-traversal"),
}


@pytest.mark.parametrize("system", [TRAFFIC, ROUTED])
def test_a_traffic_system_has_no_requirement(system):
    assert not hasattr(system, "requirement")
    assert not hasattr(system, "clauses")


@pytest.mark.parametrize("system", [TRAFFIC, ROUTED, RULE])
@pytest.mark.parametrize("name", NEEDS_A_REQUIREMENT)
def test_another_kind_is_refused_by_name(name, system):
    with pytest.raises(InapplicableError) as refusal:
        NEEDS_A_REQUIREMENT[name](system)
    assert system.kind in refusal.value.cause
    assert refusal.value.remedy
