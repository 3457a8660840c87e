"""Predicting the states that an order leads to."""

from __future__ import annotations

from symrel.engine.graph.passes import Ints, graph_pass, pass_helper
from symrel.engine.ordering.outline import INWARD, OUTWARD, Outline

GROWTH = 3.0
"""About how many times more states a level has for each more vertex on its frontier."""

MOST_FRONTIER = 300
"""Wider frontiers count as this wide, which keeps the powers within floats."""


@graph_pass
def expected_states(outline: Outline, order: Ints) -> float:
    """Follow the frontier link by link, and add up a guess at each level's states.

    A frontier vertex is an *entry* if a path can still come in by it and go on over decided
    links, and an *exit* in the opposite case. Over two-way links, each one is both.
    """
    starts, neighbours, ways, _, terminals, has_lengths, _ = outline
    size = len(order)
    ins, outs, one_way = [0] * size, [0] * size, False
    for vertex in range(size):
        for way in ways[starts[vertex] : starts[vertex + 1]]:
            ins[vertex] += way & INWARD != 0
            outs[vertex] += way & OUTWARD != 0
            one_way |= way != INWARD | OUTWARD
    few_terminals = 2 * sum(terminals) <= size
    had, placed = [0] * size, [False] * size
    entries = exits = marks = inner_links = 0
    states = 0.0
    for vertex in order:
        placed[vertex] = True
        for widen in (False, True):  # links within the frontier come first
            for index in range(starts[vertex], starts[vertex + 1]):
                other, way = neighbours[index], ways[index]
                if placed[other] or widen == (had[other] != 0):
                    continue
                inner_links -= 1
                for end, own in ((vertex, way), (other, way >> 1 | (way & 1) << 1)):
                    if not had[end]:
                        marks += terminals[end]
                        for near in range(starts[end], starts[end + has_lengths]):
                            inner_links += had[neighbours[near]] != 0
                    entries -= had[end] & OUTWARD != 0 and ins[end] > 0
                    exits -= had[end] & INWARD != 0 and outs[end] > 0
                    had[end] |= own
                    ins[end] -= own & INWARD != 0
                    outs[end] -= own & OUTWARD != 0
                    entries += had[end] & OUTWARD != 0 and ins[end] > 0
                    exits += had[end] & INWARD != 0 and outs[end] > 0
                fewer, more = min(entries, exits), max(entries, exits)
                width = 0.65 * more + (0.85 if one_way else 0.35) * fewer
                if has_lengths:
                    states += _with_lengths(width, inner_links, marks)
                else:
                    states += _without_lengths(width, marks * few_terminals)
    return states


@pass_helper
def _without_lengths(width: float, marks: int) -> float:
    """Terminals multiply the states by the ways to mark blocks, unless nearly all are marked."""
    return float(GROWTH ** min(width, MOST_FRONTIER) * (1 + width / 4) ** min(marks, 2) / 4)


@pass_helper
def _with_lengths(width: float, inner_links: int, marks: int) -> float:
    """Lengths grow faster. Nothing is pruned before a terminal has entered, and a little more
    where frontier vertices are linked to each other."""
    exponent = 1.5 * width - 0.05 * inner_links + (0 if marks else width / 2)
    return float(GROWTH ** max(0.0, min(exponent, MOST_FRONTIER)) / 2)
