"""Digests of all that an answer depends on, by which a resumed run knows its finished rows.

Changing what goes into one needs a new `tables.VERSION`.
"""

from __future__ import annotations

import hashlib
import json
import secrets
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from symrel.batches.solving import Settings
from symrel.model.requirements import Quorum
from symrel.model.system import System
from symrel.model.traffic import TrafficSystem
from symrel.support.text import exact_text


def digest(*facts: object) -> str:
    text = json.dumps(facts, default=_spelled)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def fingerprint(system: System, settings: Settings) -> str:
    """Vertices and components go by their places, since a name may have no faithful text."""
    vertex = {name: place for place, name in enumerate(system.vertices)}
    component = {item: place for place, item in enumerate(system.probabilities)}

    def places(items: Iterable[Any]) -> list[int]:
        return sorted(component[item] for item in items)

    def quorums(groups: Iterable[Quorum]) -> list[object]:
        return [(group.need, sorted(vertex[name] for name in group.members)) for group in groups]

    if isinstance(system, TrafficSystem):
        each = system.capacity.each
        # Nothing shows whether a function is still the same, so its rows are never reused.
        capacities = secrets.token_hex() if each is None else [each[name] for name in system.paths]
        paths = list(map(places, system.paths.values()))
        asked: list[object] = [paths, capacities, system.capacity.ceiling, system.demand]
    else:
        asked = [(quorums(c.sources), quorums(c.targets), c.deadline) for c in system.clauses]
        if any(clause.deadline and not clause.deadline.in_hops for clause in system.clauses):
            delays = system.lengths(in_hops=False)
            asked.append(sorted((component[item], delay) for item, delay in delays.items()))
    order = settings.order
    return digest(
        len(vertex),
        [(vertex[link.u], vertex[link.v], link.directed) for link in system.links],
        [chance.p for chance in system.probabilities.values()],
        list(map(places, system.risks.values())),
        asked,
        (settings.exact, settings.method, settings.backend),
        order if isinstance(order, str) else [vertex.get(name) for name in order],
    )


def _spelled(number: object) -> str:
    if isinstance(number, Fraction):
        return exact_text(number)
    import sympy

    return str(sympy.srepr(number))
