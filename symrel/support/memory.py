"""The memory budget: what was asked for, within what the machine, cgroups and `ulimit` allow."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from numbers import Real
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from symrel.errors import BudgetError, InputError, Limit
from symrel.support.text import size_text

_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
_UNITS |= {"ki": 2**10, "mi": 2**20, "gi": 2**30, "ti": 2**40}

# Below this we do not ask the machine, which keeps small runs quick to start.
_ALWAYS_AVAILABLE = 16 * 10**6
_LEAST_ROOM = 10**6
_PROCESS = Path("/proc/self")


class _Files(NamedTuple):
    """Where one version of cgroups keeps a group's figures, which include its descendants'."""

    limits: tuple[str, ...]
    usage: str
    page_cache: tuple[str, ...]
    """The lines of memory.stat for what the kernel takes back before it kills."""


# By the type of file system. Past memory.high, a process is slowed almost to a halt.
_FILES = {
    "cgroup2": _Files(
        ("memory.max", "memory.high"), "memory.current", ("active_file", "inactive_file")
    ),
    "cgroup": _Files(
        ("memory.limit_in_bytes",),
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
}


def parse_size(size: float | str) -> int:
    """Bytes from a number, or from text such as '500MB', '4G' or '2GiB'."""
    number: object = size
    if isinstance(size, str):
        match = re.fullmatch(r"(\d+\.?\d*|\.\d+) *((?:[kmgt]i?)?)b?", size.strip().lower())
        number = float(match[1]) * _UNITS[match[2]] if match else None
    if not isinstance(number, Real) or not 1 <= float(number) < 1e30:
        raise InputError(f"cannot use {size!r} as a memory budget", "write it like 500MB or 4GB")
    return int(float(number))


def available_memory() -> int:
    """What this process can still take: the machine's free memory, or less if it has a limit."""
    import psutil

    return max(_LEAST_ROOM, min([psutil.virtual_memory().available, *room_by_limit().values()]))


class MemoryLimit:
    """What was asked for, but no more than three quarters of what is free; or else half of that."""

    def __init__(self, requested: float | str | None) -> None:
        self.requested = None if requested is None else parse_size(requested)

    def is_below(self, size: int) -> bool:
        return size > min(_ALWAYS_AVAILABLE, self.requested or size) and size > self.size

    @cached_property
    def size(self) -> int:
        available = available_memory()
        return min(self.requested, available * 3 // 4) if self.requested else available // 2

    @property
    def remedy(self) -> str:
        """A larger request is no use beyond what a limit on the process allows."""
        if self.requested is None or self.size < self.requested:
            for limit, room in room_by_limit().items():
                if room <= 1.05 * available_memory():  # the two readings are a moment apart
                    return f"a higher limit on this process's memory, which is set by {limit}"
        return "a larger max_memory (--max-memory) if the machine has it"

    def exceeded(self, cause: str, other_remedies: str) -> BudgetError:
        remedy = f"Try {other_remedies}, or {self.remedy}"
        return BudgetError(cause, remedy, limit=Limit("max_memory", self.size))

    def __str__(self) -> str:
        return size_text(self.size)


def room_by_limit() -> dict[str, int]:
    """For each kind of limit that is set, as a user knows it, the bytes that can still be taken."""
    room = room_by_ulimit()
    if in_cgroups := [left for group in _cgroups() for left in _room_in(*group)]:
        room["its cgroup (Slurm, systemd or a container)"] = min(in_cgroups)
    return room


def room_by_ulimit() -> dict[str, int]:
    """These count all the memory that is mapped, whether it has been touched or not."""
    if sys.platform != "linux":  # macOS does not enforce them, and Windows has none
        return {}
    import resource

    room = {}
    for name, kind, usage in (
        ("ulimit -v", resource.RLIMIT_AS, "VmSize:"),
        ("ulimit -d", resource.RLIMIT_DATA, "VmData:"),
    ):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            room[name] = limit - 1024 * _figures(_PROCESS / "status").get(usage, 0)
    return room


def _cgroups() -> Iterator[tuple[Path, _Files]]:
    """The folders of this process's groups, and of their ancestors as far as they are mounted."""
    own = {}
    for line in _lines(_PROCESS / "cgroup"):
        if found := re.fullmatch(r"\d+:([^:]*):(.*)", line):
            if not found[1]:
                own["cgroup2"] = PurePosixPath(found[2])
            elif "memory" in found[1].split(","):
                own["cgroup"] = PurePosixPath(found[2])
    for line in _lines(_PROCESS / "mountinfo"):
        mount = re.fullmatch(r"(?:\S+ ){3}(\S+) (\S+) .*? - (cgroup2?) \S* (\S+)", line)
        if not mount or mount[3] not in own:
            continue
        # A container may have only its own part of the hierarchy, from `root` down.
        root, folder, version, options = map(_unescaped, mount.groups())
        has_memory = version == "cgroup2" or "memory" in options.split(",")
        if has_memory and own[version].is_relative_to(root):
            group = own[version].relative_to(root)
            if ".." not in group.parts:
                yield from ((Path(folder, x), _FILES[version]) for x in (group, *group.parents))


def _room_in(group: Path, files: _Files) -> list[int]:
    statistics = _figures(group / "memory.stat")
    cached = sum(statistics.get(name, 0) for name in files.page_cache)
    used = max(0, (_number(group / files.usage) or 0) - cached)
    limits = [_number(group / name) for name in files.limits]
    limits.append(statistics.get("hierarchical_memory_limit"))  # of ancestors out of sight too
    return [limit - used for limit in limits if limit is not None]


def _number(file: Path) -> int | None:
    """None if there is no such file, or it says 'max'."""
    return next((int(line) for line in _lines(file) if line.isdecimal()), None)


def _figures(file: Path) -> dict[str, int]:
    rows = (line.split() for line in _lines(file))
    return {row[0]: int(row[1]) for row in rows if row[1:] and row[1].isdecimal()}


def _lines(file: Path) -> list[str]:
    with suppress(OSError):
        return file.read_text(errors="surrogateescape").splitlines()
    return []


def _unescaped(text: str) -> str:
    """mountinfo writes spaces and backslashes in octal."""
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), text)
