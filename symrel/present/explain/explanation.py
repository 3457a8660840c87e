"""A worked solution of a small system, from the computation itself."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from symrel.analysis.approximation import BOUNDING_METHODS
from symrel.analysis.textbook import EXACT_METHODS, chosen
from symrel.engine import METHODS, Order, trace
from symrel.errors import BudgetError, InputError, Limit
from symrel.methods.work import MethodStep
from symrel.model.system import System
from symrel.model.validation import checks_flags, whole_number
from symrel.present.explain.arithmetic import DIGITS, ExactArithmetic
from symrel.present.explain.drawing import DiagramRow, dot_lines, rows_of
from symrel.present.explain.engine_solution import by_sweeping
from symrel.present.explain.labels import outline
from symrel.present.explain.solution import ExplainedLevel, WorkedSolution
from symrel.present.explain.textbook_solution import IDEAS, SAMPLING, by_approximating, by_textbook
from symrel.support import document
from symrel.support.document import Block, Heading, Record
from symrel.support.run import Run
from symrel.support.text import counted

MAX_ROWS = 512
"""The default limit on states, events or steps: the event table of nine components."""

MAX_PARTS = 120
"""Limit on the vertices, links and shared risks together, or on the paths and their elements."""

TEXTBOOK_SECONDS = 5
"""The default time limit of a textbook method, which may search long for a few rows."""

_DIAGRAM_NAMES = {"traffic": "a diagram of paths", "rule": "a diagram of the rule's states"}

# The arguments of `explain` that only some methods take.
_OPTIONS = {
    **dict.fromkeys(METHODS, ("order",)),
    **dict.fromkeys(EXACT_METHODS, ()),
    **dict.fromkeys(BOUNDING_METHODS, ("up_to",)),
    SAMPLING: ("samples", "seed"),
}


@dataclass(frozen=True, repr=False)
class Explanation(Record):
    """A worked solution, as `explain` gives it. It prints as text, and as HTML in a notebook.

    Attributes
    ----------
    question : str
        The requirement in words.
    method : str
        The method that was used; for 'auto', the one that the engine chose.
    reliability, unreliability : float, Fraction, sympy.Expr or None
        None if the method only bounds or estimates them.
    levels : tuple
        The engine's levels; empty for a textbook method. Each has a `component`, a `frontier` and
        `states`. A state has a `name`, a `label`, a `probability`, and the branches `down` and
        `up`. A branch has the name that it leads `to`, and a `probability`.
    steps : tuple
        A textbook method's steps, each with a `text` and perhaps a `value`; empty for the engine.

    Examples
    --------
    >>> import symrel as sr
    >>> worked = sr.explain(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9))
    >>> worked.title, worked.reliability, len(worked.levels)
    ('Reliability by OBDD-H', 0.97848, 5)
    """

    question: str
    method: str
    reliability: Any
    unreliability: Any
    levels: tuple[ExplainedLevel, ...]
    steps: tuple[MethodStep, ...]
    _blocks: tuple[Block, ...] = field(compare=False)
    _rows: tuple[DiagramRow, ...] = field(compare=False)

    @property
    def title(self) -> str:
        """The heading, which names the method in full."""
        name = IDEAS[self.method][0] if self.method in IDEAS else _DIAGRAM_NAMES.get(self.method)
        return f"Reliability by {name or self.method.upper().replace('P', 'p')}"

    def document(self) -> list[Block]:
        return [Heading(self.title, is_title=True), *self._blocks]

    def text(self) -> str:
        """The solution as plain text, which is also what `print` shows."""
        return str(self)

    def markdown(self) -> str:
        """The solution in GitHub's Markdown, with formulas between dollar signs."""
        return document.as_markdown(self.document())

    @checks_flags
    def latex(self, *, fragment: bool = False) -> str:
        """The solution as a whole LaTeX document.

        Parameters
        ----------
        fragment : bool, default False
            Leave out the preamble, for a document of your own that uses amsmath and amssymb.

        Returns
        -------
        str
        """
        return document.as_latex(self.document(), fragment=fragment)

    def dot(self) -> str:
        """The engine's diagram in Graphviz's DOT language.

        Returns
        -------
        str

        Raises
        ------
        InputError
            If a textbook method made the solution.
        """
        return "\n".join(dot_lines(f"{self.title}: {self.question}", self.diagram_rows()))

    def diagram_rows(self) -> tuple[DiagramRow, ...]:
        """The engine's diagram, laid out for drawing.

        Returns
        -------
        tuple
            Rows, each with a `caption` and `boxes`. A box has a `name`, its `lines` of text, and
            the names of its children, `down` and `up`.

        Raises
        ------
        InputError
            If a textbook method made the solution.
        """
        if not self._rows:
            raise InputError(f"{self.method} has no levels to draw", "use auto, obdd-h or obdd-a")
        return self._rows

    def __repr__(self) -> str:
        size = (
            counted(len(self.levels), "level") if self._rows else counted(len(self.steps), "step")
        )
        return f"<Explanation: {self.question}; {self.method}, {size}>"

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

    Parameters
    ----------
    system : System
        One with at most 120 vertices, links and shared risks. The states of a `Rule` of your own
        are shown by their `repr`.
    method : str, default 'auto'
        Any that `reliability` or `approximate` takes, or 'monte-carlo'. The engine sweeps the
        network without reducing it first.
    order : str or sequence of vertices, optional
        For the engine, as in `reliability`. By default it goes breadth-first from the first
        source, with ties as the vertices are listed.
    exact : bool, default False
        Give fractions. Otherwise numbers are shown to ten digits.
    max_rows : int, default 512
        The most states, events or steps.
    up_to : int, optional
        For the bounds, as in `approximate`; by default 2.
    samples, seed : int, optional
        For Monte Carlo; by default 100 and 0.
    max_seconds : float, optional
        The time limit. By default a textbook method has 5 seconds, and the engine no limit.

    Returns
    -------
    Explanation

    Raises
    ------
    InputError
        If the method is unknown, does not apply to the system, or does not take an argument.
    BudgetError
        If the system, the rows, a formula or the time is over its limit.

    References
    ----------
    Herrmann, *Efficient Calculation of Reliability and Performability of Large Computer Networks*,
    sections 3.4 and 4.4, whose notation and numbering of states the engine's solutions follow.

    Examples
    --------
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
    run = Run(max_seconds)
    arithmetic = ExactArithmetic(system, run, exact=exact)
    seconds = TEXTBOOK_SECONDS if max_seconds is None else run.max_seconds
    with _refusing(method, has_time_limit=max_seconds is not None):
        _check_size(system)
        if method in METHODS:
            solution = by_sweeping(system, trace(system, method, order, max_rows, run), arithmetic)
        elif method in EXACT_METHODS:
            solution = by_textbook(system, method, arithmetic, max_rows, seconds)
        else:
            given = {name: value for name, value in settings.items() if value is not None}
            solution = by_approximating(system, method, arithmetic, max_rows, seconds, given)
        return _explanation(system, solution, arithmetic)


