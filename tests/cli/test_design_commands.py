import json

import pytest
from click.testing import CliRunner

from symrel.cli import main


def run(command, text=None):
    return CliRunner().invoke(main, command.split(), input=text, catch_exceptions=False)


def answer(command, text=None):
    return json.loads(run(f"{command} --json", text).stdout)


def test_cuts_show_labels_and_keep_to_their_limits():
    lines = run("cuts bridge --max-size 2").stdout.splitlines()
    assert sorted(lines[-2:]) == [
        "2     link a -- t, link b -- t",
        "2     link s -- a, link s -- b",
    ]
    found = answer("paths bridge --limit 3")
    assert (found["count"], found["by_size"]) == (4, {"2": 2, "3": 2})
    assert list(map(len, found["sets"])) == [2, 2, 3]


def test_a_list_that_is_cut_short_says_so():
    assert "--limit" in run("paths grid:4x4").stderr


def test_importance_ranks_by_the_measure_asked_for():
    series = "from,to,p\na,b,0.9\nb,c,0.5\n"
    [first] = answer("importance - --by criticality --limit 1 --exact", series)["components"]
    assert (first["component"]["link"], first["criticality"]) == (["b", "c"], "9/11")


def test_importance_without_probabilities_is_structural_or_symbolic():
    assert answer("importance bridge")["components"][-1]["birnbaum"] == 1 / 8
    assert "2*p**4 - 4*p**3 + 2*p**2" in run("importance bridge --symbolic").stdout


def test_lifetime_counts_what_wears_out():
    assert "49/(60*lambda)" in run("lifetime bridge").stdout
    assert "Can fail              4 vertices" in run("lifetime bridge --node-rate 1").stdout
    assert answer("lifetime bridge --rate 1 --time 0,1 --time 2")["times"] == [0, 1, 2]


def test_a_column_of_mtbf_needs_no_column_of_mttr():
    link = "from,to,mtbf\na,b,99\n"
    assert answer("availability - --mttr 1 --exact", link)["availability"] == "99/100"
    assert answer("lifetime - --exact", link)["mttf"] == "99"
    assert "no mttr" in run("availability -", link).stderr


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("cuts bridge", r"3 & 2 \\"),
        ("importance bridge -p 0.9", "link a -- b & $0.0162$"),
        ("lifetime bridge", r"\frac{49}{60 \lambda}"),
        ("availability bridge --mtbf 9 --mttr 1 --exact", r"\frac{12231}{12500}"),
    ],
)
def test_latex(command, expected):
    assert expected in run(f"{command} --latex").stdout
