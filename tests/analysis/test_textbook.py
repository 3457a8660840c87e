"""Every exact textbook method against the papers, enumeration and dd."""

from collections import Counter
from contextlib import suppress
from fractions import Fraction
from random import Random

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.analysis.textbook import EXACT_METHODS, steps
from symrel.methods.enumeration import enumerate_states
from symrel.methods.work import Work
from symrel.support.run import Run
from symrel.symbolic import constructions
from symrel.symbolic.builder import Variables, dd_function
from tests.networks import grid
from tests.strategies import systems

SURVEY = nx.Graph(["ab", "bc", "ad", "de", "ec", "dc"])
REDRAWING = ("transformation", "factoring")
FOR_NETWORKS = [method for method in EXACT_METHODS if method != "traffic-factoring"]
every_method = pytest.mark.parametrize("method", FOR_NETWORKS)


def reliability_by(system, method, **options):
    return sr.reliability(system, method=method, **options)


def polynomial_by(system, method):
    return sr.polynomial(system, method=method)


def exact_value_by(system, method, seconds):
    return reliability_by(system, method, exact=True, max_seconds=seconds).reliability


def survey(**options):
    return sr.System(SURVEY, sr.Reach("a", "c"), **options)


@every_method
def test_the_surveys_case(method):
    p = sympy.Symbol("p")
    found = reliability_by(survey(p=0.9), method)
    assert (found.reliability, found.unreliability, found.method) == (0.977751, 0.022249, method)
    assert reliability_by(survey(p=0.9), method, exact=True).reliability == Fraction("0.977751")
    expected = 2 * p**2 + p**3 - 2 * p**4 - p**5 + p**6
    assert reliability_by(survey(), method).reliability == expected
    polynomial = polynomial_by(survey(p=0.9), method)
    assert (polynomial.expr, polynomial.counts) == (expected, (0, 0, 2, 9, 13, 6, 1))


@pytest.mark.parametrize("method", sorted(set(FOR_NETWORKS) - {"transformation"}))
def test_tantsiuras_digraph_with_a_symbol_for_each_arc(method):
    p1, p2, p3, p4, p5, p6 = symbols = sympy.symbols("p1:7")
    graph = nx.DiGraph()
    for arc, p in zip(["S3", "S2", "24", "34", "4T", "2T"], symbols, strict=True):
        graph.add_edge(*arc, p=p)
    expected = p1 * p4 * p5 + p2 * p6 + p2 * p3 * p5 + p1 * p2 * p3 * p4 * p5 * p6
    expected -= p1 * p2 * p4 * p5 * p6 + p1 * p2 * p3 * p4 * p5 + p2 * p3 * p5 * p6
    assert exact_value_by(sr.System(graph, sr.Reach("S", "T")), method, seconds=10) == expected


@every_method
def test_symbols_mixed_with_fractions_and_irrational_numbers(method):
    x = sympy.Symbol("x")
    chances = dict.fromkeys(sr.network("bridge").edges, Fraction(2, 3)) | {(0, 1): x, (1, 3): x**2}
    system = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=chances)
    difference = reliability_by(system, method).reliability - sr.reliability(system).reliability
    assert sympy.expand(difference) == 0
    system = survey(p=sympy.exp(sympy.Rational(-1, 10**12)))
    assert reliability_by(system, method).unreliability == pytest.approx(2e-24, rel=1e-9, abs=0)


@settings(max_examples=120)
@given(st.one_of(systems(max_components=8), systems(max_components=8, delays=True)))
def test_every_method_agrees_with_the_engine_or_does_not_apply(system):
    expected = sr.reliability(system, exact=True).reliability
    for method in FOR_NETWORKS:
        try:
            assert exact_value_by(system, method, seconds=60) == expected, method
        except sr.InputError:
            assert method in REDRAWING


@settings(max_examples=30)
@given(systems(max_components=7, simple=True))
def test_polynomials_have_the_enumerated_counts(system):
    expected = enumerate_states(system).counts()
    for method in set(FOR_NETWORKS) - {"transformation"}:
        assert polynomial_by(system, method).counts == expected, method


def random_redrawable(seed):
    """Dense enough for every rule, with one source and all its targets."""
    draw = Random(seed)
    size, one_way = draw.randint(3, 7), draw.choice([0, 0, 0.3, 1])
    chances = [Fraction(k, 7) for k in range(1, 8)]
    graph = nx.MultiDiGraph()
    for vertex in range(size):
        graph.add_node(vertex, p=draw.choice(chances) if draw.random() < 0.2 else 1)
    for key in range(draw.randint(size, 2 * size + 2)):
        ends = draw.sample(range(size), 2)
        graph.add_edge(*ends, key, p=draw.choice(chances), directed=draw.random() < one_way)
    targets = draw.sample(range(1, size), draw.choice([1, 1, 2, size - 1]))
    risks = {"duct": [*draw.sample(list(graph.edges), 2), draw.randrange(size)]}
    shared = {"srlg": risks, "srlg_p": draw.choice([0, 0.5])} if seed % 5 == 0 else {}
    return sr.System(graph, sr.Reach(0, sr.all_of(targets)), **shared)


