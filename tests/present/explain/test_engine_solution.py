"""The engine's levels, against Herrmann's thesis and against plain graph searches."""

import re
from collections import Counter
from fractions import Fraction
from itertools import product
from math import prod

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings

import symrel as sr
from tests.networks import grid
from tests.strategies import systems

THESIS_NETWORK = nx.Graph([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)])

# Section 3.4: each state's VS, its probability and its two children. No state has a condition.
THESIS = [
    {"N0": ("0", "1", "N1", "N2")},
    {"N1": ("0", "0.1", "fails", "N4"), "N2": ("0, 1", "0.9", "N5", "N6")},
    {
        "N4": ("2", "0.09", "N9", "N10"),
        "N5": ("1", "0.09", "N11", "N10"),
        "N6": ("1, 2", "0.81", "N10", "N10"),
    },
    {
        "N9": ("2", "0.009", "N19", "N19"),
        "N10": ("1, 2", "0.972", "N19", "works"),
        "N11": ("1", "0.009", "fails", "works"),
    },
    {"N19": ("2", "0.1062", "fails", "works")},
]


def bridge(method, **options):
    return sr.explain(sr.System(THESIS_NETWORK, sr.Reach(0, 3), **options), method, exact=True)


def ending(explanation, end):
    return [sum(level.arrivals().get(end, ())) for level in explanation.levels]


@pytest.mark.parametrize("method", ["obdd-a", "obdd-h"])
def test_the_bridge_has_the_levels_of_the_thesis(method):
    found = bridge(method, p=0.9)
    assert [(x.component.u, x.component.v) for x in found.levels] == list(THESIS_NETWORK.edges)
    assert [
        {x.name: (x.probability, x.down.to, x.up.to) for x in level.states}
        for level in found.levels
    ] == [
        {name: (Fraction(p), down, up) for name, (_, p, down, up) in level.items()}
        for level in THESIS
    ]
    assert ending(found, "works") == [0, 0, 0, Fraction("0.8829"), Fraction("0.09558")]
    assert found.reliability == Fraction("0.97848")
    assert "merge into N10: 0.081 + 0.081 + 0.081 + 0.729 = 0.972" in str(
        sr.explain(sr.System(THESIS_NETWORK, sr.Reach(0, 3), p=0.9), method)
    )


def test_the_labels_are_those_of_sections_3_4_and_4_4():
    assert [{x.name: x.label for x in level.states} for level in bridge("obdd-a").levels] == [
        {name: f"({{{reached}}}, {{}})" for name, (reached, *_) in level.items()}
        for level in THESIS
    ]
    levels = bridge("obdd-h").levels
    assert [level.frontier for level in levels[:3]] == [("0",), ("0", "1"), ("1", "2")]
    assert [x.label for level in levels[:2] for x in level.states] == [
        "[0]*",
        "[0]* [1]",
        "[0, 1]*",
    ]


def test_a_symbolic_bridge_has_the_same_values_at_the_thesis_s_p():
    p, found = sympy.Symbol("p"), bridge("obdd-h")
    assert found.reliability == 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    for level, printed in zip(found.levels, THESIS, strict=True):
        for state in level.states:
            at_nine_tenths = state.probability.subs(p, sympy.Rational(9, 10))
            assert at_nine_tenths == sympy.Rational(printed[state.name][1])
    assert re.search(r"N9 +\[1\] \[2\]\* +p\*\(1 - p\)\*\*2 ", found.text())


def test_vertices_that_fail_give_the_thesis_s_value():
    assert bridge("auto", node_p=0.9).reliability == Fraction("0.8019")


def test_a_grid_has_the_size_in_the_thesis_s_table_3_2():
    widths = [len(level.states) for level in sr.explain(grid(5, 5), max_rows=2000).levels]
    assert (sum(widths), max(widths)) == (1694, 90)


