"""Comparing the engine with each method that shares no algorithm with it.

A comparison that is over budget raises `BudgetError`, and one that does not apply `InputError`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

from symrel.analysis import textbook
from symrel.check import potts, solver, values
from symrel.check.records import Check, Finding, independent
from symrel.check.subject import Checker, Measured, Once, Subject
from symrel.errors import BudgetError, InapplicableError, Limit
from symrel.methods.enumeration import enumerate_delays, enumerate_states
from symrel.methods.traffic_factoring import by_traffic_factoring
from symrel.methods.work import Work
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import require_kind
from symrel.model.numbers import Exact
from symrel.model.probability import Probability
from symrel.model.replace import with_probabilities
from symrel.model.system import System
from symrel.support.run import Run
from symrel.support.text import counted, listing
from symrel.symbolic import sums
from symrel.symbolic.builder import check_size, dd_function
from symrel.symbolic.delays import delay_distribution
from symrel.symbolic.manager import DdLimits, telling_state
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

ExactMethod: TypeAlias = Callable[[System, Run], Exact]


def _by_textbook(name: str, system: System, run: Run) -> Exact:
    work = Work(run.within(_TEXTBOOK_SHARE * run.max_seconds))
    try:
        return textbook.reliability_of(textbook.EXACT_METHODS[name](system, work))
    except InapplicableError as error:
        raise error.at("does not apply") from None
    except BudgetError as error:
        raise error.at("over its limit") from None


EXACT_METHODS: dict[str, ExactMethod] = {
    name: partial(_by_textbook, name)
    for name in textbook.EXACT_METHODS
    if name not in ("enumeration", "dd")  # which have rows of their own
}
"""Each gives a row that compares its reliability with the engine's, unless it refuses."""

_Faults: TypeAlias = dict[str, tuple[Once[Any], Callable[[Any], str | None]]]
"""By name: one of the engine's answers, and what finds fault with it."""


def main_comparisons(subject: Subject, dd_backend: str) -> dict[str, Checker]:
    """By dd and by enumeration."""
    system = subject.system
    built = Once(lambda: structure_function(system, **_dd_options(subject, dd_backend)))
    return {
        "dd function": partial(_dd_function, built),
        "dd polynomial": partial(_dd_polynomial, built),
        "dd exact value": partial(_dd_exact_value, built),
        "dd float value": partial(_dd_float_value, built),
        "enumeration": _by_enumeration,
    }


def by_urgency(subject: Subject, names: Collection[str]) -> list[str]:
    """First the checks that can tell at once whether they will finish, and that compare figures."""
    first = ("enumeration", "Potts", _dd_row_of_the_answer(subject))

    def rank(name: str) -> int:
        return next((place for place, it in enumerate(first) if name.startswith(it)), len(first))

    return sorted(names, key=rank)


def _dd_row_of_the_answer(subject: Subject) -> str:
    if subject.shared_formula is not None:
        return "dd polynomial"
    return "dd exact value" if subject.is_exact else "dd float value"


def distribution_comparisons(dd_backend: str, measured: Measured) -> dict[str, Checker]:
    return {
        f"dd {measured.name}": partial(_distribution_by_dd, dd_backend, measured),
        f"enumeration {measured.name}": partial(_enumerated_distribution, measured),
    }


def further_comparisons(subject: Subject) -> dict[str, Checker]:
    by_textbook: dict[str, Checker] = {
        name: partial(_by_exact_method, method)
        for name, method in EXACT_METHODS.items()
        if name != "traffic-factoring" or by_traffic_factoring.supports(subject.system)
    }
    return {"Z3": _by_z3, **by_textbook, **potts.CHECKS}


def late_comparisons(subject: Subject, rows: Collection[Check]) -> dict[str, Checker]:
    """If no row has compared the polynomial, have methods that found the reliability do so."""
    if subject.polynomial.if_known() is None or any("polynomial" in row.figures for row in rows):
        return {}
    able = [row.method for row in rows if row.ran and row.method in EXACT_METHODS]
    return {
        f"{name} polynomial": partial(_polynomial_by, EXACT_METHODS[name])
        for name in independent(able)
    }


def _polynomial_by(method: ExactMethod, subject: Subject) -> Finding:
    """Compare the polynomial at one huge p. The methods only do algebra, so p may exceed 1."""
    components, claimed = subject.system.components, subject.polynomial()
    at_point = dict.fromkeys(components, Probability(Fraction(subject.point)))
    value = method(with_probabilities(subject.system, at_point), subject.run)
    residue = values.residue_of(value, subject.seed)
    fault = values.sampled_fault(claimed, len(components), residue, subject.point)
    return Finding(_SAMPLED, fault, records=[claimed])


