"""Each option that a message about a file advises is taken from that message, and followed."""

import re
from fractions import Fraction
from io import StringIO

import pytest

import symrel as sr
from tests.command import answer, run

ADVICE = re.compile(
    r"--(?:un)?directed|--listed-twice|"
    r"(?:--(?:column|km|encoding|format|node-[pq])|-[pq]) (?:'[^']*'|[^\s,;)]+)"
)
CUTS = "--cuts-per-1000km 2 --repair-hours 12"
STREETS = "from,to,oneway,reversed\na,b,no,no\nb,a,no,yes\n"


def cable(km):
    """The availability of a link of this length under CUTS."""
    return 1 / (1 + 2 * km / 1000 * 12 / 8760)


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ("from,to,active\na,b,1\na,b,0\n", "-p 0.9", [0.99]),
        ("from,to,parallel\na,b,2\n", "-p 0.9", [0.9]),
        ("from,to,cables\na,b,2\n", "-p 0.9", [0.99]),
        ("from,to,lit\na,b,1\na,b,0\na,b,0\n", "-p 0.9", [0.9, 0.99]),
        ("from,to,in_service,is lit\na,b,1,y\na,b,1,n\na,b,1,n\n", "-p 0.9", [0.9, 0.99]),
        ("from,to,duplex\na,b,yes\n", "-p 0.9 -s b -t a", [0, 0.9]),
        ("from,to,oneway\na,b,yes\n", "-p 0.9 -s b -t a", [0.9]),
        (STREETS, "-p 0.9 -s a -s b -t a -t b", [0.81]),
        ("from,to,twoway\na,b,yes\nb,a,yes\n", "-p 0.9 -s a -s b -t a -t b", [0.9, 0.81]),
        ("# Directed graph\na b\nb a\n", "-p 0.9 -s a -s b -t a -t b", [0.99, 0.9]),
        ("# Here all is one-way\na b\n", "-p 0.9 -s b -t a", [0]),
        ("digraph { a -> b [dir=none] }", "-p 0.9 -s b -t a", [0]),
        ("graph { a -- b [dir=forward] }", "-p 0.9 -s b -t a", [0.9]),
        ("id,from,to\n1,a,b\n2,b,a\n", "-p 0.9 -s a -s b -t a -t b", [0.9, 0.81]),
        ("from,to\na,b\nb,a\nb,c\n", "-p 0.9 -s c -t a --listed-twice", [0.81]),
        ("from,to\na,b\nb,a\nb,c\n", "-p 0.9 -s a -t c", [0.81]),
        ("digraph { a -> b -> a -> c }", "-p 0.9 -s b -t c --undirected", [0.81]),
        (",a,b\na,0,3\nb,3,0\n", "-p 0.9", [0.999]),
        (",a,b,c\na,0,1,1\nb,1,0,0\nc,0,1,0\n", "-p 0.9 -s c -t a", [0.81, 0.981]),
        ("from,to,p\na,b,NaN\n", "-q 0.1", [0.9]),
        ("from,to,p\na,b,250\n", "-q 0.1", [0.9]),
        ("from,to,uptime\na,b,0.9\n", "", [0.9, 0.1]),
        ("from,to,Route length\na,b,300\n", CUTS, [cable(300)]),
        ("from,to,length_km,Distance (km)\na,b,300,200\n", CUTS, [cable(300)]),
        ("from,to\nŁódź,b\n".encode("cp1250"), "-p 0.9 -s Łódź", [0.9]),
    ],
)
def test_the_advice_works(text, options, values):
    advised = dict.fromkeys(ADVICE.findall(run(f"reliability - {options}", text).stderr))
    if "-p " in options:
        advised.pop("-p weight", None)  # the user has given the probability already
    advised.pop("-p or", None)  # as in "for a number give -p or -q"
    found = [answer(f"reliability - {options} {x}", text)["reliability"] for x in advised]
    assert found == pytest.approx(values)


