"""The names that a header gives to the two ends of a link."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from symrel.formats.source import Source, heading_key

_NOUN = (
    "(?:node|vertex|bus|site|station|router|switch|device|host|city|pop|location|point|end|junction)?"
    "(?:id|name|number|no)?"
)
_FIRST = "from|source|src|origin|start|tail"
_SECOND = "to|target|tgt|destination|dest|dst|sink|end|head"
_WORDED = re.compile(rf"{_NOUN}(?:({_FIRST})|{_SECOND}){_NOUN}")
_THING = "node|vertex|bus|site|station|router|switch|device|city|end|endpoint|junction|side"
_NUMBERED = re.compile(rf"(?:{_THING})(?:([1a])|[2bz])|(?:side)?(?:(a)|[bz])(?:{_THING})")
_FROM_ZERO = re.compile(rf"(?:{_THING})0")
# These name the ends only where no others do.
_RARE = re.compile(r"side|junction|0$|^[hl]vbus")
_LETTERED = {
    "u": ("u", True),
    "v": ("u", False),
    "i": ("i", True),
    "j": ("i", False),
    "fbus": ("fbus", True),
    "tbus": ("fbus", False),
    "hvbus": ("hvbus", True),
    "lvbus": ("hvbus", False),
}
_WORDS, _ZERO = "words", "from zero"


class Ends(NamedTuple):
    """The columns of a link's ends. Names such as `u` and `node1` may be vertices instead."""

    first: int
    second: int
    may_be_vertices: bool


def named_ends(source: Source, cells: Sequence[str]) -> list[Ends]:
    """As `end_columns`, unless the user has named the two columns."""
    if not (first := source.heading("from")):
        return end_columns(cells)
    firsts, seconds = (
        [column for column, cell in enumerate(cells) if heading_key(cell) == heading][:2]
        for heading in (first, source.heading("to"))
    )
    return [Ends(first, second, False) for first in firsts for second in seconds]


def end_columns(cells: Sequence[str]) -> list[Ends]:
    """The ways in which a row names two ends: none if it is no header, several if in doubt."""
    families: dict[str, tuple[list[int], list[int]]] = {}
    for column, cell in enumerate(cells):
        if role := end_role(cell):
            family, is_first = role
            families.setdefault(family, ([], []))[0 if is_first else 1].append(column)
    if zeros := families.pop(_ZERO, ([], []))[0]:  # PyPSA's bus0 and bus1
        ones = [i for i in families.get("numbers", ([], []))[0] if cells[i].endswith("1")]
        families[_ZERO] = zeros, ones
    found = [
        Ends(first, second, family != _WORDS)
        for family, (firsts, seconds) in families.items()
        for first in firsts[:4]
        for second in seconds[:4]
    ]
    usual = [e for e in found if not any(_RARE.search(_key(cells[i])) for i in e[:2])]
    # bus1 is the second end beside bus0, and the first beside bus2.
    if usual and not any(e.first in families.get(_ZERO, ([], []))[1] for e in usual):
        found = usual
    if len(found) > 1:
        # Beside from and to, 'source' is where the data came from, and 'start' is a date.
        plain = [
            e for e in found if (_key(cells[e.first]), _key(cells[e.second])) == ("from", "to")
        ]
        rivals = [e for e in found if _is_rival(cells, e)]
        if len(plain) == 1 and not rivals:
            return plain
    return found


def end_role(cell: str) -> tuple[str, bool] | None:
    """The family of names that a cell belongs to, and whether it names the first end."""
    if len(cell) > 40:
        return None
    key = _key(cell)
    if match := _WORDED.fullmatch(key):
        return _WORDS, bool(match[1])
    if match := _NUMBERED.fullmatch(key):
        return "numbers", bool(match[1] or match[2])
    return (_ZERO, True) if _FROM_ZERO.fullmatch(key) else _LETTERED.get(key)


def _is_rival(cells: Sequence[str], ends: Ends) -> bool:
    first, second = _key(cells[ends.first]), _key(cells[ends.second])
    return first not in ("from", "start") and second not in ("to", "end")


def _key(cell: str) -> str:
    return re.sub(r"[\s_.#:-]", "", cell).lower()
