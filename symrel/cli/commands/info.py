"""`symrel info`."""

from __future__ import annotations

from typing import Any

import networkx as nx

import symrel as sr
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.options import Options
from symrel.cli.plot_option import (
    plot_if_asked,
    plot_option,
)
from symrel.cli.request import Request, show
from symrel.engine import Diagram
from symrel.errors import InputError
from symrel.model.service import in_service
from symrel.support.document import Summary
from symrel.support.text import listing, printable

# At some millions of states a second, these take minutes, and hours with a large memory.
_MOST_STATES = {"yes": 1e9, "perhaps": 1e11}
_RARE = ("links_out_of_service", "parts_skipped")


@command(
    plot_option("the network and its terminals"),
    options.SYSTEM,
    Options.as_json,
    Options.max_seconds,
)
def info(given: Options, plot: str | None) -> None:
    """What was read from a network file, and whether an exact answer is in reach.

    The forecast is for the reliability of the question asked, and takes no sweep.

    \b
    Examples:
      symrel info backbone.graphml
      symrel info links.csv -s Oslo -t Bergen -p availability
    """
    request = Request(given)
    found = _Description(request)
    show(given, found, found.facts["question"])
    is_sound = not found.facts["problem"]
    plot_if_asked(
        plot, lambda: sr.plot_network(request.system if is_sound else request.graph, by=None)
    )


class _Description(Summary):
    def __init__(self, request: Request) -> None:
        self._request = request
        graph = request.graph
        working = in_service(graph)
        facts: dict[str, Any] = {
            "format": "built-in" if request.is_builtin else graph.graph["symrel"]["format"],
            "nodes": len(graph),
            "links": graph.number_of_edges(),
            "directed": graph.is_directed(),
            "parallel_links": graph.number_of_edges() - len(set(graph.edges())),
            "loops": nx.number_of_selfloops(graph),
            "links_out_of_service": graph.number_of_edges() - working.number_of_edges(),
            "connected_parts": nx.number_connected_components(working.to_undirected(as_view=True)),
        }
        forecast, usage = _forecast(request), request.usage()
        for kind, owner in (("link", "link"), ("node", "vertex")):
            facts[f"{kind}_attributes"] = usage.found[owner]
            facts[f"{kind}_attributes_used"] = usage.used(owner)
            facts[f"{kind}_attributes_ignored"] = usage.unused(owner)
        facts["parts_skipped"] = graph.graph.get("symrel", {}).get("skipped", [])
        self.facts = facts | forecast

    def rows(self) -> list[tuple[str, str]]:
        rows = [
            (_heading(name), _text(fact))
            for name, fact in self.facts.items()
            if fact is not None and not name.endswith("_attributes") and (fact or name not in _RARE)
        ]
        vertices = listing(map(self._request.names.display, self._request.graph), most=12)
        return [("Network", printable(self._request.name)), *rows, ("Vertex names", vertices)]

    def as_dict(self) -> dict[str, Any]:
        return self.facts


def _heading(key: str) -> str:
    """The JSON keys say node, as networkx does."""
    return key.replace("nodes", "vertices").replace("node", "vertex").replace("_", " ").capitalize()


def _forecast(request: Request) -> dict[str, Any]:
    """A file that needs more options before it can be answered still has a description."""
    question = request.requirement.describe(request.names.display)
    unknown = dict.fromkeys(("frontier", "expected_states", "in_reach", "problem"))
    try:
        system = request.system
    except InputError as error:
        return {"question": question} | unknown | {"problem": printable(error)}
    with request.engine() as engine:
        frontier, states = Diagram(system, backend="python", run=engine["run"]).forecast
    in_reach = next((word for word, most in _MOST_STATES.items() if states <= most), "no")
    found = {"frontier": frontier, "expected_states": float(f"{states:.0e}"), "in_reach": in_reach}
    return {"question": question} | unknown | found


def _text(fact: object) -> str:
    if isinstance(fact, bool):
        return "yes" if fact else "no"
    if isinstance(fact, list):
        return listing(fact, most=20) or "none"
    if isinstance(fact, float):
        return f"about {fact:,.0f}" if fact < 1e12 else f"about {fact:.0e}"
    return f"{fact:,}" if isinstance(fact, int) else str(fact)
