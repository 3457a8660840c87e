"""From outages a year, or cable cuts and lengths, to the times that the model takes."""

from __future__ import annotations

import math
import shlex
from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Any

from symrel.errors import InputError
from symrel.formats.source import FileFindings
from symrel.formats.tabular import units
from symrel.formats.tabular.units import HOURS_A_YEAR
from symrel.formats.values import PROBABILITY_NAMES, refuse_thousands
from symrel.model.attributes import is_missing
from symrel.model.components import Graph, Link
from symrel.model.names import VertexNames, attribute_named
from symrel.model.numbers import exact_value, parse_number
from symrel.model.service import in_service
from symrel.support.text import counted, decimal_text, listing

_MOST_UNPLACED_NAMED = 200  # each needs a row, and no command lists them

Amount = float | Fraction | str
"""One value for all links, or an attribute's name."""

EARTH_RADIUS_KM = 6371
LATITUDES, LONGITUDES = ("latitude", "lat"), ("longitude", "lon", "lng", "long")


def with_outages(
    graph: Graph,
    *,
    repair_hours: Amount,
    outages_per_year: Amount | None = None,
    cuts_per_1000km: Amount | None = None,
    km: Amount | None = None,
    default_km: Amount | None = None,
) -> Graph:
    """A copy of the graph whose links have `mtbf` and `mttr`, in hours, in place of `p` or `q`.

    A year is 8,760 hours of service: mtbf = 8760 / outages. A link with no outages gets p = 1.

    Parameters
    ----------
    graph : networkx.Graph
        The network. Each other argument is one value for all its links, or an attribute's name.
    repair_hours : number or str
        How long an outage or a cut lasts.
    outages_per_year, cuts_per_1000km : number or str, optional
        One of the two: how often a link fails, or how often in a year 1,000 km of link is cut.
    km : number or str, optional
        Each link's length. Left out, it is the attribute `km`, or one such as `Distance (km)` or
        `length_m`, or else the great circle between the ends' `latitude` and `longitude`.
    default_km : number or str, optional
        The length of a link whose own is not known.

    Returns
    -------
    networkx.Graph
        Of the same class as `graph`.

    Raises
    ------
    InputError
        If a link in service lacks a value, or has a negative one.

    Examples
    --------
    >>> import networkx as nx
    >>> cable = nx.Graph([("Oslo", "Bergen", {"km": 500})])
    >>> with_outages(cable, cuts_per_1000km=4, repair_hours=12).edges["Oslo", "Bergen"]
    {'km': 500, 'mtbf': Fraction(4380, 1), 'mttr': Fraction(12, 1)}
    """
    return OutageTimes(graph, repair_hours, outages_per_year, cuts_per_1000km, km, default_km).graph


