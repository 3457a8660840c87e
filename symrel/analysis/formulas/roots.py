"""The roots of whole-number polynomials between 0 and 1, isolated in exact arithmetic."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING

from symrel.model.validation import checks_flags
from symrel.support.document import number_latex, number_text
from symrel.support.text import exact_text

if TYPE_CHECKING:
    from flint import fmpq, fmpz_poly

_MOST_GUESSED_DENOMINATOR = 10**7


@dataclass(frozen=True)
class Root:
    """A value of p that is proved to lie between two fractions."""

    p: float
    """The nearest float."""
    q: float
    """The nearest float to 1 − p, which keeps the digits that `p` loses near 1."""
    lower: Fraction
    upper: Fraction
    """Equal to `lower` if the root is that very fraction."""

    @classmethod
    def between(cls, lower: Fraction, upper: Fraction) -> Root:
        return cls(float(upper), float(1 - upper), lower, upper)

    @checks_flags
    def text(self, *, exact: bool = False) -> str:
        if not exact:
            return f"p = {number_text(self.p)} (q = {number_text(self.q)})"
        if self.lower == self.upper:
            return f"p = {exact_text(self.lower)}"
        return f"{exact_text(self.lower)} < p < {exact_text(self.upper)}"

    @checks_flags
    def latex(self, *, exact: bool = False) -> str:
        if not exact:
            p, q = map(number_latex, (self.p, self.q))
            return rf"p \approx {p} \; (q \approx {q})"
        lower, upper = map(number_latex, (self.lower, self.upper))
        return f"p = {lower}" if self.lower == self.upper else f"{lower} < p < {upper}"

    def __float__(self) -> float:
        return self.p

    def __repr__(self) -> str:
        return f"<Root: {self}>"

    def __str__(self) -> str:
        return self.text()

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


def value_at(poly: fmpz_poly, point: Fraction) -> Fraction:
    value = _value(poly, point)
    return Fraction(int(value.p), int(value.q))


def roots_inside(poly: fmpz_poly) -> list[tuple[Root, int]]:
    """Each root with 0 < p < 1, in order, with its multiplicity. The polynomial is not 0.

    >>> from flint import fmpz_poly
    >>> [(root.p, times) for root, times in roots_inside(fmpz_poly([-1, 0, 2]) ** 3)]
    [(0.7071067811865476, 3)]
    """
    from flint import fmpz_poly

    _, factors = poly.factor_squarefree()
    simple = fmpz_poly([1])
    for factor, _ in factors:
        simple *= factor
    roots = [root_between(simple, *interval) for interval in sorted(_isolated(simple))]
    return [(root, times) for root in roots for factor, times in factors if _has(factor, root)]


def root_between(poly: fmpz_poly, lower: Fraction, upper: Fraction) -> Root:
    """Narrow down the one root strictly between two dyadic fractions. It must be a simple root."""
    at_first = _sign_after(poly, lower)
    while float(lower) != float(upper) or float(1 - lower) != float(1 - upper):
        middle = (lower + upper) / 2
        if (sign := _sign(poly, middle)) == 0:
            return Root.between(middle, middle)
        lower, upper = (middle, upper) if sign == at_first else (lower, middle)
    guess = lower.limit_denominator(_MOST_GUESSED_DENOMINATOR)
    if lower < guess < upper and _sign(poly, guess) == 0:
        return Root.between(guess, guess)
    return Root.between(lower, upper)


def _isolated(poly: fmpz_poly) -> list[tuple[Fraction, Fraction]]:
    """Halve (0, 1) until Descartes' rule of signs finds one root, or none, in every part.

    The polynomial has no multiple root. Each part carries it stretched to fit (0, 1) again.
    """
    from flint import fmpz_poly

    shift, degree = fmpz_poly([1, 1]), poly.degree()
    found, waiting = [], [(poly, Fraction(0), Fraction(1))]
    while waiting:
        part, lower, upper = waiting.pop()
        coefficients = part.coeffs()
        # p = 1 / (1 + z) takes the roots in (0, 1) to the positive ones, which the rule bounds.
        signs = [c > 0 for c in fmpz_poly(coefficients[::-1])(shift).coeffs() if c]
        changes = sum(before != after for before, after in pairwise(signs))
        if changes == 1:
            found.append((lower, upper))
        elif changes:
            left = fmpz_poly([c << (degree - power) for power, c in enumerate(coefficients)])
            right, middle = left(shift), (lower + upper) / 2
            if not right[0]:
                found.append((middle, middle))
            waiting += [(left, lower, middle), (right, middle, upper)]
    return found


def _has(factor: fmpz_poly, root: Root) -> bool:
    """Whether a root belongs to this factor, which has no multiple root."""
    if root.lower == root.upper:
        return _sign(factor, root.lower) == 0
    before_upper = _sign(factor, root.upper) or -_sign(factor.derivative(), root.upper)
    return _sign_after(factor, root.lower) != before_upper


def _sign_after(poly: fmpz_poly, point: Fraction) -> int:
    """The sign just above a point that is at most a simple root."""
    return _sign(poly, point) or _sign(poly.derivative(), point)


def _sign(poly: fmpz_poly, point: Fraction) -> int:
    value = _value(poly, point)
    return (value > 0) - (value < 0)


def _value(poly: fmpz_poly, point: Fraction) -> fmpq:
    from flint import fmpq, fmpq_poly

    return fmpq_poly(poly)(fmpq(point.numerator, point.denominator))
