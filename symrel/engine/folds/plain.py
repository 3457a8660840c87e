"""The fold in plain Python, for weights of any type that can be added and multiplied."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from symrel.engine.levels import Level, Outcome, as_list


class Factors(NamedTuple):
    """What a weight is multiplied by if a component has failed, and if it works."""

    down: Any
    up: Any


def push(
    root: int,
    levels: Iterable[Level],
    factors: Iterable[Factors],
    watch: Callable[[list[Any]], object] | None = None,
) -> tuple[Any, Any]:
    """The weights that end in WORKS and in FAILS. `watch` sees each level's weights."""
    weights = last_weights(root, levels, factors, watch)
    return weights[Outcome.WORKS], weights[Outcome.FAILS]


def last_weights(
    root: int,
    levels: Iterable[Level],
    factors: Iterable[Factors],
    watch: Callable[[list[Any]], object] | None = None,
) -> list[Any]:
    """The weights of the states left after the last level, then those of FAILS and WORKS."""
    weights: list[Any] = [1, 0, 0] if root == 0 else [0, 0]
    weights[root] = 1
    for level, (down, up) in zip(levels, factors, strict=False):
        following: list[Any] = [0] * (level.next_width + 2)
        for outcome in Outcome:  # once the outcome is certain, either branch leads to it
            following[outcome] = weights[outcome] * (down + up)
        for children, factor in ((level.down, down), (level.up, up)):
            for child, weight in zip(as_list(children), weights, strict=False):
                following[child] += weight * factor
        weights = following
        if watch:
            watch(weights)
    return weights
