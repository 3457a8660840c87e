"""What a worked solution says of each kind of system, and of its states.

A kind registers an `outline` and its `state_labels`. A network with a requirement has so much
notation that its labels are in `connectivity_labels`.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from symrel.engine import AtRisk, Bundles, Scene, Trace, UserState, common_unit
from symrel.model.components import Component, Link, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import Part
from symrel.model.rule import RuleError, RuleSystem
from symrel.model.system import System, component_name
from symrel.model.traffic import TrafficSystem
from symrel.support.document import Block, Table
from symrel.support.text import decimal_text, listing, printable

_PUNCTUATION = re.compile(r"""[][(){},;:|*"]|^\s|\s$|^$""")

_FRONTIER = "The frontier is the vertices that the sweep has come to and has not finished with."
_STRUCK = "'struck' lists the shared risks that have struck and still have members to come."
_OWN_STATES = (
    "A label is the rule's own state, as Python shows it. The frontier is listed by place, from 0. "
    "A vertex that cannot fail has no level of its own, and may enter and leave within one."
)
_FAILED = (
    "'failed' lists the frontier vertices that have failed. The engine keeps this beside the "
    "rule's state, so as to tell the rule that their links are down."
)
_UNDER_WAY = "The frontier is the paths under way: those with both decided and undecided elements."
_BUNDLES = (
    "'need 5' is the capacity still to be found. '{x, y} carries 2' stands for the paths under way "
    "that nothing has cut and that still need just x and y: they add 2 if those work. What cannot "
    "change the outcome is taken off these numbers, so that more states merge."
)
_NAMED = "The capacity is a function, so a state is the set of paths that nothing has cut so far."


class SystemOutline(NamedTuple):
    """What a worked solution needs to know of a system before any method runs."""

    size: int
    size_counts: str
    """What `size` is the number of, as a refusal names it."""
    tables: Sequence[Block] = ()
    """What the reader must be told of the system in order to follow the engine's states."""


class StateLabels(ABC):
    """Puts the states of one traced diagram into words. Its levels are numbered from 0."""

    def __init__(self, system: System, trace: Trace) -> None:
        self._system, self._trace = system, trace

    @abstractmethod
    def frontier(self, level: int) -> list[str]:
        """The names of what is on the frontier before this level is decided."""

    @abstractmethod
    def label(self, state: Any, level: int) -> list[str]:
        """The lines of a state's label."""

    @abstractmethod
    def legend(self) -> list[str]:
        """How to read the labels that have been made so far."""

    def remarks(self) -> Iterator[str]:
        """Paragraphs on how the system was prepared for the sweep."""
        if down := self._certain_to_fail():
            yield f"Certain to fail, and left out with all that depends on it: {down}."

    def _certain_to_fail(self) -> str:
        chances = self._system.probabilities
        return full_names(self._system, [item for item in chances if chances[item].always_fails])


outline = Part[[], SystemOutline]("worked solution")
state_labels = Part[[Trace], StateLabels]("labels for its states")


@outline.register(ConnectivitySystem)
@outline.register(RuleSystem)
def _network_outline(system: System) -> SystemOutline:
    return SystemOutline(len(system.probabilities), "vertices, links and shared risks")


@outline.register(TrafficSystem)
def _traffic_outline(system: TrafficSystem) -> SystemOutline:
    each = system.capacity.each
    rows = [
        [quoted(name), ", ".join(short_name(system, item) for item in needed)]
        + ([decimal_text(each[name])] if each else [])
        for name, needed in system.paths.items()
    ]
    size = len(system.paths) + len(set().union(*system.paths.values()))
    headings = ["Path", "Needs", "Capacity"][: 3 if each else 2]
    return SystemOutline(size, "paths and elements", [Table(headings, rows)])


