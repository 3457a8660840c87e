"""Compiling a traffic system: an order of its elements, and a step for each.

What a state must know of a path that is under way is only what it still needs. So paths that need
the same elements form one *bundle*, and a state holds each bundle's surviving capacity.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial
from math import ceil
from typing import TYPE_CHECKING

from symrel.engine.compile.result import (
    Compilation,
    CompileOptions,
    FrontierSearch,
    compile_system,
)
from symrel.engine.frontier.moves import Ahead, Begin, Cut, Rebundle, Step
from symrel.engine.frontier.plan import Plan
from symrel.engine.graph.lengths import common_unit
from symrel.engine.rules.traffic.plain import BundleRule, NamedPathRule
from symrel.errors import InputError
from symrel.model.components import Component
from symrel.model.traffic import TrafficSystem
from symrel.support.run import Run

if TYPE_CHECKING:
    from symrel.engine.rules.kernel import KernelRule

_MOST_UNITS = 2**30
_ADVICE = "fewer or shorter paths, rounder capacities, p = 1 for elements that hardly fail"

Paths = Sequence[frozenset[int]]
Uses = dict[int, frozenset[int]]
"""The paths through each element."""


@compile_system.register(TrafficSystem)
def _compiled(system: TrafficSystem, options: CompileOptions) -> Compilation:
    measures, asked = bool(options.measure), options.order
    # `verify` gives an order of the components themselves, to find its answer again.
    given = asked if isinstance(asked, list) and _are_components(asked, system) else None
    if options.method != "auto" or not (
        asked is None or given is not None or (isinstance(asked, str) and asked == "auto")
    ):
        raise InputError("a traffic system has one diagram and one order", "leave both as auto")
    # An element on no path gets no level. Those that always occur together get adjacent ones.
    number = {component: index for index, component in enumerate(system.components)}
    usable = system.working_paths(failed=())
    needs = {
        name: frozenset(number[item] for item in needed if item in number)
        for name, needed in system.paths.items()
        if name in usable
    }
    each, ceiling = system.capacity.each, system.capacity.ceiling

    def ordered(paths: Paths) -> tuple[float, list[int]]:
        expected, order = _element_order(paths, options.run)
        if given is not None:
            position = {number[item]: index for index, item in enumerate(given)}
            order = sorted(order, key=position.__getitem__)
        return expected, order

    if each is None:
        expected, order = ordered(list(needs.values()))
        rule = NamedPathRule(system, needs, measures)
        plan = _named_plan([system.components[element] for element in order], order, len(needs))
        indexed = rule.capacities.__getitem__ if measures else None
        return Compilation("traffic", FrontierSearch(plan, rule, None, expected), indexed, _ADVICE)

    unit = common_unit([each[name] for name in needs])
    weights = Counter[frozenset[int]]()
    for name, needed in needs.items():
        weights[needed] += int(each[name] / unit)
    weights = +weights

    def value_of(total: int) -> Fraction:
        return total * unit if ceiling is None else min(total * unit, ceiling)

    if not measures and system.demand > value_of(weights.total()):
        return Compilation("traffic", None, None, _ADVICE)
    need = None if measures else ceil(system.demand / unit)
    expected, order = ordered(list(weights))
    kernel = partial(_kernel, need, weights.total()) if weights.total() < _MOST_UNITS else None
    plan = _bundle_plan(system.components, order, weights, options.run)
    search = FrontierSearch(plan, BundleRule(need), kernel, expected)
    return Compilation("traffic", search, value_of if measures else None, _ADVICE)


def _are_components(items: list[object], system: TrafficSystem) -> bool:
    return Counter(map(id, items)) == Counter(map(id, system.components))


def _bundle_plan(
    components: Sequence[Component], order: list[int], weights: Counter[frozenset[int]], run: Run
) -> Plan:
    """`weights` is the capacity, in whole units, of the paths that need each set of elements."""
    position = {element: index for index, element in enumerate(order)}
    starting: list[Counter[tuple[int, ...]]] = [Counter() for _ in range(max(1, len(order)))]
    for needed, weight in weights.items():
        levels = tuple(sorted(map(position.__getitem__, needed)))
        starting[levels[0] if levels else 0][levels] += weight
    begin, cut, rebundle = map(cache, (Begin, Cut, Rebundle))
    bundles: list[tuple[int, ...]] = []  # each as the levels that it still needs
    most: list[int] = []  # and its capacity if nothing has failed
    unseen, steps, sequence = weights.total(), dict[Step, int](), []
    for level, new in enumerate(starting):
        run.check()
        bundles, most, unseen = [*bundles, *new], [*most, *new.values()], unseen - new.total()
        hit = tuple(row for row, levels in enumerate(bundles) if levels[:1] == (level,))
        left = [levels[1:] if levels[:1] == (level,) else levels for levels in bundles]
        bundles = sorted(set(left) - {()})
        row_of = {levels: row for row, levels in enumerate(bundles)}
        rows = tuple(row_of.get(levels, -1) for levels in left)
        merged = Counter[int]()
        for row, weight in zip(rows, most, strict=True):
            merged[row] += weight
        most = [merged[row] for row in range(len(bundles))]
        moves = (begin(tuple(new.values())),), (cut(hit),), (), (rebundle(rows, tuple(most)),)
        sequence.append(steps.setdefault(Step(*moves, Ahead((unseen,)), len(bundles)), len(steps)))
    frontier = max(step.width for step in steps)
    decided = [components[element] for element in order]
    return Plan(decided, sequence, list(steps), frontier, frontier_holds="bundles of paths")


def _named_plan(decided: list[Component], order: list[int], paths: int) -> Plan:
    """`NamedPathRule` is told which element is cut, and which are still to come."""
    steps = [
        Step((), (Cut((element,)),), (), (), Ahead(tuple(order[level + 1 :])), 0)
        for level, element in enumerate(order)
    ] or [Step((), (), (), (), Ahead(()), 0)]
    return Plan(decided, list(range(len(steps))), steps, paths, frontier_holds="paths")


def _kernel(need: int | None, total: int) -> KernelRule:
    from symrel.engine.rules.traffic.kernel import BundleKernel

    return BundleKernel(need, total)


def _element_order(paths: Paths, run: Run) -> tuple[float, list[int]]:
    """A rough forecast of the states, and an order of the elements that lie on these paths."""
    through = defaultdict(set)
    for index, path in enumerate(paths):
        for element in path:
            through[element].add(index)
    # Elements that always occur together are ordered as one.
    together: dict[frozenset[int], list[int]] = defaultdict(list)
    for element in sorted(through):
        together[frozenset(through[element])].append(element)
    uses = {elements[0]: on for on, elements in together.items()}
    merged = [frozenset(uses.keys() & path) for path in paths]
    candidates = [_busiest_first(uses), _path_by_path(merged, uses, run)]
    expected, best = min((_expected_states(merged, uses, it, run), it) for it in candidates)
    return expected, [element for first in best for element in together[uses[first]]]


def _busiest_first(uses: Uses) -> list[int]:
    """Where paths overlap heavily, their busiest elements settle most states early."""
    return sorted(uses, key=lambda element: -len(uses[element]))


def _path_by_path(paths: Paths, uses: Uses, run: Run) -> list[int]:
    """Where paths overlap little, finishing those that are under way keeps few of them open."""
    left = {index: set(path) for index, path in enumerate(paths) if path}
    started: set[int] = set()
    order = []
    while left:
        run.check()
        nearest = min(started & left.keys() or left, key=lambda index: (len(left[index]), index))
        element = min(left[nearest], key=lambda option: (len(uses[option] - started), option))
        order.append(element)
        started |= uses[element]
        for index in uses[element]:
            left[index].remove(element)
            if not left[index]:
                del left[index]
    return order


def _expected_states(paths: Paths, uses: Uses, order: list[int], run: Run) -> float:
    """A level has at most the patterns of its open paths, or of the elements behind them."""
    left = list(map(len, paths))
    open_paths: set[int] = set()
    open_uses: Counter[int] = Counter()
    states = 0.0
    for element in order:
        run.check()
        open_paths |= uses[element]
        open_uses[element] = len(uses[element])
        for index in uses[element]:
            left[index] -= 1
            if not left[index]:
                open_paths.remove(index)
                open_uses.subtract(paths[index])
        open_uses = +open_uses
        states += 2.0 ** min(len(open_paths), len(open_uses), 900)
    return states
