"""Sets of components as bit masks: whether the system works, and how probable a product is."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from symrel.methods.weights import Weight, Weights
from symrel.methods.work import MethodStep, TermStep, Work
from symrel.model.components import Component
from symrel.model.numbers import Exact
from symrel.model.system import System, component_name
from symrel.support.text import listing

_BATCH = 1024


class Product(NamedTuple):
    """The event that all of `up` work and all of `down` have failed, counted `times` times."""

    up: int
    down: int
    times: int = 1


def bits(mask: int) -> list[int]:
    """The members of a set, each as a set of its own.

    >>> bits(0b1010)
    [2, 8]
    """
    found = []
    while mask:
        found.append(mask & -mask)
        mask &= mask - 1
    return found


class States:
    """A system's states, where bit i of a set stands for `system.components[i]`.

    `works` is the definition itself, so a method that asks nothing else suits every system.
    """

    def __init__(self, system: System, work: Work) -> None:
        self.system, self.work = system, work
        self.size = len(system.components)
        self.everything = (1 << self.size) - 1
        self._search = system.definition()
        self.search_cost = 20 + self._search.cost
        work.expect(self.size**2 // 100 + self.search_cost, "a network of this size")
        self._effects = [self._search.taken_down([item]) for item in system.components]

    def works(self, failed: int) -> bool:
        self.work.run.check()
        effects = (self._effects[bit.bit_length() - 1] for bit in bits(failed))
        return self._search.works(set().union(*effects))

    def probability(self, products: Iterable[Product]) -> Exact:
        """The sum of the products' probabilities."""
        weights, alike = self._weights
        total: Any = 0
        remaining = iter(products)
        while batch := list(islice(remaining, _BATCH)):
            # Products with the same powers of the same probabilities are multiplied out once.
            collected: Counter[tuple[tuple[int, int], ...]] = Counter()
            for up, down, times in batch:
                powers = (((up & m).bit_count(), (down & m).bit_count()) for m in alike.values())
                collected[tuple(powers)] += times
            for exponents, term in collected.items():
                self.work.run.check()
                for (weight, members), (ups, downs) in zip(alike.items(), exponents, strict=True):
                    term *= weight.total ** (members.bit_count() - ups - downs)
                    if ups or downs:
                        term = weights.charge(term * weight.up**ups * weight.down**downs)
                total += term
            weights.charge(total)
        return weights.value(total)

    def components(self, members: int) -> tuple[Component, ...]:
        return tuple(self.system.components[bit.bit_length() - 1] for bit in bits(members))

    def names(self, members: int) -> str:
        items = self.components(members)
        return listing((component_name(self.system, item) for item in items), 20) or "nothing"

    def product_step(self, product: Product) -> MethodStep:
        sides = (("up", product.up), ("down", product.down))
        event = "; ".join(f"{side}: {self.names(members)}" for side, members in sides if members)
        text = f"{product.times:+} × P({event or 'anything'})"
        up, down = self.components(product.up), self.components(product.down)
        return TermStep(text, self.probability([product]), up, down, product.times)

    @cached_property
    def _weights(self) -> tuple[Weights, dict[Weight, int]]:
        """The system's weights, and for each distinct weight the set of components that have it."""
        weights = Weights(self.system)
        alike: dict[Weight, int] = defaultdict(int)
        for i, component in enumerate(self.system.components):
            alike[weights.of(component)] |= 1 << i
        return weights, alike
