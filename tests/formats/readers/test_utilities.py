"""MATPOWER's grids, EPANET's water networks and TNTP's roads."""

import pytest

import symrel as sr
from tests.command import answer


def notes(graph):
    return "\n".join(graph.graph["symrel"]["notes"])


def marked(graph, name):
    return {vertex: value for vertex, value in graph.nodes(data=name) if value is not None}


def links(graph):
    return {found.pop("label"): (u, v, found) for u, v, found in graph.copy().edges(data=True)}


GRID = """function mpc = triangle
%TRIANGLE  It's a test; mpc.bus = [9 9 9];
mpc.version = '2';
mpc.bus = [
	10	3	0	0	12/sqrt(3);
	20	2	21.7	0	1;  % a town
	30	1	1e1	0	1
];
mpc.gen = [
	10	0	0	Inf	-Inf	1	100	1	Inf	0;
	20	5	0	9	-9	1	100	0	50	0;
];
mpc.branch = [
	10	20	0.1	0.1	0	250	0	0	0	0	1	-360	360;
	20	30	0.1	0.1	0	0	0	0	0	0	1	-360	360;
	10	30	0.1	0.1	0	1.125	0	0	0	0	0	-360	360;
];
mpc.gencost = [2 0 0 1 5; 2 0 0 1 5];
mpc.bus_name = {
	'Plant; 100%';
	'King''s [Lynn  ';
	"End";
};
"""
BRANCHES = [
    (10, 20, {"capacity": 250}),
    (10, 30, {"capacity": 1.125, "in_service": False}),
    (20, 30, {}),
]


def test_matpower(load):
    graph = load(GRID)
    assert dict(graph.nodes(data=True)) == {
        10: {"label": "Plant; 100%", "source": True},
        20: {"label": "King's [Lynn", "load": 21.7},
        30: {"label": "End", "load": 10},
    }
    assert list(graph.edges(data=True)) == BRANCHES
    assert graph.graph["symrel"]["format"] == "matpower"
    assert "the costs" in graph.graph["symrel"]["skipped"]
    assert sr.reliability(sr.System(graph, sr.Connected(), p=0.9)).reliability == pytest.approx(
        0.81
    )


@pytest.mark.parametrize(
    "text",
    [
        GRID.replace("\t", ", ").replace("\n, ", "\n"),
        GRID.replace("\t250\t", " ... goes on; ]\n 250 "),
        GRID.replace("360;\n", "360\n"),
        GRID.replace("360;\n", "360; "),
        GRID.replace("mpc", "grid"),
        GRID.replace("mpc.", "").replace("function mpc", "function [baseMVA, bus, gen, branch]"),
        GRID.partition("\n")[2],
        GRID + "%{\nmpc.branch = [];\n  %{\n  %}\nmpc.bus = [];\n%}\nend\n",
        GRID + "return;\nmpc.branch = [];\n",
        GRID + "function mpc = other\nmpc.branch = [];\n",
        GRID
        + "define_constants;\nx = mpc.bus'; mpc.branch(:, [BR_R 4]) = mpc.branch(:, 3:4) / x';",
    ],
)
def test_matpower_as_matlab_reads_it(load, text):
    graph = load(text)
    assert list(graph.edges(data=True)) == BRANCHES
    assert (marked(graph, "source"), marked(graph, "load")) == ({10: True}, {20: 21.7, 30: 10})
    assert "not run" not in notes(graph)


@pytest.mark.parametrize(
    "code",
    [
        "mpc.branch(2, BR_STATUS) = 0;",
        "mpc.branch(2, 11) = 0;",
        "mpc.branch(2, :) = [];",
        "mpc.branch(:, BR_R) = [];",
        "mpc.branch(end + 1, 1:2) = [10 30];",
        "mpc.branch(2, column) = 0;",
        "mpc.branch = [mpc.branch; 10 20];",
        "mpc.branch = [10 20]';",
        "mpc.branch = [10 30 - 10];",
        "mpc.gen(1, GEN_STATUS) = 0;",
        "mpc.bus(3, BUS_TYPE) = NONE;",
        "mpc.('branch')(1, 11) = 0;",
        "mpc = change(mpc);",
        "[mpc, done] = change(mpc);",
        "if weak, mpc.branch = [10 20]; end",
        "if (weak) mpc.branch(1, 11) = 0; end",
    ],
)
def test_matpower_code_that_may_change_the_network_is_refused(refusal, code):
    message = refusal(GRID + code)
    assert "line 24" in message
    assert "savecase" in message


