"""Traffic paths on Koizumi and Hayashi's complete graphs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import symrel as sr
from verify.measure import Finding, best_times, corners, race, shuffled


def half_of_the_short_paths(size: int) -> sr.TrafficSystem:
    """K_n, where everything fails with 1e-5 and half the paths of at most 3 links must work."""
    graph = shuffled(f"complete:{size}")
    system = sr.System(graph, corners(graph), q=1e-5, node_q=1e-5)
    return sr.routed_system(system, max_hops=3, demand="50%")


def traffic_paths() -> Iterator[Finding]:
    """Traffic paths on complete graphs."""
    yield from against_factoring(10)

    run = partial(sr.reliability, half_of_the_short_paths(12))
    answer = run()
    measured = f"{best_times(run)[0]:.2f} s, {answer.stats.states:,} states"
    yield Finding("K12", measured, "finishes", 0 < answer.unreliability < 1)


def against_factoring(size: int) -> Iterator[Finding]:
    """The paper's method is here in plain Python and exact, so the engine gives fractions too.

    Without its kernels, the engine shows how much of the gain is the algorithm's.
    """
    run = partial(sr.reliability, half_of_the_short_paths(size), exact=True)
    (theirs, *ours), (factored, *answers) = race(
        partial(run, method="traffic-factoring"), run, partial(run, backend="python")
    )
    rows = ((f"K{size}, fractions", 10), ("  in plain Python", None))
    for (case, target), time, answer in zip(rows, ours, answers, strict=True):
        measured = f"{time:.3f} s against memoised factoring's {theirs:.2f} s"
        finding = Finding.of_speed(case, measured, theirs / time, target)
        yield finding.provided(answer.reliability == factored.reliability)
