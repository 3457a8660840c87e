"""Rules as users write them, and sums over all states that use nothing of symrel's."""

from fractions import Fraction
from itertools import product
from math import prod
from pathlib import Path
from runpy import run_path

import networkx as nx

import symrel as sr

_EXAMPLE = Path(__file__).parents[1] / "examples" / "09_residual_connectedness.py"
ResidualConnectedness = run_path(str(_EXAMPLE))["ResidualConnectedness"]


class Reaches(sr.Rule):
    """Monotone, with terminals and one-way links. A state is who reaches whom, by place."""

    monotone = directed = True

    def __init__(self, source, target):
        self.sources, self.targets = [source], [target]

    def start(self):
        return frozenset()

    def enter(self, state, vertex):
        if not vertex.up:
            return self.FAILS if vertex.is_source or vertex.is_target else state
        ends = [("s", vertex.place)] * vertex.is_source + [(vertex.place, "t")] * vertex.is_target
        return self._closed({*state, *ends})

    def link(self, state, link):
        arcs = [link.places] if link.directed else [link.places, link.places[::-1]]
        return self._closed({*state, *arcs}) if link.up else state

    def leave(self, state, vertex):
        def moved(end):
            return end - 1 if isinstance(end, int) and end > vertex.place else end

        return frozenset(tuple(map(moved, arc)) for arc in state if vertex.place not in arc)

    def finish(self, state):
        return False

    def works(self, graph):
        [source], [target] = self.sources, self.targets
        return source in graph and target in graph and nx.has_path(graph, source, target)

    def _closed(self, arcs):
        while more := {(u, w) for u, v in arcs for x, w in arcs if v == x} - arcs:
            arcs |= more
        return self.WORKS if ("s", "t") in arcs else frozenset(a for a in arcs if a[0] != a[1])


class EvenWeight(sr.Rule):
    """As far from monotone as can be, and it reads attributes."""

    directed = True

    def start(self):
        return 0

    def enter(self, state, vertex):
        return (state + vertex.up * vertex.attributes.get("weight", 0)) % 2

    def link(self, state, link):
        return (state + link.up * link.attributes.get("weight", 1)) % 2

    def finish(self, state):
        return state == 0

    def works(self, graph):
        total = sum(weight for _, weight in graph.nodes(data="weight", default=0))
        for u, v, found in graph.edges(data=True):
            is_listed_twice = graph.is_directed() and found.get("directed") is False and u != v
            total += Fraction(found.get("weight", 1), 1 + is_listed_twice)
        return total % 2 == 0


def residual_reliability(graph, node_p, link_p=1):
    """The probability that the surviving vertices are connected, summed over every state."""
    total = 0
    for ups in product((False, True), repeat=len(graph)):
        alive = graph.subgraph(v for v, up in zip(graph, ups, strict=True) if up)
        weight = prod(node_p if up else 1 - node_p for up in ups)
        links = list(alive.edges())
        for kept in product((True,) if link_p == 1 else (False, True), repeat=len(links)):
            left = nx.empty_graph(alive)
            left.add_edges_from(link for link, up in zip(links, kept, strict=True) if up)
            if len(left) and nx.is_connected(left):
                total += weight * prod(link_p if up else 1 - link_p for up in kept)
    return total
