"""MATLAB code as statements, matrices and cell arrays. It is never run."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from symrel.formats.source import Source
from symrel.formats.values import FileRow, FileToken, shown

# Straight after a name or a closing bracket, an apostrophe transposes and starts no text.
_TOKEN = re.compile(
    r"""(?P<comment>[%#].*)
    |(?P<continuation>\.\.\..*\n?)
    |(?P<text>(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+")
    |(?P<open>[\[({])|(?P<close>[\])}])
    |(?P<end>[;\n])|(?P<comma>,)
    |(?P<code>(?:[^%#'"\[\](){};,\n.]++|\.(?!\.\.))++|.)""",
    re.VERBOSE,
)
_BLOCK_MARK = re.compile(r"[ \t]*[%#]([{}])[ \t]*")
# MATLAB reads `1 - 2` as one cell, and `1 -2` as two.
_SPLIT_FORMULA = re.compile(r"[-+*/^=<>&|~](?:\s|$)|\s\.?[*/^=<>&|]|:|\([^()]*\s")


class Statement(NamedTuple):
    """A MATLAB statement. `target` is what stands before an assignment's `=`, or else empty."""

    line: int
    target: str
    tokens: list[FileToken]

    @property
    def code(self) -> str:
        """What follows the target."""
        return "".join(token.text for token in self.tokens).strip()


def statements_of(source: Source) -> Iterator[Statement]:
    tokens: list[FileToken] = []
    opened: list[FileToken] = []
    for token in _tokens(source):
        if token.kind in ("end", "comma") and not opened:
            yield from _statement(tokens)
            tokens = []
            continue
        tokens.append(token)
        if token.kind == "open":
            opened.append(token)
        elif token.kind == "close" and not (opened and opened.pop()):
            raise source.error(token.line, f"this {token.text} closes nothing", "correct it")
    if opened:
        raise source.error(
            opened[0].line,
            f"this {opened[0].text} is never closed",
            "check that the file is complete",
        )
    yield from _statement(tokens)


def matrix_rows(source: Source, statement: Statement) -> list[FileRow] | None:
    """The rows of a matrix that is written out, or None if the statement makes it by code."""
    if (inner := _between(statement, "[]")) is None:
        return None
    if any(token.kind == "text" or token.text in ("[", "{", "'") for token in inner):
        return None
    rows: list[FileRow] = []
    pieces: list[FileToken] = []
    for token in [*inner, FileToken(0, "end", "")]:
        if token.kind != "end":
            pieces.append(token)
            continue
        text = "".join(piece.text for piece in pieces).replace(",", " ")
        if _SPLIT_FORMULA.search(text) or text.lstrip()[:1].isalpha():  # a name may hold many rows
            return None
        if cells := text.split():
            rows.append(FileRow(next(it.line for it in pieces if it.text.strip()), cells))
            if len(cells) != len(rows[0].cells):
                raise source.error(
                    rows[-1].line,
                    f"{shown(rows[-1])} has {len(cells)} columns, and the first row "
                    f"{len(rows[0].cells)}",
                    "give each row as many, with points as decimal marks",
                )
        pieces = []
    return rows


def cell_texts(statement: Statement) -> list[str] | None:
    """The texts of a cell array that holds nothing else."""
    inner = _between(statement, "{}")
    if inner is None or any(it.kind not in ("text", "end", "comma") for it in _filled(inner)):
        return None
    quoted = (token.text for token in inner if token.kind == "text")
    return [text[1:-1].replace(text[0] * 2, text[0]) for text in quoted]


def _filled(tokens: list[FileToken]) -> list[FileToken]:
    return [token for token in tokens if token.text.strip()]


def _between(statement: Statement, brackets: str) -> list[FileToken] | None:
    places = [place for place, token in enumerate(statement.tokens) if token.text.strip()]
    if not places or "".join(statement.tokens[i].text for i in (places[0], places[-1])) != brackets:
        return None
    return statement.tokens[places[0] + 1 : places[-1]]


def _statement(tokens: list[FileToken]) -> Iterator[Statement]:
    depth = 0
    for place, (line, kind, text) in enumerate(tokens):
        depth += (kind == "open") - (kind == "close")
        if kind == "code" and not depth and (sign := re.search(r"(?<![=<>~!])=(?!=)", text)):
            target = "".join(token.text for token in tokens[:place]) + text[: sign.start()]
            rest = [FileToken(line, kind, text[sign.end() :]), *tokens[place + 1 :]]
            yield Statement(tokens[0].line, target.strip(), rest)
            return
    if _filled(tokens):
        yield Statement(tokens[0].line, "", tokens)


def _tokens(source: Source) -> Iterator[FileToken]:
    """The tokens outside comments. A continuation becomes a space."""
    lines, depth = source.text.split("\n"), 0
    for index, text in enumerate(lines):
        if mark := _BLOCK_MARK.fullmatch(text):
            depth = max(depth + (1 if mark[1] == "{" else -1), 0)
        if depth:
            lines[index] = ""
    line = 1
    for match in _TOKEN.finditer("\n".join(lines)):
        if match.lastgroup == "continuation":
            yield FileToken(line, "code", " ")
        elif match.lastgroup != "comment":
            yield FileToken(line, match.lastgroup or "", match[0])
        line += match[0].endswith("\n")
