"""A requirement as JSON: the clauses that decide it, and the forms that put them into words."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import count
from typing import Any

from symrel.errors import InputError
from symrel.formats.json_values import JsonObject, each, of_type, read_fraction, unexpected, whole
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.delays import Deadline, deadline_arguments
from symrel.model.requirements import (
    Both,
    Clause,
    Connected,
    Quorum,
    Reach,
    Requirement,
    at_least,
    members_of,
)
from symrel.model.supply import Fed
from symrel.support.text import exact_text


def requirement_as_data(system: ConnectivitySystem) -> dict[str, Any]:
    vertex = dict(zip(system.vertices, count()))

    def groups(side: Iterable[Quorum]) -> list[dict[str, Any]]:
        return [{"need": it.need, "members": [vertex[x] for x in it.members]} for it in side]

    def as_data(clause: Clause) -> dict[str, Any]:
        limits = deadline_arguments(clause.deadline)
        return {
            "sources": groups(clause.sources),
            "targets": groups(clause.targets),
            "max_hops": limits.get("max_hops"),
            "within": exact_text(limits["within"]) if "within" in limits else None,
        }

    return {"clauses": list(map(as_data, system.clauses)), "forms": _forms(system)}


def _forms(system: ConnectivitySystem) -> list[list[Any]]:
    """Each part's form, and how many clauses it has. A user's own kind is told as `Reach`."""
    forms: list[list[Any]] = []
    for part in getattr(system.requirement, "parts", [system.requirement]):
        if type(part) is Connected:
            forms.append(["connected" if part.terminals else "all-terminal", 1])
        elif type(part) is Reach:
            forms.append(["reach" if part.targets else "broadcast", 1])
        elif type(part) is Fed:
            forms.append(["fed", len(part.clauses(system.vertices, directed=True))])
        else:
            return [["reach", 1] for _ in system.clauses]
    return forms


def read_requirement(keys: JsonObject, vertices: Sequence[Hashable]) -> tuple[Requirement, bool]:
    """The requirement, and whether it needs an undirected graph."""

    def read_group(data: Any) -> Quorum:
        group = JsonObject(data)
        members = group.get("members", each(whole(0, len(vertices))))
        return at_least(group.get("need", whole(1)), [vertices[place] for place in members])

    def read_clause(data: Any) -> Clause:
        clause = JsonObject(data)
        sources, targets = (tuple(clause.get(x, each(read_group))) for x in ("sources", "targets"))
        if not sources or not targets:
            raise InputError("a clause has no sources, or no targets")
        limits = clause.get("within", read_fraction, None), clause.get("max_hops", whole(0), None)
        return Clause(sources, targets, Deadline.of(*limits))

    clauses = keys.get("clauses", each(read_clause))
    forms = keys.get("forms", each(_read_form), [("reach", 1)] * len(clauses))
    parts, rest = [], clauses[::-1]
    for form, size in forms:
        if size <= len(rest):
            parts.append(_in_form(form, [rest.pop() for _ in range(size)]))
    requirement = parts[0] if len(parts) == 1 else Both(tuple(parts))
    # The words come from the forms, so they must never say something else than the clauses do.
    if len(parts) < len(forms) or list(requirement.clauses(tuple(vertices), False)) != clauses:
        raise InputError("forms: they do not describe the clauses")
    return requirement, any(isinstance(part, Connected) for part in parts)


def _read_form(data: Any) -> tuple[str, int]:
    form, size = each(lambda value: value, 2)(data)
    return of_type(str)(form), whole(1)(size)


def _in_form(form: str, clauses: list[Clause]) -> Requirement:
    sources, targets, deadline = clauses[0]
    limits = deadline_arguments(deadline)
    match form:
        case "reach" | "broadcast":
            return Reach(list(sources), list(targets) if form == "reach" else None, **limits)
        case "connected" | "all-terminal":
            return Connected(members_of(targets) if form == "connected" else None)
        case "fed":
            loads = members_of(group for clause in clauses for group in clause.targets)
            return Fed(members_of(sources), loads, **limits)
    raise unexpected(form, "a form such as 'reach'").at("forms")
