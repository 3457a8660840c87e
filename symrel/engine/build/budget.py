"""The memory budget: stop with advice, well before the system would stop us."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cached_property
from itertools import accumulate
from numbers import Real

from symrel.engine.frontier.plan import Plan
from symrel.errors import BudgetError, InputError
from symrel.support.memory import room_by_limit
from symrel.support.text import size_text

_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
_UNITS |= {"ki": 2**10, "mi": 2**20, "gi": 2**30, "ti": 2**40}

# Below this we do not ask the machine, which keeps small runs quick to start.
_ALWAYS_AVAILABLE = 16 * 10**6
_MOST_CACHE = 128 * 10**6
# A forecast needs levels large enough to show a trend, and must be well over to be believed.
_FORECAST_FROM_STATES = 100_000
_FORECAST_MARGIN = 20
_MOST_GROWTH = 3.0
_LEAST_ROOM = 10**6


def parse_size(size: float | str) -> int:
    """Bytes from a number, or from text such as '500MB', '4G' or '2GiB'."""
    number: object = size
    if isinstance(size, str):
        match = re.fullmatch(r"(\d+\.?\d*|\.\d+) *((?:[kmgt]i?)?)b?", size.strip().lower())
        number = float(match[1]) * _UNITS[match[2]] if match else None
    if not isinstance(number, Real) or not 1 <= float(number) < 1e30:
        raise InputError(f"cannot use {size!r} as a memory budget", "write it like 500MB or 4GB")
    return int(float(number))


def available_memory() -> int:
    """What this process can still take: the machine's free memory, or less if it has a limit."""
    import psutil

    return max(_LEAST_ROOM, min([psutil.virtual_memory().available, *room_by_limit().values()]))


class _Limit:
    """What was asked for, but no more than three quarters of what is free; or else half of that."""

    def __init__(self, requested: int | None) -> None:
        self.requested = requested

    def is_below(self, size: int) -> bool:
        return size > min(_ALWAYS_AVAILABLE, self.requested or size) and size > self.size

    @cached_property
    def size(self) -> int:
        available = available_memory()
        return min(self.requested, available * 3 // 4) if self.requested else available // 2

    @property
    def remedy(self) -> str:
        """A larger request is no use beyond what a limit on the process allows."""
        if self.requested is None or self.size < self.requested:
            for limit, room in room_by_limit().items():
                if room <= 1.05 * available_memory():  # the two readings are a moment apart
                    return f"a higher limit on this process's memory, which is set by {limit}"
        return "a larger max_memory (--max-memory) if the machine has it"

    def __str__(self) -> str:
        return size_text(self.size)


class Budget:
    """Watches one sweep. `weight_bytes` is what the fold keeps for each state."""

    def __init__(
        self,
        plan: Plan,
        requested: int | None,
        weight_bytes: int,
        remedy: str = "a smaller network",
    ) -> None:
        self._remedy = remedy
        self.forecasts = True
        """Whether to refuse a sweep for the way that its levels are growing."""
        self._plan, self._limit, self._weight_bytes = plan, _Limit(requested), weight_bytes
        self._most_states: dict[int, int] = {}  # by the size of the frontier
        self.cache_bytes = min(_MOST_CACHE, (requested or 4 * _MOST_CACHE) // 4)

    def watcher(self, position: int, parents: int) -> Callable[[int, int], None]:
        """The check for the level at `position`, given its states so far and their bytes."""
        frontier = self._plan.steps[self._plan.sequence[position]].width

        def watch(states: int, size: int) -> None:
            size += (parents + states) * self._weight_bytes
            self._most_states[frontier] = max(states, self._most_states.get(frontier, 0))
            self.require(size)
            if self.forecasts and states >= _FORECAST_FROM_STATES:
                self._forecast(position, frontier, size)

        return watch

    def require_weights(self, states: int) -> None:
        self.require(2 * states * self._weight_bytes)

    def require(self, size: int) -> None:
        if self._limit.is_below(size):
            raise self.exceeded(f"need more than the {self._limit} allowed")

    def exceeded(self, cause: str) -> BudgetError:
        return BudgetError(
            f"the system is too wide: with a frontier of {self._plan.frontier} "
            f"{self._plan.frontier_holds}, its levels {cause}",
            f"Try {self._remedy}, or {self._limit.remedy}",
        )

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


class Allowance:
    """Watches what is kept beyond the two levels of a sweep. `remedy` ends its refusal."""

    def __init__(self, requested: float | str | None, remedy: str) -> None:
        self._limit = _Limit(None if requested is None else parse_size(requested))
        self._remedy = remedy
        self._kept = 0

    def keep(self, size: int) -> None:
        """Count bytes that stay in use to the end."""
        self.require(size)
        self._kept += size

    def require(self, size: int) -> None:
        """Refuse unless these bytes fit beside those that are kept."""
        size += self._kept
        if self._limit.is_below(size):
            raise BudgetError(
                f"this analysis keeps a whole diagram, and needs more than the {self._limit} "
                "allowed",
                f"Try {self._limit.remedy}, {self._remedy}",
            )
