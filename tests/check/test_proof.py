"""Z3's encoding against enumeration and networkx, and `prove` as its users meet it."""

import json
import random
from operator import methodcaller

import networkx as nx
import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.check import proof, solver
from symrel.engine.rules.partition import plain as blocks
from symrel.methods.enumeration import enumerate_states
from symrel.support.run import Run
from symrel.testing import systems
from tests.command import answer, run
from tests.networks import BOTH, grid

WORKS = methodcaller("works")
EVERY_KIND = st.one_of(systems(max_components=6), systems(max_components=6, delays=True))


def solved(script):
    other = z3.Solver(ctx=z3.Context())
    other.from_string(script)
    return other.check()


@settings(max_examples=80)
@given(EVERY_KIND)
def test_each_half_can_be_true_in_just_its_own_states(system):
    truth = enumerate_states(system)
    for half, wanted in ((WORKS, 1), (methodcaller("fails"), 0)):
        encoding = solver.encoding_of(system, False)
        context = z3.Context()
        asked = z3.SimpleSolver(ctx=context)
        asked.from_string(encoding.script(half(encoding)))
        variables = [z3.Bool(name, context) for name in encoding.variables.values()]
        for number, state_works in enumerate(truth.table):
            state = [z3.Not(x) if number >> i & 1 else x for i, x in enumerate(variables)]
            assert (asked.check(state) == z3.sat) == (state_works == wanted)


@pytest.mark.parametrize("limit", [{}, {"within": 5}])
def test_a_cycle_cannot_support_itself(limit):
    graph = nx.DiGraph([("s", "a", {"p": 0}), *(nx.cycle_graph("abt", nx.DiGraph).edges)])
    nx.set_edge_attributes(graph, dict.fromkeys(list(graph.edges)[1:], 0.5), "p")
    system = sr.System(graph, sr.Reach("s", "t", **limit), delay=0)
    assert solver.find_state(system, WORKS, Run(60)) is None


@settings(max_examples=60)
@given(EVERY_KIND, st.integers(0, 3))
def test_survival_is_that_of_enumeration(system, most):
    truth = enumerate_states(system)
    sizes = [number.bit_count() for number, up in enumerate(truth.table) if not up]
    smallest = min(sizes, default=most + 1)
    found = sr.prove(system, survives=most)
    assert (found.proved, found.refuted) == (smallest > most, smallest <= most)
    if found.refuted:
        assert (len(found.failed), found.smallest) == (smallest, True)
        assert not system.works(found.failed)
    assert solved(found.smtlib()) == (z3.unsat if found.proved else z3.sat)


@pytest.mark.parametrize("seed", range(0, 8, 2))
@pytest.mark.parametrize("directed", [False, True])
def test_survival_is_networkxs_connectivity(seed, directed):
    graph = nx.gnm_random_graph(24, (60 + 3 * seed) * (1 + directed), seed, directed)
    s, t = random.Random(seed).choice(sorted(nx.non_edges(graph)))
    everyone = sr.all_of(graph)
    cases = [
        (sr.System(graph, sr.Reach(s, t), p=0.9), nx.edge_connectivity(graph, s, t)),
        (
            sr.System(graph, sr.Reach(s, t), node_p=0.9, perfect_terminals=True),
            nx.node_connectivity(graph, s, t),
        ),
        (
            sr.System(graph, sr.Reach(everyone, everyone) if directed else sr.Connected(), p=0.9),
            nx.edge_connectivity(graph),
        ),
    ]
    for system, connectivity in cases:
        found = sr.prove(system, survives=connectivity + 1)
        assert (found.result, len(found.failed), found.smallest) == ("refuted", connectivity, True)
        assert connectivity == 0 or sr.prove(system, survives=connectivity - 1).proved


