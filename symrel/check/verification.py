"""Checking the engine: by independent methods, by invariants, and against an expected figure."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any, Unpack

from symrel.analysis.textbook import EXACT_METHODS
from symrel.check import comparisons
from symrel.check.clock import Clock
from symrel.check.expectation import expectation
from symrel.check.invariants import INVARIANTS
from symrel.check.records import Check, Finding, Kind, Verification
from symrel.check.stored import MalformedDiagramError
from symrel.check.subject import Subject
from symrel.engine import DiagramOptions, takes_engine_options
from symrel.errors import BudgetError, InputError
from symrel.model.system import System, check_system
from symrel.model.validation import check_flags
from symrel.support.run import Run
from symrel.symbolic.manager import choose_backend


@takes_engine_options
def verify(
    system: System,
    *,
    expect: Any = None,
    hops: bool = False,
    exact: bool = False,
    max_seconds: float = comparisons.MAX_SECONDS,
    dd_backend: str = "auto",
    **engine: Unpack[DiagramOptions],
) -> Verification:
    """Run the engine, and compare the figures that it gives with what independent methods find.

    The verdict is 'Verified' only if a method that shares no code with the engine compared each of
    the very figures that are returned. Checks of the engine's diagram, and invariants, can refute a
    figure but never verify it.

    Parameters
    ----------
    system
        If it has delays, the distribution of its delay is checked too.
    expect
        A figure to hold against the engine's: a reliability such as '0.978', to the digits given;
        an unreliability such as 'U=2.15e-2'; a polynomial such as '2p^2 - p^4'; or a SymPy
        expression.
    hops
        Check the distribution of the hop count too.
    exact
        Return fractions, not floats.
    max_seconds
        About the time that the checks share, counted from the engine's answer. One that is over
        budget becomes a skipped row.
    dd_backend
        'cudd', 'python' or 'auto'.
    **engine
        The options of `reliability`.

    Returns
    -------
    Verification
        The figures, a row for each check, and the verdict.

    Raises
    ------
    BudgetError
        If the engine cannot find the reliability, or the figure that `expect` needs.

    Examples
    --------
    >>> from symrel import Reach, network
    >>> bridge = System(network("bridge"), Reach(0, 3), p=0.9)
    >>> verify(bridge).agrees, verify(bridge, expect="0.978").agrees
    (True, True)
    >>> print(verify(bridge, expect="0.979").rows[-1])
    expected: DISAGREES (the reliability is 0.97848, not 0.979)
    """
    check_system(system)
    check_flags(hops=hops, exact=exact)
    if isinstance(method := engine["method"], str) and method in EXACT_METHODS:
        raise InputError(
            f"{method} is one of the checks, and cannot be verified by itself",
            "leave out the method, or name a kind of diagram",
        )
    dd_backend = choose_backend(dd_backend)
    clock = Clock(max_seconds, engine["run"].progress)
    against_expected = None if expect is None else expectation(expect)
    run = Run(None, engine["run"].memory.requested, clock.report)
    subject = Subject(system, exact=bool(exact), **engine | {"run": run})
    # This one was asked for by name, so it is never skipped.
    expected = (
        [_ran(subject, "expected", "expectation", partial(against_expected, subject))]
        if against_expected
        else []
    )
    if has_delays(system):
        subject.measure(in_hops=False)
    if hops:
        subject.measure(in_hops=True)
    checks = comparisons.main_comparisons(subject, clock, dd_backend)
    for it in subject.measures:
        checks |= comparisons.distribution_comparisons(subject, clock, dd_backend, it)
    checks |= comparisons.further_comparisons(subject, clock)

    clock.start()
    attempt, first = partial(_attempted, subject, clock), comparisons.most_urgent(subject)
    by_urgency = sorted(checks, key=lambda name: name != first)
    done = {name: attempt(name, "method", checks[name]) for name in by_urgency}
    rows = [done[name] for name in checks]
    # Late, since they verify nothing, and their polynomial can take all the time there is.
    held = [attempt(name, "invariant", partial(it, subject)) for name, it in INVARIANTS.items()]
    late = comparisons.late_comparisons(subject, clock, rows)
    rows += [attempt(name, "method", check) for name, check in late.items()]
    return Verification(
        (*rows, *held, *expected),
        subject.answer,
        subject.polynomial.if_known(),
        **{it.name: it.answer.if_known() for it in subject.measures},
    )


def has_delays(system: System) -> bool:
    """Whether any delay is given, even if they are incomplete or bad."""
    attributes = [*system.of_links.attributes, *system.of_vertices.attributes]
    if any(found.get("delay") is not None for found in attributes):
        return True
    try:
        lengths = system.lengths(in_hops=False)
    except InputError:
        return False
    return bool(system.links) or any(lengths.values())  # with no links, no delay is ever missing


def _attempted(
    subject: Subject, clock: Clock, name: str, kind: Kind, check: Callable[[], Finding]
) -> Check:
    start = perf_counter()
    try:
        clock.left()
        return _ran(subject, name, kind, check)
    except (BudgetError, InputError) as error:  # the latter if it does not apply
        # What follows the semicolon is a remedy for a caller of the method itself.
        reason = str(error).partition(";")[0].removeprefix(f"{name} ").removeprefix("is ")
        return Check(name, False, None, None, reason, perf_counter() - start, kind=kind)


def _ran(subject: Subject, name: str, kind: Kind, check: Callable[[], Finding]) -> Check:
    start = perf_counter()
    try:
        finding = check()
    except MalformedDiagramError as error:
        finding = Finding("the diagram", f"the engine's diagram is malformed: {error}")
    return Check(
        name,
        ran=True,
        agrees=finding.fault is None,
        value=finding.value,
        detail=finding.fault or finding.compared,
        seconds=perf_counter() - start,
        counterexample=finding.counterexample,
        kind=kind,
        figures=subject.figures_among(finding.records),
    )