def test_two_columns_are_set_aside_at_once():
    table = "from,to,active,parallel\na,b,no,2\n"
    advised = " ".join(re.findall(r"--column \S+", run("reliability - -p 0.9", table).stderr))
    assert answer(f"reliability - -p 0.9 {advised}", table)["reliability"] == 0.9


def test_an_undirected_file_is_directed_by_way_of_a_table():
    assert "symrel convert" in run("reliability - --directed -s a", "graph { a -- b }").stderr
    table = run("convert - - --to csv", "graph { a -- b }").stdout
    assert answer("reliability - --directed -s b -p 0.9", table)["reliability"] == 0


def test_a_pair_that_differs_in_what_is_used():
    table = "from,to,up,duct\na,b,0.9,x\nb,a,0.8,y\n"
    command = "reliability - --listed-twice"
    assert "line 3: this is a link's second listing, with another up" in (
        run(f"{command} -p up", table).stderr
    )
    with pytest.raises(sr.InputError, match="not a number"):
        sr.System(sr.read(StringIO(table), listed_twice=True), sr.Connected(), p="up")
    assert answer(f"{command} -p 1 --srlg duct --srlg-q 0.5", table)["reliability"] == 0.25


def test_parallel_streets_find_their_own_reverses(load):
    table = "u,v,osmid,reversed,m\n1,2,7,False,50\n1,2,8,False,90\n2,1,8,True,90\n2,1,7,True,50\n"
    assert [m for *_, m in load(table, listed_twice=True).edges(data="m")] == [50, 90]


def test_opposite_one_way_streets_stay_two(load):
    graph = load(f"{STREETS}b,c,yes\nc,b,yes\n", listed_twice=True)
    links = sr.System(graph, sr.Reach("a")).links
    assert [(x.u, x.v, x.directed) for x in links] == [
        ("a", "b", False),
        ("b", "c", True),
        ("c", "b", True),
    ]


@pytest.mark.parametrize(
    ("above", "below", "note"),
    [
        ("", "Total,,30\n", "line 4: skipped 'Total |  | 30' as a row of totals"),
        ("", ",Grand total:,30\n", "row of totals"),
        ("", "SUM,-,30\nAverage,,15\n", "and 1 more like it"),
        ("", "Total,2 links,30\n", "row of totals"),
        ("", ",,30\n", "row of totals"),
        (",,km\n", "", "line 2: skipped this row of units (length in km)"),
        ("[-],[-],[km]\n", "", "row of units"),
        ("-,-,(km)\n", "", "row of units"),
    ],
)
def test_totals_and_units_are_skipped(load, above, below, note):
    graph = load(f"from,to,length\n{above}a,b,10\nb,c,20\n{below}")
    assert list(graph.edges(data="length")) == [("a", "b", 10), ("b", "c", 20)]
    (found,) = graph.graph["symrel"]["notes"]
    assert note in found


def test_what_only_resembles_a_total(load, refusal):
    assert list(load("from,to\na,b\nTotal,a\nTotal,Shell\n")) == ["a", "b", "Total", "Shell"]
    assert "does not name two ends" in refusal("from,to,km\na,b,10\nb,c,20\n,,25\n")


def test_units_that_change_the_meaning(load, refusal):
    assert load("from,to,q\n,,%\na,b,0.5\n").edges["a", "b", 0] == {"q": Fraction(1, 200)}
    assert "same unit" in refusal("from,to,mtbf,mttr\n,,years,h\na,b,2,4\n")
    assert "plain probabilities" in refusal("from,to,q\n,,ppm\na,b,1\n")
    assert "km is in 'miles'" in refusal("from,to,km\n,,miles\na,b,1\n")


