"""The curves that are drawn, against formulas worked by hand."""

import networkx as nx
import pytest

import symrel as sr
from symrel.present.plots.canvas import rendered

BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3))
LINK = sr.System(nx.path_graph(2), sr.Reach(0, 1))


def bridge_at(p):
    """The bridge is its own dual, so this is also its unreliability at q."""
    return 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5


def curves(ax):
    return [line.get_xydata().T for line in ax.lines if line.get_gid() == "curve"]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("log", [False, True])
def test_the_reliability_keeps_its_digits_on_either_scale(log):
    ax = sr.plot_reliability(BRIDGE, log=log)
    [(x, y)] = curves(ax)
    assert y == pytest.approx(bridge_at(x), rel=1e-11, abs=0)
    assert ax.get_xscale() == ax.get_yscale() == ("log" if log else "linear")


def test_a_long_polynomial_does_not_cancel():
    [(p, y)] = curves(sr.plot_reliability(sr.System(nx.cycle_graph(300), sr.Reach(0, 150))))
    assert y == pytest.approx(2 * p**150 - p**300, abs=1e-11)


@pytest.mark.parametrize(("log", "label"), [(False, "p = 0.618"), (True, "q = 0.382")])
def test_a_crossing_is_marked_where_it_is(log, label):
    # 2p² − p⁴ = p at the golden section.
    square = sr.System(nx.cycle_graph(4), sr.Reach(0, 2))
    ax = sr.plot_reliability(sr.compare(square, LINK), log=log)
    golden = (5**0.5 - 1) / 2
    [mark] = ax.texts
    assert mark.get_text() == label
    assert mark.xy == pytest.approx([1 - golden if log else golden] * 2)
    assert not sr.plot_reliability(square, LINK, crossings=False).texts


def test_curves_are_named_and_differ_without_colour():
    ax = sr.plot_reliability({"_old": BRIDGE, "$1 or $2": LINK})
    svg = rendered(ax, "svg").decode()
    assert "_old</text>" in svg
    assert ">$1 or $2</text>" in svg
    assert len({line.get_linestyle() for line in ax.lines}) == 2


def test_a_system_that_never_fails_says_so_on_log_axes():
    ax = sr.plot_reliability(sr.System(nx.path_graph(2), sr.Reach(0, 1), p=1), log=True)
    assert legend(ax) == ["0 throughout"]
    assert rendered(ax, "pdf").startswith(b"%PDF")


def test_the_difference_of_two_curves_is_zero_where_they_cross():
    ax = sr.plot_reliability({"bridge": BRIDGE, "link": LINK}, difference=True)
    [(p, y)] = curves(ax)
    assert y == pytest.approx(bridge_at(p) - p, abs=1e-7)
    assert legend(ax) == ["bridge − link"]
    assert [mark.xy for mark in ax.texts] == [(0.5, 0)]
