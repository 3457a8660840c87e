"""What a check of a program found."""

from __future__ import annotations

import shlex
from dataclasses import astuple, dataclass, field
from fractions import Fraction
from typing import ClassVar, Literal, TypeAlias

from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import require_kind
from symrel.model.system import System
from symrel.support.document import Block, Facts, Line, Record, Table
from symrel.support.text import counted, listing, printable
from symrel.testing.drawing import SystemChoice
from symrel.testing.process import Misbehaviour

Result: TypeAlias = Literal["passed", "failed", "unfinished", "nothing checked"]

_SMALL_UNRELIABILITY = 1e-4

_HINTS = {
    "timeout": "A program must answer each line as it comes, and flush its output. One that is "
    "only slow can decline the case, or be given more --case-seconds.",
    "garbled": "Standard output is for the answers alone; anything else goes to standard error.",
    "wrong unreliability": "In floats, 1 - R loses a small unreliability's digits, as 1 - p does "
    "those of q. Add up the states that fail, and take q from the input.",
}


@dataclass(frozen=True)
class ProgramFinding:
    """What a program did wrong, and the line that it was given.

    Attributes
    ----------
    kind : {'wrong reliability', 'wrong unreliability', 'crash', 'timeout', 'garbled'}
        What went wrong.
    detail : str
        The same in words.
    case : int
        The id of the case on which it was first seen.
    family : {'small', 'rare', 'medium'}
        That case's family.
    input : str
        The line that the program was sent.
    output, stderr : str
        The start of its answer, and the end of its standard error.
    reliability, unreliability : Fraction or None
        The right answers, if it gave wrong ones.
    repeats : bool or None
        Whether a fresh process fails alike on this line alone; None if the time ran out first.
    minimal : bool
        Whether shrinking went on until no single step kept the fault.

    Examples
    --------
    >>> from symrel.testing import check_program
    >>> finding = check_program(["echo", "hello"]).finding
    >>> finding.kind, finding.output, len(finding.system.vertices)
    ('garbled', 'hello', 1)
    """

    kind: Misbehaviour | Literal["wrong reliability", "wrong unreliability"]
    detail: str
    case: int
    family: str
    input: str
    output: str
    stderr: str
    reliability: Fraction | None
    unreliability: Fraction | None
    repeats: bool | None
    minimal: bool
    _system: System = field(kw_only=True, compare=False, repr=False)

    @property
    def system(self) -> System:
        """The system that `input` describes."""
        return self._system

    def _is_like(self, other: ProgramFinding) -> bool:
        """Shrinking must not turn one kind of fault into another, or one crash into another."""
        return self.kind == other.kind and (self.kind != "crash" or self.detail == other.detail)


@dataclass(frozen=True)
class FamilyCount:
    """What became of one family's cases."""

    family: str
    planned: int
    right: int
    declined: int
    unreliabilities: int
    """How many of the right answers had an unreliability too."""