def test_redrawing_is_exact_on_directed_and_mixed_networks():
    known = ("series", "parallel", "one link left", "two links left", "dead end", "triangle")
    rules = Counter()
    for seed in range(600):
        system = random_redrawable(seed)
        expected = sr.structure_function(system).reliability()
        assert exact_value_by(system, "factoring", seconds=60) == expected, seed
        with suppress(sr.InputError):
            *working, answer = steps(system, "transformation")
            assert answer.value == expected, seed
            rules.update({rule for rule in known for step in working if rule in step.text})
    for rule in known:
        assert rules[rule] >= 20, rule


def test_factoring_does_not_cross_an_arc_backwards():
    # Of the bridge's four paths, the one that crosses from 2 to 1 is gone.
    system = sr.System(sr.network("bridge", directed=True), sr.Reach(0, 3))
    p = sympy.Symbol("p")
    assert polynomial_by(system, "factoring").expr == 2 * p**2 + p**3 - 3 * p**4 + p**5


@pytest.mark.parametrize("backend", ["auto", "python"])
@settings(max_examples=50)
@given(system=st.one_of(systems(max_components=8), systems(max_components=8, delays=True)))
def test_the_constructions_give_the_identical_node(backend, system):
    variables = Variables(system, Run(), backend)
    reference = dd_function(system, variables)
    for build in ("by_factoring", "from_paths", "from_cuts", "by_traversal"):
        assert int(getattr(constructions, build)(variables, Work(Run()))) == int(reference)


def test_the_steps_are_the_surveys():
    values = {step.value for step in steps(survey(p=0.9), "transformation")}
    assert values == set(map(Fraction, ["0.81", "0.981", "0.8829", "0.977751"]))
    working = list(steps(survey(), "tie-sets"))
    assert sum(step.text.startswith("minimal tie set") for step in working) == 3
    p = sympy.Symbol("p")
    terms = [step.value for step in working[3:-1]]
    assert terms == [p**2, p**2, p**3, -(p**4), -(p**4), -(p**5), p**6]


@every_method
def test_steps_print_with_names_as_text(method):
    graph = nx.relabel_nodes(SURVEY, {"d": "<d_1>\x1b"})
    working = steps(sr.System(graph, sr.Reach("a", "c"), p=0.9), method)
    assert str(working).endswith("0.977751")
    assert r"<d_1>\x1b" in str(working)
    assert "&lt;d_1&gt;" in working._repr_html_()
    assert r"d\_1" in working.latex()


def test_long_working_is_cut_short():
    system = grid(3, 3)
    working = steps(system, "enumeration")
    assert working.omitted == 1135 - 1000  # the working states, by OEIS A373037
    assert "and 135 more steps" in str(working)


@pytest.mark.parametrize(
    ("system", "method", "cause"),
    [
        (grid(3, 3, sr.Reach(0, sr.any_of([2, 8]))), "factoring", "quorum"),
        (grid(3, 3, sr.Reach(0, 8, max_hops=4)), "factoring", "deadline"),
        (grid(3, 3, srlg={"x": [(0, 1), 4]}, srlg_q=0.1), "transformation", "share risks"),
        (grid(5, 5), "transformation", "only factoring"),
        (grid(2, 2), "guess", "no method 'guess'"),
        (SURVEY, "factoring", "expected a System"),
    ],
)
def test_a_method_says_where_it_does_not_apply(system, method, cause):
    with pytest.raises(sr.InputError, match=cause):
        reliability_by(system, method)


@pytest.mark.parametrize("method", sorted(set(FOR_NETWORKS) - {"transformation", "dd"}))
def test_long_work_is_refused_by_forecast_and_not_by_the_clock(method):
    with pytest.raises(sr.BudgetError, match=r"would take more|takes at most"):
        exact_value_by(grid(8, 8), method, seconds=10)


def test_the_clock_stops_what_the_forecast_let_through():
    with pytest.raises(sr.BudgetError, match="has not finished"):
        Work(Run(1e-9)).report("Working", 0, 1)


@pytest.mark.parametrize(("given", "applied"), [(None, 60), (5, 5), (100, 100)])
@pytest.mark.parametrize("call", [sr.reliability, sr.polynomial])
def test_the_callers_time_limit_replaces_the_methods_own(call, given, applied):
    with pytest.raises(sr.BudgetError) as refusal:
        call(grid(8, 8), method="bdd-traversal", max_seconds=given)
    assert refusal.value.limit == ("max_seconds", applied)


@every_method
def test_progress_is_reported(method):
    calls = []
    reliability_by(survey(p=0.9), method, progress=lambda *call: calls.append(call))
    assert calls
    assert all(0 <= done <= total for _, done, total in calls)


def test_the_engines_methods_are_not_offered_for_steps():
    with pytest.raises(sr.InputError, match="for the textbook methods: enumeration"):
        steps(survey(), "auto")
