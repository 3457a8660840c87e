"""Koizumi and Hayashi's factoring with a memory, for traffic paths.

Condition on one element: if it works it drops out of its paths, and if not, its paths drop out.
A model that has been met before is not factored again. See "BDD Method for Evaluating Reliability
of Traffic-Path-Based Network Model".
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from math import inf, lcm, prod
from typing import Any

from symrel.errors import BudgetError, Limit
from symrel.methods.states import bits
from symrel.methods.weights import Weight, Weights
from symrel.methods.work import MethodStep, SolvedStep, Work
from symrel.model.components import Component
from symrel.model.kinds import Part
from symrel.model.numbers import Exact
from symrel.model.system import component_name
from symrel.model.traffic import TrafficSystem
from symrel.support.text import counted, listing

MAX_MODELS = 1_000_000

Model = tuple[tuple[int, int], ...]
"""The paths that are left, sorted: the bits of the elements that each needs, and its label."""


by_traffic_factoring: Part[[Work], Exact] = Part("traffic paths")


@by_traffic_factoring.register(TrafficSystem)
def _factored(system: TrafficSystem, work: Work) -> Exact:
    """The models are taken element by element, so that equal ones meet without recursion."""
    weights = Weights(system)
    needs, elements, members = _reduced(system, weights)
    labels, is_enough = _labelled(system)
    models: dict[Model, Any] = {tuple(sorted((needs[name], labels[name]) for name in needs)): 1}
    works = 0

    def value(element: int, weight: Any) -> Exact:
        return weights.value(weight * prod(later.total for later in elements[element:]))

    def naming(element: int) -> MethodStep:
        names = listing((component_name(system, item) for item in members[element]), 20)
        up, _, total = elements[element]
        return MethodStep(
            f"E{element + 1} stands for {names}, with probability", value(0, up) / total
        )

    def factoring(element: int, model: Model, weight: Any) -> MethodStep:
        words = f"With {_words(model)}, factor on E{element + 1}. This case has probability"
        return MethodStep(words, value(element, weight))

    def solved(element: int, model: Model, weight: Any) -> MethodStep:
        words = f"With {_words(model)}, there is enough capacity: add"
        return SolvedStep(words, value(element, weight))

    for element in range(len(elements)):
        work.note(naming, element)
    # One more round, on an element that no path needs, settles the last models.
    for element, (up, down, total) in enumerate([*elements, Weight(1, 0, 1)]):
        bit, following = 1 << element, dict[Model, Any]()
        for model, weight in models.items():
            work.report("Factoring", element, len(elements))
            if len(following) > MAX_MODELS:
                raise BudgetError(
                    f"it meets more than {MAX_MODELS:,} models at once",
                    "try fewer paths",
                    limit=Limit("models", MAX_MODELS),
                )
            if is_enough([label for needed, label in model if not needed]):
                work.note(solved, element, model, weight)
                works += weight
            elif is_enough([label for _, label in model]):
                work.note(factoring, element, model, weight)
                if_up = tuple(sorted([(needed & ~bit, label) for needed, label in model]))
                if_down = tuple([path for path in model if not path[0] & bit])
                for child, factor in ((if_up, up), (if_down, down)):
                    following[child] = weights.charge(following.get(child, 0) + weight * factor)
        works, models = works * total, following
    return weights.value(works)


def _words(model: Model) -> str:
    sets = (", ".join(f"E{bit.bit_length()}" for bit in bits(needed)) for needed, _ in model)
    needing = listing((f"{{{elements}}}" for elements in sets), 20) or "nothing"
    return f"{counted(len(model), 'path')} left, needing {needing}"


def _reduced(
    system: TrafficSystem, weights: Weights
) -> tuple[dict[Hashable, int], list[Weight], list[list[Component]]]:
    """The paper's two rules: elements on the same paths become one, and those on none are free.

    Gives the bits that each path needs, the elements, busiest first, and what each stands for.
    """
    usable = system.working_paths(failed=())
    together: dict[frozenset[Hashable], list[Component]] = {}
    for component in system.components:
        on = frozenset(name for name in usable if component in system.paths[name])
        together.setdefault(on, []).append(component)
    needs, elements = dict.fromkeys(usable, 0), []
    busiest = sorted(together, key=len, reverse=True)
    for index, on in enumerate(busiest):
        parts = list(map(weights.of, together[on]))
        up, total = prod(x.up for x in parts), prod(x.total for x in parts)
        elements.append(Weight(up, total - up, total))
        for name in on:
            needs[name] |= 1 << index
    return needs, elements, [together[on] for on in busiest]


def _labelled(system: TrafficSystem) -> tuple[dict[Hashable, int], Callable[[list[int]], bool]]:
    """Each path's label, and whether the paths with some labels meet the demand.

    Where capacities add up, a path's label is its capacity, so that like paths make equal models.
    """
    capacity, names = system.capacity, list(system.paths)
    if capacity.each is None:
        indexes = {name: index for index, name in enumerate(names)}
        return indexes, lambda up: capacity.of(frozenset(names[i] for i in up)) >= system.demand
    scale = lcm(system.demand.denominator, *(each.denominator for each in capacity.each.values()))
    need = int(system.demand * scale) if capacity.of(frozenset(names)) >= system.demand else inf
    capacities = {name: int(capacity.each[name] * scale) for name in names}
    return capacities, lambda up: sum(up) >= need
