"""The value of the engine's levels, both modulo a prime and in floats, by the check's own sums.

A large diagram's exact fraction is far too dear, and a residue says nothing about a float. But if
the residue of some levels is right, so is their exact value, and then so are floats that are summed
over the same levels with the same probabilities. Nothing about the levels has to be trusted.
"""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from math import frexp

import numpy as np

from symrel.check.stored import MalformedDiagramError
from symrel.engine import Level, Outcome
from symrel.errors import BudgetError, Limit
from symrel.potts.primes import WORD, residue, word_inverse
from symrel.support.jit import Array, high_word, kernel
from symrel.support.run import Run
from symrel.symbolic.sums import DECIMALS

_RESIDUE, _FLOAT = range(2)
_STATE_BYTES = 16
# The outcomes are negative, and have the cells before the states'.
_FIRST_STATE = 2
_WORKS, _FAILS = Outcome.WORKS + _FIRST_STATE, Outcome.FAILS + _FIRST_STATE
_TOTAL, _UNDERFLOWS = 2, 3
"""With `_WORKS` and `_FAILS`, the places of a level's sums."""

_TINY = 2.0**-900
_MOST_LOST = Decimal("1e-15")
_RUN = 512  # the outcomes gather millions of terms; summing them in runs keeps the rounding small


class Refold:
    """Takes the levels one by one. `chances` has the p of each. No term is negative."""

    def __init__(self, root: int, chances: Sequence[Fraction], prime: int, run: Run) -> None:
        self.chances, self.prime, self._run = chances, prime, run
        self._inverse = word_inverse(prime)
        self._done = 0
        # A state's two numbers lie side by side, so that one fetch from memory brings both.
        self._cells = np.zeros((_FIRST_STATE + (root == 0), 2), np.int64)
        self._cells[-1, _RESIDUE] = self._cells.view(np.float64)[-1, _FLOAT] = 1
        self._total, self._unit, self._lost = 1.0, Decimal(1), Decimal(0)
        self._residue = int(root == Outcome.WORKS)
        self._works, self._fails = Decimal(self._residue), Decimal(int(root == Outcome.FAILS))

    def add(self, level: Level) -> None:
        down, up = np.asarray(level.down, np.int32), np.asarray(level.up, np.int32)
        states = len(self._cells) - _FIRST_STATE
        if not len(down) == len(up) == states or self._done == len(self.chances):
            raise self._misfit()
        if not 0 <= (p := self.chances[self._done]) <= 1:
            raise MalformedDiagramError("a level's probability is not between 0 and 1")
        # The engine needs more than this for the same states, and they share one budget.
        if (memory := self._run.memory).is_below(2 * _STATE_BYTES * (states + level.next_width)):
            cause = f"summing the engine's levels again needs more than half of {memory}"
            raise memory.exceeded(cause, "a smaller network")
        # A power of two keeps the level's total near 1, however small its probability is.
        scale = 2.0 ** -frexp(self._total)[1]
        following, sums = np.zeros((_FIRST_STATE + level.next_width, 2), np.int64), np.zeros(4)
        cells = self._cells, self._cells.view(np.float64), following, following.view(np.float64)
        modular = residue(p, self.prime) * WORD % self.prime, self.prime, self._inverse
        if not _push(*cells, down, up, float(1 - p), float(p), scale, *modular, sums):
            raise self._misfit()
        self._cells, self._total, self._done = following, sums[_TOTAL], self._done + 1
        self._residue = (self._residue + int(following[_WORKS, _RESIDUE])) % self.prime
        with localcontext(DECIMALS):
            self._unit /= Decimal(scale)
            self._works += self._unit * Decimal(sums[_WORKS])
            self._fails += self._unit * Decimal(sums[_FAILS])
            self._lost += self._unit * Decimal(_TINY * sums[_UNDERFLOWS])

    def residue(self) -> int:
        """The exact probability of WORKS, modulo the prime."""
        if len(self._cells) > _FIRST_STATE or self._works + self._fails + self._lost == 0:
            raise MalformedDiagramError("a state is left with no outcome")
        return self._residue

    def decimals(self) -> tuple[Decimal, Decimal]:
        """The probabilities of WORKS and of FAILS, unless underflow may have cost them digits."""
        if self._lost > DECIMALS.multiply(_MOST_LOST, min(self._works, self._fails)):
            raise BudgetError(
                "the states' probabilities are too far apart for the check's floats",
                "ask for the exact value",
                limit=Limit("ratio", 1 / _TINY),
            )
        return self._works, self._fails

    def _misfit(self) -> MalformedDiagramError:
        return MalformedDiagramError(f"level {self._done + 1:,} does not fit its neighbours")


@kernel
def _push(
    residues: Array,
    floats: Array,
    next_residues: Array,
    next_floats: Array,
    down: Array,
    up: Array,
    q: float,
    p: float,
    scale: float,
    p_residue: int,
    prime: int,
    inverse: int,
    sums: Array,
) -> bool:
    """False if a child is no state of the next level. `p_residue` is in Montgomery's form."""
    total, underflows = 0.0, 0
    for start in range(0, len(down), _RUN):
        for state in range(start, min(start + _RUN, len(down))):
            cell = np.uint64(state + _FIRST_STATE)
            whole, weight = residues[cell, _RESIDUE], floats[cell, _FLOAT] * scale
            if_up = high_word(whole, p_residue) - high_word(whole * p_residue * inverse, prime)
            if_up += prime if if_up < 0 else 0
            if_down = whole - if_up + (prime if whole < if_up else 0)
            for child, share, term in ((down[state], if_down, q), (up[state], if_up, p)):
                to = np.uint64(child + _FIRST_STATE)
                if to >= np.uint64(len(next_residues)):
                    return False
                share += next_residues[to, _RESIDUE]
                next_residues[to, _RESIDUE] = share - (prime if share >= prime else 0)
                if (term := term * weight) >= _TINY:
                    next_floats[to, _FLOAT] += term
                    total += term if child >= 0 else 0.0
                elif weight:
                    underflows += 1
        for outcome in range(_FIRST_STATE):
            sums[outcome] += next_floats[outcome, _FLOAT]
            next_floats[outcome, _FLOAT] = 0
    sums[_TOTAL], sums[_UNDERFLOWS] = total, underflows
    return True
