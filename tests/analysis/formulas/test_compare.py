from fractions import Fraction
from math import prod

import networkx as nx
import pytest
import sympy
from flint import fmpz_poly
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.analysis.formulas.roots import roots_inside
from symrel.engine.build.diagram import Stats
from tests.strategies import systems

p = sympy.Symbol("p")


def between(*links):
    return sr.System(nx.MultiGraph(links), sr.Reach("s", "t"))


def test_two_routes_of_two_links_pass_one_link_at_the_golden_ratio():
    found = sr.compare(between("sa", "at", "sb", "bt"), between("st"))
    [root] = found.crossings
    assert (found.better, found.leaders) == ("depends", ("second", "first"))
    assert root.lower < (sympy.sqrt(5) - 1) / 2 < root.upper
    assert root.p == float(((sympy.sqrt(5) - 1) / 2).evalf(40))
    assert found.difference == 2 * p**2 - p**4 - p


def test_better_for_all_p_and_equal():
    one, two = between("st"), between("st", "st")
    assert (sr.compare(two, one).better, sr.compare(one, two).better) == ("first", "second")
    assert sr.compare(one, between("st", "ta")).better == "equal"


def test_a_touch_is_no_crossing():
    # The polynomials differ by pq(q − p)², which is 0 at p = 1/2 and nowhere negative.
    first, second = (
        sr.Polynomial(counts, "", "", Stats(0, 0, 0, 0))
        for counts in [(0, 1, 2, 4, 1), (0, 0, 4, 3, 1)]
    )
    found = sr.compare(first, second)
    assert (found.better, found.crossings) == ("first", ())
    assert [root.lower for root in found.touches] == [Fraction(1, 2)]
    assert "except where they touch" in str(found)


@settings(max_examples=50)
@given(systems(max_components=8), systems(max_components=8))
def test_leaders_agree_with_the_values(first, second):
    found = sr.compare(first, second)
    for x in (Fraction(k, 101) for k in range(1, 101, 9)):
        gap = found.first(x) - found.second(x)
        leader = found.leaders[sum(root.p < x for root in found.crossings)] if gap else None
        assert leader == (None if found.better == "equal" else "first" if gap > 0 else "second")


RATIONAL = st.fractions(0, 1, max_denominator=8).map(lambda x: [-x.numerator, x.denominator])
ANY = st.lists(st.integers(-20, 20), min_size=2, max_size=4).filter(any)


@settings(max_examples=100)
@given(st.lists(st.tuples(RATIONAL | ANY, st.integers(1, 3)), min_size=1, max_size=5))
def test_roots_agree_with_sympys(factors):
    poly = prod(fmpz_poly(factor) ** times for factor, times in factors)
    theirs = sympy.Poly([int(c) for c in poly.coeffs()[::-1]], p).real_roots(False, radicals=False)
    expected = [(float(root.evalf(30)), times) for root, times in theirs if 0 < root < 1]
    assert [(root.p, times) for root, times in roots_inside(poly)] == expected


def test_roots_closer_than_floats_can_tell():
    near = Fraction(1, 2) + Fraction(1, 3**70)
    poly = fmpz_poly([-1, 2]) * fmpz_poly([-near.numerator, near.denominator]) ** 2
    (half, once), (other, twice) = roots_inside(poly)
    assert (half.upper, once, twice) == (Fraction(1, 2), 1, 2)
    assert other.lower < near < other.upper


def test_a_graph_is_no_system():
    with pytest.raises(sr.InputError, match="expected a System"):
        sr.compare(between("st"), nx.path_graph(2))