class OutageTimes:
    """The work of `with_outages`, with `notes` for the user, and the attributes it has `used`."""

    def __init__(
        self,
        graph: Graph,
        repair_hours: Amount | None,
        outages_per_year: Amount | None,
        cuts_per_1000km: Amount | None,
        km: Amount | None,
        default_km: Amount | None,
    ) -> None:
        if (outages_per_year is None) == (cuts_per_1000km is None) or repair_hours is None:
            raise InputError(
                "give repair_hours (--repair-hours) with one of outages_per_year "
                "(--outages-per-year) and cuts_per_1000km (--cuts-per-1000km)"
            )
        for name, given in (("km (--km)", km), ("default_km (--default-km)", default_km)):
            if given is not None and cuts_per_1000km is None:
                raise InputError(
                    f"{name} goes with cuts_per_1000km (--cuts-per-1000km)", "leave it out"
                )
        self.graph = graph.copy()
        self.notes: list[str] = []
        self.used: set[tuple[str, str]] = set()
        edges: Any = self.graph.edges
        self._links: dict[Any, dict[str, Any]] = {x: edges[x] for x in in_service(self.graph).edges}
        self._known = dict.fromkeys(name for found in self._links.values() for name in found)
        if outages_per_year is not None:
            rates = self._amounts("outages_per_year", outages_per_year)
        else:
            spans = self._lengths(km, default_km)
            cuts = self._amounts("cuts_per_1000km", cuts_per_1000km)
            rates = [rate * span / 1000 for rate, span in zip(cuts, spans, strict=True)]
        repairs = self._amounts("repair_hours", repair_hours)
        heading = self._column("repair_hours", repair_hours)
        if (unit := units.hours_in(heading or "") or 1) != 1:
            repairs = [repair * unit for repair in repairs]
            self.notes.append(f"repairs are {heading}, with 1 taken for {decimal_text(unit)} hours")
        own = PROBABILITY_NAMES.intersection(self._known) - {name for _, name in self.used}
        if own:
            self.notes.append(
                f"the outages take the place of the links' own {listing(sorted(own))}"
            )
        for attributes, rate, repair in zip(self._links.values(), rates, repairs, strict=True):
            for name in PROBABILITY_NAMES:
                attributes.pop(name, None)
            attributes.update({"mtbf": HOURS_A_YEAR / rate, "mttr": repair} if rate else {"p": 1})

    def _lengths(self, km: Amount | None, default_km: Amount | None) -> list[Fraction]:
        with_unit, without = units.length_columns(self._known)
        if km is None and len(with_unit) > 1:
            raise InputError(
                f"{listing(with_unit)} each give a length",
                f"name one with km, as in --km {shlex.quote(with_unit[0])}",
            )
        if km is None and not with_unit:
            self._measure(without, has_default=default_km is not None)
        given = next(iter(with_unit), "km") if km is None else km
        if (name := self._column("km", given)) is None:
            return self._amounts("km", given)
        unit = units.kilometres_in(name) or 1
        if unit != 1:
            self.notes.append(f"lengths are {name}, with 1 taken for {decimal_text(unit)} km")
        known = {x: found.get(name) for x, found in self._links.items()}
        lacking = [x for x, value in known.items() if is_missing(value)]
        defaults = {}
        if lacking and default_km is not None:
            default = self._column("default_km", default_km)
            for link in lacking:
                value = self._links[link].get(default) if default else _parsed(default_km)
                defaults[link] = self._amount(default or "default_km", link, value)
            self.notes.append(
                f"with no length known, {counted(len(lacking), 'link')} of {len(known):,} "
                f"took the default, {default_km}{'' if default else ' km'}"
            )
        hint = ", or a length for such links with default_km (--default-km)"
        return [
            defaults[link] if link in defaults else unit * self._amount(name, link, value, hint)
            for link, value in known.items()
        ]

    def _measure(self, columns: list[str], *, has_default: bool) -> None:
        """Give `km` to each link whose ends have coordinates. `columns` are lengths in no unit."""
        places = _places(self.graph)
        ends = {end for link in self._links for end in link[:2]}
        unplaced = [vertex for vertex in self.graph if vertex in ends and vertex not in places]
        if unplaced and not has_default:
            raise self._unplaced(unplaced, columns)
        measured = [link for link in self._links if link[0] in places and link[1] in places]
        for link in measured:
            self._links[link]["km"] = _great_circle(places[link[0]], places[link[1]])
        self._known["km"] = None
        if measured:
            spellings = LATITUDES + LONGITUDES
            names = {name for found in self.graph.nodes.values() for name in found}
            self.used |= {("vertex", name) for name in names if str(name).lower() in spellings}
            self.notes.append(
                "lengths are great circles, which real cables exceed; for a column give --km"
            )

    def _unplaced(self, vertices: list[Hashable], columns: list[str]) -> InputError:
        names = VertexNames(self.graph)
        # As a table can name it: by its id, where its label would not find it.
        shown = (v if names.display(v).startswith(f"{v} (") else names.display(v) for v in vertices)
        column = f", as in --km {shlex.quote(columns[0])} if that is in km," if columns else ","
        return InputError(
            f"no latitude and longitude for {listing(shown, most=_MOST_UNPLACED_NAMED)}",
            "add them (--nodes FILE, a table with the header node,latitude,longitude and a row "
            f"for each of these), or give km (--km): a column of lengths{column} or one length "
            "for all links; or give their links a length with default_km (--default-km)",
        )

    def _column(self, argument: str, given: Any) -> str | None:
        """The attribute that an argument names; None if it is a number."""
        if not isinstance(given, str) or parse_number(given) is not None:
            return None
        if (name := attribute_named(given, self._known)) is None:
            choices = f", or one of {listing(self._known, most=20)}" if self._known else ""
            raise InputError(f"{argument}: no link has {given!r:.60}", f"give a number{choices}")
        self.used.add(("link", name))
        return name

    def _amounts(self, argument: str, given: Any) -> list[Fraction]:
        """Each link's value of an argument, which is one number or an attribute's name."""
        if (name := self._column(argument, given)) is None:
            return [_amount(argument, _parsed(given))] * len(self._links)
        return [self._amount(name, link, found.get(name)) for link, found in self._links.items()]

    def _amount(self, name: str, link: Any, value: Any, if_missing: str = "") -> Fraction:
        u, v, *key = link
        try:
            return _amount(f"{name} of {Link(u, v)}", value)
        except InputError as error:
            hint = if_missing if is_missing(value) else ""
            refusal = error.reworded(error.cause, error.remedy + hint)
            if key and isinstance(findings := self.graph.graph.get("symrel"), FileFindings):
                refusal = findings.located(u, v, key[0], refusal)
            raise refusal from None


