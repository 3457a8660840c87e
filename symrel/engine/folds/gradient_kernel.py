"""The forward and the backward pass of `gradient`, compiled.

The forward pass only adds, so floats do. The backward pass subtracts, so it holds each state's
probability of failing in fixed point, as *limbs* of 62 bits with the lowest first. Subtraction is
then exact, and each level adds at most one unit of error in the last place.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from symrel.engine.build.stored import StoredDiagram
from symrel.engine.folds.probability_kernel import push_level
from symrel.engine.jit import Array, kernel
from symrel.engine.levels import Outcome

_BITS = 62
_MASK = (1 << _BITS) - 1
# Weights and probabilities are both lifted by this power of two, so that 24 limbs fit a float.
_LIFT = 500
_RUN = 512


class Passes:
    """Pushes weights forward once; `backward` then runs at any precision."""

    def __init__(self, stored: StoredDiagram, factors: Sequence[tuple[float, float]]) -> None:
        stored.allowance.require(8 * stored.states)
        self._stored, self._factors = stored, factors
        self._weights: list[tuple[Array, float]] = []  # of the states, and of FAILS so far
        # One block: the system hands it over much sooner than one for each level.
        block, start = np.empty(stored.states), 0
        weights, outcomes = np.full(1, 2.0**_LIFT), np.zeros((2, 2))
        for (_, down, up, width, _), (q, p) in zip(
            stored.forwards("Weighing"), factors, strict=False
        ):
            kept, start = block[start : start + len(up)], start + len(up)
            kept[:] = weights[: len(up)]
            self._weights.append((kept, outcomes[Outcome.FAILS, 0]))
            weights = push_level(kept, _array(down), _array(up), width, q, p, outcomes)

    def error(self, limbs: int) -> Decimal:
        """A bound on what the fixed point adds to the error of any result of `backward`."""
        return 2 * (len(self._weights) + 1) / Decimal(2) ** (_BITS * limbs - 1)

    def backward(self, limbs: int) -> tuple[list[Decimal], list[Decimal]]:
        """Each level's derivative, and the unreliability if its component works."""
        stored = self._stored
        stored.allowance.require(8 * stored.states + 16 * limbs * (stored.widest + 2))
        scales = tuple(2.0 ** (_LIFT + 1 - _BITS * (limbs - limb)) for limb in range(limbs))
        following, values = np.zeros((2, stored.widest + 2, limbs), np.int64)
        following[Outcome.FAILS, -1] = values[Outcome.FAILS, -1] = 1 << _BITS - 1
        unit = Decimal(2) ** (-2 * _LIFT)
        derivatives, if_works = [], []
        for index, (_, down, up, _, _) in stored.backwards("Ranking"):
            (q, p), (weights, failed) = self._factors[index], self._weights[index]
            fraction, exponent = math.frexp(min(q, p))
            factor = (int(fraction * 2**_BITS), *divmod(_BITS - exponent, _BITS), int(q <= p))
            derivative, fails = _pull(
                following, values, weights, _array(down), _array(up), factor, scales
            )
            derivatives.append(Decimal(derivative) * unit)
            if_works.append(Decimal(fails + failed * 2.0**_LIFT) * unit)
            following, values = values, following
        return derivatives[::-1], if_works[::-1]


def _array(children: Any) -> Array:
    return np.asarray(children, np.int32)


@intrinsic  # type: ignore[untyped-decorator]
def _multiply_add(_: Any, first: Any, second: Any, carry: Any) -> Any:
    """first × second + carry, as its low limb and its high limb."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide, word = ir.IntType(128), ir.IntType(64)
        first, second, carry = (builder.zext(argument, wide) for argument in arguments)
        total = builder.add(builder.mul(first, second), carry)
        limbs = builder.and_(total, wide(_MASK)), builder.lshr(total, wide(_BITS))
        words = [builder.trunc(limb, word) for limb in limbs]
        return context.make_tuple(builder, signature.return_type, words)

    return types.UniTuple(types.int64, 2)(types.int64, types.int64, types.int64), generate


@kernel
def _pull(
    following: Array,
    values: Array,
    weights: Array,
    down: Array,
    up: Array,
    factor: tuple[int, int, int, int],
    scales: tuple[float, ...],
) -> tuple[float, float]:
    """Fill `values` from `following`; return the weighted sums of down − up, and of up.

    A value is up + q (down − up), or down − p (down − up) if p is the smaller. That factor is a
    multiplier and a shift by whole limbs and by bits. The product is rounded down, which keeps
    down ≥ up at every level. `scales` is a tuple so that the loops over limbs are unrolled.
    """
    multiplier, shift_limbs, shift_bits, from_up = factor
    limbs, sign = len(scales), 2 * from_up - 1
    product = np.zeros(limbs + shift_limbs + 2, np.int64)
    shifted = product[shift_limbs:]
    derivative = if_works = 0.0
    for start in range(0, len(down), _RUN):
        derivative_of_run = if_works_of_run = 0.0
        for state in range(np.uint64(start), np.uint64(min(start + _RUN, len(down)))):
            worse, better = down[state], up[state]
            gap = fails = 0.0
            borrow = carry = 0
            for limb in range(limbs):
                difference = following[worse, limb] - following[better, limb] + borrow
                borrow, difference = difference >> _BITS, difference & _MASK
                gap += difference * scales[limb]
                fails += following[better, limb] * scales[limb]
                product[limb], carry = _multiply_add(difference, multiplier, carry)
            product[limbs], carry = carry, 0
            base = better if from_up else worse
            for limb in range(limbs):
                step = shifted[limb] >> shift_bits | shifted[limb + 1] << _BITS - shift_bits & _MASK
                total = following[base, limb] + sign * step + carry
                values[state, limb], carry = total & _MASK, total >> _BITS
            derivative_of_run += weights[state] * gap
            if_works_of_run += weights[state] * fails
        derivative += derivative_of_run
        if_works += if_works_of_run
    return derivative, if_works
