"""The sweep: each level from the one before, with only those two in memory."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, TypeAlias

from symrel.engine.build.budget import Budget
from symrel.engine.build.expander import Expander, PlainExpander, PlainStates, States
from symrel.engine.build.level_cache import Known, LevelCache
from symrel.engine.frontier.plan import Plan
from symrel.engine.levels import Level, Stretch
from symrel.engine.rules.plain import PlainRule
from symrel.support.run import Run

Truncate: TypeAlias = Callable[[], Sequence[int] | None]
"""Called after each level. It gives the states to go on with, in order, or None for all."""

# A fold takes a stretch in one go, which neither progress nor Ctrl-C can break into.
_MOST_STRETCH_STATES, _MOST_STRETCH_LEVELS = 1 << 22, 1 << 12


class Sweep(Generic[States]):
    """The one loop over levels. It starts from the root, or from `start` with its width."""

    states: States
    """The states that the latest level leads to."""

    def __init__(
        self,
        plan: Plan,
        expander: Expander[States],
        budget: Budget,
        truncate: Truncate | None = None,
        start: tuple[States, int] | None = None,
    ) -> None:
        self._plan, self._expander, self._budget, self._truncate = plan, expander, budget, truncate
        self.states, self._width = start or (expander.root(), 1)

    def __iter__(self) -> Iterator[Stretch]:
        """The levels in turn. It ends early if no state is left."""
        plan, expander, truncate, width = self._plan, self._expander, self._truncate, self._width
        cache = LevelCache(expander, self._budget.cache_bytes)
        uses, position = Counter(plan.sequence), 0
        number: int | None = None
        recalled_at: dict[tuple[int | None, int], int] = {}  # since a level was last built
        while width and position < len(plan.sequence):
            index = plan.sequence[position]
            known = cache.levels.get((number, index))
            if known is None:
                recalled_at.clear()
                watch = self._budget.watcher(position, width)
                expansion = expander.expand(self.states, plan.steps[index], watch)
                watch(expansion.width, expander.size(self.states) + expander.size(expansion.states))
                known = Known(expansion, None)
                if uses[index] > 1:
                    known = cache.remember(number, index, expansion)
            elif not truncate:
                start = recalled_at.get((number, index), position)
                recalled_at[number, index] = position
                if times := _rounds_ahead(plan.sequence, start, position):
                    yield from _stretches(_round(plan, cache, number, start, position), times)
                    position += times * (position - start)
                    continue
            expansion, number = known
            self.states, width = expansion.states, expansion.width
            yield Stretch([expansion.level(plan.components[position])], 1)
            position += 1
            if truncate and (kept := truncate()) is not None:
                self.states, width, number = expander.subset(self.states, kept), len(kept), None


def plain_levels(
    plan: Plan, rule: PlainRule[Any], run: Run, start: PlainStates | None = None
) -> Iterator[tuple[PlainStates, Level, PlainStates]]:
    """Each level with the states before and after it, for callers that read the states."""
    budget = Budget(plan, run, weight_bytes=0, remedy="a smaller network")
    budget.cache_bytes = 0  # so that no levels come as a stretch, without their states
    sweep = Sweep(
        plan, PlainExpander(rule), budget, start=None if start is None else (start, len(start))
    )
    parents = sweep.states
    for (level,), _ in sweep:
        yield parents, level, sweep.states
        parents = sweep.states


def _rounds_ahead(sequence: list[int], start: int, end: int) -> int:
    """How many more times the steps from `start` to `end` come, straight after."""
    length, times = end - start, 0
    if not 0 < length <= _MOST_STRETCH_LEVELS:
        return 0
    steps = sequence[start:end]
    while sequence[end : end + length] == steps:
        end, times = end + length, times + 1
    return times


def _round(
    plan: Plan, cache: LevelCache[States], number: int | None, start: int, end: int
) -> list[Level]:
    """The cached levels from `start` to `end`, which lead back to the states called `number`."""
    levels = []
    for position in range(start, end):
        expansion, number = cache.levels[number, plan.sequence[position]]
        levels.append(expansion.level(plan.components[position]))
    return levels


def _stretches(levels: list[Level], times: int) -> Iterator[Stretch]:
    states = sum(len(level.down) for level in levels)
    most = max(1, min(_MOST_STRETCH_STATES // states, _MOST_STRETCH_LEVELS // len(levels)))
    return (Stretch(levels, min(most, times - done)) for done in range(0, times, most))
