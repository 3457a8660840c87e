"""Compiling a user's rule. Nothing is reduced, since the engine cannot know what matters to it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from itertools import chain, count
from types import MappingProxyType
from typing import Any

from symrel.engine.compile.result import (
    Compilation,
    CompileOptions,
    FrontierSearch,
    Itinerary,
    compile_system,
)
from symrel.engine.frontier.moves import Tell
from symrel.engine.frontier.plan import StepCutter
from symrel.engine.frontier.schedule import LEAVE, LINK, VERTEX, schedule
from symrel.engine.graph.indexed import (
    SAFE,
    Exposure,
    IndexedClause,
    IndexedGraph,
    exposures_of,
)
from symrel.engine.graph.passes import ints
from symrel.engine.ordering.search import checked_order, vertex_order
from symrel.engine.rules.combined.plain import RiskRule
from symrel.engine.rules.user import UserRule
from symrel.errors import InputError
from symrel.model.components import Link
from symrel.model.rule import FrontierLink, FrontierVertex, RuleSystem

_ADVICE = "states that remember less, an order of your own, p = 1 for components that hardly fail"


@compile_system.register(RuleSystem)
def _compiled(system: RuleSystem, options: CompileOptions) -> Compilation:
    if options.method != "auto":
        raise InputError("a rule of your own has one diagram", "leave the method as auto")
    planner = _RulePlanner(system, options)
    graph, order = planner.graph, checked_order(system, options.order)
    expected, vertices = vertex_order(graph, order, options.run, options.max_states)
    for kind, index, *_ in schedule(graph, vertices, decide_late=False):
        if kind == VERTEX:
            planner.enter(index)
        elif kind == LINK:
            planner.link(planner.between_two[index])
        elif kind == LEAVE:
            planner.leave(index)
    planner.tell_finish()
    plan, rule = planner.finished(), UserRule(system.requirement)
    search = FrontierSearch(
        plan,
        RiskRule(rule) if plan.flags else rule,
        None,
        expected,
        vertex_order=tuple(system.vertices[vertex] for vertex in vertices),
        itinerary=Itinerary(graph, None, tuple(planner.entered), tuple(planner.passed)),
    )
    return Compilation("rule", search, None, _ADVICE)


class _RulePlanner(StepCutter):
    """Tells the rule of every vertex and link, even a loop or one that is certain to fail.

    Vertices and links go by their places in the system.
    """

    def __init__(self, system: RuleSystem, options: CompileOptions) -> None:
        exposures = exposures_of(system)
        super().__init__(filter(None, exposures), options.run)
        self._system, self._cells_alike, links = system, options.cells_alike, system.links
        self._of_links, self._of_vertices = exposures[: len(links)], exposures[len(links) :]
        self._sources, self._targets = map(
            set, (system.requirement.sources, system.requirement.targets)
        )
        number = dict(zip(system.vertices, count()))
        self._ends = [(number[link.u], number[link.v]) for link in links]
        self._loops: dict[int, list[int]] = defaultdict(list)
        self.between_two: list[int] = []
        for link, (u, v) in enumerate(self._ends):
            (self._loops[u] if u == v else self.between_two).append(link)
        self._frontier: list[int] = []
        self.entered: list[int] = []
        self.passed: list[Link] = []
        # The order is sought as for a network whose terminals must be connected.
        terminals = [number[name] for name in system.terminals or system.vertices]
        self.graph = IndexedGraph(
            names=list(zip(system.vertices)),
            vertices=[exposure or SAFE for exposure in self._of_vertices],
            links=[self._of_links[link] or SAFE for link in self.between_two],
            ends=ints(chain.from_iterable(map(self._ends.__getitem__, self.between_two))),
            one_way=ints(links[link].directed for link in self.between_two),
            clauses=[IndexedClause.connecting(terminals)],
        )

    def enter(self, vertex: int) -> None:
        self._frontier.append(vertex)
        self.entered.append(vertex)
        exposure = self._of_vertices[vertex]
        self._decide(exposure, self._about_vertex("enter", vertex))
        self._width = len(self._frontier)
        self._slots = max(self._slots, self._width)
        if exposure and exposure.component:
            self._end_here()
        for loop in self._loops[vertex]:
            self.link(loop)

    def link(self, index: int) -> None:
        link, (tail, head) = self._system.links[index], map(self._frontier.index, self._ends[index])
        places = (tail, head) if link.directed else (min(tail, head), max(tail, head))
        own = self._own(link, self._system.of_links.attributes[index])
        down, up = (FrontierLink(up, own, places, link.directed) for up in (False, True))
        needs = 1 << tail | 1 << head
        self._decide(self._of_links[index], lambda works: Tell("link", works, needs, (down, up)))
        self.passed.append(link)
        self._end_here()

    def leave(self, vertex: int) -> None:
        self._moves.append(self._about_vertex("leave", vertex)(True))
        self._frontier.remove(vertex)
        self._width -= 1
        self._end_here()

    def tell_finish(self) -> None:
        self._moves.append(Tell("finish"))
        self._end_here()

    def _about_vertex(self, method: str, vertex: int) -> Callable[[bool], Tell]:
        name, place = self._system.vertices[vertex], self._frontier.index(vertex)
        own = self._own(name, self._system.of_vertices.attributes[vertex])
        roles = name in self._sources, name in self._targets
        down, up = (FrontierVertex(up, own, place, *roles) for up in (False, True))
        return lambda works: Tell(method, works, 1 << place, (down, up))

    def _own(self, name: object, attributes: Any) -> Any:
        """The name and attributes that the rule may read; None in a family's cells."""
        return None if self._cells_alike else (name, MappingProxyType(attributes))

    def _decide(self, exposure: Exposure | None, move: Callable[[bool], Tell]) -> None:
        if exposure is None:
            self._moves.append(move(False))
        else:
            self._expose(exposure, move(True), move(False))

    def _end_here(self) -> None:
        """Let the moves so far end the current step."""
        self._ending = len(self._moves), (), self._width, None
