"""The engine's short cuts at their edges: where they could cost more than they save."""

import random
import signal
import time
from fractions import Fraction
from math import prod

import networkx as nx
import numpy as np
import pytest

import symrel as sr
from symrel.engine.build.diagram import Diagram
from symrel.engine.folds import probability
from symrel.engine.graph import series_parallel
from symrel.engine.rules.partition import word_kernel as words


def dual_homed(hosts, requirement, p):
    return sr.System(nx.complete_bipartite_graph(2, hosts), requirement, p=p)


@pytest.mark.parametrize("requirement", [sr.Reach(0, 1), sr.Connected()])
def test_links_merged_side_by_side_keep_their_fractions_short(requirement):
    diagram = Diagram(dual_homed(400, requirement, 0.9912345678901234), series_parallel=True)
    longest = max(chance.p.denominator.bit_length() for chance in diagram.probabilities)
    assert longest <= 4 * series_parallel._MOST_BITS


def test_series_parallel_reduction_refuses_no_exact_answer_that_is_within_the_limit_on_digits(
    monkeypatch,
):
    hosts, rng = range(2, 102), random.Random(0)
    p = {(hub, host): Fraction(rng.randrange(1, 10**9), 10**9) for hub in (0, 1) for host in hosts}
    monkeypatch.setattr(probability, "MAX_DIGITS", 9 * len(p) + 1)
    # Every host is attached, and not all of them by one link alone.
    pairs = [(p[0, host], p[1, host]) for host in hosts]
    expected = prod(a + b - a * b for a, b in pairs) - prod(a + b - 2 * a * b for a, b in pairs)
    system = dual_homed(len(hosts), sr.Connected(), p)
    assert sr.reliability(system, exact=True).reliability == expected


def test_a_system_that_never_fails_meets_any_tolerance():
    chances = {(0, 1): 1, (1, 3): 1, (0, 2): 0.5, (2, 3): 0.5}
    found = sr.bounds(
        sr.System(nx.DiGraph(list(chances)), sr.Reach(0, 3), p=chances), tolerance=0.01
    )
    assert (found.lower, found.unreliability_upper) == (1, 0)


def test_an_order_that_can_be_read_only_once_serves_every_widening():
    system = sr.System(sr.network("grid:7x7"), sr.Reach(0, 48), p=0.7)
    expected = sr.bounds(system, tolerance=1e-6, order=list(range(49)))
    assert sr.bounds(system, tolerance=1e-6, order=iter(range(49))) == expected


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
def test_a_signal_during_a_kernel_raises_what_its_handler_raises():
    def interrupt(*_):
        raise KeyboardInterrupt

    states, joins = np.zeros(10**6, np.int64), np.zeros((200, 3), np.int64)

    def branch_out(count, seconds):
        signal.setitimer(signal.ITIMER_REAL, seconds)
        words._children(states[:count], joins, (joins, joins), 2, False)
        time.sleep(100 * seconds)

    branch_out(10, 0)  # compile
    previous = signal.signal(signal.SIGALRM, interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            branch_out(len(states), 0.01)
    finally:
        signal.signal(signal.SIGALRM, previous)
