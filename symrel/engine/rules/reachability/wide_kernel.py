"""OBDD-A where a set of leads is too wide for one word: it takes several, called *limbs*.

The parts are those of `PathKernel`, with a row for each limb of each set, lowest first.
"""

from __future__ import annotations

import numpy as np

from symrel.engine.frontier.goals import PathGoal
from symrel.engine.frontier.moves import Step
from symrel.engine.jit import Array, inline, kernel
from symrel.engine.levels import Outcome
from symrel.engine.rules.kernel import Shape
from symrel.engine.rules.reachability.kernel import PathKernel
from symrel.engine.rules.reachability.plain import REACHED

_FAILS = int(Outcome.FAILS)


class WidePathKernel(PathKernel):
    def __init__(self, goal: PathGoal, slots: int, limb_bits: int) -> None:
        super().__init__(goal, slots)
        self._bits, self._limbs, self._dtype = limb_bits, slots // limb_bits + 1, np.int64

    def shapes(self, step: Step, rows: list[int]) -> list[Shape]:
        sets_in_use = [-(-count // self._limbs) for count in rows]
        frontier, needs, *targets = super().shapes(step, sets_in_use)
        leads = step.width + 1
        limbs = tuple(min(max(leads - self._bits * n, 0), self._bits) for n in range(self._limbs))
        frontier, *targets = (Shape(np.int64, limbs * len(it.bits)) for it in (frontier, *targets))
        return [frontier, needs, *targets]

    def _sets(self, part: Array) -> Array:
        """A view indexed by set, limb and state."""
        return part.reshape(len(part) // self._limbs, self._limbs, part.shape[1])

    def _spread(self, leads: int) -> Array:
        """One set as a column of limbs."""
        mask = (1 << self._bits) - 1
        return np.array([[leads >> self._bits * limb & mask] for limb in range(self._limbs)])

    def _filled(self, part: Array, leads: int) -> Array:
        return self._spread(leads).repeat(part.shape[1], axis=1)

    def _inserted(self, part: Array, place: int, leads: int) -> Array:
        row = place * self._limbs
        return np.concatenate([part[:row], self._filled(part, leads), part[row:]])

    def _without_last(self, part: Array) -> Array:
        return part[: -self._limbs]

    def _make_room(self, part: Array, bit: int) -> None:
        sets = self._sets(part)
        moved = sets & self._spread(-bit)
        sets ^= moved ^ moved << 1 & (1 << self._bits) - 1
        sets[:, 1:] |= moved[:, :-1] >> self._bits - 1

    def _drop(self, part: Array, bit: int) -> None:
        self._sets(part)[:] &= ~self._spread(bit)

    def _unite(self, leads: Array, more: Array) -> None:
        leads[:] = np.where((leads[0] | more[0]) & REACHED, self._spread(REACHED), leads | more)

    def _extend(self, part: Array, bit: int, more: Array) -> None:
        limb, shift = divmod(bit.bit_length() - 1, self._bits)
        _extend(self._sets(part), limb, 1 << shift, more)

    def _first_limbs(self, part: Array) -> Array:
        return np.ascontiguousarray(part[:: self._limbs])

    def _keep_remaining(self, part: Array, needs: Array, unseen: int, outcomes: Array) -> None:
        _keep_remaining(self._sets(part), needs, unseen, outcomes)


@kernel
def _extend(sets: Array, limb: int, bit: int, more: Array) -> None:
    for leads in sets:
        for state in range(sets.shape[2]):
            if leads[limb, state] & bit:
                reached = more[0, state] & REACHED
                for index in range(len(leads)):
                    leads[index, state] = 0 if reached else leads[index, state] | more[index, state]
                leads[0, state] |= reached


@inline
def _is_within(first: Array, second: Array) -> bool:
    extra = 0
    for limb in range(len(first)):
        extra |= first[limb] & ~second[limb]
    return not extra


@inline
def _is_before(first: Array, second: Array) -> bool:
    limb = len(first) - 1
    while limb and first[limb] == second[limb]:
        limb -= 1
    return bool(first[limb] < second[limb])


@kernel
def _drop_dominated(targets: Array, kept: list[int], need: int, unseen: int) -> int:
    """Drop from `kept` the targets that cannot change the outcome, and give the new need."""
    for target in kept.copy():
        reached_with_it = 0
        for other in kept:
            reached_with_it += _is_within(targets[target], targets[other])
        if reached_with_it > need:
            kept.remove(target)
    spare = len(kept) + unseen - need
    for target in kept[::-1]:
        lost_with_it = 0
        for other in kept:
            lost_with_it += _is_within(targets[other], targets[target])
        if lost_with_it > spare + 1:
            kept.remove(target)
            need -= 1
    while need == 1 and len(kept) > 1:
        last = kept.pop()
        for limb in range(targets.shape[1]):
            targets[kept[0], limb] |= targets[last, limb]
    return need


@kernel
def _keep_remaining(sets: Array, needs: Array, unseen: int, outcomes: Array) -> None:
    count, limbs, _ = sets.shape
    targets, kept = np.empty((count, limbs), np.int64), [0][:0]
    for state in range(len(needs)):
        need = needs[state]
        kept.clear()
        for target in range(count):
            any_leads = 0
            for limb in range(limbs):
                targets[target, limb], sets[target, limb, state] = sets[target, limb, state], 0
                any_leads |= targets[target, limb]
            if targets[target, 0] == REACHED:
                need -= 1
            elif any_leads:
                place = len(kept)
                while place and _is_before(targets[target], targets[kept[place - 1]]):
                    place -= 1
                kept.insert(place, target)
        if need <= 0:
            need = 0
            kept.clear()
        elif len(kept) + unseen < need:
            outcomes[state] = _FAILS
        elif len(kept) > 1:
            need = _drop_dominated(targets, kept, need, unseen)
        needs[state] = need
        for place in range(len(kept)):
            for limb in range(limbs):
                sets[place, limb, state] = targets[kept[place], limb]
