"""Writing a file whole, or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from symrel.errors import InputError
from symrel.support.text import printable


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a hopeless path before the long work, and without touching it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"cannot write to a {type(path).__name__}", "give a file's name")
    try:
        obstacle = _obstacle(Path(path))
    except (OSError, ValueError) as error:
        raise _failure(path, error) from None
    if obstacle:
        raise _refusal(path, *obstacle)


def write_whole(path: str | os.PathLike[str], data: bytes) -> None:
    """Write a file, or raise `InputError` and leave what was there."""
    try:
        replace_file(Path(path), data)
    except (OSError, ValueError) as error:
        raise _failure(path, error) from None


def replace_file(path: Path, data: bytes) -> None:
    """Write beside the file and then rename, so that a failure leaves what was there."""
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        path.write_bytes(data)
        return
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".symrel-{secrets.token_hex(8)}")
    try:
        with draft.open("xb") as file:
            if path.exists():
                path.open("ab").close()  # renaming would get round a file's write protection
                shutil.copymode(path, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def is_same_file(first: object, second: object) -> bool:
    """Whether both are paths, and lead to one file that exists."""
    if isinstance(first, str | os.PathLike) and isinstance(second, str | os.PathLike):
        with suppress(OSError, ValueError):  # one of the two is no file
            return Path(first).samefile(second)
    return False


def _obstacle(file: Path) -> tuple[str, str] | None:
    """Why the file cannot be written, and the remedy."""
    if file.is_dir():
        return "it is a folder", "give a file's name"
    if not file.parent.is_dir():
        return f"there is no folder {printable(file.parent)}", "make it first"
    if not os.access(file if file.exists() else file.parent, os.W_OK):
        return "that is not permitted", "choose another place"
    return None


def _failure(path: object, error: Exception) -> InputError:
    return _refusal(path, getattr(error, "strerror", None) or error, "choose another place")


def _refusal(path: object, reason: object, remedy: str) -> InputError:
    return InputError(f"cannot write {printable(path)}: {reason}", remedy)
