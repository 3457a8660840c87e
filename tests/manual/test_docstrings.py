"""Every public name has a NumPy-style docstring that fits its signature."""

import dataclasses
import inspect

import pytest
from numpydoc.docscrape import NumpyDocString

import symrel as sr
import symrel.testing

PUBLIC = {name: getattr(module, name) for module in (sr, symrel.testing) for name in module.__all__}
FUNCTIONS = [name for name, thing in PUBLIC.items() if not inspect.isclass(thing)]
CLASSES = [name for name, thing in PUBLIC.items() if inspect.isclass(thing)]


def described(doc, *sections):
    entries = [entry for section in sections for entry in doc[section]]
    assert all(entry.desc for entry in entries), "an entry has no description"
    return [name.strip(" *") for entry in entries for name in entry.name.split(",")]


def parameters(call):
    return [name for name in inspect.signature(call).parameters if name not in ("self", "cls")]


def has_example(doc):
    return any(line.startswith(">>> ") for line in doc["Examples"])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_function(name):
    doc = NumpyDocString(inspect.getdoc(PUBLIC[name]))
    assert sorted(described(doc, "Parameters")) == sorted(parameters(PUBLIC[name]))
    assert doc["Returns"] or inspect.signature(PUBLIC[name]).return_annotation == "None"
    assert doc["Raises"]
    assert has_example(doc)


@pytest.mark.parametrize("name", CLASSES)
def test_class(name):
    """A result describes its fields. A class that users construct describes its arguments."""
    cls = PUBLIC[name]
    doc = NumpyDocString(inspect.cleandoc(cls.__doc__))
    if dataclasses.is_dataclass(cls) and not doc["Parameters"]:
        fields = {field.name for field in dataclasses.fields(cls) if field.name[0] != "_"}
        assert fields <= set(described(doc, "Attributes"))
    elif doc["Parameters"]:
        assert sorted(described(doc, "Parameters")) == sorted(parameters(cls))
    else:
        assert described(doc, "Attributes")
    assert has_example(doc)


@pytest.mark.parametrize("name", CLASSES)
def test_methods(name):
    for label, member in inspect.getmembers(PUBLIC[name]):
        call = getattr(member, "fget", None) or getattr(member, "func", member)
        is_ours = inspect.isroutine(call) and str(getattr(call, "__module__", "")).startswith(
            "symrel"
        )
        if not is_ours or (label[0] == "_" and label != "__call__"):
            continue
        assert inspect.getdoc(member), f"{label} has no docstring"
        doc = NumpyDocString(inspect.getdoc(member))
        assert sorted(described(doc, "Parameters")) == sorted(parameters(call)), label
