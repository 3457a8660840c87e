"""The engine's answers about one system, each worked out once and only if a check asks for it."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cached_property
from typing import Any, Generic, TypeVar

from symrel.analysis.delay import delay, hops
from symrel.analysis.formulas.polynomial import polynomial
from symrel.analysis.reliability import reliability
from symrel.check.records import Counterexample
from symrel.check.stored import StoredDiagram
from symrel.check.values import float_tolerance
from symrel.engine import Diagram
from symrel.errors import BudgetError
from symrel.methods.enumeration import works
from symrel.model.components import Component
from symrel.model.system import System

T = TypeVar("T")


class Once(Generic[T]):
    """A result that is worked out on the first call. A refusal is remembered too."""

    def __init__(self, work: Callable[[], T], whose: str = "") -> None:
        self._work, self._whose = work, whose
        self._results: list[T] = []
        self._refusal: str | None = None

    def __call__(self) -> T:
        if not self._results and self._refusal is None:
            try:
                self._results.append(self._work())
            except BudgetError as error:
                # The error itself would keep the abandoned work alive, through its traceback.
                self._refusal = self._whose + str(error)
        if self._refusal is not None:
            raise BudgetError(self._refusal)
        return self._results[0]

    def settle(self, result: T) -> None:
        """Take a result that was found elsewhere."""
        self._results = [result]

    def or_none(self) -> T | None:
        try:
            return self()
        except BudgetError:
            return None

    def if_known(self) -> T | None:
        """The result if a call has found it; this one starts no work."""
        return self._results[0] if self._results else None


class Measured:
    """The engine's distribution of the delay, or of the hop count."""

    def __init__(self, system: System, in_hops: bool, exact: bool, options: dict[str, Any]) -> None:
        self.in_hops = in_hops
        self.name = "hops" if in_hops else "delay"
        ask = hops if in_hops else delay
        self.floats = Once(lambda: ask(system, exact=False, **options), "engine: ")
        self.exact = Once(lambda: ask(system, exact=True, **options), "engine: ")
        self.answer = self.exact if exact else self.floats
        """The one that is returned."""


class Subject:
    """What is being checked. `options` go to the engine."""

    def __init__(self, system: System, *, exact: bool = False, **options: Any) -> None:
        self.system, self._options = system, options
        self.symbolic = system.needs_formulas(exact=False)
        self._asks_exact = exact
        self.is_exact = exact or self.symbolic  # an answer that is a formula is the exact one
        self.tolerance = float_tolerance(len(system.components))
        self.floats = Once(lambda: reliability(system, **options), "engine: ")
        self.exact = Once(lambda: reliability(system, exact=True, **options), "engine: ")
        self.answer = reliability(system, exact=exact, **options)
        """The one that is returned: `exact` or `floats`."""
        (self.exact if self.is_exact else self.floats).settle(self.answer)
        self.polynomial = Once(lambda: polynomial(system, **options), "engine: ")
        self.measures: list[Measured] = []

    def measure(self, *, in_hops: bool) -> None:
        self.measures.append(Measured(self.system, in_hops, self._asks_exact, self._options))

    def figures_among(self, records: Collection[object]) -> tuple[str, ...]:
        """Which figures these very records are.

        Another run of the engine does not stand for a figure, since it may take another road:
        floats and fractions come from a merged diagram, and the polynomial from a whole one.
        """
        figures: dict[str, object] = {
            "reliability": self.answer,
            "exact reliability": None if self.is_exact else self.exact.if_known(),
            "polynomial": self.polynomial.if_known(),
            **{it.name: it.answer.if_known() for it in self.measures},
        }
        return tuple(name for name, it in figures.items() if any(it is x for x in records))

    @cached_property
    def diagram(self) -> Diagram:
        return Diagram(self.system, **self._options)

    @cached_property
    def stored(self) -> StoredDiagram:
        return StoredDiagram(self.diagram.root, self.diagram.levels(), self.system.components)


def counterexample(
    system: System, diagram: StoredDiagram, failed: frozenset[Component]
) -> Counterexample | None:
    """A suspect state, shrunk. None if a plain search of the network sides with the diagram."""

    def is_wrong(state: frozenset[Component]) -> bool:
        return diagram.works(state) != works(system, state)

    if not is_wrong(failed):
        return None
    failed = shrunk(system, failed, is_wrong)
    return Counterexample(failed, diagram.works(failed), works(system, failed))


def shrunk(
    system: System, failed: frozenset[Component], holds: Callable[[frozenset[Component]], bool]
) -> frozenset[Component]:
    """Repair components for as long as one can be repaired and the condition still holds."""
    size = None
    while size != len(failed):
        size = len(failed)
        for component in system.components:
            if component in failed and holds(failed - {component}):
                failed -= {component}
    return failed
