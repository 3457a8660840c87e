"""The checks beside the sweep: they hold of a right answer, in every model, and verify nothing."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.check import comparisons, evidence, following, subject
from symrel.check.boundary import PlainSearch, boundary
from symrel.engine import Diagram, Outcome
from symrel.engine.graph import series_parallel
from symrel.support import run as clock
from tests.command import run
from tests.present.report.test_report import refuse
from tests.rules import EvenWeight, Reaches
from tests.strategies import systems

GRID = sr.network("grid:4x4")
CORNERS = sr.System(GRID, sr.Reach(0, 15), p=0.8)
PATHS = {f"y{i}": [i, i + 1, 3 * i % 11, 20 + i % 4] for i in range(10)}
OF_ANY_MODEL = ["followed states", "sampling", "another order", "another modulus"]
OF_A_NETWORK = [*OF_ANY_MODEL[:3], "other diagram", "another modulus"]


@pytest.fixture(autouse=True)
def _few_states(monkeypatch):
    monkeypatch.setattr(following, "STATES_PER_SECOND", 20)
    monkeypatch.setattr(evidence, "_SAMPLES_PER_SECOND", 30)


def rows(system, **options):
    return {row.method: row for row in sr.verify(system, **{"seed": 1} | options).rows}


def spoil_answers(monkeypatch, **fields):
    real = subject.reliability
    monkeypatch.setattr(subject, "reliability", lambda *a, **k: replace(real(*a, **k), **fields))


@pytest.mark.usefixtures("no_methods")
class TestWithNoMethod:
    @pytest.mark.parametrize(
        ("system", "held"),
        [
            (CORNERS, OF_A_NETWORK),
            (sr.System(GRID, sr.Reach(0, 15, max_hops=8), p=0.8), OF_A_NETWORK),
            (sr.System(GRID, sr.Connected(), p=0.8, node_p=0.99), OF_A_NETWORK),
            (
                sr.System(GRID, sr.Reach(0, 15), p=0.8, srlg={"a": [(0, 1), (5, 6)]}, srlg_p=0.9),
                OF_A_NETWORK,
            ),
            (
                sr.System(sr.network("grid:4x4", directed=True), sr.Reach(0, 15), p=0.8),
                OF_ANY_MODEL,
            ),
            (sr.traffic_system(PATHS, capacity=1, demand=3, p=0.8), OF_ANY_MODEL),
            (sr.traffic_system(PATHS, capacity=len, demand=3, p=0.8), OF_ANY_MODEL),
            (sr.System(GRID, Reaches(0, 15), p=0.8), OF_ANY_MODEL),
            (sr.System(GRID, EvenWeight(), p=0.8), OF_ANY_MODEL),
        ],
    )
    def test_every_model_gets_evidence_which_verifies_nothing(self, system, held):
        found = sr.verify(system, seed=1)
        assert found.evidence == held, str(found)
        assert (found.agrees, found.disagrees) == (False, False)
        assert found.compared_by == {"reliability": [], "polynomial": []}

    @settings(max_examples=80, derandomize=True, deadline=None, database=None)
    @given(systems(max_components=12), st.integers(0, 99), st.booleans())
    def test_no_false_alarm_on_merged_diagrams(self, system, seed, exact):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(series_parallel, "FEWEST_CYCLES", -9)
            patch.setattr(series_parallel, "FEWEST_OF_LOW_DEGREE", 0)
            found = sr.verify(system, seed=seed, exact=exact)
        assert "followed states" in found.evidence, str(found)
        assert not found.disagrees, str(found)

    @pytest.mark.parametrize("requirement", [sr.Connected(), sr.Reach(0, 1)])
    def test_each_kind_of_merge_is_followed(self, requirement):
        graph = nx.MultiGraph()
        for u, v in GRID.edges:
            nx.add_cycle(graph, [u, f"{u}-{v}", v])
        graph.add_edges_from([(3, "leaf"), (7, "twig")])
        system = sr.System(graph, requirement, p=0.6)
        kinds = {merge.kind for merge in Diagram(system, series_parallel=True).merges}
        assert kinds - {"terminal"} == {"series", "parallel"}
        assert ("terminal" in kinds) == (requirement == sr.Connected())
        assert rows(system)["followed states"].agrees

    def test_the_command_says_what_holds_and_exits_with_3(self):
        result = run("verify grid:4x4 -p 0.8 --seed 7")
        assert (result.exit_code, "Verified" in result.stdout) == (3, False)
        assert "Evidence, which is no proof, holds: followed states, sampling," in result.stdout
        assert "; seed 7" in result.stdout

    def test_a_seed_repeats_every_choice(self):
        def details(seed):
            return [row.detail for row in rows(CORNERS, seed=seed).values()]

        assert details(5) == details(5) != details(6)
        assert sr.verify(CORNERS).seed != sr.verify(CORNERS).seed

    def test_the_levels_that_are_followed_are_the_answers_own(self, monkeypatch):
        real, sweeps = Diagram._swept, []

        def swept(diagram, *arguments):
            """Only the first sweep is wrong."""
            sweeps.append(diagram)
            for index, stretch in enumerate(real(diagram, *arguments)):
                if index == 12 and len(sweeps) == 1:
                    [level] = stretch.levels
                    wrong = level._replace(up=[Outcome.FAILS, *level.up[1:]])
                    stretch = stretch._replace(levels=[wrong])
                yield stretch

        monkeypatch.setattr(Diagram, "_swept", swept)
        result = run("verify grid:4x4 -p 0.8 --seed 1")
        assert result.exit_code == 1
        assert "the engine says that the system fails, but it works" in result.stdout

    def test_sampling_refutes_what_the_engine_always_gets_wrong(self, monkeypatch):
        spoil_answers(monkeypatch, reliability=1 - 1e-12, unreliability=1e-12)
        found = rows(CORNERS)
        assert (found["sampling"].agrees, found["another order"].agrees) == (False, True)

    def test_sampling_does_not_hold_where_it_cannot_tell(self):
        row = rows(sr.System(GRID, sr.Reach(0, 15), q=1e-6))["sampling"]
        assert (row.ran, "cannot tell" in row.detail) == (False, True)

    def test_a_sweep_that_cannot_finish_is_not_started(self, monkeypatch):
        monkeypatch.setattr(subject.Subject, "sweep_seconds", lambda *_: 1000)
        found = rows(CORNERS)
        for name in ("another order", "other diagram", "R + U = 1", "count bounds"):
            assert "would take about" in found[name].detail
        assert (found["followed states"].agrees, found["sampling"].agrees) == (True, True)


@pytest.mark.parametrize("seed", [-1, 1.5, "1", True])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(sr.InputError, match="seed"):
        sr.verify(CORNERS, seed=seed)


def test_a_spanning_tree_takes_few_searches():
    graph = sr.network("grid:8x8")
    search = PlainSearch(sr.System(graph, sr.Connected(), p=0.9))
    found = boundary(search, 3 * len(graph.edges), Random(0), clock.Run())
    left = ({*search.system.links} - search.failed(state) for state in found.states)
    spanning = (nx.Graph((it.u, it.v) for it in links) for links in left)
    assert found.paths >= 1
    assert any(len(it) == len(graph) and nx.is_tree(it) for it in spanning)


def test_the_minimal_sets_are_minimal_and_are_all_found_in_time():
    graph = sr.network("grid:2x3")
    search = PlainSearch(sr.System(graph, sr.Reach(0, 5), p=0.9))
    found = boundary(search, 4000, Random(0), clock.Run())
    paths = {
        frozenset(sr.Link(*it) for it in path) for path in nx.all_simple_edge_paths(graph, 0, 5)
    }
    sides = ({0, *(v for v in range(1, 5) if bits >> v & 1)} for bits in range(0, 32, 2))
    cuts = {
        frozenset(sr.Link(*it) for it in nx.edge_boundary(graph, side))
        for side in sides
        if nx.is_connected(graph.subgraph(side))
        and nx.is_connected(graph.subgraph({*graph} - side))
    }
    assert (found.cuts, found.paths) == (len(cuts), len(paths))
    everything = frozenset(search.system.components)
    assert cuts | {everything - path for path in paths} <= set(map(search.failed, found.states))


@pytest.fixture
def endless(monkeypatch):
    """A check that never ends, on a clock that only it moves; and the time that each call took."""
    now, taken = [0.0], []
    monkeypatch.setattr(clock, "monotonic", lambda: now[0])

    def check(checked):
        taken.append(0)
        while True:
            checked.run.check()
            now[0] += 0.01
            taken[-1] += 0.01

    return check, taken


def test_endless_methods_starve_neither_one_another_nor_the_evidence(monkeypatch, endless):
    check, taken = endless
    hopeless = {"first": check, "second": check, "third": check}
    monkeypatch.setattr(comparisons, "main_comparisons", lambda *_: hopeless)
    monkeypatch.setattr(comparisons, "further_comparisons", lambda *_: {})
    monkeypatch.setattr(subject, "polynomial", refuse)
    found = sr.verify(CORNERS, seed=1)
    assert (len(taken), sum(taken) < 25) == (3, True)
    assert found.evidence == OF_A_NETWORK[:4]
    assert "its share of the time" in found.rows[0].detail


def test_once_all_is_verified_a_check_gets_little_time(monkeypatch, endless):
    check, taken = endless
    monkeypatch.setattr(comparisons, "further_comparisons", lambda *_: {"endless": check})
    assert sr.verify(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=Fraction(1, 2))).agrees
    assert taken == [pytest.approx(3, abs=0.1)]


def test_a_refusal_names_the_share_that_ran_out(monkeypatch, endless):
    def in_a_part_of_half(checked):
        with checked.turn(1 / 2), checked.start_checks(1000):
            endless[0](checked)

    monkeypatch.setattr(comparisons, "main_comparisons", lambda *_: {"half": in_a_part_of_half})
    monkeypatch.setattr(comparisons, "further_comparisons", lambda *_: {})
    row = sr.verify(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)).rows[0]
    # Half of four fifths of four fifths of 30 s.
    assert row.detail == "it has not finished in its share of the time, 9.6 s"


@pytest.mark.usefixtures("no_methods")
def test_no_time_limit_does_not_mean_no_limit_on_states(monkeypatch):
    monkeypatch.setattr(following, "OPERATIONS_PER_SECOND", 20)
    monkeypatch.setattr(evidence, "OPERATIONS_PER_SECOND", 20)
    system = sr.System(sr.network("grid:3x4"), sr.Connected(), p=0.7)

    def details(max_seconds):
        rows = sr.verify(system, seed=1, max_seconds=max_seconds).rows
        return [it.detail for it in rows if it.method in ("followed states", "sampling") and it.ran]

    longest = details(480)
    assert len(longest) == 2
    assert details(240) != longest == details(None)
