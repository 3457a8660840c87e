"""`verify` catches a fault seeded in a state rule, a kernel's output or a fold."""

from fractions import Fraction

import networkx as nx
import pytest

import symrel as sr
from symrel.engine.build.diagram import Diagram
from symrel.engine.build.kernel_expander import KernelExpander
from symrel.engine.folds import counts
from symrel.engine.folds import counts_kernel as count_kernel
from symrel.engine.folds import probability as floats
from symrel.engine.levels import Outcome
from symrel.engine.rules.distance import plain as distances
from symrel.engine.rules.partition import plain as blocks
from symrel.engine.rules.partition import word_kernel as words
from symrel.engine.rules.reachability import plain as paths
from tests.networks import BOTH, grid

pytestmark = pytest.mark.usefixtures("without_textbook_rows")


def corrupt(patch, owner, name, change):
    real = getattr(owner, name)
    patch.setattr(owner, name, lambda *arguments: change(real(*arguments)))


def invent_a_mark(patch):
    joined = blocks._joined
    patch.setattr(
        blocks, "_joined", lambda s, a, b: joined(s._replace(marked=s.marked | {min(a, b)}), a, b)
    )


def lose_a_mark(patch):
    def one_mark(state):
        return state._replace(marked=frozenset(sorted(state.marked)[:1]))

    corrupt(patch, blocks.BlockRule, "_entered", one_mark)


def work_too_early(patch):
    settled = blocks.BlockRule.settled

    def eager(self, state, ahead):
        return (
            Outcome.WORKS if not any(ahead.unseen) and state.marked else settled(self, state, ahead)
        )

    patch.setattr(blocks.BlockRule, "settled", eager)


def ignore_failed_vertices(patch):
    patch.setattr(blocks, "_failed", lambda state, slot: state)


def miscount_a_quorum(patch):
    remaining = paths._remaining
    patch.setattr(
        paths, "_remaining", lambda group, need, unseen: remaining(group, min(need, 1), unseen)
    )


def need_one_too_many(patch):
    def greedy(root):
        return root._replace(needs=tuple(need + 1 for need in root.needs))

    corrupt(patch, blocks.BlockRule, "root", greedy)


def cross_arcs_both_ways(patch):
    patch.setattr(paths, "arcs", lambda link, _: [(link.tail, link.head), (link.head, link.tail)])


def skip_joins_in_the_kernel(patch):
    corrupt(patch, words.WordKernel, "_translated", lambda rows: rows[(rows != (0, 2, 1)).any(1)])


def swap_a_child_in_the_kernel(patch):
    def swapped(level):
        if len(level.down) > 3:
            level.down[3], level.up[3] = level.up[3], level.down[3]
        return level

    corrupt(patch, KernelExpander, "expand", swapped)


def fail_too_early_in_the_kernel(patch):
    def failed(level):
        level.up[5:6] = Outcome.FAILS
        return level

    corrupt(patch, KernelExpander, "expand", failed)


def forget_a_shift(patch):
    corrupt(patch, distances, "_lowered", lambda lowered: type(lowered)(lowered.child, 0))


def shift_too_far_in_the_kernel(patch):
    def shifted(level):
        if level.shifts:
            level.shifts[1][2:3] += 1
        return level

    corrupt(patch, KernelExpander, "expand", shifted)


def swap_p_and_q_in_the_float_fold(patch):
    corrupt(patch, floats, "decimal_factors", lambda factors: type(factors)(*factors[::-1]))


def misalign_the_exact_fold(patch):
    corrupt(patch, floats, "integer_factors", lambda found: (found[0][1:] + found[0][:1], found[1]))


def shift_the_counts(patch):
    corrupt(patch, count_kernel, "push_counts", lambda found: [*found[1:], 0])


def use_too_few_moduli(patch):
    patch.setattr(counts, "_coprime_moduli", lambda degree: [101])


