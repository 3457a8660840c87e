"""What `verify` returns, and how far its checks bear out a verdict."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, TypeAlias

from symrel.model.components import Component
from symrel.model.validation import checks_flags
from symrel.support.document import Block, Facts, Line, Record, Remark, Table, plain_data
from symrel.support.text import counted, listing

if TYPE_CHECKING:
    import sympy

    from symrel.analysis.distribution import Delay
    from symrel.analysis.formulas.polynomial import Polynomial
    from symrel.analysis.reliability import Reliability

Kind: TypeAlias = Literal["method", "evidence", "invariant", "expectation"]

_HEADINGS = ("method", "result", "value", "seconds", "detail")
_NOUNS = {"hops": "hop count"}

_ON_SETS = {"weights", "search", "textbook"}

SHARED_CODE = {
    "dd": {"weights", "dd"},
    "enumeration": {"weights", "search"},
    "tie-sets": _ON_SETS,
    "cut-sets": _ON_SETS,
    "disjoint-products": _ON_SETS,
    "transformation": {"network", "textbook"},
    "factoring": {"network", "textbook"},
    "bdd-factoring": _ON_SETS | {"dd"},
    "bdd-paths": _ON_SETS | {"dd"},
    "bdd-cuts": _ON_SETS | {"dd"},
    "bdd-traversal": {"weights", "dd", "textbook"},
    "traffic-factoring": {"weights", "textbook"},
    "Potts": {"potts"},
}
"""The shared code that each method runs on its way to a figure.

weights: exact arithmetic, in `methods.weights` and `model.ticks`.
search: whether one state works, in `model.definition`.
dd: the manager and its sums, in `symbolic`.
network: the reduction rules, in `methods.transformation`.
textbook: the choice of a method and its tree walk, in `analysis.textbook` and `methods.work`.
potts: the sums over colourings, in `potts`.
"""

_ALL_CODE = set().union(*SHARED_CODE.values())


@dataclass(frozen=True)
class Counterexample(Record):
    """A state that the engine gets wrong, or that refutes a claim to be monotone.

    The components in `failed` have failed, and the others work.
    """

    failed: frozenset[Component]
    engine_works: bool
    really_works: bool
    repaired: Component | None = None
    """One of `failed` whose repair brings the system down, if it is the claim that is refuted."""

    def __str__(self) -> str:
        names = listing(sorted(map(str, self.failed)), most=len(self.failed)) or "nothing"
        if self.repaired is not None:
            return f"with {names} failed the system works, but not once {self.repaired} is repaired"
        said, truth = ("works" if it else "fails" for it in (self.engine_works, self.really_works))
        return f"with {names} failed, the engine says that the system {said}, but it {truth}"

    def document(self) -> list[Block]:
        return [Line(f"Counterexample: {self}.")]


class Finding(NamedTuple):
    """What a check compared, and what is wrong if anything is."""

    compared: str
    fault: str | None
    value: float | sympy.Expr | None = None
    records: Sequence[object] = ()
    """The engine's answers that were compared; none if it was only its diagram."""
    counterexample: Counterexample | None = None


@dataclass(frozen=True, repr=False)
class Check(Record):
    """One comparison of the engine with a method, evidence, an invariant or a given figure."""

    method: str
    ran: bool
    agrees: bool | None
    """None if it was skipped."""
    value: float | sympy.Expr | None
    """What the independent method found; of a distribution, the mean."""
    detail: str
    """What was compared, what differed, or why it was skipped."""
    seconds: float
    counterexample: Counterexample | None = None
    kind: Kind = "method"
    """Only an independent method can verify the engine."""
    figures: tuple[str, ...] = ()
    """The returned figures that it compared: 'reliability', 'polynomial', 'delay' or 'hops'; and
    'exact reliability' for the fraction behind a float."""

    @property
    def result(self) -> str:
        if self.agrees:
            return "holds" if self.kind in ("evidence", "invariant") else "agrees"
        return "DISAGREES" if self.ran else "skipped"

    def __str__(self) -> str:
        return f"{self.method}: {self.result} ({self.detail})"

    def __repr__(self) -> str:
        return f"<Check: {self}>"

    def document(self) -> list[Block]:
        found = self.counterexample
        return [Table(_HEADINGS, _cells([self])), *(found.document() if found else [])]


