"""A user's rule in the engine: its values, and what is said when the rule is at fault."""

import inspect
import pickle
from dataclasses import dataclass
from fractions import Fraction
from random import Random

import networkx as nx
import pytest

import symrel as sr
from symrel.methods.enumeration import enumerate_states
from tests.rules import EvenWeight, Reaches, ResidualConnectedness, residual_reliability

P, R = Fraction(2, 3), Fraction(9, 10)
BRIDGE = sr.network("bridge")


@pytest.mark.parametrize(
    ("graph", "link_p"),
    [(BRIDGE, 1), (BRIDGE, P), (nx.grid_2d_graph(3, 3), 1), (nx.petersen_graph(), 1)],
)
def test_residual_connectedness_equals_a_sum_over_all_states(graph, link_p):
    system = sr.System(graph, ResidualConnectedness(), p=link_p, node_p=R)
    expected = residual_reliability(graph, R, link_p)
    assert sr.reliability(system, exact=True).reliability == expected
    assert sr.reliability(system).reliability == pytest.approx(float(expected), rel=1e-14)
    assert enumerate_states(system).reliability() == expected


@pytest.mark.parametrize(
    ("side", "connected_sets"),
    # OEIS A059525: the connected induced subgraphs of the n by n grid.
    [(2, 13), (3, 218), (4, 11506), (5, 2301877), (6, 1732082741), (8, 51016818604894742)],
)
def test_residual_connectedness_counts_the_connected_sets_of_a_grid(side, connected_sets):
    system = sr.System(nx.grid_2d_graph(side, side), ResidualConnectedness(), node_p="1/2")
    assert sr.reliability(system, exact=True).reliability * 2 ** (side**2) == connected_sets


def test_residual_connectedness_has_a_closed_form_on_ladders():
    form = sr.closed_form("ladder", ResidualConnectedness(), fail="vertices")
    # OEIS A287151, row 2: the connected induced subgraphs of the ladder.
    counts = [form(n, node_p=Fraction(1, 2), exact=True) * 4**n for n in range(1, 8)]
    assert counts == [3, 13, 40, 108, 275, 681, 1664]
    assert form(5, node_p=R, exact=True) == residual_reliability(nx.ladder_graph(5), R)


@pytest.mark.parametrize("name", ["ladder", "prism", "wheel"])
def test_closed_forms_with_links_failing_too(name):
    form = sr.closed_form(name, ResidualConnectedness(), fail="both")
    expected = residual_reliability(sr.Family.named(name).member(3), R, P)
    assert form(3, p=P, node_p=R, exact=True) == expected


def test_a_rules_terminals_lie_in_the_first_and_the_last_cell():
    mine, built_in = sr.closed_form("ladder", Reaches(0, 1)), sr.closed_form("ladder")
    assert mine.recurrence == built_in.recurrence
    assert mine.expr(9) == built_in.expr(9)


def test_a_rule_that_reads_attributes_has_no_closed_form():
    with pytest.raises(sr.InputError, match=r"EvenWeight.enter \(rules.py, line \d+\): a closed"):
        sr.closed_form("ladder", EvenWeight())


def random_arguments(seed):
    """Loops, parallel and one-way links, shared risks, and components that are certain."""
    draw = Random(seed)
    graph = nx.MultiDiGraph() if seed % 2 else nx.MultiGraph()
    size = draw.randint(1, 4)
    for vertex in range(size):
        graph.add_node(vertex, p=draw.choice([1, 1, R, P, 0]), weight=draw.randint(0, 1))
    for key in range(draw.randint(0, 6)):
        found = {"p": draw.choice([1, R, P, P, 0]), "weight": draw.randint(0, 3)}
        if seed % 2 and draw.random() < 0.4:
            found["directed"] = False
        graph.add_edge(draw.randrange(size), draw.randrange(size), key, **found)
    members = [*graph, *graph.edges(keys=True)]
    risks = {name: draw.sample(members, min(2, len(members))) for name in "xy"[: seed % 3]}
    at_risk = {"srlg": risks, "srlg_p": draw.choice([R, P, P, 0])} if risks else {}
    return graph, at_risk, draw.randrange(size), draw.randrange(size)


@pytest.mark.parametrize("seed", range(150))
def test_rules_agree_with_their_definitions_and_with_the_built_in_model(seed):
    graph, options, source, target = random_arguments(seed)
    built_in = sr.reliability(sr.System(graph, sr.Reach(source, target), **options), exact=True)
    for rule in (Reaches(source, target), EvenWeight()):
        system = sr.System(graph, rule, **options)
        found = sr.reliability(system, exact=True).reliability
        assert found == enumerate_states(system).reliability()
        assert found == sr.reliability(system, exact=True, order=list(graph)[::-1]).reliability
        assert isinstance(rule, EvenWeight) or found == built_in.reliability


