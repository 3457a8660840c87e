"""The file that a batch writes. It gains each row as that is finished, and so can resume."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from symrel.batches.planning import Case
from symrel.batches.rows import OK, Answer
from symrel.batches.tables import VERSION, Layout, Stored, columns_in, starts_json_row, stored_in
from symrel.errors import InputError
from symrel.formats.files import replace_file
from symrel.support.text import counted, printable


class TableFile:
    """Locked while it is open. A file that is not a batch's table is refused, and left as it is."""

    def __init__(self, path: str | os.PathLike[str], layout: Layout) -> None:
        self._path, self._layout = Path(path), layout
        with self._reporting():
            if self._path.exists() and not self._path.is_file():
                raise self._error("this is no ordinary file; name one, or leave the output out")
            self._file = self._opened()
            try:
                self._stored = self._read()
            except BaseException:
                self.close()
                raise

    def resume(self, cases: Mapping[str, Case], *, overwrite: bool) -> dict[str, Answer]:
        """The answers that still hold, which are then all that the file has. Errors never do."""
        finished, stale = {}, []
        for line, stored in self._stored:
            case, answer = cases.get(stored.key), self._layout.answer_in(stored)
            if case and answer and self._layout.line(stored.key, case, answer) == line + "\n":
                finished[stored.key] = answer
            elif stored.cells.get("status", OK) == OK:
                stale.append(stored)
        if stale and not overwrite:
            raise self._error(
                f"it has {counted(len(stale), 'finished row')} that this run would not give, the "
                f"first for {stale[0].cells.get('network')!s:.100}: the question, the input or the "
                "table has changed. Write to another file, or give overwrite (--overwrite) to "
                "drop those rows and keep the rest"
            )
        self._stored = []
        self.rewrite(cases, finished)
        with self._reporting():
            self._file = self._opened()
        return finished

    def append(self, key: str, case: Case, answer: Answer) -> None:
        with self._reporting():
            data = self._layout.line(key, case, answer).encode()
            while data:
                data = data[self._file.write(data) :]

    def rewrite(self, cases: Mapping[str, Case], answers: Mapping[str, Answer]) -> None:
        """Put the rows in order, in one step that cannot be left half done, and close the file."""
        line = self._layout.line
        lines = (line(key, case, answers[key]) for key, case in cases.items() if key in answers)
        data = "".join([self._layout.header, *lines]).encode()
        if sys.platform == "win32":  # where an open file cannot be replaced
            self.close()
        with self._reporting():
            replace_file(self._path, data)
        self.close()

    def close(self) -> None:
        self._file.close()

    def _opened(self) -> BinaryIO:
        file = self._path.open("a+b", buffering=0)
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:  # some file systems have no locks, and are used without
                if error.errno in (errno.EACCES, errno.EAGAIN):
                    file.close()
                    raise self._error("another batch is writing it; wait for that one") from None
        return file

    def _read(self) -> list[tuple[str, Stored]]:
        self._file.seek(0)
        start = self._file.read(1000).decode(errors="replace")
        columns = columns_in(start.partition("\n")[0].removesuffix("\r"))
        if columns is None and not starts_json_row(start):
            raise self._error("it exists, and is not a batch's table; write to another file")
        self._file.seek(0)
        # What follows the last line feed is a row that an interruption tore.
        *lines, _ = self._file.read().decode(errors="replace").replace("\r\n", "\n").split("\n")
        rows = []
        for number, line in enumerate(lines, 1):
            if not line or (columns and number == 1):
                continue
            if (stored := stored_in(line, columns)) is None:
                raise self._error(
                    f"line {number} is not a batch's row; remove it, or write to another file"
                )
            if stored.version != VERSION:
                raise self._error(
                    f"it is in version {stored.version} of the batch format, and this symrel "
                    f"resumes version {VERSION}; upgrade symrel, or write to another file"
                )
            rows.append((line, stored))
        return rows

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            reason = error.strerror or error
            raise self._error(f"cannot write it ({reason}); mend that and run again") from None

    def _error(self, message: str) -> InputError:
        return InputError(printable(f"{self._path}: {message}"))
