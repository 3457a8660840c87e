"""The memory budget keeps within the process's own limits. The cgroups here are plain folders."""

import subprocess
import sys

import pytest

import symrel as sr
from symrel.support import memory
from tests.networks import grid

MB = 10**6
UNLIMITED_V1 = 9223372036854771712


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Makes a process's view of its cgroups, and gives the room that symrel finds there."""
    monkeypatch.setattr(memory, "_PROCESS", tmp_path)
    monkeypatch.setattr(memory, "room_by_ulimit", dict)

    def make(membership, mounts, groups):
        (tmp_path / "cgroup").write_text(membership)
        lines = ["21 1 8:1 / / rw,relatime shared:1 - ext4 /dev/sda1 rw"]
        for root, folder, kind, options in mounts:
            place = str(tmp_path / folder).replace(" ", r"\040")
            lines.append(f"30 21 0:26 {root} {place} rw shared:4 - {kind} cgroup {options}")
        (tmp_path / "mountinfo").write_text("\n".join(lines))
        for folder, files in groups.items():
            (tmp_path / folder).mkdir(parents=True, exist_ok=True)
            for name, content in files.items():
                (tmp_path / folder / f"memory.{name}").write_text(f"{content}\n")
        return list(memory.room_by_limit().values())

    return make


V2 = [("/", "control groups", "cgroup2", "rw,nsdelegate")]
SLURM = "system.slice/slurmstepd.scope/job_7/step_0/user/task_0"


def slurm_job(job, task):
    return {
        "control groups/system.slice/slurmstepd.scope/job_7": job,
        "control groups/system.slice/slurmstepd.scope/job_8": {"max": MB, "current": 0},
        f"control groups/{SLURM}": task,
    }


@pytest.mark.parametrize(
    ("job", "task", "expected"),
    [
        ({"max": 900 * MB, "current": 300 * MB}, {"max": "max", "current": 50 * MB}, [600 * MB]),
        ({"max": 900 * MB, "current": 300 * MB}, {"max": 200 * MB, "current": 50 * MB}, [150 * MB]),
        ({"max": 900 * MB, "current": 880 * MB}, {"max": 200 * MB, "current": 50 * MB}, [20 * MB]),
        ({"max": "max"}, {"max": 200 * MB, "high": 90 * MB, "current": 50 * MB}, [40 * MB]),
        ({"max": "max", "current": MB}, {"max": "max", "high": "max", "current": MB}, []),
        ({"max": "", "stat": "odd\nline of words"}, {"max": 70 * MB}, [70 * MB]),
    ],
    ids=["ancestor", "own", "siblings' use", "memory.high", "no limit", "files missing"],
)
def test_version_2(machine, job, task, expected):
    assert machine(f"0::/{SLURM}\n", V2, slurm_job(job, task)) == expected


def test_cached_files_are_not_in_use_but_shared_memory_is(machine):
    statistics = {"anon": 100, "file": 700, "shmem": 200, "active_file": 150, "inactive_file": 350}
    stat = "\n".join(f"{name} {size * MB}" for name, size in statistics.items())
    job = {"max": 900 * MB, "current": 800 * MB, "stat": stat}
    assert machine(f"0::/{SLURM}\n", V2, slurm_job(job, {})) == [600 * MB]


def test_version_1_beside_a_version_2_without_memory(machine):
    membership = "5:cpu,cpuacct:/other\n4:memory:/slurm/uid_1/job_7/step_0\n0::/user.slice\n"
    mounts = [
        ("/", "cpu", "cgroup", "rw,cpu,cpuacct"),
        ("/", "memory", "cgroup", "rw,memory"),
        ("/", "unified", "cgroup2", "rw"),
    ]
    stat = f"inactive_file 0\ntotal_inactive_file {100 * MB}\ntotal_active_file {50 * MB}"
    groups = {
        "cpu/slurm": {"limit_in_bytes": MB},
        "memory": {"limit_in_bytes": UNLIMITED_V1, "usage_in_bytes": 9000 * MB},
        "memory/other": {"limit_in_bytes": MB},
        "memory/slurm/uid_1/job_7": {
            "limit_in_bytes": 500 * MB,
            "usage_in_bytes": 250 * MB,
            "stat": stat,
        },
        "memory/slurm/uid_1/job_7/step_0": {"limit_in_bytes": UNLIMITED_V1, "usage_in_bytes": MB},
    }
    assert machine(membership, mounts, groups) == [400 * MB]


