"""CSV and TSV."""

from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest

from symrel import Reach, System

PATH = [("a", "b", {"p": 0.9}), ("b", "c", {"p": 0.5})]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,p\na,b,0.9\nb,c,0.5",
        "Source;Target;P\na;b;0,9\nb;c;0,5\n",
        "sep=;\nu;v;p\na;b;0,9\nb;c;0.5\n",
        "node1\tnode2\tp\na\tb\t0,9\nb\tc\t0,5\n",
        "p,To Bus,From Bus\n0.9,b,a\n0.5,c,b\n",
        'Backbone\n\n,,\n from , to , p \n\n "a" , b ,"0,9"\nb,c,.5\n,,\n',
        '# From A, to B, "with thanks\n# source,target\nfrom,to,p\na,b,0.9\n\t# c,d,1\nb,c,0.5\n',
        "#from,to,p\na,b,0.9\nb,c,0.5\n",
        "from,to,p,\na,b,0.9,\nfrom,to,p,\nb,c,0.5\n",
    ],
)
def test_spellings_of_one_table(load, text):
    graph = load(text)
    assert list(graph.edges(data=True)) == PATH
    assert graph.graph["symrel"] == {"format": "csv", "notes": []}


def test_names_stay_text(load):
    graph = load('from,to\n01,1\nNA,None\nr#1,New York\n"Paris, TX",1e5\n1,#2\n#2,01\n')
    assert list(graph) == ["01", "1", "NA", "None", "r#1", "New York", "Paris, TX", "1e5", "#2"]
    assert graph.number_of_edges() == 6


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1", 1),
        ("0.9", 0.9),
        ("1E-05", 1e-5),
        ("9/10", Fraction(9, 10)),
        ("99.9%", Fraction(999, 1000)),
        ('"99,999 %"', Fraction(99999, 100000)),
        ("0." + "9" * 25, Decimal("0." + "9" * 25)),
        ("1e-400", Decimal("1e-400")),
    ],
)
def test_numbers_are_exact(load, cell, value):
    found = load(f"from,to,q\na,b,{cell}\n").edges["a", "b", 0]["q"]
    assert (found, type(found)) == (value, type(value))


def test_other_columns_are_kept(load):
    graph = load(
        "from,to,SRLG,Label, Length km ,key,source,code,ducts,MTBF\n"
        'a,b,1.10,7,12.5,3,map,007,"1,2",\n'
    )
    assert graph.edges["a", "b", 0] == {
        "srlg": "1.10",
        "label": "7",
        "Length km": 12.5,
        "key": 3,
        "source": "map",
        "code": "007",
        "ducts": "1,2",
    }


@pytest.mark.parametrize(
    "text", ["a,b,0.9\nb,c,0.5\n", "a;b;0,9\nb;c;0,5\n", "from,to,\na,b,0.9\nb,c,0.5\n"]
)
def test_an_unnamed_column_is_no_probability(load, text):
    graph = load(text)
    assert list(graph.edges(data=True)) == [
        ("a", "b", {"column3": 0.9}),
        ("b", "c", {"column3": 0.5}),
    ]
    assert "-p column3" in graph.graph["symrel"]["notes"][0]


@pytest.mark.parametrize("text", ["a,b\nb,u\nu,v\nv,a\n", "u,v,1\nv,a,2\na,b,3\nb,u,4\n"])
def test_links_that_resemble_a_header(load, text):
    assert nx.utils.edges_equal(load(text).edges(), map(tuple, ["ab", "bu", "uv", "va"]))


def test_rows_as_arcs(load):
    graph = load("to,from\na,b\n", directed=True)
    assert type(graph) is nx.MultiDiGraph
    assert list(graph.edges(data=True)) == [("b", "a", {})]


def test_a_mixed_network_suits_the_model(load):
    graph = load("from,to,Directed\na,b,no\nb,a,0\nb,c,TRUE\nc,a,\n")
    one_way = {(u, v): flag for u, v, flag in graph.edges(data="directed", default=True)}
    assert one_way == {("a", "b"): False, ("b", "a"): False, ("b", "c"): True, ("c", "a"): False}
    assert len(set(System(graph, Reach("a", "c"), p=0.9).links)) == 4


