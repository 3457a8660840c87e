import dataclasses
import inspect
import pickle
from fractions import Fraction

import networkx as nx
import pytest

import symrel as sr

from . import samples, surface

NAMES, INSTANCES = surface.pinned("names"), surface.pinned("instances")


@pytest.fixture(scope="module")
def records():
    return samples.records()


def check_parameters(old, new, where):
    """Every call that worked still works. Private parameters, where there were any, may change."""
    if any(" _" in item for item in old):
        old, new = ([item for item in side if " _" not in item] for side in (old, new))
    by_place = [item for item in old if item.startswith(("any ", "positional "))]
    assert new[: len(by_place)] == by_place, where
    assert [item for item in old if item not in new] == [], where
    assert [item for item in new if item not in old and "=" not in item and " " in item] == [], (
        where
    )
    if "*" in old:
        assert new.index("*") == len(by_place), where


def check_methods(old, kind):
    new = surface.describe(kind)["methods"]
    for name, parameters in old.items():
        assert name in new
        check_parameters(parameters, new[name], name)


@pytest.mark.parametrize("name", NAMES)
def test_a_name_keeps_its_parameters_bases_fields_and_methods(name):
    assert "." in name or name in sr.__all__
    old, thing = NAMES[name], surface.find(name)
    new = surface.describe(thing)
    check_parameters(old["parameters"], new["parameters"], name)
    if "bases" in old:
        assert set(old["bases"]) <= set(new["bases"])
        assert [field for field in new["fields"] if field in old["fields"]] == old["fields"]
        check_methods(old["methods"], thing)


@pytest.mark.parametrize("name", INSTANCES)
def test_an_instance_keeps_its_attributes(name, records):
    old, record = INSTANCES[name], records[name]
    for attribute in old["attributes"]:
        assert not inspect.ismethod(getattr(record, attribute)), attribute
    check_methods(old.get("methods", {}), type(record))
    if name in sr.__all__:
        assert isinstance(record, getattr(sr, name))


def _is_record(pins):
    places = [item.split()[1].split("=")[0] for item in pins["parameters"] if item[:4] == "any "]
    return pins.get("fields") and [name for name in places if name[0] != "_"] == pins["fields"]


@pytest.mark.parametrize("name", [name for name, pins in NAMES.items() if _is_record(pins)])
def test_a_record_is_built_positionally(name, records):
    record, fields = records[name.rpartition(".")[2]], NAMES[name]["fields"]
    values, private = [getattr(record, field) for field in fields], {}
    if any(" _" in item for item in NAMES[name]["parameters"]):
        hidden = (f.name for f in dataclasses.fields(record) if f.init and f.name[0] == "_")
        private = {field: getattr(record, field) for field in hidden}
    rebuilt = surface.find(name)(*values, **private)
    assert [getattr(rebuilt, field) for field in fields] == values


@pytest.mark.parametrize("name", ["InputError", "BudgetError", "SymrelError"])
def test_an_error_is_made_from_text_and_pickles(name):
    kind, text = surface.find(name), "text with {braces}, 100% and --a-flag"
    assert kind is surface.find(f"symrel.errors.{name}")
    for error in (kind(text), pickle.loads(pickle.dumps(kind(text)))):
        assert (type(error), str(error), error.args) == (kind, text, (text,))


def check_answers(system, coefficients):
    half = sum(Fraction(c, 2**power) for power, c in enumerate(coefficients))
    assert sr.reliability(system, exact=True).reliability == half
    assert sr.polynomial(system).poly.all_coeffs()[::-1] == coefficients
    assert sr.verify(system).agrees


def test_a_users_subclass_of_system():
    class Bridge(sr.System):
        def __init__(self, p):
            super().__init__(nx.Graph(samples.BRIDGE), sr.Reach(0, 3), p=p)
            self.owner = "me"

    check_answers(Bridge("1/2"), [0, 0, 2, 2, -5, 2])


def test_a_users_subclass_of_requirement():
    from symrel.model.requirements import Clause, Requirement

    class Paired(Requirement):
        def __init__(self, *pairs):
            self.pairs = pairs

        def clauses(self, vertices, directed):
            return tuple(Clause((sr.all_of([u]),), (sr.all_of([v]),)) for u, v in self.pairs)

        def describe(self, name):
            return ", ".join(f"{name(u)} reaches {name(v)}" for u, v in self.pairs)

    # Both direct links work, or just one does and so do the other two: p² + 2p³(1 − p).
    square = sr.System(sr.network("grid:2x2"), Paired((0, 1), (2, 3)), p="1/2")
    check_answers(square, [0, 0, 1, 2, -2])
    assert square.question == "0 reaches 1, 2 reaches 3"
