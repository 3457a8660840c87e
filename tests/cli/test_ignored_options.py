"""An option with no effect gets a note, which is true: the answer is the same without it."""

import re
from pathlib import Path

import pytest

from tests.command import run

FILES = {
    "ring.csv": "from,to\na,b\nb,c\nc,d\nd,a\n",
    "rated.csv": "from,to,p,failure_rate\na,b,0.9,1\nb,c,1,2\nc,a,0.7,3\n",
    "sites.csv": "node,p\na,0.9\nb,0.9\nc,0.9\nd,0.9\n",
    "ducts.csv": "node,srlg\na,east\nb,east\n",
    "paths.csv": "path,elements\nmain,a;b\nspare,a;c\n",
    "terminals.txt": "a c\n",
    "chances.txt": "0.5 0.6 0.7 0.8\n",
}
QUORUMS = "grid:3x3 -p 0.9 --directed --source-group 2:0,1,2 --group 2:6,7,8"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_text(content)


def printed(command):
    """The answer, less what only lists the inputs or digests them; and the notes."""
    result = run(command)
    assert result.exit_code == 0, result.stderr
    return re.sub(r"(?m)^Not used.*\n|v1-\S*", "", result.stdout).split(), result.stderr


def check_noted(command, option, reason):
    (with_it, notes), (without, others) = printed(f"{command} {option}"), printed(command)
    [note] = [line for line in notes.splitlines() if "no effect" in line]
    assert note.startswith(f"Note: {option.split()[0]} ")
    assert reason in note
    assert with_it == without
    assert note not in others


def check_heeded(command, option):
    with_it, notes = printed(f"{command} {option}")
    assert "no effect" not in notes
    assert with_it != printed(command)[0]


@pytest.mark.parametrize(
    ("command", "option", "reason"),
    [
        (f"reliability {QUORUMS}", "--backend numba", "no compiled kernel"),
        (f"importance {QUORUMS}", "--backend numba", "no compiled kernel"),
        ("reliability grid:1x3 -p 0.9", "--backend numba", "needs no sweep"),
        ("polynomial bridge", "--workers 2", "one process"),
        ("reliability bridge -p 0.9", "--delay 2", "no deadline"),
        ("cuts bridge --max-hops 2", "--delay 2 --node-delay 1", "and --node-delay have no"),
        ("hops bridge -p 0.9", "--node-delay 2", "no deadline"),
        ("explain bridge -p 0.9 --method obdd-hp", "--delay 2", "no deadline"),
        ("batch bridge -p 0.9 --workers 1", "--delay 2", "no deadline"),
        ("traffic bridge --shortest 2 --demand 1 -p 0.9", "--delay 2", "--by-delay"),
        ("traffic paths.csv -p 0.9 --show distribution", "--demand 2", "every demand"),
        ("batch bridge -p 0.9 --workers 1", "--overwrite", "no table"),
        ("closed-form ladder", "--perfect-terminals", "no vertex can fail"),
        ("reliability ring.csv -p 0.9 -k a -k b", "--terminal-file terminals.txt", "other options"),
        ("reliability ring.csv -q 0.1", "--probability-file chances.txt", "another option"),
        ("polynomial bridge --view all", "--exact", "a formula"),
        ("polynomial bridge --solve 0.9 --json", "--exact", "JSON"),
        ("expression bridge -p 1/3", "--exact", "a formula"),
        ("importance bridge --symbolic", "--exact", "a formula"),
        ("delay bridge --delay 1/3 --polynomial", "--exact", "a formula"),
        ("traffic paths.csv --demand 1 --show polynomial", "--exact", "a formula"),
        ("paths bridge", "--exact", "no probabilities"),
        ("compare bridge complete:2 --json", "--exact", "JSON"),
        ("closed-form ladder -p 1/3", "--exact", "give -n"),
        ("reliability bridge -p 1/3 --method factoring --steps", "--exact", "symrel explain"),
    ],
)
def test_an_idle_option_is_noted(command, option, reason):
    check_noted(command, option, reason)


