"""Watching a sweep's time and memory: it stops with advice before the system would kill it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import accumulate

from symrel.engine.frontier.plan import Plan
from symrel.errors import BudgetError
from symrel.support.run import Run

_MOST_CACHE = 128 * 10**6
# A forecast needs levels large enough to show a trend, and must be well over to be believed.
_FORECAST_FROM_STATES = 100_000
_FORECAST_MARGIN = 20
_MOST_GROWTH = 3.0


class Budget:
    """Watches one sweep. `weight_bytes` is what the fold keeps for each state."""

    def __init__(self, plan: Plan, run: Run, weight_bytes: int, remedy: str) -> None:
        self._run = run
        self._remedy = remedy
        self.forecasts = True
        """Whether to refuse a sweep for the way that its levels are growing."""
        self._plan, self._limit, self._weight_bytes = plan, run.memory, weight_bytes
        self._most_states: dict[int, int] = {}  # by the size of the frontier
        self.cache_bytes = min(_MOST_CACHE, (run.memory.requested or 4 * _MOST_CACHE) // 4)

    def watcher(self, position: int, parents: int) -> Callable[[int, int], None]:
        """The check for the level at `position`, given its states so far and their bytes."""
        frontier = self._plan.steps[self._plan.sequence[position]].width

        def watch(states: int, size: int) -> None:
            self._run.check()
            size += (parents + states) * self._weight_bytes
            self._most_states[frontier] = max(states, self._most_states.get(frontier, 0))
            self.require(size)
            if self.forecasts and states >= _FORECAST_FROM_STATES:
                self._forecast(position, frontier, size)

        return watch

    def require_weights(self, states: int) -> None:
        """Refuse unless the fold's weights fit, on two levels of this many states."""
        self.require(2 * states * self._weight_bytes)

    def require(self, size: int) -> None:
        """Refuse unless this many bytes fit."""
        if self._limit.is_below(size):
            raise self.exceeded(f"need more than the {self._limit} allowed")

    def exceeded(self, cause: str) -> BudgetError:
        frontier = f"{self._plan.frontier} {self._plan.frontier_holds}"
        cause = f"the system is too wide: with a frontier of {frontier}, its levels {cause}"
        return self._limit.exceeded(cause, self._remedy)

    def _forecast(self, position: int, frontier: int, size: int) -> None:
        """Carry the recent growth for each frontier vertex on to the widest frontier ahead."""
        if earlier := self._most_states.get(frontier - 3):
            growth = min(_MOST_GROWTH, (self._most_states[frontier] / earlier) ** (1 / 3))
            forecast = size * max(1.0, growth) ** min(200, self._widest_ahead[position] - frontier)
            # A larger request overrules the forecast, even one that the machine cannot meet.
            if forecast > _FORECAST_MARGIN * max(self._limit.size, self._limit.requested or 0):
                raise self.exceeded(f"are growing far past the {self._limit} allowed")

    @cached_property
    def _widest_ahead(self) -> list[int]:
        widths = (self._plan.steps[index].width for index in reversed(self._plan.sequence))
        return list(accumulate(widths, max))[::-1]
