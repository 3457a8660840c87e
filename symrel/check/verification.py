"""Checking the engine: by independent methods, by invariants, and against an expected figure."""

from __future__ import annotations

from collections.abc import Mapping
from secrets import randbits
from time import perf_counter
from typing import Any, Unpack

from symrel.analysis.textbook import EXACT_METHODS
from symrel.check import comparisons
from symrel.check.expectation import expectation
from symrel.check.invariants import INVARIANTS, claims_of
from symrel.check.records import Check, Finding, Kind, Verification
from symrel.check.stored import MalformedDiagramError
from symrel.check.subject import Checker, Subject
from symrel.engine import DiagramOptions, takes_engine_options
from symrel.errors import BudgetError, InputError
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import require_kind
from symrel.model.rule import RuleError
from symrel.model.system import System, check_system
from symrel.model.validation import whole_number
from symrel.support.run import Run
from symrel.symbolic.manager import choose_backend

_SEED_BITS = 53
"""As many as survive a program that reads the numbers in JSON as doubles."""


@takes_engine_options
def verify(
    system: System,
    *,
    expect: Any = None,
    hops: bool = False,
    exact: bool = False,
    max_seconds: float = comparisons.MAX_SECONDS,
    dd_backend: str = "auto",
    seed: int | None = None,
    **engine: Unpack[DiagramOptions],
) -> Verification:
    """Run the engine, and compare the figures that it gives with what independent methods find.

    The verdict is 'Verified' only if a method that shares no code with the engine compared each of
    the very figures that are returned. Checks of the engine's diagram, and invariants, can refute a
    figure but never verify it.

    Parameters
    ----------
    system : System
        If it has delays, the distribution of its delay is checked too. A `Rule` is checked against
        its `works`: in every state if there are few enough, or else in a sample, which verifies no
        figure. Its claim to be monotone is tested too.
    expect : str, number or sympy.Expr, optional
        A figure to hold against the engine's: a reliability such as '0.978', to the digits given;
        an unreliability such as 'U=2.15e-2'; or a polynomial such as '2p^2 - p^4'.
    hops : bool, default False
        Check the distribution of the hop count too.
    exact : bool, default False
        Return fractions, not floats.
    max_seconds : float, default 30
        About the time that the checks share, counted from the engine's answer. One that is over
        budget becomes a skipped row.
    dd_backend : {'auto', 'cudd', 'python'}
        'auto' is CUDD where dd has it.
    seed : int, optional
        Of the checks' random choices. By default a fresh one is drawn, and the result holds it.

    Returns
    -------
    Verification
        The figures, a row for each check, and the verdict.

    Raises
    ------
    InputError
        If an option is bad, or a `Rule` raises an exception.
    BudgetError
        If the engine cannot find the reliability, or the figure that `expect` needs.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    >>> sr.verify(bridge).agrees, sr.verify(bridge, expect="0.978").agrees
    (True, True)
    >>> print(sr.verify(bridge, expect="0.979").rows[-1])
    expected: DISAGREES (the reliability is 0.97848, not 0.979)
    """
    check_system(system)
    if isinstance(method := engine["method"], str) and method in EXACT_METHODS:
        raise InputError(
            f"{method} is one of the checks, and cannot be verified by itself",
            "leave out the method, or name a kind of diagram",
        )
    dd_backend = choose_backend(dd_backend)
    max_seconds = Run(max_seconds).max_seconds  # a bad one is refused before any work
    seed = randbits(_SEED_BITS) if seed is None else whole_number("seed", seed, 0)
    against_expected = None if expect is None else expectation(expect)
    subject = Subject(system, exact=bool(exact), seed=seed, **engine)
    # This one was asked for by name, so it is never skipped.
    expected = (
        [_ran(subject, "expected", "expectation", against_expected)] if against_expected else []
    )
    if has_delays(system):
        subject.measure(in_hops=False)
    if hops:
        subject.measure(in_hops=True)
    claims = claims_of(system) if claims_of.supports(system) else {}

    def attempted(kind: Kind, named: Mapping[str, Checker]) -> list[Check]:
        return [_attempted(subject, name, kind, check) for name, check in named.items()]

    with subject.start_checks(max_seconds):
        claimed = attempted("invariant", claims)  # first, since some methods rely on them
        checks = comparisons.main_comparisons(subject, dd_backend)
        for it in subject.measures:
            checks |= comparisons.distribution_comparisons(dd_backend, it)
        checks |= comparisons.further_comparisons(subject)
        first = comparisons.most_urgent(subject)
        rows = attempted("method", dict(sorted(checks.items(), key=lambda it: it[0] != first)))
        rows.sort(key=lambda row: list(checks).index(row.method))
        # Late, since they verify nothing, and their polynomial can take all the time there is.
        held = attempted("invariant", INVARIANTS)
        rows += attempted("method", comparisons.late_comparisons(subject, rows))
    return Verification(
        (*rows, *claimed, *held, *expected),
        subject.answer,
        subject.polynomial.if_known(),
        **{it.name: it.answer.if_known() for it in subject.measures},
        seed=seed,
    )


def has_delays(system: System) -> bool:
    """Whether any delay is given, even if they are incomplete or bad."""
    attributes = [*system.of_links.attributes, *system.of_vertices.attributes]
    if any(found.get("delay") is not None for found in attributes):
        return True
    try:
        lengths = require_kind(system, ConnectivitySystem, "a delay").lengths(in_hops=False)
    except InputError:
        return False
    return bool(system.links) or any(lengths.values())  # with no links, no delay is ever missing


def _attempted(subject: Subject, name: str, kind: Kind, check: Checker) -> Check:
    """A check's row. One that is over budget or does not apply is skipped, with the cause."""
    start, reason = perf_counter(), f"the time budget of {subject.run.max_seconds:g} s is spent"
    try:
        if subject.run.seconds_left:
            return _ran(subject, name, kind, check)
    except RuleError:
        raise
    except (BudgetError, InputError) as error:
        reason = error.cause
    return Check(name, False, None, None, reason, perf_counter() - start, kind=kind)


def _ran(subject: Subject, name: str, kind: Kind, check: Checker) -> Check:
    start = perf_counter()
    try:
        finding = check(subject)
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
