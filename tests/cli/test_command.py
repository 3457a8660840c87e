"""The command line, as a user meets it."""

import json
import os
import signal
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import networkx as nx
import pytest

from symrel.cli import main
from symrel.engine.rules.partition import plain as blocks
from tests.command import answer, run

ABILENE = Path(__file__).parents[2] / "examples" / "abilene.csv"


def test_the_demo():
    result = run(f"verify {ABILENE}")
    assert result.exit_code == 0
    links = [line.split(",")[:2] for line in ABILENE.read_text().splitlines()[3:]]
    trees = sum(
        nx.is_tree(nx.Graph(some)) and len(nx.Graph(some)) == 11 for some in combinations(links, 10)
    )
    assert f"+ {trees}*p**10" in result.stdout
    for expected in ("11 vertices, 14 links", "all vertices are connected", "Nines", "Verified"):
        assert expected in result.stdout


def test_reliability_for_people():
    lines = run("reliability bridge -p 0.9").stdout.splitlines()
    assert [line.split(None, 1)[1] for line in lines[2:6]] == [
        "s reaches t",
        "0.97848",
        "0.02152",
        "1.67",
    ]
    assert "states 10" in lines[6]


def test_json_and_latex():
    found = answer("reliability bridge -q 10%")
    assert (found["reliability"], found["unreliability"]) == (0.97848, 0.02152)
    assert {"states", "widest_level", "frontier"} <= set(found["stats"])
    assert answer("reliability bridge -p 9/10 --exact")["reliability"] == "12231/12500"
    assert answer("reliability bridge -p 1")["nines"] is None
    assert answer("polynomial bridge")["counts"] == [0, 0, 2, 8, 5, 1]
    assert answer("polynomial bridge")["expr"] == "2*p**5 - 5*p**4 + 2*p**3 + 2*p**2"
    assert answer("verify bridge -p 0.9")["agrees"] is True
    assert r"\frac{12231}{12500}" in run("reliability bridge -p 0.9 --exact --latex").stdout
    assert r"2 \times 10^{-40}" in run("reliability bridge -q 1e-20 --latex").stdout
    assert "2 p^{5} - 5 p^{4} + 2 p^{3} + 2 p^{2}" in run("polynomial bridge --latex").stdout


def test_a_textbook_method_and_its_steps():
    assert answer("reliability bridge -p 0.9 --method factoring")["reliability"] == 0.97848
    assert answer("polynomial bridge --method cut-sets")["counts"] == [0, 0, 2, 8, 5, 1]
    working = "reliability complete:3 -s 0 -t 2 -p 0.9 --method transformation --steps"
    assert "Two links in parallel become one, 0 -- 2," in run(working).stdout
    assert answer(working)["steps"][0]["value"] == "81/100"
    assert "obdd-h" in run("reliability bridge --method best").stderr


@pytest.mark.parametrize("command", main.list_commands(None))
def test_every_command_is_listed_and_has_an_example(command):
    assert f"  {command}  " in run("--help").stdout
    assert f"symrel {command} " in run(f"{command} --help").stdout.partition("Example")[2]


def test_info():
    found = answer("info -", input="from,to,km\nx,y,1\ny,x,2\nz,z,3\n")
    assert (found["nodes"], found["links"], found["directed"]) == (3, 3, False)
    assert (found["parallel_links"], found["loops"], found["connected_parts"]) == (1, 1, 2)


STAR = "from,to,up,duct\nhub,a,0.5,x\nhub,b,0.5,x\nhub,c,0.5,y\n"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", "1/8"),
        ("--all", "1/8"),
        ("-s hub", "1/8"),
        ("-k a -k b", "1/4"),
        ("-s hub -t a -t b", "1/4"),
        ("-s hub -t a -t b --need 1", "3/4"),
        ("-s hub --group 2:a,b,c", "1/2"),
        ("-s hub --group any:a,b --group all:c", "3/8"),
        ("-s a -s b -s c --source-need 2 -t hub", "1/2"),
        ("--source-group any:a,b --group 2:hub,c,a", "5/8"),
        ("-s hub -t a --and '-s b -t c'", "1/8"),
        ("-s a -t hub --directed", "0"),
        ("-s a -t b --node-p 0.5", "1/32"),
        ("-s a -t b --node-q 0.5 --perfect-terminals", "1/8"),
        ("-k a -k b --srlg duct --srlg-q 0.5", "1/8"),
        ("--srlg duct --srlg-p x=0.5 --srlg-p y=1/4", "1/64"),
        ("--order c,b,a,hub --method obdd-a --max-memory 1GB --format csv", "1/8"),
    ],
)
def test_questions(options, expected):
    assert answer(f"reliability - -p up --exact {options}", input=STAR)["reliability"] == expected


