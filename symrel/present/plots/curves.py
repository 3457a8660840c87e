"""Reliability against p, and where the curves of several systems cross."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, TypeAlias, Unpack

import numpy as np
from flint import fmpq, fmpz_poly
from matplotlib.axes import Axes
from scipy.special import xlog1py, xlogy

from symrel.analysis.formulas.compare import Comparison, compare
from symrel.analysis.formulas.polynomial import Polynomial, polynomial
from symrel.analysis.formulas.roots import Root
from symrel.engine import EngineOptions, takes_engine_options
from symrel.errors import InputError
from symrel.model.system import System
from symrel.present.plots.canvas import GREY, INK, Floats, shortened, with_safe_settings
from symrel.present.plots.labels import Labels
from symrel.present.plots.series import Named, add_curve, chart, finish, named

_Curve: TypeAlias = System | Polynomial

_POINTS = 301
_LEAST_Q = 1e-6
_P_NAME = "p, the probability that a component works"
# Closest together at the ends, where a large network's curve is steepest.
_P = (1 - np.cos(np.linspace(0, np.pi, _POINTS))) / 2


@takes_engine_options
@with_safe_settings
def plot_reliability(
    *systems: _Curve | Comparison | Sequence[_Curve] | Mapping[Any, _Curve],
    log: bool = False,
    difference: bool = False,
    crossings: bool = True,
    ax: Axes | None = None,
    **engine: Unpack[EngineOptions],
) -> Axes:
    """Draw R(p), where every component that can fail works with the same p.

    Parameters
    ----------
    *systems : System, Polynomial or Comparison
        One or several systems or polynomials, a list of them, a mapping from their names, or the
        result of `compare`.
    log : bool, default False
        Draw the unreliability against q, on logarithmic axes.
    difference : bool, default False
        Draw the first reliability less each of the others, which parts curves that seem to
        coincide.
    crossings : bool, default True
        Mark the crossings that `compare` proves.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If there is nothing to draw, or `difference` comes with `log` or with one curve.
    BudgetError
        If there are over 12 curves, or a system's analysis is over budget.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3))
    >>> link = sr.System(sr.network("complete:2"), sr.Reach(0, 1))
    >>> [label.get_text() for label in sr.plot_reliability(bridge, link).texts]
    ['p = 0.5']
    """
    if len(systems) == 1 and isinstance(only := systems[0], Comparison):
        systems = (only.first, only.second)
    items = named(systems, System, Polynomial)
    if difference and (log or len(items) < 2):
        raise InputError("a difference is of two curves or more", "give them, and leave out log")
    curves = [
        (name, item if isinstance(item, Polynomial) else polynomial(item, **engine))
        for name, item in items
    ]
    if difference:
        return _differences(ax, curves, crossings)
    pairs = combinations([curve for _, curve in curves] if crossings else [], 2)
    roots = [(root, first) for first, second in pairs for root in compare(first, second).crossings]
    if log:
        ax = chart(ax, "q, the probability that a component has failed", "Unreliability", log="xy")
        x = np.geomspace(min([_LEAST_Q, *(root.q / 10 for root, _ in roots)]), 1, _POINTS)
    else:
        ax, x = chart(ax, _P_NAME, "Reliability"), _P
        ax.set_ylim(-0.02, 1.02)
    lines = [np.column_stack([x, _heights(curve, x, log)]) for _, curve in curves]
    ax.set_xlim(x[0], 1.5 if log else 1.01)
    for (name, _), line in zip(curves, lines, strict=True):
        add_curve(ax, line[:, 0], line[:, 1], name)
    if roots:
        _mark(ax, _crossings(roots, log), np.vstack(lines))
    return finish(ax, curves)


def _differences(ax: Axes | None, curves: Named, crossings: bool) -> Axes:
    (first_name, first), *others = curves
    ax = chart(ax, _P_NAME, "Difference in reliability")
    ax.axhline(0, color=GREY, linewidth=1)
    ax.set_xlim(0, 1.01)
    lines, texts = [np.column_stack([_P, 0 * _P])], {}
    for name, curve in others:
        # In fractions, since floats would leave only noise of two curves that are very close.
        gap = fmpz_poly(list(first.coefficients)) - fmpz_poly(list(curve.coefficients))
        exact = (gap(fmpq(round(p * 2**24), 2**24)) for p in _P)
        y = np.array([int(value.p) / int(value.q) for value in exact])
        add_curve(ax, _P, y, f"{shortened(first_name, 22)} − {shortened(name, 22)}")
        lines.append(np.column_stack([_P, y]))
        for root in compare(first, curve).crossings if crossings else ():
            texts[root.p, 0.0] = f"p = {_rounded(root.p)}"
    if texts:
        _mark(ax, texts, np.vstack(lines))
    return finish(ax, curves)


def _heights(curve: Polynomial, x: Floats, log: bool) -> Floats:
    """The reliability at p = x or, if `log`, the unreliability at q = x.

    A sum over the counts has no negative term, so it keeps its precision in floats.
    """
    counts = curve.failed_counts if log else curve.counts
    sizes = np.array([size for size, count in enumerate(counts) if count], dtype=float)[:, None]
    logs = np.array([math.log(count) for count in counts if count])[:, None]
    with np.errstate(under="ignore"):
        terms = np.exp(logs + xlogy(sizes, x) + xlog1py(len(counts) - 1 - sizes, -x))
    return np.asarray(np.minimum(terms.sum(axis=0), 1))


def _crossings(roots: list[tuple[Root, Polynomial]], log: bool) -> dict[tuple[float, float], str]:
    """The label for each point at which two curves cross."""
    texts = {}
    for root, curve in roots:
        at = root.q if log else root.p
        if (height := _heights(curve, np.array([at]), log)[0]) or not log:
            texts[at, float(f"{height:.9g}")] = f"{'q' if log else 'p'} = {_rounded(at)}"
    return texts


def _mark(ax: Axes, texts: dict[tuple[float, float], str], lines: Floats) -> None:
    """Ring the crossings, and label them clear of the curves' points, `lines`."""
    if ax.get_yscale() == "log":
        lines = lines[lines[:, 1] > 0]
    marks = np.array(list(texts)).reshape(-1, 2)
    x, y = marks.T
    ax.scatter(x, y, s=42, c="white", edgecolors=INK, zorder=4, clip_on=False, gid="crossings")
    labels = Labels(ax, marks, np.full(len(marks), 5.0), lines)
    for number, text in enumerate(texts.values()):
        labels.add(number, text, fontsize=9)


def _rounded(x: float) -> str:
    """Four digits, besides any nines that it starts with."""
    nines = int(-math.log10(1 - x)) if x < 1 else 0
    return f"{x:.{4 + nines}g}"
