"""Comparing the engine with each method that shares no algorithm with it.

A comparison that is over budget raises `BudgetError`, and one that does not apply `InputError`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from fractions import Fraction
from functools import partial
from time import monotonic
from typing import Any, TypeAlias

from symrel.analysis import textbook
from symrel.check import distributions, solver, values
from symrel.check.clock import Clock
from symrel.check.independence import independent
from symrel.check.records import Check, Finding
from symrel.check.subject import Measured, Once, Subject, counterexample
from symrel.errors import BudgetError
from symrel.methods.enumeration import enumerate_delays, enumerate_states
from symrel.model.components import Component
from symrel.model.numbers import Exact
from symrel.model.probability import Probability
from symrel.model.replace import with_probabilities
from symrel.model.system import System
from symrel.model.traffic import TrafficSystem
from symrel.support.text import counted, listing
from symrel.symbolic import sums
from symrel.symbolic.builder import check_size
from symrel.symbolic.delays import delay_distribution
from symrel.symbolic.manager import Budget, telling_state
from symrel.symbolic.structure import StructureFunction, structure_function

MAX_SECONDS = 30.0
"""The default budget. A method is not tried past its limit below, which grows with the budget."""

ENUMERATION_STEPS = 2**22
"""About 17 components, and a second."""

MAX_DD_STATES = {"cudd": 500_000, "python": 100_000}
MAX_Z3_STATES = 500

# The textbook methods are exponential, so each gets only a little of the budget.
_TEXTBOOK_SHARE = 0.01

_BOTH = "reliability and unreliability"
_SAMPLED = "every count and coefficient, by the value at a random point"

ExactMethod: TypeAlias = Callable[[System, Clock], Exact]


def _by_textbook(name: str, system: System, clock: Clock) -> Exact:
    seconds = min(_TEXTBOOK_SHARE * clock.max_seconds, clock.left())
    return textbook.exact_value_by(system, name, seconds=seconds)


EXACT_METHODS: dict[str, ExactMethod] = {
    name: partial(_by_textbook, name)
    for name in textbook.EXACT_METHODS
    if name not in ("enumeration", "dd")  # which have rows of their own
}
"""Each gives a row that compares its reliability with the engine's, unless it refuses."""

_Comparisons: TypeAlias = dict[str, Callable[[], Finding]]

_Faults: TypeAlias = dict[str, tuple[Once[Any], Callable[[Any], str | None]]]
"""By name: one of the engine's answers, and what finds fault with it."""


def main_comparisons(subject: Subject, clock: Clock, dd_backend: str) -> _Comparisons:
    by_dd = _ByDd(subject, clock, dd_backend)
    return {
        "dd function": by_dd.function,
        "dd polynomial": by_dd.polynomial,
        "dd exact value": by_dd.exact_value,
        "dd float value": by_dd.float_value,
        "enumeration": partial(_by_enumeration, subject, clock),
    }


def most_urgent(subject: Subject) -> str:
    """The check that gets to the returned reliability soonest, and so runs first."""
    if _shared_formula(subject) is not None:
        return "dd polynomial"
    return "dd exact value" if subject.is_exact else "dd float value"


def distribution_comparisons(
    subject: Subject, clock: Clock, dd_backend: str, it: Measured
) -> _Comparisons:
    return {
        f"dd {it.name}": partial(_distribution_by_dd, subject, clock, dd_backend, it),
        f"enumeration {it.name}": partial(_enumerated_distribution, subject, clock, it),
    }


def further_comparisons(subject: Subject, clock: Clock) -> _Comparisons:
    return {"Z3": partial(_by_z3, subject, clock)} | {
        name: partial(_by_exact_method, subject, clock, method)
        for name, method in EXACT_METHODS.items()
        if name != "traffic-factoring" or isinstance(subject.system, TrafficSystem)
    }


def late_comparisons(subject: Subject, clock: Clock, rows: Collection[Check]) -> _Comparisons:
    """For a polynomial that only the invariants asked for, by a method that found the value."""
    if subject.polynomial.if_known() is None or any("polynomial" in row.figures for row in rows):
        return {}
    able = [row.method for row in rows if row.ran and row.method in EXACT_METHODS]
    return {
        f"{name} polynomial": partial(_polynomial_by, subject, clock, EXACT_METHODS[name])
        for name in independent(able)
    }


