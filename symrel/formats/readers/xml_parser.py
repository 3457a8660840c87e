"""XML, read with expat. No entity is defined and nothing is fetched."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING
from xml.parsers import expat

if TYPE_CHECKING:
    from symrel.formats.source import Source

_CUSTOM_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[^\s#&;<]+;")
_ROOT = re.compile(
    r"(?s)(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*+(?:\[.*?\]\s*+)?>)*+"
    r"<(?:[\w.-]++:)?([\w.-]++)(?=\s*+/?>|\s++[\w:.-]++\s*+=)"
)


def root_of(text: str) -> str | None:
    """The name of the first element, without its prefix, if the text starts as XML does."""
    return match[1] if (match := _ROOT.match(text)) else None


class XmlParser(ABC):
    """Hands a file's elements to a subclass. A space separates a name from its namespace."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._text = source.text.lstrip()
        self._lines_skipped = source.text.count("\n", 0, len(source.text) - len(self._text))
        self._expat = expat.ParserCreate(namespace_separator=" ")
        self._expat.StartDoctypeDeclHandler = self._doctype
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._characters

    def run(self) -> None:
        try:
            self._expat.Parse(self._text, True)
        except expat.ExpatError as error:
            raise self._source.error(
                error.lineno + self._lines_skipped,
                f"this is not well-formed XML ({expat.ErrorString(error.code)}); "
                "check the file's format, and that it is complete",
            ) from None

    @property
    def _line(self) -> int:
        return self._expat.CurrentLineNumber + self._lines_skipped

    def _doctype(self, name: str, system: str | None, public: str | None, subset: int) -> None:
        # Once a DTD is named, expat drops unknown entities from attributes without a word.
        if subset or _CUSTOM_ENTITY.search(self._text):
            raise self._source.error(
                self._line,
                "the DOCTYPE brings definitions or entities, which are never expanded; "
                "remove it, and write the values out",
            )

    @abstractmethod
    def _start(self, name: str, attributes: dict[str, str]) -> None: ...

    @abstractmethod
    def _end(self, name: str) -> None: ...

    @abstractmethod
    def _characters(self, text: str) -> None: ...
