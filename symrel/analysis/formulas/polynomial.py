"""The reliability polynomial, and its views."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, SupportsInt, Unpack

from symrel.analysis.formulas.roots import Root, root_between, roots_inside, value_at
from symrel.engine import (
    METHODS,
    Diagram,
    EngineOptions,
    PassRunner,
    Stats,
    count_fold,
    takes_engine_options,
)
from symrel.errors import BudgetError, InputError, Limit
from symrel.model.kinds import not_monotone
from symrel.model.numbers import exact_value, is_sympy
from symrel.model.probability import ProbabilityReader
from symrel.model.system import System, check_system
from symrel.model.validation import check_flags
from symrel.support.document import Summary
from symrel.support.text import exact_text, polynomial_text

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import sympy

MAX_DEGREE = 10_000
MAX_FACTORED_DEGREE = 2_000


@dataclass(frozen=True)
class SmallestCuts:
    """The unreliability is count · q^size, plus higher powers of q."""

    size: int
    count: int


@dataclass(frozen=True, repr=False)
class Polynomial(Summary):
    """R(p) = Σ counts[k] · p^k · (1 − p)^(m − k), for m components that each work with p.

    Attributes
    ----------
    counts : tuple of int
        The working states with 0, 1, ..., m working components.
    question : str
        The requirement in words.
    method : str
        The kind of diagram, or the textbook method, that gave the answer.
    stats : Stats
        The size of the diagram and the time that it took.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    >>> found = sr.polynomial(bridge)
    >>> found(0.9), found.coefficients
    (0.97848, (0, 0, 2, 2, -5, 2))
    """

    counts: tuple[int, ...]
    question: str = field(compare=False)
    method: str = field(compare=False)
    stats: Stats = field(compare=False)
    _monotone: bool = field(default=True, compare=False, kw_only=True)

    derived_fields: ClassVar = ("coefficients", "expr", "failed_counts", "smallest_cuts")

    def __post_init__(self) -> None:
        check_flags(_monotone=self._monotone)

    @cached_property
    def coefficients(self) -> tuple[int, ...]:
        """The coefficients of p**0, p**1, ..., p**m."""
        return _expanded(self.counts)

    @cached_property
    def q_coefficients(self) -> tuple[int, ...]:
        """The coefficients of q**0, q**1, ..., q**m in the reliability, where q = 1 − p."""
        return _expanded(self.counts[::-1])

    @cached_property
    def failed_counts(self) -> tuple[int, ...]:
        """The failed states with 0, 1, ..., m failed components: the cuts, minimal or not."""
        return tuple(
            states - working
            for states, working in zip(self._states, reversed(self.counts), strict=True)
        )

    @cached_property
    def smallest_cuts(self) -> SmallestCuts | None:
        """The leading term of the unreliability; None if the system never fails."""
        cuts = (SmallestCuts(size, count) for size, count in enumerate(self.failed_counts) if count)
        return next(cuts, None)

    @cached_property
    def signature(self) -> tuple[Fraction, ...]:
        """Samaniego's: the chance that the 1st, 2nd, ..., m-th failure stops the system."""
        if not self._monotone:
            raise not_monotone(self.question, "a signature")
        has_failed = map(Fraction, self.failed_counts, self._states)
        return tuple(after - before for before, after in pairwise(has_failed))

    @cached_property
    def poly(self) -> sympy.Poly:
        """The reliability as a SymPy polynomial in p."""
        return sympy_poly(self.coefficients)

    @cached_property
    def expr(self) -> sympy.Expr:
        """The reliability as an expanded SymPy expression in p."""
        return self.poly.as_expr()

    @cached_property
    def in_q(self) -> sympy.Expr:
        """The reliability in q = 1 − p."""
        return sympy_poly(self.q_coefficients, "q").as_expr()

    @cached_property
    def factored(self) -> sympy.Expr:
        """The reliability as a product of irreducible polynomials, each positive near p = 1."""
        import sympy
        from flint import fmpz_poly

        if self.poly.degree() > MAX_FACTORED_DEGREE:
            raise BudgetError(
                f"the polynomial has degree {self.poly.degree():,}, and the limit for factoring "
                f"is {MAX_FACTORED_DEGREE:,}",
                "use it expanded",
                limit=Limit("degree", MAX_FACTORED_DEGREE),
            )
        if self.expr.is_number:
            return self.expr
        # R is positive just below p = 1, so the signs that are changed here cancel.
        content, factors = fmpz_poly(list(self.coefficients)).factor()
        signed = ((factor if factor(1) > 0 else -factor, n) for factor, n in factors)
        return sympy.Mul(
            abs(int(content)), *(sympy_poly(f.coeffs()).as_expr() ** n for f, n in signed)
        )

    @cached_property
    def _states(self) -> list[int]:
        """All the states with 0, 1, ..., m failed components."""
        from flint import fmpz_poly

        return list(map(int, (fmpz_poly([1, 1]) ** (len(self.counts) - 1)).coeffs()))

    def __call__(self, p: Any) -> Any:
        """The reliability at p, worked out exactly, since the terms cancel badly in floats.

        Parameters
        ----------
        p : number, sympy.Expr, list or array
            A float gives a float, and an int, Fraction or Decimal gives a Fraction.

        Returns
        -------
        number, sympy.Expr or array
        """
        return _evaluated(self.coefficients, p)

    def unreliability(self, *, q: Any) -> Any:
        """1 − R, to full precision however small.

        Parameters
        ----------
        q : number, sympy.Expr, list or array
            The probability that each component has failed.

        Returns
        -------
        number, sympy.Expr or array
        """
        constant, *others = self.q_coefficients
        return _evaluated([1 - constant, *(-coefficient for coefficient in others)], q)

    def solve(self, target: Any) -> Root:
        """The least p at which the reliability reaches a target.

        Parameters
        ----------
        target : number or str
            A rational number, such as 0.999 or '99.9%'.

        Returns
        -------
        Root
            Has `p` and `q` as floats, and the fractions `lower` and `upper` that enclose p.

        Raises
        ------
        InputError
            If no p reaches it.

        Examples
        --------
        >>> import symrel as sr
        >>> sr.polynomial(sr.System(sr.network("bridge"), sr.Reach(0, 3))).solve("97.848%").p
        0.9
        """
        from flint import fmpz_poly

        try:
            goal = ProbabilityReader().from_value("p", target).p
        except InputError as error:
            raise error.at("target") from None
        if not isinstance(goal, Fraction):
            raise InputError(f"target: {goal} is no rational number", "give one such as 0.999")
        if goal <= self.counts[0]:
            return Root.between(Fraction(0), Fraction(0))
        shortfall = fmpz_poly(list(self.coefficients)) * goal.denominator - goal.numerator
        if self._monotone and self.counts[-1]:  # R rises from 0 to 1, so there is one root
            return root_between(shortfall, Fraction(goal == 1), Fraction(1))
        if roots := roots_inside(shortfall):
            return roots[0][0]
        if goal == self.counts[-1]:
            return Root.between(Fraction(1), Fraction(1))
        why = "the system fails even when every component works"
        raise InputError(
            f"no p reaches the target: {why if self._monotone else 'R stays below it'}",
            "check the network and the requirement",
        )

    def rows(self) -> list[tuple[str, str]]:
        return [
            ("Question", self.question),
            ("Polynomial", str(self)),
            ("Counts", ", ".join(map(exact_text, self.counts))),
            self.stats.row(self.method),
        ]

    def latex(self) -> str:
        return "R(p) = " + polynomial_text(self.coefficients, latex=True)

    def __str__(self) -> str:
        return "R(p) = " + polynomial_text(self.coefficients)

    def __repr__(self) -> str:
        return f"<Polynomial: {self.question}; {self}>"

    @property
    def _repr_html_(self) -> NoReturn:
        raise AttributeError("a notebook would prefer HTML to the typeset formula")

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


