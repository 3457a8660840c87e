"""RelNet: `p g`, the terminals after `T`, and each link as `e u v p`."""

from __future__ import annotations

from typing import Any

import networkx as nx

from symrel.formats.builder import Builder
from symrel.formats.source import Source
from symrel.formats.values import Field, ValueReader


def parse(source: Source, directed: bool | None) -> nx.MultiGraph[Any]:
    builder, values = Builder(source, directed=False), ValueReader(source)
    vertices: dict[str, int] = {}
    for line, text in enumerate(source.text.split("\n"), 1):
        match text.split():
            case [] | ["c", *_] | ["p", "g"]:
                pass
            case ["T", *terminals] if terminals and not source.terminals:
                source.terminals = [*dict.fromkeys(terminals)]
            case ["e", u, v, p]:
                vertices.update({u: line, v: line})
                builder.add_link(line, u, v, values.attributes([Field(line, "p", p)]))
            case _:
                raise source.error(
                    line,
                    f"cannot read {text.strip()!r:.60}; RelNet has comments after c, the line "
                    "'p g', one line such as 'T 1 4', and links such as 'e 1 2 0.9'",
                )
    for name, line in vertices.items():
        builder.add_vertex(line, name, {})
    return builder.graph(directed)
