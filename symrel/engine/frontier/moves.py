"""Steps and moves: the small changes to the frontier that the rules understand.

The frontier's vertices hold slots 0, 1, 2, ... in reverse order of leaving. So the vertex that
leaves always holds the last slot, and like stretches of a network give equal steps.

A plan makes each distinct move once, so moves are compared by identity, which is quick.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias


@dataclass(frozen=True, slots=True, eq=False)
class Enter:
    """A vertex takes `slot`, and later slots move up. `member` is its weight in each group."""

    slot: int
    member: tuple[int, ...]
    handicaps: tuple[int, ...] = ()
    """In each metric, what it costs to start or end a path here."""


@dataclass(frozen=True, slots=True, eq=False)
class Decide:
    """The vertex in `slot` works, or has failed."""

    slot: int
    up: bool


@dataclass(frozen=True, slots=True, eq=False)
class Carry:
    """A link works. `undecided` is the slot of an end whose `Decide` is still to come, or -1."""

    tail: int
    head: int
    directed: bool
    undecided: int
    lengths: tuple[int, ...] = ()
    """The link's length in each metric."""


@dataclass(frozen=True, slots=True, eq=False)
class Close:
    """The vertex in `slot` has no link left that leads in (`inward`), or none that leads out."""

    slot: int
    inward: bool


@dataclass(frozen=True, slots=True, eq=False)
class Leave:
    """The vertex in `slot`, which is the last, has no link left."""

    slot: int


@dataclass(frozen=True, slots=True, eq=False)
class Resume:
    """Starts each step of a plan with lengths, so that a kernel can unpack what it stored."""


@dataclass(frozen=True, slots=True, eq=False)
class SetRisk:
    """Note that the shared risk in `flag` has struck, or forget it once its members are past."""

    flag: int
    struck: bool


@dataclass(frozen=True, slots=True, eq=False)
class Unless:
    """Make `move`, unless a shared risk in `flags` has struck: then make `instead`, if any."""

    flags: tuple[int, ...]
    move: Carry | Decide | Tell
    instead: Decide | Tell | None


@dataclass(frozen=True, slots=True, eq=False)
class Begin:
    """New bundles of traffic paths get under way, with these capacities."""

    capacities: tuple[int, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Cut:
    """The bundles in these rows have lost an element."""

    rows: tuple[int, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Rebundle:
    """Each bundle joins the new one in its row, or is finished (-1). `most` bounds the new ones."""

    rows: tuple[int, ...]
    most: tuple[int, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Tell:
    """Call one method of a user's rule. It sees `views[True]` if the vertex or link `works`, and
    so do the frontier's vertices at the bits of `needs`; otherwise `views[False]`."""

    method: str
    works: bool = True
    needs: int = 0
    views: tuple[object, object] = (None, None)


NetworkMove: TypeAlias = Enter | Decide | Carry | Close | Leave | Resume
TrafficMove: TypeAlias = Begin | Cut | Rebundle
Move: TypeAlias = NetworkMove | TrafficMove | SetRisk | Unless | Tell


class DistanceBounds(NamedTuple):
    """For one goal with lengths: bounds on the paths that the undecided components can give."""

    gaps: tuple[tuple[int, ...], ...]
    """The least length from each slot to each other."""
    so_far: tuple[int, ...]
    """The least length from the sources to each slot."""
    to_go: tuple[int, ...]
    """The least length from each slot to the targets."""


class Ahead(NamedTuple):
    """What lies ahead once a step's moves are made."""

    unseen: tuple[int, ...]
    """For each group, the weight still to enter; at most 1 where every member is needed."""
    distance_bounds: tuple[DistanceBounds, ...] = ()


class Step(NamedTuple):
    """The moves from one level to the next, for a component that has failed or that works."""

    before: tuple[Move, ...]
    if_down: tuple[Move, ...]
    if_up: tuple[Move, ...]
    after: tuple[Move, ...]
    ahead: Ahead
    width: int
    """The size of the frontier afterwards."""

    @property
    def only_adds(self) -> bool:
        """Whether each state is its own down child, so that it can keep its number."""
        return not (self.before or self.if_down or self.after)

    def moves(self, up: bool) -> tuple[Move, ...]:
        return self.before + (self.if_up if up else self.if_down) + self.after
