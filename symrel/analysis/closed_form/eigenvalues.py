"""What a recurrence's eigenvalues give: a formula in n, and the decay per cell."""

from __future__ import annotations

import struct
from bisect import bisect_left
from collections.abc import Callable, Sequence
from math import factorial
from typing import NamedTuple

import sympy
from flint import fmpq, fmpq_poly

from symrel.analysis.closed_form.generating_function import (
    ONE,
    RING,
    ZERO,
    P,
    Poly,
    Quotient,
    R,
    X,
    expanded,
    factored,
    factors_of,
)

N = sympy.Symbol("n")

_DECAY_TERMS = 3


class Mode(NamedTuple):
    """One term of the formula: weight · eigenvalue^n. The weight is a polynomial in n."""

    eigenvalue: sympy.Expr
    weight: sympy.Expr


def in_falling_powers(coefficients: Sequence[Poly]) -> Poly:
    """The polynomial in x with these coefficients, highest power first."""
    return sum((c * X**k for k, c in enumerate(reversed(coefficients))), ZERO)


def modes(series: Quotient, start: int) -> tuple[Mode, ...] | None:
    """For the sequence that has this series from n = `start`; None if square roots will not do.

    With the series as x · top(x) / bottom(x) at x = 1/z, its term n is the sum of the residues of
    top(x) x^(n − start) / bottom(x) at the roots of `bottom`.
    """
    order = len(series.denominator) - 1
    bottom = in_falling_powers(series.denominator)
    top = in_falling_powers(series.numerator) * X ** (order - len(series.numerator))
    factors = factors_of(bottom)[1]
    if any(factor.degrees()[0] > 2 for factor, _ in factors):
        return None
    return tuple(
        mode
        for factor, times in factors
        for mode in _residues(top, bottom * X**start, factor, int(times))
    )


def decay_series(characteristic: Poly) -> sympy.Expr | None:
    """The first terms of the eigenvalue that is 1 when nothing fails, in q = 1 − p and s = 1 − r.

    None unless that is one eigenvalue, and all others are 0 there: only then is it the largest.
    """
    factors = [factor for factor, _ in factors_of(characteristic)[1]]
    if X - 1 in factors:  # no eigenvalue of a sequence of probabilities is larger
        return sympy.Integer(1)
    factors = [f for f in factors if f.compose(X, ONE, ONE) != X ** f.degrees()[0]]
    if len(factors) != 1:
        return None
    in_q = factors[0].compose(X, 1 - P, 1 - R)
    if in_q.compose(X, ZERO, ZERO) != (X - 1) * X ** (in_q.degrees()[0] - 1):
        return None

    # The slope at that root is 1, so each round of Newton's method settles one more degree.
    coefficients, root, degree, terms = _coefficients(in_q), ONE, 0, 0
    while terms < _DECAY_TERMS:
        degree += 1
        miss = ZERO
        for coefficient in reversed(coefficients):
            miss = _truncated(miss * root + coefficient, degree)
        root -= miss
        terms += bool(terms or miss)
    return expanded(root, sympy.symbols("x q s"))


def decay_and_loss(series: Quotient) -> tuple[float, float]:
    """For rational coefficients: the largest eigenvalue that has weight, and 1 minus it.

    No term is negative, so by Pringsheim's theorem that eigenvalue is real, and no other lies to
    its right. Then x is at least as large just if the polynomial, shifted to x, has no negative
    coefficient. Bisecting on that is quick even where the other roots crowd together.
    """
    numerator, denominator = (fmpq_poly(list(side)) for side in series)
    characteristic = fmpq_poly((denominator // denominator.gcd(numerator)).coeffs()[::-1])
    characteristic /= characteristic[characteristic.degree()]

    def is_above(x: fmpq) -> bool:
        return all(c >= 0 for c in characteristic(fmpq_poly([x, 1])).coeffs())

    return _first_float(is_above), _first_float(lambda loss: not is_above(1 - loss))


def _first_float(holds: Callable[[fmpq], bool]) -> float:
    """Where from 0 to 1 a condition starts to hold, to the nearest float."""

    def numbered(bits: int) -> float:  # positive floats are in the order of their bits
        return float(struct.unpack("d", struct.pack("q", bits))[0])

    def holds_past(bits: int) -> bool:
        low, high = (fmpq(*numbered(bits + k).as_integer_ratio()) for k in (0, 1))
        return holds((low + high) / 2)

    [one] = struct.unpack("q", struct.pack("d", 1.0))
    return numbered(bisect_left(range(one), True, key=holds_past))


def _residues(top: Poly, bottom: Poly, factor: Poly, times: int) -> list[Mode]:
    """The modes at the roots of one factor of `bottom`. With x such a root, work is modulo it."""
    tops = _taylor(top, factor, times)
    bottoms = _taylor(bottom, factor, 2 * times)[times:]
    quotients: list[Poly] = []  # the series of tops / bottoms; term j is over bottoms[0]^(j + 1)
    for j in range(times):
        known = (quotients[i] * bottoms[j - i] * bottoms[0] ** (j - i - 1) for i in range(j))
        quotients.append((tops[j] * bottoms[0] ** j - sum(known, ZERO)) % factor)

    found = []
    for sign in (1, -1)[: factor.degrees()[0]]:
        weight = sympy.Integer(0)
        for j, quotient in enumerate(quotients):
            power = times - 1 - j
            divisor = bottoms[0] ** (j + 1) * X**power % factor
            binomial = sympy.prod(N - i for i in range(power)) / sympy.factorial(power)
            weight += binomial * _at_root(quotient, divisor, factor, sign)
        found.append(Mode(_at_root(X % factor, ONE, factor, sign), weight))
    return found


def _taylor(polynomial: Poly, factor: Poly, count: int) -> list[Poly]:
    coefficients = []
    for j in range(count):
        coefficients.append(polynomial / factorial(j) % factor)
        polynomial = polynomial.derivative(0)
    return coefficients


def _at_root(above: Poly, below: Poly, factor: Poly, sign: int) -> sympy.Expr:
    """above / below at a root of a monic factor of degree 1 or 2, with no root in the divisor."""
    if factor.degrees()[0] == 1:
        return factored(above, below)
    constant, linear, _ = _coefficients(factor)
    conjugate = below.compose(-linear - X, P, R)
    plain, of_root = (*_coefficients(above * conjugate % factor), ZERO, ZERO)[:2]
    outside, inside = _square_part(linear**2 - 4 * constant)
    divisor, root = 2 * (below * conjugate % factor), sympy.sqrt(expanded(inside))
    forms = (
        factored(sign * outside * of_root, divisor) * root,
        factored(sign * outside * of_root * inside, divisor) / root,
    )
    return factored(2 * plain - linear * of_root, divisor) + min(forms, key=sympy.count_ops)


def _square_part(polynomial: Poly) -> tuple[Poly, Poly]:
    """The polynomial as outside² · inside."""
    outside = ONE
    for factor, times in factors_of(polynomial)[1]:
        outside *= factor ** (times // 2)
    return outside, polynomial / outside**2


def _coefficients(polynomial: Poly) -> list[Poly]:
    """The coefficients of x**0, x**1, ..."""
    coefficients = []
    while polynomial:
        polynomial, lowest = divmod(polynomial, X)
        coefficients.append(lowest)
    return coefficients


def _truncated(polynomial: Poly, degree: int) -> Poly:
    return RING.from_dict({powers: c for powers, c in polynomial.terms() if sum(powers) <= degree})