TWO_OF_THREE = grid(3, 3, sr.Reach(0, sr.at_least(2, [2, 6, 8])))
ONE_WAY = sr.System(
    nx.DiGraph(["sa", "sb", "ab", "bc", "ca", "at", "ct"]), sr.Reach("s", "t"), p=0.9
)
UNEQUAL = grid(3, 3, p={e: Fraction(1, i + 2) for i, e in enumerate(sr.network("grid:3x3").edges)})
NUMBA = {"backend": "numba"}


def works_by_networkx(system, failed):
    graph = nx.DiGraph()
    graph.add_nodes_from(v for v in system.vertices if sr.Vertex(v) not in failed)
    for link in set(system.links) - failed:
        if link.u in graph and link.v in graph:
            graph.add_edges_from([(link.u, link.v), (link.v, link.u)][: 2 - link.directed])
    [([sources], [targets], _)] = system.clauses
    [source] = sources.members
    reached = nx.descendants(graph, source) | {source} if source in graph else set()
    return len(reached & set(targets.members)) >= targets.need


def works_by_the_engine(system, failed, options):
    state = 0
    for level in Diagram(system, **options).levels():
        if state >= 0:
            state = (level.down if level.component in failed else level.up)[state]
    return state == Outcome.WORKS


@pytest.mark.parametrize(
    ("fault", "system", "options"),
    [
        (invent_a_mark, grid(3, 3), {}),
        (lose_a_mark, grid(3, 3), {}),
        (work_too_early, grid(4, 5), {}),  # too large to enumerate, or for Z3
        (ignore_failed_vertices, grid(3, 3, **BOTH), {}),
        (miscount_a_quorum, TWO_OF_THREE, {"method": "obdd-a"}),
        (need_one_too_many, TWO_OF_THREE, {"method": "obdd-h"}),
        (cross_arcs_both_ways, ONE_WAY, {}),
        (skip_joins_in_the_kernel, grid(4, 4), NUMBA),
        (swap_a_child_in_the_kernel, grid(3, 3), NUMBA),
        (fail_too_early_in_the_kernel, grid(3, 3), NUMBA),
    ],
)
def test_a_wrong_diagram_gives_a_true_counterexample(fault, system, options, monkeypatch):
    assert sr.verify(system, **options).agrees
    fault(monkeypatch)
    found = sr.verify(system, **options)
    assert found.disagrees
    assert not found.agrees
    provers = [r for r in found.rows if r.method in ("dd function", "enumeration", "Z3") and r.ran]
    assert provers
    for it in [
        *(row.counterexample for row in provers),
        sr.prove(system, **options).counterexample,
    ]:
        assert works_by_networkx(system, it.failed) == it.really_works
        assert works_by_the_engine(system, it.failed, options) == it.engine_works != it.really_works


@pytest.mark.parametrize(
    ("fault", "options", "objectors"),
    [
        (forget_a_shift, {"backend": "python", "hops": True}, {"dd hops", "enumeration hops"}),
        (shift_too_far_in_the_kernel, NUMBA | {"hops": True}, {"dd hops", "enumeration hops"}),
        (swap_p_and_q_in_the_float_fold, {}, {"dd float value", "enumeration"}),
        (misalign_the_exact_fold, {}, {"dd exact value", "enumeration"}),
        (shift_the_counts, NUMBA, {"dd polynomial", "enumeration"}),
        (use_too_few_moduli, NUMBA, {"dd polynomial", "enumeration"}),
    ],
)
def test_a_wrong_sum_over_a_right_diagram_blames_no_state(fault, options, objectors, monkeypatch):
    assert sr.verify(UNEQUAL, **options).agrees
    fault(monkeypatch)
    found = sr.verify(UNEQUAL, **options)
    assert {r.method for r in found.rows if r.kind == "method" and not r.agrees} == objectors
    assert (found.disagrees, found.counterexample) == (True, None)
