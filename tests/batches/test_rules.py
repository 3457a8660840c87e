"""Batches of systems with a user's rule."""

from fractions import Fraction

import networkx as nx
import pytest

import symrel as sr
from symrel.batches.processes import LocalProcesses
from tests.rules import EvenWeight, ResidualConnectedness, residual_reliability


def test_a_rule_that_no_worker_could_import_runs_in_this_process(folder):
    half = Fraction(1, 2)
    table = sr.batch(["ring.csv"], ResidualConnectedness(), node_p=half, exact=True)
    assert table[0].reliability == residual_reliability(nx.cycle_graph(3), half, half)
    [row] = sr.batch(["ring.csv"], ResidualConnectedness(), workers=1)
    assert row.status == "bad-input"
    assert "ThreadPoolExecutor" in row.error


@pytest.mark.parametrize("where", [{}, {"workers": 1}])
def test_a_sweep_of_a_rule_that_is_not_monotone(where):
    table = sr.batch(nx.cycle_graph(5), EvenWeight(), sweep_p=[0, 0.2, 0.9, 1], **where)
    even = [(1 + (1 - 2 * p) ** 5) / 2 for p in (0, 0.2, 0.9, 1)]
    assert [row.reliability for row in table] == pytest.approx(even)


def test_a_rule_from_the_users_script_is_refused_by_a_worker(folder, monkeypatch):
    scripted = type("Scripted", (EvenWeight,), {"__module__": "__main__"})
    monkeypatch.setattr("__main__.Scripted", scripted, raising=False)
    for network in ("ring.csv", nx.path_graph(2)):
        [row] = sr.batch(network, scripted(), p=0.9, workers=1)
        assert "a worker cannot load it" in row.error


class Broken(EvenWeight):
    def finish(self, state):
        raise KeyError(state)


def test_a_rules_error_comes_back_from_a_worker_with_its_fields():
    system = sr.System(nx.path_graph(2), Broken(), p=0.9)
    assert "Broken.finish" in sr.batch(system)[0].error
    with LocalProcesses(1) as executor:
        fault = executor.submit(sr.reliability, system).exception()
        wide = sr.System(sr.network("grid:4x4"), sr.Connected())
        excess = executor.submit(sr.reliability, wide, max_memory=1000).exception()
    assert (fault.cause[:13], fault.remedy) == ("Broken.finish", "mend the rule")
    assert excess.limit == ("max_memory", 1000)


def test_a_rule_has_no_pairs_and_its_rows_are_never_kept(folder):
    call = {"networks": "line.csv", "requirement": EvenWeight()}
    assert "leave out pairs" in sr.batch(**call, pairs=True)[0].error
    sr.batch(**call, output="t.csv")
    with pytest.raises(sr.InputError, match="overwrite"):
        sr.batch(**call, output="t.csv")
    assert sr.batch(**call, output="t.csv", overwrite=True).resumed == 0
