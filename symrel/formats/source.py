"""A file's text, with the name by which errors and notes point into it."""

from __future__ import annotations

import gzip
import os
import zlib
from collections.abc import Hashable
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import IO, Any, TypeAlias
from unicodedata import normalize

from symrel.errors import InputError
from symrel.formats.decoding import decode, tidy
from symrel.formats.foreign import refuse_binary
from symrel.support.text import printable, size_text

Readable: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

MAX_BYTES = 100_000_000
"""Limit on a file's size, packed and unpacked."""

MAX_NESTING = 100


@dataclass
class Source:
    """`text` is decoded, and its lines end in a bare line feed."""

    name: str
    text: str = ""
    notes: list[str] = field(default_factory=list)
    archive: bytes = b""
    """The content of a zip archive, such as a workbook, which has no text."""

    remarks: list[tuple[int, str]] = field(default_factory=list)
    """A workbook's first rows as text, comments included, each with its number."""

    columns: dict[str, str] = field(default_factory=dict)
    """From the user: the meaning of a column, by its heading in lower case."""
    sheet: str | None = None
    listed_twice: bool = False

    columns_found: set[str] = field(default_factory=set)
    """From the reader: those of `columns` that the file has."""
    terminals: list[Hashable] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    """The parts of the file that the graph does not hold, such as 'the demands'."""
    is_literal: bool = False
    """Whether symrel wrote the file, so that other tools' conventions do not hold in it."""
    interpreted: set[tuple[str, str]] = field(default_factory=set)
    """The attributes that shaped the graph, each with its owner: 'link' or 'vertex'."""
    doubts: dict[str, str] = field(default_factory=dict)
    """Those of `notes` that hold only while an attribute is unused, each with that attribute."""
    two_valued: dict[str, int] = field(default_factory=dict)
    """The attributes in which two listings of one link differ, with a line where they do."""
    blanks: dict[str, tuple[int, str]] = field(default_factory=dict)
    """The model's attributes that have a word for no value, with its first line and spelling."""
    links: dict[tuple[Hashable, Hashable, int], int] = field(default_factory=dict)
    """The line of each of the graph's edges, in the file's order, which networkx does not keep."""

    @property
    def suffix(self) -> str:
        return Path(self.name.lower().removesuffix(".gz")).suffix

    def heading(self, meaning: str) -> str | None:
        """The heading that the user has given for a meaning, in lower case."""
        return next((found for found, given in self.columns.items() if given == meaning), None)

    def meaning(self, heading: str) -> str:
        """What the user has said that a column is, or else its own heading."""
        if (key := heading_key(heading)) in self.columns:
            self.columns_found.add(key)
        return self.columns.get(key, heading)

    def check_nesting(self, line: int, depth: int) -> None:
        if depth > MAX_NESTING:
            raise self.error(line, f"this is nested over {MAX_NESTING} deep; flatten it")

    def error(self, line: int | None, message: str) -> InputError:
        """The error to raise about a line, or about the whole file."""
        return InputError(self._placed(line, message))

    def note(self, line: int | None, message: str) -> None:
        """Warn of something that was read in one way and may have been meant in another."""
        self.notes.append(self._placed(line, message))

    def doubt(self, line: int | None, attribute: str, message: str) -> None:
        """Warn that an attribute is not used. The command drops this if an option names it."""
        self.note(line, message)
        self.doubts[self.notes[-1]] = attribute

    def skip(self, part: str) -> None:
        """Record a part of the file that is not read, for the line on what an answer left out."""
        if part not in self.skipped:
            self.skipped.append(part)

    def _placed(self, line: int | None, message: str) -> str:
        return printable(f"{self.name}{f', line {line}' if line else ''}: {message}")


def heading_key(heading: str) -> str:
    """The form in which headings are compared: letter case and Unicode's spellings do not count."""
    return normalize("NFC", heading.strip().lower())


class Findings(dict[str, Any]):
    """`graph.graph["symrel"]`. Its `origin` serves the errors and notes that follow the reading."""

    origin = Source("")

    def error(self, u: Hashable, v: Hashable, key: Any, message: str) -> InputError:
        """The error to raise about a link, with its line if the file has it."""
        line = self.origin.links.get((u, v, key)) or self.origin.links.get((v, u, key))
        return self.origin.error(line, message) if line else InputError(message)


def load(path: Readable, encoding: str | None = None, *, overrule: bool = True) -> Source:
    """Read a named or an open file to its end.

    Unless it is to `overrule` the file, `encoding` serves only for one that is not Unicode.
    """
    if isinstance(path, str | os.PathLike):
        source = Source(os.fsdecode(path) or "''")
    elif hasattr(path, "read"):
        name = getattr(path, "name", None)
        source = Source(name if isinstance(name, str) else "<input>")
    else:
        raise InputError(f"cannot read a {type(path).__name__}", "give a path or an open file")
    content = _content(source, path)
    if isinstance(content, bytes) and content.startswith(b"\x1f\x8b"):
        content = _unpacked(source, content)
    is_archive = isinstance(content, bytes) and content.startswith(b"PK\x03\x04")
    if encoding is not None and overrule and (is_archive or isinstance(content, str)):
        kind = "a workbook states its own" if is_archive else "the file was opened as text"
        source.note(None, f"the encoding is not used, as {kind}")
    if isinstance(content, bytes):
        refuse_binary(source, content)
        if is_archive:
            source.archive = content
            return source
        content = decode(source, content, encoding, overrule=overrule)
    source.text = tidy(source, content)
    if not source.text.strip():
        raise source.error(None, "the file is empty; check that it was saved")
    return source


def _content(source: Source, path: Readable) -> bytes | str:
    try:
        if not isinstance(path, str | os.PathLike):
            return _drain(source, path)
        if Path(source.name).is_dir():
            raise source.error(None, "this is a directory; name a network file in it")
        with Path(source.name).open("rb") as file:
            check_size(source, os.fstat(file.fileno()).st_size)
            return _drain(source, file)
    except InputError:
        raise
    except FileNotFoundError:
        raise source.error(None, "there is no such file; check its name and folder") from None
    except UnicodeDecodeError as error:
        raise source.error(None, f"this is not {error.encoding}; open it in binary mode") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise source.error(None, f"cannot read it ({reason}); give a readable file") from None


def _unpacked(source: Source, packed: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=BytesIO(packed)) as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise source.error(None, f"this gzip file is damaged ({error}); pack it again") from None
    check_size(source, len(content), "unpacked file")
    return content


def _drain(source: Source, file: IO[bytes] | IO[str]) -> bytes | str:
    """A pipe has no size to ask for, and may hand over less than it is asked for."""
    pieces = []
    size = 0
    while piece := file.read(1 << 20):
        pieces.append(piece)
        size += len(piece)
        check_size(source, size)
    text = "".join(piece for piece in pieces if isinstance(piece, str))
    return text or b"".join(piece for piece in pieces if not isinstance(piece, str))


def check_size(source: Source, size: int, what: str = "file") -> None:
    if size > MAX_BYTES:
        raise source.error(
            None, f"the {what} is over the limit of {size_text(MAX_BYTES)}; give a smaller network"
        )
