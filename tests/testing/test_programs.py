"""`check_program` and `symrel check-engine`, on right programs and on planted faults."""

import json
import shlex
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import symrel as sr
from symrel.support.run import Run
from symrel.testing import check_program, process, programs
from tests.command import answer, run
from tests.testing import planted

EXAMPLE = Path(__file__).parents[2] / "examples" / "engine.c"
FEW = {"small": 12, "rare": 4, "medium": 0, "max_components": 5}
ONE = {"small": 1, "rare": 0, "medium": 0}


def engine(fault):
    return [sys.executable, "-IS", planted.__file__, fault]


def shell(script):
    return ["sh", "-c", script]


def size(finding):
    line = json.loads(finding.input)
    return line["vertex_count"], line["link_count"]


@pytest.fixture
def compiled(tmp_path):
    """Builds the example, with one piece of its source replaced."""
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler")

    def build(old="", new=""):
        source = EXAMPLE.read_text()
        assert old in source
        (file := tmp_path / "engine.c").write_text(source.replace(old, new))
        subprocess.run(["cc", "-O2", "-o", tmp_path / "engine", file], check=True)
        return [tmp_path / "engine"]

    return build


@pytest.fixture
def no_shrinking(monkeypatch):
    monkeypatch.setattr(programs, "SHRINKING_SECONDS", 1e-9)


def test_the_example_in_c_passes(compiled):
    [program] = compiled()
    found = answer(f"check-engine --two-terminal --small 40 --rare 10 --medium 4 {program}")
    assert (found["result"], found["finding"], found["protocol"]) == ("passed", None, 1)
    small, rare, medium = found["families"]
    assert (small["right"], rare["unreliabilities"]) == (40, 10)
    assert medium["right"] >= 2
    assert found["smallest_unreliability"] < 1e-20


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("found.works, found.fails", "found.works, 1 - found.works"),
        ("so_far * q[path[i]] * rest.fails", "so_far * (1 - p[path[i]]) * rest.fails"),
    ],
)
def test_a_complement_in_floats_is_caught_by_rare_failures(compiled, old, new):
    found = check_program(compiled(old, new), two_terminal=True, small=0, medium=0).finding
    assert (found.kind, found.family, found.minimal) == ("wrong unreliability", "rare", True)
    assert 0 < found.unreliability < 1e-5
    assert found.reliability == planted.reliability(json.loads(found.input))


def test_a_fault_that_only_a_medium_system_shows_is_caught_and_shrunk(compiled):
    only_13_links = compiled("for (int i = 0; i < m; i++)", "for (int i = 0; i < m && i < 13; i++)")
    options = {"two_terminal": True, "direction": "undirected", "failing": "links"}
    found = check_program(only_13_links, small=20, rare=0, **options).finding
    assert (found.kind, found.family, found.minimal) == ("wrong reliability", "medium", True)
    assert size(found)[1] == 14


@pytest.mark.parametrize(("fault", "delays"), [("none", False), ("exact", True), ("once", False)])
def test_right_programs_pass(fault, delays):
    check = check_program(engine(fault), delays=delays, **FEW)
    assert check
    assert check.verdict == (
        "Passed: 16 of 16 cases answered, and none wrongly. No medium case was checked."
    )


def test_the_verdict_says_what_was_not_checked():
    assert "gave no unreliability" in check_program(engine("no unreliability"), **FEW).verdict
    verdict = check_program(engine("none"), small=2, rare=0, medium=3).verdict
    assert "2 of 5 cases" in verdict
    assert "declined 3. No rare or medium case" in verdict
    nothing = run(f"check-engine --small 0 --rare 0 --medium 2 -- {shlex.join(engine('none'))}")
    assert (nothing.exit_code, "Nothing checked" in nothing.stdout) == (3, True)


def test_answering_only_where_nothing_is_in_doubt_is_no_pass():
    check = check_program(engine("no solver"), **FEW)
    assert (check.result, check.families[0].right > 0) == ("nothing checked", True)
    assert "whose reliability is 0 or 1" in check.verdict
    assert check_program(engine("no solver"), **FEW | {"max_components": 0}).passed


def test_our_own_time_limit_is_no_finding():
    result = run("check-engine --max-seconds 0.2 -- sleep 600")
    assert (result.exit_code, "Unfinished" in result.stdout) == (3, True)


@pytest.mark.parametrize(
    ("fault", "kind", "words", "least"),
    [
        ("two-way", "wrong reliability", "gave 1.0, but the reliability is 0.0", (2, 1)),
        ("nearly exact", "wrong reliability", "/1" + "0" * 40, (1, 0)),
        ("signal", "crash", "killed by SIGKILL", None),
        ("chatter", "garbled", "no JSON object", None),
        ("twice", "garbled", "more than one line", None),
        ("at the end", "crash", "status 1 after its last answer", (1, 0)),
    ],
)
def test_a_planted_fault_is_found_and_shrunk(fault, kind, words, least):
    check = check_program(engine(fault), two_terminal=True, direction="directed", **FEW)
    found = check.finding
    assert not check
    assert (found.kind, found.repeats, found.minimal) == (kind, True, True)
    assert words in found.detail
    assert size(found) == least if least else size(found)[1] == 3


def test_a_crash_is_shown_with_its_input_and_its_errors_as_text():
    result = run(f"check-engine --max-components 3 -- {shlex.join(engine('exit'))}")
    assert result.exit_code == 1
    assert '"link_count":3' in result.stdout
    assert "Standard error  \\x1b[2J<b>three links</b>\n" in result.stdout
    page = check_program(shell("printf '<b>\\377' >&2"), **ONE)._repr_html_()
    assert "&lt;b&gt;\\xff" in page


