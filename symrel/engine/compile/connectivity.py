"""Compiling a network with a requirement: reduce it, order it, plan it and choose its rules."""

from __future__ import annotations

from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from symrel.engine.compile.result import (
    Compilation,
    CompileOptions,
    FrontierSearch,
    Itinerary,
    compile_system,
)
from symrel.engine.frontier.goals import Goals, ManyToManyGoal, chosen_method
from symrel.engine.frontier.plan import Plan, plan
from symrel.engine.frontier.schedule import ENTER, LINK, Events, schedule
from symrel.engine.graph.indexed import IndexedGraph, indexed_graph
from symrel.engine.graph.preprocess import preprocessed
from symrel.engine.graph.series_parallel import Reduced, reduced
from symrel.engine.ordering.search import checked_order, vertex_order
from symrel.engine.rules.combined.plain import rule_for
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.system import System

if TYPE_CHECKING:
    from symrel.engine.rules.kernel import KernelRule

# The kernel for lengths adds a few of them in one word.
_MOST_KERNEL_LENGTH = 2**56
_COST_OF_LENGTHS = 8


@compile_system.register(ConnectivitySystem)
def _compiled(system: ConnectivitySystem, options: CompileOptions) -> Compilation:
    order, method, measure = checked_order(system, options.order), options.method, options.measure
    assert not isinstance(measure, str)
    run, given = options.run, indexed_graph(system, measure)
    if options.as_given:
        graph = None if any(group.spare < 0 for group in given.groups) else given
    else:
        graph = preprocessed(given, run)
    family = chosen_method(given if graph is None or method != "auto" else graph, method)
    advice = (
        "an order of your own (--order), fewer terminals, p = 1 for components that hardly fail"
    )
    if measure:
        advice = "a coarser resolution (--resolution), a deadline (--within or --max-hops)"
    value_of = given.metrics[0].as_delay if measure else None
    compilation = Compilation(family + "p" * bool(given.metrics), None, value_of, advice)
    if graph is None:
        return compilation

    has_hub = graph.hub is not None
    may_reduce = options.series_parallel and order == "auto"
    graph, stand_ins, merges = (
        reduced(graph, system.probabilities, run) if may_reduce else Reduced(graph)
    )
    run.check()
    expected_states, vertices = vertex_order(graph, order, run, options.max_states)
    goals = Goals(graph, family, vertices)
    events = schedule(graph, vertices, decide_late=goals.decide_late)
    steps = plan(graph, goals, events, run)
    # Around a hub the order leaps about the user's network, and would mislead a checker.
    named = () if has_hub else chain.from_iterable(map(graph.names.__getitem__, vertices))
    search = FrontierSearch(
        plan=steps,
        rule=rule_for(goals.goals, risks=steps.flags > 0),
        kernel=partial(_kernel, goals, steps) if _has_kernel(graph, goals) else None,
        expected_states=expected_states,
        state_cost=_COST_OF_LENGTHS if goals.timed else 1,
        series=graph.series,
        vertex_order=tuple(named),
        stand_ins=stand_ins,
        merges=merges,
        itinerary=_itinerary(system, graph, goals, events) if options.as_given else None,
    )
    return compilation._replace(search=search)


def _has_kernel(graph: IndexedGraph, goals: Goals) -> bool:
    if any(metric.total > _MOST_KERNEL_LENGTH for metric in graph.metrics):
        return False
    measures = any(clause.timing and clause.timing.measured for clause in graph.clauses)
    if measures and len(goals.goals) > 1:
        return False
    return not any(isinstance(goal, ManyToManyGoal) for goal in goals.goals)


def _kernel(goals: Goals, steps: Plan) -> KernelRule:
    from symrel.engine.rules.combined.kernel import kernel_for

    return kernel_for(goals, steps)


def _itinerary(system: System, graph: IndexedGraph, goals: Goals, events: Events) -> Itinerary:
    # The indexed graph has the system's links, less loops and what is certain to fail.
    struck = (risk for risk in system.risks if system.probabilities[risk].always_fails)
    down = {item for risk in struck for item in system.risks[risk]}
    alive = {name for (name,) in graph.names}
    links = [
        link
        for link in system.links
        if link.u != link.v
        and {link.u, link.v} <= alive
        and not (link in down or system.probabilities[link].always_fails)
    ]
    assert len(links) == len(graph.links)
    entered = tuple(index for kind, index, *_ in events if kind == ENTER)
    passed = tuple(links[index] for kind, index, *_ in events if kind == LINK)
    return Itinerary(graph, goals, entered, passed)