def _parsed(given: Any) -> Any:
    return parse_number(given) if isinstance(given, str) else given


def _amount(place: str, value: Any) -> Fraction:
    if (number := _plain_number(place, value)) < 0:
        raise InputError(f"{place} is {value}", "give a number from 0 up")
    return number


def _plain_number(place: str, value: Any) -> Fraction:
    """The exact value of a number or its text. `place` names the value in a refusal."""
    if is_missing(value):
        raise InputError(f"{place} is missing", "give a number")
    try:
        if isinstance(value, str):  # a reader keeps 1.200 as text where it may be 1200
            refuse_thousands(value)
        number = exact_value(value)
    except InputError as error:
        raise error.at(place) from None
    if not isinstance(number, Fraction):
        raise InputError(f"{place} is {value}", "give a plain number")
    return number


def _places(graph: Graph) -> dict[Hashable, tuple[float, float]]:
    """The latitude and longitude, in radians, of each vertex that has them."""
    names, found = VertexNames(graph), {}
    for vertex, attributes in graph.nodes(data=True):
        given = [_coordinate(attributes, spellings) for spellings in (LATITUDES, LONGITUDES)]
        if any(map(is_missing, given)):
            continue
        place = f"the place of {names.display(vertex)}"
        latitude, longitude = (_plain_number(place, value) for value in given)
        if abs(latitude) > 90 or not -180 <= longitude <= 360:
            raise InputError(
                f"{place}, latitude {given[0]} and longitude {given[1]}, is not on the globe",
                "give degrees, or the links' lengths with km (--km)",
            )
        found[vertex] = math.radians(latitude), math.radians(longitude)
    return found


def _coordinate(attributes: Mapping[str, Any], spellings: tuple[str, ...]) -> Any:
    found = (value for name, value in attributes.items() if str(name).lower() in spellings)
    return next((value for value in found if not is_missing(value)), None)


def _great_circle(first: tuple[float, float], second: tuple[float, float]) -> float:
    """The distance in km, rounded to the metre so that no answer depends on a sine's last bit."""
    north, east = (math.sin((a - b) / 2) ** 2 for a, b in zip(first, second, strict=True))
    haversine = north + math.cos(first[0]) * math.cos(second[0]) * east
    return round(2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(1.0, haversine))), 3)
