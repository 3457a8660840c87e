"""From what a batch asks to its rows, and to the jobs that answer them.

A row's key is a digest of all that its answer depends on, by which a resumed run knows its
finished rows. Changing what goes into one needs a new `table_file.VERSION`.
"""

from __future__ import annotations

import hashlib
import json
import pickle
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, islice, permutations
from typing import Any, NamedTuple

from symrel.batches.rows import Answer, BatchRow
from symrel.batches.solving import Job, Pair, Settings, sweeps_at_once
from symrel.errors import BudgetError, InputError, Limit
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import require_kind
from symrel.model.numbers import parse_number
from symrel.model.probability import Probability, ProbabilityReader
from symrel.model.system import System
from symrel.support.text import exact_text, printable

MAX_ROWS = 1_000_000
"""The most rows that one network may have."""

_MOST_POINTS_IN_A_JOB = 64


class ProbabilitySweep(NamedTuple):
    """The values that all the links take in turn, with a row for each."""

    side: str
    """'p' or 'q'."""
    points: tuple[Probability, ...]

    @classmethod
    def of(cls, sweep_p: Any, sweep_q: Any) -> ProbabilitySweep | None:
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


class PendingRow(NamedTuple):
    """A row that waits for its answer."""

    row: BatchRow
    ends: tuple[str, str] | None = None
    """The names by which a table shows the source and the target."""


class _Question(NamedTuple):
    """One system, or one pair of its vertices, at every point of the sweep."""

    system: System | bytes
    pair: Pair | None
    points: dict[str, Probability | None]
    """The links' probability in each row, by the row's key; None where there is no sweep."""
    points_in_a_job: int


@dataclass
class BatchPlan:
    """A batch's rows by their keys, which change with anything that could change the cells."""

    settings: Settings
    sweep: ProbabilitySweep | None = None
    pairs: bool = False
    perfect_pairs: bool = False

    def __post_init__(self) -> None:
        self.cases: dict[str, PendingRow] = {}
        self.refusals: dict[str, Answer] = {}
        """The error of each network that could not be read, by its row's key."""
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
            stamp = digest(printable(name), _fingerprint(system, self.settings))
            at_once = self.sweep is not None and sweeps_at_once(system, self.settings)
            held = _compact(system) if is_file else system
        except Exception as error:
            key = digest(printable(name))
            self.cases[key], self.refusals[key] = PendingRow(BatchRow(name)), Answer.of_error(error)
            return
        for number, pair in enumerate(pairs):
            points = self._add_rows(name, system, pair, digest(stamp, pair and number))
            most = _MOST_POINTS_IN_A_JOB if at_once else 1
            self._questions.append(_Question(held, pair, points, most))

    def jobs(self, finished: Mapping[str, Answer]) -> Iterator[Job]:
        """The jobs that answer the rows that are not finished."""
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
            cells["question"] = pair.requirement.describe(display)
            cells["source"], cells["target"] = pair.source, pair.target
            ends = display(pair.source), display(pair.target)
        points: dict[str, Probability | None] = {}
        for point in self.sweep.points if self.sweep else [None]:
            if self.sweep and point:
                value = getattr(point, self.sweep.side)
                cells[self.sweep.side] = value if self.settings.exact else float(value)
            key = digest(stamp, self.perfect_pairs, point and point.p)
            self.cases[key], points[key] = PendingRow(BatchRow(name, **cells), ends), point
        return points

    def _pairs(self, system: System) -> list[Pair | None]:
        system = require_kind(system, ConnectivitySystem, "a row for each pair", "leave out pairs")
        deadline, *others = {clause.deadline for clause in system.clauses}
        if others:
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
        return [Pair(source, target, deadline, self.perfect_pairs) for source, target in ends]


def _compact(system: System) -> System | bytes:
    """A pickle is a tenth the size, which counts where thousands of files wait their turn."""
    with suppress(pickle.PicklingError, AttributeError, TypeError):  # as for a rule's local class
        return pickle.dumps(system)
    return system


def _check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise BudgetError(
            f"a batch has at most {MAX_ROWS:,} rows for one network, and this needs more",
            "ask for fewer pairs or points",
            limit=Limit("rows", MAX_ROWS),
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


def digest(*facts: object) -> str:
    text = json.dumps(facts, default=_spelled)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def _fingerprint(system: System, settings: Settings) -> str:
    """Vertices and components go by their places, since a name may have no faithful text."""
    vertex = {name: place for place, name in enumerate(system.vertices)}
    component = {item: place for place, item in enumerate(system.probabilities)}

    def places(items: Iterable[Any]) -> list[int]:
        return sorted(component[item] for item in items)

    order = settings.order
    return digest(
        len(vertex),
        [(vertex[link.u], vertex[link.v], link.directed) for link in system.links],
        [chance.p for chance in system.probabilities.values()],
        list(map(places, system.risks.values())),
        system.fingerprint(),
        (settings.exact, settings.method, settings.backend),
        order if isinstance(order, str) else [vertex.get(name) for name in order],
    )


def _spelled(number: object) -> str:
    if isinstance(number, Fraction):
        return exact_text(number)
    import sympy

    return str(sympy.srepr(number))
