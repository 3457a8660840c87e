"""All that a sweep needs to know of one system: its plan, and the rules that follow it."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from symrel.engine.frontier.goals import Goals, ManyToManyGoal, chosen_method
from symrel.engine.frontier.plan import Plan, plan
from symrel.engine.frontier.schedule import schedule
from symrel.engine.graph.indexed import Core, core_of
from symrel.engine.graph.preprocess import reduced
from symrel.engine.graph.series_parallel import merged
from symrel.engine.ordering.search import Order, checked_order, vertex_order
from symrel.engine.rules.combined.plain import rule_for
from symrel.engine.rules.plain import Rule
from symrel.model.components import Component
from symrel.model.delays import Lengths
from symrel.model.probability import Probability
from symrel.model.system import System
from symrel.support.run import Progress

if TYPE_CHECKING:
    from symrel.engine.rules.kernel import KernelRule

# The kernel for lengths adds a few of them in one word.
_MOST_KERNEL_LENGTH = 2**56
_COST_OF_LENGTHS = 8


class Work(NamedTuple):
    plan: Plan
    rule: Rule[Any]
    kernel: Callable[[], KernelRule] | None
    """Makes the rule's twin, if it has one."""
    expected_states: float
    """A rough forecast."""
    state_cost: int = 1
    """How many times slower than usual a plain state is."""
    series: tuple[Component, ...] = ()
    """Components that must all work, and have no part in the plan."""
    vertex_order: tuple[Hashable, ...] = ()
    stand_ins: Mapping[Component, Probability] = {}
    """Components that stand for several, each with the probability of them together."""


class Blueprint(NamedTuple):
    method: str
    work: Work | None
    """None if the system can never work."""
    value_of: Callable[[int], Fraction] | None
    """What a total of shifts stands for, if anything is measured."""
    advice: str
    """What to try if the levels do not fit."""


def network_blueprint(
    system: System,
    method: str,
    order: Order,
    progress: Progress | None,
    measure: Lengths | None,
    max_states: float = math.inf,
    merges: bool = False,
) -> Blueprint:
    order = checked_order(system, order)
    whole = core_of(system, measure)
    core = reduced(whole)
    family = chosen_method(whole if core is None or method != "auto" else core, method)
    advice = (
        "an order of your own (--order), fewer terminals, p = 1 for components that hardly fail"
    )
    if measure:
        advice = "a coarser resolution (--resolution), a deadline (--within or --max-hops)"
    value_of = whole.metrics[0].as_delay if measure else None
    blueprint = Blueprint(family + "p" * bool(whole.metrics), None, value_of, advice)
    if core is None:
        return blueprint

    has_hub = core.hub is not None
    stand_ins: dict[Component, Probability] = {}
    if merges and order == "auto":
        core, stand_ins = merged(core, system.probabilities)
    expected_states, vertices = vertex_order(core, order, progress, max_states)
    goals = Goals(core, family, vertices)
    steps = plan(core, goals, schedule(core, vertices, decide_late=goals.decide_late))
    # Around a hub the order leaps about the user's network, and would mislead a checker.
    named = () if has_hub else chain.from_iterable(map(core.names.__getitem__, vertices))
    work = Work(
        plan=steps,
        rule=rule_for(goals.goals, risks=steps.flags > 0),
        kernel=partial(_kernel, goals, steps) if _has_kernel(core, goals) else None,
        expected_states=expected_states,
        state_cost=_COST_OF_LENGTHS if goals.timed else 1,
        series=core.series,
        vertex_order=tuple(named),
        stand_ins=stand_ins,
    )
    return blueprint._replace(work=work)


def _has_kernel(core: Core, goals: Goals) -> bool:
    if any(metric.total > _MOST_KERNEL_LENGTH for metric in core.metrics):
        return False
    measures = any(clause.timing and clause.timing.measured for clause in core.clauses)
    if measures and len(goals.goals) > 1:
        return False
    return not any(isinstance(goal, ManyToManyGoal) for goal in goals.goals)


def _kernel(goals: Goals, steps: Plan) -> KernelRule:
    from symrel.engine.rules.combined.kernel import kernel_for

    return kernel_for(goals, steps)
