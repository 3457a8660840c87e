"""Damaged files give a graph or an InputError, and nothing else."""

import gzip
from io import BytesIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symrel import InputError
from symrel.formats import FORMATS, read

SAMPLES = [
    b'# credit\nTitle\nfrom,to,p,directed,km\na,"b c",0.9,yes,1\nb c,d,9/10,no,2\n',
    b"a;b;0,9\nb;c;1.234\n",
    b",a,b\na,0,1\nb,1,0\n",
    b"3\n2\n1 2 0.5\n2 3 1e-5 # note\n",
    b"# u v\na b {'p': 0.9}\nb c {}\n",
    b'<?xml version="1.0" encoding="UTF-8"?><graphml><key id="p" for="edge"><default>1</default>'
    b'</key><graph edgedefault="directed"><node id="a"/><edge source="a" target="a" directed="0">'
    b'<data key="p">0.5</data></edge></graph></graphml>',
    b'graph [ directed 1 node [ id 1 label "&#65;" x [ y 1 ] ] edge [ source 1 target 1 q 1e-5 ] ]',
    b"0 1 1\n1 0 0,5\n1 0,5 0\n",
    b"c x\np g\nT 1 2\ne 1 2 0.5\n",
    b'*Vertices 3 1\n1 "a b"\n*Arcs :1 "x"\n1 2 0.5 l "y"\n*Edgeslist\n1 2 3\n*Matrix\n1 0\n',
    b'strict digraph { node [p=.9] a:n -> subgraph s { b, c } [label=<<b>x</b>>, q="1"+"e-5"] }',
    b"NODES (\n a ( 1 2 )\n b\n)\nLINKS (\n L ( a b ) 0 0 0 1 ( 1 2 )\n)\n",
    b'<network><networkStructure><nodes><node id="a"><coordinates><x>1</x></coordinates></node>'
    b"</nodes><links><link><source>a</source><target>a</target></link></links>"
    b"</networkStructure></network>",
    b'{"graph": {"symrel": {"version": 1, "terminals": [1]}}, "nodes": [{"id": 1, "x": [1, {}]}],'
    b'"edges": [{"source": 1, "target": 1, "p": {"fraction": "1/3"}, "srlg": ["a"], "y": {}}]}',
    b"# symrel-csv 1\n# directed\n# terminals,a\nfrom,to,p\na,,1\n'=b,,\na,'=b,0.5\n",
    b">>graph6<<IheA@GUAo\n",
    b":Fa@x^\n",
    b"&DI?AO?\n",
    b"function c = f\nc.bus = [1 3 0; 2 1 5];\nc.gen = [1 0 0 0 0 0 0 1 9 0];"
    b"\nc.bus_name = {'a';'b'}"
    b"\nc.branch = [1, 2 ...\n0 0 0 9];\nc.dcline = [1 2 1];\nif x, c.bus(:, [PD]) = 1; end % c\n",
    b"[JUNCTIONS]\nj 0 5\n[TANKS]\nt 1\n[PIPES]\np t j 1 1 1 CV\n[PUMPS]\nu t j PATTERN a"
    b"\n[PATTERNS]"
    b"\na 1\n[STATUS]\nu 0\n[RULES]\nTHEN PUMP u STATUS IS OPEN\n[DEMANDS]\nj -1\n[END]\n",
    b"<NUMBER OF NODES> 3\n<FIRST THRU NODE> 3\n~ from to length(ft)\n1 2 5;\n2 3 5;\n",
    b"c x\np min 2 1\nn 1 4\nn 2 -4\na 1 2 0 4 1\n",
    b"p edge 2 2\nn 1 3\ne 1 2\ne 2 1\n",
    b"SECTION Graph\nNodes 2\nArcs 1\nA 1 2 1\nEND\nSECTION Terminals\nRoot 1\nTP 2 1\nEND\nEOF\n",
    b"%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 0.5\n2 1 5e-1\n",
    b"%%MatrixMarket matrix array real skew-symmetric\n2 2\n1\n",
    b'<gexf><graph><attributes class="edge"><attribute id="0" title="p"><default>1</default>'
    b'</attribute></attributes><nodes count="1"><node id="a"/></nodes><edges><edge source="a" '
    b'target="a" type="mutual"><attvalues><attvalue for="0" value="1"/></attvalues></edge></edges>'
    b"</graph></gexf>",
    b"node,p\na,0.9\nb,1\n",
    gzip.compress(b"from,to\na,b\n", mtime=0),
]
PIECES = [bytes([byte]) for byte in b"\n\r\t ,;\"'#[]{}()*:=+\\<>&/%-.019e\x00\x1b\xff"]
PIECES += [b"", b"\xff\xfe", b"1e999999999999999999999", b"9" * 5000, b"from,to\n", "²".encode()]


@st.composite
def mangled(draw):
    data = draw(st.sampled_from(SAMPLES))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        end = start + draw(st.sampled_from([0, 0, 1, 2, 5, 1000]))
        data = data[:start] + draw(st.sampled_from(PIECES) | st.binary(max_size=3)) + data[end:]
    return data


@settings(derandomize=True, deadline=None, database=None, max_examples=400)
@given(mangled())
def test_only_input_errors(data):
    for format in (None, *FORMATS):
        check(data, format=format)
    check(data, listed_twice=True, columns={"from": "a", "to": "column2"})
    for companion in ("nodes", "terminal_file", "probability_file"):
        check(b"from,to\na,b\n", **{companion: BytesIO(data)})


@pytest.mark.parametrize("part", ["xl/workbook.xml", "xl/worksheets/sheet1.xml", None])
def test_only_input_errors_from_workbooks(workbook, part):
    rows = [["from", "to", "p"], ["a", 1, 0.9]]

    @settings(derandomize=True, deadline=None, database=None, max_examples=25)
    @given(st.floats(0, 1), st.sampled_from(PIECES))
    def check_damage(place, piece):
        def damage(data):
            start = int(place * len(data))
            return data[:start] + piece + data[start + 1 :]

        check(workbook({"A": rows}, {part: damage}) if part else damage(workbook({"A": rows})))

    check_damage()


def check(data, **options):
    try:
        messages = read(BytesIO(data), **options).graph["symrel"]["notes"]
    except InputError as error:
        messages = [str(error)]
    assert all(text.startswith("<input>") and text.isprintable() for text in messages)
