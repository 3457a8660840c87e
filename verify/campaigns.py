"""`python -m verify small` and `random`: the engine against its checkers, on many systems."""

from __future__ import annotations

import math
import random
import sys
from collections import Counter
from collections.abc import Hashable, Iterator
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path
from runpy import run_path
from typing import Any

import click
import hypothesis
import networkx as nx
from hypothesis import strategies as st

import symrel as sr
from symrel.model.components import Graph
from symrel.model.requirements import Requirement
from symrel.model.rule import RuleSystem
from symrel.support.text import counted
from symrel.testing import as_graph, systems
from symrel.testing.shrinking import written_out


@click.command()
@click.option(
    "--vertices", type=click.IntRange(1, 7), default=6, show_default=True, help="At most."
)
def small(vertices: int) -> None:
    """Every connected graph through every model, against dd; exit 1 if any differs.

    Each is tried undirected, directed and mixed, with links, vertices and both failing, by each
    kind of diagram and each back end.
    """
    wrong = 0
    for order in range(1, vertices + 1):
        graphs = [g for g in nx.graph_atlas_g() if len(g) == order and nx.is_connected(g)]
        tried = runs = 0
        for number, graph in enumerate(graphs):
            for system in _every_model(graph, random.Random(number)):
                expected = sr.structure_function(system).reliability()
                tried += 1
                for options in _engines(system):
                    runs += 1
                    if sr.reliability(system, exact=True, **options).reliability != expected:
                        wrong += 1
                        click.echo(f"DIFFERS with {options}:\n{written_out(system)}\n")
        click.echo(
            f"{counted(order, 'vertex', 'vertices')}: {counted(len(graphs), 'graph')}, "
            f"{tried:,} systems, {runs:,} runs of the engine"
        )
    click.echo(f"{wrong} differ")
    sys.exit(1 if wrong else 0)


@click.command("random")
@click.option("--examples", type=click.IntRange(1), default=2000, show_default=True)
@click.option("--seed", type=int, default=0, show_default=True)
def random_campaign(examples: int, seed: int) -> None:
    """Random systems, orders and back ends through `verify`; exit 1 unless all are verified.

    About a quarter of the systems have a rule of the user's own kind, monotone or not.
    """
    ran: Counter[str] = Counter()
    wrong = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(
        systems(max_components=20) | systems(delays=True) | systems(simple=True) | _with_rules(),
        st.randoms(use_true_random=True),
    )
    def attempt(system: sr.System, draw: random.Random) -> None:
        order = draw.choice(["auto", draw.sample(system.vertices, len(system.vertices))])
        options: dict[str, Any] = draw.choice(_engines(system)) | {"order": order}
        found = sr.verify(system, hops=len(system.components) <= 10, **options)
        ran.update(row.method for row in found.rows if row.ran)
        if not found.agrees:
            wrong.append(system)
            click.echo(f"With {options}:\n{written_out(system)}\n{found}\n")

    attempt()
    for method, count in ran.items():
        click.echo(f"{method:<20}ran {counted(count, 'time')}")
    click.echo(f"{len(wrong)} not verified, with seed {seed}")
    sys.exit(1 if wrong else 0)


class _LinksUp(sr.Rule):
    """The number of working links is from `least` to `most`. A state is the number so far."""

    def __init__(self, least: int, most: float) -> None:
        self.least, self.most, self.monotone = least, most, most == math.inf

    def start(self) -> int:
        return 0

    def link(self, state: int, link: Any) -> Hashable:
        return self.FAILS if state + link.up > self.most else state + link.up

    def finish(self, state: int) -> bool:
        return state >= self.least

    def works(self, graph: Graph) -> bool:
        return self.least <= graph.number_of_edges() <= self.most

    def __str__(self) -> str:
        return f"from {self.least} to {self.most} links work"


@st.composite
def _with_rules(draw: st.DrawFn) -> sr.System:
    """The undirected networks of `systems`, some with a shared risk, under one of three rules."""
    graph = as_graph(draw(systems(simple=True, max_components=9)))
    least = draw(st.integers(0, 5))
    rules = [_residual_connectedness(), _LinksUp(least, math.inf), _LinksUp(least, least + 1)]
    elements = st.sampled_from([*graph.edges(keys=True), *map(sr.Vertex, graph)])
    if members := draw(st.lists(elements, max_size=2)):
        return sr.System(graph, draw(st.sampled_from(rules)), srlg={"x": members}, srlg_q=0.1)
    return sr.System(graph, draw(st.sampled_from(rules)))


@cache
def _residual_connectedness() -> sr.Rule:
    example = Path(__file__).parents[1] / "examples" / "09_residual_connectedness.py"
    rule: sr.Rule = run_path(str(example))["ResidualConnectedness"]()
    return rule


def _engines(system: sr.System) -> list[dict[str, Any]]:
    if isinstance(system, RuleSystem):  # it has one diagram, and no kernel
        return [{}]
    methods = ["obdd-a"] if any(link.directed for link in system.links) else ["obdd-a", "obdd-h"]
    return [{"method": m, "backend": backend} for m in methods for backend in ("python", "numba")]


def _every_model(plain: Graph, draw: random.Random) -> Iterator[sr.System]:
    """Probabilities are random fractions, so that two wrong states are unlikely to cancel."""

    def chance(can_fail: bool) -> Fraction:
        return Fraction(draw.randrange(1, 10**9), 10**9) if can_fail else Fraction(1)

    for direction, failing in product(("undirected", "directed", "mixed"), ("e", "v", "ve")):
        vertices = draw.sample(list(plain), len(plain))
        depth = nx.shortest_path_length(plain, vertices[0])
        graph: Graph = nx.Graph() if direction == "undirected" else nx.DiGraph()
        for vertex in vertices:
            graph.add_node(vertex, p=chance("v" in failing), delay=draw.randrange(2))
        for link in plain.edges:
            # Most arcs lead away from the first source, or few systems would ever work.
            u, v = sorted(link, key=depth.__getitem__, reverse=draw.random() < 0.2)
            one_way = direction == "directed" or (direction == "mixed" and draw.random() < 0.5)
            graph.add_edge(
                u, v, p=chance("e" in failing), delay=draw.randrange(3), directed=one_way
            )
        for requirement in _requirements(vertices, graph.is_directed()):
            yield sr.System(graph, requirement)
        elements = [*graph.edges, *map(sr.Vertex, vertices)]
        risks = {name: draw.choices(elements, k=2) for name in "xy"}
        yield sr.System(graph, sr.Reach(vertices[0], vertices[-1]), srlg=risks, srlg_p=chance(True))


def _requirements(vertices: list[Any], directed: bool) -> Iterator[Requirement]:
    """Herrmann's models 1 to 5.3, then deadlines."""

    def sides(members: list[Any]) -> list[Any]:
        two = sr.at_least(min(2, len(members)), members)
        groups = [two, sr.any_of(vertices[1::2] or vertices)]
        return [sr.all_of(members), sr.any_of(members), two, groups]

    first, last = vertices[0], vertices[-1]
    sources, targets = sides(vertices[:3]), sides(vertices[-3:])
    yield from (sr.Reach(first, side) for side in [last, None, *targets])
    yield from (sr.Reach(side, last) for side in sources)
    yield from map(sr.Reach, sources, targets)
    yield sr.Reach(first, targets[2]) & sr.Reach(sources[1], last)
    yield sr.Reach(first, last, max_hops=2)
    yield sr.Reach(first, targets[2], within=3)
    if not directed:
        yield from (sr.Connected(), sr.Connected(vertices[:3]))
