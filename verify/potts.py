"""The Potts rows of `verify`: a campaign on systems too large to enumerate, and their reach."""

from __future__ import annotations

import random
import sys
from collections.abc import Iterator
from fractions import Fraction
from time import perf_counter
from typing import Any

import click
import networkx as nx

import symrel as sr
from symrel.check.potts import CHECKS
from symrel.check.subject import Subject
from symrel.model.components import Graph
from symrel.support.run import Run
from symrel.testing.shrinking import written_out
from verify.measure import Finding, backbone, corners, shuffled

_CHANCES = [Fraction(0), Fraction(1), Fraction(1), 1 - Fraction(1, 10**9)]


@click.command("potts")
@click.option("--examples", type=click.IntRange(1), default=500, show_default=True)
@click.option("--seed", type=int, default=0, show_default=True)
def potts_campaign(examples: int, seed: int) -> None:
    """Random systems of 10 to 50 vertices against Potts sums; exit 1 if any differs."""
    wrong = 0
    for number in range(examples):
        draw = random.Random(f"{seed} {number}")
        system = _medium_system(draw)
        options: dict[str, Any] = {
            "method": draw.choice(["obdd-h", "obdd-a"]),
            "backend": draw.choice(["auto", "numba"]),
            "exact": draw.random() < 0.2,
        }
        subject = Subject(system, seed=draw.getrandbits(53), max_seconds=5, run=Run(), **options)
        if faults := [fault for check in CHECKS.values() if (fault := check(subject).fault)]:
            wrong += 1
            click.echo(f"With {options}, {faults[0]}:\n{written_out(system)}\n")
    click.echo(f"{wrong} of {examples:,} differ, with seed {seed}")
    sys.exit(1 if wrong else 0)


def _medium_system(draw: random.Random) -> sr.System:
    """Each link joins vertices that are near in number, which keeps the engine's frontier small."""
    order, reach, failing = draw.randint(10, 50), draw.randint(2, 6), draw.choice(["e", "v", "ve"])

    def chance(can_fail: bool) -> Fraction:
        if not can_fail:
            return Fraction(1)
        is_odd = draw.random() < 0.1
        return draw.choice(_CHANCES) if is_odd else Fraction(draw.randrange(1, 1000), 1000)

    graph: Graph = nx.MultiGraph()
    for vertex in range(order):
        graph.add_node(vertex, p=chance("v" in failing))
        for nearest in [1] * bool(vertex) + [0] * draw.randrange(3):  # 0 can make a loop
            other = max(0, vertex - draw.randint(nearest, reach))
            graph.add_edge(other, vertex, p=chance("e" in failing))
    terminals = draw.sample(range(order), draw.choice([2, 3, draw.randint(1, order), order]))
    return sr.System(graph, sr.Connected(terminals), perfect_terminals=draw.random() < 0.3)


def verified_by_potts() -> Iterator[Finding]:
    """All of verify, with its default budget, on networks that only the Potts sums reach."""
    ten, eleven, mesh = shuffled("grid:10x10"), shuffled("grid:11x11"), backbone("gabriel/200/0")
    twelve, three = shuffled("grid:12x12"), sr.Connected([0, 45, 99])
    cases = {
        "10×10 corners": (sr.System(ten, corners(ten), p=0.9), 30),
        "10×10 all-terminal": (sr.System(ten, sr.Connected(), p=0.9), 30),
        "10×10, 3 terminals, vertices too": (sr.System(ten, three, p=0.9, node_p=0.9), 30),
        "gabriel/200/0 all-terminal": (sr.System(mesh, sr.Connected(), p=0.9), 30),
        "11×11 corners": (sr.System(eleven, corners(eleven), p=0.9), 120),
        "12×12 corners": (sr.System(twelve, corners(twelve), p=0.9), 120),
    }
    sr.verify(sr.System(shuffled("grid:8x8"), sr.Reach(0, 63), p=0.9))  # which compiles the kernels
    for name, (system, target) in cases.items():
        start = perf_counter()
        found = sr.verify(system, seed=0)
        seconds = perf_counter() - start
        rows = [
            f"{it.method} {it.seconds:.1f} s" for it in found.rows if it.method in CHECKS and it.ran
        ]
        met = found.agrees and seconds < target
        yield Finding(name, ", ".join([f"{seconds:.1f} s", *rows]), f"Verified in {target} s", met)
