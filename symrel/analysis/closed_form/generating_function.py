"""From a transfer matrix to its generating function in lowest terms, and back to any one term."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import chain, islice, repeat, zip_longest
from typing import Any, NamedTuple, TypeAlias

import sympy
from flint import fmpq_mpoly_ctx, fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from symrel.engine import Transfer
from symrel.errors import BudgetError, Limit, SymrelError
from symrel.model.components import Link, Vertex
from symrel.support.run import Progress

Poly: TypeAlias = fmpz_mpoly

RING = fmpz_mpoly_ctx.get(("x", "p", "r"), "lex")
X, P, R = RING.gens()
ZERO, ONE = RING.constant(0), RING.constant(1)
SYMBOLS = sympy.symbols("x p r")
CHANCES = {Link: P, Vertex: R}

_PRIME = 2**62 - 57
_ANY_POINT = {Link: 0x243F6A8885A308D3, Vertex: 0x13198A2E03707344}
# Limit on the recurrence's order squared, times the room for terms in one of its coefficients.
_MOST_WORK = 10**7


class Quotient(NamedTuple):
    """A power series in z as a quotient of polynomials, each by its coefficients of z**0, ...

    The denominator starts with 1.
    """

    numerator: Sequence[Any]
    denominator: Sequence[Any]

    def term(self, power: int) -> Any:
        """The coefficient of z**power, in any ring.

        Multiplying through by the denominator at −z leaves it even, which halves the power.
        """
        numerator, denominator = self
        while power:
            mirrored = [-c if k % 2 else c for k, c in enumerate(denominator)]
            numerator = _product(numerator, mirrored, range(power % 2, power + 1, 2))
            denominator = _product(denominator, mirrored, range(0, power + 1, 2))
            power //= 2
        return numerator[0] if numerator else 0 * denominator[0]

    def after(self, terms: Sequence[Poly]) -> Quotient:
        """The series that has `terms` first, and then this one's."""
        early = _product(terms, self.denominator, range(len(terms) + len(self.denominator)))
        late = [*(ZERO for _ in terms), *self.numerator]
        numerator = [a + b for a, b in zip_longest(early, late, fillvalue=ZERO)]
        return Quotient(_trimmed(numerator), self.denominator)

    def terms(self, count: int) -> list[Poly]:
        """The first few coefficients."""
        terms: list[Poly] = []
        for given in islice(chain(self.numerator, repeat(ZERO)), count):
            earlier = zip(self.denominator[1:], reversed(terms), strict=False)
            terms.append(given - sum(c * term for c, term in earlier))
        return terms

    def skipping(self, count: int) -> Quotient:
        """The series without its first few terms."""
        cancelled = Quotient((), self.denominator).after(self.terms(count)).numerator
        numerator = [a - b for a, b in zip_longest(self.numerator, cancelled, fillvalue=ZERO)]
        return Quotient(_trimmed(numerator[count:]), self.denominator)

    def __reduce__(self) -> tuple[Any, ...]:
        """FLINT's polynomials cannot be pickled, but their terms can."""
        return _from_terms, tuple([c.to_dict() for c in side] for side in self)


def _from_terms(*sides: list[dict[Any, Any]]) -> Quotient:
    return Quotient(*(tuple(map(RING.from_dict, side)) for side in sides))