def _polynomial_by(subject: Subject, clock: Clock, method: ExactMethod) -> Finding:
    """The methods only do algebra on p, so it need be no probability."""
    components, claimed = subject.system.components, subject.polynomial()
    at_point = dict.fromkeys(components, Probability(Fraction(values.POINT)))
    value = method(with_probabilities(subject.system, at_point), clock)
    fault = values.sampled_fault(claimed, len(components), values.residue_of(value))
    return Finding(_SAMPLED, fault, records=[claimed])


class _ByDd:
    """The checks that rest on the structure function."""

    def __init__(self, subject: Subject, clock: Clock, backend: str) -> None:
        self._subject, self._clock = subject, clock
        # It does not refer to self: a cycle would keep the manager's memory until a collection.
        self._structure = Once(lambda: _structure(subject, clock, backend))

    def function(self) -> Finding:
        structure, stored = self._structure(), self._subject.stored
        loaded = stored.load(structure, Budget(structure.backend, None, _share(self._clock)))
        compared = f"all 2^{len(structure.variables)} states at once"
        if loaded == structure.function:
            return Finding(compared, None)
        names = telling_state(loaded, structure.function)
        return _refuted(self._subject, frozenset(structure.variables[name] for name in names))

    def polynomial(self) -> Finding:
        subject, (_, function, variables) = self._subject, self._structure()
        try:
            coefficients = sums.coefficients(function, len(variables))
        except BudgetError:
            residue = sums.residue(function, dict.fromkeys(variables, values.POINT), values.PRIME)
            fault = values.sampled_fault(subject.polynomial(), len(variables), residue)
            found = Finding(_SAMPLED, fault)
        else:
            fault = values.polynomial_fault(subject.polynomial(), sums.counts(coefficients))
            found = Finding("every count and coefficient", fault, sums.expression(coefficients))
        claimed = subject.polynomial()
        if fault or (p := _shared_formula(subject)) is None:
            return found._replace(records=[claimed])
        # The polynomial has just been found right, and the formula must be its value at p.
        fault = values.exact_fault(subject.answer, claimed(p))
        return found._replace(fault=fault, records=[claimed, subject.answer])

    def exact_value(self) -> Finding:
        subject, structure = self._subject, self._structure()
        try:
            value = structure.reliability()
        except BudgetError:
            if subject.exact.if_known() is None:  # so long a value is not sought for its own sake
                raise
            return self._by_residue()
        claimed = subject.exact()
        return Finding(_BOTH, values.exact_fault(claimed, value), values.shown(value), [claimed])

    def _by_residue(self) -> Finding:
        (_, function, variables), claimed = self._structure(), self._subject.exact()
        chances = self._subject.system.probabilities
        up = {name: values.residue_of(chances[item].p) for name, item in variables.items()}
        fault = values.residue_fault(claimed, sums.residue(function, up, values.PRIME))
        return Finding(f"{_BOTH}, modulo a 130-bit prime", fault, records=[claimed])

    def float_value(self) -> Finding:
        subject = self._subject
        if subject.symbolic:
            raise BudgetError("the probabilities are symbolic, so there is no float")
        _, function, variables = self._structure()
        works, fails = sums.decimals(function, variables, subject.system)
        claimed, tolerance = subject.floats(), subject.tolerance
        fault = values.float_fault(claimed, works, fails, tolerance)
        return Finding(f"{_BOTH}, to a relative {tolerance:.1g}", fault, float(works), [claimed])


def _shared_formula(subject: Subject) -> Any:
    """The probability of every component, if they have the same one and it holds a symbol."""
    system = subject.system
    chances = {system.probabilities[component].p for component in system.components}
    return chances.pop() if subject.symbolic and len(chances) == 1 else None


def _structure(subject: Subject, clock: Clock, backend: str) -> StructureFunction:
    _check_for_dd(subject, clock, backend)
    return structure_function(
        subject.system,
        backend=backend,
        order=subject.diagram.vertex_order,
        max_seconds=_share(clock),
        progress=clock.report,
    )


def _check_for_dd(subject: Subject, clock: Clock, backend: str) -> None:
    check_size(subject.system, backend)
    _check_states(subject, "dd", _scaled(MAX_DD_STATES[backend], clock))


def _check_states(subject: Subject, method: str, most: int) -> None:
    if (states := subject.answer.stats.states) > most:
        raise BudgetError(f"the diagram has {states:,} states, and {method} takes at most {most:,}")


def _scaled(limit: int, clock: Clock) -> int:
    """Past 16 times the limit, memory would run out before time."""
    return int(limit * min(16, max(1, clock.max_seconds / MAX_SECONDS)))


def _share(clock: Clock) -> float:
    """The seconds for one attempt, which leaves some for other methods if it comes to nothing."""
    return min(clock.max_seconds / 3, float(f"{clock.left():.2g}"))


