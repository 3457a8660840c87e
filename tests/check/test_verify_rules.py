"""`verify` holds a user's rule to its plain definition, and claims no more than it checked."""

import random
from fractions import Fraction

import networkx as nx
import pytest

import symrel as sr
from symrel.check import invariants
from symrel.model.rule import RuleError
from tests.rules import EvenWeight, Reaches, ResidualConnectedness, residual_reliability

BRIDGE, GRID, LARGE = map(sr.network, ["bridge", "grid:3x3", "grid:5x5"])
NINE_TENTHS = Fraction(9, 10)
EVIDENCE = {"followed states", "sampling", "another order"}


def rows(found):
    return {row.method: row for row in found.rows}


def surviving(graph, failed):
    left = graph.copy()
    left.remove_edges_from((it.u, it.v) for it in failed if isinstance(it, sr.Link))
    left.remove_nodes_from(it.name for it in failed if isinstance(it, sr.Vertex))
    return left


class ForgetsClosedBlocks(ResidualConnectedness):
    def enter(self, state, vertex):
        return super().enter((state[0], False), vertex)


class IgnoresFailedLinks(ResidualConnectedness):
    def link(self, state, link):
        blocks = [state[0][place] for place in link.places]
        return super().link(
            state, link if None in blocks else type(link)(True, None, link.places, False)
        )


class AcceptsNoSurvivor(ResidualConnectedness):
    def finish(self, state):
        return True


class FalselyMonotone(ResidualConnectedness):
    monotone = True


class Table(sr.Rule):
    """Works for just these sets of links, and says that it is monotone."""

    monotone = True

    def __init__(self, sets):
        self.sets = sets

    def start(self):
        return frozenset()

    def link(self, state, link):
        return state | {link.attributes["number"]} if link.up else state

    def finish(self, state):
        return state in self.sets

    def works(self, graph):
        return frozenset(number for *_, number in graph.edges(data="number")) in self.sets


@pytest.mark.parametrize(
    ("graph", "link_p"), [(BRIDGE, NINE_TENTHS), (BRIDGE, 1), (GRID, 1), (nx.petersen_graph(), 1)]
)
def test_residual_connectedness_is_verified(graph, link_p):
    system = sr.System(graph, ResidualConnectedness(), p=link_p, node_p=NINE_TENTHS)
    found = sr.verify(system, exact=True)
    assert found.verdict.startswith("Verified"), str(found)
    assert found.compared_by == {"reliability": ["enumeration"], "polynomial": ["enumeration"]}
    assert found.reliability.reliability == residual_reliability(graph, NINE_TENTHS, link_p)


def test_with_failing_links_the_petersen_graph_is_within_reach():
    system = sr.System(nx.petersen_graph(), ResidualConnectedness())
    found = sr.verify(system, max_seconds=30)
    assert found.agrees, str(found)
    assert found.polynomial.counts[9] == 2000  # its spanning trees


def test_each_skipped_check_says_why():
    found = rows(sr.verify(sr.System(BRIDGE, EvenWeight(), p=0.9), hops=True))
    ran = {name for name, row in found.items() if row.ran}
    assert ran == {"enumeration", "R + U = 1", "count bounds", *EVIDENCE}
    assert "a rule of your own has no dd function" in found["dd float value"].detail
    assert "has no Z3 encoding" in found["Z3"].detail
    assert "a delay needs a network with a requirement" in found["enumeration hops"].detail
    for name in ("tie-sets", "cut-sets", "bdd-factoring", "monotonicity", "value bounds"):
        assert "needs a monotone system" in found[name].detail


def test_a_monotone_rule_gets_the_methods_that_rest_on_the_definition():
    found = sr.verify(sr.System(BRIDGE, Reaches(0, 3), p=0.9), max_seconds=600)
    assert found.agrees
    for name in ("tie-sets", "cut-sets", "disjoint-products", "bdd-factoring", "bdd-paths"):
        assert rows(found)[name].value == 0.97848
    assert rows(found)["monotone claim"].detail.endswith("in any of its 2^5 states")


