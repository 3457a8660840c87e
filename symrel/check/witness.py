"""What the Potts rows need from the time of the engine's sweep: a plan, and the levels' value."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy
from fractions import Fraction
from random import Random
from typing import TYPE_CHECKING

from symrel.check.stored import MalformedDiagramError
from symrel.engine import Diagram, Stretch
from symrel.errors import BudgetError, InapplicableError
from symrel.model.probability import Probability
from symrel.model.system import System
from symrel.potts.elimination import PottsSum
from symrel.potts.primes import random_prime
from symrel.support.run import Run

if TYPE_CHECKING:
    from symrel.check.refold import Refold


class Witness:
    """An observer of the answer's diagram, which sums its levels again as they stream past.

    A second sweep could take more than the whole budget. It leaves alone a diagram that is built in
    plain Python, whose exact fraction is cheap, and one that no Potts sum will be compared with.
    """

    def __init__(self, system: System, draw: Random, max_seconds: float) -> None:
        self._system, self._draw, self._max_seconds = system, draw, max_seconds
        self._sum: PottsSum | None = None
        self._refold: Refold | None = None
        self._refusal: BudgetError | InapplicableError | None = None
        self._mishap: BudgetError | MalformedDiagramError | None = None

    def potts_sum(self, run: Run) -> PottsSum:
        """The system's plan, made once. A refusal is remembered too."""
        if self._sum is None and self._refusal is None:
            try:
                self._sum = PottsSum(self._system, run)
            except (BudgetError, InapplicableError) as error:
                self._refusal = copy(error)
                if not run.seconds_left:
                    self._refusal = run.out_of_time("the Potts sum found no order in its time")
        if self._refusal is not None:
            raise copy(self._refusal)
        assert self._sum is not None
        return self._sum

    def refold(self) -> Refold | None:
        """The sums over the answer's levels, if they were made."""
        if self._mishap is not None:
            raise copy(self._mishap)
        return self._refold

    def __call__(self, diagram: Diagram) -> Callable[[int, Stretch], None] | None:
        if diagram.backend == "python":
            return None
        budget = diagram.run.within(self._max_seconds)
        try:
            denominators = [p.denominator for p in fractions(self._system.probabilities.values())]
            self.potts_sum(budget.share(1 / 3)).require_room(budget)
        except (BudgetError, InapplicableError):
            return None
        from symrel.check.refold import Refold

        chances = fractions(diagram.probabilities)
        prime = random_prime(self._draw, {*denominators, *(p.denominator for p in chances)})
        self._refold = Refold(diagram.root, chances, prime, diagram.run)
        return self._see

    def _see(self, _: int, stretch: Stretch) -> None:
        if self._refold is None:
            return
        try:
            for level in stretch.levels * stretch.times:
                self._refold.add(level)
        except (BudgetError, MalformedDiagramError) as error:  # the engine goes on without us
            self._refold, self._mishap = None, copy(error)


def fractions(probabilities: Iterable[Probability]) -> list[Fraction]:
    """The p of each, which must be rational to have a residue."""
    chances = [it.p for it in probabilities]
    if not all(isinstance(p, Fraction) for p in chances):
        raise InapplicableError(
            "a probability is symbolic or irrational, so it has no residue",
            "give decimals or fractions",
        )
    return chances
