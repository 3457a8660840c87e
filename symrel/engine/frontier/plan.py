"""From events to steps: one step for each component, with like steps made only once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from functools import cache, cached_property
from itertools import chain, count
from operator import attrgetter, sub
from typing import Any, NamedTuple

from symrel.engine.frontier.distance_bounds import BoundsTracker, Snapshot
from symrel.engine.frontier.goals import Goals
from symrel.engine.frontier.moves import (
    Ahead,
    Carry,
    Close,
    Decide,
    DistanceBounds,
    Enter,
    Leave,
    Move,
    Resume,
    SetRisk,
    Step,
    Unless,
)
from symrel.engine.frontier.schedule import ENTER, LEAVE, LINK, NO_WAY_IN, VERTEX, Event, Events
from symrel.engine.graph import passes
from symrel.engine.graph.indexed import Exposure, IndexedGraph
from symrel.model.components import Component, SharedRisk
from symrel.support.run import Run

CHUNK_EVENTS = 64
_FIELDS = 5
_KIND, _INDEX = range(2)


class Plan(NamedTuple):
    components: list[Component]
    """What each level decides."""
    sequence: list[int]
    """Each level's step, as an index into `steps`."""
    steps: list[Step]
    """The distinct steps. With no component to decide there is one, which settles the system."""
    frontier: int
    """The most vertices on the frontier between two levels."""
    slots: int = 0
    """The most vertices on the frontier at any moment, within a step too."""
    flags: int = 0
    """The most shared risks to remember at once."""
    frontier_holds: str = "vertices"
    """What a refusal calls the things on the frontier."""


def plan(graph: IndexedGraph, goals: Goals, events: Events, run: Run) -> Plan:
    """The steps that carry out a schedule, for a network with a requirement."""
    planner = _ConnectivityPlanner(graph, goals, run)
    if len(graph.links) < passes.COMPILE_FROM or graph.has_risks or goals.timed:
        planner.follow(events)
    else:
        planner.follow_in_chunks(events)
    return planner.finished()


class StepCutter:
    """Gathers moves, and cuts them into one step for each component.

    A move that can make states equal joins the end of the step before it. An entering vertex
    cannot, so it waits for the start of the next step.
    """

    def __init__(
        self, exposures: Iterable[Exposure], run: Run, tracker: BoundsTracker | None = None
    ) -> None:
        self._run = run
        self._components: list[Component] = []
        self._sequence: list[int] = []
        self._steps: dict[tuple[object, ...], int] = {}
        self._before: tuple[Move, ...] = ()
        self._branches: tuple[Move | None, Move | None] = (None, None)
        self._moves: list[Move] = []  # since the last branch
        self._ending: tuple[int, tuple[int, ...], int, Snapshot | None] = (0, (), 0, None)
        """How many of those moves end the current step, and how things stand after them."""
        self._tracker = tracker
        self._start = (Resume(),) if tracker else ()
        self._width = self._slots = self._most_flags = 0
        self._unseen: tuple[int, ...] = ()
        self._members_left = Counter(risk for exposure in exposures for risk in exposure.risks)
        self._flags: dict[SharedRisk, int] = {}
        self._set_risk, self._unless = cache(SetRisk), cache(Unless)

    def finished(self) -> Plan:
        self._end_step()
        steps = [_step(*fields) for fields in self._steps]  # type: ignore[arg-type]
        frontier = max(step.width for step in steps)
        return Plan(
            self._components, self._sequence, steps, frontier, self._slots, self._most_flags
        )

    def _expose(self, exposure: Exposure, works: Move, fails: Move | None) -> None:
        """Add the moves for a link or vertex that may fail by itself, by a risk, or not at all."""
        component, risks = exposure
        if risks:
            self._decide_risks(exposure)
            works = self._unless(tuple(sorted(self._flags[risk] for risk in risks)), works, fails)
        if component:
            self._branch(component, fails, works)
        else:
            self._moves.append(works)
        for risk in risks:
            self._members_left[risk] -= 1
            if not self._members_left[risk]:
                self._moves.append(self._set_risk(self._flags.pop(risk), False))

    def _decide_risks(self, exposure: Exposure) -> None:
        for risk in exposure.risks:
            if risk not in self._flags:
                taken = set(self._flags.values())
                flag = self._flags[risk] = next(flag for flag in count() if flag not in taken)
                self._most_flags = max(self._most_flags, flag + 1)
                self._branch(risk, self._set_risk(flag, True), None)
                snapshot = self._tracker.snapshot() if self._tracker else None
                self._ending = (0, self._unseen, self._width, snapshot)

    def _branch(self, component: Component, if_down: Move | None, if_up: Move | None) -> None:
        if self._components:
            self._end_step()
        self._components.append(component)
        self._before, self._branches = (*self._start, *self._moves), (if_down, if_up)
        self._moves.clear()

    def _end_step(self) -> None:
        self._run.check()
        length, unseen, width, snapshot = self._ending
        bounds = self._tracker.distance_bounds(snapshot) if self._tracker and snapshot else ()
        fields = self._before, self._branches, tuple(self._moves[:length]), unseen, bounds, width
        self._sequence.append(self._steps.setdefault(fields, len(self._steps)))
        del self._moves[:length]