@pytest.mark.parametrize(
    ("command", "option"),
    [
        ("reliability bridge -p 0.9 --within 2 --delay 1", "--node-delay 2"),
        ("reliability bridge -p 0.9 --delay 1 --and '-s s -t t --within 2'", "--node-delay 2"),
        ("delay bridge -p 0.9 --delay 1", "--node-delay 2"),
        ("closed-form ladder --fail both", "--perfect-terminals"),
        ("closed-form ladder -p 1/3 -n 2", "--exact"),
        ("polynomial bridge --solve 0.9", "--exact"),
        ("compare bridge complete:2", "--exact"),
        ("importance bridge", "--exact"),
        ("survival-signature bridge", "--exact"),
        ("lifetime rated.csv", "--exact"),
        ("reliability bridge -p 1/3", "--exact"),
        ("reliability bridge --node-p 0.9", "--perfect-terminals"),
        ("reliability ring.csv --nodes sites.csv -k a -k c", "--perfect-terminals"),
        ("reliability ring.csv --nodes ducts.csv --srlg-q 0.1 -k a -k c", "--perfect-terminals"),
        ("lifetime bridge --node-rate 1", "--perfect-terminals"),
        ("reliability petersen --perfect-terminals", "--node-p 0.9"),
        ("reliability bridge -p 0.9 --perfect-terminals", "--node-p 0.9"),
        ("polynomial bridge --node-p 0.9", "-p 0.9"),
        ("polynomial ring.csv --nodes sites.csv", "-p 0.9"),
        ("polynomial rated.csv", "-p 0.9"),
        ("polynomial bridge", "-p 1"),
        ("reliability ring.csv -p 0.9", "--terminal-file terminals.txt"),
        ("reliability ring.csv", "--probability-file chances.txt"),
    ],
)
def test_an_option_that_counts_is_not(command, option):
    check_heeded(command, option)


@pytest.mark.parametrize(
    "command",
    [
        "reliability bridge -p 0.9 --backend numba",
        f"reliability {QUORUMS} --backend python",
        "polynomial grid:6x7 --backend numba --workers 2",
    ],
)
def test_engine_options_that_are_followed_get_no_note(command):
    assert printed(command)[1] == ""


def test_a_verdict_keeps_its_status_and_its_notes():
    result = run("prove ring.csv --survives 2 --all --terminal-file terminals.txt")
    assert (result.exit_code, "--terminal-file has no effect" in result.stderr) == (1, True)


def test_a_refusal_has_no_notes():
    assert "Note" not in run("reliability bridge -p 2 --delay 1").stderr


@pytest.mark.parametrize(
    ("command", "option", "reason"),
    [
        ("reliability bridge -p 0.9", "--perfect-terminals", "no vertex can fail"),
        ("approximate rated.csv", "--perfect-terminals", "no vertex can fail"),
        ("lifetime bridge --rate 1", "--perfect-terminals", "no vertex can fail"),
        ("reliability petersen -p 0.9 --perfect-terminals", "--node-p 0.5", "every vertex"),
        ("lifetime complete:3 --rate 1 --perfect-terminals", "--node-rate 2", "every vertex"),
        ("reliability bridge", "--exact", "a formula"),
        ("approximate ring.csv", "--exact", "a formula"),
        ("explain bridge -p r --node-p 1/3", "--exact", "a formula"),
        ("lifetime bridge --time 1/3", "--exact", "a formula"),
        ("polynomial bridge", "-p 0.9", "any probability"),
        ("cuts ring.csv", "-q 1e-4", "any probability"),
        ("compare bridge ring.csv", "-p 0.9", "any probability"),
        ("survival-signature bridge", "-p 0.9", "any probability"),
    ],
)
def test_an_option_that_the_network_makes_idle_is_noted(command, option, reason):
    check_noted(command, option, reason)
