"""Quick ways to propose an order. Each breaks its ties by the outline's numbers.

Placing a vertex decides all its links, so the frontier is the placed vertices' other neighbours.
"""

from __future__ import annotations

from heapq import heappop, heappush

from symrel.engine.graph.passes import graph_pass
from symrel.engine.ordering.outline import RISK, Outline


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