def test_two_way_rows_make_an_undirected_graph(load):
    graph = load("from,to,directed\na,b,false\n")
    assert type(graph) is nx.MultiGraph
    assert graph.edges["a", "b", 0] == {}


def test_gephi_type_column(load):
    assert load("Source,Target,Type\na,b,Directed\n").is_directed()
    assert not load("Source,Target,Type\na,b,fibre\n").is_directed()


def test_undirected_overrules_one_way_rows(load):
    assert type(load("from,to,directed\na,b,yes\n", directed=False)) is nx.MultiGraph


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("from,to\na,b\nb,a\n", "every link is listed twice"),
        ("from,to\na,Oslo\nOSLO,b\n", "line 3: 'Oslo' and 'OSLO' were read as two vertices"),
        ("from,to\n1,2\n2.0,3\n", "'2' and '2.0'"),
        ("from,to,oneway\na,b,yes\n", "oneway makes 1 link one-way"),
        ("Exported,May\nfrom,to\na,b\n", "line 2: skipped 1 row above this header"),
        ("Backbone\na,b\nb,c\n", "line 1: skipped 1 row as a title"),
        ("from,to,p,q\na,b,0.9,0.1\nb,c,0.9,0.2\n", "line 3: p = 0.9 and q = 0.2 do not add up"),
        ("source,target\nsource,a\n", "read as the header"),
        ("from;to;km;p\na;b;5.900;0,9\n", "km is kept as text"),
    ],
)
def test_notes(load, text, note):
    (found,) = load(text).graph["symrel"]["notes"]
    assert note in found


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,p\n\na,b,99\n", "net.csv, line 3: p: '99' is not a probability"),
        ("from,to,q\na,b,-0.1\n", "line 2: q: '-0.1' is not a probability"),
        ("from,to,p\na,b,NaN\n", "line 2: p: 'NaN' is not a number"),
        ("from,to,p\na,b,1/0\n", "'1/0' is not a number"),
        ("from,to,p\na,b,1e-999999999\n", "too long a number"),
        ("from,to,p\na,b,\x1b[2J\n", "'\\x1b[2J' is not a number"),
        ("from,to,mttr\na,b,-4\n", "mttr: '-4' is not a time"),
        ('from,to,mtbf\na,b,"8,760"\n', "write 8760 or 8,7600"),
        ("from;to;mtbf\na;b;8.760\n", "write 8760 or 8.7600"),
        ("from,to,directed\na,b,both\n", "line 2: directed is 'both'"),
        ("from,to,p,P\na,b,1,1\n", "2 columns are named 'p'"),
        ("from,to,p\na,b,0,9\n", "more cells than the header's 3"),
        ("from,to,p\na;b;0,9\n", "separate all cells by ','"),
        ("from,to,p\na,b,1\nTokyo,,1\n", "line 3: 'Tokyo |  | 1' does not name two ends"),
        ('from,to\na,"b\nb,c\n', "line 2: cannot split this row"),
        ('from,to\na,"b\nb,c"\n', "runs over lines"),
        ("from,to\na,b\n#b,c\n", "may be a link or a comment"),
        ("from,to\n", "no links under this header"),
        ("from\t\tto\nSydney\tPerth\t5\n", "between the two ends"),
        ("from,to,source,target\na,b,c,d\n", "could each be a link's end"),
        ("from,to,p\na,b,1\n\nnode,p\na,0.9\n", "table of vertices"),
        ("a,b\nfrom,to\nb,c\n", "stands above the header"),
        ("u,v\nv,w\n", "may be a header or a link"),
        ("left,right\na,b\nb,c\n", "may be a title or a header"),
        ("a,b,km\na,c,5\n", "may be a title or a header"),
        ("von;nach;p\n", "may be a title or a header"),
        ("0,1\na,b\nb,c\n", "may be a title or a header"),
        ("L1,1,2,0.9\nL2,2,3,0.8\n", "may name the link or its end"),
        ("a,b,c\nb,c,\n", "also appears after the second column"),
        ("1,2,3\n2,4\n3,4\n4,5\n", "has 3 fields where other rows have 2"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text, "net.csv")
