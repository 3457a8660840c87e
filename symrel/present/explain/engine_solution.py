"""A worked solution by the engine, level by level."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Any

from symrel.engine import Outcome, Trace, TracedLevel
from symrel.model.components import SharedRisk
from symrel.model.system import System, component_name
from symrel.present.explain.arithmetic import ExactArithmetic
from symrel.present.explain.labels import StateLabels, braced, full_names, outline, state_labels
from symrel.present.explain.solution import (
    FAILS,
    WORKS,
    Branch,
    ExplainedLevel,
    ExplainedState,
    WorkedSolution,
    conclusion,
)
from symrel.support.document import Block, Bullets, Heading, Notation, Piece, Table, Text
from symrel.support.text import counted

_IDEA = (
    "Each level decides one component. A state holds only what the components still to come need "
    "to know, and the probability of getting there. It has one child for the component down and "
    "one for it up. Equal children merge and add their probabilities. A child ends once it is "
    "seen that the system works, or that it fails."
)
_TREE_NUMBERS = (
    "The children of N(i) are N(2i+1) and N(2i+2). Merged states keep the lowest of their numbers."
)
_MOST_TREE_LEVELS = 10
"""Herrmann's numbers double at each level, so in a deeper diagram the states count from 0."""

_ENDS: dict[int, str] = {Outcome.WORKS: WORKS, Outcome.FAILS: FAILS}


def by_sweeping(system: System, traced: Trace, arithmetic: ExactArithmetic) -> WorkedSolution:
    blocks = list(outline(system).tables)
    if not traced.levels:
        works = arithmetic.exact(int(traced.outcome is Outcome.WORKS))
        verdict = "always works" if works else "can never work"
        blocks.append(f"There is no level to sweep: the system {verdict}.")
        return WorkedSolution(traced.method, blocks + conclusion(arithmetic, works), works, ())

    labels = state_labels(system, traced)
    levels = list(_explained_levels(traced, labels, arithmetic))
    legend = labels.legend() + [_TREE_NUMBERS] * (len(levels) <= _MOST_TREE_LEVELS)
    blocks += [Heading("How to read it"), _IDEA, Bullets(legend), *labels.remarks()]
    swept = {level.component for level in levels}
    if idle := [item for item in system.components if item not in swept]:
        blocks.append(f"Every state ends without a level for {full_names(system, idle)}.")
    for number, (level, source) in enumerate(zip(levels, traced.levels, strict=True)):
        blocks += _level_blocks(system, number, level, source, arithmetic)
    shares = [sum(found) for level in levels if (found := level.arrivals().get(WORKS))]
    works = arithmetic.exact(sum(shares))
    blocks += conclusion(arithmetic, works, shares)
    widths = [len(level.states) for level in levels]
    blocks.append(
        f"The diagram has {counted(sum(widths), 'state')} on {counted(len(widths), 'level')}, and "
        f"{max(widths):,} on the widest."
    )
    return WorkedSolution(traced.method, blocks, works, levels)


def _explained_levels(
    traced: Trace, labels: StateLabels, arithmetic: ExactArithmetic
) -> Iterator[ExplainedLevel]:
    """The levels with their states named, labelled and given their exact probabilities."""
    serial = count(1) if len(traced.levels) > _MOST_TREE_LEVELS else None
    numbers, weights = {0: 0}, {0: arithmetic.exact(1)}
    for depth, level in enumerate(traced.levels):
        p = arithmetic.probability(level.component)
        states, next_numbers, next_weights = [], dict[int, int](), dict[int, Any]()
        for index, number in numbers.items():
            branches = []
            for is_up, child in enumerate((level.down[index], level.up[index])):
                share = arithmetic.exact(weights[index] * (p if is_up else 1 - p))
                if child not in _ENDS:
                    if child not in next_numbers:
                        next_numbers[child] = next(serial) if serial else 2 * number + 1 + is_up
                    next_weights[child] = next_weights.get(child, 0) + share
                branches.append(Branch(_ENDS.get(child) or f"N{next_numbers[child]}", share))
            lines, (down, up) = tuple(labels.label(level.states[index], depth)), branches
            label = "; ".join(lines)
            states.append(ExplainedState(f"N{number}", label, weights[index], down, up, lines))
        yield ExplainedLevel(level.component, tuple(labels.frontier(depth)), tuple(states))
        numbers, weights = next_numbers, next_weights


def _level_blocks(
    system: System,
    number: int,
    level: ExplainedLevel,
    traced: TracedLevel,
    arithmetic: ExactArithmetic,
) -> Iterator[Block]:
    """A level's heading, the table of its states, and the children that merge or end."""
    yield Heading(f"Level {number}: {component_name(system, level.component)}")
    p = arithmetic.probability(level.component)
    down = "down (it strikes)" if isinstance(level.component, SharedRisk) else "down"
    opening: list[Piece] = [
        "Frontier ",
        Notation(braced(level.frontier)),
        f". The component is {down} with probability ",
        arithmetic.shown(1 - p),
        " and up with ",
        arithmetic.shown(p),
        ".",
    ]
    if links := [x for x in traced.certain_links if system.probabilities[x].always_works]:
        names = full_names(system, links)
        opening.append(f" With no failure of their own, these go in too: {names}.")
    yield opening
    rows: list[list[Text]] = [
        [
            state.name,
            Notation(state.label),
            arithmetic.shown(state.probability),
            [f"{state.down.to}: ", arithmetic.shown(state.down.probability)],
            [f"{state.up.to}: ", arithmetic.shown(state.up.probability)],
        ]
        for state in level.states
    ]
    yield Table(["State", "Label", "Probability", "If down", "If up"], rows)
    points: list[Text] = []
    arrivals = level.arrivals()
    for name in sorted(arrivals, key=lambda name: (name == FAILS, name == WORKS)):
        shares = arrivals[name]
        total = arithmetic.added_up(shares, sum(shares))
        if name in (WORKS, FAILS):
            points.append([f"Ends, and the system {name}: ", *total])
        elif shares[1:]:
            points.append([f"{len(shares)} children merge into {name}: ", *total])
    if points:
        yield Bullets(points)
