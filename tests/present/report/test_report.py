"""The report: its figures, what it admits to, and how a browser shows it."""

import json
import os
import re
import shutil
import subprocess
from base64 import b64decode
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from html import unescape

import networkx as nx
import numpy as np
import pytest
import sympy
from matplotlib.image import imread

import symrel as sr
from symrel.model.rule import RuleError
from symrel.present.report import findings
from symrel.present.report.figures import DOWN, UP, percentage
from tests.command import answer, run
from tests.rules import EvenWeight, Reaches, ResidualConnectedness

SOURCE, TARGET = "<script>alert(1)</script>", '"><img src=x> $&$ {0}'
BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


def words(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html.partition("<body>")[2])).split())


def refuse(*_, **__):
    raise sr.BudgetError("it is too wide")


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    graph = nx.Graph([(SOURCE, "a"), (SOURCE, "b"), ("a", "b"), ("a", TARGET), ("b", TARGET)])
    sr.report(sr.System(graph, sr.Reach(SOURCE, TARGET), p=0.9), path, title="</title><i>")
    return path


@pytest.fixture
def quickly(monkeypatch):
    """Leaves out the curves, which take the longest."""
    monkeypatch.setattr(findings, "polynomial", refuse)


def test_the_bridge_has_its_textbook_figures(page):
    text = words(page.read_text(encoding="utf-8"))
    # 2.152% of 365 days. An outer link has Birnbaum 0.1062, and so saves 1.062% of the year.
    assert "Reliability 97.848% Unreliability 0.02152 Downtime per year 7.85 days" in text
    assert f"link {SOURCE} -- a 0.1 49.3% 3.88 days" in text
    assert "2 cuts of size 2 and 2 cuts of size 3" in text
    assert f"2 link {SOURCE} -- a, link {SOURCE} -- b 0.01" in text
    assert "R(p) = 2p 5 − 5p 4 + 2p 3 + 2p 2" in text
    assert "99% 99.9798% 106 minutes" in text
    assert "Verified: the engine agrees" in text
    assert "cuts come from the engine alone" in text
    assert f"symrel {sr.__version__}" in text


def test_the_page_refers_to_nothing_outside_itself(page):
    html = page.read_text(encoding="utf-8")
    assert re.findall(r'(?:src|href)="(\w*)', html) == ["data"] * 3
    assert not re.search(r"url\(|@import|<script|<link", html)


def browse(page, folder, *arguments):
    flags = [*FLAGS.split(), f"--user-data-dir={folder}", *["--no-sandbox"] * (os.geteuid() == 0)]
    command = [CHROMIUM, *flags, *arguments, page.as_uri()]
    return subprocess.run(command, capture_output=True, check=True, timeout=100).stdout.decode()


@pytest.mark.skipif(CHROMIUM is None, reason="no Chromium is installed")
@pytest.mark.parametrize("width", [1100, 500])
def test_a_browser_shows_the_map_and_keeps_names_as_text(page, tmp_path, width):
    shot = tmp_path / "shot.png"
    options = (f"--window-size={width},1400", f"--screenshot={shot}", "--dump-dom")
    dom = browse(page, tmp_path / "profile", *options)
    assert f"{SOURCE} reaches {TARGET}" in words(dom)
    assert (dom.count("<img"), dom.count("<script"), dom.count("<i>")) == (3, 0, 0)
    pixels = imread(shot)[..., :3]
    target_green = np.abs(pixels - np.array([0x00, 0x9E, 0x73]) / 255).max(axis=2) < 0.02
    assert target_green.sum() > 30


def test_no_probabilities_are_an_illustration_and_a_lost_part_says_so(quickly):
    made = sr.report(sr.System(nx.path_graph(2), sr.Connected()))
    text = words(made.html)
    assert "No probabilities were given" in text
    assert "Downtime per year, if p = 0.999 8.76 hours" in text
    assert "One failure is enough" in text
    assert "Left out: it is too wide" in text
    assert (made.assumed_p, list(made.omitted)) == (0.999, ["polynomial"])
    assert made.verification.agrees


def test_a_network_in_pieces_names_who_is_cut_off():
    text = words(sr.report(sr.System(nx.Graph(["ab", "bc", "xy"]), sr.Connected(), p=0.9)).html)
    assert "2 separate parts, and no link leads from the main one to x and y." in text
    assert "Reliability 0%" in text
    assert "weakest" not in text


