"""Probabilities in a worked solution: exact while they are worked with, rounded when shown."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Any

from symrel.analysis.textbook import as_fraction
from symrel.errors import BudgetError, Limit
from symrel.model.components import Component
from symrel.model.numbers import Exact
from symrel.model.system import System
from symrel.support.document import Piece, Value, number_latex, scientific_latex
from symrel.support.latex import formula_latex
from symrel.support.run import Run
from symrel.support.text import exact_text, printable

DIGITS = 10
MAX_TERMS = 64
"""Limit on the terms of one formula."""

_ROUNDINGS = {-1: ROUND_FLOOR, 0: ROUND_HALF_EVEN, 1: ROUND_CEILING}
_NEAR_ONE = Fraction(1, 10**6)
_PLAIN_SYMBOL = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class ExactArithmetic:
    """The arithmetic of one system: fractions, or expanded formulas if it has symbols."""

    def __init__(self, system: System, run: Run, *, exact: bool) -> None:
        self._system, self._run, self._shows_fractions = system, run, exact
        self.are_formulas = system.needs_formulas(exact=exact)
        self.any_rounded = False
        given = (probability.p for probability in system.probabilities.values())
        self._symbols = {symbol for p in given for symbol in getattr(p, "free_symbols", ())}
        # SymPy is slow, and most formulas are shown several times.
        self._expansions: dict[Any, Any] = {}
        self._spelled: dict[Any, Value] = {}

    def probability(self, component: Component) -> Exact:
        """The probability that a component works."""
        return self.exact(self._system.probabilities[component].p)

    def exact(self, number: Any) -> Exact:
        """A number as a fraction, or as an expanded formula. It also heeds the time limit."""
        self._run.check()
        if not self.are_formulas:
            return Fraction(number) if isinstance(number, int) else as_fraction(number)
        if number not in self._expansions:
            formula = _expanded(number)
            self._expansions[number] = self._expansions[formula] = formula
        return self._expansions[number]

    def recorded(self, number: Any) -> Any:
        """A number for the record: a float, unless it is to be exact or is a formula."""
        number = self.exact(number)
        return number if self._shows_fractions or self.are_formulas else float(number)

    def shown(self, number: Any, direction: int = 0) -> Value:
        """A number for the page, rounded to the nearest; or, for a bound, down (−1) or up (1)."""
        number = self.exact(number)
        if self.are_formulas:
            if number not in self._spelled:
                self._spelled[number] = _formula(number, self._symbols)
            return self._spelled[number]
        if self._shows_fractions:
            return Value(exact_text(number), number_latex(number), exact_text(number))
        if 0 < 1 - number < _NEAR_ONE:  # rounding would turn it into a certainty
            gap = self._decimal(1 - number, -direction)
            return Value(f"1 - {gap.text}", f"1 - {gap.latex}", f"1 − {gap.text}", is_sum=True)
        return self._decimal(number, direction)

    def added_up(self, terms: Iterable[Any], total: Any) -> list[Piece]:
        """'a + b = c', or just the total if there is nothing to add."""
        pieces: list[Piece] = []
        for term in (shown := list(map(self.shown, terms))):
            pieces += [" + ", "(", term, ")"] if term.is_sum else [" + ", term]
        return [*pieces[1:], " = ", self.shown(total)] if shown[1:] else [self.shown(total)]

    def _decimal(self, number: Fraction, direction: int) -> Value:
        context = Context(prec=DIGITS, rounding=_ROUNDINGS[direction], Emin=MIN_EMIN)
        rounded = context.normalize(context.divide(Decimal(number.numerator), number.denominator))
        self.any_rounded |= rounded != number
        text = f"{rounded:f}" if rounded.adjusted() >= -5 else f"{rounded:e}"
        return Value(text, scientific_latex(text), text)


def _expanded(number: Any) -> Any:
    import sympy

    formula = sympy.sympify(number)
    is_quotient = any(power.exp.is_negative for power in formula.atoms(sympy.Pow))
    formula = sympy.cancel(formula) if is_quotient else sympy.expand(formula)
    if any(len(sympy.Add.make_args(part)) > MAX_TERMS for part in sympy.fraction(formula)):
        raise BudgetError(
            f"a formula has more than {MAX_TERMS} terms",
            "use fewer symbols",
            limit=Limit("terms", MAX_TERMS),
        )
    return formula


def _as_product(formula: Any) -> Any:
    """An event's probability as it is written by hand, p**2*(1 - p); other formulas as they are."""
    import sympy

    symbols = sorted(formula.free_symbols, key=str)
    if not (formula.is_Add and symbols and formula.is_polynomial(*symbols)):
        return formula
    rest, factors = sympy.Poly(formula, *symbols), []
    for symbol in symbols:
        for factor in (symbol, 1 - symbol):
            while rest.eval(symbol, int(factor != symbol)) == 0:
                rest = rest.exquo(sympy.Poly(factor, *symbols))
                factors.append(factor)
    return sympy.Mul(rest.as_expr(), *factors) if rest.is_ground else formula


def _formula(formula: Any, among: set[Any]) -> Value:
    """A formula in each spelling, with its lowest powers first so that a failure reads 1 - p."""
    import sympy

    formula = _as_product(formula)
    text = pretty = printable(sympy.sstr(formula, order="rev-lex"))
    if all(_PLAIN_SYMBOL.fullmatch(symbol.name) for symbol in formula.free_symbols):
        pretty = re.sub(r"\*\*(\d+)", lambda power: power[1].translate(_RAISED), text)
        pretty = re.sub(r"(?<![\w.])(\d+)\*(?=[A-Za-z])", r"\1", pretty).replace("-", "−")
        pretty = pretty.replace("**", "^").replace("*", "·")
    latex = formula_latex(formula, among, order="rev-lex")
    return Value(text, latex, pretty, is_sum=bool(formula.is_Add))
