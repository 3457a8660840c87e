import os
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from math import comb
from pathlib import Path

import networkx as nx
import psutil
import pytest

import symrel as sr
from symrel.batches import cluster as connecting
from symrel.batches.processes import LocalProcesses
from tests.command import answer, run
from tests.networks import grid

# A ring of n links works with all of them, or with all but one.
RING = 200
RING_COUNTS = (*[0] * (RING - 1), RING, 1)


class Mishap(sr.Reach):
    """0 reaches 3. A worker that meets it dies; or, given a file, signs that once and stalls."""

    def __init__(self, file=None):
        super().__init__(0, 3)
        vars(self).update(file=file, home=os.getpid())

    def describe(self, name):
        if os.getpid() != self.home and not (self.file and self.file.exists()):
            if not self.file:
                os._exit(1)
            self.file.write_text(f"{os.getpid()}\n")
            time.sleep(100)
        return super().describe(name)


def kill_the_signer(file):
    for _ in range(6000):
        if file.exists() and file.read_text().endswith("\n"):
            return psutil.Process(int(file.read_text())).kill()
        time.sleep(0.01)
    raise AssertionError("no worker took the job")


def networks(mishap):
    found = {f"ladder {n}": grid(2, n) for n in range(2, 9)}
    return found | {"mishap": grid(2, 2, mishap), "line": "line.csv", "bad": "bad.csv"}


def check_that_a_killed_worker_changes_nothing(folder, threads, **where):
    asked = networks(Mishap(folder / "pid"))
    sr.batch(asked, output="calm.csv", executor=threads)
    killing = threads.submit(kill_the_signer, folder / "pid")
    table = sr.batch(asked, output="rough.csv", **where)
    killing.result()
    assert [row.network for row in table.errors] == ["bad"]
    assert Path("rough.csv").read_bytes() == Path("calm.csv").read_bytes()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={
            "allowed_failures": 0,
            "dashboard_address": "127.0.0.1:0",
            "dashboard": False,
        },
        local_directory=tmp_path_factory.mktemp("dask"),
        silence_logs=100,
    ) as running:
        yield running


def test_a_killed_local_worker_changes_nothing(folder, threads):
    check_that_a_killed_worker_changes_nothing(folder, threads, workers=2)


def test_a_killed_dask_worker_changes_nothing(cluster, folder, threads):
    with cluster.get_client() as client:
        check_that_a_killed_worker_changes_nothing(folder, threads, executor=client.get_executor())


def test_the_commands_connection_outlives_a_killed_worker(cluster, folder, threads):
    with connecting.cluster_at(cluster.scheduler_address, print) as executor:
        check_that_a_killed_worker_changes_nothing(folder, threads, executor=executor)


def test_a_job_that_always_kills_its_worker_gives_one_error_row(folder):
    table = sr.batch(networks(Mishap()), workers=1)
    assert [row.network for row in table.errors] == ["mishap", "bad"]
    assert "worker process died" in table.errors[0].error


def test_the_commands_run_on_dask_whose_workers_cannot_see_the_files(cluster, folder):
    asked, address = "batch line.csv ring.csv --pairs --sweep-q 0,0.1", cluster.scheduler_address
    with cluster.get_client() as client:
        client.wait_for_workers(2, timeout=60)
        client.run(os.chdir, folder.parent)
    result = run(f"{asked} --scheduler {address}")
    assert (result.exit_code, result.stdout.count("\n")) == (0, 13)
    assert result.stdout == run(f"{asked} --workers 1").stdout
    spread = answer(f"polynomial ring:1x{RING} --scheduler {address}")
    assert tuple(spread["counts"]) == RING_COUNTS


def test_a_workers_address_is_no_schedulers(cluster):
    worker = next(iter(cluster.scheduler.workers))
    assert "no Dask scheduler answers" in run(f"batch bridge --scheduler {worker}").stderr


def test_a_cluster_with_another_release_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(connecting, "__version__", "99")
    assert (
        "install symrel 99" in run(f"batch bridge --scheduler {cluster.scheduler_address}").stderr
    )


@pytest.mark.parametrize("is_open", [False, True])
def test_a_scheduler_that_does_not_answer_is_an_error(is_open, folder, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(connecting, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if is_open:
            silent.listen()
        asked = f"batch bridge -o t.csv --scheduler tcp://127.0.0.1:{silent.getsockname()[1]}"
        result = run(asked)
        assert (result.exit_code, Path("t.csv").exists()) == (2, False)
        assert "no Dask scheduler answers" in result.stderr
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "symrel[cluster]" in run(asked).stderr


@pytest.mark.parametrize("address", ["", "127.0.0.1", "x://127.0.0.1:1", "127.0.0.1:70000"])
def test_a_malformed_address_is_refused_before_any_connection(address, monkeypatch):
    monkeypatch.delattr(pytest.importorskip("distributed"), "Client")
    assert "cannot use the address" in run(f"batch bridge --scheduler '{address}'").stderr


def test_local_workers_get_one_thread_unless_the_user_says(monkeypatch):
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    for expected in ("1", "3"):
        with LocalProcesses(1) as executor:
            assert executor.submit(os.getenv, "NUMBA_NUM_THREADS").result() == expected
        monkeypatch.setenv("NUMBA_NUM_THREADS", "3")


def test_a_job_too_large_for_its_share_of_memory_runs_again_alone(threads):
    assert sr.batch(grid(6, 6), max_memory=5000, executor=threads).errors
    threads.memory_share = 5000
    assert not sr.batch(grid(6, 6), executor=threads).errors


def test_what_cannot_be_sent_gives_an_error_row():
    graph = nx.path_graph(2)
    graph.nodes[0]["cost"] = lambda: 1
    [row] = sr.batch(graph, p=0.9)
    assert "ThreadPoolExecutor" in row.error


def test_an_executor_that_has_stopped_is_an_error():
    with ThreadPoolExecutor() as executor:
        pass
    with pytest.raises(sr.SymrelError, match="can do no more"):
        sr.batch("bridge", executor=executor)


def test_a_polynomial_is_shared_out_by_moduli(threads, monkeypatch):
    jobs, submit = [], threads.submit
    monkeypatch.setattr(threads, "submit", lambda *job: jobs.append(job) or submit(*job))
    parallel = sr.System(nx.MultiGraph([(0, 1)] * 200), sr.Reach(0, 1))
    found = sr.polynomial(parallel, executor=threads)
    assert found.counts == (0, *(comb(200, working) for working in range(1, 201)))
    assert len(jobs) == 4
    assert found.stats == sr.polynomial(parallel).stats
    with pytest.raises(sr.BudgetError, match="too wide"):
        sr.polynomial(grid(7, 7), executor=threads, max_memory="100kB")
    with pytest.raises(sr.InputError, match="only the engine"):
        sr.polynomial(grid(2, 2), executor=threads, method="factoring")


def test_the_polynomial_command_takes_workers():
    assert tuple(answer(f"polynomial ring:1x{RING} --workers 1")["counts"]) == RING_COUNTS
