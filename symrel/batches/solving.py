"""What a worker does: one system's answer, or its answers along a sweep."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from symrel.analysis.reliability import logarithms, reliability
from symrel.batches.processes import unpickled
from symrel.batches.rows import Answer, Value
from symrel.engine import METHODS, Diagram, EngineOptions, Factors, Order, as_decimal
from symrel.errors import BudgetError
from symrel.model.delays import Deadline, deadline_arguments
from symrel.model.probability import Probability
from symrel.model.replace import with_probabilities, with_reach
from symrel.model.requirements import Reach
from symrel.model.system import System
from symrel.support.run import Run
from symrel.support.text import formula_text

_Found = TypeVar("_Found", Answer, Answer | None)

UNDECIDED = Fraction(1, 2)
"""Stands for the links' p until a sweep gives it."""

# Below this, weights that underflowed on the way could have mattered.
_LEAST_TRUSTED = 1e-250
# With this many vertices, the pairs together repay loading Numba, though one alone might not.
_FEWEST_VERTICES_FOR_KERNELS = 20


@dataclass(frozen=True)
class Settings:
    """The arguments of `reliability` that all of a batch's rows share."""

    exact: bool = False
    method: str = "auto"
    backend: str = "auto"
    order: Order = "auto"
    max_memory: float | str | None = None
    max_seconds: float | None = None


@dataclass(frozen=True)
class Pair:
    """Two vertices that take the place of a system's requirement, and keep its deadline."""

    source: Hashable
    target: Hashable
    deadline: Deadline | None
    is_perfect: bool

    @property
    def requirement(self) -> Reach:
        return Reach(self.source, self.target, **deadline_arguments(self.deadline))


@dataclass(frozen=True)
class Job:
    """The rows that a worker answers in one go. It holds the system, so that no file is needed."""

    system: System | bytes
    pair: Pair | None
    points: tuple[Probability, ...]
    """The links' probability in each row; empty for one row with the system's own."""
    settings: Settings
    keys: tuple[str, ...]
    """The key of each row."""


def sweeps_at_once(system: System, settings: Settings) -> bool:
    """Whether one diagram can serve many points of a sweep."""
    links = set(system.of_links.components)
    others = (chance for item, chance in system.probabilities.items() if item not in links)
    in_floats = not settings.exact and all(isinstance(chance.p, Fraction) for chance in others)
    return in_floats and settings.method in METHODS


def solve(job: Job, memory_share: int | None) -> list[Answer]:
    """The answer for each of a job's rows. `memory_share` stands in for a budget left out."""
    system = unpickled(job.system) if isinstance(job.system, bytes) else job.system
    settings, backend = job.settings, job.settings.backend
    if job.pair is not None:
        system = with_reach(system, job.pair.requirement, perfect=job.pair.is_perfect)
        is_open = backend == "auto" and settings.method in METHODS
        if is_open and len(system.vertices) >= _FEWEST_VERTICES_FOR_KERNELS:
            backend = "numba"

    def in_time(
        work: Callable[[EngineOptions], list[_Found]], rows: int = 1
    ) -> Sequence[_Found | Answer]:
        """Overrunning is an answer. Raised, it would be taken for lack of memory and run again."""
        run = Run(settings.max_seconds, settings.max_memory or memory_share)
        try:
            return work(
                {"method": settings.method, "backend": backend, "order": settings.order, "run": run}
            )
        except BudgetError as error:
            if not _is_overrun(error):
                raise
            return [Answer.of_error(error)] * rows

    def alone(asked: System) -> Answer:
        return in_time(lambda engine: [_answer(asked, settings.exact, engine)])[0]

    if not job.points:
        return [alone(system)]
    found: Sequence[Answer | None] = [None] * len(job.points)
    if sweeps_at_once(system, settings):
        found = in_time(partial(_swept, system, job.points), len(job.points))
    return [
        answer or alone(_with_links_at(system, point))
        for answer, point in zip(found, job.points, strict=True)
    ]


def _is_overrun(error: BudgetError) -> bool:
    return error.limit is not None and error.limit.name == "max_seconds"


def _answer(system: System, exact: bool, engine: EngineOptions) -> Answer:
    def value(number: Any) -> Value:
        return number if isinstance(number, float | Fraction) else formula_text(number)

    def finite(number: float | None) -> float | None:
        return number if number is not None and math.isfinite(number) else None

    found = reliability(system, exact=exact, **engine)
    sides = value(found.reliability), value(found.unreliability)
    return Answer(*sides, finite(found.nines), finite(found.log10_reliability))


def _with_links_at(system: System, point: Probability) -> System:
    return with_probabilities(system, dict.fromkeys(system.of_links.components, point))


def _swept(
    system: System, points: Sequence[Probability], engine: EngineOptions
) -> list[Answer | None]:
    """The answers at many points from one diagram; None where a float's range is too small."""
    stand_in = Probability(UNDECIDED)
    diagram = Diagram(_with_links_at(system, stand_in), **engine)
    answers: list[Answer | None] = []
    size = len(points)
    while rest := points[len(answers) :]:
        try:
            answers += _folded(diagram, stand_in, rest[:size])
        except BudgetError as error:  # a point's digits do not depend on how many share its sweep
            if size == 1 or _is_overrun(error):
                raise
            size = max(1, size // 4)
    return answers


def _folded(
    diagram: Diagram, stand_in: Probability, points: Sequence[Probability]
) -> list[Answer | None]:
    import numpy as np

    from symrel.engine import sweep_cases

    def factors(chance: Probability) -> Factors:
        each = points if chance is stand_in else [chance] * len(points)
        return Factors(np.array([float(x.q) for x in each]), np.array([float(x.p) for x in each]))

    known = {chance: factors(chance) for chance in set(diagram.probabilities)}
    sides = sweep_cases(diagram, map(known.__getitem__, diagram.probabilities), len(points))
    return [_from_floats(works, fails) for works, fails in sides.T.tolist()]


def _from_floats(works: float, fails: float) -> Answer | None:
    if min(works, fails) < _LEAST_TRUSTED:
        return None
    log_works, log_fails = logarithms(as_decimal(Fraction(works)), as_decimal(Fraction(fails)))
    return Answer(works, fails, 0.0 - log_fails, log_works)