@takes_engine_options
def polynomial(
    system: System,
    *,
    executor: Executor | None = None,
    **engine: Unpack[EngineOptions],
) -> Polynomial:
    """The reliability when every component that can fail works with the same probability p.

    Parameters
    ----------
    system : System
        Its probabilities only say which components can fail.
    executor : concurrent.futures.Executor, optional
        Shares out the passes of a large polynomial: there is one for every 62 components.

    Returns
    -------
    Polynomial

    Raises
    ------
    BudgetError
        If its degree is over 10,000, or it needs more time or memory than is allowed.

    See Also
    --------
    formula, closed_form, compare

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3))
    >>> sr.polynomial(bridge).expr
    2*p**5 - 5*p**4 + 2*p**3 + 2*p**2
    >>> sr.polynomial(bridge).counts
    (0, 0, 2, 8, 5, 1)
    """
    check_system(system)
    check_degree(len(system.components))
    if (method := engine["method"]) not in METHODS:
        if executor is not None:
            raise InputError(
                f"only the engine uses workers, and not {method!s:.60}", "leave one out"
            )
        from symrel.analysis.textbook import counts_by

        counts, effort = counts_by(system, engine)
        return Polynomial(counts, system.question, method, effort, _monotone=system.monotone)
    diagram = Diagram(system, **engine)
    passes = None
    if executor is not None:
        from symrel.analysis.formulas.parallel_counts import passes_on

        passes = passes_on(executor, system, diagram, engine)
    return polynomial_of(system, diagram, len(system.components), passes)


