"""The CNF's text, counted by Z3, against the definition of a working system."""

import gzip
import io
import math
from fractions import Fraction
from itertools import product

import networkx as nx
import pytest
import sympy
import z3
from hypothesis import Phase, given, settings

import symrel as sr
from symrel.formats import horn
from symrel.testing import systems
from tests.command import run
from verify.counting import MODELS, Dimacs, Draw

from .test_system_json import Anything

BRIDGE = sr.network("bridge")


def projected_models(formula):
    """Each assignment to the shown variables that some values of the others complete."""
    solver = z3.SolverFor("QF_FD")
    script = [f"(declare-const x{x} Bool)" for x in range(1, formula.variables + 1)]
    for clause in formula.clauses:
        literals = (f"x{x}" if x > 0 else f"(not x{-x})" for x in clause)
        script.append(f"(assert (or {' '.join(literals)}))")
    solver.from_string("".join(script))
    terms = {x: z3.Bool(f"x{x}") if x > 0 else z3.Not(z3.Bool(f"x{-x}")) for x in formula.weights}
    states = product(*((x, -x) for x in formula.shown))
    return {it for it in states if solver.check(*map(terms.get, it)) == z3.sat}


def weighted_count(formula, models=None):
    models = projected_models(formula) if models is None else models
    return sum(math.prod(map(formula.weights.get, model)) for model in models)


def assert_counts_failures(system):
    formula, definition, components = Dimacs.of(system), system.definition(), system.components
    models = projected_models(formula)
    for state in product(*((x, -x) for x in formula.shown)) if components else ():
        failed = [components[-x - 1] for x in state if x < 0]
        assert (state in models) != definition.works(definition.taken_down(failed)), failed
    truth = sr.reliability(system, exact=True, method="enumeration").unreliability
    assert weighted_count(formula, models) == truth
    return truth


@pytest.mark.parametrize("name", MODELS)
def test_each_model(name):
    values = [assert_counts_failures(MODELS[name](Draw(f"{name} {x}", 4))) for x in range(2)]
    assert any(0 < value < 1 for value in values)


@settings(max_examples=120, phases=[Phase.generate], derandomize=True, deadline=None, database=None)
@given(systems(max_components=6) | systems(max_components=6, delays=True))
def test_odd_systems(system):
    assert_counts_failures(system)


def test_a_cycle_does_not_support_itself():
    graph = nx.DiGraph([("s", "a"), ("a", "t"), ("t", "a")])
    system = sr.System(graph, sr.Reach("s", "t", within=0), p=0.5, delay=0)
    assert weighted_count(Dimacs.of(system)) == Fraction(3, 4)


@pytest.mark.parametrize(("demand", "value"), [(0, 0), (1, Fraction(1, 4)), (2, 1), (3, 1)])
def test_a_demand_that_is_always_or_never_met(demand, value):
    system = sr.traffic_system({"x": [1], "y": [2]}, demand=demand, ceiling=1.5, p=0.5)
    assert weighted_count(Dimacs.of(system)) == value


@pytest.mark.parametrize("p", [0, 1])
def test_the_projection_and_the_clauses_are_never_empty(p):
    formula = Dimacs.of(sr.System(BRIDGE, sr.Reach(0, 3), p=p))
    assert formula.shown
    assert all(formula.clauses)
    assert weighted_count(formula) == 1 - p


def test_weights_are_exact_and_names_stay_in_their_comments():
    graph = nx.Graph([("é\nc p show 9 0", "t", {"q": "1e-12"}), ("t", "u", {"p": 0.25})])
    sr.write_cnf(sr.System(graph, sr.Connected()), file := io.BytesIO())
    lines = file.getvalue().decode("ascii").splitlines()
    assert [line[4:] for line in lines if line.startswith("c p")] == [
        "show 1 2 0",
        "weight 1 999999999999/1000000000000 0",
        "weight -1 1/1000000000000 0",
        "weight 2 0.25 0",
        "weight -2 0.75 0",
    ]
    assert any("is the UNRELIABILITY" in line for line in lines)


@pytest.mark.parametrize(
    ("system", "words"),
    [
        (sr.System(BRIDGE, Anything(), p=0.5), "the rule Anything is code, and has no CNF"),
        (sr.System(BRIDGE, sr.Reach(0)), "needs numbers"),
        (sr.System(BRIDGE, sr.Reach(0), p=1 / sympy.sqrt(2)), "which is no weight"),
        (sr.traffic_system({x: [x] for x in range(13)}, demand=1, capacity=len, p=0.5), "12 paths"),
        (
            sr.traffic_system(
                {x: [x] for x in range(11)}, demand=1, capacity=lambda up: len(up) % 2, p=0.5
            ),
            "not monotone",
        ),
        (BRIDGE, "expected a System"),
    ],
)
def test_the_rest_is_refused_and_nothing_is_written(system, words, tmp_path):
    with pytest.raises(sr.SymrelError, match=words):
        sr.write_cnf(system, tmp_path / "x.cnf")
    assert not list(tmp_path.iterdir())


def test_limits(monkeypatch):
    system = sr.System(sr.network("grid:20x20"), sr.Connected(), p=0.9)
    with pytest.raises(sr.BudgetError, match="not finished"):
        sr.write_cnf(system, io.StringIO(), max_seconds=1e-9)
    monkeypatch.setattr(horn, "MAX_CLAUSES", 100)
    with pytest.raises(sr.BudgetError) as caught:
        sr.write_cnf(system, io.StringIO())
    assert caught.value.limit == ("clauses", 100)


def text_of(system):
    sr.write_cnf(system, file := io.StringIO())
    return file.getvalue()


def test_the_command_takes_the_usual_options(tmp_path):
    system = sr.System(BRIDGE, sr.Reach(0, 2, max_hops=2), q=0.1, node_p=0.99)
    options = "-s s -t b --max-hops 2 -q 0.1 --node-p 0.99"
    assert run(f"convert bridge - --to cnf {options}").stdout == text_of(system)
    assert run(f"convert bridge {tmp_path}/x.CNF.gz {options}").exit_code == 0
    assert gzip.decompress((tmp_path / "x.CNF.gz").read_bytes()).decode() == text_of(system)
    routed = sr.routed_system(sr.System(BRIDGE, sr.Reach(0, 3), p=0.9), shortest=3, demand=2)
    assert run("convert bridge - --to cnf -p .9 --shortest 3 --demand 2").stdout == text_of(routed)


def test_the_command_notes_the_columns_that_a_cnf_leaves_out():
    table = "from,to,p,km\na,b,0.5,12\n"
    assert "not used from -: the links' km" in run("convert - - --to cnf", table).stderr
    assert run("convert - - --to csv", table).stderr == ""


@pytest.mark.parametrize("option", ["-p 0.9", "--all", "--max-hops 0", "--delay 1", "--demand 1"])
def test_other_formats_refuse_a_question(option):
    result = run(f"convert bridge - --to csv {option}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"{option.split()[0]} cannot be used with csv" in result.stderr


def test_standard_output_needs_a_format():
    result = run("convert bridge -")
    assert result.exit_code == 2
    assert "<output>: symrel writes csv, graphml, json, cnf;" in result.stderr
