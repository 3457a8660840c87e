"""Work that is too large stops with advice."""

import ast
import random
from pathlib import Path
from time import process_time

import pytest
import sympy

import symrel as sr
from symrel.engine import Diagram, straight_line_fold, transfer
from symrel.support import memory
from symrel.support.run import Run
from tests.networks import grid
from tests.rules import EvenWeight


@pytest.mark.parametrize("backend", ["python", "numba"])
@pytest.mark.parametrize("analysis", [sr.reliability, sr.polynomial])
def test_the_memory_budget_names_the_frontier_and_a_remedy(analysis, backend):
    with pytest.raises(sr.BudgetError, match=r"frontier of 11 .* 2 MB .*--max-memory"):
        analysis(grid(11, 11), max_memory="2MB", backend=backend)


def test_a_hopeless_network_is_refused_long_before_the_memory_is_used():
    levels = []
    with pytest.raises(sr.BudgetError, match=r"frontier of 30 .*growing far past"):
        sr.reliability(grid(30, 30), progress=lambda task, done, _: levels.append((task, done)))
    assert max(done for task, done in levels if task == "Sweeping") < 150


def test_the_budget_never_exceeds_what_the_machine_has(monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 24 * 10**6)
    with pytest.raises(sr.BudgetError, match="18 MB"):
        sr.reliability(grid(12, 12), max_memory="1TB")


@pytest.mark.parametrize(
    ("size", "expected"), [("1.5 GB", 15 * 10**8), ("2MiB", 2**21), (1e3, 1000)]
)
def test_sizes(size, expected):
    assert memory.parse_size(size) == expected


@pytest.mark.parametrize(
    "options",
    [{"max_memory": "lots"}, {"max_memory": -1}, {"method": "fast"}, {"backend": "gpu"}],
)
def test_bad_options(options):
    with pytest.raises(sr.InputError, match=str(*options.values())):
        sr.reliability(grid(2, 2), **options)


def test_obdd_h_refuses_arcs():
    system = sr.System(sr.network("bridge", directed=True), sr.Reach(0, 3))
    with pytest.raises(sr.InputError, match="use the method obdd-a"):
        sr.reliability(system, method="obdd-h")


def test_answers_too_long_to_write_are_refused():
    with pytest.raises(sr.BudgetError, match="degree 11,998"):
        sr.polynomial(grid(2, 4000))
    with pytest.raises(sr.BudgetError, match="digits"):
        sr.reliability(grid(2, 100, q="1e-1000"), exact=True)
    links = sr.network("grid:6x6").edges
    with pytest.raises(sr.BudgetError, match="terms"):
        sr.reliability(grid(6, 6, p={link: sympy.Dummy() for link in links}))


def test_a_formula_with_very_long_numbers_prints():
    system = grid(1, 2000, p=0.999, node_p={0: sympy.Symbol("r")})
    assert f"*r/1{'0' * 5997}\n" in str(sr.reliability(system))


def test_progress_runs_to_its_end():
    calls = []
    sr.reliability(grid(3, 3), progress=lambda *call: calls.append(call))
    assert calls == [("Sweeping", done, 12) for done in range(1, 13)]


def test_a_formula_along_the_diagram_names_its_task():
    tasks = set()
    diagram = Diagram(grid(2, 2), progress=lambda task, *_: tasks.add(task))
    straight_line_fold(diagram, [sympy.Symbol("p")] * 4)
    assert tasks == {"Nesting"}


def test_every_refusal_gives_a_cause_a_remedy_and_a_limit():
    package = Path(sr.__file__).parent
    calls = [
        (path.name, node)
        for path in (*package.glob("engine/**/*.py"), *package.glob("model/**/*.py"))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "BudgetError"
    ]
    assert calls
    for name, call in calls:
        assert (len(call.args), [k.arg for k in call.keywords]) == (2, ["limit"]), name


@pytest.mark.parametrize(
    "system",
    [
        grid(2, 2),
        grid(2, 2, sr.Reach(0, 3, max_hops=2)),
        sr.System(sr.network("bridge"), EvenWeight()),
        sr.traffic_system({"a": [1, 2], "b": [2, 3]}, demand=1),
        sr.traffic_system({"a": [1, 2], "b": [2, 3]}, demand=1, capacity=len),
    ],
)
def test_compiling_stops_once_the_time_is_up(system):
    with pytest.raises(sr.BudgetError) as refusal:
        Diagram(system, backend="python", run=Run(1e-9))
    assert refusal.value.limit == ("max_seconds", 1e-9)


def test_planning_many_traffic_paths_stops_promptly():
    """Ordering and planning these paths takes some ten seconds."""
    choose = random.Random(1).sample
    system = sr.traffic_system({n: choose(range(3000), 20) for n in range(2000)}, demand=1, p=0.9)
    start = process_time()
    with pytest.raises(sr.BudgetError, match="max_seconds"):
        sr.reliability(system, max_seconds=0.2)
    assert process_time() - start < 3


def test_a_transfer_matrix_stops_between_terms(monkeypatch):
    run = Run(1000)
    terms = transfer(sr.Family.named("ladder").system, 1, run).series({sr.Link: 1})
    assert next(terms) == 1
    monkeypatch.setattr(run, "_deadline", 0)
    with pytest.raises(sr.BudgetError, match="1000 seconds"):
        next(terms)


@pytest.mark.parametrize("choice", [{"max_hops": 3}, {"shortest": 3}])
def test_the_search_for_routes_takes_a_time_limit(choice):
    with pytest.raises(sr.BudgetError, match="max_seconds"):
        sr.routed_system(grid(2, 2, sr.Reach(0, 3)), demand=1, max_seconds=1e-9, **choice)
