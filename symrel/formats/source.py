"""A file's text, with the name by which errors and notes point into it."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, TypeAlias, TypeVar
from unicodedata import normalize

from symrel.errors import InputError, Limit
from symrel.support.text import printable, size_text

Readable: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

MAX_BYTES = 100_000_000
"""Limit on a file's size, packed and unpacked."""

MAX_NESTING = 100

VERSION = 1
"""The version of what symrel adds to the CSV, GraphML and JSON that it writes."""

_XML_ROOT = re.compile(
    r"(?s)(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*+(?:\[.*?\]\s*+)?>)*+"
    r"<(?:[\w.-]++:)?([\w.-]++)(?=\s*+/?>|\s++[\w:.-]++\s*+=)"
)
_Error = TypeVar("_Error", bound=InputError)


@dataclass
class Source:
    """A file that is being read: its content, the user's options, and what its reader has found.

    `text` is decoded, and its lines end in a bare line feed. With no `name`, errors give no place.
    """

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

    @property
    def xml_root(self) -> str | None:
        """The name of the first element, without its prefix, if the text starts as XML does."""
        return match[1] if (match := _XML_ROOT.match(self.text)) else None

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line's number, and its text without the spaces around it."""
        return enumerate(map(str.strip, self.text.split("\n")), 1)

    def matches(self, pattern: re.Pattern[str]) -> Iterator[tuple[int, str]]:
        """The text of each match of a pattern, with the line on which it starts."""
        line, position = 1, 0
        for match in pattern.finditer(self.text):
            line += self.text.count("\n", position, match.start())
            position = match.start()
            yield line, match[0]

    def heading(self, meaning: str) -> str | None:
        """The heading that the user has given for a meaning, in lower case."""
        return next((found for found, given in self.columns.items() if given == meaning), None)

    def meaning(self, heading: str) -> str:
        """What the user has said that a column is, or else its own heading."""
        if (key := heading_key(heading)) in self.columns:
            self.columns_found.add(key)
        return self.columns.get(key, heading)

    def check_size(self, size: int, what: str = "file") -> None:
        if size > MAX_BYTES:
            cause = f"the {what} is over the limit of {size_text(MAX_BYTES)}"
            raise self.error(None, cause, "give a smaller network", Limit("bytes", MAX_BYTES))

    def check_nesting(self, line: int, depth: int) -> None:
        if depth > MAX_NESTING:
            cause = f"this is nested over {MAX_NESTING} deep"
            raise self.error(line, cause, "flatten it", Limit("nesting", MAX_NESTING))

    def check_version(self, line: int, stated: str, newest: int = VERSION) -> None:
        """Refuse additions of symrel's that may mean something that this release does not know."""
        if stated.strip() not in map(str, range(1, newest + 1)):
            raise self.error(
                line,
                f"the file is in version {stated.strip()!r:.60} of symrel's format, and this "
                f"symrel reads up to version {newest}",
                "upgrade symrel",
            )

    def error(
        self, line: int | None, cause: str, remedy: str = "", limit: Limit | None = None
    ) -> InputError:
        """The error to raise about a line, or with None about the whole file."""
        return self.located(line, InputError(cause, remedy, limit=limit))

    def located(self, line: int | None, error: _Error) -> _Error:
        """An error from elsewhere, with this file's name and the line in front of its cause."""
        return error.reworded(self._placed(line, error.cause), printable(error.remedy))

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
        place = f"{self.name}, line {line}" if line else self.name
        return printable(f"{place}: {message}" if self.name else message)


def heading_key(heading: str) -> str:
    """The form in which headings are compared: letter case and Unicode's spellings do not count."""
    return normalize("NFC", heading.strip().lower())


class FileFindings(dict[str, Any]):
    """`graph.graph["symrel"]`. Its `origin` serves the errors and notes that follow the reading."""

    origin = Source("")

    def located(self, u: Hashable, v: Hashable, key: Any, error: InputError) -> InputError:
        """An error about a link, with the link's file and line if it came from one."""
        line = self.origin.links.get((u, v, key)) or self.origin.links.get((v, u, key))
        return self.origin.located(line, error) if line else error


Findings = FileFindings
"""The released name, which pickles of graphs hold."""