@dataclass(frozen=True, repr=False)
class ProgramCheck(Record):
    """What `check_program` tried and found. True if the program passed.

    Attributes
    ----------
    result : {'passed', 'failed', 'unfinished', 'nothing checked'}
        'unfinished' if the time ran out. 'nothing checked' if every case was declined, or all
        but some whose reliability is 0 or 1.
    finding : ProgramFinding or None
        The first fault.
    families : tuple
        For each `family`, how many cases were `planned`, `right` and `declined`, and how many
        `unreliabilities` were compared.
    smallest_unreliability : float or None
        The smallest above 0 that the program gave rightly.
    command : tuple of str
        The program and its arguments.
    protocol, seed : int
        The protocol's version, and the seed of the cases.
    choice : SystemChoice
        The options of `systems`, as fields.
    tolerance, relative_tolerance, case_seconds : float
        As given.
    seconds : float
        How long it took.

    Examples
    --------
    >>> from symrel.testing import check_program
    >>> check = check_program(["false"])
    >>> check.passed, check.verdict
    (False, 'CRASH: it exited with status 1 with no answer.')
    """

    result: Result
    finding: ProgramFinding | None
    families: tuple[FamilyCount, ...]
    smallest_unreliability: float | None
    command: tuple[str, ...]
    protocol: int
    seed: int
    choice: SystemChoice
    tolerance: float
    relative_tolerance: float
    case_seconds: float
    seconds: float

    derived_fields: ClassVar = ("passed", "verdict")

    @property
    def passed(self) -> bool:
        """Whether every case was tried, some were answered, and no fault was found."""
        return self.result == "passed"

    @property
    def verdict(self) -> str:
        """The result in words, with what was not checked."""
        if self.finding:
            return f"{self.finding.kind.upper()}: {self.finding.detail}."
        right = sum(each.right for each in self.families)
        if self.result == "nothing checked":
            but = f" but {right:,} whose reliability is 0 or 1" if right else ""
            return f"Nothing checked: it declined every case{but}. Choose systems that it covers."
        planned = sum(each.planned for each in self.families)
        start = "Passed:" if self.passed else "Unfinished: the time ran out, with"
        sentences = [f"{start} {right:,} of {counted(planned, 'case')} answered, and none wrongly."]
        if declined := sum(each.declined for each in self.families):
            sentences.append(f"It declined {declined:,}.")
        if lacking := [each.family for each in self.families if not each.right]:
            sentences.append(f"No {listing(lacking).replace(' and ', ' or ')} case was checked.")
        if not (given := sum(each.unreliabilities for each in self.families)):
            sentences.append("It gave no unreliability, so none was checked.")
        elif given < right:
            sentences.append(f"Only {given:,} had an unreliability to check.")
        return " ".join(sentences)

    def document(self) -> list[Block]:
        facts = [
            ("Program", printable(shlex.join(self.command))),
            ("Systems", _choice_text(self.choice)),
            ("Seed", str(self.seed)),
            (
                "Tolerance",
                f"{self.tolerance:g} for a reliability, "
                f"a relative {self.relative_tolerance:g} for an unreliability",
            ),
        ]
        if self.smallest_unreliability is not None:
            facts.append(("Rarest", f"an unreliability of {self.smallest_unreliability:.3g}"))
        rows = [
            [family, *(f"{count:,}" for count in counts)]
            for family, *counts in map(astuple, self.families)
        ]
        headings = ["Cases", "Planned", "Right", "Declined", "With unreliability"]
        return [
            Facts(facts.copy),
            Table(headings, rows, numeric=range(1, 5)),
            *(_finding_blocks(self.finding) if self.finding else ()),
            Line(self.verdict, is_strong=True),
        ]

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"<ProgramCheck: {self.verdict}>"


def _choice_text(choice: SystemChoice) -> str:
    models = f"any requirement, {'with' if choice.delays else 'without'} deadlines"
    failing = {None: "links, vertices or both", "both": "links and vertices"}
    words = [
        "two-terminal" if choice.two_terminal else "simple" if choice.simple else models,
        choice.direction or ("undirected" if choice.simple else "any direction"),
        f"{failing.get(choice.failing, choice.failing)} failing",
    ]
    if choice.max_components != SystemChoice.max_components:
        words.append(f"at most {choice.max_components} components unless medium")
    return "; ".join(words if choice.meshes else [*words, "no meshes"])


def _finding_blocks(finding: ProgramFinding) -> list[Block]:
    system = require_kind(finding.system, ConnectivitySystem, "a finding")
    size = counted(len(system.vertices), "vertex", "vertices"), counted(len(system.links), "link")
    how = {
        True: "shrunk until no step keeps the fault" if finding.minimal else "not fully shrunk",
        False: "as drawn: it did not recur alone, so it depends on earlier cases or on chance",
        None: "as drawn: the time ran out",
    }
    facts = [
        ("Case", f"{finding.case} ({finding.family}), {how[finding.repeats]}"),
        ("Question", f"{system.requirement.describe(system.vertices.index)}; {', '.join(size)}"),
        ("Input", finding.input),
    ]
    for label, text in ("Output", finding.output), ("Standard error", finding.stderr):
        lines = text.rstrip().splitlines()
        facts += [("" if i else label, printable(x.expandtabs())) for i, x in enumerate(lines)]
    is_large = (finding.unreliability or 0) > _SMALL_UNRELIABILITY  # so rounding is not the cause
    hint = [_HINTS[finding.kind]] if finding.kind in _HINTS and not is_large else []
    return [Facts(facts.copy), *hint]