@dataclass(frozen=True, repr=False)
class Verification(Record):
    """The engine's answers, and what independent methods make of them. True if `agrees`.

    Attributes
    ----------
    rows : tuple of Check
        One for each check, with its `method`, `kind`, `ran`, `agrees`, `value`, `detail`,
        `seconds`, `counterexample`, and the `figures` that it compared.
    reliability : Reliability
        The engine's answer.
    polynomial : Polynomial or None
        None if it is over the engine's budget.
    delay : Delay or None
        None if there are no delays, or if both of their rows were skipped.
    hops : Delay or None
        None if it was not asked for, or if both of its rows were skipped.
    seed : int
        Give it to `verify` to repeat the checks' random choices.

    Examples
    --------
    >>> import symrel as sr
    >>> found = sr.verify(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9))
    >>> found.agrees, found.uncompared, found.reliability.reliability
    (True, [], 0.97848)
    """

    rows: tuple[Check, ...]
    reliability: Reliability
    polynomial: Polynomial | None
    delay: Delay | None = None
    hops: Delay | None = None
    seed: int | None = None
    _inputs: dict[str, Any] | None = field(default=None, compare=False, kw_only=True)

    derived_fields: ClassVar = (
        "agrees",
        "disagrees",
        "verdict",
        "counterexample",
        "compared_by",
        "uncompared",
        "evidence",
    )

    @property
    def compared_by(self) -> dict[str, list[str]]:
        """For each figure, methods that compared it and share no code, even with one another.

        The figures are those in this record, and any other that an expected one was held to.
        """
        held = ("reliability", "polynomial", "delay", "hops")
        figures = [name for name in held if getattr(self, name) is not None]
        figures += [name for row in self._of("expectation") for name in row.figures]
        return {
            name: independent(row.method for row in self._of("method") if name in row.figures)
            for name in figures
        }

    @property
    def uncompared(self) -> list[str]:
        """The figures that rest on the engine alone."""
        return [name for name, methods in self.compared_by.items() if not methods]

    @property
    def evidence(self) -> list[str]:
        """The checks beside the sweep that hold. They are no proof, and verify no figure."""
        return [row.method for row in self._of("evidence") if row.agrees]

    @property
    def agrees(self) -> bool:
        """Whether an independent method compared every figure, and no row disagreed."""
        return not self.uncompared and not self.disagrees

    @property
    def disagrees(self) -> bool:
        """Whether a row disagreed. If a figure is uncompared, `agrees` is false even so."""
        return any(row.ran and not row.agrees for row in self.rows)

    @property
    def counterexample(self) -> Counterexample | None:
        """The first state that a row found to be wrong, if any did."""
        return next((row.counterexample for row in self.rows if row.counterexample), None)

    @property
    def verdict(self) -> str:
        """The outcome in one line."""
        ran = [row for row in self._of("method", "evidence", "invariant") if row.ran]
        if wrong := sum(not row.agrees for row in ran):
            return (
                f"DISAGREEMENT in {wrong} of {counted(len(ran), 'check')}: trust no answer above."
            )
        support = self._support()
        for row in self._of("expectation"):
            if not row.agrees:
                return f"NOT AS EXPECTED: {row.detail}. {support[0].upper()}{support[1:]}."
        if "reliability" in self.uncompared:
            held = f" Evidence, which is no proof, holds: {listing(self.evidence)}."
            return f"Not verified: {support}." + held * bool(self.evidence)
        return f"{'Partly verified' if self.uncompared else 'Verified'}: {support}."

    def as_dict(self) -> dict[str, Any]:
        """The findings, with the system, the options and the versions that `recheck` needs.

        Returns
        -------
        dict
            Ready for `json.dumps`.
        """
        return super().as_dict() | dict(plain_data(self._inputs or {}))

    @checks_flags
    def document(self, *, with_figures: bool = False) -> list[Block]:
        """The table of checks, any counterexample, and the verdict.

        Parameters
        ----------
        with_figures : bool, default False
            Put the figures that were checked first, as `symrel verify` does. For a paper they then
            take the table's place.

        Returns
        -------
        list of blocks
        """
        return [
            *([Facts(self._figure_rows, self._figures_latex)] if with_figures else []),
            Table(_HEADINGS, _cells(self.rows), in_snippet=not with_figures),
            *(self.counterexample.document() if self.counterexample else []),
            Line(self.verdict, is_strong=True),
            Remark(self.verdict),
        ]

    def _figure_rows(self) -> list[tuple[str, str]]:
        rows = [*self.reliability.rows(), ("Polynomial", str(self.polynomial or "over budget"))]
        for distribution in filter(None, [self.delay, self.hops]):
            rows += [row for row in distribution.rows() if row[0].startswith("Mean")]
        if self.uncompared:
            rows.append(("Not compared", f"{named(self.uncompared)}, from the engine alone"))
        return rows

    def _figures_latex(self) -> str:
        figures: list[Record] = [self.reliability, *([self.polynomial] if self.polynomial else [])]
        return "\n\\\\ ".join(figure.latex() for figure in figures)

    def _support(self) -> str:
        """What was not compared, then what was, and by which methods."""
        checks = sum(row.ran for row in self._of("method"))
        if not checks:
            held = any(row.ran for row in self._of("invariant"))
            return (
                "every independent check was skipped, so no figure was compared"
                + ", and invariants alone prove nothing" * held
            )
        alike: dict[tuple[str, ...], list[str]] = {}
        for name, methods in self.compared_by.items():
            alike.setdefault(tuple(methods), []).append(name)
        lacking = alike.pop((), [])
        none = f"no independent method compared {named(lacking).replace(' and ', ' or ')}"
        parts = [none] * bool(lacking)
        agreed = ", and with ".join(
            f"{counted(len(methods), 'independent method')} ({listing(methods)}) on {named(names)}"
            for methods, names in alike.items()
        )
        tally = counted(checks, "check")
        parts.append(
            f"the engine agrees with {agreed}, in {tally}"
            if agreed
            else f"{tally} covered the engine's working, but not the figures"
        )
        skipped = len(self._of("method")) - checks
        return "; ".join(parts + [f"{skipped} skipped"] * bool(skipped))

    def _of(self, *kinds: Kind) -> list[Check]:
        return [row for row in self.rows if row.kind in kinds]

    def __bool__(self) -> bool:
        # Otherwise `assert verify(system)` could never fail.
        return self.agrees

    def __repr__(self) -> str:
        return f"<Verification: {self.verdict}>"


