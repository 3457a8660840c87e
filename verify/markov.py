"""The self-healing mesh model: its precision, and what stiffness costs Runge-Kutta."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from scipy.linalg import expm

import symrel as sr
from symrel.markov.chain import Chain
from symrel.markov.transient import by_runge_kutta, by_squaring
from symrel.support.run import Run
from verify.markov_references import errors, fifty_digits, unlumped
from verify.measure import Finding, race

_HOURS = 100.0

# The paper's M(3, 0.5, 4) with a coverage of our own, as its networks are not available.
_model = partial(
    sr.survivability, links=23, coverage=[0.9, 0.04, 0.03, 0.01, 0.01, 0.01], times=_HOURS
)


def self_healing_mesh() -> Iterator[Finding]:
    """The self-healing mesh model, against 50 digits, an unlumped chain and other solvers."""
    found = _model(failure_rate=1e-7, restoration_rate=72_000, repair_rate=0.25)
    counts = found.full.states, found.reduced.states
    yield Finding(
        "M(3, 0.5, 4) states", "{} and {}".format(*counts), "30 and 19", counts == (30, 19)
    )
    for name, solution in (("Full", found.full), ("Reduced", found.reduced)):
        yield _agreement(
            f"{name} model, 50 digits", errors(solution, fifty_digits(solution.chain, _HOURS))
        )
    yield from _lumping()
    yield from _stiffness("Θ/λ = 1e5, Θ/μ = 1e3", failure=0.04, repair=4)
    yield from _stiffness("Θ/λ = 4e7, Θ/μ = 2e4", failure=1e-4, repair=0.2)


def _agreement(case: str, misses: dict[str, float]) -> Finding:
    worst = max(misses.values())
    measured = f"largest of {len(misses)} relative errors {worst:.1e}"
    return Finding(case, measured, "within 1e-9", worst <= 1e-9)


def _lumping() -> Iterator[Finding]:
    for name, graph, compared in (
        ("Ring of 6, unlumped", nx.cycle_graph(6), None),
        ("Wheel of 5, unlumped, long run", nx.wheel_graph(5), ("unavailability", "reward")),
    ):
        for index, (*_, link) in enumerate(graph.edges(data=True)):
            link.update(working=4 + 3 * index % 7, spare=5 + index % 3)
        rates: dict[str, Any] = {"failure_rate": 0.01, "restoration_rate": 50, "repair_rate": 1}
        found = sr.survivability(graph, times=2, **rates)
        misses = errors(found.full, unlumped(graph, 3, 0.5, (0.01, 50, 1), 2))
        yield _agreement(name, {key: misses[key] for key in compared or misses})


def _stiffness(ratios: str, failure: float, repair: float) -> Iterator[Finding]:
    """Θ = 4000 an hour gives Runge-Kutta about as many steps as it takes in the paper."""
    found = _model(failure_rate=failure, restoration_rate=4000, repair_rate=repair)
    _, few = by_runge_kutta(found.reduced.chain, [_HOURS], Run())
    yield from solvers(found.full.chain, _HOURS, ratios, few)


def solvers(chain: Chain, hours: float, ratios: str, reduced_steps: int) -> Iterator[Finding]:
    """Runge-Kutta is the paper's method; on so stiff a chain, the real rival is `expm`."""
    (stepping, squaring, scipys), (([stepped], steps), [squared], by_expm) = race(
        partial(by_runge_kutta, chain, [hours], Run()),
        partial(by_squaring, chain, [hours], Run()),
        partial(_by_expm, chain, hours),
    )
    measured = f"{steps:,} Runge-Kutta steps, {reduced_steps:,} reduced: "
    measured += f"{steps / reduced_steps:.0f}×"
    yield Finding(ratios, measured, "at least 100×", steps >= 100 * reduced_steps)
    ours = f"{1000 * squaring:.2f} ms against"
    measured = f"{ours} Runge-Kutta's {stepping:.1f} s"
    yield Finding.of_speed("  default solver", measured, stepping / squaring, 100)
    miss = abs(stepped.unavailability / squared.unavailability - 1)
    yield Finding("  the two solvers", f"differ by {miss:.1e}", "within 1e-4", miss <= 1e-4)
    measured = f"{ours} {1000 * scipys:.2f} ms by SciPy's expm"
    agree = np.allclose(by_expm, (squared.unavailability, squared.reliability), rtol=1e-6, atol=0)
    yield Finding.of_speed("  default solver", measured, scipys / squaring, None).provided(agree)


def _by_expm(chain: Chain, hours: float) -> tuple[float, float]:
    """The unavailability and the reliability at one time, by SciPy's `expm`."""
    states = chain.reachable
    place = {state.name: index for index, state in enumerate(states)}
    generator = np.zeros((len(states), len(states)))
    for (source, target), rate in chain.rates.items():
        generator[place[source], place[target]] = rate
    generator -= np.diag(generator.sum(axis=1))
    down = np.array([state.kind != "working" for state in states])
    alive = np.array([state.kind != "failed" for state in states])
    lasting = generator[alive][:, alive]
    return expm(generator * hours)[0, down].sum(), expm(lasting * hours)[0].sum()
