"""A time budget that several pieces of work share."""

from __future__ import annotations

import math
from time import monotonic

from symrel.errors import BudgetError
from symrel.model.validation import time_limit
from symrel.support.run import Progress


class Clock:
    """Work reports its progress to `report`, which ends it once the time is up."""

    def __init__(self, max_seconds: float, progress: Progress | None) -> None:
        self.max_seconds = time_limit(max_seconds)
        self._progress = progress
        self._deadline = math.inf

    def start(self) -> None:
        """Until this is called, nothing counts."""
        self._deadline = monotonic() + self.max_seconds

    def left(self) -> float:
        """The seconds that remain. If there are none, it raises `BudgetError`."""
        if (seconds := self._deadline - monotonic()) <= 0:
            raise BudgetError(f"the time budget of {self.max_seconds:g} s is spent")
        return seconds

    def report(self, task: str, done: int, total: int) -> None:
        self.left()
        if self._progress:
            self._progress(task, done, total)