def check_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise BudgetError(
            f"the polynomial would have degree {degree:,}, and the limit is {MAX_DEGREE:,}",
            "ask for the reliability at a given p instead",
            limit=Limit("degree", MAX_DEGREE),
        )


def polynomial_of(
    system: System, diagram: Diagram, degree: int, passes: PassRunner | None = None
) -> Polynomial:
    """Count through a diagram, then let the components that it never met do as they like."""
    from flint import fmpz_poly

    counts = count_fold(diagram, passes)
    in_all = fmpz_poly(counts) * fmpz_poly([1, 1]) ** (degree + 1 - len(counts))
    counts = [int(in_all[working]) for working in range(degree + 1)]
    return Polynomial(
        tuple(counts), system.question, diagram.method, diagram.stats, _monotone=system.monotone
    )


def sympy_poly(coefficients: Sequence[SupportsInt], name: str = "p") -> sympy.Poly:
    """A SymPy polynomial, from the coefficients of the powers 0, 1, 2, ..."""
    import sympy

    return sympy.Poly.from_list(list(map(int, coefficients[::-1])), sympy.Symbol(name), domain="ZZ")


def _expanded(counts: Sequence[int]) -> tuple[int, ...]:
    """The coefficients of Σ counts[k] · x^k · (1 − x)^(m − k)."""
    from flint import fmpz_poly

    # With z = 1/x, the sum over x^m is that of counts[k] · (z − 1)^(m − k).
    in_z = fmpz_poly(list(reversed(counts)))(fmpz_poly([-1, 1]))
    return tuple(int(in_z[power]) for power in reversed(range(len(counts))))


def _evaluated(coefficients: Sequence[int], at: Any) -> Any:
    from flint import fmpz_poly

    if is_sympy(at):
        import sympy

        poly = sympy_poly(coefficients)
        return poly.as_expr().xreplace({poly.gen: sympy.sympify(exact_value(at), strict=True)})
    poly = fmpz_poly(list(coefficients))
    if isinstance(at, list | tuple) or getattr(at, "ndim", None):
        import numpy as np

        points = np.asarray(at)
        values = [float(value_at(poly, exact_value(point))) for point in points.flat]
        return np.array(values).reshape(points.shape)
    exact = value_at(poly, exact_value(at))
    return exact if isinstance(at, int | Fraction | Decimal | str) else float(exact)
