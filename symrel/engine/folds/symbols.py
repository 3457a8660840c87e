"""The reliability and its gradient as expanded polynomials in the user's own symbols."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

import flint
import sympy

from symrel.engine.build.diagram import Diagram
from symrel.engine.build.stored import StoredDiagram
from symrel.engine.folds.counts import class_count_fold
from symrel.engine.folds.gradient import Gradient, converted, gradient_of
from symrel.engine.folds.plain import Factors, push
from symrel.engine.folds.probability import exact_fold
from symrel.errors import BudgetError, Limit
from symrel.model.numbers import Exact
from symrel.model.probability import Probability
from symrel.support.run import Run

MAX_TERMS = 20_000
_MOST_TERMS_IN_A_LEVEL = 2_000_000
_TERM_BYTES = 48
_REMEDY = "use fewer distinct symbols, or give numbers for some of them"

MAX_SYMBOLS = 1_000
# In words of memory, over all levels: some ten seconds of work.
_MOST_WORK = 10**9
# Up to this many distinct values, counting the states by class beats multiplying polynomials.
_MOST_COUNTED_CLASSES = 4
_MOST_COUNTED_COMPONENTS = 5_000


class SymbolRing:
    """Polynomials as weights for a fold. What is none, such as exp(-t), counts as a symbol."""

    weight_bytes = 300
    """The size of a short polynomial; `checked_terms` watches the long ones."""

    def __init__(self, probabilities: Sequence[Probability]) -> None:
        distinct = list(dict.fromkeys(probabilities))
        values = [sympy.sympify(probability.p, strict=True) for probability in distinct]
        # The extra symbol keeps the ring from being empty when every value is a number.
        ring, (_, *polynomials) = sympy.sring([sympy.Dummy(), *values], domain=sympy.QQ)
        self._symbols = ring.symbols
        self._context = flint.fmpq_mpoly_ctx.get(("x", ring.ngens))
        self.factors: dict[Probability, Factors] = {}
        for probability, polynomial in zip(distinct, polynomials, strict=True):
            works = self._context.from_dict({k: _rational(v) for k, v in polynomial.items()})
            self.factors[probability] = Factors(1 - works, works)

    def element(self, value: Any) -> Any:
        """A number or a weight, as a polynomial."""
        return self._context.constant(0) + (
            _rational(value) if isinstance(value, Fraction) else value
        )

    def expression(self, weight: Any) -> sympy.Expr:
        def term(powers: Sequence[Any], value: Any) -> sympy.Expr:
            factors = (base ** int(n) for base, n in zip(self._symbols, powers, strict=True) if n)
            return sympy.Mul(sympy.Rational(int(value.p), int(value.q)), *factors)

        return sympy.Add(*(term(*pair) for pair in self.element(weight).terms()))

    def ratio(self, numerator: Any, denominator: Any) -> sympy.Expr:
        """A quotient in its lowest terms."""
        common = denominator.gcd(numerator)
        return self.expression(numerator / common) / self.expression(denominator / common)


def checked_terms(weights: list[Any]) -> int:
    """How many terms these polynomials have, unless it is too many."""
    sizes = [len(weight) for weight in weights if not isinstance(weight, int)]
    if (longest := max(sizes, default=0)) > MAX_TERMS or sum(sizes) > _MOST_TERMS_IN_A_LEVEL:
        raise BudgetError(
            f"the formula grows past {MAX_TERMS:,} terms, or {_MOST_TERMS_IN_A_LEVEL:,} on one "
            "level",
            _REMEDY,
            limit=Limit("terms", MAX_TERMS if longest > MAX_TERMS else _MOST_TERMS_IN_A_LEVEL),
        )
    return sum(sizes)


def _rational(value: Any) -> flint.fmpq:
    return flint.fmpq(int(value.numerator), int(value.denominator))


class Expanded(NamedTuple):
    """A polynomial, in a form whose size is known before SymPy spends time on it."""

    bases: tuple[sympy.Expr, ...]
    """The symbols, and whatever else is no polynomial, such as exp(-t)."""
    terms: tuple[tuple[Fraction, tuple[tuple[int, int], ...]], ...]
    """A coefficient, and its factors: each the number of a base, and its power."""

    @property
    def size(self) -> int:
        """The symbols and numbers that it takes to write."""
        return sum(1 + len(factors) for _, factors in self.terms)

    def expr(self) -> sympy.Expr:
        return sympy.Add(
            *(
                sympy.Mul(sympy.Rational(value), *(self.bases[base] ** n for base, n in factors))
                for value, factors in self.terms
            )
        )


def symbol_fold(diagram: Diagram) -> sympy.Expr:
    """The probability of WORKS, as an expanded SymPy expression."""
    return expansion_fold(diagram, [probability.p for probability in diagram.probabilities]).expr()


def expansion_fold(diagram: Diagram, values: Sequence[Exact]) -> Expanded:
    """The probability of WORKS, if each of the diagram's components works with its value."""
    sizes = Counter(values)
    distinct = [sympy.sympify(value, strict=True) for value in sizes]
    if len(symbols := set().union(*(value.free_symbols for value in distinct))) > MAX_SYMBOLS:
        raise BudgetError(
            f"the formula has {len(symbols):,} symbols, and the limit for expanding it is "
            f"{MAX_SYMBOLS:,}",
            _REMEDY,
            limit=Limit("symbols", MAX_SYMBOLS),
        )
    if all(value.is_Rational for value in distinct):
        number = exact_fold(diagram)
        return Expanded((), ((number, ()),) if number else ())
    ring, polynomials = sympy.sring(distinct, domain=sympy.QQ)
    context = flint.fmpz_mpoly_ctx.get(("x", max(1, ring.ngens)))
    # Whole numbers all the way, and one division at the end: each pair adds up to its denominator.
    factors, scales = {}, {}
    for value, polynomial in zip(sizes, polynomials, strict=True):
        scale, integral = polynomial.clear_denoms()
        up = context.from_dict({powers or (0,): int(c) for powers, c in integral.items()})
        factors[value], scales[value] = Factors(int(scale) - up, up), int(scale)

    if _is_countable(sizes) and not any(value.is_Rational for value in distinct):
        numbers = {value: number for number, value in enumerate(sizes)}
        counts = class_count_fold(diagram, [numbers[v] for v in values], list(sizes.values()))
        classes = [(factors[value], size) for value, size in sizes.items()]
        works = _from_counts(counts, classes, diagram.run)
        used = values
    else:
        works = _pushed(diagram, [factors[value] for value in values], ring.ngens)
        used = values[: diagram.stats.levels]
    denominator = prod(scales[value] for value in used)
    terms = (
        (Fraction(int(c), denominator), tuple((base, int(n)) for base, n in enumerate(powers) if n))
        for powers, c in (context.constant(0) + works).terms()
    )
    return Expanded(ring.symbols, tuple(terms))


