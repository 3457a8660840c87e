"""A sweep for reading: every state of every level is kept, with the vertices in its slots.

It follows the engine's own plan and plain rules, but skips `reduce`, so that the diagram is that
of the network as it was given.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import networkx as nx

from symrel.engine.build.plain_expander import PlainExpander
from symrel.engine.frontier import schedule
from symrel.engine.frontier.goals import Goals, chosen_method
from symrel.engine.frontier.moves import Carry, Close, Decide, Enter, Leave, Move, SetRisk, Unless
from symrel.engine.frontier.plan import Plan, plan
from symrel.engine.graph.indexed import Core, core_of
from symrel.engine.levels import Outcome
from symrel.engine.ordering.search import Order, checked_order, vertex_order
from symrel.engine.rules.combined.plain import rule_for
from symrel.engine.rules.plain import Rule, unshifted
from symrel.engine.rules.traffic.plan import traffic_blueprint
from symrel.errors import BudgetError
from symrel.model.components import Component, Link
from symrel.model.system import System
from symrel.model.traffic import TrafficSystem


class Scene(NamedTuple):
    """What all the states of one level have in common. Vertices are the core's numbers."""

    frontier: tuple[int, ...] = ()
    """The vertex in each slot."""
    decided: frozenset[int] = frozenset()
    closed: frozenset[int] = frozenset()
    """The vertices with no link left that leads in, or none that leads out."""
    risks: tuple[tuple[int, Component], ...] = ()
    """Each flag in use, with its shared risk."""
    entered: int = 0
    """How many of the sweep's vertices have been on the frontier."""
    passed: int = 0
    """How many of its links are behind."""


class TracedLevel(NamedTuple):
    """A `Level`, with the states that it starts from."""

    component: Component
    states: tuple[Any, ...]
    down: Sequence[int]
    up: Sequence[int]
    scene: Scene = Scene()
    certain_links: tuple[Link, ...] = ()
    """The links that this level takes in without deciding them: only a risk can fail them."""


class Trace(NamedTuple):
    method: str
    levels: list[TracedLevel]
    outcome: Outcome | None = None
    """Of a system that is settled before any level."""
    core: Core | None = None
    goals: Goals | None = None
    vertices: tuple[int, ...] = ()
    """In the order in which they enter the frontier."""
    links: tuple[Link, ...] = ()
    """In the order of the sweep."""
    elements: tuple[Component, ...] = ()
    """Of a traffic system, in their order; the levels may end before they do."""


def trace(system: System, method: str, order: Order | None, most_states: int) -> Trace:
    """With no `order`, breadth-first from the first source, with ties as the vertices are listed.

    Raises `BudgetError` as soon as the levels have more than `most_states` between them.
    """
    if isinstance(system, TrafficSystem):
        work = traffic_blueprint(system, method, "auto" if order is None else order, False).work
        if work is None:
            return Trace("traffic", [], Outcome.FAILS)
        found = _swept("traffic", work.plan, work.rule, most_states)
        return found._replace(elements=tuple(work.plan.components))

    checked = None if order is None else checked_order(system, order)
    core = core_of(system)
    family = chosen_method(core, method)
    method = family + "p" * bool(core.metrics)
    if any(group.spare < 0 for group in core.groups):
        return Trace(method, [], Outcome.FAILS)
    vertices = _as_listed(core) if checked is None else vertex_order(core, checked, None).order
    goals = Goals(core, family, vertices)
    events = schedule.schedule(core, vertices, decide_late=goals.decide_late)
    steps = plan(core, goals, events)
    rule = rule_for(goals.goals, risks=steps.flags > 0)
    links = _links_of(system, core)
    found = _swept(method, steps, rule, most_states)._replace(
        core=core,
        goals=goals,
        vertices=tuple(index for kind, index, *_ in events if kind == schedule.ENTER),
        links=tuple(links[index] for kind, index, *_ in events if kind == schedule.LINK),
    )
    return found._replace(levels=list(_with_scenes(found, steps, rule)))


