"""The reliability in many cases at once, such as times, and the area under R(t)."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from symrel.engine.build.diagram import Diagram
from symrel.engine.folds.plain import Factors, push
from symrel.engine.levels import Level
from symrel.errors import BudgetError, InputError, Limit

Floats: TypeAlias = NDArray[np.float64]

MAX_POINTS = 100_000
_TOLERANCE = 1e-10
_NEGLIGIBLE = 1e-17
_MOST_TIMES_IN_A_SWEEP = 256
# More times in a sweep gain nothing once their weights have left the processor's cache.
_MOST_WEIGHT_BYTES = 16 * 10**6
_FEWEST_TIMES_WORTH_A_SWEEP = 16


class Weibull(NamedTuple):
    """A component survives to t with probability exp(−(rate × t) ** shape)."""

    rate: float
    shape: float

    def factors(self, times: Floats) -> Factors:
        hazard = (self.rate * times) ** self.shape
        return Factors(-np.expm1(-hazard), np.exp(-hazard))


class Curve:
    """R(t) for one diagram, given the law of each level's component."""

    def __init__(self, diagram: Diagram, laws: Sequence[Weibull]) -> None:
        self.diagram, self._laws = diagram, laws
        self._room = (diagram.run.memory.requested or math.inf) / 4
        # This first sweep also measures the diagram.
        self._ever_works, self._outlives_all = self._sweep(np.array([0, math.inf]))[0] > 0

    def at(self, times: Floats | list[float]) -> Floats:
        """A row of reliabilities and a row of unreliabilities, each summed on its own."""
        if not hasattr(self.diagram, "run"):
            raise InputError(
                "an earlier release pickled this lifetime, and its diagram cannot be swept again",
                "its figures still hold; for further times, call lifetime again",
            )
        times = np.asarray(times)
        per_time = 16 * self.diagram.stats.widest_level + 1
        wanted = max(_FEWEST_TIMES_WORTH_A_SWEEP, _MOST_WEIGHT_BYTES // per_time)
        batch = max(1, int(min(wanted, _MOST_TIMES_IN_A_SWEEP, self._room / per_time)))
        parts = [self._sweep(times[start : start + batch]) for start in range(0, len(times), batch)]
        return np.hstack([np.empty((2, 0)), *parts])

    def area(self) -> float:
        """The integral of R(t), by the trapezoid rule in u, where t = early × exp(u − exp(−u)).

        In u the integrand is smooth and dies away doubly exponentially at both ends, so that
        halving the step about doubles the correct digits.
        """
        if self._outlives_all or not self._ever_works:
            return math.inf if self._outlives_all else 0.0
        early, late = self._span()

        def heights(u: Floats) -> Floats:
            times = early * np.exp(u - np.exp(-u))
            return np.asarray(self.at(times)[0] * times * (1 + np.exp(-u)))

        step = 0.25
        points = np.arange(-4, math.log(late / early) + 1, step)
        first = heights(points)
        area = step * math.fsum(first)
        points = points[: np.flatnonzero(first > _NEGLIGIBLE * area)[-1] + 2]
        while 2 * len(points) <= MAX_POINTS:
            step /= 2
            before, area = area, area / 2 + step * math.fsum(heights(points + step))
            if abs(area - before) <= _TOLERANCE * area:
                return area
            points = np.concatenate([points, points + step])
        raise BudgetError(
            f"the mean time to failure has not settled with R(t) at {MAX_POINTS:,} times",
            "use shapes that are closer to 1",
            limit=Limit("points", MAX_POINTS),
        )

    def _span(self) -> tuple[float, float]:
        """A time by which probably nothing has failed, and one past which nothing counts."""
        counts = Counter(self._laws)
        early = min(len(self._laws) ** (-1 / shape) / rate for rate, shape in counts)
        # R(t) is below the sum of the components' survivals. This hazard leaves a negligible area
        # under that sum, even beside `early`.
        late = max(
            (60 + 8 / shape + 2 * math.log(len(self._laws) / (rate * early))) ** (1 / shape) / rate
            for rate, shape in counts
        )
        return early, late

    def _sweep(self, times: Floats) -> Floats:
        factors = map(lru_cache(maxsize=256)(lambda law: law.factors(times)), self._laws)
        return sweep_cases(self.diagram, factors, len(times), "Following R(t)")


def sweep_cases(
    diagram: Diagram, factors: Iterable[Factors], cases: int, task: str = "Sweeping"
) -> Floats:
    """`case_fold` over a new sweep, whose budget allows for the cases."""
    compiled = diagram.backend == "numba"
    levels = diagram.levels(8 * cases + (0 if compiled else 120), task)
    return case_fold(diagram.root, levels, factors, cases, compiled=compiled)


def case_fold(
    root: int, levels: Iterable[Level], factors: Iterable[Factors], cases: int, *, compiled: bool
) -> Floats:
    """A row of reliabilities and a row of unreliabilities. Each factor has a float per case."""
    outcomes: tuple[Any, Any]
    with np.errstate(over="ignore", under="ignore"):
        if compiled:
            from symrel.engine.folds.probability_kernel import push_cases

            outcomes = push_cases(levels, factors, cases)
        else:
            outcomes = push(root, levels, factors)
    works, fails = (outcome + np.zeros(cases) for outcome in outcomes)
    # The smaller one is the more precise; taking the other from it keeps their sum at 1.
    return np.where(works < fails, [works, 1 - works], [1 - fails, fails])
