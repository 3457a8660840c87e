"""A system's diagram, as a stream of levels."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Unpack

from symrel.engine.build.budget import Budget
from symrel.engine.build.expander import Expander, PlainExpander
from symrel.engine.build.sweep import Sweep, Truncate
from symrel.engine.compile import CompileOptions, FrontierSearch, compile_system
from symrel.engine.frontier.goals import METHODS
from symrel.engine.graph.series_parallel import Merge
from symrel.engine.levels import Level, Outcome, Stretch
from symrel.engine.options import EngineOptions
from symrel.engine.ordering.search import unknown_order
from symrel.engine.rules.plain import unshifted
from symrel.errors import InputError
from symrel.model.components import Component
from symrel.model.delays import Lengths
from symrel.model.probability import Probability
from symrel.model.system import System, check_system
from symrel.support.run import Run

BACKENDS = ("auto", "python", "numba")

# Plain Python gets through this many states in less time than Numba takes to load.
_MOST_PLAIN_STATES = 15_000
_FLOAT_WEIGHT_BYTES = 16

_RECORD: ContextVar[list[Diagram] | None] = ContextVar("diagrams", default=None)


@dataclass(frozen=True)
class Stats:
    """The size of a diagram."""

    states: int
    widest_level: int
    frontier: int
    levels: int

    def __str__(self) -> str:
        return (
            f"states {self.states:,}, levels {self.levels:,}, "
            f"widest level {self.widest_level:,}, frontier {self.frontier}"
        )

    def row(self, method: str) -> tuple[str, str]:
        """The label and text that a result prints for its diagram."""
        return "Diagram", f"{method.upper()}: {self}"


class Forecast(NamedTuple):
    """A diagram's frontier, and a guess at its states that may be out tenfold or more."""

    frontier: int
    states: float