def _explanation(
    system: System, solution: WorkedSolution, arithmetic: ExactArithmetic
) -> Explanation:
    method, blocks, works, levels, steps = solution
    rows = [] if levels is None else rows_of(system, levels, works, arithmetic)
    blocks = [f"The system works if {system.question}.", *blocks]
    if arithmetic.any_rounded:
        blocks.append(f"The arithmetic is exact; long numbers are shown to {DIGITS} digits.")
    return Explanation(
        system.question,
        method,
        None if works is None else arithmetic.recorded(works),
        None if works is None else arithmetic.recorded(1 - works),
        tuple(level.converted(arithmetic.recorded) for level in levels or ()),
        tuple(
            x if x.value is None else replace(x, value=arithmetic.recorded(x.value)) for x in steps
        ),
        tuple(blocks),
        tuple(rows),
    )


def _check_size(system: System) -> None:
    size, what, _ = outline(system)
    if size > MAX_PARTS:
        raise BudgetError(
            f"it has {size:,} {what}, and the limit is {MAX_PARTS}",
            "use a smaller one, or ask for its reliability alone",
            limit=Limit("size", MAX_PARTS),
        )


@contextmanager
def _refusing(method: str, *, has_time_limit: bool) -> Iterator[None]:
    """Give each limit a remedy that suits a worked solution, which the methods know nothing of."""
    try:
        yield
    except BudgetError as error:
        match error.limit:
            case Limit("max_seconds") if has_time_limit:
                raise
            case Limit("max_seconds"):
                remedy = "raise max_seconds (--max-seconds), or use the default method"
            case Limit("max_rows"):
                other = "try --order auto" if method in METHODS else "try the default method"
                remedy = f"raise max_rows (--max-rows), {other}, or use a smaller system"
            case _:
                remedy = error.remedy or "use the default method, or a smaller system"
        raise error.reworded(f"the system is too large to explain: {error.cause}", remedy) from None
