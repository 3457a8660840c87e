"""Charts against time: the delay, the lifetime and the availability."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from numbers import Real
from typing import Any, NamedTuple, Unpack

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from symrel.analysis.delay import delay
from symrel.analysis.distribution import Delay
from symrel.analysis.survivability import Survivability
from symrel.analysis.time.availability import Availability, availability
from symrel.analysis.time.lifetime import Lifetime, lifetime
from symrel.engine import EngineOptions, takes_engine_options
from symrel.errors import InputError
from symrel.markov.chain import Chain, ChainSolution
from symrel.markov.transient import by_squaring
from symrel.model.system import System
from symrel.present.plots.canvas import BLUE, INK, Floats, literal, with_safe_settings
from symrel.present.plots.labels import Labels
from symrel.present.plots.series import Named, add_curve, chart, finish, named
from symrel.support.run import Run

_MOST_BARS, _MOST_LABELS = 60, 12

_POINTS = 101
_LEFT_AT_THE_END = 0.005
_TIME_CONSTANTS = 7


class History(NamedTuple):
    """One curve against time."""

    name: str | None
    at: Callable[[Floats], Any]
    """From times to two rows: the probabilities of working, and those of having failed."""
    span: float
    """A time past which there is little to see."""
    landmark: float
    """The mean time to failure, or the unavailability in the long run."""


@takes_engine_options
@with_safe_settings
def plot_delay(
    *delays: Any, log: bool = False, ax: Axes | None = None, **engine: Unpack[EngineOptions]
) -> Axes:
    """Draw the distribution that `delay` or `hops` found, or that of a system's delay.

    Parameters
    ----------
    *delays : Delay or System
        One or several, a list, or a mapping from their names. One is drawn as stems, or for hops
        as bars, and several as the probability of arriving within each delay.
    log : bool, default False
        Draw the probability of arriving later or never, on a logarithmic axis.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If a probability is a symbol, or a system has no delays.
    BudgetError
        If there are over 12 curves, or a system's analysis is over budget.

    Examples
    --------
    >>> import symrel as sr
    >>> found = sr.hops(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9))
    >>> [round(float(bar.get_height()), 5) for bar in sr.plot_delay(found).patches]
    [0.9639, 0.01458]
    """
    items = _records(delays, partial(delay, **engine), Delay)
    if not all(isinstance(found.reliability, float | Fraction) for _, found in items):
        raise InputError(
            "formulas cannot be drawn", "give probabilities (-p, -q), not --polynomial"
        )
    in_hops, as_bars = all(found.in_hops for _, found in items), len(items) == 1 and not log
    side = "Probability of " + ("arriving later or never" if log else "arriving by then")
    length_name = "Delay, rounded" if any(found.resolution for _, found in items) else "Delay"
    ax = chart(
        ax, "Hops" if in_hops else length_name, "Probability" if as_bars else side, log="y" * log
    )
    every = [float(length) for _, found in items for length in found.distribution] or [0.0]
    margin = max(0.08 * (max(every) - min(every)), 0.7 * in_hops) or 0.1 * max(every) or 1
    start, end = min(every) - margin, max(every) + margin
    for name, found in items:
        lengths = np.array(list(found.distribution), dtype=float)
        masses = np.array(list(found.distribution.values()), dtype=float)
        if as_bars:
            _add_bars(ax, found, lengths, masses, end - start)
            continue
        later = np.r_[masses[::-1].cumsum()[::-1], 0] + float(found.unreliability)
        steps = later if log else np.r_[0, masses.cumsum()]
        x, y = np.r_[start, lengths, end], np.r_[steps, steps[-1]]
        add_curve(ax, x, y, name, drawstyle="steps-post")
    if log and len(items) == 1 and (never := float(found.unreliability)):
        _add_landmark(ax.axhline, never, f"never: {never:.4g}")
    if in_hops:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return finish(ax, items)


@takes_engine_options
@with_safe_settings
def plot_lifetime(
    *lifetimes: Any,
    until: float | None = None,
    log: bool = False,
    ax: Axes | None = None,
    **engine: Unpack[EngineOptions],
) -> Axes:
    """Draw R(t) from `lifetime`, from `survivability`, or from a system's own failure rates.

    Parameters
    ----------
    *lifetimes : Lifetime, Survivability or System
        One or several, a list, or a mapping from their names. A formula in one rate is drawn
        against that rate times t.
    until : float, optional
        The last time drawn; by default, when little is left to change.
    log : bool, default False
        Draw the unreliability, on logarithmic axes.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If a formula has several rates, the curves differ in their unit of time, or a system is not
        monotone.
    BudgetError
        If there are over 12 curves, or a system's analysis is over budget.

    Examples
    --------
    >>> import symrel as sr
    >>> sr.plot_lifetime(sr.System(sr.network("bridge"), sr.Reach(0, 3))).get_xlabel()
    'Time × lambda'
    """
    items = _records(lifetimes, partial(lifetime, **engine), Lifetime, Survivability)
    side = "Unreliability" if log else "Reliability"
    ax, mttf = _against_time(ax, items, _lifetime_histories, side, until, log)
    if len(items) == 1 and 0 < mttf <= ax.get_xlim()[1]:
        _add_landmark(ax.axvline, mttf, f"mean time to failure: {mttf:.4g}")
    if not log:
        ax.set_ylim(-0.02, 1.02)
    return finish(ax, items)


@takes_engine_options
@with_safe_settings
def plot_availability(
    *availabilities: Any,
    until: float | None = None,
    log: bool = False,
    ax: Axes | None = None,
    **engine: Unpack[EngineOptions],
) -> Axes:
    """Draw A(t) from `availability`, from `survivability`, or from a system's own times.

    Everything works at t = 0, times are exponential, and A(t) settles to the long-run value.

    Parameters
    ----------
    *availabilities : Availability, Survivability or System
        One or several, a list, or a mapping from their names.
    until : float, optional
        The last time drawn; by default, when little is left to change.
    log : bool, default False
        Draw the unavailability, on logarithmic axes.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If a time is missing or is a symbol, or the curves differ in their unit of time.
    BudgetError
        If there are over 12 curves, or a system's analysis is over budget.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3))
    >>> sr.plot_availability(sr.availability(bridge, mtbf=900, mttr=100)).get_xlabel()
    'Time (hours)'
    """
    items = _records(availabilities, partial(availability, **engine), Availability, Survivability)
    side = "Unavailability" if log else "Availability"
    ax, down = _against_time(ax, items, _availability_histories, side, until, log)
    if len(items) == 1 and down:
        text = f"{down:.4g}" if log else f"1 − {down:.4g}" if down < 1e-4 else f"{1 - down:.6g}"
        _add_landmark(ax.axhline, down if log else 1 - down, f"in the long run: {text}")
    if not log and ax.get_ylim()[1] > 1.05:  # a level line, which Matplotlib puts in the middle
        ax.set_ylim(-0.02, 1.02)
    return finish(ax, items)


def _records(given: tuple[Any, ...], analysis: Callable[[System], Any], *kinds: type) -> Named:
    """A plot's arguments as named records, with `analysis` applied to each system among them."""
    items = named(given, *kinds, System)
    return [(name, analysis(item) if isinstance(item, System) else item) for name, item in items]


