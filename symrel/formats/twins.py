"""Names that differ so little that they may be one."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping

from symrel.formats.source import Source

_INVISIBLE = re.compile(r"[\xad\u200c-\u200f\u202a-\u202e\u2060-\u2069]")


def note_twins(source: Source, lines: Mapping[str, int | None], things: str) -> None:
    """Warn of two names that may be one. `lines` has the first line of each name."""
    if twins := _twins(lines):
        first, second = twins
        source.note(
            lines[second],
            f"{first!r:.60} and {second!r:.60} were read as two {things}; "
            "if they are one, spell them alike",
        )


def _twins(names: Iterable[str]) -> tuple[str, str] | None:
    """Two names that differ only as a slip of the hand or of a spreadsheet would make them."""
    seen: dict[str, str] = {}
    for name in names:
        visible = _INVISIBLE.sub("", name)
        plain = " ".join(unicodedata.normalize("NFKC", visible).casefold().split())
        twin = seen.setdefault(re.sub(r"(?<=\d)\.0$|\.$", "", plain), name)
        if unicodedata.normalize("NFC", twin) != unicodedata.normalize("NFC", name):
            return twin, name
    return None
