"""What the engine's series-parallel reductions claim, of states and of probabilities."""

from __future__ import annotations

from collections.abc import Mapping
from math import prod
from random import Random

from symrel.check.boundary import Failures
from symrel.engine import Diagram
from symrel.model.components import Component
from symrel.model.system import System


class Merges:
    """Turns a state of the system into one of a diagram's components, and back."""

    def __init__(self, diagram: Diagram, place: Mapping[Component, int]) -> None:
        self._steps = [(kind, [place[it] for it in merged]) for kind, merged in diagram.merges]

    def merged(self, state: Failures) -> Failures:
        state = state.copy()
        for kind, places in self._steps:
            failed = [state[place] for place in places]
            state[places[0]] = all(failed) if kind == "parallel" else any(failed)
            if kind == "terminal":
                state[places[1]] = all(failed)
        return state

    def unmerged(self, state: Failures, draw: Random) -> Failures:
        """One of the states that merge into this one."""
        state = state.copy()
        for kind, places in reversed(self._steps):
            first, second = places[0], places[1]
            value = state[first]
            if kind == "terminal":
                if state[second]:
                    state[first] = 1
                elif draw.getrandbits(1):
                    state[first], state[second] = 0, value
            elif value == (kind == "parallel"):
                for place in places:
                    state[place] = value
            else:  # any one of them decides it
                state[first] = state[second]
                state[places[int(draw.random() * len(places))]] = value
        return state


def probability_fault(system: System, diagram: Diagram) -> str | None:
    """Each level must have the probability of what it stands for, and nothing may count twice."""
    chances = {item: system.probabilities[item].p for item in system.components}
    for kind, merged in diagram.merges:
        if not all(item in chances for item in merged):
            return f"the engine merges {merged[0]} with a component that is gone"
        each = [chances.pop(item) for item in merged]
        every, some = prod(each), 1 - prod(1 - p for p in each)
        if kind == "terminal":
            chances[merged[0]], chances[merged[1]] = every / some, some
        else:
            chances[merged[0]] = every if kind == "series" else some
    for item, claimed in zip(diagram.components, diagram.probabilities, strict=True):
        if item not in chances:
            return f"the engine gives {item} a level too many"
        if chances.pop(item) != claimed.p:
            return f"the engine gives the level of {item} a wrong probability"
    return None