def _against_time(
    ax: Axes | None,
    items: Named,
    histories_of: Callable[[str | None, Any], Iterator[History]],
    side: str,
    until: float | None,
    log: bool,
) -> tuple[Axes, float]:
    """A chart with the records' curves, and the first curve's landmark."""
    axis = _time_axis([found for _, found in items])
    histories = [history for item in items for history in histories_of(*item)]
    times = _times_for(histories, until, log)
    ax = chart(ax, axis, side, log="xy" * log)
    for history in histories:
        add_curve(ax, times, history.at(times)[int(log)], history.name)
    ax.set_xlim(times[0], times[-1])
    return ax, histories[0].landmark


def _add_bars(ax: Axes, found: Delay, lengths: Floats, masses: Floats, span: float) -> None:
    if found.mean is None:
        ax.text(0.5, 0.5, "It never works.", transform=ax.transAxes, ha="center", color=INK)
        return
    # A delay is one exact value, and a bar's width would pass for a range.
    width = 0.8 * found.in_hops
    if width * _MOST_BARS > span:
        ax.bar(lengths, masses, width, color=BLUE)
    else:
        ax.vlines(lengths, 0, masses, color=BLUE, linewidth=2)
        ax.plot(lengths, masses, "o", color=BLUE, markersize=4, clip_on=False)
        _label_stems(ax, lengths, masses)
    middle, reach = (lengths[0] + lengths[-1]) / 2, (span + width) / 2
    ax.set_xlim(middle - reach, middle + reach)
    ax.set_ylim(0, 1.12 * masses.max() or 1)
    _add_landmark(ax.axvline, float(found.mean), f"mean, if it works: {float(found.mean):.5g}")


