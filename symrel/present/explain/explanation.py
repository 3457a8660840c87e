"""A worked solution of a small system, from the computation itself."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from symrel.analysis.approximation import BOUNDING_METHODS
from symrel.analysis.textbook import EXACT_METHODS, chosen
from symrel.engine import METHODS, Order
from symrel.errors import BudgetError, InputError
from symrel.methods.work import MethodStep
from symrel.model.system import System
from symrel.model.traffic import TrafficSystem
from symrel.model.validation import checks_flags, whole_number
from symrel.present.explain.drawing import Row, as_dot, rows_of
from symrel.present.explain.engine_solution import by_sweeping
from symrel.present.explain.ideas import IDEAS
from symrel.present.explain.levels import Level
from symrel.present.explain.solution import Solution
from symrel.present.explain.textbook_solution import SAMPLING, by_approximating, by_textbook
from symrel.present.explain.values import DIGITS, Values
from symrel.support import document
from symrel.support.document import Block, Heading
from symrel.support.run import Run
from symrel.support.text import counted

MAX_ROWS = 512
"""The default limit on states, events or steps: the event table of nine components."""

MAX_PARTS = 120
"""Limit on the vertices, links and shared risks together, or on the paths and their elements."""

TEXTBOOK_SECONDS = 5
"""The default time limit of a textbook method, some of which are exponential in few rows."""

_OPTIONS = {
    **dict.fromkeys(METHODS, ("order",)),
    **dict.fromkeys(EXACT_METHODS, ()),
    **dict.fromkeys(BOUNDING_METHODS, ("up_to",)),
    SAMPLING: ("samples", "seed"),
}


@dataclass(frozen=True, repr=False)
class Explanation:
    """A worked solution. It prints as text, and shows as HTML in a notebook."""

    question: str
    method: str
    reliability: Any
    """A float, a fraction or a formula; None if the method only bounds or estimates it."""
    unreliability: Any
    levels: tuple[Level, ...]
    """Of the engine. Each has a `component`, a `frontier` and `states`."""
    steps: tuple[MethodStep, ...]
    """Of a textbook method."""
    _blocks: tuple[Block, ...]
    _rows: tuple[Row, ...]

    @property
    def title(self) -> str:
        if self.method in IDEAS:
            return f"Reliability by {IDEAS[self.method][0]}"
        engine = self.method.upper().replace("P", "p")
        return f"Reliability by {'a diagram of paths' if self.method == 'traffic' else engine}"

    def text(self) -> str:
        return document.as_text(self._document())

    def markdown(self) -> str:
        return document.as_markdown(self._document())

    @checks_flags
    def latex(self, *, fragment: bool = False) -> str:
        """A whole document; or a `fragment` for one that uses amsmath and amssymb."""
        return document.as_latex(self._document(), fragment=fragment)

    def dot(self) -> str:
        """The diagram for Graphviz."""
        return as_dot(f"{self.title}: {self.question}", self.diagram_rows())

    def diagram_rows(self) -> tuple[Row, ...]:
        """The diagram as rows of labelled boxes, ready to be drawn."""
        if not self._rows:
            raise InputError(f"{self.method} has no levels to draw", "use auto, obdd-h or obdd-a")
        return self._rows

    def _document(self) -> list[Block]:
        return [Heading(self.title, is_title=True), *self._blocks]

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        size = (
            counted(len(self.levels), "level") if self._rows else counted(len(self.steps), "step")
        )
        return f"<Explanation: {self.question}; {self.method}, {size}>"

    def _repr_html_(self) -> str:
        return document.as_html(self._document())

    def _repr_markdown_(self) -> str:
        return self.markdown()


@checks_flags
def explain(
    system: System,
    method: str = "auto",
    *,
    order: Order | None = None,
    exact: bool = False,
    max_rows: int = MAX_ROWS,
    up_to: int | None = None,
    samples: int | None = None,
    seed: int | None = None,
    max_seconds: float | None = None,
) -> Explanation:
    """How a method works out the reliability of a small system, with nothing left out.

    `method` is any that `reliability` or `approximate` takes, or 'monte-carlo'. The engine sweeps
    the network without reducing it first. It goes breadth-first from the first source, with ties
    as the vertices are listed, unless `order` says otherwise. `up_to` is for the bounds, and
    `samples` (100 by default) and `seed` for Monte Carlo.

    Numbers are shown to ten digits, or as fractions if `exact`. Past `max_rows` states, events or
    steps it raises `BudgetError`.

    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    >>> for state in explain(bridge, "obdd-h").levels[3].states:
    ...     print(state.name, state.label, state.probability)
    N9 [a] [b]* 0.009
    N10 [a, b]* 0.972
    N11 [a]* [b] 0.009
    """
    allowed = chosen(system, method, _OPTIONS)
    settings = {"up_to": up_to, "samples": samples, "seed": seed}
    for name, value in {"order": order, **settings}.items():
        if value is not None and name not in allowed:
            flag = name.replace("_", "-")
            raise InputError(f"{name} (--{flag}) is not for the method {method}", "leave it out")
    max_rows = whole_number("max_rows", max_rows, 1)
    _check_size(system)

    run = Run(max_seconds)
    values = Values(system, run, exact=exact)
    seconds = TEXTBOOK_SECONDS if max_seconds is None else run.max_seconds
    with _refusing(method):
        if method in METHODS:
            solution = by_sweeping(system, method, order, values, max_rows, run)
        elif method in EXACT_METHODS:
            solution = by_textbook(system, method, values, max_rows, seconds)
        else:
            given = {name: value for name, value in settings.items() if value is not None}
            solution = by_approximating(system, method, values, max_rows, seconds, given)
        return _explanation(system, solution, values)


def _explanation(system: System, solution: Solution, values: Values) -> Explanation:
    method, blocks, works, levels, steps = solution
    rows = [] if levels is None else rows_of(system, levels, works, values)
    blocks = [f"The system works if {system.question}.", *blocks]
    if values.any_rounded:
        blocks.append(f"The arithmetic is exact; long numbers are shown to {DIGITS} digits.")
    return Explanation(
        system.question,
        method,
        None if works is None else values.recorded(works),
        None if works is None else values.recorded(1 - works),
        tuple(level.converted(values.recorded) for level in levels or ()),
        tuple(x if x.value is None else replace(x, value=values.recorded(x.value)) for x in steps),
        tuple(blocks),
        tuple(rows),
    )


def _check_size(system: System) -> None:
    if isinstance(system, TrafficSystem):
        size = len(system.paths) + len(set().union(*system.paths.values()))
        parts = "paths and elements"
    else:
        size, parts = len(system.probabilities), "vertices, links and shared risks"
    if size > MAX_PARTS:
        raise BudgetError(
            f"the system is too large to explain: it has {size:,} {parts}, and the limit is "
            f"{MAX_PARTS}",
            "use a smaller one, or ask for its reliability alone",
        )


@contextmanager
def _refusing(method: str) -> Iterator[None]:
    try:
        yield
    except BudgetError as error:
        cause, _, remedy = str(error).partition("; ")
        if error.limit and error.limit.name == "max_seconds":
            raise
        if cause.endswith(("states", "rows")):
            other = "try --order auto" if method in METHODS else "try the default method"
            remedy = f"raise max_rows (--max-rows), {other}, or use a smaller system"
        elif "symbols" not in remedy:
            remedy = "use the default method, or a smaller system"
        raise BudgetError(f"the system is too large to explain: {cause}", remedy) from None
