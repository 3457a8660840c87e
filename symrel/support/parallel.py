"""Running jobs on any `concurrent.futures` executor, whose workers may die."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, Executor, Future
from functools import partial
from itertools import islice
from queue import SimpleQueue
from typing import Any, TypeVar

from symrel.errors import BudgetError, InputError, SymrelError

Job = TypeVar("Job")
Answer = TypeVar("Answer")

# Enough to keep a large cluster busy, and few enough to hold in memory.
_MOST_SUBMITTED = 1000


class WorkerDiedError(BudgetError):
    """The process that ran a job has gone."""

    def __init__(self, *_: object) -> None:  # a copy or a pickle passes the message back
        super().__init__(
            "the worker process died on this, most likely for lack of memory",
            "give a max_memory (--max-memory) that one worker can have",
        )


def check_executor(executor: object) -> None:
    if not isinstance(executor, Executor):
        raise InputError(
            f"expected a concurrent.futures executor, not {type(executor).__name__}",
            "for a Dask client give client.get_executor()",
        )


def spread(
    executor: Executor,
    work: Callable[[Job, int | None], Answer],
    jobs: Iterable[Job],
    *,
    shares_memory: bool,
) -> Generator[tuple[Job, Answer | Exception], None, None]:
    """Each job with its answer or its error, as they finish. Closing this cancels the rest.

    With `shares_memory`, `work` is given the executor's `memory_share` in bytes, if it has one. A
    job that outgrows that or loses its worker may have been crowded out, so it runs again alone.
    """
    share = getattr(executor, "memory_share", None) if shares_memory else None
    crowded_out = []
    for job, outcome in _finishing(executor, work, jobs, share):
        if isinstance(outcome, BudgetError if share else WorkerDiedError):
            crowded_out.append(job)
        else:
            yield job, outcome
    for job in crowded_out:
        yield from _finishing(executor, partial(_again, work), [job], None)


def _again(work: Callable[[Job, int | None], Answer], job: Job, share: int | None) -> Answer:
    """Dask would answer the very same call with the failure that it remembers."""
    return work(job, share)


def _finishing(
    executor: Executor,
    work: Callable[[Job, int | None], Answer],
    jobs: Iterable[Job],
    share: int | None,
) -> Generator[tuple[Job, Answer | Exception], None, None]:
    waiting = iter(jobs)
    submitted: dict[Future[Answer], Job] = {}
    finished: SimpleQueue[Future[Answer]] = SimpleQueue()
    try:
        while True:
            for job in islice(waiting, _MOST_SUBMITTED - len(submitted)):
                future = _submit(executor, work, job, share)
                submitted[future] = job
                future.add_done_callback(finished.put)
                if not finished.empty():  # an answer is handed on, and so saved, without delay
                    break
            if not submitted:
                return
            future = finished.get()
            yield submitted.pop(future), _outcome(future)
    finally:
        for future in submitted:
            future.cancel()


def _submit(executor: Executor, work: Callable[..., Answer], *arguments: Any) -> Future[Answer]:
    try:
        return executor.submit(work, *arguments)
    except Exception as error:
        raise _stopped(error) from error


def _outcome(future: Future[Answer]) -> Answer | Exception:
    if future.cancelled():
        raise _stopped("its work was cancelled")
    error = future.exception()
    if error is None:
        return future.result()
    if isinstance(error, BrokenExecutor):
        raise _stopped(error) from error
    if not isinstance(error, Exception):
        raise error
    # By name, since Dask need not be installed.
    return WorkerDiedError() if type(error).__name__ == "KilledWorker" else error


def _stopped(cause: object) -> SymrelError:
    return SymrelError(
        f"the executor can do no more ({cause!s:.200})",
        "check its workers or its scheduler, and run this again. A batch's table file keeps its "
        "finished rows",
    )
