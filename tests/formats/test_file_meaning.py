"""What a file says of its links is honoured, or else named in a note.

The values are worked by hand, at p = 0.9. A triangle is connected with 0.972, and two of its
corners with 0.981; two links in series give 0.81, and in parallel 0.99.
"""

import csv
import json
from io import BytesIO, StringIO

import networkx as nx
import pytest

import symrel as sr
from tests.command import answer, run

ARC = {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b"}]}


def reliability(text, options=""):
    return pytest.approx(answer(f"reliability - -p 0.9 {options}", text)["reliability"])


def triangle(heading, usual, odd):
    """The odd value is that of the link from c to a."""
    return f"from,to,{heading}\na,b,{usual}\nb,c,{usual}\nc,a,{odd}\n"


def graphml(default, edges, keys=""):
    return (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" '
        f'xmlns:y="http://www.yworks.com/xml/graphml">{keys}<graph edgedefault="{default}">'
        f'<node id="a"/><node id="b"/>{edges}</graph></graphml>'
    )


def drawn(source, target, default="directed"):
    line = f'<y:ArcEdge><y:Arrows source="{source}" target="{target}"/></y:ArcEdge>'
    edge = f'<edge source="a" target="b"><data key="g">{line}</data></edge>'
    return graphml(default, edge, '<key id="g" for="edge"/>')


def drawn_gml(graphics, creator="yFiles"):
    return (
        f'Creator "{creator}"\ngraph [ directed 1 node [ id 0 label "a" ] node [ id 1 label "b" ] '
        f"edge [ source 0 target 1 graphics [ width 1 {graphics} ] ] ]"
    )


@pytest.mark.parametrize(
    ("heading", "usual", "odd"),
    [
        ("in_service", "True", "False"),
        ("In Service", "Y", "N"),
        ("IN_SERVICE", "1.0", "0.0"),
        ("in_service", "WAHR", "FALSCH"),
        ("isActive", "t", "f"),
        ("BR_STATUS", "1", "0"),
        ("Status", "Connected", "Planned"),
        ("status", "NA", "out-of-service"),
        ("oper_state", "up", "down"),
        ("LinkStatus", "", "Under construction"),
        ("out_of_service", "no", "yes"),
        ("disabled", "", "true"),
    ],
)
def test_a_link_out_of_service(heading, usual, odd):
    table = triangle(heading, usual, odd)
    assert reliability(table) == 0.81
    assert reliability(table, f"--column 'other={heading}'") == 0.972
    found = answer("info -", table)
    assert (found["links"], found["links_out_of_service"]) == (3, 1)


@pytest.mark.parametrize("write", [nx.generate_graphml, nx.generate_gml, nx.node_link_data])
def test_service_and_counts_in_every_format(write):
    graph = nx.Graph([("a", "b", {"circuits": 2}), ("b", "c"), ("c", "a", {"active": False})])
    is_json = write is nx.node_link_data
    text = json.dumps(write(graph, edges="links")) if is_json else "\n".join(write(graph))
    assert reliability(text) == 0.99 * 0.9


def test_a_vertex_out_of_service(load):
    graph = load(triangle("km", 1, 1), nodes=StringIO("bus,status\na,1\nb,1\nc,0\n"))
    assert sr.reliability(sr.System(graph, sr.Connected(), p=0.9)).reliability == 0.9


def test_a_year_in_service_is_no_flag(load):
    graph = load(triangle("in_service", 1999, 2004))
    assert sr.reliability(sr.System(graph, sr.Connected(), p=0.9)).reliability == 0.972
    assert graph.edges["a", "b", 0] == {"in service": 1999}


@pytest.mark.parametrize("heading", ["parallel", "num_parallel", "Circuits", "No. of circuits"])
@pytest.mark.parametrize("count", ["3", "3.0"])
def test_a_count_of_circuits(heading, count):
    assert reliability(f"from,to,{heading}\na,b,{count}\nb,c,1\nc,d,\n") == 0.999 * 0.81


def test_a_count_beyond_the_limit_is_refused_at_once(refusal):
    assert "over 5,000,000 links" in refusal("from,to,parallel\na,b,99999999999\n")


@pytest.mark.parametrize(
    ("text", "forward", "back"),
    [
        ("from,to,oneway\na,b,yes\n", 0.9, 0),
        ("from,to,One-Way\na,b,-1\n", 0, 0.9),
        ("from,to,oneway\na,b,T\nc,d,B\n", 0, 0.9),
        ("from,to,bidirectional\na,b,false\n", 0.9, 0),
        ("from,to,two_way\na,b,1\nc,d,0\n", 0.9, 0.9),
        ("from,to,Direction\na,b,backward\nc,d,both\n", 0, 0.9),
        ("from,to,direction\na,b,0\nc,d,-1\n", 0.9, 0.9),
        ("from,to,dir\na,b,->\n", 0.9, 0),
        ("# Directed graph (each pair once): roads.txt\n# FromNodeId ToNodeId\na b\n", 0.9, 0),
        ("# Undirected graph: roads.txt\na b\n", 0.9, 0.9),
        ("% asym unweighted\na b\n", 0.9, 0),
        ("% sym unweighted\na b\n", 0.9, 0.9),
        ("# directed=true\nfrom,to\na,b\n", 0.9, 0),
        ("# directed: false\nfrom,to\na,b\n", 0.9, 0.9),
        ("# Directed edges: 0\nfrom,to\na,b\n", 0.9, 0.9),
        ("# Type: directed\n,a,b\na,0,1\nb,0,0\n", 0.9, 0),
        (json.dumps({"graph": {"directed": True}} | ARC), 0.9, 0),
        ("digraph { a -> b [dir=both] }", 0.9, 0.9),
        ("digraph { a -> b [dir=back] }", 0, 0.9),
        ("digraph { edge [arrowhead=none]; a -> b }", 0.9, 0.9),
        ("digraph { a -> b [dir=both, arrowhead=none] }", 0, 0.9),
        ("graph { a -- b [dir=forward] }", 0.9, 0),
        (drawn("none", "none"), 0.9, 0.9),
        (drawn("none", "standard"), 0.9, 0),
        (drawn("delta", "none"), 0, 0.9),
        (drawn("standard", "standard"), 0.9, 0.9),
        (drawn("none", "standard", "undirected"), 0.9, 0),
        (drawn_gml(""), 0.9, 0.9),
        (drawn_gml('targetArrow "standard"'), 0.9, 0),
        (drawn_gml('arrow "first"', "OGDF"), 0, 0.9),
        (drawn_gml("source_arrow 3 target_arrow 0", "Cytoscape"), 0, 0.9),
        (drawn_gml("", "OGDF"), 0.9, 0),
    ],
)
def test_direction(text, forward, back):
    assert reliability(text, "-s a -t b") == forward
    assert reliability(text, "-s b -t a") == back
    for ends in ("-s a -t b", "-s b -t a"):
        assert reliability(text, f"{ends} --undirected") == 0.9


def test_direction_in_a_workbooks_comment(load, workbook):
    assert load(workbook({"A": [["# directed"], ["from", "to"], ["a", "b"]]})).is_directed()


@pytest.mark.parametrize("comment", ["% bip unweighted", "# bip", "# Bipartite network"])
def test_two_sets_of_vertices(comment):
    # Apart, these are a path of three links; as one set, two vertices and two loops.
    assert reliability(f"{comment}\n7 7\n7 8\n8 8\n") == 0.729


def test_two_sets_that_are_numbered_together():
    result = run("reliability - -p 0.9", "# bipartite graph\n1 2\n2 3\n")
    assert ("0.81" in result.stdout, "two sets of vertices" in result.stderr) == (True, True)


@pytest.mark.parametrize(
    ("heading", "usual", "odd", "job"),
    [
        ("status", "closed", "open", "taken to be in service"),
        ("status", "1", "2", "taken to be in service"),
        ("in Betrieb", "ja", "nein", "out of service"),
        ("lit", "1", "0", "out of service"),
        ("SwitchPosition", "NC", "NO", "out of service"),
        ("remark", "", "Decommissioned", "out of service"),
        ("direction", "1", "2", "direct links"),
        ("Richtung", "beide", "forward", "direct links"),
        ("oneway", "no", "reversible", "direct links"),
        ("faulty", "", "yes", "out of service"),
        ("in_service", "yes", "-", "taken to be in service"),
        ("nlines", "1", "2", "count parallel links"),
        ("double_circuit", "", "yes", "count parallel links"),
        ("cables", "1", "3", "count parallel links"),
        ("num_parallel", "1", "0.5", "count parallel links"),
        ("parallel", "0", "1", "count parallel links"),
    ],
)
def test_an_unknown_column_that_may_matter_is_named(load, heading, usual, odd, job):
    table = triangle(heading, usual, odd)
    (note,) = load(table).graph["symrel"]["notes"]
    assert heading in note
    assert job in note
    assert reliability(table) == 0.972


@pytest.mark.parametrize(
    ("heading", "usual", "odd"),
    [
        ("km", 1, 2),
        ("circuit", 1, 2),
        ("Link No", 1, 2),
        ("owner", "x", "y"),
        ("status", "up", "up"),
        ("key", 0, 1),
    ],
)
def test_a_harmless_column_gets_only_the_line(heading, usual, odd):
    result = run("reliability - -p 0.9", triangle(heading, usual, odd))
    assert result.stderr == ""
    assert (f"the links' {heading}\n" in result.stdout) == (heading != "status")


def test_a_column_that_an_option_names_is_not_doubted():
    result = run("reliability - -p LIT", triangle("lit", 1, 0))
    assert (result.stderr, "Not used" in result.stdout) == ("", False)


@pytest.mark.parametrize(
    "command",
    [
        "reliability -",
        "reliability - --json",
        "cuts - --latex",
        "polynomial -",
        "verify -",
        "explain -",
        "compare - ladder:1",
        "compare - ladder:1 --json",
        "batch -",
        "traffic - -s a -t b --shortest 1 --demand 1",
        "survivability - --working 1 --spare 1 --stages 1",
        "report - -o -",
    ],
)
def test_every_answer_says_once_what_it_left_out(command):
    result = run(command, "from,to,p,owner,failure_rate\na,b,0.9,x,2\n")
    lines = [line for line in result.output.splitlines() if "links' failure_rate" in line]
    assert (result.exit_code, len(lines)) == (0, 1)
    assert "owner" in lines[0]


@pytest.mark.parametrize(
    ("command", "unused"),
    [
        ("reliability -", "delay, failure_rate, mtbf and mttr"),
        ("reliability - -q 0.1", "delay, failure_rate, mtbf, mttr and p"),
        ("reliability - -s a --within 5", "failure_rate, mtbf and mttr"),
        ("delay - -s a", "failure_rate, mtbf and mttr"),
        ("availability -", "delay, failure_rate and p"),
    ],
)
def test_what_is_left_out_depends_on_the_question(command, unused):
    table = "from,to,p,delay,failure_rate,mtbf,mttr\na,b,0.9,1,2,3,4\n"
    assert f"  the links' {unused}\n" in run(command, table).stdout


def test_parts_of_a_file_that_are_not_read_are_named():
    text = "NODES (\nA\nB\n)\nLINKS (\nL ( A B )\n)\nDEMANDS (\nD ( A B ) 1 5 UNLIMITED\n)\n"
    assert "the demands" in run("reliability -", text).stdout
    assert "the demands" in run("convert - - --to csv", text).stderr
    assert answer("info -", text)["parts_skipped"] == ["the demands"]


def test_a_refusal_says_nothing_of_what_is_left_out():
    assert "not used" not in run("reliability - -s z", triangle("km", 1, 1)).stderr


@pytest.mark.parametrize(
    "blank", ["NA", "NaN", "nan", "None", "NULL", "<NA>", "#N/A", "\\N", "-", "--", "(blank)"]
)
@pytest.mark.parametrize("heading", ["srlg", "duct"])
def test_no_value_is_no_shared_risk(blank, heading):
    table = f"from,to,{heading}\na,b,{blank}\na,b,{blank}\nb,c,d\n"
    options = f"--srlg {heading} --srlg-q 0.5"
    assert reliability(table, options) == 0.99 * 0.45
    assert "was read as no shared risk" in run(f"reliability - {options}", table).stderr


def test_no_value_is_no_probability(load):
    graph = load("graph { a [p=0.5]; b [p=NaN, country=NA]; a -- b [mtbf=nan] }")
    assert dict(graph.nodes(data=True)) == {"a": {"p": 0.5}, "b": {"country": "NA"}}
    assert (
        "no probability for link b -- c" in run("reliability -", "from,to,p\na,b,1\nb,c,NA").stderr
    )


def test_a_failed_formula_is_no_shared_risk(refusal):
    assert "line 2: srlg is #REF!" in refusal("from,to,srlg\na,b,#REF!\n")


@pytest.mark.parametrize(
    "text",
    [
        'from,to,mtbf,srlg\na,b,"8,760","1,2"\n',
        'from,to,mtbf,ducts\na,b,"8,760","1,2"\n',
        "from\tto\tmtbf\tducts\na\tb\t8,760\t1,2\n",
        "from;to;mtbf;release\na;b;8.760;1.2\n",
    ],
)
def test_a_column_of_codes_proves_no_decimal_mark(refusal, text):
    assert "may be a decimal or a count of thousands" in refusal(text)


def test_a_column_proves_its_own_decimal_mark(load):
    graph = load("from\tto\tkm\na\tb\t1,250\nb\tc\t12,5\n")
    assert [km for *_, km in graph.edges(data="km")] == [1.25, 12.5]


@pytest.mark.parametrize(
    "text",
    [
        '{"nodes": [{"id": 1}, {"id": 2}], "edges": '
        '[{"source": 1, "target": 2, "key": "k"}, {"source": 2, "target": 1, "key": "k"}]}',
        "graph [ multigraph 1 node [ id 1 ] node [ id 2 ] "
        + "edge [ source 1 target 2 key 4 ] " * 2
        + "]",
        graphml("undirected", '<edge id="e" source="a" target="b"/>' * 2),
    ],
)
def test_one_link_twice_under_one_key(text):
    assert reliability(text) == 0.9


def test_one_key_with_two_probabilities_is_refused(refusal):
    links = [{"source": 1, "target": 2, "key": 0, "p": p} for p in (0.9, 0.5)]
    text = json.dumps({"nodes": [{"id": 1}, {"id": 2}], "links": links})
    assert "comes again under the key '0', with another p" in refusal(text)


def test_rows_with_one_name_get_a_note(load):
    (note,) = load("link_id,from,to\nL1,a,b\nL1,a,b\n").graph["symrel"]["notes"]
    assert "line 3: the link from 'a' to 'b' has the link_id of line 2" in note


def test_spaces_inside_quotes_are_kept(load):
    graph = load('from,to,note\n"x"" ,y" ,"x"",y"  ,"one"" ,\ntwo"" ," \n')
    assert list(graph.edges(data="note")) == [('x" ,y', 'x",y', 'one" ,\ntwo" ,')]


@pytest.mark.parametrize(
    "text",
    [
        "from,to\ns,{0}\n{1},t\n",
        "graph {{ s -- {0}; {1} -- t }}",
        '{{"nodes": [{{"id": "s"}}, {{"id": "{0}"}}, {{"id": "t"}}], "links": '
        '[{{"source": "s", "target": "{0}"}}, {{"source": "{1}", "target": "t"}}]}}',
    ],
)
@pytest.mark.parametrize("names", [("Go\u0308teborg", "G\xf6teborg"), ("\uac00", "\u1100\u1161")])
def test_names_that_unicode_holds_to_be_the_same(text, names):
    assert reliability(text.format(*names), "-s s -t t") == 0.81


@pytest.mark.parametrize(
    "text", ["elements\nx;y\nx;z\n", "Route\nx,y\n", '{"paths": {"m": ["x"]}}']
)
def test_paths_are_no_links(refusal, text):
    assert "symrel traffic" in refusal(text)


@pytest.mark.parametrize(
    "ends",
    ["bus0,bus1", "side_a_device,side_b_device", "hv_bus,lv_bus", "from_junction,to_junction"],
)
def test_other_tools_headings(load, ends):
    assert list(load(f"name,{ends},side_a_name\nL,x,y,e1\n").edges()) == [("x", "y")]


def test_a_name_is_a_label_where_there_is_none():
    assert answer("info - -s x -t y", "graph { 0 [name=x]; 1 [name=y]; 0 -- 1 }")["question"] == (
        "x reaches y"
    )


def test_keys_as_cytoscape_declares_them(load):
    keys = '<key id="n" for="node" attr.name="name"/>' * 2
    graph = load(
        graphml("directed", '<edge source="a" target="b"><data key="n">L</data></edge>', keys)
    )
    assert list(graph.edges(data="name")) == [("a", "b", "L")]


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1250", "Łódź"), ("sjis", "東京"), ("koi8-r", "Омск")]
)
def test_the_user_names_the_encoding(load, encoding, name):
    sites = f"node,p\n{name},0.5\n"
    for table in (sites.encode(), sites.encode(encoding)):
        graph = load(
            f"from,to\n{name},b\n".encode(encoding), encoding=encoding, nodes=BytesIO(table)
        )
        assert graph.nodes[name] == {"p": 0.5}


