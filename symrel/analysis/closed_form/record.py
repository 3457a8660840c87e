"""The record that holds one formula for a whole family."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

import flint
import sympy

from symrel.analysis.closed_form import eigenvalues
from symrel.analysis.closed_form.eigenvalues import Mode, N
from symrel.analysis.closed_form.generating_function import (
    SYMBOLS,
    ZERO,
    Poly,
    Quotient,
    X,
    expanded,
    factored,
    factors_of,
)
from symrel.analysis.formulas.polynomial import check_degree
from symrel.errors import BudgetError, InputError, Limit
from symrel.model.families import Family
from symrel.model.probability import ProbabilityReader
from symrel.model.validation import checks_flags
from symrel.support.document import Block, Facts, Record, Remark, Summary, number_text, plain_data
from symrel.support.latex import latex_lines
from symrel.support.text import listing

FAILING = {
    "links": "links, which work with p",
    "vertices": "vertices, which work with r",
    "both": "links, which work with p, and vertices, which work with r",
}

_Z = sympy.Symbol("z")
_MOST_SHOWN_TERMS = 500
_MOST_MEMBER_WORK = 200_000  # its terms times the recurrence's order
_MOST_EXACT_BITS = 10**6
_MOST_CELLS = 10**18
_BELOW_ALL_FLOATS = flint.arb(2) ** -1100


@dataclass(frozen=True, repr=False, eq=False)
class ClosedForm(Summary):
    """R(n) for every member n of a family. Links work with p, and vertices with r.

    Attributes
    ----------
    family : Family
        The networks that it holds for.
    question : str
        The requirement in words.
    fail : {'links', 'vertices', 'both'}
        What can fail.
    matrix_size : int
        The rows of the transfer matrix.
    checked : tuple of int
        The members that were also run through the engine directly.

    Examples
    --------
    >>> import symrel as sr
    >>> ladder = sr.closed_form("ladder", sr.Connected())
    >>> ladder(2, "1/2", exact=True)  # a square is connected in 5 of its 16 states
    Fraction(5, 16)
    """

    family: Family
    question: str
    fail: str
    matrix_size: int
    checked: tuple[int, ...]
    _series: Quotient
    """Σ R(first + k) z^k, in lowest terms."""

    derived_fields: ClassVar = (
        *("first", "order", "recurrence", "recurrence_from", "initial", "generating_function"),
        *("characteristic", "eigenvalues", "formula", "formula_from", "decay_series", "limit"),
    )

    @property
    def first(self) -> int:
        """The smallest member."""
        return self.family.first

    @property
    def order(self) -> int:
        """The order of the recurrence. None that is shorter holds for all large n."""
        return len(self._series.denominator) - 1

    @cached_property
    def recurrence(self) -> tuple[sympy.Expr, ...]:
        """c1, c2, ... with R(n) = c1 R(n − 1) + c2 R(n − 2) + ... from n = `recurrence_from`."""
        return tuple(factored(-c) for c in self._series.denominator[1:])

    @property
    def recurrence_from(self) -> int:
        """The first n for which `recurrence` holds."""
        return self.first + max(self.order, len(self._series.numerator))

    @cached_property
    def initial(self) -> dict[int, sympy.Expr]:
        """R(n) for each n before `recurrence_from`."""
        terms = self._series.terms(self.recurrence_from - self.first)
        return dict(enumerate(map(expanded, terms), self.first))

    @cached_property
    def generating_function(self) -> sympy.Expr:
        """Σ R(n) z^n over all members, in lowest terms."""
        above, below = (
            sympy.Add(*(factored(c) * _Z**k for k, c in enumerate(side))) for side in self._series
        )
        return _Z**self.first * above / below

    @cached_property
    def characteristic(self) -> sympy.Expr:
        """The recurrence's characteristic polynomial in x, factored."""
        return factored(self._characteristic)

    @cached_property
    def eigenvalues(self) -> tuple[sympy.Expr, ...] | None:
        """The distinct roots of `characteristic`; None if it has a factor of degree 3 or more."""
        return None if self._modes is None else tuple(mode.eigenvalue for mode in self._modes)

    @cached_property
    def formula(self) -> sympy.Expr | None:
        """R(n) from n = `formula_from`, as a sum of powers of the `eigenvalues`, or else None."""
        if self._modes is None:
            return None
        return sympy.Add(*(w * root**N for root, w in self._modes))

    @property
    def formula_from(self) -> int:
        """The first n for which `formula` holds."""
        return self.recurrence_from - self.order

    @cached_property
    def decay_series(self) -> sympy.Expr | None:
        """The leading terms of `decay` in q = 1 − p and s = 1 − r; None if they are not known."""
        return eigenvalues.decay_series(self._characteristic)

    @cached_property
    def limit(self) -> sympy.Expr | None:
        """What R(n) tends to for probabilities strictly between 0 and 1; None if it oscillates."""
        # A rule may count cells. A factor with no p or r then has roots of unity other than 1.
        factors = (factor for factor, _ in factors_of(self._characteristic)[1])
        if any(not any(factor.degrees()[1:]) and factor != X - 1 for factor in factors):
            return None
        numerator, denominator = self._series
        if sum(denominator, ZERO):
            return sympy.Integer(0)
        slope = sum((k * c for k, c in enumerate(denominator)), ZERO)
        return factored(sum(numerator, ZERO), -slope)

    def expr(self, n: int) -> sympy.Expr:
        """One member's polynomial, expanded.

        Parameters
        ----------
        n : int
            The member.

        Returns
        -------
        sympy.Expr
        """
        self.family.check_member(n)
        in_p, in_r = self._degrees(n)
        check_degree(in_p + in_r)
        if (in_p + 1) * (in_r + 1) * self.order > _MOST_MEMBER_WORK:
            raise BudgetError(
                f"member {n:,}'s polynomial would have up to {(in_p + 1) * (in_r + 1):,} terms, "
                "which is too many",
                "ask for its value at a given p instead",
                limit=Limit("work", _MOST_MEMBER_WORK),
            )
        return expanded(ZERO + self._series.term(int(n) - self.first))

    @checks_flags
    def __call__(self, n: int, p: Any = None, *, node_p: Any = None, exact: bool = False) -> Any:
        """One member's reliability.

        Parameters
        ----------
        n : int
            The member.
        p, node_p : number or str
            The probability that a link, and a vertex, works. Give those that can fail.
        exact : bool, default False
            Give a fraction, not a float that is right to its last digit.

        Returns
        -------
        float or Fraction
        """
        self.family.check_member(n)
        point, power = self._point(p, node_p), int(n) - self.first
        series = _at(self._series, point)
        if exact:
            sizes = zip(self._degrees(n), point, strict=True)
            if sum(degree * x.q.bit_length() for degree, x in sizes) > _MOST_EXACT_BITS:
                raise BudgetError(
                    f"member {n:,}'s exact value is too long",
                    "ask for a float",
                    limit=Limit("bits", _MOST_EXACT_BITS),
                )
            value = flint.fmpq(series.term(power))
            return Fraction(int(value.p), int(value.q))
        if n > _MOST_CELLS:
            raise BudgetError(
                f"the limit is {_MOST_CELLS:.0e} cells",
                "use the decay per cell",
                limit=Limit("cells", _MOST_CELLS),
            )
        return _rounded_term(series, power)

    def decay(self, p: Any = None, *, node_p: Any = None) -> float:
        """The factor by which each further cell multiplies the reliability, as n grows.

        Parameters
        ----------
        p, node_p : number or str
            The probability that a link, and a vertex, works. Give those that can fail.

        Returns
        -------
        float
        """
        return eigenvalues.decay_and_loss(_at(self._series, self._point(p, node_p)))[0]

    def loss(self, p: Any = None, *, node_p: Any = None) -> float:
        """1 − `decay`, to full relative precision.

        Parameters
        ----------
        p, node_p : number or str
            The probability that a link, and a vertex, works. Give those that can fail.

        Returns
        -------
        float
        """
        return eigenvalues.decay_and_loss(_at(self._series, self._point(p, node_p)))[1]

    def rows(self) -> list[tuple[str, str]]:
        rows = [("Question", self.question)]
        terms = " + ".join(f"c{k}*R(n-{k})" for k in range(1, self.order + 1)) or "0"
        if sum(map(len, self._series.denominator)) > _MOST_SHOWN_TERMS:
            where = "too long to show here; see .recurrence, --json or --latex"
            rows.append(("Recurrence", f"order {self.order}, n >= {self.recurrence_from}; {where}"))
        else:
            rows.append(("Recurrence", f"R(n) = {terms}, for n >= {self.recurrence_from}"))
            rows += [("", f"c{k} = {c}") for k, c in enumerate(self.recurrence, 1)]
            rows += _labelled("Initial values", [f"R({n}) = {r}" for n, r in self.initial.items()])
            rows.append(("Generating function", str(self.generating_function)))
            rows += _labelled("Formula", self._formula_lines())
        rows.append(("Decay per cell", self._decay_text()))
        check = f"direct runs agree for n = {listing(self.checked)}"
        size = self.matrix_size
        return [*rows, ("Derivation", f"from a {size}×{size} transfer matrix; {check}")]

    def latex(self) -> str:
        terms = " + ".join(f"c_{{{k}}} R_{{n-{k}}}" for k in range(1, self.order + 1)) or "0"
        lines = [rf"R_n &= {terms} \quad (n \ge {self.recurrence_from})"]
        lines += [f"c_{{{k}}} &= {sympy.latex(c)}" for k, c in enumerate(self.recurrence, 1)]
        lines += [f"R_{{{n}}} &= {sympy.latex(r)}" for n, r in self.initial.items()]
        lines.append(rf"\sum_n R_n z^n &= {sympy.latex(self.generating_function)}")
        if self.formula is not None:
            lines.append(rf"R_n &= {sympy.latex(self.formula)} \quad (n \ge {self.formula_from})")
        return latex_lines("aligned", lines)

    def heading(self) -> list[tuple[str, str]]:
        """The family and what can fail, as labels and text."""
        return [("Family", str(self.family)), ("Can fail", FAILING[self.fail])]

    def document(self) -> list[Block]:
        return [Facts(self.heading), *super().document()]

    def __repr__(self) -> str:
        return f"<ClosedForm: {self.family}; {self.question}; order {self.order}>"

    @property
    def _characteristic(self) -> Poly:
        return eigenvalues.in_falling_powers(self._series.denominator)

    @cached_property
    def _modes(self) -> tuple[Mode, ...] | None:
        regular = self._series.skipping(self.formula_from - self.first)
        return eigenvalues.modes(regular, self.formula_from)

    def _formula_lines(self) -> list[str]:
        if not self._modes:
            return []
        numbers = range(1, len(self._modes) + 1)
        terms = " + ".join(f"a{k}*x{k}**n" for k in numbers)
        lines = [f"R(n) = {terms}, for n >= {self.formula_from}"]
        for k, mode in enumerate(self._modes, 1):
            lines += [f"x{k} = {mode.eigenvalue}", f"a{k} = {mode.weight}"]
        return lines

    def _decay_text(self) -> str:
        if self.limit is None:
            return "none; R(n) oscillates"
        if self.limit or not self.order:
            return f"none; R(n) tends to {self.limit}"
        words = "the largest root of the recurrence"
        if self.decay_series is None:
            return words
        meanings = {"links": "q = 1 - p", "vertices": "s = 1 - r"}
        where = meanings.get(self.fail, listing(meanings.values()))
        series = sympy.sstr(self.decay_series, order="rev-grlex")
        return f"{words}: {series} + ..., with {where}"

    def _degrees(self, n: int) -> tuple[int, int]:
        """The most that the degrees of member n's polynomial can be, in p and in r."""
        links, vertices = self.family.size(int(n))
        return links * (self.fail != "vertices"), vertices * (self.fail != "links")

    def _point(self, p: Any, node_p: Any) -> list[flint.fmpq]:
        point = []
        for name, value, kind in (("p", p, "links"), ("node_p", node_p, "vertices")):
            if (value is None) == (self.fail in (kind, "both")):
                verb = "give" if value is None else "leave out"
                raise InputError(f"what can fail here is {FAILING[self.fail]}", f"{verb} {name}")
            number = ProbabilityReader().from_value("p", 1 if value is None else value).p
            if not isinstance(number, Fraction):
                raise InputError(
                    f"{name} must be a rational number", "for symbols use expr(n).subs"
                )
            point.append(flint.fmpq(number.numerator, number.denominator))
        return point


