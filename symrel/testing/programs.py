"""Comparing an engine in any language with exact answers, by one JSON line each way."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from symrel.errors import BudgetError, InputError
from symrel.model.system import System
from symrel.support.run import Progress, Run
from symrel.support.text import exact_text
from symrel.testing.judging import check_tolerance, is_right, shrunk
from symrel.testing.process import Process, ProgramError
from symrel.testing.protocol import PROTOCOL, as_line, read_reply, request_data
from symrel.testing.records import FamilyCount, ProgramCheck, ProgramFinding, Result
from symrel.testing.reference import exact_reliability
from symrel.testing.suite import MEDIUM, RARE, SMALL, Case, Suite

CASE_SECONDS, TOLERANCE, RELATIVE_TOLERANCE = 10.0, 1e-12, 1e-9
SHRINKING_SECONDS = 30.0

_SHOWN_BYTES = 2000
_LEAST_SECONDS_FOR_A_HANG = 0.5


def check_program(
    command: Sequence[str | os.PathLike[str]],
    *,
    seed: int = 0,
    small: int = SMALL,
    rare: int = RARE,
    medium: int = MEDIUM,
    tolerance: float = TOLERANCE,
    relative_tolerance: float = RELATIVE_TOLERANCE,
    case_seconds: float = CASE_SECONDS,
    max_seconds: float | None = None,
    progress: Progress | None = None,
    **choice: Any,
) -> ProgramCheck:
    """Compare a program with exact answers, on seeded random systems, up to its first fault.

    The program reads a system from each line of its input, and answers with a line.

    Parameters
    ----------
    command : sequence of str
        The program and its arguments. No shell reads them.
    seed : int, default 0
        The same seed and options draw the same systems, which `cases` also gives.
    small, rare, medium : int, default 200, 40 and 20
        How many of each family to try, as for `cases`.
    tolerance : float, default 1e-12
        The absolute error allowed in a reliability. A fraction must be exactly right.
    relative_tolerance : float, default 1e-9
        The relative error allowed in an unreliability.
    case_seconds : float, default 10
        The program's time for each case, which includes its start.
    max_seconds : float, optional
        The time limit for the whole check. By default there is none.
    progress : callable, optional
        Called with the task's name, the cases done, and the cases in all.
    **choice
        The options of `systems`.

    Returns
    -------
    ProgramCheck
        A wrong answer, a crash, a hang or a garbled line is its `finding`, on a shrunk system.

    Raises
    ------
    InputError
        If an option is bad, or the program cannot be started, or speaks a later protocol.

    Examples
    --------
    >>> always = 'read line; echo \\'{"id": 1, "reliability": 2}\\''
    >>> check_program(["sh", "-c", always]).finding.kind
    'wrong reliability'
    """
    suite, run = Suite(seed, small, rare, medium, choice), Run(max_seconds)
    check_tolerance("tolerance", tolerance)
    check_tolerance("relative tolerance", relative_tolerance)
    program = _Program(_words(command), tolerance, relative_tolerance, _seconds(case_seconds))
    right, declined, compared = Counter[str](), Counter[str](), Counter[str]()
    finding, is_finished, has_calculated, unreliabilities = None, True, False, []
    with closing(_Conversation(program)) as conversation:
        try:
            for case in suite:
                run.check()
                if progress:
                    progress("Checking the program", case.number - 1, suite.total)
                try:
                    if finding := conversation.ask(case, run):
                        break
                except NotImplementedError:
                    declined[case.family] += 1
                    continue
                right[case.family] += 1
                has_calculated |= 0 < conversation.reliability < 1
                if conversation.gave_unreliability:
                    compared[case.family] += 1
                    unreliabilities.append(float(1 - conversation.reliability))
            else:
                finding = conversation.finish(case)
        except BudgetError:
            if run.seconds_left:
                raise
            is_finished = False
    if finding:
        finding = _narrowed(finding, program, conversation.slowest, run)
    # A program whose solver is broken may still answer where a plain search gives 0 or 1.
    result: Result = "nothing checked" if declined and not has_calculated else "passed"
    return ProgramCheck(
        result="failed" if finding else result if is_finished else "unfinished",
        finding=finding,
        families=tuple(
            FamilyCount(family, size, right[family], declined[family], compared[family])
            for family, size in suite.sizes.items()
        ),
        smallest_unreliability=min(filter(None, unreliabilities), default=None),
        protocol=PROTOCOL,
        seed=seed,
        choice=suite.choice,
        seconds=run.elapsed,
        **asdict(program),
    )


@dataclass(frozen=True)
class _Program:
    command: tuple[str, ...]
    tolerance: float
    relative_tolerance: float
    case_seconds: float


class _Conversation:
    """Cases put to one process, or to one after another if each ends after its answer."""

    def __init__(self, program: _Program) -> None:
        self._program, self._process = program, Process(program.command)
        self._has_answered = False
        self.slowest = 0.0
        """The longest that an answer took."""
        self.reliability = Fraction(0)
        """The exact one of the last case that was answered."""
        self.gave_unreliability = False
        """Whether that answer had an unreliability too."""

    def ask(self, case: Case, run: Run) -> ProgramFinding | None:
        """Raises `NotImplementedError` if the program declines the case."""
        try:
            reply = read_reply(self._answer(case, run), case.number)
        except ProgramError as error:
            return self._finding(case, error.kind, error.detail)
        works = exact_reliability(case.system, run)
        self.reliability, self.gave_unreliability = works, reply.unreliability is not None
        # Below the least normal double, no relative accuracy is possible.
        allowed = max(self._program.relative_tolerance * float(1 - works), sys.float_info.min)
        for name, found, expected, tolerance in (
            ("reliability", reply.reliability, works, self._program.tolerance),
            ("unreliability", reply.unreliability, 1 - works, allowed),
        ):
            if found is not None and not is_right(found, expected, tolerance):
                detail = (
                    f"it gave {exact_text(found)}, but the {name} is {exact_text(expected)}"
                    if isinstance(found, Fraction)
                    else f"it gave {found!r}, but the {name} is {float(expected)!r}"
                )
                finding = self._finding(case, f"wrong {name}", detail)
                return replace(finding, reliability=works, unreliability=1 - works)
        return None

    def finish(self, last: Case) -> ProgramFinding | None:
        try:
            self._process.finish()
        except ProgramError as error:
            return self._finding(last, error.kind, error.detail)
        return None

    def close(self) -> None:
        self._process.kill()

    def _answer(self, case: Case, run: Run) -> bytes:
        line, limit = _line(case).encode(), run.within(self._program.case_seconds)
        try:
            answer = self._process.answer(line, limit)
        except ProgramError as error:
            if error.kind == "timeout" and not run.seconds_left:  # our limit, and not its fault
                raise run.out_of_time() from None
            if not self._has_answered or self._process.status != 0 or self._process.output:
                raise
            self._process, ended = Process(self._program.command), self._process
            ended.kill()
            self._has_answered = False
            return self._answer(case, run)
        self._has_answered, self.slowest = True, max(self.slowest, limit.elapsed)
        return answer

    def _finding(self, case: Case, kind: Any, detail: str) -> ProgramFinding:
        output, errors = (
            written.decode(errors="backslashreplace").rstrip()
            for written in (self._process.output[:_SHOWN_BYTES], self._process.errors)
        )
        return ProgramFinding(
            kind=kind,
            detail=detail,
            case=case.number,
            family=case.family,
            input=_line(case),
            output=output,
            stderr=errors,
            reliability=None,
            unreliability=None,
            repeats=None,
            minimal=False,
            _system=case.system,
        )


def _narrowed(first: ProgramFinding, program: _Program, slowest: float, run: Run) -> ProgramFinding:
    """The finding on the smallest system that shows it to a fresh process."""

    def alone(program: _Program, run: Run, system: System) -> ProgramFinding | None:
        case = Case(first.case, first.family, system)
        with closing(_Conversation(program)) as conversation:
            finding = None
            with suppress(NotImplementedError):
                finding = conversation.ask(case, run)
            return finding or conversation.finish(case)

    # Each step that keeps a hang costs the whole wait, so only the last one gets the full time.
    brief = min(program.case_seconds, max(_LEAST_SECONDS_FOR_A_HANG, 4 * slowest))
    hasty = replace(program, case_seconds=brief) if first.kind == "timeout" else program
    shrinking = run.share(0.5).within(SHRINKING_SECONDS)
    least, is_minimal = shrunk(first, partial(alone, hasty, shrinking), shrinking)
    try:
        for candidate in [least] if least is first else [least, first]:
            if (again := alone(program, run, candidate.system)) and again._is_like(first):
                return replace(again, repeats=True, minimal=is_minimal and candidate is least)
    except BudgetError:
        return first
    return replace(first, repeats=False)


def _line(case: Case) -> str:
    return as_line(request_data(case.number, case.system))


def _words(command: Any) -> tuple[str, ...]:
    is_list = isinstance(command, Sequence) and not isinstance(command, str)
    if not (is_list and command and all(isinstance(x, str | os.PathLike) for x in command)):
        raise InputError(
            f"the command is {command!r:.60}", "give a list such as ['node', 'engine.js']"
        )
    return tuple(map(os.fspath, command))


def _seconds(case_seconds: Any) -> float:
    try:
        return Run(case_seconds).max_seconds
    except InputError as error:
        raise error.reworded(f"case_seconds is {case_seconds!r:.60}", error.remedy) from None
