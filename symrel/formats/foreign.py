"""The formats that symrel knows and does not read. Some would pass for an edge list.

Each is refused, with a way to convert it. In such a remedy FILE stands for the file's name, and a
command comes last, after `run: `, so that it can be copied.
"""

from __future__ import annotations

import json
import re
import shlex
from io import BytesIO
from typing import Any
from zipfile import BadZipFile, ZipFile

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
    """Refuse a foreign text format by its first `lines`; with `only_sure`, by a certain sign."""
    head = "\n".join(lines)
    found = _first_match(_SURE, head)
    _refuse(source, found if found or only_sure else _likely(source, lines, head))


def _refuse(source: Source, name: str | None) -> None:
    if name is None:
        return
    # The name goes into a shell's command as FILE, and into MATLAB's quotes as NAME.
    spellings = {"FILE": shlex.quote(source.name), "NAME": source.name.replace("'", "''")}
    way = re.sub(r"\b(?:FILE|NAME)\b", lambda match: spellings[match[0]], CONVERSIONS[name])
    raise source.error(None, f"this is in the {name} format, which symrel does not read", way)


def _first_match(signatures: dict[str, str], text: str) -> str | None:
    return next((name for name, mark in signatures.items() if re.search(mark, text)), None)


def _zipped(content: bytes) -> str | None:
    try:
        with ZipFile(BytesIO(content)) as archive:
            parts = [name.lower() for name in archive.namelist()]
    except (BadZipFile, ValueError, NotImplementedError):
        return None  # the workbook's reader says what is wrong
    if any(part.endswith("workbook.xml") for part in parts):
        return None
    fitting = (name for name, it in _ZIPPED.items() for part in parts if re.fullmatch(it, part))
    return next(fitting, None)


def _likely(source: Source, lines: list[str], head: str) -> str | None:
    if root := source.xml_root:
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
    """The foreign format of parsed JSON. Node-link JSON and NetJSON's NetworkGraph give None."""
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


def _python(modules: str, code: str, into: str = "") -> str:
    return f'run: python -c "import sys, {modules}; f = sys.argv[1]; {code}" FILE{into}'


def _jq(program: str, into: str = "net.json") -> str:
    return f"run: jq -r '{program}' FILE > {into}"


def _awk(program: str) -> str:
    return f"run: awk '{{sub(/\\r$/, \"\")}} {program}' FILE > links.txt"


def _networkx(graph: str) -> str:
    return _python("networkx as nx", f"nx.write_graphml({graph}, 'net.graphml')")


def _igraph(reader: str) -> str:
    return _python("igraph", f"igraph.Graph.{reader}.write_graphml('net.graphml')")


def _pandas(table: str) -> str:
    return _python("pandas", f"pandas.{table}.to_csv('links.csv', index=False)")


def _matpower(call: str) -> str:
    return f"in MATLAB or Octave with MATPOWER, run: {call}"


_LINES = "to make a link of each line, joined to others where their ends coincide, " + _python(
    "geopandas",
    "g = geopandas.read_file(f).explode(); g = g[g.geom_type == 'LineString']; "
    "ends = {k: [it.coords[i][:2] for it in g.geometry] for k, i in (('from', 0), ('to', -1))}; "
    "g.drop(columns='geometry').add_prefix('gis_').assign(**ends).to_csv('links.csv', index=False)",
)
_SHEET = "save it as plain .xlsx or as CSV, or for its first sheet " + _pandas("read_excel(f)")
_OSM = _python(
    "osmnx", "osmnx.save_graphml(osmnx.graph_from_xml(f, retain_all=True), 'net.graphml')"
)
_NO_NETWORK = "give the network from which it was made"

