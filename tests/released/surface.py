"""Describing what users can rely on, as plain data. It must run on every release."""

import contextlib
import dataclasses
import inspect
import json
import re
import shlex
from importlib import import_module

import click
from click.testing import CliRunner

import symrel as sr
from symrel.cli import main

from .samples import HERE, STORED

_TESTING = ["Disagreement", "as_graph", "check_engine", "quorums", "requirements", "systems"]
IMPORTS = [
    *(f"symrel.errors.{name}" for name in ["BudgetError", "InputError", "SymrelError"]),
    "symrel.methods.enumeration.delay_in_state",
    "symrel.methods.enumeration.enumerate_delays",
    "symrel.model.requirements.Clause",
    "symrel.model.requirements.Requirement",
    "symrel.model.service.in_service",
    "symrel.symbolic.delays.delay_distribution",
    *(f"symrel.testing.{name}" for name in _TESTING),
    "symrel.testing.engines.Disagreement",
]
_PROTOCOLS = {"__call__", "__iter__", "__len__", "__getitem__", "__contains__", "__and__"}
_PROTOCOLS |= {"__float__", "__bool__", "_repr_html_", "_repr_latex_", "_repr_markdown_"}


def pinned(name):
    return json.loads((HERE / f"{name}.json").read_text(encoding="utf-8"))


def find(name):
    module, _, last = name.rpartition(".")
    return getattr(import_module(module or "symrel"), last)


def parameters(function):
    """Each as `kind name` or `kind name=default`."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # an exception that leaves its arguments to Python
        return []
    return [_parameter(item) for item in found]


def _parameter(item):
    if item.kind in (item.VAR_POSITIONAL, item.VAR_KEYWORD):
        return "*" if item.kind == item.VAR_POSITIONAL else "**"
    kind = {item.POSITIONAL_ONLY: "positional", item.KEYWORD_ONLY: "keyword"}.get(item.kind, "any")
    if item.default is item.empty:
        return f"{kind} {item.name}"
    default = repr(item.default)
    return f"{kind} {item.name}={'...' if default.startswith('<') else default}"


def describe(thing):
    if not inspect.isclass(thing):
        return {"parameters": parameters(thing)}
    public = {name: getattr(sr, name) for name in sr.__all__}
    public |= {"Requirement": find("symrel.model.requirements.Requirement")}
    bases = [name for name, x in public.items() if inspect.isclass(x) and issubclass(thing, x)]
    bases += [x.__name__ for x in thing.__mro__[:-1] if x.__module__ == "builtins"]
    is_record = dataclasses.is_dataclass(thing)
    fields = [field.name for field in dataclasses.fields(thing)] if is_record else []
    return {
        "parameters": parameters(thing),
        "bases": sorted(set(bases) - {thing.__name__}),
        "fields": [name for name in fields or getattr(thing, "_fields", ()) if name[0] != "_"],
        "methods": {
            name: parameters(member)[inspect.isfunction(inspect.getattr_static(thing, name)) :]
            for name in _public(thing)
            if inspect.isfunction(member := getattr(thing, name)) or inspect.ismethod(member)
        },
    }


def attributes(record):
    """Fields, properties and instance attributes alike, since a user cannot tell them apart."""
    names = set(_public(record)) - _PROTOCOLS - set(dir(tuple) if isinstance(record, tuple) else ())
    return sorted(names - describe(type(record))["methods"].keys())


def _public(thing):
    return [name for name in dir(thing) if not name.startswith("_") or name in _PROTOCOLS]


def commands():
    """For each command, what each spelling of a flag, and each argument by its place, takes."""
    context = click.Context(main, **main.context_settings)
    found = {name: main.get_command(context, name) for name in main.list_commands(context)}
    return {name: _inputs(each, context) for name, each in {"symrel": main, **found}.items()}


def _inputs(command, parent):
    found, place = {}, 0
    for item in command.get_params(click.Context(command, parent)):
        default = item.to_info_dict()["default"]
        if isinstance(default, list | tuple):
            default = default[0] if len(default) == 1 else default or None
        is_flag = getattr(item, "is_flag", False)
        facts = ["flag" if is_flag else "values" if item.nargs == -1 else "value"]
        facts += [] if item.required else ["optional"]
        # Most options leave their default to the library, and only the help states it.
        if stated := re.search(r"(?i)default:? (\d+(?:[,.]\d+)*)", getattr(item, "help", "") or ""):
            facts.append(f"default={stated[1].replace(',', '')}")
        elif default is not None and default is not False:
            facts.append(f"default={default}")
        facts += [f"choice={choice}" for choice in getattr(item.type, "choices", ())]
        if isinstance(item, click.Argument):
            found[f"argument{(place := place + 1)}"] = facts
        for names in (item.opts, item.secondary_opts) if isinstance(item, click.Option) else ():
            found |= {name: facts + [f"same={x}" for x in names if x != name] for name in names}
    return found


def run(line):
    with contextlib.chdir(STORED):
        return CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)


def json_keys(line):
    """The exit status, and each path into the answer with its JSON type."""
    result = run(f"{line} --json")
    assert result.stdout, f"{line}: {result.stderr}"
    return sorted({f"exit:{result.exit_code}", *_paths(json.loads(result.stdout), "")})


def _paths(value, path):
    kinds = {dict: "object", list: "array", str: "string", bool: "boolean", type(None): "null"}
    if path:
        yield f"{path}:{kinds.get(type(value), 'number')}"
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _paths(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _paths(item, f"{path}[]")