def test_a_grid_far_too_wide_for_a_diagram():
    assert answer("prove grid:30x30 --survives 1")["proved"] is True
    result = run("prove grid:30x30 --survives 2 --json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["result"], found["smallest"]) == (1, "refuted", True)
    graph = sr.network("grid:30x30")
    graph.remove_edges_from(item["link"] for item in found["failed"])
    assert len(found["failed"]) == 2
    assert not nx.has_path(graph, 0, 899)


def test_a_generous_k_still_gives_a_smallest_cut():
    assert len(sr.prove(grid(30, 30), survives=500).failed) == 2
    complete = sr.System(sr.network("complete:9"), sr.Connected())
    assert (len(sr.prove(complete, survives=99).failed), sr.prove(complete, survives=7).proved) == (
        8,
        True,
    )


def test_a_wrong_diagram_is_refuted_and_so_is_its_script(monkeypatch):
    system = grid(3, 3, **BOTH)
    assert solved(sr.prove(system).smtlib()) == z3.unsat
    monkeypatch.setattr(blocks, "_failed", lambda state, slot: state)
    found = sr.prove(system)
    assert found.refuted
    assert not found
    assert system.works(found.failed) != found.counterexample.engine_works
    assert solved(found.smtlib()) == z3.sat


def test_a_time_out_is_unknown():
    found = sr.prove(grid(6, 6), max_seconds=0.3)
    assert (found.result, found.proved, found.refuted, bool(found)) == ("unknown", *[False] * 3)
    result = run("prove grid:30x30 --survives 1 --max-seconds 1e-6")
    assert (result.exit_code, "unknown" in result.stdout) == (3, True)


def test_a_cut_in_hand_outlasts_a_time_out(monkeypatch):
    calls = [solver.find_state]

    def only_once(*arguments):
        if not calls:
            raise sr.BudgetError("Z3 ran out of time")
        return calls.pop()(*arguments)

    monkeypatch.setattr(solver, "find_state", only_once)
    found = sr.prove(system := grid(4, 4), survives=5)
    assert (found.result, found.smallest) == ("refuted", False)
    assert not system.works(found.failed)


@pytest.mark.parametrize("survives", [None, 1])
def test_a_state_that_a_search_does_not_confirm_refutes_nothing(monkeypatch, survives):
    monkeypatch.setattr(solver, "find_state", lambda *_: frozenset())
    assert sr.prove(grid(2, 2), survives=survives).result == "unknown"


def test_limits_are_refused(monkeypatch):
    monkeypatch.setattr(proof, "MAX_STATES", 100)
    with pytest.raises(sr.BudgetError, match="needs no diagram"):
        sr.prove(grid(4, 4))
    everyone = sr.all_of(range(900))
    with pytest.raises(sr.BudgetError, match="fewer sources"):
        sr.prove(grid(30, 30, sr.Reach(everyone, everyone)), survives=1)


@pytest.mark.parametrize(
    "options",
    [{"survives": -1}, {"survives": 1.5}, {"survives": True}, {"max_seconds": float("nan")}],
)
def test_bad_options(options):
    with pytest.raises(sr.InputError, match=next(iter(options))):
        sr.prove(grid(2, 2), **options)


def test_names_stay_text():
    name = "<a>_\n(assert false)"
    found = sr.prove(sr.System(nx.Graph([(name, "t")]), sr.Reach(name, "t")), survives=1)
    assert solved(found.smtlib()) == z3.sat
    assert "<a>" not in found._repr_html_() + found.latex()


def test_the_script_is_written_to_a_file(tmp_path):
    assert run(f"prove petersen --survives 2 --smtlib {tmp_path}/claim.smt2").exit_code == 0
    assert solved((tmp_path / "claim.smt2").read_text()) == z3.unsat
    result = run(f"prove bridge --smtlib {tmp_path}/missing/claim.smt2")
    assert (result.exit_code, "cannot write" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    "option", ["--method obdd-a", "--backend python", "--order breadth-first", "--exact"]
)
def test_an_option_that_a_proof_would_ignore_is_refused(option):
    assert run(f"prove bridge --survives 1 {option}").exit_code == 2


def test_names_stay_in_the_comments_of_a_script():
    name = "a\n(assert false)\r(assert false)\0"
    network = sr.System(nx.path_graph([name, "b"]), sr.Reach(name, "b"), p=0.9, node_p=0.9)
    for system in (network, sr.traffic_system({name: [name]}, demand=1)):
        found = sr.prove(system, survives=1)
        assert found.refuted
        assert solved(found.smtlib()) == z3.sat