def _dd_function(built: Once[StructureFunction], subject: Subject) -> Finding:
    structure = built()
    limits = DdLimits(structure.backend, None, _attempt(subject.run))
    if (loaded := subject.stored.load(structure, limits)) == structure.function:
        return Finding(f"all 2^{len(structure.variables)} states at once", None)
    names = telling_state(loaded, structure.function)
    return subject.refutation(frozenset(structure.variables[name] for name in names))


def _dd_polynomial(built: Once[StructureFunction], subject: Subject) -> Finding:
    _, function, variables = built()
    try:
        coefficients = sums.coefficients(function, len(variables), subject.run)
    except BudgetError:
        point = dict.fromkeys(variables, subject.point)
        residue = sums.residue(function, point, values.PRIME, subject.run)
        fault = values.sampled_fault(subject.polynomial(), len(variables), residue, subject.point)
        found = Finding(_SAMPLED, fault)
    else:
        fault = values.polynomial_fault(
            subject.polynomial(), sums.counts(coefficients), subject.point
        )
        found = Finding("every count and coefficient", fault, sums.expression(coefficients))
    claimed = subject.polynomial()
    if fault or (p := subject.shared_formula) is None:
        return found._replace(records=[claimed])
    # The polynomial has just been found right, and the formula must be its value at p.
    fault = values.formula_fault(subject.answer, claimed.coefficients, p, subject.seed)
    return found._replace(fault=fault, records=[claimed, subject.answer])


def _dd_exact_value(built: Once[StructureFunction], subject: Subject) -> Finding:
    _, function, variables = built()
    try:
        [value] = sums.probabilities([function], variables, subject.system, subject.run)
    except BudgetError:
        # The engine is not asked for so long a value, but one that it has given is compared.
        if (claimed := subject.exact.if_known()) is None:
            raise
        chances, seed = subject.system.probabilities, subject.seed
        up = {name: values.residue_of(chances[item].p, seed) for name, item in variables.items()}
        residue = sums.residue(function, up, values.PRIME, subject.run)
        fault = values.residue_fault(claimed, residue, seed)
        return Finding(f"{_BOTH}, modulo a 130-bit prime", fault, records=[claimed])
    claimed = subject.exact()
    fault = values.exact_fault(claimed, value, subject.seed)
    return Finding(_BOTH, fault, values.shown(value), [claimed])


def _dd_float_value(built: Once[StructureFunction], subject: Subject) -> Finding:
    if subject.symbolic:
        raise InapplicableError("the probabilities are symbolic, so there is no float")
    _, function, variables = built()
    works, fails = sums.decimals(function, variables, subject.system, subject.run)
    claimed, tolerance = subject.floats(), subject.tolerance
    fault = values.float_fault(claimed, works, fails, tolerance)
    return Finding(f"{_BOTH}, to a relative {tolerance:.1g}", fault, float(works), [claimed])