def walks(explanation):
    """Each state, with the graph of working links for every way of getting there."""
    reached = [(explanation.levels[0].states[0].name, [])]
    for level in explanation.levels:
        states, following = {state.name: state for state in level.states}, []
        for name, links in reached:
            if state := states.get(name):
                graph = nx.Graph(links)
                graph.add_nodes_from(range(9))
                yield state, list(map(int, level.frontier)), graph
                link = level.component.u, level.component.v
                following += [(state.down.to, links), (state.up.to, [*links, link])]
        reached = following


def test_blocks_are_the_connected_parts_of_what_works():
    terminals = {0, 5, 6}
    for state, frontier, graph in walks(sr.explain(grid(3, 3, sr.Connected(terminals)))):
        parts = (part for part in nx.connected_components(graph) if part & {*frontier})
        assert set(re.findall(r"\[.*?\]\*?", state.label)) == {
            f"{sorted(part & {*frontier})}{'*' * bool(part & terminals)}" for part in parts
        }


def test_pairs_are_the_reached_vertices_and_the_paths_between_the_others():
    for state, frontier, graph in walks(sr.explain(grid(3, 3), "obdd-a")):
        reached = [v for v in frontier if nx.has_path(graph, 0, v)]
        others = [v for v in frontier if v not in reached]
        paths = [(u, v) for u, v in product(others, others) if u != v and nx.has_path(graph, u, v)]
        assert state.label == f"({{{str(reached)[1:-1]}}}, {{{str(paths)[1:-1]}}})"


def test_times_under_a_deadline_are_shortest_distances():
    seen = set()
    for state, _, graph in walks(sr.explain(grid(3, 3, sr.Reach(0, 8, max_hops=6)))):
        for vertex, time in re.findall(r"\((\d), (\d)\)", state.label.partition("}")[0]):
            assert nx.shortest_path_length(graph, 0, int(vertex)) == int(time)
            seen.add(int(time))
    assert seen >= set(range(5))


def by_enumeration(system):
    return sr.reliability(system, exact=True, method="enumeration").reliability


@settings(max_examples=120)
@given(systems(max_components=7) | systems(max_components=7, delays=True))
def test_any_model_adds_up_and_no_two_states_of_a_level_read_alike(system):
    found = sr.explain(system, exact=True)
    assert found.reliability == by_enumeration(system)
    for level in found.levels:
        assert len({state.label for state in level.states}) == len(level.states)
    if found.levels:
        assert sum(ending(found, "fails")) == found.unreliability


def test_each_state_s_probability_is_that_of_the_ways_to_it():
    chances = {link: Fraction(n, 11) for n, link in enumerate(THESIS_NETWORK.edges, 5)}
    found, totals = bridge("obdd-h", p=chances), Counter()
    depth = {x.name: n for n, level in enumerate(found.levels) for x in level.states}
    for state, _, graph in walks(found):
        decided = list(chances.items())[: depth[state.name]]
        totals[state.name] += prod(p if graph.has_edge(*link) else 1 - p for link, p in decided)
    assert totals == {x.name: x.probability for level in found.levels for x in level.states}


@pytest.mark.parametrize("method", ["auto", "traffic-factoring", "tie-sets"])
def test_traffic_paths_give_the_value_of_koizumi_and_hayashi_s_example(method):
    paths = {"A": [1, 6], "B": [1, 5, 7, 8], "C": [3, 4, 7, 8]}
    system = sr.traffic_system(paths, demand=200, capacity=100, p=0.9)
    assert re.search(r"R = (.* = )?0\.6967782\n", sr.explain(system, method).text())


def test_an_order_is_followed():
    found = sr.explain(sr.System(THESIS_NETWORK, sr.Reach(0, 3), p=0.9), order=[3, 2, 1, 0])
    assert found.levels[0].frontier == ("3",)
    assert found.reliability == 0.97848


@pytest.mark.parametrize(("p", "verdict"), [(1, "always works"), (0, "can never work")])
def test_a_certain_system_has_no_levels(p, verdict):
    found = bridge("auto", p=p)
    assert (found.reliability, found.levels) == (p, ())
    assert verdict in found.text()


def test_a_probability_may_be_any_formula():
    p = sympy.exp(-sympy.Symbol("t"))
    assert bridge("auto", p=p).reliability == 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
