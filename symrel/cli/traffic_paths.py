"""From the command line's options to a traffic system."""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Callable
from typing import Any

import symrel as sr
from symrel.cli import options
from symrel.cli.option_types import names_of
from symrel.cli.options import Options
from symrel.cli.request import Request, note
from symrel.errors import InputError
from symrel.formats.source import Readable
from symrel.formats.traffic_paths import Routes, read_element_probabilities, read_routes
from symrel.model.system import component_name
from symrel.model.traffic import TrafficSystem
from symrel.support.text import printable

_CAPACITY = re.compile(r"(?i)capacity$|^capacity\W|bandwidth|^cap$|^bw$|[gm]bps|^s_nom$")
_OF_PATHS_TOO = {"network", "p", "q", "encoding"}
_ABOUT_A_NETWORK = {"by_delay", *names_of(options.SYSTEM)} - _OF_PATHS_TOO


def traffic_system_of(request: Request) -> TrafficSystem:
    """Paths through the network with --max-hops, --shortest or --routes; or else from a file."""
    given = request.given
    # Here the hop limit picks the paths that count, so the network needs no deadline.
    max_hops, request.given = given.max_hops, given.but(max_hops=None)
    is_routed = max_hops is not None or given.shortest is not None or given.routes
    return _routed(request, max_hops) if is_routed else _listed(request)


def _listed(request: Request) -> TrafficSystem:
    given = request.given
    if any(given.value(name) for name in _ABOUT_A_NETWORK):
        raise InputError(
            "some options are about a network",
            "to route paths through one, give --max-hops, --shortest or --routes, or else leave "
            "those options out",
        )
    routes = _read(request, "network")
    chances = {
        side: request.probability(side) for side in ("p", "q") if given.value(side) is not None
    }
    if given.elements and chances:
        raise InputError("--elements and -p or -q both give probabilities", "keep one")
    if given.elements:
        chances = _read(request, "elements", read_element_probabilities).settings
    chances = chances or {side: routes.settings.get(side) for side in ("p", "q")}
    return sr.traffic_system(routes.paths, **_amounts(given, routes.settings), **chances)


def _routed(request: Request, max_hops: int | None) -> TrafficSystem:
    given, paths, settings = request.given, None, dict[str, Any]()
    if given.routes:
        listed, settings, _ = _read(request, "routes")
        paths = {name: list(map(request.names.find, stops)) for name, stops in listed.items()}
        if any(given.value(name) for name in options.QUESTION_NAMES):
            raise InputError("--routes says where traffic goes", "leave out -s, -t and the like")
        ends = [stops[end] for stops in paths.values() if stops for end in (0, -1)]
        request.requirement = sr.Reach(sr.any_of(ends), sr.any_of(ends))  # names the terminals
    if given.elements or settings.keys() & {"p", "q"}:
        raise InputError(
            "routes through a network take its probabilities", "give -p, -q or a column"
        )
    system = sr.routed_system(
        request.system,
        routes=paths,
        max_hops=max_hops,
        shortest=given.shortest,
        by_delay=given.by_delay,
        max_seconds=given.max_seconds,
        **_amounts(given, settings),
    )
    _note_shared_capacity(system)
    return system


def _note_shared_capacity(system: TrafficSystem) -> None:
    """Each path brings its own capacity, so a link that two of them cross limits neither."""
    links = system.of_links
    uses = Counter(item for needed in system.paths.values() for item in needed)
    for link, attributes in zip(links.components, links.attributes, strict=True):
        if uses[link] > 1 and (name := next(filter(_CAPACITY.search, attributes), None)):
            note(
                f"{uses[link]:,} of the routes share {component_name(system, link)}, whose "
                f"{printable(name)} ({printable(attributes[name])}) is not counted: the routes' "
                "capacities add up, whatever the links can carry. If all cross one link, give its "
                "capacity as --ceiling; else list routes that fit, with --routes"
            )
            return


def _read(
    request: Request, option: str, reader: Callable[[Readable, str | None], Routes] = read_routes
) -> Routes:
    name = request.given.value(option)
    routes = reader(sys.stdin.buffer if name == "-" else name, request.given.encoding)
    for text in routes.notes:
        note(text)
    return routes


def _amounts(given: Options, settings: dict[str, Any]) -> dict[str, Any]:
    """The demand, capacity and ceiling: the command line's, or else the file's."""
    defaults = {
        "demand": 0 if given.value("show") == "distribution" else None,
        "capacity": 1,
        "ceiling": None,
    }
    amounts = {
        name: given.value(name) or settings.get(name, value) for name, value in defaults.items()
    }
    if amounts["demand"] is None:
        other = ", or --show distribution" if hasattr(given, "show") else ""
        raise InputError("there is no demand", f"give --demand{other}")
    return amounts
