"""A continuous-time Markov chain whose states work, restore or have failed, and its measures."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar, Literal, NamedTuple

from symrel.model.numbers import Exact
from symrel.support.text import counted, printable

_SHAPES = {"working": "ellipse", "restoring": "diamond", "failed": "box"}


class ChainState(NamedTuple):
    name: str
    kind: Literal["working", "restoring", "failed"]
    reward: Fraction = Fraction(0)


@dataclass(frozen=True, repr=False)
class Chain:
    """A chain that starts in the first of `states`. A state never entered has no transitions."""

    states: tuple[ChainState, ...]
    rates: Mapping[tuple[str, str], Exact]
    """The rate of each transition, by the names of its two states; none is zero."""

    @property
    def reachable(self) -> tuple[ChainState, ...]:
        """The first state, and those that some transition enters."""
        entered = {self.states[0].name, *(target for _, target in self.rates)}
        return tuple(state for state in self.states if state.name in entered)

    def generator(self) -> Any:
        """The exact generator as a SymPy matrix, in the order of `states`. Its rows sum to 0."""
        import sympy

        place = {state.name: index for index, state in enumerate(self.states)}
        matrix = sympy.zeros(len(place))
        for (source, target), rate in self.rates.items():
            matrix[place[source], place[target]] = rate
            matrix[place[source], place[source]] -= rate
        return matrix

    def dot(self) -> str:
        """The chain in Graphviz's DOT language. States that it never enters are dotted."""
        reachable = set(self.reachable)
        lines = ["digraph chain {", "  rankdir=LR;"]
        for state in self.states:
            reward = rf"\nreward {_label(state.reward)}" if state.kind == "working" else ""
            style = "solid" if state in reachable else "dotted"
            look = f"shape={_SHAPES[state.kind]}, style={style}"
            lines.append(f'  "{state.name}" [label="{state.name}{reward}", {look}];')
        for (source, target), rate in self.rates.items():
            lines.append(f'  "{source}" -> "{target}" [label="{_label(rate)}"];')
        return "\n".join([*lines, "}"])

    def __repr__(self) -> str:
        states, rates = counted(len(self.states), "state"), counted(len(self.rates), "transition")
        return f"<Chain: {states}, {rates}>"


@dataclass(frozen=True)
class Moment:
    """The measures at one time, after a start with every link working."""

    time: float
    reliability: Any
    """The probability that the network has not failed yet."""
    unreliability: Any
    availability: Any
    """The probability that it is working now: neither failed nor restoring."""
    unavailability: Any
    reward: Any
    """The expected share of the failed links' traffic that is rerouted; 0 while it is down."""


@dataclass(frozen=True)
class Measures:
    """The mean time to failure, the steady state, and a moment for each time that was asked for."""

    mttf: Any
    availability: Any
    unavailability: Any
    reward: Any
    moments: tuple[Moment, ...]


@dataclass(frozen=True)
class ChainSolution(Measures):
    """The measures of one chain."""

    steps: int | None
    """How many steps Runge-Kutta took, if it ran."""
    _chain: Chain = field(repr=False, compare=False)
    approximate: tuple[str, ...] = ()
    """The names of the fields above whose values are approximations, even as fractions."""

    derived_fields: ClassVar = ("states",)

    @property
    def chain(self) -> Chain:
        return self._chain

    @property
    def states(self) -> int:
        return len(self._chain.states)


def _label(value: Exact) -> str:
    text = f"{float(value):.6g}" if isinstance(value, Fraction) else printable(value)
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")


State = ChainState  # its name in the pickles of earlier releases
