"""The fold of `folds.curves`, compiled: each state holds a float for each case."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from symrel.engine.folds.plain import Factors
from symrel.engine.jit import Array, kernel
from symrel.engine.levels import Level, Outcome

# The outcomes gather millions of terms; summing them in runs keeps the rounding small.
_RUN = 512


def push_cases(
    levels: Iterable[Level], factors: Iterable[Factors], cases: int
) -> tuple[Array, Array]:
    """The weights that end in WORKS and in FAILS."""
    weights, outcomes = np.ones((1, cases)), np.zeros((2, cases))
    for (_, down, up, width, _), (q, p) in zip(levels, factors, strict=False):
        following = np.zeros((width + 2, cases))
        children = np.asarray(down, np.int32), np.asarray(up, np.int32)
        _push(weights, children, (q, p), following, outcomes)
        weights = following
    return outcomes[Outcome.WORKS], outcomes[Outcome.FAILS]


@kernel
def _push(
    weights: Array,
    children: tuple[Array, Array],
    factors: tuple[Array, Array],
    following: Array,
    outcomes: Array,
) -> None:
    states, cases = len(children[0]), weights.shape[1]
    for start in range(0, states, _RUN):
        for branch in range(2):
            factor = factors[branch]
            for state in range(start, min(start + _RUN, states)):
                parent, child = weights[state], following[children[branch][state]]
                for case in range(cases):
                    child[case] += parent[case] * factor[case]
        for outcome in (-2, -1):
            for case in range(cases):
                outcomes[outcome, case] += following[outcome, case]
                following[outcome, case] = 0
