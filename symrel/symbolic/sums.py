"""Sums over the states in which a dd function is true. dd's own `count` is a rounded float."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any

from symrel.errors import BudgetError, Limit
from symrel.methods.weights import Weights
from symrel.model.components import Component
from symrel.model.numbers import Exact
from symrel.model.system import System
from symrel.support.run import Run
from symrel.symbolic.manager import FALSE, TRUE, Function, nodes

if TYPE_CHECKING:
    import sympy

MAX_NODES = 1_000_000
MAX_DEGREE = 2_000

MAX_WORK = 4 * 10**10
"""Limit on the nodes times the bits of the number that each one carries."""

DECIMALS = Context(prec=40, Emin=MIN_EMIN, Emax=MAX_EMAX)


def probabilities(
    functions: Sequence[Function], variables: Mapping[str, Component], system: System, run: Run
) -> list[Exact]:
    """The probability that each function is true. The limits hold for all of them together."""
    weights = Weights(system)
    of_variable = {name: weights.of(component) for name, component in variables.items()}
    # Multiplying by a long number costs in proportion to its length.
    words = max((weight.total.bit_length() for weight in of_variable.values()), default=0) // 30 + 1
    _check_work(sum(map(len, functions)), weights.denominator.bit_length() * words, "exact value")

    def split(mass: Any, variable: str) -> tuple[Any, Any]:
        # Exact: the mass began as a multiple of every total, and a path meets each at most once.
        up, _, total = of_variable[variable]
        part = weights.charge((mass if total == 1 else mass // total) * up)
        return part, mass - part

    masses = (_flow(function, run, weights.denominator, split)[0] for function in functions)
    return [weights.value(weights.charge(mass)) for mass in masses]


def decimals(
    function: Function, variables: Mapping[str, Component], system: System, run: Run
) -> tuple[Decimal, Decimal]:
    """The probabilities that it is true and that it is false, where every p is a number.

    Nothing is subtracted, so each keeps 30 digits however small it is, and however long its
    fraction would be.
    """

    @cache
    def rounded(number: Exact) -> Decimal:
        if isinstance(number, Fraction):
            return DECIMALS.divide(number.numerator, number.denominator)
        return Decimal(str(number.evalf(DECIMALS.prec, maxn=20_000)))

    _check_work(len(function), 0, "value")
    chances = {name: system.probabilities[component] for name, component in variables.items()}
    up = {name: rounded(chance.p) for name, chance in chances.items()}
    down = {name: rounded(chance.q) for name, chance in chances.items()}
    with localcontext(DECIMALS):
        true, false = _flow(
            function, run, 1, lambda mass, name: (mass * up[name], mass * down[name])
        )
    return Decimal(true), Decimal(false)


def residue(function: Function, up: Mapping[str, int], prime: int, run: Run) -> int:
    """The probability that it is true, modulo a prime, from that of each variable."""

    def split(mass: int, variable: str) -> tuple[int, int]:
        return (part := mass * up[variable] % prime), (mass - part) % prime

    _check_work(len(function), 0, "value")
    return int(_flow(function, run, 1, split)[0] % prime)


def coefficients(function: Function, degree: int, run: Run) -> list[int]:
    """The probability that it is true if each variable is with p: the coefficients from p**0 up."""
    if degree > MAX_DEGREE:
        raise BudgetError(
            f"the polynomial's degree is over the {MAX_DEGREE:,} that dd's sums take",
            "try a smaller network",
            limit=Limit("degree", MAX_DEGREE),
        )
    # No coefficient exceeds 3**degree, so they are the signed digits of the value at p = 2**bits.
    bits = (3**degree).bit_length() + 1
    _check_work(len(function), bits * degree // 2, "polynomial")
    value, _ = _flow(function, run, 1, lambda mass, _: (part := mass << bits, mass - part))
    half, mask = 1 << (bits - 1), (1 << bits) - 1
    digits = []
    for _ in range(degree + 1):
        digits.append(((value + half) & mask) - half)
        value = (value + half) >> bits
    return digits


def counts(coefficients: Sequence[int]) -> tuple[int, ...]:
    """The numbers of true states with 0, 1, 2, ... true variables.

    They are the coefficients of (1 + x)**n R(x / (1 + x)), worked out by Horner's rule.

    >>> counts([0, 2, -1])
    (0, 2, 1)
    """
    result: list[int] = []
    for coefficient in coefficients:
        result = [a + b for a, b in zip([*result, coefficient], [0, *result], strict=True)]
    return tuple(result)


def expression(coefficients: Sequence[int]) -> sympy.Expr:
    """The polynomial in the symbol p that has these coefficients, from p**0 up."""
    import sympy

    return sympy.Poly(coefficients[::-1], sympy.Symbol("p")).as_expr()


def _flow(
    function: Function, run: Run, mass: Any, split: Callable[[Any, str], tuple[Any, Any]]
) -> tuple[Any, Any]:
    """Pour a mass in at the root, `split` it up and down at each node, and collect it at the ends.

    Gives what arrives at TRUE, and at FALSE.
    """
    root, listed = nodes(function)
    masses = {root: mass}
    for node in listed:
        run.check()
        up, down = split(masses.pop(node.number), node.variable)
        for child, part in ((node.up, up), (node.down, down)):
            masses[child] = masses[child] + part if child in masses else part
    return masses.get(TRUE, 0), masses.get(FALSE, 0)


def _check_work(size: int, bits: int, what: str) -> None:
    if size > MAX_NODES or size * bits > MAX_WORK:
        raise BudgetError(
            f"the {what} is too long to sum over {size:,} dd nodes",
            "try a smaller network",
            limit=Limit("nodes", MAX_NODES) if size > MAX_NODES else Limit("work", MAX_WORK),
        )
