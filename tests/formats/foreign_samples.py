"""The path a - b - c in formats that symrel does not read: the file's name, and its text."""

LINES = [[[0, 0], [1, 0]], [[1, 0], [1, 1], [2, 1]]]
FEATURES = ",".join(
    '{"type": "Feature", "properties": {"start": 1, "end": 2}, '
    f'"geometry": {{"type": "LineString", "coordinates": {line}}}}}'
    for line in LINES
)
PLACEMARKS = "".join(
    "<Placemark><LineString><coordinates>"
    + " ".join(f"{x},{y}" for x, y in line)
    + "</coordinates></LineString></Placemark>"
    for line in LINES
)
CYTOSCAPE_NODES = '{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": {"id": "c"}}'
CYTOSCAPE_EDGES = (
    '{"data": {"source": "a", "target": "b"}}, {"data": {"source": "b", "target": "c"}}'
)
NODES = '[{"id": "a"}, {"id": "b"}, {"id": "c"}]'
EDGES = '[{"source": "a", "target": "b"}, {"source": "b", "target": "c"}]'
NETWORK_GRAPH = (
    f'{{"type": "NetworkGraph", "protocol": "olsr", "nodes": {NODES}, "links": {EDGES}}}'
)

PATHS = [
    ("adjacency list", "net", "#-c\n# GMT Mon Jan  1 00:00:00 2024\n# \na b\nb c\nc\n"),
    ("adjacency list", "net.adjlist", "b a c\n"),
    (
        "containerlab",
        "net",
        "name: path\ntopology:\n  nodes:\n    a:\n    b:\n    c:\n  links:\n"
        "    - endpoints: ['a:eth1', 'b:eth1']\n"
        "    - type: veth\n      endpoints:\n        - node: b\n        - node: c\n",
    ),
    (
        "Cytoscape CX",
        "net.cx",
        '[{"numberVerification": []}, {"nodes": [{"@id": 0, "n": "a"}, {"@id": 1}, {"@id": 2}]},'
        '{"edges": [{"@id": 3, "s": 0, "t": 1}, {"@id": 4, "s": 1, "t": 2}]}]',
    ),
    (
        "Cytoscape CX",
        "net.cx2",
        '[{"CXVersion": "2.0"}, {"nodes": [{"id": 0, "v": {"name": "a"}}, {"id": 1}, {"id": 2}]},'
        '{"edges": [{"id": 3, "s": 0, "t": 1}, {"id": 4, "s": 1, "t": 2}]}]',
    ),
    (
        "Cytoscape JSON",
        "net.cyjs",
        '{"data": {"name": "path"}, '
        f'"elements": {{"nodes": [{CYTOSCAPE_NODES}], "edges": [{CYTOSCAPE_EDGES}]}}}}',
    ),
    ("Cytoscape JSON", "net.json", f"[{CYTOSCAPE_NODES}, {CYTOSCAPE_EDGES}]"),
    (
        "Cytoscape JSON",
        "net.json",
        f'{{"nodes": [{CYTOSCAPE_NODES}], "edges": [{CYTOSCAPE_EDGES}]}}',
    ),
    (
        "draw.io",
        "net.drawio",
        '<mxfile><diagram id="d"><mxGraphModel><root><mxCell id="0"/><mxCell id="2" value="a"/>'
        '<mxCell id="3" value="b"/><mxCell id="4" value="a"/><mxCell id="5" source="2" target="3"/>'
        '<mxCell id="6" source="3" target="4"/></root></mxGraphModel></diagram></mxfile>',
    ),
    ("GeoJSON", "net.json", f'{{"type": "FeatureCollection", "features": [{FEATURES}]}}'),
    (
        "GNPy JSON",
        "net.json",
        '{"elements": [], "connections": [{"from_node": "roadm a", "to_node": "fibre, a to c"},'
        '{"from_node": "fibre, a to c", "to_node": "roadm c"}]}',
    ),
    (
        "GXL",
        "net.gxl",
        '<?xml version="1.0"?>\n<!DOCTYPE gxl SYSTEM "gxl-1.0.dtd">\n<gxl>'
        '<graph id="g" edgemode="undirected"><node id="a"/><node id="b"/><node id="c"/>'
        '<edge from="a" to="b"/><edge from="b" to="c"/></graph></gxl>',
    ),
    (
        "JSON Graph",
        "net.json",
        '{"graph": {"nodes": {"a": {}, "b": {"label": "B"}, "c": {}}, "edges": ' + EDGES + "}}",
    ),
    (
        "JSON Graph",
        "net.json",
        f'{{"graphs": [{{"directed": false, "nodes": {NODES}, "edges": {EDGES}}}]}}',
    ),
    (
        "KML",
        "net.kml",
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{PLACEMARKS}</Document></kml>',
    ),
    (
        "LEDA",
        "net.gw",
        "LEDA.GRAPH\nstring\nint\n-2\n3\n|{a}|\n|{b}|\n|{c}|\n2\n1 2 0 |{1}|\n2 3 0 |{1}|\n",
    ),
    ("LGL", "net.lgl", "# b\na\nc\n"),
    ("METIS", "net.metis", "% a path\n3 2\n2\n1 3\n2\n"),
    ("NetJSON", "net.json", f'{{"type": "NetworkCollection", "collection": [{NETWORK_GRAPH}]}}'),
    (
        "OpenDSS",
        "net.dss",
        "Clear\nNew Circuit.path bus1=a\nNew Line.one bus1=a.1.2.3 bus2=b\n"
        "New Line.two bus1=b bus2=c\nNew Line.off bus1=a bus2=c enabled=no\n"
        "New Line.tie bus1=a bus2=c\nOpen Line.tie 1\n",
    ),
    (
        "OpenStreetMap",
        "net.osm",
        '<osm version="0.6"><node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="1"/>'
        '<node id="3" lat="1" lon="1"/><way id="4"><nd ref="1"/><nd ref="2"/></way>'
        '<way id="5"><nd ref="2"/><nd ref="3"/></way></osm>',
    ),
    ("SIF", "net.sif", "b pp a c\n"),
    (
        "SWMM",
        "net.inp",
        "[JUNCTIONS]\r\na 9\r\nb 8\r\n\r\n[OUTFALLS]\r\nc 7 FREE\r\n[CONDUITS]\r\n;;Name A B\r\n"
        "one a b 400\r\n\r\n[WEIRS]\r\ntwo b c SIDEFLOW\r\n[XSECTIONS]\r\none CIRCULAR 1\r\n",
    ),
    ("Trivial Graph", "net.tgf", "1 a\n2 b\n3 c\n#\n1 2\n2 3 a label\n"),
    (
        "TSPLIB",
        "net.hcp",
        "NAME : path\nTYPE : HCP\nDIMENSION : 3\nEDGE_DATA_FORMAT : EDGE_LIST\n"
        "EDGE_DATA_SECTION\n1 2\n2 3\n-1\nEOF\n",
    ),
    ("Tulip", "net.tlp", '(tlp "2.3"\n(nb_nodes 3)\n(nodes 0..2)\n(edge 0 0 1)\n(edge 1 1 2)\n)\n'),
    ("UCINET DL", "net.dl", "DL n=3\nformat = edgelist1\ndata:\n1 2\n2 3\n"),
    ("YAML", "net.yml", f"nodes: {NODES}\nlinks: {EDGES}\n"),
]

