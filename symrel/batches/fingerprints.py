"""Digests of all that an answer depends on, by which a resumed run knows its finished rows.

Changing what goes into one needs a new `tables.VERSION`.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from symrel.batches.solving import Settings
from symrel.model.system import System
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

    order = settings.order
    return digest(
        len(vertex),
        [(vertex[link.u], vertex[link.v], link.directed) for link in system.links],
        [chance.p for chance in system.probabilities.values()],
        list(map(places, system.risks.values())),
        system.fingerprint(),
        (settings.exact, settings.method, settings.backend),
        order if isinstance(order, str) else [vertex.get(name) for name in order],
    )


def _spelled(number: object) -> str:
    if isinstance(number, Fraction):
        return exact_text(number)
    import sympy

    return str(sympy.srepr(number))
