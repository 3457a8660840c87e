"""Checks that reach about as far as the engine. They can refute an answer, but never verify it.

One that does not apply raises `InputError`, and one that would take too long `BudgetError`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import cache
from random import Random
from typing import Any

from symrel.check import values
from symrel.check.boundary import PlainSearch
from symrel.check.following import LONGEST_BUDGET, OPERATIONS_PER_SECOND
from symrel.check.records import Finding
from symrel.check.subject import Checker, Subject
from symrel.engine import Diagram, Order, count_pass
from symrel.errors import BudgetError, InapplicableError
from symrel.methods import sampling
from symrel.model.components import Link
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import Part, require_kind
from symrel.model.system import System
from symrel.model.traffic import TrafficSystem
from symrel.support.run import Run

FALSE_ALARM = 1e-9
"""The most chance that sampling disagrees with an answer that is right."""

_SAMPLES_PER_SECOND = 1000
_FEWEST_SAMPLES = 20
_MOST_SWAPS = 20
_MOST_GROWTH, _FEW_STATES = 4, 10_000
_COST_OF_OTHER_DIAGRAM = 4
_NO_STATES = "the reductions leave no states to build"


def followed_states(subject: Subject) -> Finding:
    return subject.follower.finding(subject.run)


def another_order(subject: Subject) -> Finding:
    """With an order given nothing is merged, so this tests series-parallel reduction too."""
    if (answered := subject.answered_by()).is_trivial and not answered.merges:
        raise InapplicableError(_NO_STATES)
    subject.expect(subject.sweep_seconds(), "another sweep")
    whole = subject.diagram if answered.merges else answered
    refusal: Exception = InapplicableError("no other order changes its levels")

    def check_plan(diagram: Diagram) -> None:
        if diagram.components == answered.components and not answered.merges:
            raise refusal
        if diagram.forecast.states > _MOST_GROWTH * whole.forecast.states + _FEW_STATES:
            raise InapplicableError("the other orders that it tries are far wider")
        subject.expect(subject.sweep_seconds(diagram), "a sweep in another order")

    for name, order in _other_orders(subject, whole):
        try:
            return _found_again(subject, name, order=order, observer=check_plan)
        except (BudgetError, InapplicableError) as error:
            if not subject.run.seconds_left:
                raise
            refusal = error.with_traceback(None)
    raise refusal


def other_diagram(subject: Subject) -> Finding:
    require_kind(subject.system, ConnectivitySystem, "another kind of diagram")
    if subject.answered_by().is_trivial:
        raise InapplicableError(_NO_STATES)
    other = "obdd-a" if subject.answer.method.startswith("obdd-h") else "obdd-h"

    def check_plan(diagram: Diagram) -> None:
        subject.expect(_COST_OF_OTHER_DIAGRAM * subject.sweep_seconds(diagram), other.upper())

    return _found_again(subject, f"by {other.upper()}", method=other, observer=check_plan)


def another_modulus(subject: Subject) -> Finding:
    """The counts are pieced together from remainders, and one more remainder must fit them."""
    from flint import nmod_poly

    if "polynomial" not in subject.uncompared and subject.polynomial.or_none():
        raise InapplicableError("an independent method has compared the polynomial")
    counts, draw = subject.polynomial().counts, subject.random("modulus")
    if subject.diagram.is_trivial:
        raise InapplicableError(_NO_STATES)
    diagram = subject.diagram_in(_swapped(_order_of(subject.system, subject.diagram), draw))
    subject.expect(subject.pass_seconds(diagram), "another pass")
    modulus = draw.randrange(2**61, 2**62)
    remainders = count_pass(diagram, modulus)
    unmet = len(subject.system.components) + 1 - len(remainders)  # which may work or not
    found = nmod_poly(remainders, modulus) * nmod_poly([1, 1], modulus) ** unmet
    fault = f"modulo {modulus}, the engine finds other counts for the polynomial"
    compared = "the engine finds the same counts modulo a random 62-bit number"
    return Finding(compared, None if found == nmod_poly(list(counts), modulus) else fault)


def _found_again(subject: Subject, how: str, **options: Any) -> Finding:
    answer, again = subject.answer, subject.answer_with(**options)
    tolerance, fault = 2 * subject.tolerance, None  # each may be out by its own roundings
    for name in ("reliability", "unreliability"):
        first, second = getattr(answer, name), getattr(again, name)
        if subject.is_exact:
            if not values.same(first, second, subject.seed):
                fault = f"{how}, the engine finds another exact {name}"
        elif not values.close(first, second, tolerance):
            fault = f"{how}, the engine's {name} is {second!r}, not {first!r}"
        elif first < 0.5:  # the logarithm outlasts an underflow
            first, second = getattr(answer, f"log10_{name}"), getattr(again, f"log10_{name}")
            if not values.close(first, second, 4 * tolerance):
                fault = f"{how}, the engine's log10 of the {name} is {second!r}, not {first!r}"
    value = values.shown(again.reliability) if subject.is_exact else again.reliability
    return Finding(f"the engine finds the same {how}; states {again.stats.states:,}", fault, value)


def _other_orders(subject: Subject, whole: Diagram) -> Iterator[tuple[str, Order]]:
    """The least like the answer's first. A plain reversal could mirror its levels, and a fault."""
    order, draw = _order_of(subject.system, whole), subject.random("order")
    yield "in reverse order, with some swaps", _swapped(order[::-1], draw)
    yield "with some swaps in the order", _swapped(order, draw)
    if subject.answered_by().merges:
        yield "with no series-parallel reduction", order


