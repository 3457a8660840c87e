"""Checking the engine: by independent methods, by invariants, and against an expected figure."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from secrets import randbits
from time import perf_counter
from typing import Any, Unpack

from symrel.analysis.textbook import EXACT_METHODS
from symrel.check import comparisons, evidence
from symrel.check.expectation import expectation
from symrel.check.inputs import inputs_as_data
from symrel.check.invariants import INVARIANTS, claims_of
from symrel.check.records import Check, Finding, Kind, Verification
from symrel.check.stored import MalformedDiagramError
from symrel.check.subject import Checker, Once, Subject
from symrel.engine import DiagramOptions, takes_engine_options
from symrel.errors import BudgetError, InputError
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import require_kind
from symrel.model.rule import RuleError
from symrel.model.system import System, check_system
from symrel.model.validation import whole_number
from symrel.support.run import Run
from symrel.symbolic.manager import choose_backend

_SHARE = 0.8
"""Of the time that is left: the most for one check, and for the independent methods together."""

_SHARE_TO_CONFIRM = 0.1
"""Of the whole budget: the most for a check whose figures have been compared already."""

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
    the very figures that are returned. Checks of the engine's diagram, invariants and evidence can
    refute a figure but never verify it. The evidence reaches as far as the engine: states that are
    followed through the answer's own levels, another order and kind of diagram, and sampling.

    Parameters
    ----------
    system : System
        If it has delays, the distribution of its delay is checked too. A `Rule` is checked against
        its `works`: in every state if there are few enough, or else in a sample, which verifies no
        figure. Its claim to be monotone is tested too.
    expect : str, number, list of int or sympy.Expr, optional
        A figure to hold against the engine's: a reliability such as '0.978', to the digits given;
        an unreliability such as 'U=2.15e-2'; a polynomial such as '2p^2 - p^4'; or a list of its
        `counts`.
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
    asked = {"hops": bool(hops), "exact": bool(exact), "dd_backend": dd_backend}
    dd_backend = choose_backend(dd_backend)
    max_seconds = Run(max_seconds).max_seconds  # a bad one is refused before any work
    seed = randbits(_SEED_BITS) if seed is None else whole_number("seed", seed, 0)
    against_expected = None if expect is None else expectation(expect)
    subject = Subject(system, exact=bool(exact), seed=seed, max_seconds=max_seconds, **engine)
    # This one was asked for by name, so it is never skipped.
    expected = (
        [_ran(subject, "expected", "expectation", against_expected)] if against_expected else []
    )
    if has_delays(system):
        subject.measure(in_hops=False)
    if hops:
        subject.measure(in_hops=True)
    claims = claims_of(system) if claims_of.supports(system) else {}

    with subject.start_checks(max_seconds):
        rows = _checked(subject, claims, dd_backend)
    return Verification(
        (*rows, *expected),
        subject.answer,
        subject.polynomial.if_known(),
        **{it.name: it.answer.if_known() for it in subject.measures},
        seed=seed,
        _inputs=inputs_as_data(system, expect, engine, max_seconds=max_seconds, **asked),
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


def _checked(subject: Subject, claims: Mapping[str, Checker], dd_backend: str) -> list[Check]:
    """Every check's row. Each takes its turn, with a share of the time that leaves some over."""
    compared: list[Check] = []

    def attempted(kind: Kind, checks: Mapping[str, Checker], figure: str = "") -> list[Check]:
        """With a `figure`, they are worth little time once that one has been compared."""
        rows = {}
        for name in comparisons.by_urgency(subject, checks):
            uncompared = subject.uncompared = _uncompared(subject, compared)
            only_confirms = figure not in uncompared if figure else not uncompared
            most = _SHARE_TO_CONFIRM * subject.run.max_seconds if only_confirms else inf
            rows[name] = _attempted(subject, name, kind, checks[name], most)
            compared.extend([rows[name]] * (kind == "method"))
        return [rows[name] for name in checks]

    beside = attempted("evidence", evidence.BESIDE_THE_SWEEP)
    claimed = attempted("invariant", claims)  # before the methods, since some rely on them
    methods = comparisons.main_comparisons(subject, dd_backend)
    for it in subject.measures:
        methods |= comparisons.distribution_comparisons(dd_backend, it)
    with subject.turn(_SHARE):
        rows = attempted("method", methods | comparisons.further_comparisons(subject))
    beside += attempted("evidence", evidence.AFTER_THE_SWEEP, "reliability")
    # Late, since they verify nothing, and their polynomial can take all the time there is.
    held = attempted("invariant", INVARIANTS)
    rows += attempted("method", comparisons.late_comparisons(subject, rows))
    beside += attempted("evidence", evidence.OF_THE_POLYNOMIAL, "polynomial")
    return [*rows, *beside, *claimed, *held]


def _uncompared(subject: Subject, rows: list[Check]) -> set[str]:
    """The figures that no method has compared, less those that the engine has refused."""
    asked: dict[str, Once[Any]] = {it.name: it.answer for it in subject.measures}
    asked["polynomial"] = subject.polynomial
    figures = {"reliability", *(name for name, it in asked.items() if not it.is_refused)}
    return figures.difference(*(row.figures for row in rows))


def _attempted(
    subject: Subject, name: str, kind: Kind, check: Checker, most_seconds: float
) -> Check:
    """A check's row. One that is over budget or does not apply is skipped, with the cause."""
    start, reason = perf_counter(), f"the time budget of {subject.run.max_seconds:g} s is spent"
    if left := subject.run.seconds_left:
        with subject.turn(min(_SHARE, most_seconds / left)):
            try:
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
