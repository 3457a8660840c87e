"""Numbers and polynomials in p as papers print them. The text is never evaluated as code."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any

from symrel.errors import InputError
from symrel.model.numbers import exact_value

MAX_DEGREE = 10_000

_MOST_BITS = 50_000
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_PLAIN = str.maketrans(_SUPERSCRIPTS + "⁻\N{EN DASH}−×·{}[]", "0123456789---**()()")
_NUMBER = r"[0-9]+\.?[0-9]*|\.[0-9]+"
_POWER_OF_TEN = re.compile(rf"({_NUMBER})[*x]10\^(?:(-?[0-9]+)|\((-?[0-9]+)\))")


def with_exponent(text: str) -> str:
    """A number times a power of ten, in the form that Python reads. Other text is kept.

    >>> with_exponent("2.15 × 10⁻²"), with_exponent("2.15*10^{-2}")
    ('2.15e-2', '2.15e-2')
    """
    found = _POWER_OF_TEN.fullmatch(re.sub(r"\s*([*x^])\s*", r"\1", _plain(text)).strip())
    return f"{found[1]}e{found[2] or found[3]}" if found else text


def read_polynomial(text: str) -> list[Fraction]:
    """The coefficients of p**0, p**1, ...; q stands for 1 − p.

    >>> print(*read_polynomial("p² + 2pq"), "and", *read_polynomial("1 - (1 - p)^{2}"))
    0 2 -1 and 0 2 -1
    """
    try:
        polynomial = _Parser(re.findall(rf"{_NUMBER}|\S", _plain(text))).whole()
    except (SyntaxError, RecursionError) as error:
        cause = error if isinstance(error, SyntaxError) else "it is nested too deeply"
        raise InputError(
            f"cannot read {text!r:.60}: {cause}",
            "write a number like 0.978, or a polynomial in p and q like 2p^2 - p^4",
        ) from None
    return [Fraction(int(c.p), int(c.q)) for c in polynomial.coeffs()]


def _plain(text: str) -> str:
    return re.sub(f"(⁻?[{_SUPERSCRIPTS}]+)", r"^\1 ", text).translate(_PLAIN).replace("**", "^")


class _Parser:
    def __init__(self, tokens: list[str]) -> None:
        from flint import fmpq_poly

        self._polynomial = fmpq_poly
        self._tokens = ["", *reversed(tokens)]

    def whole(self) -> Any:
        total = self._sum()
        self._expect("")
        return total

    def _sum(self) -> Any:
        total = self._polynomial() if self._tokens[-1] in ("+", "-") else self._product()
        while self._tokens[-1] in ("+", "-"):
            total += (1 if self._tokens.pop() == "+" else -1) * self._product()
        return total

    def _product(self) -> Any:
        product = self._power()
        while self._takes("*") or self._tokens[-1] in ("p", "q", "("):
            product *= self._power()
            _check_size(product, 1)
        return product

    def _power(self) -> Any:
        base = self._atom()
        if not self._takes("^"):
            return base
        exponent = self._atom()
        if exponent.degree() > 0 or exponent.denom() != 1 or exponent[0] < 0:
            raise SyntaxError("a power is no whole number from 0 up")
        _check_size(base, int(exponent[0].p))
        return base ** int(exponent[0].p)

    def _atom(self) -> Any:
        if self._takes("p"):
            return self._polynomial([0, 1])
        if self._takes("q"):
            return self._polynomial([1, -1])
        if re.fullmatch(_NUMBER, self._tokens[-1]):
            number = exact_value(self._tokens.pop())
            return self._polynomial([number.numerator], number.denominator)
        self._expect("(")
        inside = self._sum()
        self._expect(")")
        return inside

    def _takes(self, token: str) -> bool:
        found = self._tokens[-1] == token
        if found:
            self._tokens.pop()
        return found

    def _expect(self, token: str) -> None:
        if not self._takes(token):
            found = self._tokens[-1]
            raise SyntaxError(f"{found!r:.20} is out of place" if found else "it ends too soon")


def _check_size(base: Any, exponent: int) -> None:
    bits = max(1, base.numer().height_bits(), base.denom().bit_length())
    if base.degree() * exponent > MAX_DEGREE or bits * exponent > _MOST_BITS:
        raise SyntaxError(f"its degree is over {MAX_DEGREE:,}, or its numbers are too long")
