"""How a self-healing mesh network fares as its links fail, are bypassed and are repaired."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Set
from dataclasses import astuple, dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from symrel.errors import InputError
from symrel.markov.chain import Chain, ChainSolution, Measures, Moment
from symrel.markov.coverage import Coverage, given_coverage, is_list
from symrel.markov.long_run import long_run
from symrel.markov.model import mesh_chain, read_amount, read_rates
from symrel.model.components import Graph
from symrel.model.numbers import is_sympy
from symrel.model.validation import check_flags
from symrel.support.document import (
    Block,
    Facts,
    Line,
    Record,
    Table,
    Text,
    Value,
    as_text,
    number,
    number_text,
)
from symrel.support.run import Progress, Run
from symrel.support.text import listing, printable

SOLVERS = ("squaring", "runge-kutta")

# Significant digits, and the absolute error besides. Runge-Kutta's tolerances hold for each step
# and on average over the states, so its answers are up to 100 times further off.
_PRECISION = {"long run": (15, 0.0), "squaring": (12, 0.0), "runge-kutta": (5, 1e-10)}

_STEADY = {
    "availability": "Availability",
    "unavailability": "Unavailability",
    "reward": "Expected reward",
}
_LONG_RUN = {"mttf": "Mean time to failure"} | _STEADY
_AT_A_TIME = {"reliability": "Reliability", "unreliability": "Unreliability"} | _STEADY

_MARK = " (approximate)"


@dataclass(frozen=True, repr=False)
class Survivability(Record):
    """Both models' answers: floats, fractions or SymPy expressions. Moments are always floats.

    Attributes
    ----------
    question : str
        The model in words.
    full, reduced
        Each model's `mttf`, `availability`, `unavailability`, `reward`, `moments` and `states`.
    error
        The reduced model's relative errors, reduced / full − 1; None where that has no meaning.
    coverage
        Pass it back as `coverage` to try other rates without rerouting again.
    solver : str
        The one that gave the moments.

    Examples
    --------
    >>> import symrel as sr
    >>> found = sr.survivability(links=10, coverage=0.9, stages=1)
    >>> found.full.states, found.reduced.states
    (8, 7)
    """

    question: str
    full: ChainSolution
    reduced: ChainSolution
    error: Measures
    coverage: Coverage
    solver: str

    def document(self) -> list[Block]:
        return [Line(self.question), Facts(list, self._side_by_side), self._on_screen()]

    def table(self) -> str:
        """The two models side by side; long fractions and formulas go one under the other."""
        return as_text([self._on_screen()])

    def __repr__(self) -> str:
        works, fails = map(number_text, (self.full.availability, self.full.unavailability))
        return f"<Survivability: {self.coverage.shape}; A = {works}; U = {fails}>"

    def _side_by_side(self) -> Table:
        """Each number has only the digits that its method gets right."""
        models = ["Full model", "Reduced model" + _MARK, "Relative error"]
        rows: list[list[Text]] = [["States", str(self.full.states), str(self.reduced.states), ""]]
        for label, (full, reduced, error), (digits, floor) in self._quantities():
            noise = 10.0**-digits + floor / full if isinstance(full, float) and full else 0
            miss = "" if is_sympy(error) or noise > 0.1 else _known(error, noise, 3)
            rows.append([label, _known(full, floor, digits), _known(reduced, floor, digits), miss])
        if self.full.steps is not None:
            rows.append(
                ["Runge-Kutta steps", f"{self.full.steps:,}", f"{self.reduced.steps:,}", ""]
            )
        return Table(["", *models], rows)

    def _on_screen(self) -> Table:
        table = replace(self._side_by_side(), in_snippet=False)
        if isinstance(self.full.availability, float):
            return table
        _, *models = table.headings
        stacked = [
            (label if model == models[0] else "", model, value)
            for label, *values in table.rows
            for model, value in zip(models, values, strict=True)
            if value
        ]
        return replace(table, headings=(), rows=stacked)

    def _quantities(self) -> Iterator[tuple[str, list[Any], tuple[int, float]]]:
        """Each label, with its three values and their precision."""
        columns = self.full, self.reduced, self.error
        for name, label in _LONG_RUN.items():
            values = [getattr(column, name) for column in columns]
            yield label + _MARK * (name in self.full.approximate), values, _PRECISION["long run"]
        for at in zip(*(column.moments for column in columns), strict=True):
            for name, label in _AT_A_TIME.items():
                values = [getattr(moment, name) for moment in at]
                mark = _MARK * (not {"moments", name}.isdisjoint(self.full.approximate))
                yield f"{label} at {at[0].time:.12g}{mark}", values, _PRECISION[self.solver]


def _known(value: Any, noise: float, digits: int) -> Value:
    """A value to at most `digits`, and no further than it is known if it may be off by `noise`."""
    if noise and isinstance(value, float) and not math.isinf(value):
        place = round(math.log10(noise))
        if abs(value) < 10.0**place:
            bound = number(10.0**place, 1)
            return Value(f"< {bound.text}", f"< {bound.latex}")
        digits = min(digits, math.floor(math.log10(abs(value))) - place + 1)
    shown = number(value, digits)
    return Value(lambda: printable(shown.text), lambda: shown.latex)


def survivability(
    network: Graph | None = None,
    *,
    working: Any = None,
    spare: Any = None,
    coverage: Any = None,
    links: int | None = None,
    failure_rate: Any = None,
    restoration_rate: Any = None,
    repair_rate: Any = None,
    stages: int | None = None,
    threshold: Any = None,
    bands: int | None = None,
    times: Any = (),
    exact: bool = False,
    solver: str = "squaring",
    max_seconds: float | None = None,
    progress: Progress | None = None,
) -> Survivability:
    """Solve our reconstruction of Cankaya and Nair's Markov model, in full and reduced.

    Each model's `approximate` names its measures that are only approximations: all of the reduced
    model's, and the full model's MTTF and moments if it lumps unlike sets of failed links.

    Parameters
    ----------
    network, working, spare
        A graph, and its links' working and spare capacity: one value for all, an attribute's name
        or a mapping; left out, the attributes of those names.
    coverage, links
        In place of a network: the chance of full recovery; a list of the shares of full service,
        each band and failure; or such a list for each stage. `links` is their number. An earlier
        result's `coverage` needs no more.
    failure_rate, restoration_rate, repair_rate
        The first is that of one link. One that is left out is a symbol, which gives formulas.
    stages
        How many failed links are followed; by default 3.
    threshold
        The network works while it reroutes this share of their traffic; by default 0.5.
    bands
        The grades of partial service; by default 4.
    times, solver
        Add reliability and point availability at these times, by 'squaring' or 'runge-kutta'.
    exact
        Give fractions, not floats. Results over time are always floats.
    max_seconds, progress
        As for `reliability`.

    Returns
    -------
    Survivability

    Raises
    ------
    InputError
        If the arguments do not make one model.
    BudgetError
        If the model is too large, or the time is up.

    Examples
    --------
    >>> found = survivability(
    ...     links=10, coverage=0.9, stages=1, exact=True,
    ...     failure_rate=0.001, restoration_rate=100, repair_rate=1,
    ... )
    >>> found.full.states, found.reduced.states, found.full.mttf
    (8, 7, Fraction(10181009, 10900))

    References
    ----------
    Cankaya and Nair, "Accelerated Reliability Analysis for Self-Healing SONET Networks".
    """
    check_flags(exact=exact)
    if solver not in SOLVERS:
        raise InputError(f"unknown solver {solver!r:.60}", f"choose from {', '.join(SOLVERS)}")
    rates = read_rates(failure_rate, restoration_rate, repair_rate)
    moments = _read_times(times)
    if moments and not all(isinstance(rate, Fraction) for rate in rates):
        raise InputError(
            "results over time need numbers", "give the failure, restoration and repair rates"
        )
    if solver == "runge-kutta" and not moments:
        raise InputError("Runge-Kutta solves over time", "give times (--time), such as 100")
    run = Run(max_seconds, progress=progress)
    coverage = read_coverage(
        network,
        coverage,
        working=working,
        spare=spare,
        links=links,
        stages=stages,
        threshold=threshold,
        bands=bands,
        run=run,
    )
    solve = partial(_solution, times=moments, exact=exact, solver=solver, run=run)
    full, reduced = (solve(mesh_chain(coverage, rates, reduced=flag)) for flag in (False, True))
    full = replace(full, approximate=_approximate(coverage, solver))
    reduced = replace(reduced, approximate=(*_LONG_RUN, "moments"))
    question = f"Self-healing mesh {coverage.shape}"
    return Survivability(question, full, reduced, _errors(full, reduced), coverage, solver)


def _approximate(coverage: Coverage, solver: str) -> tuple[str, ...]:
    """The names of the full model's measures that are only approximate."""
    flags = {
        "mttf": coverage.lumped,
        "reward": coverage.rounded,
        "moments": coverage.lumped or solver == "runge-kutta",
    }
    return tuple(name for name, flag in flags.items() if flag)


