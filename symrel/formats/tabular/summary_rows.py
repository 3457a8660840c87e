"""The rows of totals and of units that people put into a table, which list nothing."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence

from symrel.formats.source import Source
from symrel.formats.tabular.units import kilometres_in
from symrel.formats.values import NO_VALUE, FileRow, attribute_name, is_number, shown
from symrel.support.text import listing

TOTAL = re.compile(
    r"(?i)(?:grand |sub-? ?)?(?:totals?|totale?s?|sum|summe|somme|gesamt|average|mean|count)"
    r"(?:[ :(].*)?|.* total:?|Σ|合計"
)
_NO_NAME = re.compile(r"(?i)|-+|\[.*\]|\([^,]*\)|units?:?|text|str|string")
_SPELLINGS = {"hours": "h", "hour": "h", "hrs": "h", "hr": "h", "percent": "%"}


def without_summaries(
    source: Source, header: FileRow, rows: list[FileRow], keys: Sequence[int]
) -> list[FileRow]:
    """The rows that list something. `keys` are the columns that name it, such as a link's ends."""
    uses = Counter(row.cell(key) for row in rows for key in keys)
    if rows[1:] and _is_units(header, rows, keys, uses):
        rows = _in_units(source, header, rows[0], rows[1:])
    totals = [row for row in rows if _is_total(row, keys, uses)]
    if rows[1:] and rows[-1] not in totals and _ends_in_sums(rows[-1], rows[:-1], keys):
        totals.append(rows[-1])
    if not totals or len(totals) == len(rows):
        return rows
    more = f", and {len(totals) - 1:,} more like it" if totals[1:] else ""
    source.note(totals[0].line, f"skipped {shown(totals[0])} as a row of totals{more}")
    lines = {row.line for row in totals}
    return [row for row in rows if row.line not in lines]


def _is_total(row: FileRow, keys: Sequence[int], uses: Counter[str]) -> bool:
    names = [row.cell(key) for key in keys]
    if not (marks := set(filter(TOTAL.fullmatch, names if any(names) else row.cells))):
        return False
    if any(uses[name] > 1 for name in names if name and name not in marks):
        return False  # it names what other rows name
    others = [name for name in names if name not in marks]
    # In a column of its own, Total may be a name: a link to it has both ends.
    return all(not name or NO_VALUE.fullmatch(name) or name[0].isdigit() for name in others) and (
        not all(names) or all(uses[mark] <= len(keys) for mark in marks)
    )


def _ends_in_sums(row: FileRow, above: list[FileRow], keys: Sequence[int]) -> bool:
    """Whether the last row is a word such as Total and numbers, or just the columns' sums.

    Under numbered vertices, a spreadsheet's sum or count looks like one more of them.
    """

    def value(text: str) -> float:
        return float(text.replace(",", ".") or 0)

    first, *others = [*filter(None, row.cells)] or [""]
    if TOTAL.fullmatch(first) and all(map(is_number, others)):
        return not any(first in other.cells for other in above)
    if len(above) < 2 or any(row.cell(key) for key in keys):
        return False
    try:
        return all(
            math.isclose(value(cell), sum(value(x.cell(i)) for x in above), rel_tol=1e-3)
            for i, cell in enumerate(row.cells)
            if cell
        )
    except ValueError:
        return False


def _is_units(
    header: FileRow, rows: list[FileRow], keys: Sequence[int], uses: Counter[str]
) -> bool:
    """Whether the first row names nothing, and has a word above a column of numbers."""
    first = rows[0]
    for key in keys:
        name = first.cell(key)
        if not (_NO_NAME.fullmatch(name) or name == header.cells[key]):
            return False
        if name and uses[name] > len(keys):
            return False
    return not any(is_number(cell) and cell != "1" for cell in first.cells) and any(
        cell and not is_number(cell) and any(is_number(row.cell(i)) for row in rows[1:])
        for i, cell in enumerate(first.cells)
    )


def _in_units(
    source: Source, header: FileRow, units: FileRow, rows: list[FileRow]
) -> list[FileRow]:
    """A percentage is read as one. No other unit is converted, so those that matter must fit."""
    found: dict[str, str] = {}
    for i, (heading, cell) in enumerate(zip(header.cells, units.cells, strict=False)):
        unit = cell.strip("[]() ").lower()
        if (unit := _SPELLINGS.get(unit, unit)) in ("", "-", "1") or cell == heading:
            continue
        found[name := attribute_name(source.meaning(heading))] = unit
        if unit == "%":
            for row in (row for row in rows if is_number(row.cell(i))):
                row.cells[i] = row.cells[i].rstrip(" %") + "%"
        elif name == "km" and kilometres_in(f"length {unit}") != 1:
            raise source.error(units.line, f"km is in {cell!r:.60}", f"head it length ({unit:.20})")
        elif name in ("p", "q") and re.search(r"\d|pp[mb]|‰|mil", unit):
            raise source.error(
                units.line, f"{name} is in {cell!r:.60}", "give plain probabilities or percentages"
            )
    if found.keys() >= {"mtbf", "mttr"} and found["mtbf"] != found["mttr"]:
        raise source.error(
            units.line,
            f"mtbf is in {found['mtbf']!r:.60} and mttr in {found['mttr']!r:.60}",
            "give both in the same unit",
        )
    told = listing((f"{name} in {unit}" for name, unit in found.items()), most=8)
    source.note(
        units.line, f"skipped this row of units ({told:.200}); only percentages are converted"
    )
    return rows