def test_matpower_code_that_changes_amounts_is_noted(load):
    graph = load(GRID + "mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;\nmy_changes\n")
    assert "line 24: the code that changes PD is not run" in notes(graph)
    assert "line 25: code such as 'my_changes' is not run" in notes(graph)


def test_matpower_sources_are_what_gives_real_power(load):
    graph = load(
        "mpc.bus = [1 3 0; 2 2 0; 3 2 1; 4 1 -2; 5 4 0];\nmpc.branch = [1 2; 2 3; 3 4];\n"
        "mpc.gen = [1 0 0 0 0 1 1 1 0 0; 2 0 0 9 -9 1 1 1 0 0; 3 -4 0 0 0 1 1 1 0 -4];\n"
        "mpc.storage = [1];"
    )
    assert (marked(graph, "source"), marked(graph, "load")) == ({1: True, 4: True}, {3: 5})
    assert marked(graph, "in_service") == {5: False}
    assert "are not sources: at 2" in notes(graph)
    assert "makes a bus a source: at 4" in notes(graph)
    assert "mpc.storage" in graph.graph["symrel"]["skipped"]


def test_matpower_dc_lines(load):
    text = (
        "mpc.bus = [1 3; 2 1; 3 1; 4 1];\nmpc.branch = [];\nmpc.dcline = [\n"
        "1 2 1 0 0 0 0 1 1 -70 50\n2 3 1 0 0 0 0 1 1 0 50\n3 4 1 0 0 0 0 1 1 -50 -5];"
    )
    graph = load(text)
    assert list(graph.edges(data="capacity")) == [(1, 2, 70), (2, 3, 50), (4, 3, 50)]
    assert list(graph.edges(data="directed", default=True))[:2] == [(1, 2, False), (2, 3, True)]
    assert "(2 to 3 and 4 to 3); give --undirected" in notes(graph)
    assert not load(text, directed=False).is_directed()


def test_matpower_numbers_its_three_phase_buses_apart(load):
    graph = load(
        "mpc.bus = [1 3]; mpc.branch = []; mpc.bus3p = [1 1; 2 1]; mpc.buslink = [1 1 2 1];\n"
        "mpc.line3p = [1 2 1 1 1 0.5]; mpc.load3p = [1 1 1 100 200 200];"
    )
    assert list(graph.edges()) == [(1, "3p2"), ("3p1", "3p2")]
    assert marked(graph, "load") == {"3p1": 0.5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GRID[: GRID.index("\t10\t30")], "line 13: this [ is never closed"),
        (GRID[: GRID.index("mpc.branch")], "no table mpc.branch"),
        (GRID.replace("21.7", "21,7"), "line 6: '20 | 2 | 21 | 7 | 0 | 1' has 6 columns"),
        (GRID.replace("21.7", "NaN"), "line 6: PD is 'NaN'"),
        (GRID.replace("\t20\t30\t", "\t20\t40\t"), "line 15: an edge names 40"),
        (GRID.replace("\t20\t5\t", "\t40\t5\t"), "line 11: there is no bus 40"),
        (GRID.replace("\t30\t1\t", "\t30.5\t1\t"), "line 7: BUS_I is no bus number"),
        (GRID.replace('"End";', ""), "bus_name has 2 names"),
    ],
)
def test_matpower_refusals(refusal, text, message):
    assert message in refusal(text)


WATER = """[TITLE]
A town's "mains" [draft]
[JUNCTIONS]
;ID Elev Demand
 A 10 5
 B 10 2.5 day ; replaced below
 "Old Mill" 10 -3
 D 10
[RESERVOIRS]
 R 50
[TANKS]
 T 40 5 0 10 20 0
[PIPES]
 main A B 1000 12 100
 spur B "Old Mill" 250 8 100 0 CV
 tie A D 10 8 100 Closed
 fill B T 10 8 100 0 Open
[PUMPS]
 lift R A HEAD curve
[VALVES]
 reduce B D 8 PRV 30
 limit T D 8 FCV 30
[DEMANDS]
 B 1
 B 0.5
[PATTERNS]
 day 0 1
 never 0 0
[COORDINATES]
 A 1.5 -2
[END]
"""


def water(extra):
    return WATER.replace("[END]", extra + "\n[END]")


