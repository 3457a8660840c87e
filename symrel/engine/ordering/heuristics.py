"""Quick ways to propose an order, and a forecast of its states by which to compare them.

Placing a vertex decides all its links, so the frontier is the placed vertices' other neighbours.
Ties are broken by the outline's numbers.
"""

from __future__ import annotations

from heapq import heappop, heappush

from symrel.engine.graph.passes import Ints, graph_pass, pass_helper
from symrel.engine.ordering.outline import INWARD, OUTWARD, RISK, Outline

GROWTH = 3.0
"""About how many times more states a level has for each more vertex on its frontier."""

MOST_FRONTIER = 300
"""Wider frontiers count as this wide, which keeps the powers within floats."""


@graph_pass
def breadth_first(outline: Outline, start: int) -> list[int]:
    """Herrmann's order, which gives a grid's diagonals. Shared risks come last."""
    starts, neighbours, originals = outline.starts, outline.neighbours, outline.originals
    seen = [original == RISK for original in originals]
    order, done, root = [start], 0, 0
    seen[start] = True
    new = [(0, start)][:0]
    while done < len(order):
        for other in neighbours[starts[order[done]] : starts[order[done] + 1]]:
            if not seen[other]:
                shared = 0
                for beyond in neighbours[starts[other] : starts[other + 1]]:
                    shared += seen[beyond]
                heappush(new, (shared, other))
        while new:  # those shared with later vertices go last, next to them
            other = heappop(new)[1]
            seen[other] = True
            order.append(other)
        done += 1
        while done == len(order) and root < len(seen):  # on to another connected part
            if not seen[root]:
                seen[root] = True
                order.append(root)
            root += 1
    return order + [vertex for vertex in range(len(seen)) if originals[vertex] == RISK]


@graph_pass
def depth_first(outline: Outline, start: int) -> list[int]:
    """Each vertex after all that hangs from it, which suits trees."""
    starts, neighbours = outline.starts, outline.neighbours
    seen, cursor = [False] * len(outline.originals), list(starts)
    order, stack, root = [0][:0], [start], 0
    seen[start] = True
    while stack:
        vertex = stack[-1]
        if cursor[vertex] == starts[vertex + 1]:
            order.append(stack.pop())
        else:
            other = neighbours[cursor[vertex]]
            cursor[vertex] += 1
            if not seen[other]:
                seen[other] = True
                stack.append(other)
        while not stack and root < len(seen):  # on to another connected part
            if not seen[root]:
                seen[root] = True
                stack.append(root)
            root += 1
    return order


@graph_pass
def greedy(outline: Outline, start: int, newest_first: bool) -> list[int]:
    """Always place the vertex that widens the frontier least.

    Ties go to the vertex that has waited longest, which suits meshes, or to the newest, which
    finishes one branch of a tree-like network before it starts the next.
    """
    starts, neighbours, originals = outline.starts, outline.neighbours, outline.originals
    size = len(originals)
    growth = [starts[vertex + 1] - starts[vertex] for vertex in range(size)]
    entered, placed = [False] * size, [False] * size
    waiting = [(0, False, 0, start)]
    order, clock, root = [0][:0], 0, 0
    while len(order) < size:
        if not waiting:  # on to another connected part
            waiting.append((0, False, 0, root))
            root += 1
        vertex = heappop(waiting)[3]
        if placed[vertex]:
            continue
        placed[vertex] = True
        order.append(vertex)
        # One place before a list of neighbours stands for the vertex itself.
        for index in range(starts[vertex] - 1, starts[vertex + 1]):
            new = vertex if index < starts[vertex] else neighbours[index]
            if entered[new]:
                continue
            entered[new] = True
            for beyond in range(starts[new] - 1, starts[new + 1]):
                other = new if beyond < starts[new] else neighbours[beyond]
                growth[other] -= 1
                if not placed[other]:
                    clock += -1 if newest_first else 1
                    heappush(waiting, (growth[other], not entered[other], clock, other))
    return order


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
