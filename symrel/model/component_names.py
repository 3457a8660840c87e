"""A system's components under the names that users know."""

from __future__ import annotations

from collections.abc import Hashable

from symrel.model.components import Component, Link, Vertex
from symrel.model.system import System


def components_named(system: System, key: Hashable) -> list[Component]:
    """What a key may stand for: itself, (u, v), (u, v, key), or anything else by its name."""
    links, risks = system.of_links.find(key), system.of_risks.find(key)
    # A shared risk's own name wins over a vertex's label.
    vertices = system.of_vertices.find(key) if key in system.names or not risks else []
    return [*links, *vertices, *risks]


def component_name(system: System, component: Component) -> str:
    """As `str` gives it, but with vertices shown by their labels."""

    def display(vertex: Hashable) -> Hashable:
        # A traffic system may have links and vertices, and no network.
        return system.names.display(vertex) if system.names.meant_by(vertex) == [vertex] else vertex

    if isinstance(component, Link):
        ends = display(component.u), display(component.v)
        return str(Link(*ends, component.key, component.directed))
    return str(Vertex(display(component.name)) if isinstance(component, Vertex) else component)
