"""Checking someone's figure or formula against the engine's.

Numbers and polynomials are read as papers print them. The text is never evaluated as code.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from decimal import MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import partial
from itertools import dropwhile, zip_longest
from numbers import Integral
from operator import not_
from typing import Any, NamedTuple

from symrel.analysis.textbook import as_fraction
from symrel.check import values
from symrel.check.records import Finding
from symrel.check.subject import Checker, Subject
from symrel.errors import InputError
from symrel.formats.json_values import exact_as_data, read_fraction
from symrel.model.numbers import exact_value, is_sympy, parse_number
from symrel.model.replace import is_default
from symrel.support.text import counted, decimal_text, exact_text, printable

MAX_DEGREE = 10_000

_MOST_BITS = 50_000
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_PLAIN = str.maketrans(_SUPERSCRIPTS + "⁻\N{EN DASH}−×·{}[]", "0123456789---**()()")
_NUMBER = r"[0-9]+\.?[0-9]*|\.[0-9]+"
_POWER_OF_TEN = re.compile(rf"({_NUMBER})[*x]10\^(?:(-?[0-9]+)|\((-?[0-9]+)\))")
_NAME = re.compile(r"\s*(R|U)\s*(?:\(p\))?\s*=")
_BRACKETED = re.compile(r"\[(.*)\]|\((.*)\)|\{(.*)\}", re.DOTALL)
_LISTED = re.compile(r"[-+]?[0-9]++(?:(?:\s*+[,;]\s*+[-+]?|\s++)[0-9]++)++(?:\s*+[,;])?")
_COUNTS_REMEDY = "list the numbers of working states with 0, 1, 2, ... working components"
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


def expectation(expect: Any) -> Checker:
    """The check for `expect`, which is read now so that a slip in it is refused before any work."""
    name = "reliability"
    if isinstance(expect, str):
        if named := _NAME.match(expect):
            name = "reliability" if named[1] == "R" else "unreliability"
            expect = expect[named.end() :]
        if (counts := read_counts(expect)) is not None:
            return partial(_counts, name, counts)
        if parse_number(number := with_exponent(expect)) is None:
            return partial(_polynomial, name, expect, read_polynomial(expect))
        return partial(_number, name, Figure.of(number.strip()))
    if _is_list(expect):
        return partial(_counts, name, _checked_counts(expect))
    if isinstance(value := _exact_or_digits(expect), str):
        return partial(_number, name, Figure.of(value))
    if is_sympy(value):
        return partial(_formula, name, value)
    return partial(_number, name, Figure(f"{decimal_text(value):.60}", value, Fraction(0)))


def expectation_as_data(expect: Any) -> Any:
    """For a record: text that means the same, a list of counts, or {'exact': a value}."""
    if _is_list(expect):
        return _checked_counts(expect)
    value = expect if isinstance(expect, str) else _exact_or_digits(expect)
    return value if isinstance(value, str) else {"exact": exact_as_data(value)}


def _exact_or_digits(expect: Any) -> Any:
    """A fraction or a formula; or the text of a float, which is good to its digits only."""
    if getattr(expect, "is_Poly", False):
        expect = expect.as_expr()
    value = exact_value(expect)
    is_rational = isinstance(expect, int | Fraction) or getattr(expect, "is_Rational", False)
    if is_sympy(value) or is_rational:
        return value
    # SymPy pads a float with zeros, which are no digits given.
    return str(float(str(expect)) if is_sympy(expect) else expect)


def _is_list(expect: Any) -> bool:
    return isinstance(expect, list | tuple) or getattr(expect, "ndim", 0) == 1


def read_counts(text: str) -> list[int] | None:
    """The counts in a list; None if the text is none. Two need brackets, unlike a decimal comma.

    >>> read_counts("0, 2, 1"), read_counts("[0 1]"), read_counts("0,978")
    ([0, 2, 1], [0, 1], None)
    """
    inside = _BRACKETED.fullmatch(text := text.replace("−", "-").strip())
    if not _LISTED.fullmatch(listed := inside[inside.lastindex or 0].strip() if inside else text):
        return None
    if len(items := re.findall(r"-?[0-9]+", listed)) < 3 and not inside:
        return None
    if padded := next((item for item in items if item[0] == "0" and item[1:]), None):
        raise InputError(f"{padded:.60} is no count", "leave out the separators of thousands")
    return _checked_counts([int(read_fraction(item)) for item in items])


def _checked_counts(counts: Any) -> list[int]:
    if not len(counts):
        raise InputError("the list of counts is empty", _COUNTS_REMEDY)
    for count in counts:
        if isinstance(count, bool) or not isinstance(count, Integral) or int(count) < 0:
            raise InputError(
                f"{count!r:.60} is no count",
                f"{_COUNTS_REMEDY}; or for coefficients write the polynomial, as in 2p^2 - p^4",
            )
    return list(map(int, counts))


def _counts(name: str, counts: list[int], subject: Subject) -> Finding:
    """Of the unreliability, they are the failed states by their number of failed components."""
    record = subject.polynomial()
    lists = {"working": list(record.counts), "failed": list(record.failed_counts)}
    truth = lists[state := "working" if name == "reliability" else "failed"]
    if counts == truth:
        return Finding(f"every count of the {state} states", None, records=[record])
    if len(counts) != len(truth):
        fault = (
            f"there are {len(truth):,} counts, from 0 {state} components up, not {len(counts):,}"
        )
    else:
        size = next(size for size, count in enumerate(counts) if count != truth[size])
        fault = (
            f"the count of {state} states with {counted(size, f'{state} component')} is "
            f"{exact_text(truth[size])}, not {exact_text(counts[size])}"
        )
    slips = {
        "the right list in reverse": truth[::-1],
        "the right list without its first zeros": list(dropwhile(not_, truth)),
        "that of the working states (leave out U=)": lists["working"],
        "that of the failed states (write U= before it)": lists["failed"],
    }
    slip = next((f"; this is {words}" for words, it in slips.items() if it == counts), "")
    return Finding("", fault + slip, records=[record])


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
        truth = (
            figure.value if values.same(exact, figure.value, subject.seed) else as_fraction(exact)
        )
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
    fault = None if values.same(formula, truth, subject.seed) else f"the {name} is another formula"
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
        polynomial = _PolynomialParser(re.findall(rf"{_NUMBER}|\S", _plain(text))).whole()
    except (SyntaxError, RecursionError) as error:
        cause = error if isinstance(error, SyntaxError) else "it is nested too deeply"
        raise InputError(
            f"cannot read {text!r:.60}: {cause}",
            "write a number like 0.978, a polynomial in p and q like 2p^2 - p^4, or counts like "
            "[0, 2, 1]",
        ) from None
    return [Fraction(int(c.p), int(c.q)) for c in polynomial.coeffs()]


def _plain(text: str) -> str:
    return re.sub(f"(⁻?[{_SUPERSCRIPTS}]+)", r"^\1 ", text).translate(_PLAIN).replace("**", "^")


class _PolynomialParser:
    """Recursive descent over sums, products and powers. A slip raises `SyntaxError`."""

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
