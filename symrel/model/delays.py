"""Delays and hop counts: the two ways to measure a path."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

from symrel.errors import InputError
from symrel.model.assignment import Assignment
from symrel.model.components import Link, Vertex
from symrel.model.numbers import exact_value
from symrel.model.validation import whole_number
from symrel.support.text import counted, decimal_text, listing

Lengths = dict[Link | Vertex, Fraction]
"""The length of every link and vertex. A path pays for its links and its interior vertices."""


class Deadline(NamedTuple):
    """Only paths of at most this length count: in hops, or else in delay."""

    at_most: Fraction
    in_hops: bool

    @classmethod
    def of(cls, within: Any, max_hops: Any) -> Deadline | None:
        if within is not None and max_hops is not None:
            raise InputError(
                "a requirement takes one of within and max_hops",
                "to ask for a quick path and a short one, write two and join them with & (--and)",
            )
        if within is not None:
            try:
                return cls(exact_delay(within), in_hops=False)
            except InputError as error:
                raise error.at("within") from None
        if max_hops is None:
            return None
        return cls(Fraction(whole_number("max_hops", max_hops, 0)), in_hops=True)

    def describe(self) -> str:
        """In words, to follow "within"."""
        if self.in_hops:
            return counted(int(self.at_most), "hop")
        return f"a delay of {decimal_text(self.at_most)}"


def deadline_arguments(deadline: Deadline | None) -> dict[str, Any]:
    """The keyword arguments that give `Reach` this deadline."""
    if deadline is None:
        return {}
    return {"max_hops": int(deadline.at_most)} if deadline.in_hops else {"within": deadline.at_most}


def exact_delay(value: Any) -> Fraction:
    """A delay as a fraction, so that 0.1 + 0.2 is the same delay as 0.3."""
    delay = exact_value(value)
    if not isinstance(delay, Fraction) or delay < 0:
        raise InputError(f"{value!s:.60} is no delay", "give a decimal or a fraction from 0 up")
    return delay


def read_delays(
    links: Assignment[Link], vertices: Assignment[Vertex], delay: Any, node_delay: Any
) -> Lengths:
    """Every delay. A vertex's is 0 unless given, as are the links' if only vertices have any."""
    of_links = links.values("delay", delay, exact_delay)
    of_vertices = vertices.values("delay", node_delay, exact_delay)
    lacking = [
        link for link, value in zip(links.components, of_links, strict=True) if value is None
    ]
    only_vertices = delay is None and len(lacking) == len(of_links) and {None} != set(of_vertices)
    if lacking and not only_vertices:
        raise InputError(
            f"no delay for {listing(lacking)}",
            "give each one, or give delay= (--delay) a column's name or one value for all, or "
            "count hops instead",
        )
    elements: list[Link | Vertex] = [*links.components, *vertices.components]
    delays = [value or Fraction(0) for value in of_links + of_vertices]
    return dict(zip(elements, delays, strict=True))


class Rounding:
    """Lengths rounded to multiples of a resolution, if there is one."""

    def __init__(self, lengths: Lengths, resolution: Any) -> None:
        self.lengths = lengths
        self.resolution = None if resolution is None else exact_value(resolution)
        if self.resolution is None:
            return
        if not isinstance(step := self.resolution, Fraction) or step <= 0:
            raise InputError(f"the resolution is {resolution!s:.60}", "give a number above 0")
        self.lengths = {item: round(length / step) * step for item, length in lengths.items()}
