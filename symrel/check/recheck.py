"""Repeating a verification from its record alone, and comparing the figures of the two."""

from __future__ import annotations

import json
import math
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar

from symrel.check.inputs import as_damage, inputs_in, unknown_key
from symrel.check.records import Verification, named
from symrel.check.values import float_tolerance
from symrel.check.verification import verify
from symrel.errors import InputError
from symrel.formats.json_values import JsonObject, of_type
from symrel.formats.loading import load
from symrel.formats.source import Readable, Source
from symrel.support.document import Block, Facts, Line, Record, Remark
from symrel.support.run import Progress
from symrel.support.text import counted, printable

_ESSENTIAL = {
    "reliability": ("reliability", "unreliability"),
    "polynomial": ("counts",),
    "delay": ("distribution",),
    "hops": ("distribution",),
}
"""Each figure, with the keys that it has in every release. Its others are compared if present."""
_NO_FIGURES = ("question", "method", "stats")
"""Keys that say what was asked and how it was found, and so are no part of the answer."""
_MOST_SHOWN = 8


@dataclass(frozen=True, repr=False)
class Recheck(Record):
    """A verification that was repeated from its record. True if `agrees`.

    Attributes
    ----------
    verification : Verification
        The new one. Nothing that the record says of its own checks is trusted.
    compared : tuple of str
        The record's figures that were worked out again, such as 'reliability' and 'polynomial'.
    differences : tuple of str
        Each recorded value that is not the new one, in words.
    unconfirmed : tuple of str
        The record's figures that no independent method has compared this time.
    system_digest : str
        Of the system in the record.
    recorded_question, recorded_by : str
        The question in the record's words, and the version of symrel that it names.

    Examples
    --------
    >>> import symrel as sr
    >>> record = sr.verify(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)).as_dict()
    >>> record["reliability"]["reliability"] = 0.99
    >>> sr.recheck(record).differences
    ('reliability.reliability is recorded as 0.99, but is 0.97848',)
    """

    verification: Verification
    compared: tuple[str, ...]
    differences: tuple[str, ...]
    unconfirmed: tuple[str, ...]
    system_digest: str
    recorded_question: str
    recorded_by: str

    derived_fields: ClassVar = ("agrees", "disagrees", "verdict")

    @property
    def agrees(self) -> bool:
        """Whether every recorded figure was found again, and verified again."""
        return not self.unconfirmed and not self.disagrees

    @property
    def disagrees(self) -> bool:
        """Whether a recorded figure differs, or a row of the new verification disagrees."""
        return bool(self.differences) or self.verification.disagrees

    @property
    def verdict(self) -> str:
        """The outcome in one line."""
        if self.differences:
            values = counted(len(self.differences), "value")
            return f"NOT AS RECORDED: the record differs from the new answer in {values}."
        same = f"the record gives {named(self.compared)} as the engine does now"
        if self.disagrees:
            return f"NOT CONFIRMED: {same}, but a check disagrees."
        if self.unconfirmed:
            return (
                f"Not confirmed: {same}, but no independent method compared "
                f"{named(self.unconfirmed)} this time. Try a larger max_seconds (--max-seconds)."
            )
        confirmed = f"Confirmed: {same}, and independent methods agree."
        if self._is_reworded:
            return (
                f"{confirmed} That is for the question that its system asks, which the record "
                f"words otherwise: {printable(self.verification.reliability.question)}."
            )
        return confirmed

    @property
    def _is_reworded(self) -> bool:
        """A user's own requirement has its own words, but so has a record that misstates it."""
        return self.recorded_question != self.verification.reliability.question

    def document(self) -> list[Block]:
        shown = [f"Differs: {text}." for text in self.differences[:_MOST_SHOWN]]
        if more := len(self.differences) - len(shown):
            shown.append(f"And {more:,} more.")
        return [
            Facts(self._origin),
            *self.verification.document(with_figures=True),
            *map(Line, shown),
            Line(self.verdict, is_strong=True),
            Remark(self.verdict),
        ]

    def _origin(self) -> list[tuple[str, str]]:
        rows = [
            ("Recorded by", f"symrel {printable(self.recorded_by):.40}"),
            ("System", self.system_digest),
        ]
        if self._is_reworded:
            rows.append(("Recorded as", printable(self.recorded_question)))
        return rows

    def __bool__(self) -> bool:
        return self.agrees

    def __repr__(self) -> str:
        return f"<Recheck: {self.verdict}>"