def test_an_unreliability_too_small_for_a_float_is_not_zero(quickly):
    system = sr.System(nx.MultiGraph([(0, 1)] * 2), sr.Connected(), q="1e-200")
    assert "Reliability 1 − 1.0000000e-400" in words(sr.report(system).html)


def test_traffic_paths_have_a_report_with_no_map(quickly):
    system = sr.traffic_system({"a": ["x"], "b": ["y"]}, demand=1, p=0.9)
    html = sr.report(system).html
    assert "Reliability 99%" in words(html)
    assert "<img" not in html


def test_bounds_stand_in_for_an_answer_that_is_over_budget(monkeypatch):
    monkeypatch.setattr(findings, "reliability", refuse)
    made = sr.report(BRIDGE)
    assert made.answer.lower <= Fraction(12231, 12500) <= made.answer.upper
    assert "Unreliability 0.02151 to 0.02153" in words(made.html)
    assert "Nothing was verified" in words(made.html)


def test_bounds_are_rounded_outwards():
    assert [percentage(0.876544, 0.123456, way) for way in (DOWN, UP)] == ["87.65%", "87.66%"]
    assert [percentage(0.123456, 0.876544, way) for way in (DOWN, UP)] == ["12.34%", "12.35%"]


def test_with_no_time_the_page_has_no_answer_and_the_command_says_so():
    result = run("report bridge -p 0.9 --max-seconds 1e-9 -o -")
    assert result.exit_code == 3
    assert "There is no answer" in words(result.stdout)


def test_a_disagreement_heads_the_page(monkeypatch, tmp_path, quickly):
    checked = sr.verify(BRIDGE)
    wrong = replace(checked, rows=(replace(checked.rows[0], agrees=False),))
    monkeypatch.setattr(findings, "verify", lambda *_, **__: wrong)
    result = run(f"report bridge -p 0.9 -o {tmp_path}/a.html")
    assert result.exit_code == 1
    text = words((tmp_path / "a.html").read_text(encoding="utf-8"))
    assert text.index("trust no figure") < text.index("97.848%")


def test_the_network_is_not_overwritten(tmp_path):
    (links := tmp_path / "links.csv").write_text("from,to\na,b\n")
    result = run(f"report {links} -o {links}")
    assert (result.exit_code, "end its name with .html" in result.stderr) == (2, True)
    assert links.read_text() == "from,to\na,b\n"


def test_bad_arguments_are_refused():
    with pytest.raises(sr.InputError, match="needs numbers"):
        sr.report(sr.System(nx.path_graph(2), sr.Connected(), p=sympy.Symbol("r")))
    with pytest.raises(sr.InputError, match="needs a diagram"):
        sr.report(BRIDGE, method="factoring")
    with pytest.raises(sr.InputError, match="give a positive number"):
        sr.report(BRIDGE, max_seconds=0)


def commands(html):
    found = re.findall(r"<code>(.*?)</code>", html)
    return [unescape(re.sub(r"<[^>]*>", "", code)).removeprefix("symrel ") for code in found]


def test_notes_stand_above_the_answer_as_text(quickly):
    html = sr.report(BRIDGE, notes=[SOURCE]).html
    assert words(html).index(SOURCE) < words(html).index("97.848%")
    assert "<script" not in html


def test_the_page_has_its_notes_and_its_command_but_no_folder(tmp_path, monkeypatch, quickly):
    (folder := tmp_path / "secret plans").mkdir()
    (folder / "links.csv").write_text("from,to\na,b c\nb c,a\n")
    (folder / "sites.csv").write_text("node,lat,lon\na,0,0\nb c,0,1\n")
    result = run(
        f"report '{folder}/links.csv' --nodes '{folder}/sites.csv' -s a -t 'b c' "
        f"--cuts-per-1000km 2 --repair-hours 12 --title T -o '{folder}/r.html'"
    )
    html = (folder / "r.html").read_text(encoding="utf-8")
    head = words(html).partition("Unreliability")[0]
    notes = [line.removeprefix("Note: ") for line in result.stderr.splitlines()[:-1]]
    assert all(text.replace(f"{folder}/", "") in head for text in notes)
    assert "--listed-twice" in head
    assert "great circles" in head
    assert "2 cuts a year for each 1,000 km and 12 hours for a repair" in words(html)
    assert "secret" not in html
    (folder / "r.html").unlink()
    monkeypatch.chdir(folder)
    run(commands(html)[-1])
    assert (folder / "r.html").read_text(encoding="utf-8") == html


