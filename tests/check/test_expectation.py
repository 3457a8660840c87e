"""An expected figure or formula, as papers print them."""

from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import sympy

import symrel as sr
from symrel.check.expectation import read_polynomial
from tests.command import run
from tests.networks import grid

P, X = sympy.symbols("p x")
BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
BRIDGE_FORMULA = P**2 * (2 + 2 * P - 5 * P**2 + 2 * P**3)


def rows(system, **options):
    return {row.method: row for row in sr.verify(system, **options).rows}


@pytest.mark.usefixtures("no_methods")
class TestExpect:
    @pytest.mark.parametrize(
        "expect",
        [
            *["0.97848", "0.9785", "0.98", "0.978480000000000000000", "97.8%", "12231/12500"],
            *["U=2.15e-2", "R = .978", "0.9784800000000002", 0.978, Decimal("0.9785")],
            *[Fraction(12231, 12500), sympy.Float("0.978"), sympy.Rational(12231, 12500)],
            *["R(p) = 2p² + 2p³ − 5p⁴ + 2p⁵", "2*p**5 - 5*p**4 + 2*p**3 + 2*p**2"],
            *["p^5 + 5p^4q + 8p^{3}(1-p)^2 + 2p²q³", "U = 2q^2 + 2q^3 - 5q^4 + 2q^5"],
            *["U=2.15×10⁻²", "U = 2.15 x 10^-2", "9.8*10^{-1}", sympy.Float("0.978", 3)],
            *[BRIDGE_FORMULA, sympy.Poly(BRIDGE_FORMULA)],
        ],
    )
    def test_right_figures(self, expect):
        assert rows(BRIDGE, expect=expect)["expected"].agrees

    @pytest.mark.parametrize(
        ("expect", "words"),
        [
            ("0.979", "is 0.97848, not 0.979"),
            ("0.9784", "cut short"),
            ("0.980", "not 0.980"),
            ("0.97848000000000000001", "not"),
            ("0.02152", "complement"),
            ("1", "not 1"),
            (0, "not 0"),
            (Fraction(489, 500), "not 0.978"),
            ("2p^2 + 2p^3 - 4p^4 + 2p^5", "p^4 is -5, not -4"),
            ("2p^2 + 2p^3 - 5p^4 + 2p^5 + p^9", "p^9 is 0, not 1"),
            (P**2, "another formula"),
            (BRIDGE_FORMULA + P**5000, "another formula"),
            ("0e5", "not 0e5"),
        ],
    )
    def test_wrong_figures(self, expect, words):
        found = sr.verify(BRIDGE, expect=expect)
        assert found.disagrees
        assert found.verdict.startswith("NOT AS EXPECTED")
        assert words in found.verdict

    def test_figures_beyond_floats(self):
        tiny = sr.System(sr.network("bridge"), sr.Reach(0, 3), q=1e-200)
        assert rows(tiny, expect="U=2.0e-400")["expected"].agrees
        assert "is 2e-400, not 3e-400" in rows(tiny, expect="U=3e-400")["expected"].detail
        assert "is 1 - 2e-400, not 1" in rows(tiny, expect=1)["expected"].detail

    def test_a_float_in_full_is_not_said_to_be_right_to_its_digits(self):
        assert "relative 1e-14" in rows(BRIDGE, expect="0.9784800000000050")["expected"].detail

    @pytest.mark.parametrize("chance", [{"q": sympy.Symbol("q")}, {"p": X}, {"p": sympy.exp(-X)}])
    def test_a_polynomial_is_right_whatever_the_symbols_are_called(self, chance):
        bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), **chance)
        for right in ("U=2q^2 + 2q^3 - 5q^4 + 2q^5", BRIDGE_FORMULA):
            assert rows(bridge, expect=right)["expected"].agrees
        assert not rows(bridge, expect="U=2q^2")["expected"].agrees

    def test_symbols_are_matched_by_name(self):
        p, q = sympy.symbols("p q", positive=True)
        pair = sr.System(nx.path_graph(3), sr.Reach(0, 2), p={(0, 1): p, (1, 2): q})
        assert rows(pair, expect=P * q)["expected"].agrees
        with pytest.raises(sr.InputError, match="its own p and q"):
            sr.verify(pair, expect="pq")

    def test_a_system_with_symbols_is_held_to_its_own_formula(self):
        pair = sr.System(nx.path_graph(3), sr.Reach(0, 2), p={(0, 1): P, (1, 2): 0.5})
        assert rows(pair, expect="0.5p")["expected"].agrees
        assert not rows(pair, expect="p^2")["expected"].agrees
        assert not rows(pair, expect=X / 2)["expected"].agrees
        with pytest.raises(sr.InputError, match="is a formula"):
            sr.verify(pair, expect=0.45)
        with pytest.raises(sr.InputError, match="no such symbols"):
            sr.verify(BRIDGE, expect=X)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "2x",
        "p^",
        "p^-1",
        "p^p",
        "(p",
        "p)",
        "p 2",
        "9^9^9",
        "p^99999999",
        "(" * 9999,
        "print(1)",
    ],
)
def test_what_is_no_polynomial_is_refused(text):
    with pytest.raises(sr.InputError, match="cannot read"):
        read_polynomial(text)


