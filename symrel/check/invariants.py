"""What must hold of any right answer, at any size. These can refute the engine, never verify it.

One that does not apply raises `InapplicableError`, and one that would take too long `BudgetError`.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise
from random import Random

from symrel.check.records import Counterexample, Finding
from symrel.check.stored import CheckedDiagram, shrunk
from symrel.check.subject import Checker, Subject
from symrel.check.values import close
from symrel.engine import Outcome, float_fold
from symrel.errors import BudgetError, InapplicableError, Limit
from symrel.model.components import Component, Link
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import Part, require_kind, require_monotone
from symrel.model.requirements import members_of
from symrel.model.rule import RuleSystem
from symrel.support.run import Run
from symrel.support.text import counted

MAX_KIRCHHOFF_VERTICES = 500

MAX_PAIRS = 2_000_000
"""How many pairs of states, over all the levels, the test of a claim to be monotone follows."""

_MOST_BITS = 1_000_000


def total_probability(subject: Subject) -> Finding:
    """R + U = 1. An answer derives one of them from the other, so both are also summed anew."""
    if subject.symbolic:
        raise InapplicableError("the probabilities are symbolic, so there is no float")
    subject.expect(subject.sweep_seconds(), "another sweep")
    subject.expect(subject.sweep_seconds(subject.diagram), "a sweep with nothing merged")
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
    ends = subject.system.works(components), subject.system.works()
    fault = "the count for nothing working, or for everything, is wrong"
    return Finding(compared, None if (counts[0], counts[-1]) == ends else fault)


def monotonicity(subject: Subject) -> Finding:
    """A repair does no harm: the share of working states never falls as more components work."""
    _require_monotone(subject)
    counts = subject.polynomial().counts
    compared = "the share of working states grows with the working components"
    for size, (fewer, more) in enumerate(pairwise(counts)):
        if more * (size + 1) < fewer * (len(counts) - 1 - size):
            return Finding(compared, f"the share of working states falls after {size:,} working")
    return Finding(compared, None)


def _require_monotone(subject: Subject) -> None:
    require_monotone(subject.system, "it")
    subject.rely_on_claim()


def value_bounds(subject: Subject) -> Finding:
    """R lies between the polynomial's values at the least and the greatest p."""
    _require_monotone(subject)
    system, answer = subject.system, subject.answer
    chances = {system.probabilities[item].p for item in system.components} or {Fraction(1)}
    if not all(isinstance(p, Fraction) for p in chances):
        raise InapplicableError("the probabilities are not all rational numbers")
    ends = min(chances), max(chances)
    if max(p.denominator for p in ends).bit_length() * len(system.components) > _MOST_BITS:
        raise BudgetError(
            "the probabilities have too many digits", "round them", limit=Limit("bits", _MOST_BITS)
        )
    least, most = map(subject.polynomial(), ends)
    fault = None
    for name, low, high in (("reliability", least, most), ("unreliability", 1 - most, 1 - least)):
        value = float(getattr(answer, name))
        if not close(value, min(max(value, float(low)), float(high)), subject.tolerance):
            fault = f"the {name} {value!r} is not between {float(low)!r} and {float(high)!r}"
    return Finding("the floats lie between the polynomial at the least and the greatest p", fault)


def spanning_trees(subject: Subject) -> Finding:
    """The smallest working states of a broadcast are its spanning trees."""
    system = require_kind(subject.system, ConnectivitySystem, "it")
    trees, size = _tree_count(system), len(system.vertices) - 1
    counts = [*subject.polynomial().counts, *[0] * size]
    fault = f"the counts up to {size:,} working links are not those of the spanning trees"
    compared = counted(trees, "spanning tree") if trees < 10**30 else "the spanning trees"
    return Finding(compared, None if counts[: size + 1] == [0] * size + [trees] else fault)


