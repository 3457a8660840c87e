"""Approximations that leave terms out, and so give a lower and an upper bound on reliability."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from itertools import combinations, islice
from math import comb
from operator import or_

from symrel.methods.minimal_sets import SetSearch
from symrel.methods.states import Product, States, bits
from symrel.methods.work import MethodStep, Work
from symrel.model.numbers import Exact
from symrel.model.system import System
from symrel.support.text import counted

_BATCH = 4096
_TERM_COST = 15


def by_failures(system: System, work: Work, up_to: int) -> tuple[Exact, Exact]:
    """Enumerate the states with at most `up_to` failures. The others may all fail, or all work."""
    states = States(system, work)
    up_to = min(up_to, states.size)
    task = f"trying every state with up to {counted(up_to, 'failure')}"
    total = _subsets(states.size, up_to, work, states.search_cost, task)
    found: dict[bool, Exact] = {True: Fraction(0), False: Fraction(0)}
    done = 0
    for size in range(up_to + 1):
        failures = map(sum, combinations(bits(states.everything), size))
        while batch := list(islice(failures, _BATCH)):
            products: dict[bool, list[Product]] = {True: [], False: []}
            for failed in batch:
                work.report("Enumerating", done := done + 1, total)
                products[states.works(failed)].append(Product(states.everything ^ failed, failed))
            for works in found:
                found[works] += states.probability(products[works])
        for works, verb in ((True, "works"), (False, "fails")):
            words = f"The probability that it {verb} with at most {counted(size, 'failure')} is"
            work.note(MethodStep, words, found[works])
    return found[True], 1 - found[False]


def by_truncated_tie_sets(system: System, work: Work, up_to: int) -> tuple[Exact, Exact]:
    """Inclusion-exclusion over the minimal tie sets, taken at most `up_to` at a time."""
    return _truncated(States(system, work), up_to, cuts=False)


def by_truncated_cut_sets(system: System, work: Work, up_to: int) -> tuple[Exact, Exact]:
    """The same over the minimal cut sets, which is the tighter when failures are rare."""
    lower, upper = _truncated(States(system, work), up_to, cuts=True)
    return 1 - upper, 1 - lower


def _truncated(states: States, up_to: int, *, cuts: bool) -> tuple[Exact, Exact]:
    """Bonferroni's inequalities: the partial sums are in turn above and below the union."""
    search, work = SetSearch(states, cuts=cuts), states.work
    sets, total, done = [], 0, 0
    for members in search:
        sets.append(members)
        task = f"taking {len(sets):,} or more {search.kind}s up to {up_to:,} at a time"
        total = _subsets(len(sets), up_to, work, _TERM_COST, task)

    def terms(size: int) -> Iterator[Product]:
        nonlocal done
        for chosen in combinations(sets, size):
            work.report("Expanding", done := done + 1, total)
            union, sign = reduce(or_, chosen), 1 if size % 2 else -1
            yield Product(0, union, sign) if cuts else Product(union, 0, sign)

    sums: list[Exact] = [Fraction(0)]
    for size in range(1, min(up_to, len(sets)) + 1):
        sums.append(sums[-1] + states.probability(terms(size)))
        work.note(MethodStep, f"The sum over {search.kind}s, up to {size} at a time, is", sums[-1])
    if up_to >= len(sets):
        return sums[-1], sums[-1]
    return (sums[-2], sums[-1]) if up_to % 2 else (sums[-1], sums[-2])


def _subsets(size: int, up_to: int, work: Work, cost: int, task: str) -> int:
    """How many subsets have at most `up_to` members. Refuses if they are too many to try."""
    total = 0
    for members in range(min(up_to, size) + 1):
        total += comb(size, members)
        work.expect(total * cost, task)
    return total
