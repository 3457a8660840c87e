"""Whatever befalls the cache of compiled kernels, the answers stay right."""

import random
import runpy
import sys

import numba
import pytest

from symrel.support.jit import kernel

SOURCE = "def scaled(x):\n    return x * 1234567 + 1\n"
EXPECTED = (2469135, 617284.5)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "sample.py").write_text(SOURCE)
    return tmp_path / "cache"


def session(cache):
    """As a new process would: the two answers, and how many of them came from the cache."""
    function = runpy.run_path(str(cache.with_name("sample.py")))["scaled"]
    function.__module__ = __name__
    scaled = kernel(function)
    return (scaled(2), scaled(0.5)), sum(scaled.stats.cache_hits.values())


def test_a_sound_cache_is_used(cache):
    assert [session(cache), session(cache)] == [(EXPECTED, 0), (EXPECTED, 2)]


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: bytes(len(content)),
        lambda content: random.Random(0).randbytes(len(content)),
        lambda content: b"\x80\x04K\x07.",
    ],
    ids=["empty", "truncated", "zeros", "garbage", "another pickle"],
)
def test_a_damaged_file_is_replaced(cache, files, damage):
    session(cache)
    for file in cache.rglob(files):
        file.write_bytes(damage(file.read_bytes()))
    assert [session(cache), session(cache)] == [(EXPECTED, 0), (EXPECTED, 2)]


def test_altered_machine_code_is_not_run(cache):
    session(cache)
    [file] = cache.rglob("*.1.nbc")
    factor, other = (number.to_bytes(4, sys.byteorder) for number in (1234567, 7654321))
    content = file.read_bytes()
    middle = len(content) // 2
    altered = content.replace(factor, other)  # a processor may hold the factor in another form
    if altered == content:
        altered = content[:middle] + bytes(64) + content[middle + 64 :]
    file.write_bytes(altered)
    assert session(cache) == (EXPECTED, 1)


def test_an_index_that_names_other_code_is_not_believed(cache):
    """So it is left when the disk fills between writing the index and writing the code."""
    session(cache)
    stale = {file: file.read_bytes() for file in cache.rglob("*.nbc")}
    cache.with_name("sample.py").write_text(SOURCE.replace("+ 1", "+ 100"))
    session(cache)
    for file, content in stale.items():
        file.write_bytes(content)
    assert session(cache) == ((2469234, 617383.5), 0)


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
def test_files_that_can_be_neither_read_nor_replaced(cache, files):
    session(cache)
    for file in list(cache.rglob(files)):
        file.unlink()
        (file / "in the way").mkdir(parents=True)
    assert session(cache) == (EXPECTED, 0)


def test_there_is_nowhere_to_write(cache, tmp_path, monkeypatch):
    """A file where each folder should be stops even the superuser."""
    for name in ("cache", "__pycache__", "home"):
        (tmp_path / name).touch()
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    assert [session(cache), session(cache)] == [(EXPECTED, 0), (EXPECTED, 0)]
