"""The survival signature, for systems with several classes of components."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import comb, prod
from typing import Any, Unpack

from symrel.analysis.formulas.polynomial import check_degree
from symrel.engine import Diagram, EngineOptions, Stats, class_count_fold, takes_engine_options
from symrel.errors import BudgetError, InputError, Limit
from symrel.model.components import Component, Element, Link, SharedRisk, Vertex
from symrel.model.system import System, check_system, components_named
from symrel.model.validation import as_mapping, checks_flags
from symrel.support.document import Block, Facts, Summary, number_latex, number_text, plain_data
from symrel.support.latex import latex_lines
from symrel.support.text import listing

MAX_CELLS = 100_000

_KINDS = {Link: "links", Vertex: "vertices", SharedRisk: "shared risks", Element: "elements"}


@dataclass(frozen=True, repr=False)
class SurvivalSignature(Summary):
    """The probability that the system works, given how many components of each class work.

    Index it with those numbers, in the order of `classes`.

    Attributes
    ----------
    classes : mapping
        Each class's name, and its components.
    counts : mapping
        The working states with each combination of those numbers.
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
    >>> sr.survival_signature(bridge)[2]
    Fraction(1, 5)
    """

    classes: Mapping[str, tuple[Component, ...]]
    counts: Mapping[tuple[int, ...], int]
    question: str = field(compare=False)
    method: str = field(compare=False)
    stats: Stats = field(compare=False)

    __iter__ = None  # or Python would try the indices 0, 1, 2, ...

    @cached_property
    def probabilities(self) -> Mapping[tuple[int, ...], Fraction]:
        """The probability of working, for each combination of the classes' working counts."""
        ways = [[comb(len(c), k) for k in range(len(c) + 1)] for c in self.classes.values()]
        cells = zip(self.counts.items(), map(prod, product(*ways)), strict=True)
        return {working: Fraction(count, states) for (working, count), states in cells}

    def __getitem__(self, working: int | tuple[int, ...]) -> Fraction:
        try:
            return self.probabilities[working if isinstance(working, tuple) else (working,)]
        except (KeyError, TypeError):
            raise InputError(
                f"the signature has no entry {working!r}", f"give how many work of {self._sizes}"
            ) from None

    @property
    def _sizes(self) -> str:
        sizes = (f"{name} ({len(members):,})" for name, members in self.classes.items())
        return listing(sizes, most=len(self.classes)) or "nothing"

    @checks_flags
    def rows(self, *, exact: bool = True) -> list[tuple[str, str]]:
        """The result as it is printed.

        Parameters
        ----------
        exact : bool, default True
            Give fractions, not floats.

        Returns
        -------
        list of (label, text)
        """
        rows = [("Question", self.question), ("Classes", self._sizes)]
        rows.append(("Working", "Probability that the system works; 0 where not listed"))
        return rows + [
            (cell, number_text(value if exact else float(value))) for cell, value in self._entries()
        ]

    @checks_flags
    def latex(self, *, exact: bool = True) -> str:
        """The answer for a paper.

        Parameters
        ----------
        exact : bool, default True
            Give fractions, not floats.

        Returns
        -------
        str
        """
        lines = [
            rf"\Phi({cell}) &= {number_latex(value if exact else float(value))}"
            for cell, value in self._entries()
        ]
        rest = r"\Phi &= 0 \text{ elsewhere}"
        return f"% {self._sizes}\n" + latex_lines("aligned", [*lines, rest])

    @checks_flags
    def document(self, *, exact: bool = True) -> list[Block]:
        """What is shown of it.

        Parameters
        ----------
        exact : bool, default True
            Give fractions, not floats.

        Returns
        -------
        list of blocks
        """
        return [Facts(lambda: self.rows(exact=exact), lambda: self.latex(exact=exact))]

    @checks_flags
    def as_dict(self, *, exact: bool = True) -> dict[str, Any]:
        """The result as plain data, as the command's `--json` gives it.

        Parameters
        ----------
        exact : bool, default True
            Give fractions, not floats.

        Returns
        -------
        dict
        """
        table = [
            {"working": cell, "count": self.counts[cell], "probability": p if exact else float(p)}
            for cell, p in self.probabilities.items()
        ]
        about = {"question": self.question, "classes": plain_data(self.classes)}
        return about | {"table": plain_data(table)}

    def _entries(self) -> list[tuple[str, Fraction]]:
        cells = self.probabilities.items()
        return [(", ".join(map(str, working)), value) for working, value in cells if value]

    def __repr__(self) -> str:
        return f"<SurvivalSignature: {self.question}; {self._sizes}>"


