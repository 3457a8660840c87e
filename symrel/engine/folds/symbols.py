"""The reliability as an expanded polynomial in the user's own symbols."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

import flint
import sympy

from symrel.engine.build.diagram import Diagram
from symrel.engine.folds.counts import class_count_fold
from symrel.engine.folds.exact import exact_fold
from symrel.engine.folds.plain import Factors, push
from symrel.engine.folds.ring import MAX_TERMS, REMEDY, checked_terms
from symrel.errors import BudgetError
from symrel.model.numbers import Exact

MAX_SYMBOLS = 1_000
# In words of memory, over all levels: some ten seconds of work.
_MOST_WORK = 10**9
# Up to this many distinct values, counting the states by class beats multiplying polynomials.
_MOST_COUNTED_CLASSES = 4
_MOST_COUNTED_COMPONENTS = 5_000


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
    """The probability of WORKS."""
    return expansion_fold(diagram, [probability.p for probability in diagram.probabilities]).expr()


def expansion_fold(diagram: Diagram, values: Sequence[Exact]) -> Expanded:
    """The probability of WORKS, if each of the diagram's components works with its value."""
    sizes = Counter(values)
    distinct = [sympy.sympify(value, strict=True) for value in sizes]
    if len(symbols := set().union(*(value.free_symbols for value in distinct))) > MAX_SYMBOLS:
        raise BudgetError(
            f"the formula has {len(symbols):,} symbols, and the limit for expanding it is "
            f"{MAX_SYMBOLS:,}",
            REMEDY,
        )
    if all(value.is_Rational for value in distinct):
        number = exact_fold(diagram)
        return Expanded((), ((number, ()),) if number else ())
    ring, polynomials = sympy.sring(distinct, domain=sympy.QQ)
    context = flint.fmpz_mpoly_ctx.get(("x", max(1, ring.ngens)))
    # Whole numbers all the way, and one division at the end: each pair adds up to its denominator.
    factors, scales = {}, {}
    for value, polynomial in zip(sizes, polynomials, strict=True):
        scale, whole = polynomial.clear_denoms()
        up = context.from_dict({powers or (0,): int(c) for powers, c in whole.items()})
        factors[value], scales[value] = Factors(int(scale) - up, up), int(scale)

    if _is_countable(sizes) and not any(value.is_Rational for value in distinct):
        numbers = {value: number for number, value in enumerate(sizes)}
        counts = class_count_fold(diagram, [numbers[v] for v in values], list(sizes.values()))
        works = _from_counts(counts, [(factors[value], size) for value, size in sizes.items()])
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


def _from_counts(counts: list[Any], classes: list[tuple[Factors, int]]) -> Any:
    """Sum a table of counts over one class after another, each time by Horner's rule."""
    for (down, up), size in reversed(classes):
        sums, power = [0] * (len(counts) // (size + 1)), 1
        for working in range(size + 1):
            column = counts[working :: size + 1]
            sums = [total * down + count * power for total, count in zip(sums, column, strict=True)]
            checked_terms([*sums, power])
            power *= up
        counts = sums
    return counts[0]


def _pushed(diagram: Diagram, factors: list[Factors], symbols: int) -> Any:
    heights = (max(c.bit_length() for factor in pair for c in factor.coeffs()) for pair in factors)
    words, work = 4 + symbols / 8, 0.0

    def watch(weights: list[Any]) -> None:
        nonlocal words, work
        words += next(heights) / 64
        work += words * checked_terms(weights)
        if work > _MOST_WORK:
            raise BudgetError("the formula takes too long to expand", REMEDY)

    return push(diagram.root, diagram.levels(task="Expanding"), factors, watch)[0]
