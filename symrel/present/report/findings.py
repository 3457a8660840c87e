"""The analyses behind a report, each within its share of the time."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from symrel.analysis.bounds import Bounds, bounds
from symrel.analysis.formulas.polynomial import Polynomial, polynomial
from symrel.analysis.importance import ComponentImportance, Importance, importance
from symrel.analysis.minimal_sets import MinimalSets, minimal_cuts
from symrel.analysis.reliability import Reliability, reliability
from symrel.check.records import Verification
from symrel.check.verification import verify
from symrel.engine import METHODS, DiagramOptions
from symrel.errors import BudgetError, InapplicableError, InputError, Limit
from symrel.model.probability import Probability
from symrel.model.replace import is_default, with_probabilities
from symrel.model.system import System

T = TypeVar("T")

ASSUMED_P = Fraction(999, 1000)
EXACT, BOUNDS, MAP = "exact answer", "bounds", "map"
WEAKEST, CUTS, POLYNOMIAL, CHECKS = "weakest components", "smallest cuts", "polynomial", "checks"

MOST_ROWS = 10

_STATES_FOR_BOUNDS = (100, 1_000, 10_000, 100_000)
_GOOD_GAP = 1e-3
# Beyond this, checks that are still running seldom finish at all.
_CHECKS_SHARE = 0.25


class ReportFindings:
    """All that a report shows. A part is None if there is nothing to say, or if it is `omitted`."""

    answer: Reliability | Bounds | None
    importance: Importance | None = None
    cuts: MinimalSets | None = None
    polynomial: Polynomial | None = None
    verification: Verification | None = None

    def __init__(self, system: System, max_seconds: float, engine: DiagramOptions) -> None:
        if engine.get("method", "auto") not in METHODS:
            raise InputError(
                "a report needs a diagram", f"choose a method from {', '.join(METHODS)}"
            )
        self.is_assumed = system.needs_formulas(exact=False)
        self.system = system = _with_assumed_p(system) if self.is_assumed else system
        self.omitted: dict[str, str] = {}
        self._engine, self._run = engine, engine["run"].within(max_seconds)

        self.answer = self._attempt(EXACT, 0.5, partial(reliability, system))
        if self.answer is None:
            self.answer = self._attempt(BOUNDS, 1, self._bounds)
            reason = "it needs the whole diagram, as the exact answer does"
            self.omitted |= dict.fromkeys((WEAKEST, CUTS, POLYNOMIAL, CHECKS), reason)
            return
        if not (self.never_works or self.never_fails):
            self.importance = self._attempt(WEAKEST, 0.5, partial(importance, system))
            self.cuts = self._attempt(CUTS, 0.4, self._smallest_cuts)
            self.polynomial = self._attempt(POLYNOMIAL, 0.5, partial(polynomial, system))
        seconds = max(1e-3, min(_CHECKS_SHARE * self._run.max_seconds, self._run.seconds_left / 2))
        checks = partial(verify, system, max_seconds=seconds, seed=0)  # the same page each time
        self.verification = self._attempt(CHECKS, 1, checks)
        if self.verification is not None:
            self._show_what_was_checked(self.verification)

    def _show_what_was_checked(self, checked: Verification) -> None:
        """`verify` runs the engine anew, and its verdict holds only for the figures of that run."""
        self.answer = checked.reliability
        if checked.polynomial is None:
            self.verification = replace(checked, polynomial=self.polynomial)
        elif self.polynomial is not None:
            self.polynomial = checked.polynomial

    def is_compared(self, figure: str) -> bool:
        return self.verification is not None and figure not in self.verification.uncompared

    @property
    def never_works(self) -> bool:
        return isinstance(self.answer, Reliability) and self.answer.log10_reliability == -math.inf

    @property
    def never_fails(self) -> bool:
        return isinstance(self.answer, Reliability) and self.answer.nines == math.inf

    @property
    def weakest(self) -> list[ComponentImportance]:
        """The components with the largest shares of the downtime, which the page lists."""
        rows = self.importance.ranked("criticality") if self.importance else []
        return [row for row in rows[:MOST_ROWS] if row.criticality]

    @property
    def has_harmful_components(self) -> bool:
        """Whether the downtime would grow if some component never failed."""
        rows = self.importance.values() if self.importance else ()
        return not self.system.monotone and any((row.criticality or 0) < 0 for row in rows)

    def _attempt(self, part: str, share: float, work: Callable[..., T]) -> T | None:
        """Do the work in `share` of the time that is left, or else record why it is left out."""
        try:
            with self._run.share(share) as run:
                return work(**self._engine | {"run": run})
        except InapplicableError as error:
            if part == EXACT:
                raise
            self.omitted[part] = error.cause
        except BudgetError as error:
            cause, seconds = error.cause, self._run.max_seconds
            if error.limit == Limit("max_seconds", seconds):
                cause = f"it did not finish in its share of the {seconds:g} s allowed"
            self.omitted[part] = str(error.reworded(cause, error.remedy))
        return None

    def _bounds(self, **engine: Any) -> Bounds:
        """The closest bounds that there is time for."""
        found: list[Bounds] = []
        for states in _STATES_FOR_BOUNDS:
            try:
                found.append(bounds(self.system, max_states=states, **engine))
            except BudgetError:
                if not found:
                    raise
                break
            if found[-1].gap <= _GOOD_GAP:
                break
        return min(found, key=lambda it: it.unreliability_upper - it.unreliability_lower)

    def _smallest_cuts(self, **engine: Any) -> MinimalSets:
        """The minimal cuts of the least size, and of one more. A system that can fail has some."""
        size = 2
        while not (cuts := minimal_cuts(self.system, max_size=size, **engine)):
            size *= 2
        if (wanted := min(cuts.by_size) + 1) == size:
            return cuts
        return minimal_cuts(self.system, max_size=wanted, **engine)


def _with_assumed_p(system: System) -> System:
    if not all(is_default(system.probabilities[component]) for component in system.components):
        raise InputError(
            "a report needs numbers as probabilities", "give them, or use expression for symbols"
        )
    return with_probabilities(system, dict.fromkeys(system.components, Probability(ASSUMED_P)))