def test_epanet(load):
    graph = load(WATER)
    assert marked(graph, "source") == {"Old Mill": True, "R": True, "T": True}
    assert marked(graph, "load") == {"A": 5, "B": 1.5}
    assert graph.nodes["A"] == {"kind": "junction", "x": 1.5, "y": -2, "load": 5}
    found = links(graph)
    assert found["main"] == (
        "A",
        "B",
        {"kind": "pipe", "km": 0.3048, "diameter": 12, "directed": False},
    )
    one_way = {name: it[:2] for name, it in found.items() if it[2].get("directed", True)}
    assert one_way == {"spur": ("B", "Old Mill"), "lift": ("R", "A"), "reduce": ("B", "D")}
    assert [name for name, it in found.items() if it[2].get("in_service") is False] == ["tie"]
    assert "3 one-way links (spur, lift and reduce); give --undirected" in notes(graph)
    assert links(load(water("[options]\nunits lps")))["main"][2]["km"] == 1
    assert links(load(WATER, columns={"bore": "diameter"}))["spur"][2]["bore"] == 8


def test_epanet_direction_decides_the_answer(tmp_path):
    (path := tmp_path / "town.inp").write_text(WATER)
    assert answer(f"reliability {path} -p 0.9 -s T -t R")["reliability"] == 0
    # T reaches B at once or by way of D, and then needs the main and the pump.
    expected = (1 - 0.1 * (1 - 0.81)) * 0.81
    found = answer(f"reliability {path} -p 0.9 -s T -t R --undirected")["reliability"]
    assert found == pytest.approx(expected)


RULE = "[RULES]\nRULE 1\nIF TANK T LEVEL BELOW 1\n"


@pytest.mark.parametrize(
    ("extra", "out"),
    [
        ("[STATUS]\ntie Open\nlimit closed", {"limit"}),
        ("[STATUS]\nlift 0\nreduce 0", {"tie", "lift"}),
        ("[CONTROLS]\nLINK tie OPEN AT TIME 6\nLINK main CLOSED AT TIME 6", set()),
        ("[CONTROLS]\nLINK tie CLOSED IF NODE T ABOVE 5", {"tie"}),
        ("[CONTROLS]\nLINK tie OPEN AT TIME 6 DISABLED", {"tie"}),
        ("[STATUS]\nlift Closed\n[CONTROLS]\nLINK lift 1.2 AT TIME 6", {"tie"}),
        (RULE + "THEN PUMP lift STATUS IS CLOSED\nAND PIPE tie STATUS IS OPEN", set()),
        (RULE + "THEN PIPE tie STATUS IS CLOSED\nELSE PIPE tie STATUS IS OPEN", set()),
        (RULE + "AND PIPE tie STATUS IS OPEN\nTHEN PUMP lift STATUS IS CLOSED", {"tie"}),
        (RULE + "THEN PIPE tie STATUS IS OPEN\nDISABLED", {"tie"}),
        ("[PUMPS]\nspare R A POWER 5 SPEED 0", {"tie", "spare"}),
        ("[PUMPS]\nspare R A POWER 5 PATTERN never", {"tie", "spare"}),
        ("[PUMPS]\nspare R A POWER 5 PATTERN day\n[STATUS]\nspare Closed", {"tie"}),
    ],
)
def test_epanet_link_is_out_of_service_if_nothing_opens_it(load, extra, out):
    graph = load(water(extra))
    assert {name for name, it in links(graph).items() if "in_service" in it[2]} == out
    assert out or "can open them: tie" in notes(graph)


def test_epanet_pressure_valve_that_is_held_open_is_two_way(load):
    assert links(load(water("[STATUS]\nreduce Open")))["reduce"][2]["directed"] is False


def test_epanet_says_what_it_leaves(load):
    graph = load(WATER.replace("[END]", "[EMITTERS]\nD 1\n[HYDRANTS]\nD\n[QUALITY]\n"))
    assert "no [END]" in notes(graph)
    skipped = graph.graph["symrel"]["skipped"]
    assert {"the emitters and leaks", "the section [HYDRANTS]"} <= set(skipped)
    assert "the water quality" not in skipped


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("[PIPES]\nmain A D", "line 32: a second link has the id 'main'"),
        ("[PIPES]\nnew A", "line 32: 'new | A' is too short"),
        ("[PIPES]\nnew A Z", "line 32: an edge names 'Z'"),
        ("[PIPES]\nnew A B 1,5", "line 32: the length is '1,5'"),
        ("[PIPES]\nnew A B 1 1 1 0 Shut", "line 32: the status is 'Shut'"),
        ("[VALVES]\nnew A B 8 XYZ", "line 32: the valve's type is 'XYZ'"),
        ("[STATUS]\nMAIN Closed", "line 32: no link has the id 'MAIN'"),
        ("[STATUS]\n1 9 Closed", "line 32: this sets a range"),
        ("[DEMANDS]\nZ 1", "line 32: no node has the id 'Z'"),
        ("[OPTIONS]\nUnits buckets", "line 32: Units is 'buckets'"),
    ],
)
def test_epanet_refusals(refusal, extra, message):
    assert message in refusal(water(extra))


