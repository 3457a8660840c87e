"""The distribution of what a diagram measures, with its moments, and the record of a delay."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import localcontext
from fractions import Fraction
from itertools import accumulate
from math import fsum, inf
from typing import Any, NamedTuple

from symrel.analysis.reliability import logarithms
from symrel.engine import (
    WIDE,
    Diagram,
    Masses,
    Stats,
    as_decimal,
    exact_masses,
    float_masses,
    ring_masses,
)
from symrel.errors import InputError
from symrel.model.delays import exact_delay
from symrel.model.numbers import exact_value, is_sympy
from symrel.model.probability import default_probability
from symrel.model.system import System
from symrel.support.document import Summary, number_latex, scientific_latex
from symrel.support.latex import latex_lines, latex_stack
from symrel.support.text import decimal_text, exact_text, formula_text, probability_text, upper_text

_SHOWN_QUANTILES = {"Median": Fraction(1, 2), "99% within": Fraction(99, 100)}


@dataclass(frozen=True, repr=False)
class Delay(Summary):
    """When messages arrive. The values are all floats, all fractions or all SymPy expressions.

    Attributes
    ----------
    distribution : mapping
        The probability of working with each delay, in rising order. It sums to the reliability.
    mean, variance
        Given that the system works; None if it never does.
    reliability, unreliability
        The probabilities that the messages arrive at all, and that they do not.
    log10_reliability, log10_unreliability : float or None
        Finite even where a float underflows to 0; -inf for a true 0; None for a formula.
    in_hops : bool
        Whether it is the hop count.
    resolution : Fraction or None
        What the delays were rounded to, if they were.
    mean_error : float
        The most by which that rounding can have moved the mean, itself rounded up.
    question : str
        The requirement in words.
    method : str
        The kind of diagram, or the textbook method, that gave the answer.
    stats : Stats
        The size of the diagram and the time that it took.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    >>> sr.hops(bridge).at_most(2), sr.hops(bridge).quantile(0.99)
    (0.9639, 3)
    """

    distribution: Mapping[Any, Any]
    mean: Any
    variance: Any
    reliability: Any
    unreliability: Any
    log10_reliability: float | None
    log10_unreliability: float | None
    in_hops: bool
    resolution: Fraction | None
    mean_error: float
    question: str
    method: str
    stats: Stats
    _mean_error: Fraction
    """The exact `mean_error`. Rounded up to a float, 0.3 would print as 0.301."""
    _shares: tuple[Any, ...]
    """The distribution given that the system works, which outlasts an underflow."""
    _delays: tuple[Fraction, ...]

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Earlier releases pickled only the float.
        vars(self).update({"_mean_error": Fraction(state["mean_error"])} | state)

    def at_most(self, delay: Any) -> Any:
        """The probability that the system works, and within a delay.

        Parameters
        ----------
        delay : number
            The deadline.

        Returns
        -------
        float, Fraction or sympy.Expr
        """
        limit = exact_delay(delay)
        key = as_key(limit, exact=not isinstance(self.reliability, float))
        masses = [mass for length, mass in self.distribution.items() if length <= key]
        return sum_of_masses(masses, like=self.reliability)

    def quantile(self, share: Any) -> Any:
        """The least delay that is met with a given probability, if the system works.

        Parameters
        ----------
        share : number
            That probability, such as 0.99.

        Returns
        -------
        number
        """
        wanted = exact_value(share)
        if not isinstance(wanted, Fraction) or not 0 <= wanted <= 1:
            raise InputError(f"{share!r:.60} is no share between 0 and 1", "give one such as 0.99")
        if is_sympy(self.reliability):
            raise InputError(
                "a formula has no quantiles", "give the system numbers as probabilities"
            )
        if not self._delays:
            raise InputError("the system never works, so its delay has no quantiles")
        # By what is left over, which keeps its digits for a share such as 1 - 1e-12.
        later = [*accumulate(reversed(self._shares[1:]), initial=0)][::-1]
        slack = 1 + Fraction(1, 10**12) * isinstance(self.reliability, float)
        for delay, rest in zip(self._delays, later, strict=True):
            if (rest <= (1 - wanted) * slack and wanted < 1) or delay == self._delays[-1]:
                break
        return as_key(delay, exact=not isinstance(self.reliability, float))

    def rows(self) -> list[tuple[str, str]]:
        rows = [("Question", self.question)]
        rows += [
            ("Reliability", probability_text(self.reliability, self.log10_reliability)),
            ("Unreliability", probability_text(self.unreliability, self.log10_unreliability)),
        ]
        if self.mean is not None:
            rows += [
                (f"Mean {self._noun}", value_text(self.mean)),
                ("Variance", value_text(self.variance)),
            ]
        if self.mean is not None and not is_sympy(self.mean):
            rows += [(name, key_text(self.quantile(x))) for name, x in _SHOWN_QUANTILES.items()]
        if self.resolution:
            moved = f"the mean may be off by {upper_text(self._mean_error)}"
            rows.append(("Rounded", f"to multiples of {decimal_text(self.resolution)}; {moved}"))
        rows.append(self.stats.row(self.method))
        return rows + [
            (f"P({self._noun} = {key_text(delay)})", value_text(mass))
            for delay, mass in self.distribution.items()
        ]

    def latex(self) -> str:
        name = "H" if self.in_hops else "D"
        more = {"R": self.reliability, rf"E[{name} \mid \text{{works}}]": self.mean}
        written = aligned(name, self.distribution, more)
        if not self.resolution:
            return written
        step, error = decimal_text(self.resolution), scientific_latex(upper_text(self._mean_error))
        caveat = f"delays rounded to multiples of ${step}$; the mean may be off by ${error}$"
        return latex_stack(written, rf"\text{{{caveat}}}")

    @property
    def _noun(self) -> str:
        return "hops" if self.in_hops else "delay"

    def __repr__(self) -> str:
        mean = "never works" if self.mean is None else f"mean {self._noun} {value_text(self.mean)}"
        rounded = ", of rounded delays" if self.resolution else ""
        return f"<Delay: {self.question}; {mean}{rounded}>"


class Moments(NamedTuple):
    by_value: dict[Fraction, Any]
    works: Any
    fails: Any
    mean: Any = None
    variance: Any = None
    shares: tuple[Any, ...] = ()
    """The distribution given that the system works."""
    logarithms: tuple[float | None, float | None] = (None, None)
    """The base-10 logarithms of `works` and `fails`."""

    @property
    def distribution(self) -> dict[Any, Any]:
        """The masses by value, with each value as users would write it: 8 or 0.3."""
        distribution: dict[Any, Any] = {}
        for value, mass in self.by_value.items():
            if mass != 0:  # a float may have underflowed, or two values may round to one float
                key = as_key(value, exact=not isinstance(mass, float))
                distribution[key] = distribution.get(key, 0) + mass
        return distribution


def moments(system: System, diagram: Diagram, *, exact: bool, polynomial: bool) -> Moments:
    if polynomial or system.needs_formulas(exact=exact):
        return _formulas(diagram, polynomial)
    if exact:
        return _numbers(exact_masses(diagram), Fraction, Fraction)
    with localcontext(WIDE):
        return _numbers(float_masses(diagram), as_decimal, float)


def as_key(value: Fraction, *, exact: bool) -> int | float | Fraction:
    """A whole value is an int, so that distribution[8] finds it; likewise distribution[0.3]."""
    if value.denominator == 1:
        return value.numerator
    return value if exact else float(value)


def _numbers(
    masses: Masses, convert: Callable[[Any], Any], finish: Callable[[Any], Any]
) -> Moments:
    """`convert` brings a value to the masses' type, and `finish` gives the type to return."""
    works = sum(masses.by_value.values())
    if not works:
        return Moments({}, finish(0), finish(1), logarithms=(-inf, 0.0))
    total = works + masses.fails  # 1, but for the rounding of floats
    shares = [(convert(value), mass / works) for value, mass in masses.by_value.items()]
    mean = sum(value * share for value, share in shares)
    variance = sum((value - mean) ** 2 * share for value, share in shares)
    return Moments(
        {value: finish(mass / total) for value, mass in masses.by_value.items()},
        works=finish(works / total),
        fails=finish(masses.fails / total),
        mean=finish(mean),
        variance=finish(variance),
        shares=tuple(finish(share) for _, share in shares),
        logarithms=logarithms(*(as_decimal(mass / total) for mass in (works, masses.fails))),
    )


