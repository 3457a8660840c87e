"""Whether the engine's numbers, formulas and distributions equal independent ones.

Each `..._fault` function says what is wrong, or returns None.
"""

from __future__ import annotations

import math
import random
import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from symrel.analysis.textbook import as_fraction
from symrel.errors import BudgetError, Limit
from symrel.methods.weights import MAX_TERMS, too_many_terms
from symrel.model.numbers import Exact, is_sympy
from symrel.symbolic.sums import DECIMALS

if TYPE_CHECKING:
    import sympy

    from symrel.analysis.distribution import Delay
    from symrel.analysis.formulas.polynomial import Polynomial
    from symrel.analysis.reliability import Reliability

Distribution: TypeAlias = Mapping[Fraction, Exact]
"""The probability of each delay that can occur, smallest first."""

PRIME = 2**130 - 5
"""Modulo this, two different polynomials of degree n are equal at no more than n points."""

LOG_TOLERANCE = 1e-12

_LOG_ROUNDING = 2e-15
"""A few roundings: all that a large logarithm may be out by, as a share of its size."""

_DIGITS = 50
_POINTS = 3
_MOST_EXPONENT = 20_000


def polynomial_fault(claimed: Polynomial, counts: Sequence[int], point: int) -> str | None:
    """Compares the counts, and the formula that the engine makes of them."""
    import sympy

    if len(claimed.counts) != len(counts):
        return f"the engine gives {len(claimed.counts):,} counts, not {len(counts):,}"
    for size, (theirs, ours) in enumerate(zip(claimed.counts, counts, strict=True)):
        if theirs != ours:
            return f"the engine miscounts the working states with {size:,} working components"
    expected: list[int] = []
    for count in counts:  # Horner's rule for the sum of counts[k] p**k (1 − p)**(n − k)
        expected = [a - b for a, b in zip([*expected, count], [0, *expected], strict=True)]
    poly = sympy.Poly(expected[::-1], sympy.Symbol("p"))
    if claimed.poly.all_coeffs() != poly.all_coeffs() or claimed.expr != poly.as_expr():
        return "the engine's counts are right, but its polynomial is not"
    return sampled_fault(claimed, len(counts) - 1, _at_point(counts, point, 1 - point), point)


def sampled_fault(
    claimed: Polynomial, degree: int, residue: int, point: int, prime: int = PRIME
) -> str | None:
    """Compares each form of the polynomial with its value at the point, modulo the prime."""
    p, q = point, 1 - point
    forms = {
        "counts": _at_point(claimed.counts, p, q, prime),
        "coefficients": _at_point(claimed.coefficients, p, 1, prime),
        "q_coefficients": _at_point(claimed.q_coefficients, q, 1, prime),
        "failed_counts": (1 - _at_point(claimed.failed_counts, q, p, prime)) % prime,
    }
    for name, value in forms.items():
        if value != residue or len(getattr(claimed, name)) != degree + 1:
            return f"the {name} of the engine's polynomial are wrong"
    cuts = [(size, count) for size, count in enumerate(claimed.failed_counts) if count][:1]
    if cuts != ([(it.size, it.count)] if (it := claimed.smallest_cuts) else []):
        return "the engine's counts are right, but its smallest cuts are not"
    return None


def _at_point(terms: Sequence[int], x: int, y: int, prime: int = PRIME) -> int:
    """The sum of terms[k] x**k y**(n − k), modulo the prime."""
    total, power = 0, 1
    for term in terms:
        total, power = (total * y + term * power) % prime, power * x % prime
    return total


def residue_of(value: Exact, seed: int) -> int:
    """A value modulo `PRIME`, with a seeded random number for each symbol."""
    if not isinstance(value, Fraction):
        import sympy

        if not _is_rational_polynomial(value):
            raise too_many_terms(MAX_TERMS)
        point = {
            it: sympy.Integer(random.Random(f"{seed} symbol {it}").randrange(PRIME))
            for it in value.free_symbols
        }
        value = as_fraction(value.xreplace(point))
    return value.numerator * pow(value.denominator, -1, PRIME) % PRIME


def residue_fault(claimed: Reliability, residue: int, seed: int) -> str | None:
    """Compares modulo `PRIME` a fraction or a formula that is too long to work out again."""
    if residue_of(claimed.reliability, seed) != residue:
        return "the engine's exact reliability differs"
    return exact_fault(claimed, claimed.reliability, seed)