def test_totals_under_vertices_and_paths(load):
    graph = load("from,to\na,b\n", nodes=StringIO("node,load\n,MW\na,1\nb,2\nTotal,3\n"))
    assert dict(graph.nodes(data="load")) == {"a": 1, "b": 2}
    paths = "path,capacity,elements\nmain,1,x\nspare,1,y\nTotal,2,\n"
    assert answer("traffic - --demand 2 -p 0.9", paths)["reliability"] == 0.81


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("KM", 1609.344),
        ("Distance (km)", 1609.344),
        ("length_km", 1609.344),
        ("Fibre length [m]", 1609344),
        ("Length in miles", 1000),
    ],
)
def test_lengths_under_their_headings(heading, value):
    table = f"from,to,{heading}\na,b,{value}\n"
    for named in ("", f"--km '{heading.lower()}'"):
        found = answer(f"reliability - {CUTS} {named}", table)["reliability"]
        assert found == pytest.approx(cable(1609.344), rel=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "graph { a [lat=0, lon=0]; b [lat=0, lon=1]; c [lat=NaN]; a -- b -- c }",
        "from,to,km\na,b,111.195\nb,c,\n",
        "from,to,km,in_service\na,b,111.195,1\nb,c,NA,1\na,c,,0\n",
    ],
)
def test_a_default_for_unknown_lengths(text):
    assert "--default-km" in run(f"reliability - {CUTS}", text).stderr
    command = f"reliability - {CUTS} --default-km 40"
    assert "1 link of 2 took the default, 40 km" in run(command, text).stderr
    # A degree of the equator is 111.195 km.
    assert answer(command, text)["reliability"] == pytest.approx(
        cable(111.195) * cable(40), rel=1e-12
    )


@pytest.mark.parametrize(
    "table", ["from,to,km\n1,2,1\n2,3,2\nTotal,2,3", "id,from,to\na,1,2\nb,2,3\nTotal,3,5"]
)
def test_totals_under_numbered_vertices(load, table):
    assert list(load(table).edges()) == [("1", "2"), ("2", "3")]


def test_units_in_headings():
    table = "from,to,Down %,MTBF (years),Repair (days),n\na,b,0.5,1,2,4\n"
    for options in ("-q 'down %'", "--column 'q=Down %'"):
        assert "for a percentage write 0.5%" in run(f"reliability - {options}", table).stderr
        mended = run(f"reliability - {options}", table.replace("0.5", "0.5%"))
        assert ("0.995" in mended.stdout, "percentage" in mended.stderr) == (True, False)
    for mark in ("--column '{}={}'", "--{} '{}'"):
        times = f"{mark.format('mtbf', 'MTBF (years)')} {mark.format('mttr', 'Repair (days)')}"
        assert "same unit" in run(f"availability - {times}", table).stderr
    outages = "--outages-per-year n --repair-hours 'Repair (days)'"
    assert (
        answer(f"reliability - {outages} --exact", table)["unreliability"] == "8/373"
    )  # 48 in 2,238


@pytest.mark.parametrize("heading", ["status", "out_of_service", "disabled"])
def test_the_advised_words_take_a_link_out_of_service(heading):
    table = f"from,to,{heading}\na,b,\na,b,perhaps\n"
    _, words = re.findall(r"write '(.*?)' or '(.*?)'", run("reliability -", table).stderr)[0]
    assert answer("reliability - -p 0.9", table.replace("perhaps", words))["reliability"] == 0.9


def test_a_terminal_is_put_back_in_service_under_any_heading():
    text, command = "graph { a [status=planned]; a -- b }", "reliability - -p 0.9 -s a"
    advised = re.findall(r"--column other=\w+", run(command, text).stderr)
    assert len(advised) == 2
    assert [answer(f"{command} {x}", text)["reliability"] for x in advised] == [0.9, 0.9]


def test_an_id_that_hides_a_label():
    text = "graph { 0 [name=1]; 1 [name=2]; 2 [name=0]; 0 -- 1 -- 2 }"
    notes = run("reliability - -p 0.9 -s 1 -t 0", text).stderr
    source, target = re.findall(r"give its id, (\d)", notes)
    assert answer(f"reliability - -p 0.9 -s {source} -t {target}", text)["reliability"] == 0.81