def test_the_users_encoding_overrules_the_files(load, refusal):
    text = '<?xml version="1.0" encoding="ISO-8859-1"?>' + graphml("directed", '<node id="Łódź"/>')
    assert "Łódź" in load(text, encoding="utf-8")
    assert "the encoding 'rot13' is unknown" in refusal(text, encoding="rot13")


def test_routes_that_share_a_links_capacity():
    table = "from,to,Capacity (Gb/s)\ns,m,40\ns,m,40\nm,t,40\n"
    command = "traffic - -p 0.9 -s s -t t --capacity 40 --demand 80 --shortest"
    assert "share link m -- t, whose Capacity (Gb/s) (40)" in run(f"{command} 2", table).stderr
    assert "share" not in run(f"{command} 1", table).stderr
    assert answer(f"{command} 2 --ceiling 40", table)["reliability"] == 0


@pytest.mark.parametrize("command", ["reliability", "availability", "cuts", "importance", "batch"])
def test_a_zero_names_what_is_cut_off(command):
    assert "Far is cut off" in run(f"{command} - -p 0.9", "graph { a -- b; Far }").stderr


def test_sources_and_loads_count_as_used_where_they_are_asked_about():
    text = "graph { g [Source=yes]; h [load=2]; g -- h }"
    assert "the vertices' Source and load" in run("reliability -", text).stdout
    assert "the vertices' load\n" in run("reliability - --fed -t h", text).stdout
    assert "Not used" not in run("reliability - --fed", text).stdout


