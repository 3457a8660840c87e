"""The states of a traffic system, in its own names and capacities."""

from __future__ import annotations

from collections.abc import Hashable

from symrel.engine import Bundles, Trace, common_unit
from symrel.model.traffic import TrafficSystem
from symrel.present.explain.names import braced, quoted, short_name
from symrel.support.text import decimal_text

_UNDER_WAY = "The frontier is the paths under way: those with both decided and undecided elements."
_BUNDLES = (
    "'need 5' is the capacity still to be found. '{x, y} carries 2' stands for the paths under way "
    "that nothing has cut and that still need just x and y: they add 2 if those work. What cannot "
    "change the outcome is taken off these numbers, so that more states merge."
)
_NAMED = "The capacity is a function, so a state is the set of paths that nothing has cut so far."


class TrafficLabels:
    """A level is known by how many elements have been decided before it."""

    def __init__(self, system: TrafficSystem, trace: Trace) -> None:
        self._system, self._order = system, trace.elements
        each, usable = system.capacity.each, system.working_paths(failed=())
        position = {element: level for level, element in enumerate(self._order)}
        self._levels = {
            name: sorted(position[item] for item in needed if item in position)
            for name, needed in system.paths.items()
            if name in usable and (each is None or each[name])
        }
        self._unit = common_unit([each[name] for name in usable] if each else [])

    def legend(self) -> list[str]:
        if self._system.capacity.each is None:
            return [_UNDER_WAY, _NAMED]
        if not self._system.demand % self._unit:
            return [_UNDER_WAY, _BUNDLES]
        rounding = (
            f"Capacities are multiples of {decimal_text(self._unit)}: the need is rounded up."
        )
        return [_UNDER_WAY, _BUNDLES, rounding]

    def frontier(self, level: int) -> list[str]:
        return list(map(quoted, self._under_way(level)))

    def label(self, state: Bundles | frozenset[Hashable], level: int) -> list[str]:
        if not isinstance(state, Bundles):
            return [f"uncut {braced(quoted(name) for name in self._system.paths if name in state)}"]
        left = {tuple(x for x in self._levels[n] if x >= level) for n in self._under_way(level)}
        lines = [f"need {decimal_text(state.need * self._unit)}"]
        for levels, capacity in zip(sorted(left), state.surviving, strict=True):
            if capacity:
                elements = braced(short_name(self._system, self._order[x]) for x in levels)
                lines.append(f"{elements} carries {decimal_text(capacity * self._unit)}")
        return lines

    def _under_way(self, level: int) -> list[Hashable]:
        return [name for name, own in self._levels.items() if own and own[0] < level <= own[-1]]
