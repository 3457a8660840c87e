"""What the comments and titles above a list of links say of it, as SNAP's and KONECT's do."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import networkx as nx

from symrel.formats.source import Source

_MOST_LINES = 200
_KONECT = re.compile(r"(a?sym|bip)(?: (?:\w*(?:weighted|signed)|positive|dynamic))?")
_NOUN = r"(?:multi)?(?:graph|network|edges?|links?|arcs?|edge ?list)"
_KIND = re.compile(
    rf"(?:(?:{_NOUN} )?(?:type|kind)|{_NOUN})? ?[:=]? ?(?:an? |the )?(?:(?:un)?weighted,? )?"
    rf"(?:(un)?directed(?:,? (?:un)?weighted)?(?: {_NOUN})?|digraph)"
    r"(?: ?[.,;(].*|: (?!(?:0|no|false)$).*| (?:of|from|for|with) .*)?"
)
_SETTING = re.compile(r"(?:is_?)?directed ?[:=]? ?(?:(true|yes|1)|false|no|0)")
_MENTION = re.compile(r"\b(?:directed|digraph|one-? ?way|unidirectional|arcs|asymmetric)\b")
_TWO_SETS = re.compile(r"\b(?:bipartite|two-mode|2-mode)\b")


class Preamble:
    """The lines above `line`. `directed` is None unless one of them plainly says."""

    def __init__(self, source: Source, line: int) -> None:
        self._source = source
        self._lines = list(_remarks(source, line))
        self._said = {n: x for n, text in self._lines if (x := _direction(text)) is not None}
        kinds = set(self._said.values())
        self.directed = kinds.pop() if len(kinds) == 1 else None

    def note_direction(self, header: int | None) -> None:
        """For when the user has not said. `header` is the line of the columns' names."""
        mentions = (n for n, text in self._lines if n != header and _MENTION.search(text))
        if self.directed:
            self._source.note(
                min(self._said),
                "the links are one-way, as this line says; to overrule it give --undirected, "
                "or --listed-twice if each is listed once each way",
            )
        elif self.directed is None and (line := next(mentions, None)):
            self._source.note(
                line,
                "this line speaks of direction, and was not followed; "
                "if the links are one-way, give --directed",
            )

    def has_two_sets(self, ends: Sequence[Sequence[str]]) -> bool:
        """Whether the same name in the first and in the second column means two vertices."""
        konect = [n for n, text in self._lines if _KONECT.fullmatch(text) and text[:3] == "bip"]
        line = next(iter(konect or [n for n, text in self._lines if _TWO_SETS.search(text)]), None)
        if line is None or {u for u, _ in ends}.isdisjoint(v for _, v in ends):
            return False
        is_plain = any(_TWO_SETS.match(text.removeprefix("a ")) for _, text in self._lines)
        if konect or (is_plain and not nx.is_bipartite(nx.Graph([(u, v) for u, v in ends]))):
            self._source.note(
                line,
                "the two columns are separate sets of vertices, as this line says, so their names "
                "start with left and right, as in left1; if they are one set, delete the line",
            )
            return True
        self._source.note(
            line,
            "this line speaks of two sets of vertices, but a name in both columns was read as one "
            "vertex; if the columns are numbered apart, start the file with the line '# bip'",
        )
        return False


def _remarks(source: Source, end: int) -> Iterator[tuple[int, str]]:
    lines = (match[0] for match in re.finditer(r".*\n", source.text))
    for line, text in islice(source.remarks or enumerate(lines, 1), _MOST_LINES):
        if line < end:
            yield line, " ".join(text[:500].lower().split()).strip('#%/!*;,|" ')


def _direction(text: str) -> bool | None:
    if konect := _KONECT.fullmatch(text):
        return konect[1] == "asym"
    if setting := _SETTING.fullmatch(text):
        return bool(setting[1])
    return not kind[1] if (kind := _KIND.fullmatch(text)) else None
