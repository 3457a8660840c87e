"""How much each component matters to a system."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any, Unpack

from symrel.analysis.gradient import REMEDY, gradient_of
from symrel.engine import (
    WIDE,
    EngineOptions,
    Stats,
    StoredDiagram,
    exact_gradient,
    float_gradient,
    takes_engine_options,
)
from symrel.errors import InputError
from symrel.model.components import Component
from symrel.model.probability import HALF, default_probability
from symrel.model.replace import with_probabilities
from symrel.model.system import System, check_system, component_name, components_named
from symrel.support.document import (
    Block,
    Facts,
    OutOfRange,
    Record,
    Table,
    Text,
    as_snippet,
    as_text,
    number,
    number_text,
    plain_data,
)
from symrel.support.text import listing

_HEADINGS = ("Birnbaum", "Criticality", "Risk achievement", "Risk reduction", "Structural")
_SHOWN = 20
_DIGITS = 6


@dataclass(frozen=True)
class ComponentImportance:
    """U is the unreliability; U₁ and U₀ are the same given that the component works or has failed.

    A ratio is None where it is 0/0, as it is in a system that cannot fail.
    """

    component: Component
    birnbaum: Any
    """U₀ − U₁, which is ∂R/∂p."""
    criticality: Any
    """Birnbaum × q / U."""
    risk_achievement_worth: Any
    """U₀ / U."""
    risk_reduction_worth: Any
    """U / U₁."""
    structural: Any
    """Birnbaum when every p is 1/2."""


MEASURES = tuple(measure.name for measure in fields(ComponentImportance)[1:])


class UnknownComponentError(InputError, KeyError):
    """A key that names no one component. Being a `KeyError` lets `in` and `get` work."""

    __str__ = InputError.__str__


@dataclass(frozen=True, repr=False, eq=False)
class Importance(Mapping[Component, ComponentImportance], Record):
    """A mapping from each component that can fail to its measures, in the system's order.

    A key may also be (u, v), (u, v, key), a vertex, or the name of a risk or an element, if that
    names only one. A value has `birnbaum`, `criticality`, `risk_achievement_worth`,
    `risk_reduction_worth` and `structural`.

    Attributes
    ----------
    unreliability : float, Fraction or sympy.Expr
        That of the system.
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
    >>> sr.importance(bridge).ranked()[-1].component == sr.Link(1, 2)
    True
    """

    unreliability: Any
    question: str
    method: str
    stats: Stats
    _measures: dict[Component, ComponentImportance] = field(kw_only=True)
    _system: System = field(kw_only=True)
    _shown_unreliability: Any = field(kw_only=True)
    """A decimal in place of a float, which may have underflowed."""
    _may_matter: frozenset[Component] = field(kw_only=True)
    """The components for which a float 0 may stand for a value that is too small to hold."""

    @property
    def system(self) -> System:
        """The system that was ranked."""
        return self._system

    def ranked(self, by: str = "birnbaum") -> list[ComponentImportance]:
        """The components that matter most first: by size, for a measure may be negative.

        Formulas have no order, so their structural importance ranks them.

        Parameters
        ----------
        by : str, default 'birnbaum'
            The measure to rank by.

        Returns
        -------
        list of ComponentImportance
        """
        if by not in MEASURES:
            raise InputError(f"unknown measure {by!r:.60}", f"choose from {', '.join(MEASURES)}")
        measure = by if isinstance(self.unreliability, float | Fraction) else "structural"
        return sorted(self.values(), key=lambda row: abs(getattr(row, measure) or 0), reverse=True)

    def __getitem__(self, key: Any) -> ComponentImportance:
        if key in self._measures:
            return self._measures[key]
        found = [item for item in components_named(self._system, key) if item in self._measures]
        if len(found) == 1:
            return self._measures[found[0]]
        if found:
            remedy = "write (u, v, key), Link(u, v, key), Vertex(name) or SharedRisk(name)"
            raise UnknownComponentError(f"{key!r:.60} names {listing(found)}", remedy)
        raise UnknownComponentError(
            f"{key!r:.60} names no component that can fail", f"they are {listing(self) or 'none'}"
        )

    def __iter__(self) -> Iterator[Component]:
        return iter(self._measures)

    def __len__(self) -> int:
        return len(self._measures)

    def rows(self) -> list[tuple[str, str]]:
        """What is printed above the table, as labels and text."""
        return [
            ("Question", self.question),
            ("Unreliability", number_text(self._shown_unreliability)),
            self.stats.row(self.method),
        ]

    def document(self, by: str = "birnbaum", limit: int | None = _SHOWN) -> list[Block]:
        """What is shown of it.

        Parameters
        ----------
        by : str, default 'birnbaum'
            The measure to rank by.
        limit : int or None
            How many components to list; None for all.

        Returns
        -------
        list of blocks
        """
        return [Facts(self.rows), *[self._ranking(by, limit)] * bool(self)]

    def table(self, by: str = "birnbaum", limit: int | None = None) -> str:
        """The table as text.

        Parameters
        ----------
        by : str, default 'birnbaum'
            The measure to rank by.
        limit : int or None
            How many components to list; None for all.

        Returns
        -------
        str
        """
        return as_text([self._ranking(by, limit)])

    def latex(self, by: str = "birnbaum", limit: int | None = None) -> str:
        """The answer for a paper.

        Parameters
        ----------
        by : str, default 'birnbaum'
            The measure to rank by.
        limit : int or None
            How many components to list; None for all.

        Returns
        -------
        str
        """
        return as_snippet([self._ranking(by, limit)])

    def as_dict(self, by: str = "birnbaum", limit: int | None = None) -> dict[str, Any]:
        """The result as plain data, as the command's `--json` gives it.

        Parameters
        ----------
        by : str, default 'birnbaum'
            The measure to rank by.
        limit : int or None
            How many components to list; None for all.

        Returns
        -------
        dict
        """
        return super().as_dict() | {"components": plain_data(self.ranked(by)[:limit])}

    def __repr__(self) -> str:
        first = (component_name(self._system, row.component) for row in self.ranked())
        return f"<Importance: {self.question}; {listing(first, most=3) or 'nothing can fail'}>"

    def _ranking(self, by: str, limit: int | None) -> Table:
        rows: list[list[Text]] = []
        for row in self.ranked(by)[:limit]:
            numbers = (number(self._shown(row, measure), _DIGITS) for measure in MEASURES)
            rows.append([component_name(self._system, row.component), *numbers])
        if rest := len(self) - len(rows):
            rows.append([f"and {rest:,} more", *[""] * len(MEASURES)])
        return Table(["Component", *_HEADINGS], rows)

    def _shown(self, row: ComponentImportance, measure: str) -> Any:
        """A float that has left its range must not pass for 0 or for infinity."""
        value = getattr(row, measure)
        if not isinstance(value, float) or row.component not in self._may_matter:
            return value
        if value == math.inf and measure == "risk_achievement_worth":
            return OutOfRange.HUGE
        return OutOfRange.TINY if abs(value) < 1e-308 else value


@takes_engine_options
def importance(
    system: System, *, exact: bool = False, symbolic: bool = False, **engine: Unpack[EngineOptions]
) -> Importance:
    """The importance measures of every component that can fail, from one diagram.

    Parameters
    ----------
    system : System
        The network, what it must do, and how it fails.
    exact : bool, default False
        Give fractions, not floats.
    symbolic : bool, default False
        Give formulas, with every component that can fail working with the symbol p.

    Returns
    -------
    Importance
        Floats, each to full relative precision; fractions if `exact`; and SymPy expressions if a
        probability holds a symbol. In a system that is not monotone, a component that does harm
        by working has a negative Birnbaum importance.

    Raises
    ------
    BudgetError
        If it needs more time or memory than is allowed.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    >>> sr.importance(bridge)[1, 2].birnbaum
    0.0162
    >>> sr.importance(bridge, symbolic=True)[1, 2].birnbaum
    2*p**4 - 4*p**3 + 2*p**2
    """
    check_system(system)
    if symbolic:
        system = with_probabilities(system, dict.fromkeys(system.components, default_probability()))
    stored = StoredDiagram(system, REMEDY, **engine)
    structural = _structural(stored, exact or system.needs_formulas(exact=False))
    (total, slopes, if_works), numbers = gradient_of(system, stored, exact)
    # A component with no level never matters.
    level_of = {level.component: index for index, level in enumerate(stored.levels)}
    slopes, if_works = [*slopes, 0 * total], [*if_works, total]
    measures = {}
    with localcontext(WIDE):
        for done, component in enumerate(system.components):
            stored.report("Working out the measures", done, len(system.components))
            index = level_of.get(component, -1)
            slope, rest = slopes[index], if_works[index]
            measures[component] = ComponentImportance(
                component,
                birnbaum=numbers.result(slope),
                criticality=numbers.ratio(
                    slope * numbers.q(system.probabilities[component]), total
                ),
                risk_achievement_worth=numbers.ratio(rest + slope, total),
                risk_reduction_worth=numbers.ratio(total, rest),
                structural=structural[index],
            )
    return Importance(
        numbers.result(total),
        system.question,
        stored.diagram.method,
        stored.diagram.stats,
        _measures=measures,
        _system=system,
        _shown_unreliability=total if isinstance(total, Decimal) else numbers.result(total),
        _may_matter=_may_matter(system, {c: structural[i] for c, i in level_of.items()}),
    )


def _may_matter(system: System, structural: dict[Component, Any]) -> frozenset[Component]:
    """The components whose measures, if a float is 0, may have underflowed to it."""
    most_bits = -sys.float_info.min_exp
    if system.monotone:
        # A component that matters has a structural importance of 2 ** -levels or more.
        return frozenset(c for c, x in structural.items() if x or len(structural) > most_bits)
    # Terms can cancel, but each value is a multiple of 1 / (the product of the denominators).
    chances = (system.probabilities[component].p for component in structural)
    bits = sum(
        p.denominator.bit_length() if isinstance(p, Fraction) else most_bits for p in chances
    )
    return frozenset(structural if bits >= most_bits else ())


def _structural(stored: StoredDiagram, exact: bool) -> list[Any]:
    """The structural importance at each level, and last that of a component with no level."""
    halves = [HALF] * len(stored.levels)
    slopes = (exact_gradient if exact else float_gradient)(stored, halves).derivatives
    return list(map(Fraction if exact else float, [*slopes, 0]))
