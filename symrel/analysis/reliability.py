"""The probability that a system works."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar, Unpack

from symrel.engine import (
    METHODS,
    WIDE,
    Diagram,
    DiagramOptions,
    EngineOptions,
    Stats,
    as_decimal,
    exact_fold,
    float_fold,
    is_too_long,
    takes_engine_options,
)
from symrel.model.system import System, check_system
from symrel.support.document import Summary, probability_latex
from symrel.support.text import probability_text


@dataclass(frozen=True, repr=False)
class Reliability(Summary):
    """The probability that a system works, as `reliability` gives it.

    Attributes
    ----------
    reliability, unreliability : float, Fraction or sympy.Expr
        The probabilities that it works and that it does not, each to full relative precision.
    log10_reliability, log10_unreliability : float or None
        Finite even where a float underflows to 0; -inf for a true 0; None for a formula.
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
    >>> sr.reliability(bridge).unreliability
    0.02152
    """

    reliability: Any
    unreliability: Any
    log10_reliability: float | None
    log10_unreliability: float | None
    question: str
    method: str
    stats: Stats

    derived_fields: ClassVar = ("nines",)

    @property
    def nines(self) -> float | None:
        """-log10 of the unreliability: 3 for a reliability of 0.999."""
        return None if self.log10_unreliability is None else 0.0 - self.log10_unreliability

    def rows(self) -> list[tuple[str, str]]:
        rows = [
            ("Question", self.question),
            ("Reliability", probability_text(self.reliability, self.log10_reliability)),
            ("Unreliability", probability_text(self.unreliability, self.log10_unreliability)),
        ]
        if self.nines is not None:
            rows.append(("Nines", f"{self.nines:.2f}" if self.nines < math.inf else "never fails"))
        return [*rows, self.stats.row(self.method)]

    def latex(self) -> str:
        works = probability_latex(self.reliability, self.log10_reliability)
        fails = probability_latex(self.unreliability, self.log10_unreliability)
        return rf"R = {works}, \quad 1 - R = {fails}"

    def __repr__(self) -> str:
        (_, question), (_, works), (_, fails), *_ = self.rows()
        return f"<Reliability: {question}; R = {works}; U = {fails}>"


@takes_engine_options
def reliability(
    system: System,
    *,
    exact: bool = False,
    **engine: Unpack[EngineOptions],
) -> Reliability:
    """The probability that the system works, and the probability that it does not.

    Parameters
    ----------
    system : System
        The network, what it must do, and how it fails.
    exact : bool, default False
        Give fractions, not floats.
    method : str, default 'auto'
        'obdd-h' or 'obdd-a' (Herrmann's augmented decision diagrams), or a textbook method such as
        'factoring', which takes no `backend`, `order` or `max_memory`.

    Returns
    -------
    Reliability
        Floats, each to full relative precision; fractions if `exact`; and SymPy expressions if a
        probability holds a symbol.

    Raises
    ------
    InputError
        If an option is bad, or the method does not apply to this system.
    BudgetError
        If it needs more time or memory than is allowed.

    See Also
    --------
    polynomial, bounds, verify

    References
    ----------
    Herrmann, "Efficient Calculation of Reliability and Performability of Large Computer Networks".

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    >>> sr.reliability(bridge).reliability
    0.97848
    >>> sr.reliability(bridge, exact=True).reliability
    Fraction(12231, 12500)
    """
    if engine["method"] not in METHODS:
        return _by_textbook(system, exact, engine)
    check_system(system)
    is_formula = system.needs_formulas(exact=exact)
    diagram = Diagram(system, **engine, series_parallel=not is_formula)
    if is_formula:
        works = _formula(system, diagram)
        values: tuple[Any, Any, float | None, float | None] = (works, 1 - works, None, None)
    elif exact:
        if diagram.is_reduced and is_too_long(diagram):  # reduction can double the digits
            diagram = Diagram(system, **engine)
        works = exact_fold(diagram)
        values = (works, 1 - works, *logarithms(as_decimal(works), as_decimal(1 - works)))
    else:
        works, fails = float_fold(diagram)
        # The smaller one is the more precise; taking the other from it keeps their sum at 1.
        if works < fails:
            fails = WIDE.subtract(1, works)
        else:
            works = WIDE.subtract(1, fails)
        values = (float(works), float(fails), *logarithms(works, fails))
    return Reliability(*values, system.question, diagram.method, diagram.stats)


def _by_textbook(system: System, exact: bool, engine: DiagramOptions) -> Reliability:
    """Floats are rounded from the method's exact value."""
    from symrel.analysis.textbook import as_fraction, reliability_by

    works, effort = reliability_by(system, engine)
    how = system.question, engine["method"], effort
    if system.needs_formulas(exact=exact):
        import sympy

        works = sympy.sympify(works)
        return Reliability(works, 1 - works, None, None, *how)
    works, fails = as_fraction(works), as_fraction(1 - works)
    logs = logarithms(as_decimal(works), as_decimal(fails))
    values = (works, fails) if exact else (float(works), float(fails))
    return Reliability(values[0], values[1], logs[0], logs[1], *how)


def _formula(system: System, diagram: Diagram) -> Any:
    import sympy

    from symrel.analysis.formulas.polynomial import check_degree, polynomial_of
    from symrel.engine import symbol_fold

    values = {probability.p for probability in set(diagram.probabilities)}
    if len(values) == 1 and isinstance(symbol := values.pop(), sympy.Symbol):
        check_degree(len(diagram.components))
        return polynomial_of(system, diagram, len(diagram.components))(symbol)
    return symbol_fold(diagram)


def logarithms(works: Decimal, fails: Decimal) -> tuple[float, float]:
    def log10(value: Decimal, rest: Decimal) -> float:
        if value > rest:
            return math.log1p(-float(rest)) / math.log(10) + 0.0
        return float(WIDE.log10(value))

    return log10(works, fails), log10(fails, works)
