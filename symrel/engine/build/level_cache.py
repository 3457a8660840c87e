"""A bounded memory of levels: the same states and the same step give the same children."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Generic, NamedTuple

from symrel.engine.build.expander import Expander, Expansion, States

_MOST_SIGHTINGS = 20_000


class Known(NamedTuple, Generic[States]):
    """An expansion, and a number for its states if they are being kept."""

    expansion: Expansion[States]
    number: int | None


class LevelCache(Generic[States]):
    """Keeps a level only on its second sighting, and starts afresh at `capacity` bytes."""

    def __init__(self, expander: Expander[States], capacity: int) -> None:
        self.levels: dict[tuple[int | None, int], Known[States]] = {}
        """Each kept expansion, by the number of its parent states and the index of its step."""
        self._expander, self._capacity = expander, capacity
        self._sighted: set[Hashable] = set()
        self._kept: dict[Hashable, tuple[States, int]] = {}
        self._size = self._last_number = 0

    def remember(
        self, parents: int | None, step: int, expansion: Expansion[States]
    ) -> Known[States]:
        """Keep an expansion whose states have come before, numbered as they were then."""
        size = self._expander.size(expansion.states) + 24 * len(expansion.down) + 1000
        if size > self._capacity // 4:
            return Known(expansion, None)
        digest = expansion.width, self._expander.digest(expansion.states)
        if digest not in self._sighted and digest not in self._kept:
            if len(self._sighted) == _MOST_SIGHTINGS:
                self._sighted.clear()
            self._sighted.add(digest)
            return Known(expansion, None)
        if self._size + size > self._capacity:
            self.levels.clear()
            self._kept.clear()
            self._size = 0
        self._size += size
        earlier, number = self._kept.get(digest, (None, 0))
        if earlier is not None and (aligned := self._expander.aligned(expansion, earlier)):
            expansion = aligned
        else:
            number = self._last_number = self._last_number + 1
            self._kept[digest] = expansion.states, number
        if parents is not None:
            self.levels[parents, step] = Known(expansion, number)
        return Known(expansion, number)
