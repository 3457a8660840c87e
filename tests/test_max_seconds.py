"""Every call and command that can be long stops at its time limit, and names it."""

from functools import partial

import pytest

import symrel as sr
from tests.command import run

NO_TIME = 1e-9
GRID = sr.System(sr.network("grid:3x3"), sr.Reach(0, 8), p=0.9, delay=1)
ON_A_SYSTEM = """approximate availability bounds compile_diagram delay explain expression formula
hops importance lifetime minimal_cuts minimal_paths monte_carlo plot_diagram plot_network
plot_reliability polynomial reliability structure_function survival_signature"""
CALLS = {name: partial(getattr(sr, name), GRID) for name in ON_A_SYSTEM.split()} | {
    "closed_form": partial(sr.closed_form, "ladder"),
    "compare": partial(sr.compare, GRID, GRID),
    "factoring": partial(sr.reliability, GRID, method="factoring"),
    "steps": partial(sr.steps, GRID, "enumeration"),
    "survivability": partial(sr.survivability, sr.network("petersen"), working=10, spare=6),
    "surviving_capacity": partial(
        sr.surviving_capacity, sr.routed_system(GRID, demand=1, max_hops=4)
    ),
    "sweep": partial(sr.compile_diagram(GRID).sweep, [0.5, 0.9]),
}
ON_A_NETWORK = """approximate availability batch bounds cuts explain expression hops importance info
lifetime paths polynomial prove reliability survival-signature"""
COMMANDS = [
    *(f"{name} grid:3x3 -p 0.9" for name in ON_A_NETWORK.split()),
    "closed-form ladder",
    "compare grid:3x3 bridge",
    "delay grid:3x3 --delay 1",
    "reliability grid:3x3 --method factoring --steps",
    "survivability petersen --working 10 --spare 6",
    "traffic grid:3x3 --max-hops 4 --demand 1",
    "verify grid:3x3",
]


@pytest.mark.parametrize("name", CALLS)
def test_a_call(name):
    with pytest.raises(sr.BudgetError) as raised:
        CALLS[name](max_seconds=NO_TIME)
    assert raised.value.limit == ("max_seconds", NO_TIME)
    assert "max_seconds" in raised.value.remedy


@pytest.mark.parametrize("line", COMMANDS)
def test_a_command(line):
    assert run(f"{line} --max-seconds {NO_TIME}").exit_code == 3


@pytest.mark.parametrize("line", COMMANDS)
def test_a_command_refuses_a_limit_that_is_not_positive(line):
    result = run(f"{line} --max-seconds 0")
    assert result.exit_code == 2
    assert "give a positive number" in result.stderr
