"""Every analysis, in every form of output, on systems that never work and that always do."""

import json
import math
import re

import networkx as nx
import numpy as np
import pytest

import symrel as sr
from symrel.analysis.approximation import BOUNDING_METHODS
from symrel.present.plots.canvas import rendered
from symrel.support.document import plain_data
from tests.command import answer, run

BRIDGE = sr.network("bridge")
PIECES = nx.Graph([(0, 1), (1, 2), (0, 2), (3, 4)])
PATHS = {"main": ["a", "b"], "spare": ["b", "c"]}


def system(graph, requirement, p=0.9, **options):
    return sr.System(graph, requirement, p=p, delay=1, **options)


NEVER = {
    "in pieces": system(PIECES, sr.Reach(0, 4)),
    "all in pieces": system(PIECES, sr.Connected(), node_p=0.9),
    "one way": system(sr.network("bridge", directed=True), sr.Reach(3, 0)),
    "too late": system(BRIDGE, sr.Reach(0, 3, within=1)),
    # Only the sweep finds that this one is hopeless, so its diagram has levels.
    "too far": system(
        sr.network("grid:2x3"), sr.Reach(sr.all_of([0, 5]), sr.all_of([1, 5]), max_hops=2)
    ),
    "p = 0": system(BRIDGE, sr.Reach(0, 3), p=0),
    "no links": system(nx.empty_graph(2), sr.Reach(0, 1), node_p=0.9),
    "a load cut off": system(PIECES, sr.Fed([0, 1], [2, 4])),
    "too much demand": sr.traffic_system(PATHS, demand=3, p=0.9),
}
ALWAYS = {
    "p = 1": system(BRIDGE, sr.Reach(0, 3), p=1),
    "source is target": system(BRIDGE, sr.Reach(0, 0)),
    "one vertex": system(nx.empty_graph(1), sr.Connected()),
    "a loop": system(nx.MultiGraph([(0, 0)]), sr.Reach(0)),
    # Its diagram has levels too.
    "a sure link": system(
        BRIDGE,
        sr.Reach(0, sr.at_least(2, [0, 1, 3])),
        p=dict.fromkeys(BRIDGE.edges, 0.9) | {(0, 1): 1},
    ),
    "each load a source": system(PIECES, sr.Fed([0, 4], [0, 4])),
    "no demand": sr.traffic_system(PATHS, demand=0, p=0.9),
}
CERTAIN = [
    pytest.param(found, works, id=name)
    for works, systems in enumerate([NEVER, ALWAYS])
    for name, found in systems.items()
]


def shown(record):
    """The record, once it has given every form of output that it has."""
    forms = ("__str__", "__repr__", "_repr_html_", "latex", "markdown", "sympy_source")
    texts = [getattr(record, form)() for form in forms if hasattr(record, form)]
    texts.append(json.dumps(plain_data(record), allow_nan=False))
    assert not re.search(r"\b(nan|NaN|zoo)\b", "".join(texts))
    return record


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(("system", "works"), CERTAIN)
def test_numbers(system, works, exact):
    for method in ("auto", "tie-sets", "cut-sets", "dd"):
        for analysis in (sr.reliability, sr.explain):
            found = shown(analysis(system, method=method, exact=exact))
            assert (found.reliability, found.unreliability) == (works, 1 - works)
    for method in BOUNDING_METHODS:
        found = shown(sr.approximate(system, method=method, exact=exact, steps=True))
        assert found.lower <= works <= found.upper

    ranking = shown(sr.importance(system, exact=exact))
    assert ranking.unreliability == pytest.approx(1 - works)
    assert not any(row.birnbaum or row.structural for row in ranking.values())

    # What is perfect must get no times, or it would wear out.
    kinds = {"": sr.Link | sr.Element, "node_": sr.Vertex}

    def times(name):
        return {
            prefix + name: {item: 1 for item in system.components if isinstance(item, kind)} or None
            for prefix, kind in kinds.items()
        }

    life = shown(sr.lifetime(system, **times("rate"), times=[0, 1], exact=exact))
    assert (life.mttf, life.reliability) == (math.inf if works else 0, (works, works))
    repaired = shown(sr.availability(system, **times("mtbf"), **times("mttr"), exact=exact))
    assert (repaired.availability, repaired.downtime_per_year) == (works, 8760 * (1 - works))
    assert not repaired.failure_frequency
    assert repaired.at([0, 1]).tolist() == [[works] * 2, [1 - works] * 2]

    if isinstance(system, sr.TrafficSystem):
        assert shown(sr.surviving_capacity(system, exact=exact)).at_least(system.demand) == works
    elif not isinstance(system.requirement, sr.Connected):
        for found in map(shown, (sr.delay(system, exact=exact), sr.hops(system, exact=exact))):
            assert list(found.distribution.values()) == [1] * works
            assert (found.mean is None) == (not works)


