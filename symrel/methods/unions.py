"""The probability that some minimal tie set works, or that some minimal cut set has failed.

Inclusion-exclusion: P(A or B or ...) = ΣP(A) − ΣP(A and B) + ΣP(A and B and C) − ...
The sum of disjoint products: A or B or C = A + (B and not A) + (C and not A and not B).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from symrel.errors import BudgetError, Limit
from symrel.methods.minimal_sets import SetSearch
from symrel.methods.states import Product, States, bits
from symrel.methods.work import Work
from symrel.model.numbers import Exact
from symrel.model.system import System

MAX_TERMS = 2**21
"""Limit on the terms held at once: about 250 MB."""

_TERM_COST = 8


def by_tie_sets(system: System, work: Work) -> Exact:
    """The probability that some minimal tie set works."""
    return _union(States(system, work), cuts=False)


def by_cut_sets(system: System, work: Work) -> Exact:
    """One less the probability that some minimal cut set has failed."""
    return 1 - _union(States(system, work), cuts=True)


def _union(states: States, *, cuts: bool) -> Exact:
    search, work = SetSearch(states, cuts=cuts), states.work
    sets, used = [], 0
    for members in search:
        sets.append(members)
        used |= members
        # A term is a union of sets. Equal unions are collected, so there is at most one a subset.
        terms = 2 ** min(len(sets), used.bit_count())
        task = f"expanding {len(sets):,} or more {search.kind}s"
        work.expect(terms * max(_TERM_COST, len(sets) // 8), task)
        if terms > 8 * MAX_TERMS:
            raise _too_many_terms(f"{task} could need")

    times: Counter[int] = Counter()
    for done, members in enumerate(sets):
        work.report("Expanding", done, len(sets))
        # P(earlier or new) = P(earlier) + P(new) − P(earlier and new)
        for union, count in list(times.items()):
            times[union | members] -= count
        times[members] += 1
        times = Counter({union: count for union, count in times.items() if count})
        work.expect_steps(len(times))
        if len(times) > MAX_TERMS:
            raise _too_many_terms("the expansion has")

    products = [
        Product(0, union, times[union]) if cuts else Product(union, 0, times[union])
        for union in sorted(times, key=int.bit_count)
    ]
    for product in products:
        work.note(states.product_step, product)
    return states.probability(products)


def _too_many_terms(opening: str) -> BudgetError:
    cause = f"{opening} more than {MAX_TERMS:,} terms"
    return BudgetError(cause, "try a smaller network", limit=Limit("terms", MAX_TERMS))


def by_disjoint_products(system: System, work: Work) -> Exact:
    """Each minimal tie set, shortest first, adds the states in which no earlier one works."""
    states = States(system, work)
    paths = []
    for path in SetSearch(states, cuts=False):
        paths.append(path)
        work.expect(len(paths) ** 2, f"making {len(paths):,} or more tie sets disjoint")
    return states.probability(_products(states, sorted(paths, key=int.bit_count)))


def _products(states: States, paths: list[int]) -> Iterator[Product]:
    for done, path in enumerate(paths):
        states.work.report("Making the products disjoint", done, len(paths))
        # Given this path, an earlier one works when the rest of it does.
        rests = sorted({earlier & ~path for earlier in paths[:done]}, key=int.bit_count)
        pending = [(Product(path, 0), rests)]
        while pending:
            states.work.run.check()
            product, rests = pending.pop()
            if not rests:
                states.work.note(states.product_step, product)
                yield product
                continue
            # One product for each component that can be the first of that rest to fail.
            up, down, _ = product
            for bit in bits(rests[0] & ~up):
                pending.append((Product(up, down | bit), [r for r in rests if not r & bit]))
                up |= bit
