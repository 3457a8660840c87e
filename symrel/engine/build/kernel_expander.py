"""Building one level from the last with a kernel rule, a batch of states at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Hashable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numba
import numpy as np

from symrel.engine.build.expander import Expansion, Watch
from symrel.engine.build.hash_table import Layout, StateTable, set_digest
from symrel.engine.frontier.moves import Step
from symrel.engine.jit import Array, kernel
from symrel.engine.rules.kernel import Branches, FieldOverflowError, KernelRule, Shape
from symrel.engine.rules.partition.word_kernel import WordKernel
from symrel.support.memory import room_by_ulimit

# Batches this small stay in the cache, and let Python notice Ctrl-C between them.
_BATCH_FIELDS = 1 << 18
_MOST_BATCH_STATES = 1 << 15
_LARGEST_KEPT_BLOCK = 30 << 20
# The level cache recognises a level this wide even if its states come in another order.
_ANY_ORDER_FROM = 1000

Item = TypeVar("Item")
Result = TypeVar("Result")

# One thread numbers all the states, and more than this many would only wait for it.
_MOST_THREADS = 4
_FEWEST_ITEMS = 16  # with fewer, the benchmark shows no gain
# Each thread maps a stack and a heap of its own, some 140 MB at first, and ulimit counts them.
_LEAST_ROOM = 10**9


class Packed(NamedTuple):
    """A level's states: a key in each row."""

    keys: Array
    layout: Layout


class KernelExpander:
    """The `Expander` for a kernel rule."""

    def __init__(self, rule: KernelRule, measures: bool = False) -> None:
        """A rule that `measures` leaves each child's shift in the first row of its last part."""
        self._rule, self._measures = rule, measures
        # States of one word are moved in less time than another thread takes to hand them over.
        self._threads = 1 if isinstance(rule, WordKernel) else thread_count()
        self._layout = lru_cache(maxsize=256)(Layout)
        self._latest: tuple[Packed, StateTable] | None = None
        # Freeing one large block makes glibc keep later ones, where it would otherwise hand each
        # level's arrays back to the system and fault in their pages anew.
        np.empty(_LARGEST_KEPT_BLOCK, np.uint8)

    def root(self) -> Packed:
        parts = self._rule.root()
        shapes = [
            Shape(part.dtype.type, tuple(int(value).bit_length() for value in part[:, 0]))
            for part in parts
        ]
        layout = Layout(tuple(shapes))
        keys = np.zeros((layout.words, 1), np.int64)
        layout.pack(parts, keys)
        return Packed(keys.T.copy(), layout)

    def subset(self, states: Packed, kept: Sequence[int]) -> Packed:
        return Packed(states.keys.take(kept, axis=0), states.layout)

    def digest(self, states: Packed) -> Hashable:
        keys = states.keys
        return set_digest(keys) if len(keys) >= _ANY_ORDER_FROM else hash(keys.tobytes())

    def aligned(self, latest: Expansion[Packed], earlier: Packed) -> Expansion[Packed] | None:
        if latest.states.layout.shapes != earlier.layout.shapes:
            return None
        if np.array_equal(latest.states.keys, earlier.keys):
            return latest._replace(states=earlier)
        table, self._latest = self._table_of(latest.states), None
        renumbered = table.places_in(earlier.keys)
        if renumbered is None:
            return None
        down, up = renumbered.take(latest.down), renumbered.take(latest.up)
        return latest._replace(down=down, up=up, states=earlier)

    def size(self, states: Packed) -> int:
        return states.keys.nbytes

    def expand(self, states: Packed, step: Step, watch: Watch) -> Expansion[Packed]:
        while True:
            with suppress(FieldOverflowError):
                return self._expand(states, step, watch)

    def _expand(self, states: Packed, step: Step, watch: Watch) -> Expansion[Packed]:
        parents = len(states.keys)
        children = np.empty((2, parents), np.int32)
        shifts = np.empty((2, parents if self._measures else 0), np.int64)
        if step.only_adds:
            layout, branches, table = states.layout, [step.if_up], self._table_of(states)
            _count_up(children[0])
        else:
            layout = self._layout_after(states, step)
            branches, table = [step.if_down, step.if_up], StateTable(layout.words)
        self._latest = None
        table.reserve(len(branches) * parents)
        size = max(64, min(_MOST_BATCH_STATES, _BATCH_FIELDS // layout.fields))
        batches = [slice(start, start + size) for start in range(0, parents, size)]

        def branch_out(batch: slice) -> tuple[Array, Array]:
            if isinstance(self._rule, WordKernel):
                return self._rule.children(states.keys[batch], step, branches)
            parts = states.layout.unpack(states.keys[batch])
            return self._children(parts, step, branches, layout, shifts[:, batch])

        held = states.keys.nbytes + children.nbytes + shifts.nbytes
        # Only this thread numbers states, so the level is the same with any number of others.
        with closing(in_order(branch_out, batches, self._threads)) as results:
            for batch, (keys, numbers) in zip(batches, results, strict=True):
                table.number(keys, numbers)
                children[-len(branches) :, batch] = numbers
                watch(table.count, held + table.size)
        following = Packed(table.keys, layout)
        self._latest = following, table
        return Expansion(
            children[0],
            children[1],
            following,
            table.count,
            (shifts[0], shifts[1]) if self._measures else None,
        )

    def _layout_after(self, states: Packed, step: Step) -> Layout:
        rows = [] if isinstance(self._rule, WordKernel) else states.layout.rows_in_use(states.keys)
        return self._layout(tuple(self._rule.shapes(step, rows)))

    def _table_of(self, states: Packed) -> StateTable:
        if self._latest and self._latest[0] is states:
            return self._latest[1]
        table = StateTable(states.layout.words)
        table.start_from(states.keys)
        return table

    def _children(
        self,
        parts: list[Array],
        step: Step,
        branches: Branches,
        layout: Layout,
        shifts: Array,
    ) -> tuple[Array, Array]:
        """The key and the outcome of each state's child on each branch."""
        for move in step.before:
            self._rule.move(parts, move)
        parents = parts[0].shape[1]
        keys = np.zeros((len(branches), layout.words, parents), np.int64)
        outcomes = np.empty((len(branches), parents), np.int32)
        for branch, moves in enumerate(branches):
            children = parts if branch == len(branches) - 1 else [part.copy() for part in parts]
            for move in moves + step.after:
                self._rule.move(children, move)
            self._rule.settle(children, step.ahead, outcomes[branch])
            if self._measures:
                shifts[branch] = children[-1][0]
            layout.pack(children, keys[branch])
        return keys, outcomes


@kernel
def _count_up(numbers: Array) -> None:
    for index in range(len(numbers)):  # several times quicker than `arange` and a copy
        numbers[index] = index


def thread_count() -> int:
    """A thread for each core that this process may use, unless NUMBA_NUM_THREADS says otherwise."""
    if any(room < _LEAST_ROOM for room in room_by_ulimit().values()):
        return 1
    return int(min(_MOST_THREADS, numba.config.NUMBA_NUM_THREADS))


def in_order(
    task: Callable[[Item], Result], items: Sequence[Item], threads: int
) -> Generator[Result, None, None]:
    """`map`, with other threads working a few items ahead. Closing it waits for them."""
    if threads == 1 or len(items) < _FEWEST_ITEMS:
        yield from map(task, items)
        return
    ahead: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(threads - 1, "symrel") as pool:
        for item in items:
            ahead.append(pool.submit(task, item))
            if len(ahead) > 2 * threads:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
