"""The charts against time, against formulas worked by hand."""

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import expm

import symrel as sr
from tests.present.plots.test_curves import BRIDGE, LINK, bridge_at, curves, legend

PAIR = sr.System(nx.MultiGraph([(0, 1), (0, 1)]), sr.Reach(0, 1))
TRIANGLE = sr.System(nx.complete_graph(3), sr.Reach(0, 1), p=0.9)


def test_the_delay_as_bars_as_a_tail_and_beside_another():
    found = sr.hops(TRIANGLE)
    bars = [(bar.get_center()[0], bar.get_height()) for bar in sr.plot_delay(found).patches]
    assert np.allclose(bars, [(1, 0.9), (2, 0.081)])
    [(hops, later)] = curves(sr.plot_delay(found, log=True))
    assert np.allclose([hops[1:3], later[1:3]], [(1, 2), (0.1, 0.019)])
    (_, within), _ = curves(sr.plot_delay(found, found))
    assert within == pytest.approx([0, 0.9, 0.981, 0.981])


def test_a_delay_is_a_stem_at_its_exact_value():
    ax = sr.plot_delay(sr.System(nx.complete_graph(3), sr.Reach(0, 1), p=0.9, delay=460))
    assert not ax.patches
    stems = [[(460, 0), (460, 0.9)], [(920, 0), (920, 0.081)]]
    assert np.allclose(ax.collections[0].get_segments(), stems)
    assert [label.get_text() for label in ax.texts] == ["460", "920"]


def test_the_lifetime_with_rates_and_without():
    [(t, y)] = curves(sr.plot_lifetime(sr.lifetime(BRIDGE, rate=0.01, shape=2)))
    assert y == pytest.approx(bridge_at(np.exp(-((t / 100) ** 2))))
    assert 1e-4 < y[-1] < 0.01
    ax = sr.plot_lifetime(BRIDGE, log=True, until=2)
    [(t, y)] = curves(ax)
    assert y == pytest.approx(bridge_at(-np.expm1(-t)), rel=1e-9, abs=0)
    assert t[-1] == 2
    assert legend(ax) == [f"mean time to failure: {49 / 60:.4g}"]


def test_the_availability_follows_the_markov_chain_of_two_links():
    found = sr.availability(PAIR, mtbf=10, mttr=2, unit="days")
    ax = sr.plot_availability(found)
    [(times, y)] = curves(ax)
    by_links_down = np.array([[-0.2, 0.2, 0], [0.5, -0.6, 0.1], [0, 1, -1]])
    assert y == pytest.approx([1 - expm(by_links_down * t)[0, 2] for t in times])
    assert y[-1] == pytest.approx(1 - 1 / 36, abs=1e-4)
    assert ax.get_xlabel() == "Time (days)"


def test_a_self_healing_mesh_has_a_curve_for_each_model():
    rates = {"failure_rate": 0.001, "restoration_rate": 100, "repair_rate": 1}
    found = sr.survivability(links=10, coverage=0.9, stages=1, **rates)
    for plot, rates in ((sr.plot_lifetime, "absorbing"), (sr.plot_availability, "repaired")):
        ax = plot(found)
        assert legend(ax)[:2] == ["full model", "reduced model (approximate)"]
        (times, y), _ = curves(ax)
        chain = found.full.chain
        kinds = np.array([state.kind for state in chain.states])
        generator = np.array(chain.generator(), dtype=float)
        if rates == "absorbing":
            generator[kinds == "failed"] = 0
        counted = kinds != "failed" if rates == "absorbing" else kinds == "working"
        assert y[50] == pytest.approx(expm(generator * times[50])[0, counted].sum())


@pytest.mark.parametrize(
    ("draw", "complaint"),
    [
        (lambda: sr.plot_reliability(), "nothing to draw"),
        (lambda: sr.plot_reliability(nx.path_graph(2)), "cannot draw a Graph"),
        (lambda: sr.plot_reliability(LINK, difference=True), "two curves or more"),
        (lambda: sr.plot_reliability(LINK, PAIR, difference=True, log=True), "leave out log"),
        (lambda: sr.plot_delay(sr.hops(LINK)), "formulas cannot be drawn"),
        (lambda: sr.plot_lifetime(LINK, until=-1), "above 0"),
        (lambda: sr.plot_lifetime(LINK, sr.lifetime(LINK, rate=1)), "same unit"),
        (lambda: sr.plot_availability(TRIANGLE), "mtbf and mttr"),
    ],
)
def test_what_cannot_be_drawn_is_refused(draw, complaint):
    with pytest.raises(sr.InputError, match=complaint):
        draw()


@pytest.mark.parametrize(
    "name", ["network", "reliability", "delay", "lifetime", "availability", "diagram"]
)
def test_a_plot_that_runs_the_engine_takes_a_time_limit(name):
    graph = nx.cycle_graph(4)
    nx.set_edge_attributes(graph, {link: {"mtbf": 9, "mttr": 1} for link in graph.edges})
    with pytest.raises(sr.BudgetError) as refusal:
        getattr(sr, f"plot_{name}")(sr.System(graph, sr.Reach(0, 2), delay=1), max_seconds=1e-9)
    assert name == "network" or refusal.value.limit == ("max_seconds", 1e-9)
