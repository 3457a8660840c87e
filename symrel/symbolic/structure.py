"""A system's Boolean function in dd, built from the definition with no help from the engine."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from symrel.model.components import Component
from symrel.model.numbers import Exact
from symrel.model.system import System
from symrel.support.document import Summary, plain_data
from symrel.support.run import Progress
from symrel.support.text import counted
from symrel.symbolic import sums
from symrel.symbolic.builder import Builder
from symrel.symbolic.manager import MAX_SECONDS, Function, Manager

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True, eq=False, repr=False)
class StructureFunction(Summary):
    """The function that is true where the system works. Unpacks into its first three fields."""

    manager: Manager
    function: Function
    variables: Mapping[str, Component]
    """The component of each variable, top level first. A true variable means that it works."""
    system: System
    backend: str

    def counts(self) -> tuple[int, ...]:
        """The numbers of working states with 0, 1, 2, ... working components."""
        return sums.counts(sums.coefficients(self.function, len(self.variables)))

    def polynomial(self) -> sympy.Expr:
        """The reliability when every component works with probability p."""
        return sums.expression(sums.coefficients(self.function, len(self.variables)))

    def reliability(self) -> Exact:
        """The exact reliability: a fraction, or else a SymPy expression."""
        return sums.probability(self.function, self.variables, self.system)

    def rows(self) -> list[tuple[str, str]]:
        return [("Structure function", str(self))]

    def as_dict(self) -> dict[str, Any]:
        return {
            "question": self.system.question,
            "variables": plain_data(self.variables),
            "nodes": len(self.function),
            "backend": self.backend,
        }

    def __iter__(self) -> Iterator[Any]:
        return iter((self.manager, self.function, self.variables))

    def __str__(self) -> str:
        return (
            f"{self.system.question}: {counted(len(self.variables), 'variable')}, "
            f"{counted(len(self.function), 'node')} in dd ({self.backend})"
        )

    def __repr__(self) -> str:
        return f"<StructureFunction: {self}>"


def structure_function(
    system: System,
    *,
    backend: str = "auto",
    order: Iterable[Hashable] | None = None,
    max_nodes: int | None = None,
    max_seconds: float = MAX_SECONDS,
    progress: Progress | None = None,
) -> StructureFunction:
    """The system's structure function, as a binary decision diagram in a dd manager of its own.

    `backend` is 'cudd', 'python', or 'auto' for CUDD where dd has it. `order` lists some or all of
    the vertices, as a hint for the order of the variables. Work that needs more than about
    `max_nodes` nodes (left out, 4 million in CUDD and 500,000 in Python) or more than
    `max_seconds` raises `BudgetError`.

    >>> from symrel import Reach, network
    >>> bridge = structure_function(System(network("bridge"), Reach(0, 3), p=0.9))
    >>> bridge.polynomial(), bridge.reliability()
    (2*p**5 - 5*p**4 + 2*p**3 + 2*p**2, Fraction(12231, 12500))
    >>> manager, function, variables = bridge
    >>> manager.let(dict.fromkeys(variables, True), function) == manager.true
    True
    """
    builder = Builder(system, backend, order, max_nodes, max_seconds, progress)
    with builder.within_budget("the structure function", "structure_function"):
        function = builder.works()
    variables = MappingProxyType(builder.variables)
    return StructureFunction(builder.manager, function, variables, system, builder.backend)
