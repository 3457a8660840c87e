"""Following states through the very levels that give the answer, as they stream past.

Nothing of the diagram is kept, so this reaches as far as the engine does.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random

from symrel.check.boundary import Failures, PlainSearch, boundary, drawn_state
from symrel.check.merges import Merges, probability_fault
from symrel.check.records import Counterexample, Finding
from symrel.engine import Children, Diagram, Outcome, Stretch
from symrel.errors import InapplicableError
from symrel.model.system import System
from symrel.support.run import Run
from symrel.support.text import counted

STATES_PER_SECOND = 300
OPERATIONS_PER_SECOND = 200_000
"""The most states, and the most work, for each second of the budget: about a fifteenth of it."""

LONGEST_BUDGET = 480.0
"""A longer one buys no more states. With no time limit, they would otherwise fill the memory."""

_MOST_SECONDS_PER_STATE = 1e-4
"""A level that takes longer has waited for a kernel to load, as later sweeps will not."""

_COST_OF_A_MERGE = 2
_FEWEST_STATES = 8
_FEWEST_STATES_MAY_TAKE = 10
"""How many times the usual work."""


@dataclass(slots=True)
class _Walk:
    """One state on its way down the levels."""

    failures: Failures
    """By what the diagram's components stand for."""
    original: Failures | None = None
    """The state of the system; None if the walk is steered, and so makes its own."""
    steered_until: int = 0
    """Up to this level it avoids an outcome where it can, or few would reach the lower levels."""
    node: int = 0
    levels: int = 0
    """How many it took to reach its outcome."""


class Follower:
    """The observer of the answer's diagram. Once that is swept, `finding` judges what it saw."""

    def __init__(self, system: System, seed: int, max_seconds: float) -> None:
        self._system, self._seed = system, seed
        self._max_seconds = min(max_seconds, LONGEST_BUDGET)
        self.diagram: Diagram | None = None
        self.sweep_seconds = 0.0
        """The time from the plan to the last level that it saw, less its own."""
        self._walks: list[_Walk] = []
        self._fault: str | None = None

    @cached_property
    def search(self) -> PlainSearch:
        return PlainSearch(self._system)

    def __call__(self, diagram: Diagram) -> Callable[[int, Stretch], None] | None:
        self.diagram, self._walks, self._done = diagram, [], 0
        operations = OPERATIONS_PER_SECOND * self._max_seconds
        most_cost = _FEWEST_STATES_MAY_TAKE * operations / _FEWEST_STATES
        if (size := len(self._system.components)) >= most_cost:
            return None
        run = diagram.run.within(self._max_seconds / 5)
        self._fault = probability_fault(self._system, diagram)
        if self._fault or self.search.cost > most_cost:
            return None
        # The number is counted, not timed, so that a seed always gives the same states.
        cost = self.search.cost + _COST_OF_A_MERGE * len(diagram.merges)
        most = min(operations / cost, STATES_PER_SECOND * self._max_seconds)
        self._start(diagram, max(_FEWEST_STATES, int(min(most, 4 * size**2))), run)
        self._clock = Run()
        return self._see

    def _start(self, diagram: Diagram, count: int, run: Run) -> None:
        search, draw = self.search, Random(f"{self._seed} followed states")
        place = {item: index for index, item in enumerate(self._system.components)}
        self._places = [place[item] for item in diagram.components]
        self._merges, self._boundary = Merges(diagram, place), boundary(search, count, draw, run)
        fixed = [bytearray(search.size), bytearray([1]) * search.size, *self._boundary.states]
        fixed += (drawn_state(search.size, draw) for _ in range(count // 4))
        self._walks = [_Walk(self._merges.merged(state), state) for state in fixed]
        levels = len(self._places)
        for _ in range(count - count // 4):
            until = min(levels, draw.randint(0, 2 * levels))
            self._walks.append(_Walk(drawn_state(search.size, draw), None, until))
        for walk in self._walks:
            walk.node = diagram.root
        self._under_way = self._walks if diagram.root == 0 else []

    def _see(self, done: int, stretch: Stretch) -> None:
        if done != self._done or self._fault:  # a polynomial takes several sweeps
            return
        states = stretch.times * sum(len(level.down) for level in stretch.levels)
        self.sweep_seconds += min(self._clock.elapsed, states * _MOST_SECONDS_PER_STATE)
        levels = [(_readable(level.down), _readable(level.up)) for level in stretch.levels]
        try:
            for down, up in levels * stretch.times:
                self._step(down, up)
        except IndexError:
            self._fault = f"level {self._done + 1:,} of the engine does not fit the one before"
        self._clock = Run()

    def _step(self, down: Sequence[int], up: Sequence[int]) -> None:
        level, place, has_ended = self._done, self._places[self._done], False
        for walk in self._under_way:
            has_failed = walk.failures[place]
            node = (down if has_failed else up)[walk.node]
            if node < 0:
                other = (up if has_failed else down)[walk.node]
                if other >= 0 and level < walk.steered_until:
                    node, walk.failures[place] = other, not has_failed
                else:
                    walk.levels, has_ended = level + 1, True
            walk.node = node
        if has_ended:
            self._under_way = [walk for walk in self._under_way if walk.node >= 0]
        self._done += 1

    def finding(self, run: Run) -> Finding:
        """Where each state ended, against the plain search. It compares no figure."""
        if self.diagram is None:
            raise InapplicableError("the answer came from no diagram")
        if self._fault:
            return Finding("", self._fault)
        if not self._walks:
            raise run.out_of_time("even a few plain searches would take too long")
        if any(it.node not in (Outcome.WORKS, Outcome.FAILS) for it in self._walks):
            return Finding("", "the engine's levels leave a state with no outcome")
        tried: set[int] = set()
        wrong: list[tuple[Failures, bool]] = []
        for done, (state, claim) in enumerate(self._claims()):
            if wrong and not run.seconds_left:
                break
            run.report("Searching the followed states", done, len(self._walks))
            if (key := hash((bytes(state), claim))) not in tried:
                tried.add(key)
                if self.search.works(state) != claim:
                    wrong.append((state, claim))
        states = f"{len(tried):,} of the 2^{self.search.size} states"
        if wrong:
            state, claim = min(wrong, key=lambda it: sum(it[0]))
            return Finding(
                "",
                f"the answer's levels are wrong in {len(wrong):,} of those tried, "
                f"{states}; seed {self._seed}",
                counterexample=Counterexample(self.search.failed(state), claim, not claim),
            )
        _, cuts, paths = self._boundary
        if cuts or paths:
            states += f", with {counted(cuts, 'minimal cut')} and {counted(paths, 'minimal path')}"
        compared = f"the answer's levels and a plain search in {states}; seed {self._seed}"
        return Finding(compared, None)

    def _claims(self) -> Iterator[tuple[Failures, bool]]:
        """Each state of the system, and whether the levels say that it works."""
        draw = Random(f"{self._seed} steered states")
        for number, walk in enumerate(self._walks):
            state, works = walk.original, walk.node == Outcome.WORKS
            if state is None:
                state = walk.failures
                if self._system.monotone or number % 2:
                    # An outcome claims that nothing else matters, so all else is set against it.
                    state = bytearray([works]) * len(state)
                    for place in self._places[: walk.levels]:
                        state[place] = walk.failures[place]
                state = self._merges.unmerged(state, draw)
            yield state, works


def _readable(children: Children) -> Sequence[int]:
    """A view of an array gives plain numbers, and sooner than the array does."""
    return children if isinstance(children, list) else children.data
