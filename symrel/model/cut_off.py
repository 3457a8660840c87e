"""Why a network in pieces never works: which vertices are cut off, and by what."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from symrel.model.components import Link, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.requirements import Clause, Quorum, members_of
from symrel.model.system import System, check_system, component_name
from symrel.support.text import listing

# Over one-way links each source may need a search of its own. They stop after this many steps.
_MOST_STEPS = 2_000_000

_Onward = dict[Hashable, list[Hashable]]
_Gap = tuple[tuple[Hashable, ...], list[Hashable]]
"""Some sources, and targets that they do not reach."""


@dataclass(frozen=True)
class CutOff:
    """Vertices that are needed, and are out of reach even when all that can work does.

    Attributes
    ----------
    vertices : tuple
        The ids of the vertices that are cut off.
    sources : tuple
        None of these reaches any of `vertices`. Empty if `vertices` are certain to have failed.
    explanation : str
        The same in words, with what stands in the way. `str` gives it too.

    Examples
    --------
    >>> import networkx as nx, symrel as sr
    >>> found = sr.cut_off(sr.System(nx.Graph(["ab", "cd"]), sr.Reach("a", "d")))
    >>> found.vertices, found.sources
    (('d',), ('a',))
    """

    vertices: tuple[Hashable, ...]
    sources: tuple[Hashable, ...]
    explanation: str

    def __str__(self) -> str:
        return self.explanation


def cut_off(system: System) -> CutOff | None:
    """What is cut off, if that is why a system never works.

    Parameters
    ----------
    system : System
        Any system. One-way links, what has p = 0 and what is out of service all count.

    Returns
    -------
    CutOff or None
        A `CutOff` proves that the reliability is 0. None does not prove the opposite: deadlines,
        traffic paths and rules of your own are not looked at, and the searches from many sources
        over one-way links stop after two million steps.

    Raises
    ------
    InputError
        If `system` is no `System`.

    Examples
    --------
    >>> import networkx as nx, symrel as sr
    >>> sr.cut_off(sr.System(nx.Graph(["ab", "bc", "de"]), sr.Connected())).vertices
    ('d', 'e')
    """
    check_system(system)
    return _Intact(system).cut_off() if isinstance(system, ConnectivitySystem) else None


class _Intact:
    """The network when everything works that can."""

    def __init__(self, system: ConnectivitySystem) -> None:
        self._system, self._steps = system, 0
        probabilities = system.probabilities
        self._down = {
            item for item, probability in probabilities.items() if probability.always_fails
        }
        for risk, members in system.risks.items():
            if probabilities[risk].always_fails:
                self._down.update(members)
        self._dead = {item.name for item in self._down if isinstance(item, Vertex)}
        self._links = [link for link in system.links if not self._down or link not in self._down]
        self._directed = any(link.directed for link in self._links)
        self._reached: dict[tuple[Hashable, ...], set[Hashable]] = {}

    def cut_off(self) -> CutOff | None:
        unfed: dict[tuple[Hashable, ...], list[Hashable]] = {}
        for clause in self._system.clauses:
            for group in clause.sources + clause.targets if self._dead else ():
                if len(group.members) - len(self._dead.intersection(group.members)) < group.need:
                    return self._failed(group)
            if gap := self._gap(clause):
                unfed.setdefault(gap[0], []).extend(gap[1])
        return next((self._apart(*gap) for gap in unfed.items()), None)

    def _gap(self, clause: Clause) -> _Gap | None:
        """Sources, and targets out of their reach, that keep the clause from holding."""
        [first, *others] = clause.sources
        sources = tuple(members_of(clause.sources)) if others else first.members
        if sources not in self._reached:
            self._reached[sources] = self._search(sources, self._forwards)
        if missed := _missed(clause.targets, self._reached[sources]):
            return (sources, missed) if sources[1:] else self._from_main_part(clause, missed)
        takes_one = all(group.need == 1 for group in clause.sources + clause.targets)
        if not sources[1:] or (takes_one and not others and not clause.targets[1:]):
            return None
        return self._gap_of_each(clause)

    def _from_main_part(self, clause: Clause, missed: list[Hashable]) -> _Gap:
        """Where terminals must be connected, those outside the largest part are cut off."""
        source, [group, *others] = clause.sources[0].members, clause.targets
        if self._directed or others or not group.needs_all or source[0] not in group.members:
            return source, missed
        left, parts = set(group.members), []
        for terminal in group.members:
            if terminal in left:
                part = self._search([terminal], self._forwards) & left
                left -= part
                parts.append((terminal, part))
        terminal, main = max(parts, key=lambda found: len(found[1]))
        return (terminal,), _missed([group], main)

    def _gap_of_each(self, clause: Clause) -> _Gap | None:
        """Sources that reach each other fare alike, so one search serves them all."""
        sources = set(members_of(clause.sources))
        served: dict[Hashable, bool] = dict.fromkeys(sources & self._dead, False)
        targets = [(set(group.members), group.need) for group in clause.targets]
        for group in clause.sources:
            wanted = group.need
            for source in group.members:
                if source not in served:
                    if self._directed and self._steps > _MOST_STEPS:
                        return None
                    alike = reached = self._search([source], self._forwards)
                    if self._directed:
                        alike = reached & self._search([source], self._backwards)
                    meets = all(len(reached & members) >= need for members, need in targets)
                    served |= dict.fromkeys(alike & sources, meets)
                if not (wanted := wanted - served[source]):
                    break
            else:
                source = next(v for v in group.members if not served[v] and v not in self._dead)
                return (source,), _missed(clause.targets, self._search([source], self._forwards))
        return None

    def _search(self, starts: Iterable[Hashable], onward: _Onward) -> set[Hashable]:
        dead = self._dead
        waiting = [start for start in starts if start not in dead]
        reached = set(waiting)
        for vertex in waiting:
            self._steps += 1 + len(heads := onward.get(vertex, ()))
            for head in heads:
                if head not in reached and head not in dead:
                    reached.add(head)
                    waiting.append(head)
        return reached

    @cached_property
    def _forwards(self) -> _Onward:
        return _onward((link.u, link.v, link.directed) for link in self._links)

    @cached_property
    def _backwards(self) -> _Onward:
        return _onward((link.v, link.u, link.directed) for link in self._links)

    def _failed(self, group: Quorum) -> CutOff:
        dead = tuple(filter(self._dead.__contains__, group.members))
        verb = "are" if dead[1:] else "is"
        words = f"{self._listed(dead)} {verb} certain to have failed; correct the probabilities"
        return CutOff(dead, (), f"the system never works: {words}")

    def _apart(self, sources: tuple[Hashable, ...], missed: list[Hashable]) -> CutOff:
        vertices = tuple(dict.fromkeys(missed))
        verb = "are" if vertices[1:] else "is"
        words = f"{self._listed(vertices)} {verb} cut off from {self._listed(sources)}"
        if obstacles := self._obstacles(sources, set(vertices)):
            cause = f"on the way, {listing(obstacles, most=3)}"
        else:
            cause = "no links lead there, so add some, or ask about other vertices"
        return CutOff(vertices, sources, f"the system never works: {words}; {cause}")

    def _obstacles(self, sources: Sequence[Hashable], missed: set[Hashable]) -> list[str]:
        """The obstacles on the way to `missed` that has the fewest, whatever its directions."""
        system = self._system
        if not (self._down or self._directed or system.of_links.out):
            return []
        around: dict[Hashable, list[tuple[Hashable, Link]]] = defaultdict(list)
        for link in (*system.links, *system.of_links.out):
            around[link.u].append((link.v, link))
            around[link.v].append((link.u, link))
        came: dict[Hashable, tuple[Hashable, Link] | None] = {}
        waiting: deque[tuple[Hashable, tuple[Hashable, Link] | None]] = deque(
            (source, None) for source in sorted(sources, key=self._dead.__contains__)
        )
        while waiting and (vertex := waiting[0][0]) not in missed:
            step = waiting.popleft()[1]
            if vertex not in came:
                came[vertex] = step
                for head, link in around[vertex]:
                    add = waiting.append if self._obstacle(vertex, link) else waiting.appendleft
                    add((head, (vertex, link)))
        found, step = [], waiting[0][1] if waiting else None
        while step:
            found.append(self._obstacle(*step))
            step = came[step[0]]
        return [
            f"{component_name(system, item)} {state}"
            for item, state in dict.fromkeys(filter(None, reversed(found)))
        ]

    def _obstacle(self, tail: Hashable, link: Link) -> tuple[Link | Vertex, str] | None:
        """What keeps a link from being crossed from `tail`."""
        for item in (Vertex(link.u), Vertex(link.v), link):
            if item in self._system.of_vertices.out or item in self._system.of_links.out:
                return item, "is out of service"
            if item in self._down:
                return item, "is certain to have failed"
        return (link, "leads the other way") if link.directed and link.u != tail else None

    def _listed(self, vertices: Sequence[Hashable]) -> str:
        return listing(map(self._system.names.display, vertices))


def _onward(links: Iterable[tuple[Hashable, Hashable, bool]]) -> _Onward:
    onward: _Onward = defaultdict(list)
    for tail, head, one_way in links:
        onward[tail].append(head)
        if not one_way:
            onward[head].append(tail)
    return onward


def _missed(groups: Iterable[Quorum], reached: set[Hashable]) -> list[Hashable]:
    """The members out of reach, of those groups that lack their quorum."""
    missed: list[Hashable] = []
    for group in groups:
        outside = [member for member in group.members if member not in reached]
        if len(group.members) - len(outside) < group.need:
            missed += outside
    return missed