def read_coverage(
    network: Graph | None,
    coverage: Any,
    *,
    working: Any,
    spare: Any,
    links: int | None,
    run: Run,
    **shape: Any,
) -> Coverage:
    """The coverage, from the arguments of `survivability`. `shape` is stages, threshold, bands."""
    if coverage is None and network is not None:
        from symrel.markov.rerouting import Mesh, network_coverage

        _refuse("a network says how many links it has", links=links)
        return network_coverage(Mesh(network, working, spare), **shape, run=run)
    if isinstance(coverage, Coverage):
        given = {"network": network, "working": working, "spare": spare, "links": links}
        _refuse("an earlier result's coverage fixes the model", **given, **shape)
        return coverage
    if coverage is None or (network is None and links is None):
        raise InputError(
            "give a network with working and spare capacities, or else both coverage and the "
            "number of links (--coverage and --links)"
        )
    _refuse("coverage replaces the network", network=network, working=working, spare=spare)
    return given_coverage(coverage, links, **shape)


def _read_times(times: Any) -> list[float]:
    listed = times if is_list(times) or isinstance(times, Set) else [times]
    values = [read_amount("time", time) for time in listed]
    if not all(isinstance(value, Fraction) for value in values):
        raise InputError("a time is a formula", "give numbers such as 100")
    return list(map(float, values))


