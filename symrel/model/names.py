"""Finding the vertices and links that a user names, and saying what is near when there is none."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from functools import cached_property
from unicodedata import normalize

from symrel.errors import InputError
from symrel.model.attributes import is_missing
from symrel.model.components import Graph, Link
from symrel.support.text import listing, nearest, printable


def attribute_named(name: str, known: Iterable[Hashable]) -> str | None:
    """The known attribute or column that is spelled `name`, or else the only one but for case.

    >>> attribute_named("p_up", ["P_up", "km"]), attribute_named("km", ["KM", "Km"])
    ('P_up', None)
    """
    texts = {text for text in known if isinstance(text, str)}
    for spelling in (str, composed, lambda text: composed(composed(text).casefold())):
        wanted = spelling(name)
        if matches := [text for text in texts if spelling(text) == wanted]:
            return None if matches[1:] else matches[0]
    return None


def composed(text: str) -> str:
    """One spelling for all that Unicode holds to be the same text (NFC).

    An accent may be part of its letter or follow it, and a keyboard types only one way.
    """
    return normalize("NFC", text)


class Spellings:
    """Gives all the names that Unicode holds to be the same the spelling that came first."""

    def __init__(self, names: Iterable[Hashable] = ()) -> None:
        self._first: dict[str, str] = {}
        for name in names:
            self.add(name)

    def add(self, name: Hashable) -> Hashable:
        """The name's first spelling, which this is if there has been no other."""
        return self._first.setdefault(composed(name), name) if isinstance(name, str) else name

    def find(self, name: Hashable) -> Hashable:
        """The name's first spelling, or the name itself if it is unknown."""
        return self._first.get(composed(name), name) if isinstance(name, str) else name


class VertexNames:
    """A network's vertices by id, and by label where the label is unique.

    The vertices that are `out` of service are known, so that a refusal can say why.
    """

    _out: frozenset[Hashable] = frozenset()

    def __init__(self, graph: Graph, out: frozenset[Hashable] = frozenset()) -> None:
        labels: Iterable[tuple[Hashable, object]] = graph.nodes(data="label")
        self._labels = {v: None if x is None or is_missing(x) else x for v, x in labels}
        self._out = out

    def __contains__(self, vertex: Hashable) -> bool:
        return vertex in self._labels and vertex not in self._out

    def meant_by(self, name: Hashable) -> list[Hashable]:
        """The vertices that a Python value may name, in service or not. An id wins over a label.

        Only text is taken for a label, since a number that is one too high would pass for one.
        Nor is text that spells another type's id, as '7' does, for the command reads it as that id.
        """
        if name in self._labels:
            return [name]
        return self._spelled(name) if isinstance(name, str) and name not in self._by_id else []

    def id_of(self, name: Hashable) -> Hashable:
        """The id of the vertex that a Python value names; if there is none, the value itself."""
        if (matches := self.meant_by(name))[1:]:
            raise _ambiguous(name, matches)
        return matches[0] if matches else name

    def resolve(self, name: Hashable) -> Hashable:
        """The id of the vertex in service that a Python value names, by its id or its label."""
        self.check(vertex := self.id_of(name))
        return vertex

    def check(self, vertex: Hashable) -> None:
        """Refuse a Python value that is not the id of a vertex in service."""
        if vertex in self._out:
            raise InputError(
                f"vertex {self.display(vertex)} is out of service",
                "leave it out of the question, or set its in_service to true (--column "
                "other=in_service ignores a file's column)",
            )
        if vertex in self._labels:
            return
        if not (matches := self._spelled(text := str(vertex))):
            raise self._unknown(vertex)
        if text in self._by_id or text in self._by_label:
            ids = " or ".join(map(repr, matches[:6]))
            raise InputError(f"the network has no vertex {vertex!r}", f"use its id, {ids}")
        raise InputError(
            f"the network has no vertex {vertex!a}, but has that name in another Unicode form",
            f"use its id, {' or '.join(map(ascii, matches[:6]))}",
        )

    def find(self, text: str) -> Hashable:
        """The vertex with this id, or else with this label, in any Unicode form."""
        if not (matches := self._spelled(text)):
            raise self._unknown(text)
        if len(matches) > 1:
            raise _ambiguous(text, matches)
        return matches[0]

    def display(self, vertex: Hashable) -> str:
        """The name to print: the label if it would find this vertex, or else the id."""
        label = self._labels[vertex]
        if label is None or str(label) == str(vertex):
            return printable(vertex)
        if self._spelled(str(label)) == [vertex]:
            return printable(label)
        return f"{printable(vertex)} ({printable(label)})"

    def _spelled(self, text: str) -> list[Hashable]:
        ids, labels = self._composed
        return self._by_id.get(text) or ids.get(composed(text)) or labels.get(composed(text), [])

    def _unknown(self, name: object) -> InputError:
        if close := nearest(name, [*self._by_id, *self._by_label]):
            remedy = f"did you mean {' or '.join(map(repr, close))}?"
        else:
            remedy = f"its vertices are {listing(map(self.display, self._labels))}"
        return InputError(f"the network has no vertex {name!r}", remedy)

    @cached_property
    def _by_id(self) -> dict[str, list[Hashable]]:
        return _by_text((vertex, vertex) for vertex in self._labels)

    @cached_property
    def _by_label(self) -> dict[str, list[Hashable]]:
        return _by_text(self._labels.items())

    @cached_property
    def _composed(self) -> list[dict[str, list[Hashable]]]:
        return [
            _by_text((v, composed(name)) for name, found in names.items() for v in found)
            for names in (self._by_id, self._by_label)
        ]


class LinkNames:
    """A network's links by (u, v), which names all parallel links, or by (u, v, key)."""

    def __init__(self, links: Iterable[Link]) -> None:
        self._links: dict[Hashable, list[Link]] = defaultdict(list)
        reverses: dict[Hashable, list[Link]] = defaultdict(list)
        for link in links:
            for name in (link, (link.u, link.v), (link.u, link.v, link.key)):
                self._links[name].append(link)
            if not link.directed:
                for name in ((link.v, link.u), (link.v, link.u, link.key)):
                    reverses[name].append(link)
        for pair, two_way in reverses.items():
            # A pair that names a one-way link does not also name a two-way link listed backwards.
            if not any(link.directed for link in self._links[pair]):
                self._links[pair] = list(dict.fromkeys(self._links[pair] + two_way))

    def find(self, name: Hashable) -> list[Link]:
        """The links with this name; none if it is unknown."""
        return self._links.get(name, [])


def _ambiguous(name: Hashable, matches: list[Hashable]) -> InputError:
    return InputError(f"{name!r} names several vertices", f"use one of the ids {listing(matches)}")


def _by_text(names: Iterable[tuple[Hashable, object]]) -> dict[str, list[Hashable]]:
    vertices: dict[str, list[Hashable]] = {}
    for vertex, name in names:
        if name is not None:
            vertices.setdefault(str(name), []).append(vertex)
    return vertices
