"""The reliability as a straight-line program along the diagram, with equal steps made once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from symrel.engine.build.diagram import Diagram
from symrel.engine.folds.plain import Factors
from symrel.engine.levels import Outcome
from symrel.errors import BudgetError, Limit
from symrel.model.numbers import Exact

if TYPE_CHECKING:
    import sympy

MAX_STATES = 200_000
MAX_SIZE = 50_000
"""Limit on the symbols and numbers in a program that is written as one expression."""


class Choice(NamedTuple):
    """p · up + (1 − p) · down. Each branch is an `Outcome` or the number of an earlier step."""

    value: int
    """The number of p among the values."""
    down: int
    up: int


@dataclass(frozen=True)
class StraightLineProgram:
    """A formula as assignments, each of which uses only `values` and earlier assignments."""

    values: tuple[sympy.Expr, ...]
    steps: tuple[Choice, ...]
    root: int
    """The last step, or an `Outcome` if there is none."""

    @cached_property
    def size(self) -> int | None:
        """The symbols and numbers in `expr`, found without building it; None if too many."""
        if len(self.steps) > MAX_SIZE:
            return None
        lengths = [1 + value.count_ops() for value in self.values]
        try:
            size: int = self._by_halves([Factors(n, n) for n in lengths], _total, _total)
        except OverflowError:
            return None
        return size

    def check_size(self) -> None:
        """Refuse a program that is too long to write as one expression."""
        if self.size is None:
            raise BudgetError(
                f"as one expression the formula would have more than {MAX_SIZE:,} symbols",
                f"take it as {len(self.steps):,} steps or as a NumPy function, from "
                "symrel.formula (--form steps, --numpy), or use fewer distinct symbols",
                limit=Limit("symbols", MAX_SIZE),
            )

    def expr(self) -> sympy.Expr:
        import sympy

        self.check_size()
        return self._by_halves([Factors(1 - p, p) for p in self.values], sympy.Add, sympy.Mul)

    def _by_halves(
        self, factors: list[Factors], add: Callable[..., Any], multiply: Callable[..., Any]
    ) -> Any:
        """Sum over the steps halfway down: P(getting there) × P(going on to WORKS).

        Putting each step into the next would instead write out every path through the diagram,
        in brackets as deep as the diagram is long.
        """
        heights = [0] * (len(self.steps) + 2)
        for number, step in enumerate(self.steps):
            heights[number] = 1 + max(heights[step.down], heights[step.up])
        known: dict[tuple[int, int], dict[int, Any]] = {}

        def descents(start: int, floor: int) -> dict[int, Any]:
            """For each step, or WORKS, the probability that it is the first at most this high."""
            if heights[start] <= floor:
                return {} if start == Outcome.FAILS else {start: multiply()}
            if (start, floor) in known:
                return known[start, floor]
            if heights[start] == floor + 1:
                value, down, up = self.steps[start]
                halfway = {down: factors[value].down, up: factors[value].up}
            else:
                halfway = descents(start, (heights[start] + floor) // 2)
            sums: dict[int, Any] = {}
            for middle, there in halfway.items():
                for end, onward in descents(middle, floor).items():
                    sums[end] = add(sums.get(end, 0), multiply(there, onward))
            return known.setdefault((start, floor), sums)

        return descents(self.root, 0).get(Outcome.WORKS, add())


def _total(*sizes: int) -> int:
    """Every sum is part of the whole, so the count can stop as soon as one is too big."""
    if (total := sum(sizes)) > MAX_SIZE:
        raise OverflowError
    return total


def straight_line_fold(diagram: Diagram, values: Sequence[Exact]) -> StraightLineProgram:
    """The probability of WORKS, if each of the diagram's components works with its value."""
    import sympy

    levels, states = [], 0
    for level in diagram.levels(task="Nesting"):
        levels.append(level)
        states += len(level.down)
        if states > MAX_STATES:
            raise BudgetError(
                f"the diagram has more than {MAX_STATES:,} states, the limit for nesting a "
                "formula along it",
                "use one symbol for each class of components, and the expanded form",
                limit=Limit("states", MAX_STATES),
            )
    numbers = {value: number for number, value in enumerate(dict.fromkeys(values))}
    steps: dict[Choice, int] = {}
    outcomes: list[int] = sorted(Outcome)
    below = outcomes
    for level, value in reversed(list(zip(levels, map(numbers.__getitem__, values), strict=False))):
        diagram.run.check()
        choices = (
            Choice(value, below[down], below[up])
            for down, up in zip(level.down, level.up, strict=True)
        )
        below = [c.up if c.down == c.up else steps.setdefault(c, len(steps)) for c in choices]
        below += outcomes
    exprs = tuple(sympy.sympify(value, strict=True) for value in numbers)
    return StraightLineProgram(exprs, tuple(steps), below[diagram.root])
