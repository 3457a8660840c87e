"""Charts against time: the delay, the lifetime and the availability."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, Unpack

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
from symrel.model.system import System
from symrel.present.plots.canvas import BLUE, INK, Floats, with_safe_settings
from symrel.present.plots.histories import of_availability, of_lifetime, time_axis, times_for
from symrel.present.plots.labels import Labels
from symrel.present.plots.series import add_curve, chart, finish, named

_MOST_BARS, _MOST_LABELS = 60, 12


@takes_engine_options
@with_safe_settings
def plot_delay(
    *delays: Any, log: bool = False, ax: Axes | None = None, **engine: Unpack[EngineOptions]
) -> Axes:
    """Draw the distribution that `delay` or `hops` found, or that of a system's delay.

    Give one or several, or a mapping from their names. One is drawn as stems, or for hops as
    bars, and several as the probability of arriving within each delay. With `log`, it draws the
    probability of arriving later or never, on a logarithmic axis.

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
        _add_level(ax.axhline, never, f"never: {never:.4g}")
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

    Give one or several, or a mapping from their names. Time runs from 0 to `until`; by default,
    until little is left. With `log`, it draws the unreliability on logarithmic axes. Formulas in
    one rate are drawn against that rate times t.

    >>> import symrel as sr
    >>> sr.plot_lifetime(sr.System(sr.network("bridge"), sr.Reach(0, 3))).get_xlabel()
    'Time × lambda'
    """
    items = _records(lifetimes, partial(lifetime, **engine), Lifetime, Survivability)
    axis = time_axis([found for _, found in items])
    histories = [history for item in items for history in of_lifetime(*item)]
    times = times_for(histories, until, log)
    side = "Unreliability" if log else "Reliability"
    ax = chart(ax, axis, side, log="xy" * log)
    for history in histories:
        add_curve(ax, times, history.at(times)[int(log)], history.name)
    if len(items) == 1 and 0 < (mttf := histories[0].level) <= times[-1]:
        _add_level(ax.axvline, mttf, f"mean time to failure: {mttf:.4g}")
    ax.set_xlim(times[0], times[-1])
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

    Everything works at t = 0, times are exponential, and A(t) settles to the long-run value. The
    arguments are those of `plot_lifetime`; with `log`, it draws the unavailability.

    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3))
    >>> sr.plot_availability(sr.availability(bridge, mtbf=900, mttr=100)).get_xlabel()
    'Time (hours)'
    """
    items = _records(availabilities, partial(availability, **engine), Availability, Survivability)
    axis = time_axis([found for _, found in items])
    histories = [history for item in items for history in of_availability(*item)]
    times = times_for(histories, until, log)
    ax = chart(ax, axis, "Unavailability" if log else "Availability", log="xy" * log)
    for history in histories:
        add_curve(ax, times, history.at(times)[int(log)], history.name)
    if len(items) == 1 and (down := histories[0].level):
        text = f"{down:.4g}" if log else f"1 − {down:.4g}" if down < 1e-4 else f"{1 - down:.6g}"
        _add_level(ax.axhline, down if log else 1 - down, f"in the long run: {text}")
    ax.set_xlim(times[0], times[-1])
    if not log and ax.get_ylim()[1] > 1.05:  # a level line, which Matplotlib puts in the middle
        ax.set_ylim(-0.02, 1.02)
    return finish(ax, items)


def _records(
    given: tuple[Any, ...], analysis: Callable[[System], Any], *kinds: type
) -> list[tuple[str | None, Any]]:
    items = named(given, *kinds, System)
    return [(name, analysis(item) if isinstance(item, System) else item) for name, item in items]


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
    _add_level(ax.axvline, float(found.mean), f"mean, if it works: {float(found.mean):.5g}")


def _label_stems(ax: Axes, lengths: Floats, masses: Floats) -> None:
    """The likeliest, with their delays."""
    tops = np.column_stack([lengths, masses])
    labels = Labels(ax, tops, np.full(len(tops), 3.0), np.empty((0, 2)))
    for stem in np.argsort(-masses, kind="stable")[:_MOST_LABELS]:
        labels.add(int(stem), f"{lengths[stem]:.8g}", fontsize=9)


def _add_level(add_line: Callable[..., Any], value: float, name: str) -> None:
    add_line(value, color=INK, linestyle=":", linewidth=1.2, label=name)
