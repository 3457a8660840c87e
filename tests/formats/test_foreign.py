"""Formats that have no reader are refused by name, with a way to convert them that works."""

import os
import pickle
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import symrel as sr
from symrel.formats.foreign import CONVERSIONS, refuse_binary
from symrel.formats.reading import refuse_foreign
from symrel.formats.source import Source
from tests.formats.foreign_samples import NETWORK_GRAPH, OTHERS, PATHS

PATH = nx.path_graph(3)


def follow(message, folder):
    """Run the message's command, and expect the path of 3."""
    command = message.rpartition("run: ")[2]
    modules = re.findall(r"import sys, ([^;]*)", command)
    needed = [re.split(r"[. ]", it.strip())[0] for names in modules for it in names.split(",")]
    tools = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    if not (shutil.which(command.split()[0], path=tools) and all(map(find_spec, needed))):
        pytest.skip("the format was named, but its converter is not installed")
    before = set(folder.iterdir())
    subprocess.run(command, shell=True, check=True, cwd=folder, env=os.environ | {"PATH": tools})
    [converted] = set(folder.iterdir()) - before
    assert nx.is_isomorphic(nx.Graph(sr.read(converted)), PATH)


@pytest.mark.parametrize(("name", "file", "text"), PATHS, ids=[it[0] for it in PATHS])
def test_text_is_named_and_converted(refusal, tmp_path, name, file, text):
    message = refusal(text, f"it's a {file}")
    assert f"this is in the {name} format" in message
    if name != "OpenStreetMap":  # whose converter keeps only the crossings
        follow(message, tmp_path)


@pytest.mark.parametrize(("name", "text"), OTHERS, ids=[it[0] for it in OTHERS])
def test_text_is_named(refusal, name, text):
    assert f"this is in the {name} format" in refusal(text)


def save_table(path):
    with closing(sqlite3.connect(path)) as database:
        database.executescript("create table links(u, v); insert into links values (1, 2), (2, 3);")


@pytest.mark.parametrize(
    ("name", "suffix", "save"),
    [
        ("NumPy", "npy", lambda path: np.save(path, nx.to_numpy_array(PATH) > 0)),
        ("NumPy archive", "npz", lambda it: scipy.sparse.save_npz(it, nx.adjacency_matrix(PATH))),
        ("pickle", "pkl", lambda path: path.write_bytes(pickle.dumps(PATH))),
        ("SQLite", "db", save_table),
    ],
)
def test_bytes_are_named_and_converted(tmp_path, name, suffix, save):
    save(path := tmp_path / f"given.{suffix}")
    with pytest.raises(sr.InputError, match=f"in the {name} format") as caught:
        refuse_binary(Source(str(path)), path.read_bytes())
    follow(str(caught.value), tmp_path)


def zipped(*names):
    with ZipFile(file := BytesIO(), "w") as archive:
        for name in names:
            archive.writestr(name, "")
    return file.getvalue()


def test_bytes_are_named(workbook):
    scipy.io.savemat(file := BytesIO(), {"a": 1})
    for name, content in {
        "MATLAB .mat": file.getvalue(),
        "HDF5": b"\x89HDF\r\n\x1a\n",
        "Parquet": b"PAR1\x15\x04",
        "GeoPackage": b"SQLite format 3\x00".ljust(68) + b"GPKG",
        "shapefile": (9994).to_bytes(4, "big") + bytes(20),
        "KML": zipped("doc.kml"),
        "CIM": zipped("Grid_EQ.xml", "Grid_TP.xml"),
        "OpenDocument": zipped("mimetype", "content.xml"),
        "Excel 97": b"\xd0\xcf\x11\xe0",
    }.items():
        with pytest.raises(sr.InputError, match=f"in the {name}"):
            refuse_binary(Source("net"), content)
    for content in (
        workbook({"A": [["a"]]}),
        b"PAR1,PAR2\n",
        "€c,d\n".encode("cp1252"),
        b"PK\x03\x04",
    ):
        refuse_binary(Source("net"), content)


@pytest.mark.parametrize(
    ("text", "file", "link_count"),
    [
        (NETWORK_GRAPH, "net.json", 2),
        (NETWORK_GRAPH, "net.yaml", 2),
        ('{"type": "Feature", "nodes": [{"id": 1, "data": {"id": 1}}], "edges": []}', "net", 0),
        *(("1 2\n2 3\n", f"net.{it}", 2) for it in ("gr", "m", "inp", "tntp", "mtx", "raw", "yml")),
        ("p q 3 4\nq r 5 6\n", "net", 2),
        ("c p\np edge\n", "net", 2),
        ("graph LR\nLR TD\n", "net", 2),
        ("Links:\nfrom,to\na,b\n", "net", 1),
        ("from,to\nnew line.a,b\n", "net", 1),
        ("graph LR\n{ a -- b }", "net", 1),
        ("graph {\nbus [label=x]\n}", "net", 0),
        ("# function x = f\n# [PIPES]\na b\n", "net", 1),
    ],
)
def test_look_alikes_are_read(load, text, file, link_count):
    assert load(text, file).number_of_edges() == link_count


def test_a_given_format_overrules_a_guess(load, refusal):
    assert load("a b\n", "net.sif", format="edgelist").number_of_edges() == 1
    assert "UCINET" in refusal("DL n=2\n1 2\n", format="edgelist")


@pytest.mark.parametrize("text", ["p sp 2 1\na 1 2 5\n", "%%MatrixMarket matrix\n2 2 1\n1 2 5\n"])
def test_counts_are_not_taken_for_a_link(text):
    with pytest.raises(sr.InputError, match="not edgelist; leave out --format"):
        refuse_foreign(Source("net", text), format="edgelist")


def test_the_manual_names_every_format():
    page = (Path(__file__).parents[2] / "docs/benchmark-formats.md").read_text(encoding="utf-8")
    assert [name for name in CONVERSIONS if name not in page] == []
