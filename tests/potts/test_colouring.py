"""Which systems a Potts sum takes, however they are spelled."""

import random
from fractions import Fraction

import networkx as nx
import pytest

import symrel as sr
from symrel.errors import InapplicableError
from symrel.methods.enumeration import enumerate_states
from symrel.potts.colouring import colouring_of
from symrel.potts.primes import residue
from tests.potts.test_elimination import PRIME, summed

BRIDGE = sr.network("bridge")


def on_bridge(requirement, **options):
    return sr.System(BRIDGE, requirement, p=0.9, **options)


@pytest.mark.parametrize(
    ("requirement", "terminals"),
    [
        (sr.Reach(0, 3), {0, 3}),
        (sr.Reach(1), {0, 1, 2, 3}),
        (sr.Reach(sr.all_of([0, 1]), sr.at_least(1, [3])), {0, 1, 3}),
        (sr.Reach(0, 1) & sr.Reach(3, 1), {0, 1, 3}),
        (sr.Reach(sr.any_of([0, 1]), sr.all_of([1, 2])), {1, 2}),
        (sr.Connected([0, 3]) & sr.Reach(0, sr.any_of([2, 3])), {0, 3}),
    ],
)
def test_the_terminals_of_a_requirement(requirement, terminals):
    colouring = colouring_of(on_bridge(requirement))
    assert {colouring.vertices[it].name for it in colouring.terminals} == terminals


def test_whatever_requirement_is_taken_gets_the_right_value():
    draw, taken = random.Random(0), 0

    def side():
        members = draw.sample(range(4), draw.randint(1, 3))
        return sr.at_least(draw.randint(1, len(members)), members)

    for _ in range(150):
        requirement = sr.Reach(side(), side())
        if draw.random() < 0.5:
            requirement &= sr.Reach(side(), [side(), side()])
        system = on_bridge(requirement, node_p=Fraction(2, 3))
        try:
            found = summed(system)
        except InapplicableError:
            continue
        taken += 1
        assert found == residue(enumerate_states(system).reliability(), PRIME), requirement
    assert 50 < taken < 140


@pytest.mark.parametrize("q", [0, 1])
def test_a_risk_that_is_certain_either_way_is_taken(q):
    system = on_bridge(sr.Reach(0, 3), srlg={"duct": [(0, 1), (1, 2)]}, srlg_q=q)
    assert summed(system) == residue(enumerate_states(system).reliability(), PRIME)


@pytest.mark.parametrize(
    ("system", "reason"),
    [
        (on_bridge(sr.Reach(0, sr.any_of([2, 3]))), "one set of terminals"),
        (on_bridge(sr.Reach(0, 1) & sr.Reach(2, 3)), "one set of terminals"),
        (on_bridge(sr.Reach(0, 3, max_hops=2)), "deadline"),
        (on_bridge(sr.Reach(0, 3), srlg={"duct": [(0, 1)]}, srlg_q=0.1), "shared risks"),
        (sr.System(nx.DiGraph([(0, 1)]), sr.Reach(0, 1), p=0.9), "two-way"),
        (sr.traffic_system({"x": ["a"]}, capacity=1, demand=1, p=0.9), "needs a network"),
    ],
)
def test_anything_else_is_refused_with_its_reason(system, reason):
    with pytest.raises(InapplicableError, match=reason):
        colouring_of(system)