class EvaluatedForm(Record):
    """A closed form with member `n`, and its values at `point`, which `at` puts in words."""

    def __init__(
        self, form: ClosedForm, n: int | None, point: dict[str, Any], at: str, *, exact: bool
    ) -> None:
        self._form, self._n, self._at = form, n, at
        self._values: dict[str, Any] = {}
        if n is not None and point:
            self._values["reliability"] = form(n, **point, exact=exact)
        elif n is not None:
            self._values["polynomial"] = form.expr(n)
        if point:
            self._values |= {"decay": form.decay(**point), "loss": form.loss(**point)}

    def document(self) -> list[Block]:
        labels = {"decay": "Decay", "loss": "1 - decay"}
        rows = [("Evaluated at", self._at)] if self._at else []
        rows += [(labels.get(k, f"R({self._n})"), number_text(x)) for k, x in self._values.items()]
        return [*self._form.document(), Facts(rows.copy), *map(Remark, map(": ".join, rows))]

    def as_dict(self) -> dict[str, Any]:
        return {**self._form.as_dict(), **plain_data(self._values), "n": self._n}


def _labelled(label: str, lines: list[str]) -> list[tuple[str, str]]:
    return [("" if number else label, line) for number, line in enumerate(lines)]


def _at(series: Quotient, point: list[flint.fmpq]) -> Quotient:
    context = flint.fmpq_mpoly_ctx.get(("x", len(SYMBOLS)))
    return Quotient(
        *([context.from_dict(c.to_dict())(flint.fmpq(0), *point) for c in side] for side in series)
    )


def _rounded_term(series: Quotient, power: int) -> float:
    """By interval arithmetic, with more digits until the interval is narrower than a float."""
    before = flint.ctx.prec
    try:
        while True:
            flint.ctx.prec *= 2
            value = flint.arb(Quotient(*(list(map(flint.arb, s)) for s in series)).term(power))
            if abs(value) < _BELOW_ALL_FLOATS:
                return 0.0
            if value.rel_accuracy_bits() > 64:
                return float(value)
    finally:
        flint.ctx.prec = before