def formula_fault(
    claimed: Reliability, coefficients: Sequence[int], p: sympy.Expr, seed: int
) -> str | None:
    """Compares a formula with a polynomial at p.

    The engine gets the formula by calling its `Polynomial`, so that call cannot be the judge.
    """
    import sympy

    value = sympy.Add(*(term * p**power for power, term in enumerate(coefficients)))
    return exact_fault(claimed, value, seed)


def exact_fault(claimed: Reliability, value: Exact, seed: int) -> str | None:
    for name, expected in (("reliability", value), ("unreliability", 1 - value)):
        if not same(getattr(claimed, name), expected, seed):
            return f"the engine's exact {name} differs"
    return logarithm_fault(claimed, value, 1 - value)


def float_tolerance(components: int) -> float:
    """The relative error allowed, however small a value is. Each level may add a few roundings."""
    return max(1e-12, 5e-16 * components)


def float_fault(
    claimed: Reliability, works: Exact | Decimal, fails: Exact | Decimal, tolerance: float
) -> str | None:
    """Compares both floats, and their logarithms, which outlast an underflow."""
    for name, value in (("reliability", works), ("unreliability", fails)):
        theirs, ours = getattr(claimed, name), float(_number(value))
        if not close(theirs, ours, tolerance):
            return f"the engine's {name} is {theirs!r}, not {ours!r}"
    return logarithm_fault(claimed, works, fails, tolerance)


def logarithm_fault(
    claimed: Reliability | Delay,
    works: Exact | Decimal,
    fails: Exact | Decimal,
    tolerance: float = LOG_TOLERANCE,
) -> str | None:
    """The nines, and any figure too small for a float, are printed from these logarithms.

    A figure's relative error is an absolute one in its logarithm, so the tolerance is absolute.
    """
    for name, value in (("reliability", works), ("unreliability", fails)):
        theirs = getattr(claimed, f"log10_{name}")
        if is_sympy(claimed.reliability) and theirs is None:
            continue
        ours = _log10(_number(value))
        if not math.isclose(theirs, ours, rel_tol=_LOG_ROUNDING, abs_tol=tolerance):
            return f"the engine's log10 of the {name} is {theirs!r}, not {ours!r}"
    return None


def _number(value: Exact | Decimal) -> Fraction | Decimal:
    return value if isinstance(value, Decimal) else as_fraction(value)


def close(theirs: float, ours: float, tolerance: float) -> bool:
    """Whether they are equal to a relative tolerance, down to where floats lose digits."""
    return math.isclose(theirs, ours, rel_tol=tolerance, abs_tol=tolerance * sys.float_info.min)


def shown(value: Exact) -> float | sympy.Expr:
    """A value for a row of the table: a float, unless it is a formula."""
    return as_float(value) if isinstance(value, Fraction) else value


def as_float(value: Fraction) -> float:
    return float(value) if value <= sys.float_info.max else math.inf


def _log10(value: Fraction | Decimal) -> float:
    if value <= 0:
        return -math.inf
    if isinstance(value, Decimal):
        return float(DECIMALS.log10(value))
    shift = value.denominator.bit_length() - value.numerator.bit_length()
    return math.log10(value * Fraction(2) ** shift) - shift * math.log10(2)


def same(first: Exact, second: Exact, seed: int) -> bool:
    """Whether two fractions or formulas are equal, however they are written."""
    if isinstance(first, Fraction) and isinstance(second, Fraction):
        return first == second
    import sympy
    from sympy.core.function import AppliedUndef

    # Simplifying a difference can take for ever, and can fail to find a zero. Two ways of writing
    # a formula are compared at random points instead.
    pair = sympy.Tuple(sympy.sympify(first), sympy.sympify(second))
    if pair[0] == pair[1]:
        return True
    unknowns = sorted(pair.atoms(AppliedUndef, sympy.Indexed) | pair.free_symbols, key=str)
    draw = random.Random(f"{seed} formulas")
    if all(map(_is_rational_polynomial, pair)):
        # Exactly: between 0 and 1, a wrong term of high degree is too small to see.
        point = {unknown: sympy.Integer(draw.getrandbits(128)) for unknown in unknowns}
        return bool(pair[0].xreplace(point) == pair[1].xreplace(point))
    for _ in range(_POINTS):
        point = {unknown: _random_value(unknown, draw) for unknown in unknowns}
        if not _same_number(*(side.xreplace(point) for side in pair)):
            return False
    return True


