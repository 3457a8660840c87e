"""`python -m verify cnf`: Ganak counts the CNF that symrel writes, for each model that has one."""

from __future__ import annotations

import io
import math
import random
import sys
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import Any, NamedTuple

import click
import networkx as nx

import symrel as sr
from symrel.formats.system_json import system_as_data
from symrel.model.components import Graph

TOLERANCE = 1e-12
"""Relative. Ganak's Python module takes its weights, and gives its count, as doubles."""


class Dimacs(NamedTuple):
    """A formula as a counter sees it: read from the text, and from nothing else."""

    variables: int
    clauses: list[list[int]]
    shown: list[int]
    weights: dict[int, Fraction]

    @classmethod
    def of(cls, system: sr.System) -> Dimacs:
        sr.write_cnf(system, file := io.StringIO())
        header, kind, *lines = map(str.split, file.getvalue().splitlines())
        formula = cls(int(header[2]), [], [], {})
        for *words, end in (line for line in lines if line[:2] != ["c", "c"]):
            assert end == "0"
            if words[:3] == ["c", "p", "show"]:
                formula.shown.extend(map(int, words[3:]))
            elif words[:3] == ["c", "p", "weight"]:
                formula.weights[int(words[3])] = Fraction(words[4])
            else:
                formula.clauses.append(list(map(int, words)))
        assert header == ["p", "cnf", str(formula.variables), str(len(formula.clauses))]
        assert kind == ["c", "t", "pwmc"]
        assert all(0 < abs(x) <= formula.variables for clause in formula.clauses for x in clause)
        assert set(formula.weights) == {sign * x for x in formula.shown for sign in (1, -1)}
        return formula


class Draw(random.Random):
    """Small systems with cycles, whose probabilities differ so that two slips hardly cancel."""

    def __init__(self, seed: str, vertices: int) -> None:
        super().__init__(seed)
        self.vertices = self.sample(range(vertices), vertices)
        self.first, self.last = self.vertices[0], self.vertices[-1]

    def chance(self) -> Fraction:
        return Fraction(self.randrange(1, 997), self.choice([997, 1000]))

    def graph(self, *, one_way: float = 0, failing: float = 0) -> Graph:
        """A ring with chords, and about these shares of one-way links and failing vertices."""
        graph: nx.MultiGraph[int] = nx.MultiDiGraph() if one_way else nx.MultiGraph()
        for vertex in self.vertices:
            p = self.chance() if self.random() < failing else 1
            graph.add_node(vertex, p=p, delay=Fraction(self.randrange(3), 2))
        chords = [self.sample(self.vertices, 2) for _ in self.vertices[1:]]
        for key, (u, v) in enumerate([*nx.utils.pairwise(self.vertices, cyclic=True), *chords]):
            directed, delay = self.random() < one_way, Fraction(self.randrange(7), 3)
            graph.add_edge(u, v, key, p=self.chance(), delay=delay, directed=directed)
        return graph

    def quorum(self) -> Any:
        members = self.sample(self.vertices, 3)
        return sr.at_least(self.randint(1, 3), members)

    def pair(self, **deadline: Any) -> sr.Reach:
        return sr.Reach(self.first, self.last, **deadline)

    def with_risks(self) -> sr.System:
        graph: Any = self.graph(failing=0.2)
        members = [*graph.edges, *map(sr.Vertex, graph)]
        risks = {name: self.sample(members, 3) for name in "xy"}
        return sr.System(graph, self.pair(), srlg=risks, srlg_p={x: self.chance() for x in risks})

    def paths(self, capacity: Callable[[frozenset[Hashable]], int] | None = None) -> sr.System:
        elements = range(2 * len(self.vertices))
        paths = {name: self.sample(elements, self.randint(1, 3)) for name in self.vertices}
        return sr.traffic_system(
            paths,
            capacity=capacity or {name: Fraction(self.randint(1, 9), 4) for name in paths},
            demand=f"{self.randint(1, 100)}%",
            ceiling=self.choice([None, 3]),
            p={element: self.chance() for element in elements},
        )


