"""However a command ends, there is no traceback, and status 1 is left to disagreements."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import symrel as sr
from symrel.cli import main

SYMREL = f"{shlex.quote(sys.executable)} -m symrel"

needs_a_shell = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


def failing_with(error, monkeypatch, **environment):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(sr, "reliability", fail)
    runner = CliRunner(env={"SYMREL_TRACEBACK": None} | environment)
    return runner.invoke(main, ["reliability", "bridge", "-p", "0.9"], catch_exceptions=False)


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (
            IndexError("out of range\nand more"),
            4,
            "failed unexpectedly: IndexError: out of range\n",
        ),
        (AssertionError(), 4, "failed unexpectedly: AssertionError\n"),
        (ValueError("\x1b[2J" + "x" * 9999), 4, r"ValueError: \x1b[2J"),
        (EOFError("Ran out of input"), 4, "EOFError"),
        (ImportError("no module named z3"), 4, "no module named z3"),
        (OSError(28, "No space left on device", "some.file"), 4, "some.file"),
        (RecursionError(), 3, "try a smaller input"),
        (MemoryError(), 3, "ran out of memory"),
        (OSError(12, "Cannot allocate memory"), 3, "ran out of memory"),
        (click.FileError("table.csv"), 2, "table.csv"),
        (click.Abort(), 130, "Interrupted."),
        (KeyboardInterrupt(), 130, "Interrupted."),
    ],
    ids=lambda value: type(value).__name__ if isinstance(value, BaseException) else "",
)
def test_each_failure_has_a_short_message_and_its_status(error, status, message, monkeypatch):
    result = failing_with(error, monkeypatch)
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr
    assert "Traceback" not in result.stderr
    assert len(result.stderr) < 500


def test_the_traceback_is_there_for_the_asking(monkeypatch):
    assert "set SYMREL_TRACEBACK=1" in failing_with(KeyError(7), monkeypatch).stderr
    result = failing_with(KeyError(7), monkeypatch, SYMREL_TRACEBACK="1")
    assert result.exit_code == 4
    assert "Traceback (most recent call last)" in result.stderr
    assert "in fail\n" in result.stderr


def in_a_shell(arguments):
    return subprocess.run(f"{SYMREL} {arguments}", shell=True, capture_output=True, text=True)


@needs_a_shell
@pytest.mark.parametrize(
    "arguments", ["reliability bridge -p 0.9", "convert bridge - --to csv", "--version", "info -h"]
)
@pytest.mark.parametrize(("redirection", "cause"), [(">/dev/full", "No space"), (">&-", "closed")])
def test_output_that_cannot_be_written_is_an_error(arguments, redirection, cause):
    done = in_a_shell(f"{arguments} {redirection}")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert cause in done.stderr


@needs_a_shell
@pytest.mark.parametrize(
    ("arguments", "status", "output"),
    [
        ("reliability bridge -p 0.9 <&- 2>&-", 0, "0.97848"),
        ("convert bridge {}/bridge.csv >&-", 0, ""),
        ("info - <&-", 2, ""),
        ("reliability bridge --no-such-option 2>/dev/full", 2, ""),
        ("reliability grid:0x0 2>/dev/full", 2, ""),
        ("prove bridge --survives 2 2>&-", 1, "refuted"),
    ],
)
def test_other_streams_that_are_closed_or_full(arguments, status, output, tmp_path):
    done = in_a_shell(arguments.format(tmp_path))
    assert done.returncode == status
    assert output in done.stdout.lower()
    assert "Traceback" not in done.stderr


@needs_a_shell
@pytest.mark.parametrize("arguments", ["paths bridge", "--help", "convert bridge - --to csv"])
def test_a_pipe_without_a_reader_ends_it_quietly(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        command = shlex.split(f"{SYMREL} {arguments}")
        done = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (141, "")
