"""Telling the formats that have no reader. Some would pass for an edge list, so each is refused."""

from __future__ import annotations

import json
import re
import shlex
from io import BytesIO
from typing import TYPE_CHECKING, Any
from zipfile import BadZipFile, ZipFile

from symrel.formats.conversions import CONVERSIONS
from symrel.formats.readers.xml_parser import root_of

if TYPE_CHECKING:
    from symrel.formats.source import Source

_MAGIC = {
    "MATLAB .mat": rb"MATLAB \d\.\d MAT-file",
    "HDF5": rb"\x89HDF\r\n",
    "Parquet": rb"PAR1[\x00-\x1f]",
    "Arrow": rb"ARROW1\x00",
    "NumPy": rb"\x93NUMPY",
    "pickle": rb"\x80(?:[\x02\x03][c}\](]|[\x04\x05]\x95)",
    "GeoPackage": rb"(?s)SQLite format 3\x00.{52}GP",
    "SQLite": rb"SQLite format 3\x00",
    "shapefile": rb"\x00\x00\x27\x0a\x00",
    "OpenStreetMap PBF": rb"(?s)\x00\x00\x00.\n\tOSMHeader",
    "Excel 97 (.xls) or encrypted Office": rb"\xd0\xcf\x11\xe0",
    "OpenDocument (.ods)": rb"(?s)PK\x03\x04.{26}mimetypeapplication/vnd\.oasis\.opendocument\.spr",
}
_ZIPPED = {
    "NumPy archive": r".*\.npy",
    "KML": r".*\.kml",
    "shapefile": r".*\.shp",
    "CIM": r".*_eq[_.].*xml",
    "OpenDocument (.ods)": r"content\.xml",
}
_XML_ROOTS = {
    "graph": "XGMML",
    "gxl": "GXL",
    "kml": "KML",
    "mxfile": "draw.io",
    "mxGraphModel": "draw.io",
    "opsa-mef": "Open-PSA",
    "osm": "OpenStreetMap",
    "RDF": "CIM",
}
# Each is searched for in the first lines, which are trimmed and have no comments after #.
_SURE = {
    "DIMACS CNF": r"\A(?:c.*+\n)*+p[ \t]++w?cnf[ \t]++\d++[ \t]++\d",
    "LEDA": r"\ALEDA\.GRAPH",
    "PACE hypergraph": r"\A(?:c.*+\n)*+p[ \t]++(?:hs|htd)[ \t]++\d++[ \t]++\d++(?:\n|\Z)",
    "UCINET DL": r"(?i)\Adl[\s,]+n\s*=",
}
_LIKELY = {
    "PACE tree decomposition": r"\A(?:c.*+\n)*+s td \d++ \d++ \d++\n(?:c.*+\n)*+b ",
    "PSS/E raw": r"(?m)\A(?:@!.*+\n)*+[01][ \t,]++\d[\d., \t]*+(?:/.*+)?\n(?:.*+\n){0,40}?"
    r"\d++[ \t,]++'[^'\n]*+'[ \t,]++\d",
    "IEEE common data": r"(?m)^BUS DATA FOLLOWS",
    "OpenDSS": r"(?im)^new[ \t]++(?:object[ \t]*+=[ \t]*+)?\"?(?:circuit|line|transformer)\."
    r"[^\s,;]++(?:$|[ \t]++[\w%]++[ \t]*+=)",
    "GDF": r"(?i)\Anodedef>",
    "Mermaid": r"\A(?:(?:```|%%|---|title:).*+\n)*+(?:graph|flowchart)[ \t]++(?:T[BD]|BT|LR|RL)\b"
    r"(?!\s*+\{)[\s\S]*?(?:--|==|-\.)",
    "TSPLIB": r"(?m)\A(?:[A-Z_]++[ \t]*+:.*+\n)*?DIMENSION[ \t]*+:[ \t]*+\d",
    "Tulip": r"\A\(tlp\s",
}
_SWMM = re.compile(r"(?im)^[ \t]*+\[(?:CONDUITS|OUTFALLS|SUBCATCHMENTS|XSECTIONS)\][ \t]*+(?:;|$)")
_YAML_LINE = re.compile(r"---|%YAML|-(?: |$)|[\"']?[\w./-]++[\"']?:(?: |$)")
# networkx starts its adjacency lists, and no other file, with the command and the time.
_ADJACENCY_LIST = re.compile(r"#.*\n# GMT .*\n#")
# These have no signature.
_SUFFIXES = {
    ".adjlist": "adjacency list",
    ".lgl": "LGL",
    ".metis": "METIS",
    ".sif": "SIF",
    ".tgf": "Trivial Graph",
}
_GEOJSON_TYPES = ("FeatureCollection", "Feature", "LineString", "MultiLineString")
_NETJSON_TYPES = ("NetworkCollection", "NetworkRoutes", "DeviceConfiguration", "DeviceMonitoring")


