"""The formats that symrel knows and does not read, each with a way to one that it does.

FILE stands for the file's name. A command comes last, after `run: `, so that it can be copied.
"""

from __future__ import annotations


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
