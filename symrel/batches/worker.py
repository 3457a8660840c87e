"""The program of a `LocalProcesses` worker: pickled calls in, pickled outcomes out."""

from __future__ import annotations

import os
import pickle
import sys
import threading
from queue import SimpleQueue

from symrel.batches.processes import SENDING_REMEDY
from symrel.errors import InputError


def serve() -> None:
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


def _outcome(message: bytes) -> bytes:
    try:
        function, args, kwargs = pickle.loads(message)
    except (AttributeError, ImportError) as error:
        refusal = InputError(f"a worker cannot load it ({error})", SENDING_REMEDY)
        return pickle.dumps((False, refusal))
    try:
        return pickle.dumps((True, function(*args, **kwargs)))
    except Exception as error:
        return pickle.dumps((False, error))


if __name__ == "__main__":
    serve()
