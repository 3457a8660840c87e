"""What a worker does: one system's answer, or its answers along a sweep."""

from __future__ import annotations

import math
import pickle
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from symrel.analysis.reliability import logarithms, reliability
from symrel.batches.rows import Answer, Value
from symrel.engine import METHODS, Diagram, Factors, Order, as_decimal
from symrel.errors import BudgetError
from symrel.model.delays import deadline_arguments
from symrel.model.probability import Probability
from symrel.model.replace import with_probabilities, with_reach
from symrel.model.requirements import Reach
from symrel.model.system import System
from symrel.support.text import formula_text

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


@dataclass(frozen=True)
class Pair:
    source: Hashable
    target: Hashable
    is_perfect: bool

    def asked_of(self, system: System) -> Reach:
        """The pair takes the place of the system's requirement, and keeps its deadline."""
        return Reach(self.source, self.target, **deadline_arguments(system.clauses[0].deadline))


@dataclass(frozen=True)
class Job:
    """It holds the system itself, so that a worker needs no file."""

    system: System | bytes
    pair: Pair | None
    points: tuple[Probability, ...]
    """For the links, with a row for each; none for one row with the system's own."""
    settings: Settings
    keys: tuple[str, ...]
    """Of its rows."""


def sweeps_at_once(system: System, settings: Settings) -> bool:
    """Whether one diagram can serve many points of a sweep."""
    links = set(system.of_links.components)
    others = (chance for item, chance in system.probabilities.items() if item not in links)
    in_floats = not settings.exact and all(isinstance(chance.p, Fraction) for chance in others)
    return in_floats and settings.method in METHODS


def solve(job: Job, memory_share: int | None) -> list[Answer]:
    system = pickle.loads(job.system) if isinstance(job.system, bytes) else job.system
    engine = dict(vars(job.settings))
    engine["max_memory"] = job.settings.max_memory or memory_share
    exact = engine.pop("exact")
    if job.pair is not None:
        system = with_reach(system, job.pair.asked_of(system), perfect=job.pair.is_perfect)
        is_open = engine["backend"] == "auto" and engine["method"] in METHODS
        if is_open and len(system.vertices) >= _FEWEST_VERTICES_FOR_KERNELS:
            engine["backend"] = "numba"
    if not job.points:
        return [_answer(system, exact, engine)]
    found: Sequence[Answer | None] = [None] * len(job.points)
    if sweeps_at_once(system, job.settings):
        found = _swept(system, job.points, engine)
    return [
        answer or _answer(_with_links_at(system, point), exact, engine)
        for answer, point in zip(found, job.points, strict=True)
    ]


def _answer(system: System, exact: bool, engine: dict[str, Any]) -> Answer:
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
    system: System, points: Sequence[Probability], engine: dict[str, Any]
) -> list[Answer | None]:
    """None for a point that needs the wider range of `reliability`'s numbers."""
    stand_in = Probability(UNDECIDED)
    diagram = Diagram(_with_links_at(system, stand_in), **engine)
    answers: list[Answer | None] = []
    size = len(points)
    while rest := points[len(answers) :]:
        try:
            answers += _folded(diagram, stand_in, rest[:size])
        except BudgetError:  # a point's digits do not depend on how many share its sweep
            if size == 1:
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
