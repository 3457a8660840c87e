"""A report's numbers, as a planner would write them."""

from __future__ import annotations

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from symrel.analysis.time.availability import SECONDS

DOWN, UP, NEAREST = ROUND_FLOOR, ROUND_CEILING, ROUND_HALF_EVEN

_MOST_NINES = 9


def rounded(value: float | Decimal, digits: int = 4, towards: str = NEAREST) -> str:
    """A number to so many digits. Round a bound `towards` its own side, so that it still holds.

    >>> rounded(0.0123456), rounded(0.0123456, towards=DOWN), rounded(2e-9), rounded(1200.0)
    ('0.01235', '0.01234', '2e-9', '1200')
    """
    number = Context(prec=digits, rounding=towards).normalize(Decimal(str(value)))
    return f"{number:f}" if -5 < number.adjusted() < 9 else f"{number:e}"


def percentage(works: float, fails: float, towards: str = NEAREST) -> str:
    """A reliability, with four digits of the smaller of R and 1 − R, so that it never reads 100%.

    >>> percentage(0.97848, 0.02152), percentage(1.0, 3e-20)
    ('97.848%', '1 − 3e-20')
    """
    if works <= fails:
        return f"{rounded(100 * Decimal(str(works)), 4, towards)}%"
    rest = rounded(fails, 4, {DOWN: UP, UP: DOWN}.get(towards, towards))
    if 0 < fails < 10**-_MOST_NINES:
        return f"1 − {rest}"
    return f"{(100 - 100 * Decimal(rest)).normalize():f}%"


def downtime(share: float, towards: str = NEAREST) -> str:
    """A share of a year as a length of time, in the unit that suits it.

    >>> downtime(1e-5), downtime(0.02152), downtime(1.0)
    ('5.26 minutes', '7.85 days', '365 days')
    """
    seconds = Decimal(str(share)) * SECONDS["years"]
    units = ("days", "hours", "minutes")
    unit = next((x for x in units if abs(seconds) >= 2 * SECONDS[x]), "seconds")
    number = rounded(seconds / SECONDS[unit], 3, towards)
    return f"{number} {unit[:-1] if number.lstrip('-') == '1' else unit}"
