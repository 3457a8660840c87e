"""What a verification's record holds beside its findings, so that someone else can repeat it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import count
from typing import Any

from symrel.check.expectation import expectation_as_data
from symrel.errors import InapplicableError, InputError
from symrel.formats.json_values import (
    UPGRADE,
    JsonObject,
    each,
    of_type,
    read_exact,
    unexpected,
    whole,
)
from symrel.formats.system_json import digest_of, system_as_data, system_from_data
from symrel.model.components import Component
from symrel.model.system import System
from symrel.version import __version__

FORMAT = "symrel-verification"
VERSION = 1

_AGAIN = "run symrel verify --json on the network again"
_NAMED_OPTIONS = ("dd_backend", "method", "backend")


def inputs_as_data(system: System, expect: Any, engine: Any, **options: Any) -> dict[str, Any]:
    """The keys that `inputs_in` reads. What cannot be written as data is null, with the reason."""
    reasons: list[str] = []

    def as_data(convert: Callable[[Any], Any], value: Any) -> Any:
        try:
            return None if value is None else convert(value)
        except InapplicableError as error:
            reasons.append(error.cause)
            return None

    data, order = as_data(system_as_data, system), engine["order"]
    if order is not None and not isinstance(order, str):
        order = as_data(partial(_numbered, system), order)
    options |= {
        "expect": as_data(expectation_as_data, expect),
        "method": engine["method"],
        "backend": engine["backend"],
        "order": order,
        "max_memory": engine["run"].memory.requested,
    }
    return {
        "format": FORMAT,
        "format_version": VERSION,
        "symrel_version": __version__,
        "options": options,
        "system_digest": data and digest_of(data),
        "system": data,
        "not_recorded": reasons,
    }


def _numbered(system: System, order: Sequence[Hashable]) -> list[int]:
    if any(isinstance(item, Component) for item in order):
        raise InapplicableError(
            "its order lists components, and a record holds only one of vertices"
        )
    place = dict(zip(system.vertices, count()))
    return [place[system.names.resolve(vertex)] for vertex in order]


def inputs_in(record: Any) -> tuple[System, dict[str, Any]]:
    """The system of a record, and the other arguments that `verify` had."""
    if not isinstance(record, dict) or not {"format", "rows"} & record.keys():
        raise InputError("this is no record of a verification", "give what verify --json printed")
    if not record.keys() & {"format", "format_version", "system"}:
        raise InputError("this record is from an earlier release, and holds no system", _AGAIN)
    keys = JsonObject(record)
    keys.check_version("record of a verification", FORMAT, VERSION, "format_version")
    try:
        if reasons := keys.get("not_recorded", each(of_type(str))):
            raise InapplicableError(
                f"this record cannot be repeated, since {reasons[0]:.200}",
                "ask its author for the program, and run that",
            )
        system = keys.get("system", system_from_data)
        if digest_of(record["system"]) != keys.get("system_digest", of_type(str)):
            raise InputError("the system does not match its digest, so one of them was altered")
        options = keys.get("options", lambda data: _options(JsonObject(data), system))
        if unknown := [key for key in record["options"] if key not in options]:
            raise unknown_key("options", unknown[0])
        return system, options | {"seed": keys.get("seed", whole(0))}
    except InputError as error:
        raise as_damage(error) from None


def unknown_key(holder: str, key: Any) -> InputError:
    """To pass over it would be to confirm a claim that nothing has checked."""
    return InputError(f"{holder} holds {key!r:.60}, which this symrel cannot check", UPGRADE)


def as_damage(error: InputError) -> InputError:
    """A slip in a record is not the reader's to mend, so most remedies give way to this one."""
    if isinstance(error, InapplicableError) or error.remedy == UPGRADE:
        return error
    return error.reworded(
        f"the record is damaged or was altered: {error.cause}", f"get the original, or {_AGAIN}"
    )


def _options(keys: JsonObject, system: System) -> dict[str, Any]:
    def order(data: Any) -> Any:
        if isinstance(data, str | None):
            return data
        return [system.vertices[x] for x in each(whole(0, len(system.vertices)))(data)]

    return {
        "expect": keys.get("expect", _expected),
        "hops": keys.get("hops", of_type(bool)),
        "exact": keys.get("exact", of_type(bool)),
        "max_seconds": keys.get("max_seconds", _amount),
        "max_memory": keys.get("max_memory", _amount, None),
        "order": keys.get("order", order),
        **{name: keys.get(name, of_type(str)) for name in _NAMED_OPTIONS},
    }


def _expected(data: Any) -> Any:
    if isinstance(data, dict):
        return JsonObject(data).get("exact", read_exact)
    return data if isinstance(data, str | None) else each(whole(0))(data)


def _amount(data: Any) -> Any:
    if type(data) not in (int, float) or not data > 0:
        raise unexpected(data, "a positive number")
    return data
