"""Traffic paths: the paper's values, the definition by brute force, and every analysis."""

import pickle
from fractions import Fraction
from itertools import product
from math import prod

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from tests.command import answer, run
from verify.traffic import half_of_the_short_paths

PAPER = {"y1": [1, 6], "y2": [1, 5, 7, 8], "y3": [3, 4, 7, 8]}


@pytest.mark.parametrize(
    ("demand", "expected"), [(100, "0.9471249"), (200, "0.6967782"), (201, "0")]
)
@pytest.mark.parametrize(
    "capacity",
    [{"capacity": 100, "ceiling": 200}, {"capacity": lambda paths: 100 * min(2, len(paths))}],
)
def test_koizumi_and_hayashis_example(demand, expected, capacity):
    system = sr.traffic_system(PAPER, demand=demand, p=dict.fromkeys(range(1, 9), 0.9), **capacity)
    assert sr.reliability(system, exact=True).reliability == Fraction(expected)
    assert sr.reliability(system, exact=True, method="traffic-factoring").reliability == Fraction(
        expected
    )
    assert sr.surviving_capacity(system, exact=True).at_least(demand) == Fraction(expected)
    assert sr.Element(2) in system.components  # it lies on no path, and gets no level
    assert sr.reliability(system).stats.levels <= 7
    checks = {row.method: row.agrees for row in sr.verify(system, max_seconds=6000).rows}
    assert all(checks[name] for name in ("dd function", "enumeration", "Z3", "traffic-factoring"))
    assert False not in checks.values()


@settings(max_examples=150)
@given(
    st.lists(st.frozensets(st.integers(0, 6), max_size=4), min_size=1, max_size=7),
    st.lists(st.sampled_from([1, 2, 0, 5, Fraction(1, 2)]), min_size=7, max_size=7),
    st.lists(st.sampled_from([Fraction(9, 10), Fraction(1, 3), 1, 0]), min_size=7, max_size=7),
    st.integers(0, 8),
    st.sampled_from([None, 3]),
    st.booleans(),
)
def test_every_road_follows_the_definition(paths, capacities, chances, demand, ceiling, squared):
    def capacity(working):
        return sum(capacities[index] for index in working) ** (2 if squared else 1)

    expected = {}
    for ups in product([False, True], repeat=7):
        carried = capacity(index for index, path in enumerate(paths) if all(ups[e] for e in path))
        carried = carried if ceiling is None else min(carried, ceiling)
        if chance := prod(p if up else 1 - p for p, up in zip(chances, ups, strict=True)):
            expected[carried] = expected.get(carried, 0) + chance
    works = sum(chance for carried, chance in expected.items() if carried >= demand)

    system = sr.traffic_system(
        dict(enumerate(paths)),
        demand=demand,
        capacity=capacity if squared else dict(enumerate(capacities[: len(paths)])),
        ceiling=ceiling,
        p=dict(enumerate(chances)),
    )
    for backend in ("python", "numba"):
        assert sr.reliability(system, exact=True, backend=backend).reliability == works
        assert sr.surviving_capacity(system, exact=True, backend=backend).distribution == expected
    assert (
        sr.reliability(system, exact=True, method="traffic-factoring").reliability
        == sr.structure_function(system).reliability()
        == works
    )


def test_every_analysis_takes_a_traffic_system():
    system = sr.traffic_system({"main": ["a", "b"], "spare": ["a", "c"]}, demand=1, p=0.9)
    a, b, c = map(sr.Element, "abc")
    p = sympy.Symbol("p")
    assert sr.polynomial(system).expr == 2 * p**2 - p**3
    each = sr.expression(system, each=True)
    assert each.subs(dict.fromkeys(each.free_symbols, p)).expand() == 2 * p**2 - p**3
    assert set(sr.minimal_cuts(system)) == {frozenset([a]), frozenset([b, c])}
    assert sr.importance(system, exact=True)["a"].birnbaum == Fraction(99, 100)
    assert sr.lifetime(system, rate=1, exact=True).mttf == Fraction(2, 3)
    assert sr.availability(system, mtbf=9, mttr=1, exact=True).availability == Fraction(891, 1000)
    with pytest.raises(
        sr.InputError, match="needs a network with a requirement, and this is a traffic system"
    ):
        sr.hops(system)


