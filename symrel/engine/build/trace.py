"""A sweep for reading: every state of every level is kept, with the vertices in its slots.

It follows the engine's own plan and plain rules, but reduces nothing, so that the diagram is that
of the network as it was given.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from symrel.engine.build.sweep import plain_levels
from symrel.engine.compile import CompileOptions, compile_system
from symrel.engine.frontier.goals import Goals
from symrel.engine.frontier.moves import (
    Carry,
    Close,
    Decide,
    Enter,
    Leave,
    Move,
    SetRisk,
    Tell,
    Unless,
)
from symrel.engine.frontier.plan import Plan
from symrel.engine.graph.indexed import IndexedGraph
from symrel.engine.levels import Outcome
from symrel.engine.ordering.search import Order
from symrel.engine.rules.plain import PlainRule, unshifted
from symrel.errors import BudgetError, Limit
from symrel.model.components import Component, Link
from symrel.model.system import System
from symrel.support.run import Run


class Scene(NamedTuple):
    """What all the states of one level have in common. Vertices go by their indexes."""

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
    """A diagram's levels with their states, and what a reader needs to put names to them."""

    method: str
    levels: list[TracedLevel]
    outcome: Outcome | None = None
    """Whether the system works, if that is settled before any level."""
    graph: IndexedGraph | None = None
    goals: Goals | None = None
    vertices: tuple[int, ...] = ()
    """The vertices, in the order in which they enter the frontier."""
    links: tuple[Link, ...] = ()
    """The links, in the order of the sweep."""
    elements: tuple[Component, ...] = ()
    """What the plan decides, in order; the levels may end before these do."""


def trace(
    system: System, method: str, order: Order | None, most_states: int, run: Run | None = None
) -> Trace:
    """Sweep a system and keep its states.

    With no `order`, it goes breadth-first from the first source, with ties as the vertices are
    listed. Raises `BudgetError` as soon as the levels have more than `most_states` between them.
    """
    options = CompileOptions(run or Run(), method, order, as_given=True)
    method, search, *_ = compile_system(system, options)
    if search is None:
        return Trace(method, [], Outcome.FAILS)
    plan, rule, total = search.plan, search.rule, 0
    found = Trace(method, [], elements=tuple(plan.components))
    if not plan.components:
        found = found._replace(outcome=unshifted(rule.child(rule.root(), plan.steps[0], True))[0])
    else:
        for states, level, _ in plain_levels(plan, rule, options.run):
            if (total := total + len(states)) > most_states:
                raise BudgetError(
                    f"its diagram has more than {most_states:,} states",
                    "raise max_rows (--max-rows), or use a smaller system",
                    limit=Limit("max_rows", most_states),
                )
            found.levels.append(
                TracedLevel(level.component, states, list(level.down), list(level.up))
            )
    if search.itinerary is None:
        return found
    found = found._replace(**search.itinerary._asdict())
    return found._replace(levels=list(_with_scenes(found, plan, rule)))


def _with_scenes(found: Trace, plan: Plan, rule: PlainRule[Any]) -> Iterator[TracedLevel]:
    scene = Scene()
    for number, (level, index) in enumerate(zip(found.levels, plan.sequence, strict=False)):
        step = plan.steps[index]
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
        case Carry() | Tell("link"):
            return scene._replace(passed=scene.passed + 1)
        case Tell("enter"):
            frontier = (*frontier, vertices[scene.entered])
            return scene._replace(frontier=frontier, entered=scene.entered + 1)
        case Tell("leave", _, bit):
            return scene._replace(
                frontier=tuple(v for i, v in enumerate(frontier) if 1 << i != bit)
            )
        case SetRisk(flag, struck):
            others = tuple(pair for pair in scene.risks if pair[0] != flag)
            return scene._replace(risks=(*others, (flag, component)) if struck else others)
    return scene