@takes_engine_options
def survival_signature(
    system: System,
    *,
    classes: str | Mapping[Any, Hashable] | None = None,
    **engine: Unpack[EngineOptions],
) -> SurvivalSignature:
    """Coolen and Coolen-Maturi's survival signature, as exact fractions.

    Parameters
    ----------
    system : System
        The network, what it must do, and how it fails.
    classes : str or mapping, optional
        An attribute's name, or a mapping from components to the names of their classes. The
        components that it leaves out share a class if they are of one kind and one probability.

    Returns
    -------
    SurvivalSignature

    Raises
    ------
    InputError
        If `classes` names nothing in the network.
    BudgetError
        If it has over 100,000 entries, or needs more time or memory than is allowed.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9, node_p=0.99)
    >>> survival_signature(bridge)
    <SurvivalSignature: s reaches t; links (5) and vertices (4)>
    >>> survival_signature(bridge)[3, 4]
    Fraction(4, 5)
    """
    check_system(system)
    check_degree(len(system.components))
    members = _classes(system, _named(system, classes))
    sizes = list(map(len, members.values()))
    if prod(size + 1 for size in sizes) > MAX_CELLS:
        raise BudgetError(
            f"with classes of {listing(sizes)} components the survival signature passes its limit "
            f"of {MAX_CELLS:,} entries",
            "use fewer classes (--classes), or one p for all links",
            limit=Limit("entries", MAX_CELLS),
        )
    diagram = Diagram(system, **engine)
    numbers = {item: number for number, items in enumerate(members.values()) for item in items}
    counts = class_count_fold(diagram, [numbers[item] for item in diagram.components], sizes)
    table = dict(zip(product(*(range(size + 1) for size in sizes)), counts, strict=True))
    return SurvivalSignature(members, table, system.question, diagram.method, diagram.stats)


def _classes(
    system: System, named: Mapping[Component, Hashable]
) -> dict[str, tuple[Component, ...]]:
    alike = {
        item: (_KINDS[type(item)], system.probabilities[item].p)
        for item in system.components
        if item not in named
    }
    values = Counter(kind for kind, _ in set(alike.values()))
    taken = set(map(str, named.values()))
    members: dict[str, list[Component]] = {}
    for item in system.components:
        if item in named:
            name = str(named[item])
        else:
            kind, p = alike[item]
            name = kind if values[kind] == 1 else f"{kind} at {p}"
            while name in taken:
                name = f"other {name}"
        members.setdefault(name, []).append(item)
    return {name: tuple(items) for name, items in members.items()}


def _named(system: System, classes: object) -> dict[Component, Hashable]:
    """The components that the user has put in a class."""
    if classes is None:
        return {}
    if isinstance(classes := as_mapping(classes), Mapping):
        return _from_mapping(system, classes)
    named: dict[Component, Hashable] = {}
    if isinstance(classes, str):
        items: list[Component] = [*system.of_links.components, *system.of_vertices.components]
        attributes = [*system.of_links.attributes, *system.of_vertices.attributes]
        names = (found.get(classes) for found in attributes)
        named = {item: name for item, name in zip(items, names, strict=True) if name is not None}
    if not named:
        raise InputError(
            f"classes: {classes!r:.60} is no attribute of any link or vertex",
            "name one, or give a mapping from components to the names of their classes",
        )
    return named


def _from_mapping(system: System, classes: Mapping[Any, Hashable]) -> dict[Component, Hashable]:
    named: dict[Component, Hashable] = {}
    for key, name in classes.items():
        found = components_named(system, key)
        if len(set(map(type, found))) != 1:
            raise InputError(
                f"classes: {key!r:.60} names {listing(found) or 'nothing in the network'}",
                "write Link(u, v), Vertex(name) or SharedRisk(name)",
            )
        for component in found:
            if named.setdefault(component, name) != name:
                raise InputError(f"classes gives {component} two classes", "keep one")
    return named
