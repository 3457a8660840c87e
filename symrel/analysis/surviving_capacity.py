"""How much of a traffic system's capacity survives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Unpack

from symrel.analysis.distribution import (
    aligned,
    as_key,
    key_text,
    moments,
    sum_of_masses,
    value_text,
)
from symrel.engine import Diagram, EngineOptions, Stats, takes_engine_options
from symrel.model.kinds import require_kind
from symrel.model.traffic import TrafficSystem
from symrel.model.traffic.capacity import read_capacity
from symrel.support.document import Summary
from symrel.support.text import counted


@dataclass(frozen=True, repr=False)
class SurvivingCapacity(Summary):
    """How much capacity survives. The values are all floats, all fractions or all formulas.

    Attributes
    ----------
    distribution : mapping
        The probability of each capacity, in rising order. It sums to 1.
    mean, variance
        Those of the capacity.
    question : str
        The requirement in words.
    method : str
        The kind of diagram, or the textbook method, that gave the answer.
    stats : Stats
        The size of the diagram and the time that it took.

    Examples
    --------
    >>> import symrel as sr
    >>> system = sr.traffic_system({"main": ["a"], "spare": ["c"]}, demand=1, p=0.9)
    >>> sr.surviving_capacity(system).at_least(2)
    0.81
    """

    distribution: Mapping[Any, Any]
    mean: Any
    variance: Any
    question: str
    method: str
    stats: Stats
    _full: Fraction

    def at_least(self, demand: Any) -> Any:
        """The reliability for a demand.

        Parameters
        ----------
        demand : number or str
            A capacity, or a share of the full one such as '50%'.

        Returns
        -------
        float, Fraction or sympy.Expr
        """
        key = as_key(
            read_capacity("the demand", demand, self._full), exact=not isinstance(self.mean, float)
        )
        return sum_of_masses([x for c, x in self.distribution.items() if c >= key], like=self.mean)

    def rows(self) -> list[tuple[str, str]]:
        return [
            ("Question", self.question),
            ("Mean capacity", value_text(self.mean)),
            ("Variance", value_text(self.variance)),
            self.stats.row(self.method),
            *(
                (f"P(capacity = {key_text(c)})", value_text(x))
                for c, x in self.distribution.items()
            ),
        ]

    def latex(self) -> str:
        return aligned("C", self.distribution, {"E[C]": self.mean})

    def __repr__(self) -> str:
        return f"<SurvivingCapacity: {self.question}; mean {value_text(self.mean)}>"


@takes_engine_options
def surviving_capacity(
    system: TrafficSystem,
    *,
    exact: bool = False,
    polynomial: bool = False,
    **engine: Unpack[EngineOptions],
) -> SurvivingCapacity:
    """The distribution of the working paths' capacity, whatever the demand.

    Parameters
    ----------
    system : TrafficSystem
        From `traffic_system` or `routed_system`.
    exact : bool, default False
        Give fractions, not floats.
    polynomial : bool, default False
        Give polynomials, with every component that can fail working with the same symbol p.

    Returns
    -------
    SurvivingCapacity

    Raises
    ------
    InputError
        If the system has no traffic paths.
    BudgetError
        If it needs more time or memory than is allowed.

    References
    ----------
    Koizumi and Hayashi, "BDD Method for Evaluating Reliability of Traffic-Path-Based Network
    Model".

    Examples
    --------
    >>> import symrel as sr
    >>> system = sr.traffic_system({"main": ["a"], "spare": ["c"]}, demand=1, p=0.9)
    >>> sr.surviving_capacity(system).distribution
    {0: 0.01, 1: 0.18, 2: 0.81}
    """
    require_kind(system, TrafficSystem, "a capacity", "use traffic_system or routed_system")
    diagram = Diagram(system, measure="capacity", **engine)
    found = moments(system, diagram, exact=exact, polynomial=polynomial)
    question = f"the capacity of {counted(len(system.paths), 'traffic path')}"
    return SurvivingCapacity(
        found.distribution,
        found.mean,
        found.variance,
        question,
        diagram.method,
        diagram.stats,
        system.full_capacity,
    )
