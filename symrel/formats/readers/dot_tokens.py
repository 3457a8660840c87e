"""The words of a DOT file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from symrel.formats.source import Source

ID, QUOTED, END = "a name", "a quoted name", "the end of the file"

_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_LETTER = r"[\w\x80-\U0010ffff]"
# Graphviz splits 1e-5 and sw-1 into several words. Here one is a number, and the other refused.
_TOKEN = re.compile(
    rf"""(?P<skip> \s+ | //.* | \#.* | /\*[\s\S]*?\*/ )
    | "(?P<quoted> (?:[^"\\]++|\\[\s\S])*+ )"
    | (?P<mark> -- | -> | [{{}}\[\];,=:+<] )
    | (?P<word> -?(?>\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)? | (?!\d){_LETTER}++ )
      (?! {_LETTER} | \. | -[\d.] )
    """,
    re.VERBOSE,
)
_ESCAPES = {'\\"': '"', "\\\n": ""}
_ANGLE = re.compile("[<>]")


class Token(NamedTuple):
    """`kind` is ID, QUOTED, END, a keyword in lower case, or the punctuation itself."""

    line: int
    kind: str
    text: str


def tokens(source: Source) -> Iterator[Token]:
    """The tokens, and then END for ever."""
    text, line, position = source.text, 1, 0
    while position < len(text):
        if (match := _TOKEN.match(text, position)) is None:
            found = text[position : position + 40].partition("\n")[0]
            raise source.error(
                line, f"cannot read {found!r}; put names in quotes, and close quotes and comments"
            )
        end = match.end()
        if match["mark"] == "<":
            end = _end_of_html(source, line, position)
            yield Token(line, ID, text[position + 1 : end - 1])
        elif match["mark"]:
            yield Token(line, match[0], match[0])
        elif match["word"]:
            yield Token(line, match[0].lower() if match[0].lower() in _KEYWORDS else ID, match[0])
        elif match["quoted"] is not None:
            plain = re.sub(
                r"\\[\s\S]", lambda pair: _ESCAPES.get(pair[0], pair[0]), match["quoted"]
            )
            yield Token(line, QUOTED, plain)
        line += text.count("\n", position, end)
        position = end
    while True:
        yield Token(line, END, "")


def _end_of_html(source: Source, line: int, start: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(source.text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise source.error(line, "this < is never closed; add its >, or put the text in quotes")
