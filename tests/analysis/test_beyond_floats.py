"""A value that no float can hold is never printed as 0 or as infinite."""

import re

import networkx as nx
import pytest

import symrel as sr

# Its two cuts of two links make the unreliability 2q², to a relative q.
BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), q="1e-200")
CHAIN = sr.System(nx.path_graph(1101), sr.Reach(0, 1100), p=0.5)


def cells(ranking, name):
    [line] = [line for line in ranking.table().splitlines() if line.startswith(f"{name} ")]
    return re.split(r"  +", line)[1:]


@pytest.mark.parametrize("backend", ["python", "numba"])
def test_importance(backend):
    ranking = sr.importance(BRIDGE, backend=backend)
    assert dict(ranking.rows())["Unreliability"] == "2.0000000e-400"
    assert cells(ranking, "link a -- b")[:2] == ["< 1e-308", "1e-200"]
    assert "$< 10^{-308}$" in ranking.latex()
    assert ranking[1, 2].birnbaum == 0


def test_importance_where_even_the_structural_one_underflows():
    assert cells(sr.importance(CHAIN), "link 0 -- 1") == ["< 1e-308"] * 2 + ["1", "1", "< 1e-308"]


def test_a_ratio_too_large_for_a_float():
    link = sr.System(nx.path_graph(2), sr.Connected(), q="1e-400")
    assert cells(sr.importance(link), "link 0 -- 1")[2:4] == ["> 1e308", "infinite"]


def test_a_link_that_never_matters_still_has_0():
    within_two_hops = sr.System(sr.network("bridge"), sr.Reach(0, 3, max_hops=2), p=0.9)
    assert cells(sr.importance(within_two_hops), "link a -- b") == ["0", "0", "1", "1", "0"]


def test_availability():
    assert dict(sr.availability(BRIDGE).rows())["Unavailability"] == "2.0000000e-400"
    repaired = sr.availability(BRIDGE, mtbf="1e200", mttr=1)
    rows = dict(repaired.rows())
    assert rows["Downtime per year"] == "1.7520000e-396 hours"
    assert rows["Failure frequency"] == "4.0000000e-400 per hour"  # either of two links is repaired
    assert rows["Mean up time"] == "2.5000000e+399 hours"
    assert r"2.0000000 \times 10^{-400}" in repaired.latex()
    assert repaired.unavailability == 0


def test_a_system_that_is_almost_never_available():
    rows = dict(sr.availability(CHAIN, mtbf=1, mttr=1).rows())
    assert rows["Availability"] == "7.3621518e-332"  # 2 ** -1100
    assert rows["Failure frequency"] == "< 1e-308 per hour"