def independent(checks: Iterable[str]) -> list[str]:
    """Of the methods behind these checks, each that shares no code with one chosen before it.

    A method that is not in `SHARED_CODE` is taken to share code with every other.

    >>> independent(["dd float value", "enumeration", "transformation", "factoring"])
    ['dd', 'transformation']
    """
    chosen: list[str] = []
    used: set[str] = set()
    for method, *_ in map(str.split, checks):
        if used.isdisjoint(parts := SHARED_CODE.get(method, _ALL_CODE)):
            chosen.append(method)
            used |= parts
    return chosen


def named(figures: Iterable[str]) -> str:
    """Figures in words, such as 'the reliability and the hop count'."""
    return listing(f"the {_NOUNS.get(name, name)}" for name in figures)


def _cells(rows: Iterable[Check]) -> list[tuple[str, ...]]:
    """The table's cells. Neighbours that were skipped for one reason give it once."""
    table: list[tuple[str, ...]] = []
    reason = None
    for row in rows:
        # An expression can fill pages, so only numbers are shown.
        value = repr(row.value) if isinstance(row.value, float) else ""
        detail = "likewise" if row.detail == reason else row.detail
        table.append((row.method, row.result, value, f"{row.seconds:.2f}", detail))
        reason = None if row.ran else row.detail
    return table