def _tree_count(system: ConnectivitySystem) -> int:
    """Kirchhoff's determinant, in Tutte's form, which covers one-way links too."""
    from flint import fmpz_mat

    [(sources, targets, deadline), *others] = system.clauses
    roots = members_of(sources)
    if others or deadline or len(roots) > 1 or all(g.need < len(system.vertices) for g in targets):
        raise InapplicableError("the requirement is not all-terminal")
    if set(system.components) != set(system.links) or not all(
        chance.always_works
        for item, chance in system.probabilities.items()
        if not isinstance(item, Link)
    ):
        raise InapplicableError("it needs every link to be able to fail, and nothing else")
    if len(system.vertices) > MAX_KIRCHHOFF_VERTICES:
        raise BudgetError(
            f"it takes at most {MAX_KIRCHHOFF_VERTICES} vertices",
            "try a smaller network",
            limit=Limit("vertices", MAX_KIRCHHOFF_VERTICES),
        )
    place = {vertex: i for i, vertex in enumerate(v for v in system.vertices if v not in roots)}
    laplacian = fmpz_mat(len(place), len(place))
    for link in system.links:
        for tail, head in link.ways:
            if head in place:
                laplacian[place[head], place[head]] += 1
                if tail in place:
                    laplacian[place[head], place[tail]] -= 1
    return int(laplacian.det())


INVARIANTS: dict[str, Checker] = {
    "R + U = 1": total_probability,  # first, as it alone needs no polynomial
    "count bounds": count_bounds,
    "monotonicity": monotonicity,
    "value bounds": value_bounds,
    "Kirchhoff": spanning_trees,
}

claims_of: Part[[], dict[str, Checker]] = Part("claims to test")
"""The tests of what a user has declared about a system, which other checks take on trust."""


@claims_of.register(RuleSystem)
def _claims_of_a_rule(system: RuleSystem) -> dict[str, Checker]:
    return {"monotone claim": monotone_claim} if system.monotone else {}


def monotone_claim(subject: Subject) -> Finding:
    """No repair brings the system down. The diagram is searched, and the definition confirms."""
    system, diagram = subject.system, subject.stored
    harm, is_thorough = _harmful_repair(
        diagram, subject.run.share(1 / 3), subject.random("repairs")
    )
    if harm is None:
        states = f"any of its 2^{len(system.components)}" if is_thorough else "a sample of its"
        return Finding(f"no repair brings the diagram down, in {states} states", None)
    failed, repaired = harm
    for state in (failed, failed - {repaired}):
        if system.works(state) != diagram.works(state):
            return subject.refutation(state)
    failed = shrunk(system, failed, lambda it: system.works(it) > system.works(it - {repaired}))
    subject.is_claim_refuted = True
    found = Counterexample(failed, diagram.works(failed), True, repaired)
    return Finding("", "monotone is set, but a repair brings it down", counterexample=found)


def _harmful_repair(
    diagram: CheckedDiagram, run: Run, draw: Random
) -> tuple[tuple[frozenset[Component], Component] | None, bool]:
    """Failures that are survived, and one of them whose repair is not; and whether all were tried.

    Two walks go down the diagram together, and differ in one component: down in the first, up in
    the second. Of walks that reach the same pair of states, one stands for all. Where a level has
    too many pairs, a seeded sample goes on.
    """
    most, is_thorough = max(100, MAX_PAIRS // max(1, len(diagram.levels))), True
    # For each pair, the levels at which the first walk went down, as bits; and where they parted.
    pairs: dict[tuple[int, int], tuple[int, Component | None]]
    pairs = {(diagram.root, diagram.root): (0, None)}
    for level, (component, down, up) in enumerate(diagram.levels):
        run.report("Testing the claim to be monotone", level, len(diagram.levels))
        earlier, pairs = pairs, {}
        for (first, second), (failed, repaired) in earlier.items():
            moves = [(up, up, failed, repaired), (down, down, failed | 1 << level, repaired)]
            if repaired is None:
                moves.append((down, up, failed | 1 << level, component))
            for of_first, of_second, bits, parted in moves:
                before = first if first < 0 else of_first[first]
                after = second if second < 0 else of_second[second]
                if parted is not None and (before, after) == (Outcome.WORKS, Outcome.FAILS):
                    items = (it for i, (it, _, _) in enumerate(diagram.levels) if bits >> i & 1)
                    return (frozenset(items), parted), is_thorough
                have_rejoined = parted is not None and before == after
                if before != Outcome.FAILS and after != Outcome.WORKS and not have_rejoined:
                    pairs.setdefault((before, after), (bits, parted))
        if len(pairs) > most:
            pairs, is_thorough = dict(draw.sample(list(pairs.items()), most)), False
    return None, is_thorough
