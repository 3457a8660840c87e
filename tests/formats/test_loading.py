"""Opening, decoding and recognising a file."""

import gzip
import io
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import pytest

import symrel as sr
from symrel import InputError
from symrel.formats import read, source

TABLE = "from,to,p\nZürich,Malmö,0.9\n"
LINKS = [("Zürich", "Malmö", {"p": 0.9})]
PARALLEL = {
    "csv": "from,to,p\na,b,0.9\na,b,0.9\n",
    "edgelist": "from to p\na b 0.9\na b 0.9\n",
    "graphml": '<graphml><key id="p" for="edge"><default>0.9</default></key>'
    '<graph edgedefault="undirected"><node id="a"/><node id="b"/>'
    '<edge source="a" target="b"/><edge source="a" target="b"/></graph></graphml>',
    "gml": 'Creator "me"\ngraph\n[ node [ id "a" ] node [ id "b" ]\n'
    'edge [ source "a" target "b" p 0.9 ] edge [ source "a" target "b" p 0.9 ] ]',
    "json": '{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b", '
    '"p": 0.9}, {"source": "a", "target": "b", "p": 0.9}]}',
    "relnet": "c two links\np g\ne a b 0.9\ne a b 0.9\n",
    "dot": "/* two links */ graph {\ngraph [rankdir=LR]\nedge [p=0.9] a -- b; a -- b }",
}


@pytest.mark.parametrize("name", ["net", "net.txt", "net.csv"])
@pytest.mark.parametrize("format", PARALLEL)
def test_content_tells_the_format(load, format, name):
    graph = load(PARALLEL[format], name)
    assert type(graph) is nx.MultiGraph
    assert list(graph.edges(data=True)) == [("a", "b", {"p": 0.9})] * 2
    assert graph.graph["symrel"] == {"format": format, "notes": []}


@pytest.mark.parametrize(
    ("text", "p"),
    [
        *((text, None) for text in PARALLEL.values()),
        ("*Vertices 2\n*Edges\n1 2 0.9\n1 2 0.9\n", "weight"),
        ("NODES (\na\nb\n)\nLINKS (\nL1 ( a b )\nL2 ( a b )\n)\n", 0.9),
        (
            '<network><networkStructure><nodes><node id="a"/><node id="b"/></nodes><links>'
            + "<link><source>a</source><target>b</target></link>" * 2
            + "</links></networkStructure></network>",
            0.9,
        ),
    ],
)
def test_two_parallel_links_plain_and_packed(load, text, p):
    for content in (text, gzip.compress(text.encode())):
        system = sr.System(load(content), sr.Connected(), p=p)
        assert sr.reliability(system, exact=True).reliability == Fraction(99, 100)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_encodings_and_line_ends(load, encoding, end):
    graph = load(TABLE.replace("\n", end).encode(encoding))
    assert list(graph.edges(data=True)) == LINKS
    assert graph.graph["symrel"]["notes"] == []


def test_an_assumed_code_page_is_reported(load):
    graph = load(TABLE.encode("cp1252"))
    assert list(graph.edges(data=True)) == LINKS
    (note,) = graph.graph["symrel"]["notes"]
    assert "line 2: the file is not UTF-8 and was read as Windows-1252, which gives 'Zürich" in note


@pytest.mark.parametrize("file", [io.BytesIO(TABLE.encode()), io.StringIO("\ufeff" + TABLE)])
def test_open_files(file):
    assert list(read(file).edges(data=True)) == LINKS
    assert not file.closed


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"# a comment\n", "no links"),
        (b"\t# a,b\n\t# b\tc\n", "no links"),
        (bytes(range(256)), "not a text file"),
        (b"from,to\na,b\nb,\x00c\n", "line 3: '\\x00' is not text"),
        (TABLE.encode() + "Zürich,Oslo,1\n".encode("cp1252"), "line 3: byte 0xfc is not UTF-8"),
        (TABLE.encode("utf-16")[:-1], "is not UTF-16"),
        (gzip.compress(TABLE.encode(), mtime=0)[:-9], "gzip file is damaged"),
        (gzip.compress(gzip.compress(TABLE.encode(), mtime=0), mtime=0), "inside another"),
        (b"PK\x03\x04\x14\x00", "cannot read this workbook"),
        (b"\xd0\xcf\x11\xe0", "save it as plain .xlsx"),
        ('{"nodes": [], "links": []}', "no vertices"),
        ("[[1, 2],\n [2, 3]]", "JSON"),
        ("%%MatrixMarket matrix coordinate\n3 3 1\n1 2 5\n", "Matrix Market"),
        ('<?xml version="1.0"?><svg/>', "root 'svg'"),
        ("New York,Boston\n", "give --format edgelist or --format csv"),
    ],
)
def test_refusals(refusal, content, message):
    assert message in refusal(content)


def test_a_format_with_no_signature_is_refused_by_name(refusal):
    assert "Trivial Graph" in refusal("1 a\n2 b\n#\n1 2\n", "net.tgf")


def test_a_given_format_settles_doubt(load):
    assert list(load("New York,Boston\n", format="csv")) == ["New York", "Boston"]
    assert list(load("New York,Boston\n", format="edgelist")) == ["New", "York,Boston"]


def test_bad_arguments(tmp_path):
    for arguments, message in [
        ((tmp_path / "absent.csv",), "absent.csv: there is no such file"),
        ((tmp_path,), "directory"),
        (("a\0b",), "cannot read it"),
        ((3,), "give a path or an open file"),
        ((io.StringIO(TABLE), "ods"), "give one of csv, edgelist, graphml, gml"),
        ((io.StringIO(TABLE), "xlsx"), "no workbook"),
        ((io.TextIOWrapper(io.BytesIO(b"a \xff"), "utf-8"),), "binary mode"),
    ]:
        with pytest.raises(InputError, match=message):
            read(*arguments)


def test_size_limit(monkeypatch, refusal):
    monkeypatch.setattr(source, "MAX_BYTES", 10)
    assert "over the limit of 10 bytes" in refusal(TABLE)
    with pytest.raises(InputError, match="over the limit"):
        read(io.StringIO(TABLE))


def test_unpacked_size_limit(monkeypatch, refusal):
    monkeypatch.setattr(source, "MAX_BYTES", 1000)
    assert "the unpacked file is over the limit" in refusal(gzip.compress(b"a b\n" * 1000))


def test_readers_are_imported_on_demand():
    code = "import sys, symrel.formats; print([m for m in sys.modules if 'symrel.formats.' in m])"
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True).strip()
        == "['symrel.formats.registry']"
    )
