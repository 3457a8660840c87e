"""Minimal cuts and minimal paths: counted without listing, and listed lazily."""

from __future__ import annotations

import sys
from collections.abc import Collection, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, Unpack

from symrel.engine import (
    EngineOptions,
    Outcome,
    SetFamily,
    Stats,
    StoredDiagram,
    counts_by_size,
    minimal_family,
    takes_engine_options,
)
from symrel.errors import BudgetError, InputError, Limit
from symrel.model.components import Component
from symrel.model.kinds import require_monotone
from symrel.model.system import System, component_name, components_named
from symrel.model.validation import whole_number
from symrel.support.document import Block, Facts, Record, Table, as_snippet, plain_data
from symrel.support.text import exact_text, listing

_SHOWN = 10


@dataclass(frozen=True, repr=False, eq=False)
class MinimalSets(Collection[frozenset[Component]], Record):
    """Minimal cuts or paths. It iterates lazily, smallest first, over frozensets of components.

    Attributes
    ----------
    kind : {'cuts', 'paths'}
        Which they are.
    count : int
        How many there are.
    by_size : dict
        How many sets there are of each size that occurs, smallest first.
    max_size : int or None
        Larger sets are neither counted nor listed.
    question : str
        The requirement in words.
    method : str
        The kind of diagram, or the textbook method, that gave the answer.
    stats : Stats
        The size of the diagram and the time that it took.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    >>> [len(path) for path in sr.minimal_paths(bridge)]
    [2, 2, 3, 3]
    """

    kind: str
    count: int
    by_size: dict[int, int]
    max_size: int | None
    question: str
    method: str
    stats: Stats
    _family: SetFamily = field(kw_only=True)
    _system: System = field(kw_only=True)

    def __iter__(self) -> Iterator[frozenset[Component]]:
        return iter(self._family)

    def __contains__(self, components: object) -> bool:
        """Each is a component, or a name such as (u, v) that fits only one."""
        if not isinstance(components, Iterable):
            return False
        return self._family.holds(set(map(self._named, components)))

    def __len__(self) -> int:
        if self.count > sys.maxsize:
            raise BudgetError(
                "there are too many sets for len() or list()",
                "use .count, or iterate",
                limit=Limit("sets", sys.maxsize),
            )
        return self.count

    def __bool__(self) -> bool:
        return self.count > 0

    def describe(self, components: Iterable[Hashable]) -> str:
        """One of the sets as text, with vertices shown by their labels.

        Parameters
        ----------
        components : iterable
            Components, or names such as (u, v) that each fit only one.

        Returns
        -------
        str
        """
        in_order = sorted(map(self._named, components), key=self._places.__getitem__)
        return ", ".join(component_name(self._system, item) for item in in_order) or "nothing"

    def rows(self) -> list[tuple[str, str]]:
        """What is printed above the table, as labels and text."""
        return [
            ("Question", self.question),
            (f"Minimal {self.kind}", self._count_text()),
            *((f"  of size {size}", exact_text(count)) for size, count in self.by_size.items()),
            self.stats.row(self.method),
        ]

    def document(self, limit: int = _SHOWN) -> list[Block]:
        """What is shown of it.

        Parameters
        ----------
        limit : int, default 10
            How many sets to list, after the counts.

        Returns
        -------
        list of blocks
        """
        counts = [(str(size), exact_text(count)) for size, count in self.by_size.items()]
        facts = Facts(self.rows, lambda: Table(("Size", f"Minimal {self.kind}"), counts))
        rows = [(str(len(found)), self.describe(found)) for found in islice(self, limit)]
        rest = [("", f"and {exact_text(self.count - limit)} more")] if self.count > limit else []
        return [facts, Table(("Size", "Components"), rows + rest)] if rows else [facts]

    def latex(self, limit: int = _SHOWN) -> str:
        """The answer for a paper.

        Parameters
        ----------
        limit : int, default 10
            How many sets to list, after the counts.

        Returns
        -------
        str
        """
        return as_snippet(self.document(limit))

    def as_dict(self, limit: int = _SHOWN) -> dict[str, Any]:
        """The result as plain data, as the command's `--json` gives it.

        Parameters
        ----------
        limit : int, default 10
            How many sets to list, after the counts.

        Returns
        -------
        dict
        """
        return super().as_dict() | {"sets": plain_data(list(islice(self, limit)))}

    def __repr__(self) -> str:
        return f"<Minimal {self.kind}: {self.question}; {self._count_text()}>"

    def _count_text(self) -> str:
        limit = "" if self.max_size is None else f" of size at most {self.max_size}"
        return exact_text(self.count) + limit

    def _named(self, key: object) -> Component:
        if isinstance(key, Component):
            return key
        found = components_named(self._system, key) if isinstance(key, Hashable) else []
        if len(found) != 1:
            raise InputError(
                f"{key!r:.60} names {listing(found) or 'no component'}",
                "write (u, v, key), Link(u, v, key), Vertex(name) or SharedRisk(name)",
            )
        return found[0]

    @cached_property
    def _places(self) -> dict[Component, int]:
        return {component: place for place, component in enumerate(self._system.probabilities)}


@takes_engine_options
def minimal_cuts(
    system: System, *, max_size: int | None = None, **engine: Unpack[EngineOptions]
) -> MinimalSets:
    """The sets of components whose failure brings the system down, with none to spare.

    Parameters
    ----------
    system : System
        Its probabilities only say which components can fail.
    max_size : int, optional
        Leave out the larger sets, which is much quicker.

    Returns
    -------
    MinimalSets

    Raises
    ------
    InputError
        If the system is not monotone.
    BudgetError
        If it needs more time or memory than is allowed.

    Examples
    --------
    >>> import symrel as sr
    >>> cuts = sr.minimal_cuts(sr.System(sr.network("bridge"), sr.Reach(0, 3)))
    >>> cuts.count, cuts.by_size
    (4, {2: 2, 3: 2})
    >>> {sr.Link(0, 1), sr.Link(0, 2)} in cuts
    True
    """
    return _minimal_sets(system, Outcome.FAILS, max_size, engine)


@takes_engine_options
def minimal_paths(
    system: System, *, max_size: int | None = None, **engine: Unpack[EngineOptions]
) -> MinimalSets:
    """The sets of components whose working keeps the system up, with none to spare.

    They are routes for two terminals, and spanning trees for all.

    Parameters
    ----------
    system : System
        Its probabilities only say which components can fail.
    max_size : int, optional
        Leave out the larger sets, which is much quicker.

    Returns
    -------
    MinimalSets

    Raises
    ------
    InputError
        If the system is not monotone.
    BudgetError
        If it needs more time or memory than is allowed.

    Examples
    --------
    >>> import symrel as sr
    >>> sr.minimal_paths(sr.System(sr.network("grid:5x5"), sr.Reach(0, 24))).count
    8512
    """
    return _minimal_sets(system, Outcome.WORKS, max_size, engine)


def _minimal_sets(
    system: System, outcome: Outcome, max_size: int | None, engine: EngineOptions
) -> MinimalSets:
    kind = "paths" if outcome is Outcome.WORKS else "cuts"
    require_monotone(system, f"a list of minimal {kind}")
    if max_size is not None:
        max_size = whole_number("max_size", max_size, 0)
    stored = StoredDiagram(system, "or a smaller max_size (--max-size)", **engine)
    family = minimal_family(stored, outcome, max_size)
    by_size = counts_by_size(stored, family)
    return MinimalSets(
        kind,
        sum(by_size.values()),
        by_size,
        max_size,
        system.question,
        stored.diagram.method,
        stored.diagram.stats,
        _family=family,
        _system=system,
    )
