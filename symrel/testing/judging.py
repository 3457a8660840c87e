"""What the checks of a function and of a program share: judging an answer, and shrinking."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from numbers import Rational, Real
from typing import Any, Protocol, Self, TypeVar

from symrel.analysis.textbook import as_fraction
from symrel.check.values import same
from symrel.errors import BudgetError, InputError
from symrel.model.numbers import Exact, exact_value, is_sympy
from symrel.model.system import System
from symrel.support.run import Run
from symrel.testing.shrinking import smallest


class Failure(Protocol):
    """What an engine did wrong on one system."""

    @property
    def system(self) -> System: ...

    def _is_like(self, other: Self) -> bool: ...


_Failure = TypeVar("_Failure", bound=Failure)


def is_right(found: Any, expected: Exact, tolerance: float) -> bool:
    """A fraction or a formula must be exactly right, and a float within the absolute tolerance."""
    try:
        value = exact_value(int(found) if isinstance(found, bool) else found)
    except InputError:
        return False
    rounded = not isinstance(found, Rational) and (not is_sympy(found) or found.is_Float)
    if rounded and not getattr(expected, "free_symbols", None):
        return bool(abs(value - as_fraction(expected)) <= tolerance)
    return same(value, expected, seed=0)


def shrunk(
    failure: _Failure, trial: Callable[[System], _Failure | None], run: Run
) -> tuple[_Failure, bool]:
    """A like failure on the smallest system found, and whether the search ended within its limits.

    The trial raises `NotImplementedError` for a system that the engine declines.
    """

    def fails_alike(system: System) -> bool:
        nonlocal failure
        run.check()
        with suppress(NotImplementedError):
            if (found := trial(system)) is not None and found._is_like(failure):
                failure = found
                return True
        return False

    try:
        smallest(failure.system, fails_alike)
    except BudgetError:
        return failure, False
    return failure, True


def check_seed(seed: Any) -> None:
    if not isinstance(seed, int):
        raise InputError(f"the seed is {seed!r:.60}", "give a whole number")


def check_tolerance(name: str, tolerance: Any) -> None:
    if not isinstance(tolerance, Real) or not 0 <= float(tolerance) < 1:
        raise InputError(f"the {name} is {tolerance!r:.60}", "give a number from 0 to below 1")
