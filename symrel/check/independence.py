"""Which methods share code with one another, and so could be wrong together."""

from __future__ import annotations

from collections.abc import Iterable

_ON_SETS = {"weights", "search", "textbook"}

PARTS = {
    "dd": {"weights", "dd"},
    "enumeration": {"weights", "search"},
    "tie-sets": _ON_SETS,
    "cut-sets": _ON_SETS,
    "disjoint-products": _ON_SETS,
    "transformation": {"network", "textbook"},
    "factoring": {"network", "textbook"},
    "bdd-factoring": _ON_SETS | {"dd"},
    "bdd-paths": _ON_SETS | {"dd"},
    "bdd-cuts": _ON_SETS | {"dd"},
    "bdd-traversal": {"weights", "dd", "textbook"},
    "traffic-factoring": {"weights", "textbook"},
}
"""The shared code that each method runs on its way to a figure.

weights: exact arithmetic, in `methods.weights` and `model.ticks`.
search: whether one state works, in `model.definition`.
dd: the manager and its sums, in `symbolic`.
network: the reduction rules, in `methods.network` and `methods.transformation`.
textbook: the choice of a method and its tree walk, in `analysis.textbook` and `methods.work`.
"""

_EVERY_PART = set().union(*PARTS.values())


def independent(checks: Iterable[str]) -> list[str]:
    """Of the methods behind these checks, each that shares no code with one chosen before it.

    A method that is not in `PARTS` is taken to share code with every other.

    >>> independent(["dd float value", "enumeration", "transformation", "factoring"])
    ['dd', 'transformation']
    """
    chosen: list[str] = []
    used: set[str] = set()
    for method, *_ in map(str.split, checks):
        if used.isdisjoint(parts := PARTS.get(method, _EVERY_PART)):
            chosen.append(method)
            used |= parts
    return chosen