def refuse_binary(source: Source, content: bytes) -> None:
    """Refuse a file whose first bytes, or whose list of zipped files, show a foreign format."""
    found = next((name for name, magic in _MAGIC.items() if re.match(magic, content)), None)
    _refuse(source, found or (_zipped(content) if content.startswith(b"PK\x03\x04") else None))


def refuse_text(source: Source, lines: list[str], *, only_sure: bool) -> None:
    """`lines` are the file's first."""
    head = "\n".join(lines)
    found = _first_match(_SURE, head)
    _refuse(source, found if found or only_sure else _likely(source, lines, head))


def _refuse(source: Source, name: str | None) -> None:
    if name is None:
        return
    # The name goes into a shell's command as FILE, and into MATLAB's quotes as NAME.
    spellings = {"FILE": shlex.quote(source.name), "NAME": source.name.replace("'", "''")}
    way = re.sub(r"\b(?:FILE|NAME)\b", lambda match: spellings[match[0]], CONVERSIONS[name])
    raise source.error(None, f"this is in the {name} format, which symrel does not read; {way}")


def _first_match(signatures: dict[str, str], text: str) -> str | None:
    return next((name for name, mark in signatures.items() if re.search(mark, text)), None)


def _zipped(content: bytes) -> str | None:
    try:
        with ZipFile(BytesIO(content)) as archive:
            parts = [name.lower() for name in archive.namelist()]
    except (
        BadZipFile,
        ValueError,
        NotImplementedError,
    ):  # the workbook's reader says what is wrong
        return None
    if any(part.endswith("workbook.xml") for part in parts):
        return None
    fitting = (name for name, it in _ZIPPED.items() for part in parts if re.fullmatch(it, part))
    return next(fitting, None)


def _likely(source: Source, lines: list[str], head: str) -> str | None:
    if root := root_of(source.text):
        is_other_rdf = root == "RDF" and "iec.ch/TC57" not in head
        return None if is_other_rdf else _XML_ROOTS.get(root)
    if head.startswith(("{", "[")):
        try:
            return _json_dialect(json.loads(source.text))
        except (ValueError, RecursionError):
            pass
    if _SWMM.search(source.text):
        return "SWMM"
    if _ADJACENCY_LIST.match(source.text):
        return "adjacency list"
    return _first_match(_LIKELY, head) or _yaml(source, lines) or _SUFFIXES.get(source.suffix)


def _yaml(source: Source, lines: list[str]) -> str | None:
    is_like = [_YAML_LINE.match(line) is not None for line in lines]
    if source.suffix in (".yml", ".yaml"):
        is_yaml = any(is_like[:1])
    else:
        is_yaml = all(is_like) and any(line.endswith(":") for line in lines)
    if not is_yaml:
        return None
    return "containerlab" if "topology:" in lines and "endpoints:" in source.text else "YAML"


def _json_dialect(root: Any) -> str | None:
    """None for node-link JSON, which NetJSON's NetworkGraph also is."""
    match root:
        case {"nodes": [{"data": {"id": _}} as node, *_]} if (
            "id" not in node and "name" not in node
        ):
            return "Cytoscape JSON"
        case {"nodes": _, "links": _} | {"nodes": _, "edges": _}:
            return None
        case {"type": kind} if kind in _GEOJSON_TYPES:
            return "GeoJSON"
        case {"type": kind} if kind in _NETJSON_TYPES:
            return "NetJSON"
        case {"_class": "pandapowerNet"} | {"bus": _, "ext_grid": _}:
            return "pandapower JSON"
        case {"elements": _, "connections": _}:
            return "GNPy JSON"
        case {"elements": _} | [{"data": {"id": _}}, *_]:
            return "Cytoscape JSON"
        case {"graph": {"nodes": _}} | {"graphs": [{"nodes": _}, *_]}:
            return "JSON Graph"
        case [{"CXVersion": _} | {"numberVerification": _} | {"metaData": _}, *_]:
            return "Cytoscape CX"
    return None
