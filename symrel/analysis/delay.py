"""How late messages arrive: the distribution of the delay and of the hop count."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, Unpack

from symrel.analysis.distribution import Delay, Moments, moments
from symrel.analysis.interval import rounded_towards
from symrel.engine import Diagram, EngineOptions, takes_engine_options
from symrel.model.components import Link, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.delays import Lengths, Rounding
from symrel.model.kinds import require_kind
from symrel.model.system import System

# Far more than the relative error that floats leave in a mean.
_FLOAT_ERROR = Fraction(1, 10**9)


@takes_engine_options
def delay(
    system: System,
    *,
    exact: bool = False,
    polynomial: bool = False,
    resolution: Any = None,
    **engine: Unpack[EngineOptions],
) -> Delay:
    """The distribution of the system's delay.

    A path's delay is that of its links and its interior vertices. A source's delay is the c-th
    smallest of its shortest paths to a target group, and the largest of these over the groups; the
    system's delay combines the sources in the same way (Herrmann's OBDD-Ap and OBDD-Hp).

    Parameters
    ----------
    system : System
        With delays, and a requirement that has sources.
    exact : bool, default False
        Give fractions, not floats.
    polynomial : bool, default False
        Give polynomials, with every component that can fail working with the same symbol p.
    resolution : number, optional
        Round each delay to a multiple of this, which makes fewer states.

    Returns
    -------
    Delay

    Raises
    ------
    InputError
        If the system has no source, or a link has no delay.
    BudgetError
        If it needs more time or memory than is allowed.

    References
    ----------
    Herrmann, "Efficient Calculation of Reliability and Performability of Large Computer Networks".

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9, delay=0.1, node_delay=0.2)
    >>> sr.delay(bridge).distribution
    {0.4: 0.9639, 0.7: 0.01458}
    """
    return _measured(system, resolution, False, exact, polynomial, engine)


@takes_engine_options
def hops(
    system: System,
    *,
    exact: bool = False,
    polynomial: bool = False,
    **engine: Unpack[EngineOptions],
) -> Delay:
    """The distribution of the hop count: `delay`, with 1 for each link and 0 for each vertex.

    Parameters
    ----------
    system : System
        With a requirement that has sources.
    exact : bool, default False
        Give fractions, not floats.
    polynomial : bool, default False
        Give polynomials, with every component that can fail working with the same symbol p.

    Returns
    -------
    Delay

    Raises
    ------
    InputError
        If the system has no source.
    BudgetError
        If it needs more time or memory than is allowed.

    References
    ----------
    Herrmann, "Efficient Calculation of Reliability and Performability of Large Computer Networks".

    Examples
    --------
    >>> import symrel as sr
    >>> sr.hops(sr.System(sr.network("bridge"), sr.Reach(0, 3))).distribution
    {2: -p**4 + 2*p**2, 3: 2*p**5 - 4*p**4 + 2*p**3}
    """
    return _measured(system, None, True, exact, polynomial, engine)


def _measured(
    system: System,
    resolution: Any,
    in_hops: bool,
    exact: bool,
    polynomial: bool,
    engine: EngineOptions,
) -> Delay:
    system = require_kind(system, ConnectivitySystem, "a hop count" if in_hops else "a delay")
    system.requirement.check_has_sources(system.vertices)
    lengths = system.lengths(in_hops=in_hops)
    rounding = Rounding(lengths, resolution)
    diagram = Diagram(system, measure=rounding.lengths, **engine)
    values = moments(system, diagram, exact=exact, polynomial=polynomial)
    error = _mean_error(lengths, rounding.lengths, values)
    return Delay(
        distribution=values.distribution,
        mean=values.mean,
        variance=values.variance,
        reliability=values.works,
        unreliability=values.fails,
        log10_reliability=values.logarithms[0],
        log10_unreliability=values.logarithms[1],
        in_hops=in_hops,
        resolution=rounding.resolution,
        mean_error=rounded_towards(error, 1),
        question=system.question,
        method=diagram.method,
        stats=diagram.stats,
        _mean_error=error,
        _shares=values.shares,
        _delays=tuple(values.by_value),
    )


def _mean_error(true: Lengths, rounded: Lengths, values: Moments) -> Fraction:
    """A bound on how far the rounding of the lengths has moved the mean.

    No path is off by more than the largest errors of as many links and vertices as it can have.
    Nor, unless a delay has been rounded to 0, by more than the largest relative error.
    """
    errors = {item: abs(rounded[item] - length) for item, length in true.items()}
    vertices, links = (
        sorted((error for item, error in errors.items() if isinstance(item, kind)), reverse=True)
        for kind in (Vertex, Link)
    )
    bound = Fraction(sum(links[: len(vertices) - 1] + vertices[: max(0, len(vertices) - 2)]))
    moved = [item for item, error in errors.items() if error]
    if not moved or not all(rounded[item] for item in moved):
        return bound
    most_mean = max(values.by_value, default=Fraction(0))
    if isinstance(mean := values.mean, float | Fraction):
        most_mean = min(most_mean, Fraction(mean) * (1 + _FLOAT_ERROR * isinstance(mean, float)))
    return min(bound, most_mean * max(errors[item] / rounded[item] for item in moved))
