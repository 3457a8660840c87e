"""The slope of the reliability in each component's p, by one forward and one backward pass.

A level's slope is the sum over its states of P(reaching it) × (U(down) − U(up)), where U is a
child's probability of failing. The two can agree in hundreds of digits, so the backward pass
carries as many as the answers need.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache
from math import log10
from typing import Any, NamedTuple

from symrel.engine.build.stored import StoredDiagram
from symrel.engine.folds.plain import Factors, push
from symrel.engine.folds.probability import MAX_DIGITS, WIDE, decimal_factors
from symrel.engine.levels import Children, Outcome
from symrel.errors import BudgetError
from symrel.model.probability import Probability

# A result below this share of the unreliability is 0 as a float, in any measure made from it.
_NEGLIGIBLE = Decimal("1e-324")
_TOLERANCE = Decimal("1e-16")
_LIMBS_TO_TRY = (2, 8, 24)
_LEAST_FLOAT_FACTOR = 1e-300


class Gradient(NamedTuple):
    unreliability: Any
    slopes: list[Any]
    """Of each level."""
    if_works: list[Any]
    """The unreliability if the level's component works, summed on its own."""


def float_gradient(whole: StoredDiagram, probabilities: Sequence[Probability]) -> Gradient:
    """As decimals, each good to a float's precision unless it is negligible."""
    with localcontext(WIDE):
        factors = list(map(cache(decimal_factors), probabilities))
        # The kernel's fixed point has no sign, and only a monotone system's slopes need none.
        has_kernel = whole.diagram.backend == "numba" and whole.diagram.monotone
        compiled = _compiled(whole, factors) if has_kernel else None
        return compiled or _in_decimals(whole, factors)


def exact_gradient(whole: StoredDiagram, probabilities: Sequence[Probability]) -> Gradient:
    """As fractions."""
    from flint import fmpq

    digits = sum(log10(probability.p.denominator) for probability in probabilities)
    if digits > MAX_DIGITS:
        raise BudgetError(
            f"the exact fractions could have {digits:,.0f} digits, and the limit is {MAX_DIGITS:,}",
            "ask for floats instead",
        )
    whole.allowance.require(whole.states * (100 + int(digits / 2)) + 2 * whole.widest * int(digits))
    chances = (fmpq(*probability.p.as_integer_ratio()) for probability in probabilities)
    found = slopes_of(whole, [Factors(1 - p, p) for p in chances])
    return converted(found, lambda value: Fraction(int(value.numerator), int(value.denominator)))


def slopes_of(
    whole: StoredDiagram,
    factors: Sequence[Factors],
    watch: Callable[[list[Any]], None] = lambda _: None,
) -> Gradient:
    """In any arithmetic, with factors that add up to 1. `watch` sees each list of values."""
    reached: list[list[Any]] = [[1, 0, 0]]

    def keep(weights: list[Any]) -> None:
        watch(weights)
        reached.append(weights)

    _, unreliability = push(whole.diagram.root, whole.forwards("Weighing"), factors, keep)
    fails: list[Any] = [1, 0]
    slopes, if_works = [], []
    for index, level in whole.backwards("Ranking"):
        q, weights = factors[index].down, reached[index]
        slope, rest, values = 0, weights[Outcome.FAILS], []
        for weight, down, up in zip(weights, _list(level.down), _list(level.up), strict=False):
            gap = fails[down] - fails[up]
            slope += weight * gap
            rest += weight * fails[up]
            values.append(fails[up] + q * gap)
        fails = [*values, 1, 0]
        del reached[index:]
        watch([slope, rest, *values])
        slopes.append(slope)
        if_works.append(rest)
    return Gradient(unreliability, slopes[::-1], if_works[::-1])


def converted(found: Gradient, convert: Callable[[Any], Any]) -> Gradient:
    unreliability, slopes, if_works = found
    return Gradient(
        convert(unreliability), list(map(convert, slopes)), list(map(convert, if_works))
    )


def _compiled(whole: StoredDiagram, factors: list[Factors]) -> Gradient | None:
    """With the fewest limbs that prove enough; None if the numbers are beyond the kernel."""
    from symrel.engine.folds.gradient_kernel import Passes

    floats = [(float(q), float(p)) for q, p in factors]
    if min(map(min, floats)) < _LEAST_FLOAT_FACTOR:
        return None
    passes = Passes(whole, floats)
    for limbs in _LIMBS_TO_TRY:
        slopes, if_works = passes.backward(limbs)
        unreliability = if_works[0] + factors[0].down * slopes[0]
        least = max(min(*slopes, *if_works), _NEGLIGIBLE * unreliability)
        if passes.error(limbs) <= _TOLERANCE * least:
            return Gradient(unreliability, slopes, if_works)
    return None


def _in_decimals(whole: StoredDiagram, factors: list[Factors]) -> Gradient:
    whole.allowance.require(240 * whole.widest)
    _, unreliability = push(whole.diagram.root, whole.forwards("Weighing"), factors)
    error = _TOLERANCE * _NEGLIGIBLE * (unreliability or 1) / (10 * len(factors) + 1)
    digits = -error.adjusted()
    whole.allowance.require((whole.states + 2 * whole.widest) * (120 + digits // 2))
    with localcontext(prec=digits):
        # The smaller of q and p is the one whose digits count.
        summing_to_1 = [Factors(q, 1 - q) if q < p else Factors(1 - p, p) for q, p in factors]
        found = slopes_of(whole, summing_to_1)
    # What lies within the error is noise around 0, and would have either sign.
    return converted(found, lambda value: WIDE.plus(value if abs(value) > error else 0))


def _list(children: Children) -> list[int]:
    return children if isinstance(children, list) else children.tolist()