class Diagram:
    """Reduces, orders and plans a system; `levels` then sweeps it, as often as it is called."""

    root: int
    """An `Outcome` if no component matters; otherwise 0, the one state of the first level."""
    root_shift = 0
    """The total, where it is the same in every working state."""
    value_of: Callable[[int], Fraction] | None
    """What a total of shifts stands for, if the diagram measures anything."""
    method: str
    backend: str
    vertex_order: tuple[Hashable, ...] = ()
    """The vertices that matter, in the order of the sweep."""
    components: tuple[Component, ...] = ()
    """What each level decides. The sweep ends sooner if it runs out of states."""
    probabilities: tuple[Probability, ...] = ()
    """The probability of each component, in the order of the levels."""
    merges: Sequence[Merge] = ()
    """The series-parallel reductions in turn, which say what each component stands for."""
    stats: Stats = Stats(0, 0, 0, 0)
    """The size that the last complete sweep found."""
    forecast = Forecast(0, 0.0)
    """What the plan expects, before any sweep."""
    sweeps = 0
    """How many times its levels have been asked for."""

    def __init__(
        self,
        system: System,
        *,
        measure: Lengths | Literal["capacity"] | None = None,
        max_states: float = math.inf,
        series_parallel: bool = False,
        **engine: Unpack[EngineOptions],
    ) -> None:
        """`CompileOptions` explains `measure`, `max_states` and `series_parallel`."""
        check_system(system)
        method, backend = engine.get("method", "auto"), engine.get("backend", "auto")
        order = engine.get("order", "auto")
        if order is None:  # which only a trace may ask for
            raise unknown_order(order)
        self.run = engine.get("run") or Run(
            engine.get("max_seconds"), engine.get("max_memory"), engine.get("progress")
        )
        _check_choice("method", method, METHODS)
        _check_choice("backend", backend, BACKENDS)
        self._kept: list[Stretch] | None = None
        options = CompileOptions(self.run, method, order, measure, max_states, series_parallel)
        self.method, search, self.value_of, self._advice = compile_system(system, options)
        self.monotone = system.monotone
        if max_states < math.inf:
            self._advice = "a smaller max_states (--max-states)"
        elif not measure:
            self._advice = f"guaranteed bounds (symrel bounds), {self._advice}"
        self.root, self.backend = Outcome.FAILS, "python"
        if (record := _RECORD.get()) is not None:
            record.append(self)
        if search is not None:
            self._adopt(search, system, backend)
        self._show = observer(self) if (observer := engine.get("observer")) else None

    def _adopt(self, search: FrontierSearch, system: System, backend: str) -> None:
        self._search, self._plan, self.vertex_order = search, search.plan, search.vertex_order
        self.forecast = Forecast(search.plan.frontier, search.expected_states)
        self._after_series, self.merges = 0, search.merges
        if not search.plan.components:
            only_child = search.rule.child(search.rule.root(), search.plan.steps[0], True)
            self._after_series, self.root_shift = unshifted(only_child)
            if self._after_series is Outcome.FAILS:
                return
        self.root = 0 if search.series else self._after_series
        self.components = (*search.series, *search.plan.components)
        # The plan holds the system's own objects, and identity is far quicker than their hashes.
        by_identity = dict(
            zip(map(id, system.probabilities), system.probabilities.values(), strict=True)
        )
        by_identity |= {id(component): merged for component, merged in search.stand_ins.items()}
        self.probabilities = tuple(map(by_identity.__getitem__, map(id, self.components)))
        self._choose_backend(backend)

    @property
    def is_reduced(self) -> bool:
        """Whether series-parallel reduction has let some components stand for others."""
        return self.root == 0 and bool(self._search.stand_ins)

    @property
    def is_trivial(self) -> bool:
        """Whether the reductions have left no states to build."""
        return self.root != 0 or not self._plan.components

    def levels(
        self,
        weight_bytes: int = _FLOAT_WEIGHT_BYTES,
        task: str = "Sweeping",
        truncate: Truncate | None = None,
    ) -> Iterator[Level]:
        """The levels in turn. `weight_bytes` is what the caller keeps for each state.

        With `truncate`, each level has only those of the last one's children that were kept.
        """
        done = 0
        for stretch in self._watched(weight_bytes, truncate):
            for _, down, up, width, shifts in stretch.levels * stretch.times:
                yield Level(self.components[done], down, up, width, shifts)
                done += 1
                self.run.report(task, done, len(self.components))

    def stretches(self, weight_bytes: int) -> Iterator[Stretch]:
        """The same levels, for a fold that is quicker if it is told which of them repeat."""
        done = 0
        for stretch in self._watched(weight_bytes, None):
            yield stretch
            done += stretch.length
            self.run.report("Sweeping", done, len(self.components))

    def _watched(self, weight_bytes: int, truncate: Truncate | None) -> Iterator[Stretch]:
        """One sweep within the budget. At its end, `stats` holds its size."""
        if self.root != 0:
            return
        self.sweeps += 1
        budget = self._budget = self._new_budget(weight_bytes)
        budget.forecasts = not truncate
        levels = states = widest = 0
        try:
            for stretch in self._swept(budget, truncate):
                if self._show:
                    self._show(levels, stretch)
                widths = [len(level.down) for level in stretch.levels]
                levels, states = levels + stretch.length, states + sum(widths) * stretch.times
                widest = max(widest, *widths)
                yield stretch
        except MemoryError:
            raise budget.exceeded("need more memory than the system will give") from None
        self.stats = Stats(states, widest, self._plan.frontier, levels)

    def require_memory(self, size: int) -> None:
        """During a sweep, refuse if the caller's own `size` in bytes is over the budget."""
        self._budget.require(size)

    def _new_budget(self, weight_bytes: int) -> Budget:
        return Budget(self._plan, self.run, weight_bytes, self._advice)

    def _swept(self, budget: Budget, truncate: Truncate | None) -> Iterator[Stretch]:
        """A one-state level for each component in series, then the levels of the plan."""
        if series := self._search.series:
            if len(series) > 1:
                yield Stretch([Level(series[0], [Outcome.FAILS], [0], 1)], len(series) - 1)
            up = self._after_series
            yield Stretch([Level(series[-1], [Outcome.FAILS], [up], int(up == 0))], 1)
        if self._kept is not None and not truncate:
            budget.require_weights(max(len(it.down) for kept, _ in self._kept for it in kept))
            yield from self._kept
        elif self._plan.components:
            yield from Sweep(self._plan, self._expander(), budget, truncate)

    def _expander(self) -> Expander[Any]:
        if self.backend == "python" or self._search.kernel is None:
            return PlainExpander(self._search.rule, measures=bool(self.value_of))
        from symrel.engine.build.kernel_expander import KernelExpander

        return KernelExpander(self._search.kernel(), measures=bool(self.value_of))

    def _choose_backend(self, asked: str) -> None:
        """Numba, unless the rule has no kernel or plain Python is done sooner."""
        if asked == "python" or not self._plan.components or self._search.kernel is None:
            return
        most = _MOST_PLAIN_STATES // self._search.state_cost
        if asked == "auto" and self._search.expected_states <= most:
            self._kept = self._few_levels(most)
        if self._kept is None:
            self.backend = "numba"

    def _few_levels(self, most: int) -> list[Stretch] | None:
        """All the levels by plain Python; None as soon as they prove too many."""
        stretches, states = [], 0
        for stretch in Sweep(self._plan, self._expander(), self._new_budget(_FLOAT_WEIGHT_BYTES)):
            stretches.append(stretch)
            states += stretch.times * sum(level.next_width for level in stretch.levels)
            if states > most:
                return None
        return stretches


@contextmanager
def diagrams_built(record: list[Diagram]) -> Iterator[None]:
    """Add to `record` each diagram that this thread builds meanwhile."""
    token = _RECORD.set(record)
    try:
        yield
    finally:
        _RECORD.reset(token)


def _check_choice(option: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"unknown {option} {value!r}", f"choose from {', '.join(choices)}")