def _swept(method: str, steps: Plan, rule: Rule[Any], most_states: int) -> Trace:
    if not steps.components:
        return Trace(method, [], unshifted(rule.child(rule.root(), steps.steps[0], True))[0])
    expander, levels, total = PlainExpander(rule), [], 0
    states = expander.root()
    for component, index in zip(steps.components, steps.sequence, strict=True):
        if (total := total + len(states)) > most_states:
            raise BudgetError(f"its diagram has more than {most_states:,} states")
        down, up, children, width, _ = expander.expand(states, steps.steps[index], lambda *_: None)
        levels.append(TracedLevel(component, states, list(down), list(up)))
        if not width:
            break
        states = children
    return Trace(method, levels)


def _with_scenes(found: Trace, steps: Plan, rule: Rule[Any]) -> Iterator[TracedLevel]:
    scene = Scene()
    for number, (level, index) in enumerate(zip(found.levels, steps.sequence, strict=False)):
        step = steps.steps[index]
        states, shown = level.states, scene
        if number == 0:
            # The root's frontier is empty. It is shown as Herrmann does, with the first vertex.
            for move in _first_entry(step.before):
                states = (rule.moved(states[0], move),)
                shown = _after(shown, move, level.component, found.vertices)
        start = scene.passed
        for move in step.before + (step.if_up or step.if_down) + step.after:
            scene = _after(scene, move, level.component, found.vertices)
        certain = (link for link in found.links[start : scene.passed] if link != level.component)
        yield level._replace(states=states, scene=shown, certain_links=tuple(certain))


def _first_entry(moves: Sequence[Move]) -> Iterable[Move]:
    """The first vertex entering, and its decision if that is no more than a formality."""
    for end, move in enumerate(moves, 1):
        if isinstance(move, Enter):
            is_decided = any(isinstance(following, Decide) for following in moves[end : end + 1])
            return moves[: end + is_decided]
    return ()


def _after(scene: Scene, move: Move, component: Component, vertices: Sequence[int]) -> Scene:
    frontier = scene.frontier
    match move.move if isinstance(move, Unless) else move:
        case Enter(slot):
            frontier = (*frontier[:slot], vertices[scene.entered], *frontier[slot:])
            return scene._replace(frontier=frontier, entered=scene.entered + 1)
        case Leave():
            return scene._replace(frontier=frontier[:-1])
        case Decide(slot):
            return scene._replace(decided=scene.decided | {frontier[slot]})
        case Close(slot):
            return scene._replace(closed=scene.closed | {frontier[slot]})
        case Carry():
            return scene._replace(passed=scene.passed + 1)
        case SetRisk(flag, struck):
            others = tuple(pair for pair in scene.risks if pair[0] != flag)
            return scene._replace(risks=(*others, (flag, component)) if struck else others)
    return scene


def _as_listed(core: Core) -> list[int]:
    graph: nx.Graph[int] = nx.empty_graph(len(core.vertices))
    graph.add_edges_from(zip(core.ends[::2], core.ends[1::2], strict=True))
    order: dict[int, None] = {}
    for start in [*core.clauses[0].sources[0].weights, *graph]:
        if start not in order:
            order |= dict.fromkeys(nx.bfs_tree(graph, start, sort_neighbors=sorted))
    return list(order)


def _links_of(system: System, core: Core) -> list[Link]:
    """The system's link for each of the core's, which lacks loops and what is certain to fail."""
    struck = (risk for risk in system.risks if system.probabilities[risk].always_fails)
    down = {item for risk in struck for item in system.risks[risk]}
    alive = {name for (name,) in core.names}
    links = [
        link
        for link in system.links
        if link.u != link.v
        and {link.u, link.v} <= alive
        and not (link in down or system.probabilities[link].always_fails)
    ]
    assert len(links) == len(core.links)
    return links
