"""Telling a file's format from its content and its name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice

from symrel.formats import foreign
from symrel.formats.readers.dimacs import ARC_VALUES, PACE_PROBLEMS, SIMPLE_GRAPHS
from symrel.formats.readers.graph6 import variant_of
from symrel.formats.readers.xml_parser import root_of
from symrel.formats.source import Source
from symrel.formats.tabular.marked_table import is_marked
from symrel.formats.values import is_number

_SAMPLE_LINES = 200

_GAP = r"(?:[^\S\n]++)"
_PROBLEMS = "|".join((*ARC_VALUES, *PACE_PROBLEMS, *SIMPLE_GRAPHS))
# Their suffixes, such as .gr, .m and .inp, are used for other things too, and prove nothing.
_BENCHMARKS = {
    "matrix-market": r"(?i)\A\s*+%++MatrixMarket",
    "dimacs": rf"\A(?:\s*+[c#%].*+)*+\s*+p\s++"
    rf"(?:(?i:{_PROBLEMS})(?:{_GAP}\d++){{2,4}}{_GAP}?(?:\n|\Z)"
    rf"|\w++{_GAP}\d++{_GAP}\d++\s*?\n\s*+(?:e{_GAP})?\d++{_GAP}\d++{_GAP}?\n)",
    "steinlib": rf"(?im)\A\s*+33D32945\s++STP|^{_GAP}?SECTION{_GAP}Graph{_GAP}?(?:#|$)",
    "tntp": rf"(?im)^{_GAP}?<(?:NUMBER\sOF\s(?:ZONES|NODES|LINKS)|END\sOF\sMETADATA)>",
    "epanet": r"(?im)^[ \t]*+\[(?:JUNCTIONS|RESERVOIRS|PIPES)\][ \t]*+(?:;|$)",
    "matpower": r"(?m)\A(?:\s*+[%#].*+)*+\s*+function\b[\w \t,.\[\]]*+="
    r"|^[ \t]*+(?:\w++\.)?(?:bus|branch)[ \t]*+=[ \t]*+\[(?![^\]\n]*=)",
}
# In the order in which they are tried.
_SIGNATURES = {
    "sndlib": r"(?m)^\?SNDlib|^(?:NODES|LINKS)[ \t]*\($|\A<[\s\S]*<(?:\w+:)?networkStructure\b",
    "graphml": r"\A<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml\b|\w+(?:>\s*<|\s+[\w:]+=))",
    "json": r'\A(?:\{\s*["}]|\[\s*[\[{"\]])',
    "pajek": r"(?im)^\*(?:vertices[ \t]+\d|(?:arcs|edges)(?:list)?$)",
    "dot": r'(?im)(?:^|\*/ *)(?:strict\s+)?(?:di)?graph(?:\s*"[^"\n]*"|\s+[\w.]+)?\s*\{',
    "gml": r'(?im)^graph\s*\[|\A(?:creator|version)\s+["\d].*\sgraph\s*\[',
    # Under a title, its lines would pass for an edge list's.
    "dimacs": r"(?m)^p\s+(?:edge|col|sp|max|min|tw)\s+\d+\s+\d+$",
    "relnet": r"(?m)\A(?=[\s\S]*^p[ \t]+g$)[\s\S]*^e[ \t]+\S+[ \t]+\S+",
}
_SUFFIXES = {
    ".d6": "digraph6",
    ".dot": "dot",
    ".g6": "graph6",
    ".gexf": "gexf",
    ".gml": "gml",
    ".graphml": "graphml",
    ".gv": "dot",
    ".json": "json",
    ".paj": "pajek",
    ".s6": "sparse6",
}


def refuse_foreign(source: Source, *, by_name: bool, format: str | None = None) -> None:
    """Refuse a file in a format that symrel knows of and does not read.

    `by_name` is false if the user has named a `format`, which overrules all but the surest signs.
    """
    if is_marked(source):
        return
    foreign.refuse_text(source, _sample(source, comments=("#",)), only_sure=not by_name)
    # The lines of these would pass for links.
    found = _benchmark(source) if format in ("csv", "edgelist", "matrix") else None
    if found in ("dimacs", "matrix-market"):
        raise source.error(None, f"this is {found}, not {format}; leave out --format")


def recognise(source: Source) -> str:
    """The format's name. Content that can only be one format outweighs the file's suffix."""
    if source.archive:
        return "xlsx"
    if is_marked(source):
        return "csv"
    if found := variant_of(source.text) or _benchmark(source):
        return found
    lines = _sample(source, comments=("#", "%", "//"))
    head = "\n".join(lines)
    found = next((name for name, mark in _SIGNATURES.items() if re.search(mark, head)), None)
    if found := found or _SUFFIXES.get(source.suffix):
        return found
    return "csv" if _is_table(source, lines) else "edgelist"


def _benchmark(source: Source) -> str | None:
    if root := root_of(source.text):
        return "gexf" if root == "gexf" else None
    return next((name for name, mark in _BENCHMARKS.items() if re.search(mark, source.text)), None)


def _sample(source: Source, comments: tuple[str, ...]) -> list[str]:
    lines = (match[0].strip()[:2000] for match in re.finditer(".+", source.text))
    kept = (line for line in lines if line and not line.startswith(comments))
    return list(islice(kept, _SAMPLE_LINES))


def _is_table(source: Source, lines: list[str]) -> bool:
    """Names may hold commas or spaces, so both readings are tried."""
    from symrel.formats.readers import csv as table
    from symrel.formats.readers import edgelist

    if table.delimiter_of_header(source):
        return True
    delimiters = table.delimiters_in_use(source)
    if not delimiters or not lines:
        return False
    if source.suffix in (".csv", ".tsv"):
        return True
    spaced = [edgelist.split(line)[0] for line in lines]
    if any(word[-1:] in (",", ";", "|") for words in spaced for word in words[:1]):
        return True
    ends = "".join(word for words in spaced for word in words[:2])
    if _is_regular(spaced) and not any(delimiter in ends for delimiter in delimiters):
        return False
    tables = [[row.cells for row in table.sample(source, delimiter)] for delimiter in delimiters]
    as_table, as_list = any(map(_is_regular, tables)), _is_regular(spaced)
    if (as_table and not as_list) or all(delimiters[0] + "{" in line for line in lines):
        return True
    if as_list and not as_table:
        # 'New York,Rome,fibre' has two words too, but not of one shape as in 'Paris,FR Rome,IT'.
        alike = all(u.count(d) == v.count(d) for u, v, *_ in spaced for d in delimiters)
        if (alike and lines[1:]) or all(len(set(map(len, rows))) > 1 for rows in tables):
            return False
    if spaced in tables or len({len(words) for words in spaced}) > 1 or len(spaced[0]) < 2:
        return True
    raise source.error(
        None,
        f"{lines[0]!r:.60} may be split at its spaces or at {delimiters[0]!r}; "
        "give --format edgelist or --format csv",
    )


def _is_regular(rows: Sequence[Sequence[str]]) -> bool:
    """Whether every row is two names and the same count of numbers."""
    widths = {len(row) for row in rows}
    if len(widths) != 1 or min(widths) < 2:
        return False
    return all(is_number(cell) for row in rows for cell in row[2:])
