"""Guaranteed bounds from a diagram that keeps only its most probable states."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import ClassVar, Unpack

from symrel.analysis.interval import Interval, rounded_outwards, rounded_towards
from symrel.engine import Diagram, EngineOptions, Stats, takes_engine_options, truncated_fold
from symrel.errors import BudgetError, InputError, Limit
from symrel.model.system import System, check_system
from symrel.model.validation import whole_number
from symrel.support.text import counted, upper_text

USUAL_STATES = 10_000
MOST_STATES_FOR_A_TOLERANCE = 1_000_000
_FIRST_STATES, _WIDENING = 250, 4


@dataclass(frozen=True, repr=False)
class Bounds(Interval):
    """Guaranteed bounds, as `bounds` gives them.

    Attributes
    ----------
    lower, upper : float
        The reliability certainly lies between them.
    unreliability_lower, unreliability_upper : float
        Likewise the unreliability.
    max_states : int
        The most states that a level was allowed.
    dropped_states : int
        With none, the bounds differ by the allowance for rounding alone.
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
    >>> found = sr.bounds(bridge, max_states=1)
    >>> found.lower <= 0.97848 <= found.upper
    True
    """

    max_states: int
    dropped_states: int
    stats: Stats

    derived_fields: ClassVar = ("gap",)

    @property
    def gap(self) -> float:
        """How far the unreliability's upper bound is above its lower one: 0.01 for 1%."""
        lower, upper = Fraction(self.unreliability_lower), Fraction(self.unreliability_upper)
        if upper - lower >= lower * Fraction(sys.float_info.max):
            return math.inf if upper else 0.0
        return rounded_towards(upper / lower - 1, 1)

    def rows(self) -> list[tuple[str, str]]:
        gap = "the unreliability has no lower bound but 0"
        if self.gap < math.inf:
            gap = f"{upper_text(100 * Fraction(self.gap))}% of the unreliability"
        kept = f"the {counted(self.max_states, 'most probable state')} of each level"
        if not self.dropped_states:
            gap, kept = "only the allowance for rounding", "every state"
        return [*super().rows(), ("Gap", gap), ("Kept", kept), self.stats.row(self.method)]


@takes_engine_options
def bounds(
    system: System,
    *,
    max_states: int | None = None,
    tolerance: float | None = None,
    **engine: Unpack[EngineOptions],
) -> Bounds:
    """Guaranteed bounds on the reliability and the unreliability, however wide the system.

    Each level keeps its most probable states. The rest count as failing for one bound and as
    working for the other. Rounding is allowed for.

    Parameters
    ----------
    system : System
        With a number for each probability.
    max_states : int, optional
        The most states on a level: by default 10,000, or 1,000,000 with a `tolerance`.
    tolerance : float, optional
        Widen the diagram until the record's `gap` is no larger: 0.01 for 1%.

    Returns
    -------
    Bounds

    Raises
    ------
    InputError
        If a probability holds a symbol.
    BudgetError
        If a limit is reached first. With a `tolerance`, it gives the best bounds that were found.

    Examples
    --------
    >>> import symrel as sr
    >>> grid = sr.System(sr.network("grid:20x20"), sr.Reach(0, 399), q=0.001)
    >>> found = sr.bounds(grid, tolerance=0.01)
    >>> f"{found.unreliability_lower:.2e} to {found.unreliability_upper:.2e}"
    '2.00e-06 to 2.00e-06'
    """
    check_system(system)
    if system.needs_formulas(exact=False):
        raise InputError(
            "bounds keep the most probable states, so they need a number for each probability",
            "give p or q (-p, -q)",
        )
    if max_states is None:
        max_states = USUAL_STATES if tolerance is None else MOST_STATES_FOR_A_TOLERANCE
    max_states = whole_number("max_states", max_states, 1)
    if tolerance is None:
        return _truncated(system, max_states, engine)
    if isinstance(tolerance, bool) or not (isinstance(tolerance, Real) and 0 < tolerance < 1e300):
        raise InputError(f"tolerance is {tolerance!r:.60}", "give a number such as 0.01, for 1%")
    return _widened(system, float(tolerance), max_states, engine)


def _truncated(system: System, max_states: int, engine: EngineOptions) -> Bounds:
    diagram = Diagram(system, **engine, max_states=max_states, series_parallel=True)
    works, fails, dropped, dropped_states = truncated_fold(diagram, max_states)
    # Each bound can be had from either side; the smaller probability gives the tighter one.
    least = max(works.least, 1 - fails.most - dropped.most)
    most = min(works.most + dropped.most, 1 - fails.least)
    return Bounds(
        lower=rounded_outwards(least, -1),
        upper=rounded_outwards(most, 1),
        unreliability_lower=rounded_outwards(1 - most, -1),
        unreliability_upper=rounded_outwards(1 - least, 1),
        question=system.question,
        method=diagram.method,
        max_states=max_states,
        dropped_states=dropped_states,
        stats=diagram.stats,
    )


def _widened(system: System, tolerance: float, max_states: int, engine: EngineOptions) -> Bounds:
    found = best = _truncated(system, min(_FIRST_STATES, max_states), engine)

    def unmet(why: str, remedy: str, limit: Limit | None = None) -> BudgetError:
        return BudgetError(
            f"the bounds did not come within {100 * tolerance:.15g}% of each other. The "
            f"unreliability is certainly from {best.unreliability_lower!r} to "
            f"{best.unreliability_upper!r}, {why}",
            f"{remedy}, or a larger tolerance (--tolerance)",
            limit=limit,
        )

    while found.gap > tolerance:
        if not found.dropped_states:
            raise unmet("and floats can do no better", "Try reliability, which finishes here")
        if found.max_states == max_states:
            remedy = "Try a larger max_states (--max-states)"
            raise unmet(f"with {max_states:,} states", remedy, Limit("max_states", max_states))
        try:
            found = _truncated(system, min(_WIDENING * found.max_states, max_states), engine)
        except BudgetError as error:
            is_late = error.limit and error.limit.name == "max_seconds"
            what, flag = ("time", "seconds") if is_late else ("memory", "memory")
            why, remedy = f"within the {what} allowed", f"Try more (--max-{flag})"
            raise unmet(why, remedy, error.limit) from None
        best = min(found, best, key=lambda it: it.unreliability_upper - it.unreliability_lower)
    return found