@pytest.mark.parametrize(("system", "works"), CERTAIN)
def test_structure(system, works):
    assert shown(sr.polynomial(system)).expr == works
    for form in ("expanded", "nested", "steps"):
        assert shown(sr.formula(system, each=True, form=form)).expr.expand() == works
    assert set(shown(sr.survival_signature(system)).probabilities.values()) == {works}
    assert list(shown(sr.minimal_cuts(system))) == [frozenset()] * (1 - works)
    assert list(shown(sr.minimal_paths(system))) == [frozenset()] * works
    link = sr.System(nx.path_graph(2), sr.Reach(0, 1))
    assert shown(sr.compare(system, link)).better == ("first" if works else "second")
    assert shown(sr.monte_carlo(system, samples=10)).reliability == works
    bounds = shown(sr.bounds(system))
    assert works - 1e-12 < bounds.lower <= works <= bounds.upper < works + 1e-12
    points = np.full((2, len(system.components)), 0.5)
    assert sr.compile_diagram(system)(points).reliability.tolist() == [works] * 2
    assert shown(sr.prove(system, survives=2)).proved == works
    assert not shown(sr.verify(system)).disagrees


QUESTIONS = {
    "grid:2x3 -s 0 -s 5 -t 1 -t 5 --max-hops 2": 0,
    "bridge --directed -s t -t s": 0,
    "bridge -s s -t s": 1,
}


@pytest.mark.parametrize(("question", "works"), QUESTIONS.items())
@pytest.mark.parametrize(
    ("command", "key", "values"),
    [
        ("reliability -p 0.9", "reliability", (0, 1)),
        ("delay -p 0.9 --delay 1", "mean", (None, 0)),
        ("polynomial --view all", "expr", ("0", "1")),
        ("importance -p 0.9", "unreliability", (1, 0)),
        ("lifetime --rate 1 --time 1", "reliability", ([0], [1])),
        ("availability --mtbf 9 --mttr 1", "availability", (0, 1)),
        ("explain -p 0.9", "reliability", (0, 1)),
    ],
)
def test_commands_that_draw(command, key, values, question, works, tmp_path):
    assert answer(f"{command} {question} --plot {tmp_path / 'x.svg'}")[key] == values[works]
    assert "</svg>" in (tmp_path / "x.svg").read_text(encoding="utf-8")
    for output in ("", "--exact --latex"):
        assert run(f"{command} {question} {output}").exit_code == 0


def test_a_system_that_never_works_has_no_lifetime():
    assert answer("lifetime grid:2x3 -s 0 -s 5 -t 1 -t 5 --max-hops 2 --rate 1")["mttf"] == 0


def test_a_shape_is_no_fault_where_there_are_no_links():
    assert sr.lifetime(ALWAYS["one vertex"], rate=1, shape=2).mttf == math.inf


@pytest.mark.parametrize(("system", "works"), [(NEVER["no links"], 0), (ALWAYS["one vertex"], 1)])
def test_pictures_and_the_report_with_no_links(system, works):
    for ax in (sr.plot_reliability(system), sr.plot_lifetime(system)):
        assert set(ax.lines[0].get_ydata().round(12)) == {works}
        assert b"</svg>" in rendered(ax, "svg")
    assert f"{100 * works}%" in sr.report(system).html
