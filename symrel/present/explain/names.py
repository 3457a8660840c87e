"""Names inside a state's label, where a comma or a bracket in one would change the meaning."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterable

from symrel.model.components import Component, Link, Vertex
from symrel.model.system import System, component_name
from symrel.support.text import printable

_PUNCTUATION = re.compile(r"""[][(){},;:|*"]|^\s|\s$|^$""")


def quoted(name: Hashable, text: str | None = None) -> str:
    """In quotes if it holds a label's punctuation. A tuple's own brackets keep it together.

    >>> print(quoted("New York"), quoted("Paris, Texas"), quoted((0, 1)))
    New York "Paris, Texas" (0, 1)
    """
    text = printable(name) if text is None else text
    if not _PUNCTUATION.search(text) or (isinstance(name, tuple) and text == str(name)):
        return text
    return '"' + text.replace('"', '""') + '"'


def vertex_names(system: System) -> dict[Hashable, str]:
    """No two are alike, not even those of 0 and '0'."""
    names = {vertex: quoted(vertex, system.names.display(vertex)) for vertex in system.vertices}
    uses = Counter(names.values())
    return {v: name if uses[name] == 1 else printable(repr(v)) for v, name in names.items()}


def short_name(system: System, component: Component) -> str:
    """Without the word for its kind, unless that could be mistaken."""
    if isinstance(component, Link | Vertex):
        return quoted(None, component_name(system, component).partition(" ")[2])
    return quoted(component.name)


def braced(names: Iterable[str]) -> str:
    return "{" + ", ".join(names) + "}"