def _formulas(diagram: Diagram, polynomial: bool) -> Moments:
    import sympy

    from symrel.engine import SymbolRing, checked_terms

    chances = diagram.probabilities
    if polynomial:
        chances = (default_probability(),) * len(chances)
    ring = SymbolRing(chances)
    factors = map(ring.factors.__getitem__, chances)
    found = ring_masses(diagram, factors, ring.weight_bytes, checked_terms).by_value
    masses = {value: ring.element(mass) for value, mass in found.items()}
    if not masses:
        return Moments({}, sympy.S.Zero, sympy.S.One)
    works, first, second = (
        sum(mass * ring.element(value**power) for value, mass in masses.items())
        for power in range(3)
    )
    return Moments(
        {value: ring.expression(mass) for value, mass in masses.items()},
        ring.expression(works),
        ring.expression(1 - works),
        ring.ratio(first, works),
        ring.ratio(second * works - first**2, works**2),
    )


def sum_of_masses(masses: list[Any], *, like: Any) -> Any:
    """Their sum, of the same type as `like` even if there are none."""
    return min(fsum(masses), 1.0) if isinstance(like, float) else sum(masses, 0 * like)


def aligned(name: str, distribution: Mapping[Any, Any], more: Mapping[str, Any]) -> str:
    """A distribution and further equations in LaTeX."""
    masses = {f"P({name} = {number_latex(key)})": mass for key, mass in distribution.items()}
    sides = {**masses, **more}.items()
    return latex_lines("aligned", (f"{a} &= {number_latex(b)}" for a, b in sides if b is not None))


def key_text(delay: float | Fraction) -> str:
    return repr(delay) if isinstance(delay, float) else decimal_text(delay)


def value_text(value: Any) -> str:
    if isinstance(value, Fraction):
        return exact_text(value) + (f" ({float(value):.15g})" if value.denominator > 1 else "")
    return f"{value:.15g}" if isinstance(value, float) else formula_text(value)
