"""The steady state and the mean time to failure, by eliminating states.

This is the GTH form of Gaussian elimination. It never subtracts, so stiffness costs no digits,
and it works alike on decimals, fractions and formulas.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from symrel.errors import BudgetError, Limit
from symrel.markov.chain import Chain
from symrel.model.numbers import exact_value
from symrel.support.run import Run

MAX_FORMULA_STATES = 100

MAX_FRACTION_WORK = 2 * 10**8
"""Limit on one elimination's products, each weighed by its length: a few seconds."""

# The weights of late stages can lie below the range of floats.
_WIDE = Context(prec=34, Emin=MIN_EMIN, Emax=MAX_EMAX)


class LongRun(NamedTuple):
    mttf: Any
    availability: Any
    unavailability: Any
    reward: Any


class _Arithmetic(NamedTuple):
    number: Callable[[Any], Any]
    """Converts an exact value to the type that the elimination works in."""
    result: Callable[[Any], Any]
    """Converts back, to the type of the answer."""
    cost: Callable[[Any], int] = lambda _: 0
    """What multiplying by a number counts towards `MAX_FRACTION_WORK`."""


def long_run(chain: Chain, run: Run, *, exact: bool = False) -> LongRun:
    """The measures: formulas if a rate is one, or else fractions if `exact`, or else floats."""
    number, result, cost = _arithmetic(chain, exact)
    states = chain.reachable
    with localcontext(_WIDE):
        rates = {pair: number(rate) for pair, rate in chain.rates.items()}
        zero, one = number(Fraction(0)), number(Fraction(1))
        names = [state.name for state in states]
        steady = partial(_weights, names, one=one, cost=cost, run=run)

        # With no repairs the chain comes to rest. Restarting it shows how often it does so where.
        ends = set(names) - {source for source, _ in rates}
        weights = steady(rates | {(end, names[0]): one for end in ends})
        lasting = [state for state in states if state.name in ends] or states
        up = sum((weights[s.name] for s in lasting if s.kind == "working"), zero)
        down = sum((weights[s.name] for s in lasting if s.kind != "working"), zero)
        reward = sum((weights[s.name] * number(s.reward) for s in lasting), zero)
        shares = [result(part / (up + down)) for part in (up, down, reward)]

        failed = {state.name for state in states if state.kind == "failed"}
        if not failed or ends - failed:
            return LongRun(math.inf, *shares)
        # If each failure lasts one unit of time and ends in a restart, up over down is the MTTF.
        cycle = {pair: rate for pair, rate in rates.items() if pair[0] not in failed}
        weights = steady(cycle | {(end, names[0]): one for end in failed})
        up = sum((weights[name] for name in names if name not in failed), zero)
        down = sum((weights[name] for name in names if name in failed), zero)
        return LongRun(result(up / down), *shares)


def _weights(
    names: Sequence[str],
    rates: Mapping[tuple[str, str], Any],
    one: Any,
    cost: Callable[[Any], int],
    run: Run,
) -> dict[str, Any]:
    """The steady state of an irreducible chain, relative to its first state."""
    rows: dict[str, dict[str, Any]] = {name: {} for name in names}
    for (source, target), rate in rates.items():
        rows[source][target] = rate
    inflows: dict[str, dict[str, Any]] = {}
    work = 0
    for done, name in enumerate(reversed(names[1:])):
        run.report("Eliminating states", done, len(names))
        exits = rows.pop(name)
        total = _total(list(exits.values()))
        inflows[name] = {s: row.pop(name) / total for s, row in rows.items() if name in row}
        if (work := work + len(exits) * sum(map(cost, inflows[name].values()))) > MAX_FRACTION_WORK:
            raise BudgetError(
                f"exact fractions for these {len(names)} states are over the limit of a few "
                "seconds' work",
                "leave out exact (--exact), or give fewer stages or bands",
                limit=Limit("work", MAX_FRACTION_WORK),
            )
        for source, inflow in inflows[name].items():
            run.check()
            row = rows[source]
            for target, rate in exits.items():
                if target != source:
                    row[target] = row[target] + inflow * rate if target in row else inflow * rate
    weights = {names[0]: one}
    for name in names[1:]:
        run.check()
        weights[name] = _total([weights[s] * inflow for s, inflow in inflows[name].items()])
    return weights


def _total(values: list[Any]) -> Any:
    return sum(values[1:], values[0])


def _arithmetic(chain: Chain, exact: bool) -> _Arithmetic:
    if not all(isinstance(rate, Fraction) for rate in chain.rates.values()):
        from symrel.markov.formulas import Formulas

        if (size := len(chain.reachable)) > MAX_FORMULA_STATES:
            raise BudgetError(
                f"{size} reachable states are over the limit of {MAX_FORMULA_STATES} for a closed "
                "form",
                "give numbers for the rates and the coverage, or fewer stages or bands",
                limit=Limit("states", MAX_FORMULA_STATES),
            )
        formulas = Formulas(chain.rates.values())
        return _Arithmetic(formulas.ratio, lambda ratio: exact_value(formulas.expression(ratio)))
    if exact:
        from flint import fmpq

        return _Arithmetic(
            lambda value: fmpq(value.numerator, value.denominator),
            lambda value: Fraction(int(value.p), int(value.q)),
            lambda value: (64 + value.height_bits()) * (1 + value.height_bits() // 10_000),
        )
    return _Arithmetic(lambda value: Decimal(value.numerator) / value.denominator, float)
