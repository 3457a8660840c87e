"""Time and memory as networks grow, and the time to start."""

from __future__ import annotations

import os
import subprocess
import sys
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import symrel as sr
from symrel.engine.build.diagram import Diagram
from symrel.support.text import size_text
from verify.isolated import cost_of
from verify.measure import Finding, best_times, corners, shuffled

_FAILURE_MODELS: dict[str, dict[str, Any]] = {
    "links": {"p": 0.9},
    "vertices": {"node_p": 0.9},
    "both": {"p": 0.9, "node_p": 0.9},
}
_COMMAND = str(Path(sys.executable).with_name("symrel"))


def long_networks() -> Iterator[Finding]:
    """The thesis's largest cases, corners, each against a quarter of its length."""
    for rows, length in ((4, 40_000), (5, 15_000), (7, 1000)):
        for failing, probabilities in _FAILURE_MODELS.items():
            graphs = [shuffled(f"grid:{rows}x{n}") for n in (length // 4, length)]
            systems = [partial(sr.System, g, corners(g), **probabilities) for g in graphs]
            short, long = best_times(*(partial(_answer, build) for build in systems))
            least, most = (_level_bytes(build()) for build in systems)
            yield Finding(
                f"{rows}×{length:,}, {failing} fail",
                f"{long:.2f} s, {long / short:.1f}×; levels {size_text(most)}, {most / least:.2f}×",
                "within 6× and 1.2×",
                long <= 6 * short and most <= 1.2 * least,
            )


def _answer(build: Callable[[], sr.System]) -> None:
    sr.reliability(build())


def _level_bytes(system: sr.System) -> int:
    """The most that the sweep holds between two levels."""
    levels = Diagram(system).levels()
    tracemalloc.start()
    next(levels)
    peak = max(tracemalloc.get_traced_memory()[0] for _ in levels)
    tracemalloc.stop()
    return peak


def ten_times_the_length() -> Iterator[Finding]:
    """4×400,000 against 4×40,000, corners, each in a process of its own."""
    costs = [cost_of(f"grid:4x{length}") for _ in range(2) for length in (40_000, 400_000)]
    short, long = min(costs[::2]), min(costs[1::2])
    ratio = long.seconds / short.seconds
    measured = f"{long.seconds:.1f} s against {short.seconds:.2f} s: {ratio:.1f}×"
    measured += f"; building the graph {long.graph_seconds / short.graph_seconds:.1f}×"
    yield Finding("time", measured, "at most 10×", ratio <= 10)
    ratio = long.added_bytes / short.added_bytes
    measured = f"{size_text(long.added_bytes)} against {size_text(short.added_bytes)}: {ratio:.1f}×"
    yield Finding("memory", measured, "at most 10×", ratio <= 10)


def wide_networks() -> Iterator[Finding]:
    """The whole process's peak memory."""
    for side, gigabytes in ((12, 1), (14, 4)):
        cost = cost_of(f"grid:{side}x{side}")
        measured = (
            f"{size_text(cost.peak_bytes)}, {cost.seconds:.1f} s, R = {cost.reliability:.13f}"
        )
        met = cost.peak_bytes < gigabytes * 10**9
        yield Finding(f"{side}×{side} corners", measured, f"under {gigabytes} GB", met)


def start_up() -> Iterator[Finding]:
    """`symrel reliability bridge -p 0.9`, with no compiled kernels, against `import networkx`."""
    with TemporaryDirectory() as empty:
        ours, theirs = best_times(
            partial(_run, [_COMMAND, "reliability", "bridge", "-p", "0.9"], NUMBA_CACHE_DIR=empty),
            partial(_run, [sys.executable, "-c", "import networkx"]),
            rounds=10,
        )
    measured = f"{ours:.3f} s against {theirs:.3f} s: {ours / theirs:.2f}×"
    yield Finding("the bridge", measured, "at most 2×", ours <= 2 * theirs)


def _run(command: list[str], **environment: str) -> None:
    subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)
