"""The capacity that a set of working traffic paths gives: a sum, or any monotone function."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Mapping
from fractions import Fraction
from itertools import combinations
from typing import Any

from symrel.errors import InputError
from symrel.model.names import Spellings
from symrel.model.validation import as_mapping, rational_amount
from symrel.support.text import decimal_text, listing, printable

# Up to this many paths, a function is checked on every set of them.
_CHECKED_IN_FULL = 10
_MOST_REMEMBERED = 1 << 16


def read_capacity(what: str, value: Any, whole: Fraction | None = None) -> Fraction:
    """A number, or text such as '50%' for a share of `whole`."""
    if isinstance(value, str) and value.strip().endswith("%"):
        if whole is None:
            raise InputError(
                f"{what} is {value:.60}, but only a demand can be a share", "give a number"
            )
        return rational_amount(what, value.strip()[:-1]) * whole / 100
    return rational_amount(what, value)


class Capacity:
    """`capacity` is one number for every path, a number for each, or a function of a frozenset."""

    each: dict[Hashable, Fraction] | None
    """Each path's capacity, where they add up."""

    def __init__(self, names: Collection[Hashable], capacity: Any, ceiling: Any) -> None:
        self.ceiling = None if ceiling is None else read_capacity("the ceiling", ceiling)
        self.each = None if callable(capacity) else _by_path(names, capacity)
        self._function: Callable[[frozenset[Hashable]], Any] = capacity
        self._known: dict[frozenset[Hashable], Fraction] = {}
        if self.each is None and len(names) <= _CHECKED_IN_FULL:
            for size in range(1, len(names) + 1):
                for more in map(frozenset, combinations(names, size)):
                    for name in more:
                        self.between(more - {name}, more)

    def of(self, working: frozenset[Hashable]) -> Fraction:
        if self.each is None:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            if working not in self._known:
                self._known[working] = read_capacity(
                    "the capacity function's value", self._function(working)
                )
            total = self._known[working]
        else:
            total = sum((self.each[name] for name in working), Fraction(0))
        return total if self.ceiling is None else min(total, self.ceiling)

    def between(
        self, fewer: frozenset[Hashable], more: frozenset[Hashable]
    ) -> tuple[Fraction, Fraction]:
        """The capacities of a set of paths and of a superset, which must not be less."""
        low, high = self.of(fewer), self.of(more)
        if low > high:
            raise InputError(
                f"the capacity function is not monotone: it gives {decimal_text(low)} for "
                f"{_named(fewer)} but {decimal_text(high)} for {_named(more)}",
                "more working paths must never give less",
            )
        return low, high


def _by_path(names: Collection[Hashable], capacity: Any) -> dict[Hashable, Fraction]:
    if not isinstance(capacity := as_mapping(capacity), Mapping):
        return dict.fromkeys(names, read_capacity("the capacity", capacity))
    spellings = Spellings(names)
    capacity = {
        name if name in names else spellings.find(name): capacity[name] for name in capacity
    }
    if unknown := [name for name in capacity if name not in names]:
        raise InputError(
            f"{listing(unknown)} has a capacity but is no path", "correct or remove it"
        )
    if lacking := [name for name in names if name not in capacity]:
        raise InputError(f"no capacity for the path {listing(lacking)}", "give each path one")
    return {
        name: read_capacity(f"the capacity of path {printable(name)}", capacity[name])
        for name in names
    }


def _named(paths: frozenset[Hashable]) -> str:
    return f"{{{listing(sorted(map(str, paths)), most=12)}}}"
