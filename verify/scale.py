"""Wide networks and real ones: exact answers, bounds, and what the tuning's parts are worth."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from math import isclose
from time import perf_counter
from typing import Any
from unittest.mock import patch

import flint
import networkx as nx
import numpy as np

import symrel as sr
from symrel.engine.build.diagram import Diagram
from symrel.engine.graph import series_parallel
from symrel.model.components import Graph
from verify.measure import (
    Finding,
    backbone,
    best_times,
    corners,
    one_thread,
    quickest,
    race,
    shuffled,
    zoo_and_sndlib,
)

# From a separate prototype of the engine.
_GABRIEL = {200: 0.748031280864747, 250: 0.6825714686525206, 300: 0.570386526677788}


def real_networks() -> Iterator[Finding]:
    """topohub's networks, all-terminal."""
    for size, expected in _GABRIEL.items():
        answer = partial(_all_terminal, backbone(f"gabriel/{size}/0"))
        found = answer()
        [seconds] = best_times(answer, rounds=1)
        measured = f"{found.reliability:.13f}, {seconds:.2f} s, frontier {found.stats.frontier}"
        met = isclose(found.reliability, expected, rel_tol=1e-12)
        yield Finding(f"gabriel/{size}/0", measured, f"{expected:.13f}", met)

    graphs = list(map(backbone, zoo_and_sndlib()))
    start = perf_counter()
    fractions = [_all_terminal(graph, exact=True).reliability for graph in graphs]
    seconds = perf_counter() - start
    right = sum(map(_is_confirmed, graphs, fractions))
    measured = f"{right} of {len(graphs)} fractions confirmed, {seconds:.1f} s in all"
    yield Finding("Topology Zoo and SNDlib", measured, "every one", right == len(graphs) > 0)


def _all_terminal(graph: Graph, exact: bool = False) -> sr.Reliability:
    return sr.reliability(sr.System(graph, sr.Connected(), p=0.9), exact=exact)


def _is_confirmed(graph: Graph, fraction: Fraction) -> bool:
    """The polynomial gives the same value, and counts the spanning trees as Kirchhoff does."""
    polynomial = sr.polynomial(sr.System(graph, sr.Connected()))
    trees = flint.fmpz_mat(nx.laplacian_matrix(graph).toarray()[1:, 1:].tolist()).det()
    return bool(
        polynomial(Fraction(9, 10)) == fraction and polynomial.counts[len(graph) - 1] == trees
    )


def guaranteed_bounds() -> Iterator[Finding]:
    """Bounds on the unreliability at q = 0.001."""
    grid = shuffled("grid:30x30")
    cases = {
        "30×30 corners": (grid, corners(grid)),
        "gabriel/500/0, all-terminal": (backbone("gabriel/500/0"), sr.Connected()),
    }
    for title, (graph, requirement) in cases.items():
        answer = partial(sr.bounds, sr.System(graph, requirement, q=0.001), tolerance=0.01)
        found = answer()
        [seconds] = best_times(answer, rounds=1)
        ends = f"{found.unreliability_lower:.5e} to {found.unreliability_upper:.5e}"
        measured = f"{ends}: {found.gap:.2%}, {seconds:.2f} s, frontier {found.stats.frontier}"
        yield Finding(title, measured, "within 1%", 0 <= found.gap <= 0.01)


def tuning() -> Iterator[Finding]:
    """The time without a technique, against the time with it."""
    answer = partial(_all_terminal, backbone("backbone/europe_nosc"))
    graph = shuffled("grid:12x12")
    by_paths = partial(sr.reliability, sr.System(graph, corners(graph), p=0.9), method="obdd-a")
    cases = {
        "merging, europe_nosc": (answer, patch.object(series_parallel, "FEWEST_CYCLES", 10**9)),
        "threads, 12×12 by OBDD-A": (by_paths, one_thread()),
    }
    for title, (task, turned_off) in cases.items():
        (without, tuned), answers = race(turned_off(task), task, rounds=4)  # one is to compile
        measured = f"{without:.2f} s against {tuned:.2f} s: {without / tuned:.2f}×"
        agree = isclose(*(answer.reliability for answer in answers), rel_tol=1e-12)
        yield Finding(title, measured, "over 1×", without > tuned).provided(agree)


def many_points() -> Iterator[Finding]:
    """A compiled diagram on 200 random vectors, compiling counted, against a call for each."""
    for side in (4, 8):
        graph = shuffled(f"grid:{side}x{side}")
        points = np.random.default_rng(0).uniform(0.5, 1, (200, graph.size()))
        order = Diagram(sr.System(graph, corners(graph))).vertex_order
        ways: dict[str, dict[str, Any]] = {
            "defaults": {},
            "kernels": {"backend": "numba"},
            "kernels, order kept": {"backend": "numba", "order": order},
        }
        few = points[:10]
        way = quickest({name: partial(_one_by_one, graph, few, ways[name]) for name in ways})
        (slow, quick), answers = race(
            partial(_one_by_one, graph, points, ways[way]), partial(_all_at_once, graph, points)
        )
        measured = f"{quick:.3f} s against {slow:.2f} s ({way}): {slow / quick:.0f}×"
        agree = np.allclose(answers[0], answers[1], rtol=1e-12, atol=0)
        yield Finding(f"{side}×{side} corners", measured, "over 1×", slow > quick).provided(agree)


def _one_by_one(graph: Graph, points: Any, engine: dict[str, Any]) -> Any:
    chances = (dict(zip(graph.edges, point, strict=True)) for point in points)
    systems = (sr.System(graph, corners(graph), p=p) for p in chances)
    return [sr.reliability(system, **engine).reliability for system in systems]


def _all_at_once(graph: Graph, points: Any) -> Any:
    return sr.compile_diagram(sr.System(graph, corners(graph), p=0.9)).evaluate(points).reliability
