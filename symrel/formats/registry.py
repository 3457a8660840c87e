"""Every format that symrel reads or writes. A new one is a file in `readers/` and a row here.

The command imports this at start-up, so a reader or writer is named, and loaded when it is needed.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from symrel.formats.source import Source


class FileFormat(NamedTuple):
    """A file is recognised by a `recogniser`, else by an `opening`, else by its suffix."""

    name: str
    reader: str
    """Its module in `readers/`, which has `parse(source, directed)`."""
    suffixes: tuple[str, ...] = ()
    """Only those that prove the format: .gr, .m and .inp are used for other things too."""
    recogniser: Callable[[Source], object] | None = None
    """True of a file whose content can be in no other format."""
    opening: str = ""
    """A pattern to search for in the first lines, which are trimmed and have no comments."""
    rank: int = 0
    """Where a file has the signs of several formats, the lowest rank wins."""
    writer: str = ""
    """Its function in `writers`, if symrel writes it."""

    def parse(self, source: Source, directed: bool | None) -> Any:
        return _reader(self.reader).parse(source, directed)

    def is_recognised(self, source: Source) -> bool:
        return bool(self.recogniser and self.recogniser(source))


def _reader(name: str) -> Any:
    return import_module(f"{__package__}.readers.{name}")


def _signature(pattern: str) -> Callable[[Source], object]:
    """A pattern to search for in the whole text. XML may quote anything, so it never counts."""
    return lambda source: not source.xml_root and re.search(pattern, source.text)


def _graph6(name: str, suffix: str) -> FileFormat:
    return FileFormat(
        name, "graph6", (suffix,), lambda s: _reader("graph6").variant_of(s.text) == name
    )


_GAP = r"(?:[^\S\n]++)"
_MATPOWER = (
    r"(?m)\A(?:\s*+[%#].*+)*+\s*+function\b[\w \t,.\[\]]*+="
    r"|^[ \t]*+(?:\w++\.)?(?:bus|branch)[ \t]*+=[ \t]*+\[(?![^\]\n]*=)"
)
_EPANET = r"(?im)^[ \t]*+\[(?:JUNCTIONS|RESERVOIRS|PIPES)\][ \t]*+(?:;|$)"
_TNTP = rf"(?im)^{_GAP}?<(?:NUMBER\sOF\s(?:ZONES|NODES|LINKS)|END\sOF\sMETADATA)>"
_STEINLIB = rf"(?im)\A\s*+33D32945\s++STP|^{_GAP}?SECTION{_GAP}Graph{_GAP}?(?:#|$)"
_MARKET = r"(?i)\A\s*+%++MatrixMarket"

_GRAPHML = r"\A<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml\b|\w+(?:>\s*<|\s+[\w:]+=))"
_GML = r'(?im)^graph\s*\[|\A(?:creator|version)\s+["\d].*\sgraph\s*\['
_JSON = r'\A(?:\{\s*["}]|\[\s*[\[{"\]])'
_RELNET = r"(?m)\A(?=[\s\S]*^p[ \t]+g$)[\s\S]*^e[ \t]+\S+[ \t]+\S+"
_SNDLIB = r"(?m)^\?SNDlib|^(?:NODES|LINKS)[ \t]*\($|\A<[\s\S]*<(?:\w+:)?networkStructure\b"
_PAJEK = r"(?im)^\*(?:vertices[ \t]+\d|(?:arcs|edges)(?:list)?$)"
_DOT = r'(?im)(?:^|\*/ *)(?:strict\s+)?(?:di)?graph(?:\s*"[^"\n]*"|\s+[\w.]+)?\s*\{'
_DIMACS = r"(?m)^p\s+(?:edge|col|sp|max|min|tw)\s+\d+\s+\d+$"  # under a title

# In the order in which the help lists them.
_ROWS = (
    FileFormat("csv", "csv", (), lambda s: _reader("marked_csv").is_marked(s), writer="csv_texts"),
    FileFormat("edgelist", "edgelist"),
    FileFormat("graphml", "graphml", (".graphml",), None, _GRAPHML, rank=2, writer="graphml_texts"),
    FileFormat("gml", "gml", (".gml",), opening=_GML, rank=6),
    FileFormat("xlsx", "xlsx", recogniser=lambda source: source.archive),
    FileFormat("matrix", "adjacency_matrix"),
    FileFormat("json", "node_link", (".json",), opening=_JSON, rank=3, writer="json_texts"),
    FileFormat("relnet", "relnet", opening=_RELNET, rank=9),
    FileFormat("sndlib", "sndlib", opening=_SNDLIB, rank=1),
    FileFormat("pajek", "pajek", (".paj",), opening=_PAJEK, rank=4),
    FileFormat("dot", "dot", (".dot", ".gv"), opening=_DOT, rank=5),
    _graph6("graph6", ".g6"),
    _graph6("sparse6", ".s6"),
    _graph6("digraph6", ".d6"),
    FileFormat("matpower", "matpower", recogniser=_signature(_MATPOWER), rank=13),
    FileFormat("epanet", "epanet", recogniser=_signature(_EPANET), rank=12),
    FileFormat("tntp", "tntp", recogniser=_signature(_TNTP), rank=11),
    FileFormat("dimacs", "dimacs", (), lambda s: _reader("dimacs").is_dimacs(s), _DIMACS, rank=8),
    FileFormat("steinlib", "steinlib", recogniser=_signature(_STEINLIB), rank=10),
    FileFormat("matrix-market", "matrix_market", recogniser=_signature(_MARKET), rank=7),
    FileFormat("gexf", "gexf", (".gexf",), lambda source: source.xml_root == "gexf"),
)
REGISTRY = {row.name: row for row in _ROWS}
FORMATS = tuple(REGISTRY)
WRITTEN_FORMATS = tuple(row.name for row in _ROWS if row.writer)
