"""A seeded suite of systems: small ones, small ones whose failures are rare, and medium ones."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import fields
from itertools import count
from typing import Any, NamedTuple

from symrel.errors import InputError
from symrel.model.system import System
from symrel.model.validation import whole_number
from symrel.support.run import Progress, Run
from symrel.support.text import exact_text, listing
from symrel.testing.drawing import SeededDraws, SystemChoice, draw_medium, draw_small
from symrel.testing.judging import check_seed
from symrel.testing.protocol import request_data
from symrel.testing.reference import exact_reliability

SMALL, RARE, MEDIUM = 200, 40, 20

_MOST_DRAWS = 50


class Case(NamedTuple):
    number: int
    family: str
    system: System


class Suite:
    """Each case has a seed of its own, so asking for more of a family keeps the earlier ones."""

    def __init__(
        self, seed: int, small: int, rare: int, medium: int, choice: Mapping[str, Any]
    ) -> None:
        check_seed(seed)
        known = [field.name for field in fields(SystemChoice)]
        if unknown := [name for name in choice if name not in known]:
            raise InputError(
                f"unknown option {listing(unknown)}", f"choose systems by {', '.join(known)}"
            )
        sizes = {"small": small, "rare": rare, "medium": medium}
        self.sizes = {family: whole_number(family, size, 0) for family, size in sizes.items()}
        self.seed, self.choice, self.total = seed, SystemChoice(**choice), sum(self.sizes.values())
        if not self.total:
            raise InputError("there are no cases", "ask for some small, rare or medium ones")

    def __iter__(self) -> Iterator[Case]:
        numbers = count(1)
        for family, size in self.sizes.items():
            for place in range(size):
                yield Case(next(numbers), family, self._draw(family, place))

    def _draw(self, family: str, place: int) -> System:
        draws = SeededDraws(f"{self.seed:d} {family} {place}")
        if family == "small":
            return draw_small(draws, self.choice)
        draw = draw_medium if family == "medium" else draw_small
        for _ in range(_MOST_DRAWS):
            system = draw(draws, self.choice, rare=family == "rare" or place % 2 == 1)
            # An answer of 0 or 1, or a lone terminal's own p, would test neither size nor accuracy.
            if system.terminals[1:] and system.works() and not system.works(system.components):
                break
        return system


def cases(
    *,
    seed: int = 0,
    small: int = SMALL,
    rare: int = RARE,
    medium: int = MEDIUM,
    max_seconds: float | None = None,
    progress: Progress | None = None,
    **choice: Any,
) -> list[dict[str, Any]]:
    """The cases that `check_program` tries, each with its exact answer.

    Parameters
    ----------
    seed : int, default 0
        The same seed and options give the same cases.
    small, rare, medium : int, default 200, 40 and 20
        How many systems to draw: of up to 6 vertices; the same with rare failures; and of 15 to 28
        vertices, every second with rare failures.
    max_seconds : float, optional
        The time limit. By default there is none.
    progress : callable, optional
        Called with the task's name, the cases done, and the cases in all.
    **choice
        The options of `systems`. `max_components` and `meshes` do not apply to the medium ones.

    Returns
    -------
    list of dict
        Ready for `json.dumps`: the line that a program is sent, with `family` and `expected`. The
        engine and an independent method agree on each answer.

    Raises
    ------
    InputError
        If an option is bad.
    BudgetError
        If the time runs out.

    Examples
    --------
    >>> [case] = cases(small=1, rare=0, medium=0, two_terminal=True)
    >>> case["protocol"], case["family"], list(case["expected"])
    (1, 'small', ['reliability', 'unreliability', 'exact_reliability', 'exact_unreliability'])
    """
    suite, run = Suite(seed, small, rare, medium, choice), Run(max_seconds)
    found = []
    for number, family, system in suite:
        run.check()
        if progress:
            progress("Solving the cases", number - 1, suite.total)
        works = exact_reliability(system, run)
        expected = {
            "reliability": float(works),
            "unreliability": float(1 - works),
            "exact_reliability": exact_text(works),
            "exact_unreliability": exact_text(1 - works),
        }
        found.append(request_data(number, system) | {"family": family, "expected": expected})
    return found
