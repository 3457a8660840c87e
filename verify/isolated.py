"""One grid's time and memory, measured in a process of its own."""

from __future__ import annotations

import json
import resource
import subprocess
import sys
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import symrel as sr
from verify.measure import corners, shuffled


class Cost(NamedTuple):
    seconds: float
    """The time from the finished graph to the answer."""
    peak_bytes: int
    """The whole process's peak memory."""
    added_bytes: int
    """What the graph and the answer added to the peak."""
    reliability: float
    graph_seconds: float
    """The time to build the graph: linear work, which outgrows the caches as the engine's does."""


def cost_of(grid: str) -> Cost:
    """The cost of the reliability between the corners of a built-in grid."""
    # A child's peak starts from its parent's size, so a fresh, small process stands between.
    between = "import subprocess, sys; subprocess.run(sys.argv[1:], check=True)"
    command = [sys.executable, "-c", between, sys.executable, "-m", __name__, grid]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], check=True, capture_output=True)
    return Cost(*json.loads(done.stdout))


def _measured(grid: str) -> Cost:
    start = perf_counter()
    graph = shuffled(grid)
    built = perf_counter()
    answer = sr.reliability(sr.System(graph, corners(graph), p=0.9))
    return Cost(perf_counter() - built, _peak(), 0, answer.reliability, built - start)


def _peak() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


if __name__ == "__main__":
    before = _measured("grid:4x1000").peak_bytes  # loads the libraries and the kernels
    cost = _measured(sys.argv[1])
    print(json.dumps(cost._replace(added_bytes=cost.peak_bytes - before)))