def _label_stems(ax: Axes, lengths: Floats, masses: Floats) -> None:
    """Write its delay beside each of the likeliest stems."""
    tops = np.column_stack([lengths, masses])
    labels = Labels(ax, tops, np.full(len(tops), 3.0), np.empty((0, 2)))
    for stem in np.argsort(-masses, kind="stable")[:_MOST_LABELS]:
        labels.add(int(stem), f"{lengths[stem]:.8g}", fontsize=9)


def _add_landmark(add_line: Callable[..., Any], value: float, name: str) -> None:
    add_line(value, color=INK, linestyle=":", linewidth=1.2, label=name)


def _lifetime_histories(name: str | None, found: Lifetime | Survivability) -> Iterator[History]:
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


def _availability_histories(
    name: str | None, found: Availability | Survivability
) -> Iterator[History]:
    if isinstance(found, Availability):
        span = _TIME_CONSTANTS * found.settling_time
        yield History(name, found.at, span, float(found.unavailability))
        return
    for title, model in _models(name, found, "unavailability"):
        at = partial(_of_chain, model.chain, "availability")
        span = _TIME_CONSTANTS * _longest_stay(model.chain)
        yield History(title, at, span, float(model.unavailability))


def _time_axis(records: Sequence[Any]) -> str:
    """The title of the time axis, which all the records must share."""
    titles = set()
    for found in records:
        rate = _only_rate(found) if isinstance(found, Lifetime) else None
        unit = f" ({found.unit})" if isinstance(found, Availability) else ""
        titles.add(f"Time × {literal(rate)}" if rate else f"Time{unit}")
    if len(titles) > 1:
        raise InputError(f"one axis cannot be {' and '.join(sorted(titles))}", "use the same unit")
    return titles.pop()


def _times_for(histories: Sequence[History], until: Any, log: bool) -> Floats:
    """The times at which the curves are worked out."""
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
    """The time by which the reliability has made nearly all of its fall."""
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
    """R(t) as floats; with symbols for rates, a constant one would be SymPy's 0 or 1."""
    return np.asarray(found.at(times), dtype=float)


def _of_formula(formula: Any, times: Floats) -> Floats:
    """R(t) from its formula. The terms cancel, so long coefficients call for more digits."""
    import sympy

    [time] = formula.free_symbols
    digits = 60 + int(
        max(abs(number.p) for number in formula.atoms(sympy.Rational)).bit_length() / 3
    )
    works = [formula.xreplace({time: sympy.Float(t, digits)}) for t in times.tolist()]
    found = np.array([works, [1 - value for value in works]], dtype=float)
    return np.where(found > 1e-50, found, 0)


def _models(
    name: str | None, found: Survivability, landmark: str
) -> list[tuple[str, ChainSolution]]:
    """Both Markov models, with their names. `landmark` is the figure drawn beside the curve."""
    if not all(isinstance(rate, Fraction) for rate in found.full.chain.rates.values()):
        raise InputError("formulas cannot be drawn", "give every rate and the coverage as numbers")
    start = f"{name}, " if name else ""
    titled = []
    for title, model in (("full model", found.full), ("reduced model", found.reduced)):
        is_exact = {landmark, "moments"}.isdisjoint(model.approximate)
        titled.append((f"{start}{title}{'' if is_exact else ' (approximate)'}", model))
    return titled


def _of_chain(chain: Chain, measure: str, times: Floats) -> Floats:
    moments = by_squaring(chain, times.tolist(), Run())
    return np.array([[getattr(at, side + measure) for at in moments] for side in ("", "un")])


def _longest_stay(chain: Chain) -> float:
    """The longest mean time spent in one state, leaving aside the first."""
    leaving: dict[str, float] = defaultdict(float)
    for (source, _), rate in chain.rates.items():
        leaving[source] += float(rate)
    leaving.pop(chain.states[0].name, None)
    return 1 / min(leaving.values(), default=math.inf)
