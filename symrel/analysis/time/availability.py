"""A system whose components fail and are repaired, in the long run."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache
from operator import truediv
from typing import Any, Unpack

from symrel.analysis.gradient import REMEDY, gradient_of
from symrel.analysis.reliability import reliability
from symrel.engine import (
    WIDE,
    EngineOptions,
    Stats,
    StoredDiagram,
    as_decimal,
    float_fold,
    takes_engine_options,
)
from symrel.errors import InputError
from symrel.model.components import Component
from symrel.model.kinds import require_monotone
from symrel.model.lifetimes import ByKind, read_values, timed_system
from symrel.model.numbers import Exact
from symrel.model.probability import ProbabilityReader
from symrel.model.replace import lacks_probabilities
from symrel.model.system import System, check_system, component_name
from symrel.support.document import OutOfRange, Summary, number_latex, number_text
from symrel.support.latex import latex_lines
from symrel.support.run import Run
from symrel.support.text import listing

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "years": 365 * 86_400}
UNITS = tuple(SECONDS)

# Beneath this availability, the slopes that make up the frequency may count as negligible.
_LEAST_AVAILABILITY = Decimal("1e-290")


@dataclass(frozen=True, repr=False)
class Availability(Summary):
    """A repaired system in the long run, as floats, fractions or SymPy expressions.

    The frequencies and mean times are None if the system only has probabilities.

    Attributes
    ----------
    availability, unavailability
        The shares of time that the system is up and down.
    downtime_per_year
        In `unit`. A year has 365 days.
    failure_frequency, failures_per_year
        How often the system goes down: per `unit`, and per year.
    mean_up_time, mean_down_time
        In `unit`.
    unit : str
        The unit of all times, such as 'hours'.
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
    >>> round(sr.availability(bridge).downtime_per_year, 4)  # 8,760 hours times 0.02152
    188.5152
    """

    availability: Any
    unavailability: Any
    downtime_per_year: Any
    failure_frequency: Any
    failures_per_year: Any
    mean_up_time: Any
    mean_down_time: Any
    unit: str
    question: str
    method: str
    stats: Stats
    _system: System = field(kw_only=True, compare=False)
    _repair_times: Mapping[Component, Exact] = field(kw_only=True, compare=False)
    _engine: EngineOptions = field(kw_only=True, compare=False)
    _shown: tuple[Any, ...] = field(kw_only=True, compare=False)
    """The seven numbers, with decimals in place of floats, which may have left their range."""

    @property
    def system(self) -> System:
        """The system with each component's availability as its p, for other analyses."""
        return self._system

    def at(self, times: Any) -> Any:
        """The availability over time, from a start with all working and with exponential laws.

        Parameters
        ----------
        times : number or iterable
            In `unit`.

        Returns
        -------
        array
            A row of availabilities and a row of unavailabilities.
        """
        from symrel.analysis.time.point_availability import point_availability

        return point_availability(self._system, self._repair_times, times, self._engine)

    @property
    def settling_time(self) -> float:
        """The time constant of the component that is slowest to near its long-run availability."""
        from symrel.analysis.time.point_availability import repair_laws

        laws = repair_laws(self._system, self._repair_times).values()
        return max((law.settling_time for law in laws), default=0.0)

    def rows(self) -> list[tuple[str, str]]:
        shown = [(label, f"{number_text(x)}{unit}") for label, x, unit in self._quantities()]
        return [("Question", self.question), *shown, self.stats.row(self.method)]

    def latex(self) -> str:
        lines = (
            rf"\mbox{{{label}}} & {number_latex(value)}" + (rf"\mbox{{{unit}}}" if unit else "")
            for label, value, unit in self._quantities()
        )
        return latex_lines("array", lines, columns="ll")

    def __repr__(self) -> str:
        works, fails = map(number_text, self._shown[:2])
        return f"<Availability: {self.question}; A = {works}; U = {fails}>"

    def _quantities(self) -> list[tuple[str, Any, str]]:
        works, fails, downtime, frequency, per_year, up, down = self._shown
        quantities = [
            ("Availability", works, ""),
            ("Unavailability", fails, ""),
            ("Downtime per year", downtime, self._time_unit(downtime)),
            ("Failure frequency", frequency, f" per {self.unit[:-1]}"),
            ("Failures per year", per_year, ""),
            ("Mean up time", up, self._time_unit(up)),
            ("Mean down time", down, self._time_unit(down)),
        ]
        return [quantity for quantity in quantities if quantity[1] is not None]

    def _time_unit(self, time: Any) -> str:
        """The unit, and then the time in the unit that suits it if that is another."""
        if time == math.inf:
            return ""
        time = _as_float(time)
        seconds = time * SECONDS[self.unit] if isinstance(time, float | Fraction) else 0
        suited = next((unit for unit in reversed(UNITS) if seconds >= SECONDS[unit]), "seconds")
        if suited == self.unit or not 1e-300 < seconds < 1e300:
            return f" {self.unit}"
        number = number_text(float(seconds / SECONDS[suited]), 4)
        return f" {self.unit} ({number} {suited[:-1] if number == '1' else suited})"


