"""Minimal cut sets and tie sets (paths), each kind found from the other.

A cut meets every path. So take a path that the failures so far leave whole, and try each of its
components as the next failure; when no path is left, the failures are a cut. With working and
failing swapped, the same search finds the paths.
"""

from __future__ import annotations

from collections.abc import Iterator

from symrel.methods.states import States, bits
from symrel.methods.work import MethodStep, SetStep
from symrel.model.kinds import require_monotone


class SetSearch:
    """The minimal cuts, or else paths, of at most `max_size` components."""

    def __init__(self, states: States, *, cuts: bool, max_size: int | None = None) -> None:
        self._states, self._cuts = states, cuts
        self._max_size = states.size if max_size is None else max_size
        self.kind = "cut set" if cuts else "tie set"
        require_monotone(states.system, f"listing the minimal {self.kind}s")
        self.opposites: list[int] = []
        """The minimal sets of the other kind that the search has used."""

    def __iter__(self) -> Iterator[int]:
        states, work = self._states, self._states.work
        task = f"Listing the {self.kind}s"
        work.expect(states.size * states.search_cost, task.lower())
        cost = 100 + states.search_cost
        for (chosen, _), children in work.walk(task, (0, 0), self._branches, cost):
            if not children and self._is_minimal(chosen):
                work.note(self._step, chosen)
                yield chosen

    def _branches(self, node: tuple[int, int]) -> list[tuple[int, int]]:
        """A node is the components chosen, and those that its earlier siblings have dealt with."""
        chosen, barred = node
        missed = self._missed(chosen, barred)
        if missed is None or chosen.bit_count() >= self._max_size:
            return []
        free = missed & ~barred
        return [(chosen | bit, barred | free & (bit - 1)) for bit in bits(free)]

    def _is_minimal(self, chosen: int) -> bool:
        return self._suffices(chosen) and not any(
            self._suffices(chosen ^ bit) for bit in reversed(bits(chosen))
        )

    def _suffices(self, chosen: int) -> bool:
        """Whether these components are a cut, or else a path."""
        if not all(known & chosen for known in self.opposites):
            return False
        if self._cuts:
            return not self._states.works(chosen)
        return self._states.works(self._states.everything ^ chosen)

    def _missed(self, chosen: int, barred: int) -> int | None:
        """A minimal set of the other kind with none of `chosen`, and few ways to branch."""
        if known := [other for other in self.opposites if not other & chosen]:
            return min(known, key=lambda other: (other & ~barred).bit_count())
        if self._suffices(chosen):
            return None
        # Choose all that can be chosen without sufficing, many at a time. The rest is minimal.
        groups = [bits(self._states.everything ^ chosen)]
        while groups:
            group = groups.pop()
            if not self._suffices(more := chosen | sum(group)):
                chosen = more
            elif half := len(group) // 2:
                groups += [group[:half], group[half:]]
        self.opposites.append(self._states.everything ^ chosen)
        return self.opposites[-1]

    def _step(self, members: int) -> MethodStep:
        text = f"minimal {self.kind}: {self._states.names(members)}"
        return SetStep(text, members=self._states.components(members))
