"""The states of a traffic system."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import NamedTuple

from symrel.engine.frontier.moves import Ahead, Begin, Cut, Move, Rebundle
from symrel.engine.levels import Outcome
from symrel.engine.rules.partition.plain import capped
from symrel.engine.rules.plain import PlainRule, Shifted
from symrel.model.traffic import TrafficSystem


class Bundles(NamedTuple):
    surviving: tuple[int, ...]
    """The capacity of each bundle's paths that nothing has cut so far."""
    need: int
    """What the finished paths leave of the demand. With no demand, minus what they just added."""


class BundleRule(PlainRule[Bundles]):
    """For capacities that add up. With no `need`, the shifts add up to the surviving capacity."""

    def __init__(self, need: int | None) -> None:
        self._need = need

    def root(self) -> Bundles:
        return Bundles((), self._need or 0)

    def moved(self, state: Bundles, move: Move) -> Bundles:
        surviving, need = list(state.surviving), state.need
        match move:
            case Begin(capacities):
                surviving += capacities
            case Cut(rows):
                for row in rows:
                    surviving[row] = 0
            case Rebundle(rows, most):
                surviving = [0] * (len(most) + 1)
                for row, capacity in zip(rows, state.surviving, strict=True):
                    surviving[row] += capacity
                need -= surviving.pop()
        return Bundles(tuple(surviving), need)

    def settled(self, state: Bundles, ahead: Ahead) -> Bundles | Outcome | Shifted:
        [unseen] = ahead.unseen
        if self._need is None:
            goes_on = unseen or any(state.surviving)
            return Shifted(Bundles(state.surviving, 0) if goes_on else Outcome.WORKS, -state.need)
        if state.need <= 0:
            return Outcome.WORKS
        smallest = capped(state.surviving, state.need, unseen)
        return Outcome.FAILS if smallest is None else Bundles(*smallest)


class NamedPathRule(PlainRule[frozenset[Hashable]]):
    """For any monotone capacity: a state is the names of the paths that nothing has cut so far.

    If it `measures`, the shift on the way to WORKS is an index into `capacities`.
    """

    def __init__(
        self, system: TrafficSystem, needs: Mapping[Hashable, frozenset[int]], measures: bool
    ) -> None:
        self._system, self._needs, self._measures = system, needs, measures
        self.capacities: list[Fraction] = []
        self._indices: dict[Fraction, int] = {}

    def root(self) -> frozenset[Hashable]:
        return frozenset(self._needs)

    def moved(self, state: frozenset[Hashable], move: Move) -> frozenset[Hashable]:
        assert isinstance(move, Cut)
        uncut = frozenset(name for name in state if self._needs[name].isdisjoint(move.rows))
        self._system.capacity.between(uncut, state)
        return uncut

    def settled(
        self, state: frozenset[Hashable], ahead: Ahead
    ) -> frozenset[Hashable] | Outcome | Shifted:
        to_come = set(ahead.unseen)
        finished = frozenset(name for name in state if to_come.isdisjoint(self._needs[name]))
        certain, possible = self._system.capacity.between(finished, state)
        if not self._measures:
            if certain >= self._system.demand:
                return Outcome.WORKS
            return Outcome.FAILS if possible < self._system.demand else state
        if certain < possible:
            return state
        if self._indices.setdefault(certain, len(self.capacities)) == len(self.capacities):
            self.capacities.append(certain)
        return Shifted(Outcome.WORKS, self._indices[certain])
