"""The engine's diagram, kept whole, so that it can be read as a Boolean function."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from math import inf
from typing import TypeVar

from symrel.engine import Children, Level, Outcome
from symrel.errors import BudgetError
from symrel.model.components import Component
from symrel.symbolic.manager import Budget, Function
from symrel.symbolic.structure import StructureFunction

T = TypeVar("T")


class MalformedDiagramError(Exception):
    """The levels are no decision diagram over the system's components."""


class StoredDiagram:
    """A root and its levels, checked to make sense."""

    def __init__(
        self,
        root: int,
        levels: Iterable[Level],
        components: Iterable[Component],
        max_states: float = inf,
    ) -> None:
        self._root = int(root)
        self._levels: list[tuple[Component, list[int], list[int]]] = []
        undecided = set(components)
        states = width = 1 if root == 0 else 0
        for component, down, up, next_width, _ in levels:
            # A fold would weigh a repeated component as two independent ones.
            if component not in undecided:
                raise MalformedDiagramError(f"{component} has a level too many")
            undecided.remove(component)
            self._levels.append(
                (
                    component,
                    _checked(component, down, width, next_width),
                    _checked(component, up, width, next_width),
                )
            )
            width = next_width
            if (states := states + width) > max_states:
                raise BudgetError(f"the diagram has more than {max_states:,} states")
        if width or not Outcome.FAILS <= root <= 0:
            raise MalformedDiagramError("a state is left with no outcome")

    def works(self, failed: Collection[Component]) -> bool:
        """What the diagram says of one state."""
        state = self._root
        for component, down, up in self._levels:
            if state < 0:
                break
            state = down[state] if component in failed else up[state]
        return state == Outcome.WORKS

    def truth_table(self, components: Sequence[Component]) -> bytes:
        """What it says of every state; bit i of a state's number is set if component i failed."""
        states = [self._root] * 2 ** len(components)
        for component, down, up in self._levels:
            bit = 1 << components.index(component)
            states = [
                state if state < 0 else down[state] if number & bit else up[state]
                for number, state in enumerate(states)
            ]
        return bytes(state == Outcome.WORKS for state in states)

    def rebuilt(self, fails: T, works: T, choice: Callable[[Component, T, T], T]) -> T:
        """The diagram from the bottom up; `choice` makes a state from its up and down child."""
        below = outcomes = [fails, works]  # at the indices FAILS and WORKS
        for component, down, up in reversed(self._levels):
            children = zip(up, down, strict=True)
            below = [choice(component, below[high], below[low]) for high, low in children]
            below += outcomes
        return below[self._root]

    def load(self, structure: StructureFunction, budget: Budget) -> Function:
        """The diagram as a function in the structure function's manager, whatever its order."""
        manager = structure.manager
        variables = {item: manager.var(name) for name, item in structure.variables.items()}

        def choice(component: Component, high: Function, low: Function) -> Function:
            budget.check_time()
            return manager.ite(variables[component], high, low)

        with budget.imposed_on(manager):
            return self.rebuilt(manager.false, manager.true, choice)


def _checked(component: Component, children: Children, width: int, next_width: int) -> list[int]:
    """A copy, since the engine may reuse its arrays."""
    copy: list[int] = list(children) if isinstance(children, list) else children.tolist()
    if len(copy) != width or (copy and not Outcome.FAILS <= min(copy) <= max(copy) < next_width):
        raise MalformedDiagramError(f"the level of {component} does not fit its neighbours")
    return copy
