"""How a command ends: with a short message, never a traceback, and a status for each cause."""

from __future__ import annotations

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

import click

from symrel.cli.ulimits import shortage
from symrel.errors import BudgetError, SymrelError
from symrel.support.text import printable
from symrel.version import __version__

DISAGREED, BAD_INPUT, OVER_BUDGET, CRASHED = 1, 2, 3, 4
INTERRUPTED, PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE

TRACEBACK_VARIABLE = "SYMREL_TRACEBACK"

_CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EBADF, errno.EIO)


def prepare_streams() -> None:
    """Python has None for a stream that is closed. An answer must not vanish there in silence."""
    if sys.stdin is None:
        sys.stdin = _null(os.O_RDONLY, "r")
    if sys.stdout is None:
        sys.stdout = _null(os.O_RDONLY, "w")  # so that writing fails
    if sys.stderr is None:
        sys.stderr = _null(os.O_WRONLY, "w")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


@contextmanager
def orderly_ending() -> Iterator[None]:
    """Left to click and Python, most of these would end with 1, which means a disagreement."""
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except click.exceptions.Exit:
        raise
    except (Exception, KeyboardInterrupt) as error:
        status, message = _verdict(error)
        with suppress(OSError):
            if isinstance(error, click.ClickException):
                error.show()
            elif os.environ.get(TRACEBACK_VARIABLE, "") not in ("", "0"):
                import traceback

                traceback.print_exception(error)
            if message:
                click.echo(message, err=True)
        for stream in (sys.stdout, sys.stderr):
            _drop_what_is_stuck(stream)
        raise click.exceptions.Exit(status) from None


def _verdict(error: BaseException) -> tuple[int, str]:
    if isinstance(error, SymrelError):
        status = OVER_BUDGET if isinstance(error, BudgetError) else BAD_INPUT
        return status, f"Error: {printable(error)}"
    if isinstance(error, click.ClickException):
        return BAD_INPUT, ""
    if isinstance(error, KeyboardInterrupt | click.Abort):
        return INTERRUPTED, "Interrupted."
    if isinstance(error, BrokenPipeError):  # the reader, such as head, has all that it wants
        return PIPE_CLOSED, ""
    if isinstance(error, OSError) and error.errno in _CANNOT_WRITE and error.filename is None:
        cause = "it is closed" if error.errno == errno.EBADF else error.strerror
        return BAD_INPUT, f"Error: cannot write the output: {cause}; send it somewhere else"
    if isinstance(error, RecursionError):
        return OVER_BUDGET, "Error: this goes deeper than Python allows; try a smaller input"
    return _out_of_memory(error) or (CRASHED, _apology(error))


def _out_of_memory(error: BaseException) -> tuple[int, str] | None:
    if isinstance(error, MemoryError | ImportError | OSError) and (cause := shortage()):
        return OVER_BUDGET, f"Error: {cause}"
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return OVER_BUDGET, "Error: the system ran out of memory; try a smaller --max-memory"
    return None


def _apology(error: BaseException) -> str:
    cause = ": ".join([type(error).__name__, *str(error).strip().splitlines()[:1]])
    return (
        f"Error: symrel {__version__} failed unexpectedly: {printable(cause):.300}\n"
        f"Please report it; for the traceback, set {TRACEBACK_VARIABLE}=1 and run it again."
    )


def _drop_what_is_stuck(stream: TextIO) -> None:
    """Or Python would try it again on its way out, complain, and exit with 120."""
    try:
        stream.flush()
    except OSError:
        with suppress(OSError), _null(os.O_WRONLY, "w") as null:
            os.dup2(null.fileno(), stream.fileno())


def _null(access: int, mode: str) -> TextIO:
    stream = os.fdopen(os.open(os.devnull, access), mode, encoding="utf-8", errors="replace")
    assert isinstance(stream, io.TextIOWrapper)
    return stream
