"""The engine's working, level by level."""

from __future__ import annotations

from collections.abc import Iterator

from symrel.engine import Order, Outcome, Trace, TracedLevel, trace
from symrel.model.components import Component, SharedRisk
from symrel.model.system import System, component_name
from symrel.model.traffic import TrafficSystem
from symrel.present.explain.levels import FAILS, MOST_TREE_LEVELS, WORKS, Level, labelled_levels
from symrel.present.explain.names import braced, quoted, short_name, vertex_names
from symrel.present.explain.solution import Solution, conclusion
from symrel.present.explain.values import Values, added_up
from symrel.support.document import Block, Bullets, Heading, Notation, Piece, Table, Text
from symrel.support.run import Run
from symrel.support.text import counted, decimal_text, listing

_IDEA = (
    "Each level decides one component. A state holds only what the components still to come need "
    "to know, and the probability of getting there. It has one child for the component down and "
    "one for it up. Equal children merge and add their probabilities. A child ends once it is "
    "seen that the system works, or that it fails."
)
_FRONTIER = "The frontier is the vertices that the sweep has come to and has not finished with."
_TREE_NUMBERS = (
    "The children of N(i) are N(2i+1) and N(2i+2). Merged states keep the lowest of their numbers."
)


def by_sweeping(
    system: System, method: str, order: Order | None, values: Values, max_rows: int, run: Run
) -> Solution:
    traced = trace(system, method, order, max_rows, run)
    levels, legend = labelled_levels(system, traced, values)
    blocks = list(_paths(system)) if isinstance(system, TrafficSystem) else []
    if not levels:
        works = values.tidied(int(traced.outcome is Outcome.WORKS))
        verdict = "always works" if works else "can never work"
        blocks.append(f"There is no level to sweep: the system {verdict}.")
        return Solution(traced.method, blocks + conclusion(values, works), works, levels)

    if traced.core:
        legend.insert(0, _FRONTIER)
    if len(levels) <= MOST_TREE_LEVELS:
        legend.append(_TREE_NUMBERS)
    blocks += [Heading("How to read it"), _IDEA, Bullets(legend), *_omissions(system, traced)]
    for number, (level, source) in enumerate(zip(levels, traced.levels, strict=True)):
        blocks += _level(system, number, level, source, values)
    shares = [sum(found) for level in levels if (found := level.arrivals().get(WORKS))]
    works = values.tidied(sum(shares))
    blocks += conclusion(values, works, added_up(map(values.shown, shares), values.shown(works)))
    widths = [len(level.states) for level in levels]
    blocks.append(
        f"The diagram has {counted(sum(widths), 'state')} on {counted(len(widths), 'level')}, and "
        f"{max(widths):,} on the widest."
    )
    return Solution(traced.method, blocks, works, levels)


def _paths(system: TrafficSystem) -> Iterator[Block]:
    each = system.capacity.each
    rows = [
        [quoted(name), ", ".join(short_name(system, item) for item in needed)]
        + ([decimal_text(each[name])] if each else [])
        for name, needed in system.paths.items()
    ]
    yield Table(["Path", "Needs", "Capacity"][: 3 if each else 2], rows)


def _omissions(system: System, traced: Trace) -> Iterator[str]:
    """What has no level, and why."""

    def named(components: list[Component]) -> str:
        return listing((component_name(system, item) for item in components), len(components))

    if traced.core:
        names = vertex_names(system)
        order = ", ".join(names[traced.core.names[vertex][0]] for vertex in traced.vertices)
        yield (
            f"The vertices come to the frontier in the order {order}. The network is swept as it "
            "is given, without the reductions that the engine makes for speed."
        )
    if down := [item for item, chance in system.probabilities.items() if chance.always_fails]:
        yield f"Certain to fail, and left out with all that depends on it: {named(down)}."
    swept = {level.component for level in traced.levels}
    if idle := [item for item in system.components if item not in swept]:
        yield f"Every state ends without a level for {named(idle)}."


def _level(
    system: System, number: int, level: Level, traced: TracedLevel, values: Values
) -> Iterator[Block]:
    yield Heading(f"Level {number}: {component_name(system, level.component)}")
    p = values.works(level.component)
    down = "down (it strikes)" if isinstance(level.component, SharedRisk) else "down"
    opening: list[Piece] = [
        "Frontier ",
        Notation(braced(level.frontier)),
        f". The component is {down} with probability ",
        values.shown(1 - p),
        " and up with ",
        values.shown(p),
        ".",
    ]
    if links := traced.certain_links:
        names = listing((component_name(system, link) for link in links), len(links))
        opening.append(f" With no failure of their own, these go in too: {names}.")
    yield opening
    rows: list[list[Text]] = [
        [
            state.name,
            Notation(state.label),
            values.shown(state.probability),
            [f"{state.down.to}: ", values.shown(state.down.probability)],
            [f"{state.up.to}: ", values.shown(state.up.probability)],
        ]
        for state in level.states
    ]
    yield Table(["State", "Label", "Probability", "If down", "If up"], rows)
    points: list[Text] = []
    arrivals = level.arrivals()
    for name in sorted(arrivals, key=lambda name: (name == FAILS, name == WORKS)):
        shares = arrivals[name]
        total = added_up(map(values.shown, shares), values.shown(sum(shares)))
        if name in (WORKS, FAILS):
            points.append([f"Ends, and the system {name}: ", *total])
        elif shares[1:]:
            points.append([f"{len(shares)} children merge into {name}: ", *total])
    if points:
        yield Bullets(points)