class VertexLabels(StateLabels):
    """For a sweep whose frontier holds a network's vertices, and which remembers shared risks."""

    def __init__(self, system: System, trace: Trace) -> None:
        super().__init__(system, trace)
        assert trace.graph
        names = {vertex: quoted(vertex, system.names.display(vertex)) for vertex in system.vertices}
        uses = Counter(names.values())  # such as 0 and '0', which must be told apart
        self._names = [
            names[v] if uses[names[v]] == 1 else printable(repr(v)) for (v,) in trace.graph.names
        ]
        self._shows_risks = False

    def frontier(self, level: int) -> list[str]:
        return [self._names[vertex] for vertex in sorted(self._trace.levels[level].scene.frontier)]

    def label(self, state: Any, level: int) -> list[str]:
        scene = self._trace.levels[level].scene
        if not isinstance(state, AtRisk):
            return self._label(state, scene)
        struck = [short_name(self._system, x) for flag, x in scene.risks if flag in state.struck]
        self._shows_risks |= bool(struck)
        return self._label(state.inner, scene) + [f"struck {braced(struck)}"] * bool(struck)

    def legend(self) -> list[str]:
        return [_FRONTIER, *self._notation(), *[_STRUCK] * self._shows_risks]

    def remarks(self) -> Iterator[str]:
        yield (
            f"{self._order()} The network is swept as it is given, without the reductions that "
            "the engine makes for speed."
        )
        yield from super().remarks()

    @abstractmethod
    def _label(self, state: Any, scene: Scene) -> list[str]:
        """The lines of a label, apart from the shared risks."""

    @abstractmethod
    def _notation(self) -> list[str]:
        """The legend for those lines."""

    def _order(self) -> str:
        order = ", ".join(self._names[vertex] for vertex in self._trace.vertices)
        return f"The vertices come to the frontier in the order {order}."

    def _named(self, scene: Scene, slots: Iterable[int]) -> list[str]:
        return [self._names[scene.frontier[slot]] for slot in slots]


@state_labels.register(RuleSystem)
class RuleLabels(VertexLabels):
    """A user's states. They refer to places on the frontier, so it is shown in its own order."""

    _system: RuleSystem
    _shows_failed = False

    def frontier(self, level: int) -> list[str]:
        return [self._names[vertex] for vertex in self._trace.levels[level].scene.frontier]

    def remarks(self) -> Iterator[str]:
        yield self._order()
        if down := self._certain_to_fail():
            yield f"Certain to fail, and so down in every state: {down}."

    def _label(self, state: UserState, scene: Scene) -> list[str]:
        try:
            own = printable(repr(state.own))
        except Exception as error:
            rule = type(self._system.requirement).__name__
            raise RuleError(
                f"a state of {rule} cannot be shown: its repr raised {printable(repr(error)):.200}",
                "mend the state's __repr__",
            ) from error
        failed = [place for place in range(len(scene.frontier)) if state.failed >> place & 1]
        self._shows_failed |= bool(failed)
        return [own] + [f"failed {braced(self._named(scene, failed))}"] * bool(failed)

    def _notation(self) -> list[str]:
        return [_OWN_STATES] + [_FAILED] * self._shows_failed


@state_labels.register(TrafficSystem)
class TrafficLabels(StateLabels):
    """The states of a traffic system, in its own names and capacities."""

    _system: TrafficSystem

    def __init__(self, system: TrafficSystem, trace: Trace) -> None:
        super().__init__(system, trace)
        self._order = trace.elements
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


def quoted(name: Hashable, text: str | None = None) -> str:
    """A name, in quotes if it holds a label's punctuation. A tuple has its own brackets.

    >>> print(quoted("New York"), quoted("Paris, Texas"), quoted((0, 1)))
    New York "Paris, Texas" (0, 1)
    """
    text = printable(name) if text is None else text
    if not _PUNCTUATION.search(text) or (isinstance(name, tuple) and text == str(name)):
        return text
    return '"' + text.replace('"', '""') + '"'


def short_name(system: System, component: Component) -> str:
    """A component's name without the word 'link' or 'vertex' in front."""
    if isinstance(component, Link | Vertex):
        return quoted(None, component_name(system, component).partition(" ")[2])
    return quoted(component.name)


def braced(names: Iterable[str]) -> str:
    return "{" + ", ".join(names) + "}"


def full_names(system: System, components: Sequence[Component]) -> str:
    """A list in words, such as 'link a -- b and vertex c', with none left out."""
    return listing((component_name(system, item) for item in components), len(components))