# These need a program with a window, a whole case, or the user's own hand.
OTHERS = [
    ("CIM", '<rdf:RDF xmlns:cim="http://iec.ch/TC57/CIM100#" xmlns:rdf="rdf"></rdf:RDF>'),
    ("DIMACS CNF", "c a formula\np cnf 2 2\n1 0\n2 0\n"),
    ("GDF", "nodedef>name VARCHAR\na\nb\nedgedef>node1 VARCHAR,node2 VARCHAR\na,b\n"),
    ("IEEE common data", " 01/01/00 TWO BUSES 100.0\nBUS DATA FOLLOWS   2 ITEMS\n 1 North 1 1 3\n"),
    ("Mermaid", "%% a path\ngraph LR\n  a --- b\n  b --- c\n"),
    ("Mermaid", "```mermaid\nflowchart TD;\n  a{Choice} --> b\n```\n"),
    ("Open-PSA", '<?xml version="1.0"?>\n<!-- a tree -->\n<opsa-mef name="x"></opsa-mef>'),
    ("PACE hypergraph", "p hs 3 2\n1 2\n2 3\n"),
    ("PACE tree decomposition", "s td 1 2 2\nb 1 1 2\n"),
    ("PSS/E raw", "0, 100.0, 33, 0, 0, 60 / two buses\n\n\n 1,'North', 345.0, 3\n"),
    (
        "PSS/E raw",
        "@!IC,SBASE\n0, 100.0, 35\nA title\n\n0 / END OF SYSTEM-WIDE DATA\n1,'North',345\n",
    ),
    ("XGMML", '<graph label="x" xmlns="http://www.cs.rpi.edu/XGMML"><node id="1"/></graph>'),
    ("YAML", "---\nsites:\n  - a\n  - b\n"),
]
