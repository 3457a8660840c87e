"""One component's probability, held exactly, so that a tiny q keeps all its digits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from symrel.errors import InputError
from symrel.model.numbers import Exact, exact_value

# The p and q of one component may differ from complements by a double's rounding, no more.
_ROUNDING = Fraction(1, 10**15)


@dataclass(frozen=True, slots=True, eq=False)
class Probability:
    """`p` is the probability of working: a fraction or a SymPy expression.

    Components that were given the same value share one object, so that work on it is done once.
    """

    p: Exact
    always_works: bool = field(init=False, repr=False)
    always_fails: bool = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "always_works", self.p == 1)
        object.__setattr__(self, "always_fails", self.p == 0)

    @property
    def q(self) -> Exact:
        """The probability of having failed."""
        return 1 - self.p

    @property
    def decided(self) -> bool:
        """Whether the component's state is certain, which makes it no variable."""
        return self.always_works or self.always_fails


PERFECT = Probability(Fraction(1))
HALF = Probability(Fraction(1, 2))
"""For structural importance, and wherever it only matters that a component can fail."""


def default_probability() -> Probability:
    """The symbol p, which links work with when nothing has a probability."""
    import sympy

    return Probability(sympy.Symbol("p"))


class ProbabilityReader:
    """Turns users' values into probabilities, reading each distinct value once."""

    def __init__(self) -> None:
        self._seen: dict[tuple[type, str, Any], Probability] = {}

    def from_value(self, side: str, value: Any) -> Probability:
        """The probability whose `side`, 'p' or 'q', is `value`."""
        key = (type(value), side, value)
        try:
            return self._seen[key]
        except (KeyError, TypeError):  # an unhashable value is no number, and is refused below
            number = _in_unit_interval(value)
        return self._seen.setdefault(key, Probability(number if side == "p" else 1 - number))

    def from_attributes(self, attributes: Mapping[str, Any]) -> Probability | None:
        """The probability that `p` or `q`, or else `mtbf` with `mttr`, give; None without them."""
        p, q = attributes.get("p"), attributes.get("q")
        if p is not None and q is not None:
            return self._from_both(p, q)
        if p is not None:
            return self.from_value("p", p)
        if q is not None:
            return self.from_value("q", q)
        mtbf, mttr = attributes.get("mtbf"), attributes.get("mttr")
        if mtbf is None and mttr is None:
            return None
        if mtbf is None or mttr is None:
            raise InputError(
                "it has only one of mtbf and mttr",
                "give both, in the same unit. For a lifetime, which needs no repair times, give "
                "any p: the times take its place",
            )
        return self.from_value("p", _availability(mtbf, mttr))

    def _from_both(self, p: Any, q: Any) -> Probability:
        by_p, by_q = self.from_value("p", p), self.from_value("q", q)
        gap = by_p.p - by_q.p
        if isinstance(by_p.p, Fraction) and isinstance(gap, Fraction) and abs(gap) <= _ROUNDING:
            # The smaller of the two has lost fewer digits to rounding.
            return by_p if by_p.p < Fraction(1, 2) else by_q
        if not isinstance(gap, Fraction) and gap.expand() == 0:
            return by_p
        raise InputError(
            f"p = {p} and q = {q} do not add up to 1", "correct one, or name one to use"
        )


def _is_negative(number: Exact) -> bool:
    return number < 0 if isinstance(number, Fraction) else bool(number.is_negative)


def _in_unit_interval(value: Any) -> Exact:
    number = exact_value(value)
    if _is_negative(number) or _is_negative(1 - number):
        is_percentage = isinstance(number, Fraction) and 1 < number <= 100 and "%" not in str(value)
        remedy = f"for a percentage write {value}%" if is_percentage else "give one such as 0.9"
        raise InputError(f"{value!s:.60} is not a probability between 0 and 1", remedy)
    return number


def _availability(mtbf: Any, mttr: Any) -> Exact:
    uptime, downtime = exact_value(mtbf), exact_value(mttr)
    if _is_negative(uptime) or _is_negative(downtime) or uptime + downtime == 0:
        raise InputError(f"mtbf = {mtbf} with mttr = {mttr} is impossible", "give positive times")
    return uptime / (uptime + downtime)
