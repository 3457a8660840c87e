"""Working on a wide level's batches side by side, with the results taken in order."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numba

from symrel.support.memory import room_by_ulimit

Item = TypeVar("Item")
Result = TypeVar("Result")

# One thread numbers all the states, and more than this many would only wait for it.
_MOST_THREADS = 4
_FEWEST_ITEMS = 16  # with fewer, the benchmark shows no gain
# Each thread maps a stack and a heap of its own, some 140 MB at first, and ulimit counts them.
_LEAST_ROOM = 10**9


def thread_count() -> int:
    """One for each core that this process may use, unless NUMBA_NUM_THREADS says otherwise."""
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