def _refuse(reason: str, **arguments: Any) -> None:
    if given := [name for name, value in arguments.items() if value is not None]:
        raise InputError(reason, f"leave out {listing(given, most=7)}")


def _solution(
    chain: Chain, times: list[float], exact: bool, solver: str, run: Run
) -> ChainSolution:
    moments: tuple[Moment, ...] = ()
    steps = None
    if times:
        from symrel.markov.transient import by_runge_kutta, by_squaring

        if not all(isinstance(rate, Fraction) for rate in chain.rates.values()):
            raise InputError("results over time need numbers", "give the coverage without symbols")
        if solver == "squaring":
            moments = by_squaring(chain, times, run)
        else:
            moments, steps = by_runge_kutta(chain, times, run)
    return ChainSolution(*long_run(chain, run, exact=exact), moments, steps, chain)


def _errors(full: ChainSolution, reduced: ChainSolution) -> Measures:
    moments = tuple(
        Moment(right.time, *map(_error, astuple(right)[1:], astuple(near)[1:]))
        for right, near in zip(full.moments, reduced.moments, strict=True)
    )
    errors = {name: _error(getattr(full, name), getattr(reduced, name)) for name in _LONG_RUN}
    return Measures(**errors, moments=moments)


def _error(full: Any, reduced: Any) -> Any:
    if full == reduced != math.inf:
        return 0.0
    if full in (0, math.inf):
        return None
    error = (reduced - full) / full
    if is_sympy(error):
        return error
    return float(error) if error < sys.float_info.max else math.inf