@pytest.mark.parametrize("graph", [GRID, LARGE])
@pytest.mark.parametrize("rule", [ForgetsClosedBlocks(), AcceptsNoSurvivor(), IgnoresFailedLinks()])
def test_a_planted_fault_gives_a_true_counterexample(rule, graph):
    chances = {"p": 0.9} if isinstance(rule, IgnoresFailedLinks) else {"node_p": 0.9}
    found = sr.verify(sr.System(graph, rule, **chances))
    assert found.verdict.startswith("DISAGREEMENT")
    assert rows(found)["enumeration" if graph is GRID else "followed states"].agrees is False
    left = surviving(graph, found.counterexample.failed)
    assert found.counterexample.really_works == (len(left) > 0 and nx.is_connected(left))
    assert found.counterexample.engine_works != found.counterexample.really_works


def test_a_sample_verifies_no_figure():
    system = sr.System(LARGE, ResidualConnectedness(), node_p=0.9)
    found = sr.verify(system)
    sampled = rows(found)["followed states"]
    assert (sampled.agrees, sampled.figures, rows(found)["enumeration"].ran) == (True, (), False)
    assert "of the 2^25 states" in sampled.detail
    assert (found.agrees, found.disagrees) == (False, False)
    assert found.verdict.startswith("Not verified: every independent check was skipped")
    assert rows(sr.verify(system, seed=found.seed))["followed states"].detail == sampled.detail


@pytest.mark.parametrize(("graph", "pairs"), [(GRID, 10**6), (LARGE, 10**6), (LARGE, 1)])
def test_a_false_claim_to_be_monotone_is_refuted(monkeypatch, graph, pairs):
    monkeypatch.setattr(invariants, "MAX_PAIRS", pairs)
    found = sr.verify(sr.System(graph, FalselyMonotone(), node_p=0.9))
    assert [row.method for row in found.rows if row.agrees is False] == ["monotone claim"]
    failed, repaired = found.counterexample.failed, found.counterexample.repaired
    assert nx.is_connected(surviving(graph, failed))
    assert not nx.is_connected(surviving(graph, failed - {repaired}))
    assert f"but not once {repaired} is repaired" in str(found)


def test_the_claim_holds_just_for_monotone_truth_tables():
    graph = nx.Graph([(i, i + 1, {"number": i}) for i in range(4)])
    subsets = [frozenset(i for i in range(4) if bits >> i & 1) for bits in range(16)]
    draw, outcomes = random.Random(0), set()
    for _ in range(60):
        paths = draw.sample(subsets, 2)
        sets = {it for it in subsets if any(path <= it for path in paths)}
        sets ^= {draw.choice(subsets)}
        is_monotone = all(it | {i} in sets for it in sets for i in range(4))
        found = sr.verify(sr.System(graph, Table(sets), p=0.9))
        assert rows(found)["monotone claim"].agrees == found.agrees == is_monotone
        outcomes.add(is_monotone)
    assert outcomes == {True, False}


def test_a_claim_that_was_tested_on_a_sample_says_so(monkeypatch):
    monkeypatch.setattr(invariants, "MAX_PAIRS", 1)
    found = rows(sr.verify(sr.System(LARGE, Reaches(0, 24), node_p=0.9)))["monotone claim"]
    assert (found.agrees, "a sample" in found.detail) == (True, True)


def test_wrong_states_are_not_taken_for_a_false_claim():
    class Backwards(Reaches):
        def finish(self, state):
            return not state

    found = rows(sr.verify(sr.System(nx.path_graph(4), Backwards(0, 3), p=0.9)))
    assert found["enumeration"].agrees is False
    assert not any(row.counterexample and row.counterexample.repaired for row in found.values())


@pytest.mark.parametrize("graph", [BRIDGE, LARGE])
@pytest.mark.parametrize("error", [ValueError("NULL"), sr.BudgetError("too much")])
def test_a_definition_that_raises_is_never_a_skipped_check(graph, error):
    class Raises(Reaches):
        def works(self, graph):
            raise error

    with pytest.raises(RuleError, match=r"Raises\.works"):
        sr.verify(sr.System(graph, Raises(0, 3), node_p=0.9))