MODELS: dict[str, Callable[[Draw], sr.System]] = {
    "two-terminal": lambda d: sr.System(d.graph(), d.pair()),
    "K-terminal": lambda d: sr.System(d.graph(), sr.Connected(d.vertices[::2])),
    "all-terminal": lambda d: sr.System(d.graph(), sr.Connected()),
    "directed": lambda d: sr.System(d.graph(one_way=1), sr.Reach(d.first)),
    "mixed": lambda d: sr.System(d.graph(one_way=0.5), d.pair()),
    "failing vertices": lambda d: sr.System(d.graph(failing=0.7), d.pair()),
    "quorums": lambda d: sr.System(
        d.graph(one_way=0.5, failing=0.3), sr.Reach(d.quorum(), [d.quorum(), d.quorum()])
    ),
    "fed loads": lambda d: sr.System(d.graph(failing=0.3), sr.Fed(d.vertices[:2], d.vertices[2:])),
    "several clauses": lambda d: sr.System(
        d.graph(one_way=0.7), d.pair() & sr.Reach(d.last, d.quorum(), max_hops=2)
    ),
    "shared risks": Draw.with_risks,
    "hop limit": lambda d: sr.System(
        d.graph(failing=0.3), sr.Reach(d.first, max_hops=d.randint(2, 3))
    ),
    "deadline": lambda d: sr.System(
        d.graph(one_way=0.3), sr.Reach(d.quorum(), d.last, within=Fraction(d.randint(8, 20), 4))
    ),
    "traffic paths": Draw.paths,
    "capacity function": lambda d: d.paths(lambda working: len(working) ** 2 + (0 in working)),
    "routed traffic": lambda d: sr.routed_system(d.with_risks(), shortest=4, demand="50%"),
}


def ganak_counts(formula: Dimacs) -> tuple[float, int]:
    """The weighted count, and the exact number of projected models."""
    from pyganak import Counter, WeightedCounter

    weighted, plain = WeightedCounter(), Counter()
    for counter in (weighted, plain):
        counter.new_vars(formula.variables)
        counter.add_clauses(formula.clauses)
        counter.set_sampling_set(formula.shown)
    for literal, weight in formula.weights.items():
        weighted.set_lit_weight(literal, float(weight))
    return weighted.count(), plain.count()


@click.command()
@click.option(
    "--examples", type=click.IntRange(1), default=14, show_default=True, help="Of each model."
)
@click.option("--seed", type=int, default=0, show_default=True)
def cnf(examples: int, seed: int) -> None:
    """Ganak's counts of our CNF, against the engine; exit 1 if any differs.

    The weighted count must be the unreliability, and the plain one the number of failed states.
    """
    wrong = 0
    for name, make in MODELS.items():
        worst, uncertain = 0.0, 0
        for number in range(examples):
            system = make(Draw(f"{seed} {name} {number}", 4 + number % 7))
            ours = sr.reliability(system).unreliability, sum(sr.polynomial(system).failed_counts)
            theirs = ganak_counts(Dimacs.of(system))
            uncertain += 0 < ours[0] < 1
            worst = max(worst, abs(theirs[0] / ours[0] - 1) if ours[0] else theirs[0])
            if not math.isclose(theirs[0], ours[0], rel_tol=TOLERANCE) or theirs[1] != ours[1]:
                wrong += 1
                click.echo(f"DIFFERS: Ganak counts {theirs}, not {ours}, in {name} {number}")
                if name != "capacity function":
                    click.echo(system_as_data(system))
        click.echo(
            f"{name:<19}{examples} systems, {uncertain} with 0 < U < 1; "
            f"largest relative difference {worst:.1e}"
        )
    click.echo(f"{wrong} differ, with seed {seed}")
    sys.exit(1 if wrong else 0)
