"""The formats, the picture and the command."""

import html
import io
import re
from itertools import combinations
from math import prod
from xml.etree import ElementTree

import networkx as nx
import pytest
from markdown_it import MarkdownIt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

import symrel as sr
from symrel.present.plots.canvas import rendered
from tests.command import answer, run
from tests.networks import grid

BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
NAMES = ["$x_1$ &amp; Zürich", "<b>*a*|`b`", r"\input{x}%#~^", '[c](d) "e"']
ODD = sr.System(
    nx.relabel_nodes(nx.Graph(sr.network("bridge").edges()), dict(enumerate(NAMES))),
    sr.Reach(NAMES[0], NAMES[3]),
    p=0.9,
)


def shown_and_tags(page):
    return html.unescape(re.sub("<.*?>", "", page)), set(re.findall(r"<(\w+)", page))


@pytest.mark.parametrize("method", ["obdd-h", "obdd-a", "factoring", "enumeration"])
def test_names_stay_text(method):
    found, plain = sr.explain(ODD, method), sr.explain(BRIDGE, method)
    render = MarkdownIt().enable(["table", "strikethrough"]).render
    for page in (lambda x: render(x.markdown()), lambda x: x._repr_html_()):
        shown, tags = shown_and_tags(page(found))
        assert all(name in shown for name in NAMES)
        assert tags <= shown_and_tags(page(plain))[1]
    assert all(name in found.text() for name in NAMES)
    latex = found.latex()
    assert r"\textbackslash{}input\{x\}\%\#\textasciitilde{}\textasciicircum{}" in latex
    assert r"\$x\_1\$ \&amp; Z\"{u}rich" in latex
    assert r"\input" not in latex
    assert latex.isascii()


def test_a_name_cannot_move_the_terminal_s_cursor():
    system = sr.System(nx.Graph([("a\x1b[2J", "b\nc")]), sr.Connected(), p=0.9)
    for method in ("auto", "factoring", "tie-sets"):
        text = sr.explain(system, method).text()
        assert "\x1b" not in text
        assert "b\nc" not in text


def test_dot_reads_back_with_the_thesis_s_ten_states_and_twenty_arrows():
    graph = sr.read(io.BytesIO(sr.explain(ODD).dot().encode()), "dot")
    states = [name for name in graph if name.startswith("N")]
    assert (len(states), len(graph.out_edges(states))) == (10, 20)
    assert sorted(u for u, _ in graph.in_edges("N10")) == ["N4", "N5", "N6", "N6"]
    assert r"\\input{x}" in sr.explain(ODD).dot()


@pytest.mark.parametrize(
    ("system", "size"), [(ODD, None), (grid(2, 4, sr.Connected()), None), (BRIDGE, (7, 3))]
)
def test_no_label_overlaps_another_or_leaves_its_box(system, size):
    given = size and Figure(size, dpi=200).add_subplot()
    ax = sr.plot_diagram(system, ax=given)
    assert given is None or ax is given
    FigureCanvasAgg(ax.figure).draw()
    texts = [text.get_window_extent() for text in ax.texts]
    boxes = [x.get_window_extent() for x in ax.patches if isinstance(x, FancyBboxPatch)]
    assert len(texts) > 2 * len(boxes) > 20
    for shapes in (texts, boxes):
        assert not any(a.overlaps(b) for a, b in combinations(shapes, 2))
    for text in texts:
        for box in [ax.figure.bbox, *filter(text.overlaps, boxes)]:
            assert box.count_contains(text.corners()) == 4


def test_the_picture_has_every_state_and_branch_and_names_as_text():
    ax = sr.plot_diagram(sr.explain(ODD))
    assert sum(isinstance(x, FancyArrowPatch) for x in ax.patches) == 20 + 2  # two are the key
    texts = {x.text for x in ElementTree.fromstring(rendered(ax, "svg")).iterfind(".//{*}text")}
    assert {f'["{NAMES[0]}"]*', "N10", "0.972", "0.1062", "R = 0.97848"} <= texts


def test_a_certain_system_is_one_box():
    ax = sr.plot_diagram(grid(2, 2, p=1))
    assert "works" in [text.get_text() for text in ax.texts]


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(sr.BudgetError, match="limits are 40 and 20"):
        sr.plot_diagram(grid(4, 4))
    with pytest.raises(sr.InputError, match="no levels"):
        sr.plot_diagram(BRIDGE, method="factoring")
    with pytest.raises(sr.InputError, match="worked out already"):
        sr.plot_diagram(sr.explain(BRIDGE), exact=True)


