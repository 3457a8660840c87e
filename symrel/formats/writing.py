"""Writing a network so that it reads back the same, or not at all."""

from __future__ import annotations

import gzip
import io
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import networkx as nx

from symrel.errors import InputError
from symrel.formats import reading, writers
from symrel.formats.files import replace_file
from symrel.formats.loading import fill
from symrel.formats.registry import REGISTRY, WRITTEN_FORMATS
from symrel.formats.source import Readable, Source
from symrel.formats.writers import content_of
from symrel.model.components import Graph

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def save(graph: Graph, path: Readable, format: str | None) -> None:
    if not isinstance(graph, nx.Graph) or not len(graph):
        raise InputError("give a networkx graph with at least one vertex, and then where to write")
    target = Source(name_of(path))
    if (format := format or target.suffix[1:]) == "cnf":
        raise target.error(
            None, "a CNF is of a system, not a graph", "call write_cnf(system, path)"
        )
    if format not in WRITTEN_FORMATS:
        raise target.error(
            None,
            f"symrel writes {', '.join(WRITTEN_FORMATS)}",
            "end the file's name with one of these, or give it as the format (--to)",
        )
    save_text(_faithful_text(graph, format), path)


def name_of(path: Readable) -> str:
    """What to call a place that is written to. Anything but a path or an open file is refused."""
    if isinstance(path, str | os.PathLike):
        return os.fsdecode(path)
    if not hasattr(path, "write"):
        raise InputError(f"cannot write to a {type(path).__name__}", "give a path or an open file")
    return "<output>"


def save_text(text: str, path: Readable) -> None:
    target = Source(name_of(path))
    try:
        if isinstance(path, str | os.PathLike):
            is_packed = target.name.lower().endswith(".gz")
            data = gzip.compress(text.encode(), mtime=0) if is_packed else text.encode()
            replace_file(Path(target.name), data)
        else:
            file: Any = path
            is_binary = isinstance(file, io.RawIOBase | io.BufferedIOBase)
            file.write(text.encode() if is_binary or "b" in getattr(file, "mode", "") else text)
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise target.error(None, f"cannot write it ({reason})", "choose another place") from None


def _faithful_text(graph: Graph, format: str) -> str:
    """The plainest spelling that the reader turns into the same network."""
    flat = format != "json"
    content = content_of(graph, flat=flat)
    facts, problem = content.facts(), ""
    spellings: Iterable[str] = getattr(writers, REGISTRY[format].writer)(content)
    for text in spellings:
        if control := _CONTROL.search(text):
            problem = f"it holds the control character {control[0]!r}"
            continue
        try:
            draft = fill(Source(""), io.StringIO(text))
            found = content_of(reading.parse(draft, None, None), flat=flat).facts()
        except InputError as error:
            problem = str(error)
            continue
        if found == facts:
            return text
        problem = f"{next(iter(facts - found or found - facts))[0]} would change"
    remedy = "correct its names and values" + (", or write JSON" if flat else "")
    raise InputError(f"the network would not read back the same as {format} ({problem})", remedy)
