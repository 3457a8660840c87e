"""Seeded states to try a diagram in. Those between working and failing tell the most."""

from __future__ import annotations

from bisect import bisect_left
from contextlib import suppress
from itertools import chain, compress
from random import Random
from typing import NamedTuple, TypeAlias

from symrel.errors import BudgetError
from symrel.model.components import Component
from symrel.model.system import System
from symrel.support.run import Run

Failures: TypeAlias = bytearray
"""A state of a system: for each of its components, 1 if that has failed and 0 if it works."""

_NEIGHBOURS = 4
_FEW = 0.05


class PlainSearch:
    """The system's definition, applied to one state after another."""

    def __init__(self, system: System) -> None:
        self.system, self._definition = system, system.definition()
        self._effects = [tuple(self._definition.taken_down([it])) for it in system.components]
        self.size = len(self._effects)
        self.cost = 20 + self.size + self._definition.cost

    def works(self, state: Failures) -> bool:
        return self._definition.works(set(chain.from_iterable(compress(self._effects, state))))

    def failed(self, state: Failures) -> frozenset[Component]:
        return frozenset(compress(self.system.components, state))


def drawn_state(size: int, draw: Random) -> Failures:
    """Anything from one failure to one survivor; most often, a fair share of both."""
    few = max(2, size) ** -draw.random()
    q = draw.choice([few, 1 - few, draw.uniform(0.1, 0.9), draw.uniform(0.3, 0.6)])
    if _FEW < q < 1 - _FEW:
        failing = round(256 * q)  # of the values of a byte
        return bytearray(draw.randbytes(size).translate(b"\1" * failing + bytes(256 - failing)))
    exceptions = draw.sample(range(size), round(size * min(q, 1 - q)))
    return _flipped(bytearray([q > 0.5]) * size, exceptions)


class Boundary(NamedTuple):
    """States that one failure or repair would change, and how many are minimal cuts and paths."""

    states: list[Failures]
    cuts: int
    paths: int


def boundary(search: PlainSearch, searches: int, draw: Random, run: Run) -> Boundary:
    """What about this many searches find. A large system may need more for even one minimal set."""
    states: list[Failures] = []
    minimal: tuple[set[bytes], set[bytes]] = set(), set()
    shares = searches // 3, 2 * searches // 3  # paths tend to be longer than cuts
    with suppress(BudgetError):
        for start, found in enumerate(minimal):
            finder = _Finder(search, bytearray([start]) * search.size, shares[start], run)
            while finder.is_able and (pair := finder.pair(draw)):
                states += pair
                if search.system.monotone and (members := finder.minimal_set()):
                    states.append(state := _flipped(finder.start, members))
                    found.add(bytes(state))
                    for member in draw.sample(members, min(_NEIGHBOURS, len(members))):
                        states.append(_flipped(state, [member]))
                        states.append(_flipped(state, [member, draw.randrange(search.size)]))
    return Boundary(states, *map(len, minimal))


class _Finder:
    """Finds what must change in `start` to change its outcome: cuts if all is up, or else paths."""

    def __init__(self, search: PlainSearch, start: Failures, searches: int, run: Run) -> None:
        self._search, self.start, self._searches, self._run = search, start, searches, run
        self._outcome = search.works(start)
        self._order = list(range(search.size))
        self._length = 0
        self._credit = 2 * searches
        """Further searches, for the first minimal set only."""
        self.is_able = self._changes(self._order)

    def pair(self, draw: Random) -> list[Failures]:
        """Two states with different outcomes that differ in one component, while searches last."""
        if self._searches <= 0:
            return []
        draw.shuffle(self._order)
        self._length = length = self._fewest([], 0, self._search.size)
        return [_flipped(self.start, self._order[:end]) for end in (length - 1, length)]

    def minimal_set(self) -> list[int]:
        """One among the changes of the last pair; empty if the searches run out."""
        members, length = [], self._length
        while length:
            if self._searches + self._credit <= 0:
                return []
            members.append(self._order[length - 1])  # those before it were not enough
            # The next is often close by, as in a spanning tree, so the steps back start small.
            length, step = length - 1, 1
            while step <= length and self._changes(members + self._order[: length - step]):
                length, step = length - step, 2 * step
            length = self._fewest(members, max(0, length - step + 1), length)
        self._credit = 0
        return members

    def _fewest(self, members: list[int], least: int, enough: int) -> int:
        """How many from the start of the order it takes, with `members`, to change the outcome."""
        return bisect_left(
            range(enough),
            True,
            least,
            key=lambda count: self._changes(members + self._order[:count]),
        )

    def _changes(self, places: list[int]) -> bool:
        self._run.check()
        self._searches -= 1
        return self._search.works(_flipped(self.start, places)) != self._outcome


def _flipped(state: Failures, places: list[int]) -> Failures:
    state = state.copy()
    for place in places:
        state[place] ^= 1
    return state
