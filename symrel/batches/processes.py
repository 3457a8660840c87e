"""An executor of local processes, which outlives any of them, and the program that they run.

`ProcessPoolExecutor` fails every job once one process dies, leaves its processes running if its
own is killed, and runs the user's script again in each.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

from symrel.errors import InputError
from symrel.model.validation import whole_number
from symrel.support.memory import available_memory
from symrel.support.parallel import WorkerDiedError

_Result = TypeVar("_Result")

_SENDING_REMEDY = (
    "keep to plain values, or to classes from a module that can be imported, "
    "or give executor=ThreadPoolExecutor()"
)


class LocalProcesses(Executor):
    """Up to `count` processes, by default one for each core, started as they are needed.

    Leaving its `with` block stops them, whatever they are doing.
    """

    memory_share: int | None
    """The bytes that each process may use, so that together they keep to the default budget."""

    def __init__(self, count: int | None = None) -> None:
        count = _cores() if count is None else whole_number("workers", count, 1)
        self.memory_share = available_memory() // (2 * count) if count > 1 else None
        self._threads = ThreadPoolExecutor(count, "symrel-worker")  # each waits on one process
        self._lock = threading.Lock()
        self._idle: list[_Process] = []
        self._all: set[_Process] = set()
        self._is_stopped = False

    def submit(self, fn: Callable[..., _Result], /, *args: Any, **kwargs: Any) -> Future[_Result]:
        return self._threads.submit(self._call, (fn, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(wait, cancel_futures=cancel_futures or not wait)
        with self._lock:
            self._is_stopped, processes = True, list(self._all)
        for process in processes:
            process.kill()
        self._threads.shutdown()
        for process in processes:
            process.close()

    def __exit__(self, *error: object) -> None:
        self.shutdown(wait=False)

    def _call(self, call: object) -> Any:
        try:
            message = pickle.dumps(call)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(f"cannot send it to a worker ({error})", _SENDING_REMEDY) from None
        process = self._free_process()
        try:
            succeeded, outcome = process.answer(message)
        except (OSError, EOFError, pickle.UnpicklingError):
            process.kill()
            process.close()
            raise WorkerDiedError from None
        with self._lock:
            self._idle.append(process)
        if not succeeded:
            raise outcome
        return outcome

    def _free_process(self) -> _Process:
        with self._lock:
            if self._is_stopped:
                raise BrokenExecutor("it was shut down")
            while self._idle:
                if (process := self._idle.pop()).is_running:
                    return process
            try:
                process = _Process()
            except OSError as error:
                raise BrokenExecutor(f"cannot start a worker: {error}") from None
            self._all.add(process)
            return process


class ThisProcess(Executor):
    """Runs each call at once, where the user's code is defined and Ctrl-C reaches it."""

    def submit(self, fn: Callable[..., _Result], /, *args: Any, **kwargs: Any) -> Future[_Result]:
        future: Future[_Result] = Future()
        try:
            future.set_result(fn(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


class _Process:
    def __init__(self) -> None:
        # The processes already fill the cores, so the engine's own threads would only contend.
        settings = {"NUMBA_NUM_THREADS": "1", **os.environ}
        settings["PYTHONPATH"] = os.pathsep.join(os.fspath(path) or "." for path in sys.path)
        self._child: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=settings,
            start_new_session=True,  # Ctrl-C is for the parent, which then stops its workers
        )

    @property
    def is_running(self) -> bool:
        return self._child.poll() is None

    def answer(self, message: bytes) -> Any:
        pickle.dump(message, self._child.stdin)
        self._child.stdin.flush()
        return pickle.load(self._child.stdout)

    def kill(self) -> None:
        self._child.kill()

    def close(self) -> None:
        with suppress(OSError):  # what was left to send has nowhere to go
            self._child.stdin.close()
        self._child.stdout.close()
        self._child.wait()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def serve() -> None:
    """The program of a worker: pickled calls come in, and pickled outcomes go out."""
    outcomes = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the outcomes
    messages: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(messages,), daemon=True).start()
    while True:
        outcome = _outcome(messages.get())
        try:
            outcomes.write(outcome)
            outcomes.flush()
        except OSError:
            os._exit(0)


def _listen(messages: SimpleQueue[bytes]) -> None:
    """However the parent ends, the input closes, and this process ends even in mid-job."""
    try:
        with os.fdopen(sys.stdin.fileno(), "rb", closefd=False) as calls:
            while True:
                messages.put(pickle.load(calls))
    finally:
        os._exit(0)


def unpickled(message: bytes) -> Any:
    """What was sent to a worker, which lacks the classes that the user's script defines."""
    try:
        return pickle.loads(message)
    except (AttributeError, ImportError) as error:
        raise InputError(f"a worker cannot load it ({error})", _SENDING_REMEDY) from None


def _outcome(message: bytes) -> bytes:
    try:
        function, args, kwargs = unpickled(message)
        return pickle.dumps((True, function(*args, **kwargs)))
    except Exception as error:
        return pickle.dumps((False, error))
