"""Guaranteed bounds that leave out improbable terms, and a Monte Carlo estimate."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real

from symrel.analysis.interval import Interval, rounded_outwards
from symrel.analysis.textbook import MAX_LISTED, Steps, as_fraction, chosen, not_applying
from symrel.errors import BudgetError, InapplicableError, InputError
from symrel.methods import bounds, sampling
from symrel.methods.work import MAX_SECONDS, Work
from symrel.model.numbers import Exact
from symrel.model.system import System, check_system
from symrel.model.validation import checks_flags, whole_number
from symrel.support.document import Block
from symrel.support.run import Progress, Run
from symrel.support.text import counted
from symrel.symbolic.constructions import subset_bounds

BOUNDING_METHODS: Mapping[str, Callable[[System, Work, int], tuple[Exact, Exact]]] = {
    "failures": bounds.by_failures,
    "subset": subset_bounds,
    "truncated-cut-sets": bounds.by_truncated_cut_sets,
    "truncated-tie-sets": bounds.by_truncated_tie_sets,
}

_IRRATIONAL_ERROR = Fraction(1, 10**50)


@dataclass(frozen=True, repr=False)
class _WorkedInterval(Interval):
    steps: Steps | None

    def document(self) -> list[Block]:
        return super().document() + (self.steps.document() if self.steps else [])


@dataclass(frozen=True, repr=False)
class Approximation(_WorkedInterval):
    """Guaranteed bounds, as `approximate` gives them.

    Attributes
    ----------
    lower, upper : float, Fraction or sympy.Expr
        The reliability certainly lies between these.
    unreliability_lower, unreliability_upper : float, Fraction or sympy.Expr
        The same for the unreliability, each to its own relative precision.
    question : str
        The requirement in words.
    method : str
        The method that was used.
    steps : Steps or None
        The working, if it was asked for. It is printed below the bounds.
    up_to : int
        Where the method was cut short.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3))
    >>> sr.approximate(bridge, up_to=0).lower  # the state in which all five links work
    p**5
    """

    up_to: int

    def rows(self) -> list[tuple[str, str]]:
        return [*super().rows(), ("Method", f"{self.method}, up to {self.up_to:,}: guaranteed")]


@dataclass(frozen=True, repr=False)
class Estimate(_WorkedInterval):
    """A Monte Carlo estimate, as `monte_carlo` gives it.

    Attributes
    ----------
    lower, upper : float
        The Clopper-Pearson confidence interval for the reliability. It is no guarantee.
    unreliability_lower, unreliability_upper : float
        The same for the unreliability.
    question : str
        The requirement in words.
    method : str
        Always 'monte-carlo'.
    steps : Steps or None
        The states that were drawn, if they were asked for. They are printed below the estimate.
    reliability, unreliability : float
        The shares of the samples that worked, and that failed.
    failures : int
        How many samples failed.
    samples, confidence, seed
        As given to `monte_carlo`.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    >>> found = sr.monte_carlo(bridge, samples=10_000, confidence=0.999)
    >>> found.lower < 0.97848 < found.upper
    True
    """

    reliability: float
    unreliability: float
    failures: int
    samples: int
    confidence: float
    seed: int

    def rows(self) -> list[tuple[str, str]]:
        drawn = f"{counted(self.failures, 'failure')} in {counted(self.samples, 'sample')}"
        return [
            *super().rows(),
            ("Confidence", f"{100 * self.confidence:.15g}% (Clopper-Pearson): not guaranteed"),
            ("Estimate", f"{self.reliability}, from {drawn}"),
            ("Method", f"{self.method}, seed {self.seed}"),
        ]

    def latex(self) -> str:
        return rf"{super().latex()} \quad ({100 * self.confidence:.15g}\%\mbox{{ confidence}})"


@checks_flags
def approximate(
    system: System,
    *,
    method: str = "failures",
    up_to: int = 2,
    exact: bool = False,
    steps: bool = False,
    max_seconds: float = MAX_SECONDS,
    progress: Progress | None = None,
) -> Approximation:
    """Guaranteed bounds on the reliability and the unreliability.

    Parameters
    ----------
    system : System
        The system to bound.
    method : {'failures', 'subset', 'truncated-cut-sets', 'truncated-tie-sets'}
        'failures' enumerates the states with `up_to` failures or fewer. 'subset' uses the minimal
        cuts of that size or less, and some minimal paths. The other two stop inclusion-exclusion
        once the sets have been taken `up_to` at a time. All but the first need a monotone system.
    up_to : int, default 2
        Larger is tighter, and slower.
    exact : bool, default False
        Give fractions, and not floats rounded outwards. With symbols, the bounds are formulas.
    steps : bool, default False
        Keep the working in the result.
    max_seconds : float, default 60
        The time limit. Work that is forecast to overrun it is refused at once.
    progress : callable, optional
        Called with a task's name, the steps done and the steps in all.

    Returns
    -------
    Approximation

    Raises
    ------
    InputError
        If an option is bad, or the method does not apply.
    BudgetError
        If it would take too long.

    References
    ----------
    Mahmood, Ali and Abdul Baki, "A survey of probabilistic reliability calculation for computer
    communication networks".

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    >>> found = approximate(bridge, exact=True)
    >>> float(found.lower), float(found.upper)
    (0.97686, 0.98542)
    """
    bound = chosen(system, method, BOUNDING_METHODS)
    up_to = whole_number("up_to", up_to, 1 if method.startswith("truncated") else 0)
    work = Work(Run(max_seconds, progress=progress), MAX_LISTED if steps else 0)
    with _advising(method, "lower up_to (--up-to), try another method"):
        lower, upper = bound(system, work, up_to)
    values = [lower, upper, 1 - upper, 1 - lower]
    if system.needs_formulas(exact=exact):
        import sympy

        values = list(map(sympy.expand, values))
    elif exact:
        values = [min(max(value, Fraction(0)), Fraction(1)) for value in values]
    else:
        values = list(map(_rounded, values, [-1, 1, -1, 1]))
    least, most, fails_least, fails_most = values
    working = Steps.of(work) if steps else None
    return Approximation(
        least, most, fails_least, fails_most, system.question, method, working, up_to
    )


@checks_flags
def monte_carlo(
    system: System,
    *,
    samples: int = 100_000,
    seed: int = 0,
    confidence: float = 0.95,
    steps: bool = False,
    max_seconds: float = MAX_SECONDS,
    progress: Progress | None = None,
) -> Estimate:
    """Estimate the reliability from states drawn at random. The same seed draws the same states.

    Parameters
    ----------
    system : System
        Of any kind, monotone or not, with numbers for its probabilities.
    samples : int, default 100000
        How many states to draw.
    seed : int, default 0
        For the random numbers.
    confidence : float, default 0.95
        The interval covers the true value in at least this share of all runs, however few
        failures are drawn.
    steps : bool, default False
        Keep the states that were drawn in the result.
    max_seconds : float, default 60
        The time limit. Work that is forecast to overrun it is refused at once.
    progress : callable, optional
        Called with a task's name, the steps done and the steps in all.

    Returns
    -------
    Estimate

    Raises
    ------
    InputError
        If an option is bad, or a probability holds a symbol.
    BudgetError
        If it would take too long.

    References
    ----------
    Mahmood, Ali and Abdul Baki, "A survey of probabilistic reliability calculation for computer
    communication networks".

    Examples
    --------
    >>> import symrel as sr
    >>> found = monte_carlo(sr.System(sr.network("bridge"), sr.Reach(0, 3), q=1e-9), samples=1000)
    >>> found.failures, round(found.unreliability_upper, 4)
    (0, 0.0037)
    """
    check_system(system)
    samples, seed = whole_number("samples", samples, 1), whole_number("seed", seed, 0)
    if not (isinstance(confidence, Real) and 0 < float(confidence) < 1):
        raise InputError(f"confidence is {confidence!r:.60}", "give a number such as 0.95")
    work = Work(Run(max_seconds, progress=progress), MAX_LISTED if steps else 0)
    with _advising("monte-carlo", "draw fewer samples (--samples)"):
        failures = sampling.count_failures(system, work, samples, seed)
    return Estimate(
        *sampling.interval(samples - failures, samples, float(confidence)),
        *sampling.interval(failures, samples, float(confidence)),
        system.question,
        "monte-carlo",
        Steps.of(work) if steps else None,
        reliability=(samples - failures) / samples,
        unreliability=failures / samples,
        failures=failures,
        samples=samples,
        confidence=float(confidence),
        seed=seed,
    )


@contextmanager
def _advising(method: str, remedy: str) -> Iterator[None]:
    try:
        yield
    except InapplicableError as error:
        raise not_applying(method, error) from None
    except BudgetError as error:
        if error.limit and error.limit.name == "max_seconds":
            remedy += ", or raise max_seconds (--max-seconds)"
        raise error.reworded(error.cause, remedy) from None


def _rounded(value: Exact, direction: int) -> float:
    bound = as_fraction(value)
    if not isinstance(value, Fraction):
        bound *= 1 + direction * _IRRATIONAL_ERROR
    return rounded_outwards(bound, direction)