class _ConnectivityPlanner(StepCutter):
    """Turns events into the moves that the connectivity rules know."""

    def __init__(self, graph: IndexedGraph, goals: Goals, run: Run) -> None:
        exposures = chain(graph.vertices, graph.links) if graph.has_risks else ()
        super().__init__(exposures, run, BoundsTracker(graph, goals, run) if goals.timed else None)
        self._graph, self._goals = graph, goals
        self._weights_left = [sum(group.weights.values()) for group in goals.groups]
        self._caps = [
            1 if tally.every else weight
            for tally, weight in zip(goals.tallies, self._weights_left, strict=True)
        ]
        self._unseen = tuple(self._caps)
        self._makers = tuple(map(cache, (Enter, Decide, Carry, Close, Leave)))
        self._terminals = set().union(*(group.weights for group in goals.groups))

    def follow(self, events: Iterable[Event]) -> None:
        graph, moves, tracker, terminals = self._graph, self._moves, self._tracker, self._terminals
        enter, decide, carry, close, leave = self._makers
        no_member = (0,) * len(self._goals.groups)
        no_handicap = (0,) * len(graph.metrics)
        for kind, index, slot, head, undecided in events:
            if kind == LINK:
                lengths = graph.lengths[index] if tracker else ()
                works = carry(slot, head, bool(graph.one_way[index]), undecided, lengths)
                self._expose(graph.links[index], works, None)
            elif kind == ENTER:
                self._decide_risks(graph.vertices[index])
                if index in terminals:
                    handicaps = graph.handicaps[index] if tracker else ()
                    moves.append(enter(slot, self._count_in(index), handicaps))
                else:
                    moves.append(enter(slot, no_member, no_handicap))
                if tracker:
                    tracker.enter(index, slot)
                self._width += 1
                self._slots = max(self._slots, self._width)
                continue
            elif kind == VERTEX:
                self._expose(graph.vertices[index], decide(slot, True), decide(slot, False))
                if tracker:
                    tracker.decide(slot)
                if not graph.vertices[index].component:
                    continue
            elif kind == LEAVE:
                self._width -= 1
                moves.append(leave(self._width))
                if tracker:
                    tracker.leave()
            else:
                moves.append(close(slot, kind == NO_WAY_IN))
                if len(moves) > self._ending[0] + 1:
                    continue
            snapshot = tracker.snapshot() if tracker else None
            self._ending = len(moves), self._unseen, self._width, snapshot

    def follow_in_chunks(self, events: Events) -> None:
        """For a long network: a chunk of events that has come before is not followed again."""
        effects: dict[Hashable, tuple[Any, list[int], list[int]]] = {}
        for pattern, chunk in _chunks_of(self._graph, self._goals, events):
            weights, levels = self._weights_left, len(self._sequence)
            # Weights matter only where a chunk could bring them down to their caps.
            near = tuple(map(min, weights, self._far_weights))
            if effect := effects.get(key := (pattern, self._standing, near)):
                self._standing, steps, entered = effect
                self._sequence += steps
                self._weights_left = list(map(sub, weights, entered))
            else:
                self.follow(chunk)
                entered = list(map(sub, weights, self._weights_left))
                effects[key] = self._standing, self._sequence[levels:], entered
        self._components = _decided_by(self._graph, events)

    @cached_property
    def _far_weights(self) -> list[int]:
        heaviest = (max(group.weights.values()) for group in self._goals.groups)
        return [cap + CHUNK_EVENTS * most for cap, most in zip(self._caps, heaviest, strict=True)]

    @property
    def _standing(self) -> Any:
        """All that one event leaves to the next, if there are neither risks nor lengths."""
        step = self._before, self._branches, self._ending, tuple(self._moves)
        return *step, self._width, self._unseen

    @_standing.setter
    def _standing(self, standing: Any) -> None:
        self._before, self._branches, self._ending, self._moves[:], *rest = standing
        self._width, self._unseen = rest

    def _count_in(self, terminal: int) -> tuple[int, ...]:
        member = tuple([group.weights.get(terminal, 0) for group in self._goals.groups])
        self._weights_left = list(map(sub, self._weights_left, member))
        self._unseen = tuple(map(min, self._weights_left, self._caps))
        return member


