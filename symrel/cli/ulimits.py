"""Loading the numerical libraries under `ulimit -v` or `-d`.

NumPy and SciPy each bring an OpenBLAS, which maps a buffer for every core as it loads. If it
cannot, it hangs, or ends the process with status 1. Numba's LLVM aborts it.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from symrel.errors import BudgetError
from symrel.support.memory import room_by_ulimit
from symrel.support.text import size_text

# With one thread, an OpenBLAS maps about 85 MB, of which 45 MB are data.
_OPENBLAS = {"ulimit -v": 110 * 10**6, "ulimit -d": 60 * 10**6}
_BYTES_TO_LOAD = {
    "numpy": _OPENBLAS,
    "scipy.linalg": _OPENBLAS,
    "scipy.special": _OPENBLAS,
    # LLVM, the OpenBLAS that Numba loads from SciPy, and room to compile.
    "llvmlite": {"ulimit -v": 360 * 10**6, "ulimit -d": 150 * 10**6},
}
_LARGEST_LIBRARY_BYTES = 200 * 10**6  # LLVM


class _Guard:
    """A finder of modules that finds none, but sees each one before it is loaded."""

    def find_spec(self, name: str, *_: object) -> None:
        if name in _BYTES_TO_LOAD:
            for limit, room in room_by_ulimit().items():
                if room < _BYTES_TO_LOAD[name][limit]:
                    raise BudgetError(_shortage(limit, room))


@contextmanager
def within_ulimits() -> Iterator[None]:
    if not room_by_ulimit():
        yield
        return
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.meta_path.insert(0, guard := _Guard())
    try:
        yield
    finally:
        sys.meta_path.remove(guard)


def shortage() -> str | None:
    """The cause and its remedy, if a limit is so near that a library may have failed to load."""
    near = (item for item in room_by_ulimit().items() if item[1] < _LARGEST_LIBRARY_BYTES)
    return next((_shortage(*item) for item in near), None)


def _shortage(limit: str, room: int) -> str:
    return (
        f"{limit} leaves {size_text(max(0, room))}, too little for the numerical libraries and "
        "their work; raise it by 1 GB (it counts in kB), or lift it"
    )