def _is_rational_polynomial(formula: sympy.Expr) -> bool:
    if formula.is_Add or formula.is_Mul:
        return all(map(_is_rational_polynomial, formula.args))
    if formula.is_Pow:
        base, exponent = formula.args
        is_whole = exponent.is_Integer and 0 <= exponent <= _MOST_EXPONENT
        return bool(is_whole) and _is_rational_polynomial(base)
    return bool(formula.is_Rational or formula.is_Symbol)


def _random_value(unknown: sympy.Expr, draw: random.Random) -> sympy.Expr:
    """A value that fits the assumptions by which SymPy may have rewritten a formula."""
    import sympy

    if unknown.is_integer:
        size = sympy.Integer(2 * draw.randrange(1, 16) + (0 if unknown.is_even else 1))
    else:
        size = sympy.Rational(draw.randrange(1, 2**61 - 1), 2**61 - 1)
        size = sympy.Float(size, 20 * _DIGITS)  # an exact power such as p**t would never end
    return -size if unknown.is_nonpositive else size


def _same_number(first: sympy.Expr, second: sympy.Expr) -> bool:
    first, second = _digits(first), _digits(second)
    return bool(abs(first - second) * 10 ** (_DIGITS - 10) <= abs(second))


def _digits(value: sympy.Expr) -> Any:
    number = value.evalf(_DIGITS, maxn=100 * _DIGITS)
    if not all(part.is_Number and part.is_finite for part in number.as_real_imag()):
        raise BudgetError(
            "the symbolic values cannot be evaluated, to compare them",
            "give numbers for the probabilities",
            limit=Limit("digits", 100 * _DIGITS),
        )
    return number


def summaries(distribution: Distribution) -> dict[str, Exact | None]:
    """The figures of a `Delay`, by their names. The mean and variance assume that it works."""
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


def exact_distribution_fault(claimed: Delay, distribution: Distribution, seed: int) -> str | None:
    if fault := _support_fault(claimed, distribution):
        return fault
    for delay, chance in distribution.items():
        if not same(claimed.distribution.get(delay, Fraction(0)), chance, seed):
            return f"the engine's exact probability of {delay} differs"
    for name, ours in summaries(distribution).items():
        theirs = getattr(claimed, name)
        if not (theirs is ours if theirs is None or ours is None else same(theirs, ours, seed)):
            return f"the engine's exact {name} differs"
    return None if is_sympy(claimed.reliability) else _derived_fault(claimed, distribution, 0)


def float_distribution_fault(
    claimed: Delay, distribution: Distribution, tolerance: float
) -> str | None:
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

    figures = summaries(fractions) | {"unreliability": _unreliability(distribution)}
    expected: dict[str, Any] = {
        name: None if value is None else as_float(value) for name, value in figures.items()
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
    return _derived_fault(claimed, distribution, tolerance)


def _unreliability(distribution: Distribution) -> Fraction:
    """Irrational probabilities are rounded only after the subtraction, which may leave little."""
    return as_fraction(1 - sum(distribution.values(), Fraction(0)))


def _derived_fault(claimed: Delay, distribution: Distribution, tolerance: float) -> str | None:
    """Compares the logarithms, and the shares from which the quantiles are read."""
    fractions = {delay: as_fraction(chance) for delay, chance in distribution.items()}
    works, fails = sum(fractions.values(), Fraction(0)), _unreliability(distribution)
    shares = dict(zip(claimed._delays, claimed._shares, strict=True))
    if list(shares) != list(distribution) or not all(
        close(shares[delay], float(chance / works), tolerance)
        for delay, chance in fractions.items()
    ):
        return "the engine's distribution is right, but its quantiles are not"
    return logarithm_fault(claimed, works, fails, max(tolerance, LOG_TOLERANCE))


def _support_fault(claimed: Delay, possible: Mapping[Any, Any]) -> str | None:
    for delay in claimed.distribution:
        if delay not in possible:
            return f"the engine gives a probability to {delay}, which cannot occur"
    if list(claimed.distribution) != sorted(claimed.distribution):
        return "the engine's distribution is out of order"
    return None
