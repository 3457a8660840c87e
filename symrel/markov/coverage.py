"""Coverage: how restoration splits among full service, the bands of partial service and failure."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any, TypeAlias

from symrel.errors import BudgetError, InputError, Limit
from symrel.model.numbers import Exact, exact_value
from symrel.support.text import counted, decimal_text

MAX_STATES = 500

Split: TypeAlias = "tuple[Exact, ...]"
"""A share for each grade of service: 0 is full, then come the bands, best first, then failure."""

_USUAL_STAGES, _USUAL_THRESHOLD, _USUAL_BANDS = 3, Fraction(1, 2), 4
_ROUNDING = Fraction(1, 10**12)  # three floats of 1/3 miss 1 by less than this


@dataclass(frozen=True)
class ModelShape:
    """The number of links, and the l stages, threshold h and m bands of the paper's M(l, h, m)."""

    links: int
    stages: int
    threshold: Fraction
    bands: int

    @property
    def failed(self) -> int:
        """The grade of failure; all grades below it work."""
        return self.bands + 1

    def grade(self, performance: Fraction) -> int:
        """0 for full service, else its band or `failed`. A band includes its lower end."""
        if performance == 1:
            return 0
        if performance < self.threshold:
            return self.failed
        return -((performance - 1) * self.bands // (1 - self.threshold))

    def midpoints(self) -> tuple[Fraction, ...]:
        """The performance in the middle of each working grade."""
        half = (1 - self.threshold) / (2 * self.bands)
        return (Fraction(1), *(1 - (2 * band + 1) * half for band in range(self.bands)))

    def __str__(self) -> str:
        model = f"M({self.stages}, {decimal_text(self.threshold)}, {self.bands})"
        return f"{model} on {counted(self.links, 'link')}"


@dataclass(frozen=True, repr=False)
class Coverage:
    """All that the model knows of a network. Grade 0 is full service; the bands follow."""

    shape: ModelShape
    splits: tuple[Mapping[int, Split], ...]
    """`splits[i][g]`: where one more failure leads from grade g of stage i, if g occurs there."""
    rewards: tuple[tuple[Fraction, ...], ...]
    """`rewards[i][g]`: the performance of the working grade g in stage i."""
    lumped: bool = False
    """Whether sets of failed links with different futures are treated alike. That keeps the steady
    state exact, but not the mean time to failure or the results over time."""
    rounded: bool = False
    """Whether a performance was rounded to nine decimals, which the rewards inherit."""

    def __repr__(self) -> str:
        return f"<Coverage: {self.shape}>"


def read_shape(links: Any, stages: Any, threshold: Any, bands: Any) -> ModelShape:
    """The checked shape. What is None is taken from the paper's M(3, 0.5, 4)."""
    links = _count("links", links)
    stages = min(_USUAL_STAGES, links) if stages is None else _count("stages", stages)
    bands = _USUAL_BANDS if bands is None else _count("bands", bands)
    if stages > links:
        raise InputError(
            f"stages is {stages}, but only {counted(links, 'link')} can fail",
            f"give at most {links}",
        )
    threshold = _USUAL_THRESHOLD if threshold is None else _share("threshold", threshold)
    if not isinstance(threshold, Fraction):
        raise InputError(f"threshold: {threshold!s:.60} is a formula", "give a number such as 0.5")
    if (states := bands * (2 * stages - 1) + 3 * stages + 1) > MAX_STATES:
        raise BudgetError(
            f"the model has {states:,} states, over the limit of {MAX_STATES}",
            "give fewer stages or bands",
            limit=Limit("states", MAX_STATES),
        )
    return ModelShape(links, stages, threshold, bands)


def given_coverage(given: Any, links: Any, stages: Any, threshold: Any, bands: Any) -> Coverage:
    """Read one chance of full recovery, one list of shares, or a list of shares for each stage."""
    rows = list(given) if is_list(given) else [given]
    if not rows or not any(map(is_list, rows)):
        rows = [rows]
    elif stages is None:
        stages = len(rows)
    rows = [list(row) if is_list(row) else [row] for row in rows]
    if bands is None:
        bands = next((len(row) - 2 for row in rows if len(row) > 2), None)
    shape = read_shape(links, stages, threshold, bands)
    if len(rows) == 1:
        splits = [_split("coverage", rows[0], shape)] * shape.stages
    elif len(rows) == shape.stages:
        splits = [_split(f"coverage of stage {i}", row, shape) for i, row in enumerate(rows, 1)]
    else:
        raise InputError(
            f"coverage is given for {len(rows)} stages, but the model has {shape.stages}",
            "give it once for all, or once for each",
        )
    by_grade, grades = [], [0]
    for split in splits:
        by_grade.append(dict.fromkeys(grades, split))
        grades = [grade for grade in range(shape.failed) if grades and split[grade] != 0]
    return Coverage(shape, tuple(by_grade), (shape.midpoints(),) * (shape.stages + 1))


def _split(name: str, row: list[Any], shape: ModelShape) -> Split:
    shares = [_share(name, value) for value in row]
    if len(shares) == 1:
        shares.append(1 - shares[0])
    if len(shares) == 2:
        shares[1:1] = [Fraction(0)] * shape.bands
    if len(shares) != shape.bands + 2:
        raise InputError(
            f"{name} has {len(shares)} shares",
            f"give {shape.bands + 2}: for full service, for {counted(shape.bands, 'band')} and "
            "for failure",
        )
    total: Any = sum(shares)
    if not isinstance(total, Fraction):
        total = exact_value(total.cancel())
    if not isinstance(total, Fraction) or abs(total - 1) > _ROUNDING:
        shown = decimal_text(total) if isinstance(total, Fraction) else str(total)
        raise InputError(
            f"{name} sums to {shown:.60}, not 1",
            "give the shares of full service, of each band and of failure",
        )
    return tuple(exact_value(share / total) for share in shares)


def is_list(value: Any) -> bool:
    is_ordered = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)
    return is_ordered and getattr(value, "ndim", 1) > 0


def _share(name: str, value: Any) -> Exact:
    try:
        share = exact_value(value)
    except InputError as error:
        raise error.at(name) from None
    if isinstance(share, Fraction):
        is_outside = not 0 <= share <= 1
    else:
        is_outside = share.is_negative or (1 - share).is_negative
    if is_outside:
        raise InputError(f"{name}: {value!s:.60} is outside 0..1", "give a share such as 0.5")
    return share


def _count(name: str, value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= 10**9:
        raise InputError(f"{name} is {value!r:.60}", "give a whole number from 1 to a billion")
    return int(value)


Shape = ModelShape  # its name in the pickles of earlier releases