def test_pairs_leave_out_a_first_vertex_that_is_out_of_service():
    table = run("batch - --pairs -p 0.9", "graph { x [active=no]; x -- a -- b }").stdout
    [row] = csv.DictReader(line for line in table.splitlines() if not line.startswith("#"))
    assert (row["source"], row["target"], row["reliability"]) == ("a", "b", "0.9")


def test_a_formula_finds_a_column_in_any_case_but_keeps_a_letter_as_a_symbol():
    table = "from,to,P_up,R\na,b,0.5,3\n"
    assert "1/2" in run("expression - -p p_up", table).stdout
    assert "the links' P_up and R" in run("expression - -p r", table).stdout


def test_a_status_in_pajek_and_in_netboxs_json():
    graph = nx.Graph([("a", "b"), ("b", "c"), ("c", "a", {"status": "down"})])
    assert reliability("\n".join(nx.generate_pajek(graph))) == 0.81
    graph.edges["c", "a"]["status"] = {"value": "planned", "label": "Planned"}
    assert reliability(json.dumps(nx.node_link_data(graph, edges="links"))) == 0.81


def test_opposite_two_way_rows_are_parallel_links():
    table = "from,to,p,bidirectional\na,b,0.9,yes\nb,a,0.8,yes\n"
    assert answer("reliability - --exact", table)["reliability"] == "49/50"


def test_an_empty_id_is_no_key():
    assert reliability(graphml("undirected", '<edge id="" source="a" target="b"/>' * 2)) == 0.99


@pytest.mark.parametrize("others", ["Side A,Side B", "bus0,bus1", "junction1,junction2"])
def test_the_usual_headings_come_first(load, others):
    assert list(load(f"{others},source,target\nx,y,a,b\n").edges()) == [("a", "b")]


def test_a_third_bus_leaves_the_ends_in_doubt(refusal):
    assert "could each be a link's end" in refusal("bus0,bus1,bus2\nx,y,z\n")


def test_shared_risks_that_may_be_one(load):
    (note,) = load("from,to,srlg\na,b,1.0\nb,c,1;2\n").graph["symrel"]["notes"]
    assert "'1.0' and '1' were read as two shared risks" in note


@pytest.mark.parametrize("format", ["csv", "graphml", "json"])
def test_what_was_honoured_is_not_doubted_once_it_is_written(format):
    table = "from,to,oneway,status\na,b,yes,up\nb,c,no,down\n"
    written = run(f"convert - - --to {format}", table).stdout
    assert "may " not in run("reliability - -p 0.9 -s a -t b", written).stderr