@pytest.mark.parametrize("given", ["", "-q 0.02 --node-q 0.001"])
def test_the_advice_gives_the_figures_of_the_page(given, monkeypatch, quickly):
    monkeypatch.setattr(findings, "verify", refuse)
    html = run(f"report grid:3x3 --all {given} -o -").stdout
    ranking, cutting, _ = commands(html)
    shares = [100 * row["criticality"] for row in answer(ranking)["components"][:10]]
    on_page = [float(share) for share in re.findall(r"([\d.]+)%<meter", html)]
    assert on_page == pytest.approx(shares, rel=5e-3)
    sizes = Counter(map(len, answer(cutting)["sets"]))
    assert all(f"{count} cuts of size {size}" in words(html) for size, count in sizes.items())


def test_a_crowded_map_names_only_what_matters(monkeypatch, quickly):
    monkeypatch.setattr(findings, "verify", refuse)
    graph = nx.path_graph([f"v{number}" for number in range(90)])
    nx.set_edge_attributes(graph, 1, "p")
    graph.edges["v40", "v41"]["p"] = 0.9
    html = sr.report(sr.System(graph, sr.Reach("v0", "v89"))).html
    shown, enlarged = (
        set(re.findall(r">(v\d+)</text>", b64decode(data).decode()))
        for data in re.findall(r'base64,([^"]*)', html)
    )
    assert shown == {"v0", "v40", "v41", "v89"} < enlarged


def test_a_report_prints_as_text_and_gives_its_data(quickly):
    made = sr.report(BRIDGE, title="The bridge")
    assert str(made).startswith("The bridge\n====")
    assert "\nDowntime per year  7.85 days\n" in str(made)
    assert "The smallest cuts\n-----" in str(made)
    assert r"link s -- a & 0.1 & $49.3\%$ & 3.88 days" in made.latex()
    assert json.loads(json.dumps(made.as_dict()))["answer"]["reliability"] == 0.97848


def test_a_monotone_rule_has_the_bridge_s_whole_report():
    made = sr.report(sr.System(sr.network("bridge"), Reaches(0, 3), p=0.9))
    text = words(made.html)
    assert (made.omitted, made.verification.agrees) == ({}, True)
    assert "Reliability 97.848%" in text
    assert "2 cuts of size 2 and 2 cuts of size 3" in text
    assert "R(p) = 2p 5 − 5p 4 + 2p 3 + 2p 2" in text


def test_a_rule_that_is_not_monotone_has_negative_shares_and_no_cuts():
    # It is down only if both ends work and the middle does not, or if nothing works: U = 0.082.
    # A perfect end makes that 0.09, which is 9.76% more, or 2.92 days.
    made = sr.report(sr.System(nx.path_graph("abc"), ResidualConnectedness(), node_p=0.9))
    text = words(made.html)
    assert "Unreliability 0.082 " in text
    assert "vertex b 0.1 100% 29.9 days vertex a 0.1 -9.76% -2.92 days" in text
    assert "negative if the downtime would grow" in text
    assert list(made.omitted) == ["smallest cuts"]
    assert re.search("The smallest cuts Left out: [^.]* monotone", text)
    assert "The shares and the savings come from the engine alone" in text
    assert "darker" not in text
    assert made.verification.agrees


def test_a_rule_that_never_works_is_not_blamed_on_its_links():
    never = type("Never", (EvenWeight,), dict.fromkeys(["finish", "works"], lambda *_: False))
    text = words(sr.report(sr.System(nx.Graph(["ab", "xy"]), never(), p=0.9)).html)
    assert "It never works, whatever fails. Check the rule" in text


@pytest.mark.parametrize("method", ["link", "works"])
def test_a_rule_s_fault_is_no_missing_section(method):
    broken = type("Broken", (EvenWeight,), {method: lambda *_: 1 / 0})
    with pytest.raises(RuleError, match=f"Broken.{method}"):
        sr.report(sr.System(nx.path_graph(3), broken(), p=0.9))
