"""A system with other probabilities, or with another requirement."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy

from symrel.model.components import Component, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import require_kind
from symrel.model.probability import Probability
from symrel.model.requirements import Reach
from symrel.model.system import System


def is_default(probability: Probability) -> bool:
    """Whether this is the symbol p, which stands in where no probability was given."""
    return getattr(probability.p, "name", None) == "p"


def lacks_probabilities(system: System) -> bool:
    """Whether the system is as it would be if no probability had been given."""
    return bool(system.components) and all(
        probability.always_works
        if isinstance(item, Vertex) and item.name in system.names
        else is_default(probability)
        for item, probability in system.probabilities.items()
    )


def with_probabilities(system: System, probabilities: Mapping[Component, Probability]) -> System:
    """A copy of a system in which some components have other probabilities."""
    revised = copy(system)
    revised.probabilities = {
        c: probabilities.get(c, old) for c, old in system.probabilities.items()
    }
    vars(revised).pop("components", None)
    return revised


def with_reach(system: System, reach: Reach, *, perfect: bool) -> System:
    """A copy that asks for `reach` instead, whose terminals may be made `perfect`."""
    revised = require_kind(with_probabilities(system, {}), ConnectivitySystem, "a pair")
    revised.requirement, revised.perfect_terminals = reach, perfect
    revised._take_clauses(reach.clauses(system.vertices, directed=True))
    if perfect:
        revised._make_terminals_perfect()
    return revised
