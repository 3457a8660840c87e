"""OBDD-A on the models that the thesis found hard."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import isclose

import symrel as sr
from verify.measure import Finding, best_times, corners, one_thread, race, shuffled


def general_models() -> Iterator[Finding]:
    """OBDD-A, quorums and one-way links."""
    by_paths, by_blocks = (_broadcast_states("grid:5x5", method) for method in ("obdd-a", "obdd-h"))
    measured = f"{by_paths:,} states against OBDD-H's {by_blocks:,}: {by_paths / by_blocks:.1f}×"
    yield Finding("5×5 broadcast", measured, "within 10×", by_paths <= 10 * by_blocks)

    short, long = (_broadcast_states(f"grid:3x{length}", "obdd-a") for length in (100, 1000))
    measured = f"{long:,} states, {long / short:.2f}× those of 3×100"
    yield Finding("3×1000 broadcast", measured, "within 10.5×", long <= 10.5 * short)

    groups = [sr.at_least(2, _around(*centre)) for centre in ((1, 6), (6, 1), (6, 6))]
    field = sr.reliability(sr.System(shuffled("grid:8x8"), sr.Reach(0, groups), node_p=0.9))
    measured = f"{field.stats.states:,} states, R = {field.reliability:.15g}"
    yield Finding("8×8 sensor field", measured, "under 1,000,000", field.stats.states < 10**6)

    grid = shuffled("grid:11x11")
    system = sr.System(grid, corners(grid), p=0.9)
    runs = [partial(sr.reliability, system, method=method) for method in ("obdd-a", "obdd-h")]
    with one_thread():  # OBDD-H uses no more
        times, answers = race(*runs)
    paths, blocks = (1e9 * time / it.stats.states for time, it in zip(times, answers, strict=True))
    measured = f"{paths:.0f} ns a state against OBDD-H's {blocks:.0f}: {paths / blocks:.1f}×"
    agree = isclose(*(it.unreliability for it in answers), rel_tol=1e-12)
    yield Finding("11×11 corners", measured, "within 3×", paths <= 3 * blocks).provided(agree)

    grid = shuffled("grid:16x16", directed=True)
    run = partial(sr.reliability, sr.System(grid, corners(grid), p=0.9))
    answer = run()
    measured = f"{best_times(run)[0]:.2f} s, {answer.stats.states:,} states"
    yield Finding("16×16, right and down", measured, "finishes", 0 < answer.reliability < 1)


def _broadcast_states(network: str, method: str) -> int:
    system = sr.System(shuffled(network), sr.Reach(0), p=0.9)
    return sr.reliability(system, method=method).stats.states


def _around(row: int, column: int) -> list[int]:
    return [8 * (row + i) + column + j for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]
