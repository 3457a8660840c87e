"""Each analysis on a rule that a repair can bring down: right, or refused by name."""

from fractions import Fraction
from itertools import product
from math import prod

import networkx as nx
import pytest
import sympy

import symrel as sr
from tests.rules import ResidualConnectedness, residual_reliability

P = sympy.Symbol("p")
PATH = nx.path_graph(3)


class LinksUp(sr.Rule):
    """It works if the number of working links is one of these."""

    def __init__(self, *numbers):
        self.numbers = numbers

    def start(self):
        return 0

    def link(self, state, link):
        return state + link.up

    def finish(self, state):
        return state in self.numbers

    def works(self, graph):
        return graph.number_of_edges() in self.numbers


def unreliability(graph, chances):
    total = 0
    for state in product((False, True), repeat=len(graph)):
        left = graph.subgraph(vertex for vertex, up in zip(graph, state, strict=True) if up)
        if not (left and nx.is_connected(left)):
            pairs = zip(graph, state, strict=True)
            total += prod(chances[v] if up else 1 - chances[v] for v, up in pairs)
    return total


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("small", [Fraction(1, 10), Fraction(1, 10**40)])
def test_importance_has_signs_and_keeps_its_digits(exact, small):
    chances = {0: 1 - small, 1: small, 2: 1 - 2 * small}
    system = sr.System(PATH, ResidualConnectedness(), node_p=chances)
    found, total = sr.importance(system, exact=exact), unreliability(PATH, chances)
    for vertex in PATH:
        down, up = (unreliability(PATH, chances | {vertex: x}) for x in (0, 1))
        row = found[vertex]
        assert row.birnbaum == pytest.approx(down - up, rel=1e-14, abs=0)
        assert row.risk_achievement_worth == pytest.approx(down / total, rel=1e-14, abs=0)
    assert found[0].birnbaum < 0
    assert "e-308" not in str(found)


def test_a_harmful_component_ranks_by_the_size_of_its_effect():
    # Exactly one of two links: each one's Birnbaum importance is 1 - 2 p(the other).
    system = sr.System(PATH, LinksUp(1), p={(0, 1): 0.4, (1, 2): 0.9})
    assert [row.birnbaum for row in sr.importance(system).ranked()] == [-0.8, 0.2]


def test_a_cancelled_importance_is_shown_as_0():
    table = sr.importance(sr.System(PATH, LinksUp(1), p=0.5)).table()
    assert table.splitlines()[1].split()[-5:] == ["0", "0", "1", "1", "0"]


def test_a_polynomial_that_is_0_at_1_is_factored_and_solved():
    found = sr.polynomial(sr.System(PATH, LinksUp(1)))
    assert found.factored == 2 * P * (1 - P)
    assert found.solve(Fraction(3, 8)).lower == Fraction(1, 4)  # and not the other root, 3/4
    assert found.solve(Fraction(1, 2)).lower == Fraction(1, 2)  # where it only touches
    with pytest.raises(sr.InputError, match="no p reaches"):
        found.solve(0.6)


@pytest.mark.parametrize("method", ["auto", "enumeration"])
def test_a_signature_is_refused(method):
    found = sr.polynomial(sr.System(PATH, LinksUp(1)), method=method)
    with pytest.raises(sr.InputError, match="a signature needs a monotone"):
        found.signature  # noqa: B018


@pytest.mark.parametrize(
    "ask",
    [sr.minimal_cuts, sr.minimal_paths, sr.lifetime, lambda x: sr.availability(x, mtbf=9, mttr=1)],
)
def test_what_needs_monotonicity_is_refused(ask):
    with pytest.raises(sr.InputError, match="needs a monotone system, and 'LinksUp'"):
        ask(sr.System(PATH, LinksUp(1), p=0.9))


@pytest.mark.parametrize("ask", [sr.delay, sr.hops, sr.surviving_capacity])
def test_what_needs_another_kind_is_refused(ask):
    with pytest.raises(sr.InputError, match="this is a system with a rule of your own"):
        ask(sr.System(PATH, LinksUp(1), p=0.9))


def test_the_other_analyses_agree_with_a_sum_over_all_states():
    graph, p = nx.petersen_graph(), Fraction(3, 5)
    system = sr.System(graph, ResidualConnectedness(), node_p=p)
    expected = residual_reliability(graph, p)
    bounds = sr.bounds(system, max_states=4)
    assert bounds.dropped_states
    assert bounds.lower <= expected <= bounds.upper
    assert sr.availability(system, exact=True).availability == expected
    assert sr.compile_diagram(system).sweep(0.6).reliability == pytest.approx(expected)
    assert sr.formula(system, each=True).function()(*[0.6] * 10) == pytest.approx(expected)
    assert sr.survival_signature(system)[2] == Fraction(15, 45)  # two vertices and a link


def test_a_family_that_oscillates_has_no_limit():
    class EvenRungs(sr.Rule):
        def start(self):
            return 0

        def enter(self, state, vertex):
            return (state + 1) % 4

        def finish(self, state):
            return state == 0

        def works(self, graph):
            return len(graph) % 4 == 0

    form = sr.closed_form("ladder", EvenRungs())
    assert [form.expr(n) for n in (4, 5, 6)] == [1, 0, 1]
    assert form.limit is None
    assert "oscillates" in str(form)
