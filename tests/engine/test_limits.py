"""Work that is too large stops with advice."""

import pytest
import sympy

import symrel as sr
from symrel.support import memory
from tests.networks import grid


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
