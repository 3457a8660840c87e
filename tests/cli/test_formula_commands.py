import json
import shlex

import pytest
from click.testing import CliRunner

from symrel.cli import main
from symrel.cli.commands.survival_signature import survival_signature

LINKS = "source,target,kind\na,b,fibre\nb,c,E\na,c,0.5\n"


def run(line, text=None, command=main):
    return CliRunner().invoke(command, shlex.split(line), input=text)


def answer(line, text=None, command=main):
    result = run(line + " --json", text, command)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_symbols_for_links_and_vertices():
    found = answer("expression grid:1x3 -p a --node-p r --perfect-terminals")
    assert found["expr"] == "a**2*r"
    assert found["symbols"]["r"] == [{"vertex": 1}]
    assert answer("expression grid:1x2 -q q --node-p 1/2")["expr"] == "1/4 - q/4"


def test_symbols_in_a_column():
    assert answer("expression - -s a -t c -p kind", LINKS)["expr"] == "E*fibre/2 + 1/2"


def test_symbols_for_shared_risks():
    links = "source,target,srlg\na,b,duct\na,b,duct\n"
    for option in ("d", "duct=d"):
        assert answer(f"expression - -p 1/2 --srlg-p {option}", links)["expr"] == "3*d/4"


def test_exports():
    namespace = {}
    exec(run("expression bridge --each --numpy").stdout, namespace)
    assert namespace["reliability"](*[0.9] * 5) == pytest.approx(0.97848)
    exec(run("expression grid:1x3 -p I --sympy").stdout, namespace)
    assert namespace["R"] == namespace["Symbol"]("I") ** 2
    assert run("expression grid:1x3 --each --latex").stdout.endswith("\nR = p_{1} p_{2}\n")
    assert answer("expression grid:1x3 --form steps")["steps"] == ["R1 = p", "R = p*R1"]


def test_the_views_of_the_bridge():
    found = answer("polynomial bridge --view all --solve 97.848%")
    assert found["counts"] == found["failed_counts"] == [0, 0, 2, 8, 5, 1]
    assert found["smallest_cuts"] == {"size": 2, "count": 2}
    assert found["signature"] == ["0", "1/5", "3/5", "1/5", "0"]
    assert found["in_q"] == "-2*q**5 + 5*q**4 - 2*q**3 - 2*q**2 + 1"
    assert found["factored"] == "p**2*(2*p**3 - 5*p**2 + 2*p + 2)"
    assert found["solution"] == {"p": 0.9, "q": 0.1, "lower": "9/10", "upper": "9/10"}
    assert "2 of size 2" in run("polynomial bridge --view cuts").stdout
    assert "1 - R = 2 q^{2} + O(q^{3})" in run("polynomial bridge --view cuts --latex").stdout


def test_compare():
    found = answer("compare bridge complete:2")
    assert (found["better"], found["crossings"][0]["lower"]) == ("depends", "1/2")
    assert "p = 1/2; then the first" in run("compare bridge complete:2 --exact").stdout
    assert r"p = \frac{1}{2}" in run("compare bridge complete:2 --exact --latex").stdout
    assert answer("compare ladder:3 ladder:3 -s 0 -t 5 --second '-s 0 -t 1'")["better"] == "second"


def test_survival_signature():
    found = answer("- -s a -t c --classes kind --exact", LINKS, survival_signature)
    assert list(found["classes"]) == ["fibre", "0.5", "E"]
    assert {"working": [1, 0, 1], "count": 1, "probability": "1"} in found["table"]
    assert {"working": [1, 0, 0], "count": 0, "probability": "0"} in found["table"]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("expression bridge -p 'exp(-t)'", 2, "formulas are not read"),
        ("expression bridge -p a -q b", 2, "both p and q"),
        ("expression bridge --numpy --json", 2, "keep one"),
        ("expression grid:5x5 --each", 3, "--form steps"),
        ("polynomial bridge --solve 99", 2, "write 99%"),
        ("compare - -", 2, "only one network"),
        ("compare grid:3x3 bridge -s 0 -t 8", 2, "the second network"),
        ("compare bridge bridge --second '--exact'", 2, "write it like"),
    ],
)
def test_refusals(line, status, message):
    result = run(line)
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr
