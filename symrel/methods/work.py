"""What every textbook method needs besides its idea: forecasts of its time, and its steps."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, TypeVar

from symrel.errors import BudgetError, Limit
from symrel.model.components import Component
from symrel.support.run import Run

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
    """One method's work within a run. It counts all its steps, and keeps the first `listed`.

    If it must list them `in_full`, it stops at the first that would be left out.
    """

    def __init__(self, run: Run, listed: int = 0, *, in_full: bool = False) -> None:
        self.run, self._listed, self._in_full = run, listed, in_full
        self.steps: list[MethodStep] = []
        self.step_count = 0
        self._next_report = 0.0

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
            raise BudgetError(
                f"its working has more than {self._listed:,} rows",
                "try a smaller network",
                limit=Limit("max_rows", self._listed),
            )

    def expect(self, operations: float, task: str) -> None:
        """Refuse a task before it starts, if the forecast is over the time limit."""
        if operations > (seconds := self.run.max_seconds) * OPERATIONS_PER_SECOND:
            raise self.run.out_of_time(f"{task} would take more than {seconds:g} seconds")

    def report(self, task: str, done: int, total: int) -> None:
        """`Run.report` for inner loops: it passes progress on only a few times a second."""
        self.run.check()
        if self.run.progress and (now := self.run.elapsed) >= self._next_report:
            self._next_report = now + _SECONDS_BETWEEN_REPORTS
            self.run.report(task, done, max(done, total))

    def walk(
        self, task: str, root: Node, branches: Callable[[Node], Sequence[Node]], cost: int
    ) -> Iterator[tuple[Node, int]]:
        """A tree's nodes, depth first, with their numbers of children.

        It refuses if they are forecast to take too long, at `cost` operations each.
        """
        total = self._forecast(task, root, branches, cost)
        pending, done, start = [root], 0, self.run.elapsed
        while pending:
            self.report(task, done := done + 1, total)
            if (spent := self.run.elapsed - start) > self.run.max_seconds / 5:
                # Forecast again from the pace so far; halved, since the size is only an estimate.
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


Step = MethodStep  # its name in the pickles of earlier releases