@pytest.mark.parametrize(
    "method",
    [
        "enumeration",
        "tie-sets",
        "cut-sets",
        "disjoint-products",
        "bdd-factoring",
        "bdd-paths",
        "bdd-cuts",
        "dd",
    ],
)
def test_the_textbook_methods_take_a_traffic_system(method):
    system = sr.traffic_system(PAPER, demand=2, p=0.9)
    assert sr.reliability(system, method=method).reliability == 0.6967782
    assert sr.approximate(system).lower < 0.6967782 < sr.approximate(system).upper


@pytest.mark.parametrize("method", ["transformation", "factoring", "bdd-traversal"])
def test_methods_that_need_a_graph_refuse_a_traffic_system(method):
    with pytest.raises(sr.InputError, match=f"^{method} does not apply: .*a traffic system"):
        sr.reliability(half_of_the_short_paths(4), method=method)


def test_many_local_paths_keep_a_narrow_diagram():
    paths = {start: range(start, start + 3) for start in range(300)}
    found = sr.reliability(sr.traffic_system(paths, demand=1, p=0.1), exact=True)
    runs = list(map(Fraction, [1, 0, 0]))  # no three in a row yet, by the length of the last run
    for _ in range(302):
        runs = [sum(runs) * Fraction(9, 10), runs[0] / 10, runs[1] / 10]
    assert found.unreliability == sum(runs)
    assert found.stats.widest_level <= 8


