"""Reading networks from files: exactly, or with a message that says why not."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from symrel.errors import InputError
from symrel.formats.registry import FORMATS, WRITTEN_FORMATS
from symrel.model.validation import as_mapping, check_flags

if TYPE_CHECKING:
    from collections.abc import Mapping

    import networkx as nx

    from symrel.formats.source import Readable, Source

__all__ = ["FORMATS", "WRITTEN_FORMATS", "read", "write"]


def read(
    path: Readable,
    format: str | None = None,
    *,
    directed: bool | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    listed_twice: bool = False,
    nodes: Readable | None = None,
    terminal_file: Readable | None = None,
    probability_file: Readable | None = None,
    encoding: str | None = None,
) -> nx.MultiGraph[Any]:
    r"""The network in a file, as a `MultiGraph` or a `MultiDiGraph`.

    Parameters
    ----------
    path : path or file
        A file's name, or an open file. It may be packed with gzip.
    format : str, optional
        One of `symrel.formats.FORMATS`, such as 'csv'. Left out, the content and the name decide.
    directed : bool, optional
        False makes every link two-way, whatever the file says. True makes a table's rows one-way.
    columns : mapping, optional
        The file's heading for a meaning: "from", "to", "node", or an attribute such as "mtbf",
        "in_service", "oneway" or "parallel".
    sheet : str, optional
        A workbook's sheet of links.
    listed_twice : bool, default False
        Read a link and its reverse as one two-way link.
    nodes : path or file, optional
        A table of the vertices' values.
    terminal_file, probability_file : path or file, optional
        The vertices that must be connected, and each link's p, as in TdZdd's files.
    encoding : str, optional
        The file's encoding, such as "cp1250". It overrules what the file says, and also serves for
        those of the other files that are not Unicode.

    Returns
    -------
    networkx.MultiGraph
        Its `graph["symrel"]` holds the "format" that was read, and "notes": warnings for the user.
        If there are any, it also has the "terminals", and the file's "skipped" parts.

    Raises
    ------
    InputError
        With the file, the line and the remedy.

    Examples
    --------
    >>> from io import StringIO
    >>> graph = read(StringIO("From;To;P\nOslo;Bergen;0,99\n"))
    >>> list(graph.edges(data=True)), graph.graph["symrel"]
    ([('Oslo', 'Bergen', {'p': 0.99})], {'format': 'csv', 'notes': []})
    """
    from symrel.formats import companions, reading
    from symrel.formats.loading import load

    if format is not None and format not in FORMATS:
        raise InputError(f"there is no format {format!r:.60}", f"give one of {', '.join(FORMATS)}")
    if directed not in (None, True, False):
        raise InputError(f"directed={directed!r:.60} is not understood", "give True, False or None")
    check_flags(listed_twice=listed_twice)
    if directed and listed_twice:
        raise InputError("--listed-twice makes two-way links, and --directed one-way", "keep one")
    meanings = reading.meanings(as_mapping(columns))
    source = load(path, encoding)
    source.columns, source.listed_twice = meanings, listed_twice
    source.sheet = None if sheet is None else str(sheet)
    graph = reading.parse(source, format, None if directed is None else bool(directed))

    def companion(file: Readable) -> Source:
        other = load(file, encoding, overrule=False)
        source.notes += other.notes
        other.notes, other.doubts = source.notes, source.doubts
        other.interpreted = source.interpreted
        return other

    if nodes is not None:
        table = companion(nodes)
        table.columns, table.columns_found = source.columns, source.columns_found
        companions.add_vertex_values(graph, table)
    if probability_file is not None:
        companions.add_probabilities(graph, source, companion(probability_file))
    if terminal_file is not None:
        graph.graph["symrel"]["terminals"] = companions.terminals_in(
            graph, companion(terminal_file)
        )
    reading.check_columns(source, graph)
    return graph


def write(graph: nx.Graph[Any], path: Readable, format: str | None = None) -> None:
    """Write a graph so that `read` gives the same network, or else write nothing and say why.

    Parameters
    ----------
    graph : networkx.Graph
        Of any of the four classes. CSV and GraphML name its vertices by their text.
    path : path or file
        A file's name, or an open file. A name that ends in .gz is packed with gzip.
    format : {'csv', 'graphml', 'json'}, optional
        Left out, the name's suffix decides.

    Raises
    ------
    InputError
        If a name or a value would not read back the same, or the file cannot be written.

    Examples
    --------
    >>> import sys, networkx as nx
    >>> write(nx.Graph([("Oslo", "Bergen", {"p": 0.99})]), sys.stdout, "csv")
    from,to,p
    Oslo,Bergen,0.99
    """
    from symrel.formats.writing import save

    save(graph, path, format)
