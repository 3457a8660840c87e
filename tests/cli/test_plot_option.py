"""--plot, on each command that has it."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import symrel as sr
from tests.command import run

MESH = "--links 10 --coverage 0.9 --failure-rate 1e-3 --restoration-rate 9 --repair-rate 1"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def texts(path):
    return {"".join(item.itertext()) for item in ElementTree.parse(path).findall(".//{*}text")}


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("info bridge", "source"),
        ("info bridge -p nosuch", "t"),
        (
            "reliability bridge -p 0.9 --method factoring",
            "Criticality (share of the unreliability)",
        ),
        ("importance bridge -p 0.9 --by risk-reduction-worth", "Risk reduction worth"),
        ("polynomial bridge", "Unreliability"),
        ("compare bridge complete:2", "p = 0.5"),
        ("hops bridge -p 0.9", "never: 0.02152"),
        ("delay complete:2 -p 0.9 --delay 2.5", "mean, if it works: 2.5"),
        ("lifetime complete:2 --rate 0.01", "mean time to failure: 100"),
        ("availability bridge --mtbf 9 --mttr 1", "in the long run: 0.97848"),
        (f"survivability {MESH} --stages 1", "reduced model (approximate)"),
    ],
)
def test_the_picture_is_written_and_the_answer_unchanged(command, shown):
    result = run(f"{command} --json --plot out.svg")
    assert result.exit_code == 0, result.stderr
    assert json.loads(result.stdout) == json.loads(run(f"{command} --json").stdout)
    assert shown in texts("out.svg")
    assert ("Difference in reliability" in texts("out.svg")) == command.startswith("compare")


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_suffix_gives_the_format(tmp_path, name, start):
    assert run(f"info bridge --plot {name}").exit_code == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("name", "complaint"),
    [("a.jpg", ".svg, .png or .pdf"), ("no/a.svg", "no folder"), (".", "a folder")],
)
def test_a_bad_file_is_refused_before_the_network_is_read(name, complaint):
    result = run(f"reliability missing.csv --plot {name}")
    assert result.exit_code == 2
    assert complaint in result.stderr


@pytest.mark.parametrize("command", ["hops bridge", "availability bridge -p 0.9"])
def test_a_picture_that_fails_leaves_the_old_file(tmp_path, command):
    (tmp_path / "a.svg").write_text("old")
    result = run(f"{command} --plot a.svg")
    assert (result.exit_code, "needs numbers" in result.stderr) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_importance_that_is_over_budget_leaves_a_plain_picture(monkeypatch):
    def refuse(*_, **__):
        raise sr.BudgetError("too wide")

    monkeypatch.setattr("symrel.present.plots.network.importance", refuse)
    result = run("reliability bridge -p 0.9 --plot a.svg")
    assert (result.exit_code, "no colours" in result.stderr) == (0, True)
    assert texts("a.svg") == {"s reaches t", "source", "target", *"sabt"}


def test_letters_that_the_font_lacks_get_one_note():
    result = run("info - --plot a.png", "from,to\n東京,大阪\n")
    assert (result.exit_code, result.stderr.count("the font lacks")) == (0, 1)


def test_drawing_leaves_matplotlib_as_it_was(request):
    script = """
import sys, matplotlib, symrel as sr
from symrel.present.plots.canvas import rendered
settings = lambda: repr(dict.items(matplotlib.rcParams))  # its own repr would load pyplot
before = settings()
ax = sr.plot_network(sr.network("bridge"))
rendered(ax, "svg")
print(ax._repr_png_()[1:4], settings() == before, "matplotlib.pyplot" in sys.modules)
"""
    found = subprocess.check_output([sys.executable, "-c", script], cwd=request.config.rootpath)
    assert found.split() == [b"b'PNG'", b"True", b"False"]


def test_a_missing_folder_is_said_once():
    assert run("info bridge --plot no/a.svg").stderr.count("cannot write") == 1
