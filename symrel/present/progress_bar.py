"""A progress bar on standard error that appears only once the work proves long."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from symrel.support.run import Progress, Run

_QUIET_SECONDS = 0.7
_SECONDS_BETWEEN_UPDATES = 0.05


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A callback that draws the bar; None if standard error is no terminal."""
    with ExitStack() as cleanup:
        yield _Bar(cleanup) if sys.stderr.isatty() else None


class _Bar:
    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup
        self._clock, self._next_update = Run(), _QUIET_SECONDS
        self._display: Any = None

    def __call__(self, task: str, done: int, total: int) -> None:
        if (now := self._clock.elapsed) < self._next_update:
            return
        self._next_update = now + _SECONDS_BETWEEN_UPDATES
        self._display = self._display or self._start()
        [shown] = self._display.task_ids
        self._display.update(shown, description=task, completed=done, total=total + 1)

    def _start(self) -> Any:
        from rich import progress
        from rich.console import Console

        display = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        display.add_task("")
        return self._cleanup.enter_context(display)
