"""XML, read with expat. No entity is defined and nothing is fetched."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from xml.parsers import expat

from symrel.formats.source import Source

_CUSTOM_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[^\s#&;<]+;")


@dataclass(slots=True)
class XmlElement:
    """An element of the tree that a format's parser builds. `tag` has no namespace."""

    line: int
    tag: str
    attributes: dict[str, str]
    children: list[XmlElement] = field(default_factory=list)
    text: list[str] = field(default_factory=list)
    has_markup: bool = False
    """Whether it holds elements of another format, such as yEd's, which may draw the next two."""
    drawn_label: str = ""
    arrowheads: tuple[bool, bool] | None = None

    def all(self, tag: str, *inner: str) -> list[XmlElement]:
        """The children with this tag; or, down a path of `inner` tags, their descendants."""
        found = [child for child in self.children if child.tag == tag]
        return [it for child in found for it in child.all(*inner)] if inner else found

    def required(self, source: Source, name: str) -> str:
        """The value of an attribute that must be there."""
        if value := self.attributes.get(name, "").strip():
            return value
        raise source.error(self.line, f"this <{self.tag}> has no {name}", f'add {name}="..."')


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
                f"this is not well-formed XML ({expat.ErrorString(error.code)})",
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
                "the DOCTYPE brings definitions or entities, which are never expanded",
                "remove it, and write the values out",
            )

    @abstractmethod
    def _start(self, name: str, attributes: dict[str, str]) -> None: ...

    @abstractmethod
    def _end(self, name: str) -> None: ...

    @abstractmethod
    def _characters(self, text: str) -> None: ...
