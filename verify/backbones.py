"""`python -m verify backbones`: real networks, against Graphillion."""

from __future__ import annotations

import multiprocessing
import os
import sys
from collections import Counter
from math import isclose
from typing import Any

import click
import networkx as nx

import symrel as sr
from symrel.model.components import Graph
from verify.graphillion_ways import links_by, reliability, symrels_order
from verify.measure import backbone, zoo_and_sndlib


@click.command()
@click.option("--every", type=click.IntRange(1), default=1, metavar="N", help="Only every Nth.")
@click.option(
    "--max-seconds",
    type=click.FloatRange(0, min_open=True),
    default=20,
    show_default=True,
    help="For Graphillion, on each question.",
)
def backbones(every: int, max_seconds: float) -> None:
    """Topology Zoo and SNDlib from topohub, against Graphillion; exit 1 if any differs.

    Each network is asked for its all-terminal reliability, and for that of a farthest pair.
    """
    results: Counter[str] = Counter()
    # Graphillion keeps one universe for each process, and cannot be interrupted.
    processes = multiprocessing.get_context("spawn")
    worker = processes.Pool(1)
    try:
        for name in zoo_and_sndlib()[::every]:
            graph = backbone(name)
            for number, link in enumerate(graph.edges):
                graph.edges[link]["p"] = (80 + number % 19) / 100
            for asked, terminals in {"all": list(graph), "pair": _farthest(graph)}.items():
                ours = sr.reliability(sr.System(graph, sr.Connected(terminals))).reliability
                theirs: float | str
                try:
                    theirs = worker.apply_async(_graphillion, (graph, terminals)).get(max_seconds)
                    result = "ok" if isclose(ours, float(theirs), rel_tol=1e-11) else "DIFFERS"
                except multiprocessing.TimeoutError:
                    worker.terminate()
                    worker, theirs, result = processes.Pool(1), "out of time", "skipped"
                results[result] += 1
                click.echo(f"{name:<32}{asked:<6}{ours!r:<24}{theirs!s:<24}{result}")
    finally:
        worker.terminate()
    click.echo(f"{results['ok']} agree, {results['skipped']} skipped, {results['DIFFERS']} differ")
    sys.exit(1 if results["DIFFERS"] or not results["ok"] else 0)


def _farthest(graph: Graph) -> list[Any]:
    hops = dict(nx.shortest_path_length(graph))
    return list(max(((u, v) for u in hops for v in hops[u]), key=lambda it: hops[it[0]][it[1]]))


def _graphillion(graph: Graph, terminals: list[Any]) -> float:
    """It gets symrel's order of the vertices, which changes its speed but not its answer."""
    os.environ["OMP_NUM_THREADS"] = "1"  # its threads spin when the cores are busy
    links = links_by(graph, symrels_order(graph, terminals))
    return reliability(links, {link: graph.edges[link]["p"] for link in links}, terminals)
