"""A run: the deadline, the memory budget and the progress of one call or command."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from numbers import Real
from time import monotonic
from typing import Any, Self, TypeAlias

from symrel.errors import BudgetError, InputError, Limit
from symrel.support.memory import MemoryLimit

Progress: TypeAlias = Callable[[str, int, int], None]
"""Called with the task's name, the steps done, and the steps in all. The library never prints."""

_MOST_SECONDS = 10**9  # some thirty years; solvers take their time limits as whole numbers


class Run:
    """Long work calls `report` or `check` as it goes, and these stop it once the time is up.

    In a `with` block, the deadline and the progress end with the block. A record that is returned
    may do more work later, and by then its caller's time limit and display no longer apply.
    """

    def __init__(
        self,
        max_seconds: float | None = None,
        max_memory: float | str | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.max_seconds = _checked_seconds(max_seconds)
        self.memory = MemoryLimit(max_memory)
        self.progress = progress
        self._start = monotonic()
        self._deadline = self._start + self.max_seconds
        self._overrun = ""
        """The cause to give when the time is up, if it is not that `max_seconds` have passed."""

    @property
    def elapsed(self) -> float:
        """The seconds since the run began."""
        return monotonic() - self._start

    @property
    def seconds_left(self) -> float:
        """Never negative, and finite even with no time limit."""
        return max(0.0, self._deadline - monotonic())

    def check(self) -> None:
        """Raise `BudgetError` if the time is up."""
        if monotonic() > self._deadline:
            raise self.out_of_time()

    def report(self, task: str, done: int, total: int) -> None:
        """Pass progress on, unless the time is up."""
        self.check()
        if self.progress:
            self.progress(task, done, total)

    def out_of_time(self, cause: str = "") -> BudgetError:
        """The error for work that has overrun; or, with a `cause`, that is forecast to."""
        unit = "second" if self.max_seconds == 1 else "seconds"
        return BudgetError(
            cause or self._overrun or f"it has not finished in {self.max_seconds:g} {unit}",
            "Try a larger max_seconds (--max-seconds)",
            limit=Limit("max_seconds", self.max_seconds),
        )

    def within(self, max_seconds: float | None) -> Run:
        """A part of this run that starts now, and ends after these seconds or else with it."""
        part = Run(max_seconds, progress=self.progress)
        part.memory = self.memory
        if part._deadline > self._deadline:
            part.max_seconds, part._deadline = self.max_seconds, self._deadline
            part._overrun = self._overrun
        return part

    def share(self, fraction: float) -> Run:
        """A part with this fraction of the time left. Its refusals name the whole run's limit."""
        part = copy(self)
        part._start = monotonic()
        part._deadline = part._start + fraction * self.seconds_left
        return part

    def turn(self, fraction: float) -> Run:
        """A share whose refusals say how much time it had. Their `limit` is the whole run's."""
        part = self.share(fraction)
        seconds = part._deadline - part._start
        part._overrun = f"it has not finished in its share of the time, {seconds:.1f} s"
        return part

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.max_seconds, self.progress = _MOST_SECONDS, None
        self._deadline = monotonic() + _MOST_SECONDS

    def __copy__(self) -> Run:
        twin = object.__new__(Run)
        vars(twin).update(vars(self))
        return twin

    def __getstate__(self) -> tuple[Any, ...]:
        """Another process has its own clock and memory, and no access to the display."""
        return self.max_seconds, self.memory.requested, self.seconds_left

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        Run.__init__(self, *state[:2])
        self._deadline = self._start + state[2]


def _checked_seconds(max_seconds: Any) -> float:
    if max_seconds is None:
        return _MOST_SECONDS
    is_number = isinstance(max_seconds, Real) and not isinstance(max_seconds, bool)
    if not (is_number and max_seconds > 0):
        raise InputError(f"max_seconds is {max_seconds!r:.60}", "give a positive number")
    return float(min(max_seconds, _MOST_SECONDS))
