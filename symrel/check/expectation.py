"""Checking someone's figure or formula against the engine's."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Sequence
from decimal import MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

from symrel.analysis.textbook import as_fraction
from symrel.check import values
from symrel.check.notation import read_polynomial, with_exponent
from symrel.check.records import Finding
from symrel.check.subject import Subject
from symrel.errors import InputError
from symrel.model.numbers import exact_value, is_sympy, parse_number
from symrel.model.replace import is_default
from symrel.support.text import decimal_text, printable

_NAME = re.compile(r"\s*(R|U)\s*(?:\(p\))?\s*=")
_SHOWN_DIGITS = 25
_FLOAT_DIGITS = (16, 17)
_FLOAT_NOISE = Fraction(1, 10**14)


class Figure(NamedTuple):
    """A number as it was written: it is right if the truth is within `slack` of `value`."""

    text: str
    value: Fraction
    slack: Fraction
    precision: str = "exactly"

    @classmethod
    def of(cls, text: str) -> Figure:
        """A decimal is good to half of its last place. A fraction, or a bare 0 or 1, is exact."""
        value, digits = exact_value(text), text.strip().removesuffix("%").strip()
        if "/" in text or text.strip().lstrip("+-").isdecimal():
            return cls(text, value, Fraction(0))
        _, significant, exponent = Decimal(digits).as_tuple()
        slack = Fraction(10) ** (int(exponent) - 2 * ("%" in text)) / 2
        noise = abs(value) * _FLOAT_NOISE
        if len(significant) in _FLOAT_DIGITS and noise > slack:  # its last digits mean nothing
            return cls(text, value, noise, "to a relative 1e-14, as a float printed in full")
        return cls(text, value, slack, "to the digits given")

    def matches(self, truth: Fraction) -> bool:
        return abs(truth - self.value) <= self.slack


def expectation(expect: Any) -> Callable[[Subject], Finding]:
    """The check for `expect`, which is read now so that a slip in it is refused before any work."""
    name = "reliability"
    if isinstance(expect, str):
        if named := _NAME.match(expect):
            name = "reliability" if named[1] == "R" else "unreliability"
            expect = expect[named.end() :]
        if parse_number(number := with_exponent(expect)) is None:
            return partial(_polynomial, name, expect, read_polynomial(expect))
        return partial(_number, name, Figure.of(number.strip()))
    if getattr(expect, "is_Poly", False):
        expect = expect.as_expr()
    value = exact_value(expect)
    if is_sympy(value):
        return partial(_formula, name, value)
    if isinstance(expect, int | Fraction) or getattr(expect, "is_Rational", False):
        return partial(_number, name, Figure(f"{decimal_text(value):.60}", value, Fraction(0)))
    # SymPy pads a float with zeros, which are no digits given.
    return partial(
        _number, name, Figure.of(str(float(str(expect)) if is_sympy(expect) else expect))
    )


def _number(name: str, figure: Figure, subject: Subject) -> Finding:
    if _symbols(subject.answer.reliability):
        raise InputError(
            f"the {name} is a formula, but the number {figure.text:.60} is expected",
            "give the probabilities (-p), or expect a polynomial",
        )
    if figure.slack >= Fraction(1, 2):  # such as 0e5, which any probability would match
        figure = Figure(figure.text, figure.value, Fraction(0))
    record = subject.answer
    rounded = float(getattr(record, name))
    truth, said = Fraction(rounded), repr(rounded)
    doubt = Fraction(subject.tolerance * max(rounded, sys.float_info.min))
    in_doubt = abs(abs(truth - figure.value) - figure.slack) <= doubt
    if in_doubt or rounded < sys.float_info.min:  # the float cannot decide
        exact = getattr(record := subject.exact(), name)
        truth = figure.value if values.same(exact, figure.value) else as_fraction(exact)
        said = _in_digits(truth)
    shown = f"{printable(figure.text):.60}"
    if figure.matches(truth):
        return Finding(f"the {name} is {shown}, {figure.precision}", None, rounded, [record])
    fault = f"the {name} is {said}, not {shown}"
    if figure.matches(1 - truth):
        fault += ", which is its complement (write R= or U= before it)"
    elif 0 < truth - figure.value < 2 * figure.slack:
        fault += ", which is cut short rather than rounded"
    return Finding("", fault, rounded, [record])


def _in_digits(value: Fraction) -> str:
    """With more digits than a float has, and never rounded to 0 or 1."""
    if 0 < 1 - value < _FLOAT_NOISE:
        return f"1 - {_in_digits(1 - value)}"
    context = Context(prec=_SHOWN_DIGITS, Emin=MIN_EMIN)
    return f"{context.normalize(context.divide(value.numerator, value.denominator)):g}"


def _polynomial(
    name: str, text: str, coefficients: Sequence[Fraction], subject: Subject
) -> Finding:
    own = _own_symbols(subject)
    if "p" in own and "q" in own and "q" in text:
        raise InputError(
            "in an expected polynomial q is 1 − p, but the system has its own p and q",
            "expect a SymPy expression",
        )
    if "p" in own or "q" in own:
        import sympy

        p = own["p"] if "p" in own else 1 - own["q"]
        return _formula(name, sympy.Add(*(c * p**k for k, c in enumerate(coefficients))), subject)
    truth = list((record := subject.polynomial()).coefficients)
    if name == "unreliability":
        truth = [(power == 0) - coefficient for power, coefficient in enumerate(truth)]
    for power, (ours, theirs) in enumerate(zip_longest(truth, coefficients, fillvalue=0)):
        if ours != theirs:
            right, wrong = decimal_text(ours), decimal_text(theirs)
            fault = f"the coefficient of p^{power} is {right}, not {wrong}"
            return Finding("", fault, records=[record])
    return Finding("every coefficient of the polynomial", None, records=[record])


def _formula(name: str, formula: Any, subject: Subject) -> Finding:
    own, used = _own_symbols(subject), _symbols(formula)
    record: Any
    if list(used) == ["p"] and "p" not in own:
        truth = (record := subject.polynomial())(used["p"])
    elif own or not used:
        truth = getattr(record := subject.exact(), name)
        # To SymPy, one name with other assumptions is another symbol.
        formula = formula.xreplace({used[it]: own[it] for it in used if it in own})
    else:
        raise InputError(
            f"{formula!s:.60} is expected, but the system has no such symbols",
            "write a polynomial in p, or give the system these symbols as its probabilities",
        )
    fault = None if values.same(formula, truth) else f"the {name} is another formula"
    return Finding(f"the formula for the {name}", fault, records=[record])


def _own_symbols(subject: Subject) -> dict[str, Any]:
    """The symbols in its probabilities by name, unless its reliability is just the polynomial."""
    system = subject.system
    chances = {system.probabilities[component] for component in system.components}
    if all(map(is_default, chances)):
        return {}
    return {name: symbol for chance in chances for name, symbol in _symbols(chance.p).items()}


def _symbols(value: Any) -> dict[str, Any]:
    return {str(symbol): symbol for symbol in getattr(value, "free_symbols", ())}
