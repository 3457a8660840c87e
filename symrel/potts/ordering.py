"""The order in which the vertices are summed out, which decides nearly all the cost.

An order is a tree: a vertex's table is indexed by its *scope*, the later vertices that it or its
descendants have links to, and goes to the first of those. Vertices with up to two neighbours go
first. For the rest, the best of some greedy orders and sweeps is annealed. Effort is counted,
so a system gets the same order unless time is short. No sum's value depends on the order.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush
from random import Random
from typing import TypeAlias

from symrel.errors import BudgetError, Limit
from symrel.potts.colouring import Colouring
from symrel.potts.tables import completions
from symrel.support.run import Run

SECONDS_PER_PRODUCT = 4e-9
MAX_WIDTH = 18
"""An order with a larger scope is dropped at once. Annealing can take a few vertices off it."""

_SECONDS_PER_ROTATION = 3e-6
_SHARE_FOR_ANNEALING = 0.5
_MOST_ROTATIONS = 400_000
_ROUND = 2000
_TRIES, _VERTICES_FOR_TRIES = 20, 4000
_HEAT, _COOLING = 0.02, 0.1
"""The share of the whole cost that a rotation may typically add at first, and its fall in all."""
_MOST_GAIN = 30
"""An order that would take this many times the whole time limit is not worth annealing."""
_EASY_SECONDS = 0.02

_Neighbours: TypeAlias = dict[int, set[int]]
_Scopes: TypeAlias = dict[int, set[int]]
"""The scope of each vertex, in the order in which they are summed out."""


def elimination_order(colouring: Colouring, run: Run) -> list[int]:
    """Every vertex, with a terminal last."""
    if not colouring.terminals:
        return []
    graph = {vertex: set(links) for vertex, links in enumerate(colouring.links)}
    root = min(colouring.terminals)
    first = _peeled(graph, root, run)
    marks = set(colouring.barred)
    for vertex, scope in first.items():
        if vertex in marks:
            marks |= scope
    share = len(colouring.fallible & graph.keys()) / len(graph)
    terms = [
        [completions(k := round(n * share), n - k, new) for n in range(1, MAX_WIDTH + 2)]
        for new in (1, 2)
    ]
    # Where there is a choice, the root is the terminal that suits the order.
    roots = colouring.terminals & graph.keys()
    best: _Tree | None = None
    for scopes in _first_orders(graph, root, run):
        tree = _Tree(graph, _rooted(graph, scopes, roots, run), marks, terms)
        best = tree if best is None or tree.cost < best.cost else best
        if best.seconds < _EASY_SECONDS:
            break
    if best is None:
        raise BudgetError(
            f"the Potts sum would need tables of more than {MAX_WIDTH} vertices",
            "choose another method",
            limit=Limit("width", MAX_WIDTH),
        )
    return [*first, *_annealed(best, run)]


def _sum_out(graph: _Neighbours, vertex: int) -> set[int]:
    """Remove a vertex, and link its neighbours to one another, as their new table does."""
    scope = graph.pop(vertex)
    for neighbour in scope:
        graph[neighbour] |= scope
        graph[neighbour] -= {vertex, neighbour}
    return scope


def _peeled(graph: _Neighbours, root: int, run: Run) -> _Scopes:
    """Take from the graph the vertices with up to two neighbours, which never widen a table."""
    scopes, pending = {}, list(graph)
    while pending:
        run.check()
        if (vertex := pending.pop()) != root and vertex in graph and len(graph[vertex]) <= 2:
            scopes[vertex] = _sum_out(graph, vertex)
            pending += scopes[vertex]
    return scopes


def _first_orders(graph: _Neighbours, root: int, run: Run) -> Iterator[_Scopes]:
    """Least fill suits networks that are like trees, and a sweep those that are like grids."""
    draw = Random(0)
    if scopes := _by_least_fill(graph, draw, run):
        yield scopes
    start = root
    for _ in range(3):
        order = _breadth_first(graph, start)
        if scopes := _in_order(graph, order, run):
            yield scopes
        start = order[-1]
    for _ in range(min(_TRIES, _VERTICES_FOR_TRIES // len(graph))):
        grown = _in_order(graph, _grown(graph, draw), run)
        yield from filter(None, [grown, _by_least_fill(graph, draw, run)])


def _grown(graph: _Neighbours, draw: Random) -> Iterator[int]:
    """One region, which always takes in the neighbour that adds least to its boundary."""
    unseen = set(graph)
    for start in draw.sample(list(graph), len(graph)):
        boundary = [start] if start in unseen else []
        unseen.discard(start)
        while boundary:
            yield (vertex := min(boundary, key=lambda it: len(graph[it] & unseen)))
            boundary.remove(vertex)
            boundary += sorted(graph[vertex] & unseen)
            unseen -= graph[vertex]


def _breadth_first(graph: _Neighbours, start: int) -> list[int]:
    order, seen = [], set()
    for first in (start, *graph):
        found = [] if first in seen else [first]
        seen.add(first)
        for vertex in found:
            found += sorted(graph[vertex] - seen)
            seen |= graph[vertex]
        order += found
    return order


def _in_order(graph: _Neighbours, order: Iterable[int], run: Run) -> _Scopes | None:
    left, scopes = {vertex: set(it) for vertex, it in graph.items()}, {}
    for vertex in order:
        run.check()
        if len(left[vertex]) > MAX_WIDTH:
            return None
        scopes[vertex] = _sum_out(left, vertex)
    return scopes


def _by_least_fill(graph: _Neighbours, draw: Random, run: Run) -> _Scopes | None:
    """Next is always the vertex with the fewest pairs of neighbours that are not yet linked."""
    left, scopes = {vertex: set(it) for vertex, it in graph.items()}, {}

    def rank(vertex: int) -> tuple[float, int]:
        run.check()
        if len(around := left[vertex]) > MAX_WIDTH:
            return math.inf, vertex
        return sum(len(around - left[it]) - 1 for it in around) + draw.random(), vertex

    ranks = {vertex: rank(vertex) for vertex in left}
    heap = list(ranks.values())
    heapify(heap)
    while left:
        fill, vertex = entry = heappop(heap)
        if vertex in left and entry is ranks[vertex]:
            if fill == math.inf:
                return None
            scopes[vertex] = _sum_out(left, vertex)
            for neighbour in scopes[vertex]:
                ranks[neighbour] = rank(neighbour)
                heappush(heap, ranks[neighbour])
    return scopes


def _rooted(graph: _Neighbours, scopes: _Scopes, roots: Iterable[int], run: Run) -> _Scopes:
    """An order that ends in one of `roots` and is no wider: by maximum cardinality search."""
    turn = {vertex: place for place, vertex in enumerate(scopes)}
    filled = {vertex: set(scope) for vertex, scope in scopes.items()}
    for vertex, scope in scopes.items():
        for other in scope:
            filled[other].add(vertex)
    order, met = [], dict.fromkeys(scopes, 0)
    heap = [(-1, 0, max(roots, key=turn.__getitem__)), *((0, -turn[it], it) for it in scopes)]
    heapify(heap)
    while met:
        if (vertex := heappop(heap)[2]) in met:
            del met[vertex]
            order.append(vertex)
            for other in filled[vertex] & met.keys():
                met[other] += 1
                heappush(heap, (-met[other], -turn[other], other))
    rooted = _in_order(graph, reversed(order), run)
    assert rooted is not None
    return rooted


class _Tree:
    """An order as a tree, with the products that each vertex costs."""

    def __init__(
        self, graph: _Neighbours, scopes: _Scopes, marks: set[int], terms: Sequence[Sequence[int]]
    ) -> None:
        self._graph, self._scopes, self._marks, self._terms = graph, scopes, marks, terms
        turn = {vertex: place for place, vertex in enumerate(scopes)}
        self._root = next(reversed(scopes))
        self._parent: dict[int, int] = {}
        self._children: dict[int, list[int]] = {vertex: [] for vertex in scopes}
        self._marked, self._costs = {}, {}
        for vertex, scope in scopes.items():
            if vertex != self._root:
                self._parent[vertex] = min(scope, key=turn.__getitem__, default=self._root)
                self._children[self._parent[vertex]].append(vertex)
            self._marked[vertex], self._costs[vertex] = self._priced(
                vertex, scope, self._children[vertex]
            )
        self.cost = sum(self._costs.values())

    @property
    def seconds(self) -> float:
        return self.cost * SECONDS_PER_PRODUCT

    def order(self) -> list[int]:
        """Each subtree whole, so that few tables wait at a time."""
        order, pending = [], [self._root]
        while pending:
            order.append(pending.pop())
            pending += sorted(self._children[order[-1]], key=self._costs.__getitem__, reverse=True)
        return order[::-1]

    def movable(self) -> list[int]:
        """The vertices whose parents are dear enough to matter."""
        least = max(map(len, self._scopes.values())) - 5
        return [
            vertex
            for vertex, parent in self._parent.items()
            if parent != self._root and len(self._scopes[parent]) >= least
        ]

    def rotate(self, vertex: int, allowed: float) -> None:
        """Put a vertex after its parent, unless that adds more than `allowed` to the cost.

        It takes over the parent's scope, and only the parent gets a new one.
        """
        scopes, children, parent = self._scopes, self._children, self._parent[vertex]
        if parent == self._root:
            return
        moved = [it for it in children[vertex] if parent in scopes[it]]
        below = [it for it in children[parent] if it != vertex] + moved
        above = [it for it in children[vertex] if it not in moved] + [parent]
        scope = self._graph[parent] & (scopes[parent] | {vertex})
        scope.update(*map(scopes.__getitem__, below))
        scope.discard(parent)
        if len(scope) > MAX_WIDTH:
            return
        marked, cost = self._priced(parent, scope, below)
        _, its_cost = self._priced(vertex, scopes[parent], above)
        change = cost + its_cost - self._costs[parent] - self._costs[vertex]
        if change > allowed:
            return
        self.cost += change
        self._costs[parent], self._costs[vertex] = cost, its_cost
        self._marked[parent], self._marked[vertex] = marked, self._marked[parent]
        scopes[parent], scopes[vertex] = scope, scopes[parent]
        children[parent], children[vertex] = below, above
        self._parent[vertex] = grandparent = self._parent[parent]
        children[grandparent][children[grandparent].index(parent)] = vertex
        self._parent.update(dict.fromkeys(moved, parent))
        self._parent[parent] = vertex

    def _priced(self, vertex: int, scope: set[int], children: list[int]) -> tuple[bool, int]:
        """Whether a vertex's table is marked, and the products that it takes."""
        marked = vertex in self._marks or any(map(self._marked.__getitem__, children))
        factors = len(children) + len(self._graph[vertex] & scope) + 1
        return marked, self._terms[marked][len(scope)] * factors


def _annealed(tree: _Tree, run: Run) -> list[int]:
    """The best order met, with an effort in proportion to what its sum would take."""
    draw, least, order = Random(0), tree.cost, tree.order()
    done, allowance = 0, run.share(0.5)
    while allowance.seconds_left and (movable := tree.movable()):
        seconds = least * SECONDS_PER_PRODUCT
        effort = min(_MOST_ROTATIONS, _SHARE_FOR_ANNEALING * seconds / _SECONDS_PER_ROTATION)
        if done + _ROUND > effort or seconds > _MOST_GAIN * run.max_seconds:
            break
        heat = _HEAT * _COOLING ** (done / effort)
        for vertex in draw.choices(movable, k=_ROUND):
            tree.rotate(vertex, heat * tree.cost * draw.expovariate(1))
        done += _ROUND
        if tree.cost < least:
            least, order = tree.cost, tree.order()
    return order
