"""The engine's answers about one system, each worked out once and only if a check asks for it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from functools import cached_property, partial
from random import Random
from typing import Any, Generic, TypeAlias, TypeVar

from symrel.analysis.delay import delay, hops
from symrel.analysis.formulas.polynomial import Polynomial, polynomial
from symrel.analysis.reliability import Reliability, reliability
from symrel.check.following import Follower
from symrel.check.records import Finding
from symrel.check.stored import CheckedDiagram, counterexample
from symrel.check.values import PRIME, float_tolerance
from symrel.check.witness import Witness
from symrel.engine import Diagram, Order, Stretch
from symrel.errors import BudgetError, InapplicableError
from symrel.model.components import Component
from symrel.model.system import System
from symrel.support.run import Run

T = TypeVar("T")

# For the forecast of the polynomial.
_SECONDS_PER_COUNT = 6e-10
_BITS_PER_PASS = 62


class Once(Generic[T]):
    """A result that is worked out on the first call. A refusal is remembered too."""

    def __init__(self, work: Callable[[], T], whose: str = "") -> None:
        self._work, self._whose = work, whose
        self._results: list[T] = []
        self._refusal: BudgetError | None = None

    def __call__(self) -> T:
        if not self._results and self._refusal is None:
            try:
                self._results.append(self._work())
            except BudgetError as error:
                # Only copies are kept and raised: a traceback would keep the abandoned work alive.
                self._refusal = error.at(self._whose) if self._whose else copy(error)
        if self._refusal is not None:
            raise copy(self._refusal)
        return self._results[0]

    def settle(self, result: T) -> None:
        """Take a result that was found elsewhere."""
        self._results = [result]

    @property
    def is_refused(self) -> bool:
        return self._refusal is not None

    def or_none(self) -> T | None:
        try:
            return self()
        except BudgetError:
            return None

    def if_known(self) -> T | None:
        """The result if a call has found it; this one starts no work."""
        return self._results[0] if self._results else None


class Measured:
    """The engine's distribution of the delay, or of the hop count."""

    def __init__(self, system: System, in_hops: bool, exact: bool, options: dict[str, Any]) -> None:
        self.in_hops = in_hops
        self.name = "hops" if in_hops else "delay"
        ask = hops if in_hops else delay
        self.floats = Once(lambda: ask(system, exact=False, **options), "engine")
        self.exact = Once(lambda: ask(system, exact=True, **options), "engine")
        self.answer = self.exact if exact else self.floats
        """Whichever of `exact` and `floats` is returned to the caller."""


