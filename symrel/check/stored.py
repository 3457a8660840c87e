"""The engine's diagram, kept whole, so that it can be read as a Boolean function."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from math import inf
from typing import TypeVar

from symrel.check.records import Counterexample
from symrel.engine import Children, Level, Outcome
from symrel.errors import BudgetError, Limit
from symrel.model.components import Component
from symrel.model.system import System
from symrel.symbolic.manager import DdLimits, Function
from symrel.symbolic.structure import StructureFunction

T = TypeVar("T")


class MalformedDiagramError(Exception):
    """The levels are no decision diagram over the system's components."""


class CheckedDiagram:
    """A copy of a root and its levels, checked to be well formed.

    Each of `levels` is a component, and each state's child if that is down, and if it is up.
    """

    def __init__(
        self,
        root: int,
        levels: Iterable[Level],
        components: Iterable[Component],
        max_states: float = inf,
    ) -> None:
        self.root = int(root)
        self.levels: list[tuple[Component, list[int], list[int]]] = []
        undecided = set(components)
        states = width = 1 if root == 0 else 0
        for component, down, up, next_width, _ in levels:
            # A fold would weigh a repeated component as two independent ones.
            if component not in undecided:
                raise MalformedDiagramError(f"{component} has a level too many")
            undecided.remove(component)
            self.levels.append(
                (
                    component,
                    _checked(component, down, width, next_width),
                    _checked(component, up, width, next_width),
                )
            )
            width = next_width
            if (states := states + width) > max_states:
                raise BudgetError(
                    f"the diagram has more than {max_states:,} states",
                    "try a smaller network",
                    limit=Limit("states", max_states),
                )
        if width or not Outcome.FAILS <= root <= 0:
            raise MalformedDiagramError("a state is left with no outcome")

    def works(self, failed: Collection[Component]) -> bool:
        """What the diagram says of one state."""
        state = self.root
        for component, down, up in self.levels:
            if state < 0:
                break
            state = down[state] if component in failed else up[state]
        return state == Outcome.WORKS

    def truth_table(self, components: Sequence[Component]) -> bytes:
        """What it says of every state; bit i of a state's number is set if component i failed."""
        states = [self.root] * 2 ** len(components)
        for component, down, up in self.levels:
            bit = 1 << components.index(component)
            states = [
                state if state < 0 else down[state] if number & bit else up[state]
                for number, state in enumerate(states)
            ]
        return bytes(state == Outcome.WORKS for state in states)

    def rebuilt(self, fails: T, works: T, choice: Callable[[Component, T, T], T]) -> T:
        """The diagram from the bottom up; `choice` makes a state from its up and down child."""
        below = outcomes = [fails, works]  # at the indices FAILS and WORKS
        for component, down, up in reversed(self.levels):
            children = zip(up, down, strict=True)
            below = [choice(component, below[high], below[low]) for high, low in children]
            below += outcomes
        return below[self.root]

    def load(self, structure: StructureFunction, limits: DdLimits) -> Function:
        """The diagram as a function in the structure function's manager, whatever its order."""
        manager = structure.manager
        variables = {item: manager.var(name) for name, item in structure.variables.items()}

        def choice(component: Component, high: Function, low: Function) -> Function:
            limits.check_time()
            return manager.ite(variables[component], high, low)

        with limits.imposed_on(manager):
            return self.rebuilt(manager.false, manager.true, choice)


def _checked(component: Component, children: Children, width: int, next_width: int) -> list[int]:
    """A copy of the children, since the engine may reuse its arrays, if they fit both levels."""
    copy: list[int] = list(children) if isinstance(children, list) else children.tolist()
    if len(copy) != width or (copy and not Outcome.FAILS <= min(copy) <= max(copy) < next_width):
        raise MalformedDiagramError(f"the level of {component} does not fit its neighbours")
    return copy


def counterexample(
    system: System, diagram: CheckedDiagram, failed: frozenset[Component]
) -> Counterexample | None:
    """A suspect state, shrunk. None if the system's definition sides with the diagram."""

    def is_wrong(state: frozenset[Component]) -> bool:
        return diagram.works(state) != system.works(state)

    if not is_wrong(failed):
        return None
    failed = shrunk(system, failed, is_wrong)
    return Counterexample(failed, diagram.works(failed), system.works(failed))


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
