"""The exact distribution of a system's delay, from one dd function for each delay."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from fractions import Fraction

from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import require_kind
from symrel.model.numbers import Exact
from symrel.model.system import System
from symrel.model.validation import check_flags
from symrel.support.run import Progress, Run
from symrel.symbolic import sums
from symrel.symbolic.builder import ClauseBuilder, Variables, advising
from symrel.symbolic.manager import MAX_SECONDS


def delay_distribution(
    system: System,
    *,
    in_hops: bool = False,
    backend: str = "auto",
    order: Iterable[Hashable] | None = None,
    max_nodes: int | None = None,
    max_seconds: float = MAX_SECONDS,
    progress: Progress | None = None,
) -> dict[Fraction, Exact]:
    """The exact probability of each delay, or hop count, that can occur, smallest first.

    The options are those of `structure_function`, and the limits hold for all delays together.

    >>> from symrel import Reach, network
    >>> delay_distribution(System(network("bridge"), Reach(0, 3)), in_hops=True)
    {Fraction(2, 1): -p**4 + 2*p**2, Fraction(3, 1): 2*p**5 - 4*p**4 + 2*p**3}
    """
    check_flags(in_hops=in_hops)
    system = require_kind(system, ConnectivitySystem, "a delay")
    run = Run(max_seconds, progress=progress)
    variables = Variables(system, run, backend, order, max_nodes)
    with advising("the distribution", "delay_distribution"), variables.limited():
        functions = ClauseBuilder(system, variables).by_delay(in_hops=in_hops)
    probabilities = sums.probabilities(list(functions.values()), variables.components, system, run)
    return dict(zip(functions, probabilities, strict=True))
