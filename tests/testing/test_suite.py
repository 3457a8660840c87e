"""`symrel cases`: the answers, the choice of systems, and that a seed fixes the file."""

import hashlib
import json
import os
import subprocess
import sys
from fractions import Fraction
from types import SimpleNamespace

import pytest

import symrel as sr
from symrel.testing import cases, check_program, reference
from tests.command import run
from tests.testing import planted


@pytest.mark.parametrize("delays", [False, True])
def test_the_answers_are_those_of_an_engine_that_reads_only_the_lines(delays):
    for case in cases(seed=3, small=40, rare=8, medium=0, max_components=5, delays=delays):
        works = planted.reliability(case)
        assert case["expected"] == {
            "reliability": float(works),
            "unreliability": float(1 - works),
            "exact_reliability": str(works),
            "exact_unreliability": str(1 - works),
        }
        delays = [*(case["link_delays"] or ()), *(case["vertex_delays"] or ())]
        assert all((30 * Fraction(delay)).denominator == 1 for delay in delays)


def test_the_families_are_what_they_are_called():
    found = cases(small=0, rare=10, medium=6, two_terminal=True, failing="links")
    rare, medium = found[:10], found[10:]
    assert all(0 < case["expected"]["unreliability"] < 1e-4 for case in rare + medium[1::2])
    assert all(15 <= case["vertex_count"] <= 28 and case["link_count"] >= 22 for case in medium)
    assert all(case["source"] is not None and not any(case["vertex_q"]) for case in found)


def test_a_seed_gives_the_same_file_in_any_process(tmp_path):
    options = ["cases", "--small", "30", "--rare", "5", "--medium", "2"]
    environment = os.environ | {"PYTHONHASHSEED": "5"}
    command = [sys.executable, "-m", "symrel", *options, "-o", file := tmp_path / "cases.jsonl"]
    subprocess.run(command, env=environment, check=True)
    assert file.read_text() == run(" ".join(options)).stdout
    assert file.read_text() != run(" ".join([*options, "--seed", "1"])).stdout
    # A pin, not a known value: users' stored suites change if this does.
    assert hashlib.sha256(file.read_bytes()).hexdigest()[:16] == "10e5f57076735e53"


def test_the_cases_are_the_lines_that_a_program_is_sent(tmp_path):
    options = {"seed": 2, "small": 3, "rare": 1, "medium": 0, "max_components": 4}
    script = f"tee {tmp_path}/sent | {sys.executable} -IS {planted.__file__} none"
    assert check_program(["sh", "-c", script], **options)
    sent = list(map(json.loads, (tmp_path / "sent").read_text().splitlines()))
    for case, line in zip(cases(**options), sent, strict=True):
        assert {key: case[key] for key in case.keys() - {"family", "expected"}} == line


@pytest.mark.parametrize("sizes", [{"small": 1, "medium": 0}, {"small": 0, "medium": 1}])
def test_a_wrong_reference_is_never_handed_out_or_blamed_on_the_program(monkeypatch, sizes):
    def off_by_a_little(system, **options):
        right = sr.reliability(system, **options).reliability
        return SimpleNamespace(reliability=right + Fraction(1, 10**50))

    monkeypatch.setattr(reference, "reliability", off_by_a_little)
    with pytest.raises(RuntimeError, match="own methods disagree"):
        cases(rare=0, **sizes)
    with pytest.raises(RuntimeError, match="own methods disagree"):
        check_program(["echo", '{"id": 1, "reliability": 0.5}'], rare=0, **sizes)


def test_limits_and_bad_input(tmp_path):
    assert run("cases --max-seconds 1e-9").exit_code == 3
    assert run(f"cases -o {tmp_path}").exit_code == 2
    assert run("cases --failing edges").exit_code == 2
