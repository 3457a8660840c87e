"""The chain's state at given times, by squaring or by the paper's Runge-Kutta method."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from symrel.errors import BudgetError, Limit, SymrelError
from symrel.markov.chain import Chain, Moment
from symrel.support.run import Run

MAX_STEPS = 2_000_000

_STABLE_STEP = 3.3  # over the fastest rate: where the Dormand-Prince pair stops being stable
_RELATIVE_TOLERANCE, _ABSOLUTE_TOLERANCE = 1e-6, 1e-12


def by_squaring(chain: Chain, times: Sequence[float], run: Run) -> tuple[Moment, ...]:
    """The measures at each time. Every probability keeps its relative precision, however small."""
    matrices = _rate_matrices(chain)
    moments = []
    for done, time in enumerate(times):
        run.report("Solving over time", done, len(times))
        moments.append(_moment(chain, time, *(_exponential(m, time, run)[0] for m in matrices)))
    return tuple(moments)


def by_runge_kutta(
    chain: Chain, times: Sequence[float], run: Run
) -> tuple[tuple[Moment, ...], int]:
    """The measures at each time, and the steps taken.

    The chain for availability, and that for reliability, which stays failed, advance together.
    """
    from scipy.integrate import RK45
    from scipy.linalg import block_diag

    rates = block_diag(*_rate_matrices(chain))
    leaving, end = rates.sum(axis=1), max(times)
    if (needed := leaving.max() * end / _STABLE_STEP) > MAX_STEPS:
        raise BudgetError(
            f"Runge-Kutta needs about {needed:.2g} steps, over the limit of {MAX_STEPS:,}",
            "use the default solver, or a shorter time",
            limit=Limit("steps", MAX_STEPS),
        )
    change = rates.T - np.diag(leaving)
    start = np.zeros(len(rates))
    start[[0, len(rates) // 2]] = 1
    solver = RK45(
        lambda _, y: change @ y, 0, start, end, rtol=_RELATIVE_TOLERANCE, atol=_ABSOLUTE_TOLERANCE
    )
    steps, moments = 0, {}
    for time in sorted(times):
        while solver.t < time:
            if problem := solver.step():
                raise SymrelError(f"Runge-Kutta stopped ({problem})", "use the default solver")
            steps += 1
            run.report("Runge-Kutta", int(1000 * solver.t / end), 1000)
        chances = solver.y if solver.t == time else solver.dense_output()(time)
        moments[time] = _moment(chain, time, *np.split(np.maximum(chances, 0), 2))
    return tuple(moments[time] for time in times), steps


def _rate_matrices(chain: Chain) -> tuple[Any, Any]:
    """The rates between reachable states; then the same with no way out of a failed state."""
    states = chain.reachable
    place = {state.name: index for index, state in enumerate(states)}
    rates = np.zeros((len(states), len(states)))
    for (source, target), rate in chain.rates.items():
        rates[place[source], place[target]] = rate
    return rates, rates * [[state.kind != "failed"] for state in states]


def _exponential(rates: Any, time: float, run: Run) -> Any:
    """The transition probabilities over `time`: those of a short step, squared again and again.

    The step's series is uniformised, so it has no negative term to cancel. SciPy's `expm` bounds
    only the error of the whole matrix, which says nothing of a probability of 1e-30.
    """
    leaving = rates.sum(axis=1)
    squarings = max(0, math.frexp(leaving.max() * time)[1])
    step = (rates + np.diag(leaving.max() - leaving)) * math.ldexp(time, -squarings)
    term = total = np.eye(len(rates))
    order = 0
    while (term > total * 1e-17).any():
        run.check()
        order += 1
        term = term @ step / order
        total = total + term
    for _ in range(squarings):
        run.check()
        total = _normalised(total)  # or else each squaring doubles the rounding error of a row
        total = total @ total
    return _normalised(total)


def _normalised(rows: Any) -> Any:
    return rows / rows.sum(axis=1, keepdims=True)


def _moment(chain: Chain, time: float, repaired: Any, absorbed: Any) -> Moment:
    states = chain.reachable
    alive = np.array([state.kind != "failed" for state in states])
    working = np.array([state.kind == "working" for state in states])
    reward = repaired @ [float(state.reward) for state in states]
    parts = absorbed[alive], absorbed[~alive], repaired[working], repaired[~working], reward
    return Moment(time, *(min(float(part.sum()), 1.0) for part in parts))
