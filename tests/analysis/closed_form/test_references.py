"""Closed forms against published sequences, and against formulas derived by hand."""

from fractions import Fraction

import mpmath
import pytest
import sympy

import symrel as sr

p, r, q, n, z = sympy.symbols("p r q n z")
HALF = Fraction(1, 2)


def working_states(form, members):
    """At p = 1/2, the reliability times the number of states."""
    sizes = (form.family.member(k).number_of_edges() for k in members)
    return [form(k, HALF, exact=True) * 2**size for k, size in zip(members, sizes, strict=True)]


def test_ladder_is_oeis_a349594():
    form = sr.closed_form("ladder")
    assert working_states(form, range(1, 7)) == [1, 7, 40, 216, 1144, 6016]
    assert [c.subs(p, HALF) * 8**k for k, c in enumerate(form.recurrence, 1)] == [8, -16, 8]
    assert (form.first, form.order, form.recurrence_from) == (1, 3, 4)


@pytest.mark.parametrize(
    ("name", "counts"),
    [("ladder", [1, 5, 23, 105, 479]), ("grid:3xn", [1, 23, 431, 7857, 142625])],
)
def test_all_terminal_grids_are_oeis_a359993(name, counts):
    assert working_states(sr.closed_form(name, sr.Connected()), range(1, 6)) == counts


@pytest.mark.parametrize(
    ("requirement", "count"),
    [(None, 3329245), (sr.Connected(), 555195)],
    ids=["A373037", "A359992"],
)
def test_the_square_member_of_the_4_by_n_grids(requirement, count):
    assert working_states(sr.closed_form("grid:4xn", requirement), [4]) == [count]


def test_vertex_failures_are_oeis_a069343():
    form = sr.closed_form("grid:4xn", fail="vertices")
    assert form(4, node_p=HALF, exact=True) * 2**16 == 3828


def test_the_bridge_is_a_band_and_a_fan():
    band = sr.closed_form("band:3xn", fail="both")
    assert band(4, 0.9, node_p=0.9) == 0.760078728
    fan = sr.closed_form("fan", sr.Reach(0, 0))
    assert fan.expr(3) == band.expr(4).subs(r, 1) == 2 * p**5 - 5 * p**4 + 2 * p**3 + 2 * p**2


def test_a_chain_of_double_links():
    chain = sr.Family([], [("v", "v"), ("v", "v")], requirement=sr.Reach("v", "v"))
    form = sr.closed_form(chain, fail="both")
    stage = r * (1 - (1 - p) ** 2)
    assert sympy.expand(form.recurrence[0] - stage) == 0
    assert sympy.cancel(form.generating_function - r * z / (1 - stage * z)) == 0
    assert sympy.cancel(form.formula.subs(n, 7) - r * stage**6) == 0
    assert form.limit == 0
    assert sr.closed_form(chain).decay_series == 1 - q**2


def test_a_cycle_has_a_double_eigenvalue():
    form = sr.closed_form(sr.Family([], [(0, 0)], ring=True))
    assert form.eigenvalues == (p,)
    assert sympy.expand(form.formula / p**n - (1 + n * (1 - p) / p)) == 0  # at most one link fails


def test_a_fan_tends_to_two_independent_ways_to_the_hub():
    # An end reaches the hub with h = p + q p h.
    form = sr.closed_form("fan", sr.Reach(0, 0))
    assert sympy.cancel(form.limit - (p / (1 - p * (1 - p))) ** 2) == 0
    assert (form.decay(0.9), form.loss(0.9), form.decay_series) == (1, 0, 1)


@pytest.mark.parametrize(("name", "cuts"), [("ladder", q**2), ("grid:3xn", q**3), ("wheel", q**3)])
def test_the_decay_starts_with_each_cells_smallest_cuts(name, cuts):
    assert (1 - sr.closed_form(name).decay_series).as_leading_term(q) == cuts


@pytest.mark.parametrize("chance", [HALF, Fraction(9, 10), 1 - Fraction(1, 10**12)])
def test_the_decay_is_the_ratio_of_long_members(chance):
    family, form = sr.Family.named("grid:3xn"), sr.closed_form("grid:3xn")
    short, long = (
        sr.reliability(family.system(k, p=chance), exact=True, backend="python").reliability
        for k in (80, 81)
    )
    assert form.decay(chance) == pytest.approx(float(long / short), rel=1e-14, abs=0)
    assert form.loss(chance) == pytest.approx(float(1 - long / short), rel=1e-14, abs=0)


def test_floats_keep_their_digits_in_a_huge_member():
    form = sr.closed_form(sr.Family([], [(0, 0)], ring=True))
    cells = 10**12
    with mpmath.workdps(60):
        chance = 1 - mpmath.mpf(10) ** -12
        expected = chance**cells + cells * chance ** (cells - 1) * (1 - chance)
    assert form(cells, 1 - Fraction(1, cells)) == float(expected)
    assert (form(cells, 0.5), form(cells, 0), form(cells, 1)) == (0, 0, 1)
    assert (form.decay(0), form.decay(1)) == (0, 1)


def test_a_family_that_never_works():
    form = sr.closed_form(sr.Family([("a", "b")], [], requirement=sr.Reach("a", "b")))
    assert (form.expr(1), form.expr(2), form.formula, form.decay(0.9)) == (p, 0, 0, 0)
    assert (form.order, form.recurrence_from, form.generating_function) == (0, 2, p * z)
    assert "R(n) = 0, for n >= 2" in str(form)


def test_the_loss_where_the_other_eigenvalues_crowd_at_zero():
    # Each cell of the 4×n grid has one cut of four links, and none smaller.
    assert sr.closed_form("grid:4xn").loss(1 - Fraction(1, 10**30)) == 1e-120
