"""Comparing someone's engine with enumeration on random systems."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from typing import Any

import hypothesis
from hypothesis.strategies import SearchStrategy

from symrel.errors import InputError, SymrelError
from symrel.methods.enumeration import enumerate_states
from symrel.model.numbers import Exact
from symrel.model.rule import RuleError
from symrel.model.system import System
from symrel.model.validation import whole_number
from symrel.support.run import Run
from symrel.testing.judging import check_seed, check_tolerance, is_right, shrunk
from symrel.testing.shrinking import written_out
from symrel.testing.strategies import systems


class Disagreement(SymrelError, AssertionError):  # noqa: N818
    """An engine's wrong answer, as `check_engine` raises it. The message shows the system.

    Parameters
    ----------
    system : System
        The smallest that was found on which the engine is wrong.
    expected : Fraction or sympy.Expr
        Its reliability, by enumeration.
    found : object
        The engine's answer, or the exception that it raised.

    Attributes
    ----------
    system, expected, found
        As given.

    Examples
    --------
    >>> try:
    ...     check_engine(lambda system: 2)
    ... except Disagreement as error:
    ...     print(error.found, len(error.system.vertices))
    2 1
    """

    def __init__(self, system: System, expected: Exact, found: object) -> None:
        super().__init__(f"the engine does not give {expected}")
        self.args = system, expected, found  # for pickling
        self.system, self.expected, self.found = system, expected, found

    def _is_like(self, other: Disagreement) -> bool:
        """Shrinking must not turn a wrong answer into a crash, or one crash into another."""
        raised = {type(x.found) if isinstance(x.found, Exception) else None for x in (self, other)}
        return len(raised) == 1

    def __str__(self) -> str:
        verb = "raises" if isinstance(self.found, Exception) else "gives"
        return (
            f"the engine {verb} {self.found!r}, but the reliability is {self.expected} "
            f"that {self.system.question}, in this system:\n\n{written_out(self.system)}"
        )


def check_engine(
    function: Callable[[System], Any],
    strategy: SearchStrategy[System] | None = None,
    *,
    max_examples: int = 200,
    seed: int = 0,
    tolerance: float = 1e-12,
    max_seconds: float | None = None,
) -> int:
    """Compare an engine with the exact reliability, on random systems.

    Parameters
    ----------
    function : callable
        Takes a system and returns its reliability, or a record with a `reliability`. It may raise
        `NotImplementedError` for a system that it does not cover.
    strategy : hypothesis strategy, optional
        Draws the systems. By default `systems()`, which has every requirement.
    max_examples : int, default 200
        How many systems to draw.
    seed : int, default 0
        The same seed draws the same systems.
    tolerance : float, default 1e-12
        The absolute error allowed in a float. A fraction must be exactly right.
    max_seconds : float, optional
        The time limit, checked between systems. It cuts the shrinking of a wrong answer short.

    Returns
    -------
    int
        How many systems the engine answered.

    Raises
    ------
    Disagreement
        For a wrong answer, or any other exception. A network with a requirement is first shrunk
        until no vertex or link can be removed, or merged, and leave the engine wrong.
    InputError
        If an option is bad, the engine declines every system, or a system's `Rule` raises.
    BudgetError
        If the time runs out before anything is found wrong.

    Examples
    --------
    >>> import symrel as sr
    >>> check_engine(sr.reliability, systems(two_terminal=True), max_examples=20)
    20
    """
    _check_arguments(function, strategy, max_examples, seed, tolerance)
    wrong: list[Disagreement] = []
    answered, run = 0, Run(max_seconds)

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=max_examples,
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(systems() if strategy is None else strategy)
    def attempt(system: System) -> None:
        nonlocal answered
        if not wrong:
            run.check()
        with suppress(NotImplementedError):
            if not wrong and (found := _disagreement(function, system, tolerance)):
                wrong.append(found)
            answered += 1
        if wrong:  # this stops Hypothesis, even if the engine would not fail a second time
            raise Disagreement(*wrong[0].args)

    with suppress(Disagreement):
        attempt()
    if wrong:
        found, _ = shrunk(wrong[0], lambda system: _disagreement(function, system, tolerance), run)
        raise found from (found.found if isinstance(found.found, Exception) else None)
    if not answered:
        raise InputError(
            "the engine declined every system, so nothing was checked",
            "give a strategy that it covers, such as systems(two_terminal=True)",
        )
    return answered


def _disagreement(
    function: Callable[[System], Any], system: System, tolerance: float
) -> Disagreement | None:
    expected = enumerate_states(system).reliability()
    own = deepcopy(system)  # an engine may take its system apart
    try:
        answer = function(own)
    except (NotImplementedError, RuleError):
        raise
    except Exception as error:
        return Disagreement(system, expected, error)
    found = getattr(answer, "reliability", answer)
    return None if is_right(found, expected, tolerance) else Disagreement(system, expected, found)


def _check_arguments(
    function: Any, strategy: Any, max_examples: Any, seed: Any, tolerance: Any
) -> None:
    if not callable(function):
        raise InputError(f"{function!r:.60} is no function", "give one from a system to a number")
    if strategy is not None and not isinstance(strategy, SearchStrategy):
        raise InputError(
            f"{strategy!r:.60} is no strategy", "give one such as systems(simple=True)"
        )
    whole_number("max_examples", max_examples, 1)
    check_seed(seed)
    check_tolerance("tolerance", tolerance)