def _dd_options(subject: Subject, backend: str) -> dict[str, Any]:
    """The options for one attempt by dd, unless it cannot take the system."""
    dd_function.of(subject.system)
    check_size(subject.system, backend)
    # Once it can only confirm, it has a third of its usual time.
    _check_states(subject, "dd", MAX_DD_STATES[backend] // (1 if subject.uncompared else 3))
    return {
        "backend": backend,
        "order": subject.diagram.vertex_order,
        "max_seconds": _attempt(subject.run).max_seconds,
        "progress": subject.run.report,
    }


def _check_states(subject: Subject, method: str, limit: int) -> None:
    if (states := subject.answer.stats.states) > (most := _scaled(limit, subject.run)):
        raise BudgetError(
            f"the diagram has {states:,} states, and {method} takes at most {most:,}",
            "try a larger max_seconds (--max-seconds)",
            limit=Limit("states", most),
        )


def _scaled(limit: int, run: Run) -> int:
    """A limit in proportion to the time budget. Past 16 times, memory would run out first."""
    return int(limit * min(16, max(1, run.max_seconds / MAX_SECONDS)))


def _attempt(run: Run) -> Run:
    """The time for one attempt, which leaves some for other methods if it comes to nothing."""
    left = max(0.001, float(f"{run.seconds_left:.2g}"))  # rounded, since a refusal states it
    return Run(min(run.max_seconds / 3, left), progress=run.report)


def _enumeration_steps(subject: Subject) -> int:
    """Where dd has no function, enumeration may be the only method, and so it gets more."""
    return _scaled(ENUMERATION_STEPS, subject.run) * (
        1 if dd_function.supports(subject.system) else 8
    )


def _by_z3(subject: Subject) -> Finding:
    solver.encoding_of.of(subject.system)
    _check_states(subject, "Z3", MAX_Z3_STATES)
    failed = solver.find_difference(subject.system, subject.stored, _attempt(subject.run))
    if failed is not None:
        return subject.refutation(failed)
    return Finding(f"a proof for all 2^{len(subject.system.components)} states", None)


def _by_exact_method(method: ExactMethod, subject: Subject) -> Finding:
    subject.rely_on_claim()
    value = method(subject.system, subject.run)
    found = _within_budget(_of_value(subject, value))
    return found._replace(compared=f"{_BOTH}: {found.compared}", value=values.shown(value))


def _of_value(subject: Subject, value: Exact) -> _Faults:
    faults: _Faults = {}
    if not subject.symbolic:
        faults["floats"] = (
            subject.floats,
            lambda it: values.float_fault(it, value, 1 - value, subject.tolerance),
        )
    faults["exact value"] = subject.exact, lambda it: values.exact_fault(it, value, subject.seed)
    return faults


def _by_enumeration(subject: Subject) -> Finding:
    steps = _enumeration_steps(subject)
    states = enumerate_states(subject.system, max_steps=steps, progress=subject.run.report)
    claimed = subject.stored.truth_table(subject.system.components)
    if wrong := [i for i, works in enumerate(states.table) if works != claimed[i]]:
        return subject.refutation(states.failed(min(wrong, key=int.bit_count)))

    value = Once(states.reliability).or_none()
    faults = {} if value is None else _of_value(subject, value)
    faults["counts"] = (
        subject.polynomial,
        lambda it: values.polynomial_fault(it, states.counts(), subject.point),
    )
    found = _within_budget(faults)
    return found._replace(
        compared=f"{counted(len(claimed), 'state')}, {found.compared}",
        value=None if value is None else values.shown(value),
    )


def _distribution_by_dd(backend: str, measured: Measured, subject: Subject) -> Finding:
    _check_measurable(subject.system, measured)
    options = _dd_options(subject, backend)
    found = delay_distribution(subject.system, in_hops=measured.in_hops, **options)
    return _compared(subject, measured, found)


def _enumerated_distribution(measured: Measured, subject: Subject) -> Finding:
    _check_measurable(subject.system, measured)
    steps, report = _enumeration_steps(subject), subject.run.report
    found = enumerate_delays(
        subject.system, in_hops=measured.in_hops, max_steps=steps, progress=report
    )
    return _compared(subject, measured, found)


def _check_measurable(system: System, measured: Measured) -> None:
    system = require_kind(system, ConnectivitySystem, "a delay")
    system.requirement.check_has_sources(system.vertices)
    system.lengths(in_hops=measured.in_hops)


def _compared(subject: Subject, measured: Measured, found: values.Distribution) -> Finding:
    """Compare the engine's distribution with one that has been found independently.

    Only now is the engine asked: with nothing to check it by, it could run for minutes.
    """
    measured.answer()  # if the engine refuses this one, the row is skipped
    exact = measured.answer if subject.symbolic else measured.exact
    faults: _Faults = {
        "exact": (exact, lambda it: values.exact_distribution_fault(it, found, subject.seed))
    }
    if not subject.symbolic:
        faults["float"] = (
            measured.floats,
            lambda it: values.float_distribution_fault(it, found, subject.tolerance),
        )
    finding, mean = _within_budget(faults), values.summaries(found)["mean"]
    compared = counted(len(found), "probability", "probabilities")
    return finding._replace(
        compared=f"{compared}, mean, variance and reliability: {finding.compared}",
        value=None if mean is None else values.shown(mean),
    )


def _within_budget(faults: _Faults) -> Finding:
    """The comparisons that can be finished. If none can, it raises the last one's refusal."""
    made = {}
    for name, (ask, fault_of) in faults.items():
        try:
            made[name] = ask(), fault_of(ask())
        except BudgetError:
            if not made and name == list(faults)[-1]:
                raise
    records, found = zip(*made.values(), strict=True)
    return Finding(listing(made), next(filter(None, found), None), None, records)
