"""Delays as whole numbers, on the links alone.

Half of each vertex's delay moves onto each of its links, so that a path pays in full for its
interior vertices and a two-way link stays the same both ways. That overcharges the path's two
ends, so each end gets a *handicap*: the largest half delay, less its own. Every length is then
too long by one constant, `excess`, and none is negative.
"""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction
from math import floor, gcd, lcm
from typing import NamedTuple

from symrel.errors import InputError
from symrel.model.delays import Lengths
from symrel.model.system import System

MAX_TOTAL = 2**900
"""Limit on all the lengths together, in units, which keeps their sums below NEVER."""

NEVER = 2**1000
"""The length of a path that does not exist."""


class Metric(NamedTuple):
    """Each link's length and each vertex's handicap, in multiples of `unit`."""

    unit: Fraction
    links: list[int]
    handicaps: list[int]
    excess: int

    @property
    def total(self) -> int:
        """The length of all the links together, which no path exceeds."""
        return sum(self.links) + self.excess

    def in_units(self, delay: Fraction) -> int:
        """The longest length that is within a delay."""
        return min(floor(delay / self.unit) + self.excess, self.total)

    def as_delay(self, length: int) -> Fraction:
        # A vertex that is both ends of its path has been let off its delay twice.
        return max(0, length - self.excess) * self.unit


def common_unit(values: Collection[Fraction]) -> Fraction:
    """The largest number of which all these are whole multiples."""
    numerator = gcd(*(value.numerator for value in values)) or 1
    return Fraction(numerator, lcm(*(value.denominator for value in values)))


def metric_of(system: System, lengths: Lengths) -> Metric:
    halves = {vertex.name: lengths[vertex] / 2 for vertex in system.of_vertices.components}
    largest = max(halves.values())
    links = [lengths[link] + halves[link.u] + halves[link.v] for link in system.links]
    handicaps = [largest - half for half in halves.values()]
    distinct = {*links, *handicaps, 2 * largest}
    unit = common_unit(distinct)
    in_units = {value: int(value / unit) for value in distinct}
    metric = Metric(
        unit, [in_units[x] for x in links], [in_units[x] for x in handicaps], in_units[2 * largest]
    )
    if metric.total > MAX_TOTAL:
        raise InputError(
            "the delays span over 270 digits between them, too many to add exactly", "round them"
        )
    return metric
