"""What compiling is asked for and what it gives, whatever the kind of system."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from symrel.engine.frontier.goals import Goals
from symrel.engine.frontier.plan import Plan
from symrel.engine.graph.indexed import IndexedGraph
from symrel.engine.graph.series_parallel import Merge
from symrel.engine.ordering.search import Order
from symrel.engine.rules.plain import PlainRule
from symrel.model.components import Component, Link
from symrel.model.delays import Lengths
from symrel.model.kinds import Part
from symrel.model.probability import Probability
from symrel.support.run import Run

if TYPE_CHECKING:
    from symrel.engine.rules.kernel import KernelRule


class CompileOptions(NamedTuple):
    run: Run
    method: str = "auto"
    order: Order | None = "auto"
    """The order of the vertices. None is breadth-first, with ties as the vertices are listed."""
    measure: Lengths | Literal["capacity"] | None = None
    """What the shifts along a way to WORKS are to add up to: a length, or the capacity."""
    max_states: float = math.inf
    """How wide the levels may be, if they will be truncated. A narrow sweep needs less ordering."""
    series_parallel: bool = False
    """Whether only the reliability's value is wanted, which allows series-parallel reduction."""
    as_given: bool = False
    """Reduce nothing, and keep the `Itinerary`."""
    cells_alike: bool = False
    """Make no step depend on a name, so that the cells of a family give equal steps."""


class Itinerary(NamedTuple):
    """Which vertex or link each move is about. Only a reader of the states needs to know."""

    graph: IndexedGraph
    goals: Goals | None
    vertices: tuple[int, ...]
    """The vertices, in the order in which they enter the frontier."""
    links: tuple[Link, ...]
    """The links, in the order of the sweep."""


class FrontierSearch(NamedTuple):
    """All that a sweep needs: the steps to take, and the rule that takes them."""

    plan: Plan
    rule: PlainRule[Any]
    kernel: Callable[[], KernelRule] | None
    """Makes the rule's kernel, if it has one."""
    expected_states: float
    """A rough forecast of the states on all the levels."""
    state_cost: int = 1
    """How many times slower than usual a plain state is."""
    series: tuple[Component, ...] = ()
    """Components that must all work, and have no part in the plan."""
    vertex_order: tuple[Hashable, ...] = ()
    stand_ins: Mapping[Component, Probability] = {}
    """Components that stand for several, each with the probability of them together."""
    itinerary: Itinerary | None = None
    merges: Sequence[Merge] = ()


class Compilation(NamedTuple):
    method: str
    search: FrontierSearch | None
    """None if the system can never work."""
    value_of: Callable[[int], Fraction] | None
    """What a total of shifts stands for, if anything is measured."""
    advice: str
    """What to try if the levels do not fit."""


compile_system = Part[[CompileOptions], Compilation]("decision diagram")