def _is_countable(sizes: Counter[Exact]) -> bool:
    return (
        len(sizes) <= _MOST_COUNTED_CLASSES
        and sizes.total() <= _MOST_COUNTED_COMPONENTS
        and prod(size + 1 for size in sizes.values()) <= MAX_TERMS
    )


def _from_counts(counts: list[Any], classes: list[tuple[Factors, int]], run: Run) -> Any:
    """Sum a table of counts over one class after another, each time by Horner's rule."""
    for (down, up), size in reversed(classes):
        sums, power = [0] * (len(counts) // (size + 1)), 1
        for working in range(size + 1):
            run.check()
            column = counts[working :: size + 1]
            sums = [total * down + count * power for total, count in zip(sums, column, strict=True)]
            checked_terms([*sums, power])
            power *= up
        counts = sums
    return counts[0]


def _pushed(diagram: Diagram, factors: list[Factors], symbols: int) -> Any:
    """The weight of WORKS, by multiplying polynomials level by level within a ration of work."""
    heights = (max(c.bit_length() for factor in pair for c in factor.coeffs()) for pair in factors)
    words, work = 4 + symbols / 8, 0.0

    def watch(weights: list[Any]) -> None:
        nonlocal words, work
        words += next(heights) / 64
        work += words * checked_terms(weights)
        if work > _MOST_WORK:
            raise BudgetError(
                "the formula takes too long to expand", _REMEDY, limit=Limit("work", _MOST_WORK)
            )

    return push(diagram.root, diagram.levels(task="Expanding"), factors, watch)[0]


def symbolic_gradient(stored: StoredDiagram, ring: SymbolRing) -> Gradient:
    """The gradient in polynomials of the ring."""

    def watch(values: list[Any]) -> None:
        stored.allowance.keep(_TERM_BYTES * (checked_terms(values) + 2 * len(values)))

    factors = [ring.factors[probability] for probability in stored.diagram.probabilities]
    return converted(gradient_of(stored, factors, watch), ring.element)
