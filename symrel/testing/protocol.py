"""The line that a program is sent, and the line that it answers with. See docs/engines.md."""

from __future__ import annotations

import json
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

from symrel.errors import InputError
from symrel.formats.system_json import system_as_data
from symrel.model.numbers import parse_number
from symrel.model.system import System
from symrel.testing.process import ProgramError

PROTOCOL = 1

# Listed, so that a key added to a system's JSON form does not change the protocol unseen.
_KEYS = """vertex_count vertex_p vertex_q vertex_exact_p
link_count link_from link_to link_directed link_p link_q link_exact_p
risk_count risk_links risk_vertices risk_p risk_q risk_exact_p
link_delays vertex_delays clauses"""


class Reply(NamedTuple):
    """A float is an approximation, and a fraction claims to be exact."""

    reliability: float | Fraction
    unreliability: float | Fraction | None


def request_data(number: int, system: System) -> dict[str, Any]:
    data = system_as_data(system)
    source, target = _two_terminals(data["clauses"])
    head = {"protocol": PROTOCOL, "id": number, "source": source, "target": target}
    return head | {key: data[key] for key in _KEYS.split()}


def as_line(data: dict[str, Any]) -> str:
    """With no spaces outside a text, which a parser of a few lines can rely on."""
    return json.dumps(data, separators=(",", ":"))


def read_reply(line: bytes, number: int) -> Reply:
    """Raises `NotImplementedError` if the program declines the case, as a function would."""
    try:
        # C prints the double 1.0 as 1, which is no claim to be exact.
        data = json.loads(line.decode(), parse_int=float, parse_constant=_garbled)
    except (ValueError, RecursionError, ProgramError):
        data = None
    if not isinstance(data, dict):
        _garbled("its line is no JSON object")
    if type(version := data.get("protocol", 1.0)) is not float or version < 1:
        _garbled("its protocol is no version number")
    if version > PROTOCOL:
        raise InputError(
            f"the program speaks protocol {version:g}, and this symrel speaks {PROTOCOL}",
            "upgrade symrel",
        )
    if type(data.get("id")) is not float or data["id"] != number:
        _garbled(f"its line lacks the case's id, {number}")
    if ("declined" in data) == ("reliability" in data):
        _garbled('its line must have one of "reliability" and "declined"')
    if "declined" in data:
        raise NotImplementedError(data["declined"])
    unreliability = _figure(data, "unreliability") if "unreliability" in data else None
    return Reply(_figure(data, "reliability"), unreliability)


def _figure(data: dict[str, Any], key: str) -> float | Fraction:
    if isinstance(value := data[key], float):
        return value
    with suppress(InputError):  # too many digits
        if isinstance(value, str) and (exact := parse_number(value)) is not None:
            return exact
    raise ProgramError("garbled", f'its {key} is neither a number nor a fraction such as "9/10"')


def _garbled(detail: str) -> NoReturn:
    raise ProgramError("garbled", detail)


def _two_terminals(clauses: list[dict[str, Any]]) -> tuple[int | None, int | None]:
    """The ends, if the whole question is whether one vertex reaches one vertex."""
    match clauses:
        case [
            {
                "sources": [{"members": [source]}],
                "targets": [{"members": [target]}],
                "max_hops": None,
                "within": None,
            }
        ]:
            return source, target
    return None, None