def _swapped(order: list[Hashable], draw: Random) -> list[Hashable]:
    """Swapping neighbours widens the frontier but little."""
    order, places = list(order), range(1, len(order), 2)
    for place in draw.sample(places, min(_MOST_SWAPS, (len(places) + 3) // 4)):
        order[place - 1], order[place] = order[place], order[place - 1]
    return order


_order_of: Part[[Diagram], list[Hashable]] = Part("order")
"""A diagram's order, as the engine's option takes it."""


@_order_of.register(System)
def _order_of_vertices(system: System, diagram: Diagram) -> list[Hashable]:
    ends = (end for it in diagram.components if isinstance(it, Link) for end in (it.u, it.v))
    return list(dict.fromkeys([*(diagram.vertex_order or ends), *system.vertices]))


@_order_of.register(TrafficSystem)
def _order_of_elements(system: TrafficSystem, diagram: Diagram) -> list[Hashable]:
    return list(dict.fromkeys([*diagram.components, *system.components]))


def by_sampling(subject: Subject) -> Finding:
    """The unreliability must lie in the confidence interval of a sample of fixed size."""
    if subject.symbolic:
        raise InapplicableError("the probabilities are symbolic, so no state can be drawn")
    search, seconds = subject.follower.search, min(subject.run.max_seconds, LONGEST_BUDGET)
    affordable = min(OPERATIONS_PER_SECOND / search.cost, _SAMPLES_PER_SECOND) * seconds
    if (samples := int(min(affordable, 100 * (1 + search.size**2)))) < _FEWEST_SAMPLES:
        raise subject.run.out_of_time("enough plain searches would take too long")
    failures = _failures(search, samples, subject.random("sampling"), subject.run)
    low, high = sampling.interval(failures, samples, 1 - FALSE_ALARM)
    claimed, found = float(subject.answer.unreliability), f"{failures:,} of {samples:,} states fail"
    compared = (
        f"{found}, so the unreliability is {low:.3g} to {high:.3g}; "
        f"the chance of a false alarm is under {FALSE_ALARM:g}"
    )
    if not low <= claimed <= high:
        return Finding(compared, f"the engine gives {claimed:.3g}, but {compared}")
    if failures in (0, samples):
        raise InapplicableError(f"{found}, so sampling cannot tell")
    return Finding(compared, None, 1 - failures / samples)


def _failures(search: PlainSearch, samples: int, draw: Random, run: Run) -> int:
    """In how many of these independent states the system fails."""
    system, failures = search.system, 0
    chances = [float(system.probabilities[item].q) for item in system.components]
    works = cache(lambda state: search.works(bytearray(state)))  # rare failures repeat states
    for done in range(samples):
        run.report("Sampling", done, samples)
        failures += not works(bytes([draw.random() < q for q in chances]))
    return failures


BESIDE_THE_SWEEP: dict[str, Checker] = {"followed states": followed_states}

AFTER_THE_SWEEP: dict[str, Checker] = {
    "sampling": by_sampling,
    "another order": another_order,
    "other diagram": other_diagram,
}
"""The cheapest first."""

OF_THE_POLYNOMIAL: dict[str, Checker] = {"another modulus": another_modulus}