def test_a_long_polynomial_is_read_back():
    formula = sr.polynomial(grid(2, 400))
    assert tuple(read_polynomial(str(formula).removeprefix("R(p) ="))) == formula.coefficients


@pytest.mark.parametrize(("figure", "status"), [("0.978", 0), ("0.979", 1), ("high", 2)])
def test_the_commands_status(figure, status):
    assert run(f"verify bridge -p 0.9 --expect {figure}").exit_code == status


# Of the bridge's ten sets of three links, only the two that miss a terminal's links fail.
@pytest.mark.parametrize(
    "counts",
    [
        [0, 0, 2, 8, 5, 1],
        np.array([0, 0, 2, 8, 5, 1]),
        "0,0,2,8,5,1",
        " [0, 0, 2, 8, 5, 1,]",
        "R = {0; 0; 2; 8; 5; 1}",
        "0 0 2 8 5 1",
        "U=(0, 0, 2, 8, 5, 1)",
    ],
)
def test_a_list_of_counts(counts, no_methods):
    row = sr.verify(sr.System(sr.network("bridge"), sr.Reach(0, 3)), expect=counts).rows[-1]
    assert (row.agrees, row.figures) == (True, ("polynomial",))


# A triangle is connected by any two of its links, or by all three.
@pytest.mark.parametrize(
    ("counts", "words"),
    [
        ([0, 0, 2, 1], "with 2 working components is 3, not 2"),
        ([0, 0, 3, 1, 0], "there are 4 counts, from 0 working components up, not 5"),
        ("1,3,0,0", "the right list in reverse"),
        ("[3, 1]", "without its first zeros"),
        ("U=0,0,3,2", "the count of failed states with 3 failed components is 1, not 2"),
    ],
)
def test_wrong_counts(counts, words, no_methods):
    found = sr.verify(sr.System(sr.network("complete:3"), sr.Connected(), p=0.9), expect=counts)
    assert found.verdict.startswith("NOT AS EXPECTED")
    assert words in found.verdict


def test_counts_of_failed_states_need_their_name(no_methods):
    series = sr.System(nx.path_graph(3), sr.Connected(), p=0.9)
    assert sr.verify(series, expect="U=0,2,1").rows[-1].agrees
    assert "write U= before it" in sr.verify(series, expect="0,2,1").verdict


@pytest.mark.parametrize(
    "counts", [[], [0.5, 1], [True, 1], [[1]], "0,0,2,2,-5,2", "0,978", "[1,024, 2]", "[0, 1"]
)
def test_what_is_no_list_of_counts_is_refused(counts):
    with pytest.raises(sr.InputError, match=r"count|cannot read"):
        sr.verify(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9), expect=counts)
