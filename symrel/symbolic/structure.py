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
from symrel.support.run import Progress, Run
from symrel.support.text import counted
from symrel.symbolic import sums
from symrel.symbolic.builder import Variables, advising, dd_function
from symrel.symbolic.manager import MAX_SECONDS, Function, Manager

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True, eq=False, repr=False)
class StructureFunction(Summary):
    """A system's Boolean function, true in the states where it works, as a diagram in dd.

    It unpacks into `manager`, `function` and `variables`.

    Attributes
    ----------
    manager : dd.cudd.BDD or dd.autoref.BDD
        A manager of its own.
    function : dd Function
        The root of the diagram.
    variables : mapping of str to component
        The component of each variable, top level first. A true variable means that it works.
    system : System
        The system that it describes.
    backend : {'cudd', 'python'}
        Which of dd's back ends holds it.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.structure_function(sr.System(sr.network("bridge"), sr.Reach(0, 3)))
    >>> manager, function, variables = bridge
    >>> manager.let(dict.fromkeys(variables, True), function) == manager.true
    True
    >>> bridge.counts()
    (0, 0, 2, 8, 5, 1)
    """

    manager: Manager
    function: Function
    variables: Mapping[str, Component]
    system: System
    backend: str

    def counts(self, *, max_seconds: float | None = None) -> tuple[int, ...]:
        """The numbers of working states with 0, 1, 2, ... working components.

        Parameters
        ----------
        max_seconds : float, optional
            The time limit. By default there is none.

        Returns
        -------
        tuple of int

        Raises
        ------
        BudgetError
            If the time runs out, or the numbers would be too long.
        """
        return sums.counts(sums.coefficients(self.function, len(self.variables), Run(max_seconds)))

    def polynomial(self, *, max_seconds: float | None = None) -> sympy.Expr:
        """The reliability when every component works with probability p.

        Parameters
        ----------
        max_seconds : float, optional
            The time limit. By default there is none.

        Returns
        -------
        sympy.Expr

        Raises
        ------
        BudgetError
            If the time runs out, or the numbers would be too long.
        """
        coefficients = sums.coefficients(self.function, len(self.variables), Run(max_seconds))
        return sums.expression(coefficients)

    def reliability(self, *, max_seconds: float | None = None) -> Exact:
        """The exact reliability, at the system's probabilities.

        Parameters
        ----------
        max_seconds : float, optional
            The time limit. By default there is none.

        Returns
        -------
        Fraction or sympy.Expr

        Raises
        ------
        BudgetError
            If the time runs out, or the numbers would be too long.
        """
        return sums.probabilities([self.function], self.variables, self.system, Run(max_seconds))[0]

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

    It is built from the definition, and shares only the model with the engine.

    Parameters
    ----------
    system : System
        A network with a requirement, or a traffic system.
    backend : {'auto', 'cudd', 'python'}
        'auto' is CUDD where dd has it.
    order : iterable of vertices, optional
        Some or all of the vertices, as a hint for the order of the variables.
    max_nodes : int, optional
        About the most nodes to make. By default 4 million in CUDD, and 500,000 in Python.
    max_seconds : float, default 10
        The time limit.
    progress : callable, optional
        Called with a task's name, the steps done and the steps in all.

    Returns
    -------
    StructureFunction

    Raises
    ------
    BudgetError
        If it needs more nodes or time.
    InputError
        If an option is bad, or the system has a `Rule`, whose definition dd cannot read.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.structure_function(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9))
    >>> bridge.polynomial(), bridge.reliability()
    (2*p**5 - 5*p**4 + 2*p**3 + 2*p**2, Fraction(12231, 12500))
    """
    build = dd_function.of(system)
    variables = Variables(system, Run(max_seconds, progress=progress), backend, order, max_nodes)
    with advising("the structure function", "structure_function"), variables.limited():
        function = build(system, variables)
        if len(function) > variables.limits.max_nodes:
            raise variables.limits.too_many_nodes()
    return structure_of(variables, function)


def structure_of(variables: Variables, function: Function) -> StructureFunction:
    """The record of a function that was built over these variables."""
    names = MappingProxyType(variables.components)
    return StructureFunction(
        variables.manager, function, names, variables.system, variables.backend
    )
