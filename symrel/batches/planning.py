"""From what a batch asks to its rows, and to the jobs that answer them."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, islice, permutations
from typing import Any, NamedTuple

from symrel.batches.fingerprints import digest, fingerprint
from symrel.batches.rows import Answer, Row
from symrel.batches.solving import Job, Pair, Settings, sweeps_at_once
from symrel.errors import BudgetError, InputError
from symrel.model.numbers import parse_number
from symrel.model.probability import Probability, ProbabilityReader
from symrel.model.system import System
from symrel.support.text import printable

MAX_ROWS = 1_000_000
"""For one network."""

_MOST_POINTS_IN_A_JOB = 64


class Sweep(NamedTuple):
    side: str
    """'p' or 'q'."""
    points: tuple[Probability, ...]

    @classmethod
    def of(cls, sweep_p: Any, sweep_q: Any) -> Sweep | None:
        """From numbers, or from text: values between commas, or START:STOP:STEP."""
        if sweep_p is not None and sweep_q is not None:
            raise InputError("a sweep is of p (works) or of q (has failed)", "keep one")
        side, given = ("p", sweep_p) if sweep_q is None else ("q", sweep_q)
        if given is None:
            return None
        try:
            if isinstance(given, str):
                given = _steps(given) if ":" in given else given.split(",")
            values = list(islice(given, MAX_ROWS + 1)) if isinstance(given, Iterable) else []
            _check_rows(len(values))
            reader = ProbabilityReader()
            points = {(point := reader.from_value(side, value)).p: point for value in values}
            if not points or not all(isinstance(p, Fraction) for p in points):
                raise InputError("give one or more numbers, such as [0.9, 0.99]")
        except InputError as error:
            raise error.at(f"the sweep of {side}") from None
        return cls(side, tuple(points.values()))


class Case(NamedTuple):
    """A row that waits for its answer."""

    row: Row
    ends: tuple[str, str] | None = None
    """The names by which a table shows the source and the target."""


class _Question(NamedTuple):
    system: System | bytes
    pair: Pair | None
    points: dict[str, Probability | None]
    """By the key of each one's row."""
    points_in_a_job: int


@dataclass
class Plan:
    """Rows are known by a key, which changes with anything that could change their cells."""

    settings: Settings
    sweep: Sweep | None = None
    pairs: bool = False
    perfect_pairs: bool = False

    def __post_init__(self) -> None:
        self.cases: dict[str, Case] = {}
        self.refusals: dict[str, Answer] = {}
        """For the networks that could not be read."""
        self._questions: list[_Question] = []

    @property
    def columns(self) -> tuple[str, ...]:
        varied = ["source", "target"] * self.pairs + ([self.sweep.side] if self.sweep else [])
        return ("network", "nodes", "links", "question", *varied, *Answer._fields)

    def add(self, name: Hashable, load: Callable[[], System], *, is_file: bool) -> None:
        """Add a network's rows, or else one row that says what is wrong with it."""
        try:
            system = load()
            pairs = self._pairs(system) if self.pairs else [None]
            stamp = digest(printable(name), fingerprint(system, self.settings))
            at_once = self.sweep is not None and sweeps_at_once(system, self.settings)
            # A pickle is a tenth the size, which counts where thousands of files wait their turn.
            held = pickle.dumps(system) if is_file else system
        except Exception as error:
            key = digest(printable(name))
            self.cases[key], self.refusals[key] = Case(Row(name)), Answer.of_error(error)
            return
        for number, pair in enumerate(pairs):
            points = self._add_rows(name, system, pair, digest(stamp, pair and number))
            most = _MOST_POINTS_IN_A_JOB if at_once else 1
            self._questions.append(_Question(held, pair, points, most))

    def jobs(self, finished: Mapping[str, Answer]) -> Iterator[Job]:
        """For the rows that are not finished."""
        for system, pair, points, most in self._questions:
            waiting = iter([key for key in points if key not in finished])
            while keys := tuple(islice(waiting, most)):
                chances = tuple(filter(None, map(points.get, keys)))
                yield Job(system, pair, chances, self.settings, keys)

    def _add_rows(
        self, name: Hashable, system: System, pair: Pair | None, stamp: str
    ) -> dict[str, Probability | None]:
        cells: dict[str, Any] = {"nodes": len(system.vertices), "links": len(system.links)}
        display, ends = system.names.display, None
        if pair is None:
            cells["question"] = system.question
        else:
            cells["question"] = pair.asked_of(system).describe(display)
            cells["source"], cells["target"] = pair.source, pair.target
            ends = display(pair.source), display(pair.target)
        points: dict[str, Probability | None] = {}
        for point in self.sweep.points if self.sweep else [None]:
            if self.sweep and point:
                value = getattr(point, self.sweep.side)
                cells[self.sweep.side] = value if self.settings.exact else float(value)
            key = digest(stamp, self.perfect_pairs, point and point.p)
            self.cases[key], points[key] = Case(Row(name, **cells), ends), point
        return points

    def _pairs(self, system: System) -> list[Pair | None]:
        if len({clause.deadline for clause in system.clauses}) > 1:
            raise InputError("the system has several deadlines, and a pair takes one", "keep one")
        if system.perfect_terminals:
            raise InputError(
                "the system's own terminals are perfect, and each pair has others",
                "give perfect_terminals to the batch, and not to the system",
            )
        count, is_directed = len(system.vertices), any(link.directed for link in system.links)
        if count < 2:
            raise InputError("the network has one vertex, and so no pairs", "give a larger one")
        points = len(self.sweep.points) if self.sweep else 1
        _check_rows(points * count * (count - 1) // (1 if is_directed else 2))
        ends = (permutations if is_directed else combinations)(system.vertices, 2)
        return [Pair(source, target, self.perfect_pairs) for source, target in ends]


def _check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise BudgetError(
            f"a batch has at most {MAX_ROWS:,} rows for one network, and this needs more",
            "ask for fewer pairs or points",
        )


def _steps(text: str) -> list[Fraction]:
    """In exact arithmetic, so that the last step lands on STOP."""
    numbers = [parse_number(part) for part in text.split(":")]
    match numbers:
        case [Fraction() as start, Fraction() as stop, Fraction() as step] if (
            0 < step <= stop - start
        ):
            _check_rows(count := (stop - start) // step + 1)
            return [start + index * step for index in range(count)]
    raise InputError(
        f"cannot use {text!r:.60}",
        "write START:STOP:STEP, rising, like 0.9:1:0.01, or values like 0.9,0.99",
    )
