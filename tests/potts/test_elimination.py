"""Potts sums against enumeration and published values, in plain Python and compiled."""

import random
import subprocess
import sys
from fractions import Fraction
from math import comb

import networkx as nx
import pytest

import symrel as sr
from symrel.methods.enumeration import enumerate_states
from symrel.potts import kernel
from symrel.potts.elimination import PottsSum
from symrel.potts.primes import random_prime, residue
from symrel.support.run import Run
from tests.networks import grid

PRIME = random_prime(random.Random(0))
HALF = Fraction(1, 2)


def summed(system, compiled=None, run=None):
    potts = PottsSum(system, Run(30))
    potts.compiled = potts.compiled if compiled is None else compiled
    return potts.residue(lambda it: residue(system.probabilities[it].p, PRIME), PRIME, run or Run())


def random_system(seed):
    """Up to 11 components that can fail, with loops, parallel links, islands, and p = 0 or 1."""
    draw = random.Random(seed)
    left = 11

    def chance(can_fail):
        nonlocal left
        if not (can_fail and left) or draw.random() < 0.12:
            return int(draw.random() > 0.1 * can_fail)
        left -= 1
        return Fraction(draw.randrange(1, 1000), 1000)

    failing, order = draw.choice(["e", "v", "ve"]), draw.randint(1, 7)
    graph = nx.MultiGraph()
    for vertex in range(order):
        graph.add_node(vertex, p=chance("v" in failing and draw.random() < 0.8))
    for _ in range(draw.randint(order - 1, 3 * order)):
        graph.add_edge(draw.randrange(order), draw.randrange(order), p=chance("e" in failing))
    terminals = draw.sample(range(order), draw.choice([min(2, order), draw.randint(1, order)]))
    return sr.System(graph, sr.Connected(terminals), perfect_terminals=draw.random() < 0.3)


@pytest.mark.parametrize("compiled", [False, True])
def test_random_systems_against_enumeration(compiled, monkeypatch):
    monkeypatch.setattr(kernel, "_ENTRIES_BETWEEN_CHECKS", 3)  # so that it starts in mid-table
    values = set()
    for seed in range(300):
        system = random_system(seed)
        values.add(value := enumerate_states(system).reliability())
        assert summed(system, compiled) == residue(value, PRIME), seed
    assert len(values) > 150


@pytest.mark.parametrize(
    ("system", "working_states"),
    [
        (grid(4, 4, sr.Connected(), p=HALF), 555195),  # OEIS A359992
        (grid(6, 6, sr.Connected(), p=HALF), 2692324030864335),
        (grid(8, 8, sr.Connected(), p=HALF), 501079193080617800221189943995),
        (grid(4, 4, p=HALF), 3329245),  # OEIS A373037
        (grid(6, 6, p=HALF), 140386491543732211),
        (grid(4, 4, node_p=HALF), 3828),  # OEIS A069343
        (grid(6, 6, node_p=HALF), 1636193228),
    ],
)
def test_published_counts_of_working_states(system, working_states):
    expected = residue(Fraction(working_states, 2 ** len(system.components)), PRIME)
    assert summed(system) == summed(system, compiled=True) == expected


def test_the_petersen_graph_by_its_tutte_polynomial():
    p, counts = Fraction(9, 10), [2000, 2172, 1230, 445, 105, 15, 1]
    value = sum(count * p**k * (1 - p) ** (15 - k) for k, count in enumerate(counts, 9))
    assert summed(sr.System(nx.petersen_graph(), sr.Connected(), p=p)) == residue(value, PRIME)


def test_a_complete_graph_by_the_recurrence_for_connected_graphs():
    q, connected = Fraction(2, 7), {}
    for n in range(1, 11):
        apart = (comb(n - 1, k - 1) * connected[k] * q ** (k * (n - k)) for k in range(1, n))
        connected[n] = 1 - sum(apart)
    system = sr.System(nx.complete_graph(10), sr.Connected(), q=q)
    assert summed(system) == residue(connected[10], PRIME)


def test_wide_tables_with_several_terminals_and_some_failing_vertices_against_dd():
    draw, graph = random.Random(1), sr.network("grid:5x5")
    for values in [*graph.edges.values(), *draw.sample(list(graph.nodes.values()), 15)]:
        values["p"] = Fraction(draw.randrange(1, 100), 100)
    system = sr.System(graph, sr.Connected([0, 4, 12, 23]))
    expected = residue(sr.structure_function(system).reliability(), PRIME)
    assert summed(system, compiled=True) == expected


@pytest.mark.parametrize("size", [14, 40])
def test_what_cannot_finish_is_refused_before_any_sum(size):
    done = []
    with pytest.raises(sr.BudgetError) as refusal:
        summed(grid(size, size), run=Run(30, progress=lambda *report: done.append(report)))
    assert (refusal.value.limit.name, done) == ({14: "max_seconds", 40: "width"}[size], [])


def test_too_little_memory_is_refused():
    with pytest.raises(sr.BudgetError, match="the Potts sum needs") as refusal:
        summed(grid(8, 8), run=Run(max_memory="10kB"))
    assert refusal.value.limit == ("max_memory", 10_000)


@pytest.mark.parametrize("compiled", [False, True])
def test_a_sum_stops_when_its_time_is_up(compiled):
    def expire(task, done, total):
        run._deadline = 0

    run = Run(1000, progress=expire)
    with pytest.raises(sr.BudgetError, match="not finished"):
        summed(grid(4, 4), compiled, run)


def test_a_small_system_loads_neither_numba_nor_numpy():
    code = (
        "import sys, symrel as sr; from symrel.potts.elimination import PottsSum, Run\n"
        "system = sr.System(sr.network('grid:5x5'), sr.Reach(0, 24), p=0.9)\n"
        "PottsSum(system, Run()).residue(lambda _: 3, 101, Run())\n"
        "print({'numba', 'numpy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
