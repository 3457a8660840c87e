import os
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future
from pathlib import Path

import networkx as nx
import psutil
import pytest

import symrel as sr
from tests.command import run
from tests.networks import grid

FILES = ["line.csv", "bad.csv", "ring.csv"]


class Inline(Executor):
    """Counts its jobs, and is interrupted after `most` of them."""

    def __init__(self, most=None):
        self.jobs, self.most = 0, most

    def submit(self, work, *arguments):
        if self.jobs == self.most:
            raise KeyboardInterrupt
        self.jobs += 1
        future = Future()
        future.set_result(work(*arguments))
        return future


@pytest.mark.parametrize("name", ["t.csv", "t.jsonl"])
@pytest.mark.parametrize("options", [{"p": 0.9}, {"q": "1e-900", "exact": True}, {"q": 0}, {}])
def test_an_interrupted_run_ends_in_the_same_table(name, options, folder):
    call = {"networks": "bridge", "pairs": True, **options}
    whole = sr.batch(output=f"whole-{name}", executor=Inline(), **call)
    with pytest.raises(KeyboardInterrupt):
        sr.batch(output=name, executor=Inline(most=4), **call)
    resumed = sr.batch(output=name, executor=(rest := Inline()), **call)
    assert (resumed.resumed, rest.jobs, resumed.rows) == (4, 2, whole.rows)
    assert Path(name).read_bytes() == Path(f"whole-{name}").read_bytes()


@pytest.mark.parametrize("name", ["t.csv", "t.jsonl"])
def test_a_table_torn_anywhere_in_a_row_and_in_any_order_is_mended(name, folder):
    call = {"networks": "bridge", "sweep_p": [0.1, 0.2, 0.3], "output": name, "executor": Inline()}
    sr.batch(**call)
    whole = Path(name).read_bytes()
    *header, first, second, third = whole.splitlines(keepends=True)
    for kept in ([], [third, first]):
        for size in (0, 5, 60, len(second) - 3, len(second) - 1):
            Path(name).write_bytes(b"".join([*header, *kept, second[:size]]))
            assert sr.batch(**call).resumed == len(kept)
            assert Path(name).read_bytes() == whole


def path(**options):
    graph = nx.path_graph(8)
    graph.add_edge(0, options.pop("chord", 2))
    requirement = options.pop("requirement", sr.Reach(0, 7, within=9))
    defaults = {"p": 0.9, "delay": 1, "srlg": {"duct": [(0, 1)]}, "srlg_q": 0.1}
    return sr.System(graph, requirement, **defaults | options)


def traffic(paths=((1, 2), (2, 3)), **options):
    return sr.traffic_system(dict(enumerate(paths)), demand=1, p=0.9, **options)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (path(), path(p=0.8)),
        (path(), path(chord=3)),
        (path(), path(delay=2)),
        (path(), path(node_p=0.9)),
        (path(), path(srlg={"duct": [(4, 5)]})),
        # The question's words stop at six names.
        [path(requirement=sr.Connected([0, 1, 2, 3, 4, 5, last])) for last in (6, 7)],
        (traffic(), traffic(paths=[(1, 2), (3,)])),
        (traffic(), traffic(capacity=0.5)),
        (traffic(capacity=len), traffic(capacity=lambda working: len(working) / 2)),
    ],
)
def test_a_change_that_no_cell_shows_is_still_noticed(before, after, folder, threads):
    [old] = sr.batch(before, output="t.csv", executor=threads)
    table = Path("t.csv").read_bytes()
    with pytest.raises(sr.InputError, match="1 finished row that this run would not give"):
        sr.batch(after, output="t.csv", executor=threads)
    assert Path("t.csv").read_bytes() == table
    [new] = sr.batch(after, output="t.csv", overwrite=True, executor=threads)
    expected = sr.reliability(after, method="enumeration").reliability
    assert old.reliability != pytest.approx(expected) == new.reliability


@pytest.mark.parametrize(
    "change", [{"exact": True}, {"pairs": True}, {"format": "jsonl"}, {"networks": FILES[:1]}]
)
def test_another_question_leaves_the_table_alone(change, folder):
    call = {"networks": FILES, "output": "t.csv", "executor": Inline()}
    sr.batch(**call)
    table = Path("t.csv").read_bytes()
    with pytest.raises(sr.InputError, match="--overwrite"):
        sr.batch(**call | change)
    assert Path("t.csv").read_bytes() == table