def generating_function(matrix: Transfer, progress: Progress) -> Quotient:
    """Σ R(base + k) z^k in lowest terms.

    The matrix's size bounds the order, so twice as many terms settle the shortest recurrence at
    any one point. No shorter one can hold for all p and r. One of that length is then found, and
    proved: what it leaves over obeys the matrix too, so it is 0 for ever once it is 0 `size` times.
    """
    sample = list(islice(matrix.series(_ANY_POINT, modulus=_PRIME), 2 * matrix.size))
    at_point = _shortest_recurrence(sample, _PRIME)
    length = len(at_point) - 1
    per_cell = Counter(type(level.component) for level in matrix.cell)
    room = (length * per_cell[Link] + 1, length * per_cell[Vertex] + 1)
    if length**2 * room[0] * room[1] > _MOST_WORK:
        raise BudgetError(
            f"the recurrence would have about {length} coefficients of up to "
            f"{room[0] * room[1]:,} terms, which is too large",
            "try a narrower family, or let only links or only vertices fail",
            limit=Limit("work", _MOST_WORK),
        )

    bits = 8 * (2 * length // 5 + 3)  # a first guess, in whole bytes
    while True:
        denominator = _unpacked_recurrence(matrix, length, room, bits, progress)
        if [c(0, _ANY_POINT[Link], _ANY_POINT[Vertex]) % _PRIME for c in denominator] == at_point:
            break
        # The eigenvalues are at most 3^(levels in a cell) where |p| = |r| = 1.
        if bits > length * (2 * len(matrix.cell) + 1) + 1:
            raise _unlucky()
        bits *= 2

    product = []
    for coefficient in islice(matrix.series(CHANCES, denominator), length + matrix.size):
        product.append(ZERO + coefficient)
        progress("Proving the recurrence", len(product), length + matrix.size)
    if any(product[length:]):
        raise _unlucky()
    return Quotient(_trimmed(product), _trimmed(denominator))


def expanded(polynomial: Poly, symbols: Sequence[sympy.Expr] = SYMBOLS) -> sympy.Expr:
    return sympy.Add(
        *(
            sympy.Mul(int(value), *(s ** int(k) for s, k in zip(symbols, powers, strict=True)))
            for powers, value in polynomial.terms()
        )
    )


def factored(above: Poly, below: Poly = ONE) -> sympy.Expr:
    """above / below in lowest terms. Each factor is positive near 0, as 1 − p is."""
    common, constant, powers = above.gcd(below), sympy.Integer(1), []
    for side, exponent in ((above / common, 1), (below / common, -1)):
        content, factors = factors_of(side)
        constant *= sympy.Integer(int(content)) ** exponent
        for factor, times in factors:
            sign = 1 if factor.degrees()[0] or factor.coeffs()[-1] > 0 else -1
            constant *= sign ** int(times)
            powers.append(expanded(sign * factor) ** (exponent * int(times)))
    return sympy.Mul(constant, *powers)


def _unpacked_recurrence(
    matrix: Transfer, length: int, room: tuple[int, int], bits: int, progress: Progress
) -> list[Poly]:
    """The recurrence, if its integers fit in `bits`: at p = 2**bits they are its digits.

    This is Kronecker's substitution. The modulus is larger than any packed coefficient.
    """
    digits = room[0] * room[1]
    modulus = fmpz(_PRIME) ** (bits * digits // 61 + 1)
    packed = {Link: fmpz(2) ** (bits * room[1]), Vertex: fmpz(2) ** bits}
    terms = []
    for term in islice(matrix.series(packed, modulus=modulus), 2 * length):
        terms.append(term)
        progress("Multiplying by the transfer matrix", len(terms), 2 * length)

    size, half = bits // 8, 2 ** (bits - 1)
    offset = int.from_bytes(half.to_bytes(size) * digits)  # makes every digit positive

    def unpacked(value: Any) -> Poly:
        data = (int((value + offset) % modulus) % 2 ** (bits * digits)).to_bytes(size * digits)
        values = (int.from_bytes(data[at - size : at]) - half for at in range(len(data), 0, -size))
        return RING.from_dict({(0, *divmod(k, room[1])): c for k, c in enumerate(values) if c})

    return list(map(unpacked, _shortest_recurrence(terms, modulus, progress)))


def _shortest_recurrence(
    terms: Sequence[Any], modulus: Any, progress: Progress | None = None
) -> list[Any]:
    """Berlekamp and Massey's algorithm: 1, c1, ..., cL with Σ ck · terms[n − k] = 0 for n ≥ L.

    FLINT's needs a prime modulus; this one also takes a power of a large prime.
    """
    current: list[Any] = [1]
    previous: list[Any] = [1]
    inverse = 1
    for n in range(len(terms)):
        previous = [0, *previous]
        if miss := fmpz(sum(c * terms[n - k] for k, c in enumerate(current)) % modulus):
            scale = miss * inverse % modulus
            pairs = zip_longest(current, previous, fillvalue=0)
            mended = [(a - scale * b) % modulus for a, b in pairs]
            if len(mended) > len(current):
                previous, inverse = current, pow(miss, -1, modulus)
            current = mended
        if progress:
            progress("Solving for the recurrence", n + 1, len(terms))
    return current


def _product(first: Sequence[Any], second: Sequence[Any], powers: range) -> list[Any]:
    """Some coefficients of a product, as far as it has them."""
    return [
        sum(c * second[power - k] for k, c in enumerate(first) if 0 <= power - k < len(second))
        for power in range(
            powers.start, min(powers.stop, len(first) + len(second) - 1), powers.step
        )
        if first
    ]


def _trimmed(coefficients: list[Poly]) -> tuple[Poly, ...]:
    length = max((k + 1 for k, c in enumerate(coefficients) if c), default=0)
    return tuple(coefficients[:length])


def _unlucky() -> SymrelError:
    return SymrelError("no recurrence could be proved", "this is a bug in symrel, please report it")


def factors_of(polynomial: Poly) -> tuple[int, list[tuple[Poly, int]]]:
    """The content, and each irreducible factor with its power."""
    # Over the integers, python-flint 0.9 overflows as it sorts factors with large coefficients.
    rational = fmpq_mpoly_ctx.get(RING.names(), "lex").from_dict(polynomial.to_dict())
    content, factors = rational.factor()
    return int(content), [
        (RING.from_dict({powers: int(c) for powers, c in factor.terms()}), int(times))
        for factor, times in factors
    ]