class Subject:
    """What is being checked. `options` go to the engine."""

    def __init__(
        self, system: System, *, exact: bool = False, seed: int, max_seconds: float, **options: Any
    ) -> None:
        self.system, self.seed, self._options = system, seed, options
        self.symbolic = system.needs_formulas(exact=False)
        self._asks_exact = exact
        self.is_exact = exact or self.symbolic  # an answer that is a formula is the exact one
        self.tolerance = float_tolerance(len(system.components))
        self.floats = Once(lambda: reliability(system, **options), "engine")
        self.exact = Once(lambda: reliability(system, exact=True, **options), "engine")
        self.follower = Follower(system, seed, max_seconds)
        self.witness = Witness(system, self.random("witness"), max_seconds)
        # An exact answer speaks for itself.
        observers = [self.follower] if self.is_exact else [self.witness, self.follower]
        self.answer = self.answer_with(observer=partial(_observed, observers))
        """The result of `exact` or of `floats`, whichever is returned to the caller."""
        (self.exact if self.is_exact else self.floats).settle(self.answer)
        self.polynomial = Once(self._polynomial, "engine")
        self.measures: list[Measured] = []
        self.is_claim_refuted = False
        """Whether the system says that it is monotone, and has been found not to be."""
        self.uncompared = {"reliability", "polynomial"}
        """The figures that still wait for a method. With none, a check can only confirm."""
        self.point = self.random("point").randrange(PRIME)
        """Where the polynomial is compared, if it is too long to compare in full."""

    @property
    def run(self) -> Run:
        """What limits the checks, and any further answer that they ask of the engine."""
        run: Run = self._options["run"]
        return run

    def start_checks(self, max_seconds: float) -> Run:
        """The time limit counts from now, so that the engine's first answers take none of it."""
        self._options["run"] = self.run.within(max_seconds)
        return self.run

    @contextmanager
    def turn(self, share: float) -> Iterator[None]:
        """Meanwhile, `run` has only this share of the time that is left."""
        whole = self.run
        try:
            with whole.turn(share) as self._options["run"]:
                yield
        finally:
            self._options["run"] = whole

    def expect(self, seconds: float, task: str) -> None:
        """Refuse a task that is forecast to outlast its turn, so that others get the time."""
        if seconds > (left := self.run.seconds_left):
            raise self.run.out_of_time(
                f"{task} would take about {_rounded(seconds)} s, and it has {_rounded(left)} s"
            )

    def sweep_seconds(self, other: Diagram | None = None) -> float:
        """A forecast for the answer's sweep over again, or for the sweep of another diagram."""
        return self.follower.sweep_seconds * (self._growth(other) if other else 1)

    def _growth(self, other: Diagram) -> float:
        """How many times the answer's states this diagram is forecast to have."""
        answered = self.follower.diagram or other
        return max(1, other.forecast.states) / max(1, answered.forecast.states)

    def pass_seconds(self, diagram: Diagram) -> float:
        """A forecast for counting through a diagram, modulo one number."""
        counts = self.answer.stats.states * self._growth(diagram) * len(diagram.components)
        return self.sweep_seconds(diagram) + counts * _SECONDS_PER_COUNT

    def _polynomial(self) -> Polynomial:
        def check_plan(diagram: Diagram) -> None:
            passes = len(diagram.components) // _BITS_PER_PASS + 1
            self.expect(passes * self.pass_seconds(diagram), "the polynomial")

        return polynomial(self.system, **self._options, observer=check_plan)

    @cached_property
    def shared_formula(self) -> Any:
        """The probability of every component, if they have the same one and it holds a symbol."""
        chances = {self.system.probabilities[component].p for component in self.system.components}
        return chances.pop() if self.symbolic and len(chances) == 1 else None

    def answered_by(self) -> Diagram:
        if self.follower.diagram is None:
            raise InapplicableError("the answer came from no diagram")
        return self.follower.diagram

    def diagram_in(self, order: Order) -> Diagram:
        options: dict[str, Any] = self._options | {"order": order}
        return Diagram(self.system, **options)

    def answer_with(self, **changes: Any) -> Reliability:
        """The engine's answer with some of its options changed."""
        return reliability(self.system, exact=self._asks_exact, **self._options | changes)

    def random(self, purpose: str) -> Random:
        """Draws that depend on the seed and the purpose alone, whichever other checks have run."""
        return Random(f"{self.seed} {purpose}")

    def rely_on_claim(self) -> None:
        """Refuse a check that trusts a refuted claim, since it would blame the engine for that."""
        if self.is_claim_refuted:
            raise InapplicableError("it needs a monotone system, and this one is not")

    def measure(self, *, in_hops: bool) -> None:
        self.measures.append(Measured(self.system, in_hops, self._asks_exact, self._options))

    def figures_among(self, records: Collection[object]) -> tuple[str, ...]:
        """Which figures these very records are.

        Another run of the engine does not stand for a figure, since it may take another road:
        floats and fractions come from a merged diagram, and the polynomial from a whole one.
        """
        figures: dict[str, object] = {
            "reliability": self.answer,
            "exact reliability": None if self.is_exact else self.exact.if_known(),
            "polynomial": self.polynomial.if_known(),
            **{it.name: it.answer.if_known() for it in self.measures},
        }
        return tuple(name for name, it in figures.items() if any(it is x for x in records))

    def refutation(self, failed: frozenset[Component]) -> Finding:
        """The finding of a method that differs from the engine's diagram in this state."""
        if (found := counterexample(self.system, self.stored, failed)) is None:
            return Finding(
                "", "it differs from the engine in a state where a plain search does not"
            )
        return Finding("", "the engine's diagram is another function", counterexample=found)

    @property
    def diagram(self) -> Diagram:
        """The diagram with nothing merged. Its sweeps end with the turn of the check that asks."""
        self._diagram.run = self.run
        return self._diagram

    @cached_property
    def _diagram(self) -> Diagram:
        return Diagram(self.system, **self._options)

    @cached_property
    def stored(self) -> CheckedDiagram:
        return CheckedDiagram(self.diagram.root, self.diagram.levels(), self.system.components)


def _rounded(seconds: float) -> str:
    return f"{float(f'{seconds:.2g}'):,g}"


def _observed(observers: Sequence[Any], diagram: Diagram) -> Callable[[int, Stretch], None]:
    """Several observers of one diagram, as one."""
    watching = [see for observer in observers if (see := observer(diagram))]

    def show(done: int, stretch: Stretch) -> None:
        for see in watching:
            see(done, stretch)

    return show


Checker: TypeAlias = Callable[[Subject], Finding]
