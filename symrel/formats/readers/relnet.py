"""RelNet: `p g`, the terminals after `T`, and each link as `e u v p`."""

from __future__ import annotations

from symrel.formats.builder import Network, NetworkBuilder
from symrel.formats.source import Source
from symrel.formats.values import Field, ValueReader


def parse(source: Source, directed: bool | None) -> Network:
    builder, values = NetworkBuilder(source, directed=False), ValueReader(source)
    vertices: dict[str, int] = {}
    for line, text in source.lines():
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
                    f"cannot read {text!r:.60}",
                    "RelNet has comments after c, the line "
                    "'p g', one line such as 'T 1 4', and links such as 'e 1 2 0.9'",
                )
    for name, line in vertices.items():
        builder.add_vertex(line, name, {})
    return builder.graph(directed)
