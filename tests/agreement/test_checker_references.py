"""dd and enumeration against published values, and against cases small enough to do by hand."""

from fractions import Fraction
from importlib.util import find_spec

import networkx as nx
import pytest
import sympy

import symrel as sr
from symrel.methods.enumeration import enumerate_states
from symrel.symbolic.structure import structure_function

pytestmark = pytest.mark.usefixtures("without_textbook_rows")

CUDD = pytest.param(
    "cudd", marks=pytest.mark.skipif(not find_spec("dd.cudd"), reason="dd lacks CUDD here")
)
P = sympy.Symbol("p")


@pytest.fixture(params=[CUDD, "python", "enumeration"])
def solve(request):
    if request.param == "enumeration":
        return enumerate_states
    return lambda system: structure_function(system, backend=request.param)


def corners(name, **probabilities):
    graph = sr.network(name)
    return sr.System(graph, sr.Reach(0, len(graph) - 1), **probabilities)


def all_terminal(name, **probabilities):
    return sr.System(sr.network(name), sr.Connected(), **probabilities)


@pytest.mark.parametrize(
    ("probabilities", "expected"),
    [
        ({"p": 0.9}, "0.97848"),
        ({"node_p": 0.9}, "0.8019"),
        ({"p": 0.9, "node_p": 0.9}, "0.760078728"),
    ],
)
def test_herrmanns_bridge(solve, probabilities, expected):
    assert solve(corners("bridge", **probabilities)).reliability() == Fraction(expected)


def test_mahmoods_network(solve):
    graph = nx.Graph([tuple(link) for link in ["ab", "bc", "ad", "de", "ec", "dc"]])
    numeric = solve(sr.System(graph, sr.Reach("a", "c"), p=0.9))
    assert numeric.counts() == (0, 0, 2, 9, 13, 6, 1)
    assert numeric.reliability() == Fraction("0.977751")
    formula = solve(sr.System(graph, sr.Reach("a", "c"))).reliability()
    assert formula == 2 * P**2 + P**3 - 2 * P**4 - P**5 + P**6


def test_tantsiuras_network_term_for_term(solve):
    p1, p2, p3, p4, p5, p6 = symbols = sympy.symbols("p1:7")
    arcs = [("S", 3), ("S", 2), (2, 4), (3, 4), (4, "T"), (2, "T")]
    system = sr.System(
        nx.DiGraph(arcs), sr.Reach("S", "T"), p=dict(zip(arcs, symbols, strict=True))
    )
    assert solve(system).reliability() == (
        p1 * p4 * p5
        + p2 * p6
        + p2 * p3 * p5
        - p1 * p2 * p4 * p5 * p6
        - p1 * p2 * p3 * p4 * p5
        - p2 * p3 * p5 * p6
        + p1 * p2 * p3 * p4 * p5 * p6
    )


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("petersen", (0,) * 9 + (2000, 2172, 1230, 445, 105, 15, 1)),  # Tutte polynomial
        ("complete:5", (0,) * 4 + (125, 222, 205, 120, 45, 10, 1)),  # OEIS A062734
    ],
)
def test_connected_spanning_subgraphs(solve, name, expected):
    assert solve(all_terminal(name, p=0.9)).counts() == expected


def test_small_oeis_rows(solve):
    def totals(systems):
        return [sum(solve(system).counts()) for system in systems]

    sizes = range(1, 6)
    assert totals(corners(f"ladder:{n}") for n in sizes) == [1, 7, 40, 216, 1144]  # A349594
    assert totals(all_terminal(f"ladder:{n}") for n in sizes) == [1, 5, 23, 105, 479]  # A359993
    assert totals(all_terminal(f"grid:3x{n}") for n in (1, 2, 3)) == [1, 23, 431]
    assert totals([corners("grid:4x4", node_p=0.9)]) == [3828]  # A069343