ROADS = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 4
<FIRST THRU NODE> 1\t\t
<NUMBER OF LINKS> 3
<ORIGINAL HEADER>~ Tail Head ;
<END OF METADATA>

~\tInit node \tTerm node \tCapacity (veh/h) \tLength (ft) \tFree Flow Time (min)\t;
\t1\t2\t900.125\t5000\t1.5\t;
~ a comment
\t2\t3\t0\t100\t2\t;
\t1\t3\t50\t100\t2;
"""


def test_tntp(load):
    graph = load(ROADS)
    assert graph.is_directed()
    assert dict(graph.nodes(data=True)) == {1: {"zone": True}, 2: {"zone": True}, 3: {}, 4: {}}
    assert graph.edges[1, 2, 0] == {"capacity": 900.125, "km": 1.524, "free_flow_time": 1.5}
    assert list(graph.edges()) == [(1, 2), (1, 3), (2, 3)]
    assert not notes(graph)


def test_tntp_without_headings_and_with_its_own_numbers(load):
    graph = load("<NUMBER OF NODES> 2\n<END OF METADATA>\n700 90 5 6 7 8 ;\n")
    assert list(graph) == [90, 700]
    assert graph.edges[700, 90, 0] == {"capacity": 5, "length": 6, "free_flow_time": 7, "b": 8}


def test_tntp_zones_that_no_route_may_pass_through(load):
    graph = load(ROADS.replace("NODE> 1", "NODE> 3"))
    assert marked(graph, "transit") == {1: False, 2: False}
    assert "line 3: no route may pass through a node below 3" in notes(graph)
    assert "1 such node (2)" in notes(graph)
    graph.remove_edges_from(list(graph.out_edges(2)))
    assert sr.reliability(sr.System(graph, sr.Reach(1, 3), p=0.9)).reliability == pytest.approx(0.9)
    # A zone with one way in and out leads nowhere else.
    assert not notes(load("<NUMBER OF NODES> 2\n<FIRST THRU NODE> 2\n1 2;\n2 1;\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROADS[: ROADS.rindex("\t1\t3")], "line 4: this states 3 links, but the file has 2"),
        (ROADS[:-8], "line 12: '1 | 3 | 50' is not a whole link"),
        (ROADS.replace("\t2\t3\t", "\t2\t7\t").replace("S> 4", "S> 3"), "states 3 nodes"),
        (ROADS.replace("NODES> 4", "NODES> 999999999"), "over 5,000,000 vertices"),
        (ROADS.replace("\t50\t", "\tmany\t"), "line 12: capacity is 'many'"),
        ("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 6\nOrigin 1\n2 : 6;\n", "ends in _net"),
    ],
)
def test_tntp_refusals(refusal, text, message):
    assert message in refusal(text)


def test_the_user_can_keep_in_what_is_out_of_service(tmp_path):
    (path := tmp_path / "grid.m").write_text(GRID)
    option = notes(sr.read(path)).rpartition("give ")[2]
    assert answer(f"reliability {path} -p 0.9 {option}")["reliability"] == pytest.approx(0.972)


@pytest.mark.parametrize("text", [GRID, WATER, ROADS], ids=["MATPOWER", "EPANET", "TNTP"])
@pytest.mark.parametrize("suffix", ["csv", "graphml", "json"])
def test_a_converted_case_keeps_its_sources_and_loads(load, tmp_path, text, suffix):
    graph = load(text)
    sr.write(graph, path := tmp_path / f"net.{suffix}")
    for name in ("source", "load", "zone"):
        expected = {str(vertex): value for vertex, value in marked(graph, name).items()}
        assert {str(v): value for v, value in marked(sr.read(path), name).items()} == expected


def test_every_load_of_a_case_is_fed(load):
    # A is fed by the pump, or by the main from B; B by the tank, or by the main from A. The valve
    # and the check valve lead only away from B. So two of the pump, main and fill must work.
    found = sr.reliability(sr.System(load(WATER), sr.Fed(), p=0.9)).reliability
    assert found == pytest.approx(0.972)
