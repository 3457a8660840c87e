import io
import pickle
import sys
from types import SimpleNamespace

import networkx as nx
import pytest

import symrel as sr
from symrel.formats import registry, source
from symrel.formats.builder import NetworkBuilder


def test_a_new_format_is_a_reader_and_a_row(load, monkeypatch):
    def parse(file, directed):
        builder = NetworkBuilder(file, directed=False)
        for name in file.text.split()[1:]:
            builder.add_vertex(1, name, {})
        return builder.graph(directed)

    monkeypatch.setitem(sys.modules, "symrel.formats.readers.dots", SimpleNamespace(parse=parse))
    row = registry.FileFormat("dots", "dots", (".dots",), opening=r"\ADOTS ")
    monkeypatch.setitem(registry.REGISTRY, "dots", row)
    for graph in (load("DOTS a b"), load("x a b", "net.dots")):
        assert (list(graph), graph.graph["symrel"]["format"]) == (["a", "b"], "dots")


@pytest.mark.parametrize("format", registry.FORMATS)
def test_every_reader_refuses_with_a_cause_and_a_remedy(format):
    with pytest.raises(sr.InputError) as caught:
        sr.read(io.StringIO("NODES (\n1\n"), format)
    error = caught.value
    assert error.cause.startswith("<input>")
    assert error.remedy
    assert ";" not in error.cause


def test_an_error_from_the_model_keeps_its_remedy():
    with pytest.raises(sr.InputError) as caught:
        sr.read(io.StringIO("from,to,p\na,b,high\n"))
    assert caught.value.cause == "<input>, line 2: p: 'high' is not a number"
    assert caught.value.remedy == "write it like 0.9, 9/10, 99.9% or 1e-5"


def test_a_limit_is_a_field(monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 3)
    with pytest.raises(sr.InputError) as caught:
        sr.read(io.StringIO("a b\nb c\n"))
    assert caught.value.limit == ("bytes", 3)


def test_a_draft_that_does_not_read_back_has_no_place_in_the_message():
    with pytest.raises(sr.InputError, match=r"as json \(p: '7' is not a probability"):
        sr.write(nx.Graph([("a", "b", {"p": 7})]), io.StringIO(), "json")


def test_a_graph_that_an_earlier_release_pickled_finds_its_class():
    assert pickle.loads(b"csymrel.formats.source\nFindings\n.") is source.FileFindings
