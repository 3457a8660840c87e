"""The probability of each length, or capacity, that a measuring diagram can give."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

from symrel.engine.build.diagram import Diagram
from symrel.engine.folds.exact import whole_factors
from symrel.engine.folds.plain import Factors, last_weights
from symrel.engine.folds.probability import float_weights, weight_bytes
from symrel.engine.folds.unfolding import Unfolding
from symrel.engine.levels import Level, Outcome


class Masses(NamedTuple):
    """Weights of any one type."""

    by_value: dict[Fraction, Any]
    fails: Any


def float_masses(diagram: Diagram) -> Masses:
    """As decimals, which do not underflow."""
    return _masses(
        diagram, weight_bytes(diagram), lambda root, levels: float_weights(diagram, root, levels)
    )


def exact_masses(diagram: Diagram) -> Masses:
    by_value, fails = ring_masses(diagram, *whole_factors(diagram))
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
    """With the factors of any ring, whose weights take up to `size` bytes."""
    return _masses(diagram, size, lambda root, levels: last_weights(root, levels, factors, watch))


def _masses(
    diagram: Diagram, size: int, fold: Callable[[int, Iterable[Level]], list[Any] | list[Decimal]]
) -> Masses:
    assert diagram.value_of
    unfolding = Unfolding(diagram, size)
    weights = fold(Outcome.FAILS if diagram.root == Outcome.FAILS else 0, unfolding.levels())
    by_value: dict[Fraction, Any] = {}
    for value, state in sorted(zip(map(diagram.value_of, unfolding.totals()), count())):
        by_value[value] = by_value.get(value, 0) + weights[state]
    return Masses(by_value, weights[Outcome.FAILS])