def _by_z3(subject: Subject, clock: Clock) -> Finding:
    _check_states(subject, "Z3", _scaled(MAX_Z3_STATES, clock))
    end = monotonic() + _share(clock)
    failed = solver.find_difference(
        subject.system, subject.stored, lambda: max(end - monotonic(), 0.001)
    )
    if failed is not None:
        return _refuted(subject, failed)
    return Finding(f"a proof for all 2^{len(subject.system.components)} states", None)


def _by_exact_method(subject: Subject, clock: Clock, method: ExactMethod) -> Finding:
    value = method(subject.system, clock)
    found = _within_budget(_of_value(subject, value))
    return found._replace(compared=f"{_BOTH}: {found.compared}", value=values.shown(value))


def _of_value(subject: Subject, value: Exact) -> _Faults:
    faults: _Faults = {}
    if not subject.symbolic:
        faults["floats"] = (
            subject.floats,
            lambda it: values.float_fault(it, value, 1 - value, subject.tolerance),
        )
    return faults | {"exact value": (subject.exact, lambda it: values.exact_fault(it, value))}


def _by_enumeration(subject: Subject, clock: Clock) -> Finding:
    steps = _scaled(ENUMERATION_STEPS, clock)
    states = enumerate_states(subject.system, max_steps=steps, progress=clock.report)
    claimed = subject.stored.truth_table(subject.system.components)
    if wrong := [i for i, works in enumerate(states.table) if works != claimed[i]]:
        return _refuted(subject, states.failed(min(wrong, key=int.bit_count)))

    value = Once(states.reliability).or_none()
    faults = {} if value is None else _of_value(subject, value)
    faults["counts"] = subject.polynomial, lambda it: values.polynomial_fault(it, states.counts())
    found = _within_budget(faults)
    return found._replace(
        compared=f"{counted(len(claimed), 'state')}, {found.compared}",
        value=None if value is None else values.shown(value),
    )


def _distribution_by_dd(
    subject: Subject, clock: Clock, backend: str, measured: Measured
) -> Finding:
    _check_measurable(subject.system, measured)
    _check_for_dd(subject, clock, backend)
    found = delay_distribution(
        subject.system,
        in_hops=measured.in_hops,
        backend=backend,
        order=subject.diagram.vertex_order,
        max_seconds=_share(clock),
        progress=clock.report,
    )
    return _compared(subject, measured, found)


def _enumerated_distribution(subject: Subject, clock: Clock, measured: Measured) -> Finding:
    _check_measurable(subject.system, measured)
    steps = _scaled(ENUMERATION_STEPS, clock)
    found = enumerate_delays(
        subject.system, in_hops=measured.in_hops, max_steps=steps, progress=clock.report
    )
    return _compared(subject, measured, found)


def _check_measurable(system: System, measured: Measured) -> None:
    system.requirement.check_has_sources(system.vertices)
    system.lengths(in_hops=measured.in_hops)


def _compared(subject: Subject, measured: Measured, found: distributions.Distribution) -> Finding:
    """Only now is the engine asked: with nothing to check it by, it could run for minutes."""
    measured.answer()  # if the engine refuses this one, the row is skipped
    exact = measured.answer if subject.symbolic else measured.exact
    faults: _Faults = {"exact": (exact, lambda it: distributions.exact_fault(it, found))}
    if not subject.symbolic:
        faults["float"] = (
            measured.floats,
            lambda it: distributions.float_fault(it, found, subject.tolerance),
        )
    finding, mean = _within_budget(faults), distributions.summaries(found)["mean"]
    compared = counted(len(found), "probability", "probabilities")
    return finding._replace(
        compared=f"{compared}, mean, variance and reliability: {finding.compared}",
        value=None if mean is None else values.shown(mean),
    )


def _within_budget(faults: _Faults) -> Finding:
    """The comparisons that can be finished. If none can, it raises the last one's refusal."""
    made, refusal = {}, ""
    for name, (ask, fault_of) in faults.items():
        try:
            made[name] = ask(), fault_of(ask())
        except BudgetError as error:
            refusal = str(error)
    if not made:
        raise BudgetError(refusal)
    records, found = zip(*made.values(), strict=True)
    return Finding(listing(made), next(filter(None, found), None), None, records)


def _refuted(subject: Subject, failed: frozenset[Component]) -> Finding:
    found = counterexample(subject.system, subject.stored, failed)
    if found is None:
        return Finding("", "it differs from the engine in a state where a plain search does not")
    return Finding("", "the engine's diagram is another function", counterexample=found)