@pytest.mark.parametrize("backend", [CUDD, "python"])
def test_4x4_grids(backend):
    assert sum(structure_function(all_terminal("grid:4x4"), backend=backend).counts()) == 555195
    assert sum(structure_function(corners("grid:4x4"), backend=backend).counts()) == 3329245


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (all_terminal("grid:6x6"), 2692324030864335),  # A359992
        (corners("grid:6x6"), 140386491543732211),  # A373037; more digits than a float holds
        (corners("grid:6x6", node_p=0.9), 1636193228),  # A069343
    ],
)
def test_6x6_grids(system, expected):
    assert sum(structure_function(system, max_seconds=600).counts()) == expected


@pytest.mark.parametrize("backend", [CUDD, "python"])
def test_polynomial(backend):
    structure = structure_function(corners("bridge", p=0.3), backend=backend)
    assert structure.polynomial() == 2 * P**5 - 5 * P**4 + 2 * P**3 + 2 * P**2


STAR = nx.star_graph(3)
ARROWS = nx.DiGraph([(0, 1), (2, 1)])
MIXED = nx.DiGraph([(0, 1), (2, 1, {"directed": False})])
CYCLE = nx.DiGraph([(0, 1), (1, 2), (2, 1), (2, 3)])


@pytest.mark.parametrize(
    ("graph", "requirement", "expected"),
    [
        (STAR, sr.Reach(0, sr.at_least(2, [1, 2, 3])), 3 * P**2 - 2 * P**3),
        (STAR, sr.Reach(0, sr.at_least(2, [0, 1, 2])), 2 * P - P**2),
        (STAR, sr.Reach(0, [sr.any_of([1, 2]), sr.any_of([2, 3])]), P + (1 - P) * P**2),
        (STAR, sr.Reach(sr.any_of([1, 2]), 3), (2 * P - P**2) * P),
        (STAR, sr.Reach(sr.any_of([1, 2]), sr.all_of([2, 3])), P**2),
        (STAR, sr.Reach(0, 1) & sr.Reach(2, 3), P**3),
        (ARROWS, sr.Reach(0, 2), 0),
        (ARROWS, sr.Reach(sr.all_of([0, 2]), 1), P**2),
        (MIXED, sr.Reach(0, 2), P**2),
        (MIXED, sr.Reach(1, 2) & sr.Reach(2, 1), P),
        (CYCLE, sr.Reach(0, sr.all_of([1, 2])), P**2),  # the cycle must not reach itself
    ],
)
def test_models_by_hand(solve, graph, requirement, expected):
    assert solve(sr.System(graph, requirement)).reliability() == sympy.expand(expected)


def test_a_risk_takes_down_perfect_members(solve):
    duct = {"duct": [(0, 1), (0, 2)]}
    assert solve(corners("bridge", srlg=duct, srlg_q=0.25)).reliability() == Fraction(3, 4)
    assert solve(corners("bridge", p=0.9, srlg=duct, srlg_q=1)).reliability() == 0
    both = solve(corners("bridge", p=0.9, srlg=duct, srlg_q=0.25))
    assert both.reliability() == Fraction(3, 4) * Fraction("0.97848")


def test_systems_without_variables(solve):
    perfect, broken = solve(corners("bridge", p=1)), solve(corners("bridge", p=0))
    assert (perfect.counts(), perfect.reliability()) == ((1,), 1)
    assert (broken.counts(), broken.reliability()) == ((0,), 0)


def test_works_on_single_states():
    bridge = corners("bridge", p=0.9, srlg={"site": [1, 2]}, srlg_q=0.1)
    assert bridge.works([sr.Link(0, 1), sr.Link(2, 3)])
    assert not bridge.works([sr.Link(0, 1), sr.Link(3, 2), sr.Link(1, 2)])
    assert not bridge.works([sr.SharedRisk("site")])
    assert not bridge.works([sr.Vertex(0)])
    with pytest.raises(sr.InputError, match="no component"):
        bridge.works([(0, 1)])
