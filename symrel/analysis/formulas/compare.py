"""Which of two systems is the more reliable, and for which p."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import cycle, islice
from typing import TYPE_CHECKING, Any, ClassVar, Unpack

from symrel.analysis.formulas.polynomial import Polynomial, polynomial, sympy_poly
from symrel.analysis.formulas.roots import Root, roots_inside
from symrel.engine import EngineOptions, takes_engine_options
from symrel.model.system import System, check_system
from symrel.model.validation import checks_flags
from symrel.support.document import Block, Facts, Remark, Summary
from symrel.support.latex import latex_lines
from symrel.support.text import counted, polynomial_text

if TYPE_CHECKING:
    import sympy
    from flint import fmpz_poly


@dataclass(frozen=True, repr=False)
class Comparison(Summary):
    """Two reliability polynomials, compared over 0 < p < 1.

    Attributes
    ----------
    first, second : Polynomial
        The two that were compared.
    crossings : tuple of Root
        Where the lead changes hands, in order.
    touches : tuple of Root
        Where the two are equal and the lead does not change.
    leaders : tuple of str
        'first' or 'second': the better one from p = 0 on, then after each crossing.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    >>> sr.compare(bridge, sr.System(sr.network("complete:2"), sr.Reach(0, 1))).leaders
    ('second', 'first')
    """

    first: Polynomial
    second: Polynomial
    crossings: tuple[Root, ...]
    touches: tuple[Root, ...]
    leaders: tuple[str, ...]

    derived_fields: ClassVar = ("better", "difference")

    @property
    def better(self) -> str:
        """'first' or 'second' if that one is never worse; otherwise 'equal' or 'depends'."""
        if self.crossings:
            return "depends"
        return self.leaders[0] if self.leaders else "equal"

    @cached_property
    def difference(self) -> sympy.Expr:
        """The first reliability minus the second."""
        return sympy_poly(self._coefficients).as_expr()

    @property
    def verdict(self) -> str:
        """The result in words."""
        if self.crossings:
            return f"neither is better for all p: {counted(len(self.crossings), 'crossing')}"
        if not self.leaders:
            return "they are equally reliable for all p"
        exception = ", except where they touch" if self.touches else ""
        return f"the {self.better} is better for all 0 < p < 1{exception}"

    @property
    def _coefficients(self) -> list[int]:
        return [int(coefficient) for coefficient in _difference(self.first, self.second).coeffs()]

    @checks_flags
    def rows(self, *, exact: bool = False) -> list[tuple[str, str]]:
        """The result as it is printed.

        Parameters
        ----------
        exact : bool, default False
            Give each root as the fractions that enclose it.

        Returns
        -------
        list of (label, text)
        """
        rows = [
            (label, f"{side.question}; {counted(len(side.counts) - 1, 'component')} can fail")
            for label, side in (("First", self.first), ("Second", self.second))
        ]
        rows.append(("Verdict", self.verdict))
        if self.crossings:
            rows.append(("Near p = 0", f"the {self.leaders[0]} is better"))
        for root, leader in zip(self.crossings, self.leaders[1:], strict=True):
            rows.append(("Crossing", f"{root.text(exact=exact)}; then the {leader} is better"))
        rows += [("Touch", root.text(exact=exact)) for root in self.touches]
        return [*rows, ("Difference", "R1 - R2 = " + polynomial_text(self._coefficients))]

    @checks_flags
    def latex(self, *, exact: bool = False) -> str:
        """The answer for a paper.

        Parameters
        ----------
        exact : bool, default False
            Give each root as the fractions that enclose it.

        Returns
        -------
        str
        """
        lines = ["R_1(p) - R_2(p) = " + polynomial_text(self._coefficients, latex=True)]
        lines.append(rf"\text{{{self.verdict.replace('0 < p < 1', '$0 < p < 1$')}}}")
        for root, leader in zip(self.crossings, self.leaders[1:], strict=True):
            lines.append(rf"\text{{the {leader} leads from }} {root.latex(exact=exact)}")
        lines += [rf"\text{{they touch at }} {root.latex(exact=exact)}" for root in self.touches]
        return latex_lines("gathered", lines)

    @checks_flags
    def document(self, *, exact: bool = False) -> list[Block]:
        """What is shown of it.

        Parameters
        ----------
        exact : bool, default False
            Give each root as the fractions that enclose it.

        Returns
        -------
        list of blocks
        """
        facts = Facts(lambda: self.rows(exact=exact), lambda: self.latex(exact=exact))
        return [Remark(f"against: {self.second.question}"), facts]

    @checks_flags
    def as_dict(self, *, exact: bool = False) -> dict[str, Any]:
        """The result as plain data, as the command's `--json` gives it.

        Parameters
        ----------
        exact : bool, default False
            Makes no difference: each root has both its floats and its fractions.

        Returns
        -------
        dict
        """
        question = f"{self.first.question}; against: {self.second.question}"
        return {"question": question} | super().as_dict()

    def __repr__(self) -> str:
        return f"<Comparison: {'; '.join([self.verdict, *map(str, self.crossings)])}>"


@takes_engine_options
def compare(
    first: System | Polynomial,
    second: System | Polynomial,
    **engine: Unpack[EngineOptions],
) -> Comparison:
    """Compare two systems when every component that can fail works with the same p.

    The verdict is proved, by isolating the roots of the difference exactly.

    Parameters
    ----------
    first, second : System or Polynomial
        The other options hold for both; to give each its own, pass the results of `polynomial`.

    Returns
    -------
    Comparison

    Raises
    ------
    BudgetError
        If it needs more time or memory than is allowed.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3))
    >>> compare(bridge, sr.System(sr.network("complete:2"), sr.Reach(0, 1)))
    <Comparison: neither is better for all p: 1 crossing; p = 0.5 (q = 0.5)>
    """
    for side in (first, second):
        if not isinstance(side, Polynomial):
            check_system(side)
    first, second = (
        side if isinstance(side, Polynomial) else polynomial(side, **engine)
        for side in (first, second)
    )
    difference = _difference(first, second)
    if difference.degree() < 0:
        return Comparison(first, second, (), (), ())
    roots = roots_inside(difference)
    crossings = tuple(root for root, times in roots if times % 2)
    touches = tuple(root for root, times in roots if not times % 2)
    near_zero = next(coefficient for coefficient in difference.coeffs() if coefficient)
    turns = cycle(("first", "second") if near_zero > 0 else ("second", "first"))
    return Comparison(first, second, crossings, touches, tuple(islice(turns, len(crossings) + 1)))


def _difference(first: Polynomial, second: Polynomial) -> fmpz_poly:
    from flint import fmpz_poly

    return fmpz_poly(list(first.coefficients)) - fmpz_poly(list(second.coefficients))
