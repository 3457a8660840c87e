"""The check's own sums over levels: right, and proof against levels that are no diagram."""

from fractions import Fraction

import pytest

import symrel as sr
from symrel.check.refold import Refold
from symrel.check.stored import MalformedDiagramError
from symrel.engine import Level, Outcome
from symrel.potts.primes import residue
from symrel.support.run import Run
from tests.potts.test_elimination import PRIME

WORKS, FAILS = Outcome.WORKS, Outcome.FAILS
LINK, P = sr.Link(0, 1), Fraction(1, 3)


def refolded(levels, chances, run=None):
    refold = Refold(0, chances, PRIME, run or Run())
    for down, up, width in levels:
        refold.add(Level(LINK, down, up, width))
    return refold


def test_a_series_whose_reliability_is_far_below_any_float():
    refold = refolded([([FAILS], [0], 1)] * 999 + [([FAILS], [WORKS], 0)], [P] * 1000)
    assert refold.residue() == residue(P**1000, PRIME)
    works, fails = map(Fraction, refold.decimals())
    assert max(abs(works / P**1000 - 1), abs(fails - 1)) < 1e-13


@pytest.mark.parametrize(
    ("levels", "p"),
    [
        ([([FAILS], [1], 1)], P),
        ([([-3], [WORKS], 0)], P),
        ([([FAILS, FAILS], [WORKS, WORKS], 0)], P),
        ([([FAILS], [0], 1)], P),
        ([([FAILS], [0], 1), ([FAILS], [WORKS], 0)], P),
        ([([FAILS], [WORKS], 0)], 1 + P),
    ],
    ids=["no such child", "no such outcome", "too wide", "no end", "too long", "no probability"],
)
def test_malformed_levels(levels, p):
    with pytest.raises(MalformedDiagramError):
        refolded(levels, [p]).residue()


def test_a_level_that_does_not_fit_in_memory_is_refused():
    with pytest.raises(sr.BudgetError, match="more than half of 1"):
        refolded([([0], [1], 1000)], [P], Run(max_memory="1kB"))
