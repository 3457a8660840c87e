"""The usual kind of system: quorums of sources must reach quorums of targets."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import Any

from symrel.errors import InputError
from symrel.model.components import Graph
from symrel.model.definition import ClauseDefinition
from symrel.model.delays import Lengths, read_delays
from symrel.model.requirements import Clause, Quorum, Requirement, members_of
from symrel.model.system import System
from symrel.model.validation import check_flags


class ConnectivitySystem(System, takes=Requirement):
    """What `System` makes of a network and a `Requirement`."""

    kind = "a network with a requirement"
    requirement: Requirement
    """The requirement, with every vertex named by its id."""
    clauses: tuple[Clause, ...]
    """The requirement spelled out on this network."""

    def _take(self, requirement: Any, graph: Graph) -> None:
        if isinstance(requirement, type):
            name = requirement.__name__
            raise InputError(f"{name} is a class", f"give an instance of it: {name}(...)")
        if not isinstance(requirement, Requirement):
            raise InputError(
                f"{requirement!r:.60} is not a requirement",
                "write Reach(source, target) or Connected()",
            )
        self.requirement = requirement.resolved(graph, self.names)
        self._take_clauses(self.requirement.clauses(self.vertices, graph.is_directed()))

    def _take_clauses(self, clauses: tuple[Clause, ...]) -> None:
        groups = {id(g): g for clause in clauses for g in clause.sources + clause.targets}.values()
        self.clauses, self.terminals = clauses, tuple(members_of(groups))
        # A user's own kind of requirement may have left its names as they were given.
        for group in groups:
            group.check_spelling(self.names)
        for terminal in self.terminals:
            self.names.check(terminal)

    def _take_delays(self, delay: Any, node_delay: Any) -> None:
        self._delay_arguments = delay, node_delay
        if delay is not None or node_delay is not None or self.has_delay_deadline:
            self.lengths(in_hops=False)  # refuse bad delays now; otherwise only if they are used

    @property
    def question(self) -> str:
        return self.requirement.describe(self.names.display)

    def definition(self) -> ClauseDefinition:
        return ClauseDefinition(self.probabilities, self.risks, self.clauses, self.lengths)

    def fingerprint(self) -> list[object]:
        vertex = dict(zip(self.vertices, count()))

        def quorums(groups: Iterable[Quorum]) -> list[object]:
            return [
                (group.need, sorted(map(vertex.__getitem__, group.members))) for group in groups
            ]

        asked: list[object] = [
            (quorums(clause.sources), quorums(clause.targets), clause.deadline)
            for clause in self.clauses
        ]
        if self.has_delay_deadline:
            place = dict(zip(self.probabilities, count()))
            asked.append(sorted((place[item], delay) for item, delay in self._delays.items()))
        return asked

    @property
    def has_delay_deadline(self) -> bool:
        """Whether delays bear on the reliability, as they do through `within`."""
        return any(clause.deadline and not clause.deadline.in_hops for clause in self.clauses)

    def lengths(self, *, in_hops: bool) -> Lengths:
        check_flags(in_hops=in_hops)
        return self._hops if in_hops else self._delays

    @cached_property
    def _delays(self) -> Lengths:
        return read_delays(self.of_links, self.of_vertices, *self._delay_arguments)

    @cached_property
    def _hops(self) -> Lengths:
        lengths: Lengths = dict.fromkeys(self.links, Fraction(1))
        lengths.update(dict.fromkeys(self.of_vertices.components, Fraction(0)))
        return lengths
