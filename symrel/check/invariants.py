"""What must hold of any right answer, at any size. These can refute the engine, never verify it.

One that does not apply raises `InputError`, and one that would take too long `BudgetError`.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise

from symrel.check.records import Finding
from symrel.check.subject import Subject
from symrel.check.values import close
from symrel.engine import float_fold
from symrel.errors import BudgetError, InputError
from symrel.methods.enumeration import works
from symrel.model.components import Link
from symrel.model.requirements import members_of
from symrel.model.system import System
from symrel.support.text import counted

MAX_KIRCHHOFF_VERTICES = 500

_MOST_BITS = 1_000_000


def total_probability(subject: Subject) -> Finding:
    """An answer takes its larger float from the smaller, so this sums both anew."""
    if subject.symbolic:
        raise InputError("the probabilities are symbolic, so there is no float")
    answer = subject.floats()
    fault = None
    for pair in [(answer.reliability, answer.unreliability), float_fold(subject.diagram)]:
        if not close(total := float(sum(pair)), 1.0, subject.tolerance) or min(pair) < 0:
            fault = f"the engine's R is {float(pair[0])!r}, and its R + U is {total!r}"
    return Finding("each summed on its own", fault)


def count_bounds(subject: Subject) -> Finding:
    counts, components = subject.polynomial().counts, subject.system.components
    compared = "each within its binomial; the first and last by a plain search"
    if len(counts) != len(components) + 1:
        return Finding(compared, f"there are {len(counts):,} counts, not {len(components) + 1:,}")
    binomial = 1
    for size, count in enumerate(counts):
        if not 0 <= count <= binomial:
            return Finding(compared, f"the count for {size:,} working is outside its binomial")
        binomial = binomial * (len(components) - size) // (size + 1)
    ends = works(subject.system, components), works(subject.system)
    fault = "the count for nothing working, or for everything, is wrong"
    return Finding(compared, None if (counts[0], counts[-1]) == ends else fault)


def monotonicity(subject: Subject) -> Finding:
    """A repair does no harm: the share of working states never falls as more components work."""
    counts = subject.polynomial().counts
    compared = "the share of working states grows with the working components"
    for size, (fewer, more) in enumerate(pairwise(counts)):
        if more * (size + 1) < fewer * (len(counts) - 1 - size):
            return Finding(compared, f"the share of working states falls after {size:,} working")
    return Finding(compared, None)


def value_bounds(subject: Subject) -> Finding:
    """R lies between the polynomial's values at the least and the greatest p."""
    system, answer = subject.system, subject.answer
    chances = {system.probabilities[item].p for item in system.components} or {Fraction(1)}
    if not all(isinstance(p, Fraction) for p in chances):
        raise InputError("the probabilities are not all rational numbers")
    ends = min(chances), max(chances)
    if max(p.denominator for p in ends).bit_length() * len(system.components) > _MOST_BITS:
        raise BudgetError("the probabilities have too many digits")
    least, most = map(subject.polynomial(), ends)
    fault = None
    for name, low, high in (("reliability", least, most), ("unreliability", 1 - most, 1 - least)):
        value = float(getattr(answer, name))
        if not close(value, min(max(value, float(low)), float(high)), subject.tolerance):
            fault = f"the {name} {value!r} is not between {float(low)!r} and {float(high)!r}"
    return Finding("the floats lie between the polynomial at the least and the greatest p", fault)


def spanning_trees(subject: Subject) -> Finding:
    """The smallest working states of a broadcast are its spanning trees."""
    trees, size = _tree_count(subject.system), len(subject.system.vertices) - 1
    counts = [*subject.polynomial().counts, *[0] * size]
    fault = f"the counts up to {size:,} working links are not those of the spanning trees"
    compared = counted(trees, "spanning tree") if trees < 10**30 else "the spanning trees"
    return Finding(compared, None if counts[: size + 1] == [0] * size + [trees] else fault)


def _tree_count(system: System) -> int:
    """Kirchhoff's determinant, in Tutte's form, which covers one-way links too."""
    from flint import fmpz_mat

    [(sources, targets, deadline), *others] = system.clauses
    roots = members_of(sources)
    if others or deadline or len(roots) > 1 or all(g.need < len(system.vertices) for g in targets):
        raise InputError("the requirement is not all-terminal")
    if set(system.components) != set(system.links) or not all(
        chance.always_works
        for item, chance in system.probabilities.items()
        if not isinstance(item, Link)
    ):
        raise InputError("it needs every link to be able to fail, and nothing else")
    if len(system.vertices) > MAX_KIRCHHOFF_VERTICES:
        raise BudgetError(f"it takes at most {MAX_KIRCHHOFF_VERTICES} vertices")
    place = {vertex: i for i, vertex in enumerate(v for v in system.vertices if v not in roots)}
    laplacian = fmpz_mat(len(place), len(place))
    for link in system.links:
        for tail, head in link.ways:
            if head in place:
                laplacian[place[head], place[head]] += 1
                if tail in place:
                    laplacian[place[head], place[tail]] -= 1
    return int(laplacian.det())


INVARIANTS: dict[str, Callable[[Subject], Finding]] = {
    "R + U = 1": total_probability,  # first, as it alone needs no polynomial
    "count bounds": count_bounds,
    "monotonicity": monotonicity,
    "value bounds": value_bounds,
    "Kirchhoff": spanning_trees,
}
