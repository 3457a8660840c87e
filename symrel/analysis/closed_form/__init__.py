"""One formula for the reliability of every member of a family."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from symrel.analysis.closed_form.generating_function import CHANCES, ZERO, Poly, generating_function
from symrel.analysis.closed_form.record import FAILING, ClosedForm
from symrel.analysis.reliability import reliability
from symrel.engine import Diagram, Factors, push, transfer
from symrel.errors import InputError, SymrelError
from symrel.model.families import Family
from symrel.model.requirements import Both, Reach, Requirement
from symrel.model.rule import Rule
from symrel.model.supply import Fed
from symrel.model.system import System
from symrel.model.validation import checks_flags
from symrel.support.run import Progress, Run

# The check's probabilities. Any will do that are unlikely to be a root of a wrong formula's error.
_LINK_P, _NODE_P = Fraction(701, 1009), Fraction(857, 1013)


@checks_flags
def closed_form(
    family: Family | str,
    requirement: Requirement | Rule | None = None,
    *,
    fail: str = "links",
    perfect_terminals: bool = False,
    max_seconds: float | None = None,
    progress: Progress | None = None,
) -> ClosedForm:
    """The reliability of a family's members for all n, derived from its transfer matrix.

    Parameters
    ----------
    family : Family or str
        Or a name for `Family.named`.
    requirement : requirement or Rule, optional
        In place of the family's usual question. Of the cell's vertices, a source lies in the first
        cell and a target in the last.
    fail : {'links', 'vertices', 'both'}
        Links work with the symbol p, and vertices with r.
    perfect_terminals : bool, default False
        Sources and targets never fail.
    max_seconds : float, optional
        The time limit, past which it raises `BudgetError`.
    progress : callable, optional
        As for `reliability`.

    Returns
    -------
    ClosedForm

    Raises
    ------
    InputError
        If the requirement has a deadline, or a rule does not treat every cell alike.
    BudgetError
        If the family is too wide, or the time is up.

    Examples
    --------
    >>> import symrel as sr
    >>> ladder = sr.closed_form("ladder", sr.Connected())
    >>> ladder.recurrence
    (p**2*(4 - 3*p), -p**4*(1 - p))
    >>> ladder.expr(2)
    -3*p**4 + 4*p**3
    """
    if isinstance(family, str):
        family = Family.named(family)
    if not isinstance(family, Family):
        raise InputError(
            f"expected a Family or its name, not {type(family).__name__}",
            "write it like closed_form('ladder'), or make one with Family(cell, joins)",
        )
    if not isinstance(fail, str) or fail not in FAILING:
        raise InputError(f"unknown fail {fail!r:.60}", f"choose from {', '.join(FAILING)}")
    if _has_deadline(family.requirement if requirement is None else requirement):
        raise InputError(
            "a closed form cannot have a deadline",
            "leave out within and max_hops (--within and --max-hops), or ask it of one member, "
            "which Family.system gives",
        )
    run = Run(max_seconds, progress=progress)
    point: dict[str, Any] = {
        "p": None if fail == "vertices" else _LINK_P,
        "node_p": None if fail == "links" else _NODE_P,
    }
    member: Callable[[int], System] = partial(
        family.system, requirement=requirement, perfect_terminals=perfect_terminals, **point
    )

    matrix = transfer(member, family.span, run)
    series = generating_function(matrix, run.report)
    shorter = [_polynomial(member(n), run) for n in range(family.first, matrix.base)]
    question = member(matrix.base).question
    form = ClosedForm(family, question, fail, matrix.size, (), series.after(shorter))
    return _checked(form, matrix.base, member, point, run)


def _has_deadline(requirement: Requirement | Rule) -> bool:
    if isinstance(requirement, Both):
        return any(map(_has_deadline, requirement.parts))
    return isinstance(requirement, Reach | Fed) and requirement.deadline is not None


def _polynomial(system: System, run: Run) -> Poly:
    diagram = Diagram(system, backend="python", run=run)
    chances = (CHANCES[type(component)] for component in diagram.components)
    works, _ = push(diagram.root, diagram.levels(), (Factors(1 - c, c) for c in chances))
    polynomial: Poly = ZERO + works
    return polynomial


def _checked(
    form: ClosedForm,
    base: int,
    member: Callable[[int], System],
    point: dict[str, Any],
    run: Run,
) -> ClosedForm:
    """Compare with the whole engine, which reduces and orders each member in its own way."""
    members = (base, base + 1, max(base, form.recurrence_from) + 2)
    for done, n in enumerate(members, 1):
        direct = reliability(member(n), exact=True, run=run).reliability
        if form(n, **point, exact=True) != direct:
            raise SymrelError(
                f"the closed form and a direct run differ for n = {n}",
                "this is a bug in symrel, please report it",
            )
        run.report("Checking against direct runs", done, len(members))
    return replace(form, checked=members)
