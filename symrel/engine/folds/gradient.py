"""The derivative of the reliability in each component's p, by a forward and a backward pass.

A level's derivative is the sum over its states of P(reaching it) × (U(down) − U(up)), where U is
a child's probability of failing. The two can agree in hundreds of digits, so the backward pass
carries as many as the answers need.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from symrel.engine.build.stored import StoredDiagram
from symrel.engine.folds.plain import Factors, push
from symrel.engine.folds.probability import MAX_DIGITS, WIDE, decimal_factors, most_digits
from symrel.engine.levels import Outcome, as_list
from symrel.errors import BudgetError, Limit
from symrel.model.probability import Probability

# A result below this share of the unreliability is 0 as a float, in any measure made from it.
_NEGLIGIBLE = Decimal("1e-324")
_TOLERANCE = Decimal("1e-16")
_LIMBS_TO_TRY = (2, 8, 24)
_LEAST_FLOAT_FACTOR = 1e-300


class Gradient(NamedTuple):
    unreliability: Any
    derivatives: list[Any]
    """The derivative of the reliability in the p of each level's component."""
    if_works: list[Any]
    """The unreliability if the level's component works, summed on its own."""


def float_gradient(stored: StoredDiagram, probabilities: Sequence[Probability]) -> Gradient:
    """The gradient in decimals, each good to a float's precision unless it is negligible."""
    with localcontext(WIDE):
        factors = list(map(cache(decimal_factors), probabilities))
        # The kernel's fixed point has no sign, so it serves only monotone systems.
        has_kernel = stored.diagram.backend == "numba" and stored.diagram.monotone
        compiled = _compiled(stored, factors) if has_kernel else None
        return compiled or _in_decimals(stored, factors)


def exact_gradient(stored: StoredDiagram, probabilities: Sequence[Probability]) -> Gradient:
    """The gradient in fractions."""
    from flint import fmpq

    digits = most_digits(probabilities)
    if digits > MAX_DIGITS:
        raise BudgetError(
            f"the exact fractions could have {digits:,.0f} digits, and the limit is {MAX_DIGITS:,}",
            "ask for floats instead",
            limit=Limit("digits", MAX_DIGITS),
        )
    stored.allowance.require(
        stored.states * (100 + int(digits / 2)) + 2 * stored.widest * int(digits)
    )
    values = (fmpq(*probability.p.as_integer_ratio()) for probability in probabilities)
    found = gradient_of(stored, [Factors(1 - p, p) for p in values])
    return converted(found, lambda value: Fraction(int(value.numerator), int(value.denominator)))


def gradient_of(
    stored: StoredDiagram,
    factors: Sequence[Factors],
    watch: Callable[[list[Any]], None] = lambda _: None,
) -> Gradient:
    """The gradient in any arithmetic, for factors that add up to 1. `watch` sees all values."""
    reached: list[list[Any]] = [[1, 0, 0]]

    def keep(weights: list[Any]) -> None:
        watch(weights)
        reached.append(weights)

    _, unreliability = push(stored.diagram.root, stored.forwards("Weighing"), factors, keep)
    fails: list[Any] = [1, 0]
    derivatives, if_works = [], []
    for index, level in stored.backwards("Ranking"):
        q, weights = factors[index].down, reached[index]
        derivative, rest, values = 0, weights[Outcome.FAILS], []
        for weight, down, up in zip(weights, as_list(level.down), as_list(level.up), strict=False):
            gap = fails[down] - fails[up]
            derivative += weight * gap
            rest += weight * fails[up]
            values.append(fails[up] + q * gap)
        fails = [*values, 1, 0]
        del reached[index:]
        watch([derivative, rest, *values])
        derivatives.append(derivative)
        if_works.append(rest)
    return Gradient(unreliability, derivatives[::-1], if_works[::-1])


def converted(found: Gradient, convert: Callable[[Any], Any]) -> Gradient:
    """The gradient with `convert` applied to each of its numbers."""
    unreliability, derivatives, if_works = found
    return Gradient(
        convert(unreliability), list(map(convert, derivatives)), list(map(convert, if_works))
    )


def _compiled(stored: StoredDiagram, factors: list[Factors]) -> Gradient | None:
    """By the kernel, with the fewest limbs that are enough; None if the numbers are beyond it."""
    from symrel.engine.folds.gradient_kernel import Passes

    floats = [(float(q), float(p)) for q, p in factors]
    if min(map(min, floats)) < _LEAST_FLOAT_FACTOR:
        return None
    passes = Passes(stored, floats)
    for limbs in _LIMBS_TO_TRY:
        derivatives, if_works = passes.backward(limbs)
        unreliability = if_works[0] + factors[0].down * derivatives[0]
        least = max(min(*derivatives, *if_works), _NEGLIGIBLE * unreliability)
        if passes.error(limbs) <= _TOLERANCE * least:
            return Gradient(unreliability, derivatives, if_works)
    return None


def _in_decimals(stored: StoredDiagram, factors: list[Factors]) -> Gradient:
    """In plain Python, with as many digits as the smallest result that counts will need."""
    stored.allowance.require(240 * stored.widest)
    _, unreliability = push(stored.diagram.root, stored.forwards("Weighing"), factors)
    error = _TOLERANCE * _NEGLIGIBLE * (unreliability or 1) / (10 * len(factors) + 1)
    digits = -error.adjusted()
    stored.allowance.require((stored.states + 2 * stored.widest) * (120 + digits // 2))
    with localcontext(prec=digits):
        # The smaller of q and p is the one whose digits count.
        summing_to_1 = [Factors(q, 1 - q) if q < p else Factors(1 - p, p) for q, p in factors]
        found = gradient_of(stored, summing_to_1)
    # What lies within the error is noise around 0, and would have either sign. The rest keeps
    # all its digits, since a caller may add a negative derivative to a nearly opposite value.
    return converted(found, lambda value: Decimal(value if abs(value) > error else 0))