@takes_engine_options
def availability(
    system: System,
    *,
    mtbf: Any = None,
    mttr: Any = None,
    node_mtbf: Any = None,
    node_mttr: Any = None,
    srlg_mtbf: Any = None,
    srlg_mttr: Any = None,
    unit: str = "hours",
    exact: bool = False,
    **engine: Unpack[EngineOptions],
) -> Availability:
    """The share of time that the system is up, its downtime, and how often it fails.

    Mean times take the place of the system's probabilities. With no times anywhere, the
    probabilities give the availability and the downtime alone.

    Parameters
    ----------
    system : System
        The network, what it must do, and how it fails.
    mtbf, mttr : number, str or mapping, optional
        How long a link is up, and then down, on average: one value for all, an attribute's name or
        a mapping. Left out, the attributes `mtbf` and `mttr` are used.
    node_mtbf, node_mttr, srlg_mtbf, srlg_mttr : optional
        The same for vertices and for shared risks.
    unit : {'hours', 'seconds', 'minutes', 'days', 'years'}
        The unit of all times.
    exact : bool, default False
        Give fractions, not floats.

    Returns
    -------
    Availability

    Raises
    ------
    InputError
        If a component has one mean time without the other, or if there are times and the system is
        not monotone.
    BudgetError
        If it needs more time or memory than is allowed.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3))
    >>> repaired = sr.availability(bridge, mtbf=900, mttr=100, exact=True)
    >>> repaired.availability, repaired.failure_frequency
    (Fraction(12231, 12500), Fraction(441, 1000000))
    """
    check_system(system)
    if unit not in UNITS:
        raise InputError(f"unknown unit {unit!r:.60}", f"choose from {', '.join(UNITS)}")
    up_times = read_values(system, "mtbf", ByKind(mtbf, node_mtbf, srlg_mtbf))
    down_times = read_values(system, "mttr", ByKind(mttr, node_mttr, srlg_mttr))
    if up_times or down_times:
        require_monotone(system, "the failure frequency, which mtbf and mttr ask for,")
        system = _repaired_system(system, up_times, down_times)
        cycles = {component: time + down_times[component] for component, time in up_times.items()}
        stored = StoredDiagram(system, REMEDY, **engine)
        works, fails, frequency, up, down = _long_run(system, stored, cycles, exact)
        method, stats = stored.diagram.method, stored.diagram.stats
    elif lacks_probabilities(system):
        raise InputError(
            "nothing says how often components fail",
            "give mtbf and mttr (--mtbf and --mttr) or attributes with those names, or else "
            "probabilities",
        )
    else:
        found = reliability(system, exact=exact, **engine)
        works, fails, frequency, up, down = found.reliability, found.unreliability, None, None, None
        if isinstance(works, float):
            works = _in_full(works, found.log10_reliability)
            fails = _in_full(fails, found.log10_unreliability)
        method, stats = found.method, found.stats
    year = SECONDS["years"] // SECONDS[unit]
    with localcontext(WIDE):
        per_year = None if frequency is None else frequency * year
        shown = [works, fails, fails * year, frequency, per_year, up, down]
    numbers = list(map(_as_float, shown))
    if isinstance(frequency, Decimal) and 0 < works < _LEAST_AVAILABILITY:
        shown[3:5] = (OutOfRange.TINY if rate < 1e-308 else rate for rate in numbers[3:5])
    later: EngineOptions = {**engine, "run": Run(max_memory=engine["run"].memory.requested)}
    values: tuple[Any, ...] = (*numbers, unit, system.question, method, stats)
    return Availability(
        *values, _system=system, _repair_times=down_times, _engine=later, _shown=tuple(shown)
    )


def _repaired_system(
    system: System, up_times: dict[Component, Exact], down_times: dict[Component, Exact]
) -> System:
    for name, lacking in (
        ("mttr", [component for component in up_times if component not in down_times]),
        ("mtbf", [component for component in down_times if component not in up_times]),
    ):
        if lacking:
            names = listing(component_name(system, component) for component in lacking)
            raise InputError(f"no {name} for {names}", "give both mtbf and mttr, in the same unit")
    reader = ProbabilityReader()
    chance = cache(lambda up, down: reader.from_attributes({"mtbf": up, "mttr": down}))
    chances = {component: chance(up, down_times[component]) for component, up in up_times.items()}
    return timed_system(system, chances, "mtbf and mttr")  # type: ignore[arg-type]


def _long_run(
    system: System, stored: StoredDiagram, cycles: dict[Component, Exact], exact: bool
) -> tuple[Any, ...]:
    """The availability, the unavailability, the frequency, and the mean up and down times.

    A component fails once in each of its cycles, and the system with it if it is critical then.
    """
    (fails, slopes, _), numbers = gradient_of(system, stored, exact)
    lengths = [cycles[level.component] for level in stored.levels]
    ratio = numbers._replace(quotient=truediv).ratio
    if not isinstance(fails, Decimal):
        fails = numbers.result(fails)
        frequency = sum(map(truediv, map(numbers.result, slopes), lengths), 0 * fails)
        return 1 - fails, fails, frequency, ratio(1 - fails, frequency), ratio(fails, frequency)
    with localcontext(WIDE):
        frequency = sum(map(truediv, slopes, map(cache(as_decimal), lengths)), Decimal(0))
        works = 1 - fails
        if works < fails:  # the smaller of the two must be summed on its own
            works, _ = float_fold(stored.diagram)
            fails = 1 - works
        shares = works, fails, frequency
        if 0 < works < _LEAST_AVAILABILITY:
            return *shares, None, None
        return *shares, ratio(works, frequency), ratio(fails, frequency)


def _in_full(share: float, log10: Any) -> float | Decimal:
    """A probability, recovered from its logarithm if the float has underflowed."""
    has_underflowed = share < sys.float_info.min and log10 > -math.inf
    return WIDE.power(10, Decimal(log10)) if has_underflowed else share


def _as_float(number: Any) -> Any:
    """A decimal as a float. Fractions, formulas and None stay as they are."""
    return float(number) if isinstance(number, Decimal) else number
