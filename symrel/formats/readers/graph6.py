"""graph6, sparse6 and digraph6: a graph as one word, six bits to a letter."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

import networkx as nx

from symrel.formats.builder import Network, NetworkBuilder, check_count
from symrel.formats.source import Source

_HEADER = re.compile(r">>(graph6|sparse6|digraph6)<<")
_WORD = re.compile(r"[:&]?(?:([?-}])|~([?-}][?-~]{2})|~~([?-~]{6}))([?-~]*)")
_PREFIXES = {":": "sparse6", "&": "digraph6"}
_ZERO = ord("?")


def variant_of(text: str) -> str | None:
    """Which of the three the text is, if it has a header or its first line is a graph."""
    first = text.lstrip().partition("\n")[0].strip()
    if header := _HEADER.match(first):
        return header[1]
    # A word with a prefix is no edge list either, so it is worth saying why it is refused.
    is_graph = _split(first) or (first[:1] in _PREFIXES and _WORD.fullmatch(first))
    if is_graph and not re.search(r"[^?-~\s:;&]|\S[:;&]", text):
        return _PREFIXES.get(first[0], "graph6")
    return None


def parse(source: Source, directed: bool | None) -> Network:
    words = _HEADER.sub("", source.text).split()
    if len(words) != 1:
        raise source.error(None, f"the file holds {len(words)} graphs", "give one with exactly one")
    variant = _PREFIXES.get(words[0][0], "graph6")
    if (parts := _split(words[0])) is None:
        raise source.error(1, f"{words[0]!r:.60} is not {variant}", "check that it is complete")
    size, letters = parts
    check_count(source, 1, size, "vertices")
    links: Iterable[tuple[int, int]]
    if variant == "sparse6":
        links = _sparse_links(size, letters)
    else:
        ones = sum(letters.count(chr(_ZERO + bits)) * bits.bit_count() for bits in range(64))
        check_count(source, 1, ones, "links")
        is_directed = variant == "digraph6"
        links = (
            _arcs(size, letters) if is_directed else nx.from_graph6_bytes(words[0].encode()).edges
        )
    builder = NetworkBuilder(source, directed=variant == "digraph6")
    for vertex in range(size):
        builder.add_vertex(1, vertex, {})
    for u, v in links:
        builder.add_link(1, u, v, {})
    return builder.graph(directed)


def _split(word: str) -> tuple[int, str] | None:
    """The count of vertices and the letters after it, if they are as many as that demands."""
    if (match := _WORD.fullmatch(word)) is None:
        return None
    size = 0
    for letter in match[1] or match[2] or match[3]:
        size = 64 * size + ord(letter) - _ZERO
    bits = size * size if word[0] == "&" else size * (size - 1) // 2
    return (size, match[4]) if word[0] == ":" or len(match[4]) == (bits + 5) // 6 else None


def _arcs(size: int, letters: str) -> Iterator[tuple[int, int]]:
    """The bits are the adjacency matrix, row by row."""
    for match in re.finditer(r"[^?]", letters):
        for place, bit in enumerate(f"{ord(match[0]) - _ZERO:06b}", 6 * match.start()):
            if bit == "1" and place < size * size:
                yield divmod(place, size)


def _sparse_links(size: int, letters: str) -> Iterator[tuple[int, int]]:
    """Each group of bits may step to the next vertex, and then jumps ahead or names a neighbour.

    networkx would make every link before any could be counted against the limit.
    """
    width = max(size - 1, 0).bit_length()
    current = bits = held = 0
    for letter in letters:
        bits, held = bits << 6 | (ord(letter) - _ZERO), held + 6
        while held > width:
            held -= width + 1
            group, bits = divmod(bits, 1 << held)
            step, other = divmod(group, 1 << width)
            current += step
            if max(current, other) >= size:  # the padding of the last letter
                return
            if other > current:
                current = other
            else:
                yield other, current
