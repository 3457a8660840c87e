"""Files on the command line."""

from pathlib import Path

import pytest

from tests.command import answer, run

# Two paths from s to t: 1 - (1 - 0.5 * 0.5) * (1 - 0.8 * 0.5) = 0.55.
RELNET = "p g\nT s t\ne s a 0.5\ne s b 0.8\ne a t 0.5\ne b t 0.5\n"


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_files_question_is_the_default():
    assert answer("reliability - --exact", RELNET)["reliability"] == "11/20"
    assert "asking about the file's terminals, s and t" in run("reliability -", RELNET).stderr
    other = run("reliability - --all", RELNET)
    assert ("all vertices are connected" in other.stdout, other.stderr) == (True, "")


def test_terminal_and_probability_files():
    Path("t").write_text("1 4\n")
    Path("p").write_text("0.5 0.8 0.5 0.5")
    command = "reliability - --terminal-file t --probability-file p --exact"
    assert answer(command, "1 2\n1 3\n2 4\n3 4\n")["reliability"] == "11/20"


def test_a_graphml_default_and_its_override():
    text = (
        '<graphml><key id="p" for="edge"><default>0.9</default></key>'
        '<graph edgedefault="undirected"><node id="a"/><node id="b"/><node id="c"/>'
        '<edge source="a" target="b"/><edge source="b" target="c"><data key="p">0.5</data></edge>'
        "</graph></graphml>"
    )
    assert answer("reliability - --exact", text)["reliability"] == "9/20"


@pytest.mark.parametrize("name", ["net.csv", "net.graphml", "net.json.gz"])
def test_convert_keeps_the_question_and_the_vertices_values(name):
    Path("sites").write_text("node,p\ns,0.5\n")
    assert run(f"convert - {name} --nodes sites", RELNET).exit_code == 0
    assert answer(f"reliability {name} --exact")["reliability"] == "11/40"


def test_convert_to_standard_output():
    assert run("convert ladder:1 - --to csv").stdout == "from,to\n0,1\n"


def test_cuts_and_lengths():
    command = "reliability - --cuts-per-1000km 4 --km len --repair-hours 20 --exact"
    assert answer(command, "from,to,len\na,b,500\n")["unreliability"] == "1/220"  # 20 in 4,400


def test_a_weight_is_pointed_out_and_never_used():
    table = "from,to,weight\na,b,0.9\n"
    assert answer("reliability -", table)["reliability"] == "p"
    assert "give -p weight (works) or -q weight" in run("reliability -", table).stderr
    assert run("reliability - -p weight", table).stderr == ""


def test_info_tells_used_from_ignored():
    found = answer("info - -q down", "from,to,p,down,km\na,b,0.5,0.1,3\n")
    assert found["link_attributes_used"] == ["down"]
    assert found["link_attributes_ignored"] == ["km", "p"]


def test_info_forecasts():
    small, large = answer("info grid:5x5 -p 0.9"), answer("info complete:40 -p 0.9")
    assert (small["frontier"], small["in_reach"], large["in_reach"]) == (5, "yes", "no")
    unasked = answer("info - --directed", "from,to\na,b\n")
    assert (unasked["links"], unasked["in_reach"], "-s S" in unasked["problem"]) == (1, None, True)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("convert net.csv ./net.csv", "is also an input"),
        ("convert net.csv -", "(--to)"),
        ("info bridge --nodes net.csv", "--nodes is for files"),
        ("info net.csv --column p", "give --column once for each use"),
        ("info net.csv --directed --undirected", "keep one"),
        ("reliability net.csv -p 0.9 --outages-per-year 1 --repair-hours 2", "keep one"),
        ("availability net.csv --unit days --outages-per-year 1 --repair-hours 2", "in hours"),
    ],
)
def test_refusals(command, message):
    Path("net.csv").write_text("from,to\na,b\n")
    result = run(command)
    assert (result.exit_code, message in result.stderr) == (2, True)
