"""What a report says of its own making. A page is passed on, so files lose their folders."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import PurePath

from symrel.cli import options
from symrel.cli.option_types import Declared, flattened
from symrel.cli.options import Options
from symrel.cli.request import INPUT_FILES, Request
from symrel.model.numbers import parse_number
from symrel.present.report.origin import Origin
from symrel.support.text import listing, printable

_OUTAGES = {
    "outages_per_year": "outages a year",
    "cuts_per_1000km": "cuts a year for each 1,000 km",
    "km": "km of length",
    "default_km": "km where a length is not known",
    "repair_hours": "hours for a repair",
}


def origin_of(request: Request, own: Declared) -> Origin:
    """Call this once the system is made. `own` are the options that only a report has."""
    request.note_unused()
    paths = {name: path for name in (*INPUT_FILES, "output") if (path := request.given.value(name))}
    given = request.given.but(**{name: _bare(path) for name, path in paths.items()})
    return Origin(
        tuple(_without_folders(text, paths.values()) for text in request.notes),
        _premise(given),
        tuple(_words((options.SYSTEM, options.Engine), given.but(max_seconds=None))),
        tuple(_words(own, given)),
    )


def _bare(path: str) -> str:
    name = PurePath(path).name
    return f"./{name}" if name.startswith("-") and path != "-" else name


def _without_folders(text: str, paths: Iterable[str]) -> str:
    for path in sorted(paths, key=len, reverse=True):  # one path may end in another
        text = text.replace(printable(path), printable(PurePath(path).name))
    return text


def _words(group: Declared, given: Options) -> Iterator[str]:
    for option in flattened(group):
        value, flag = given.value(option.name), option.flags[0]
        if value is True:
            yield flag
        elif value is not None and value is not False:
            for each in value if isinstance(value, tuple) else [value]:
                yield from [flag, str(each)] if flag.startswith("-") else [each]


def _premise(given: Options) -> str:
    figures = [
        f"the {meaning} in the column {value}"
        if parse_number(value) is None
        else f"{value} {meaning}"
        for name, meaning in _OUTAGES.items()
        if (value := given.value(name))
    ]
    return f"The links' probabilities come from {listing(figures)}." if figures else ""
