"""The full chain, and the reduced one that merges each working state with its restoration."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from symrel.errors import InputError
from symrel.markov.chain import Chain, ChainState
from symrel.markov.coverage import Coverage
from symrel.model.numbers import Exact, exact_value
from symrel.model.validation import amount

_Transition: TypeAlias = tuple[str, str, Any]

_LARGEST = 10**100


class Rates(NamedTuple):
    """The paper's λ (of one link), Θ and μ, all in the same unit of time."""

    failure: Any
    restoration: Any
    repair: Any


def read_rates(failure: Any, restoration: Any, repair: Any) -> Rates:
    """The checked rates. One that is None becomes a symbol."""
    return Rates(
        _rate("failure_rate", failure, "lambda"),
        _rate("restoration_rate", restoration, "Theta"),
        _rate("repair_rate", repair, "mu"),
    )


def read_amount(name: str, given: Any) -> Exact:
    """A rate or a time, within the range in which products of them fit a float."""
    try:
        value = amount(given)
    except InputError as error:
        raise error.at(name) from None
    if isinstance(value, Fraction) and value and not Fraction(1, _LARGEST) <= value <= _LARGEST:
        raise InputError(f"{name}: {given!s:.60} is outside 1e-100 to 1e100", "use another unit")
    return value


def mesh_chain(coverage: Coverage, rates: Rates, *, reduced: bool = False) -> Chain:
    """Stage i has i failed links: S{i} is full service, K{i},{band} partial and F{i} failure.

    Q(X) is the restoration that follows a failure in X.
    """
    shape = coverage.shape
    states = []
    for stage, rewards in enumerate(coverage.rewards):
        for grade in range(shape.failed if stage else 1):
            name = _name(coverage, stage, grade)
            states.append(ChainState(name, "working", rewards[grade]))
            if stage < shape.stages and not reduced:
                states.append(ChainState(f"Q({name})", "restoring"))
        if stage:
            states.append(ChainState(f"F{stage}", "failed"))
    found = {
        (source, target): exact_value(rate)
        for source, target, rate in _transitions(coverage, rates, reduced)
        if rate != 0
    }
    return Chain(tuple(states), found)


def _transitions(coverage: Coverage, rates: Rates, reduced: bool) -> Iterator[_Transition]:
    """A repair undoes the latest failure, so it divides as the arrivals in its state do."""
    shape = coverage.shape
    weights: dict[int, Any] = {0: Fraction(1)}
    for stage, splits in enumerate(coverage.splits):
        failing = (shape.links - stage) * rates.failure
        arrivals: dict[int, dict[str, Any]] = {}
        for grade, split in splits.items():
            name = source = _name(coverage, stage, grade)
            if reduced:
                leaving = failing * rates.restoration / (failing + rates.restoration)
            else:
                source, leaving = f"Q({name})", rates.restoration
                yield name, source, failing
            for outcome, share in enumerate(split):
                if share != 0:
                    yield source, _name(coverage, stage + 1, outcome), leaving * share
                    arrivals.setdefault(outcome, {})[name] = weights[grade] * share
        if stage + 1 == shape.stages < shape.links:
            yield from _beyond_last_stage(coverage, rates, arrivals)
        weights = {grade: sum(origins.values()) for grade, origins in arrivals.items()}
        for grade, origins in arrivals.items():
            for origin, weight in origins.items():
                back = rates.repair * (weight / weights[grade])
                yield _name(coverage, stage + 1, grade), origin, back
        if len(set(splits.values())) == 1:  # the same ratios, without nesting formulas ever deeper
            weights = dict(enumerate(split))


def _beyond_last_stage(
    coverage: Coverage, rates: Rates, arrivals: dict[int, dict[str, Any]]
) -> list[_Transition]:
    """One more failure leads to the last failed state. What comes that way joins its arrivals."""
    shape = coverage.shape
    failing = (shape.links - shape.stages) * rates.failure
    before_repair = failing / (failing + rates.repair)
    working = [grade for grade in arrivals if grade != shape.failed]
    for grade in working:
        failures = arrivals.setdefault(shape.failed, {})
        for origin, weight in arrivals[grade].items():
            failures[origin] = failures.get(origin, 0) + weight * before_repair
    return [(_name(coverage, shape.stages, g), f"F{shape.stages}", failing) for g in working]


def _name(coverage: Coverage, stage: int, grade: int) -> str:
    if grade == coverage.shape.failed:
        return f"F{stage}"
    return f"K{stage},{grade}" if grade else f"S{stage}"


def _rate(name: str, given: Any, symbol: str) -> Exact:
    if given is None:
        import sympy

        return sympy.Symbol(symbol, positive=True)
    rate = read_amount(name, given)
    if rate == 0 and name != "repair_rate":
        raise InputError(f"{name} is 0, which stops the model", "give a rate above 0")
    return rate
