"""A system whose components wear out and are not repaired."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias, Unpack

import numpy as np

from symrel.engine import Curve, Diagram, EngineOptions, Stats, Weibull, takes_engine_options
from symrel.errors import InputError
from symrel.model.components import Component
from symrel.model.kinds import require_monotone
from symrel.model.lifetimes import ByKind, Values, rates_and_shapes, timed_system
from symrel.model.numbers import Exact
from symrel.model.probability import HALF, PERFECT
from symrel.model.system import System
from symrel.model.validation import amount
from symrel.support.document import (
    Block,
    Facts,
    Record,
    Table,
    as_text,
    number,
    number_latex,
    number_text,
)
from symrel.support.text import formula_text

_Evaluator: TypeAlias = Callable[[list[float]], Any]
"""Gives a row of reliabilities and a row of unreliabilities."""

# Within these limits, every time that the integration needs fits a float.
_MOST_RATE_DIGITS = 50


@dataclass(frozen=True, repr=False)
class Lifetime(Record):
    """A system with no repairs. Times are in the unit that the rates are per.

    Attributes
    ----------
    mttf : float, Fraction or sympy.Expr
        The mean time to failure; infinite if the system may never fail.
    times : tuple of float
        The times that were asked for.
    reliability, unreliability : tuple
        At each of `times`.
    expr : sympy.Expr or None
        R as an expression in t; None unless the answer is exact.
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
    >>> sr.lifetime(bridge, rate=1, exact=True).mttf
    Fraction(49, 60)
    """

    mttf: Any
    times: tuple[float, ...]
    reliability: tuple[Any, ...]
    unreliability: tuple[Any, ...]
    expr: Any
    question: str
    method: str
    stats: Stats
    _at: _Evaluator = field(kw_only=True, compare=False)
    _components: tuple[Component, ...] = field(kw_only=True)

    def __call__(self, t: Any) -> Any:
        """R(t) at further times.

        Parameters
        ----------
        t : number, list or array
            The times.

        Returns
        -------
        float or array
        """
        values = np.array(self._at(read_times(t))[0])
        if isinstance(t, np.ndarray):
            return values.reshape(t.shape)
        return values if _is_collection(t) else values.item()

    def at(self, times: Any) -> Any:
        """The reliability and the unreliability, each to full precision.

        Parameters
        ----------
        times : number or iterable
            The times.

        Returns
        -------
        array
            A row of reliabilities and a row of unreliabilities.
        """
        return np.array(self._at(read_times(times)))

    @property
    def components(self) -> tuple[Component, ...]:
        """The components that wear out."""
        return self._components

    def rows(self) -> list[tuple[str, str]]:
        """The record as labels and text, but for the times."""
        return [
            ("Question", self.question),
            ("Mean time to failure", number_text(self.mttf, 12)),
            *([("", "approximate: R(t) is integrated numerically")] * self._is_integrated),
            *([] if self.expr is None else [("R(t)", formula_text(self.expr))]),
            self.stats.row(self.method),
        ]

    def document(self) -> list[Block]:
        return [Facts(self.rows, self._formulas), *[self._curve()] * bool(self.times)]

    def table(self) -> str:
        """The reliability at each of `times`, as text."""
        return as_text([self._curve()])

    def __repr__(self) -> str:
        return f"<Lifetime: {self.question}; MTTF = {number_text(self.mttf, 12)}>"

    @property
    def _is_integrated(self) -> bool:
        return isinstance(self.mttf, float) and 0 < self.mttf < math.inf

    def _formulas(self) -> str:
        sign = r"\approx" if self._is_integrated else "="
        mttf = rf"\mathrm{{MTTF}} {sign} {number_latex(self.mttf, 12)}"
        return mttf if self.expr is None else rf"{mttf}, \quad R(t) = {number_latex(self.expr)}"

    def _curve(self) -> Table:
        rows = zip(self.times, self.reliability, self.unreliability, strict=True)
        return Table(("Time", "Reliability", "Unreliability"), [[*map(number, x)] for x in rows])


@takes_engine_options
def lifetime(
    system: System,
    *,
    rate: Any = None,
    shape: Any = None,
    node_rate: Any = None,
    node_shape: Any = None,
    srlg_rate: Any = None,
    srlg_shape: Any = None,
    times: Any = (),
    exact: bool = False,
    **engine: Unpack[EngineOptions],
) -> Lifetime:
    """The mean time to failure, and the reliability over time, with no repairs.

    A component survives to t with probability exp(−(rate × t) ** shape), which takes the place of
    its probability in the system. With no rate anywhere, whatever can fail has the rate `lambda`.

    Parameters
    ----------
    system : System
        The network, what it must do, and how it fails.
    rate, shape : number, symbol, str or mapping, optional
        A link's: one value for all, an attribute's name or a mapping. Left out, the attributes
        `failure_rate`, or else `mtbf` as the mean life, and `shape` are used. The usual shape is 1.
    node_rate, node_shape, srlg_rate, srlg_shape : optional
        The same for vertices and for shared risks.
    times : number or iterable, optional
        Give the reliability at these.
    exact : bool, default False
        Give closed forms, as a symbolic rate does. They need the shape 1.

    Returns
    -------
    Lifetime

    Raises
    ------
    InputError
        If a rate or shape is bad, or the system is not monotone.
    BudgetError
        If it needs more time or memory than is allowed.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3))
    >>> sr.lifetime(bridge).mttf
    49/(60*lambda)
    >>> round(sr.lifetime(bridge, rate=0.001, shape=2)(500), 6)
    0.891407
    """
    require_monotone(system, "a lifetime")
    asked_times = read_times(times)
    rates, shapes = rates_and_shapes(
        system, ByKind(rate, node_rate, srlg_rate), ByKind(shape, node_shape, srlg_shape)
    )
    system = timed_system(system, {c: HALF if rates[c] != 0 else PERFECT for c in rates}, "rate")
    rates = {component: rates[component] for component in system.components}
    symbolic = not all(isinstance(r, Fraction) or r.is_number for r in rates.values())

    if exact or symbolic:
        if any(shapes.get(component, 1) != 1 for component in rates):
            raise InputError(
                "closed forms need exponential lifetimes, which have shape 1",
                "for other shapes give the rates as numbers (--rate), and leave out exact "
                "(--exact)",
            )
        from symrel.analysis.time.exponential_lifetimes import exponential_sum

        forms = exponential_sum(system, rates, engine)
        expr, mttf, method, stats = forms
        at: _Evaluator = forms.at if symbolic else _curve(system, rates, shapes, engine).at
    else:
        curve = _curve(system, rates, shapes, engine)
        expr, mttf, at = None, curve.area(), curve.at
        method, stats = curve.diagram.method, curve.diagram.stats
    works, fails = map(tuple, np.asarray(at(asked_times)).tolist())
    found = (mttf, tuple(asked_times), works, fails, expr, system.question, method, stats)
    return Lifetime(*found, _at=at, _components=system.components)


def _curve(system: System, rates: Values, shapes: Values, engine: EngineOptions) -> Curve:
    diagram, law = Diagram(system, **engine), cache(_law)
    laws = [law(rates[component], shapes.get(component, 1)) for component in diagram.components]
    return Curve(diagram, laws)


def _law(rate: Exact, shape: Exact) -> Weibull:
    if not Fraction(1, 10**_MOST_RATE_DIGITS) <= rate <= 10**_MOST_RATE_DIGITS:
        raise InputError(
            f"a rate must be 0, or from 1e-{_MOST_RATE_DIGITS} to 1e{_MOST_RATE_DIGITS}",
            "choose another unit of time",
        )
    return Weibull(float(rate), float(shape))


def read_times(given: Any) -> list[float]:
    """One time, or any collection of them."""
    if isinstance(given, np.ndarray):
        given = given.ravel().tolist()
    elif not _is_collection(given):
        given = [given]
    try:
        return [math.inf if time == math.inf else float(amount(time)) for time in given]
    except InputError as error:
        raise error.at("times") from None
    except (TypeError, OverflowError):
        raise InputError("times: each must be a number that fits a float, such as 1000") from None


def _is_collection(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str)
