"""symrel side by side with Graphillion."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from statistics import geometric_mean
from typing import Any, NamedTuple

import symrel as sr
from symrel.model.components import Graph
from verify import graphillion_ways
from verify.graphillion_ways import Links, VertexKey, links_by, symrels_order
from verify.measure import Finding, backbone, corners, quickest, race, shuffled


class Case(NamedTuple):
    title: str
    network: str
    """A built-in, or one of topohub's."""
    all_terminal: bool
    target: int | None = None
    polynomial: bool = False


_CASES = [
    Case("10×10 corners", "grid:10x10", False, 100),
    Case("11×11 all-terminal", "grid:11x11", True, 5),
    Case("12×12 all-terminal", "grid:12x12", True, 5),
    Case("K12 all-terminal", "complete:12", True, 5),
    Case("K13 all-terminal", "complete:13", True, 5),
    Case("7×1000 corners", "grid:7x1000", False, 100),
    Case("8×8 all-terminal polynomial", "grid:8x8", True, 100, polynomial=True),
]
_MEAN_TARGET = 30
# Those are large and regular, which suits symrel. These show the rest, outside the mean.
_IRREGULAR = [
    Case("germany50 all-terminal", "sndlib/germany50", True),
    Case("gabriel/200/0 all-terminal", "gabriel/200/0", True),
]


def against_graphillion() -> Iterator[Finding]:
    """Against Graphillion at its quickest; symrel gets shuffled links and orders them itself."""
    ratios = []
    for case in _CASES:
        ratio, finding = compare(case)
        ratios.append(ratio)
        yield finding
    mean = geometric_mean(ratios)
    yield Finding(
        "geometric mean", f"{mean:.1f}×", f"at least {_MEAN_TARGET}×", mean >= _MEAN_TARGET
    )
    for case in _IRREGULAR:
        yield compare(case)[1]


def compare(case: Case) -> tuple[float, Finding]:
    """Graphillion's time over ours, and the line that says so."""
    graph = backbone(case.network) if "/" in case.network else shuffled(case.network)
    terminals = list(graph) if case.all_terminal else [0, len(graph) - 1]

    def ours() -> Any:
        system = sr.System(graph, sr.Connected() if case.all_terminal else corners(graph), p=0.9)
        return sr.polynomial(system).counts if case.polynomial else sr.reliability(system)

    ours()  # compile, or load what was compiled; the search for Graphillion's way warms it too
    way, theirs = _quickest_way(case, graph, terminals)
    (our_time, their_time), (our_answer, their_answer) = race(ours, theirs)
    if case.polynomial:
        agree = our_answer == their_answer
    else:
        # K13 fails with only 1e-11, so a tolerance on the reliability alone would pass a plain 1.
        tolerance = min(1e-11 * our_answer.reliability, 1e-3 * our_answer.unreliability)
        agree = abs(our_answer.reliability - their_answer) <= tolerance
    ratio = their_time / our_time
    measured = f"{our_time:.3f} s against {their_time:.3f} s ({way})"
    return ratio, Finding.of_speed(case.title, measured, ratio, case.target).provided(agree)


def _quickest_way(case: Case, graph: Graph, terminals: list[Any]) -> tuple[str, Callable[[], Any]]:
    """The best order of the links on one thread, and then the best number of threads for it."""
    from graphillion import GraphSet

    def ask(links: Links, threads: int) -> Any:
        GraphSet.omp_set_num_threads(threads)
        if case.polynomial:
            return graphillion_ways.connected_counts(links, terminals)
        return graphillion_ways.reliability(links, dict.fromkeys(links, 0.9), terminals)

    keys = {"our order": symrels_order(graph, terminals), **_grid_orders(case.network)}
    orders = {name: links_by(graph, key) for name, key in keys.items()}
    order = quickest({name: partial(ask, links, 1) for name, links in orders.items()})
    ways = {n: partial(ask, orders[order], n) for n in (1, GraphSet.omp_get_num_procs())}
    threads = quickest(ways)
    return f"{order}, {threads} thread{'s' * (threads > 1)}", ways[threads]


def _grid_orders(network: str) -> dict[str, VertexKey]:
    """By rows would be no better on a square, and hopeless on a strip."""
    if not network.startswith("grid:"):
        return {}
    columns = int(network.rpartition("x")[2])
    return {
        "columns": lambda vertex: (vertex % columns, vertex),
        "diagonals": lambda vertex: (sum(divmod(vertex, columns)), -vertex),
    }