@pytest.mark.usefixtures("no_shrinking")
def test_a_hang_is_a_finding():
    found = check_program(shell("printf half; sleep 600"), case_seconds=0.3).finding
    assert (found.kind, found.repeats, found.minimal) == ("timeout", True, False)
    assert '"id":1,' in found.input


def test_a_hang_is_shrunk():
    assert size(check_program(["sleep", "600"], case_seconds=0.05).finding) == (1, 0)


def test_a_fault_that_needs_earlier_cases_is_reported_as_drawn():
    check = check_program(engine("stale"), **FEW)
    assert (check.finding.case, check.finding.repeats, check.finding.minimal) == (4, False, False)
    assert "did not recur alone" in str(check)


@pytest.mark.usefixtures("no_shrinking")
@pytest.mark.parametrize(
    "line",
    [
        "",
        "0.5",
        '{"id": 1}',
        '{"reliability": 0.5}',
        '{"id": 2, "reliability": 0.5}',
        '{"id": true, "reliability": 0.5}',
        '{"id": 1, "reliability": NaN}',
        '{"id": 1, "reliability": true}',
        '{"id": 1, "reliability": "1/0"}',
        '{"id": 1, "reliability": "1e999999999"}',
        '{"id": 1, "reliability": 0.5, "unreliability": null}',
        '{"id": 1, "reliability": 0.5, "declined": "both"}',
        '{"id": 1, "reliability": 0.5, "protocol": "one"}',
        pytest.param("[" * 100_000, id="deep"),
    ],
)
def test_garbled_lines(line):
    assert check_program(["echo", line], **ONE).finding.kind == "garbled"


def test_a_later_protocol_is_refused():
    with pytest.raises(sr.InputError, match="speaks protocol 2"):
        check_program(["echo", '{"protocol": 2}'])


@pytest.mark.usefixtures("no_shrinking")
@pytest.mark.parametrize(
    ("script", "kind", "seconds"),
    [
        ("yes", "garbled", 60),
        ("cat /dev/zero", "garbled", 60),
        ("yes >&2", "timeout", 0.2),
        ("exec <&- >&- 2>&-; sleep 600", "timeout", 0.2),
        ("sleep 600 & exit 7", "crash", 60),
    ],
)
def test_floods_and_closed_pipes_are_findings_of_a_bounded_size(script, kind, seconds):
    check = check_program(shell(script), case_seconds=seconds)
    assert check.finding.kind == kind
    assert len(json.dumps(check.as_dict())) < 20_000


def test_a_program_that_never_reads_does_not_block_a_long_line():
    deaf = process.Process(["sleep", "600"])
    with pytest.raises(process.ProgramError, match="no answer"):
        deaf.answer(b"x" * 10**7, Run(0.1))
    deaf.kill()


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


def have_ended(file):
    for pid in file.read_text().split():
        with suppress(psutil.NoSuchProcess):
            if psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE:
                return False
    return True


@pytest.mark.usefixtures("no_shrinking")
@pytest.mark.parametrize(
    ("own_session", "ending"),
    [
        (False, "exit(1)"),
        (True, "print('x', flush=True); child.wait()"),
        (True, """print('{"id": 1, "declined": ""}', flush=True); sys.stdin.read()"""),
    ],
)
def test_no_process_is_left_behind(tmp_path, own_session, ending):
    code = (
        "import os, subprocess, sys; from sys import exit;"
        f"child = subprocess.Popen(['sleep', '600'], start_new_session={own_session});"
        f"print(os.getpid(), child.pid, file=open(sys.argv[1], 'a'), flush=True); {ending}"
    )
    pids = tmp_path / "pids"
    check_program([sys.executable, "-IS", "-c", code, pids], **ONE)
    assert pids.read_text()
    wait_until(lambda: have_ended(pids))


def test_ending_the_command_ends_the_program_and_hypothesis_is_not_needed(tmp_path):
    (pids := tmp_path / "pids").touch()
    code = "import sys; sys.modules['hypothesis'] = None; from symrel.cli import main; main()"
    program = shell(f"read line; sleep 600 & echo $$ $! > {pids}; wait")
    with subprocess.Popen([sys.executable, "-c", code, "check-engine", "--", *program]) as command:
        wait_until(pids.read_text)
        command.terminate()
    assert command.returncode == 128 + signal.SIGTERM
    wait_until(lambda: have_ended(pids))


def test_without_hypothesis_the_strategies_say_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "hypothesis", None)
    with pytest.raises(ModuleNotFoundError, match=r"symrel\[testing\]"):
        from symrel.testing import systems  # noqa: F401


@pytest.mark.parametrize(
    "arguments",
    [
        "",
        "-- ./no-such-engine",
        "--case-seconds 0 -- true",
        "--case-seconds nan -- true",
        "--absolute-tolerance 1 -- true",
        "--relative-tolerance -1 -- true",
        "--small 0 --rare 0 --medium 0 -- true",
    ],
)
def test_bad_input(arguments):
    assert run(f"check-engine {arguments}").exit_code == 2


def test_bad_arguments():
    with pytest.raises(sr.InputError, match="give a list"):
        check_program("./engine --fast")
    with pytest.raises(sr.InputError, match="unknown option colour"):
        check_program(["true"], colour=1)