def test_terminals_are_named_by_label_and_can_be_perfect():
    rule = Reaches("s", "t")
    system = sr.System(BRIDGE, rule, node_p=R, perfect_terminals=True)
    assert sr.reliability(system, exact=True).reliability == 1 - (1 - R) ** 2
    assert (system.terminals, rule.sources) == ((0, 3), ["s"])
    assert pickle.loads(pickle.dumps(system)).works()


def test_every_kind_is_a_system_and_has_only_its_own_attributes():
    own = sr.System(BRIDGE, EvenWeight())
    traffic = sr.traffic_system({"a": ["x"]}, demand=1)
    assert all(isinstance(system, sr.System) for system in (own, traffic))
    assert (own.monotone, traffic.monotone) == (False, True)
    assert (traffic.works(), traffic.works(traffic.components)) == (True, False)
    assert list(inspect.signature(sr.System).parameters)[:3] == ["graph", "requirement", "p"]


@dataclass(eq=False)
class Box:
    pass


def fault(**methods):
    return sr.System(BRIDGE, type("Mine", (EvenWeight,), methods)(), p=R)


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ({"link": lambda *_: [][0]}, r"link \(test_user.py, line \d+\) raised IndexError"),
        ({"link": lambda *_: [][0]}, r"given the state 0 and link \d -- \d \(down\); mend"),
        ({"start": lambda _: [1]}, r"start \(.*\) returned \[1\], which is not hashable"),
        ({"enter": lambda *_: (1, {})}, r"enter \(.*\) returned \(1, {}\), which is not hashable"),
        ({"enter": lambda *_: Box()}, r"returned Box\(\), which is not hashable by its value"),
        ({"leave": lambda *_: None}, r"leave \(.*\) returned None, given the state . and vertex"),
        ({"leave": lambda self: 0}, r"leave \(.*\) raised TypeError"),
        ({"finish": lambda *_: 2}, r"finish \(.*\) returned 2, .*; return True or False"),
    ],
)
def test_a_fault_in_the_rule_points_at_the_rule(methods, message):
    with pytest.raises(sr.InputError, match=rf"^Mine\b.*{message}"):
        sr.reliability(fault(**methods))


def test_a_fault_in_the_definition_points_at_it_and_keeps_the_users_traceback():
    with pytest.raises(sr.InputError, match=r"Mine.works .* the surviving \w*Graph") as caught:
        fault(works=lambda _, graph: graph.nodes["x"]).works()
    assert isinstance(caught.value.__cause__, KeyError)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((nx.DiGraph([(0, 1)]), ResidualConnectedness()), {}, "does not say that it heeds"),
        ((BRIDGE, EvenWeight), {}, r"is a class; give an instance"),
        ((BRIDGE, EvenWeight()), {"delay": 1}, "has no delay"),
        ((BRIDGE, Reaches("s", "nowhere")), {}, "nowhere"),
        ((BRIDGE, type("Mine", (EvenWeight,), {"sources": "st"})()), {}, "list of vertices"),
        ((BRIDGE, type("Mine", (EvenWeight,), {"monotone": "no"})()), {}, "True or False"),
    ],
)
def test_what_a_rule_cannot_take_is_refused(arguments, options, message):
    with pytest.raises(sr.InputError, match=message):
        sr.System(*arguments, **options)


def test_a_rule_whose_states_never_merge_is_stopped_by_the_budget():
    growing = type("Mine", (EvenWeight,), {"link": lambda _, x, link: 2 * x + link.up})()
    growing.enter = lambda state, vertex: state
    system = sr.System(sr.network("grid:6x6"), growing, p=R)
    with pytest.raises(sr.BudgetError, match="states that remember less") as caught:
        sr.reliability(system, max_memory="1MB")
    assert caught.value.limit == ("max_memory", 10**6)
    with pytest.raises(sr.BudgetError) as caught:
        sr.reliability(system, max_seconds=0.05)
    assert caught.value.limit == ("max_seconds", 0.05)


class Tally:
    links = 0


@pytest.mark.parametrize(
    ("first", "after", "message"),
    [
        ((1, (Tally(),)), lambda state, link: state, "not hashable by its value"),
        (0, lambda state, link: (state, frozenset([Tally()])), "not hashable by its value"),
        (0, lambda state, link: state if link.up else False, "return WORKS or FAILS"),
    ],
)
def test_a_slip_that_would_pass_for_an_answer_is_refused(first, after, message):
    with pytest.raises(sr.InputError, match=message):
        sr.reliability(sr.System(sr.network("bridge"), Stepping(first, after), p=0.9))


def test_booleans_and_markers_can_be_states():
    for first, after in [
        (True, lambda state, link: state and link.up),
        ((object(), None, len), lambda state, link: state if link.up else sr.Rule.FAILS),
    ]:
        system = sr.System(sr.network("bridge"), Stepping(first, after), p=0.9)
        assert sr.reliability(system).reliability == pytest.approx(0.9**5)


class Stepping(sr.Rule):
    def __init__(self, first, after):
        self.first, self.link = first, after

    def start(self):
        return self.first

    def finish(self, state):
        return bool(state)

    def works(self, graph):
        return graph.number_of_edges() == 5