class TestRoutes:
    def system(self, **options):
        graph = nx.MultiGraph(
            [("s", "a"), ("a", "t"), ("s", "b"), ("b", "a"), ("s", "t"), ("s", "t")]
        )
        return sr.System(graph, sr.Reach("s", "t"), p=0.9, node_p=0.8, **options)

    @pytest.mark.parametrize("hops", [1, 2, 3])
    def test_one_route_within_a_hop_limit_is_a_deadline(self, hops):
        graph = sr.network("petersen")
        options = {"p": 0.9, "node_p": 0.8, "srlg": {"x": [(0, 1), (4, 3)]}, "srlg_q": 0.1}
        routed = sr.routed_system(
            sr.System(graph, sr.Reach(0, 1), **options), max_hops=hops + 2, demand=1
        )
        direct = sr.System(graph, sr.Reach(0, 1, max_hops=hops + 2), **options)
        assert sr.polynomial(routed).counts == sr.polynomial(direct).counts

    def test_the_shortest_routes(self):
        assert list(sr.routed_system(self.system(), shortest=3, demand=1).paths) == [
            "s > t",
            "s > t (2)",
            "s > a > t",
        ]
        slow = self.system(
            delay=dict.fromkeys([("s", "a"), ("a", "t"), ("s", "b"), ("b", "a")], 1)
            | {("s", "t"): 9}
        )
        assert list(sr.routed_system(slow, shortest=2, by_delay=True, demand=1).paths) == [
            "s > a > t",
            "s > b > a > t",
        ]

    def test_given_routes(self):
        routed = sr.routed_system(self.system(), routes={"one": ["s", "a", "t"]}, demand=1)
        assert sr.reliability(routed, exact=True).reliability == Fraction(81 * 512, 10**5)

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({"routes": [["s", "t"]]}, "2 links lead from s to t"),
            ({"routes": [["b", "t"]]}, "no links lead"),
            ({}, "give one of"),
            ({"routes": 3}, "no list of routes"),
            ({"max_hops": 2, "by_delay": True}, "give shortest too"),
            ({"shortest": 0}, "whole number"),
        ],
    )
    def test_bad_routes(self, options, message):
        with pytest.raises(sr.InputError, match=message):
            sr.routed_system(self.system(), demand=1, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": {1: 0.9}}, "no probability for element 6"),
        ({"capacity": {"y1": 1, "y2": -1, "y3": 1}}, "capacity of path y2 is -1"),
        ({"capacity": {"y1": 1}}, "no capacity for the path y2 and y3"),
        ({"ceiling": "50%"}, "only a demand can be a share"),
        ({"demand": -1}, "the demand is -1"),
        ({"capacity": lambda paths: len(paths) % 3}, "not monotone.* 2 for .* 0 for"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(sr.InputError, match=message):
        sr.traffic_system(PAPER, **{"demand": 1} | options)


def test_shares_and_pickling():
    system = pickle.loads(
        pickle.dumps(sr.traffic_system(PAPER, demand="100%", capacity=100, p=0.9))
    )
    assert (
        sr.reliability(system).reliability
        == sr.surviving_capacity(system).at_least("100%")
        == 0.4782969
    )


def test_z3_finds_a_smallest_cut():
    system = sr.traffic_system(
        {"main": ["a", "b"], "spare": ["c"]}, demand=1.5, capacity={"main": 2, "spare": 1.5}
    )
    assert sr.prove(system, survives=1).proved
    assert sr.Element("c") in sr.prove(system, survives=2).failed


def test_elements_of_any_kind():
    paths = {"y": ["a", sr.SharedRisk("z"), sr.Link(0, 1), sr.Vertex(0)]}
    found = sr.verify(sr.traffic_system(paths, demand=1, p=0.9))
    assert (found.agrees, found.reliability.reliability) == (True, 0.6561)


def test_too_many_routes_are_refused():
    system = sr.System(sr.network("grid:10x10"), sr.Reach(0, 99), p=0.9)
    with pytest.raises(sr.BudgetError, match="more than 2,000"):
        sr.routed_system(system, max_hops=18, demand=1)


def test_options_that_would_be_ignored_are_refused():
    assert run("traffic - --demand 1 --within 1", "elements\na\n").exit_code == 2
    assert run("traffic bridge --routes - --demand 1 -t b", "route\ns;a\n").exit_code == 2
    assert run("traffic bridge --max-hops 3 --demand 1 --delay 1 --within 2").exit_code == 2


def test_a_fall_in_capacity_is_reported_when_the_sweep_meets_it():
    paths = {index: [index] for index in range(12)}
    system = sr.traffic_system(
        paths, demand=5, capacity=lambda up: 12 if len(up) == 11 else min(len(up), 9)
    )
    with pytest.raises(sr.InputError, match="not monotone"):
        sr.reliability(system)


@pytest.mark.parametrize(
    "text",
    [
        'path,capacity,elements\ny1,100,1;6\ny2,100,1 5 7 8\ny3,100,"3, 4, 7, 8"\n',
        "\ufeffPlan\r\nElements;Capacity\r\n1|6;100,0\r\n\r\n1|5|7|8;100\r\n3|4|7|8;100\r\n",
        '{"version": 1, "paths": {"a": [1, 6], "b": [1, 5, 7, 8], "c": [3, 4, 7, 8]},'
        ' "capacity": 100}',
    ],
)
def test_the_command_reads_paths(text):
    assert answer("traffic - --demand 200 -p 0.9", text)["reliability"] == 0.6967782
    assert answer("traffic - --demand 200 -p 0.9 --show verification", text)["agrees"]
    spread = answer("traffic - --ceiling 200 -p 0.9 --show distribution", text)
    assert spread["distribution"] == {"0": 0.0528751, "100": 0.2503467, "200": 0.6967782}


def test_the_command_routes_paths(tmp_path):
    options = "complete:6 -s 0 -t 5 --max-hops 3 --demand 50% -q 1e-5 --node-q 1e-5"
    assert answer(f"traffic {options}")["unreliability"] == pytest.approx(2.000409980799835e-05)
    routes, elements = tmp_path / "routes.csv", tmp_path / "elements.csv"
    routes.write_text("route\ns > a > t\ns > b > t\n")
    assert answer(f"traffic bridge --routes {routes} --demand 2 -p 0.9")["reliability"] == 0.6561
    elements.write_text("element,q\ns,0\na,0.5\nb,50%\nt,0\n")
    assert answer(f"traffic {routes} --elements {elements} --demand 1")["reliability"] == 0.75


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to\na,b\n", "no column named elements"),
        ("path,elements\nx,a,b\n", "line 2: there are more cells"),
        ("path,elements\nx,a\nx,b\n", "line 3"),
        ("path,capacity,elements\nx,1,a\ny,,b\n", "no capacity for the path y"),
        ('{"version": 2, "paths": {}}', "version 2"),
        ('{"paths": {"x": ["a"], "x": ["b"]}}', "repeated"),
        ('{"paths": {"x": ["a"]}, "capacities": 1}', "unknown"),
    ],
)
def test_the_command_refuses_bad_files(text, message):
    result = run("traffic - --demand 1", text)
    assert result.exit_code == 2
    assert message in result.stderr
