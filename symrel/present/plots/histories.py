"""Lifetimes and availabilities as functions of time, and the times worth drawing."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from symrel.analysis.survivability import Survivability
from symrel.analysis.time.availability import Availability
from symrel.analysis.time.lifetime import Lifetime
from symrel.errors import InputError
from symrel.markov.chain import Chain, ChainSolution
from symrel.markov.transient import by_squaring
from symrel.present.plots.canvas import Floats, literal
from symrel.support.run import Run

_POINTS = 101
_LEFT_AT_THE_END = 0.005
_TIME_CONSTANTS = 7


class History(NamedTuple):
    name: str | None
    at: Callable[[Floats], Any]
    """Gives a row of the chances of working, and a row of those of having failed."""
    span: float
    """A time past which there is little to see."""
    level: float
    """The mean time to failure, or the unavailability in the long run."""


def of_lifetime(name: str | None, found: Lifetime | Survivability) -> Iterator[History]:
    if isinstance(found, Survivability):
        for title, model in _models(name, found, "mttf"):
            at = partial(_of_chain, model.chain, "reliability")
            yield History(title, at, _life_span(at, float(model.mttf)), float(model.mttf))
        return
    curve: Callable[[Floats], Any] = partial(_in_floats, found)
    mttf = found.mttf
    if rate := _only_rate(found):
        curve, mttf = partial(_of_formula, found.expr.subs(rate, 1)), mttf.subs(rate, 1)
    yield History(name, curve, _life_span(curve, float(mttf)), float(mttf))


def of_availability(name: str | None, found: Availability | Survivability) -> Iterator[History]:
    if isinstance(found, Availability):
        span = _TIME_CONSTANTS * found.settling_time
        yield History(name, found.at, span, float(found.unavailability))
        return
    for title, model in _models(name, found, "unavailability"):
        at = partial(_of_chain, model.chain, "availability")
        span = _TIME_CONSTANTS * _longest_stay(model.chain)
        yield History(title, at, span, float(model.unavailability))


def time_axis(records: Sequence[Any]) -> str:
    """Its title, which all the records must share."""
    titles = set()
    for found in records:
        rate = _only_rate(found) if isinstance(found, Lifetime) else None
        unit = f" ({found.unit})" if isinstance(found, Availability) else ""
        titles.add(f"Time × {literal(rate)}" if rate else f"Time{unit}")
    if len(titles) > 1:
        raise InputError(f"one axis cannot be {' and '.join(sorted(titles))}", "use the same unit")
    return titles.pop()


def times_for(histories: Sequence[History], until: Any, log: bool) -> Floats:
    if until is None:
        until = max(history.span for history in histories) or 1.0
    elif (
        isinstance(until, bool) or not isinstance(until, Real) or not 1e-300 < float(until) < 1e300
    ):
        raise InputError(f"until is {until!r:.60}", "give a time above 0")
    # On a linear axis, closest together at the start, where most changes.
    shares = np.geomspace(1e-4, 1, _POINTS) if log else np.linspace(0, 1, _POINTS) ** 1.5
    return np.asarray(float(until) * shares)


def _life_span(at: Callable[[Floats], Any], mttf: float) -> float:
    """When all but a little of what will ever be lost has gone."""
    if not mttf:
        return 0.0
    if mttf < math.inf:
        times = mttf * np.geomspace(1, 10, 16)
        left = at(times)[0]
    else:
        times = np.geomspace(1e-12, 1e12, 97)
        works = at(times)[0]
        left = (works - works[-1]) / (works[0] - works[-1] or 1)
    return float(times[min(np.sum(left > _LEFT_AT_THE_END), len(times) - 1)]) if left.any() else 0.0


def _only_rate(found: Lifetime) -> Any:
    """The symbol that every rate is a multiple of; None if they are numbers."""
    symbols = {symbol.name: symbol for symbol in getattr(found.expr, "free_symbols", ())}
    time = symbols.pop("t", None)
    if not symbols:
        return None
    rate = symbols.popitem()[1]
    if symbols or time is None or found.expr.subs(time, time / rate).has(rate):
        raise InputError("formulas in several rates cannot be drawn", "give numbers (--rate)")
    return rate


def _in_floats(found: Lifetime, times: Floats) -> Floats:
    """With symbols for rates, a system that never works or always does gives SymPy's 0 and 1."""
    return np.asarray(found.at(times), dtype=float)


def _of_formula(formula: Any, times: Floats) -> Floats:
    """Its terms cancel, so they get as many more digits as the coefficients have."""
    import sympy

    [time] = formula.free_symbols
    digits = 60 + int(
        max(abs(number.p) for number in formula.atoms(sympy.Rational)).bit_length() / 3
    )
    works = [formula.xreplace({time: sympy.Float(t, digits)}) for t in times.tolist()]
    found = np.array([works, [1 - value for value in works]], dtype=float)
    return np.where(found > 1e-50, found, 0)


def _models(name: str | None, found: Survivability, level: str) -> list[tuple[str, ChainSolution]]:
    """`level` is the figure that is drawn beside the curve."""
    if not all(isinstance(rate, Fraction) for rate in found.full.chain.rates.values()):
        raise InputError("formulas cannot be drawn", "give every rate and the coverage as numbers")
    start = f"{name}, " if name else ""
    titled = []
    for title, model in (("full model", found.full), ("reduced model", found.reduced)):
        is_exact = {level, "moments"}.isdisjoint(model.approximate)
        titled.append((f"{start}{title}{'' if is_exact else ' (approximate)'}", model))
    return titled


def _of_chain(chain: Chain, measure: str, times: Floats) -> Floats:
    moments = by_squaring(chain, times.tolist(), Run())
    return np.array([[getattr(at, side + measure) for at in moments] for side in ("", "un")])


def _longest_stay(chain: Chain) -> float:
    """On average, in any state but the first."""
    leaving: dict[str, float] = defaultdict(float)
    for (source, _), rate in chain.rates.items():
        leaving[source] += float(rate)
    leaving.pop(chain.states[0].name, None)
    return 1 / min(leaving.values(), default=math.inf)