def recheck(
    record: Mapping[str, Any] | Readable,
    *,
    max_seconds: float | None = None,
    max_memory: float | str | None = None,
    progress: Progress | None = None,
) -> Recheck:
    """Repeat a verification with the system, options and seed in its record, and compare figures.

    Parameters
    ----------
    record : dict, path or file
        What `Verification.as_dict` returned, or a file of what `symrel verify --json` printed.
    max_seconds : float, optional
        The time that the checks share, in place of the record's; a slower machine needs more.
    max_memory : float or str, optional
        The memory limit, in place of the record's.
    progress : callable, optional
        Called with a task's name, the steps done and the steps in all.

    Returns
    -------
    Recheck
        The new verification, how the record differs from it, and a verdict.

    Raises
    ------
    InputError
        If the record is cut short or damaged, has a later format, holds no system, or holds one
        that does not match its digest; or if an option or a part of a figure is unknown.
    BudgetError
        If the engine cannot find the reliability.

    Examples
    --------
    >>> import symrel as sr
    >>> found = sr.verify(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9))
    >>> again = sr.recheck(found.as_dict())
    >>> again.agrees, again.compared
    (True, ('reliability', 'polynomial'))
    """
    source = Source("") if isinstance(record, Mapping) else load(record)
    try:
        data = dict(record) if isinstance(record, Mapping) else _parsed(source.text)
        system, options = inputs_in(data)
        figures, version = _figures_in(data)
    except InputError as error:
        raise source.located(None, error) from None
    limits = {"max_seconds": max_seconds, "max_memory": max_memory, "progress": progress}
    options.update({name: value for name, value in limits.items() if value is not None})
    found = verify(system, **options)

    question = data["system"].get("question") or system.question
    tolerance = float_tolerance(len(system.components))
    compared = [name for name in figures if getattr(found, name) is not None]
    differences = [
        _difference(f"{place}question", holder["question"], question)
        for place, holder in {"": data, **{f"{x}.": figures[x] for x in figures}}.items()
        if holder.get("question", question) != question
    ]
    for name in compared:
        new = getattr(found, name).as_dict()
        if unknown := [key for key in figures[name] if key not in new]:
            raise source.located(None, unknown_key(name, unknown[0]))
        differences += _of_figure(name, figures[name], new, tolerance)
    # A figure that only the new run had time for is no claim of the record's.
    claimed = [*figures, *(name for name in found.compared_by if name not in _ESSENTIAL)]
    return Recheck(
        found,
        tuple(compared),
        tuple(differences),
        tuple(name for name in claimed if not found.compared_by.get(name)),
        data["system_digest"],
        question,
        version,
    )


def _parsed(text: str) -> Any:
    try:
        # `int` refuses more than 4,300 digits, and a polynomial's counts can have more.
        return json.loads(text, parse_int=lambda x: int(Decimal(x)), object_pairs_hook=_unique)
    except RecursionError:
        raise as_damage(InputError("it is nested too deeply")) from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        if not text.lstrip().startswith("{"):
            raise InputError(
                "this is no record of a verification, as it does not start with {",
                "give what verify --json printed to standard output, and nothing else",
            ) from None
        if error.msg == "Extra data":
            raise InputError(f"more follows the record, at {place}", "keep one record") from None
        if text.count("{") > text.count("}"):
            raise InputError("the record is cut short", "copy the whole of it again") from None
        raise as_damage(InputError(f"it is not JSON at {place}")) from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Of two values for one key, a person would read the first and `json` the last."""
    if len(found := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise as_damage(InputError(f"it has the key {key!r:.60} twice"))
    return found


def _figures_in(data: Any) -> tuple[dict[str, Any], str]:
    """The figures that the record holds, and the version of symrel that it names."""
    keys = JsonObject(data)
    try:
        figures = {
            name: keys.get(name, of_type(dict))
            for name in _ESSENTIAL
            if name == "reliability" or data.get(name) is not None
        }
        for name, figure in figures.items():
            if lacking := [key for key in _ESSENTIAL[name] if key not in figure]:
                raise InputError(f"{name}: {lacking[0]} is missing")
        return figures, keys.get("symrel_version", of_type(str))
    except InputError as error:
        raise as_damage(error) from None


def _of_figure(name: str, old: Any, new: dict[str, Any], tolerance: float) -> Iterator[str]:
    for key, value in new.items():
        if key in old and key not in _NO_FIGURES:
            # Near 0, these are differences of larger numbers, and have no relative precision.
            floor = 1.0 if key.startswith("log10") or key == "nines" else sys.float_info.min
            if key == "variance" and isinstance(mean := new["mean"], float):
                floor = min(mean * mean, sys.float_info.max)
            yield from _compared(f"{name}.{key}", old[key], value, tolerance, floor)


def _compared(place: str, old: Any, new: Any, tolerance: float, floor: float) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in new | old:
            yield from _compared(f"{place}.{key}", old.get(key), new.get(key), tolerance, floor)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from _compared(f"{place}[{index}]", pair[0], pair[1], tolerance, floor)
    elif isinstance(new, float) and _is_double(old):
        if not math.isclose(old, new, rel_tol=tolerance, abs_tol=tolerance * floor):
            yield _difference(place, old, new)
    elif old != new or isinstance(old, bool) != isinstance(new, bool):
        is_rounded = _is_double(old) and _is_double(new) and float(old) == float(new)
        hint = ", so a program that reads numbers as doubles has rounded it" * is_rounded
        yield _difference(place, old, new) + hint


def _is_double(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= sys.float_info.max


def _difference(place: str, old: Any, new: Any) -> str:
    return f"{printable(place):.80} is recorded as {_shown(old)}, but is {_shown(new)}"


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return f"a list of {len(value):,}"
    text = str(Decimal(value)) if type(value) is int else json.dumps(value, default=str)
    return text if len(text) <= 70 else f"{text[:40]}...{text[-25:]}"
