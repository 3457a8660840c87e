"""A program that answers each line with a line, and that is trusted to do nothing right."""

from __future__ import annotations

import os
import selectors
import signal
import subprocess
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Literal, TypeAlias

import psutil

from symrel.errors import InputError
from symrel.support.run import Run
from symrel.support.text import printable, size_text

MAX_LINE_BYTES = 10**6
ERROR_TAIL_BYTES = 2000

_CHUNK_BYTES = 2**16
# A program's child can hold the pipes open after it has ended, so its end is polled for.
_POLL_SECONDS = 0.05
_SECONDS_TO_END = 1.0

Misbehaviour: TypeAlias = Literal["crash", "timeout", "garbled"]


class ProgramError(Exception):
    """The program did not give an answer that can be read."""

    def __init__(self, kind: Misbehaviour, detail: str) -> None:
        super().__init__(detail)
        self.kind, self.detail = kind, detail


class Process:
    """One run of a program. Nothing here blocks, and little of what the program writes is kept."""

    def __init__(self, command: Sequence[str]) -> None:
        if os.name != "posix":
            raise InputError(
                "programs can be checked only on Linux and macOS",
                "use WSL, or give the program the file that symrel cases writes",
            )
        pipe = subprocess.PIPE
        try:
            # In a session of its own, so that whatever it starts can be ended with it.
            self._child = child = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0, start_new_session=True
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot run {printable(command[0])}: {getattr(error, 'strerror', None) or error}",
                "give a program and then its arguments, as in -- ./engine or -- node engine.js",
            ) from None
        assert child.stdin
        assert child.stdout
        assert child.stderr
        self._stdin, self._stdout, self._stderr = child.stdin, child.stdout, child.stderr
        self._selector = selectors.PollSelector()
        for stream in (self._stdin, self._stdout, self._stderr):
            os.set_blocking(stream.fileno(), False)
        for stream in (self._stdout, self._stderr):
            self._selector.register(stream, selectors.EVENT_READ)
        self._unsent = b""
        self._descendants: list[psutil.Process] = []
        self.output = b""
        """What it has written since the last question."""
        self.errors = b""
        """The end of what it has written to standard error."""

    @property
    def status(self) -> int | None:
        """Its exit status, or None while it runs."""
        return self._child.poll()

    def answer(self, line: bytes, run: Run) -> bytes:
        """Send a line, and wait for one. Raises `ProgramError` if none comes within the run."""
        if not self._unsent:
            self._selector.register(self._stdin, selectors.EVENT_WRITE)
        self._unsent += line + b"\n"
        self.output = self.output.partition(b"\n")[2]
        self._exchange(run, until=lambda: b"\n" in self.output)
        answer, newline, _ = self.output.partition(b"\n")
        if len(answer) > MAX_LINE_BYTES:
            raise ProgramError("garbled", f"its line is longer than {size_text(MAX_LINE_BYTES)}")
        if newline:
            return answer
        unended = "; what it wrote has no newline" if answer else ""
        if self.status is None:
            raise ProgramError("timeout", f"it gave no answer in {run.max_seconds:g} s{unended}")
        raise ProgramError("crash", f"it {_ending(self.status)} with no answer{unended}")

    def finish(self) -> None:
        """End its input. It may go on running, but must not fail or write anything more."""
        if self._unsent:
            self._selector.unregister(self._stdin)
        self._note_descendants()
        self._stdin.close()
        self._exchange(Run(_SECONDS_TO_END), until=lambda: False)
        if self.output.partition(b"\n")[2].strip():
            raise ProgramError("garbled", "it wrote more than one line for one case")
        if self.status:
            raise ProgramError("crash", f"it {_ending(self.status)} after its last answer")

    def kill(self) -> None:
        """End it and its descendants, including those that have left its process group."""
        self._note_descendants()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._child.pid, signal.SIGKILL)
        for descendant in self._descendants:
            with suppress(psutil.Error):
                descendant.kill()
        self._child.wait()
        for opened in (self._selector, self._stdin, self._stdout, self._stderr):
            opened.close()

    def _note_descendants(self) -> None:
        """They can be told from other processes only while their ancestor runs."""
        if self.status is None:
            with suppress(psutil.Error):
                self._descendants += psutil.Process(self._child.pid).children(recursive=True)

    def _exchange(self, run: Run, until: Callable[[], bool]) -> None:
        """Move bytes until that holds, or the program ends, or time or room runs out."""
        while not until() and len(self.output) <= MAX_LINE_BYTES:
            has_ended, seconds = self.status is not None, min(run.seconds_left, _POLL_SECONDS)
            if not has_ended and not self._selector.get_map():
                with suppress(subprocess.TimeoutExpired):
                    self._child.wait(seconds)
                seconds = 0
            ready = self._selector.select(0 if has_ended else seconds)
            for key, _ in ready:
                if key.fileobj is self._stdin:
                    self._write()
                elif not (chunk := os.read(key.fd, _CHUNK_BYTES)):
                    self._selector.unregister(key.fileobj)
                elif key.fileobj is self._stdout:
                    self.output += chunk
                else:
                    self.errors = (self.errors + chunk)[-ERROR_TAIL_BYTES:]
            if (has_ended and not ready) or not run.seconds_left:
                return

    def _write(self) -> None:
        try:
            self._unsent = self._unsent[os.write(self._stdin.fileno(), self._unsent) :]
        except BlockingIOError:
            return
        except BrokenPipeError:  # it reads no more; whether it answers is still to be seen
            self._unsent = b""
        if not self._unsent:
            self._selector.unregister(self._stdin)


def _ending(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    names = {each.value: each.name for each in signal.Signals}
    return f"was killed by {names.get(-status, f'signal {-status}')}"