def _step(
    before: tuple[Move, ...],
    branches: tuple[Move | None, Move | None],
    after: tuple[Move, ...],
    unseen: tuple[int, ...],
    distance_bounds: tuple[DistanceBounds, ...],
    width: int,
) -> Step:
    if_down, if_up = ((move,) if move else () for move in branches)
    return Step(before, if_down, if_up, after, Ahead(unseen, distance_bounds), width)


def _chunks_of(graph: IndexedGraph, goals: Goals, events: Events) -> Iterator[tuple[bytes, Events]]:
    """Each chunk after its *pattern*: its events, which name only the sort of a vertex or link."""
    import numpy as np

    of_links = np.asarray(graph.link_exposures) + 2 * np.asarray(graph.one_way)
    of_vertices = np.array(graph.vertex_exposures)
    for group in goals.groups:
        weights = np.zeros_like(of_vertices)
        weights[list(group.weights)] = list(group.weights.values())
        combined = of_vertices * (weights.max() + 1) + weights
        of_vertices = np.unique(combined, return_inverse=True)[1]
    rows = np.array(events.fields).reshape(-1, _FIELDS)
    places = rows[:, _INDEX] + len(of_vertices) * (rows[:, _KIND] == LINK)
    rows[:, _INDEX] = np.concatenate([of_vertices, of_links])[places]
    for start in range(0, len(rows), CHUNK_EVENTS):
        end = start + CHUNK_EVENTS
        yield rows[start:end].tobytes(), Events(events.fields[_FIELDS * start : _FIELDS * end])


def _decided_by(graph: IndexedGraph, events: Events) -> list[Component]:
    """The vertices and links that can fail, as the events come to them."""
    import numpy as np

    kinds, indices = np.asarray(events.fields).reshape(-1, _FIELDS)[:, :2].T
    exposed = np.concatenate([graph.vertex_exposures, graph.link_exposures]) > 0
    places = indices + len(graph.vertices) * (kinds == LINK)
    places = places[((kinds == LINK) | (kinds == VERTEX)) & exposed[places]]
    components: list[Any] = [*map(attrgetter("component"), chain(graph.vertices, graph.links))]
    return list(map(components.__getitem__, places.tolist()))