def test_a_container_that_sees_only_its_own_group(machine):
    mounts = [("/pods/a1", "memory", "cgroup", "ro,memory")]
    own = {"limit_in_bytes": 500 * MB, "usage_in_bytes": 20 * MB}
    assert machine("4:memory:/pods/a1\n", mounts, {"memory": own}) == [480 * MB]
    own["stat"] = f"hierarchical_memory_limit {300 * MB}"
    assert machine("4:memory:/pods/a1\n", mounts, {"memory": own}) == [280 * MB]
    assert machine("4:memory:/pods/a12\n", mounts, {}) == []


def test_a_cgroup_namespace(machine):
    groups = {"control groups": {"max": 500 * MB, "current": 20 * MB}}
    assert machine("0::/\n", V2, groups) == [480 * MB]
    assert machine("0::/../elsewhere\n", V2, groups) == []


def test_a_machine_without_cgroups(machine):
    assert memory.room_by_limit() == {}


def test_the_budget_is_half_of_the_room_and_its_remedy_works(machine):
    def limit_to(size):
        machine(f"0::/{SLURM}\n", V2, slurm_job({"max": size, "current": 100 * MB}, {}))

    limit_to(124 * MB)
    with pytest.raises(sr.BudgetError, match=r" 12 MB allowed.* higher limit .* its cgroup"):
        sr.reliability(grid(12, 12))
    with pytest.raises(sr.BudgetError, match=r" 2 MB allowed.* a larger max_memory"):
        sr.reliability(grid(12, 12), max_memory="2MB")
    limit_to(90 * MB)
    assert memory.available_memory() > 0
    limit_to(1000 * MB)
    assert sr.reliability(grid(12, 12)).reliability == pytest.approx(0.97566163, abs=1e-8)


def under_ulimit(flag, kilobytes, *arguments):
    command = ["sh", "-c", f'ulimit {flag} {kilobytes}; exec "$@"', "sh", sys.executable]
    return subprocess.run([*command, *arguments], capture_output=True, text=True, timeout=300)


on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")


@on_linux
@pytest.mark.parametrize("flag", ["-v", "-d"])
def test_what_is_available_under_ulimit_can_be_had_and_no_more(flag):
    script = (
        "from symrel.support.memory import available_memory\n"
        "held = bytes(100_000_000)\n"
        "room = available_memory()\n"
        "print(len(bytes(room - 10_000_000)))\n"
        "bytes(room + 10_000_000)"
    )
    done = under_ulimit(flag, 400_000, "-c", script)
    assert 100 * MB < int(done.stdout) < 310 * MB
    assert done.stderr.endswith("MemoryError\n")


@on_linux
@pytest.mark.parametrize(
    ("flag", "kilobytes"), [("-v", 100_000), ("-v", 230_000), ("-v", 350_000), ("-d", 60_000)]
)
def test_no_room_for_the_libraries_is_exit_3_and_the_remedy_works(flag, kilobytes):
    command = ["-m", "symrel", "reliability", "grid:8x8", "-p", "0.9", "--backend", "numba"]
    done = under_ulimit(flag, kilobytes, *command)
    assert (done.returncode, done.stderr.count("\n")) == (3, 1)
    assert f"ulimit {flag}" in done.stderr
    # Graphillion's value.
    assert "0.97566126448207" in under_ulimit(flag, kilobytes + 10**6, *command).stdout
