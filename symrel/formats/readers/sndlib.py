"""SNDlib, native and XML. Demands and admissible paths name vertices too, but are no links."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from symrel.formats.builder import Network, NetworkBuilder
from symrel.formats.readers.xml_parser import XmlParser
from symrel.formats.source import Source
from symrel.formats.values import Field, ValueReader

_SECTIONS = ("META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS")
_LINK_VALUES = {
    "preInstalledModule/capacity": "capacity",
    "preInstalledModule/cost": "capacity_cost",
    "routingCost": "routing_cost",
    "setupCost": "setup_cost",
}
_SKIPPED = {
    "demand": "the demands",
    "admissiblePath": "the admissible paths",
    "addModule": "the additional modules",
}
_PLACES = {"node": "network/networkStructure/nodes", "link": "network/networkStructure/links"}


def parse(source: Source, directed: bool | None) -> Network:
    # Whether links are one-way is a matter of SNDlib's model file, and not of its network file.
    builder = NetworkBuilder(source, directed=directed)
    if source.text.lstrip().startswith("<"):
        _SndlibParser(source, builder).run()
    else:
        _read_native(source, builder)
    return builder.graph(directed)


def _read_native(source: Source, builder: NetworkBuilder) -> None:
    values = ValueReader(source)

    def attributes(names: list[str], texts: list[str]) -> dict[str, Any]:
        return values.attributes(Field(line, *pair) for pair in zip(names, texts, strict=False))

    for line, section, words in _entries(source):
        match section, words:
            case "NODES", [name] | [name, "(", ")"] | [name, "(", _, _, ")"]:
                builder.add_vertex(line, name, attributes(["longitude", "latitude"], words[2:-1]))
            case "LINKS", [name, "(", u, v, ")", *rest] if rest.count("(") < 2:
                numbers = rest[: rest.index("(")] if "(" in rest else rest
                if len(numbers) not in (0, len(_LINK_VALUES)):
                    raise source.error(
                        line, f"the link {name!r:.60} needs four numbers", "add them"
                    )
                found = attributes(["label", *_LINK_VALUES.values()], [name, *numbers])
                builder.add_link(line, u, v, found)
                if rest[len(numbers) + 2 :]:
                    source.skip(_SKIPPED["addModule"])
            case "DEMANDS" | "ADMISSIBLE_PATHS", _:
                source.skip(f"the {section.lower().replace('_', ' ')}")
            case "NODES" | "LINKS", _:
                example = "A ( 18.6 54.2 )" if section == "NODES" else "L1 ( A B ) 0 0 0 0 ( )"
                raise source.error(
                    line,
                    f"cannot read {' '.join(words)!r:.60}",
                    f"write one a line, like {example}",
                )


def _entries(source: Source) -> Iterator[tuple[int, str, list[str]]]:
    """Each line inside a section, with that section's name."""
    section, depth, opened = "", 0, 0
    for line, text in source.lines():
        words = re.findall(r"[()]|[^\s()]+", text)
        words = words[: next((i for i, word in enumerate(words) if word[0] == "#"), None)]
        if not words or (not depth and words[0].startswith("?")):
            continue
        if not depth:
            section, opened = words[0], line
            if section not in _SECTIONS or words[1:] not in (["("], ["(", ")"]):
                raise source.error(
                    line, f"found {text!r:.60} where a section such as 'LINKS (' should be"
                )
        elif words != [")"]:
            yield line, section, words
        depth += words.count("(") - words.count(")")
    if depth:
        raise source.error(opened, f"{section} is never closed", "check that the file is complete")


class _SndlibParser(XmlParser):
    """Gathers the text under each node and link by its path, such as coordinates/x."""

    def __init__(self, source: Source, builder: NetworkBuilder) -> None:
        super().__init__(source)
        self._builder, self._values = builder, ValueReader(source)
        self._path: list[str] = []
        self._axes = ("x", "y")
        self._began = 0
        self._found: dict[str, list[str]] = {}

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag, place = name.rpartition(" ")[2], "/".join(self._path)
        self._path.append(tag)
        self._source.check_nesting(self._line, len(self._path))
        if tag in _SKIPPED:
            self._source.skip(_SKIPPED[tag])
        if tag == "nodes" and attributes.get("coordinatesType") == "geographical":
            self._axes = ("longitude", "latitude")
        if tag in _PLACES and place == _PLACES[tag]:
            self._began, self._found = self._line, {"id": [attributes.get("id", "")]}
        elif place in _PLACES.values() or (tag in _PLACES and not self._began):
            raise self._source.error(
                self._line, f"<{tag:.60}> is out of place", "move or remove it"
            )
        elif self._began and tag in ("source", "target") and tag in self._found:
            raise self._source.error(self._line, f"this link has a second {tag}", "keep one")

    def _characters(self, text: str) -> None:
        if self._began:
            self._found.setdefault("/".join(self._path[4:]), []).append(text)

    def _end(self, name: str) -> None:
        tag = self._path.pop()
        if not self._began or len(self._path) > 3:
            return
        line, self._began = self._began, 0
        found = {path: "".join(pieces).strip() for path, pieces in self._found.items()}
        if tag == "node":
            needed = ["id"]
            names = dict(zip(("coordinates/x", "coordinates/y"), self._axes, strict=True))
        else:
            needed, names = ["source", "target"], {"id": "label", **_LINK_VALUES}
        for path in needed:
            if not found.get(path):
                raise self._source.error(line, f"this {tag} has no {path}", "give it one")
        attributes = self._values.attributes(
            Field(line, names[path], text) for path, text in found.items() if path in names
        )
        if tag == "node":
            self._builder.add_vertex(line, found["id"], attributes)
        else:
            self._builder.add_link(line, found["source"], found["target"], attributes)