def test_labels_name_vertices_unless_they_repeat(tmp_path):
    nodes = "".join(f'node [ id {i} label "{name}" ]' for i, name in enumerate(["Oslo", "X", "X"]))
    path = tmp_path / "net.gml"
    path.write_text(f"graph [ {nodes} edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]")
    found = answer(f"reliability {path} -s Oslo -t 2 -p 0.5")
    assert (found["question"], found["reliability"]) == ("Oslo reaches 2 (X)", 0.25)
    assert "ids 1 and 2" in run(f"reliability {path} -s Oslo -t X").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bridge -p 1.5", "between 0 and 1"),
        ("bridge -p nan", "neither a number"),
        ("bridge -p 0.9 -p 0.8", "more than once"),
        (f"{ABILENE} -s Seatle", "did you mean 'Seattle'"),
        (f"{ABILENE} --directed", "(-s S)"),
        ("missing.csv", "missing.csv"),
        ("grid:0x3", "grid:5x5"),
        ("bridge -t t", "no source"),
        ("bridge -s s -k a", "different questions"),
        ("bridge -s s --need 1", "give some"),
        ("bridge -s s -t a --need 2", "from 1 to 1"),
        ("bridge -s s --group a,b", "2:a,b,c"),
        ("bridge -s s --group 1:", "empty"),
        ("bridge --and '-p 1'", "--and"),
        ("bridge --order 0,1", "lacks"),
        ("bridge --method factoring --backend numba", "for the engine"),
        ("bridge --format csv", "is for files"),
        ("bridge --json --latex", "keep one"),
    ],
)
def test_bad_input_gets_one_message_and_exit_2(arguments, message):
    result = run(f"reliability {arguments}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_over_budget_is_exit_3():
    result = run("reliability grid:11x11 -p 0.9 --max-memory 1MB")
    assert result.exit_code == 3
    assert "frontier of 11" in result.stderr
    unchecked = run("verify grid:10x10 --all -p 0.9 --max-seconds 0.1")
    assert unchecked.exit_code == 3
    assert "Not verified" in unchecked.stdout


def test_a_disagreement_is_exit_1(monkeypatch):
    monkeypatch.setattr(blocks, "_failed", lambda state, slot: state)
    result = run("verify bridge -p 0.9 --node-p 0.9 --json")
    assert result.exit_code == 1
    assert json.loads(result.stdout)["counterexample"]["really_works"] is False


def test_names_cannot_drive_the_terminal():
    network = 'graph [ node [ id 0 label "a&#27;[2J" ] ]'
    assert "a\\x1b[2J reaches" in run("reliability - -p 0.5 -s 0", input=network).stdout
    assert "\x1b" not in run("reliability bridge -s '\x1b[2J'").stderr


def test_a_small_problem_loads_no_heavy_library():
    script = (
        "import sys; from symrel.cli import main\n"
        "main(['reliability', 'bridge', '-p', '0.9'], standalone_mode=False)\n"
        "print({'numba', 'numpy', 'sympy', 'dd', 'rich', 'flint'} & set(sys.modules))"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert output.endswith("set()\n")


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_long_work_shows_a_bar_and_stops_at_ctrl_c():
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "symrel", "reliability", "grid:12x3000", "-p", "0.9"]
    with subprocess.Popen(
        command,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        # A background job ignores Ctrl-C, and its children would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"Sweeping" not in shown:
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=60) == 130
        finally:
            process.kill()
            os.close(screen)