CONVERSIONS = {
    "adjacency list": _networkx("nx.read_adjlist(f)"),
    "Arrow": _pandas("read_feather(f)"),
    "CIM": "zip the model's files, and with the zip as the last word, "
    + _python("pypowsybl", "pypowsybl.network.load(f).save('net.mat', 'MATPOWER')")
    + "; then "
    + _matpower("savecase('net.m', loadcase('net.mat'))"),
    "containerlab": _python(
        "yaml",
        "links = yaml.safe_load(open(f))['topology']['links']; print('from,to'); "
        "[print(*(e['node'] if type(e) is dict else e.split(':')[0] for e in it['endpoints']), "
        "sep=',') for it in links if 'endpoints' in it]",
        " > links.csv",
    ),
    "Cytoscape CX": _jq(
        '{nodes: [.[].nodes[]? | {id: (.["@id"] // .id), label: (.n // .v.name)}], '
        "edges: [.[].edges[]? | {source: .s, target: .t}]}"
    ),
    "Cytoscape JSON": _jq(
        "[.elements? // . | .. | .data? | objects] | "
        '{nodes: map(select(has("target") | not)), edges: map(select(has("target")))}'
    ),
    "DIMACS CNF": f"it holds a formula, so {_NO_NETWORK}",
    "draw.io": "save it uncompressed, and to list the lines that are attached at both ends, "
    + _python(
        "csv, xml.etree.ElementTree as x",
        "cells = list(x.parse(f).iter()); "
        "name = {c.get('id'): (c.get('value') or c.get('label') or '') + '#' + c.get('id') "
        "for c in cells if c.get('id')}; csv.writer(sys.stdout).writerows([('from', 'to')] + "
        "[(name[c.get('source')], name[c.get('target')]) "
        "for c in cells if c.get('source') and c.get('target')])",
        " > links.csv",
    ),
    "Excel 97 (.xls) or encrypted Office": _SHEET,
    "GDF": "open it in Gephi, and export the graph as GEXF",
    "GeoJSON": _LINES,
    "GeoPackage": _LINES,
    "GNPy JSON": "for one-way links (--directed) between its elements, fibres among them, "
    + _jq('"from,to", (.connections[] | [.from_node, .to_node] | @csv)', "links.csv"),
    "GXL": "with Graphviz, run: gxl2gv FILE > net.dot",
    "HDF5": "for a table that pandas wrote, " + _pandas("read_hdf(f)"),
    "IEEE common data": _matpower("cdf2mpc('NAME', 'net.m')"),
    "JSON Graph": _jq(
        ".graph // .graphs[0] | {directed: (.directed == null or .directed), edges, "
        "nodes: (.nodes | arrays // [to_entries[] | .value + {id: .key}])}"
    ),
    "KML": _LINES,
    "LEDA": _networkx("nx.read_leda(f)"),
    "LGL": _igraph("Read_Lgl(f, directed=False)"),
    "MATLAB .mat": "for a case, " + _matpower("savecase('net.m', loadcase('NAME'))"),
    "Mermaid": "write the two ends of each arrow as a row of a CSV table, under the header from,to",
    "METIS": "if it has no weights, "
    + _awk("/^%/ {next} n++ {for (i = 1; i <= NF; i++) if ($i >= n) print n - 1, $i}"),
    "NetJSON": "only a NetworkGraph holds links; for the first in a collection, "
    + _jq('first(.collection[] | select(.type == "NetworkGraph"))'),
    "NumPy": "for an adjacency matrix, "
    + _python("numpy, scipy.io", "scipy.io.mmwrite('net.mtx', 1.0 * numpy.load(f))"),
    "NumPy archive": "for a sparse adjacency matrix, "
    + _python("scipy.io, scipy.sparse as s", "scipy.io.mmwrite('net.mtx', s.load_npz(f))"),
    "Open-PSA": f"it holds a fault tree, so give it to a tool such as SCRAM, or {_NO_NETWORK}",
    "OpenDocument (.ods)": _SHEET,
    "OpenDSS": "for the lines and transformers that are enabled and closed, "
    + _python(
        "opendssdirect as d",
        "d.Text.Command('redirect [' + f + ']'); e = d.CktElement; print('from,to,label'); "
        "[print(*(e.BusNames()[k].split('.')[0] for k in (0, i)), e.Name(), sep=',') "
        "for n in d.PDElements.AllNames() if d.Circuit.SetActiveElement(n) >= 0 and e.Enabled() "
        "for i in range(1, e.NumTerminals()) "
        "if not (e.IsOpen(1, 0) or e.IsOpen(i + 1, 0))]",
        " > links.csv",
    ),
    "OpenStreetMap": _OSM,
    "OpenStreetMap PBF": "first, to make it XML, run: osmium cat FILE -o map.osm",
    "PACE hypergraph": "replace each hyperedge with a vertex, linked to its members",
    "PACE tree decomposition": _NO_NETWORK,
    "pandapower JSON": _python(
        "networkx as nx, pandapower as p, pandapower.topology as t",
        "nx.write_graphml(t.create_nxgraph(p.from_json(f)), 'net.graphml')",
    ),
    "Parquet": _pandas("read_parquet(f)"),
    "pickle": "loading one can run any code; if you trust it and it holds a networkx graph, "
    + _python("pickle, symrel", "symrel.write(pickle.load(open(f, 'rb')), 'net.json')"),
    "PSS/E raw": _matpower("psse2mpc('NAME', 'net.m')"),
    "shapefile": _LINES,
    "SIF": _awk("{for (i = 3; i <= NF; i++) print $1, $i}"),
    "SQLite": "with your table's name for links, "
    'run: sqlite3 -header -csv FILE "select * from links" > links.csv',
    "SWMM": "for its links, which drain one way with --directed, "
    + _awk(
        "/^ *\\[/ {on = toupper($0) ~ /CONDUITS|PUMPS|ORIFICES|WEIRS|OUTLETS/} "
        "on && NF > 2 && $1 !~ /^;/ {print $2, $3}"
    ),
    "Trivial Graph": _awk("on {print $1, $2} /^#/ {on = 1}"),
    "TSPLIB": "most of its files join every pair of cities; for one with an EDGE_LIST, "
    + _awk("on && NF == 2 {print} /EDGE_DATA_SECTION/ {on = 1}"),
    "Tulip": _python("tulip", "t = tulip.tlp; t.saveGraph(t.loadGraph(f), 'net.gml')"),
    "UCINET DL": _igraph("Read_DL(f)"),
    "XGMML": "open it in Cytoscape, and export the network as GraphML",
    "YAML": "if it has lists of nodes and of links, as node-link JSON does, "
    + _python("json, yaml", "json.dump(yaml.safe_load(open(f)), sys.stdout)", " > net.json"),
}