def test_only_mended_changed_and_edited_rows_are_worked_again(folder):
    call = {"networks": FILES, "output": "t.csv", "executor": Inline()}
    sr.batch(**call)
    Path("bad.csv").write_text("from,to,p\na,b,0.7\n")
    table = sr.batch(**call)
    assert (table.resumed, table[1].reliability) == (2, 0.7)
    Path("ring.csv").write_text("from,to,p\na,b,0.5\nb,c,0.5\n")
    Path("t.csv").write_text(Path("t.csv").read_text().replace(",0.72,", ",0.73,"))
    with pytest.raises(sr.InputError, match=r"2 finished rows.*line\.csv"):
        sr.batch(**call)
    table = sr.batch(**call, overwrite=True)
    assert (table.resumed, [row.reliability for row in table]) == (1, [0.72, 0.7, 0.25])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: b"from,to\na,b\n", "not a batch's table"),
        (lambda table: b"one line of notes", "not a batch's table"),
        (lambda table: b'{"name": "mine"}\n', "not a batch's table"),
        (lambda table: b"\xff\x00" * 9, "not a batch's table"),
        (lambda table: table + b"my own remark\n", "line 3 is not"),
        (lambda table: table.replace(b",v1-", b",v2-"), "version 2"),
    ],
)
def test_a_file_that_is_not_ours_is_never_overwritten(spoil, message, folder):
    call = {"networks": grid(1, 2), "output": "t.csv", "executor": Inline(), "overwrite": True}
    sr.batch(**call)
    Path("t.csv").write_bytes(content := spoil(Path("t.csv").read_bytes()))
    with pytest.raises(sr.InputError, match=message):
        sr.batch(**call)
    assert Path("t.csv").read_bytes() == content


def test_a_table_of_version_1_resumes(folder):
    Path("t.csv").write_text(
        "network,nodes,links,question,reliability,unreliability,nines,log10_reliability,status,"
        "error,resume\nbridge,4,5,s reaches t,0.97848,0.02152,1.6671577330056484,"
        "-0.009448046836237227,ok,,v1-b3fb9e4880b09013dabe7600-8a1fd25e\n"
    )
    assert sr.batch("bridge", p=0.9, output="t.csv", executor=Inline(most=0)).resumed == 1


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("it never happened")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_signal_stops_the_workers_and_loses_no_row(name, status, folder):
    options = "-p 0.9 --backend python --workers 1 -o t.csv"
    arguments = f"-m symrel batch bridge petersen grid:12x12 {options}".split()
    settings = os.environ | {"PYTHONPATH": str(Path(sr.__file__).parents[1])}
    with subprocess.Popen(
        [sys.executable, *arguments],
        env=settings,
        stderr=subprocess.PIPE,
        text=True,
        # A test runner in the background may have been told to ignore it.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        try:
            wait_until(lambda: Path("t.csv").exists() and Path("t.csv").read_text().count("\n") > 2)
            assert "another batch is writing" in run(f"batch bridge {options}").stderr
            [worker] = psutil.Process(command.pid).children()
            command.send_signal(getattr(signal, name))
            assert command.wait(60) == status
            wait_until(lambda: has_ended(worker))
            assert "Traceback" not in command.stderr.read()
        finally:
            command.kill()
    result = run(f"batch bridge petersen t.csv ladder:3 {options}")
    assert result.stderr == "t.csv: 3 rows, 2 kept from an earlier run\n"


def test_a_row_that_overran_is_tried_again_and_the_limit_is_no_part_of_its_key(folder):
    call = {"networks": "grid:3x3", "p": 0.9, "output": "t.csv", "executor": Inline()}
    assert sr.batch(**call, max_seconds=1e-9)[0].status == "over-budget"
    again = sr.batch(**call, max_seconds=100)
    assert (again.resumed, again.errors) == (0, ())
    assert sr.batch(**call, max_seconds=1e-9).resumed == 1
