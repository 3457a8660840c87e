"""The version of what symrel adds to the CSV, GraphML and JSON that it writes."""

from symrel.formats.source import Source

VERSION = 1
GRAPHML_VERSION = 2
"""Written only where a value does not fit its key's type; any other file stays at `VERSION`."""


def check_version(source: Source, line: int, stated: str, newest: int = VERSION) -> None:
    """Refuse additions that may mean something that this release does not know."""
    if stated.strip() not in map(str, range(1, newest + 1)):
        raise source.error(
            line,
            f"the file is in version {stated.strip()!r:.60} of symrel's format, and this symrel "
            f"reads up to version {newest}; upgrade symrel",
        )
