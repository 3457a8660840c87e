"""Summing out the vertices one by one (bucket elimination), and forecasting what that takes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import prod
from typing import Any

from symrel.model.components import Component
from symrel.model.system import System
from symrel.potts.colouring import DOWN, SPARE, Colouring, colouring_of
from symrel.potts.ordering import SECONDS_PER_PRODUCT, elimination_order
from symrel.potts.plain import PlainTables
from symrel.potts.tables import Bucket, TableShape, Weighing, completions
from symrel.support.run import Run
from symrel.support.text import size_text

_MOST_PLAIN_PRODUCTS = 200_000
_SECONDS_PER_PLAIN_PRODUCT = 1.5e-6
_SECONDS_PER_BUCKET = 1e-4
_SECONDS_TO_LOAD = 0.5
_ENTRY_BYTES = 8


class PottsSum:
    """A system's reliability, ready to be summed for any probabilities and any prime.

    Making one only orders the vertices, so that `seconds` and `memory` are known before any sum.
    """

    def __init__(self, system: System, run: Run) -> None:
        self._colouring = colouring = colouring_of(system)
        self._barred = colouring.barred
        self._buckets = list(_buckets(colouring, elimination_order(colouring, run), run))
        self.width = max((len(it.shape.scope) for it in self._buckets), default=0)
        """The most vertices that index one table."""
        self.products = sum(map(self._products, self._buckets))
        self.memory = _ENTRY_BYTES * _most_entries(self._buckets)
        """The most bytes that the tables take at one time."""
        self.compiled = self.products > _MOST_PLAIN_PRODUCTS

    @property
    def seconds(self) -> float:
        """A forecast for one sum."""
        each = SECONDS_PER_PRODUCT if self.compiled else _SECONDS_PER_PLAIN_PRODUCT
        fixed = _SECONDS_PER_BUCKET * len(self._buckets) + _SECONDS_TO_LOAD * self.compiled
        return fixed + each * self.products

    def require_room(self, run: Run) -> None:
        """Refuse a sum that is forecast to need more time or memory than the run has."""
        if self.seconds > run.seconds_left:
            raise run.out_of_time(
                f"the Potts sum would take about {self.seconds:,.0f} s, "
                f"with tables of {self.width} vertices"
            )
        if run.memory.is_below(self.memory):
            raise run.memory.exceeded(
                f"the Potts sum needs {size_text(self.memory)}, and the budget is {run.memory}",
                "a smaller network",
            )

    def residue(self, works: Callable[[Component], int], prime: int, run: Run) -> int:
        """The reliability modulo an odd prime below 2^62, from each component's p modulo it."""
        self.require_room(run)
        if not self._buckets:
            return 0
        tables: Any = PlainTables(prime, run)
        if self.compiled:
            from symrel.potts.kernel import DenseTables

            tables = DenseTables(prime, run)
        pending: dict[int, tuple[TableShape, Any]] = {}
        total, done = 1, 0
        for bucket in self._buckets:
            run.report("Summing colourings", done, self.products)
            factors = [pending.pop(child) for child in bucket.children]
            for neighbour in bucket.neighbours:
                q = prod(1 - works(it) for it in self._colouring.links[bucket.vertex][neighbour])
                shape = _shape(self._colouring, (neighbour, bucket.vertex), marked=False)
                weights = [
                    1 if u == v or DOWN in (u, v) else q % prime for u, v in shape.patterns()
                ]
                factors.append((shape, tables.table(shape, weights)))
            p = works(self._colouring.vertices[bucket.vertex])
            table = tables.summed(bucket.shape, self._weighing(bucket, p), factors)
            if bucket.shape.scope:
                pending[bucket.vertex] = bucket.shape, table
            else:
                total = total * tables.scalar(table) % prime
            done += self._products(bucket)
        return total

    def _weighing(self, bucket: Bucket, p: int) -> Weighing:
        colours = range(len(bucket.shape.scope) + 3)
        by_colour = [1 - p if colour == DOWN else p for colour in colours]
        # Of the colours in all, a pattern whose next new one is n lacks all but n − 1.
        in_all = int(bool(self._barred))
        if_new = [p * (in_all - (new - 1)) for new in colours]
        if bucket.vertex in self._barred:
            by_colour[SPARE] = 0
        if bucket is self._buckets[-1]:  # the root, which has one ordinary colour
            if_new = [p for _ in colours]
        return Weighing(bucket.vertex in self._colouring.fallible, by_colour, if_new)

    def _products(self, bucket: Bucket) -> int:
        fallible = [*bucket.shape.fallible, bucket.vertex in self._colouring.fallible]
        terms = completions(sum(fallible), fallible.count(False), bucket.shape.first_new)
        return terms * (len(bucket.children) + len(bucket.neighbours) + 1)


def _buckets(colouring: Colouring, order: Sequence[int], run: Run) -> Iterator[Bucket]:
    turn = {vertex: place for place, vertex in enumerate(order)}
    waiting: dict[int, list[Bucket]] = {}
    barred = colouring.barred
    for vertex in order:
        run.check()
        children = waiting.pop(vertex, [])
        neighbours = tuple(it for it in colouring.links[vertex] if turn[it] > turn[vertex])
        scope = set(neighbours).union(*(child.shape.scope[:-1] for child in children))
        marked = vertex in barred or any(child.shape.marked for child in children)
        shape = _shape(colouring, tuple(sorted(scope, key=turn.__getitem__, reverse=True)), marked)
        bucket = Bucket(vertex, shape, tuple(child.vertex for child in children), neighbours)
        if scope:
            waiting.setdefault(shape.scope[-1], []).append(bucket)
        yield bucket


def _shape(colouring: Colouring, scope: tuple[int, ...], marked: bool) -> TableShape:
    return TableShape(scope, tuple(vertex in colouring.fallible for vertex in scope), marked)


def _most_entries(buckets: Sequence[Bucket]) -> int:
    sizes: dict[int, int] = {}
    held = most = 0
    for bucket in buckets:
        taken = sum(map(sizes.pop, bucket.children))
        sizes[bucket.vertex] = size = bucket.shape.size
        most = max(most, held + taken + size)  # the kernel copies its factors into one array
        held += size - taken
    return most
