"""The probability of each length, or capacity, that a measuring diagram can give.

Its levels are *unfolded* into ordinary ones, which any fold can take. A new state is an old state
with the total shift that led to it. What has reached WORKS stays on as a state too, so the last
level holds one state for each possible total.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

from symrel.engine.build.diagram import Diagram
from symrel.engine.folds.plain import Factors, last_weights
from symrel.engine.folds.probability import float_weights, integer_factors, weight_bytes
from symrel.engine.levels import Level, Outcome

if TYPE_CHECKING:
    from symrel.engine.folds.distribution_kernel import PairTable

_PLAIN_PAIR_BYTES = 250
_KERNEL_PAIR_BYTES = 50
_RESULT_BYTES = 800  # for each value of a distribution, in the tables that lead to its record


class Masses(NamedTuple):
    """The probability of each value, and that of failing, in any one type of number."""

    by_value: dict[Fraction, Any]
    fails: Any


def float_masses(diagram: Diagram) -> Masses:
    """The distribution in decimals, which unlike floats do not underflow."""
    return _masses(
        diagram, weight_bytes(diagram), lambda root, levels: float_weights(diagram, root, levels)
    )


def exact_masses(diagram: Diagram) -> Masses:
    """The distribution in fractions."""
    by_value, fails = ring_masses(diagram, *integer_factors(diagram))
    total = fails + sum(by_value.values())
    return Masses(
        {d: Fraction(mass, total) for d, mass in by_value.items()}, Fraction(fails, total)
    )


def ring_masses(
    diagram: Diagram,
    factors: Iterable[Factors],
    size: int,
    watch: Callable[[list[Any]], object] | None = None,
) -> Masses:
    """The distribution for factors in any ring, whose weights take up to `size` bytes."""
    return _masses(diagram, size, lambda root, levels: last_weights(root, levels, factors, watch))


def _masses(
    diagram: Diagram, size: int, fold: Callable[[int, Iterable[Level]], list[Any]]
) -> Masses:
    assert diagram.value_of
    unfolding = _Unfolding(diagram, size)
    weights = fold(Outcome.FAILS if diagram.root == Outcome.FAILS else 0, unfolding.levels())
    by_value: dict[Fraction, Any] = {}
    for value, state in sorted(zip(map(diagram.value_of, unfolding.totals()), count())):
        by_value[value] = by_value.get(value, 0) + weights[state]
    return Masses(by_value, weights[Outcome.FAILS])


class _Unfolding:
    """A measuring diagram's levels, with each state paired with its total shift."""

    def __init__(self, diagram: Diagram, weight_bytes: int) -> None:
        self._diagram = diagram
        self._pairs: _PlainPairs | PairTable = _PlainPairs(diagram.root)
        self._bytes = weight_bytes + _PLAIN_PAIR_BYTES
        if diagram.backend == "numba":
            from symrel.engine.folds import distribution_kernel

            self._pairs, self._bytes = (
                distribution_kernel.PairTable(),
                weight_bytes + _KERNEL_PAIR_BYTES,
            )

    def levels(self) -> Iterator[Level]:
        width = 1
        for level in self._diagram.levels():
            self._diagram.require_memory(3 * width * self._bytes)
            down, up, width = self._pairs.advance(level)
            yield Level(level.component, down, up, width)
        if self._diagram.components:
            self._diagram.require_memory(width * _RESULT_BYTES)

    def totals(self) -> list[int]:
        """The total shift of each state that is left after the last level."""
        return [self._diagram.root_shift + total for total in self._pairs.totals()]


class _PlainPairs:
    def __init__(self, root: int) -> None:
        self._pairs = [] if root == Outcome.FAILS else [(root, 0)]

    def totals(self) -> list[int]:
        return [total for _, total in self._pairs]

    def advance(self, level: Level) -> tuple[list[int], list[int], int]:
        numbers: dict[tuple[int, int], int] = {}

        def number(pair: tuple[int, int], branch: int) -> int:
            state, total = pair
            if state != Outcome.WORKS:
                total += level.shifts[branch][state] if level.shifts else 0
                state = (level.down, level.up)[branch][state]
            if state == Outcome.FAILS:
                return state
            return numbers.setdefault((state, total), len(numbers))

        down, up = ([number(pair, branch) for pair in self._pairs] for branch in range(2))
        self._pairs = list(numbers)
        return down, up, len(numbers)
