"""Whether the engine's distribution of a delay, and its summaries, equal independent ones.

Each `..._fault` function says what is wrong, or returns None.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from symrel.analysis.textbook import as_fraction
from symrel.check.values import LOG_TOLERANCE, as_float, close, logarithm_fault, same
from symrel.model.numbers import Exact, is_sympy

if TYPE_CHECKING:
    from symrel.analysis.distribution import Delay

Distribution: TypeAlias = Mapping[Fraction, Exact]
"""The probability of each delay that can occur, smallest first."""


def summaries(distribution: Distribution) -> dict[str, Exact | None]:
    """By the names of the engine's fields. The mean and variance are given that it works."""
    works = sum(distribution.values(), Fraction(0))
    mean = variance = None
    if works != 0:
        # Counting from the smallest delay makes a constant's variance 0 with no simplifying.
        least = min(distribution)
        first, second = (
            sum((delay - least) ** power * chance for delay, chance in distribution.items()) / works
            for power in (1, 2)
        )
        mean, variance = least + first, second - first**2
    return {"reliability": works, "unreliability": 1 - works, "mean": mean, "variance": variance}


def exact_fault(claimed: Delay, distribution: Distribution) -> str | None:
    if fault := _support_fault(claimed, distribution):
        return fault
    for delay, chance in distribution.items():
        if not same(claimed.distribution.get(delay, Fraction(0)), chance):
            return f"the engine's exact probability of {delay} differs"
    for name, ours in summaries(distribution).items():
        theirs = getattr(claimed, name)
        if not (theirs is ours if theirs is None or ours is None else same(theirs, ours)):
            return f"the engine's exact {name} differs"
    return None if is_sympy(claimed.reliability) else _derived_fault(claimed, distribution, 0)


def float_fault(claimed: Delay, distribution: Distribution, tolerance: float) -> str | None:
    """Every probability is held to the relative tolerance, however small it is."""
    fractions = {delay: as_fraction(chance) for delay, chance in distribution.items()}
    chances: dict[float, Fraction] = defaultdict(Fraction)
    for delay, chance in fractions.items():
        chances[int(delay) if delay.denominator == 1 else as_float(delay)] += chance
    if fault := _support_fault(claimed, chances):
        return fault
    for key, chance in chances.items():
        if not close(theirs := claimed.distribution.get(key, 0.0), float(chance), tolerance):
            return f"the engine's probability of {key} is {theirs!r}, not {float(chance)!r}"

    expected: dict[str, Any] = {
        name: None if value is None else as_float(value)
        for name, value in summaries(fractions).items()
    }
    for name, ours in expected.items():
        theirs = getattr(claimed, name)
        if theirs is None or ours is None:
            agrees = theirs is ours
        elif name == "variance" and ours < math.inf:
            # Rounding the delays moves their spread by a share of their size, not of the spread.
            slack = tolerance * (expected["mean"] + math.sqrt(ours))
            agrees = theirs >= 0 and abs(math.sqrt(theirs) - math.sqrt(ours)) <= slack
        else:
            agrees = close(theirs, ours, tolerance)
        if not agrees:
            return f"the engine's {name} is {theirs!r}, not {ours!r}"
    return _derived_fault(claimed, fractions, tolerance)


def _derived_fault(claimed: Delay, distribution: Distribution, tolerance: float) -> str | None:
    """Compares the logarithms, and the shares from which the quantiles are read."""
    works = sum(distribution.values(), Fraction(0))
    shares = dict(zip(claimed._delays, claimed._shares, strict=True))
    if list(shares) != list(distribution) or not all(
        close(shares[delay], float(chance / works), tolerance)
        for delay, chance in distribution.items()
    ):
        return "the engine's distribution is right, but its quantiles are not"
    return logarithm_fault(claimed, works, 1 - works, max(tolerance, LOG_TOLERANCE))


def _support_fault(claimed: Delay, possible: Mapping[Any, Any]) -> str | None:
    for delay in claimed.distribution:
        if delay not in possible:
            return f"the engine gives a probability to {delay}, which cannot occur"
    if list(claimed.distribution) != sorted(claimed.distribution):
        return "the engine's distribution is out of order"
    return None
