"""From the command line's options to a requirement."""

from __future__ import annotations

import csv
from collections.abc import Callable, Hashable, Iterator
from functools import reduce
from operator import and_

from symrel.cli import options
from symrel.cli.option_types import parsed
from symrel.cli.options import Options
from symrel.errors import InputError
from symrel.model import builtin
from symrel.model.components import Graph
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.cut_off import cut_off
from symrel.model.names import VertexNames
from symrel.model.requirements import (
    Clause,
    Connected,
    Quorum,
    Reach,
    Requirement,
    all_of,
    any_of,
    at_least,
    members_of,
)
from symrel.model.supply import Fed, has_supply
from symrel.model.system import System
from symrel.support.text import listing, printable


def requirement_of(
    given: Options, file_graph: Graph | None, names: VertexNames, note: Callable[[str], None]
) -> Requirement:
    """What the options ask, or else the usual question for this file or built-in network."""
    if file_graph is None:
        usual, why = builtin.usual_requirement(given.network), None
    else:
        usual, why = _usual_for_file(file_graph, names)
    asked = requirement_from(given, names, usual)
    if why and not given.further and not _without_deadline(given, names):
        note(why)
    return asked


def doubts_about(given: Options, graph: Graph, names: VertexNames, system: System) -> Iterator[str]:
    """Notes on an answer that is right, but may not be what the user had in mind."""
    # With --pairs the requirement only stands in for each pair's.
    if given.has("pairs") or not isinstance(system, ConnectivitySystem):
        return
    typed = {*given.sources, *given.targets, *given.terminals}
    for vertex, attributes in graph.nodes.items() if typed else ():
        label = attributes.get("label")
        if (
            label is not None
            and str(label) in typed
            and (found := names.find(str(label))) != vertex
        ):
            yield (
                f"{label!r} was taken for the id of {names.display(found)}; "
                f"for the vertex with that label give its id, {printable(vertex)}"
            )
    if apart := cut_off(system):
        yield str(apart)
    if any(map(_asks_one_source_for_all, system.clauses)):
        yield (
            "this asks for one source that reaches all the targets by itself; "
            "for each target to be fed by some source, give --fed with -s and -t"
        )


def _asks_one_source_for_all(clause: Clause) -> bool:
    [sources, *others] = clause.sources
    if others or sources.need > 1 or sources.needs_all:
        return False
    return all(group.needs_all for group in clause.targets) and len(members_of(clause.targets)) > 1


def _usual_for_file(graph: Graph, names: VertexNames) -> tuple[Requirement, str | None]:
    """The question to ask if the options name none, and a note if there is a choice."""
    if terminals := graph.graph.get("symrel", {}).get("terminals"):
        listed = listing(map(names.display, terminals))
        return Connected(terminals), (
            f"asking about the file's terminals, {listed}; "
            "for another question give -s and -t, -k or --all"
        )
    if not has_supply(graph):
        return Connected(), None
    if graph.is_directed():
        return Fed(), (
            "the network has one-way links, so asking whether each of the file's loads is fed by "
            "some source (--fed); for another question give -s and -t"
        )
    return Connected(), (
        "asking whether all vertices are connected; "
        "for whether each of the file's loads is fed by some source, give --fed"
    )


def requirement_from(given: Options, names: VertexNames, usual: Requirement) -> Requirement:
    """`usual` is what is asked when the options name no vertex."""
    first = _clause(given, names, None if given.further else usual)
    clauses = [first, *(_further(text, names) for text in given.further)]
    return reduce(and_, filter(None, clauses))


def vertices_in(text: str, names: VertexNames) -> list[Hashable]:
    """Names between commas; one that holds a comma goes in double quotes."""
    try:
        [cells] = csv.reader([text], skipinitialspace=True, strict=True)
    except csv.Error:
        raise InputError(f"cannot read the list {text!r}", 'write it like a,b,"c, d"') from None
    return [names.find(cell.strip()) for cell in cells]


def _clause(
    given: Options, names: VertexNames, usual: Requirement | None = None
) -> Requirement | None:
    asked = _without_deadline(given, names) or usual
    if given.within is None and given.max_hops is None:
        return asked
    limit = given.values(("within", "max_hops"))
    if isinstance(asked, Fed):
        return Fed(asked.sources, asked.loads, **limit)
    if not isinstance(asked, Reach):
        raise InputError("--within and --max-hops measure from a source", "give one with -s")
    targets = list(asked.targets) if asked.targets else None
    return Reach(list(asked.sources), targets, **limit)


def _without_deadline(given: Options, names: VertexNames) -> Requirement | None:
    if given.fed:
        return _fed(given, names)
    sources = _quorum(given.sources, given.source_need, names, "--source-need", "-s")
    sources += [_group(text, names) for text in given.source_groups]
    targets = _quorum(given.targets, given.need, names, "--need", "-t")
    targets += [_group(text, names) for text in given.groups]
    if bool(sources or targets) + bool(given.terminals) + given.everything > 1:
        raise InputError(
            "-s and -t, -k and --all ask different questions", "keep one, or join them with --and"
        )
    if targets and not sources:
        raise InputError("there are targets but no source", "add -s, or use -k for each terminal")
    if sources:
        return Reach(sources, targets or None)
    if given.terminals:
        return Connected(map(names.find, given.terminals))
    return Connected() if given.everything else None


def _fed(given: Options, names: VertexNames) -> Fed:
    if given.terminals or given.everything:
        raise InputError(
            "--fed, -k and --all ask different questions", "keep one, or join them with --and"
        )
    has_quorum = given.source_need not in (None, 1) or given.need is not None
    if has_quorum or given.groups or given.source_groups:
        raise InputError(
            "--fed needs any one source for each load",
            "leave out --need, --source-need and the groups, and name sources with -s and loads "
            "with -t",
        )
    return Fed(*(list(map(names.find, side)) or None for side in (given.sources, given.targets)))


def _quorum(
    listed: tuple[str, ...], need: int | None, names: VertexNames, need_flag: str, flag: str
) -> list[Quorum]:
    if not listed and need is not None:
        raise InputError(f"{need_flag} counts the vertices given with {flag}", "give some")
    if not listed:
        return []
    vertices = list(map(names.find, listed))
    return [all_of(vertices) if need is None else at_least(need, vertices)]


def _group(text: str, names: VertexNames) -> Quorum:
    need, colon, listed = (part.strip() for part in text.partition(":"))
    if not colon or not (need in ("all", "any") or need.isdecimal()):
        raise InputError(
            f"the group {text!r} does not say how many are needed",
            "write it like 2:a,b,c or any:a,b,c or all:a,b,c",
        )
    vertices = vertices_in(listed, names)
    if need.isdecimal():
        return at_least(int(need), vertices)
    return all_of(vertices) if need == "all" else any_of(vertices)


def _further(text: str, names: VertexNames) -> Requirement:
    given = Options(**parsed(options.ClauseOptions, "--and", text))
    if (clause := _clause(given, names)) is None:
        raise InputError("--and is empty", "write it like --and '-s a -t b'")
    return clause
