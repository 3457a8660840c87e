"""What every textbook method needs besides its idea: a time limit, progress, and its steps."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from random import Random
from time import monotonic
from typing import Any, TypeVar

from symrel.errors import BudgetError
from symrel.model.components import Component
from symrel.model.validation import time_limit
from symrel.support.run import Progress

MAX_SECONDS = 60.0

OPERATIONS_PER_SECOND = 6_000_000
"""For forecasts. An operation is a look at one link, vertex or set."""

_SAMPLE = 16
_SECONDS_BETWEEN_REPORTS = 0.05

Node = TypeVar("Node")


@dataclass(frozen=True)
class MethodStep:
    """One line of a worked solution. If it has a `value`, its `text` leads up to that."""

    text: str
    value: Any = None


@dataclass(frozen=True)
class SetStep(MethodStep):
    """A minimal tie set or cut set has been found."""

    members: tuple[Component, ...] = ()


@dataclass(frozen=True)
class FactorStep(MethodStep):
    """The reliability, or that of the case in hand, is multiplied by this step's value."""


@dataclass(frozen=True)
class SolvedStep(MethodStep):
    """A case has been solved. The values of these steps add up to the reliability."""


@dataclass(frozen=True)
class TermStep(MethodStep):
    """A term of a sum: `times` the probability that all of `up` work and all of `down` fail."""

    up: tuple[Component, ...] = ()
    down: tuple[Component, ...] = ()
    times: int = 1


class Work:
    """One run of one method. It counts all its steps, and keeps the first `listed` of them.

    If it must list them `in_full`, it stops at the first that would be left out.
    """

    def __init__(
        self,
        max_seconds: float = MAX_SECONDS,
        progress: Progress | None = None,
        listed: int = 0,
        *,
        in_full: bool = False,
    ) -> None:
        self._in_full = in_full
        self.max_seconds, self._progress, self._listed = time_limit(max_seconds), progress, listed
        self.steps: list[MethodStep] = []
        self.step_count = 0
        self._next_report = monotonic()
        self._deadline = monotonic() + self.max_seconds

    def note(self, step: Callable[..., MethodStep], *arguments: Any) -> None:
        """Count a step. It is put into words only if it is kept."""
        self.step_count += 1
        if len(self.steps) < self._listed:
            self.steps.append(step(*arguments))
        elif self._in_full:
            self.expect_steps(self.step_count)

    def expect_steps(self, count: int) -> None:
        """Refuse this many steps, if they could not all be listed and must be."""
        if self._in_full and count > self._listed:
            raise BudgetError(f"its working has more than {self._listed:,} rows")

    def expect(self, operations: float, task: str) -> None:
        """Refuse a task before it starts, if the forecast is over the limit."""
        if operations > self.max_seconds * OPERATIONS_PER_SECOND:
            raise BudgetError(f"{task} would take more than {self.max_seconds:g} seconds")

    def check_time(self) -> None:
        """Stop work that was forecast too low."""
        if monotonic() > self._deadline:
            raise BudgetError(f"it has not finished in {self.max_seconds:g} seconds")

    def report(self, task: str, done: int, total: int) -> None:
        self.check_time()
        if self._progress and monotonic() >= self._next_report:
            self._next_report = monotonic() + _SECONDS_BETWEEN_REPORTS
            self._progress(task, done, max(done, total))

    def walk(
        self, task: str, root: Node, branches: Callable[[Node], Sequence[Node]], cost: int
    ) -> Iterator[tuple[Node, int]]:
        """A tree's nodes, depth first, with their numbers of children. Each takes `cost`."""
        total = self._forecast(task, root, branches, cost)
        pending, done, start = [root], 0, monotonic()
        while pending:
            self.report(task, done := done + 1, total)
            if (spent := monotonic() - start) > self.max_seconds / 5:
                # The pace so far corrects the forecast. Half of it, as the size is only sampled.
                self.expect(spent * total / done / 2 * OPERATIONS_PER_SECOND, task.lower())
            children = branches(node := pending.pop())
            yield node, len(children)
            pending += reversed(children)

    def _forecast(
        self, task: str, root: Node, branches: Callable[[Node], Sequence[Node]], cost: int
    ) -> int:
        """A tree's size, from a random sample of each level that stands for the whole level."""
        draw = Random(0)
        sample, width, size = [root], 1, 0
        while sample:
            self.expect((size := size + width) * cost, task.lower())
            self.report(task, 0, size)
            children = [child for node in sample for child in branches(node)]
            width = width * len(children) // len(sample)
            sample = draw.sample(children, min(_SAMPLE, len(children)))
        return size
