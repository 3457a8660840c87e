"""Delay and hop distributions on the thesis's cases and on real backbones."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from math import inf, isclose
from time import perf_counter
from typing import Any

import networkx as nx

import symrel as sr
from symrel.model.components import Graph
from verify.measure import Finding, backbone, corners, race, shuffled


def delay_distributions() -> Iterator[Finding]:
    """Delay and hop count, within the default budget."""
    strip = with_degree_delays("grid:3x100", node_p=0.9)
    yield _finishes("3×100 degree delays, vertices", partial(sr.delay, strip), 30_000)
    wider = with_degree_delays("grid:4x100", node_p=0.9)
    yield _finishes("4×100 hops, vertices", partial(sr.hops, wider), 100_000)
    yield _finishes("4×100 degree delays, vertices", partial(sr.delay, wider))

    square = with_degree_delays("grid:4x5", p=0.9)
    (plain, tuned), (slow, quick) = race(
        *(partial(sr.delay, square, backend=backend) for backend in ("python", "numba"))
    )
    measured = f"{tuned:.3f} s against plain Python's {plain:.2f} s: {plain / tuned:.0f}×"
    agree = slow.distribution.keys() == quick.distribution.keys() and all(
        isclose(chance, quick.distribution[delay], rel_tol=1e-12)
        for delay, chance in slow.distribution.items()
    )
    finding = Finding("4×5 degree delays, links", measured, "at least 20×", plain >= 20 * tuned)
    yield finding.provided(agree)

    yield _finishes(
        "K8 degree delays, links", partial(sr.delay, with_degree_delays("complete:8", p=0.9))
    )
    grid = shuffled("grid:6x6")
    yield _finishes("6×6 hops, links", partial(sr.hops, sr.System(grid, corners(grid), p=0.9)))
    graph = backbone("sndlib/nobel-eu")
    system = sr.System(graph, sr.Reach(*_farthest_cities(graph)), p=0.9)
    yield _finishes("nobel-eu hops", partial(sr.hops, system))
    graph = backbone("sndlib/germany50")
    first, last = _farthest_cities(graph)
    limit = nx.shortest_path_length(graph, first, last) + 2
    system = sr.System(graph, sr.Reach(first, last, max_hops=limit), p=0.9)
    yield _finishes(f"germany50 within {limit} hops", partial(sr.reliability, system))


def with_degree_delays(network: str, **probabilities: Any) -> sr.System:
    """Herrmann's delays: degrees at vertices but 0 at terminals, and their sums on links."""
    graph = shuffled(network)
    of_vertices = dict(graph.degree) | {0: 0, len(graph) - 1: 0}
    of_links = {(u, v): of_vertices[u] + of_vertices[v] for u, v in graph.edges}
    return sr.System(graph, corners(graph), delay=of_links, node_delay=of_vertices, **probabilities)


def _farthest_cities(graph: Graph) -> tuple[Any, Any]:
    """The two cities that are the most hops apart; of several such pairs, the most kilometres."""
    hops = dict(nx.shortest_path_length(graph))
    kilometres = dict(nx.shortest_path_length(graph, weight="dist"))
    pairs = ((u, v) for u in graph for v in graph)
    return max(pairs, key=lambda pair: (hops[pair[0]][pair[1]], kilometres[pair[0]][pair[1]]))


def _finishes(case: str, run: Callable[[], Any], most_states: float = inf) -> Finding:
    target = "finishes" if most_states == inf else f"at most {most_states:,}"
    start = perf_counter()
    try:
        states = run().stats.states
    except sr.BudgetError:
        return Finding(case, f"over budget after {perf_counter() - start:.0f} s", target, False)
    measured = f"{perf_counter() - start:.2f} s, {states:,} states"
    return Finding(case, measured, target, states <= most_states)
