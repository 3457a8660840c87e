"""The order of a traffic system's elements."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

Paths = Sequence[frozenset[int]]
Uses = dict[int, frozenset[int]]
"""The paths through each element."""


def element_order(paths: Paths) -> tuple[float, list[int]]:
    """A rough forecast of the states, and the elements that lie on these paths."""
    through = defaultdict(set)
    for index, path in enumerate(paths):
        for element in path:
            through[element].add(index)
    # Elements that always occur together are ordered as one.
    together: dict[frozenset[int], list[int]] = defaultdict(list)
    for element in sorted(through):
        together[frozenset(through[element])].append(element)
    uses = {elements[0]: on for on, elements in together.items()}
    merged = [frozenset(uses.keys() & path) for path in paths]
    candidates = [_busiest_first(uses), _path_by_path(merged, uses)]
    expected, best = min((_expected_states(merged, uses, order), order) for order in candidates)
    return expected, [element for first in best for element in together[uses[first]]]


def _busiest_first(uses: Uses) -> list[int]:
    """Where paths overlap heavily, their busiest elements settle most states early."""
    return sorted(uses, key=lambda element: -len(uses[element]))


def _path_by_path(paths: Paths, uses: Uses) -> list[int]:
    """Where they do not, finishing the paths that are under way keeps few of them open."""
    left = {index: set(path) for index, path in enumerate(paths) if path}
    started: set[int] = set()
    order = []
    while left:
        nearest = min(started & left.keys() or left, key=lambda index: (len(left[index]), index))
        element = min(left[nearest], key=lambda option: (len(uses[option] - started), option))
        order.append(element)
        started |= uses[element]
        for index in uses[element]:
            left[index].remove(element)
            if not left[index]:
                del left[index]
    return order


def _expected_states(paths: Paths, uses: Uses, order: list[int]) -> float:
    """A level has at most the patterns of its open paths, or of the elements behind them."""
    left = list(map(len, paths))
    open_paths: set[int] = set()
    open_uses: Counter[int] = Counter()
    states = 0.0
    for element in order:
        open_paths |= uses[element]
        open_uses[element] = len(uses[element])
        for index in uses[element]:
            left[index] -= 1
            if not left[index]:
                open_paths.remove(index)
                open_uses.subtract(paths[index])
        open_uses = +open_uses
        states += 2.0 ** min(len(open_paths), len(open_uses), 900)
    return states