@pytest.mark.parametrize(
    ("flags", "start"),
    [
        ("", "Reliability by OBDD-H\n==="),
        ("--markdown --method obdd-a", "# Reliability by OBDD-A"),
        ("--latex", r"\documentclass"),
        ("--latex --fragment --method cut-sets", "% Needs the packages"),
        ("--dot --order t,b,a,s", "digraph"),
    ],
)
def test_the_command_prints_each_format(flags, start):
    printed = run(f"explain bridge -p 0.9 {flags}").stdout
    assert printed.startswith(start)
    assert "0.97848" in printed


def test_the_command_gives_json_and_takes_symbols():
    found = answer("explain bridge -p 0.9 --exact")
    assert (found["question"], found["reliability"]) == ("s reaches t", "12231/12500")
    assert found["levels"][1]["states"][0] == {
        "name": "N1",
        "label": "[s]* [a]",
        "probability": "1/10",
        "down": {"to": "fails", "probability": "1/100"},
        "up": {"to": "N4", "probability": "9/100"},
    }
    assert answer("explain grid:1x3 -p r --node-p v")["reliability"] == "r**2*v**3"


@pytest.mark.parametrize(
    ("suffix", "start"), [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("dot", b"di")]
)
def test_the_command_draws(tmp_path, suffix, start):
    file = tmp_path / f"bridge.{suffix}"
    assert "0.97848" in run(f"explain bridge -p 0.9 --plot {file}").stdout
    assert file.read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "status", "complaint"),
    [
        ("bridge --latex --markdown", 2, "different outputs"),
        ("bridge --fragment", 2, "is for --latex"),
        ("bridge --plot a.jpg", 2, ".svg, .png, .pdf or .dot"),
        ("bridge --plot missing/a.svg", 2, "no folder"),
        ("bridge --plot a.svg --method factoring", 2, "no levels"),
        ("net.dot --plot ./net.dot", 2, "also an input"),
        ("grid:6x6 -p 0.9 --plot a.svg", 3, "512 states"),
    ],
)
def test_a_refusal_prints_and_writes_nothing(tmp_path, monkeypatch, arguments, status, complaint):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "net.dot").write_text("graph { a -- b }")
    result = run(f"explain {arguments}")
    assert (result.exit_code, result.stdout) == (status, "")
    assert complaint in result.stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == ["graph { a -- b }"]


def test_markdown_sets_every_formula_as_mathematics():
    assert "| 1 | N1: $1 - p$ | N2: $p$ |" in run("explain bridge --markdown").stdout


@pytest.mark.parametrize(("name", "is_noted"), [("kms", True), ("up", False), ("0.9", False)])
def test_a_symbol_that_may_be_a_mistyped_column_is_noted(name, is_noted):
    result = run(f"explain - -p {name}", "from,to,km,up\na,b,460,0.9\n")
    assert result.exit_code == 0
    assert ("taken as a symbol; the file has km and up" in result.stderr) == is_noted


def test_a_long_fraction_can_break_across_lines_and_keeps_its_digits():
    system = sr.System(nx.path_graph(9), sr.Reach(0, 8), p="0.987654321")
    latex = sr.explain(system, exact=True).latex()
    assert f"{987654321**8}/{10**72}" in latex.replace(r"\allowbreak ", "")
    assert not re.search(r"\d{51}", latex)
    mixed = run("explain bridge -p r --node-p 0.987654321987 --exact --latex").stdout
    assert not re.search(r"\\frac\{\d{51}", mixed)
    assert r"\frac{12231}{12500}" in sr.explain(BRIDGE, exact=True).latex()


def test_the_factors_of_a_transformation_have_a_column_whose_product_is_the_answer():
    markdown = sr.explain(BRIDGE, "transformation").markdown()
    rows = re.findall(r"^\| \d+ \| (.*) \| (.*) \|$", markdown, re.MULTILINE)
    assert prod(float(factor) for *_, factor in rows if factor) == pytest.approx(0.97848)
    assert rows[1][0].startswith("A new link joins s to centre1 with probability 0.9")


def test_a_step_is_a_sentence():
    system = sr.System(nx.Graph(["st"]), sr.Reach("s", "t"), p=0.9)
    sentence = "s has one link left, s -- t, so it must work: multiply by 0.9."
    assert sentence in sr.explain(system, "transformation").text()
